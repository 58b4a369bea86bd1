# SPDX-License-Identifier: GPL-3.0-or-later
"""Opening and setting up fake USRPs: what reaches the device, and what is refused."""

import os
from dataclasses import replace

import pmt
import radios
from command import CommandTest
from gnuradio import blocks, gpsk, gr, uhd
from gnuradio.gpsk.flowgraph import run_flowgraph
from gnuradio.gpsk.radios import RadioError, RadioSettings, open_radio
from gnuradio.gpsk.radios.tuning import exit_unless_tuned
from gnuradio.gpsk.transfer import sender

SETTINGS = RadioSettings(frequency=915e6, rate=250e3)
TWO_BOARDS = {"addr0": "127.0.0.2", "addr1": "127.0.0.3"}


class DeviceTest(CommandTest):
    def name(self, **device):
        return "uhd:" + radios.usrp(log=self.folder / "log", **device)

    def log(self, event=None, **fields):
        return radios.events(self.folder / "log", event, **fields)

    def values(self, event, **fields):
        return [entry["value"] for entry in self.log(event, **fields)]

    def loop(self, radio, spec="v2:8", packets=3):
        """One flowgraph, in which every packet must come back."""
        code, graph = gpsk.constellation(spec), gr.top_block()
        tx = gpsk.packet_tx(code, radio.tx_antennas)
        rx, inbox = gpsk.packet_rx(code, radio.rx_antennas), blocks.message_debug()
        radio.connect_tx(graph, tx)
        radio.connect_rx(graph, rx)
        graph.msg_connect(rx, "pdus", inbox, "store")
        payloads = [[number] * 40 for number in range(packets)]

        def attend(ended):
            radio.started()
            for payload in payloads:
                pdu = pmt.cons(pmt.PMT_NIL, pmt.init_u8vector(len(payload), payload))
                tx._post(pmt.intern("pdus"), pdu)
            radios.wait_until(lambda: radio.check() or inbox.num_messages() == packets)
            radio.drain()
            graph.stop()

        run_flowgraph(graph, attend)
        heard = [pmt.cdr(inbox.get_message(i)) for i in range(packets)]
        self.assertEqual([list(pmt.u8vector_elements(x)) for x in heard], payloads)


class Opening(DeviceTest):
    def test_settings_reach_the_chosen_channels(self):
        settings = replace(
            SETTINGS,
            tx_channels=(3, 1),
            rx_channels=(2,),
            rx_gain=17,
            rx_ports=("tx/rx",),
            lo_offset=1e6,
            clock_source="external",
        )
        with open_radio(self.name(channels=4), settings, 2, 1) as radio:
            self.assertEqual(self.values("gain", side="tx", channel=3), [0])
            radio.set_tx_gain(12)
        self.assertEqual(self.values("gain", side="tx", channel=1), [0, 12])
        self.assertEqual(self.values("gain", side="tx", channel=0), [])
        self.assertEqual(self.values("gain", side="rx", channel=2), [17])
        self.assertEqual(self.values("antenna", side="rx", channel=2), ["TX/RX"])
        self.assertEqual(self.values("frequency", side="rx", channel=2), [916e6])
        self.assertEqual(self.values("clock_source"), ["external"])
        self.assertEqual(len(self.log("close")), 2)

    def test_the_filter_follows_the_rate_and_the_final_settings_are_told(self):
        for device, changes, hertz in [
            ({"model": "b210"}, {"lo_offset": -2e6}, 4.5e6),  # after its clock changes
            ({}, {"bandwidth": 100e3}, 200e3),
            ({"min_bandwidth": 20e6}, {}, 56e6),  # as an N310, which would restart
            ({"min_bandwidth": 20e6}, {"bandwidth": 30e6}, 30e6),
        ]:
            settings = replace(SETTINGS, rx_gain=17, rx_ports=("RX2", "TX/RX"), **changes)
            with open_radio(self.name(**device), settings, 2, 2) as radio:
                told, band = radio.notes, f"bandwidth {hertz / 1e6:g} MHz"
            self.assertIn(f"tx channels 0,1: port TX/RX, gain 0 dB, {band}", told)
            self.assertIn(f"rx channel 0: port RX2, gain 17 dB, {band}", told)
            self.assertIn(f"rx channel 1: port TX/RX, gain 17 dB, {band}", told)

    def test_uhds_warnings_are_passed_on_without_its_banner(self):
        variables = {k: v for k, v in os.environ.items() if not k.startswith("UHD_LOG")}
        args = ["--code", "o:4", "--freq", "1G", "--role", "tx", "--packets", 1]
        radio = ["--radio", self.name(small_socket=1)]
        said = self.gpsk("link", *args, *radio, env=variables).stderr
        self.assertIn("[UDP] The socket's buffer is too small.", said)
        self.assertNotIn("[INFO]", said)

    def test_a_b210_takes_two_antennas_one_way_and_one_the_other(self):
        for tx, rx in ((2, 1), (1, 2)):
            with self.subTest(tx=tx, rx=rx):
                with open_radio(self.name(model="b210"), SETTINGS, tx, rx) as radio:
                    self.loop(radio)
                    self.assertIn("channel 1 open", radio.notes[0])

    def test_a_b210_keeps_an_lo_offset_that_fits_its_final_master_clock(self):
        cases = [({}, 1, 10e6), ({}, 2, 7e6), ({"master_clock_rate": 30e6}, 2, 10e6)]
        for device, antennas, offset in cases:
            settings = replace(SETTINGS, rate=1e6, lo_offset=offset)
            with open_radio(self.name(model="b210", **device), settings, antennas, 0):
                self.assertEqual(self.values("carrier", channel=0)[-1], 915e6)

    def test_a_band_that_wraps_round_the_master_clock_is_noted(self):
        settings = replace(SETTINGS, rate=1e6, lo_offset=-7.8e6)
        with open_radio(self.name(model="b210"), settings, 0, 2) as radio:
            self.assertRegex(radio.notes[0], "edge of the band.*at most 7.5M")

    def test_a_full_queue_does_not_pause_a_b210_that_buffers_less_than_the_lead(self):
        # Its buffer and the scheduler's hold 0.1 s, which is under a fifth of the lead.
        modem, graph = gpsk.packet_tx(gpsk.constellation("v2:8")), gr.top_block()
        settings = replace(SETTINGS, lead=1)
        with open_radio(self.name(model="b210"), settings, 2, 0) as radio:
            radio.connect_tx(graph, modem)
            sender.send(graph, modem, [bytes(2000)] * 4, radio=radio)
        bursts = self.log("burst", late=False)
        self.assertGreater(bursts[0]["length"], 32_000 + 8192)
        gaps = [b["air"] - a["air"] - a["length"] for a, b in zip(bursts, bursts[1:])]
        self.assertEqual(min(gaps), 100e-6 * SETTINGS.rate)  # a busy host may miss some

    def test_a_transmission_is_not_over_until_the_devices_clock_says_so(self):
        modem, graph = gpsk.packet_tx(gpsk.constellation("v2:8")), gr.top_block()
        with open_radio(self.name(clock_stall=0), SETTINGS, 2, 0) as radio:
            radio.connect_tx(graph, modem)
            with self.assertRaisesRegex(RadioError, "transmit stream stalled"):
                sender.send(graph, modem, [b"packet"], radio=radio)

    def test_one_radio_serves_flowgraphs_in_turn(self):
        with open_radio(self.name(underflow=1), SETTINGS, 2, 2) as radio:
            self.loop(radio, "v2:8")
            self.loop(radio, "o:4")
            radios.wait_until(lambda: radio.events()["underflows"].count)
        counts = {name: event.count for name, event in radio.events().items()}
        self.assertEqual(counts, {"overflows": 0, "underflows": 1, "late_bursts": 0})
        self.assertEqual(len(self.log("open")), 1)

    def test_the_sender_reads_only_a_bounded_way_ahead_of_the_air(self):
        modem, graph = gpsk.packet_tx(gpsk.constellation("v2:8")), gr.top_block()
        total, taken = 2 * sender.QUEUED_PACKETS, []

        def supply():
            for made in range(total):
                if made == total - 1:
                    taken.append(len(self.log("burst")))
                yield b"packet"

        with open_radio(self.name(), replace(SETTINGS, rate=1e6), 2, 0) as radio:
            radio.connect_tx(graph, modem)
            sender.send(graph, modem, supply(), radio=radio)
        # The modem's buffer holds the lead, in whole pages, and the timer's 8,192.
        self.assertEqual(modem.min_output_buffer(0), 50_000)
        in_buffers = (50_176 + 8192) // modem.burst_length(6) + 2
        self.assertGreaterEqual(taken[0], total - sender.QUEUED_PACKETS - in_buffers - 1)
        self.assertEqual(len(self.log("burst", timed=True)), total)

    def test_several_devices_share_a_time_and_tune_together(self):
        with open_radio(self.name(**TWO_BOARDS), SETTINGS, 4, 4) as radio:
            self.loop(radio, "v2:8@4")
        for board in (0, 1):
            self.assertEqual(self.values("clock_source", board=board), ["external"])
            self.assertEqual(self.values("time_source", board=board), ["external"])
            self.assertEqual(self.values("set_time_next_pps", board=board), [0])
        times = [self.values("command_time", board=board) for board in (0, 1)]
        self.assertEqual(times[0], times[1])
        self.assertGreater(max(times[0]), 0)

    def test_a_missing_reference_names_the_cable(self):
        for fault, phrase in (("no_ref", "10 MHz"), ("no_pps", "PPS")):
            with self.subTest(fault), self.assertRaisesRegex(RadioError, phrase):
                open_radio(self.name(**TWO_BOARDS, **{fault: 1}), SETTINGS, 4, 0)


class Refusals(DeviceTest):
    def test_what_the_device_cannot_do_has_a_remedy(self):
        cases = [
            ({"channels": 1}, {}, "too few for 2 antennas .give --tx 1"),
            ({}, {"tx_channels": (0, 2)}, "no channel 2"),
            ({}, {"tx_channels": (0, 0)}, "2 different channel"),
            ({"rates": [1e6, 2e6]}, {"rate": 1.8e6}, "try --rate 2M"),
            ({"model": "b210"}, {"rate": 40e6}, "--rate 30.72M or less"),
            ({}, {"tx_gain": 150}, "--tx-gain 150 is outside"),
            ({}, {"tx_ports": ("J1",)}, "choose from TX/RX"),
            ({}, {"frequency": 9e11}, "give --freq from"),
            ({}, {"clock_source": "sundial"}, "internal or external"),
            (TWO_BOARDS, {"clock_source": "internal"}, "share 10 MHz and PPS"),
        ]
        for device, changes, remedy in cases:
            with self.subTest(remedy), self.assertRaisesRegex(ValueError, remedy):
                open_radio(self.name(**device), replace(SETTINGS, **changes), 2, 0)
        self.assertEqual(self.log("stream"), [])

    def test_a_filter_wider_than_the_devices_is_refused(self):
        with self.assertRaisesRegex(ValueError, "--bandwidth 56M or less"):
            open_radio(self.name(), replace(SETTINGS, bandwidth=60e6), 0, 1)

    def test_an_lo_offset_that_two_channels_would_wrap_is_refused(self):
        # The second channel halves the master clock to 16 MHz, after the tuning.
        settings = replace(SETTINGS, rate=1e6, lo_offset=10e6)
        remedy = "tuned to 931MHz and not 915MHz .*--lo-offset of at most 7.5M"
        for antennas in ((2, 0), (0, 2), (1, 2)):
            with self.subTest(antennas), self.assertRaisesRegex(ValueError, remedy):
                open_radio(self.name(model="b210"), settings, *antennas)
        self.assertEqual(self.log("burst"), [])

    def test_a_flowgraphs_guard_checks_every_channel_in_its_final_state(self):
        stream = uhd.stream_args(cpu_format="fc32", channels=[0, 1])
        for make, options in ((uhd.usrp_sink, ["packet_len"]), (uhd.usrp_source, [])):
            with self.subTest(make.__name__):
                device = radios.usrp(model="b210", log=self.folder / make.__name__)
                usrp = make(device, stream, *options)
                usrp.set_samp_rate(1e6)
                usrp.set_center_freq(915e6, 0)
                usrp.set_center_freq(uhd.tune_request_t(915e6, 10e6), 1)
                with self.assertRaisesRegex(SystemExit, "frequency.*931000000"):
                    exit_unless_tuned(usrp, 915e6, 1e6)

    def test_bad_usage_is_refused_before_a_device_is_opened(self):
        (self.folder / "data").write_bytes(b"data")
        tx, rx = ["tx", "data", "--code", "o:4"], ["rx", "--out", "copy"]
        radio = ["--radio", self.name()]
        self.assert_refused([*tx, *radio], "--freq")
        self.assert_refused([*tx, "--radio", "b200", "--freq", "1G"], "uhd:type=b200")
        self.assert_refused([*tx, "--out", "x", "--tx-gain", 0], "needs --radio")
        self.assert_refused([*rx, *radio, "--freq", "1G", "--code", "v2:7"], "even")

    def test_no_device_is_a_failure_with_a_remedy(self):
        args = ["rx", "--radio", "uhd:type=absent", "--freq", "1G", "--code", "o:4"]
        self.assert_refused([*args, "--out", "copy"], "uhd_find_devices", status=1)


if __name__ == "__main__":
    radios.main("uhd")
