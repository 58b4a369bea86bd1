# SPDX-License-Identifier: GPL-3.0-or-later
"""gpsk sim gives the same counts however the work is shared, stopped or continued."""

import json
import signal
import subprocess
import unittest
from pathlib import Path

import numpy as np
from command import CommandTest

SAMPLE = Path(__file__).parent / "data/sim_format_1.json"
PACKET_SAMPLE = SAMPLE.with_name("sim_format_2.json")
RUN = ("sim", "v2:8", "pair.npy", "--snr", "10,30", "--target", "1e-2")
LIMITS = ("--errors", "3000", "--max-trials", "500001")


def counts(document):
    """Everything that was measured, except the time."""
    return document["codes"], [r | {"seconds": None} for r in document["results"]]


class SameCounts(CommandTest):
    def setUp(self):
        super().setUp()
        np.save(self.folder / "pair.npy", [np.eye(2), -np.eye(2)])

    def mpirun(self, *args):
        launcher = "mpirun --allow-run-as-root --oversubscribe -n 2 --mca btl self,vader"
        command = [*launcher.split(), "gpsk", *args, "--mpi"]
        return subprocess.run(
            command, cwd=self.folder, capture_output=True, text=True, timeout=120
        )

    def test_jobs_ranks_and_resuming_do_not_change_them(self):
        expected = counts(self.gpsk_json(*RUN, *LIMITS, "--jobs", 1))
        self.assertEqual(counts(self.gpsk_json(*RUN, *LIMITS, "--jobs", 2)), expected)
        ranks = self.mpirun(*RUN, *LIMITS, "--json")
        self.assertEqual(ranks.returncode, 0, ranks.stderr)
        self.assertEqual(counts(json.loads(ranks.stdout)), expected)
        # One code and one SNR to begin with, and a short last chunk.
        self.gpsk("sim", "v2:8", "--snr", 30, "--max-trials", 20000, "--resume", "r.json")
        resumed = self.gpsk_json(*RUN, *LIMITS, "--resume", "r.json")
        self.assertEqual(counts(resumed), expected)

    def test_nor_do_they_change_those_of_packets(self):
        run = "sim", "o:4/cc", "gray:4/cc3/4", "--packet-size", "16", "--snr", "6"
        run += "--target", "0.3", "--errors", "30", "--max-trials", "170"
        expected = counts(self.gpsk_json(*run, "--jobs", 1))
        ranks = self.mpirun(*run, "--json", "--jobs", "2")
        self.assertEqual(ranks.returncode, 0, ranks.stderr)
        self.assertEqual(counts(json.loads(ranks.stdout)), expected)
        self.gpsk(*run[:2], *run[3:7], "--max-trials", 70, "--resume", "r.json")
        self.assertEqual(counts(self.gpsk_json(*run, "--resume", "r.json")), expected)

    def test_ranks_share_a_layer_file_with_feedback_and_qam(self):
        (self.folder / "mine.json").write_text("[[[0.6, 3], [0.8, 5, 0.1]]]")
        run = "sim", "mine.json", "qam:16/4", "--snr", "15", "--memory", "0.9"
        run += "--frame-len", "128", *LIMITS
        ranks = self.mpirun(*run, "--json")
        self.assertEqual(ranks.returncode, 0, ranks.stderr)
        self.assertEqual(counts(json.loads(ranks.stdout)), counts(self.gpsk_json(*run)))

    def test_bad_input_ends_every_rank(self):
        ranks = self.mpirun("sim", "v2:7", "--snr", "0")
        self.assertEqual(ranks.returncode, 2)
        self.assertEqual(ranks.stderr.count("gpsk: "), 1)

    def test_an_interrupted_run_is_kept_and_continues(self):
        args = ("sim", "o:4", "--snr", "0,90")
        for number, cause in enumerate((signal.SIGINT, signal.SIGTERM), 1):
            with subprocess.Popen(
                ["gpsk", *args, "--max-trials", "1e14"],
                cwd=self.folder,
                stdout=subprocess.PIPE,
                stderr=subprocess.PIPE,
                text=True,
                preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
            ) as process:
                next(line for line in process.stdout if "16,384" in line)
                process.send_signal(cause)
                message = process.communicate(timeout=60)[1]
            self.assertEqual(process.returncode, 1)
            self.assertIn(f"gpsk sim --resume gpsk-sim-{number}.json", message)
        kept = json.loads((self.folder / "gpsk-sim-2.json").read_text())
        self.assertFalse(kept["complete"])
        self.assertEqual(kept["results"][0]["trials"], 16384)
        limit = ("--max-trials", kept["results"][-1]["trials"] + 99999)
        resumed = self.gpsk_json("sim", "--resume", "gpsk-sim-2.json", *limit)
        self.assertEqual(counts(resumed), counts(self.gpsk_json(*args, *limit)))

    def test_changed_matrices_are_refused(self):
        self.gpsk("sim", "pair.npy", "--snr", 0, "--resume", "r.json")
        np.save(self.folder / "pair.npy", [np.eye(2), 1j * np.eye(2)])
        self.assert_refused(["sim", "--resume", "r.json"], "other matrices")


class StoredFormat(CommandTest):
    def test_a_version_1_file_is_read_however_it_was_saved(self):
        text = SAMPLE.read_text()
        for encoding in ("utf-8", "utf-8-sig", "utf-16"):
            (self.folder / "r.json").write_text(text, encoding, newline="\r\n")
            resumed = self.gpsk_json("sim", "--resume", "r.json")
            stored = json.loads(text)
            for old, new in zip(stored["results"], resumed["results"], strict=True):
                old["state"]["tail"] |= {"frames": 0, "frame_errors": 0}  # newer keys
                for key in ("trials", "errors", "state", "seconds"):  # nothing ran again
                    self.assertEqual(new[key], old[key])

    def test_a_version_2_file_of_packets_is_read_and_extended(self):
        text = PACKET_SAMPLE.read_text()
        (self.folder / "r.json").write_text(text)
        resume, stored = ["sim", "--resume", "r.json"], json.loads(text)
        resumed = self.gpsk_json(*resume)
        for key in ("format_version", "trial", "link", "codes"):
            self.assertEqual(resumed[key], stored[key])
        for old, new in zip(stored["results"], resumed["results"], strict=True):
            self.assertEqual(new.keys(), old.keys())
            for key in ("trials", "errors", "state", "seconds"):
                self.assertEqual(new[key], old[key])
        self.assert_refused([*resume, "--packet-size", 9], "payload_bytes 16, not 9")
        self.assert_refused([*resume, "o:8"], "o:8 has no FEC")
        extended = self.gpsk_json(*resume, "o:8", "--fec", "none")
        self.assertEqual(extended["codes"][-1]["code"], "o:8/none")

    def test_a_file_without_frames_is_extended(self):
        (self.folder / "r.json").write_text(SAMPLE.read_text())
        self.assert_refused(["sim", "--resume", "r.json", "--memory", 0.9], "run with")
        resumed = self.gpsk_json("sim", "--resume", "r.json", "--snr", -7)
        self.assertLessEqual({("frame_len", 0), ("memory", 0)}, resumed["link"].items())
        self.assertEqual(resumed["results"][0]["snr_db"], -7)
        self.assertEqual({result["fer"] for result in resumed["results"]}, {None})

    def test_other_settings_and_damage_are_refused_and_the_file_is_kept(self):
        text = SAMPLE.read_text()
        cases = [
            (text, ["--rx", 3], "rx_antennas 2, not 3"),
            (text, ["--seed", 1], "seed 7, not 1"),
            (text, ["--fec", "cc"], "codeword trials"),
            (text[:200], [], "not JSON"),
            ("[]", [], "not from gpsk sim"),
            (text.replace('"format_version": 1', '"format_version": 9'), [], "version 9"),
            (text.replace('"chunks": 1', '"chunks": 5'), [], "disagree"),
            (text.replace('"seed": 7', '"seed": "7"'), [], '"seed"'),
        ]
        for content, options, phrase in cases:
            (self.folder / "r.json").write_text(content)
            self.assert_refused(["sim", "--resume", "r.json", *options], phrase)
            self.assertEqual((self.folder / "r.json").read_text(), content)


if __name__ == "__main__":
    unittest.main()
