// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/block_support.h"
#include "packet/transmitter.h"
#include "support/check.h"
#include "waveform/single_carrier/pulse_shaper.h"
#include <gnuradio/gpsk/packet_tx.h>

#include <deque>

namespace gr::gpsk {
namespace {

class packet_tx_impl : public packet_tx
{
public:
    packet_tx_impl(std::unique_ptr<modulator> waveform, const transmission_mode& mode)
        : gr::sync_block(
              "gpsk_packet_tx", ports<sample>(0), ports<sample>(waveform->antennas())),
          d_mode(mode),
          d_transmitter(std::move(waveform), mode)
    {
        d_length_tag.key = pmt::intern("packet_len");
        d_length_tag.srcid = alias_pmt();
        message_port_register_in(d_port);
        set_msg_handler(d_port, [this](const pmt::pmt_t& message) { enqueue(message); });
    }

    bool start() override
    {
        // A burst that stop() or lock() cut off goes again from its start, with its tag.
        if (d_transmitter.remaining() > 0) {
            d_queue.push_front(d_payload);
            load_next(0);
        }
        return true;
    }

    int work(int room, gr_vector_const_void_star&, gr_vector_void_star& out) override
    {
        // The scheduler may see a sender's "done" before its last PDUs, and would end
        // this block if it then wrote nothing.
        while (const pmt::pmt_t message = delete_head_nowait(d_port))
            enqueue(message);
        int produced = 0;
        while (produced < room &&
               (d_transmitter.remaining() > 0 || load_next(produced))) {
            produced +=
                d_transmitter.read(sample_outputs(out), produced, room - produced);
            d_sent += d_transmitter.remaining() == 0 ? 1 : 0;
        }
        if (produced > 0 || d_queue.empty())
            return produced;
        d_queue.pop_front(); // the end of the stream
        return WORK_DONE;
    }

    int64_t burst_length(int bytes) const override
    {
        return d_transmitter.burst_length(bytes);
    }
    double mean_power() const override { return d_transmitter.mean_power(); }
    uint64_t packets_sent() const override { return d_sent; }
    uint64_t refused_messages() const override { return d_refused; }

    std::vector<int32_t> codewords(const std::vector<uint8_t>& payload,
                                   int sequence) const override
    {
        framer own; // the transmitter's belongs to the scheduler's thread
        return own.payload_indices(
            d_mode, d_mode.header_for(payload.size(), sequence), payload.data());
    }

private:
    void enqueue(const pmt::pmt_t& message)
    {
        if (pmt::is_eof_object(message)) {
            d_queue.push_back(message);
        } else if (!pmt::is_pair(message) || !pmt::is_u8vector(pmt::cdr(message))) {
            ++d_refused;
            d_logger->warn("skipping a message that is not a PDU of bytes");
        } else if (const size_t length = pmt::length(pmt::cdr(message));
                   length > format::max_payload_bytes) {
            ++d_refused;
            d_logger->warn("skipping a PDU of {} bytes: a packet holds at most {}",
                           length,
                           format::max_payload_bytes);
        } else {
            d_queue.push_back(pmt::cdr(message));
        }
    }

    bool load_next(int position)
    {
        if (d_queue.empty() || pmt::is_eof_object(d_queue.front()))
            return false;
        d_payload = d_queue.front();
        size_t length = 0;
        const uint8_t* const payload = pmt::u8vector_elements(d_payload, length);
        d_transmitter.load(
            payload, length, static_cast<int>(d_sent % format::sequence_modulus));
        d_queue.pop_front();
        d_length_tag.value = pmt::from_long(d_transmitter.remaining());
        write_tag(*this, d_length_tag, nitems_written(0) + position);
        return true;
    }

    const pmt::pmt_t d_port = pmt::intern("pdus");
    transmission_mode d_mode;
    transmitter d_transmitter;
    std::deque<pmt::pmt_t> d_queue;
    pmt::pmt_t d_payload; // of the latest burst
    tag_t d_length_tag;
    std::atomic<uint64_t> d_sent{ 0 };
    std::atomic<uint64_t> d_refused{ 0 };
};

} // namespace

packet_tx::sptr packet_tx::make(const constellation::sptr& constellation,
                                int tx_antennas,
                                int sps,
                                const std::string& fec)
{
    const std::shared_ptr<const code>& c = code_of(constellation);
    return gnuradio::make_block_sptr<packet_tx_impl>(
        std::make_unique<pulse_shaper>(
            checked_tx_antennas(tx_antennas, c->block_length()), sps),
        transmission_mode(c, fec_named(fec)));
}

} // namespace gr::gpsk
