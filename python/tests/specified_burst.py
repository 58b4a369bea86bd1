# SPDX-License-Identifier: GPL-3.0-or-later
"""A transmitter of packet formats 1 and 2, on the single carrier and on OFDM.

It is written from docs/packet-format.md, docs/ofdm.md and the shells of docs/codes.md.

It takes only a unitary code's name, size, points, matrices and labels from the library.
"""

import binascii
import functools
import math
import struct
import zlib

import numpy as np
from gnuradio import gpsk

PREAMBLE = bytes.fromhex("c15b 3477 3d2a e941 38c1 8900 c46f c315")
HEADER_CODES = {2: "o:2", 4: "o:2@4", 8: "v4:1"}
FAMILIES = {
    "o": 1,
    "v1": 2,
    "v2": 3,
    "v3": 4,
    "dense": 5,
    "gray": 6,
    "shell": 7,
    "v4": 8,
    "v4-strict": 9,
}
# The format, the number in the header, and which coded bits are kept.
FECS = {
    "none": (1, 0, None),
    "cc": (1, 1, "11"),
    "cc1/2": (2, 0, "11"),
    "cc2/3": (2, 1, "1110"),
    "cc3/4": (2, 2, "111001"),
    "cc5/6": (2, 3, "1110011001"),
}
# The radii of shell:B, by the greatest B that has them.
SHELLS = {10: (3, 5), 15: (5, 7, 9, 11), 17: range(4, 12), 20: range(8, 24)}
# The header's widths in bits: version, FEC, length, sequence number and code id.
WIDTHS = {1: (4, 4, 16, 24, 16), 2: (4, 2, 14, 24, 20)}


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


def interleaved(bits):
    step = len(bits) * 381966 // 1000000
    while math.gcd(step, len(bits)) != 1:
        step += 1
    sent = np.empty_like(bits)
    sent[np.arange(len(bits)) * step % len(bits)] = bits
    return sent


def shuffled(bits):
    bits, r = list(bits), 1
    for i in range(len(bits) - 1, 0, -1):
        r = (1664525 * r + 1013904223) % 2**32
        j = r * (i + 1) // 2**32
        bits[i], bits[j] = bits[j], bits[i]
    return np.array(bits)


def protected(bits, fec):
    version, _, pattern = FECS[fec]
    if fec == "none":
        return bits
    taps = [1, 0, 1, 1, 0, 1, 1], [1, 1, 1, 1, 0, 0, 1]
    coded = np.column_stack([np.convolve(bits, t) % 2 for t in taps]).ravel()
    kept = coded[np.resize([mark == "1" for mark in pattern], len(coded))]
    return interleaved(kept) if version == 1 else shuffled(kept)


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


def grouped_indices(code, bits):
    return [code.index_of_label(label) for label in labels_of(bits, code.size())]


def labelled_subset(code):
    """The index that each label names."""
    points = np.array([code.point(index) for index in range(code.size())]).view(float)
    coordinates = np.floor(1024 * points + 0.381966).T
    tiebreak = 2654435769 * np.arange(code.size()) % 2**32
    cells, dimensions = [np.arange(code.size())], len(coordinates)
    for cut in range(capacity(code.size(), 1)):
        along, whole, cells = coordinates[cut % dimensions], cells, []
        for cell in whole:
            cell = cell[np.lexsort((tiebreak[cell], along[cell]))]
            cells += np.split(cell, [len(cell) // 2])
    # A cell's place in the list, in binary, is p(0), p(1) and so on.
    return {
        path ^ (path >> dimensions): int(cell[tiebreak[cell].argmin()])
        for path, cell in enumerate(cells)
    }


@functools.cache
def indices_by_label(spec):
    """The codewords that format 2 sends."""
    code = gpsk.constellation(spec)
    if "+" in code.name():
        first, second = spec.split("+")
        size = gpsk.constellation(second).size()
        firsts, seconds = indices_by_label(first), indices_by_label(second)
        return np.add.outer(firsts * size, seconds).ravel()
    count = 2 ** capacity(code.size(), 1)
    index_of = code.index_of_label if count == code.size() else labelled_subset(code).get
    return np.array([index_of(label) for label in range(count)])


def shells_of(code):
    """The radii, and the code on each. A unitary code has one shell."""
    family, _, bits = code.name().partition(":")
    if family != "shell":
        return np.ones(1), code
    radii = np.array(next(each for most, each in SHELLS.items() if int(bits) <= most))
    sphere = gpsk.constellation(f"gray:{int(bits) - capacity(len(radii), 1)}")
    return radii / np.sqrt(np.mean(radii**2)), sphere


def whole_bit_indices(code, bits):
    radii, sphere = shells_of(code)
    table = indices_by_label(sphere.spec())
    steps = np.argsort([step ^ step >> 1 for step in range(len(radii))])
    width = capacity(len(table) * len(radii), 1)
    rows = np.pad(bits, (0, -len(bits) % width)).reshape(-1, width)
    grays, labels = np.divmod(rows @ 2 ** np.arange(width)[::-1], len(table))
    return (steps[grays] * sphere.size() + table[labels]).tolist()


def code_id(name, version):
    if version == 1:
        return crc16(name.encode())
    if "custom-" in name:
        return 65536 + code_id(name, 1)
    halves = [half.split(":") for half in name.partition("@")[0].split("+")]
    if len(halves) == 1:
        ((family, n),) = halves
        return 1024 * FAMILIES[family] + int(n) - 1
    a, b = (128 * FAMILIES[family] + int(n) - 1 for family, n in halves)
    return 1024 * a + b


def header_of(code, payload, sequence, fec, **claims):
    """`claims` replace the version, mode, length or id, in the layout of fec's format."""
    version, mode, _ = FECS[fec]
    fields = dict(version=version, mode=mode, length=len(payload), sequence=sequence)
    fields |= dict(id=code_id(code.name(), version)) | claims
    number = 0
    for value, width in zip(fields.values(), WIDTHS[version], strict=True):
        assert 0 <= value < 2**width
        number = number << width | value
    header = number.to_bytes(8, "big")
    return header + struct.pack(">H", crc16(header))


def payload_indices(code, payload, sequence, fec, **claims):
    crc = zlib.crc32(header_of(code, payload, sequence, fec, **claims) + payload)
    bits = protected(scrambled(payload + struct.pack(">I", crc), sequence), fec)
    return (grouped_indices if FECS[fec][0] == 1 else whole_bit_indices)(code, bits)


def coded_sections(code, payload, sequence, fec, **claims):
    """The code and the indices of the header, and of the payload."""
    header = header_of(code, payload, sequence, fec, **claims)
    header_bits = protected(scrambled(header, 0), "cc")
    header_code = gpsk.constellation(HEADER_CODES[code.block_length()])
    return [
        (header_code, grouped_indices(header_code, header_bits)),
        (code, payload_indices(code, payload, sequence, fec, **claims)),
    ]


def chain(code, indices, antennas, reference=None):
    radii, code = shells_of(code)
    steps, indices = np.divmod(indices, code.size())
    scales = np.r_[1, radii[np.cumsum(steps) % len(radii)]]
    slots = code.block_length()
    first = np.eye(slots) if reference is None else code.matrix(reference)
    states = [np.reshape(first, (slots, slots))]
    for index in indices:
        states.append(np.reshape(code.matrix(index), (slots, slots)) @ states[-1])
    blocks = scales[:, None, None] * states
    return np.vstack(blocks)[:, :antennas] * math.sqrt(slots / antennas)


def pulse(sps, a=0.35):
    t = np.arange(-8 * sps, 8 * sps + 1) / sps + 1e-8  # beside the removable poles
    top = np.sin(np.pi * t * (1 - a)) + 4 * a * t * np.cos(np.pi * t * (1 + a))
    return top / (np.pi * t * (1 - (4 * a * t) ** 2))


def burst(code, payload, sequence=0, antennas=2, sps=4, fec="cc", **claims):
    """One row for each antenna. `claims` are as in header_of()."""
    sections = coded_sections(code, payload, sequence, fec, **claims)
    slots = code.block_length()
    preamble = np.zeros((128, antennas))
    preamble[np.arange(128), np.arange(128) // 16 % antennas] = 1 - 2 * bits_of(PREAMBLE)
    symbols = np.vstack([preamble, *(chain(*section, antennas) for section in sections)])
    impulses = np.zeros((antennas, (len(symbols) + 8) * sps), complex)
    impulses[:, sps * np.arange(len(symbols))] = symbols.T
    taps = pulse(sps)
    worst = max(abs(taps[phase::sps]).sum() for phase in range(sps))
    gain = 0.99 / (shells_of(code)[0][-1] * math.sqrt(slots / antennas) * worst)
    return gain * np.array([np.convolve(row, taps) for row in impulses])


def ofdm_frequencies(size):
    """Each used subcarrier's k."""
    half = 13 * size // 32
    return np.r_[-half:0, 1:half + 1]


def ofdm_phases(count):
    phases, r = [], 1
    for _ in range(count):
        r = (1664525 * r + 1013904223) % 2**32
        phases.append(1j ** (r // 2**30))
    return np.array(phases)


def ofdm_section(code, indices, antennas, count):
    """The values a(c), by symbol, antenna and subcarrier."""
    steps = np.pad(indices, (0, -len(indices) % count)).reshape(-1, count)
    chains = []
    for c in range(count):
        reference = shells_of(code)[1].size() * (2654435769 * (c + 1) % 2**32) // 2**32
        chains.append(chain(code, steps[:, c], antennas, reference))
    return np.stack(chains, axis=-1)


def ofdm_periods(code, payload, sequence, antennas, fec, size):
    """x(n) before clipping, by symbol, antenna and n."""
    k = ofdm_frequencies(size)
    count = len(k)
    owned = 8 * np.arange(count) // count % antennas == np.arange(antennas)[:, None]
    parts = [np.multiply.outer([1, 1, 1, 1, -1, 1, 1, -1], owned)]
    for section in coded_sections(code, payload, sequence, fec):
        parts.append(ofdm_section(*section, antennas, count))
    parts.append(np.zeros((1, antennas, count)))
    spectra = np.zeros((sum(map(len, parts)), antennas, size), complex)
    spectra[..., k] = np.concatenate(parts) * ofdm_phases(count)
    return 0.99 * math.sqrt(antennas / (7 * count)) * size * np.fft.ifft(spectra)


def ofdm_burst(code, payload, sequence=0, antennas=2, fec="cc", size=64, prefix=16):
    """One row for each antenna."""
    periods = ofdm_periods(code, payload, sequence, antennas, fec, size)
    periods *= 0.99 / np.maximum(abs(periods), 0.99)
    span, edge = size + prefix, math.ceil(prefix / 8)
    rise = np.sin(np.pi * (np.arange(edge) + 0.5) / (2 * edge)) ** 2
    window = np.r_[rise, np.ones(span - edge), 1 - rise]
    n = np.arange(span + edge)
    samples = np.zeros((antennas, len(periods) * span + edge), complex)
    for i, period in enumerate(periods):
        samples[:, i * span + n] += window * period[:, (n - prefix) % size]
    return samples[:, :-edge]
