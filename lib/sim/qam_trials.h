// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "sim/alamouti_qam.h"
#include "sim/link_model.h"

#include <cstdint>
#include <memory>
#include <vector>

namespace gr::gpsk {

//! Alamouti with QAM, told the channel or estimating it from pilots.
class qam_link : public link_model
{
public:
    codec::properties describe() const override;
    void send(uint64_t seed, const int32_t* sent, int count, int32_t* decoded) override;
    int bit_errors(const int32_t* sent, const int32_t* decoded) const override;

    //! As send(), but gives an LLR for each bit of each codeword.
    void send_softly(uint64_t seed, const int32_t* sent, int count, float* llrs);

protected:
    explicit qam_link(const alamouti_qam& code) : d_code(code) {}
    const alamouti_qam& qam() const { return d_code; }

private:
    //! Runs the codewords through the channel and the linear detector.
    virtual void
    pass(uint64_t seed, const int32_t* sent, int count, qam_estimate* found) = 0;

    alamouti_qam d_code;
    std::vector<qam_estimate> d_found;
};

int checked_pilot_interval(int interval);

std::unique_ptr<qam_link>
make_qam_link(int order, const sim_settings& settings, double snr_db);

} // namespace gr::gpsk
