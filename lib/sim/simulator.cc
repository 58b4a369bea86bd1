// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/fader.h"
#include "code/code_of.h"
#include "sim/qam_trials.h"
#include "sim/trials.h"
#include "support/check.h"
#include "support/fixed_random.h"

#include <algorithm>
#include <atomic>
#include <cmath>
#include <cstdint>
#include <future>
#include <memory>
#include <thread>
#include <utility>
#include <vector>

#ifdef __linux__
#include <sched.h>
#endif

namespace gr::gpsk {
namespace {

constexpr int most_chunks = 1 << 16; // in one call, which bounds its memory
constexpr int most_jobs = 4096;
constexpr int longest_frame = 1 << 16;

//! Long enough to hide the cost of starting, and short enough to stop within a moment.
int chunk_trials_for(const codec::properties& code, const sim_settings& settings)
{
    constexpr int work = 1 << 28;
    constexpr int shortest = 128;
    const int trials =
        1 << floor_log2(std::clamp(work / code.search_cost, shortest, 1 << 14));
    const int unit = settings.frame_len > 0 ? settings.frame_len
                                            : std::max(settings.pilot_interval, 1);
    return std::max(1, trials / unit) * unit;
}

//! Refuses what no code could use. Each kind of link refuses the rest.
const sim_settings& checked_link(const sim_settings& settings)
{
    in_range("frame_len", settings.frame_len, 0, longest_frame);
    const fader checks_its_settings(channel_of(settings, 1, 0, 1));
    if (checked_memory(settings.memory) == 0)
        return settings;
    if (settings.coherent || settings.pilot_interval > 0)
        refuse("memory is {}: a coherent receiver has no reference to filter",
               settings.memory);
    if (settings.frame_len == 0 && settings.doppler == 0)
        refuse("memory is {}: it needs a channel that lasts (try a frame_len of 127)",
               settings.memory);
    return settings;
}

//! What one thread needs to run chunks.
class chunk_runner
{
public:
    chunk_runner(std::unique_ptr<link_model> link, int frame_len, int chunk_trials)
        : d_link(std::move(link)),
          d_code(d_link->describe()),
          d_frame_len(frame_len),
          d_sent(divide_up(chunk_trials, max_lanes) * max_lanes),
          d_decoded(chunk_trials)
    {
    }

    sim_counts run(uint64_t seed, int trials)
    {
        draw_indices(derive_seed(seed, 0), trials);
        d_link->send(derive_seed(seed, 1), d_sent.data(), trials, d_decoded.data());
        return count_errors(trials);
    }

private:
    void draw_indices(uint64_t seed, int count)
    {
        auto* const words = reinterpret_cast<uint32_t*>(d_sent.data());
        const auto size = static_cast<uint32_t>(d_code.size);
        random_source(seed).words(count, words);
        for (int i = 0; i < count; ++i)
            words[i] = scaled_below(words[i], size);
    }

    sim_counts count_errors(int trials) const
    {
        const int groups = d_code.group_bits == 0 ? 0 : trials / d_code.group_length;
        sim_counts counts;
        counts.trials = trials;
        counts.bits = static_cast<uint64_t>(groups) * d_code.group_bits;
        for (int i = 0, next_group = 0; i < trials; ++i) {
            if (d_sent[i] == d_decoded[i])
                continue;
            ++counts.errors;
            const int group = i / d_code.group_length;
            if (group >= next_group && group < groups) {
                const int first = group * d_code.group_length;
                counts.bit_errors +=
                    d_link->bit_errors(&d_sent[first], &d_decoded[first]);
                next_group = group + 1;
            }
        }
        for (int first = 0; d_frame_len > 0 && first + d_frame_len <= trials;
             first += d_frame_len) {
            ++counts.frames;
            const auto sent = d_sent.begin() + first;
            counts.frame_errors +=
                std::equal(sent, sent + d_frame_len, &d_decoded[first]) ? 0 : 1;
        }
        return counts;
    }

    std::unique_ptr<link_model> d_link;
    codec::properties d_code;
    int d_frame_len;
    std::vector<int32_t> d_sent;
    std::vector<int32_t> d_decoded;
};

} // namespace

int usable_cores()
{
#ifdef __linux__ // a cluster's scheduler or taskset may allow fewer than there are
    cpu_set_t allowed;
    if (sched_getaffinity(0, sizeof allowed, &allowed) == 0)
        return CPU_COUNT(&allowed);
#endif
    return std::max(1, static_cast<int>(std::thread::hardware_concurrency()));
}

simulator::simulator(const constellation::sptr& code, const sim_settings& settings)
    : simulator(
          [c = code_of(code), settings](double snr_db) {
              return make_unitary_link(
                  layered_codec(c, settings.tx_antennas), settings, snr_db);
          },
          settings)
{
}

simulator::simulator(const codebook::sptr& code, const sim_settings& settings)
    : simulator(
          [code, table = table_of(*present(code)), settings](double snr_db) {
              return make_unitary_link(
                  codebook_codec(code, table, settings.tx_antennas), settings, snr_db);
          },
          settings)
{
}

simulator::simulator(const qam_codebook::sptr& code, const sim_settings& settings)
    : simulator([order = present(code)->order(), settings](
                    double snr_db) { return make_qam_link(order, settings, snr_db); },
                settings)
{
}

simulator::simulator(link_factory make_link, const sim_settings& settings)
    : d_make_link(std::move(make_link)), d_settings(checked_link(settings))
{
    const codec::properties code = d_make_link(0)->describe();
    d_chunk_trials = chunk_trials_for(code, settings);
    d_rate = std::log2(code.size) / code.block_length;
    if (settings.pilot_interval > 0)
        d_rate *= settings.pilot_interval / (settings.pilot_interval + 1.0);
}

std::vector<sim_counts>
simulator::run(double snr_db, uint64_t first_chunk, uint64_t trials, int jobs) const
{
    const uint64_t step = d_chunk_trials;
    in_range<uint64_t>("trials", trials, 0, most_chunks * step);
    in_range("jobs", jobs, 0, most_jobs);

    std::vector<sim_counts> counts((trials + step - 1) / step);
    std::atomic<size_t> next{ 0 };
    const auto work = [&] {
        chunk_runner runner(d_make_link(snr_db), d_settings.frame_len, d_chunk_trials);
        for (size_t i = next++; i < counts.size(); i = next++)
            counts[i] = runner.run(derive_seed(d_settings.seed, first_chunk + i),
                                   static_cast<int>(std::min(step, trials - i * step)));
    };
    const size_t threads =
        std::min<size_t>(jobs == 0 ? usable_cores() : jobs, counts.size());
    std::vector<std::future<void>> others;
    while (others.size() + 1 < threads)
        others.push_back(std::async(std::launch::async, work));
    work();
    for (auto& other : others)
        other.get();
    return counts;
}

} // namespace gr::gpsk
