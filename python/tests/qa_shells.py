# SPDX-License-Identifier: GPL-3.0-or-later
"""Shell codes: their format, their default FEC, the commands, and who refuses them."""

import unittest
from pathlib import Path

import numpy as np
from gnuradio import gpsk

from command import CommandTest
from packets import payloads_of, receive, through_channel, transmit
from specified_burst import burst, ofdm_burst, payload_indices

DATA = Path(__file__).parent / "data"
PAYLOAD = b"Generalized PSK"
SHELL = gpsk.constellation("shell:12")


class Format(unittest.TestCase):
    def test_every_size_is_sent_as_specified_and_is_read(self):
        (payload,) = payloads_of(150)
        for bits in range(8, 21):
            code, antennas = gpsk.constellation(f"shell:{bits}"), 1 + bits % 2
            fec = ("cc1/2", "cc2/3", "cc3/4", "cc5/6")[bits % 4]
            for waveform, specified in [
                ("single-carrier", burst(code, payload, 0, antennas, 4, fec)),
                ("ofdm", ofdm_burst(code, payload, 0, antennas, fec)),
            ]:
                with self.subTest(bits=bits, waveform=waveform):
                    options = {"fec": fec, "waveform": waveform}
                    sent = gpsk.encode_packets(code, payload, antennas, **options)
                    np.testing.assert_allclose(sent, specified, atol=1e-5)
                    self.assertLessEqual(abs(sent).max(), 1)
                    heard = through_channel(specified)
                    (packet,), _ = gpsk.decode_packets(None, heard, waveform=waveform)
                    self.assertEqual(packet.payload, payload)
                    self.assertEqual(packet.code, code.name())

    def test_the_stored_bursts_are_sent_and_read(self):
        for name, spec, antennas, fec, options in [
            ("packet_2_shells.cf32", "shell:15", 2, "cc2/3", {"sps": 2}),
            ("ofdm_shells.cf32", "shell:19", 1, "cc5/6", {"waveform": "ofdm:32:4"}),
        ]:
            stored = np.fromfile(DATA / name, "<c8").reshape(-1, antennas).T
            sent = gpsk.encode_packets(spec, PAYLOAD, antennas, fec=fec, **options)
            np.testing.assert_allclose(sent, stored, atol=1e-5)
            (packet,), _ = gpsk.decode_packets(None, stored, **options)
            self.assertEqual(packet.payload, PAYLOAD)

    def test_the_decisions_port_has_each_step_and_point(self):
        (payload,) = payloads_of(300)
        heard = through_channel(transmit(gpsk.packet_tx(SHELL), [payload]).streams())
        inbox = receive(gpsk.packet_rx(SHELL, 2), heard, ports=("decisions",))
        ((_, decided),) = inbox.messages("decisions")
        self.assertEqual(list(decided), payload_indices(SHELL, payload, 0, "cc2/3"))


class Settings(unittest.TestCase):
    def test_the_default_fec_is_the_recommended_one(self):
        for bits, fec, rate in (9, "cc2/3", 3), (16, "cc3/4", 6), (19, "cc5/6", 95 / 12):
            code = gpsk.constellation(f"shell:{bits}")
            self.assertEqual({gpsk.packet_tx(code).fec(), gpsk.packet_fec(code)}, {fec})
            self.assertAlmostEqual(gpsk.packet_rate(code, "cc"), rate)
            self.assertEqual(gpsk.packet_fec(code, "cc1/2"), "cc1/2")
        self.assertEqual(gpsk.packet_fec(gpsk.constellation("gray:8")), "cc")

    def test_what_cannot_have_shells_names_a_remedy(self):
        for spec, remedy in [
            ("shell:7", "8 to 20"),
            ("shell:21", "8 to 20"),
            ("shell:12@4", "gray:10@4"),
            ("o:4+shell:9", "gray:8"),
        ]:
            self.assertRaisesRegex(ValueError, remedy, gpsk.constellation, spec)
        with self.assertRaisesRegex(ValueError, "try fec cc2/3"):
            gpsk.packet_tx(SHELL, fec="none")

    def test_all_that_needs_a_unitary_code_refuses_it(self):
        indices, samples = np.zeros(4, int), np.zeros((2, 8), complex)
        for use in [
            gpsk.mapper,
            gpsk.demapper,
            gpsk.encoder,
            gpsk.decoder,
            gpsk.soft_decoder,
            gpsk.coherent_decoder,
            gpsk.error_rate,
            gpsk.simulator,
            lambda code: gpsk.encode(code, indices),
            lambda code: gpsk.decode(code, samples),
            lambda code: gpsk.union_bound(code, [10]),
        ]:
            with self.subTest(use):
                self.assertRaisesRegex(ValueError, "packet_tx.*gray:12", use, SHELL)


class Commands(CommandTest):
    def test_each_takes_a_shell_code_with_no_fec_given(self):
        described = self.gpsk_json("info", "shell:12")
        np.testing.assert_allclose(described["shells"], np.array([5, 7, 9, 11]) / 69**0.5)
        (self.folder / "file").write_bytes(PAYLOAD)
        self.gpsk("tx", "file", "--code", "shell:16", "--out", "sent")
        received = self.gpsk_json("rx", "sent", "--out", "copy")
        self.assertEqual((received["complete"], received["fec"]), (True, "cc3/4"))
        test = "--code shell:9 shell:17 gray:8 --radio sim:snr=45 --packets 5 --rx 2"
        link = self.gpsk_json("link", *test.split())
        self.assertEqual([row["packets_ok"] for row in link["results"]], [5] * 3)
        study = self.gpsk("sim", "shell:9", "--snr", 30, "--max-trials", 5)
        self.assertIn("shell:9/cc2/3", study.stdout)


if __name__ == "__main__":
    unittest.main()
