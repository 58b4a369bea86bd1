// SPDX-License-Identifier: GPL-3.0-or-later
// What a header can name, and what the error correction then gains.

#include "code/spec.h"
#include "code/subset.h"
#include "packet/format/code_id.h"
#include "tests/air.h"
#include "tests/fixtures.h"
#include <algorithm>
#include <cmath>
#include <complex>
#include <cstdint>
#include <fmt/format.h>
#include <gnuradio/gpsk/packet_simulation.h>
#include <map>
#include <string>
#include <tuple>
#include <utility>
#include <vector>

namespace gr::gpsk {
namespace {

//! Calls visit() with every built-in code of one factor that format 2 takes, on the 2x2
//! or the 8x8 design.
template <typename Visit>
void for_each_single_code(Visit visit)
{
    for (const auto& [family, least, step] : { std::tuple("o", 2, 1),
                                               { "v1", 4, 2 },
                                               { "v2", 4, 2 },
                                               { "v3", 1, 1 },
                                               { "v4", 1, 1 },
                                               { "v4-strict", 2, 1 } })
        for (int n = least;; n += step) {
            const code c = parse_spec(fmt::format("{}:{}", family, n));
            if (c.size() > format::max_labelled_size)
                break;
            visit(c);
        }
    for (int bits = 4; bits <= 16; ++bits)
        for (const char* spec : { "gray:{}", "dense:{}", "dense:{}@8" })
            visit(parse_spec(fmt::format(fmt::runtime(spec), bits)));
}

TEST(code_ids, name_each_built_in_code_outright_in_format_2_and_among_others_in_format_1)
{
    const auto check = [](const code& c) {
        ASSERT_THAT(specs_with_id(id_of(c, 2), 2, c.shape), testing::ElementsAre(c.name));
    };
    for_each_single_code(check);
    for (const char* spec : { "gray:9@4",
                              "o:128+v1:128",
                              "v3:1+gray:16",
                              "v2:8+dense:13",
                              "dense:8+v2:8",
                              "v4:2" }) {
        const code c = parse_spec(spec);
        check(c);
        EXPECT_THAT(specs_with_id(id_of(c, 1), 1, c.shape), testing::Contains(c.name));
    }
    for (const char* spec : { "o:513", "v3:60", "o:129+o:2" })
        EXPECT_THAT([&] { id_of(parse_spec(spec), 2); }, is_refused_with("too large"))
            << spec;
}

TEST(code_ids, of_format_1_stand_for_just_the_specs_that_have_that_checksum)
{
    for (const design shape : all_designs) {
        std::map<int, std::vector<std::string>> wanted{ { 0, {} },
                                                        { 0x1234, {} },
                                                        { 0xfff1, {} } };
        for (int id = 0; id < (shape == design::real8 ? 1 << 20 : 1 << 16); ++id)
            for (const std::string& spec : specs_with_id(id, 2, shape))
                if (const int sum = crc16(spec.data(), spec.size());
                    sum % 5000 == 7 || wanted.count(sum) > 0)
                    wanted[sum].push_back(spec);
        for (const auto& [id, specs] : wanted)
            EXPECT_EQ(specs_with_id(id, 1, shape), specs) << id;
    }
}

// Any libm is within 1e-15 of a coordinate, which is 1e-12 of a step.
TEST(labelled_subsets, do_not_depend_on_rounding)
{
    double margin = 1;
    for_each_single_code([&](const code& c) {
        if (is_power_of_two(c.size()))
            return;
        for (const layer& rings : c.factors[0].points.layers())
            for (const ring& r : rings)
                for (int k = 0; k < r.order; ++k) {
                    const std::complex<double> z =
                        std::polar(1024 * r.radius, two_pi * k / r.order + r.offset);
                    for (const double x : { z.real(), z.imag() })
                        margin =
                            std::min(margin, std::abs(std::remainder(x + 0.381966, 1)));
                }
    });
    EXPECT_GT(margin, 1e-9);
}

TEST(labelled_subsets, send_each_label_as_a_codeword_of_its_own)
{
    for (const auto& [spec, labels] : { std::pair("o:3", 8),
                                        { "v3:10", 4096 },
                                        { "v1:44", 2048 },
                                        { "v4:3", 1024 },
                                        { "o:3+v3:3", 512 },
                                        { "gray:11", 2048 } }) {
        const auto c = labelled_subset(constellation::make(spec)->definition());
        ASSERT_EQ(c->label_count(), labels);
        for (int label = 0; label < labels; ++label)
            ASSERT_EQ(c->label(c->index_of_label(label)), label) << spec;
    }
}

TEST(following_receiver, counts_a_damaged_packet_whose_id_collides_as_a_crc_failure)
{
    air link("v2:8+dense:13", 8, { 2 });
    link.add_noise(0);
    const packet_counts counts = link.receive(5000, receiver_settings{ {}, true }).counts;
    EXPECT_EQ(counts.crc_failures, 7U); // the last still waits for a longer code
    EXPECT_EQ(counts.interruptions, 0U);
}

TEST(following_receiver, reads_a_lone_short_burst_though_it_also_knows_a_longer_design)
{
    air link("gray:8", 1, { 2 }, 0, "cc3/4");
    link.add_noise(30);
    const auto known = [](const char* spec) {
        return constellation::make(spec)->definition();
    };
    EXPECT_EQ(link.receive(5000, receiver_settings{ { known("v4:1"), known("gray:8") } })
                  .delivered,
              air::first(1));
}

TEST(iterative_receiver, reads_every_design_at_every_rate)
{
    for (const char* spec :
         { "gray:4", "gray:16", "v3:10", "v1:6@4", "v4:3", "dense:13@8", "o:3+gray:7" })
        for (const char* fec : { "cc1/2", "cc2/3", "cc3/4", "cc5/6" }) {
            air link(spec, 2, { 2 }, 33, fec);
            link.add_noise(30);
            const air::outcome result = link.receive();
            ASSERT_EQ(result.delivered, air::first(2)) << spec << ", " << fec;
            EXPECT_EQ(result.packets[0].rounds, 0);
        }
}

TEST(iterative_receiver, gives_up_early_on_hopeless_packets)
{
    for (const auto& [snr_db, most_rounds] : { std::pair(2, 3), { 5, 3 }, { 7, 5 } }) {
        air link("gray:8", 10, { 2 }, 256, "cc3/4");
        link.add_noise(snr_db);
        const air::outcome result = link.receive();
        ASSERT_EQ(result.counts.crc_failures, 10U);
        int rounds = 0;
        for (const received_packet& packet : result.packets)
            rounds += packet.rounds;
        EXPECT_LE(rounds, 10 * most_rounds) << snr_db;
    }
}

packet_link coded_link(const char* fec, double k_factor = HUGE_VAL)
{
    packet_link link;
    link.rx_antennas = 2;
    link.k_factor = k_factor;
    link.fec = fec;
    return link;
}

uint64_t
delivered_of(int packets, const char* spec, const packet_link& link, double snr_db)
{
    return simulate_packets(constellation::make(spec), link, snr_db, packets).packets_ok;
}

// The gray codes' SNRs are what a NumPy model needs with ideal synchronisation. v3:10 is
// held to 3 dB below what that model needs for Alamouti PSK at its rate.
TEST(iterative_receiver, loses_under_a_tenth_of_the_packets_at_the_design_snr)
{
    for (const auto& [spec, fec, snr_db] : { std::tuple("gray:6", "cc2/3", 5.2),
                                             { "gray:8", "cc3/4", 9.6 },
                                             { "gray:12", "cc2/3", 13.5 },
                                             { "gray:12", "cc5/6", 17.8 },
                                             { "gray:16", "cc3/4", 22.2 },
                                             { "v3:10", "cc5/6", 20.0 } })
        EXPECT_GT(delivered_of(40, spec, coded_link(fec), snr_db), 36U)
            << spec << ", " << fec;
}

TEST(iterative_receiver, needs_no_more_snr_for_the_longest_payload)
{
    packet_link link = coded_link("cc3/4");
    link.payload_bytes = format::max_payload_bytes;
    EXPECT_EQ(delivered_of(4, "gray:8", link, 9.3), 4U);
}

TEST(iterative_receiver, is_never_worse_than_one_pass_in_fast_fading)
{
    for (const auto& [doppler, snr_db, least_gain] :
         { std::tuple(0.003, 12.5, 15U), { 0.01, 13.5, 10U }, { 0.015, 14.0, 0U } }) {
        packet_link link = coded_link("cc3/4", 0);
        link.doppler = doppler;
        const uint64_t iterated = delivered_of(50, "gray:8", link, snr_db);
        link.max_rounds = 0;
        const uint64_t once = delivered_of(50, "gray:8", link, snr_db);
        EXPECT_LT(once, 50U) << doppler;
        EXPECT_GE(iterated, once + least_gain) << doppler;
    }
}

} // namespace
} // namespace gr::gpsk
