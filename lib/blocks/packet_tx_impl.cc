// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/block_support.h"
#include "packet/code_id.h"
#include "packet/transmitter.h"
#include "support/check.h"
#include "waveform/choice.h"
#include <gnuradio/gpsk/packet_tx.h>

#include <atomic>
#include <cmath>
#include <cstdint>
#include <deque>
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

//! The symbol under a key of a PDU's metadata, if there is one.
std::optional<std::string> choice_in(const pmt::pmt_t& metadata, const pmt::pmt_t& key)
{
    for (pmt::pmt_t rest = metadata; pmt::is_pair(rest); rest = pmt::cdr(rest)) {
        const pmt::pmt_t item = pmt::car(rest);
        if (!pmt::is_pair(item) || !pmt::eq(pmt::car(item), key))
            continue;
        if (!pmt::is_symbol(pmt::cdr(item)))
            refuse("{} must be a symbol, such as pmt.intern() gives",
                   pmt::symbol_to_string(key));
        return pmt::symbol_to_string(pmt::cdr(item));
    }
    return std::nullopt;
}

class packet_tx_impl : public packet_tx
{
public:
    packet_tx_impl(std::unique_ptr<modulator> waveform,
                   const constellation::sptr& constellation,
                   const std::string& fec)
        : gr::sync_block(
              "gpsk_packet_tx", ports<sample>(0), ports<sample>(waveform->antennas())),
          d_transmitter(std::move(waveform))
    {
        set_mode(constellation, fec);
        d_length_tag.key = pmt::intern("packet_len");
        d_length_tag.srcid = alias_pmt();
        message_port_register_in(d_port);
        set_msg_handler(d_port, [this](const pmt::pmt_t& message) { enqueue(message); });
    }

    bool start() override
    {
        // A burst that stop() or lock() cut off goes again from its start, with its tag.
        if (d_transmitter.remaining() > 0) {
            d_queue.push_front(d_latest);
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
        return d_transmitter.burst_length(*mode(), bytes);
    }
    double mean_power() const override { return d_transmitter.mean_power(*mode()); }
    double symbol_energy() const override { return d_transmitter.symbol_energy(*mode()); }
    double peak_to_mean_db() const override
    {
        return 10 * std::log10(d_transmitter.tx_antennas() / mean_power());
    }
    uint64_t packets_sent() const override { return d_sent; }
    uint64_t refused_messages() const override { return d_refused; }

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
            d_logger->warn("{} has {} codewords, no power of two, so fec \"cc\" gets "
                           "only hard decisions; \"cc1/2\" needs several dB less SNR",
                           c->name,
                           c->size());
        return made;
    }

    void set_mode(const constellation::sptr& constellation, const std::string& fec)
    {
        std::atomic_store(&d_mode, make_mode(code_of(constellation), fec_named(fec)));
    }

    //! The block's mode, with what a PDU's metadata chooses in its place.
    mode_ptr mode_for(const pmt::pmt_t& metadata)
    {
        const mode_ptr usual = mode();
        const std::optional<std::string> spec = choice_in(metadata, d_code_key);
        const std::optional<std::string> fec = choice_in(metadata, d_fec_key);
        if (!spec && !fec)
            return usual;
        const auto parse = [&] {
            return constellation::make(*spec, false)->definition();
        };
        return make_mode(spec ? d_chosen_codes.get(*spec, parse) : usual->payload_code(),
                         fec ? fec_named(*fec) : usual->fec());
    }

    void enqueue(const pmt::pmt_t& message)
    {
        if (pmt::is_eof_object(message) || is_sendable(message))
            d_queue.push_back(message);
        else
            ++d_refused;
    }

    //! Logs why not.
    bool is_sendable(const pmt::pmt_t& message)
    {
        if (!pmt::is_pair(message) || !pmt::is_u8vector(pmt::cdr(message))) {
            d_logger->warn("skipping a message that is not a PDU of bytes");
            return false;
        }
        const size_t length = pmt::length(pmt::cdr(message));
        if (length > format::max_payload_bytes)
            d_logger->warn("skipping a PDU of {} bytes: a packet holds at most {}",
                           length,
                           format::max_payload_bytes);
        return length <= format::max_payload_bytes;
    }

    bool load_next(int position)
    {
        mode_ptr chosen;
        for (; !chosen; d_queue.pop_front()) {
            if (d_queue.empty() || pmt::is_eof_object(d_queue.front()))
                return false;
            d_latest = d_queue.front();
            try {
                chosen = mode_for(pmt::car(d_latest));
            } catch (const std::invalid_argument& error) {
                ++d_refused;
                d_logger->warn("skipping a PDU for its metadata: {}", error.what());
            }
        }
        size_t length = 0;
        const uint8_t* const payload = pmt::u8vector_elements(pmt::cdr(d_latest), length);
        d_transmitter.load(*chosen,
                           payload,
                           length,
                           static_cast<int>(d_sent % format::sequence_modulus));
        d_length_tag.value = pmt::from_long(d_transmitter.remaining());
        write_tag(*this, d_length_tag, nitems_written(0) + position);
        return true;
    }

    const pmt::pmt_t d_port = pmt::intern("pdus");
    const pmt::pmt_t d_code_key = pmt::intern("tx_code");
    const pmt::pmt_t d_fec_key = pmt::intern("tx_fec");
    transmitter d_transmitter;
    mode_ptr d_mode; // read and written atomically
    std::mutex d_setters;
    recent<std::string, std::shared_ptr<const gpsk::code>> d_chosen_codes{ 8 };
    std::atomic<bool> d_has_hinted{ false };
    std::deque<pmt::pmt_t> d_queue;
    pmt::pmt_t d_latest; // the PDU of the latest burst
    tag_t d_length_tag;
    std::atomic<uint64_t> d_sent{ 0 };
    std::atomic<uint64_t> d_refused{ 0 };
};

} // namespace

packet_tx::sptr packet_tx::make(const constellation::sptr& constellation,
                                int tx_antennas,
                                int sps,
                                const std::string& fec,
                                const std::string& waveform)
{
    const std::shared_ptr<const gpsk::code>& c = code_of(constellation);
    return gnuradio::make_block_sptr<packet_tx_impl>(
        waveform_choice(waveform, sps)
            .make_modulator(checked_tx_antennas(tx_antennas, c->block_length())),
        constellation,
        fec);
}

} // namespace gr::gpsk
