// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/block_support.h"
#include "blocks/burst_buffers.h"
#include "blocks/burst_tags.h"
#include "blocks/counter_port.h"
#include "blocks/metadata.h"
#include "blocks/packet_cutter.h"
#include "blocks/pdu_queue.h"
#include "packet/format/code_id.h"
#include "packet/tx/transmitter.h"
#include "support/check.h"
#include "waveform/choice.h"
#include <gnuradio/gpsk/packet_tx.h>

#include <algorithm>
#include <atomic>
#include <cmath>
#include <cstdint>
#include <memory>
#include <mutex>
#include <optional>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

namespace gr::gpsk {
namespace {

using mode_ptr = std::shared_ptr<const transmission_mode>;

constexpr int most_padding = 10'000'000;

class packet_tx_impl : public packet_tx
{
public:
    packet_tx_impl(std::unique_ptr<modulator> waveform,
                   const constellation::sptr& constellation,
                   const std::string& fec,
                   int padding,
                   bool idle_zeros,
                   const pmt::pmt_t& length_key,
                   int max_queued)
        : gr::sync_block("gpsk_packet_tx",
                         io_signature::make(0, 1, sizeof(uint8_t)),
                         ports<sample>(waveform->antennas())),
          d_transmitter(std::move(waveform)),
          d_padding(in_range("padding", padding, 0, most_padding)),
          d_idle_zeros(idle_zeros),
          d_queue(*this, d_logger, max_queued),
          d_cutter(length_key, d_queue),
          d_tags(length_key)
    {
        set_mode(constellation, fec);
        set_fixed_rate(false); // it is a sync_block only as a source
        set_tag_propagation_policy(TPP_DONT);
        message_port_register_out(d_sent_port);
        message_port_register_in(d_port);
        set_msg_handler(d_port,
                        [this](const pmt::pmt_t& message) { d_queue.push(message); });
    }

    bool start() override
    {
        // A burst that stop() or lock() cut off goes again from its start, with its tags.
        if (std::exchange(d_left, 0) > 0)
            d_queue.put_back(d_latest);
        d_cutter.mark_gap();
        d_room = fit_whole_bursts(*this, longest_burst());
        if (d_room.input != burst_room::unlimited && d_idle_zeros)
            d_logger->warn("a tagged-stream block follows, and will stop at the zeros "
                           "between bursts (use padding in place of idle_zeros)");
        return true;
    }

    void forecast(int, gr_vector_int& required) override
    {
        for (int& bytes : required)
            bytes = is_busy() || d_idle_zeros || input_ends_after(*this, 0) ? 0 : 1;
    }

    int general_work(int room,
                     gr_vector_int& available,
                     gr_vector_const_void_star& in,
                     gr_vector_void_star& out) override
    {
        // The scheduler may see a sender's "done" before its last PDUs, and would end
        // this block if it then wrote nothing.
        while (const pmt::pmt_t message = delete_head_nowait(d_port))
            d_queue.push(message);
        const bool bytes_have_ended = !in.empty() && input_ends_after(*this, 0);
        if (!in.empty())
            d_cutter.read(*this, static_cast<const uint8_t*>(in[0]), available[0]);
        if (const int produced = work(room, in, out))
            return produced;
        if (bytes_have_ended || finished())
            return WORK_DONE;
        return d_idle_zeros ? write_zeros(out, 0, room) : 0;
    }

    //! Writes the bursts that are queued.
    int work(int room, gr_vector_const_void_star&, gr_vector_void_star& out) override
    {
        int produced = 0;
        while (produced < room && (d_left > 0 || load_next(produced))) {
            const int most = static_cast<int>(std::min<int64_t>(room - produced, d_left));
            const int count =
                d_transmitter.remaining() > 0
                    ? d_transmitter.read(sample_outputs(out), produced, most)
                    : write_zeros(out, produced, most);
            produced += count;
            d_left -= count;
            if (d_left == 0)
                announce(nitems_written(0) + produced);
        }
        if (produced > 0 || d_queue.empty())
            return produced;
        d_queue.pop(); // the end of the stream
        return WORK_DONE;
    }

    constellation::sptr code() const override
    {
        return std::make_shared<constellation>(mode()->payload_code());
    }
    std::string fec() const override { return std::string(mode()->fec().name); }
    void set_code(const constellation::sptr& constellation) override
    {
        const std::lock_guard lock(d_setters);
        set_mode(constellation, fec());
    }
    void set_fec(const std::string& name) override
    {
        const std::lock_guard lock(d_setters);
        set_mode(code(), name);
    }

    int64_t burst_length(int bytes) const override
    {
        return padded_length(*mode(), bytes);
    }
    double mean_power() const override { return d_transmitter.mean_power(*mode()); }
    double symbol_energy() const override { return d_transmitter.symbol_energy(*mode()); }
    double peak_to_mean_db() const override
    {
        return 10 * std::log10(d_transmitter.tx_antennas() / mean_power());
    }
    uint64_t packets_sent() const override { return d_sent.count(); }
    uint64_t refused_messages() const override { return d_queue.skipped(); }
    uint64_t dropped_packets() const override { return d_queue.dropped(); }

    std::vector<int32_t> codewords(const std::vector<uint8_t>& payload,
                                   int sequence) const override
    {
        framer own; // the transmitter's belongs to the scheduler's thread
        const mode_ptr now = mode();
        return own.payload_indices(
            *now, now->header_for(payload.size(), sequence), payload.data());
    }

private:
    mode_ptr mode() const { return std::atomic_load(&d_mode); }

    mode_ptr make_mode(const std::shared_ptr<const gpsk::code>& c, const fec_scheme& fec)
    {
        const auto made = std::make_shared<const transmission_mode>(c, fec);
        d_transmitter.check(*made);
        if (fec.is_coded() && fec.format == 1 && !is_power_of_two(c->size()) &&
            fits_format_2(*c) && !d_has_hinted.exchange(true))
            d_logger->warn("{} has {} codewords, no power of two, so fec \"cc\" cannot "
                           "be decoded iteratively; \"cc1/2\" needs several dB less SNR",
                           c->name,
                           c->size());
        return made;
    }

    void set_mode(const constellation::sptr& constellation, const std::string& fec)
    {
        std::atomic_store(&d_mode,
                          make_mode(packet_code_of(constellation), fec_named(fec)));
    }

    //! The block's mode, with what a PDU's metadata chooses in its place.
    mode_ptr mode_for(const pmt::pmt_t& metadata)
    {
        const mode_ptr usual = mode();
        const std::optional<std::string> spec = symbol_in(metadata, d_code_key);
        const std::optional<std::string> fec = symbol_in(metadata, d_fec_key);
        if (!spec && !fec)
            return usual;
        const auto parse = [&] {
            return constellation::make(*spec, false)->definition();
        };
        return make_mode(spec ? d_chosen_codes.get(*spec, parse) : usual->payload_code(),
                         fec ? fec_named(*fec) : usual->fec());
    }

    int64_t padded_length(const transmission_mode& chosen, size_t bytes) const
    {
        return d_transmitter.burst_length(chosen, static_cast<int>(bytes)) + d_padding;
    }

    //! With this code or the slowest that is built in, as the code may yet change.
    //! The user may ask for more.
    int64_t longest_burst()
    {
        static const transmission_mode slowest(constellation::make("o:2@4")->definition(),
                                               fec_named("cc"));
        return std::max<int64_t>({ padded_length(*mode(), format::max_payload_bytes),
                                   padded_length(slowest, format::max_payload_bytes),
                                   min_output_buffer(0) });
    }

    bool is_busy() const { return d_left > 0 || !d_queue.empty(); }
    int sequence() const
    {
        return static_cast<int>(d_sent.count() % format::sequence_modulus);
    }

    static int write_zeros(gr_vector_void_star& out, int offset, int count)
    {
        for (void* const antenna : out)
            std::fill_n(static_cast<sample*>(antenna) + offset, count, sample{});
        return count;
    }

    //! Starts the next burst at this place in the output, if a PDU is waiting.
    bool load_next(int position)
    {
        while (d_queue.has_pdu()) {
            try {
                load(d_queue.pop());
                d_tags.write(*this, nitems_written(0) + position);
                return true;
            } catch (const std::invalid_argument& error) {
                d_queue.skip(std::string("a PDU for its metadata: ") + error.what());
            }
        }
        return false;
    }

    void load(const pmt::pmt_t& pdu)
    {
        size_t bytes = 0;
        const uint8_t* const payload = pmt::u8vector_elements(pmt::cdr(pdu), bytes);
        const mode_ptr chosen = mode_for(pmt::car(pdu));
        const int64_t length = padded_length(*chosen, bytes);
        check_room(length);
        d_tags.prepare(pmt::car(pdu), length);
        d_transmitter.load(*chosen, payload, static_cast<int64_t>(bytes), sequence());
        d_latest = pdu;
        d_left = d_length = length;
    }

    void check_room(int64_t length)
    {
        if (length > d_room.input)
            refuse("its code makes {} samples, and the tagged-stream block that follows "
                   "takes {} (raise this block's min_output_buffer)",
                   length,
                   d_room.input);
        if (length <= d_room.output)
            return;
        d_logger->warn("a burst of {} samples may stall {}, which can write {} (set that "
                       "block's min_output_buffer to twice its longest output)",
                       length,
                       d_room.tightest,
                       d_room.output);
        d_room.output = burst_room::unlimited; // once in a run is enough
    }

    //! Counts and reports the burst that ends before this sample.
    void announce(uint64_t end)
    {
        const int number = sequence();
        d_sent.increment();
        if (!has_subscribers(*this, d_sent_port))
            return;
        pmt::pmt_t report = pmt::make_dict();
        for_each_entry(pmt::car(d_latest), [&](const auto& key, const auto& value) {
            report = pmt::dict_add(report, key, value);
        });
        const auto add = [&report](const char* key, auto value) {
            report = with(report, key, pmt::from_long(static_cast<long>(value)));
        };
        add("sequence", number);
        add("length", pmt::length(pmt::cdr(d_latest)));
        add("sample_offset", end - d_length);
        add("burst_length", d_length);
        message_port_pub(d_sent_port, report);
    }

    const pmt::pmt_t d_port = pmt::intern("pdus");
    const pmt::pmt_t d_sent_port = pmt::intern("sent");
    const pmt::pmt_t d_code_key = pmt::intern("tx_code");
    const pmt::pmt_t d_fec_key = pmt::intern("tx_fec");
    transmitter d_transmitter;
    int d_padding;
    bool d_idle_zeros;
    mode_ptr d_mode; // read and written atomically
    std::mutex d_setters;
    recent<std::string, std::shared_ptr<const gpsk::code>> d_chosen_codes{ 8 };
    std::atomic<bool> d_has_hinted{ false };
    pdu_queue d_queue;
    packet_cutter d_cutter;
    burst_tags d_tags;
    counter_port d_sent{ *this, "packets_sent" };
    burst_room d_room;
    pmt::pmt_t d_latest;  // the PDU of the latest burst
    int64_t d_length = 0; // its samples, with the padding
    int64_t d_left = 0;   // those still to be written
};

} // namespace

packet_tx::sptr packet_tx::make(const constellation::sptr& constellation,
                                int tx_antennas,
                                int sps,
                                const std::string& fec,
                                const std::string& waveform,
                                int padding,
                                bool idle_zeros,
                                const std::string& length_tag,
                                int max_queued)
{
    const std::shared_ptr<const gpsk::code>& c = packet_code_of(constellation);
    return gnuradio::make_block_sptr<packet_tx_impl>(
        waveform_choice(waveform, sps).make_modulator(tx_antennas, c->block_length()),
        constellation,
        fec,
        padding,
        idle_zeros,
        length_key_of(length_tag),
        max_queued);
}

} // namespace gr::gpsk
