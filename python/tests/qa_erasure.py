# SPDX-License-Identifier: GPL-3.0-or-later
"""Streams of datagrams: the format, the coder on a clock of our own, and the blocks."""

import itertools
import random
import unittest
from pathlib import Path

import pmt
from gnuradio import blocks, gpsk, gr
from gnuradio import pdu as pdu_blocks
from gnuradio.gpsk import gpsk_python
from gnuradio.gpsk.impairments import Impairments

from packets import Inbox, pdu, post
from radios import wait_until
from specified_repair import body, stream_block
from support import connect_ports, finish, logged_lines

MANUAL = Path(__file__).resolve().parents[2] / "docs" / "streams.md"
NEVER = float("inf")
ID = 0x01020304


def datagrams(count, length=30, seed=1):
    rng = random.Random(seed)
    return [rng.randbytes(length) for _ in range(count)]


def sender(data=8, repair=4, size=30, stream=ID):
    return gpsk_python._stream_sender(data, repair, size, 0.1, stream)


def encode(given, **settings):
    coder = sender(**settings)
    for datagram in given:
        coder.push(datagram, 0)
    coder.flush()
    return coder.take()


def hear(coder, packets, now=0):
    for packet in packets:
        coder.push(packet, now)
    return coder.take()


def decode(packets):
    """The datagrams, and the counts that are not zero."""
    coder = gpsk_python._stream_receiver(0.5)
    early = hear(coder, packets)
    coder.flush()
    return early + coder.take(), {k: v for k, v in coder.counts().items() if v}


def without(items, *places):
    return [each for n, each in enumerate(items) if n not in places]


class Format(unittest.TestCase):
    def test_packets_are_as_the_manual_says(self):
        a, b, long = b"one", b"two", bytes(range(70))
        given = [a, b"", b, long, b"x" * 30, a]
        first = [
            body(0, a, b"", b),
            body(3, (1, 0, long[:30])),
            body(3, (0, 0, long[30:60])),
            body(3, (0, 1, long[60:])),
        ]
        last = [body(4, b"x" * 30), body(5, a)]
        wanted = stream_block(ID, 0, first, 4) + stream_block(ID, 4, last, 3)
        self.assertEqual(encode(given, data=4), wanted)
        self.assertEqual(decode(without(wanted, 0, 1, 2, 3, 8, 9))[0], given)

    def test_the_manual_s_example_is_right(self):
        wanted = stream_block(ID, 0, [body(0, b"Hi"), body(1, b"!")], 1)
        self.assertEqual(encode([b"Hi", b"!"], data=2, repair=1, size=2), wanted)
        self.assertIn("\n".join(each.hex(" ") for each in wanted), MANUAL.read_text())

    def test_the_largest_block_and_datagram_and_counts_that_wrap(self):
        given = datagrams(128, 67)
        packets = encode(given, data=128, repair=128, size=67)
        self.assertEqual(decode(packets[128:])[0], given)
        huge = datagrams(1, 65535)
        packets = encode(huge, size=8172)
        self.assertEqual((len(packets[0]), decode(packets[4:])[0]), (8192, huge))
        top = 2**32 - 1
        packets = stream_block(ID, top, [body(top, b"a", b"b"), body(1, b"c")], 1)
        got, counts = decode(packets[1:] + stream_block(ID, 2, [body(3, b"e")], 0))
        self.assertEqual(got, [b"a", b"b", b"c", b"e"])
        self.assertEqual((counts["lost_packets"], counts["lost_datagrams"]), (1, 1))

    def test_impossible_packets_are_only_counted(self):
        data, _, repair = stream_block(ID, 0, [body(0, b"a"), body(1, b"b")], 1)
        bad = [b"", b"GS", b"GS\x02" + data[3:], data[:-1], data + bytes(8192)]
        for index, k, m in (255, 0, 0), (0, 0, 1), (1, 2, 1), (3, 2, 1), (255, 255, 2):
            bad.append(repair[:11] + bytes([index, k, m]) + repair[14:])
        self.assertEqual(decode(bad), ([], {"foreign_packets": len(bad)}))

    def test_a_datagram_that_never_ends_is_dropped(self):
        parts = [body(0, (n == 0, n == 9, bytes(8000))) for n in range(10)]
        got, counts = decode(stream_block(ID, 0, [*parts, body(1, b"next")], 0))
        self.assertEqual((got, counts["lost_datagrams"]), ([b"next"], 1))


class Losses(unittest.TestCase):
    def test_any_8_of_12_restore_a_block(self):
        given = [bytes([n]) * (30 - n) for n in range(8)]
        packets = encode(given)
        self.assertEqual(len(packets), 12)
        for chosen in itertools.combinations(packets, 8):
            self.assertEqual(decode(chosen)[0], given)

    def test_at_5_percent_loss_999_in_1000_arrive_and_the_rest_are_counted(self):
        given, rng = datagrams(40_000), random.Random(3)
        for pace in 1, 2, 40_000:  # datagrams between pauses
            coder = sender()
            for n, datagram in enumerate(given, 1):
                coder.push(datagram, n)
                coder.poll(n + (0.5 if n % pace == 0 else 0))
            packets = coder.take()
            got, counts = decode(each for each in packets if rng.random() > 0.05)
            self.assertGreater(len(got), 0.999 * len(given))
            self.assertEqual(len(got) + counts.get("lost_datagrams", 0), len(given))
            arrived = set(got)
            self.assertEqual(got, [each for each in given if each in arrived])

    def test_a_datagram_that_lacks_a_part_is_left_out(self):
        given = datagrams(8, 80)  # three packets each
        for lost in range(21):
            got, counts = decode(without(encode(given, repair=0), lost))
            self.assertEqual(got, without(given, lost // 3))
            self.assertEqual((counts["lost_packets"], counts["lost_datagrams"]), (1, 1))

    def test_either_end_may_start_again(self):
        old, new = datagrams(16), datagrams(16, seed=2)
        got, counts = decode(without(encode(old)[:5], 1) + encode(new, stream=7))
        self.assertEqual(got, without(old[:5], 1) + new)
        self.assertEqual((counts["restarts"], counts["lost_datagrams"]), (1, 1))
        late = decode(encode(old)[18:])
        self.assertEqual(late, (old[14:], {"packets": 6, "datagrams": 2}))

    def test_nothing_comes_twice_unless_a_long_recording_is_played_again(self):
        one, two = datagrams(16), datagrams(16, seed=2)
        mixed = itertools.chain(*zip(encode(one), encode(two, stream=7)))
        self.assertEqual(decode(mixed)[0], list(itertools.chain(*zip(one, two))))
        self.assertEqual(decode(encode(one) * 2)[0], one)
        many = datagrams(1100)
        self.assertEqual(decode(encode(many) * 2)[0], many * 2)


class Delays(unittest.TestCase):
    def test_a_large_datagram_goes_at_once_and_small_ones_share_10_ms(self):
        coder = sender(size=1504)
        coder.push(bytes(1316), 5)
        self.assertEqual(list(map(len, coder.take())), [1336])
        for n in range(10):
            coder.push(bytes(20), 5 + n / 1000)
            self.assertAlmostEqual(coder.poll(5 + n / 1000), 5.01)
        self.assertEqual(coder.take(), [])
        self.assertAlmostEqual(coder.poll(5.011), 5.109)
        self.assertEqual(list(map(len, coder.take())), [18 + 10 * 22])
        self.assertEqual(coder.poll(5.11), NEVER)  # the pause
        self.assertEqual([each[11:14] for each in coder.take()], [b"\2\2\2", b"\3\2\2"])

    def test_a_gap_holds_others_up_only_until_its_block_ends_or_the_timeout(self):
        given = datagrams(16)
        packets = encode(given)
        for last, now, wanted in [
            (packets[8:10], 0, given[1:8]),  # repaired
            (packets[11:12], 0, given[3:8]),  # the last repair packet
            (packets[12:13], 0, given[3:9]),  # the next block
            ([], 0.49, []),
            ([], 0.5, given[3:8]),
        ]:
            coder = gpsk_python._stream_receiver(0.5)
            self.assertEqual(hear(coder, without(packets[:8], 1, 2)), given[:1])
            coder.poll(now)
            self.assertEqual(hear(coder, last), wanted)


class Blocks(unittest.TestCase):
    def test_mpeg_ts_crosses_a_fading_channel_that_loses_packets(self):
        given = datagrams(100, 7 * 188)  # the last block is short
        code, graph = gpsk.constellation("gray:8"), gr.top_block()
        encoder, decoder = gpsk.erasure_encoder(pause=60), gpsk.erasure_decoder(0)
        tx = gpsk.packet_tx(code, 2, 2, "cc3/4", padding=100)
        rx = gpsk.packet_rx(code, 1, sps=2)
        noise = tx.symbol_energy() / 10 ** (16 / 10)
        fading = Impairments(1, noise_power=noise, doppler=1e-4, seed=1).block(2)
        connect_ports(graph, tx, fading, 2)
        graph.connect(fading, rx)
        graph.msg_connect(encoder, "pdus", tx, "pdus")
        graph.msg_connect(rx, "pdus", decoder, "pdus")
        inbox = Inbox(graph, decoder)
        post(encoder, *map(pdu, given), pmt.PMT_EOF)
        graph.start()
        self.addCleanup(graph.wait)
        self.addCleanup(graph.stop)
        wait_until(lambda: len(inbox.payloads()) + decoder.lost_datagrams() >= 100)
        self.assertEqual(inbox.payloads(), given)
        self.assertGreaterEqual(decoder.repaired_packets(), 3)

    def test_all_comes_out_with_no_more_input_in_each_run(self):
        encoder, decoder = gpsk.erasure_encoder(), gpsk.erasure_decoder(0.01)
        graph = gr.top_block()
        packets, inbox = Inbox(graph, encoder), Inbox(graph, decoder)
        for run in 1, 2:
            graph.start()
            post(encoder, pmt.intern("text"))
            wait_until(lambda: len(packets.payloads()) == 3 * run)
            post(decoder, pdu(encode([b"a" * 30, b"b" * 30], stream=run)[1]))
            with logged_lines() as lines:
                wait_until(lambda: len(inbox.payloads()) == run)
            graph.stop()
            graph.wait()
        self.assertEqual(decode(packets.payloads()[1::3])[0], [b"text"] * 2)
        self.assertEqual(inbox.payloads(), [b"b" * 30] * 2)
        self.assertEqual((decoder.lost_datagrams(), decoder.restarts()), (2, 1))
        self.assertEqual(len(lines), 0)  # only the first loss is logged

    def test_the_end_of_a_source_flushes_both_blocks_and_ends_the_flowgraph(self):
        graph, encoder = gr.top_block(), gpsk.erasure_encoder(pause=60)
        cutter = blocks.stream_to_tagged_stream(1, 1, 10, "packet_len")
        to_pdus = pdu_blocks.tagged_stream_to_pdu(gr.types.byte_t, "packet_len")
        tx, rx = gpsk.packet_tx("gray:4", 1), gpsk.packet_rx(None, 1)
        decoder = gpsk.erasure_decoder(0)
        graph.connect(blocks.vector_source_b(list(range(50))), cutter, to_pdus)
        graph.connect(tx, rx)
        for source, sink in (to_pdus, encoder), (encoder, tx), (rx, decoder):
            graph.msg_connect(source, "pdus", sink, "pdus")
        finish(graph)
        self.assertEqual((decoder.datagrams(), decoder.packets()), (5, rx.packets_ok()))
        self.assertGreaterEqual(rx.packets_ok(), 3)

    def test_other_messages_are_counted_and_bad_arguments_named(self):
        encoder, decoder = gpsk.erasure_encoder(), gpsk.erasure_decoder()
        graph = gr.top_block()
        graph.msg_connect(encoder, "pdus", decoder, "pdus")
        with logged_lines() as lines:
            graph.start()
            post(encoder, pmt.from_long(1), pdu(bytes(65536)))
            post(decoder, pmt.from_long(1), pdu(b"hello"))
            wait_until(lambda: encoder.refused_messages() == 2)
            wait_until(lambda: decoder.foreign_packets() == 2)
            graph.stop()
            graph.wait()
        self.assertEqual(len(lines), 3)
        for name, value in dict(data=0, repair=249, packet_size=8173, pause=-1).items():
            with self.assertRaisesRegex(ValueError, f"{name} is {value}"):
                gpsk.erasure_encoder(**{name: value})
        with self.assertRaisesRegex(ValueError, "timeout is nan"):
            gpsk.erasure_decoder(float("nan"))


if __name__ == "__main__":
    unittest.main()
