# SPDX-License-Identifier: GPL-3.0-or-later
"""Companion's C++ output builds against an install, and does what its Python does."""

import re
import shutil
import unittest

import companion
import numpy as np
from companion import Canvas
from gnuradio.gpsk._cpp import cpp
from installed import InstallTest, skip_if_installed_with_gnuradio

CONSTELLATION = "variable_gpsk_constellation"
DATA = bytes(range(0, 240, 2))
PYTHON_ONLY = "burst_timer radio_monitor soapy_sink picture_source picture_sink".split()


class Flowgraph(Canvas):
    """Every block with C++ output, most fields off their defaults, and results in files.

    A field that has a callback holds a variable, so that the callback is compiled.
    """

    def __init__(self):
        super().__init__()
        self.files = []
        for name, value in dict(samp_rate=1000000, level=30, order=4, shift=20).items():
            self.add("variable", name, value=value)
        self.add("variable", "fec", value='"cc3/4"')
        self.add(CONSTELLATION, "code", family="v2", n="2 * order", design="real4")
        self.add(CONSTELLATION, "gray", family="spec", spec="gray:6")
        path = companion.scratch() / "data"
        path.write_bytes(DATA)
        reading = dict(type="byte", file=f'"{path}"', repeat=False)
        self.source = self.add("blocks_file_source", **reading)
        self.add_streams()
        self.add_channels()
        self.add_packets()

    def after(self, sources, key, **parameters):
        block = self.add(key, **parameters)
        outputs = [port for source in sources for port in source.active_sources]
        for ports in zip(outputs, block.active_sinks):
            self.connect(*ports)
        return block

    def save(self, name, block):
        for port in block.active_sources:
            self.files.append(f"{name}{port.key}")
            sink = self.add("blocks_file_sink", type=port.dtype, file=self.files[-1])
            self.connect(port, sink.sinks[0])

    def add_streams(self):
        mapper = self.after([self.source], "gpsk_mapper")
        frames, antennas = dict(frame_len="code.size() // 9"), dict(rx_antennas=3)
        encoder = self.after([mapper], "gpsk_encoder", tx_antennas=2, **frames)
        fading = dict(snr_db="level", k_factor=2, seed="2**40", **antennas)
        channel = self.after(
            [encoder], "gpsk_fading_channel", doppler="shift / samp_rate", **fading
        )
        frames |= antennas
        decoder = self.after([channel], "gpsk_decoder", memory=0.5, **frames)
        self.save("bytes", self.after([decoder], "gpsk_demapper"))
        self.save("errors", self.after([mapper, decoder], "gpsk_error_rate", window=9))
        soft = dict(snr_db="level / 4", scaling="gr-fec", **frames)
        self.save("llrs", self.after([channel], "gpsk_soft_decoder", **soft))

        self.plain = self.after([mapper], "gpsk_encoder", tx_antennas=2)
        self.edit(self.plain, differential=False)
        channel = self.after(
            [self.plain], "gpsk_fading_channel", coherence=8, show_gains=True, **fading
        )
        coherent = dict(tx_antennas=2, show_statistic=True, **antennas)
        self.save("coherent", self.after([channel], "gpsk_coherent_decoder", **coherent))

    def add_channels(self):
        taps = companion.scratch() / "taps.npy"
        np.save(taps, np.arange(12).reshape(2, 2, 3) * (0.25 - 0.5j))
        sliders = dict(snr_db="level", doppler_hz="9 * shift", phase_noise_hz="shift")
        for profile, fields in {
            "tdl-a": dict(delay_spread=2e-7, tx_correlation=0.3, rx_correlation=0.6),
            "paths": dict(paths="[(0, 0, True), (2e-6, -3)]", k_factor=3, seed=5),
            "flat": dict(fading="block", coherence_time=1e-4, clock_ppm=-40),
            "taps": dict(taps_file=taps, snr_db="float('inf')"),
        }.items():
            fields = sliders | dict(profile=profile, carrier_offset_hz="-shift") | fields
            self.save(profile, self.after([self.plain], "gpsk_mimo_channel", **fields))
        rates = dict(signal_rate="samp_rate / 3", signal_offset=1e4)
        self.save("tuner", self.after([self.plain], "gpsk_tuner", **rates))

    def add_packets(self):
        tagged = dict(type="byte", packet_len=len(DATA), len_tag_key='"size"')
        packets = self.after([self.source], "blocks_stream_to_tagged_stream", **tagged)
        modem = dict(constellation="gray", sps=3, waveform="single-carrier")
        sending = dict(input="stream", fec="fec", length_tag="size", padding=2000)
        sending["max_queued"] = "order"
        sender = self.after([packets], "gpsk_packet_tx", **modem, **sending)
        channel = self.after([sender], "gpsk_mimo_channel", snr_of="packets", **modem)
        self.save("bursts", channel)
        modem |= dict(constellation=None, known_codes="[gray]", max_rounds=2)
        receiver = self.after([channel], "gpsk_packet_rx", **modem)
        debug = self.add("blocks_message_debug")
        self.connect(receiver.sources[0], debug.get_sink("print"))
        erasure = dict(data="order", repair=3, packet_size=50, pause=0.02)
        encoder = self.add("gpsk_erasure_encoder", **erasure)
        decoder = self.add("gpsk_erasure_decoder", timeout=2)
        self.connect(receiver.sources[0], encoder.sinks[0])
        self.connect(encoder.sources[0], decoder.sinks[0])
        self.connect(decoder.sources[0], debug.get_sink("store"))


class Project(InstallTest):
    def test_it_builds_and_writes_the_same_samples_as_the_python_program(self):
        canvas = Flowgraph()
        used = {block.key for block in canvas.graph.blocks}
        absent = {key for key in companion.definitions() if key not in used}
        self.assertEqual(absent, {f"gpsk_{name}" for name in PYTHON_ONLY})
        folder = companion.scratch()
        self.assertEqual(companion.run(canvas.generate(), cwd=folder).returncode, 0)

        canvas.edit(canvas.graph.options_block, output_language="cpp")
        self.install(self.local)
        cmake, prefix = shutil.which("cmake"), f"-DCMAKE_PREFIX_PATH={self.local}"
        self.call(cmake, "-S", canvas.generate(), "-B", "build", prefix)
        self.call(cmake, "--build", "build")
        printed = self.call(self.home / "build" / "canvas").stdout

        self.assertEqual((self.home / "bytes0").read_bytes(), DATA)
        self.assertIn(DATA[:16].hex(" "), printed)
        for name in canvas.files:
            with self.subTest(name):
                expected = (folder / name).read_bytes()
                self.assertTrue(expected)
                self.assertEqual((self.home / name).read_bytes(), expected)


class Templates(unittest.TestCase):
    def test_they_use_the_same_fields_and_callbacks_as_in_python(self):
        for key, block in companion.definitions().items():
            if "cpp" not in block.flags:
                continue
            fields = {field["id"] for field in block.parameters_data} - {"id"}
            for part in "make", "var_make", "callbacks":
                in_python, in_cpp = (
                    set(re.findall(r"\w+", " ".join(np.atleast_1d(templates[part]))))
                    for templates in (block.templates, block.cpp_templates)
                )
                with self.subTest(key, part=part):
                    self.assertEqual(in_cpp & fields, in_python & fields)

    def test_a_field_keeps_its_meaning(self):
        for python, expected in [
            ("1 / n", "(double(1) / n)"),
            ("-2 ** n", "(-std::pow(2, n))"),
            ("1 if fast else 2", "(fast ? 1 : 2)"),
            ("[(0, True)]", "{{0, true}}"),
            ("", "nullptr"),
            ("float('-inf')", "(-INFINITY)"),
            ("gpsk.constellation('o:4')", 'gpsk::constellation::make("o:4")'),
            (repr("ë's \"a\\b\""), r'"\303\253\047s \042a\134b\042"'),
        ]:
            self.assertEqual(cpp(python), expected)


if __name__ == "__main__":
    skip_if_installed_with_gnuradio()
    unittest.main()
