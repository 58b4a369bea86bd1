# SPDX-License-Identifier: GPL-3.0-or-later
"""Packet format 1, against a transmitter written from docs/packet-format.md alone.

It takes only a code's name, size, matrices and labels from the library.
"""

import binascii
import functools
import math
import struct
import unittest
import zlib
from pathlib import Path

import numpy as np
from gnuradio import gpsk

from packets import counts_of, payloads_of, receive, through_channel, transmit

PREAMBLE = bytes.fromhex("c15b 3477 3d2a e941 38c1 8900 c46f c315")
HEADER_CODES = {2: "o:2", 4: "o:2@4", 8: "v4:1"}
DATA = Path(__file__).parent / "data"
STORED_PAYLOAD = b"Generalized PSK"
# Each file has packet 0 at 2 samples per symbol, as cf32_le with antennas interleaved.
STORED = [
    ("packet_1_alamouti.cf32", "v2:8", 2, "cc"),
    ("packet_1_real4.cf32", "v3:5@4", 1, "none"),
    ("packet_1_real8.cf32", "v4:2", 2, "cc"),
]


def bits_of(data):
    return np.unpackbits(np.frombuffer(data, np.uint8)).astype(int)


def crc16(data):
    return binascii.crc_hqx(data, 0xFFFF)


@functools.cache
def scrambler_bits():
    bits = [1] * 15
    for _ in range(32767):
        bits.append(bits[-14] ^ bits[-15])
    return np.array(bits[15:])


def scrambled(data, sequence):
    places = 8 * (1000 + 97 * sequence) + np.arange(8 * len(data))
    return bits_of(data) ^ scrambler_bits()[places % 32767]


def protected(bits):
    taps = [1, 0, 1, 1, 0, 1, 1], [1, 1, 1, 1, 0, 0, 1]
    coded = np.column_stack([np.convolve(bits, t) % 2 for t in taps]).ravel()
    step = len(coded) * 381966 // 1000000
    while math.gcd(step, len(coded)) != 1:
        step += 1
    sent = np.empty_like(coded)
    sent[np.arange(len(coded)) * step % len(coded)] = coded
    return sent


def capacity(size, codewords):
    return (size**codewords).bit_length() - 1


def group_length(size):
    rates = {g: capacity(size, g) / g for g in range(1, 64) if size**g < 2**64}
    enough = [g for g, rate in rates.items() if rate >= 0.995 * math.log2(size)]
    return enough[0] if enough else max(rates, key=rates.get)


def labels_of(bits, size):
    text, length = "".join(map(str, bits)), group_length(size)
    for first in range(0, len(text), capacity(size, length)):
        group = text[first:][: capacity(size, length)]
        count = next(g for g in range(1, length + 1) if capacity(size, g) >= len(group))
        value = int(group.ljust(capacity(size, count), "0"), 2)
        yield from (value // size**place % size for place in reversed(range(count)))


def section(code, bits, antennas):
    slots = code.block_length()
    states = [np.eye(slots)]
    for label in labels_of(bits, code.size()):
        matrix = np.reshape(code.matrix(code.index_of_label(label)), (slots, slots))
        states.append(matrix @ states[-1])
    return np.vstack(states)[:, :antennas] * math.sqrt(slots / antennas)


def pulse(sps, a=0.35):
    t = np.arange(-8 * sps, 8 * sps + 1) / sps + 1e-8  # beside the removable poles
    top = np.sin(np.pi * t * (1 - a)) + 4 * a * t * np.cos(np.pi * t * (1 + a))
    return top / (np.pi * t * (1 - (4 * a * t) ** 2))


def burst(code, payload, sequence=0, antennas=2, sps=4, fec="cc", **claims):
    """One row for each antenna. `claims` replace the header's version, mode or length."""
    fields = dict(version=1, mode=int(fec == "cc"), length=len(payload)) | claims
    header = struct.pack(">BH", 16 * fields["version"] + fields["mode"], fields["length"])
    header += sequence.to_bytes(3, "big") + struct.pack(">H", crc16(code.name().encode()))
    header += struct.pack(">H", crc16(header))
    body = scrambled(payload + struct.pack(">I", zlib.crc32(header + payload)), sequence)

    slots = code.block_length()
    preamble = np.zeros((128, antennas))
    preamble[np.arange(128), np.arange(128) // 16 % antennas] = 1 - 2 * bits_of(PREAMBLE)
    header_code = gpsk.constellation(HEADER_CODES[slots])
    symbols = np.vstack(
        [
            preamble,
            section(header_code, protected(scrambled(header, 0)), antennas),
            section(code, protected(body) if fec == "cc" else body, antennas),
        ]
    )
    impulses = np.zeros((antennas, (len(symbols) + 8) * sps), complex)
    impulses[:, sps * np.arange(len(symbols))] = symbols.T
    taps = pulse(sps)
    worst = max(abs(taps[phase::sps]).sum() for phase in range(sps))
    gain = 0.99 / (math.sqrt(slots / antennas) * worst)
    return gain * np.array([np.convolve(row, taps) for row in impulses])


class Specification(unittest.TestCase):
    def test_packet_tx_sends_the_specified_samples(self):
        payloads = payloads_of(0, 1, 77)
        for spec, antennas, sps in [
            ("o:4", 2, 4),
            ("v2:8", 1, 2),
            ("v3:5", 2, 7),
            ("v1:6", 2, 16),
            ("v2:8@4", 4, 3),
            ("v3:2@4", 3, 4),
            ("v4:1", 8, 4),
            ("v4:2", 5, 2),
            ("o:4+v2:8", 8, 5),
        ]:
            code = gpsk.constellation(spec)
            for fec in ("cc", "none"):
                with self.subTest(spec=spec, fec=fec):
                    tx = gpsk.packet_tx(code, antennas, sps, fec)
                    bursts = [
                        burst(code, payload, sequence, antennas, sps, fec)
                        for sequence, payload in enumerate(payloads)
                    ]
                    sent = transmit(tx, payloads).streams()
                    np.testing.assert_allclose(sent, np.hstack(bursts), atol=1e-5)

    def test_packet_rx_reads_the_longest_payload_and_the_last_sequence_number(self):
        code, payloads = gpsk.constellation("v3:5"), payloads_of(8192)
        heard = through_channel(burst(code, payloads[0], 2**24 - 1, sps=2))
        inbox = receive(gpsk.packet_rx(code, 2, sps=2), heard)
        self.assertEqual(inbox.payloads(), payloads)
        self.assertEqual(inbox.messages()[0][0]["sequence"], 2**24 - 1)

    def test_an_odd_header_is_counted_and_costs_no_later_packet(self):
        code, (first, second) = gpsk.constellation("o:4"), payloads_of(40, 40)
        for claims, counter in [
            (dict(version=0), "code_mismatches"),
            (dict(version=2), "code_mismatches"),
            (dict(version=15, mode=9, length=65535), "code_mismatches"),
            (dict(mode=2), "header_failures"),
            (dict(length=8193), "header_failures"),
            (dict(length=65535), "header_failures"),
            (dict(length=8192), "interruptions"),
            (dict(length=20), "crc_failures"),
        ]:
            with self.subTest(**claims):
                sent = np.hstack([burst(code, first, **claims), burst(code, second, 1)])
                rx = gpsk.packet_rx(code, 2)
                self.assertEqual(receive(rx, through_channel(sent)).payloads(), [second])
                self.assertEqual(
                    counts_of(rx), {"detections": 2, counter: 1, "packets_ok": 1}
                )


class StoredWaveforms(unittest.TestCase):
    def test_packet_tx_reproduces_them_and_packet_rx_decodes_them(self):
        for name, spec, antennas, fec in STORED:
            with self.subTest(name):
                code = gpsk.constellation(spec)
                stored = np.fromfile(DATA / name, "<c8").reshape(-1, antennas).T
                sent = transmit(gpsk.packet_tx(code, antennas, 2, fec), [STORED_PAYLOAD])
                np.testing.assert_allclose(sent.streams(), stored, atol=1e-5)
                inbox = receive(gpsk.packet_rx(code, sps=2), [stored.sum(axis=0)])
                self.assertEqual(inbox.payloads(), [STORED_PAYLOAD])


if __name__ == "__main__":
    unittest.main()
