# SPDX-License-Identifier: GPL-3.0-or-later
"""The USRP flowgraphs and the radios' blocks, as Companion generates them, on fakes."""

import radios

radios.isolate("uhd", "soapy")  # before Companion's helpers make their temporary files

import gc  # noqa: E402
import unittest  # noqa: E402

import companion  # noqa: E402
from gnuradio import gpsk  # noqa: E402

FREQUENCY = 2.45e9


class Running(companion.Windows):
    def setUp(self):
        super().setUp()
        self.folder = companion.scratch()

    def start(self, name, **options):
        device = radios.usrp(model="b210", log=self.folder / name, **options)
        top = self.open(f"usrp_{name}.grc", device=device, frequency=FREQUENCY)
        self.run_snippets(top)
        top.start()
        return top

    def values(self, name, event, side):
        found = radios.events(self.folder / name, event, side=side)
        return {entry["channel"]: entry["value"] for entry in found}

    def shown(self, top, *names):
        return [int(getattr(top, f"_{name}_label").text()) for name in names]

    def test_the_transmitter_reaches_the_receiver_on_another_device(self):
        air = self.folder / "air"
        rx = self.start("receiver", air=air, cfo=-40e-6 * FREQUENCY)  # two crystals
        self.wait_until(lambda: rx.monitor.samples() > 0)
        tx = self.start("transmitter", air=air)
        self.wait_until(lambda: min(self.shown(rx, "good") + self.shown(tx, "sent")) > 9)
        losses = self.shown(rx, "bad_headers", "bad_crcs", "other_codes", "cut_short")
        self.assertEqual(losses + self.shown(tx, "underflows", "late_bursts"), [0] * 6)
        self.assertGreater(rx.spectrum.nitems_read(1), 0)
        bursts = radios.events(self.folder / "transmitter", "burst")
        self.assertEqual({(b["channels"], b["timed"]) for b in bursts}, {(2, True)})
        for name, side in [("transmitter", "tx"), ("receiver", "rx")]:
            tuning = self.values(name, "carrier", side)
            self.assertEqual(tuning, {0: FREQUENCY, 1: FREQUENCY})

        self.assertEqual(self.values("transmitter", "gain", "tx"), {0: 0, 1: 0})
        self.slide(tx, "tx_gain", 6)
        self.assertEqual(self.values("transmitter", "gain", "tx"), {0: 6, 1: 6})

    def test_the_receivers_keep_up_and_show_what_the_cpu_cost(self):
        for name in "receiver", "loopback":
            with self.subTest(name):
                canvas = companion.Canvas(companion.FLOWGRAPHS / f"usrp_{name}.grc")
                receiver = canvas.graph.get_block("receiver")
                self.assertEqual(receiver.params["realtime"].value, "True")
                (wire,) = receiver.get_source("overloads").connections()
                label = canvas.graph.get_block(wire.sink_block.params["target"].value)
                self.assertIn("CPU behind", label.params["label"].value)

    def test_the_loopback_shows_each_mishap_and_carries_on(self):
        top = self.start("loopback", overflow_burst=30, late=35, underflow=60)
        mishaps = "underflows", "late_bursts", "overflows"
        self.wait_until(lambda: self.shown(top, *mishaps) == [1, 1, 1])
        self.wait_until(lambda: top.receiver.packets_ok() >= 80)
        self.assertEqual(top.receiver.crc_failures(), 0)
        self.assertEqual(self.values("loopback", "gain", "tx"), {0: 0, 1: 0})


class Refusing(companion.Windows):
    def setUp(self):
        super().setUp()
        self.log = companion.scratch() / "log"
        self.device = radios.usrp(model="b210", log=self.log)

    def assert_refused(self, name, phrase, unseen="stream", **parameters):
        with self.assertRaisesRegex(SystemExit, phrase):
            top = self.open(f"usrp_{name}.grc", device=self.device, **parameters)
            self.run_snippets(top)
        self.assertEqual(radios.events(self.log, unseen), [])

    def test_none_opens_a_device_without_a_frequency(self):
        for name in ("transmitter", "receiver", "loopback"):
            with self.subTest(name):
                self.assert_refused(name, "no frequency is set", unseen="open")

    def test_nothing_is_sent_at_a_setting_that_uhd_changed(self):
        self.assert_refused("transmitter", "frequency is 9000000000", frequency=9e9)
        self.assert_refused("loopback", "samp_rate is 99", frequency=1e9, samp_rate=99e6)

    def test_the_program_ends_on_a_rate_that_only_one_channel_can_have(self):
        canvas = companion.Canvas(companion.FLOWGRAPHS / "usrp_transmitter.grc")
        options = ("--device", self.device, "-f", "915M", "-r", "40M")
        result = companion.run(canvas.generate(), *options)
        self.assertEqual(result.returncode, 1, result.stderr)
        self.assertIn("30.72 MHz", result.stderr)
        self.assertNotIn("Traceback", result.stderr)
        self.assertEqual(radios.events(self.log, "stream"), [])


class Blocks(unittest.TestCase):
    def test_the_usrp_closes_with_the_flowgraph(self):
        log, canvas = companion.scratch() / "log", companion.Canvas()
        timer = canvas.add("gpsk_burst_timer", channels=1, sample_rate=1e6, sink="usrp")
        sink = canvas.add(
            "uhd_usrp_sink",
            "usrp",
            dev_addr=repr(radios.usrp(log=log)),
            samp_rate=1e6,
            len_tag_name="'packet_len'",
            sync="none",
        )
        source = canvas.add("blocks_null_source")
        canvas.connect(source.sources[0], timer.sinks[0])
        canvas.connect(timer.sources[0], sink.sinks[-1])
        canvas.connect(sink.sources[0], timer.sinks[-1])
        top = canvas.build()
        top.start()
        radios.wait_until(lambda: radios.events(log, "stream"))
        top.stop()
        top.wait()
        del top
        gc.collect()
        radios.wait_until(lambda: radios.events(log, "close"), timeout=20)

    @unittest.skipUnless(gpsk.soapy_sink.available(), "built without SoapySDR")
    def test_the_soapy_sink_wants_a_frequency_and_is_then_built(self):
        canvas = companion.Canvas()
        canvas.add("variable", "samp_rate", value=250e3)
        block = canvas.add("gpsk_soapy_sink", "sink", device=radios.soapy(channels=3))
        self.assertRegex(companion.errors(block), "frequency > 0")
        canvas.edit(block, frequency=FREQUENCY, channels=[0, 1, 2])
        self.assertEqual([port.key for port in block.active_sinks][2:], ["2", "cmd"])
        canvas.terminate(block)
        top = canvas.build()
        top.run()
        self.assertEqual((top.sink.gain(), top.sink.failure()), (0, ""))


if __name__ == "__main__":
    unittest.main()
