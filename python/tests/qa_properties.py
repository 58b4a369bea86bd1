# SPDX-License-Identifier: GPL-3.0-or-later
"""Without noise, what is sent arrives, whatever the code and the settings are.

Each case draws its settings from its own seed, which a failure prints.
"""

import itertools
import json
import unittest

import numpy as np
import pmt
from gnuradio import blocks, gpsk, gr

from packets import Inbox, payloads_of, pdu, post, receive, through_channel, transmit
from radios import wait_until
from stress import hammer
from support import (
    FRAME,
    Capture,
    connect_ports,
    finish,
    random_bytes,
    random_indices,
    source,
)

ITEMS_PER_CALL = (1, 2, 3, 7, 64, 1000, 10**8)
KINDS = ("2x2", "4x4", "product", "v4", "dense", "layers")


def pick(rng, *choices):
    return choices[rng.integers(len(choices))]


def layer_list(rng, rings):
    """Layers whose first radii differ well, so that no two points are close."""
    layers = []
    for first in rng.permutation([0.3, 0.5, 0.7, 0.9])[: rng.integers(1, 5)]:
        others = rng.uniform(0.5, 1, rings - 1)
        radii = [first, *others * np.sqrt(1 - first**2) / np.linalg.norm(others)]
        layers.append([[r, int(rng.integers(2, 7)), rng.uniform(-3, 3)] for r in radii])
    return json.dumps(layers)


def two_by_two(rng):
    return pick(
        rng,
        f"o:{rng.integers(2, 40)}",
        f"v1:{2 * rng.integers(2, 16)}",
        f"v2:{2 * rng.integers(2, 16)}",
        f"v3:{rng.integers(1, 10)}",
        f"dense:{rng.integers(2, 13)}",
        layer_list(rng, 2),
    )


def any_code(rng, kind):
    specs = {
        "2x2": two_by_two(rng),
        "4x4": two_by_two(rng) + "@4",
        "product": f"{two_by_two(rng)}+{two_by_two(rng)}",
        "v4": pick(rng, f"v4:{rng.integers(1, 5)}", f"v4-strict:{rng.integers(2, 5)}"),
        "dense": f"dense:{rng.integers(4, 17)}" + pick(rng, "", "@4", "@8"),
        "layers": layer_list(rng, pick(rng, 2, 4)),
    }
    return gpsk.constellation(specs[kind])


def antennas(rng, code):
    tx = int(rng.integers(1, code.block_length() + 1))
    return tx, pick(rng, 1, 1, 2, 2, 3, 4, 5, 9, 17, 64)


def lossless(tx, rx, seed):
    """Fixed gains of magnitude 1, and no noise."""
    return gpsk.fading_channel(tx, rx, np.inf, k_factor=np.inf, seed=seed)


class PropertyTest(unittest.TestCase):
    def for_seeds(self, count, check):
        for seed, kind in zip(range(count), itertools.cycle(KINDS)):
            rng = np.random.default_rng(seed)
            code = any_code(rng, kind)
            with self.subTest(seed=seed, code=code.spec()):
                check(rng, code, seed)

    def test_indices_survive_any_frames_tags_memory_and_buffers(self):
        def check(rng, code, seed):
            tx, rx = antennas(rng, code)
            frame_len = pick(rng, 0, 1, 2, int(rng.integers(3, 200)), 2**31 - 1)
            memory = pick(rng, 0, rng.uniform(0, 0.99))
            sent = rng.integers(code.size(), size=rng.integers(1, 150), dtype=np.int32)
            frames = [(at, FRAME) for at in rng.choice(len(sent), rng.integers(5))]
            marks = [(at, f"mark{k}") for k, at in enumerate(rng.choice(len(sent), 3))]
            graph = gr.top_block()
            encoder = gpsk.encoder(code, tx, frame_len)
            channel = lossless(tx, rx, seed)
            decoder = gpsk.decoder(code, rx, frame_len, memory)
            graph.connect(source(sent, frames + marks), encoder)
            connect_ports(graph, encoder, channel, tx)
            connect_ports(graph, channel, decoder, rx)
            heard = Capture(graph, decoder, np.int32)
            finish(graph, pick(rng, *ITEMS_PER_CALL[rx // 8 > 0:]))
            np.testing.assert_array_equal(heard.data(), sent)
            self.assertEqual([t for t in heard.tags() if t[1] != FRAME], sorted(marks))

        self.for_seeds(60, check)

    def test_bytes_survive_the_differential_and_the_coherent_chain(self):
        def check(rng, code, seed):
            tx, rx = antennas(rng, code)
            coherent = pick(rng, False, True)
            sent = random_bytes(rng.integers(0, 300), seed)
            graph = gr.top_block()
            encoder = gpsk.encoder(code, tx, differential=not coherent)
            channel = lossless(tx, rx, seed)
            if coherent:
                decoder = gpsk.coherent_decoder(code, rx, tx)
            else:
                decoder = gpsk.decoder(code, rx)
            demapper = gpsk.demapper(code)
            graph.connect(source(sent), gpsk.mapper(code), encoder)
            connect_ports(graph, encoder, channel, tx)
            connect_ports(graph, channel, decoder, rx + coherent)
            graph.connect(decoder, demapper)
            heard = Capture(graph, demapper, np.uint8)
            finish(graph, pick(rng, *ITEMS_PER_CALL[rx // 8 > 0:]))
            padding = len(heard.data()) - len(sent)
            self.assertIn(padding, range(4 if code.size() > 256 else 1))
            np.testing.assert_array_equal(heard.data(), np.pad(sent, (0, padding)))

        self.for_seeds(48, check)

    def test_the_signs_of_the_llrs_are_the_bits(self):
        for seed in range(18):
            rng = np.random.default_rng(seed)
            halves = ("o:2", "o:16", "v2:4", "v2:8", f"dense:{rng.integers(2, 11)}")
            endings = ("", "@4", "+" + pick(rng, *halves))
            code = gpsk.constellation(pick(rng, *halves) + endings[seed % 3])
            with self.subTest(seed=seed, code=code.spec()):
                (tx, rx), frame_len = antennas(rng, code), int(rng.integers(9))
                sent = random_bytes(code.group_bits() * rng.integers(1, 9), seed)
                graph = gr.top_block()
                encoder = gpsk.encoder(code, tx, frame_len)
                channel = lossless(tx, rx, seed)
                decoder = gpsk.soft_decoder(code, rx, frame_len)
                graph.connect(source(sent), gpsk.mapper(code), encoder)
                connect_ports(graph, encoder, channel, tx)
                connect_ports(graph, channel, decoder, rx)
                llrs = Capture(graph, decoder, np.float32)
                finish(graph, pick(rng, *ITEMS_PER_CALL))
                np.testing.assert_array_equal(llrs.data() > 0, np.unpackbits(sent))

    def test_packets_survive_any_rate_length_start_and_buffers(self):
        def check(rng, code, seed):
            tx, rx = antennas(rng, code)
            rx, sps = min(rx, 5), int(rng.integers(2, 17))
            sent = payloads_of(*rng.integers(0, 60, rng.integers(1, 4)))
            modem = gpsk.packet_tx(code, tx, sps, pick(rng, "cc", "none"))
            bursts = transmit(modem, sent, pick(rng, *ITEMS_PER_CALL[3:])).streams()
            bursts = np.pad(bursts, ((0, 0), rng.integers(0, 500, 2)))
            inbox = receive(
                gpsk.packet_rx(code, rx, tx, sps),
                through_channel(bursts, rx, noise=0, seed=seed),
                max_items=pick(rng, *ITEMS_PER_CALL[3:]),
            )
            self.assertEqual(inbox.payloads(), sent)

        self.for_seeds(48, check)


class StressTest(unittest.TestCase):
    """Every method of every block is called from other threads while it runs."""

    def test_the_stream_blocks_lose_nothing(self):
        code, count = gpsk.constellation("v2:8"), 400_000
        graph, sent = gr.top_block(), blocks.head(gr.sizeof_int, count)
        encoder, channel = gpsk.encoder(code, frame_len=50), lossless(2, 4, seed=1)
        decoder, soft = gpsk.decoder(code, 4, 50), gpsk.soft_decoder(code, 4, 50)
        demapper = gpsk.demapper(code)
        total, cleared = gpsk.error_rate(code), gpsk.error_rate(code)
        graph.connect(source(random_indices(code, 999), repeat=True), sent, encoder)
        connect_ports(graph, encoder, channel, 2)
        connect_ports(graph, channel, decoder, 4)
        connect_ports(graph, channel, soft, 4)
        graph.connect(decoder, demapper, blocks.null_sink(gr.sizeof_char))
        llrs = Capture(graph, soft, np.float32)
        for meter in (total, cleared):
            graph.connect(sent, (meter, 0))
            graph.connect(decoder, (meter, 1))
        snrs, dopplers = [(60,), (100,)], [(0,), (1e-5,), (1e-3,)]
        with (
            hammer(self, encoder),
            hammer(self, channel, set_snr_db=snrs, set_doppler=dopplers),
            hammer(self, soft, set_snr_db=snrs),
            hammer(self, demapper),
            hammer(self, total, reset=[]),
            hammer(self, cleared),
        ):
            finish(graph, 1000)
        self.assertEqual((total.blocks(), total.block_errors()), (count, 0))
        self.assertEqual(cleared.block_errors(), 0)
        labels = [code.label(int(index)) for index in random_indices(code, 999)]
        bits = np.resize(labels, count)[:, None] >> np.arange(code.group_bits())[::-1] & 1
        self.assertTrue(np.array_equal(llrs.data() > 0, bits.ravel()))

    def test_the_packet_blocks_lose_nothing(self):
        code, sent = gpsk.constellation("v3:3"), payloads_of(*range(100))
        graph, other = gr.top_block(), gpsk.constellation("gray:6")
        tx, rx = gpsk.packet_tx(code), gpsk.packet_rx(code, 2, known_codes=[other])
        timer, monitor = gpsk.burst_timer(2, 1e8), gpsk.radio_monitor()
        channel = lossless(2, 2, seed=1)
        for first, second in itertools.pairwise((tx, timer, channel, rx)):
            connect_ports(graph, first, second, 2)
        graph.connect(channel, monitor)
        inbox = Inbox(graph, rx)
        post(tx, *map(pdu, sent), pmt.PMT_EOF)
        modes = dict(
            set_code=[(code,), (other,)], set_fec=[(fec,) for fec in gpsk.fec_names()]
        )
        with (
            hammer(self, tx, burst_length=[(9,)], codewords=[(b"other", 7)], **modes),
            hammer(self, timer, set_time=[(5.0,)], set_sample_rate=[(1e8,), (2e8,)]),
            hammer(self, monitor),
            hammer(self, rx, set_code=[], set_known_codes=[]),  # each may lose a packet
        ):
            finish(graph)
        self.assertEqual(inbox.payloads(), sent)
        self.assertEqual((tx.packets_sent(), timer.bursts(), rx.packets_ok()), (100,) * 3)

    def test_a_receiver_whose_codes_keep_changing_delivers_what_it_counts(self):
        code, sent = gpsk.constellation("gray:6"), payloads_of(*range(60))
        tx, rx = gpsk.packet_tx(code), gpsk.packet_rx(code, 2, worker_thread=True)
        graph = gr.top_block()
        connect_ports(graph, tx, rx, 2)
        inbox = Inbox(graph, rx)
        graph.start()
        self.addCleanup(graph.wait)
        self.addCleanup(graph.stop)
        with hammer(self, rx, set_code=[(None,), (code,)], set_known_codes=[([code],)]):
            for count, payload in enumerate(sent[:-1], 1):
                post(tx, pdu(payload))
                wait_until(lambda: tx.packets_sent() == count)
        post(tx, pdu(sent[-1]))
        wait_until(lambda: sent[-1] in inbox.payloads())
        got = inbox.payloads()
        self.assertEqual(got, [payload for payload in sent if payload in got])
        self.assertEqual(rx.packets_ok(), len(got))


if __name__ == "__main__":
    unittest.main()
