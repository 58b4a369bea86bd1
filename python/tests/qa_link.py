# SPDX-License-Identifier: GPL-3.0-or-later
"""Encoder, channel and decoders together: error rates, repeatability and bad samples."""

import numpy as np
from gnuradio import blocks, gpsk, gr, gr_unittest
from support import (
    FRAME,
    Capture,
    connect_ports,
    finish,
    random_bytes,
    random_indices,
    reference_error_rates,
    run_block,
    source,
)

DESIGNS = ["v3:5", "v2:8@4", "v4:2"]


def wire_link(graph, indices, code, tx, rx, frame_len=0, coherent=False, **fading):
    """Connects encoder, channel and decoder after `indices`. Returns the last two."""
    encoder = gpsk.encoder(code, tx, frame_len, differential=not coherent)
    channel = gpsk.fading_channel(tx, rx, **fading)
    if coherent:
        decoder = gpsk.coherent_decoder(code, rx, tx)
    else:
        decoder = gpsk.decoder(code, rx, frame_len)
    graph.connect(indices, encoder)
    connect_ports(graph, encoder, channel, tx)
    connect_ports(graph, channel, decoder, rx + coherent)
    return channel, decoder


def matrices(code, indices):
    length = code.block_length()
    return np.array([code.matrix(int(i)) for i in indices]).reshape(-1, length, length)


def differential_stream(code, indices):
    """I, S1, S2 S1 and so on in double precision, with one row for each antenna."""
    states = [np.eye(code.block_length())]
    for matrix in matrices(code, indices):
        states.append(matrix @ states[-1])
    return np.concatenate(states).T.astype(np.complex64)


class ErrorRates(gr_unittest.TestCase):
    def measure(self, row, trials, seed):
        code = gpsk.constellation(row["spec"])
        coherent = row["detection"] == "coherent"
        graph = gr.top_block()
        sent = source(random_indices(code, trials, seed))
        _, decoder = wire_link(
            graph,
            sent,
            code,
            int(row["tx_antennas"]),
            int(row["rx_antennas"]),
            frame_len=0 if coherent else 1,
            coherent=coherent,
            snr_db=float(row["snr_db"]),
            coherence=code.block_length() * (1 if coherent else 2),
            seed=seed,
        )
        rate = gpsk.error_rate(code)
        graph.connect(sent, (rate, 0))
        graph.connect(decoder, (rate, 1))
        finish(graph)
        self.assertEqual(rate.blocks(), trials)
        return rate.bler()

    def test_every_reference_rate_is_met_within_statistical_error(self):
        errors = 1000
        scores = []
        for seed, row in enumerate(reference_error_rates()):
            expected = int(row["errors"]) / int(row["trials"])
            trials = round(errors / expected)
            samples = 1 / (1 / trials + 1 / int(row["trials"]))
            deviation = np.sqrt(expected * (1 - expected) / samples)
            with self.subTest(**row):
                scores.append((self.measure(row, trials, seed) - expected) / deviation)
                self.assertLess(abs(scores[-1]), 4)
        # A bias too small for one row shows in the sum.
        self.assertLess(abs(sum(scores)) / np.sqrt(len(scores)), 4)


class Link(gr_unittest.TestCase):
    def test_a_noise_free_link_is_exact_for_every_antenna_count(self):
        for spec in DESIGNS:
            code = gpsk.constellation(spec)
            sent = random_indices(code, 301)
            for tx in range(1, code.block_length() + 1):
                for coherent, rx in [(False, 1), (True, 3)]:
                    with self.subTest(spec=spec, tx=tx, coherent=coherent):
                        decoded = self.noise_free(code, sent, tx, rx, coherent)
                        np.testing.assert_array_equal(decoded, sent)

    def test_the_largest_link_is_exact(self):
        code = gpsk.constellation("v4:2")
        sent = random_indices(code, 301)
        for coherent in [False, True]:
            decoded = self.noise_free(code, sent, 8, 64, coherent)
            np.testing.assert_array_equal(decoded, sent)

    def noise_free(self, code, sent, tx, rx, coherent):
        graph = gr.top_block()
        _, decoder = wire_link(
            graph, source(sent), code, tx, rx, coherent=coherent, snr_db=np.inf
        )
        decoded = Capture(graph, decoder, np.int32)
        finish(graph)
        return decoded.data()

    def test_a_flowgraph_that_is_run_again_starts_a_new_stream(self):
        data = random_bytes(10)  # ends within a group and within a frame
        for spec in DESIGNS:
            code = gpsk.constellation(spec)
            graph = gr.top_block()
            sent = source(data, [(0, "first")])
            mapper, demapper = gpsk.mapper(code), gpsk.demapper(code)
            _, decoder = wire_link(graph, mapper, code, 2, 1, 50, snr_db=np.inf)
            graph.connect(sent, mapper)
            graph.connect(decoder, demapper)
            received = Capture(graph, demapper, np.uint8)
            for _ in range(3):
                finish(graph)
                np.testing.assert_array_equal(received.data(), data)
                self.assertEqual(received.tags(), [(0, "first"), (0, FRAME)])
                received.sinks[0].reset()
                sent.rewind()

    def outputs(self, code, max_items, link):
        """Everything that a noisy link puts out, as exact values."""
        graph = gr.top_block()
        mapper, demapper = gpsk.mapper(code), gpsk.demapper(code)
        tags = [(offset, f"at {offset}") for offset in range(0, 700, 37)]
        graph.connect(source(random_bytes(701), tags), mapper)
        channel, decoder = wire_link(
            graph, mapper, code, code.block_length(), 2, snr_db=5, **link
        )
        statistic = blocks.vector_sink_c()
        graph.connect((decoder, 1), statistic)
        graph.connect(decoder, demapper)
        samples = Capture(graph, channel, np.complex64, 2)
        received = Capture(graph, demapper, np.uint8)
        finish(graph, max_items)
        self.assertGreaterEqual(len(received.tags()), len(tags))
        return {
            "samples": samples.streams(),
            "sample tags": samples.tags(),
            "statistic": np.array(statistic.data()),
            "bytes": received.data(),
            "byte tags": received.tags(),
        }

    def test_output_is_identical_for_any_buffer_size(self):
        links = [
            {"doppler": 0.003},
            {"frame_len": 7, "coherence": 45},
            {"coherent": True, "doppler": 0.001, "k_factor": 2},
        ]
        for spec in DESIGNS:
            code = gpsk.constellation(spec)
            for link in links:
                whole = self.outputs(code, 10**8, link)
                for max_items in [1, 13, 257]:
                    with self.subTest(spec=spec, max_items=max_items, **link):
                        np.testing.assert_equal(
                            self.outputs(code, max_items, link), whole
                        )


class Encoder(gr_unittest.TestCase):
    def test_it_sends_the_first_columns_of_the_running_product(self):
        for spec in DESIGNS:
            code = gpsk.constellation(spec)
            sent = random_indices(code, 200)
            length = code.block_length()
            for tx in [1, length - 1, length]:
                out = run_block(gpsk.encoder(code, tx), [sent], np.complex64, tx)
                expected = differential_stream(code, sent)[:tx] * np.sqrt(length / tx)
                np.testing.assert_allclose(out.streams(), expected, atol=2e-5)

    def test_the_plain_encoder_sends_each_matrix(self):
        for spec in DESIGNS:
            code = gpsk.constellation(spec)
            sent = random_indices(code, 50)
            encoder = gpsk.encoder(code, differential=False)
            out = run_block(encoder, [sent], np.complex64, code.block_length())
            expected = np.concatenate(matrices(code, sent)).T
            np.testing.assert_allclose(out.streams(), expected, atol=1e-6)


class Decoder(gr_unittest.TestCase):
    def test_the_statistic_is_the_sent_point_at_any_scale(self):
        for spec in DESIGNS:
            code = gpsk.constellation(spec)
            sent = random_indices(code, 100)
            points = np.array([code.point(int(i)) for i in sent]).T
            for scale in [1e-9, 1, 32768j]:
                graph = gr.top_block()
                decoder = gpsk.decoder(code)
                samples = differential_stream(code, sent)[0] * np.complex64(scale)
                graph.connect(source(samples), decoder)
                decoded = Capture(graph, decoder, np.int32)
                sinks = [blocks.vector_sink_c() for _ in points]
                for port, sink in enumerate(sinks, 1):
                    graph.connect((decoder, port), sink)
                finish(graph)
                np.testing.assert_array_equal(decoded.data(), sent)
                np.testing.assert_allclose([s.data() for s in sinks], points, atol=1e-5)

    def test_a_bad_block_costs_at_most_two_codewords(self):
        for spec in DESIGNS:
            code = gpsk.constellation(spec)
            length = code.block_length()
            sent = random_indices(code, 100)
            for bad in [np.nan, np.inf, complex(0, -np.inf), 0, 3e38, 1e-44]:
                with self.subTest(spec=spec, bad=bad):
                    samples = differential_stream(code, sent)[:2].copy()
                    samples[:, :length] = bad  # the reference
                    samples[:, 41 * length:42 * length] = bad
                    out = run_block(gpsk.decoder(code, 2), samples, np.int32).data()
                    self.assert_wrong_only_at(code, out, sent, {0, 40, 41})

    def test_bad_gains_cost_the_coherent_decoder_one_codeword(self):
        code = gpsk.constellation("v3:5")
        sent = random_indices(code, 100)
        samples = np.concatenate(matrices(code, sent))[:, 0].astype(np.complex64)
        for bad in [np.nan, np.inf, 0]:
            gains = np.tile(np.complex64([1, 0]), (len(samples), 1))
            gains[80:82] = bad
            out = run_block(gpsk.coherent_decoder(code), [samples, gains], np.int32)
            self.assert_wrong_only_at(code, out.data(), sent, {40})

    def assert_wrong_only_at(self, code, decoded, sent, places):
        self.assertEqual(len(decoded), len(sent))
        self.assertTrue(np.all((decoded >= 0) & (decoded < code.size())))
        self.assertLessEqual(set(np.flatnonzero(decoded != sent)), places)


if __name__ == "__main__":
    gr_unittest.main()
