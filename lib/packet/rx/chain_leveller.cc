// SPDX-License-Identifier: GPL-3.0-or-later
#include "packet/rx/chain_leveller.h"

#include <algorithm>
#include <cfloat>
#include <cmath>
#include <cstdint>

namespace gr::gpsk {
namespace {

//! So many values give a power to a fifth, and a noise level to a third. OFDM has at
//! least as many chains, so there each step of the chains is a stretch.
constexpr int least_stretch = 26;
//! Noise levels within this ratio count as one: it is six such deviations.
constexpr double same_noise = 3;
//! And likewise the powers of slots, at five.
constexpr double same_power = 2;
//! An estimate falls further by chance than it rises, and the demodulator has already
//! scaled a weak antenna's noise down. So a fall counts only past these two.
constexpr double fallen_noise = 1 / (same_noise * same_noise);
constexpr double clear_snr = 5;
//! Of the energy: no waveform is cleaner than 50 dB.
constexpr double least_noise_share = 1e-5;

bool are_within(double ratio, double a, double b)
{
    return a <= ratio * b && b <= ratio * a;
}

} // namespace

chain_leveller::chain_leveller(int antennas, int chains)
    : d_copy(antennas, chains), d_is_disturbed(antennas)
{
}

void chain_leveller::measure(const received_chains& chains, int antenna)
{
    const int length = chains.block_length();
    d_energies.resize(chains.blocks());
    const sample* y = chains.block(antenna, 0);
    for (float& energy : d_energies) {
        energy = 0;
        for (int t = 0; t < length; t += 2, y += 2) // every block length is even
            energy += power_of(y[0]) + power_of(y[1]);
    }
    const int stride = chains.chains();
    const int codewords = chains.blocks() - stride;
    const int count = std::max(1, codewords / std::max(stride, least_stretch));
    d_stretches.clear();
    for (int i = 0, number = 1; number <= count; ++number) {
        const auto end = static_cast<int>(int64_t{ codewords } * number / count);
        moments sums{ static_cast<double>(end - i) };
        for (; i < end; ++i) {
            const double before = d_energies[i];
            const double after = d_energies[i + stride];
            sums.energy += (before + after) / 2;
            sums.variance += (after - before) * (after - before) / 2;
        }
        d_stretches.push_back({ end, sums, 0 });
    }
}

antenna_levels chain_leveller::levels_of(const moments& sums) const
{
    const int length = d_source->block_length();
    const double power = sums.energy / sums.codewords / length;
    const double signal =
        std::sqrt(std::max(power * power - sums.variance / sums.codewords / length, 0.0));
    return { signal, std::max(power - signal, least_noise_share * power) };
}

int chain_leveller::find_disturbed(const received_chains& chains)
{
    d_source = &chains;
    for (int n = 0; n < chains.antennas(); ++n) {
        measure(chains, n);
        d_is_disturbed[n] =
            std::any_of(d_stretches.begin(), d_stretches.end(), [this](const stretch& s) {
                const antenna_levels levels = levels_of(s.sums);
                return !(levels.noise <= same_noise) ||
                       (levels.noise < fallen_noise && levels.snr() > clear_snr);
            });
    }
    return static_cast<int>(
        std::count(d_is_disturbed.begin(), d_is_disturbed.end(), true));
}

//! Brings each run of like power to the given one. It compares so many slots at a time,
//! and they are alike within `ratio`.
double chain_leveller::even_out(int antenna, int slots, double ratio, double power)
{
    const int length = d_copy.block_length();
    const int chains = d_copy.chains();
    const auto for_each_value = [&](int first, int end, auto use) {
        for (int slot = first; slot < end; ++slot) {
            sample* const row = d_copy.block(antenna, slot / length * chains);
            for (int chain = 0; chain < chains; ++chain)
                use(row[chain * length + slot % length]);
        }
    };
    double most = 0;
    for (int first = 0, end = 0; first < d_copy.slots(); first = end) {
        double sum = 0;
        for (; end < d_copy.slots(); end += slots) {
            double energy = 0;
            for_each_value(end, end + slots, [&](sample y) { energy += power_of(y); });
            if (end > first && !are_within(ratio, energy, sum * slots / (end - first)))
                break;
            sum += energy;
        }
        const double mean = sum / chains / (end - first);
        const auto scale =
            static_cast<float>(sum > FLT_MIN ? std::sqrt(power / mean) : 0);
        for_each_value(first, end, [scale](sample& y) { y *= scale; });
        most = std::max(most, mean);
    }
    return most;
}

received_chains& chain_leveller::evened(const received_chains& chains, double power)
{
    constexpr double same_shells =
        12; // their energies differ by up to 8.3, and noise adds
    d_copy.assign(chains);
    d_loudest.reset();
    double loudest = 2 * power;
    for (int n = 0; n < chains.antennas(); ++n) {
        const double most = chains.chains() >= least_stretch
                                ? even_out(n, 1, same_power, power)
                                : even_out(n, chains.block_length(), same_shells, power);
        if (most > loudest && chains.antennas() > 1) {
            loudest = most;
            d_loudest = n;
        }
    }
    return d_copy;
}

received_chains* chain_leveller::without_loudest()
{
    if (!d_loudest)
        return nullptr;
    std::fill_n(d_copy.block(*d_loudest, 0), d_copy.slots() * d_copy.chains(), 0);
    return &d_copy;
}

// Like stretches share an estimate, which leaves the iterative receiver a steady channel.
void chain_leveller::choose_scales()
{
    for (auto first = d_stretches.begin(), end = first; first != d_stretches.end();
         first = end) {
        moments run = end++->sums;
        for (; end != d_stretches.end() &&
               are_within(same_noise, levels_of(end->sums).noise, levels_of(run).noise);
             ++end)
            run = { run.codewords + end->sums.codewords,
                    run.energy + end->sums.energy,
                    run.variance + end->sums.variance };
        const antenna_levels levels = levels_of(run);
        const double scale =
            levels.noise > FLT_MIN
                ? std::sqrt(combining_weight(levels.snr()) / levels.noise)
                : 0;
        std::for_each(
            first, end, [scale](stretch& s) { s.scale = static_cast<float>(scale); });
    }
}

// A block ends one codeword and starts another. It is as clean as the cleaner of the two.
void chain_leveller::apply_scales(int antenna)
{
    auto ended = d_stretches.begin();
    auto started = ended;
    for (int number = 0; number < d_copy.blocks(); ++number) {
        if (number - d_copy.chains() == ended->end)
            ++ended;
        if (number == started->end && started + 1 != d_stretches.end())
            ++started;
        sample* const block = d_copy.block(antenna, number);
        for (int t = 0; t < d_copy.block_length(); ++t)
            block[t] *= std::max(ended->scale, started->scale);
    }
}

received_chains& chain_leveller::levelled()
{
    d_copy.assign(*d_source);
    for (int n = 0; n < d_copy.antennas(); ++n) {
        if (!d_is_disturbed[n])
            continue;
        // A step between the slots of a block would spoil it in every chain. But many
        // chains tell each slot's power.
        if (d_copy.chains() >= least_stretch)
            even_out(n, 1, same_power, 1);
        measure(d_copy, n);
        choose_scales();
        apply_scales(n);
    }
    return d_copy;
}

received_chains& chain_leveller::without_disturbed()
{
    d_copy.assign(*d_source);
    for (int n = 0; n < d_copy.antennas(); ++n)
        if (d_is_disturbed[n])
            std::fill_n(d_copy.block(n, 0), d_copy.slots() * d_copy.chains(), 0);
    return d_copy;
}

} // namespace gr::gpsk
