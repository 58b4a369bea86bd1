# SPDX-License-Identifier: GPL-3.0-or-later
"""Up to each limit of docs/limits.md the job is done, and past it the refusal is clear.

Both happen under caps on memory and on processor time, which a busy machine does not use
up: a job that would swell or crawl is killed.
"""

import bz2
import contextlib
import csv
import gzip
import io
import json
import os
import resource
import struct
import tarfile
import unittest
import zlib
from unittest import mock

import numpy as np
from gnuradio import gpsk
from gnuradio.gpsk.cli import main
from gnuradio.gpsk.transfer import sender

from command import CommandTest
from support import run_block

MIB = 1 << 20
SPARE_BYTES = 1024 * MIB  # writable, beyond what the imports took; stacks count too
CPU_SECONDS = 60
LARGE_CODES = ("v4:16", "v3:500", "o:32768", "v3:17+v3:17")
ESCAPE = "\x1b]0;title\x07\x9b2J\u202e"


def cap(spare_bytes):
    with open("/proc/self/statm") as file:
        used = int(file.read().split()[5]) * resource.getpagesize()
    resource.setrlimit(resource.RLIMIT_DATA, (used + spare_bytes,) * 2)
    resource.setrlimit(resource.RLIMIT_CPU, (CPU_SECONDS, CPU_SECONDS))


def header(name, size=0, kind=tarfile.REGTYPE, **fields):
    member = tarfile.TarInfo(name)
    member.size, member.type, member.pax_headers = size, kind, fields
    return member.tobuf(tarfile.PAX_FORMAT if fields else tarfile.GNU_FORMAT)


def entry(name, data, **fields):
    return header(name, len(data), **fields) + data + bytes(-len(data) % 512)


def metadata(**fields):
    return json.dumps({"global": {"core:datatype": "cf32_le", **fields}}).encode()


def png_chunk(kind, data):
    crc = zlib.crc32(kind + data)
    return struct.pack(">I", len(data)) + kind + data + struct.pack(">I", crc)


class LimitTest(CommandTest):
    """Runs the command in this process, which saves starting Python for each case."""

    def setUp(self):
        super().setUp()
        self.addCleanup(os.chdir, os.getcwd())
        os.chdir(self.folder)
        self.put("file", b"payload")

    def put(self, name, data):
        (self.folder / name).write_bytes(data)

    def call(self, line, status=0):
        out, err = io.StringIO(), io.StringIO()
        with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
            self.assertEqual(main(line.split()), status, err.getvalue())
        return out.getvalue(), err.getvalue()

    def refused(self, line, phrase, status=2):
        with self.subTest(line[:100], phrase=phrase):
            before = self.files()
            out, err = self.call(line, status)
            self.assertEqual((out, len(err.splitlines())), ("", 1), err)
            self.assertIn(phrase, err)
            self.assertLess(len(err), 2100)
            self.assertEqual(self.files(), before)


class Codes(LimitTest):
    def test_a_code_that_is_too_large_is_refused(self):
        for spec in ("o:32769", "v3:32768", "v4:1000", "v4:32768", "v3:31+v3:31"):
            self.refused(f"info {spec}", "2^30")
        self.refused("info dense:17", "16")
        self.put("long.json", b" " * (4 * MIB + 1))
        self.refused("info long.json", str(4 * MIB))
        self.put("many.json", json.dumps([[[0.6, 4], [0.8, 4]]] * 4097).encode())
        self.refused("info many.json", "4096")
        np.save("many.npy", np.ones((65537, 1, 1)))
        self.refused("sim many.npy --snr 0", "65536")
        np.save("wide.npy", np.array([np.eye(9), -np.eye(9)]))
        self.refused("sim wide.npy --snr 0", "to 8")

    def test_large_codes_are_described_and_simulated(self):
        self.call("info v4:16 --plot rings.svg")
        for spec in LARGE_CODES:
            info = json.loads(self.call(f"info {spec} --json")[0])
            orders = [[ring["order"] for ring in layer] for layer in info["layers"]]
            self.assertEqual(np.prod(orders, axis=1).sum(), info["size"])
            out, _ = self.call(f"sim {spec} --snr 150 --max-trials 50 --jobs 1 --json")
            self.assertEqual(json.loads(out)["results"][0]["errors"], 0)

    def test_a_union_bound_that_would_take_hours_is_left_out(self):
        out, err = self.call("sim v4:16 --snr 0 --max-trials 9 --jobs 1 --theory --json")
        self.assertIn("too many pairs", err)
        self.assertIsNone(json.loads(out)["results"][0]["union_bound"])

    def test_large_codes_pass_through_the_blocks(self):
        for code in map(gpsk.constellation, LARGE_CODES):
            sent = np.linspace(0, code.size() - 1, 40).astype(np.int32)
            air = run_block(gpsk.encoder(code, 1), [sent], np.complex64).streams()
            heard = run_block(gpsk.decoder(code, memory=0.5), air, np.int32)
            np.testing.assert_array_equal(heard.data(), sent, code.name())


class Arguments(LimitTest):
    def test_blocks_name_the_argument_and_its_range(self):
        code = gpsk.constellation("o:4")
        for make, phrase in (
            (lambda: gpsk.encoder(code, 3), "tx_antennas is 3.*1 to 2"),
            (lambda: gpsk.decoder(code, 65), "rx_antennas is 65.*64"),
            (lambda: gpsk.decoder(code, 2**31 - 1), "rx_antennas.*64"),
            (lambda: gpsk.coherent_decoder(code, 2**31 - 1), "rx_antennas.*64"),
            (lambda: gpsk.soft_decoder(code, 2**31 - 1), "rx_antennas.*64"),
            (lambda: gpsk.soft_decoder(gpsk.constellation("o:1025")), "power of two"),
            (lambda: gpsk.fading_channel(9, 1, 0), "tx_antennas is 9.*8"),
            (lambda: gpsk.fading_channel(1, 2**31 - 1, 0), "rx_antennas.*64"),
            (lambda: gpsk.packet_tx(code, sps=2**31 - 1), "sps.*16"),
            (lambda: gpsk.packet_tx(code).burst_length(8193), "8192"),
            (lambda: gpsk.packet_rx(code, 65), "rx_antennas is 65.*64"),
            (lambda: gpsk.packet_rx(code, sps=17), "sps is 17.*16"),
            (lambda: gpsk.packet_rx(code, max_carrier_offset=1e9), "max_carrier_offset"),
        ):
            with self.subTest(phrase), self.assertRaisesRegex(ValueError, phrase):
                make()

    def test_huge_counts_delays_and_rates_are_refused(self):
        sim, tx = "sim o:4 --snr 0", "tx file --code o:4 --out sent"
        channel, link = "channel in out --snr 9", "link --code o:4 --radio sim"
        for line, phrase in (
            (f"{sim} --rx 65", "64"),
            (f"{sim} --max-trials 1e16", "1e+15"),
            (f"{sim} --frame-len 65537", "65536"),
            (f"{sim} --jobs 4097", "4096"),
            (f"{sim} 201", "200"),
            (f"{sim} 0:1e-300:1", "1000 values"),
            (f"{sim} {'0:0.1:90,' * 10_000}", "1000 values"),
            ("sim o:4 --target 1e-320", "1e-14"),
            (f"{tx} --sps 17", "16"),
            (f"{tx} --packet-size 8193", "8192"),
            (f"{tx} --repeat 1e10", "1e+09"),
            (f"{tx} --rate 1e999", "1e+12"),
            (f"{channel} --delay 100001", "100000"),
            (f"{channel} --multipath {'1:0,' * 16}1:0", "16 pairs"),
            (f"{channel} --ppm 10001", "10000"),
            (f"{link} --packets 1e7 --sweep-gain 0,1", str(2**23)),
            (f"{link} --code {'v4:16 ' * 32}", "32 codes"),
            ("bench --runs 1001", "1000"),
        ):
            self.refused(line, phrase)

    def test_a_recording_larger_than_the_disk_is_not_begun(self):
        self.put("file", bytes(MIB))
        with mock.patch.object(sender, "identify", side_effect=AssertionError("read")):
            self.refused("tx file --code o:4 --out sent --repeat 1e9", "free", status=1)

    def test_an_endless_input_is_not_copied_for_ever(self):
        with mock.patch.object(sender, "MOST_PIPED_BYTES", 2 * MIB):
            self.refused("tx /dev/zero --code o:4 --out sent", "save it as a file")

    def test_64_antennas_work_at_16_samples_per_symbol(self):
        self.call("tx file --code o:4 --sps 16 --out sent")
        self.call("channel sent heard --rx 64 --snr 0")
        self.call("rx heard --out copy")
        self.assertEqual((self.folder / "copy").read_bytes(), b"payload")


class Files(LimitTest):
    def test_metadata_past_a_limit_is_refused(self):
        self.put("r.sigmf-data", bytes(80))
        for text, phrase in (
            (b" " * (32 * MIB + 1), "32 MiB"),
            (b"[" * MIB, "nested"),
            (metadata(**{"core:num_channels": 1025}), "1024"),
            (metadata(**{"gpsk:link_codes": ["v4:16"] * 100_000}), "32 codes"),
            (metadata(**{"gpsk:link_codes": "o:4", "gpsk:fec": "x" * MIB}), "--fec"),
        ):
            self.put("r.sigmf-meta", text)
            self.refused("link --replay r.sigmf-meta", phrase)

    def test_archive_bombs_are_refused(self):
        meta = entry("r.sigmf-meta", metadata())
        zeros = bz2.compress(bytes(4 * MIB))
        long_name = gzip.compress(header("n" * (MIB // 2)))
        fields = {f"k{n}": "" for n in range(20_000)}
        shared = tarfile.TarInfo.create_pax_global_header(fields)
        holes = {"GNU.sparse.map": "0,0", "GNU.sparse.size": str(2**50)}
        for data, phrase in (
            (bz2.compress(meta + header("r.sigmf-data", 2**34)) + zeros * 4096, "1000 t"),
            (meta + entry("r.sigmf-data", b"", **holes) + bytes(1024), "1000 times"),
            (long_name * 4096, "64 MiB"),
            (gzip.compress(shared + header("file") * 10_000), "64 MiB"),
            (meta + header("name", 2**34, tarfile.GNUTYPE_LONGNAME), "header claims"),
        ):
            self.put("r.sigmf", data)
            self.refused("rx r.sigmf --code o:4 --out copy", phrase)

    def test_an_archive_writes_none_of_the_paths_that_it_names(self):
        self.call("tx file --code o:4 --out sent")
        os.mkdir("inner")
        members = [entry(name, b"planted") for name in ("../file", f"{self.folder}/new")]
        for name in ("sent.sigmf-meta", "sent.sigmf-data"):
            members.append(entry(name, (self.folder / name).read_bytes()))
        self.put("inner/r.sigmf", b"".join(members) + bytes(1024))
        before = self.files()
        os.chdir("inner")
        self.assertIn("hash verified", self.call(f"rx r.sigmf --out {os.devnull}")[0])
        os.chdir(self.folder)
        self.assertEqual((self.files(), os.listdir("inner")), (before, ["r.sigmf"]))
        self.assertEqual((self.folder / "file").read_bytes(), b"payload")

    def test_a_picture_bomb_goes_as_its_bytes(self):
        side = 20_000  # 1.6 GB as RGBA
        shape = struct.pack(">IIBBBBB", side, side, 1, 0, 0, 0, 0)
        rows = zlib.compress(bytes(side * (1 + side // 8)), 1)
        chunks = map(png_chunk, (b"IHDR", b"IDAT", b"IEND"), (shape, rows, b""))
        self.put("bomb.png", picture := b"\x89PNG\r\n\x1a\n" + b"".join(chunks))
        out, err = self.call("demo bomb.png --json")
        self.assertEqual(json.loads(out)["bytes"], len(picture))
        self.assertIn("sending its bytes", err)


class Text(LimitTest):
    def test_a_recordings_escape_codes_never_reach_the_terminal(self):
        self.put("r.sigmf-data", bytes(80))
        for command, keys in (
            ("rx r --out copy", ("core:datatype", "core:dataset", "gpsk:code")),
            ("rx r --out copy --code o:4", ("gpsk:sps", "gpsk:tx_antennas")),
            ("channel r out --snr 9", ("gpsk:mean_power", "core:sample_rate")),
            ("link --replay r", ("gpsk:link_codes", "gpsk:link_version")),
            ("link --replay r --code o:4", ("gpsk:fec", "gpsk:link_tx_gains")),
        ):
            for key in keys:
                self.put("r.sigmf-meta", metadata(**{key: ESCAPE}))
                # Without its dataset, r.sigmf-data is read, and holds no packet.
                out, err = self.call(command, status=1 if key == "core:dataset" else 2)
                self.assertTrue((out + err).removesuffix("\n").isprintable(), ascii(err))

    def test_a_recordings_name_is_no_formula_in_csv(self):
        name = f"=1+1,@A1{ESCAPE}"
        self.call(f"link --code o:4 --radio sim --packets 2 --record {name}")
        out, _ = self.call(f"link --replay {name} --csv")
        (row,) = csv.DictReader(io.StringIO(out))
        self.assertTrue(row["source"].startswith("replay:=1+1,@A1?"))
        self.assertTrue("".join(row.values()).isprintable())


if __name__ == "__main__":
    cap(SPARE_BYTES)
    unittest.main()
