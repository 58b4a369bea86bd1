# SPDX-License-Identifier: GPL-3.0-or-later
"""The transfer format and its reassembly, without the modem."""

import hashlib
import io
import random
import tempfile
import unittest
from pathlib import Path

from gnuradio import blocks, gpsk, gr
from gnuradio.gpsk.transfer import assembly, sender
from gnuradio.gpsk.transfer.output import Destination
from gnuradio.gpsk.transfer.packets import Identity, Packet

DATA = random.Random(1).randbytes(1000)


def pdus(data=DATA, size=100):
    return list(sender.Outgoing(io.BytesIO(data), "data").pdus(size))


def contents(file):
    return b"".join(data for _, data in file.pieces())


class Protocol(unittest.TestCase):
    def setUp(self):
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.out = Path(scratch.name) / "out"

    def collect(self, packets):
        collector = assembly.Collector()
        self.addCleanup(collector.close)
        for packet in packets:
            collector.add(packet)
        return collector

    def test_a_packet_is_laid_out_as_the_manual_says(self):
        digest = hashlib.sha256(DATA).digest()[:16]
        counts = bytes.fromhex("0000000003e8" "00000000012c")
        self.assertEqual(pdus()[3], b"GF\x01" + digest + counts + DATA[300:400])

    def test_any_one_packet_can_be_lost(self):
        for lost in range(10):
            file = self.collect(pdus()[:lost] + pdus()[lost + 1:]).best()
            self.assertFalse(file.verified)
            self.assertEqual(file.missing(), [(100 * lost, 100 * lost + 100)])
            self.assertEqual(contents(file), DATA[:100 * lost] + DATA[100 * lost + 100:])

    def test_overlapping_packets_in_any_order_give_exactly_what_they_hold(self):
        rng = random.Random(2)
        mixed = pdus(size=7) + pdus(size=33) + pdus(size=100)
        for count in [5, 40, 120, len(mixed)]:
            chosen = rng.sample(mixed, count)
            have = {
                packet.offset + k
                for packet in map(Packet.decode, chosen)
                for k in range(len(packet.data))
            }
            file = self.collect(chosen).best()
            missing = {k for gap in file.missing() for k in range(*gap)}
            self.assertEqual(missing, set(range(1000)) - have)
            self.assertEqual(contents(file), bytes(DATA[k] for k in sorted(have)))
            self.assertEqual(file.verified, not missing)

    def test_another_file_of_the_same_size_fills_no_gap(self):
        collector = self.collect(pdus(DATA[::-1])[:2] + pdus()[1:])
        self.assertEqual(collector.best().missing(), [(0, 100)])
        self.assertEqual(collector.other_packets(), 2)

    def test_a_crowd_of_other_files_does_not_displace_the_wanted_one(self):
        crowd = [pdus(bytes([k]) * 20, 10)[0] for k in range(200)]
        collector = self.collect(pdus()[:5] + crowd + pdus()[5:])
        self.assertEqual(contents(collector.complete), DATA)

    def test_foreign_and_impossible_packets_are_only_counted(self):
        beyond = Packet(Identity(bytes(16), 10), 8, b"abc").encode()
        bad = [b"", b"GF", b"hello", pdus()[0][:30], beyond, b"GF\x03" + bytes(40)]
        collector = self.collect(bad)
        self.assertIsNone(collector.best())
        self.assertEqual(collector.foreign_packets, len(bad))
        self.assertEqual(collector.unknown_version, "transfer format 3")

    def test_wrong_bytes_fail_the_hash(self):
        file = self.collect(pdus()[:9] + [pdus()[9][:-2] + b"xx"]).best()
        self.assertEqual((file.missing(), file.verified), ([], False))

    def test_a_huge_claim_costs_only_the_bytes_that_came(self):
        claim = Identity(bytes(16), 2**48 - 1)
        parts = [Packet(claim, 2**47, b"end"), Packet(claim, 5, b"start")]
        file = self.collect(part.encode() for part in parts).best()
        self.assertTrue(Destination(str(self.out)).save(file).packed)
        self.assertEqual(self.out.read_bytes(), b"startend")

    def test_a_marker_outlasts_a_second_incomplete_run_and_fits_any_name(self):
        out = str(self.out.with_name("n" * 240))
        marker = Path(Destination(out).save(self.collect(pdus()[1:]).best()).marker)
        self.assertIsNone(Destination(out).save(self.collect(pdus()[2:]).best()).marker)
        self.assertEqual(marker.read_text().splitlines()[1:], ["0-99"])
        saved = Destination(out + "n" * 15).save(self.collect(pdus()[1:]).best())
        self.assertTrue(Path(saved.marker).is_file())

    def test_partial_data_never_replaces_a_file(self):
        file = self.collect(pdus()[1:9]).best()
        self.out.write_bytes(b"good")
        names = [Destination(str(self.out)).save(file).name for _ in range(2)]
        self.assertEqual(names, [f"{self.out}.partial", f"{self.out}.partial-2"])
        self.assertEqual(self.out.read_bytes(), b"good")
        expected = bytes(100) + DATA[100:900] + bytes(100)
        self.assertEqual(Path(names[0]).read_bytes(), expected)

    def test_a_file_that_changes_while_it_is_sent_is_an_error(self):
        file = io.BytesIO(DATA)
        outgoing = sender.Outgoing(file, "data")
        file.write(b"more")
        with self.assertRaisesRegex(OSError, "changed"):
            list(outgoing.pdus(100))

    def test_the_sender_reads_only_a_bounded_way_ahead(self):
        modem, graph = gpsk.packet_tx(gpsk.constellation("v4:1"), 1), gr.top_block()
        graph.connect(modem, blocks.null_sink(gr.sizeof_gr_complex))
        leads = []

        def supply():
            for made in range(1000):
                leads.append(made - modem.packets_sent())
                yield DATA[:200]

        sender.send(graph, modem, supply())
        self.assertEqual(modem.packets_sent(), 1000)
        self.assertLessEqual(max(leads), sender.QUEUED_PACKETS)


if __name__ == "__main__":
    unittest.main()
