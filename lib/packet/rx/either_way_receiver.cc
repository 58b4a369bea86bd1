// SPDX-License-Identifier: GPL-3.0-or-later
#include "packet/rx/either_way_receiver.h"

#include <volk/volk.h>

#include <algorithm>
#include <utility>

namespace gr::gpsk {
namespace {

// Half of the ring lies before the latest piece. A preamble takes under 2 tiles, and the
// front end may show it 4 tiles late. The rest is for the search's lag, and to learn
// tones.
constexpr int remembered_tiles = 32;

uint64_t good_headers(const packet_counts& counts)
{
    return counts.packets_ok + counts.crc_failures + counts.code_mismatches;
}

bool is_within_burst(const packet_counts& counts)
{
    return counts.detections >
           good_headers(counts) + counts.header_failures + counts.interruptions;
}

} // namespace

either_way_receiver::either_way_receiver(synchroniser_maker waveform,
                                         receiver_settings settings,
                                         receiver::packet_handler handler)
    : d_waveform(std::move(waveform)),
      d_settings(std::move(settings)),
      d_handler(std::move(handler))
{
    std::unique_ptr<synchroniser> first = d_waveform();
    d_conjugates =
        streams(first->antennas(), int64_t{ remembered_tiles } * first->tile_length());
    d_straight = std::make_unique<receiver>(std::move(first), d_settings, d_handler);
}

void either_way_receiver::set_reporting(bool reporting)
{
    d_reporting = reporting;
    for (receiver* const each : { d_straight.get(), d_mirror.get() })
        if (each)
            each->set_reporting(reporting);
}

void either_way_receiver::push(const sample* const* in,
                               int64_t offset,
                               int count,
                               bool more_follows)
{
    const int64_t half = d_conjugates.length() / 2;
    while (count > 0 && !is_straight()) {
        const auto piece =
            static_cast<int>(std::min<int64_t>(count, half - d_end % half));
        remember(in, offset, piece);
        if (d_straight)
            d_straight->push(in, offset, piece);
        // Until one has won, each piece's outcome is needed at once.
        consult_mirror(!d_straight && (count > piece || more_follows));
        offset += piece;
        count -= piece;
    }
    if (count > 0)
        d_straight->push(in, offset, count, more_follows);
}

void either_way_receiver::mark_gap()
{
    if (d_straight)
        d_straight->mark_gap();
    consult_mirror();
    if (d_mirror)
        d_mirror->mark_gap();
    d_last_gap = d_end;
}

void either_way_receiver::finish()
{
    if (d_straight)
        d_straight->finish();
    consult_mirror();
    if (d_mirror)
        d_mirror->finish();
}

packet_counts either_way_receiver::counts() const
{
    if (!mirror_leads())
        return d_straight->counts();
    packet_counts counts = d_mirror->counts();
    counts.swapped_iq = true;
    return counts;
}

bool either_way_receiver::mirror_leads() const
{
    const auto progress = [](const receiver& r) {
        return std::pair(r.counts().packets_ok > 0, good_headers(r.counts()) > 0);
    };
    return !d_straight || (d_mirror && progress(*d_mirror) > progress(*d_straight));
}

void either_way_receiver::remember(const sample* const* in, int64_t offset, int count)
{
    const int64_t place = d_end % d_conjugates.length();
    for (int n = 0; n < d_conjugates.antennas(); ++n)
        volk_32fc_conjugate_32fc(d_conjugates[n] + place, in[n] + offset, count);
    d_end += count;
}

void either_way_receiver::consult_mirror(bool more_follows)
{
    if (is_straight()) {
        d_mirror.reset();
        return;
    }
    if (d_straight && d_straight->sightings() != d_sightings) {
        d_sightings = d_straight->sightings();
        d_trial_end = d_end + d_conjugates.length() / 2;
        if (!d_mirror)
            make_mirror();
    }
    if (!d_mirror)
        return;
    if (!d_straight || d_end <= d_trial_end || is_within_burst(d_mirror->counts()))
        feed_mirror(more_follows);
    if (d_mirror->counts().packets_ok > 0)
        d_straight.reset();
}

void either_way_receiver::make_mirror()
{
    d_mirror = std::make_unique<receiver>(
        d_waveform(), d_settings, [this](const received_packet& packet) {
            if (!mirror_leads())
                return;
            d_moved = packet;
            d_moved.burst.sample_offset += d_skipped;
            d_handler(d_moved);
        });
    d_mirror->set_reporting(d_reporting);
}

void either_way_receiver::feed_mirror(bool more_follows)
{
    const int64_t length = d_conjugates.length();
    if (const int64_t oldest = std::max(d_last_gap, d_end - length);
        oldest > d_mirror_end) {
        d_mirror->mark_gap();
        d_skipped += oldest - d_mirror_end;
        d_mirror_end = oldest;
    }
    while (d_mirror_end < d_end) {
        const int64_t place = d_mirror_end % length;
        const auto count =
            static_cast<int>(std::min(d_end - d_mirror_end, length - place));
        d_mirror->push(d_conjugates.data(), place, count, more_follows);
        d_mirror_end += count;
    }
}

} // namespace gr::gpsk
