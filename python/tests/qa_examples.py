# SPDX-License-Identifier: GPL-3.0-or-later
"""The shipped flowgraphs run, and the tutorial builds the one that it shows."""

import random
import re
import unittest
from collections import Counter

import companion
import numpy as np
import pmt
from companion import Canvas
from gnuradio import blocks, gr
from gnuradio.gpsk import payload, picture
from PIL import Image

TUTORIAL = companion.ROOT / "docs" / "first-flowgraph.md"
CARD = payload.test_card().data.reshape(picture.HEIGHT, picture.WIDTH, 3)


def shown_picture(sink):
    """The pixels that a picture sink draws, below its title."""
    image = sink.widget.grab().toImage()
    pixels = np.frombuffer(image.bits().asstring(image.byteCount()), np.uint8)
    return pixels.reshape(image.height(), image.width(), 4)[-picture.HEIGHT:, :, 2::-1]


def searched_bler(code, snr_db, trials=2000):
    """Differential detection by exhaustive search, over 2 x 2 Rayleigh fading."""
    draws = np.random.default_rng(1)
    gains, *noise = draws.normal(size=(3, trials, 2, 2, 2)) @ [1, 1j] / np.sqrt(2)
    matrices, sent = code.matrices(), draws.integers(len(code), size=trials)
    before = 10 ** (snr_db / 20) * gains + noise[0]
    after = 10 ** (snr_db / 20) * matrices[sent] @ gains + noise[1]
    products = (after @ before.conj().swapaxes(1, 2)).reshape(-1, 4)
    scores = (products @ matrices.reshape(-1, 4).conj().T).real
    return np.mean(scores.argmax(axis=1) != sent)


class Flowgraphs(unittest.TestCase):
    def test_every_flowgraph_compiles(self):
        paths = sorted(companion.FLOWGRAPHS.glob("*.grc"))
        self.assertTrue(paths)
        for path, program in zip(paths, companion.grcc(*paths)):
            with self.subTest(path.name):
                self.assertEqual(companion.top_block_class(program).__name__, path.stem)

    def test_the_tutorial_lists_every_flowgraph(self):
        listed = re.findall(r"(?m)^\| `(\S+\.grc)`", TUTORIAL.read_text())
        found = {path for name in listed for path in companion.FLOWGRAPHS.glob(name)}
        self.assertEqual(found, set(companion.FLOWGRAPHS.glob("*.grc")))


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

    def shown_rates(self, side):
        labels = getattr(self.top, f"_{side}_rates_win").findChildren(self.qt.QLabel)
        text = " ".join(label.text() for label in labels)
        return [float(number) for number in re.findall(r"\d\.\d+", text)]

    def test_both_codes_have_one_rate_and_meet_the_same_fading(self):
        top, stores = self.top, []
        self.assertEqual((top.alamouti.name(), top.code.rate()), ("o:64", 6))
        for channel in top.alamouti_channel, top.gpsk_channel:
            stores.append(blocks.vector_sink_c(4))
            top.connect((channel, 2), blocks.head(32, 50000), stores[-1])
        top.start()
        self.wait_until(top.gpsk_errors.blocks)
        self.slide(top, "snr_db", 15)
        self.wait_until(lambda: all(store.nitems_read(0) == 50000 for store in stores))
        first, second = (np.array(store.data()) for store in stores)
        np.testing.assert_array_equal(first, second)
        self.assertGreater(np.std(first[::4]), 0.5)

    def test_it_shows_the_error_rates_and_pictures_that_the_slider_asks_for(self):
        top = self.top
        self.slide(top, "snr_db", 22)
        top.start()
        sinks = top.alamouti_picture, top.gpsk_picture
        self.wait_until(lambda: all(sink.nitems_read(0) > CARD.size for sink in sinks))
        for side in "alamouti", "gpsk":
            self.wait_until(lambda: all(self.shown_rates(side) or [0]))
        top.stop()
        top.wait()
        for side, code in ("alamouti", top.alamouti), ("gpsk", top.code):
            counter, expected = getattr(top, f"{side}_errors"), searched_bler(code, 22)
            # Errors come in fades, and a picture lasts only some hundreds of those.
            self.assertAlmostEqual(counter.bler(), expected, delta=0.05)
            bler, ber = self.shown_rates(side)
            self.assertTrue(bler / 13 < ber < bler)  # 1 to 12 of 12 bits are wrong
            # A codeword holds a byte and a half, so it spoils one byte or two.
            wrong = np.mean(shown_picture(getattr(top, f"{side}_picture")) != CARD)
            self.assertTrue(0.5 * expected < wrong < 1.5 * expected, (wrong, expected))


class Pictures(companion.Windows):
    def send(self, source, count):
        graph, sink = gr.top_block(), picture.picture_sink()
        graph.connect(source, blocks.head(1, count), sink)
        graph.run()
        sink.widget.resize(picture.WIDTH, picture.HEIGHT)
        return shown_picture(sink)

    def test_the_test_card_is_drawn_as_it_arrives_and_repeats_in_place(self):
        half = self.send(picture.picture_source(), CARD.size // 2)
        np.testing.assert_array_equal(half[:180], CARD[:180])
        self.assertFalse(half[180:].any())
        again = self.send(picture.picture_source(), 2 * CARD.size + 1001)
        np.testing.assert_array_equal(again, CARD)

    def test_a_file_is_scaled_to_fit_and_keeps_its_shape(self):
        path = companion.scratch() / "square.png"
        Image.new("RGB", (30, 30), (200, 10, 30)).save(path)
        expected = np.zeros_like(CARD)
        expected[:, 60:420] = 200, 10, 30
        shown = self.send(picture.picture_source(path), CARD.size)
        np.testing.assert_array_equal(shown, expected)

    def test_a_file_that_is_no_picture_is_named(self):
        for path, reason in (__file__, "not a picture"), ("/absent.png", "cannot read"):
            with self.assertRaisesRegex(ValueError, reason) as caught:
                picture.picture_source(path)
            self.assertIn(path, str(caught.exception))


class Tutorial(companion.Windows):
    """Does what the tables of docs/first-flowgraph.md say, from an empty canvas."""

    def setUp(self):
        super().setUp()
        self.example = Canvas(companion.FLOWGRAPHS / "live_simulation.grc")
        page = TUTORIAL.read_text()
        shared, link, changes = (
            [re.split(r" ?\| ?", row)[1:-1] for row in table.splitlines()]
            for table in re.findall(r"\| block \|.*\n.*\n((?:\|.*\n)+)", page)
        )
        self.canvas = Canvas()
        self.canvas.edit(self.canvas.graph.options_block, generate_options="qt_gui")
        sources = self.add(shared, [])
        self.add(link, sources)
        copies = self.add(link, sources)
        for names, settings in changes:
            for name in names.split(", "):
                self.set(self.find(name, copies), settings)

    @staticmethod
    def find(name, among):
        return next(block for block in among if re.search(rf"\b{name}\b", block.label))

    def add(self, rows, before):
        added = list(before)
        for name, settings, sources in rows:
            block = self.canvas.add(self.find(name, self.example.graph.blocks).key)
            self.set(block, settings)
            feeding = [self.find(each, added) for each in sources.split(", ") if each]
            outputs = [port for source in feeding for port in source.active_sources]
            for ports in zip(outputs, block.active_sinks):
                self.canvas.connect(*ports)
            added.append(block)
        return added

    def set(self, block, settings):
        for label, text in re.findall(r"(?:, )?([^`]+) `([^`]+)`", settings):
            shown = (field for field in block.params.values() if field.hide != "all")
            (field,) = (f for f in shown if f.name.splitlines()[-1] == label)
            choices = {name: value for value, name in field.options.items()}
            self.canvas.edit(block, **{field.key: choices.get(text, text)})

    @staticmethod
    def contents(canvas):
        def described(block):
            fields = block.params.items()
            kept = (f.value for key, f in fields if key != "id" or block.is_variable)
            return block.key, *kept

        wires = (
            tuple((described(port.parent_block), port.key) for port in wire)
            for wire in canvas.graph.connections
        )
        return Counter([*map(described, canvas.graph.blocks[1:]), *wires])

    def test_it_gives_the_example_in_a_window_that_shows_everything(self):
        self.assertEqual(self.contents(self.canvas), self.contents(self.example))
        top = self.canvas.build()
        top.show()
        self.addCleanup(top.close)
        needed = top.top_widget.minimumSizeHint()
        self.assertGreater(needed.width(), 2 * picture.WIDTH)
        screen = top.screen().availableSize()
        self.wait_until(
            lambda: top.width() >= min(needed.width(), screen.width())
            and top.height() >= min(needed.height(), screen.height())
        )
        labels = [label.text() for label in top.findChildren(self.qt.QLabel)]
        self.assertLessEqual({"Alamouti 64-PSK", "GPSK", "SNR (dB)"}, set(labels))
        self.assertNotIn("Data 0", labels)


if __name__ == "__main__":
    unittest.main()
