# SPDX-License-Identifier: GPL-3.0-or-later
"""The fake radios behave as radios.py says, seen through GNU Radio's stock blocks."""

import shutil
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pmt
import radios
from command import CommandTest
from gnuradio import blocks, gr, soapy, uhd

HERE = Path(__file__).resolve().parent
RATE = 250e3
LENGTH = 3000
LAG = 1 << 15  # samples by which a receiver may trail device time
PATH_GAIN = 0.1  # the default loss of 20 dB
CLEAN = {"mimo": "identity", "snr": 120}
SIGNAL = 0.5 * np.exp(2j * np.pi * np.random.default_rng(1).random((8, LENGTH)))


def stream_args(channels):
    return uhd.stream_args("fc32", channels=list(range(channels)))


def tag(offset, key, value):
    return gr.tag_utils.python_to_tag((offset, pmt.intern(key), value, pmt.PMT_F))


class Flowgraph(gr.top_block):
    """Records a source's ports."""

    def __init__(self, source, channels):
        super().__init__()
        self.source = source
        self.sinks = [blocks.vector_sink_c() for _ in range(channels)]
        for port, sink in enumerate(self.sinks):
            self.connect((source, port), sink)

    def record(self, count):
        """Run for `count` more samples."""
        total = self.sinks[0].nitems_read(0) + count
        radios.wait_until(lambda: all(s.nitems_read(0) >= total for s in self.sinks))

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_):
        self.stop()
        self.wait()
        self.samples = [np.array(sink.data()) for sink in self.sinks]

    def time_tags(self):
        """(offset, seconds) of each rx_time."""
        tags = [t for t in self.sinks[0].tags() if str(t.key) == "rx_time"]
        return [(t.offset, sum(pmt.to_python(t.value))) for t in tags]


class Bursts(gr.basic_block):
    """Sends SIGNAL after each delay (None: untimed), and then idles."""

    def __init__(self, sink, channels, delays):
        super().__init__("bursts", [], [np.complex64] * channels)
        self.sink, self.delays, self.times = sink, delays, None
        self.set_output_multiple(LENGTH * len(delays))

    def general_work(self, _, outputs):
        if self.times is not None:
            time.sleep(0.01)
            return 0
        now = self.sink.get_time_now().get_real_secs()
        self.times = [delay and now + delay for delay in self.delays]
        for index, start in enumerate(self.times):
            self.add_item_tag(0, tag(index * LENGTH, "length", pmt.from_long(LENGTH)))
            if start:
                stamp = pmt.make_tuple(pmt.from_uint64(int(start)), pmt.to_pmt(start % 1))
                self.add_item_tag(0, tag(index * LENGTH, "tx_time", stamp))
        count = LENGTH * len(self.times)
        for port, output in enumerate(outputs):
            output[:count] = np.resize(SIGNAL[port], count)
        return count


class Loopback(Flowgraph):
    """A fake USRP that hears its own bursts."""

    def __init__(self, args, delays, channels=2):
        super().__init__(uhd.usrp_source(args, stream_args(channels)), channels)
        self.sink = uhd.usrp_sink(args, stream_args(channels), "length")
        self.source.set_samp_rate(RATE)
        self.sink.set_samp_rate(RATE)
        self.bursts = Bursts(self.sink, channels, delays)
        self.store = blocks.message_debug()
        self.msg_connect(self.sink, "async_msgs", self.store, "store")
        for port in range(channels):
            self.connect((self.bursts, port), (self.sink, port))

    def exchange(self):
        """Run until every burst has been reported and heard."""
        expected = len(self.bursts.delays) * len(self.sinks)
        with self:
            radios.wait_until(lambda: self.store.num_messages() >= expected)
            self.record(2 * LAG)
        return self

    def heard(self, burst):
        """What arrived at the time for which a burst was stamped."""
        first = round((self.bursts.times[burst] - self.time_tags()[0][1]) * RATE)
        return np.array([port[first:first + LENGTH] for port in self.samples]) / PATH_GAIN

    def count(self, report):
        messages = map(self.store.get_message, range(self.store.num_messages()))
        return sum(report in str(message) for message in messages)


def soapy_source(args, channels=1):
    return soapy.source(args, "fc32", channels, "", "", [""], [""])


def transmit_tone(args):
    """The other program of the two-process test."""
    sink = soapy.sink(args, "fc32", 1, "", "", [""], [""])
    sink.set_frequency(0, 915e6 + 1000)
    top = gr.top_block()
    top.connect(blocks.vector_source_c([0.5] * LENGTH), sink)
    top.run()


class MockTest(CommandTest):
    def setUp(self):
        super().setUp()
        self.log = self.folder / "log"

    def usrp(self, **options):
        return radios.usrp(log=self.log, **options)

    def test_timed_burst_arrives_at_its_time_on_eight_channels(self):
        link = Loopback(self.usrp(channels=8, **CLEAN), [0.3], 8).exchange()
        np.testing.assert_allclose(link.heard(0), SIGNAL, atol=1e-4)
        self.assertEqual(link.count("burst_ack"), 8)
        (burst,) = radios.events(self.log, "burst", length=LENGTH, timed=True)
        self.assertAlmostEqual(burst["time"], link.bursts.times[0], delta=1 / RATE)

    def test_late_bursts_are_reported_and_dropped(self):
        link = Loopback(self.usrp(late=0, **CLEAN), [0.3, 0.4, 0.35]).exchange()
        self.assertEqual((link.count("time_error"), link.count("burst_ack")), (4, 2))
        np.testing.assert_allclose(link.heard(1), SIGNAL[:2], atol=1e-4)
        np.testing.assert_allclose([link.heard(0), link.heard(2)], 0, atol=1e-4)

    def test_underflow_is_reported_on_each_channel(self):
        link = Loopback(self.usrp(underflow=0), [0.3]).exchange()
        self.assertEqual(link.count("underflow"), 2)
        self.assertEqual(len(radios.events(self.log, "underflow")), 1)

    def test_untimed_burst_is_misaligned(self):
        link = Loopback(self.usrp(**CLEAN), [None])
        link.source.set_start_time(link.source.get_time_now())
        link.exchange()
        ends = [np.flatnonzero(abs(port) > 0.01)[-1] for port in link.samples]
        self.assertEqual(ends[1] - ends[0], 37)

    def test_channel_mixes_antennas_and_gain_adds_to_snr(self):
        link = Loopback(self.usrp(snr=10), [0.3])
        for channel in range(2):
            link.sink.set_gain(20, channel)
            link.sink.set_center_freq(uhd.tune_request(915e6, 1e6), channel)
            link.source.set_center_freq(uhd.tune_request(915e6, -2e6), channel)
        heard = link.exchange().heard(0)
        gains = heard @ np.linalg.pinv(SIGNAL[:2])
        np.testing.assert_allclose(abs(gains), 10, rtol=0.01)
        self.assertAlmostEqual(np.var(heard - gains @ SIGNAL[:2]), 0.1, delta=0.01)

    def test_overflow_loses_the_logged_span(self):
        args = self.usrp(overflow_burst=0, overflow_length=500, **CLEAN)
        link = Loopback(args, [0.3]).exchange()
        (_, start), (offset, resumed) = link.time_tags()
        self.assertEqual(round((resumed - start) * RATE) - offset, 500)
        kept = np.delete(SIGNAL[:2], slice(200, 700), axis=1)
        np.testing.assert_allclose(link.heard(0)[:, :-500], kept, atol=1e-4)
        self.assertEqual(len(radios.events(self.log, "overflow", length=500)), 1)

    def test_boards_are_skewed_until_they_share_a_pps(self):
        args = self.usrp(addr0="127.0.0.2", addr1="127.0.0.3", channels=1, snr=120)
        for synced in (False, True):
            link = Loopback(args, [0.3])
            link.sink.set_gain(40, 1)
            if synced:
                link.sink.set_time_source("external", uhd.ALL_MBOARDS)
                link.sink.set_time_unknown_pps(uhd.time_spec(0.0))
            heard = link.exchange().heard(0)[0]
            match = abs(np.vdot(SIGNAL[1], heard)) / np.vdot(SIGNAL[1], SIGNAL[1]).real
            self.assertAlmostEqual(match / 100, synced, delta=0.1)
            args += ",seed=2"

    def test_missing_reference_does_not_lock(self):
        source = uhd.usrp_source(self.usrp(no_ref=1), stream_args(1))
        self.assertTrue(source.get_mboard_sensor("ref_locked").to_bool())
        source.set_clock_source("external")
        self.assertFalse(source.get_mboard_sensor("ref_locked").to_bool())

    def test_rate_is_coerced(self):
        source = uhd.usrp_source(self.usrp(rates=[1e6, 2e6]), stream_args(1))
        source.set_samp_rate(1.9e6)
        self.assertEqual(source.get_samp_rate(), 2e6)

    def test_b210_rules(self):
        args = self.usrp(model="b210")
        sink = uhd.usrp_sink(args, stream_args(2), "length")
        source = uhd.usrp_source(args, stream_args(1))
        self.assertEqual(source.get_usrp_info(0)["mboard_id"], "B210")
        self.assertGreaterEqual(sink.get_time_now().get_real_secs(), 1000)
        sink.start()
        self.assertLess(sink.get_time_now().get_real_secs(), 1000)
        self.assertRaisesRegex(RuntimeError, "1 RX 2 TX", source.start)
        self.assertRaisesRegex(ValueError, "30.72", sink.set_samp_rate, 40e6)

    def test_time_waits_for_a_slow_receiver_unless_it_is_real(self):
        for realtime in (0, 1):
            source = uhd.usrp_source(self.usrp(realtime=realtime), stream_args(1))
            source.start()
            before = source.get_time_now().get_real_secs()
            time.sleep(0.3)
            elapsed = source.get_time_now().get_real_secs() - before
            self.assertEqual(elapsed >= 0.3, realtime)

    def test_stream_stalls(self):
        with Flowgraph(soapy_source(radios.soapy(stall=5000)), 1) as top:
            radios.wait_until(lambda: top.sinks[0].nitems_read(0) >= 5000)
            time.sleep(0.1)
        self.assertEqual(len(top.samples[0]), 5000)

    def test_rtlsdr_hears_another_process(self):
        air = self.folder / "air"
        source = soapy_source(radios.soapy(model="rtlsdr", air=air, cfo=500, **CLEAN))
        self.assertTrue(source.has_hardware_time(""))
        source.set_frequency(0, 915e6)
        other = f"import qa_mocks as m; m.transmit_tone({radios.soapy(air=air)!r})"
        with Flowgraph(source, 1) as top:
            top.record(1)
            subprocess.run([sys.executable, "-B", "-c", other], check=True, cwd=HERE)
            top.record(4 * LAG)
        tone = top.samples[0][abs(top.samples[0]) > 0.01]
        self.assertEqual(len(tone), LENGTH)
        turn = np.angle(np.vdot(tone[:-1], tone[1:]))
        self.assertAlmostEqual(turn / (2 * np.pi) * 1e6, 1500, delta=1)

    def test_soapysdr_finds_no_driver_but_the_fake(self):
        soapy_source(radios.soapy())
        maps = Path("/proc/self/maps").read_text()
        self.assertIn("libmock_soapy", maps)
        self.assertNotIn("/SoapySDR/modules", maps)

    def test_a_real_driver_never_runs_without_its_stand_in(self):
        built = radios.real_driver("hackrf")["LD_LIBRARY_PATH"].rpartition(":")[2]
        folder = shutil.copytree(built, self.folder / "a folder")
        self.assertIn("hackrf", radios.stand_in(folder)["LD_PRELOAD"])
        (folder / "libmock_hackrf.so").write_text("damaged")
        self.assertRaisesRegex(AssertionError, "cannot preload", radios.stand_in, folder)


if __name__ == "__main__":
    radios.main("uhd", "soapy")
