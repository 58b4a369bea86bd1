// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/block_support.h"
#include "packet/either_way_receiver.h"
#include "support/check.h"
#include "waveform/choice.h"
#include <gnuradio/gpsk/packet_rx.h>

#include <algorithm>
#include <memory>
#include <mutex>
#include <string>
#include <utility>
#include <vector>

namespace gr::gpsk {
namespace {

pmt::pmt_t with(const pmt::pmt_t& dict, const char* key, const pmt::pmt_t& value)
{
    return pmt::dict_add(dict, pmt::intern(key), value);
}

pmt::pmt_t metadata_of(const received_packet& packet)
{
    pmt::pmt_t meta =
        with(pmt::make_dict(), "sequence", pmt::from_long(packet.header.sequence));
    meta = with(meta, "code", pmt::intern(packet.payload_code->name));
    meta = with(meta, "fec", pmt::intern(std::string(packet.header.fec->name)));
    meta = with(meta, "rounds", pmt::from_long(packet.rounds));
    meta = with(meta, "sample_offset", pmt::from_long(packet.burst.sample_offset));
    meta = with(meta, "carrier_offset", pmt::from_double(packet.burst.carrier_offset));
    meta = with(meta, "delay_spread", pmt::from_double(packet.burst.delay_spread));
    if (const std::vector<float>& each = packet.burst.subcarrier_snr_db; !each.empty())
        meta = with(meta, "subcarrier_snr_db", pmt::init_f32vector(each.size(), each));
    const std::vector<float>& snr_db = packet.burst.snr_db;
    return with(meta, "snr_db", pmt::init_f32vector(snr_db.size(), snr_db));
}

// The scheduler does not call a sink whose input is empty and has ended. So the last item
// that was read stays unconsumed, and brings one more call in which to finish.
class packet_rx_impl : public packet_rx
{
public:
    using synchroniser_maker = either_way_receiver::synchroniser_maker;

    packet_rx_impl(int rx_antennas,
                   synchroniser_maker waveform,
                   receiver_settings settings)
        : gr::block("gpsk_packet_rx",
                    ports<sample>(checked_rx_antennas(rx_antennas)),
                    ports<sample>(0)),
          d_waveform(std::move(waveform)),
          d_settings(std::move(settings))
    {
        make_receiver();
        for (const pmt::pmt_t& port : { d_pdus, d_decisions, d_statistics })
            message_port_register_out(port);
    }

    bool start() override
    {
        // A fresh run has a new detail. unlock() keeps it, but empties the buffers.
        if (d_last_run.lock() == detail())
            d_receiver->mark_gap();
        else if (d_has_run)
            make_receiver();
        d_last_run = detail();
        d_has_run = true;
        d_held = 0;
        d_receiver->set_reporting(is_wanted(d_decisions) || is_wanted(d_statistics));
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
        if (ended)
            d_receiver->finish();
        else
            receive(sample_inputs(in), count);
        share_counts();
        return ended ? WORK_DONE : 0;
    }

    packet_counts counts() const override
    {
        const std::lock_guard lock(d_mutex);
        return d_counts;
    }

private:
    void make_receiver()
    {
        d_receiver = std::make_unique<either_way_receiver>(
            d_waveform, d_settings, [this](const received_packet& packet) {
                share_counts(); // whoever has a packet must find it counted
                publish(packet);
            });
        share_counts();
    }

    void share_counts()
    {
        const std::lock_guard lock(d_mutex);
        d_counts = d_receiver->counts();
    }

    void receive(const sample* const* in, int count)
    {
        int at = d_held;
        for (const tag_t& tag : d_reader.read(*this, count)) {
            const int place = static_cast<int>(tag.offset - nitems_read(0));
            if (place < at || !pmt::eqv(tag.key, d_time_key))
                continue;
            d_receiver->push(in, at, place - at);
            d_receiver->mark_gap();
            at = place;
        }
        d_receiver->push(in, at, count - at);
        d_held = 1;
        consume_each(count - d_held);
    }

    bool is_wanted(const pmt::pmt_t& port)
    {
        return !pmt::is_null(message_subscribers(port));
    }

    void publish(const received_packet& packet)
    {
        pmt::pmt_t meta = metadata_of(packet);
        if (packet.crc_ok)
            message_port_pub(d_pdus,
                             pmt::cons(meta,
                                       pmt::init_u8vector(packet.payload.size(),
                                                          packet.payload.data())));
        if (!is_wanted(d_decisions) && !is_wanted(d_statistics))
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
    synchroniser_maker d_waveform;
    receiver_settings d_settings;
    std::unique_ptr<either_way_receiver> d_receiver;
    tag_reader d_reader;
    std::weak_ptr<block_detail> d_last_run;
    bool d_has_run = false;
    int d_held = 0;
    mutable std::mutex d_mutex;
    packet_counts d_counts;
};

} // namespace

packet_rx::sptr packet_rx::make(const constellation::sptr& constellation,
                                int rx_antennas,
                                int tx_antennas,
                                int sps,
                                double max_carrier_offset,
                                int max_rounds,
                                const std::vector<constellation::sptr>& known_codes,
                                const std::string& waveform)
{
    receiver_settings settings{ {}, !constellation, max_rounds };
    if (constellation) {
        checked_tx_antennas(tx_antennas, constellation->block_length());
        settings.codes.push_back(code_of(constellation));
    }
    for (const constellation::sptr& known : known_codes)
        settings.codes.push_back(code_of(known));
    const auto make_synchroniser = [=, choice = waveform_choice(waveform, sps)] {
        return choice.make_synchroniser(rx_antennas, tx_antennas, max_carrier_offset);
    };
    return gnuradio::make_block_sptr<packet_rx_impl>(
        rx_antennas, make_synchroniser, settings);
}

} // namespace gr::gpsk
