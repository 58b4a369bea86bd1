# SPDX-License-Identifier: GPL-3.0-or-later
"""gpsk link on the simulated radio and on recordings."""

import csv
import json
import resource
import signal
import subprocess
import time
import unittest

import numpy as np
from command import CommandTest
from gnuradio import gpsk
from gnuradio.gpsk.link.plan import payload
from gnuradio.gpsk.link.reports import LastReadings, Report
from gnuradio.gpsk.link.row import Arrival, raw_errors
from gnuradio.gpsk.sim.point import Counts
from packets import receive

SHORT = ("--packets", 20, "--packet-size", 64)
STEADY = "k=inf,doppler=0"


class LinkTest(CommandTest):
    def link(self, *args, **options):
        return self.gpsk_json("link", *args, **options)

    def record(self, *args):
        """Record v2:8 on two antennas, and return the results and the samples."""
        live = self.link(
            "--code", "v2:8", "--radio", "sim", "--rx", 2, *args, "--record", "a"
        )
        return live, np.fromfile(self.folder / "a.sigmf-data", "<c8").reshape(-1, 2)

    def test_the_default_channel_delivers_every_packet(self):
        result = self.link("--code", "v2:8", "--radio", "sim", "--rx", 2, "--packets", 50)
        self.assertEqual((result["packets"], result["packets_ok"]), (50, 50))
        self.assertEqual((result["format"], result["format_version"]), ("gpsk-link", 1))
        # docs/packet-format.md: 6 bits in a codeword, and the payload's CRC and tail.
        codewords = -(-2 * (8 * (256 + 4) + 6) // 6)
        symbols = 128 + 174 + 2 * (1 + codewords) + 8 + 16
        row = result["results"][0]
        self.assertEqual(row["codewords"], 50 * codewords)
        self.assertAlmostEqual(row["throughput_bps"], 2048e6 / (4 * symbols), delta=20)

    def test_it_measures_the_channel_and_the_error_rate_of_a_slow_decoder(self):
        result = self.link(
            *("--code", "o:2", "--tx", 1, "--sps", 2),
            *("--packets", 1000, "--packet-size", 8),
            *("--radio", f"sim:snr=6,cfo=-3e3,{STEADY}"),
        )
        row = result["results"][0]
        self.assertAlmostEqual(row["snr_db"][0], 6, delta=0.5)
        self.assertAlmostEqual(row["carrier_offset_hz"], -3e3, delta=100)
        self.assertAlmostEqual(row["ber"] / differential_ber(10**0.6), 1, delta=0.15)

    def test_it_takes_a_profile_or_measured_taps(self):
        np.save(self.folder / "taps.npy", np.eye(2)[:, :, None] * ([0] * 39 + [0.5]))
        test = ("--code", "o:4", "--rx", 2, "--sps", 2, *SHORT, "--radio")
        for arguments in (
            "profile=tdl-d,delay_spread=30e-9,rx_correlation=0.3,phase_noise=10",
            "taps=taps.npy",
        ):
            with self.subTest(arguments):
                result = self.link(*test, f"sim:snr=26,{arguments}")
                self.assertEqual(result["packets_ok"], 20)
        # Each antenna hears one of the two, at half its amplitude: 9 dB less.
        np.testing.assert_allclose(result["results"][0]["snr_db"], 17, atol=0.5)

    def test_a_sweep_has_a_row_for_each_code_and_gain_and_replays_alike(self):
        live = self.link(
            *("--code", "o:4", "v2:8@4", "--sweep-gain", "-50,0,-6", *SHORT, "--rx", 2),
            *("--radio", f"sim:snr=26,{STEADY}", "--record", "a"),
            *("--csv", "a.csv", "--plot", "a.png"),
        )
        rows = live["results"]
        self.assertEqual(
            [(r["code"], r["tx_gain_db"], r["packets"], r["packets_ok"]) for r in rows],
            [
                (code, gain, 20, good)
                for code in ("o:4", "v2:8@4")
                for gain, good in ((-50, 0), (0, 20), (-6, 20))
            ],
        )
        self.assertAlmostEqual(rows[1]["snr_db"][0] - rows[2]["snr_db"][0], 6, delta=0.7)
        with open(self.folder / "a.csv") as file:
            lines = list(csv.DictReader(file))
        self.assertEqual([line["per"] for line in lines], ["1.0", "0.0", "0.0"] * 2)
        self.assertEqual(float(lines[1]["snr_db_1"]), rows[1]["snr_db"][1])
        self.assertEqual({line["format_version"] for line in lines}, {"1"})
        self.assertEqual((self.folder / "a.png").read_bytes()[:4], b"\x89PNG")

        replayed = self.link("--replay", "a.sigmf-meta")
        self.assertEqual(replayed["plan"], live["plan"])
        for key in ("code", "tx_gain_db", "packets", "packets_ok", "bit_errors", "bits"):
            again = [r[key] for r in replayed["results"]]
            self.assertEqual(again, [r[key] for r in rows])

    def test_one_receiver_counts_a_sweep_in_format_2_with_own_layers(self):
        (self.folder / "mine.json").write_text("[[[0.6, 4], [0.8, 8]]]")
        live = self.link(
            *("--code", "gray:8", "v3:5", "mine.json", "--fec", "cc3/4", *SHORT),
            *("--radio", f"sim:{STEADY}", "--rx", 2, "--record", "a"),
        )
        for result in live, self.link("--replay", "a"):
            counters = {name: n for name, n in result["counters"].items() if n}
            self.assertEqual((counters, result["packets_ok"]), ({"detections": 60}, 60))
            for row, bits in zip(result["results"], (8, 9, 5), strict=True):
                self.assertEqual(row["bits_per_slot"], bits * 3 / 4 / 2)
                self.assertEqual(row["bits"], bits * row["codewords"])
                symbols = 128 + 174 + 2 * (1 + row["codewords"] / 20) + 8 + 16
                self.assertAlmostEqual(row["throughput_bps"], 128e6 / symbols, delta=50)

    def test_rounds_mend_packets_but_leave_the_raw_errors(self):
        test = ("--code", "gray:8", "--fec", "cc3/4", "--packets", 40, "--rx", 2)
        live = self.link(*test, "--radio", f"sim:snr=10,{STEADY}", "--record", "a")
        (many,) = live["results"]
        (one,) = self.link("--replay", "a", "--max-rounds", 0, status=1)["results"]
        self.assertGreater(many["packets_ok"], one["packets_ok"] + 10)
        self.assertEqual(many["bit_errors"], one["bit_errors"])
        # Gray labels: most wrong codewords are a neighbour, one bit away.
        self.assertTrue(1 <= many["bit_errors"] / many["codeword_errors"] < 2)

    def test_each_packet_under_a_tone_is_reported_and_counted_once(self):
        _, samples = self.record("--packets", 30, "--packet-size", 16)
        samples += 0.4 * np.exp(2j * np.pi * 0.05 * np.arange(len(samples)))[:, None]
        samples.tofile(self.folder / "a.sigmf-data")
        receiver = gpsk.packet_rx(gpsk.constellation("v2:8"), 2, 2)
        inbox = receive(receiver, samples.T, ports=("decisions",))
        reports = [(m["sequence"], m["crc_ok"]) for m, _ in inbox.messages("decisions")]
        self.assertEqual([sequence for sequence, _ in reports], list(range(30)))
        result = self.link("--replay", "a")
        self.assertEqual(result["counters"]["stray_packets"], 0)
        self.assertEqual(result["packets_ok"], sum(dict(reports).values()))
        self.assertEqual(result["results"][0]["packets_demodulated"], len(dict(reports)))

    def test_packets_that_are_wiped_out_count_as_lost_even_the_first_and_last(self):
        _, samples = self.record(*SHORT)
        samples.reshape(20, -1)[[0, 7, 19]] = 0
        samples.tofile(self.folder / "a.sigmf-data")
        result = self.link("--replay", "a.sigmf-meta")
        self.assertEqual((result["packets"], result["packets_ok"]), (20, 17))

    def test_a_headerless_recording_takes_its_plan_from_the_options(self):
        _, samples = self.record(*SHORT)
        samples[: len(samples) // 2].tofile(self.folder / "half.cf32")
        replay = ("--replay", "half.cf32", "--channels", 2, "--code", "v2:8")
        result = self.link(*replay, *SHORT, status=1)
        self.assertEqual((result["packets"], result["packets_ok"]), (10, 10))
        self.assertIn("the samples ended", result["problem"])
        self.assertIn("--packet-size", self.link(*replay, status=1)["problem"])

    def test_a_dead_link_fails_with_a_reason(self):
        result = self.link("--code", "o:4", "--radio", "sim:snr=-40", *SHORT, status=1)
        self.assertEqual((result["packets"], result["packets_ok"]), (20, 0))
        self.assertIn("nothing was heard", result["problem"])

    def test_ctrl_c_keeps_the_finished_rows_and_a_valid_recording(self):
        command = "gpsk link --code v2:8 --radio sim --rx 2 --packets 20 --packet-size 16"
        command += " --sweep-gain 0:0.01:9 --csv a.csv --record a"
        with subprocess.Popen(
            command.split(), cwd=self.folder, stdout=subprocess.PIPE, text=True
        ) as process:
            next(line for line in process.stdout if line.startswith("v2:8"))
            time.sleep(0.05)
            process.send_signal(signal.SIGINT)
            self.assertEqual(process.wait(60), 1)
        self.assertEqual(self.files(), ["a.csv", "a.sigmf-data", "a.sigmf-meta"])
        with open(self.folder / "a.csv") as file:
            first = next(csv.DictReader(file))
        self.assertEqual((first["complete"], first["packets_ok"]), ("True", "20"))
        replayed = self.link("--replay", "a.sigmf-meta", status=1)
        self.assertGreaterEqual(replayed["packets_ok"], 20)
        self.assertEqual(replayed["packets_ok"], replayed["packets"])

    def test_a_hangup_keeps_the_finished_rows(self):
        command = "gpsk link --code v2:8 --radio sim --packets 20 --packet-size 16"
        command += " --sweep-gain 0:0.01:9 --csv a.csv"
        with subprocess.Popen(
            command.split(),
            cwd=self.folder,
            stdout=subprocess.PIPE,
            text=True,
            preexec_fn=lambda: signal.signal(signal.SIGHUP, signal.SIG_DFL),
        ) as process:
            next(line for line in process.stdout if line.startswith("v2:8"))
            process.send_signal(signal.SIGHUP)
            self.assertEqual(process.wait(60), 1)
        with open(self.folder / "a.csv") as file:
            first = next(csv.DictReader(file))
        self.assertEqual((first["complete"], first["test_complete"]), ("True", "False"))

    def test_a_full_disk_costs_the_recording_but_not_the_results(self):
        def limit():
            resource.setrlimit(resource.RLIMIT_FSIZE, (8 << 20, 8 << 20))

        args = ("--code", "v2:8", "--radio", "sim", "--record", "a", "--csv", "a.csv")
        result = self.link(*args, status=1, preexec_fn=limit)
        self.assertIn("cannot record to a", result["problem"])
        self.assertGreater(result["packets_ok"], 0)
        self.assertEqual(self.files(), ["a.csv"])

    def test_bad_options_are_refused_in_one_line(self):
        sim = ("--code", "v2:8", "--radio", "sim")
        for args, phrase in (
            (("--radio", "sim"), "--code"),
            (("--code", "v2:8", "V2(8)", "--radio", "sim"), "twice"),
            (("--code", "v2:8", "--radio", "sim:snr=high"), "snr must be"),
            (("--code", "v2:8", "--radio", "sim:profile=tdl-a"), "delay_spread"),
            ((*sim, "--role", "rx"), "both ends"),
            ((*sim, "--fec", "cc7/8"), "cc5/6"),
            ((*sim, "--sweep-gain", "0,150", "--record", "a"), "150 dB"),
            ((*sim, "--sweep-gain", "0,1", "--packets", 2**24), "at most 8388608"),
            ((*sim, "--csv", "a.png", "--plot", "a.png"), "two outputs"),
        ):
            with self.subTest(args):
                self.assert_refused(["link", *args], phrase)

    def test_a_recording_of_a_later_version_or_an_edited_one_is_refused(self):
        self.record("--packets", 1)
        path = self.folder / "a.sigmf-meta"
        original = json.loads(path.read_text())
        for key, phrase in (("link_version", "version -2"), ("sps", "--sps")):
            edited = original | {"global": original["global"] | {f"gpsk:{key}": -2}}
            path.write_text(json.dumps(edited))
            self.assert_refused(["link", "--replay", path], phrase)


def differential_ber(snr):
    """The bit error rate of o:2 from one antenna in white noise, by brute force."""
    code = gpsk.constellation("o:2")
    rng = np.random.default_rng(1)
    matrices = np.array([code.matrix(i) for i in range(code.size())])
    noise = rng.normal(size=(2, 400_000, 2, 2)) @ [1, 1j] / np.sqrt(2 * snr)
    before = np.sqrt(2) * np.array([1, 0])
    x, y = before + noise[0], matrices[0] @ before + noise[1]
    decided = np.einsum("nt,kts,ns->nk", y.conj(), matrices, x).real.argmax(axis=1)
    wrong_bits = [bin(code.label(i) ^ code.label(0)).count("1") for i in range(4)]
    return np.take(wrong_bits, decided).mean() / 2


class PartsTest(unittest.TestCase):
    def test_payloads_never_change(self):
        # printf 'gpsk link 1\000\001\002' | openssl dgst -shake128
        self.assertEqual(payload(0x102, 16).hex(), "d4399d3b184a3eb5e089be537067bd71")

    def test_a_program_that_filters_repeated_reports_still_gets_each_once(self):
        def report(sequence, offset, payload=None):
            return Report(offset, "o:4", "cc", sequence, 0, payload, [0], 0, None)

        readings = LastReadings(sps=4)
        reports = [report(1, 1500), report(2, 3000, b""), report(3, 4500)]
        final = [each for added in reports for each in readings.add(added)]
        self.assertEqual(final + readings.reach(10**6), reports)

    def test_bit_errors_are_those_of_the_documented_groups(self):
        code = gpsk.constellation("v3:2")  # 16 bits in 3 digits of base 41

        def digits(value):
            return [value // 41**2, value // 41 % 41, value % 41]

        sent = np.array(digits(0x1234) + digits(7) + [0], np.int32)
        decided = np.array(digits(0x1234) + digits(7 ^ 0b10110) + [1], np.int32)
        counts = raw_errors(code, [Arrival(0, 0, False, [0], 0, sent, decided)])
        self.assertEqual(counts, Counts(trials=7, errors=2, bits=32, bit_errors=3))


if __name__ == "__main__":
    unittest.main()
