# SPDX-License-Identifier: GPL-3.0-or-later
"""Choosing a packet's code and error correction, and following that choice."""

import itertools
import tempfile
import unittest

import numpy as np
import pmt
from gnuradio import gpsk, gr

from packets import (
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
from specified_burst import (
    FECS,
    burst,
    code_id,
    grouped_indices,
    indices_by_label,
    payload_indices,
)
from support import connect_ports, finish, logged_lines, resident_bytes

code_of = gpsk.constellation
SPS = 2
(PAYLOAD,) = payloads_of(60)
OWN, OTHER_OWN = "[[[0.6,4],[0.8,4]]]", "[[[0.6,5],[0.8,7]]]"
COLLIDING = ["v2:8+dense:13", "dense:8+v2:8"]  # their ids in format 1 are the same


def sender(spec="gray:6", fec="cc2/3", antennas=2):
    return gpsk.packet_tx(code_of(spec), antennas, SPS, fec)


def receiver(spec=None, known=(), **settings):
    code, known_codes = spec and code_of(spec), list(map(code_of, known))
    return gpsk.packet_rx(code, 2, sps=SPS, known_codes=known_codes, **settings)


def specified(modes, antennas=2):
    """Bursts of PAYLOAD back to back, one for each pair of a spec and a FEC."""
    return np.hstack(
        [
            burst(code_of(spec), PAYLOAD, sequence, antennas, SPS, fec)
            for sequence, (spec, fec) in enumerate(modes)
        ]
    )


def modes_in(inbox):
    return [(meta["code"], meta["fec"]) for meta, _ in inbox.messages()]


class ModeTest(unittest.TestCase):
    def start(self, graph):
        graph.start()
        self.addCleanup(graph.wait)
        self.addCleanup(graph.stop)

    def start_link(self, tx, rx):
        graph, channel = gr.top_block(), gpsk.fading_channel(2, 2, snr_db=70, seed=1)
        connect_ports(graph, tx, channel, 2)
        connect_ports(graph, channel, rx, 2)
        inbox = Inbox(graph, rx)
        self.start(graph)
        return inbox

    def expect_sent(self, tx, modes, antennas=2):
        sent = transmit(tx, []).streams()
        np.testing.assert_allclose(sent, specified(modes, antennas), atol=1e-5)


class Following(ModeTest):
    def expect(self, rx, read, skipped=()):
        """Sends the modes to be read and those to be skipped, turn about."""
        pairs = itertools.zip_longest(skipped, read)
        modes = [mode for pair in pairs for mode in pair if mode]
        inbox = receive(rx, through_channel(specified(modes), noise=1e-4))
        self.assertEqual(modes_in(inbox), [(code_of(s).name(), fec) for s, fec in read])
        self.assertEqual(inbox.payloads(), [PAYLOAD] * len(read))
        counts = dict(
            detections=len(modes), packets_ok=len(read), code_mismatches=len(skipped)
        )
        self.assertEqual(counts_of(rx), {name: n for name, n in counts.items() if n})

    def test_with_no_code_it_reads_every_family_design_and_fec(self):
        specs = ["o:4", "v1:6", "v2:8", "v3:10", "dense:7", "gray:12", "gray:5@4"]
        specs += ["v3:2@4", "v4:2", "v4-strict:2", "dense:6@8", "o:3+v3:2", "gray:4+o:8"]
        modes = [(spec, fec) for fec in FECS for spec in specs]
        self.expect(receiver(), modes)

    def test_it_tells_apart_codes_whose_ids_collide(self):
        self.assertEqual(*(code_id(name, 1) for name in COLLIDING))
        specs = [COLLIDING[which] for which in (0, 1, 1, 0, 0)]
        for fec in ("cc", "none", "cc3/4"):
            with self.subTest(fec):
                self.expect(receiver(), [(spec, fec) for spec in specs] + [("o:4", fec)])

    def test_a_ruined_packet_with_a_colliding_id_is_counted_once(self):
        for spec in COLLIDING:
            with self.subTest(spec):
                ruined, rx = specified([(spec, "cc")]), receiver()
                ruined[:, 520 * SPS:] = 0  # from early in the payload
                heard = through_channel(np.hstack([ruined, specified([("o:4", "cc")])]))
                self.assertEqual(modes_in(receive(rx, heard)), [("o:4", "cc")])
                self.assertEqual(rx.crc_failures() + rx.interruptions(), 1)
                self.assertEqual(rx.detections(), 2)

    def test_a_lone_burst_comes_out_with_no_further_samples(self):
        for spec, fec in itertools.product(["gray:8", "v3:5@4", *COLLIDING], FECS):
            for payload in payloads_of(0, 1500):
                with self.subTest(spec=spec, fec=fec, length=len(payload)):
                    tx, rx = sender(spec, fec), receiver()
                    inbox = self.start_link(tx, rx)
                    post(tx, pdu(payload))
                    wait_until(inbox.payloads)
                    self.assertEqual(inbox.payloads(), [payload])
                    self.assertEqual(modes_in(inbox), [(spec, fec)])
                self.doCleanups()

    def test_a_stream_that_ends_with_a_lone_burst_gives_it(self):
        for spec, fec in itertools.product(["gray:8", *COLLIDING], ["cc", "cc5/6"]):
            with self.subTest(spec=spec, fec=fec):
                self.expect(receiver(), [(spec, fec)])

    def test_known_codes_add_own_layers_to_the_built_in_codes(self):
        known = [OWN, OTHER_OWN + "@4", OTHER_OWN + "+o:4"]
        fecs = ["cc", "none", "cc3/4"]
        read = list(itertools.product(known + ["v2:8"], fecs))
        skipped = list(itertools.product([OTHER_OWN, OWN + "@4"], fecs))
        self.expect(receiver(known=known), read, skipped)

    def test_own_layers_whose_ids_collide_are_told_apart(self):
        seen = {}
        for step in itertools.count():
            spec = f"[[[0.6,{4 << step % 2}],[0.8,4,{step / 1000}]]]"
            twin = seen.setdefault(code_id(code_of(spec).name(), 2), spec)
            if code_of(twin).size() != code_of(spec).size():
                break
        modes = [(s, fec) for fec in ("cc", "cc3/4") for s in (spec, twin, twin, spec)]
        self.expect(receiver(known=[spec, twin]), modes)

    def test_a_code_too_large_for_format_2_must_be_known(self):
        large, small = [("o:513", "cc")], [("o:4", "cc")]
        self.expect(receiver(), small, large)
        self.expect(receiver(known=["o:513"]), large + small)

    def test_with_a_code_it_reads_that_alone_at_any_fec(self):
        others = ["gray:7", "v3:5", "o:8", "dense:6", "v2:8", OWN]
        read = [("gray:6", fec) for fec in FECS]
        self.expect(receiver("gray:6"), read, list(zip(others, FECS)))

    def test_with_a_code_another_design_is_a_mismatch(self):
        skipped = list(itertools.product(["gray:6@4", "v4:2"], ["cc", "cc1/2"]))
        self.expect(receiver("gray:6"), [("gray:6", "cc1/2")] * 4, skipped)

    def test_with_a_code_it_reads_the_known_codes_too(self):
        read = list(itertools.product(["o:4", OWN, "v4:2"], ["cc", "cc5/6"]))
        self.expect(receiver("o:4", [OWN, "v4:2"]), read, [("o:8", "cc5/6")])

    def test_a_wrong_argument_is_named(self):
        for name, value in [("max_rounds", -1), ("max_rounds", 101), ("tx_antennas", 9)]:
            with self.assertRaisesRegex(ValueError, f"{name} is {value}"):
                gpsk.packet_rx(None, **{name: value})
        with self.assertRaisesRegex(ValueError, "missing"):
            gpsk.packet_rx(None, known_codes=[None])

    def test_memory_stays_bounded_while_headers_name_many_large_codes(self):
        tx, rx, resident = sender(), receiver(), []
        inbox = self.start_link(tx, rx)
        for count, n in enumerate(range(257, 305), 1):
            post(tx, pdu(b"", tx_code=f"o:{n}"))
            wait_until(lambda: len(inbox.payloads()) == count)
            resident.append(resident_bytes())
        # The two blocks build 3 to 4 MB for each of these last 32 codes.
        self.assertLess(resident[-1] - resident[15], 30 * 2**20)


class Rounds(unittest.TestCase):
    def rounds(self, heard, **settings):
        """The rounds of the packets that were delivered, and of those that were not."""
        inbox = receive(receiver(**settings), heard, ports=("decisions",))
        found = [meta for meta, _ in inbox.messages("decisions")]
        return [[m["rounds"] for m in found if m["crc_ok"] == ok] for ok in (True, False)]

    def test_a_clean_packet_takes_none(self):
        modes = list(itertools.product(["gray:8", "v3:5", "v4:2"], FECS))
        inbox = receive(receiver(max_rounds=100), through_channel(specified(modes)))
        self.assertEqual([m["rounds"] for m, _ in inbox.messages()], [0] * len(modes))

    def test_workers_give_the_same_messages_in_the_same_order(self):
        tx = sender("gray:8", "cc3/4")
        sent = transmit(tx, payloads_of(*[256, 20] * 15)).streams()
        noise = np.sqrt(SPS * tx.mean_power() / 10 ** (9.2 / 10))
        heard, outputs = through_channel(sent, noise=noise), []
        for options in ({}, {"worker_thread": True}, {"workers": 3}):
            rx = receiver(**options)
            inbox = receive(rx, heard, ports=("pdus", "decisions"))
            reports = [
                (meta["sequence"], meta["crc_ok"], meta["rounds"], list(decisions))
                for meta, decisions in inbox.messages("decisions")
            ]
            outputs.append((inbox.payloads(), reports, counts_of(rx)))
        self.assertEqual(outputs, [outputs[0]] * 3)
        self.assertEqual(rx.samples_settled(), heard.shape[1])
        packets, _ = gpsk.decode_packets(None, heard, sps=SPS, workers=2)
        self.assertEqual([packet.payload for packet in packets], inbox.payloads())
        self.assertEqual([report[0] for report in reports], list(range(30)))
        self.assertEqual({report[1] for report in reports}, {True, False})

    def test_max_rounds_bounds_them_and_more_save_more_packets(self):
        tx, count = sender("gray:8", "cc3/4"), 40
        sent = transmit(tx, payloads_of(*[256] * count)).streams()
        noise = np.sqrt(SPS * tx.mean_power() / 10 ** (9.5 / 10))
        heard, delivered = through_channel(sent, noise=noise), []
        for limit in (0, 2, 16):
            good, bad = self.rounds(heard, max_rounds=limit)
            self.assertEqual(len(good + bad), count)
            self.assertLessEqual(max(good + bad), limit)
            self.assertGreaterEqual(max(good + bad), min(limit, 4))
            delivered.append(len(good))
        self.assertEqual(delivered, sorted(set(delivered)))
        self.assertEqual(self.rounds(heard), [good, bad])
        self.assertRegex(gpsk.packet_rx.__init__.__doc__, r"max_rounds: [^=]* = 16\b")


class Setters(ModeTest):
    def test_the_samples_and_every_figure_follow_them(self):
        for spec, fec in [("v3:5", "cc5/6"), ("o:4@4", "none"), ("v4:2", "cc1/2")]:
            with self.subTest(spec):
                tx, code = sender(), code_of(spec)
                self.assertEqual((tx.code().name(), tx.fec()), ("gray:6", "cc2/3"))
                tx.set_code(code)
                tx.set_fec(fec)
                self.assertEqual((tx.code().name(), tx.fec()), (spec, fec))
                expected = specified([(spec, fec)])
                self.assertEqual(tx.burst_length(len(PAYLOAD)), expected.shape[1])
                self.assertEqual(tx.mean_power(), sender(spec, fec).mean_power())
                indices = payload_indices(code, PAYLOAD, 5, fec)
                self.assertEqual(list(tx.codewords(PAYLOAD, 5)), indices)
                post(tx, pdu(PAYLOAD))
                self.expect_sent(tx, [(spec, fec)])

    def test_a_burst_under_way_is_finished_and_the_queued_one_changes(self):
        class Gate(gr.sync_block):
            """Calls the setters when the first samples come, which it holds up."""

            def work(self, inputs, _):
                if self.nitems_read(0) == 0:
                    tx.set_code(code_of("gray:8@4"))
                    tx.set_fec("cc3/4")
                return len(inputs[0])

        (long,) = payloads_of(8192)  # far exceeds the buffers
        tx, graph = sender("o:2", "cc"), gr.top_block()
        gate = Gate("gate", [np.complex64], None)
        graph.connect(tx, gate)
        capture = capture_of(graph, tx)
        post(tx, pdu(long), pdu(PAYLOAD), pmt.PMT_EOF)
        finish(graph)
        first = burst(code_of("o:2"), long, 0, 2, SPS, "cc")
        second = burst(code_of("gray:8@4"), PAYLOAD, 1, 2, SPS, "cc3/4")
        expected = np.hstack([first, second])
        np.testing.assert_allclose(capture.streams(), expected, atol=1e-5)

    def test_a_refused_value_changes_nothing(self):
        for mode, setter, value, phrase in [
            (("o:4@4", "cc"), "set_code", code_of("gray:6"), "gray:6.*2 transmit"),
            (("o:4@4", "cc1/2"), "set_code", code_of("o:513@4"), "o:513@4 is too large"),
            (("o:4@4", "cc1/2"), "set_code", code_of("o:129+o:2"), "at most 128"),
            (("o:4@4", "cc1/2"), "set_code", None, "constellation is missing"),
            (("o:513@4", "none"), "set_fec", "cc1/2", "o:513@4 is too large"),
            (("o:4@4", "cc"), "set_fec", "cc7/8", 'fec is "cc7/8"'),
        ]:
            with self.subTest(phrase):
                tx = sender(*mode, antennas=4)
                self.assertRaisesRegex(ValueError, phrase, getattr(tx, setter), value)
                self.assertEqual((tx.code().name(), tx.fec()), mode)
                post(tx, pdu(PAYLOAD))
                self.expect_sent(tx, [mode], 4)


class Metadata(ModeTest):
    def test_it_chooses_for_one_packet(self):
        tx, usual = sender(), ("gray:6", "cc2/3")
        choices = [
            (dict(tx_code="V3(5)"), ("v3:5", "cc2/3")),
            ({}, usual),
            (dict(tx_fec="none"), ("gray:6", "none")),
            (dict(tx_code="v4:2", tx_fec="cc5/6"), ("v4:2", "cc5/6")),
            (dict(tx_code="o:513", tx_fec="none"), ("o:513", "none")),
            (dict(tx_code=OWN), (OWN, "cc2/3")),
            ({}, usual),
        ]
        post(tx, *(pdu(PAYLOAD, **metadata) for metadata, _ in choices))
        self.expect_sent(tx, [mode for _, mode in choices])
        self.assertEqual((tx.code().name(), tx.fec()), usual)
        self.assertEqual(tx.refused_messages(), 0)

    def test_other_metadata_is_ignored(self):
        tx, data = sender(), pmt.cdr(pdu(PAYLOAD))
        post(tx, pdu(PAYLOAD, code="o:4", fec="none", sequence=9, rounds=2))
        others = [pmt.intern("tx_code"), pmt.from_long(1), pmt.cons(pmt.PMT_T, pmt.PMT_F)]
        others += [pmt.list2(pmt.intern("tx_fec"), pmt.intern("none"))]
        post(tx, *(pmt.cons(other, data) for other in others))
        self.expect_sent(tx, [("gray:6", "cc2/3")] * 5)

    def test_a_bad_value_is_counted_and_takes_no_sequence_number(self):
        with tempfile.NamedTemporaryFile("w", suffix=".json") as file:
            file.write(OWN)
            file.flush()
            self.assertEqual(code_of(file.name + "@4").size(), 16)
            specs = [file.name + "@4", file.name + "+o:4", "", "v2:7@4", "o:513@4", "o:4"]
            bad = [dict(tx_code=value) for value in specs + ["[[", 4, True, None]]
            bad += [dict(tx_fec=value) for value in ["", "cc7/8", 1, None]]
            bad += [dict(tx_code="o:8@4", tx_fec="ldpc")]
            expected = specified([("o:4@4", "cc2/3")], 3)
            for metadata in bad:
                with self.subTest(**metadata):
                    tx = sender("o:4@4", antennas=3)
                    post(tx, pdu(b"skipped", **metadata), pdu(PAYLOAD))
                    with logged_lines() as lines:
                        sent = transmit(tx, []).streams()
                    self.assertEqual((tx.refused_messages(), tx.packets_sent()), (1, 1))
                    self.assertEqual(len(lines), 1, lines)
                    np.testing.assert_allclose(sent, expected, atol=1e-5)


class Hint(unittest.TestCase):
    def hints(self, spec, fec, change=lambda tx: None, **metadata):
        with logged_lines() as lines:
            tx = sender(spec, fec)
            for _ in range(2):
                change(tx)
                post(tx, pdu(b"", **metadata))
            transmit(tx, [])
        self.assertEqual(tx.packets_sent(), 2)
        return lines

    def test_cc_with_a_size_that_is_no_power_of_two_logs_it_once(self):
        for way, lines in dict(
            made=self.hints("v3:5", "cc"),
            set_fec=self.hints("v3:5", "none", lambda tx: tx.set_fec("cc")),
            set_code=self.hints("o:4", "cc", lambda tx: tx.set_code(code_of("v3:5"))),
            tx_fec=self.hints("v3:5", "none", tx_fec="cc"),
            tx_code=self.hints("o:4", "cc", tx_code="v3:5"),
        ).items():
            with self.subTest(way):
                self.assertEqual(len(lines), 1, lines)
                self.assertRegex(lines[0], "v3:5 has 582 codewords.*cc1/2")

    def test_nothing_else_logs_it(self):
        for spec, fec in [("v2:8", "cc"), ("v3:5", "none"), ("v3:5", "cc1/2")]:
            self.assertEqual(self.hints(spec, fec), [])


class Functions(unittest.TestCase):
    def test_the_fec_names_are_the_specified_ones(self):
        self.assertEqual(gpsk.fec_names(), list(FECS))

    def test_the_packet_rate_is_that_of_a_long_burst(self):
        for spec, fec, rate in [
            ("gray:8", "cc3/4", 8 / 2 * 3 / 4),
            ("v3:10", "cc5/6", 12 / 2 * 5 / 6),
            ("gray:6@4", "cc2/3", 6 / 4 * 2 / 3),
            ("o:7+o:7", "cc1/2", (5 + 5) / 8 / 2),  # 49 * 49 would hold 11 bits
            ("v3:5", "cc", 55 / 6 / 2 / 2),
            ("v3:5", "none", 55 / 6 / 2),
        ]:
            with self.subTest(spec=spec, fec=fec):
                self.assertAlmostEqual(gpsk.packet_rate(code_of(spec), fec), rate)
                tx = sender(spec, fec)
                slots = (tx.burst_length(8192) - tx.burst_length(0)) / SPS
                self.assertAlmostEqual(8 * 8192 / slots / rate, 1, delta=0.001)

    def test_coded_bit_errors_compare_the_labels_of_format_2(self):
        rng = np.random.default_rng(1)
        for spec in ["gray:8", "v3:5", "o:7+o:7", "v4:2"]:
            with self.subTest(spec):
                table = indices_by_label(spec)
                labels = rng.integers(len(table), size=(2, 100))
                wrong = sum(int(x).bit_count() for x in labels[0] ^ labels[1])
                found = gpsk.coded_bit_errors(code_of(spec), "cc3/4", *table[labels])
                self.assertEqual(found, (wrong, 100 * (len(table).bit_length() - 1)))

    def test_coded_bit_errors_compare_the_groups_of_format_1(self):
        code, bits = code_of("v3:5"), np.random.default_rng(1).integers(2, size=(2, 550))
        sent, decided = (grouped_indices(code, row) for row in bits)
        for fec in ("cc", "none"):
            found = gpsk.coded_bit_errors(code, fec, sent, decided)
            self.assertEqual(found, ((bits[0] != bits[1]).sum(), 550))
            self.assertEqual(gpsk.coded_bit_errors(code, fec, [], []), (0, 0))

    def test_a_wrong_argument_is_named(self):
        code = code_of("o:4")
        for mode, phrase in [
            ((None, "cc"), "constellation is missing"),
            ((code, "ldpc"), 'fec is "ldpc".*cc5/6'),
            ((code_of("o:513"), "cc1/2"), "o:513 is too large"),
        ]:
            with self.assertRaisesRegex(ValueError, phrase):
                gpsk.packet_rate(*mode)
            with self.assertRaisesRegex(ValueError, phrase):
                gpsk.coded_bit_errors(*mode, [0], [0])
        for fec in ("cc", "cc1/2"):
            for sent, decided, phrase in [
                ([0, 1], [0], "sent has 2.*decided has 1"),
                ([-1], [0], "index is -1"),
                ([0], [16], "index is 16"),
            ]:
                with self.assertRaisesRegex(ValueError, phrase):
                    gpsk.coded_bit_errors(code, fec, sent, decided)


if __name__ == "__main__":
    unittest.main()
