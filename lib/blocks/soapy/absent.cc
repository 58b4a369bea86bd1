// SPDX-License-Identifier: GPL-3.0-or-later
// Stands in for the sink in a build without SoapySDR, so that the API is the same.
#include <gnuradio/gpsk/soapy_sink.h>

#include <cstddef>
#include <map>
#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

namespace gr::gpsk {

soapy_sink::sptr soapy_sink::make(const std::string&,
                                  const std::vector<size_t>&,
                                  double,
                                  double,
                                  std::optional<double>,
                                  const std::string&,
                                  double,
                                  const std::string&,
                                  const std::string&,
                                  double,
                                  double,
                                  double)
{
    throw std::runtime_error(
        "gr-gpsk was built without SoapySDR, so it cannot transmit through it (install "
        "libsoapysdr-dev, and build again with -DGPSK_SOAPY=ON)");
}

bool soapy_sink::available() { return false; }

std::string soapy_sink::remedy(const std::string&)
{
    return "SoapySDRUtil --info lists the drivers, and --find the devices";
}

std::map<std::string, std::string> soapy_sink::identify(const std::string&) { return {}; }

} // namespace gr::gpsk
