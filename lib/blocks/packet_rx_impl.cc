// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/block_support.h"
#include "blocks/counter_port.h"
#include "blocks/metadata.h"
#include "blocks/sample_clock.h"
#include "blocks/time_tags.h"
#include "packet/rx/receiver.h"
#include "support/check.h"
#include "waveform/choice.h"
#include <gnuradio/gpsk/packet_rx.h>

#include <algorithm>
#include <atomic>
#include <cstdint>
#include <deque>
#include <exception>
#include <functional>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace gr::gpsk {
namespace {

using count_field = uint64_t packet_counts::*;

constexpr std::pair<const char*, count_field> count_fields[] = {
    { "detections", &packet_counts::detections },
    { "header_failures", &packet_counts::header_failures },
    { "code_mismatches", &packet_counts::code_mismatches },
    { "interruptions", &packet_counts::interruptions },
    { "crc_failures", &packet_counts::crc_failures },
    { "echo_failures", &packet_counts::echo_failures },
    { "packets_ok", &packet_counts::packets_ok },
    { "overloads", &packet_counts::overloads },
};

//! The codes that a receiver reads.
struct code_choice {
    constellation::sptr code; //!< null follows each header
    std::vector<constellation::sptr> known;
};

pmt::pmt_t metadata_of(const received_packet& packet, int64_t offset)
{
    pmt::pmt_t meta =
        with(pmt::make_dict(), "sequence", pmt::from_long(packet.header.sequence));
    meta = with(meta, "code", pmt::intern(packet.payload_code->name));
    meta = with(meta, "fec", pmt::intern(std::string(packet.header.fec->name)));
    meta = with(meta, "rounds", pmt::from_long(packet.rounds));
    meta = with(meta, "sample_offset", pmt::from_long(offset));
    meta = with(meta, "carrier_offset", pmt::from_double(packet.burst.carrier_offset));
    meta = with(meta, "delay_spread", pmt::from_double(packet.burst.delay_spread));
    if (const std::vector<float>& each = packet.burst.subcarrier_snr_db; !each.empty())
        meta = with(meta, "subcarrier_snr_db", pmt::init_f32vector(each.size(), each));
    if (packet.burst.is_swapped)
        meta = with(meta, "swapped_iq", pmt::PMT_T);
    if (packet.time)
        meta = with(
            meta, "rx_time", time_tuple({ packet.time->first, packet.time->second }));
    const std::vector<float>& snr_db = packet.burst.snr_db;
    return with(meta, "snr_db", pmt::init_f32vector(snr_db.size(), snr_db));
}

// The scheduler does not call a sink whose input is empty and has ended. So the last item
// that was read stays unconsumed, and brings one more call in which to finish.
class packet_rx_impl : public packet_rx
{
public:
    using receiver_maker =
        std::function<std::unique_ptr<receiver>(const code_choice&, receiver_hooks)>;

    packet_rx_impl(int rx_antennas,
                   receiver_maker maker,
                   code_choice codes,
                   double sample_rate)
        : gr::block("gpsk_packet_rx",
                    ports<sample>(checked_rx_antennas(rx_antennas)),
                    ports<sample>(0)),
          d_maker(std::move(maker)),
          d_codes(std::move(codes)),
          d_sample_rate(sample_rate),
          d_clock(sample_rate),
          d_receiver(make_receiver(d_codes))
    {
        for (const pmt::pmt_t& port : { d_pdus, d_decisions, d_statistics })
            message_port_register_out(port);
        for (const auto& [name, field] : count_fields)
            d_counters.emplace_back(*this, name);
    }

    bool start() override
    {
        // A fresh run has a new detail. unlock() keeps it, but empties the buffers.
        if (d_last_run.lock() == detail()) {
            d_receiver->mark_gap();
            d_clock.set_time(d_pushed, pmt::PMT_NIL);
        } else if (d_has_run) {
            begin_afresh();
        }
        d_last_run = detail();
        d_has_run = true;
        d_held = 0;
        d_receiver->set_reporting(is_reporting());
        return true;
    }

    // No worker may publish while the flowgraph is changed, or after it has ended.
    bool stop() override
    {
        try {
            d_receiver->drain();
        } catch (const std::exception& error) { // the scheduler calls from a destructor
            d_logger->error("a worker failed: {}", error.what());
        }
        return true;
    }

    void forecast(int, gr_vector_int& required) override
    {
        std::fill(required.begin(),
                  required.end(),
                  d_held + (any_input_ends_after(*this, d_held) ? 0 : 1));
    }

    int general_work(int,
                     gr_vector_int& available,
                     gr_vector_const_void_star& in,
                     gr_vector_void_star&) override
    {
        const int count = *std::min_element(available.begin(), available.end());
        const bool ended = count == d_held;
        follow_codes();
        if (ended)
            d_receiver->finish();
        else
            receive(sample_inputs(in), count);
        return ended ? WORK_DONE : 0;
    }

    packet_counts counts() const override
    {
        const std::lock_guard lock(d_mutex);
        return d_counts;
    }

    uint64_t samples_settled() const override
    {
        const std::lock_guard lock(d_mutex);
        const int64_t pushed = d_pushed; // first, so that its jobs are in the backlog
        const std::optional<int64_t> backlog = d_receiver->backlog();
        return std::max<int64_t>(backlog ? std::min(d_origin + *backlog, pushed) : pushed,
                                 0);
    }

    void set_code(const constellation::sptr& constellation) override
    {
        const std::lock_guard lock(d_setters);
        choose({ constellation, d_codes.known });
    }

    void set_known_codes(const std::vector<constellation::sptr>& known_codes) override
    {
        const std::lock_guard lock(d_setters);
        choose({ d_codes.code, known_codes });
    }

private:
    std::unique_ptr<receiver> make_receiver(const code_choice& codes)
    {
        return d_maker(codes,
                       { [this](const received_packet& packet) { publish(packet); },
                         [this](const packet_counts& counts) { share(counts); },
                         [this](int64_t offset) { return time_of(offset); } });
    }

    //! Prepares the codes in the caller's thread, which is also where they are refused.
    void choose(code_choice codes)
    {
        std::unique_ptr<receiver> made = make_receiver(codes);
        d_codes = std::move(codes);
        const std::lock_guard lock(d_mutex);
        d_next = std::move(made);
    }

    //! Hands the stream over to the receiver that a setter has made, if one has.
    void follow_codes()
    {
        std::unique_lock lock(d_mutex);
        std::unique_ptr<receiver> next = std::move(d_next);
        lock.unlock();
        if (!next)
            return;
        d_receiver->finish();
        d_earlier = counts();
        replace_receiver(std::move(next), d_pushed);
        d_receiver->set_reporting(is_reporting());
    }

    void replace_receiver(std::unique_ptr<receiver> next, int64_t origin)
    {
        const std::lock_guard lock(d_mutex);
        d_receiver.swap(next);
        d_pushed = d_origin = origin;
    }

    void begin_afresh()
    {
        const std::lock_guard lock(d_setters);
        replace_receiver(make_receiver(d_codes), 0);
        d_earlier = {};
        d_clock = sample_clock(d_sample_rate);
        share({});
    }

    void share(packet_counts total)
    {
        total.swapped_iq |= d_earlier.swapped_iq;
        for (const auto& [name, field] : count_fields)
            total.*field += d_earlier.*field;
        {
            const std::lock_guard lock(d_mutex);
            d_counts = total;
        }
        for (size_t i = 0; i < d_counters.size(); ++i)
            d_counters[i].set(total.*count_fields[i].second);
    }

    std::optional<burst_time> time_of(int64_t offset) const
    {
        const std::optional<device_time> time = d_clock.time_of(d_origin + offset);
        return time ? std::optional(burst_time(time->seconds, time->fraction))
                    : std::nullopt;
    }

    void receive(const sample* const* in, int count)
    {
        int at = d_held;
        const auto push_until = [&](int end) {
            d_receiver->push(in, at, end - at);
            d_pushed += end - std::exchange(at, end);
        };
        for (const tag_t& tag : d_reader.read(*this, count)) {
            const int place = static_cast<int>(tag.offset - nitems_read(0));
            if (place >= at && pmt::eqv(tag.key, d_time_key)) {
                push_until(place);
                if (!d_clock.agrees_with(d_pushed, tag.value))
                    d_receiver->mark_gap();
                d_clock.set_time(d_pushed, tag.value);
            } else if (place >= at && pmt::eqv(tag.key, d_rate_key)) {
                push_until(place);
                d_clock.set_rate(d_pushed, tag.value);
            }
        }
        push_until(count);
        d_held = 1;
        consume_each(count - d_held);
    }

    bool is_reporting()
    {
        return has_subscribers(*this, d_decisions) ||
               has_subscribers(*this, d_statistics);
    }

    void publish(const received_packet& packet)
    {
        const int64_t offset = d_origin + packet.burst.sample_offset;
        pmt::pmt_t meta = metadata_of(packet, offset);
        if (packet.crc_ok)
            message_port_pub(d_pdus,
                             pmt::cons(meta,
                                       pmt::init_u8vector(packet.payload.size(),
                                                          packet.payload.data())));
        if (packet.decisions.empty())
            return;
        meta = with(meta, "crc_ok", pmt::from_bool(packet.crc_ok));
        meta = with(meta, "length", pmt::from_long(packet.header.length));
        const auto& decisions = packet.decisions;
        const auto& statistics = packet.statistics;
        message_port_pub(
            d_decisions,
            pmt::cons(meta, pmt::init_s32vector(decisions.size(), decisions.data())));
        message_port_pub(
            d_statistics,
            pmt::cons(meta, pmt::init_c32vector(statistics.size(), statistics.data())));
    }

    const pmt::pmt_t d_pdus = pmt::intern("pdus");
    const pmt::pmt_t d_decisions = pmt::intern("decisions");
    const pmt::pmt_t d_statistics = pmt::intern("statistics");
    const pmt::pmt_t d_time_key = pmt::intern("rx_time");
    const pmt::pmt_t d_rate_key = pmt::intern("rx_rate");
    receiver_maker d_maker;
    std::mutex d_setters; // guards d_codes
    code_choice d_codes;
    packet_counts d_earlier; // what earlier receivers counted in this run
    int64_t d_origin = 0;    // the first sample of the latest one
    std::atomic<int64_t> d_pushed{ 0 };
    double d_sample_rate;
    sample_clock d_clock;
    std::deque<counter_port> d_counters; // in the order of count_fields
    tag_reader d_reader;
    std::weak_ptr<block_detail> d_last_run;
    bool d_has_run = false;
    int d_held = 0;
    mutable std::mutex d_mutex; // guards the next two, and a change of the last
    std::unique_ptr<receiver> d_next;
    packet_counts d_counts;
    std::unique_ptr<receiver> d_receiver; // last, as its workers use the rest
};

} // namespace

packet_rx::sptr packet_rx::make(const constellation::sptr& constellation,
                                int rx_antennas,
                                int tx_antennas,
                                int sps,
                                double max_carrier_offset,
                                int max_rounds,
                                const std::vector<constellation::sptr>& known_codes,
                                const std::string& waveform,
                                double sample_rate,
                                bool worker_thread,
                                int workers,
                                bool realtime)
{
    const auto maker = [=, choice = waveform_choice(waveform, sps)](
                           const code_choice& codes, receiver_hooks hooks) {
        receiver_settings settings =
            receiver_settings_for(codes.code, codes.known, tx_antennas, max_rounds);
        settings.decoding.workers = workers == 0 && worker_thread ? 1 : workers;
        settings.decoding.realtime = realtime;
        return std::make_unique<receiver>(
            choice.make_synchroniser(rx_antennas, tx_antennas, max_carrier_offset),
            settings,
            std::move(hooks));
    };
    return gnuradio::make_block_sptr<packet_rx_impl>(
        rx_antennas,
        maker,
        code_choice{ constellation, known_codes },
        in_range("sample_rate", sample_rate, 0.0, 1e12));
}

} // namespace gr::gpsk
