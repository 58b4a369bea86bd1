# SPDX-License-Identifier: GPL-3.0-or-later
"""The packet blocks among stock blocks: filters, tagged streams, tags and messages."""

import time
import unittest

import numpy as np
import pmt
from gnuradio import blocks, digital, filter, gpsk, gr
from gnuradio import pdu as pdu_blocks

from packets import (
    COUNTERS,
    Inbox,
    capture_of,
    counts_of,
    payloads_of,
    pdu,
    post,
    through_channel,
    transmit,
)
from radios import wait_until
from support import finish, logged_lines

CODE = gpsk.constellation("v2:8")
THREE = payloads_of(100, 100, 100)
LENGTH = gpsk.packet_tx(CODE).burst_length(100)
COMPLEX = gr.sizeof_gr_complex


def sender(**settings):
    return gpsk.packet_tx(CODE, 1, **settings)


def sent_by(payloads):
    return transmit(sender(), payloads).data()


def tag(offset, key, value):
    return gr.tag_utils.python_to_tag((offset, pmt.intern(key), pmt.to_pmt(value)))


def tags_of(capture, port=0):
    found = capture.sinks[port].tags()
    return sorted((t.offset, str(t.key), pmt.to_python(t.value)) for t in found)


def listen(graph, block, port):
    """A function that gives the port's messages so far, as Python's values."""
    store = blocks.message_debug()
    graph.msg_connect(block, port, store, "store")
    return lambda: [
        pmt.to_python(store.get_message(i)) for i in range(store.num_messages())
    ]


def heard(samples, tags=()):
    return blocks.vector_source_c(through_channel([samples], 1)[0], False, 1, list(tags))


class Running(unittest.TestCase):
    def setUp(self):
        self.graph = gr.top_block()

    def start(self):
        self.graph.start()
        self.addCleanup(self.graph.wait)
        self.addCleanup(self.graph.stop)


class Zeros(Running):
    def test_padding_is_part_of_the_burst(self):
        tx = gpsk.packet_tx(CODE, padding=37, length_tag="burst")
        capture = transmit(tx, THREE, max_items=50)
        bare = transmit(gpsk.packet_tx(CODE), THREE).streams().reshape(2, 3, LENGTH)
        padded = np.pad(bare, [(0, 0), (0, 0), (0, 37)]).reshape(2, -1)
        np.testing.assert_array_equal(capture.streams(), padded)
        self.assertEqual(tx.burst_length(100), LENGTH + 37)
        expected = [(n * (LENGTH + 37), "burst", LENGTH + 37) for n in range(3)]
        self.assertEqual([tags_of(capture, 0), tags_of(capture, 1)], [expected] * 2)

    def test_each_packet_passes_a_stock_filter_before_the_next_is_sent(self):
        def low_pass():
            return filter.fft_filter_ccf(1, filter.firdes.low_pass(1, 4, 1, 0.2))

        resampler = filter.rational_resampler_ccf
        for settings in dict(padding=1000), dict(idle_zeros=True):
            chains = [[low_pass()], [resampler(12, 5), resampler(5, 12)]]
            chains.append([filter.dc_blocker_cc(32, True)])
            if "padding" in settings:
                chains.append([digital.burst_shaper_cc([], 0, 1000), low_pass()])
            for chain in chains:
                with self.subTest(chain[0].name(), **settings):
                    self.setUp()
                    tx, rx = sender(**settings), gpsk.packet_rx(CODE)
                    self.graph.connect(tx, *chain, rx)
                    self.start()
                    for count, payload in enumerate(THREE, 1):
                        post(tx, pdu(payload))
                        wait_until(lambda: rx.packets_ok() == count)
                    self.doCleanups()

    def test_idle_zeros_fill_only_the_pauses_and_end_with_the_stream(self):
        tx = sender(idle_zeros=True)
        self.graph.connect(tx, throttle := blocks.throttle(COMPLEX, 1e6))
        capture = capture_of(self.graph, throttle)
        self.start()
        for payload in THREE:
            before = throttle.nitems_written(0)
            wait_until(lambda: throttle.nitems_written(0) > before + 20_000)
            post(tx, pdu(payload))
        post(tx, pmt.PMT_EOF)
        self.graph.wait()
        expected = np.zeros_like(capture.data())
        starts = [offset for offset, *_ in tags_of(capture)]
        for start, burst in zip(starts, sent_by(THREE).reshape(3, -1), strict=True):
            expected[start:][:LENGTH] = burst
        np.testing.assert_array_equal(capture.data(), expected)
        self.assertGreater(min(np.diff([0, *starts])), 2 * LENGTH)
        queued = transmit(sender(idle_zeros=True), THREE, max_items=100)
        np.testing.assert_array_equal(queued.data(), sent_by(THREE))

    def test_idle_zeros_end_with_a_finite_sender(self):
        tx, cutter = sender(idle_zeros=True), pdu_blocks.tagged_stream_to_pdu(
            gr.types.byte_t, "n"
        )
        source = blocks.vector_source_b(list(THREE[0]), tags=[tag(0, "n", 100)])
        self.graph.connect(source, cutter)
        self.graph.msg_connect(cutter, "pdus", tx, "pdus")
        self.graph.connect(tx, blocks.null_sink(COMPLEX))
        finish(self.graph)
        self.assertEqual(tx.packets_sent(), 1)

    def test_bad_settings_are_named(self):
        for name, value in ("padding", -1), ("padding", 10**8), ("length_tag", ""):
            with self.assertRaisesRegex(ValueError, name):
                sender(**{name: value})
        for value in -1, np.nan, np.inf:
            with self.assertRaisesRegex(ValueError, "sample_rate"):
                gpsk.packet_rx(sample_rate=value)


class ByteStream(Running):
    def send(self, tx, data, tags, max_items=10**8):
        graph = gr.top_block()
        source = blocks.vector_source_b(list(data), tags=[tag(*each) for each in tags])
        narrow = blocks.copy(1)
        narrow.set_max_output_buffer(4096)  # less than the longest packet
        graph.connect(source, narrow, tx)
        capture = capture_of(graph, tx)
        finish(graph, max_items)
        return capture

    def test_packets_go_as_their_pdus_would_and_the_last_may_be_short(self):
        payloads = payloads_of(1, 8192, 100, 33)
        tags = [(0, "n", 1), (1, "n", 8192), (8193, "n", 100), (8293, "n", 100)]
        for max_items in 10**8, 37:
            tx = sender(length_tag="n")
            capture = self.send(tx, b"".join(payloads), tags, max_items)
            np.testing.assert_array_equal(capture.data(), sent_by(payloads))
            self.assertEqual(tx.refused_messages(), 0)

    def test_a_packets_tags_are_its_metadata(self):
        tags = [(0, "packet_len", 100), (100, "packet_len", 100), (0, "tx_time", 2.5)]
        tags += [(99, "note", 7), (100, "tx_fec", "none")]
        self.assertEqual(
            tags_of(self.send(sender(), bytes(200), tags)),
            [
                (0, "note", 7),
                (0, "packet_len", LENGTH),
                (0, "tx_time", (2, 0.5)),
                (LENGTH, "packet_len", sender(fec="none").burst_length(100)),
            ],
        )

    def test_bad_stretches_are_each_reported_once_and_cost_no_good_packet(self):
        data = bytes(10) + THREE[0] + bytes(50) + THREE[1] + bytes(60) + THREE[2]
        lengths = {10: 100, 110: 51, 160: 100, 260: 8193, 280: "many", 300: 0, 320: 100}
        tags = [(at, "packet_len", n) for at, n in lengths.items()]
        for max_items in 10**8, 7:
            with logged_lines() as lines:
                capture = self.send(tx := sender(), data, tags, max_items)
            np.testing.assert_array_equal(capture.data(), sent_by(THREE))
            self.assertEqual(tx.refused_messages(), 5)
            self.assertRegex(
                " ".join(lines),
                'no "packet_len" tag.* lacks 1 of.* is 8193: .* is many: .* is 0: ',
            )

    def test_an_endless_source_is_read_only_as_fast_as_it_is_sent(self):
        tx, cutter = sender(), blocks.stream_to_tagged_stream(1, 1, 100, "packet_len")
        head = blocks.head(COMPLEX, 50 * LENGTH)
        self.graph.connect(blocks.null_source(1), cutter, tx, head)
        self.graph.connect(head, blocks.null_sink(COMPLEX))
        finish(self.graph)
        self.assertGreaterEqual(tx.packets_sent(), 50)
        self.assertLessEqual(tx.nitems_read(0), 100 * (tx.packets_sent() + 2))

    def test_pdus_go_while_the_stream_is_silent(self):
        tx = sender()
        stream = pdu_blocks.pdu_to_tagged_stream(gr.types.byte_t, "packet_len")
        self.graph.connect(stream, tx)
        capture = capture_of(self.graph, tx)
        self.start()
        for count, (block, payload) in enumerate(zip((tx, stream, tx), THREE), 1):
            post(block, pdu(payload))
            wait_until(lambda: len(capture.data()) == count * LENGTH)
        np.testing.assert_array_equal(capture.data(), sent_by(THREE))


class Messages(Running):
    def test_text_is_sent_as_its_bytes(self):
        tx, text = sender(), pmt.intern("Zoë")
        post(tx, text, pmt.cons(pmt.intern("key"), text), pmt.intern(""))
        expected = sent_by(["Zoë".encode()] * 2 + [b""])
        np.testing.assert_array_equal(transmit(tx, []).data(), expected)

    def test_each_burst_is_reported_and_counted(self):
        tx = sender(padding=5)
        ports = "sent", "packets_sent", "refused_messages"
        sent, counted, refused = (listen(self.graph, tx, port) for port in ports)
        capture_of(self.graph, tx)
        self.start()
        post(tx, pdu(THREE[0], sequence=9), pmt.PMT_T, pdu(THREE[1], note="x"))
        wait_until(lambda: len(sent()) == len(counted()) == 2 and refused())
        common = dict(length=100, burst_length=LENGTH + 5)
        first = dict(sequence=0, sample_offset=0)
        second = dict(sequence=1, sample_offset=LENGTH + 5, note="x")
        self.assertEqual(sent(), [common | first, common | second])
        self.assertEqual(counted(), [("packets_sent", 1), ("packets_sent", 2)])
        self.assertEqual(refused(), [("refused_messages", 1)])

    def test_a_large_queue_is_warned_of_once(self):
        full = pdu(bytes(8192))
        for count, warnings in (1900, 0), (6000, 1):  # 15 and 47 MiB
            graph, tx = gr.top_block(), sender()
            graph.connect(tx, blocks.head(COMPLEX, 1), blocks.null_sink(COMPLEX))
            post(tx, *[full] * count)
            with logged_lines() as lines:
                finish(graph)
            self.assertEqual(sum("PDUs are waiting" in line for line in lines), warnings)

    def test_beyond_max_queued_the_oldest_gives_way_and_is_counted(self):
        tx, rx = gpsk.packet_tx(CODE, 1, max_queued=3), gpsk.packet_rx(CODE)
        self.graph.connect(tx, rx)
        inbox, dropped = Inbox(self.graph, rx), listen(self.graph, tx, "dropped_packets")
        post(tx, *(pdu(bytes([n])) for n in range(5)), pmt.PMT_EOF)
        with logged_lines() as lines:
            finish(self.graph)
        self.assertEqual(inbox.payloads(), [b"\2", b"\3", b"\4"])
        self.assertEqual(tx.dropped_packets(), 2)
        self.assertEqual(dropped()[-1], ("dropped_packets", 2))
        self.assertEqual(sum("max_queued = 3" in line for line in lines), 1)
        with self.assertRaisesRegex(ValueError, "max_queued is -1"):
            gpsk.packet_tx(CODE, max_queued=-1)

    def test_a_delay_is_warned_of_only_once_it_grows(self):
        tx, text = sender(), pmt.intern("text")
        never = blocks.add_cc()
        self.graph.connect(tx, never, blocks.null_sink(COMPLEX))
        self.graph.connect(sender(), (never, 1))
        post(tx, pdu(bytes(8192)), *[text] * 40)
        self.graph.start()
        self.addCleanup(self.graph.wait)
        self.addCleanup(self.graph.stop)
        wait_until(lambda: tx.nitems_written(0))
        time.sleep(1.1)  # the delay itself
        for skipped, (count, warnings) in enumerate([(2, 0), (40, 1), (40, 0)], 1):
            with logged_lines() as lines:
                post(tx, *[text] * count, pmt.PMT_T)
                wait_until(lambda: tx.refused_messages() == skipped)
            self.assertEqual(sum("and growing" in line for line in lines), warnings)

    def test_the_receivers_counters_come_as_messages(self):
        samples = sent_by(THREE + THREE[:1])
        samples[3 * LENGTH // 2:][:LENGTH // 3] = 0
        other = transmit(gpsk.packet_tx(gpsk.constellation("o:4"), 1), THREE[:1]).data()
        rx = gpsk.packet_rx(CODE)
        gap = tag(7 * LENGTH // 2, "rx_time", 0)
        self.graph.connect(heard(np.hstack([samples, other]), [gap]), rx)
        ports = {n: listen(self.graph, rx, n) for n in (*COUNTERS, "echo_failures")}
        finish(self.graph)
        self.assertEqual(ports["packets_ok"](), [("packets_ok", 1), ("packets_ok", 2)])
        latest = dict(messages()[-1] for messages in ports.values() if messages())
        failures = dict(code_mismatches=1, interruptions=1, crc_failures=1)
        self.assertEqual(latest, dict(detections=5, packets_ok=2, **failures))


class Metadata(Running):
    def test_it_becomes_tags_on_every_output(self):
        tx = gpsk.packet_tx(CODE, length_tag="n")
        left_out = dict(n=1, packet_len=100, tx_fec="cc", tx_code="v2:8", rx_rate=1e6)
        post(tx, pdu(THREE[0]), pdu(THREE[1], tx_freq=1e9, tx_eob=True, **left_out))
        capture = transmit(tx, [])
        expected = [(0, "n", LENGTH), (LENGTH, "n", LENGTH), (LENGTH, "tx_freq", 1e9)]
        expected.append((2 * LENGTH - 1, "tx_eob", True))
        self.assertEqual([tags_of(capture, 0), tags_of(capture, 1)], [expected] * 2)

    def test_tx_time_goes_as_uhd_reads_it_or_the_pdu_is_skipped(self):
        pair = pmt.cons(pmt.from_uint64(5), pmt.from_double(0.25))
        good = [pair, *map(pmt.to_pmt, [(5, 0.25), (4, 1.25), 5.25])]
        bad = map(pmt.to_pmt, ["now", -1.0, np.nan, 1e30, 1.8e12, (5,), (5, "x")])
        tx, empty = sender(), pmt.make_u8vector(0, 0)
        for value in *bad, *good:
            metadata = pmt.dict_add(pmt.make_dict(), pmt.intern("tx_time"), value)
            post(tx, pmt.cons(metadata, empty))
        with logged_lines() as lines:
            tags = transmit(tx, []).sinks[0].tags()
        self.assertEqual(sum("tx_time is" in line for line in lines), 7)
        times = [t.value for t in tags if str(t.key) == "tx_time"]
        self.assertEqual(list(map(pmt.to_python, times)), [(5, 0.25)] * 4)
        self.assertTrue(all(pmt.is_uint64(pmt.tuple_ref(time, 0)) for time in times))

    def times(self, tags, **settings):
        """Each packet's rx_time, in seconds after a whole number as large as today's."""
        graph, rx = gr.top_block(), gpsk.packet_rx(CODE, **settings)
        graph.connect(heard(np.pad(sent_by(THREE), (500, 0)), tags), rx)
        inbox = Inbox(graph, rx)
        finish(graph)
        times = [metadata.get("rx_time") for metadata, _ in inbox.messages()]
        self.assertTrue(all(0 <= time[1] < 1 for time in times if time))
        return [time[0] - 2 * 10**9 + time[1] if time else np.nan for time in times]

    def test_rx_time_is_that_of_the_bursts_first_sample(self):
        time, rate = tag(0, "rx_time", (2 * 10**9, 0.999)), tag(0, "rx_rate", 1e6)
        starts, third = 500 + LENGTH * np.arange(3), 500 + 2 * LENGTH
        a, b, c = 0.999 + starts / 1e6
        for tags, settings, expected in [
            ([time, rate], {}, [a, b, c]),
            ([rate, time], {}, [a, b, c]),
            ([time, rate], dict(sample_rate=2e6), 0.999 + starts / 2e6),
            ([time, rate, tag(250, "rx_rate", 5e5)], {}, 0.99875 + starts / 5e5),
            ([time, rate, tag(third, "rx_time", (2 * 10**9 + 7, 0.5))], {}, [a, b, 7.5]),
            ([time, rate, tag(third, "rx_time", True)], {}, [a, b, np.nan]),
            ([time], {}, [np.nan] * 3),
            ([rate], {}, [np.nan] * 3),
        ]:
            with self.subTest([str(each.value) for each in tags], **settings):
                times = self.times(tags, **settings)
                np.testing.assert_allclose(times, expected, rtol=0, atol=1e-9)

    def test_an_rx_time_that_agrees_with_the_clock_is_no_gap(self):
        place = 500 + 3 * LENGTH // 2
        start = [tag(0, "rx_time", (2 * 10**9, 0.0)), tag(0, "rx_rate", 1e6)]
        for late, tags, delivered in [
            (0, start, 3),
            (0.3, start, 3),
            (1, start, 2),
            (-1, start, 2),
            (0, start[:1], 2),  # with no rate, nothing shows that they agree
        ]:
            with self.subTest(late=late, tags=len(tags)):
                again = tag(place, "rx_time", (2 * 10**9, (place + late) / 1e6))
                self.assertEqual(len(self.times([*tags, again])), delivered)

    def test_a_relay_sends_in_its_own_mode_and_passes_on_no_time(self):
        rx, tx = gpsk.packet_rx(), gpsk.packet_tx("o:4", 1, fec="none")
        clock = [tag(0, "rx_time", (5, 0.0)), tag(0, "rx_rate", 1e6)]
        self.graph.connect(heard(sent_by(THREE), clock), rx)
        self.graph.msg_connect(rx, "pdus", tx, "pdus")
        self.graph.connect(tx, far := gpsk.packet_rx())
        capture, inbox = capture_of(self.graph, tx), Inbox(self.graph, far)
        finish(self.graph)
        self.assertEqual(inbox.payloads(), THREE)
        for metadata, _ in inbox.messages():
            self.assertEqual((metadata["code"], metadata["fec"]), ("o:4", "none"))
        tags = [(str(each.key), each.value) for each in capture.sinks[0].tags()]
        self.assertEqual([key for key, _ in tags if key[:3] in ("rx_", "tx_")], [])
        lengths = [pmt.to_long(value) for key, value in tags if key == "packet_len"]
        self.assertEqual(lengths, [tx.burst_length(100)] * 3)


class WholeBursts(Running):
    def collect(self, graph, tx, port=0):
        collector = pdu_blocks.tagged_stream_to_pdu(gr.types.complex_t, "packet_len")
        graph.connect((tx, port), collector)
        return Inbox(graph, collector)

    def test_a_tagged_stream_block_gets_the_longest_bursts_in_every_run(self):
        tx = gpsk.packet_tx(CODE, padding=100)
        for _ in range(2):
            graph = gr.top_block()
            inboxes = [self.collect(graph, tx, port) for port in (0, 1)]
            capture = capture_of(graph, tx)  # a second reader of the same buffers
            post(tx, pdu(bytes(400)), pdu(bytes(8192)), pmt.PMT_EOF)
            finish(graph)
            for inbox, stream in zip(inboxes, capture.streams()):
                bursts = [samples for _, samples in inbox.messages()]
                lengths = [tx.burst_length(400), tx.burst_length(8192)]
                self.assertEqual(list(map(len, bursts)), lengths)
                np.testing.assert_array_equal(np.hstack(bursts), stream)

    def test_so_do_those_behind_other_blocks(self):
        tx, mux = sender(), blocks.tagged_stream_mux(COMPLEX, "packet_len")
        mux.set_min_output_buffer(0, 2 * tx.burst_length(8192))
        first, last = blocks.multiply_const_cc(2), blocks.multiply_const_cc(2)
        self.graph.connect(tx, first, mux, last)
        inbox = self.collect(self.graph, last)
        with logged_lines() as lines:
            self.start()
            post(tx, pdu(bytes(8192)))
            ((_, samples),) = wait_until(inbox.messages)
        np.testing.assert_array_equal(samples, 4 * sent_by([bytes(8192)]))
        self.assertNotIn("stall", " ".join(lines))

    def test_one_whose_own_output_is_too_small_is_named_once(self):
        tx, mux = sender(), blocks.tagged_stream_mux(COMPLEX, "packet_len")
        self.graph.connect(tx, mux, blocks.null_sink(COMPLEX))
        with logged_lines() as lines:
            self.start()
            post(tx, pdu(bytes(100)), pdu(bytes(400)), pdu(bytes(400)))
            wait_until(lambda: tx.packets_sent() == 3)
        (warning,) = (line for line in lines if "stall" in line)
        self.assertIn(f"{tx.burst_length(400)} samples may stall {mux.alias()}", warning)

    def test_it_gets_them_after_a_lock_and_with_a_slower_code(self):
        tx = sender(sps=2)
        self.graph.connect(tx, blocks.null_sink(COMPLEX))
        self.start()
        self.graph.lock()
        inbox = self.collect(self.graph, tx)
        self.graph.unlock()
        tx.set_code(gpsk.constellation("o:2@4"))
        post(tx, pdu(bytes(8192)))
        ((_, samples),) = wait_until(inbox.messages)
        self.assertEqual(len(samples), tx.burst_length(8192))

    def test_a_burst_that_cannot_fit_is_skipped(self):
        tx = sender(sps=2)
        inbox = self.collect(self.graph, tx)
        self.start()
        tx.set_code(gpsk.constellation([[(0.6, 2), (0.8, 1)]], 4))  # a bit in 4 slots
        with logged_lines() as lines:
            post(tx, pdu(bytes(8192)), pdu(b"x"))
            ((_, samples),) = wait_until(inbox.messages)
        self.assertEqual(len(samples), tx.burst_length(1))
        self.assertIn("min_output_buffer", " ".join(lines))


class ReceiversCodes(Running):
    def test_they_change_while_it_runs_and_the_counts_and_offsets_go_on(self):
        tx, rx, other = sender(), gpsk.packet_rx(CODE), gpsk.constellation("o:4")
        self.graph.connect(tx, rx)
        inbox, sent = Inbox(self.graph, rx), listen(self.graph, tx, "sent")
        self.start()
        for count, change in enumerate(
            [
                lambda: None,
                lambda: tx.set_code(other),  # this packet is not read
                lambda: rx.set_code(other),
                lambda: (tx.set_code(CODE), rx.set_known_codes([CODE])),
                lambda: (tx.set_code(gpsk.constellation("gray:4")), rx.set_code(None)),
            ],
            1,
        ):
            change()
            post(tx, pdu(THREE[0]))
            wait_until(lambda: rx.packets_ok() + rx.code_mismatches() == count)
            wait_until(lambda: rx.nitems_read(0) + 1 == tx.nitems_written(0))
            wait_until(lambda: len(sent()) == count)
        expected = dict(detections=5, packets_ok=4, code_mismatches=1)
        self.assertEqual(counts_of(rx), expected)
        wait_until(lambda: len(inbox.messages()) == 4)
        self.assertEqual(
            [metadata["sample_offset"] for metadata, _ in inbox.messages()],
            [sent()[n]["sample_offset"] for n in (0, 2, 3, 4)],
        )

    def test_a_code_with_too_few_antennas_is_refused(self):
        rx = gpsk.packet_rx(gpsk.constellation("v2:8@4"), tx_antennas=4)
        with self.assertRaisesRegex(ValueError, "tx_antennas is 4"):
            rx.set_code(CODE)


if __name__ == "__main__":
    unittest.main()
