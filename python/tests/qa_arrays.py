# SPDX-License-Identifier: GPL-3.0-or-later
"""The functions of arrays give what the blocks give, and what the definitions say."""

import inspect
import re
import sys
import threading
import time
import unittest

import numpy as np
from gnuradio import gpsk
from numpy.testing import assert_allclose, assert_array_equal

from packets import payloads_of, receive, transmit
from support import random_indices, run_block

SPECS = ["v3:5", "gray:6", "v2:8@4", "v4:1", "o:4+v2:8"]
CODE = gpsk.constellation("gray:6")
WAVEFORMS = ["single-carrier", "ofdm"]
LONG = 70_001  # samples: more than the library hands to a plain class at once


def noise(*shape):
    return np.random.default_rng(2).normal(size=(*shape, 2)) @ [1, 1j]


def blocks_of(samples, code):
    """As [block, slot, antenna]."""
    return samples.T.reshape(-1, code.block_length(), len(samples)).astype(complex)


def fits(code, samples):
    """Re tr(Y' S X), for each pair of blocks X and Y and each codeword S."""
    y = blocks_of(samples, code)
    return np.einsum("btn,cts,bsn->bc", y[1:].conj(), code.matrices(), y[:-1]).real


def heard_from(code, count=300, **settings):
    sent = gpsk.encode(code, random_indices(code, count), **settings)
    return gpsk.fade(sent, 2, 5, doppler=1e-3, seed=3)


class Definitions(unittest.TestCase):
    def test_encoding_is_a_running_product_of_matrices(self):
        for code in map(gpsk.constellation, SPECS):
            with self.subTest(code):
                indices, slots = random_indices(code, 40), code.block_length()
                states = [np.eye(slots)]
                for matrix in code.matrices()[indices]:
                    states.append(matrix @ states[-1])
                sent = gpsk.encode(code, indices)
                assert_allclose(blocks_of(sent, code), states, atol=1e-5)
                plain = gpsk.encode(code, indices, 1, differential=False)
                columns = code.matrices()[indices, :, :1] * np.sqrt(slots)
                assert_allclose(blocks_of(plain, code), columns, atol=1e-5)

    def test_decoding_finds_what_an_exhaustive_search_finds(self):
        for code in map(gpsk.constellation, SPECS):
            with self.subTest(code):
                heard = heard_from(code, 60)
                fit = fits(code, heard)
                chosen = fit[np.arange(60), gpsk.decode(code, heard)]
                assert_allclose(chosen, fit.max(1), atol=1e-4)

    def test_coherent_decoding_finds_the_nearest_codeword(self):
        gains = noise(2, 3)
        sent = gpsk.encode(CODE, random_indices(CODE, 200), differential=False)
        heard = gains.T @ sent + noise(3, 400) / 2
        misfit = blocks_of(heard, CODE)[:, None] - CODE.matrices() @ gains
        nearest = np.linalg.norm(misfit, axis=(2, 3)).argmin(1)
        assert_array_equal(gpsk.coherent_decode(CODE, heard, gains), nearest)

    def test_llrs_are_max_log(self):
        heard, rho = heard_from(CODE), 10**0.5
        fit = fits(CODE, heard) * 2 * rho**2 / (1 + 2 * rho)
        ones = [CODE.labels() >> bit & 1 == 1 for bit in reversed(range(6))]
        expected = np.transpose([fit[:, o].max(1) - fit[:, ~o].max(1) for o in ones])
        assert_allclose(gpsk.soft_decode(CODE, heard, snr_db=5), expected, atol=1e-3)

    def test_fading_is_the_gains_times_the_samples_plus_noise(self):
        sent = noise(2, LONG)
        heard, gains = gpsk.fade(sent, 3, 20, doppler=0.01, return_gains=True)
        added = heard - np.einsum("kmn,mk->nk", gains, sent)
        assert_allclose(np.mean(abs(added) ** 2, axis=1), 0.01, rtol=0.03)

    def test_measured_taps_are_a_convolution(self):
        sent, taps = noise(LONG), [1, 0, 0.5j]
        (heard,) = gpsk.propagate(sent, 1, np.inf, 1e6, taps=taps)
        assert_allclose(heard, np.convolve(sent, taps)[:LONG], atol=1e-5)

    def test_a_clock_offset_stretches_a_tone(self):
        for ppm in -1e4, 1e4:
            tone, speed = np.exp(0.1j * np.arange(LONG)), 1 + ppm / 1e6
            (heard,) = gpsk.propagate(tone, 1, np.inf, 1e6, taps=[1], clock_ppm=ppm)
            self.assertAlmostEqual(len(heard), (LONG - 16) * speed, delta=1)
            stretched = np.exp(0.1j * np.arange(len(heard)) / speed)
            assert_allclose(heard[20:], stretched[20:], atol=1e-2)


class SameAsTheBlocks(unittest.TestCase):
    def assert_same(self, result, block, inputs):
        outputs = len(result) if result.ndim == 2 else 1
        expected = run_block(block, inputs, result.dtype.type, outputs).streams()
        assert_array_equal(np.atleast_2d(result), expected)

    def test_encode(self):
        for spec in SPECS:
            indices = random_indices(gpsk.constellation(spec), 700)
            for settings in (), (1, 7), (2, 300), (0, 0, False):
                with self.subTest(spec=spec, settings=settings):
                    sent = gpsk.encode(spec, indices, *settings)
                    self.assert_same(sent, gpsk.encoder(spec, *settings), [indices])

    def test_decode(self):
        for code in map(gpsk.constellation, SPECS):
            for frame_len, memory in (0, 0), (7, 0), (100, 0.9):
                with self.subTest(code=code, frame_len=frame_len):
                    heard = heard_from(code, frame_len=frame_len)
                    block = gpsk.decoder(code, 2, frame_len, memory)
                    decided = gpsk.decode(code, heard, frame_len, memory)
                    self.assert_same(decided, block, heard)

    def test_soft_decode(self):
        for frame_len, scaling in (0, "natural"), (7, "gr-fec"):
            heard = heard_from(CODE, frame_len=frame_len)
            llrs = gpsk.soft_decode(CODE, heard, frame_len, 3, scaling)
            block = gpsk.soft_decoder(CODE, 2, frame_len, 3, scaling=scaling)
            self.assert_same(llrs.ravel(), block, heard)

    def test_soft_decode_fills_up_a_short_last_group(self):
        code = gpsk.constellation("v3:5")  # 55 bits in 6 codewords, and 18 in 2
        heard = np.complex64(noise(2, 2 * 603))
        llrs = gpsk.soft_decode(code, heard)
        self.assertEqual(llrs.shape, (101, 55))
        self.assert_same(llrs.ravel()[:5518], gpsk.soft_decoder(code, 2), heard)
        assert_array_equal(llrs[-1, 18:], 0)

    def test_fade_and_coherent_decode(self):
        sent = gpsk.encode("v4:1", np.arange(600) % 7, 3, differential=False)
        for settings in (16, 0, 0, 5), (0, 0.01, 2, 2**64 - 1):
            heard, gains = gpsk.fade(sent, 2, 0, *settings, return_gains=True)
            self.assert_same(heard, gpsk.fading_channel(3, 2, 0, *settings), sent)
            decided = gpsk.coherent_decode("v4:1", heard, gains)
            block = gpsk.coherent_decoder("v4:1", 2, 3)
            self.assert_same(decided, block, [*heard, gains])

    def test_propagate(self):
        sent = noise(2, 9000).astype(np.complex64)
        channel = dict(profile="tdl-a", delay_spread=1e-6, doppler_hz=100, seed=4)
        for more in {}, dict(clock_ppm=300, carrier_offset_hz=1e3, phase_noise_hz=10):
            heard = gpsk.propagate(sent, 3, 10, 1e6, **channel, **more)
            block = gpsk.mimo_channel(2, 3, 10, 1e6, **channel, **more)
            self.assert_same(heard, block, sent)

    def test_propagate_has_every_argument_of_its_block(self):
        signature = gpsk.mimo_channel.__init__.__doc__.splitlines()[0]
        self.assertEqual(
            list(inspect.signature(gpsk.propagate).parameters)[1:],
            re.findall(r"(\w+): ", signature)[2:],  # after self and tx_antennas
        )

    def test_packets(self):
        payloads = payloads_of(0, 1, 200)
        for waveform in WAVEFORMS:
            for fec in "cc", "cc3/4":
                with self.subTest(waveform=waveform, fec=fec):
                    settings = dict(sps=3, waveform=waveform)
                    sent = gpsk.encode_packets(CODE, payloads, fec=fec, **settings)
                    block = gpsk.packet_tx(CODE, fec=fec, **settings)
                    assert_array_equal(sent, transmit(block, payloads).streams())
                    self.assert_received_alike(gpsk.fade(sent, 2, 35), payloads, settings)

    def assert_received_alike(self, heard, payloads, settings):
        packets, counts = gpsk.decode_packets(CODE, heard, **settings)
        self.assertEqual([packet.payload for packet in packets], payloads)
        block = gpsk.packet_rx(CODE, 2, **settings)
        messages = receive(block, heard).messages()
        self.assertEqual(repr(counts), repr(block.counts()))
        for packet, (metadata, data) in zip(packets, messages, strict=True):
            expected = {"payload": data.tobytes(), "subcarrier_snr_db": []} | metadata
            for name, value in vars(packet).items():
                assert_array_equal(value, expected[name], name)


class Packets(unittest.TestCase):
    def test_gaps_numbers_and_levels_come_back_through_a_channel(self):
        payloads = payloads_of(2000, 2000, 2000)
        for waveform in WAVEFORMS:
            sent = gpsk.encode_packets(
                CODE, payloads, 1, waveform=waveform, gap=9000, sequence=2**24 - 1
            )
            energy = gpsk.symbol_energy(CODE, 1, waveform=waveform)
            heard = gpsk.propagate(
                sent, 2, 25, 1e6, k_factor=np.inf, symbol_energy=energy
            )
            packets, _ = gpsk.decode_packets(None, heard, 1, waveform=waveform)
            self.assertEqual([each.payload for each in packets], payloads)
            self.assertEqual([each.sequence for each in packets], [2**24 - 1, 0, 1])
            starts = np.arange(3) * sent.shape[1] / 3
            assert_allclose([each.sample_offset for each in packets], starts, atol=4)
            assert_allclose([each.snr_db for each in packets], 25, atol=1.5)
            self.assertRegex(repr(packets[1]), "<Packet 0: 2000 bytes, gray:6, cc, ")

    def test_swapped_i_and_q_is_undone(self):
        payloads = payloads_of(30, 40)
        sent = gpsk.encode_packets(CODE, payloads)
        packets, counts = gpsk.decode_packets(CODE, sent.imag + 1j * sent.real)
        self.assertEqual([each.payload for each in packets], payloads)
        self.assertTrue(counts.swapped_iq)

    def test_a_lost_packet_is_counted(self):
        sent = gpsk.encode_packets(CODE, payloads_of(500, 500), fec="none")
        sent[:, 2000:3000] = noise(2, 1000) / 4
        packets, counts = gpsk.decode_packets(CODE, sent)
        self.assertEqual([each.sequence for each in packets], [1])
        self.assertEqual((counts.crc_failures, counts.packets_ok), (1, 1))

    def test_your_own_code_is_read_once_it_is_known(self):
        own = "[[[0.6, 4], [0.8, 4]]]"
        sent = gpsk.encode_packets(own, b"mine", fec="cc1/2")
        self.assertEqual(gpsk.decode_packets(None, sent).counts.code_mismatches, 1)
        (packet,) = gpsk.decode_packets(None, sent, known_codes=[own]).packets
        self.assertEqual(packet.payload, b"mine")

    def test_any_kind_of_bytes_is_a_payload(self):
        strided = np.frombuffer(b"a.b.", np.uint8)[::2]
        for given in b"ab", bytearray(b"ab"), memoryview(b"ab"), strided, strided[None]:
            sent = gpsk.encode_packets(CODE, given)
            assert_array_equal(sent, gpsk.encode_packets(CODE, iter([b"ab"])))


class Input(unittest.TestCase):
    def test_any_layout_and_type_of_samples_gives_the_same(self):
        heard = heard_from(CODE, 20)
        frozen = heard.copy()
        frozen.flags.writeable = False
        unaligned = np.frombuffer(b"." + heard.tobytes(), np.complex64, offset=1)
        forms = [heard.astype(kind) for kind in (np.complex128, ">c8")]
        forms += [heard.tolist(), list(heard), np.asfortranarray(heard), frozen]
        forms += [np.repeat(heard, 2, axis=1)[:, ::2], heard[::-1].copy()[::-1]]
        for function in (
            lambda x: gpsk.decode(CODE, x),
            lambda x: gpsk.soft_decode(CODE, x),
            lambda x: gpsk.coherent_decode(CODE, x, [[1, 0], [0, 1]]),
            lambda x: gpsk.fade(x, 1, 10),
            lambda x: gpsk.propagate(x, 1, 10, 1e6),
        ):
            for form in *forms, unaligned.reshape(heard.shape):
                assert_array_equal(function(form), function(heard))
            assert_array_equal(function(heard.real), function(heard.real + 0j))
        assert_array_equal(gpsk.decode(CODE, heard[0]), gpsk.decode(CODE, heard[:1]))

    def test_any_kind_of_integers_are_indices(self):
        for form in range(4), np.arange(4, dtype=np.uint64), np.int8([3, 2, 1, 0])[::-1]:
            assert_array_equal(gpsk.decode(CODE, gpsk.encode(CODE, form)), [0, 1, 2, 3])

    def test_nothing_gives_nothing(self):
        nothing = gpsk.encode(CODE, [])
        self.assertEqual(nothing.shape, (2, 0))
        self.assertEqual(gpsk.decode(CODE, nothing).shape, (0,))
        self.assertEqual(gpsk.soft_decode(CODE, np.eye(2)).shape, (0, 6))
        heard, gains = gpsk.fade(nothing, 3, 0, return_gains=True)
        self.assertEqual((heard.shape, gains.shape), ((3, 0), (0, 2, 3)))
        self.assertEqual(gpsk.propagate(nothing, 3, 0, 1, clock_ppm=1).shape, (3, 0))
        self.assertEqual(gpsk.encode_packets(CODE, []).shape, (2, 0))
        self.assertEqual(gpsk.decode_packets(CODE, nothing).packets, [])

    def test_a_mistake_is_named(self):
        x, c = np.ones((2, 100)), CODE
        for words, function, *arguments in [
            (r"indices\[1\] is 64: .* 0 to 63", gpsk.encode, c, [0, 64]),
            (r"indices\[0\] is -1", gpsk.encode, c, [-1]),
            (r"indices\[0\] is 4294967296", gpsk.encode, c, [2**32]),
            (r"indices has the shape \(1, 1\)", gpsk.encode, c, [[0]]),
            ("indices holds float64", gpsk.encode, c, [0.5]),
            ("tx_antennas is 3", gpsk.encode, c, [0], 3),
            ("code is of the type list", gpsk.encode, [0], c),
            ("v2:7", gpsk.encode, "v2:7", [0]),
            (r"shape \(100, 2\).*transpose", gpsk.decode, c, x.T),
            (r"shape \(1, 2, 100\)", gpsk.decode, c, x[None]),
            (r"shape \(0, 100\)", gpsk.decode, c, x[:0]),
            (r"shape \(2, 99\).*blocks of 2", gpsk.decode, c, x[:, 1:]),
            ("samples has rows of different", gpsk.decode, c, [[1, 2], [3]]),
            ("samples holds <U1", gpsk.decode, c, ["1", "2"]),
            ("frame_len is -1", gpsk.decode, c, x, -1),
            ("frame_len is 1.5", gpsk.decode, c, x, 1.5),
            ("memory is 1", gpsk.decode, c, x, 0, 1),
            ("o:1025.*power of two", gpsk.soft_decode, "o:1025", x),
            ('scaling is "fec".*"gr-fec"', gpsk.soft_decode, c, x, 0, 10, "fec"),
            ("scaling is", gpsk.soft_decode, c, x, 0, 10, 0.25),
            ("snr_db is nan", gpsk.soft_decode, c, x, 0, np.nan),
            (r"must be \(100, tx, 2\)", gpsk.coherent_decode, c, x, noise(99, 2, 2)),
            (r"gains has the shape \(3, 2\)", gpsk.coherent_decode, c, x, noise(3, 2)),
            (r"gains has the shape \(2, 1\)", gpsk.coherent_decode, c, x, noise(2, 1)),
            (r"shape \(9, 9\).*1 to 8", gpsk.fade, np.eye(9), 1, 0),
            (r"snr_db is \[0, 5\]: .* a real number", gpsk.fade, x, 1, [0, 5]),
            ("fec is None", gpsk.encode_packets, c, b"", 0, 4, None),
            ("rx_antennas is 0", gpsk.fade, x, 0, 0),
            ("seed is -1", gpsk.fade, x, 1, 0, 0, 0, 0, -1),
            ("sample_rate is 0", gpsk.propagate, x, 1, 0, 0),
            (r"payloads\[1\] has 8193 bytes", gpsk.encode_packets, c, [b"", bytes(8193)]),
            ("payloads is of the type str", gpsk.encode_packets, c, "text"),
            (r"payloads\[0\] is of the type int", gpsk.encode_packets, c, [1, 2]),
            (r"shape \(100, 2\).*transpose", gpsk.decode_packets, c, x.T),
            ("known_codes is one", gpsk.decode_packets, c, x, 0, 4, 0.05, 1, "o:4"),
        ]:
            with self.subTest(words):
                with self.assertRaisesRegex((ValueError, TypeError), words):
                    function(*arguments)

    def test_a_wrong_keyword_of_propagate_is_named(self):
        for words, keywords in [
            ("unexpected keyword argument 'doppler'", dict(doppler=1)),
            ("clock_ppm is '5'", dict(clock_ppm="5")),
            ("profile is None", dict(profile=None)),
            ("seed is -1", dict(seed=-1)),
        ]:
            with self.subTest(words):
                with self.assertRaisesRegex((ValueError, TypeError), words):
                    gpsk.propagate([1], 1, 0, 1e6, **keywords)


class Threads(unittest.TestCase):
    def calls(self):
        indices, heard = random_indices(CODE, 2000), heard_from(CODE, 2000)
        sent = gpsk.encode_packets(CODE, bytes(100))
        return {
            "_encode": lambda: gpsk.encode(CODE, indices),
            "_decode": lambda: gpsk.decode(CODE, heard),
            "_coherent_decode": lambda: gpsk.coherent_decode(CODE, heard, np.eye(2)),
            "_soft_decode": lambda: gpsk.soft_decode(CODE, heard),
            "_fade": lambda: gpsk.fade(heard, 1, 0),
            "_propagate": lambda: gpsk.propagate(heard, 1, 0, 1e6),
            "_encode_packets": lambda: gpsk.encode_packets(CODE, bytes(100)),
            "_decode_packets": lambda: gpsk.decode_packets(CODE, sent),
        }

    def is_seen_running(self, name, call):
        """Whether this thread gets to run while another is inside that C++ function."""
        state = {"inside": False, "seen": False}

        def note(frame, event, function):
            if function is getattr(gpsk.gpsk_python, name):
                state["inside"] = event == "c_call"

        def repeat():
            sys.setprofile(note)
            for _ in range(5000):
                if not state["seen"]:
                    call()

        worker = threading.Thread(target=repeat)
        worker.start()
        while worker.is_alive():
            state["seen"] |= state["inside"]
            time.sleep(1e-4)
        return state["seen"]

    def test_other_threads_run_during_a_call(self):
        self.addCleanup(sys.setswitchinterval, sys.getswitchinterval())
        sys.setswitchinterval(1000)  # so that only a call can let go of the lock
        for name, call in self.calls().items():
            self.assertTrue(self.is_seen_running(name, call), name)

    def test_a_call_leaves_subnormal_numbers_alone(self):
        link = gpsk.packet_link()
        calls = [*self.calls().values(), lambda: gpsk.simulate_packets(CODE, link, 20, 1)]
        for call in calls:
            call()
            self.assertNotEqual((np.float64(sys.float_info.min) / 2).tobytes(), bytes(8))


if __name__ == "__main__":
    unittest.main()
