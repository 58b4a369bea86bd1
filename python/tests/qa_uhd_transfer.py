# SPDX-License-Identifier: GPL-3.0-or-later
"""gpsk tx and gpsk rx as two programs, on fake USRPs beneath the real gr-uhd."""

import json
import random
import signal
import subprocess

import radios
from command import CommandTest

DATA = random.Random(5).randbytes(4000)
PACKET = 500
RATE = 250e3
LINK = ["--freq", "915M", "--rate", "250k", "--json"]
SENDER = ["--code", "gray:8", "--fec", "cc3/4", "--packet-size", PACKET]
SENDER += ["--lead", 0.2]  # a busy host must make no burst late


class Transfer(CommandTest):
    def setUp(self):
        super().setUp()
        (self.folder / "data").write_bytes(DATA)

    def start(self, side, *args, **device):
        files = {"air": self.folder / "air", "log": self.folder / side}
        radio = "uhd:" + radios.usrp(**files | device)
        process = subprocess.Popen(
            ["gpsk", side, "--radio", radio, *LINK, *map(str, args)],
            cwd=self.folder,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
        )
        self.addCleanup(process.communicate)
        self.addCleanup(process.kill)
        return process

    def listen(self, *args, out="copy", **device):
        process = self.start("rx", "--rx", 2, "--out", out, *args, **device)
        radios.wait_until(lambda: self.log("rx", "rx_start") or process.poll())
        return process

    def send(self, *args, **device):
        return self.start("tx", "data", *SENDER, *args, **device)

    def finish(self, process, status=0):
        out, errors = process.communicate(timeout=120)
        self.assertEqual(process.returncode, status, errors)
        self.assertNotIn(b"Traceback", errors)
        return out, errors.decode()

    def log(self, side, event):
        return radios.events(self.folder / side, event)

    def test_a_file_crosses_in_timed_bursts_between_crystals_40_ppm_apart(self):
        receiver = self.listen("--record", "heard.sigmf-meta", cfo=40e-6 * 915e6)
        sent = json.loads(self.finish(self.send())[0])
        heard = json.loads(self.finish(receiver)[0])
        self.assertEqual((self.folder / "copy").read_bytes(), DATA)
        self.assertEqual((sent["packets"], heard["packets_ok"]), (8, 8))
        self.assertEqual((heard["code"], heard["fec"]), ("gray:8", "cc3/4"))
        self.assertEqual((sent["late_bursts"], heard["overflows"]), (0, 0))
        self.assertIsNone(sent["problem"])
        bursts = self.log("tx", "burst")
        self.assertEqual([burst["timed"] for burst in bursts], [True] * 8)
        self.assertEqual(sum(burst["length"] for burst in bursts), sent["samples"])
        gaps = [b["air"] - a["air"] - a["length"] for a, b in zip(bursts, bursts[1:])]
        self.assertGreaterEqual(min(gaps), 100e-6 * RATE)  # more on a busy host
        self.gpsk("rx", "heard.sigmf-meta", "--out", "again")
        self.assertEqual((self.folder / "again").read_bytes(), DATA)

    def test_a_stream_goes_on_when_its_sender_starts_again(self):
        receiver = self.listen("--stream", out="-")
        for _ in range(2):
            self.finish(self.send("--stream"))
            self.assertEqual(receiver.stdout.read(len(DATA)), DATA)
        receiver.send_signal(signal.SIGINT)
        said = self.finish(receiver)[1]
        heard = json.loads(said[said.index("{"):])
        self.assertEqual((heard["datagrams"], heard["restarts"]), (16, 1))

    def test_a_signal_at_half_the_radios_rate_is_read_and_so_is_its_recording(self):
        receiver = self.listen("--signal-rate", "125k", "--record", "heard")
        self.finish(self.send("--sps", 8))
        self.finish(receiver)
        self.gpsk("rx", "heard", "--out", "again")
        for name in ("copy", "again"):
            self.assertEqual((self.folder / name).read_bytes(), DATA)

    def test_an_overflow_and_a_late_burst_lose_only_their_own_packets(self):
        receiver = self.listen("--code", "gray:8", "--record", "heard", overflow_burst=2)
        out, errors = self.finish(self.send(late=5), 1)
        self.assertEqual(json.loads(out)["late_bursts"], 1)
        self.assertIn(json.loads(out)["problem"], errors)
        self.assertIn("1 late burst(s): a burst reached the device after", errors)
        last = self.log("tx", "burst")[-1]
        start = self.log("rx", "rx_start")[0]
        needed = 16 * (last["air"] + last["length"] - start["air"] + RATE)
        radios.wait_until(lambda: self.recorded_bytes() > needed)
        receiver.terminate()
        out, errors = self.finish(receiver, 1)
        missing = [[k * PACKET, (k + 1) * PACKET] for k in (2, 5)]
        self.assertEqual(json.loads(out)["missing"], missing)
        self.assertEqual(json.loads(out)["overflows"], 1)
        self.assertIn("1 overflow(s): the host read too slowly", errors)
        # Like Ctrl-C, the kill has left a recording that says the same.
        replay = self.gpsk_json("rx", "heard.sigmf-meta", "--out", "again", status=1)
        self.assertEqual(replay["missing"], missing)

    def recorded_bytes(self):
        """The recording has a hidden name until it is finished."""
        return max(path.stat().st_size for path in self.folder.glob(".*"))

    def test_logs_stay_out_of_a_file_on_stdout(self):
        receiver = self.listen(out="-", overflow_burst=7)
        self.finish(self.send("--repeat", 2))
        self.assertEqual(self.finish(receiver)[0], DATA)

    def test_ctrl_c_stops_an_endless_transmitter(self):
        sender = self.send("--repeat", 10**9)
        radios.wait_until(lambda: self.log("tx", "burst"))
        sender.send_signal(signal.SIGINT)
        self.assertIn("interrupted", self.finish(sender, 1)[1])
        self.assertLess(len(self.log("tx", "burst")), 256)  # the queue was not sent
        self.assertTrue(self.log("tx", "close"))

    def test_a_stall_at_either_end_is_an_error_and_leaves_the_recording(self):
        sender = self.send("--repeat", 10**9, tx_stall=20000, air=self.folder / "other")
        receiver = self.listen("--record", "heard.sigmf-meta", stall=20000)
        self.assertIn("receive stream stalled", self.finish(receiver, 1)[1])
        self.assertEqual((self.folder / "heard.sigmf-data").stat().st_size, 16 * 20000)
        self.assertIn("transmit stream stalled", self.finish(sender, 1)[1])


if __name__ == "__main__":
    radios.main("uhd")
