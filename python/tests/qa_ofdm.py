# SPDX-License-Identifier: GPL-3.0-or-later
"""The OFDM waveform, against docs/ofdm.md, 802.11a's mask and known channels."""

import functools
import unittest
from pathlib import Path

import numpy as np
from gnuradio import gpsk

from packets import payloads_of, receive, through_channel, transmit
from specified_burst import FECS, ofdm_burst, ofdm_frequencies, ofdm_periods

DATA = Path(__file__).parent / "data"
STORED_PAYLOAD = b"Generalized PSK"
STORED = [
    ("ofdm_alamouti.cf32", "gray:8", 2, "cc3/4", "ofdm"),
    ("ofdm_real4.cf32", "v3:5@4", 1, "cc", "ofdm:32:4"),
]
SAMPLE_RATE = 20e6


def decibels(power):
    return 10 * np.log10(power)


def sent_by(spec, antennas, fec, waveform, payloads):
    tx = gpsk.packet_tx(gpsk.constellation(spec), antennas, fec=fec, waveform=waveform)
    return transmit(tx, payloads).streams()


@functools.cache
def long_burst(spec="gray:12", antennas=2, waveform="ofdm"):
    return sent_by(spec, antennas, "cc1/2", waveform, payloads_of(8192))


def clipping_error_db(spec):
    """The error on the used subcarriers, over their power."""
    code, (payload,) = gpsk.constellation(spec), payloads_of(8192)
    ideal = ofdm_periods(code, payload, 0, 2, "cc1/2", 64).swapaxes(0, 1)
    periods = long_burst(spec).reshape(2, -1, 80)[..., 16:]
    error, signal = np.fft.fft([periods - ideal, ideal])[..., ofdm_frequencies(64)]
    return decibels(np.sum(abs(error) ** 2) / np.sum(abs(signal) ** 2))


def spectrum_dbr(samples):
    """Frequencies in MHz, and the level in 100 kHz over the mean within 8 MHz."""
    length = 300  # a Hann window's bandwidth is 1.5 bins
    segments = np.lib.stride_tricks.sliding_window_view(samples, length, -1)[:, ::67]
    power = np.mean(abs(np.fft.fft(segments * np.hanning(length))) ** 2, axis=(0, 1))
    megahertz = np.fft.fftfreq(length, 1e6 / SAMPLE_RATE)
    return megahertz, decibels(power / power[abs(megahertz) < 8].mean())


class Specification(unittest.TestCase):
    def test_packet_tx_sends_the_specified_samples(self):
        payloads = payloads_of(0, 150)
        for spec, antennas, waveform, size, prefix, fecs in [
            ("v2:8", 2, "ofdm", 64, 16, FECS),
            ("v3:5", 1, "ofdm:32", 32, 8, ["none", "cc2/3"]),
            ("gray:12", 2, "ofdm:32:1", 32, 1, ["cc5/6"]),
            ("dense:7", 2, "ofdm:64:32", 64, 32, ["cc"]),
            ("v3:2@4", 3, "ofdm:128:9", 128, 9, ["cc", "cc3/4"]),
            ("gray:8@4", 4, "ofdm:512", 512, 128, ["cc1/2"]),
            ("v4:2", 5, "ofdm:64:25", 64, 25, ["cc", "cc5/6"]),
            ("o:3+v3:2", 8, "ofdm:32", 32, 8, ["none", "cc3/4"]),
            ("gray:10+dense:7", 7, "ofdm:64", 64, 16, ["cc1/2"]),
            ("[[[0.6,5],[0.8,7,0.1]]]", 2, "ofdm:256", 256, 64, ["cc2/3"]),
            ("o:4", 2, "ofdm:2048:64", 2048, 64, ["cc1/2"]),
        ]:
            code = gpsk.constellation(spec)
            for fec in fecs:
                with self.subTest(spec=spec, waveform=waveform, fec=fec):
                    bursts = [
                        ofdm_burst(code, payload, sequence, antennas, fec, size, prefix)
                        for sequence, payload in enumerate(payloads)
                    ]
                    sent = sent_by(spec, antennas, fec, waveform, payloads)
                    np.testing.assert_allclose(sent, np.hstack(bursts), 0, 1e-5)

    def test_the_stored_bursts_are_reproduced_and_decoded(self):
        for name, spec, antennas, fec, waveform in STORED:
            with self.subTest(name):
                stored = np.fromfile(DATA / name, "<c8").reshape(-1, antennas).T
                sent = sent_by(spec, antennas, fec, waveform, [STORED_PAYLOAD])
                np.testing.assert_allclose(sent, stored, 0, 1e-5)
                inbox = receive(gpsk.packet_rx(waveform=waveform), [stored.sum(axis=0)])
                self.assertEqual(inbox.payloads(), [STORED_PAYLOAD])
                ((meta, _),) = inbox.messages()
                self.assertEqual((meta["code"], meta["fec"]), (spec, fec))

    def test_1500_bytes_of_gray_12_carry_45_megabits_a_second(self):
        sent = sent_by("gray:12", 2, "cc5/6", "ofdm", payloads_of(1500))
        self.assertGreaterEqual(8 * 1500 * SAMPLE_RATE / sent.shape[1], 45e6)


class Levels(unittest.TestCase):
    def test_peaks_stay_within_full_scale_at_the_reported_ratio_to_the_mean(self):
        for spec, antennas, waveform in [
            ("gray:12", 2, "ofdm"),
            ("o:4", 1, "ofdm:32:16"),
            ("gray:12@4", 3, "ofdm:128:4"),
            ("gray:16+gray:12", 8, "ofdm"),
        ]:
            with self.subTest(spec=spec, waveform=waveform):
                power = abs(long_burst(spec, antennas, waveform)) ** 2
                self.assertLessEqual(power.max(), 1)
                tx = gpsk.packet_tx(gpsk.constellation(spec), antennas, waveform=waveform)
                ratio_db = decibels(power.max() / power.mean())
                self.assertAlmostEqual(ratio_db, tx.peak_to_mean_db(), delta=0.3)

    def test_clipping_costs_what_it_costs_a_gaussian_signal(self):
        # Clipped at 7 times its mean power, that has an error of -42.6 dB.
        self.assertLess(clipping_error_db("gray:16"), -41)

    def test_the_spectrum_is_within_the_mask_of_802_11a(self):
        megahertz, level = spectrum_dbr(long_burst())
        edge = abs(megahertz) >= 8.9
        mask = np.interp(abs(megahertz), [9, 11], [0, -20])
        np.testing.assert_array_less(level[edge], mask[edge])


class Metadata(unittest.TestCase):
    def test_the_snrs_and_the_delay_spread_follow_a_channel_of_two_taps(self):
        code, payloads = gpsk.constellation("gray:6"), payloads_of(4000)
        sent = sent_by("gray:6", 2, "cc1/2", "ofdm", payloads)
        noise = gpsk.symbol_energy(code, waveform="ofdm") / 100
        for delay in 1, 6:
            with self.subTest(delay=delay):
                taps = np.r_[0.8, np.zeros(delay - 1), 0.4j]  # not even in frequency
                echoed = np.array([np.convolve(row, taps) for row in sent])
                heard = through_channel(echoed, noise=noise**0.5)
                inbox = receive(gpsk.packet_rx(code, 2, waveform="ofdm"), heard)
                self.assertEqual(inbox.payloads(), payloads)
                ((meta, _),) = inbox.messages()
                snrs = 100 * abs(np.fft.fft(taps, 64)[ofdm_frequencies(64)]) ** 2
                found = meta["subcarrier_snr_db"]
                np.testing.assert_allclose(found, decibels(snrs), 0, 1)
                np.testing.assert_allclose(meta["snr_db"], decibels(snrs.mean()), 0, 0.5)
                # The taps have 0.8 and 0.2 of the power.
                spread = delay * (0.8 * 0.2) ** 0.5
                self.assertAlmostEqual(meta["delay_spread"], spread, delta=0.2 * spread)


class Names(unittest.TestCase):
    def test_a_name_gives_the_size_the_prefix_and_the_subcarriers(self):
        for name, expected in [
            ("ofdm", (64, 16, 52)),
            ("ofdm:2048", (2048, 512, 1664)),
            ("ofdm:32:1", (32, 1, 26)),
        ]:
            info = gpsk.describe_waveform(name)
            self.assertEqual((info.fft_size, info.prefix, info.subcarriers), expected)

    def test_a_bad_name_is_refused_everywhere_and_quoted(self):
        code = gpsk.constellation("o:4")
        names = ["qam", "ofdm64", "ofdm:", "ofdm:x", "ofdm:16", "ofdm:48", "ofdm:4096"]
        names += ["ofdm:-64", "ofdm:64:", "ofdm:64:1", "ofdm:64:33", "ofdm:64:16:2"]
        names += ["ofdm:64.0", "ofdm:4294967360", "single-carrier:4"]
        for name in names:
            for make in [
                gpsk.describe_waveform,
                functools.partial(gpsk.symbol_energy, code),
                functools.partial(gpsk.packet_tx, code),
                gpsk.packet_rx,
            ]:
                with self.subTest(name), self.assertRaisesRegex(ValueError, name):
                    make(waveform=name)


if __name__ == "__main__":
    unittest.main()
