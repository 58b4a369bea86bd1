# SPDX-License-Identifier: GPL-3.0-or-later
"""A file's repair packets: their format, what they restore, and the commands."""

import io
import itertools
import random
import unittest
from pathlib import Path

import fuzz_repair
import numpy as np
import specified_repair
from command import CommandTest
from gnuradio.gpsk.transfer.assembly import Collector
from gnuradio.gpsk.transfer.packets import Identity, RepairPacket
from gnuradio.gpsk.transfer.sender import Outgoing

MANUAL = Path(__file__).resolve().parents[2] / "docs" / "transfer.md"
DATA = random.Random(1).randbytes(30_001)  # 3,751 packets of 8 bytes, in 30 blocks
PACKETS = 3751


def pdus(percent, data=DATA, size=8, repeat=1):
    file = Outgoing(io.BytesIO(data), "data")
    made = list(file.pdus(size, repeat, percent))
    assert len(made) == repeat * file.packet_count(size, percent)
    return made


def losing(packets, loss, seed=2):
    rng = random.Random(seed)
    return [each if rng.random() >= loss else None for each in packets]


class Repair(unittest.TestCase):
    def collect(self, packets):
        """The file, and how many packets were sent until it was whole. None is lost."""
        collector = Collector()
        self.addCleanup(collector.close)
        for count, packet in enumerate(packets, 1):
            if packet is not None:
                collector.add(packet)
            if collector.complete:
                break
        return collector.best(), count

    def assert_whole(self, packets, data=DATA):
        file, count = self.collect(packets)
        self.assertTrue(file.verified)
        self.assertEqual(b"".join(piece for _, piece in file.pieces()), data)
        return count

    def test_the_data_packets_are_as_without_repair(self):
        self.assertEqual(pdus(10)[:PACKETS], pdus(0))

    def test_repair_packets_are_as_the_manual_says(self):
        # The last has stripes that are read in two windows.
        for data, size, k, blocks, rows in [
            (DATA[:5], 8, 1, 1, 1),
            (DATA[:1000], 3, 112, 3, 3),
            (DATA, 8, 126, 30, 3),
            (DATA * 140, 8000, 106, 5, 3),
        ]:
            made = [each for each in pdus(2, data, size) if each[2] == 2]
            places = [(each[26], int.from_bytes(each[27:31], "big")) for each in made]
            every = itertools.product(range(k, k + rows), range(blocks))
            self.assertEqual(sorted(places), list(every))
            length = min(size, len(data))
            for packet, place in list(zip(made, places))[-1 if size > 8 else 0:]:
                wanted = specified_repair.file_repair(data, length, k, *place)
                self.assertEqual(packet, wanted)

    def test_the_manual_s_example_is_right(self):
        wanted = specified_repair.file_repair(b"Hello", 2, 3, 3, 0)
        self.assertEqual(pdus(1, b"Hello", 2)[3], wanted)
        self.assertIn(wanted[25:].hex(" "), MANUAL.read_text())

    def test_any_packets_of_a_block_restore_it_in_any_order(self):
        sent = pdus(100, DATA[:30])
        for chosen in itertools.combinations(sent, 4):
            self.assert_whole(chosen, DATA[:30])
            self.assert_whole(chosen[::-1], DATA[:30])
        self.assertFalse(self.collect(sent[-3:] * 2)[0].verified)

    def test_a_file_is_whole_within_a_fifth_more_than_the_ideal_time(self):
        sent = pdus(80)
        for loss in 0.01, 0.1, 0.3:
            heard = losing(sent, loss)
            self.assertLess(self.assert_whole(heard), 1.2 * PACKETS / (1 - loss))

    def test_runs_of_losses_periodic_ones_and_a_late_start_do_as_well(self):
        sent = pdus(80)
        for loss, is_lost in [
            (0.1, lambda n: n % (PACKETS // 2) < PACKETS // 20),
            (1 / 30, lambda n: n % 30 == 0),  # the period of a stripe
            (1 / 3, lambda n: n % 3 == 0),
            (1 / 3, lambda n: n < PACKETS // 2),
        ]:
            heard = [None if is_lost(n) else each for n, each in enumerate(sent)]
            self.assertLess(self.assert_whole(heard), 1.2 * PACKETS / (1 - loss))

    def test_a_receiver_that_starts_in_the_repair_finishes_in_the_next_pass(self):
        heard = pdus(30, repeat=2)[PACKETS:]
        self.assertLess(self.assert_whole(heard), 1.02 * PACKETS)

    def test_each_pass_has_new_repair_and_over_100_percent_works(self):
        self.assert_whole([each for each in pdus(50, repeat=2) if each[2] == 2])
        self.assert_whole(losing(pdus(500, DATA[:2000]), 0.6), DATA[:2000])
        self.assert_whole(pdus(50, b""), b"")

    def test_too_little_repair_keeps_a_part_and_the_advice_suffices(self):
        file, _ = self.collect(losing(pdus(12), 0.1))
        self.assertFalse(file.verified)
        self.assertGreater(file.restored(), 0)
        for offset, piece in file.pieces():
            self.assertEqual(piece, DATA[offset:offset + len(piece)])
        advice = file.sufficient_repair()
        self.assert_whole(losing(pdus(advice), 0.1))
        loss, rng = losing(pdus(0), 0.1).count(None) / PACKETS, np.random.default_rng(1)
        for percent, suffices in (advice, True), (advice - 1, False):
            rows = (len(pdus(percent)) - PACKETS) // 30
            losses = rng.binomial(126 + rows, loss, (50_000, 30)).max(axis=1)
            self.assertEqual(np.mean(losses > rows) <= 0.01, suffices)

    def test_wrong_repair_fails_the_hash(self):
        sent = pdus(50, DATA[:30])
        file, _ = self.collect([*sent[1:4], sent[4][:-1] + b"x"])
        self.assertEqual((file.missing(), file.verified), ([], False))

    def test_a_huge_claim_costs_only_the_bytes_that_came(self):
        claim = Identity(bytes(16), 2**48 - 1)
        file, _ = self.collect(
            RepairPacket(claim, stripes, 255, 2**32 - 1, b"x").encode()
            for stripes in range(255, 0, -1)
        )
        self.assertEqual((file.packets, file.received), (255, 1))
        self.assertIsNone(file.sufficient_repair())

    def test_the_fuzzer_finds_nothing_in_its_first_seeds(self):
        for seed in range(25):
            fuzz_repair.trial(seed)


class Commands(CommandTest):
    def test_the_repair_that_gpsk_rx_advises_carries_a_file_through_fading(self):
        (self.folder / "file").write_bytes(DATA)

        def cross(*options, status):
            modem = "--code gray:8 --fec cc3/4 --tx 1 --sps 2 --packet-size 200".split()
            self.gpsk("tx", "file", *modem, *options, "--out", "sent")
            self.gpsk(*"channel sent heard --rx 1 --snr 21 --doppler 2e-4".split())
            return self.gpsk_json("rx", "heard", "--out", "copy", status=status)

        first = cross(status=1)
        self.assertIn(f"--repair {first['sufficient_repair']} would", first["problem"])
        second = cross("--repair", f"{first['sufficient_repair']}%", status=0)
        self.assertEqual(second["bytes_repaired"], len(DATA) - first["bytes_received"])
        self.assertEqual((self.folder / "copy").read_bytes(), DATA)


if __name__ == "__main__":
    unittest.main()
