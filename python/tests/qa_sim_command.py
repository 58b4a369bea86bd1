# SPDX-License-Identifier: GPL-3.0-or-later
"""gpsk sim: its options, outputs and refusals."""

import csv
import io
import unittest

import numpy as np
from command import CommandTest
from gnuradio import gpsk

QUICK = ("--max-trials", "1e3")


class Outputs(CommandTest):
    def test_snrs_are_values_lists_and_ranges(self):
        snrs = ("-0.2:0.1:0.1", "-7,5", "9:-2:6", "5")
        results = self.gpsk_json("sim", "o:4", "--snr", *snrs, *QUICK)["results"]
        simulated = [result["snr_db"] for result in results]
        self.assertEqual(simulated, [-7, -0.2, -0.1, 0, 0.1, 5, 7, 9])

    def test_link_options_reach_the_simulator(self):
        link = dict(rx_antennas=2, tx_antennas=1, k_factor=3, doppler=0.01, seed=9)
        options = "--rx 2 --tx 1 --k-factor 3 --doppler 0.01 --seed 9 --coherent".split()
        document = self.gpsk_json("sim", "v2:8", "--snr", 8, *options, *QUICK)
        simulator = gpsk.simulator(gpsk.constellation("v2:8"), coherent=True, **link)
        (expected,) = simulator.run(8, 0, 1000)
        self.assertEqual(document["results"][0]["errors"], expected.errors)
        self.assertLessEqual(link.items(), document["link"].items())

    def test_correlation_and_phase_noise_reach_the_simulator(self):
        options = "--tx-correlation 0.5 --rx-correlation 0.9 --phase-noise 20k --rate 2M"
        run = "sim", "v2:8", "--rx", 2, "--snr", 12, *options.split(), *QUICK
        link = dict(tx_correlation=0.5, rx_correlation=0.9, phase_noise=0.01)
        simulator = gpsk.simulator(gpsk.constellation("v2:8"), rx_antennas=2, **link)
        (expected,), document = simulator.run(12, 0, 1000), self.gpsk_json(*run)
        self.assertEqual(document["results"][0]["errors"], expected.errors)
        self.assertLessEqual(link.items(), document["link"].items())

    def test_qam_is_coherent_beside_a_differential_code_and_pays_for_pilots(self):
        run = "sim", "o:4", "qam:16", "qam:16/3", "--snr", 12, *QUICK
        qam = gpsk.qam_codebook(16)
        simulators = [
            gpsk.simulator(gpsk.constellation("o:4")),
            gpsk.simulator(qam, coherent=True),
            gpsk.simulator(qam, coherent=True, pilot_interval=3),
        ]
        results = self.gpsk_json(*run, "--resume", "r.json")["results"]
        for result, simulator, rate in zip(results, simulators, (2, 4, 3), strict=True):
            self.assertEqual(result["errors"], simulator.run(12, 0, 1000)[0].errors)
            self.assertEqual(result["rate"], rate)
        shown = self.gpsk("sim", "--resume", "r.json").stdout
        self.assertIn("qam:16, 4.000 bits per slot, told the channel", shown)
        self.assertIn("qam:16/3, 3.000 bits per slot, pilots in 1 block of 4", shown)

    def test_no_errors_are_an_upper_bound_in_plain_text_and_csv(self):
        shown = self.gpsk("sim", "o:4", "--snr", 90, *QUICK, "--csv", "out.csv")
        self.assertIn("<3.7e-03", shown.stdout)
        self.assertNotRegex(shown.stdout, "[\r\x1b]")
        self.assertEqual(shown.stderr, "")
        (row,) = csv.DictReader(io.StringIO((self.folder / "out.csv").read_text()))
        self.assertAlmostEqual(float(row["bler"]), 1 - 0.025 ** (1 / 1000))
        self.assertAlmostEqual(float(row["ebn0_db"]), 90 - 3.0103, places=4)
        self.assertEqual((row["is_upper_bound"], row["seed"]), ("True", "0"))

    def test_a_target_is_found_for_each_code(self):
        args = ("sim", "o:23", "v3:5", "--rx", 12, "--target", "1e-3", "--errors", 500)
        found = [code["required_snr_db"] for code in self.gpsk_json(*args)["codes"]]
        np.testing.assert_allclose(found, [18.0, 13.8], atol=0.3)

    def test_an_error_floor_above_the_target_fails_the_job(self):
        args = ("sim", "o:8", "--doppler", 0.1, "--target", 0.01, "--max-trials", 2000)
        self.assertIn("not reached", self.gpsk(*args, status=1).stdout)

    def test_theory_lies_above_the_measurement_and_is_drawn(self):
        args = ("sim", "o:4", "cyclic3", "--snr", "5,10", "--theory", "--plot", "p.svg")
        for r in self.gpsk_json(*args)["results"]:
            self.assertTrue(r["bler_low"] < r["union_bound"] < r["paper_bound"], r)
        self.assertIn("union bound", (self.folder / "p.svg").read_text())

    def test_it_says_where_the_theory_does_not_apply(self):
        cases = {"--tx": (1, "antennas"), "--k-factor": (2, "Rician")}
        for option, (value, reason) in (cases | {"--doppler": (0.01, "Doppler")}).items():
            args = ("sim", "o:4", "--snr", 5, *QUICK, "--theory", "--json", option, value)
            shown = self.gpsk(*args)
            self.assertRegex(shown.stderr, f"no theory for o:4: .*{reason}")
            self.assertIn('"union_bound": null', shown.stdout)


class Codebooks(CommandTest):
    def test_a_file_is_the_same_code_in_any_layout(self):
        code = gpsk.constellation("o:4")
        matrices = np.array([code.matrix(i) for i in range(16)], complex)
        np.save(self.folder / "a.npy", matrices)
        np.save(self.folder / "b.npy", np.asfortranarray(matrices.astype(">c16")))
        args = ("sim", "a.npy", "b.npy", "--snr", 15, "--errors", 5000)
        (result,) = self.gpsk_json(*args)["results"]
        self.assertAlmostEqual(result["bler"] / 0.03032, 1, delta=0.08)  # the reference

    def test_a_name_stays_text(self):
        name = "=$\\x$\x1b[31m.npy"
        np.save(self.folder / name, [np.eye(2), -np.eye(2)])
        shown = self.gpsk("sim", name, "--snr", 0, "--plot", "p.png", "--csv")
        self.assertNotIn("\x1b", shown.stdout + shown.stderr)
        (row,) = csv.DictReader(io.StringIO(shown.stdout))
        self.assertEqual(row["code"], "'=$\\x$?[31m.npy")

    def test_bad_files_are_refused(self):
        np.save(self.folder / "pickled.npy", np.array([{}, {}]))
        np.save(self.folder / "flat.npy", np.eye(2))
        np.save(self.folder / "scaled.npy", [np.eye(2), 2 * np.eye(2)])
        whole = (self.folder / "flat.npy").read_bytes()
        (self.folder / "cut.npy").write_bytes(whole[:-3])
        reasons = {"pickled": "numbers", "flat": "shape", "scaled": "unitary"}
        for name, reason in (reasons | {"cut": "whole", "absent": "No such"}).items():
            self.assert_refused(["sim", f"{name}.npy", "--snr", 0], name, reason)


class Refusals(CommandTest):
    def test_bad_arguments_get_one_line_before_any_work(self):
        cases = {
            "--snr 0": "name a code",
            "o:4": "--snr or --target",
            "o:4 v2:7 --snr 0": "even",
            "o:4 --snr 0:20": "start:step:stop",
            "o:4 --snr 0:20:2": "start:step:stop",
            "o:4 --snr 0:0:9": "never reaches",
            "o:4 --snr 0:1e-9:9": "longer step",
            "o:4 --snr nan": "not a number",
            "o:4 --snr 0 --errors 0": "--errors",
            "o:4 --snr 0 --rx 65": "rx_antennas",
            "v4:2 o:4 --snr 0 --tx 3": "o:4",
            "o:4 --snr 0 --doppler -1": "doppler",
            "o:4 --target 2": "between 0 and 1",
            "o:4 --target 1e-9": "too few",
            "o:4 --snr 0 --plot p.txt": ".png",
            "o:4 --snr 0 --csv no/r.csv": "no folder",
            "o:4 --snr 0 --csv r --resume r": "twice",
            "o:4 --snr 0 --throughput": "needs --plot",
            "o:4 --snr 0 --rate 2M": "--phase-noise",
            "qam:16/0 --snr 0": "qam:M/P",
            "qam:16 --snr 0 --memory 0.9": "differential",
            "--resume r.json": "no such file",
        }
        for line, phrase in cases.items():
            with self.subTest(line):
                self.assert_refused(["sim", *line.split()], phrase)


if __name__ == "__main__":
    unittest.main()
