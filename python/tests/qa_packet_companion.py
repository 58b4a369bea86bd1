# SPDX-License-Identifier: GPL-3.0-or-later
"""The packet blocks' fields in Companion, and the chat example."""

import unittest

import companion
from companion import Canvas, errors
from PyQt5.QtTest import QTest

from packets import Inbox
from support import finish


def canvas_with_code():
    canvas = Canvas()
    canvas.add("variable_gpsk_constellation", "code")
    return canvas


class Fields(unittest.TestCase):
    def test_a_byte_stream_crosses_a_link_with_every_port_wired(self):
        canvas, data = canvas_with_code(), list(range(250))
        tx = dict(input="stream", length_tag="n", padding=9, tx_antennas=1)
        packets = dict(packet_len=99, len_tag_key="n")
        chain = [
            canvas.add("blocks_vector_source_x", type="byte", vector=data, repeat=False),
            canvas.add("blocks_stream_to_tagged_stream", type="byte", **packets),
            canvas.add("gpsk_packet_tx", "tx", show_counters=True, **tx),
            canvas.add("gpsk_packet_rx", "rx", show_counters=True, rx_antennas=1),
        ]
        for source, sink in zip(chain, chain[1:]):
            canvas.connect(source.active_sources[0], sink.active_sinks[0])
        store = canvas.add("blocks_message_debug").get_sink("store")
        for port in chain[2].active_sources[1:] + chain[3].active_sources:
            canvas.connect(port, store)
        top = canvas.build()
        finish(top)  # GNU Radio checks the ports' names here
        self.assertEqual(top.rx.packets_ok(), 3)
        lengths = map(top.tx.burst_length, (99, 99, 52))
        self.assertEqual(top.tx.nitems_written(0), sum(lengths))

    def test_only_zeros_while_idle_call_for_a_throttle(self):
        canvas = canvas_with_code()
        senders = [canvas.add("gpsk_packet_tx", idle_zeros=x) for x in (True, False)]
        for sender in senders:
            sender.validate()
        self.assertEqual([sender.flags.throttle for sender in senders], [False, True])

    def test_a_wrong_field_is_explained(self):
        for end, parameters, sentence in [
            ("tx", dict(padding=-1), "Padding must be 0 to 10,000,000"),
            ("tx", dict(length_tag=""), "Length Tag Key must not be empty"),
            ("tx", dict(constellation=None), "must be a GPSK Constellation"),
            ("rx", dict(sample_rate=-1), "Sample Rate must be 0 to"),
        ]:
            with self.subTest(**parameters):
                block = canvas_with_code().add(f"gpsk_packet_{end}", **parameters)
                self.assertIn(sentence, errors(block))


class Choosers(companion.Windows):
    def test_a_chooser_of_codes_changes_both_ends_or_the_known_codes(self):
        for field in dict(constellation="chosen"), dict(known_codes="[chosen]"):
            canvas = canvas_with_code()
            canvas.edit(canvas.graph.options_block, generate_options="qt_gui")
            canvas.add("variable_gpsk_constellation", "other", family="o")
            menu = dict(type="raw", num_opts=0, options="[code, other]")
            canvas.add("variable_qtgui_chooser", "chosen", value="code", **menu)
            tx = canvas.add("gpsk_packet_tx", "tx", constellation="chosen", tx_antennas=1)
            rx = canvas.add("gpsk_packet_rx", "rx", rx_antennas=1, **field)
            canvas.connect(tx.active_sources[0], rx.active_sinks[0])
            strobe = canvas.add("blocks_message_strobe", period=20)  # it sends "TEST"
            canvas.connect(strobe.sources[0], tx.get_sink("pdus"))
            top = canvas.build()
            self.assertEqual(str(top.code), "v3:4")  # as the canvas shows it
            self.addCleanup(top.close)
            inbox = Inbox(top, top.rx)

            def heard():
                return {(meta["code"], bytes(text)) for meta, text in inbox.messages()}

            top.start()
            self.wait_until(heard)
            top._chosen_combo_box.setCurrentText("o:4")
            self.wait_until(lambda: len(heard()) == 2)
            self.assertEqual(heard(), {(top.code.name(), b"TEST"), ("o:4", b"TEST")})
            top.close()


class Chat(companion.Windows):
    def setUp(self):
        super().setUp()
        self.top = self.open("chat.grc")
        self.run_snippets(self.top)
        self.top.start()

    def say(self, station, text):
        window = getattr(self.top, f"_says_{station}_win")
        box = window.findChild(self.qt.QLineEdit, "qtgui_editboxmsg_val")
        box.setText(text)
        QTest.keyClick(box, self.qt.Qt.Key_Return)

    def wait_for_label(self, name, text):
        self.wait_until(lambda: getattr(self.top, f"_{name}_label").text() == text)

    def test_each_line_arrives_alone_with_any_code_of_the_menu(self):
        for count, code in enumerate(("gray:4", "gray:8", "gray:12"), 1):
            self.top._bits_combo_box.setCurrentText(code)
            self.assertEqual(self.top.tx_a_to_b.code().name(), code)
            for speaker, listener in "ab", "ba":
                self.say(speaker, line := f"Grüße from {speaker} in {code}")
                self.wait_for_label(f"heard_{listener}", line)
                self.wait_for_label(f"good_{listener}", str(count))

    def test_a_line_that_is_lost_in_noise_is_counted(self):
        self.top._bits_combo_box.setCurrentText("gray:12")
        self.slide(self.top, "snr_db", 5)
        self.say("a", "Can you hear me? " * 5)
        self.wait_for_label("bad_b", "1")
        self.assertEqual(self.top._heard_b_label.text(), "")


if __name__ == "__main__":
    unittest.main()
