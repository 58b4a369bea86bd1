# SPDX-License-Identifier: GPL-3.0-or-later
"""soapy_sink in flowgraphs, on the fake SoapySDR driver."""

import tempfile
import unittest
from pathlib import Path

import numpy as np
import pmt
import radios
from command import CommandTest
from gnuradio import blocks, gpsk, gr, soapy
from gnuradio.gpsk.flowgraph import message_queue
from gnuradio.gpsk.transfer.sender import post_packet
from stress import hammer
from support import Capture, finish

RATE, FREQUENCY = 250e3, 915e6
CLEAR_AIR = dict(mimo="identity", loss=0, snr=200)


def tag(offset, key, value):
    return gr.tag_utils.python_to_tag((int(offset), pmt.intern(key), value))


def length_tag(offset, length):
    return tag(offset, "packet_len", pmt.from_long(int(length)))


def length_tags(lengths):
    return list(map(length_tag, np.cumsum([0, *lengths]), lengths))


def samples(channels, count):
    """Each has magnitude 0.5, so it stands out from the silence between bursts."""
    phases = np.random.default_rng(1).random((channels, count))
    return (0.5 * np.exp(2j * np.pi * phases)).astype(np.complex64)


def send(sink, streams, tags):
    """A block before each port, of its own pace, leaves the ports unevenly filled."""
    graph = gr.top_block()
    for port, stream in enumerate(streams):
        between = blocks.copy(gr.sizeof_gr_complex)
        between.set_max_noutput_items(3001 if port == 0 else 61 + port)
        source = blocks.vector_source_c(stream.tolist(), False, 1, tags)
        graph.connect(source, between, (sink, port))
    finish(graph)


@unittest.skipUnless(gpsk.soapy_sink.available(), "built without SoapySDR")
class Sink(CommandTest):
    def open(self, ports=(0, 1), options=None, **device):
        self.log = Path(tempfile.mkdtemp(dir=self.folder), "log")
        self.device = radios.soapy(log=self.log, **CLEAR_AIR, **device)
        return gpsk.soapy_sink(self.device, ports, RATE, FREQUENCY, **options or {})

    def bursts(self, field):
        return [burst[field] for burst in radios.events(self.log, "burst")]

    def values(self, event):
        return {e["channel"]: e["value"] for e in radios.events(self.log, event)}

    def heard(self, sink, streams, tags, channels):
        """What the stock source receives, without the instants when all are silent."""
        source = soapy.source(self.device, "fc32", channels, "", "", [""], [""])
        for channel in range(channels):
            source.set_sample_rate(channel, RATE)
            source.set_frequency(channel, FREQUENCY)
        graph = gr.top_block()
        capture = Capture(graph, source, np.complex64, channels)
        graph.start()
        try:
            radios.wait_until(lambda: source.nitems_written(0) > 0)
            send(sink, streams, tags)
            start = radios.events(self.log, "rx_start")[0]["air"]
            end = self.bursts("air")[-1] + self.bursts("length")[-1] - start
            radios.wait_until(lambda: all(s.nitems_read(0) > end for s in capture.sinks))
        finally:
            graph.stop()
            graph.wait()
        heard = np.array([capture.data(port)[:end] for port in range(channels)])
        return heard[:, np.abs(heard).max(axis=0) > 0.25]

    def test_every_channel_is_sample_exact_with_a_block_before_each_port(self):
        lengths = [1, 4095, 4096, 4097, 2, 20011, 333]  # around the driver's 4,096
        for channels, no_time in [(1, 0), (2, 0), (2, 1), (8, 0)]:
            with self.subTest(channels=channels, no_time=no_time):
                sink = self.open(range(channels), channels=channels, no_time=no_time)
                sent = samples(channels, sum(lengths))
                heard = self.heard(sink, sent, length_tags(lengths), channels)
                np.testing.assert_allclose(heard, sent, atol=1e-6)
                if not no_time:  # or else they are joined
                    self.assertEqual(self.bursts("length"), lengths)
                self.assertEqual(set(self.bursts("timed")), {not no_time})
                self.assertEqual(sink.timed(), not no_time)
                self.assertEqual((sink.bursts(), sink.late_bursts()), (len(lengths), 0))

    def test_inputs_go_to_the_channels_that_are_named(self):
        sent = samples(2, 500)
        heard = self.heard(self.open([2, 0], channels=3), sent, length_tags([500]), 3)
        np.testing.assert_allclose(heard, [sent[1], np.zeros(500), sent[0]], atol=1e-6)

    def test_samples_between_bursts_are_dropped_and_counted(self):
        sink, sent = self.open(), samples(2, 1000)
        heard = self.heard(sink, sent, [length_tag(10, 90), length_tag(700, 200)], 2)
        np.testing.assert_allclose(heard, sent[:, np.r_[10:100, 700:900]], atol=1e-6)
        self.assertEqual(sink.dropped_samples(), 710)

    def test_a_burst_that_is_cut_short_is_still_ended(self):
        sink = self.open()
        send(sink, samples(2, 300), [length_tag(0, 500), length_tag(100, 500)])
        self.assertEqual(self.bursts("length"), [101, 201])  # a zero carries the end
        self.assertEqual(sink.bursts(), 0)

    def test_without_a_length_tag_the_stream_is_one_burst(self):
        send(self.open(options=dict(length_tag="")), samples(2, 9000), [])
        self.assertEqual(self.bursts("length"), [9001])

    def test_a_time_tag_is_honoured(self):
        sink = self.open()
        clock = soapy.source(self.device, "fc32", 1, "", "", [""], [""])
        clock.set_hardware_time(7 * 10**9, "")
        when = pmt.make_tuple(pmt.from_uint64(7), pmt.from_double(0.75))
        send(sink, samples(2, 100), [tag(0, "tx_time", when), length_tag(0, 100)])
        self.assertAlmostEqual(self.bursts("time")[0], 7.75, delta=1 / RATE)

    def test_underflows_and_late_bursts_are_counted(self):
        sink, inbox = self.open(underflow=[0, 2], late=4), message_queue()
        store = pmt.intern("store")
        for port in "underflows", "late_bursts":
            sink.message_port_sub(pmt.intern(port), pmt.cons(inbox.alias_pmt(), store))
        send(sink, samples(2, 5000), length_tags([1000] * 5))
        self.assertEqual((sink.underflows(), sink.late_bursts()), (2, 1))
        self.assertEqual(sink.failure(), "")
        messages = [inbox.delete_head_nowait(store) for _ in range(inbox.nmsgs(store))]
        latest = dict(map(pmt.to_python, messages))
        self.assertEqual(latest, {"underflows": 2, "late_bursts": 1})

    def test_a_stall_ends_the_flowgraph_with_its_reason(self):
        sink = self.open(options=dict(timeout=0.2), tx_stall=1500)
        send(sink, samples(2, 100000), length_tags([1000] * 100))
        self.assertRegex(sink.failure(), "stalled.*check its cable")

    def test_a_malformed_tag_ends_the_flowgraph_with_its_reason(self):
        sink = self.open()
        send(sink, samples(2, 100), [tag(0, "packet_len", pmt.intern("long"))])
        self.assertIn("length must be an integer", sink.failure())

    def test_gain_starts_lowest_and_settings_reach_every_channel(self):
        sink = self.open(options=dict(antenna="TX2"))
        self.assertEqual(self.values("gain"), {0: 0, 1: 0})
        self.assertEqual(self.values("antenna"), {0: "TX2", 1: "TX2"})
        sink.set_gain(12)
        sink.set_frequency(433e6)
        self.assertEqual((sink.gain(), self.values("gain")), (12, {0: 12, 1: 12}))
        self.assertEqual(self.values("frequency"), {0: 433e6, 1: 433e6})

    def test_setters_and_getters_cost_no_burst(self):
        sink, lengths = self.open(write_seconds=0.001), [500] * 40
        with hammer(
            self,
            sink,
            set_gain=[(0,), (12,)],
            set_frequency=[(433e6,), (FREQUENCY,)],
            set_antenna=[(0, "TX2"), (1, "TX2")],
            antenna=[(0,)],
            remedy=[("",)],
            identify=[(self.device,)],
        ):
            send(sink, samples(2, sum(lengths)), length_tags(lengths))
        self.assertEqual((sink.failure(), sink.bursts()), ("", len(lengths)))
        self.assertEqual(radios.events(self.log, "race"), [])

    def test_a_burst_that_no_other_follows_is_sent_while_the_flowgraph_runs(self):
        file = self.folder / "antenna"
        sink = self.open([0], model="pluto", antenna=file)
        modem, graph = gpsk.packet_tx(gpsk.constellation("v2:8"), 1), gr.top_block()
        graph.connect(modem, sink)
        graph.start()
        try:
            for count in (1, 2):
                post_packet(modem, b"alone")
                radios.wait_until(lambda: sink.bursts() == count and not sink.backlog())
                sink.set_gain(count)
                sent = radios.events(self.log, "tx_gain")[-1]["sent"]
                loud = np.count_nonzero(np.fromfile(file, np.complex64)[:sent])
                self.assertGreater(loud, (count - 0.05) * modem.burst_length(5))
        finally:
            graph.stop()
            graph.wait()

    def test_commands_change_settings_and_a_bad_one_changes_nothing(self):
        sink = self.open(options=dict(length_tag=""))
        graph = gr.top_block()
        for port in (0, 1):
            graph.connect(blocks.null_source(gr.sizeof_gr_complex), (sink, port))
        good = [dict(freq=433e6, gain=3), dict(chan=1, antenna="TX2")]
        bad = [7, "gain", dict(gain="high"), dict(gain=500), dict(chan=0, freq=144e6)]
        bad += [dict(rate=1e6, freq=144e6), dict(chan=2, antenna="TX2"), dict(freq=5)]
        last = pmt.cons(pmt.intern("gain"), pmt.from_double(4.5))
        graph.start()
        try:
            for message in [*map(pmt.to_pmt, good + bad), last]:
                sink._post(pmt.intern("cmd"), message)
            radios.wait_until(lambda: sink.gain() == 4.5)
        finally:
            graph.stop()
            graph.wait()
        gains = [event["value"] for event in radios.events(self.log, "gain", channel=1)]
        self.assertEqual(gains, [0, 3, 4.5])
        self.assertEqual(self.values("frequency"), {0: 433e6, 1: 433e6})
        self.assertEqual(self.values("antenna"), {1: "TX2"})
        self.assertEqual(sink.failure(), "")

    def test_a_bad_parameter_is_named_with_its_value(self):
        good = dict(channels=[0, 1], sample_rate=RATE, frequency=FREQUENCY)
        for name, values in dict(
            channels=[[], [0, 0], [0, 2]],
            sample_rate=[0, np.nan, 10],
            frequency=[0, -1, np.inf, 5],
            gain=[-1, 500, np.nan],
            antenna=["RX"],
            lo_offset=[1000, np.nan],
            clock_source=["sundial"],
            bandwidth=[-1, np.nan, 1000],
            lead=[-1],
            timeout=[np.nan],
        ).items():
            for value in values:
                with self.subTest(**{name: value}):
                    with self.assertRaises(ValueError) as refusal:
                        gpsk.soapy_sink(radios.soapy(), **{**good, name: value})
                    self.assertIn(f"{name} is {value}: ", str(refusal.exception))


if __name__ == "__main__":
    radios.main("soapy")
