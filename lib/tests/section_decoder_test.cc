// SPDX-License-Identifier: GPL-3.0-or-later
// Sections at the symbol level, with no waveform between the two ends.

#include "packet/rx/section_decoder.h"

#include "fec/encoder.h"
#include "spacetime/encode/stream_encoder.h"
#include "tests/fixtures.h"
#include "tests/oracle.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <functional>
#include <future>
#include <memory>
#include <random>
#include <string>
#include <tuple>
#include <vector>

namespace gr::gpsk {
namespace {

//! Random bytes on one chain, which two antennas hear in noise of unit power.
struct heard_section {
    heard_section(const std::shared_ptr<const code>& c,
                  const char* fec,
                  int byte_count,
                  double snr_db,
                  std::mt19937& random)
        : part{ &fec_named(fec), byte_count, 0 }, chains(2, 1)
    {
        const auto values = oracle::indices(256, byte_count, random);
        sent.assign(values.begin(), values.end());
        bytes scrambled = sent;
        scramble(part, scrambled.data());
        std::vector<int32_t> indices;
        map_bits(fec_encoder(byte_count).encode(scrambled.data(), byte_count, *part.fec),
                 grouping(c),
                 indices);
        const auto codewords = static_cast<int>(indices.size());
        const int slots = slots_for(codewords, 1, 2);
        streams clean(2, slots);
        stream_encoder encoder(c, 2);
        encoder.reference(clean.data(), 0);
        encoder.differential(indices.data(), codewords, clean.data(), 2);
        streams heard = oracle::noise(2, slots, 1, random);
        const auto gain = static_cast<float>(std::sqrt(2 * std::pow(10, snr_db / 10)));
        for (int n = 0; n < 2; ++n)
            for (int i = 0; i < slots; ++i)
                heard[n][i] += gain * clean[n][i];
        chains.start(c->shape);
        chains.append(heard, slots);
    }

    //! Whether it came right, in how many rounds, and the last bytes that were tried.
    std::tuple<bool, int, bytes> decode(section_decoder& decoder,
                                        const chain_demapper& demapper,
                                        int most_rounds) const
    {
        bytes data(sent.size());
        const std::function<bool()> is_right = [&] { return data == sent; };
        const std::function<bool(int)> may_go_on = [=](int done) {
            return done < most_rounds;
        };
        const section_decoder::task job{
            part, demapper, data.data(), is_right, may_go_on
        };
        received_chains own = chains;
        const bool is_good =
            decoder.try_plain(job, own) || decoder.try_feedback(job, own);
        return { is_good, decoder.rounds(), data };
    }

    section part;
    bytes sent;
    received_chains chains;
};

TEST(section_decoder, gives_the_same_result_after_any_sections_and_beside_other_threads)
{
    std::mt19937 random(70);
    std::vector<std::unique_ptr<const chain_demapper>> demappers;
    std::vector<heard_section> sections;
    for (const auto& [spec, fec, byte_count, snr_db] :
         { std::tuple("gray:12", "cc5/6", 700, 17.3),
           { "gray:8", "cc3/4", 90, 7.5 },
           { "dense:11", "cc1/2", 60, 9.0 },
           { "v3:5", "cc", 50, 15.0 },
           { "gray:16", "cc3/4", 300, 20.0 } }) {
        const auto c = constellation::make(spec)->definition();
        demappers.push_back(std::make_unique<chain_demapper>(c, 2));
        sections.emplace_back(c, fec, byte_count, snr_db, random);
    }
    using results = std::vector<std::tuple<bool, int, bytes>>;
    const auto decode_all = [&](size_t stride) {
        section_decoder decoder(2, 1);
        results found(sections.size());
        for (size_t k = 0; k < 2 * sections.size(); ++k) {
            const size_t i = k * stride % sections.size();
            found[i] = sections[i].decode(decoder, *demappers[i], 20);
        }
        return found;
    };
    auto forward = std::async(std::launch::async, decode_all, 1);
    auto skipping = std::async(std::launch::async, decode_all, 3);
    results alone;
    for (size_t i = 0; i < sections.size(); ++i) {
        section_decoder fresh(2, 1);
        alone.push_back(sections[i].decode(fresh, *demappers[i], 20));
        EXPECT_GT(std::get<1>(alone.back()), 0) << i;
    }
    EXPECT_TRUE(std::get<0>(alone[0]));
    EXPECT_EQ(forward.get(), alone);
    EXPECT_EQ(skipping.get(), alone);
}

TEST(section_decoder, mends_more_by_a_groups_llrs_than_by_its_hard_decisions)
{
    std::mt19937 random(71);
    const auto c = constellation::make("v3:5")->definition();
    const chain_demapper demapper(c, 2);
    section_decoder decoder(2, 1);
    fec_decoder viterbi;
    int by_llrs = 0;
    int by_decisions = 0;
    for (int i = 0; i < 100; ++i) {
        heard_section heard(c, "cc", 100, 17.5, random);
        by_llrs += std::get<0>(heard.decode(decoder, demapper, 0)) ? 1 : 0;
        const int codewords = heard.part.codewords(demapper.groups());
        std::vector<int32_t> indices(codewords);
        std::vector<float> llrs(heard.part.sent_bits() + grouping::max_length);
        bytes data(heard.sent.size());
        demapper.decide(heard.chains, codewords, indices.data());
        demapper.spread(indices.data(), codewords, llrs.data());
        viterbi.decode(llrs.data(), 100, *heard.part.fec, data.data());
        scramble(heard.part, data.data());
        by_decisions += data == heard.sent ? 1 : 0;
    }
    EXPECT_GT(by_llrs, by_decisions + 15) << by_decisions;
}

// A gain that fell makes every LLR small, so they seem to hold less than the code's rate.
TEST(section_decoder,
     still_tries_the_viterbi_decoder_on_weak_llrs_when_it_may_not_iterate)
{
    std::mt19937 random(72);
    const auto c = constellation::make("gray:8")->definition();
    heard_section heard(c, "cc3/4", 400, 18, random);
    for (int n = 0; n < 2; ++n)
        std::for_each(heard.chains.block(n, 0),
                      heard.chains.block(n, 0) + heard.chains.slots(),
                      [](sample& y) { y *= 0.2F; });
    section_decoder decoder(2, 1);
    EXPECT_EQ(heard.decode(decoder, chain_demapper(c, 2), 0),
              std::tuple(true, 0, heard.sent));
}

} // namespace
} // namespace gr::gpsk
