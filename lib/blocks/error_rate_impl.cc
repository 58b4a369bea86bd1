// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/block_support.h"
#include "code/error_counter.h"
#include "code/lag_finder.h"

#include <gnuradio/gpsk/error_rate.h>

#include <cstdint>
#include <mutex>

namespace gr::gpsk {
namespace {

double ratio(uint64_t part, uint64_t whole)
{
    return whole == 0 ? 0 : static_cast<double>(part) / static_cast<double>(whole);
}

class error_rate_impl : public error_rate
{
public:
    error_rate_impl(const grouping& groups, int window, int max_lag)
        : gr::sync_block("gpsk_error_rate",
                         ports<int32_t>(2),
                         io_signature::make(0, 2, sizeof(float))),
          d_counter(groups, window),
          d_lags(max_lag),
          d_code_size(groups.code_size())
    {
        set_tag_propagation_policy(TPP_DONT);
    }

    bool start() override
    {
        const std::lock_guard lock(d_mutex);
        d_lags.reset();
        d_counter.move_to(0);
        return true;
    }

    int work(int count, gr_vector_const_void_star& in, gr_vector_void_star& out) override
    {
        for (const tag_t& tag : d_reader.read(*this, count))
            write_tag(*this, tag, tag.offset);
        const auto* sent = static_cast<const int32_t*>(in[0]);
        const auto* decoded = static_cast<const int32_t*>(in[1]);
        const std::lock_guard lock(d_mutex);
        for (int i = 0; i < count; ++i) {
            compare(sent[i], decoded[i]);
            if (!out.empty())
                static_cast<float*>(out[0])[i] = d_counter.recent_bler();
            if (out.size() > 1)
                static_cast<float*>(out[1])[i] = d_counter.recent_ber();
        }
        d_invalid.update(d_counter.invalid_indices(), d_logger, d_code_size);
        return count;
    }

    double bler() const override
    {
        const error_counts now = counts();
        return ratio(now.block_errors, now.blocks);
    }

    double ber() const override
    {
        const error_counts now = counts();
        return ratio(now.bit_errors, now.bits);
    }

    uint64_t blocks() const override { return counts().blocks; }
    uint64_t block_errors() const override { return counts().block_errors; }
    uint64_t bits() const override { return counts().bits; }
    uint64_t bit_errors() const override { return counts().bit_errors; }
    uint64_t invalid_indices() const override { return d_invalid.count(); }

    int lag() const override
    {
        const std::lock_guard lock(d_mutex);
        return d_lags.lag();
    }

    void reset() override
    {
        const std::lock_guard lock(d_mutex);
        d_counter.reset();
        d_invalid.update(0, d_logger, d_code_size);
    }

private:
    void compare(int32_t sent, int32_t decoded)
    {
        const int old_lag = d_lags.lag();
        const bool had_found = d_lags.has_found();
        const lag_finder::pair pair = d_lags.add(sent, decoded);
        if (d_lags.lag() != old_lag) {
            d_counter.move_to(pair.position);
            if (!had_found) // what it has counted were not the link's errors
                d_counter.reset();
        }
        d_counter.add(pair.sent, pair.decoded);
    }

    error_counts counts() const
    {
        const std::lock_guard lock(d_mutex);
        return d_counter.counts();
    }

    mutable std::mutex d_mutex;
    error_counter d_counter;
    lag_finder d_lags;
    int d_code_size;
    tag_reader d_reader;
    invalid_index_report d_invalid;
};

} // namespace

error_rate::sptr
error_rate::make(const constellation::sptr& constellation, int window, int max_lag)
{
    return gnuradio::make_block_sptr<error_rate_impl>(
        grouping(code_of(constellation)), window, max_lag);
}

} // namespace gr::gpsk
