# SPDX-License-Identifier: GPL-3.0-or-later
"""gpsk bench runs and reports. No test here judges a speed."""

import os
import unittest
from unittest import mock

from command import CommandTest
from gnuradio import blocks, gpsk
from gnuradio.gpsk.bench import flowgraphs, rows
from packets import receive
from support import finish


class Bench(CommandTest):
    def test_every_row_has_a_rate_a_baseline_and_their_ratio(self):
        report = self.gpsk_json("bench", "--quick", "--plot", "cost.png")
        self.assertGreaterEqual(len(report["results"]), 9)
        for row in report["results"]:
            self.assertGreater(row["baseline_rate"], 0)
            self.assertAlmostEqual(row["ratio"], row["rate"] / row["baseline_rate"])
        commands = [r["name"] for r in report["results"] if r["baseline"] == "packet_rx"]
        expected = ["gpsk rx file", "gpsk rx pipe", "gpsk tx", "gpsk channel"]
        self.assertEqual(commands, expected)
        self.assertIn("v4:4", {cost["code"] for cost in report["costs"]})
        self.assertEqual((self.folder / "cost.png").read_bytes()[1:4], b"PNG")

    def test_rows_and_the_target_can_be_chosen(self):
        target = gpsk.simd_targets()[-1]
        lines = self.gpsk("bench", "Kernel", "--quick", "--simd", target).stdout
        self.assertIn(target, lines.splitlines()[0])
        self.assertEqual([line[:6] for line in lines.splitlines()[3:]], ["kernel"] * 2)

    def test_an_unknown_row_or_target_is_refused_with_the_choices(self):
        self.assert_refused(["bench", "warp"], "warp", "decoder o:8")
        self.assert_refused(["bench", "--simd", "mmx"], "mmx", gpsk.simd_target())


class OfdmRows(unittest.TestCase):
    def test_the_baseline_decodes_its_packets(self):
        samples, sink = flowgraphs.stock_ofdm_packets(), blocks.vector_sink_b()
        bench = flowgraphs.Bench(3 * samples.size)
        flowgraphs.stock_ofdm_rx(samples, bench, sink)
        finish(bench.graph)
        self.assertIn(2 * b"".join(flowgraphs.payloads(16, 250)), bytes(sink.data()))

    def test_ours_decodes_its_packets(self):
        samples = flowgraphs.packets(16, 1000, 20, "gray:8", "cc3/4", "ofdm")
        inbox = receive(gpsk.packet_rx(None, 2, waveform="ofdm"), samples)
        self.assertEqual(inbox.payloads(), flowgraphs.payloads(16, 1000))

    def test_ours_iterates_on_the_packets_near_the_threshold(self):
        for spec, fec, snr_db, _ in rows.NEAR_THRESHOLD:
            samples = flowgraphs.packets(8, 1500, snr_db, spec, fec, "ofdm")
            found = gpsk.decode_packets(spec, samples, waveform="ofdm")[0]
            self.assertGreaterEqual(len(found), 7, spec)
            self.assertGreater(min(packet.rounds for packet in found), 0, spec)


class Pinning(unittest.TestCase):
    def test_a_system_without_it_measures_all_the_same(self):
        row = rows.Row("row", lambda share: 6, "baseline", lambda share: 2, 1)
        with mock.patch.dict(vars(os)):
            del os.sched_getaffinity, os.sched_setaffinity
            self.assertEqual(rows.measure(row, 1, 1).ratio, 3)


if __name__ == "__main__":
    unittest.main()
