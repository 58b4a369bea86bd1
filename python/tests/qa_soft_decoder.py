# SPDX-License-Identifier: GPL-3.0-or-later
"""soft_decoder in flowgraphs: its scale, bit order, frames and tags, and gr-fec."""

import unittest

import numpy as np
from gnuradio import blocks, fec, gpsk, gr

from packets import through_channel
from support import FRAME, Capture, finish, random_bytes, run_block, source

CODE = gpsk.constellation("v2:8")
DATA = random_bytes(150)


def heard_from(data, code=CODE, noise=0.01, frame_len=0):
    indices = run_block(gpsk.mapper(code), [data], np.int32).data()
    encoder = gpsk.encoder(code, frame_len=frame_len)
    sent = run_block(encoder, [indices], np.complex64, code.block_length()).streams()
    return through_channel(sent, 2, noise)


def llrs_of(heard, code=CODE, max_items=10**8, **settings):
    decoder = gpsk.soft_decoder(code, 2, **settings)
    return run_block(decoder, heard, np.float32, max_items=max_items).data()


class SoftDecoder(unittest.TestCase):
    def test_the_signs_are_the_bits_that_the_mapper_took(self):
        for spec in ("o:2", "v1:4", "v2:8@4", "v4:1", "o:4+v2:8"):
            for frame_len in (0, 7):
                with self.subTest(spec=spec, frame_len=frame_len):
                    code = gpsk.constellation(spec)
                    heard = heard_from(DATA, code, frame_len=frame_len)
                    llrs = llrs_of(heard, code, frame_len=frame_len)
                    np.testing.assert_array_equal(np.packbits(llrs > 0), DATA)

    def test_the_values_are_max_log_at_the_given_snr(self):
        heard, rho = heard_from(DATA, noise=0.5), 10**0.6
        received = heard.T.reshape(-1, 2, 2)
        matrices = [np.reshape(CODE.matrix(CODE.index_of_label(n)), (2, 2))
                    for n in range(64)]
        fit = np.einsum("btn,cts,bsn->bc", received[1:].conj(), matrices, received[:-1])
        fit = fit.real * 2 * rho**2 / (1 + 2 * rho)
        ones = [np.arange(64) >> bit & 1 == 1 for bit in reversed(range(6))]
        expected = np.ravel([fit[:, o].max(1) - fit[:, ~o].max(1) for o in ones], "F")
        np.testing.assert_allclose(llrs_of(heard, snr_db=6), expected, atol=1e-3)

        decoder = gpsk.soft_decoder(CODE, 2)
        decoder.set_snr_db(6)
        self.assertEqual(decoder.snr_db(), 6)
        for _ in range(2):  # a second run takes a new reference
            llrs = run_block(decoder, heard, np.float32).data()
            np.testing.assert_allclose(llrs, expected, atol=1e-3)

    def test_the_output_does_not_depend_on_the_buffer_size(self):
        heard = heard_from(DATA, noise=0.5)
        for max_items in (1, 7, 100):
            with self.subTest(max_items):
                llrs = llrs_of(heard, max_items=max_items)
                np.testing.assert_array_equal(llrs, llrs_of(heard))

    def test_a_frame_tag_realigns_it_and_tags_go_on_a_first_llr(self):
        heard = np.pad(heard_from(DATA), ((0, 0), (1, 0)))
        tags = {1: [(1, FRAME), (1 + 2 * 6 + 1, "mark")]}
        capture = run_block(gpsk.soft_decoder(CODE, 2), heard, np.float32, tags=tags)
        np.testing.assert_array_equal(np.packbits(capture.data() > 0), DATA)
        self.assertEqual(capture.tags(), [(0, FRAME), (5 * 6, "mark")])

    def test_a_nan_erases_two_codewords(self):
        heard = heard_from(DATA)
        expected = llrs_of(heard).reshape(-1, 6)
        heard[0, 2 * 10] = np.nan
        expected[9:11] = 0
        np.testing.assert_array_equal(llrs_of(heard), expected.ravel())

    def test_wrong_arguments_are_refused(self):
        with self.assertRaisesRegex(ValueError, "o:1025"):
            gpsk.soft_decoder(gpsk.constellation("o:1025"))
        wrong = dict(rx_antennas=0, frame_len=-1, snr_db=np.nan, scaling="ldpc")
        for name, value in wrong.items():
            with self.assertRaisesRegex(ValueError, name):
                gpsk.soft_decoder(CODE, **{name: value})
        self.assertRaisesRegex(ValueError, "snr", gpsk.soft_decoder(CODE).set_snr_db, 101)

    def test_the_convolutional_decoder_of_gr_fec_corrects_its_errors(self):
        code, bits = gpsk.constellation("o:4"), np.unpackbits(random_bytes(1000))
        settings = (len(bits), 7, 2, [109, 79])
        encoder = fec.encoder(fec.cc_encoder_make(*settings, 0, fec.CC_TAILBITING), 1, 1)
        coded = run_block(encoder, [bits], np.uint8).data()
        heard = heard_from(np.packbits(coded), code, noise=10 ** (-6 / 20))

        graph, soft = gr.top_block(), gpsk.soft_decoder(code, 2, snr_db=6)
        viterbi = fec.extended_decoder(
            fec.cc_decoder.make(*settings, 0, -1, fec.CC_TAILBITING), threading=None
        )
        for port in range(2):
            graph.connect(source(heard[port]), (soft, port))
        graph.connect(soft, viterbi)
        llrs, out = Capture(graph, soft, np.float32), Capture(graph, viterbi, np.uint8)
        finish(graph)
        self.assertGreater(np.sum((llrs.data() > 0) != coded), 100)
        np.testing.assert_array_equal(out.data(), bits)


class OtherSizes(unittest.TestCase):
    def test_the_signs_are_the_bits_down_to_the_short_last_group(self):
        for spec in "v3:4", "o:3", "v3:5@4", "v4:3", "o:3+v2:8":
            code = gpsk.constellation(spec)
            for size, max_items in (1, 10**8), (149, 1), (150, 10**8):
                with self.subTest(spec=spec, size=size):
                    heard = heard_from(DATA[:size], code, frame_len=7)
                    llrs = llrs_of(heard, code, max_items, frame_len=7)
                    self.assertLess(len(llrs), 8 * size + np.log2(code.size()))
                    signs = np.packbits(llrs[:8 * size] > 0)
                    np.testing.assert_array_equal(signs, DATA[:size])

    def test_the_values_are_the_least_loss_from_changing_one_codeword(self):
        code, rho = gpsk.constellation("v3:4"), 10
        size, length, bits = code.size(), code.group_length(), code.group_bits()
        heard = heard_from(DATA[:bits], code, noise=0.2)  # eight groups
        received = heard.T.reshape(-1, 2, 2)
        matrices = np.reshape([code.matrix(n) for n in range(size)], (-1, 2, 2))
        fit = np.einsum("btn,cts,bsn->bc", received[1:].conj(), matrices, received[:-1])
        expected = []
        for group in fit.real.reshape(8, length, size) * 2 * rho**2 / (1 + 2 * rho):
            best = np.full((bits, 2), -np.inf)
            for i, digit in np.ndindex(length, size):
                digits = group.argmax(1)
                digits[i] = digit
                value = sum(int(d) * size**k for k, d in enumerate(digits[::-1]))
                at = np.arange(bits), [value >> k & 1 for k in reversed(range(bits))]
                best[at] = np.maximum(best[at], group[np.arange(length), digits].sum())
            expected += list(best[:, 1] - best[:, 0])
        np.testing.assert_allclose(llrs_of(heard, code), expected, atol=1e-3)

    def test_a_nan_erases_its_group_and_a_tag_goes_to_its_share_of_the_bits(self):
        code = gpsk.constellation("v3:5")  # 55 bits in 6 codewords
        heard = heard_from(DATA, code)
        expected = llrs_of(heard, code)
        expected[55:110] = 0
        heard[0, 2 * 9] = np.nan
        tags = {0: [(2 * (1 + 12), "group"), (2 * (1 + 15), "half")]}
        decoder = gpsk.soft_decoder(code, 2)
        capture = run_block(decoder, heard, np.float32, tags=tags, max_items=1)
        np.testing.assert_array_equal(capture.data(), expected)
        self.assertEqual(capture.tags(), [(110, "group"), (137, "half")])


class ScalingForGrFec(unittest.TestCase):
    def bit_errors(self, protect, correct, count, snr_db, scaling):
        bits = np.random.default_rng(1).integers(0, 2, count).astype(np.uint8)
        graph = gr.top_block()
        encoder = gpsk.encoder(CODE)
        channel = gpsk.fading_channel(2, 2, snr_db, doppler=0.005)
        soft = gpsk.soft_decoder(CODE, 2, snr_db=snr_db, scaling=scaling)
        decoder = fec.extended_decoder(correct, None)
        graph.connect(source(bits), fec.extended_encoder(protect, None, "11"),
                      blocks.pack_k_bits_bb(8), gpsk.mapper(CODE), encoder)
        for antenna in range(2):
            graph.connect((encoder, antenna), (channel, antenna), (soft, antenna))
        graph.connect(soft, decoder)
        out = Capture(graph, decoder, np.uint8)
        finish(graph)
        return np.sum(out.data() != bits)

    def test_it_is_a_quarter_limited_to_two(self):
        for code in CODE, gpsk.constellation("v3:4"):
            heard = heard_from(DATA, code, noise=0.5)
            expected = np.clip(llrs_of(heard, code) / 4, -2, 2)
            llrs = llrs_of(heard, code, scaling="gr-fec")
            np.testing.assert_array_equal(llrs, expected)

    def test_ldpc_corrects_a_bit_error_rate_of_four_percent(self):
        matrix = gr.prefix() + "/share/gnuradio/fec/ldpc/n_1100_k_0442_gap_24.alist"

        def errors(frames, snr_db, scaling):
            pair = fec.ldpc_encoder_make(matrix), fec.ldpc_decoder.make(matrix)
            return self.bit_errors(*pair, 442 * frames, snr_db, scaling)

        scaling = "natural"  # later versions of the decoder have no sigma, and take LLRs
        if "sigma" in fec.ldpc_decoder.make.__doc__:
            self.assertGreater(errors(4, 10, "natural"), 200)
            scaling = "gr-fec"
        self.assertEqual(errors(120, 10, scaling), 0)  # a limit of 2.5 loses one frame
        for snr_db in 20, 60:
            self.assertEqual(errors(12, snr_db, scaling), 0)

    def test_the_convolutional_decoder_makes_fewer_errors(self):
        settings = (2400, 7, 2, [109, 79])

        def errors(snr_db, scaling):
            protect = fec.cc_encoder_make(*settings, 0, fec.CC_TAILBITING)
            correct = fec.cc_decoder.make(*settings, 0, -1, fec.CC_TAILBITING)
            return self.bit_errors(protect, correct, 2400 * 100, snr_db, scaling)

        self.assertLess(errors(12, "gr-fec"), 0.9 * errors(12, "natural"))
        self.assertEqual(errors(30, "gr-fec"), 0)


if __name__ == "__main__":
    unittest.main()
