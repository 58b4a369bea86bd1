# SPDX-License-Identifier: GPL-3.0-or-later
"""The decoder is maximum likelihood where the manual says so, and not elsewhere."""

import unittest

import numpy as np
from gnuradio import gpsk
from support import run_block

CODE = gpsk.constellation("o:4")
MATRICES = np.array([CODE.matrix(i) for i in range(CODE.size())]).reshape(-1, 2, 2)


def decisions(tx_antennas, rx_antennas, trials, snr_db=8):
    """What was sent, and the choices of the decoder and of a rank-aware search."""
    random = np.random.default_rng(1)

    def normals(*shape):
        return random.normal(scale=0.5**0.5, size=(trials, *shape, 2)) @ [1, 1j]

    sent = random.integers(CODE.size(), size=trials)
    state = np.linalg.qr(normals(2, 2))[0][:, :, :tx_antennas] * (2 / tx_antennas) ** 0.5
    clean = state @ normals(tx_antennas, rx_antennas)
    x = clean + 10 ** (-snr_db / 20) * normals(2, rx_antennas)
    y = MATRICES[sent] @ clean + 10 ** (-snr_db / 20) * normals(2, rx_antennas)

    streams = np.concatenate([x, y], axis=1).reshape(-1, rx_antennas).T
    decoder = gpsk.decoder(CODE, rx_antennas, frame_len=1)
    decoded = run_block(decoder, streams.astype(np.complex64), np.int32).data()

    # |X - G|^2 + |Y - S G|^2 is least, over every G of rank tx_antennas, for the S that
    # gives X + S^H Y the most energy in that many singular values.
    sums = x[:, None] + MATRICES.conj().transpose(0, 2, 1) @ y[:, None]
    values = np.linalg.svd(sums, compute_uv=False)[..., :tx_antennas]
    return sent, decoded, (values**2).sum(axis=-1).argmax(axis=1)


class Claim(unittest.TestCase):
    def test_it_is_ml_with_every_transmit_antenna_or_no_more_receive_antennas(self):
        for antennas in (2, 1), (2, 4), (1, 1):
            with self.subTest(antennas):
                sent, decoded, best = decisions(*antennas, trials=2000, snr_db=3)
                self.assertGreater(np.sum(decoded != sent), 100)
                np.testing.assert_array_equal(decoded, best)

    def test_a_rank_one_metric_beats_it_with_one_transmit_and_four_receive_antennas(self):
        sent, decoded, best = decisions(1, 4, trials=20000)
        only_decoder = np.sum((decoded != sent) & (best == sent))
        only_search = np.sum((decoded == sent) & (best != sent))
        deviation = np.sqrt(only_decoder + only_search)  # McNemar's test
        self.assertGreater(only_decoder - only_search, 4 * deviation)


if __name__ == "__main__":
    unittest.main()
