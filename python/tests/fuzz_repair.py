# SPDX-License-Identifier: GPL-3.0-or-later
"""A fuzzer for the transfer formats' parser: fuzz_repair.py [SECONDS [FIRST SEED]]."""

import io
import random
import sys
import time
from contextlib import closing

from gnuradio.gpsk.transfer.assembly import Collector
from gnuradio.gpsk.transfer.sender import Outgoing

EXTREMES = [0, 1, 2, 127, 128, 254, 255]


def packets_of(data, rng):
    size, percent = rng.choice([1, 3, 16, 100, 8161]), rng.choice([5, 50, 100, 1000])
    size = max(size, len(data) // 300)
    return list(Outgoing(io.BytesIO(data), "data").pdus(size, 1, percent))


def forged(packet, rng):
    packet = bytearray(packet)
    for _ in range(rng.randint(1, 3)):
        place = rng.choice([2, *range(19, 31)])
        packet[place] = rng.choice([*EXTREMES, rng.randrange(256)])
    length = rng.choice([len(packet)] * 6 + [rng.randrange(40), 8192, 8193])
    return bytes(packet[:length].ljust(length, b"x"))


def trial(seed):
    """Two senders' packets in any order, with or without forged headers among them."""
    rng = random.Random(seed)
    data = rng.randbytes(rng.choice([1, 2, 50, 999, 5000]))
    sent = packets_of(data, rng) + packets_of(data, rng)
    heard = rng.sample(sent, rng.randint(1, min(len(sent), 500)))
    is_honest = rng.random() < 0.3
    if not is_honest:
        heard = [forged(each, rng) if rng.random() < 0.3 else each for each in heard]
    with closing(Collector()) as collector:
        for packet in heard:
            collector.add(packet)
        if (file := collector.best()) is None:
            assert not is_honest, "an honest packet is taken"
            return
        pieces = list(file.pieces())
        assert sum(len(piece) for _, piece in pieces) == file.received
        assert file.received <= sum(map(len, heard)), "no more comes out than went in"
        gaps = sum(stop - start for start, stop in file.missing())
        assert file.received + gaps == file.identity.size
        if is_honest or file.verified:
            assert all(data[at:at + len(piece)] == piece for at, piece in pieces)
            assert file.verified == (gaps == 0)
        if not file.verified:
            assert 1 <= (file.sufficient_repair() or 1) <= 1000


def main(seconds=600, first=0):
    seed, deadline = first, time.monotonic() + seconds
    try:
        while time.monotonic() < deadline:
            trial(seed)
            seed += 1
    finally:
        print(f"stopped at seed {seed}")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
