# SPDX-License-Identifier: GPL-3.0-or-later
"""Recordings are written whole or not at all, through files, pipes and flowgraphs."""

import json
import os
import struct
import subprocess
import sys
import threading
import time
import unittest
from unittest import mock

import numpy as np
import pmt
from command import CommandTest
from gnuradio import blocks, gr
from gnuradio.gpsk.recordings import (
    check_recording_output,
    create_recording,
    open_recording,
)
from gnuradio.gpsk.recordings.blocks import RecordingSink, RecordingSource

SAMPLES = (np.arange(300_003) * (1 - 2j)).astype(np.complex64).reshape(3, -1)
GAP = 70_001
SETTINGS = {"code": "v2:8", "sps": 4}
COPY = """
import sys
from gnuradio import gr
from gnuradio.gpsk.recordings import blocks, create_recording, open_recording

with open_recording(sys.argv[1], *sys.argv[3:]) as r:
    with create_recording(
        sys.argv[2], r.channels, r.sample_rate, r.settings, r.frequency
    ) as writer:
        source, sink = blocks.RecordingSource(r), blocks.RecordingSink(writer)
        gr.logger("copy").error("a log line")
        graph = gr.top_block()
        for port in range(r.channels):
            graph.connect((source, port), (sink, port))
        graph.run()
print(*r.notes, file=sys.stderr)
sys.exit(source.error or sink.error)
"""


class OutputTest(CommandTest):
    def setUp(self):
        super().setUp()
        self.name = str(self.folder / "a")
        with create_recording(self.name, 3, 1e6, SETTINGS, 915e6) as writer:
            writer.write(SAMPLES[:, :GAP], after_gap=True)
            writer.write(SAMPLES[:, :0], after_gap=True)
            writer.write(SAMPLES[:, GAP:])

    def contents(self, stem="a"):
        kinds = ("meta", "data")
        return [(self.folder / f"{stem}.sigmf-{kind}").read_bytes() for kind in kinds]


class WriterTest(OutputTest):
    def test_the_files_are_interleaved_sigmf(self):
        text, data = self.contents()
        self.assertEqual(data, SAMPLES.T.astype("<c8").tobytes())
        document = json.loads(text)
        expected = {
            "core:datatype": "cf32_le",
            "core:num_channels": 3,
            "core:sample_rate": 1e6,
            "core:extensions": [{"name": "gpsk", "version": "1.0.0", "optional": True}],
            "gpsk:code": "v2:8",
        }
        self.assertEqual({key: document["global"][key] for key in expected}, expected)
        starts = [capture["core:sample_start"] for capture in document["captures"]]
        self.assertEqual(starts, [0, GAP])

    def test_an_interruption_leaves_old_files_and_no_new_ones(self):
        before = self.files(), self.contents()
        for name in (self.name, self.name + "-new.sigmf-meta"):
            with self.assertRaises(KeyboardInterrupt):
                with create_recording(name, 1, None, {}) as writer:
                    writer.write(SAMPLES[0])
                    raise KeyboardInterrupt
        self.assertEqual((self.files(), self.contents()), before)

    def test_names_that_cannot_be_written_are_refused(self):
        for name in ("", "no/x", "x.sigmf", "x.cu8", "x" * 300):
            with self.assertRaisesRegex(ValueError, "cannot write"):
                check_recording_output(str(self.folder / name))


class PipeTest(OutputTest):
    def copy(self, *args, data=b""):
        return subprocess.run(
            [sys.executable, "-c", COPY, *args],
            input=data,
            cwd=self.folder,
            capture_output=True,
            timeout=120,
            check=True,
        )

    def test_a_stream_carries_everything_despite_gnu_radios_log(self):
        stream = self.copy("a", "-").stdout
        self.assertEqual(stream[:20], b"gpsk-stream-v1\r\nMETA")
        self.assertEqual(stream[-8:], b"DONE\0\0\0\0")
        self.copy("-", "b", data=stream)
        self.assertEqual(self.contents("b"), self.contents())

        (self.folder / "saved").write_bytes(stream[:-9])
        with open_recording(str(self.folder / "saved")) as recording:
            samples = np.hstack([chunk.samples for chunk in recording.chunks()])
        np.testing.assert_array_equal(samples, SAMPLES[:, :-1])
        self.assertIn("cut off", recording.notes[0])

    def test_headerless_input_keeps_its_whole_samples(self):
        result = self.copy("-", "b", "cu8", data=bytes([0, 192]) * 100_000 + b"x")
        self.assertEqual(self.contents("b")[1], struct.pack("<2f", -1, 0.5) * 100_000)
        self.assertIn(b"1 byte ignored", result.stderr)

    def test_pieces_that_cut_samples_are_joined(self):
        data, (reading, writing) = SAMPLES[0, :3000].tobytes(), os.pipe()

        def trickle():
            with open(writing, "wb", buffering=0) as pipe:
                for start in range(0, len(data), 1001):
                    pipe.write(data[start:start + 1001])
                    time.sleep(0.002)

        threading.Thread(target=trickle, daemon=True).start()
        with open(reading), open_recording(f"/dev/fd/{reading}", "cf32", 3) as recording:
            samples = np.hstack([chunk.samples for chunk in recording.chunks()])
        self.assertEqual((samples.T.tobytes(), recording.notes), (data, []))


class BlockTest(OutputTest):
    def play(self, source, sinks):
        graph = gr.top_block()
        for port, sink in enumerate(sinks):
            graph.connect((source, port), sink)
        graph.run()

    def test_every_port_is_tagged_after_a_gap(self):
        sinks = [blocks.vector_sink_c() for _ in SAMPLES]
        with open_recording(self.name) as recording:
            self.play(RecordingSource(recording), sinks)
        for sink, row in zip(sinks, SAMPLES):
            np.testing.assert_array_equal(sink.data(), row)
            tags = [(tag.offset, pmt.to_python(tag.key)) for tag in sink.tags()]
            self.assertEqual(tags, [(GAP, "rx_time")])
            elapsed = sum(pmt.to_python(sink.tags()[0].value)) * recording.sample_rate
            self.assertAlmostEqual(elapsed, GAP + 1)  # a receiver must see the loss

    def test_each_channel_keeps_its_port_for_any_number_of_them(self):
        for channels in (1, 2, 5):
            rows = SAMPLES.ravel()[: channels * 1001].reshape(channels, -1)
            graph = gr.top_block()
            with create_recording(self.name, channels, None, {}) as writer:
                sink = RecordingSink(writer)
                for port, row in enumerate(rows):
                    graph.connect(blocks.vector_source_c(row), (sink, port))
                graph.run()
            self.assertEqual(self.contents()[1], rows.T.tobytes())
            sinks = [blocks.vector_sink_c() for _ in rows]
            with open_recording(self.name) as recording:
                self.play(RecordingSource(recording), sinks)
            np.testing.assert_array_equal([sink.data() for sink in sinks], rows)

    def test_a_failed_read_ends_the_flowgraph(self):
        with open_recording(self.name) as recording:
            os.truncate(self.name + ".sigmf-data", 1_000_000)
            source = RecordingSource(recording)
            self.play(source, [blocks.null_sink(8) for _ in SAMPLES])
        self.assertIn("became shorter", str(source.error))

    def test_a_failed_write_ends_an_endless_flowgraph(self):
        full = OSError("the disk is full")
        sink = RecordingSink(mock.Mock(channels=1, write=mock.Mock(side_effect=full)))
        self.play(blocks.null_source(8), [sink])
        self.assertIs(sink.error, full)

    def test_a_silent_pipe_does_not_prevent_stopping(self):
        reading, writing = os.pipe()
        with open(reading) as stdin, open(writing, "wb", buffering=0) as sender:
            sender.write(bytes(1024))
            with mock.patch("sys.stdin", stdin), open_recording("-", "ci8") as recording:
                source, sink = RecordingSource(recording), blocks.vector_sink_c()
                graph = gr.top_block()
                graph.connect(source, sink)
                graph.start()
                while sink.nitems_read(0) < 512 and source.error is None:
                    time.sleep(0.01)
                graph.stop()
                graph.wait()
        self.assertEqual((len(sink.data()), source.error), (512, None))


if __name__ == "__main__":
    unittest.main()
