// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/gpsk/api.h>
#include <gnuradio/sync_block.h>

#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace gr::gpsk {

/*!
 * \brief Sends bursts through a SoapySDR device, with all channels in each write.
 *
 * device is SoapySDR's arguments, such as "driver=lime". Input i goes to the device's
 * channel channels[i]. sample_rate, frequency and lo_offset are in Hz. gain is in dB, and
 * is the device's lowest if it is not given. antenna and clock_source are names that
 * the driver lists, or empty for its own choice; a LimeSDR's port then follows the
 * frequency. A setting that the device lacks is refused, and so is a rate that it would
 * change by over 20 ppm. lo_offset needs a digital tuner. bandwidth, in Hz, is rounded up
 * to one of the device's analogue filters, and 0 sets it from the rate.
 *
 * A length_tag on input 0 starts a burst of that many samples, and samples between bursts
 * are dropped. An empty length_tag makes the whole stream one burst. Where the driver has
 * a usable clock, each burst is timed: by its "tx_time" tag, or else close behind the
 * burst before it, or `lead` seconds ahead of the device's clock after a pause. A late
 * burst doubles the lead, up to 8 times the lead that was asked for. Other drivers get
 * queued bursts back to back, with zeros before the first and after the last. Of those,
 * a LimeSDR, and a bladeRF on one channel, honour "tx_time".
 *
 * The message port "cmd" takes a dictionary or a pair with the keys "freq", "gain" and
 * "antenna". "chan" gives the antenna to one input only. A bad command is logged.
 * The ports "underflows" and "late_bursts" send (name . count) when those change.
 *
 * If the driver fails, or takes no samples for `timeout` seconds, the block logs why and
 * ends. When it stops, it ends an open burst and lets the device send what it holds. Any
 * thread may call any method.
 */
class GPSK_API soapy_sink : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<soapy_sink>;
    static sptr make(const std::string& device,
                     const std::vector<size_t>& channels,
                     double sample_rate,
                     double frequency,
                     std::optional<double> gain = std::nullopt,
                     const std::string& antenna = "",
                     double lo_offset = 0,
                     const std::string& clock_source = "",
                     const std::string& length_tag = "packet_len",
                     double lead = 0.05,
                     double timeout = 3,
                     double bandwidth = 0);

    //! Whether the module was built with SoapySDR. If not, making the block fails.
    static bool available();
    //! What to try when these device arguments open nothing. It looks for no device.
    static std::string remedy(const std::string& device);
    //! A device's hardware information, with its "driver" and "hardware" keys. It opens
    //! the device, or shares one that is open. Without SoapySDR it is empty.
    static std::map<std::string, std::string> identify(const std::string& device);

    //! Sets the gain of every channel, in dB.
    virtual void set_gain(double gain) = 0;
    //! The gain that the device reports, in dB.
    virtual double gain() const = 0;
    //! Tunes every channel, in Hz.
    virtual void set_frequency(double frequency) = 0;
    //! Chooses the antenna port for one input.
    virtual void set_antenna(int input, const std::string& name) = 0;
    //! Whether the driver has a usable clock, so that every burst is timed.
    virtual bool timed() const = 0;
    //! The bursts that the driver has taken whole.
    virtual uint64_t bursts() const = 0;
    //! The seconds until what the driver has taken will have left the antennas, or 0.
    virtual double backlog() const = 0;
    //! The times that the driver reported running out of samples.
    virtual uint64_t underflows() const = 0;
    //! The times that the driver reported a burst that came after its time.
    virtual uint64_t late_bursts() const = 0;
    //! The samples on each input that lay in no burst.
    virtual uint64_t dropped_samples() const = 0;
    //! Why the block ended early, with the remedy, or else nothing.
    virtual std::string failure() const = 0;
    //! Whether the device can receive while it transmits.
    virtual bool full_duplex() const = 0;
    //! The antenna port of one input.
    virtual std::string antenna(int input) const = 0;
    //! The analogue bandwidth in Hz, or 0 if the driver does not tell.
    virtual double bandwidth() const = 0;
};

} // namespace gr::gpsk
