// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// What the packet layer asks of a waveform.
//
// A chain is a reference block and the codewords that follow it differentially, as one
// complex value for each time slot and antenna. A waveform carries some chains side by
// side in a burst, behind a preamble of its own. It knows nothing of codes or headers.

#include "frontend/history.h"
#include "support/streams.h"

#include <any>
#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

namespace gr::gpsk {

//! Turns chains into a burst of samples, which is read out in pieces of any size.
class modulator
{
public:
    virtual ~modulator() = default;

    virtual int antennas() const = 0;
    virtual int chains() const = 0;

    //! The samples in a burst whose chains have so many slots each.
    virtual int64_t burst_length(int slots) const = 0;
    //! A sample's mean power over all antennas, if a slot has unit power and no value's
    //! magnitude exceeds `peak`.
    virtual double mean_power(double peak) const = 0;
    //! What turns that power into the energy of a slot on one chain.
    virtual double samples_per_slot() const = 0;

    //! Makes room, so that bursts of up to so many slots allocate nothing.
    virtual void reserve(int slots) = 0;
    //! Starts a burst, in place of any that is not finished. The caller then fills each
    //! chain(), with magnitudes of at most `peak`. No sample will exceed full scale.
    virtual void start(int slots, double peak) = 0;
    //! Where a chain's slots go: a buffer for each antenna.
    virtual sample* const* chain(int number) = 0;

    //! The samples of the burst that are still to be read.
    virtual int64_t remaining() const = 0;
    //! Writes up to `room` samples to out[antenna][offset] and on, and returns how many.
    virtual int read(sample* const* out, int64_t offset, int room) = 0;
};

//! A stretch of the received stream: its first sample, and the one after its last.
struct sample_range {
    int64_t first = 0;
    int64_t end = 0;
};

//! What a waveform measured on a burst.
struct burst_report {
    int64_t sample_offset = 0;            //!< of the burst's first sample
    double carrier_offset = 0;            //!< cycles per symbol, or for OFDM per sample
    double delay_spread = 0;              //!< rms, in samples
    bool is_swapped = false;              //!< I and Q, which the other figures allow for
    std::vector<float> snr_db;            //!< Es/N0 at each antenna
    std::vector<float> subcarrier_snr_db; //!< OFDM's, as the mean over the antennas
};

//! Hands back the chains of one burst, as its samples come in.
class demodulator
{
public:
    virtual ~demodulator() = default;

    virtual sample_range preamble() const = 0;
    //! Whether the preamble alone shows the burst to be ours. The search allows for
    //! noise, but another system's signal, or its edge, passes more easily.
    virtual bool is_certain() const = 0;
    //! Whether echoes do the burst more harm than noise does.
    virtual bool has_echoes() const = 0;
    //! As of the slots read so far.
    virtual const burst_report& report() = 0;

    //! Goes back to the first slot after the preamble.
    virtual void rewind() = 0;
    //! The sample of the next slot.
    virtual int64_t position() const = 0;

    //! Writes down where it stands in its burst. Any demodulator of the same waveform can
    //! then resume() from there, in any thread.
    virtual void save(std::any& bookmark) const = 0;
    virtual void resume(const std::any& bookmark) = 0;

    //! The most slots that read() takes: a multiple of every block length.
    virtual int most_slots() const = 0;
    //! The sample after the last one that the next slots need. For more than
    //! most_slots() it supposes that the clocks do not drift.
    virtual int64_t end_of(int slots) const = 0;
    /*!
     * The next slots of each chain, in stream `chain * antennas + antenna`. They hold
     * until the next call. Each stream is scaled so that its noise counts as unit
     * variance, which makes the decision statistic a log-likelihood.
     */
    virtual const streams& read(const history& samples, int slots) = 0;
};

//! For demodulator::save(). A bookmark that is used again keeps its memory.
template <typename State>
void write_bookmark(const State& state, std::any& bookmark)
{
    if (auto* const old = std::any_cast<State>(&bookmark))
        *old = state;
    else
        bookmark = state;
}

//! Finds bursts, and locks a demodulator to each.
class synchroniser
{
public:
    virtual ~synchroniser() = default;

    virtual int antennas() const = 0;
    virtual int chains() const = 0;
    //! The sample rate over the band that a burst fills, rounded.
    virtual int oversampling() const = 0;
    //! The conditioner's time scale: a power of two, about a preamble long.
    virtual int tile_length() const = 0;
    //! A multiple of 4 samples. No part of a burst that stands out from what is around it
    //! is shorter than four times this. The conditioner may hold back as many samples,
    //! which a burst's guard must cover.
    virtual int impulse_length() const = 0;
    //! The silent samples that carry a burst's last slot through a demodulator.
    virtual int flush_length() const = 0;

    //! Whether the preamble and the header read the same with I and Q swapped, so that
    //! only the payload can tell.
    virtual bool hides_swapped_iq() const = 0;

    //! Another demodulator of this waveform, to resume() bursts with.
    virtual std::unique_ptr<demodulator> make_demodulator() const = 0;

    //! Forgets all it has seen, and goes on from this sample.
    virtual void restart(int64_t offset) = 0;
    //! The next likely preamble, if the samples so far show one. It shows by the time
    //! that the header has ended, or two preambles' length after its own start.
    virtual std::optional<sample_range> find(const history& samples) = 0;
    /*!
     * Measures the preamble that find() gave last.
     *
     * \param in_payload whether it lies within another burst, and so needs more evidence
     * \return a demodulator at the burst's first slot, which holds until the next call,
     *         or null for a false alarm
     */
    virtual demodulator* acquire(const history& samples, bool in_payload) = 0;
    //! That burst's header was good, and its payload lasts until this sample.
    virtual void expect_payload(const history& /*samples*/, int64_t /*end*/) {}
};

} // namespace gr::gpsk
