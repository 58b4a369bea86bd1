// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/block_support.h"
#include "channel/downconverter.h"
#include "support/check.h"
#include <gnuradio/gpsk/tuner.h>

#include <algorithm>
#include <cstdint>
#include <memory>

namespace gr::gpsk {
namespace {

class tuner_impl : public tuner
{
public:
    tuner_impl(int antennas, double step, double frequency)
        : gr::block("gpsk_tuner", ports<sample>(antennas), ports<sample>(antennas)),
          d_converter(antennas, step, frequency)
    {
        set_relative_rate(1 / step);
        set_tag_propagation_policy(TPP_DONT);
    }

    bool start() override
    {
        // A fresh run has a new detail, and the scheduler's counts start again.
        if (d_last_run.lock() != detail())
            d_converter.restart();
        d_last_run = detail();
        return true;
    }

    void forecast(int, gr_vector_int& required) override
    {
        const bool can_work = d_converter.has_output() || any_input_ends_after(*this, 0);
        std::fill(required.begin(), required.end(), can_work ? 0 : 1);
    }

    int general_work(int room,
                     gr_vector_int& available,
                     gr_vector_const_void_star& in,
                     gr_vector_void_star& out) override
    {
        const int count = *std::min_element(available.begin(), available.end());
        const bool ended = count == 0 && any_input_ends_after(*this, 0);
        if (ended)
            d_converter.finish();
        const int taken = d_converter.take(sample_inputs(in), count);
        for (const tag_t& tag : d_reader.read(*this, taken))
            write_tag(
                *this, tag, d_converter.output_at(static_cast<int64_t>(tag.offset)));
        consume_each(taken);
        const int given = d_converter.give(sample_outputs(out), room);
        return ended && given == 0 ? WORK_DONE : given;
    }

private:
    downconverter d_converter;
    tag_reader d_reader;
    std::weak_ptr<block_detail> d_last_run;
};

} // namespace

tuner::sptr
tuner::make(int antennas, double sample_rate, double signal_rate, double signal_offset)
{
    in_range("sample_rate", sample_rate, 1e-12, 1e12);
    in_range("signal_rate", signal_rate, sample_rate / 1e4, sample_rate * 100);
    in_range("signal_offset", signal_offset, -sample_rate / 2, sample_rate / 2);
    return gnuradio::make_block_sptr<tuner_impl>(
        in_range("antennas", antennas, 1, max_rx_antennas),
        sample_rate / signal_rate,
        signal_offset / sample_rate);
}

} // namespace gr::gpsk
