# SPDX-License-Identifier: GPL-3.0-or-later
"""The three USRP flowgraphs, as Companion generates them, on the fake USRP."""

import radios

radios.isolate("uhd")  # before Companion's helpers make their temporary files

import gc  # noqa: E402
import re  # noqa: E402
import unittest  # noqa: E402

import companion  # noqa: E402

FREQUENCY = 2.45e9


def program(name):
    return companion.Canvas(companion.FLOWGRAPHS / f"usrp_{name}.grc").generate()


class Running(companion.Windows):
    def setUp(self):
        super().setUp()
        self.folder = companion.scratch()

    def start(self, name, **options):
        device = radios.usrp(model="b210", log=self.folder / name, **options)
        top = self.open(f"usrp_{name}.grc", device=device, frequency=FREQUENCY)
        self.run_snippets(top)
        self.addCleanup(top.refresh.stop)
        top.start()
        return top

    def values(self, name, event, side):
        found = radios.events(self.folder / name, event, side=side)
        return {entry["channel"]: entry["value"] for entry in found}

    def wait_for_text(self, label, pattern):
        self.wait_until(lambda: re.search(pattern, label.text()))

    def test_the_transmitter_reaches_the_receiver_on_another_device(self):
        air = self.folder / "air"
        rx = self.start("receiver", air=air, cfo=-40e-6 * FREQUENCY)  # two crystals
        self.wait_until(lambda: rx.monitor.samples() > 0)
        tx = self.start("transmitter", air=air)
        self.wait_for_text(
            rx._received_label,
            r"^\d{2,} good, 0 bad headers, 0 bad CRCs, 0 of unknown codes, 0 cut short",
        )
        self.wait_for_text(tx._sent_label, r"^\d{2,} packets, 0 underflows, 0 late")
        self.assertGreater(rx.spectrum.nitems_read(1), 0)
        bursts = radios.events(self.folder / "transmitter", "burst")
        self.assertEqual({(b["channels"], b["timed"]) for b in bursts}, {(2, True)})
        for name, side in [("transmitter", "tx"), ("receiver", "rx")]:
            tuning = self.values(name, "carrier", side)
            self.assertEqual(tuning, {0: FREQUENCY, 1: FREQUENCY})

        self.assertEqual(self.values("transmitter", "gain", "tx"), {0: 0, 1: 0})
        self.slide(tx, "tx_gain", 6)
        self.assertEqual(self.values("transmitter", "gain", "tx"), {0: 6, 1: 6})

    def test_the_loopback_shows_each_mishap_and_carries_on(self):
        top = self.start("loopback", overflow_burst=30, late=35, underflow=60)
        self.wait_for_text(top._sent_label, "1 underflows, 1 late bursts")
        self.wait_for_text(top._received_label, " 1 overflows")
        self.wait_until(lambda: top.receiver.packets_ok() >= 80)
        self.assertEqual(top.receiver.crc_failures(), 0)
        self.assertEqual(self.values("loopback", "gain", "tx"), {0: 0, 1: 0})


class Refusing(unittest.TestCase):
    def assert_refused(self, name, options, phrase, unseen="stream"):
        log = companion.scratch() / "log"
        device = radios.usrp(model="b210", log=log)
        result = companion.run(program(name), "--device", device, *options)
        self.assertEqual(result.returncode, 1, result.stderr)
        self.assertIn(phrase, result.stderr)
        self.assertNotIn("Traceback", result.stderr)
        self.assertEqual(radios.events(log, unseen), [])

    def test_none_opens_a_device_without_a_frequency(self):
        for name in ("transmitter", "receiver", "loopback"):
            with self.subTest(name):
                self.assert_refused(name, [], "no frequency is set", unseen="open")

    def test_nothing_is_sent_at_a_setting_that_uhd_changed(self):
        self.assert_refused("transmitter", ["-f", "9G"], "frequency is 9000000000")
        self.assert_refused("loopback", ["-f", "915M", "-r", "99M"], "samp_rate is 99")

    def test_a_rate_that_only_one_channel_can_have_is_refused(self):
        self.assert_refused("transmitter", ["-f", "915M", "-r", "40M"], "30.72 MHz")


class Timer(unittest.TestCase):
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


if __name__ == "__main__":
    unittest.main()
