# SPDX-License-Identifier: GPL-3.0-or-later
"""Captures at another rate or centre, or with I and Q swapped, in the blocks."""

import math

import numpy as np
from gnuradio import gpsk, gr, gr_unittest
from packets import counts_of, payloads_of, receive, through_channel, transmit
from support import Capture, finish, source

RATES = [(2.048e6, 1e6), (2.4e6, 1e6), (math.pi, 1), (0.7, 1), (1, 1), (100.3, 1)]
CODE = gpsk.constellation("v2:8")
PACKETS = 200
EDGE_DB = 5.5  # the SNR at which about half of them arrive


def tuned(block, rows, tags=(), max_items=10**8):
    """The tags go on the last input."""
    graph = gr.top_block()
    for port, row in enumerate(rows):
        own = tags if port == len(rows) - 1 else ()
        graph.connect(source(row.astype(np.complex64), own), (block, port))
    capture = Capture(graph, block, np.complex64, len(rows))
    finish(graph, max_items)
    return capture


def tones(hertz, rate, length):
    return np.exp(2j * np.pi * np.outer(hertz, np.arange(length)) / rate)


def packets_at_the_edge(ratio, packets=PACKETS, **options):
    """Those that arrive directly, with 0.1 dB more noise, and from a wider capture."""
    tx = gpsk.packet_tx(CODE, **options)
    sent = np.sum(transmit(tx, payloads_of(*[64] * packets)).streams(), axis=0)
    sent = np.pad(sent, (0, -len(sent) % 8000))
    rng, wide = np.random.default_rng(1), round(len(sent) * ratio)
    level = np.sqrt(tx.symbol_energy() / 10 ** (EDGE_DB / 10) / 2)
    noise = level * rng.normal(size=(len(sent), 2)) @ [1, 1j]
    # The capture has the very same signal and noise in their band, and more noise beside.
    spectrum = level * np.sqrt(len(sent)) * rng.normal(size=(wide, 2)) @ [1, 1j]
    spectrum[:len(sent)] = np.fft.fftshift(np.fft.fft(sent + noise))
    shift = wide // 5
    capture = np.fft.ifft(np.roll(spectrum, shift - len(sent) // 2))
    block = gpsk.tuner(1, wide, len(sent), shift)
    through = np.array(tuned(block, capture[None]).streams()[0])
    return [
        len(receive(gpsk.packet_rx(CODE, **options), row[None]).payloads())
        for row in (sent + noise, sent + noise * 10 ** (0.1 / 20), through)
    ]


class Tuner(gr_unittest.TestCase):
    def test_a_tone_comes_out_at_its_new_frequency_with_no_delay(self):
        for rate, signal_rate in RATES:
            with self.subTest(rate=rate):
                hertz = np.array([-0.42, 0.1, 0.42]) * min(rate, signal_rate)
                offset, length = -0.07 * rate, int(1500 * max(rate / signal_rate, 8)) + 7
                block = gpsk.tuner(3, rate, signal_rate, offset)
                out = tuned(block, tones(hertz + offset, rate, length)).streams()
                self.assertEqual(len(out[0]), math.ceil(length * signal_rate / rate))
                error = (out - tones(hertz, signal_rate, len(out[0])))[:, 30:-30]
                self.assertLess(np.mean(np.abs(error) ** 2, axis=1).max(), 1e-6)

    def test_what_would_alias_into_the_band_is_70_db_down(self):
        rows = tones([0.58, -0.6, 0.9, 1.19], 2.4, 9000)
        out = np.array(tuned(gpsk.tuner(4, 2.4, 1), rows).streams())[:, 30:-30]
        self.assertLess(np.mean(np.abs(out) ** 2, axis=1).max(), 1e-7)

    def test_the_cuts_of_the_stream_and_an_earlier_run_change_nothing(self):
        rows = np.random.default_rng(1).normal(size=(1, 10000)) + 0j
        for rate in (0.3, 2.048):
            block = gpsk.tuner(1, rate, 1, 0.1)
            whole, cut = (tuned(block, rows, (), n).streams() for n in (10**8, 37))
            np.testing.assert_allclose(whole, cut, atol=2e-3)

    def test_a_tag_reaches_every_output_at_its_instant(self):
        tags = [(0, "rx_time"), (1201, "rx_time"), (9000, "other")]
        capture = tuned(gpsk.tuner(2, 2.4, 1), np.ones((2, 9600)), tags, 100)
        for sink in capture.sinks:
            found = [(each.offset, str(each.key)) for each in sink.tags()]
            self.assertEqual(found, [(0, "rx_time"), (501, "rx_time"), (3750, "other")])

    def test_it_costs_under_a_tenth_of_a_decibel(self):
        for options in ({"sps": 2}, {"waveform": "ofdm"}):
            with self.subTest(**options):
                direct, worse, through = packets_at_the_edge(2.048, **options)
                self.assertTrue(0.2 * PACKETS < worse < direct < 0.8 * PACKETS)
                self.assertGreater(through, worse)

    def test_a_bad_argument_is_named(self):
        good = {"antennas": 1, "sample_rate": 2, "signal_rate": 1}
        bad = {"antennas": 0, "sample_rate": 0, "signal_rate": 900, "signal_offset": 3}
        for name, value in bad.items():
            with self.assertRaisesRegex(ValueError, f"{name} is {value}"):
                gpsk.tuner(**good | {name: value})


class SwappedIq(gr_unittest.TestCase):
    def heard(self, payloads, code=CODE, lead=40_000, noise=0.02, **options):
        sent = transmit(gpsk.packet_tx(code, **options), payloads).streams()
        heard = through_channel(np.pad(sent, ((0, 0), (lead, 0))), noise=noise)
        return heard * tones([0.002], 1, heard.shape[1])

    def test_it_gives_the_packets_and_reports_of_the_straight_samples(self):
        payloads = payloads_of(300, 20, 900)
        for spec, options in [
            ("v2:8", {}),
            ("gray:8", {"sps": 2}),
            ("v2:8", {"sps": 16}),
            ("v2:8", {"waveform": "ofdm"}),
            ("o:4+o:4", {"waveform": "ofdm:32:16"}),
            ("v2:8", {"waveform": "ofdm:256"}),
        ]:
            with self.subTest(spec, **options):
                code = gpsk.constellation(spec)
                heard, reports = self.heard(payloads, code, **options), []
                for swapped, rows in enumerate([heard, heard.imag + 1j * heard.real]):
                    rx = gpsk.packet_rx(code, 2, **options)
                    inbox = receive(rx, rows, max_items=1000 if options else 10**8)
                    self.assertEqual(inbox.payloads(), payloads)
                    self.assertEqual(counts_of(rx), {"detections": 3, "packets_ok": 3})
                    self.assertEqual(rx.counts().swapped_iq, swapped)
                    reports.append([metadata for metadata, _ in inbox.messages()])
                for straight, mirrored in zip(*reports):
                    for key, delta in (("sample_offset", 1), ("carrier_offset", 1e-4)):
                        self.assertAlmostEqual(straight[key], mirrored[key], delta=delta)

    def test_one_short_packet_between_a_gap_and_the_end_is_read(self):
        payloads = payloads_of(1)
        for waveform in ("single-carrier", "ofdm"):
            heard = self.heard(payloads, waveform=waveform).conj()
            rx = gpsk.packet_rx(None, 2, waveform=waveform)
            inbox = receive(rx, heard, {0: [(39_000, "rx_time")]})
            self.assertEqual(inbox.payloads(), payloads)
            offset = inbox.messages()[0][0]["sample_offset"]
            self.assertAlmostEqual(offset, 40_000, delta=2)

    def test_a_swapped_preamble_alone_does_not_turn_a_straight_stream(self):
        payloads = payloads_of(100, 200)
        heard = self.heard(payloads)
        rx = gpsk.packet_rx(CODE, 2)
        inbox = receive(rx, np.hstack([heard[:, :40_700].conj(), heard]))
        self.assertEqual(inbox.payloads(), payloads)
        self.assertFalse(rx.counts().swapped_iq)

    def test_a_packet_that_fails_both_ways_is_reported_once(self):
        heard = self.heard(payloads_of(900))
        heard[:, 44_000:48_000] = heard[:, 48_000:52_000]
        rx = gpsk.packet_rx(CODE, 2)
        inbox = receive(rx, heard, ports=["decisions"])
        self.assertEqual(counts_of(rx), {"detections": 1, "crc_failures": 1})
        self.assertEqual(len(inbox.messages("decisions")), 1)
        self.assertFalse(rx.counts().swapped_iq)

    def test_good_headers_show_it_even_if_no_packet_is_read(self):
        rx = gpsk.packet_rx(gpsk.constellation("o:4"), 2, waveform="ofdm")
        receive(rx, self.heard(payloads_of(100, 200), waveform="ofdm").conj())
        self.assertEqual(counts_of(rx), {"detections": 2, "code_mismatches": 2})
        self.assertTrue(rx.counts().swapped_iq)


if __name__ == "__main__":
    gr_unittest.main()
