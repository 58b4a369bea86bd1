# SPDX-License-Identifier: GPL-3.0-or-later
"""The block definitions, through Companion's own code."""

import ast
import itertools
import logging
import re
import unittest

import companion
import numpy as np
from companion import Canvas, definitions, errors
from gnuradio import gpsk

CONSTELLATION = "variable_gpsk_constellation"


def canvas_with(spec):
    canvas = Canvas()
    canvas.add(CONSTELLATION, "code", family="spec", spec=spec)
    return canvas


def port_counts(block):
    return len(block.active_sinks), len(block.active_sources)


class Constellation(unittest.TestCase):
    def test_companion_and_the_generated_program_make_the_chosen_code(self):
        for parameters, name in [
            (dict(family="o", n=8), "o:8"),
            (dict(family="v1", n=6), "v1:6"),
            (dict(family="v2", n="2 * order", design="real4"), "v2:8@4"),
            (dict(family="v3", n="order + 1"), "v3:5"),
            (dict(family="v4", n=2, design="real4"), "v4:2"),  # the design is hidden
            (dict(family="v4-strict", n=2), "v4-strict:2"),
            (dict(family="spec", spec="o:4+v2:8", design="real4"), "o:4+v2:8"),
            (dict(family="spec", spec="V3(5)"), "v3:5"),
            (dict(family="dense", design="real4"), "dense:8"),
            (dict(family="dense", bits="order + 1", dense_design="real4"), "dense:5@4"),
            (dict(family="dense", bits=12, dense_design="real8"), "dense:12@8"),
            (dict(family="gray", bits="3 * order", dense_design="real8"), "gray:12"),
            (dict(family="gray", design="real4"), "gray:8@4"),
            (dict(family="o", n=8, dense_design="real8"), "o:8"),
        ]:
            with self.subTest(**parameters):
                canvas = Canvas()
                canvas.add("variable", "order", value=4)
                canvas.add(CONSTELLATION, "code", **parameters)
                canvas.terminate(canvas.add("gpsk_mapper"))
                self.assertEqual(canvas.graph.evaluate("code").name(), name)
                self.assertEqual(canvas.build().code.name(), name)

    def test_a_layer_file_gives_its_code(self):
        path = companion.scratch() / "Zoë's layers.json"
        path.write_text('{"block_length": 4, "layers": [[[0.6, 3], [0.8, 5]]]}')
        canvas = Canvas()
        canvas.add(CONSTELLATION, "code", family="file", layer_file=path)
        canvas.terminate(canvas.add("gpsk_mapper"))
        for code in canvas.graph.evaluate("code"), canvas.build().code:
            self.assertEqual((code.size(), code.block_length()), (15, 4))

    def test_a_bad_code_shows_the_message_of_the_library(self):
        for parameters, message in [
            (dict(family="v2", n=7), "v2:7: n must be even and at least 4"),
            (dict(family="o", n=1), "o:1: n must be at least 2"),
            (dict(family="spec", spec="v9:4"), "v9:4: unknown family"),
            (dict(family="dense", bits=3, dense_design="real8"), "B must be from 4"),
            (dict(family="file", layer_file="/absent.json"), "cannot read the file"),
        ]:
            with self.subTest(**parameters):
                block = Canvas().add(CONSTELLATION, "code", **parameters)
                self.assertIn(message, errors(block))

    def test_it_shows_its_own_size_and_rate_unless_it_is_bad(self):
        canvas = Canvas()
        first = canvas.add(CONSTELLATION, "first", family="o", n=64)
        second = canvas.add(CONSTELLATION, "second", family="v3", n=5)
        for block, shown in (first, "4,096 points, 6 "), (second, "582 points, 4.59 "):
            self.assertEqual(block.params["family"].name, shown + "bits/slot\nFamily")
        canvas.edit(first, n=1)
        self.assertEqual(first.params["family"].name, "Family")

    def test_mending_a_bad_code_finds_the_wires_still_there(self):
        canvas = Canvas()
        code = canvas.add(CONSTELLATION, "code", family="v4", n=2)
        canvas.terminate(canvas.add("gpsk_encoder"))
        canvas.terminate(canvas.add("gpsk_decoder", show_statistic=True))
        wires = set(canvas.graph.connections)
        canvas.edit(code, n=0)
        self.assertFalse(canvas.graph.is_valid())
        canvas.edit(code, n=1)
        self.assertEqual(canvas.graph.connections, wires)
        self.assertEqual(canvas.graph.get_error_messages(), [])


class EveryBlock(companion.Windows):
    """Rules that hold for each definition in grc/, and so for a new one too."""

    FOLLOWING = "gpsk_packet_tx", "gpsk_packet_rx", "gpsk_mimo_channel"

    def canvas_with_each_user_of_a_code(self):
        canvas = Canvas()
        canvas.edit(canvas.graph.options_block, generate_options="qt_gui")
        canvas.add("variable", "samp_rate", value=1e6)
        code = canvas.add(CONSTELLATION, "code", family="gray")
        made = [canvas.add(key, key) for key in definitions() if key != CONSTELLATION]
        canvas.edit(canvas.graph.get_block("gpsk_mimo_channel"), snr_of="packets")
        return canvas, code, [b for b in made if "constellation" in b.params]

    def test_it_is_in_the_tree_with_documentation(self):
        files = list((companion.ROOT / "grc").glob("*.block.yml"))
        self.assertEqual(len(definitions()), len(files))
        for key, block in definitions().items():
            with self.subTest(key):
                self.assertEqual(block.category[:1], ["GPSK"])
                self.assertTrue(block.documentation[""])

    def test_the_search_finds_it_by_the_words_of_the_field(self):
        coding = {key for key in definitions() if re.search("coder|packet|const", key)}
        erasure = {key for key in coding if "erasure" in key}
        coding -= erasure
        channels = {key for key in definitions() if "channel" in key}
        self.assertEqual((len(coding), len(channels)), (7, 2))
        for word, expected in dict(
            alamouti=coding,
            stbc=coding,
            mimo=coding | channels,
            fec=erasure,
            gpsk=set(definitions()),
        ).items():
            # As Companion's BlockTreeWindow searches.
            texts = {key: key + b.label.lower() for key, b in definitions().items()}
            self.assertEqual({key for key in texts if word in texts[key]}, expected)

    def test_each_assertion_is_a_sentence_that_guards_the_whole_condition(self):
        for key, block in definitions().items():
            for text in block.asserts:
                with self.subTest(key, text=text):
                    whole = ast.parse(text, mode="eval").body
                    self.assertIsInstance(whole.op, ast.And)
                    self.assertRegex(whole.values[0].value, r"^[A-Z].* (must|need) .*\.$")

    def test_a_code_that_changes_is_followed_or_is_an_error(self):
        canvas, code, users = self.canvas_with_each_user_of_a_code()
        self.assertEqual(len(users), 10)
        menu = dict(type="int", num_opts=0, options=[6, 8], labels=[], value=8)
        canvas.add("variable_qtgui_chooser", "chosen", **menu)
        canvas.add("variable_qtgui_range", "slider", rangeType="int", value=4)
        canvas.add("variable_function_probe", "probed", value=8)
        canvas.add("variable", "messaged", value=8)
        canvas.add("blocks_msgpair_to_var", target="messaged")
        canvas.add("variable", "derived", value="2 * slider")
        canvas.add("variable", "constant", value=8)
        canvas.add("parameter", "argument", type="intx", value=8)
        for changes, fields in [
            *((True, dict(bits=name)) for name in ("chosen", "derived", "probed")),
            (True, dict(bits="messaged")),
            (False, dict(bits="constant + argument", n="slider")),  # n is hidden
            (True, dict(family="spec", spec="'gray:%d' % chosen")),
            (False, dict(spec="gray:8")),
        ]:
            canvas.edit(code, **fields)
            for block in users:
                with self.subTest(block.key, **fields):
                    if changes and block.key not in self.FOLLOWING:
                        self.assertIn("must not depend on a chooser", errors(block))
                    else:
                        self.assertEqual(errors(block), "")
        canvas.add("variable_qtgui_chooser", "picked", type="raw", num_opts=0)
        canvas.edit(canvas.graph.get_block("picked"), options="[code]", value="code")
        for block in users:
            follows = any("(code" in call for call in block.get_callbacks())
            self.assertEqual(follows, block.key in self.FOLLOWING, block.key)
            canvas.edit(block, constellation="picked")
            self.assertEqual(errors(block) == "", follows, block.key)

    def test_it_constructs_from_its_defaults(self):
        canvas = Canvas()
        canvas.edit(canvas.graph.options_block, generate_options="qt_gui")
        canvas.add(CONSTELLATION, "code")
        canvas.add("variable", "samp_rate", value=32000)  # every new flowgraph has it
        keys = [key for key in definitions() if key.startswith("gpsk_")]
        keys.remove("gpsk_soapy_sink")  # it opens a device, so qa_soapy_sink.py builds it
        for key in keys:
            canvas.terminate(canvas.add(key, key))
        top = canvas.build()
        made = ["gpsk_" + type(getattr(top, key)).__name__ for key in keys]
        self.assertEqual(made, keys)

    def test_links_of_default_blocks_deliver_their_bytes(self):
        sent = list(b"With no field changed")
        for channel, decoder in itertools.product(
            ("gpsk_fading_channel", "gpsk_mimo_channel"), ("decoder", "soft_decoder")
        ):
            with self.subTest(channel, decoder=decoder):
                canvas = Canvas()
                canvas.add(CONSTELLATION, "code")
                canvas.add("variable", "samp_rate", value=32000)
                chain = [
                    canvas.add("blocks_vector_source_x", type="byte", vector=sent),
                    *map(canvas.add, ["gpsk_mapper", "gpsk_encoder", channel]),
                    *map(canvas.add, ["gpsk_tuner", f"gpsk_{decoder}"]),
                ]
                canvas.edit(chain[0], repeat=False)
                if decoder == "decoder":
                    chain.append(canvas.add("gpsk_demapper"))
                kind = chain[-1].sources[0].dtype
                chain.append(canvas.add("blocks_vector_sink_x", "sink", type=kind))
                canvas.chain(*chain)
                top = canvas.build()
                top.run()
                out = np.array(top.sink.data())
                received = out if decoder == "decoder" else np.packbits(out > 0)
                self.assertEqual(list(received[: len(sent)]), sent)

    def test_a_link_of_default_packet_blocks_delivers_a_packet(self):
        for channel in "gpsk_fading_channel", "gpsk_mimo_channel":
            canvas = Canvas()
            canvas.add(CONSTELLATION, "code")
            canvas.add("variable", "samp_rate", value=32000)
            canvas.chain(
                canvas.add("blocks_message_strobe", period=20),
                *map(canvas.add, ["gpsk_packet_tx", channel, "gpsk_tuner"]),
                canvas.add("gpsk_packet_rx", "receiver"),
            )
            top = canvas.build()
            top.start()
            self.addCleanup(top.wait)
            self.addCleanup(top.stop)
            self.wait_until(top.receiver.packets_ok)


class Blocks(unittest.TestCase):
    def test_ports_follow_the_parameters_and_fit_the_real_block(self):
        for spec, key, parameters, counts in [
            ("v2:8", "encoder", {}, (1, 2)),
            ("v2:8@4", "encoder", {}, (1, 4)),
            ("v4:2", "encoder", {}, (1, 8)),
            ("v4:2", "encoder", dict(tx_antennas=3), (1, 3)),
            ("v2:8", "decoder", dict(rx_antennas=12), (12, 1)),
            ("v2:8", "decoder", dict(rx_antennas=1, show_statistic=True), (1, 3)),
            ("v4:2", "decoder", dict(show_statistic=True), (2, 5)),
            ("v2:8@4", "coherent_decoder", dict(rx_antennas=3), (4, 1)),
            ("v4:2", "coherent_decoder", dict(tx_antennas=5, show_statistic=1), (3, 5)),
            ("v4:1", "soft_decoder", dict(rx_antennas=3), (3, 1)),
            ("v2:8@4", "packet_tx", {}, (1, 4)),
            ("v4:2", "packet_tx", dict(tx_antennas=3, fec="none"), (1, 3)),
            ("gray:8", "packet_tx", dict(fec="cc3/4"), (1, 2)),
            ("v2:8", "packet_rx", dict(rx_antennas=5), (5, 1)),
            ("v2:8", "packet_rx", dict(constellation=None, known_codes="[code]"), (2, 1)),
            ("v2:8", "packet_rx", dict(constellation="", tx_antennas=8), (2, 1)),
            ("v4:2", "packet_rx", dict(show_reports=True), (2, 3)),
            ("v2:8", "fading_channel", dict(tx_antennas=3, rx_antennas=5), (3, 5)),
            ("v2:8", "fading_channel", dict(rx_antennas=3, show_gains=True), (2, 4)),
            ("v2:8", "error_rate", {}, (2, 2)),
            ("v2:8", "error_rate", dict(rates="bler"), (2, 1)),
            ("v2:8", "error_rate", dict(rates="neither"), (2, 0)),
        ]:
            with self.subTest(spec=spec, key=key, **parameters):
                canvas = canvas_with(spec)
                block = canvas.add(f"gpsk_{key}")
                canvas.edit(block, **parameters)
                self.assertEqual(port_counts(block), counts)
                canvas.terminate(block)
                canvas.build().run()  # GNU Radio checks port counts and sizes here

    def test_a_wrong_parameter_is_an_error_that_names_it(self):
        for key, name, values in [
            ("mapper", "constellation", ["'v2:8'", ""]),
            ("demapper", "constellation", [5]),
            ("encoder", "constellation", [5]),
            ("encoder", "tx_antennas", [-1, 3]),
            ("encoder", "frame_len", [-1, 2**31]),
            ("decoder", "rx_antennas", [0, 65, 10**9]),
            ("decoder", "frame_len", [-1]),
            ("decoder", "memory", [-0.1, 1]),
            ("coherent_decoder", "tx_antennas", [-1, 3]),
            ("coherent_decoder", "rx_antennas", [0, 65]),
            ("soft_decoder", "constellation", [5, "gpsk.constellation('o:1025')"]),
            ("soft_decoder", "rx_antennas", [0, 65]),
            ("soft_decoder", "frame_len", [-1]),
            ("soft_decoder", "snr_db", [-101, 101]),
            ("packet_tx", "tx_antennas", [-1, 3]),
            ("packet_tx", "sps", [1, 17]),
            ("packet_tx", "fec", ["cc7/8"]),
            ("packet_rx", "constellation", [5, "'gray:8'"]),
            ("packet_rx", "max_rounds", [-1, 101]),
            ("packet_rx", "tx_antennas", [-1, 3]),
            ("packet_rx", "rx_antennas", [0, 65]),
            ("packet_rx", "sps", [1, 17]),
            ("packet_rx", "max_carrier_offset", [-0.1, 5]),
            ("fading_channel", "tx_antennas", [0, 9]),
            ("fading_channel", "rx_antennas", [0, 65]),
            ("fading_channel", "snr_db", ["float('nan')", -101]),
            ("fading_channel", "doppler", [-0.1, 0.6]),
            ("fading_channel", "coherence", [-1]),
            ("fading_channel", "k_factor", [-1]),
            ("fading_channel", "seed", [-1]),
            ("error_rate", "window", [-1]),
        ]:
            canvas = canvas_with("v2:8")
            block = canvas.add(f"gpsk_{key}")
            self.assertEqual(errors(block), "")
            for value in values:
                with self.subTest(key=key, name=name, value=value):
                    canvas.edit(block, **{name: value})
                    self.assertRegex(errors(block), f'Assertion ".*{name}.*" failed')

    def test_the_decoder_is_given_its_memory(self):
        canvas = canvas_with("v2:8")
        canvas.terminate(canvas.add("gpsk_decoder", memory=0.9))
        self.assertIn("memory=0.9,", canvas.generate().read_text())
        canvas.build().run()

    def test_the_receiver_is_given_its_rounds_and_a_list_of_codes(self):
        canvas = canvas_with("v2:8")
        block = canvas.add("gpsk_packet_rx", constellation=None, max_rounds=3)
        for wrong in "code", "['gray:8']":
            canvas.edit(block, known_codes=wrong)
            self.assertIn("known_codes", errors(block))
        canvas.edit(block, known_codes="[code]")
        canvas.terminate(block)
        program = canvas.generate().read_text()
        self.assertRegex(program, r"max_rounds=3,\s+known_codes=\[code\]")

    def test_a_waveform_comes_from_the_menu_the_keyboard_or_a_variable(self):
        canvas = canvas_with("v2:8")
        canvas.add("variable", "samp_rate", value=1e6)
        canvas.add("variable", "chosen", value="'ofdm:32'")
        modem = [canvas.add(f"gpsk_packet_{end}", end) for end in ("tx", "rx")]
        modem.append(canvas.add("gpsk_mimo_channel", "channel", snr_of="packets"))
        for block in modem:
            canvas.terminate(block)
            for name in block.params["waveform"].options:
                self.assertEqual(gpsk.describe_waveform(name).name, name)
            canvas.edit(block, waveform="ofdm:48")
            self.assertIn("where N is a power of two from 32", errors(block))
        for text in "single-carrier", "ofdm", "ofdm:128:9", "chosen":
            name, single = text.replace("chosen", "ofdm:32"), text == "single-carrier"
            with self.subTest(text):
                for block in modem:
                    canvas.edit(block, waveform=text)
                    self.assertEqual(block.params["sps"].hide != "all", single)
                top = canvas.build()
                expected = gpsk.packet_tx(top.code, waveform=name)
                self.assertEqual(top.tx.burst_length(99), expected.burst_length(99))
                self.assertEqual(top.channel.symbol_energy(), expected.symbol_energy())
        canvas.edit(modem[1], max_carrier_offset=0.6)
        self.assertIn("0 to 0.5 of the sample rate", errors(modem[1]))

    def test_the_fec_menu_has_every_name(self):
        menu = Canvas().add("gpsk_packet_tx").params["fec"].options
        self.assertCountEqual(menu, gpsk.fec_names())

    def test_doppler_with_coherence_is_an_error(self):
        block = Canvas().add("gpsk_fading_channel", doppler=0.01, coherence=100)
        self.assertRegex(errors(block), "coherence.*doppler")

    def test_a_plain_link_decodes_whatever_the_hidden_frame_length(self):
        sent = list(range(64))
        canvas = canvas_with("v2:8@4")
        antennas = dict(tx_antennas=3, rx_antennas=2)
        chain = [
            canvas.add("blocks_vector_source_x", type="int", vector=sent, repeat=False),
            canvas.add("gpsk_encoder", tx_antennas=3, frame_len=5, differential=False),
            canvas.add("gpsk_fading_channel", snr_db=60, show_gains=True, **antennas),
            canvas.add("gpsk_coherent_decoder", **antennas),
            canvas.add("blocks_vector_sink_x", "sink", type="int"),
        ]
        canvas.chain(*chain)
        top = canvas.build()
        top.run()
        self.assertEqual(list(top.sink.data()), sent)


class MimoChannel(unittest.TestCase):
    def add(self, **parameters):
        self.canvas = Canvas()  # it has no variable "code"
        self.canvas.add("variable", "samp_rate", value=1e6)
        self.canvas.add("variable", "slider", value=10)
        block = self.canvas.add("gpsk_mimo_channel", "channel", **parameters)
        self.canvas.terminate(block)
        return block

    def test_every_entry_of_the_menu_builds_and_shows_only_its_fields(self):
        path = companion.scratch() / "Zoë's taps.npy"
        np.save(path, np.ones((2, 2, 3)))
        block = self.add(taps_file=path, paths="[(0, 0, True), (1.5e-6, -3)]")
        menu = list(block.params["profile"].options)
        self.assertEqual(menu, [*gpsk.delay_profiles(), "paths", "taps"])
        for name in menu:
            with self.subTest(name):
                self.canvas.edit(block, profile=name)
                delay = self.canvas.build().channel.delay()
                self.assertEqual(delay, 0 if name in ("flat", "taps") else 16)
                for field, applies in dict(
                    delay_spread=name.startswith("tdl-"),
                    paths=name == "paths",
                    taps_file=name == "taps",
                    doppler_hz=name != "taps",
                ).items():
                    self.assertEqual(block.params[field].hide != "all", applies, field)

    def test_settings_follow_a_variable(self):
        names = "snr_db", "doppler_hz", "carrier_offset_hz", "phase_noise_hz"
        block = self.add(**dict.fromkeys(names, "slider"))
        self.canvas.add(CONSTELLATION, "code", family="o")
        self.canvas.edit(block, snr_of="packets", sps="slider")
        top = self.canvas.build()
        for value in 10, 3:
            for name in names:
                self.assertAlmostEqual(getattr(top.channel, name)(), value)
            energy = gpsk.symbol_energy(top.code, 2, value)
            self.assertEqual(top.channel.symbol_energy(), energy)
            top.set_slider(3)

    def test_a_hidden_doppler_shift_is_not_used(self):
        self.add(fading="block", doppler_hz="slider")
        top = self.canvas.build()
        top.set_slider(3)
        self.assertEqual(top.channel.doppler_hz(), 0)

    def test_a_wrong_field_is_explained(self):
        for parameters, sentence in [
            (dict(rx_antennas=65), "RX Antennas must be 1 to 64"),
            (dict(snr_of="packets", constellation=5), "must be a GPSK Constellation"),
            (dict(profile="tdl-a", delay_spread=100), "in seconds, such as 100e-9"),
            (dict(profile="paths", paths="[0, 1e-6]"), "Paths must be a list of"),
            (dict(profile="paths", paths="[(6, 0)]"), "at most 131,072 samples"),
            (dict(profile="taps"), "need a Taps File"),
            (dict(doppler_hz=6e5), "half the sample rate"),
            (dict(fading="block", coherence_time=0), "at least one sample"),
            (dict(tx_correlation=1.1), "TX Correlation must be 0 to 1"),
            (dict(clock_ppm=-2e4), "within 10,000 ppm"),
        ]:
            with self.subTest(**parameters):
                self.assertIn(sentence, errors(self.add(**parameters)))


if __name__ == "__main__":
    # Companion logs a traceback for each bad code that these tests give it.
    logging.getLogger("gnuradio.grc.core.FlowGraph").setLevel(logging.CRITICAL)
    unittest.main()
