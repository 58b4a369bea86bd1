# SPDX-License-Identifier: GPL-3.0-or-later
"""The burst timer and the radio monitor, without a device."""

import time
import unittest

import numpy as np
import pmt
from gnuradio import blocks, gpsk, gr
from radios import wait_until
from support import logged_lines

PORT = pmt.intern("async_msgs")


def tag(offset, key, value):
    return gr.tag_utils.python_to_tag((offset, pmt.intern(key), value, pmt.PMT_F))


def report(code, channel=0):
    """A message as gr-uhd's sink makes it."""
    fields = {"event_code": pmt.list1(pmt.intern(code))}
    fields["channel"] = pmt.from_uint64(channel)
    body = pmt.make_dict()
    for key, value in fields.items():
        body = pmt.dict_add(body, pmt.intern(key), value)
    return pmt.cons(pmt.intern("uhd_async_msg"), body)


class Timer(unittest.TestCase):
    def start(self, timer, lengths, more_tags=(), key="packet_len"):
        starts = np.cumsum([0, *lengths])
        tags = [
            tag(int(start), key, pmt.from_long(length))
            for start, length in zip(starts, lengths)
        ]
        tags.append(tag(0, "tx_time", pmt.PMT_T))  # no time, and to be replaced
        tags += more_tags
        self.rows = np.arange(2 * starts[-1]).reshape(2, -1).astype(np.complex64)
        self.sinks, graph = [blocks.vector_sink_c() for _ in self.rows], gr.top_block()
        for port, (row, sink) in enumerate(zip(self.rows, self.sinks)):
            graph.connect(blocks.vector_source_c(row, tags=tags), (timer, port), sink)
        graph.start()
        self.addCleanup(graph.wait)
        self.addCleanup(graph.stop)
        return graph

    def test_bursts_wait_for_the_clock_and_get_times_that_never_overlap(self):
        rate, epoch, lengths = 200e6 / 3, 1_800_000_000, [1, 9001, 37, 20000, 5]
        timer = gpsk.burst_timer(2, rate, lead=100)
        graph = self.start(timer, lengths)
        wait_until(timer.wants_time)
        self.assertEqual(timer.bursts(), 0)
        self.addCleanup(gpsk.follow_clock(timer, lambda: epoch))
        graph.wait()
        for row, sink in zip(self.rows, self.sinks):
            np.testing.assert_array_equal(sink.data(), row)
            tags = [t for t in sink.tags() if str(t.key) == "tx_time"]
            offsets = [t.offset for t in tags]
            self.assertEqual(offsets, list(np.cumsum([0, *lengths[:-1]])))
            self.assertEqual(len(sink.tags()), 2 * len(lengths))
            pairs = [pmt.to_python(t.value) for t in tags]
            samples = np.array([(s - epoch - 100 + f) * rate for s, f in pairs])
            self.assertGreaterEqual(samples[0], 0)
            gaps = np.diff(samples) - lengths[:-1]
            np.testing.assert_allclose(gaps, [10, 100, 10, 100], atol=1e-3)

    def test_a_long_burst_is_followed_a_sample_later_and_then_the_queue_is_held(self):
        timer = gpsk.burst_timer(2, 3.0, lead=1000)  # bursts of 700 s
        self.start(timer, [2100] * 3)
        wait_until(timer.wants_time)
        timer.set_time(1_800_000_000)
        wait_until(lambda: len(self.sinks[0].data()) == 4200)
        self.assertEqual(timer.bursts(), 2)
        self.assertGreater(timer.backlog(), 2000)
        (s0, f0), (s1, f1) = self.times()
        self.assertAlmostEqual(s1 - s0 + f1 - f0, 2101 / 3, places=9)

    def test_the_schedule_follows_a_clock_that_is_set_but_not_a_stale_reading(self):
        timer = gpsk.burst_timer(2, 3.0, lead=1000)
        self.start(timer, [2100])
        wait_until(timer.wants_time)
        timer.set_time(50_000)
        wait_until(timer.bursts)
        time.sleep(1)  # ages the reading by more than the burst is rounded up
        before = time.monotonic()
        timer.set_time(50_000)
        self.assertGreater(timer.backlog() + time.monotonic() - before, 1700)
        for seconds in (0, 90_000):
            timer.set_time(seconds)
            self.assertAlmostEqual(timer.backlog(), 1700, delta=300)

    def times(self, port=0):
        tags = [t for t in self.sinks[port].tags() if str(t.key) == "tx_time"]
        return [pmt.to_python(t.value) for t in tags]

    def test_a_burst_keeps_its_own_time_and_waits_until_that_is_near(self):
        timer = gpsk.burst_timer(2, 1e6, lead=100)
        own = pmt.make_tuple(pmt.from_uint64(5000), pmt.from_double(0.25))
        graph = self.start(timer, [10, 900, 10], [tag(10, "tx_time", own)])
        wait_until(timer.wants_time)
        timer.set_time(0)
        wait_until(lambda: len(self.sinks[0].data()) == 10)
        self.assertEqual(timer.bursts(), 1)
        self.addCleanup(gpsk.follow_clock(timer, lambda: 4850))
        timer.set_time(4850)
        graph.wait()
        for port in (0, 1):
            self.assertEqual(self.times(port)[1:], [(5000, 0.25), (5000, 0.251)])
        self.assertAlmostEqual(timer.end_time(), 5000.25101, places=9)

    def test_a_time_in_plain_seconds_leaves_as_uhd_reads_it(self):
        timer = gpsk.burst_timer(2, 1e6, lead=100)
        graph = self.start(timer, [10, 10], [tag(10, "tx_time", pmt.from_double(150.5))])
        self.addCleanup(gpsk.follow_clock(timer, lambda: 0))
        graph.wait()
        self.assertEqual(self.times()[1], (150, 0.5))

    def test_a_time_that_is_none_is_replaced_with_one_warning(self):
        timer = gpsk.burst_timer(2, 1e6, lead=100)
        self.addCleanup(gpsk.follow_clock(timer, lambda: 0))
        with logged_lines() as lines:
            self.start(timer, [10, 10], [tag(10, "tx_time", pmt.to_pmt(-1.0))]).wait()
        self.assertEqual(sum("tx_time is no time" in line for line in lines), 1)
        self.assertEqual([seconds for seconds, _ in self.times()], [100, 100])

    def test_only_the_chosen_length_tag_starts_a_burst(self):
        timer = gpsk.burst_timer(2, 1e6, lead=100, length_tag="burst")
        other = tag(5, "packet_len", pmt.from_long(3))
        graph = self.start(timer, [10, 20], [other], key="burst")
        self.addCleanup(gpsk.follow_clock(timer, lambda: 0))
        graph.wait()
        timed = [t.offset for t in self.sinks[1].tags() if str(t.key) == "tx_time"]
        self.assertEqual(timed, [0, 10])

    def test_no_burst_is_timed_by_a_slow_reading_of_the_clock(self):
        timer, readings = gpsk.burst_timer(2, 1e6), iter([0])

        def read():  # the first answer is 1000 s old when it arrives
            seconds = next(readings, 1000)
            time.sleep(0.005 if seconds else 0.05)
            return seconds

        graph = self.start(timer, [10])
        self.addCleanup(gpsk.follow_clock(timer, read))
        graph.wait()
        self.assertGreaterEqual(self.times()[0][0], 1000)

    def test_the_reports_of_one_late_burst_double_the_lead_once(self):
        timer = gpsk.burst_timer(2, 1e6, lead=100)
        for message in (pmt.PMT_T, report("burst_ack"), *[report("time_error")] * 3):
            timer._post(PORT, message)
        self.start(timer, [10])
        wait_until(timer.wants_time)
        self.assertEqual(timer.lead(), 200)

    def test_bad_arguments_are_named(self):
        cases = {"channels": (0, 1), "sample_rate": (1, 0), "lead": (1, 1, np.nan)}
        cases["length_tag"] = (1, 1, 1, "")
        for name, args in cases.items():
            with self.assertRaisesRegex(ValueError, name):
                gpsk.burst_timer(*args)


class Monitor(unittest.TestCase):
    def test_every_time_tag_but_the_first_is_an_overflow(self):
        tags = [tag(offset, "rx_time", pmt.PMT_T) for offset in (0, 7, 9000)]
        monitor, inbox = gpsk.radio_monitor(), blocks.message_debug()
        graph = gr.top_block()
        graph.connect(blocks.vector_source_c([0] * 10000, tags=tags), monitor)
        graph.msg_connect(monitor, "overflows", inbox, "store")
        graph.run()
        self.assertEqual((monitor.overflows(), monitor.samples()), (2, 10000))
        self.assertEqual(pmt.to_python(inbox.get_message(1)), ("overflows", 2))

    def test_a_mishap_on_all_channels_counts_once(self):
        monitor = gpsk.radio_monitor()
        for code in ("time_error", "underflow", "burst_ack", "time_error"):
            for channel in (0, 1):
                monitor._post(PORT, report(code, channel))
        for junk in (pmt.PMT_NIL, pmt.cons(pmt.PMT_T, pmt.cons(pmt.PMT_T, pmt.PMT_T))):
            monitor._post(PORT, junk)
        self.assertEqual((monitor.late_bursts(), monitor.underflows()), (2, 1))


if __name__ == "__main__":
    unittest.main()
