# SPDX-License-Identifier: GPL-3.0-or-later
"""Repair packets and streams as the manual specifies them, a bit at a time.

It shares nothing with the product, whose arithmetic is ISA-L's.
"""

import hashlib
from functools import cache


@cache
def product(a, b):
    result = 0
    for bit in range(8):
        if b >> bit & 1:
            result ^= a << bit
    for bit in range(14, 7, -1):
        if result >> bit & 1:
            result ^= 0x11D << (bit - 8)
    return result


@cache
def inverse(a):
    return next(b for b in range(256) if product(a, b) == 1)


def repair_row(rows, index, length):
    total = bytearray(length)
    for j, row in enumerate(rows):
        for n, byte in enumerate(row):
            total[n] ^= product(inverse(index ^ j), byte)
    return bytes(total)


def big(value, length):
    return value.to_bytes(length, "big")


def file_repair(data, length, k, index, block):
    """One packet of transfer format 2."""
    blocks = (len(data) + k * length - 1) // (k * length)
    rows = []
    for j in range(k):
        turn = (2654435769 * j**2 % 2**32) * blocks // 2**32
        packet = j * blocks + (block + turn) % blocks
        rows.append(data[packet * length:(packet + 1) * length])
    header = b"GF\x02" + hashlib.sha256(data).digest()[:16] + big(len(data), 6)
    return header + bytes([k, index]) + big(block, 4) + repair_row(rows, index, length)


def body(number, *fragments):
    """Each fragment is bytes for a whole datagram, or (begins, ends, bytes)."""
    parts = [each if isinstance(each, tuple) else (1, 1, each) for each in fragments]
    return big(number, 4) + b"".join(
        big(begins * 32768 + ends * 16384 + len(data), 2) + data
        for begins, ends, data in parts
    )


def stream_block(stream, first, bodies, repair):
    """The packets of one block of stream format 1."""
    start, k = b"GS\x01" + big(stream, 4) + big(first, 4), len(bodies)
    length = max(map(len, bodies))
    return [start + bytes([j, 0, 0]) + each for j, each in enumerate(bodies)] + [
        start + bytes([i, k, repair]) + repair_row(bodies, i, length)
        for i in range(k, k + repair)
    ]
