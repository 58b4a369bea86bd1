# SPDX-License-Identifier: GPL-3.0-or-later
"""The shipped flowgraphs run."""

import random
import re
import unittest

import companion
import numpy as np
import pmt
from gnuradio import blocks


class Flowgraphs(unittest.TestCase):
    def test_every_flowgraph_compiles(self):
        paths = sorted(companion.FLOWGRAPHS.glob("*.grc"))
        self.assertTrue(paths)
        for path, program in zip(paths, companion.grcc(*paths)):
            with self.subTest(path.name):
                self.assertEqual(companion.top_block_class(program).__name__, path.stem)


class FileLoopback(unittest.TestCase):
    def setUp(self):
        (self.program,) = companion.grcc(companion.FLOWGRAPHS / "file_loopback.grc")
        self.data = random.Random(1).randbytes(20011)
        self.input = companion.scratch() / "input"
        self.input.write_bytes(self.data)

    def send(self, code, snr_db):
        output = companion.scratch() / "output"
        result = companion.run(
            self.program, "-i", self.input, "-o", output, "-c", code, "-s", snr_db
        )
        self.assertEqual(result.returncode, 0, result.stderr)
        return output.read_bytes(), result.stdout

    def test_a_file_arrives_whole_with_each_design(self):
        for code in ("v3:5", "v2:8@4", "v4:5"):
            with self.subTest(code):
                received, report = self.send(code, 60)
                self.assertEqual(received, self.data)
                self.assertIn(f"{code}: 0 of ", report)

    def test_noise_damages_the_file_but_not_its_length(self):
        received, report = self.send("o:4", 5)
        self.assertEqual(len(received), len(self.data))
        # Each codeword of o:4 carries half a byte.
        damage = [a ^ b for a, b in zip(received, self.data)]
        wrong = sum((bits >> 4 != 0) + (bits & 15 != 0) for bits in damage)
        self.assertGreater(wrong, 0)
        self.assertIn(f"{wrong} of {2 * len(self.data)} codewords wrong", report)

    def test_an_empty_input_is_refused_and_the_output_is_kept(self):
        empty = companion.scratch() / "empty"
        empty.touch()
        result = companion.run(self.program, "-i", empty, "-o", self.input)
        self.assertNotEqual(result.returncode, 0)
        self.assertIn(f"{empty}: the input is empty", result.stderr)
        self.assertEqual(self.input.read_bytes(), self.data)

    def test_the_input_is_never_overwritten(self):
        result = companion.run(self.program, "-i", self.input, "-o", self.input)
        self.assertNotEqual(result.returncode, 0)
        self.assertIn("would overwrite the input", result.stderr)
        self.assertEqual(self.input.read_bytes(), self.data)


class PacketLoopback(companion.Windows):
    def setUp(self):
        super().setUp()
        self.top = self.open("packet_loopback.grc")

    def test_it_shows_packets_arriving_and_then_failing_in_noise(self):
        self.run_snippets(self.top)
        self.top.start()
        self.wait_until(lambda: self.top.receiver.packets_ok() >= 5)
        self.wait_until(lambda: int(self.top._sent_label.text()) >= 5)
        self.wait_until(lambda: int(self.top._good_label.text()) >= 5)
        self.slide(self.top, "snr_db", 5)
        self.wait_until(lambda: int(self.top._bad_crcs_label.text()))

    def test_the_receiver_follows_the_menus(self):
        store = blocks.message_debug()
        self.top.msg_connect(self.top.receiver, "pdus", store, "store")

        def latest():
            if count := store.num_messages():
                metadata = pmt.to_python(pmt.car(store.get_message(count - 1)))
                return metadata["code"], metadata["fec"]

        self.top.start()
        self.wait_until(lambda: latest() == ("gray:8", "cc3/4"))
        self.top._bits_combo_box.setCurrentText("gray:6")
        self.top._fec_combo_box.setCurrentText("cc2/3")
        self.wait_until(lambda: latest() == ("gray:6", "cc2/3"))


class OfdmLoopback(companion.Windows):
    def curve_rows(self, top):
        """The plot's rows of pixels, from the top, that the blue curve touches."""
        image = top._plot_win.grab().toImage()
        pixels = np.frombuffer(image.bits().asstring(image.byteCount()), np.uint32)
        return np.unique(np.flatnonzero(pixels == 0xFF0000FF) // image.width())

    def test_it_delivers_packets_and_draws_snrs_that_follow_the_slider(self):
        top = self.open("ofdm_loopback.grc")
        self.run_snippets(top)
        top.start()
        self.wait_until(lambda: int(top._good_label.text()))
        self.wait_until(lambda: len(self.curve_rows(top)) > 20)  # echoes shape the band
        lowest = self.curve_rows(top).max()
        self.slide(top, "snr_db", 5)
        self.wait_until(lambda: min(self.curve_rows(top), default=0) > lowest)
        self.wait_until(top.receiver.crc_failures)


class LiveSimulation(companion.Windows):
    def setUp(self):
        super().setUp()
        self.top = self.open("live_simulation.grc")

    def shown_percentages(self):
        labels = self.top._rates_win.findChildren(self.qt.QLabel)
        text = " ".join(label.text() for label in labels)
        return [float(number) for number in re.findall(r"([\d.]+) %", text)]

    def test_it_shows_the_error_rate_that_the_sliders_ask_for(self):
        self.slide(self.top, "snr_db", 15)
        self.slide(self.top, "doppler_hz", 400)
        self.assertEqual(self.top.channel.snr_db(), 15)
        self.assertAlmostEqual(self.top.channel.doppler(), 400 / 200e3)

        self.top.start()
        self.wait_until(lambda: self.top.errors.blocks() > 150000)
        # Exhaustive search gives 0.01483 for v2:8, 2x2 antennas and 15 dB. Errors come
        # in fades, and this run has only some hundreds of those.
        self.assertAlmostEqual(self.top.errors.bler(), 0.01483, delta=0.005)
        self.assertGreater(self.top.plot_a.nitems_read(0), 0)
        self.assertGreater(self.top.plot_b.nitems_read(0), 0)

        self.slide(self.top, "snr_db", 0)
        self.wait_until(lambda: max(self.shown_percentages(), default=0) > 30)
        bler, ber = self.shown_percentages()
        self.assertGreater(bler, ber)
        self.assertGreater(ber, bler / 7)  # a wrong codeword has 1 to 6 wrong bits


if __name__ == "__main__":
    unittest.main()
