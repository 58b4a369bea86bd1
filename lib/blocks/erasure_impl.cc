// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/block_support.h"
#include "blocks/counter_port.h"
#include "blocks/pdu_queue.h"
#include "blocks/timed_pdus.h"
#include "erasure/stream_receiver.h"
#include "erasure/stream_sender.h"
#include <gnuradio/gpsk/erasure_decoder.h>
#include <gnuradio/gpsk/erasure_encoder.h>

#include <cstdint>
#include <mutex>
#include <random>

namespace gr::gpsk {
namespace {

class erasure_encoder_impl final : public erasure_encoder, public timed_pdus
{
public:
    erasure_encoder_impl(int data, int repair, int packet_size, double pause)
        : gr::block("gpsk_erasure_encoder", ports<uint8_t>(0), ports<uint8_t>(0)),
          d_sender(data, repair, packet_size, pause, std::random_device()())
    {
    }
    ~erasure_encoder_impl() override { end_timer(); }

    uint64_t refused_messages() const override { return d_refused.count(); }

private:
    void take(const pmt::pmt_t& message, double now) override
    {
        if (pmt::is_eof_object(message)) {
            flush();
            publish(d_sender.take());
            return message_port_pub(d_port, message);
        }
        const pmt::pmt_t pdu = with_text_as_bytes(message);
        if (!is_pdu_of_bytes(pdu) ||
            pmt::length(pmt::cdr(pdu)) > erasure::most_datagram_bytes) {
            d_logger->warn("skipping a message that is not a PDU of up to {} bytes, or "
                           "text",
                           erasure::most_datagram_bytes);
            return d_refused.increment();
        }
        size_t size = 0;
        const uint8_t* const datagram = pmt::u8vector_elements(pmt::cdr(pdu), size);
        d_sender.push(datagram, size, now);
    }

    double publish_due(double now) override
    {
        const double deadline = d_sender.poll(now);
        publish(d_sender.take());
        return deadline;
    }

    void flush() override { d_sender.flush(); }

    erasure::stream_sender d_sender;
    counter_port d_refused{ *this, "refused_messages" };
};

class erasure_decoder_impl final : public erasure_decoder, public timed_pdus
{
public:
    explicit erasure_decoder_impl(double timeout)
        : gr::block("gpsk_erasure_decoder", ports<uint8_t>(0), ports<uint8_t>(0)),
          d_receiver(timeout)
    {
    }
    ~erasure_decoder_impl() override { end_timer(); }

    uint64_t packets() const override { return counts().packets; }
    uint64_t datagrams() const override { return counts().datagrams; }
    uint64_t repaired_packets() const override { return counts().repaired_packets; }
    uint64_t lost_packets() const override { return counts().lost_packets; }
    uint64_t lost_datagrams() const override { return counts().lost_datagrams; }
    uint64_t foreign_packets() const override { return counts().foreign_packets; }
    uint64_t restarts() const override { return counts().restarts; }

private:
    erasure::stream_counts counts() const
    {
        const std::lock_guard lock(d_mutex);
        return d_receiver.counts();
    }

    void take(const pmt::pmt_t& message, double now) override
    {
        if (pmt::is_eof_object(message))
            return flush();
        size_t size = 0; // which makes any other message a foreign packet
        const uint8_t* const packet =
            is_pdu_of_bytes(message) ? pmt::u8vector_elements(pmt::cdr(message), size)
                                     : nullptr;
        d_receiver.push(packet, size, now);
    }

    double publish_due(double now) override
    {
        const double deadline = d_receiver.poll(now);
        const erasure::stream_counts& all = d_receiver.counts();
        if (all.lost_packets > 0 && d_lost_packets.count() == 0)
            d_logger->warn("more packets were lost than could be repaired (raise the "
                           "encoder's repair); lost_packets counts these and any more");
        if (all.foreign_packets > 0 && d_foreign.count() == 0)
            d_logger->warn("skipping a message that no erasure encoder made; "
                           "foreign_packets counts this and any more");
        d_repaired.set(all.repaired_packets);
        d_lost_packets.set(all.lost_packets);
        d_lost_datagrams.set(all.lost_datagrams);
        d_foreign.set(all.foreign_packets);
        publish(d_receiver.take());
        return deadline;
    }

    void flush() override { d_receiver.flush(); }

    erasure::stream_receiver d_receiver;
    counter_port d_repaired{ *this, "repaired_packets" };
    counter_port d_lost_packets{ *this, "lost_packets" };
    counter_port d_lost_datagrams{ *this, "lost_datagrams" };
    counter_port d_foreign{ *this, "foreign_packets" };
};

} // namespace

erasure_encoder::sptr
erasure_encoder::make(int data, int repair, int packet_size, double pause)
{
    return gnuradio::make_block_sptr<erasure_encoder_impl>(
        data, repair, packet_size, pause);
}

erasure_decoder::sptr erasure_decoder::make(double timeout)
{
    return gnuradio::make_block_sptr<erasure_decoder_impl>(timeout);
}

} // namespace gr::gpsk
