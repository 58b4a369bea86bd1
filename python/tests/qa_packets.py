# SPDX-License-Identifier: GPL-3.0-or-later
"""packet_tx and packet_rx in flowgraphs: messages, tags, buffers, ends and counters."""

import unittest

import numpy as np
import pmt
from gnuradio import blocks, gpsk, gr, pdu as pdu_blocks

from packets import (
    COUNTERS,
    Inbox,
    capture_of,
    counts_of,
    payloads_of,
    pdu,
    post,
    receive,
    through_channel,
    transmit,
)
from radios import wait_until
from support import connect_ports, finish

CODE = gpsk.constellation("v2:8")
SPS = 4
THREE = payloads_of(200, 200, 200)
LENGTH = gpsk.packet_tx(CODE).burst_length(200)
ALL_PORTS = ("pdus", "decisions", "statistics")


def sent_by(payloads, code=CODE, **settings):
    return transmit(gpsk.packet_tx(code, **settings), payloads).streams()


def length_tags(capture, port=0):
    tags = capture.sinks[port].tags()
    return [(tag.offset, str(tag.key), pmt.to_long(tag.value)) for tag in tags]


class Transmitter(unittest.TestCase):
    def test_length_tags_cover_every_output_without_gaps(self):
        tx, sizes = gpsk.packet_tx(gpsk.constellation("v4:2"), 3), (0, 500, 1)
        capture = transmit(tx, payloads_of(*sizes))
        lengths = [tx.burst_length(size) for size in sizes]
        starts = np.cumsum([0] + lengths)
        expected = [(at, "packet_len", n) for at, n in zip(starts, lengths)]
        for port in range(3):
            self.assertEqual(length_tags(capture, port), expected)
            self.assertEqual(len(capture.data(port)), starts[-1])
        self.assertEqual(tx.packets_sent(), 3)

    def test_samples_stay_within_full_scale_at_the_stated_mean_power(self):
        for spec, antennas, sps in [("o:2", 1, 2), ("v3:5", 2, 16), ("v4:1", 8, 3)]:
            with self.subTest(spec):
                tx = gpsk.packet_tx(gpsk.constellation(spec), antennas, sps)
                sent = abs(transmit(tx, payloads_of(1000)).streams())
                self.assertTrue(0.5 < sent.max() <= 1, sent.max())
                power = (sent**2).sum(axis=0).mean()
                self.assertAlmostEqual(power / tx.mean_power(), 1, delta=0.03)

    def test_the_samples_do_not_depend_on_the_buffer_size(self):
        payloads = payloads_of(9, 30)
        for max_items in (1, 7, 1000):
            capture = transmit(gpsk.packet_tx(CODE), payloads, max_items)
            np.testing.assert_array_equal(capture.streams(), sent_by(payloads))

    def test_bad_messages_are_counted_and_take_no_sequence_number(self):
        tx = gpsk.packet_tx(CODE)
        floats = pmt.cons(pmt.PMT_NIL, pmt.init_f32vector(1, [1.0]))
        bare = pmt.init_u8vector(1, [1])
        post(tx, pmt.PMT_NIL, pmt.from_long(7), bare, floats, pdu(bytes(8193)))
        np.testing.assert_array_equal(transmit(tx, THREE).streams(), sent_by(THREE))
        self.assertEqual((tx.refused_messages(), tx.packets_sent()), (5, 3))

    def test_a_finite_sender_ends_the_streams_after_its_last_burst(self):
        graph, tx = gr.top_block(), gpsk.packet_tx(CODE)
        cutter = pdu_blocks.tagged_stream_to_pdu(gr.types.byte_t, "length")
        graph.connect(
            blocks.vector_source_b(list(b"".join(THREE))),
            blocks.stream_to_tagged_stream(1, 1, 200, "length"),
            cutter,
        )
        graph.msg_connect(cutter, "pdus", tx, "pdus")
        capture = capture_of(graph, tx)
        finish(graph)
        np.testing.assert_array_equal(capture.streams(), sent_by(THREE))

    def test_pdus_after_an_end_wait_for_the_next_run_and_the_numbers_go_on(self):
        tx = gpsk.packet_tx(CODE)
        post(tx, pdu(THREE[0]), pmt.PMT_EOF)
        runs = [transmit(tx, THREE[1:]).streams(), transmit(tx, []).streams()]
        self.assertEqual(runs[0].shape, (2, LENGTH))
        np.testing.assert_array_equal(np.hstack(runs), sent_by(THREE))

    def test_a_burst_that_was_cut_off_goes_whole_in_the_next_run(self):
        graph, payloads = gr.top_block(), payloads_of(8192)
        tx = gpsk.packet_tx(CODE, tx_antennas=1)
        size = gr.sizeof_gr_complex
        graph.connect(tx, blocks.head(size, 100), blocks.null_sink(size))
        post(tx, pdu(payloads[0]))
        finish(graph)
        self.assertEqual(tx.packets_sent(), 0)
        capture = transmit(tx, [])
        self.assertEqual(length_tags(capture), [(0, "packet_len", tx.burst_length(8192))])
        np.testing.assert_array_equal(capture.streams(), sent_by(payloads, tx_antennas=1))


class Link(unittest.TestCase):
    def start(self, code, fec="cc"):
        tx, rx = gpsk.packet_tx(code, fec=fec), gpsk.packet_rx(code, 2)
        channel = gpsk.fading_channel(code.block_length(), 2, snr_db=50, seed=1)
        self.graph = gr.top_block()
        connect_ports(self.graph, tx, channel, code.block_length())
        connect_ports(self.graph, channel, rx, 2)
        inbox = Inbox(self.graph, rx)
        self.graph.start()
        self.addCleanup(self.graph.wait)
        self.addCleanup(self.graph.stop)
        return tx, inbox

    def test_each_packet_comes_out_with_no_further_samples_whatever_its_size(self):
        payloads = payloads_of(0, 8192, 1, 333)  # 8,192 bytes far exceed the buffers
        for spec, fec in [("o:4", "cc"), ("v3:5@4", "none"), ("v4:2", "cc")]:
            with self.subTest(spec):
                tx, inbox = self.start(gpsk.constellation(spec), fec)
                for count, payload in enumerate(payloads, 1):
                    post(tx, pdu(payload))
                    wait_until(lambda: inbox.stores["pdus"].num_messages() == count)
                self.assertEqual(inbox.payloads(), payloads)

    def test_locking_the_flowgraph_costs_at_most_the_packet_in_its_buffers(self):
        tx, inbox = self.start(CODE)
        payloads = payloads_of(*[4000] * 8)
        post(tx, *map(pdu, payloads))
        wait_until(lambda: tx.packets_sent() > 0)
        self.graph.lock()
        self.graph.unlock()
        post(tx, pdu(b"last"))
        wait_until(lambda: b"last" in inbox.payloads())
        arrived = inbox.payloads()[:-1]
        self.assertEqual(arrived, [p for p in payloads if p in arrived])
        self.assertGreaterEqual(len(arrived), len(payloads) - 1)

    def test_a_wrong_argument_is_named(self):
        for make, name, values in [
            (gpsk.packet_tx, "tx_antennas", [-1, 3]),
            (gpsk.packet_tx, "sps", [-1, 1, 17]),
            (gpsk.packet_tx, "fec", ["ldpc"]),
            (gpsk.packet_rx, "rx_antennas", [0, 65]),
            (gpsk.packet_rx, "tx_antennas", [-1, 3]),
            (gpsk.packet_rx, "sps", [-1, 1, 17]),
            (gpsk.packet_rx, "max_carrier_offset", [-0.1, 100, float("nan")]),
        ]:
            for value in values:
                with self.subTest(name=name, value=value):
                    self.assertRaisesRegex(ValueError, name, make, CODE, **{name: value})


class Receiver(unittest.TestCase):
    def setUp(self):
        self.rx = gpsk.packet_rx(CODE, 2)
        self.heard = through_channel(sent_by(THREE))

    def expect(self, inbox, payloads, **failures):
        self.assertEqual(inbox.payloads(), payloads)
        counts = dict(failures, packets_ok=len(payloads))
        counts["detections"] = sum(counts.values())
        self.assertEqual(counts_of(self.rx), {k: n for k, n in counts.items() if n})
        for name in COUNTERS:
            self.assertEqual(getattr(self.rx, name)(), counts.get(name, 0))

    def test_the_packets_do_not_depend_on_the_buffer_size(self):
        whole = receive(self.rx, self.heard).messages()
        for max_items in (1, 7, 1000):
            with self.subTest(max_items):
                self.rx = gpsk.packet_rx(CODE, 2)
                inbox = receive(self.rx, self.heard, max_items=max_items)
                self.expect(inbox, THREE)
                np.testing.assert_equal(inbox.messages(), whole)

    def test_a_packet_is_counted_before_it_is_published(self):
        counted = []
        listener = gr.basic_block("listener", None, None)
        listener.message_port_register_in(pmt.intern("pdus"))
        listener.count = lambda _: counted.append(self.rx.packets_ok())
        listener.count.__name__ = "count"
        listener.set_msg_handler(pmt.intern("pdus"), listener.count)
        graph = gr.top_block()
        for port, samples in enumerate(through_channel(sent_by([b""] * 200))):
            source = blocks.vector_source_c(samples)
            source.set_min_output_buffer(len(samples))  # so that one call has many
            graph.connect(source, (self.rx, port))
        graph.msg_connect(self.rx, "pdus", listener, "pdus")
        finish(graph)
        self.assertGreater(len(counted), 100)
        self.assertTrue(all(count > n for n, count in enumerate(counted)))

    def test_a_stream_that_ends_without_the_tail_gives_its_last_packet(self):
        self.expect(receive(self.rx, self.heard[:, : -16 * SPS]), THREE)

    def test_a_stream_that_ends_within_a_packet_interrupts_it(self):
        inbox = receive(self.rx, [self.heard[0], self.heard[1, : -LENGTH // 2]])
        self.expect(inbox, THREE[:2], interruptions=1)

    def test_an_empty_stream_ends(self):
        self.expect(receive(self.rx, self.heard[:, :0]), [])

    def test_a_second_run_starts_afresh(self):
        receive(self.rx, self.heard[:, : -LENGTH // 2])
        inbox = receive(self.rx, self.heard)
        self.expect(inbox, THREE)
        self.assertEqual(inbox.messages()[0][0]["sample_offset"], 0)

    def test_an_rx_time_tag_drops_only_its_packet(self):
        tags = [(0, "rx_time"), (LENGTH // 2, "other"), (3 * LENGTH // 2, "rx_time")]
        for ports, max_items in [((0, 1), 10**8), ((1,), 10**8), ((0,), 1)]:
            with self.subTest(ports=ports):
                self.rx = gpsk.packet_rx(CODE, 2)
                tagged = dict.fromkeys(ports, tags)
                inbox = receive(self.rx, self.heard, tagged, max_items=max_items)
                self.expect(inbox, THREE[::2], interruptions=1)

    def test_an_rx_time_tag_between_packets_drops_none(self):
        self.expect(receive(self.rx, self.heard, {0: [(LENGTH, "rx_time")]}), THREE)

    def test_a_sample_that_is_not_finite_drops_only_its_packet(self):
        for value in (np.nan, np.inf, complex(0, -np.inf)):
            with self.subTest(value):
                self.rx = gpsk.packet_rx(CODE, 2)
                self.heard[1, 3 * LENGTH // 2] = value
                self.expect(receive(self.rx, self.heard), THREE[::2], interruptions=1)

    def jam(self, first, count):
        self.heard[:, first:][:, :count] = through_channel(np.zeros((1, count)), 2, 0.4)

    def test_a_ruined_header_is_a_header_failure(self):
        self.jam(LENGTH + 140 * SPS, 170 * SPS)
        self.expect(receive(self.rx, self.heard), THREE[::2], header_failures=1)

    def test_a_ruined_payload_is_reported_but_never_delivered(self):
        self.jam(LENGTH + 400 * SPS, 900 * SPS)
        inbox = receive(self.rx, self.heard, ports=ALL_PORTS)
        self.expect(inbox, THREE[::2], crc_failures=1)
        for port in ALL_PORTS[1:]:
            verdicts = [meta["crc_ok"] for meta, _ in inbox.messages(port)]
            self.assertEqual(verdicts, [True, False, True])

    def test_another_code_of_the_same_design_is_a_mismatch(self):
        heard = through_channel(sent_by(THREE, gpsk.constellation("o:8")))
        self.expect(receive(self.rx, heard), [], code_mismatches=3)

    def test_the_metadata_describes_the_channel(self):
        delay, offset, snr_db = 1234, -0.03, np.array([20, 14])
        tx = gpsk.packet_tx(CODE)
        sent = np.pad(transmit(tx, THREE).streams(), ((0, 0), (delay, 0)))
        sent = sent * np.exp(2j * np.pi * offset / SPS * np.arange(sent.shape[1]))
        noises = np.sqrt(SPS * tx.mean_power() / 10 ** (snr_db / 10))
        heard = [through_channel(sent, 1, n, seed)[0] for seed, n in enumerate(noises)]
        inbox = receive(self.rx, heard)
        self.expect(inbox, THREE)
        for number, (meta, _) in enumerate(inbox.messages()):
            self.assertEqual(meta["sequence"], number)
            self.assertEqual(meta["sample_offset"], delay + number * LENGTH)
            self.assertAlmostEqual(meta["carrier_offset"], offset, delta=0.001)
            np.testing.assert_allclose(meta["snr_db"], snr_db, atol=1.5)

    def test_the_optional_ports_give_the_codewords_that_were_sent(self):
        payloads = payloads_of(10, 1500)
        for spec, fec in [("v2:8", "cc"), ("v3:5", "none"), ("v4:2", "cc")]:
            code = gpsk.constellation(spec)
            tx = gpsk.packet_tx(code, fec=fec)
            heard = through_channel(transmit(tx, payloads).streams())
            inbox = receive(gpsk.packet_rx(code, 2), heard, ports=ALL_PORTS[1:])
            for number, payload in enumerate(payloads):
                with self.subTest(spec=spec, number=number):
                    sent = tx.codewords(payload, number)
                    meta, decisions = inbox.messages("decisions")[number]
                    np.testing.assert_array_equal(decisions, sent)
                    self.assertEqual((meta["length"], meta["fec"]), (len(payload), fec))
                    points = np.ravel([code.point(index) for index in sent[:1024]])
                    _, statistics = inbox.messages("statistics")[number]
                    np.testing.assert_allclose(statistics, points, atol=0.1)


if __name__ == "__main__":
    unittest.main()
