# SPDX-License-Identifier: GPL-3.0-or-later
"""Every form of recording gives the samples that were stored, or says why not."""

import gzip
import hashlib
import io
import itertools
import json
import os
import random
import struct
import tarfile
import tracemalloc
import unittest
import warnings

import numpy as np
from command import CommandTest
from gnuradio.gpsk.recordings import open_recording

RAMP = (np.arange(40) + 1j * np.arange(100, 140)).astype("<c8")
DAMAGE_TRIALS = 300


def core(**fields):
    return {f"core:{key}": value for key, value in fields.items()}


def meta(captures=(), **fields):
    top = core(**({"datatype": "cf32_le", "version": "0.0.2"} | fields))
    document = {"global": top | {"gpsk:code": "o:4"}, "captures": list(captures)}
    return json.dumps(document, indent=1).encode()


def collection(*streams):
    return json.dumps({"collection": core(streams=streams)}).encode()


def tar(files, compression=""):
    packed = io.BytesIO()
    with tarfile.open(fileobj=packed, mode=f"w:{compression}") as archive:
        for name, data in files.items():
            member = tarfile.TarInfo(name)
            if isinstance(data, str):
                member.type, member.linkname, data = tarfile.LNKTYPE, data, b""
            member.size = len(data)
            archive.addfile(member, io.BytesIO(data))
    return packed.getvalue()


class ReadingTest(CommandTest):
    def save(self, name, data):
        (self.folder / name).write_bytes(data)

    def pair(self, data=RAMP.tobytes(), stem="a", **fields):
        self.save(f"{stem}.sigmf-meta", meta(**fields))
        self.save(f"{stem}.sigmf-data", data)

    def read(self, name="a", **options):
        """The samples. The recording and the indices after gaps are kept in self."""
        with open_recording(str(self.folder / name), **options) as self.recording:
            parts, self.gaps = [np.empty((self.recording.channels, 0))], []
            for samples, after_gap in self.recording.chunks():
                self.assertEqual(samples.dtype, np.complex64)
                if after_gap:
                    self.gaps.append(sum(part.shape[1] for part in parts))
                parts.append(samples)
        with np.errstate(invalid="ignore"):
            samples = np.concatenate(parts, axis=1)
        self.assertIn(self.recording.total_samples, (None, samples.shape[1]))
        return samples

    def assert_reads(self, rows, name="a", gaps=(), **options):
        expected = [list(row) for row in rows]
        self.assertEqual(self.read(name, **options).tolist(), expected)
        self.assertEqual(self.gaps, list(gaps))

    def assert_fails(self, phrase, name="a", **options):
        with self.assertRaises(ValueError) as raised:
            self.read(name, **options)
        self.assertIn(phrase, str(raised.exception))
        self.assertTrue(str(raised.exception).isprintable())


class PairTest(ReadingTest):
    def test_every_datatype_has_full_scale_one(self):
        values = [-1, 0.5, 0, -0.25]
        codes = dict(zip("f32 f64 i32 i16 i8 u32 u16 u8".split(), "fdihbIHB"))
        orders = {"_le": "<", "_be": ">"}
        for kind, number, order in itertools.product("cr", codes, orders):
            half = 2 ** (int(number[1:]) - 1)
            stored = {
                "f": values,
                "i": [int(v * half) for v in values],
                "u": [int(v * half) + half for v in values],
            }[number[0]]
            name = kind + number + ("" if half == 128 else order)
            with self.subTest(name):
                data = struct.pack(f"{orders[order]}4{codes[number]}", *stored)
                self.pair(data, datatype=name)
                self.assert_reads([[-1 + 0.5j, -0.25j] if kind == "c" else values])

    def test_any_of_its_names_opens_it(self):
        self.pair(stem="a.1", num_channels=2, sample_rate=2e6)
        for name in ("a.1", "a.1.sigmf-meta", "a.1.sigmf-data", "a.1.sigmf-", "."):
            self.assert_reads([RAMP[0::2], RAMP[1::2]], name)
            self.assertEqual(self.recording.sample_rate, 2e6)
            self.assertEqual(self.recording.settings, {"code": "o:4"})
            self.assertEqual(sorted(p.name for p in self.recording.files), self.files())

    def test_metadata_as_editors_save_it(self):
        self.pair()
        text = meta(author="X").decode().replace("X", "Jos\xe9").replace("\n", "\r\n")
        for encoding in ("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"):
            self.save("a.sigmf-meta", text.encode(encoding))
            self.assert_reads([RAMP])

    def test_a_cut_last_sample_is_dropped_with_a_note(self):
        self.pair(RAMP.tobytes()[:-3], num_channels=2)
        self.assert_reads([RAMP[0:38:2], RAMP[1:38:2]])
        self.assertIn("13 bytes", self.recording.notes[0])

    def test_headers_and_trailers_are_skipped(self):
        captures = [core(header_bytes=5), core(sample_start=10, header_bytes=3)]
        self.save("x.bin", b"start%bmid%bend" % (RAMP[:10].data, RAMP[10:].data))
        self.save("a.sigmf-meta", meta(captures, dataset="x.bin", trailing_bytes=3))
        for name in ("a", "x.bin"):
            self.assert_reads([RAMP], name)
            self.assertEqual(self.recording.notes, [])

    def test_only_a_jump_in_the_global_index_is_a_gap(self):
        for offset in (0, 1000):
            captures = [
                core(sample_start=offset + start, global_index=index, frequency=1e9)
                for start, index in ((0, 500), (10, 510), (20, 600), (30, 0))
            ]
            self.pair(captures=captures, offset=offset)
            self.assert_reads([RAMP], gaps=[20, 30])
            self.assertEqual(self.recording.frequency, 1e9)

    def test_a_file_that_ends_before_a_capture_keeps_what_it_has(self):
        self.pair(captures=[{}, core(sample_start=90, global_index=100)])
        self.assert_reads([RAMP])
        self.assertIn("ends before", self.recording.notes[0])

    def test_the_dataset_stays_in_its_folder(self):
        self.pair()
        outside = self.folder / "a.sigmf-data"
        (self.folder / "in").mkdir()
        (self.folder / "in/link").symlink_to(outside)
        up = "../a.sigmf-data"
        for dataset in (up, f"x/../{up}", up.replace("/", "\\"), str(outside), "link"):
            self.save("in/b.sigmf-meta", meta(dataset=dataset))
            self.assert_fails("its folder", "in/b")

    def test_text_is_made_printable(self):
        self.pair()
        self.save("a.sigmf-meta", meta().replace(b"o:4", rb"\u001b[2J\ud800"))
        self.read()
        self.assertEqual(self.recording.settings["code"], r"\x1b[2J\ud800")

    def test_bad_metadata_is_refused_with_its_cause(self):
        self.pair()
        for phrase, text in {
            "empty": b" \r\n",
            "line 2": b'{\n"global"',
            "nested": b"[" * 100_000,
            "digits": b"1" * 5000,
            "32 MiB": meta() + b" " * (32 << 20),
            'no "global"': b"{}",
            "must be an object": b"[]",
            "core:datatype": meta(datatype="\x1bcf16_le"),
            "core:num_channels": meta(num_channels=0),
            "whole number": meta(num_channels=True),
            "core:sample_rate": meta(sample_rate=float("nan")),
            "core:metadata_only": meta(metadata_only=True),
            "core:trailing_bytes": meta(trailing_bytes=999),
            "core:sample_start": meta([{}, core(header_bytes=4)]),
        }.items():
            with self.subTest(phrase):
                self.save("a.sigmf-meta", text)
                self.assert_fails(phrase)

    def test_missing_files_and_contrary_flags_are_named(self):
        self.assert_fails("No such file")
        self.pair()
        self.assert_reads([RAMP], format="cf32", channels=1)
        self.assert_fails("--format says cu8", format="cu8")
        self.assert_fails("--channels says 2", channels=2)
        (self.folder / "a.sigmf-data").rename(self.folder / "b.sigmf-data")
        self.assert_fails('"a.sigmf-data" is missing')
        self.assert_fails("b.sigmf-meta is missing", "b.sigmf-data")

    def test_memory_does_not_grow_with_the_file(self):
        self.pair(b"")
        os.truncate(self.folder / "a.sigmf-data", 256 << 20)
        tracemalloc.start()
        self.addCleanup(tracemalloc.stop)
        with open_recording(str(self.folder / "a")) as recording:
            self.assertEqual(sum(c.samples.size for c in recording.chunks()), 32 << 20)
        self.assertLess(tracemalloc.get_traced_memory()[1], 8 << 20)


class HeaderlessTest(ReadingTest):
    def test_the_extension_or_the_flag_gives_the_format(self):
        for name in ("x.cf32", "x.CFILE", "x.fc32", "x.bin"):
            self.save(name, RAMP.tobytes())
        for name in ("x.cf32", "x.CFILE", "x.fc32"):
            self.assert_reads([RAMP], name)
        self.assert_fails("give --format", "x.bin")
        self.assert_fails("unknown", "x.bin", format="float")
        self.assert_reads([RAMP[0::2], RAMP[1::2]], "x.bin", format="cf32", channels=2)

    def test_other_kinds_of_file_are_not_taken_for_samples(self):
        for phrase, data in {
            "empty": b"",
            "WAV": b"RIFF\n\0\0\0WAVEfmt ",
            "zcat": gzip.compress(RAMP.tobytes()),
            "SigMF metadata": meta(),
        }.items():
            self.save("x.bin", data)
            self.assert_fails(phrase, "x.bin", format="cu8")


class CollectionTest(ReadingTest):
    def test_streams_are_channels_in_the_listed_order(self):
        self.pair(stem="x")
        self.pair((-RAMP).astype(">c16").tobytes(), "y", datatype="cf64_be")
        hashes = {
            name: hashlib.sha512((self.folder / f"{name}.sigmf-meta").read_bytes())
            for name in "yx"
        }
        tuples = [[name, digest.hexdigest()] for name, digest in hashes.items()]
        objects = [{"name": name, "hash": digest} for name, digest in tuples]
        for streams in (tuples, objects):
            self.save("a.sigmf-collection", collection(*streams))
            self.assert_reads([-RAMP, RAMP])

    def test_channels_stay_aligned_when_one_loses_samples(self):
        self.pair(stem="x")
        kept = np.r_[RAMP[:10], RAMP[15:38]]
        captures = [{}, core(sample_start=10, global_index=15)]
        self.pair(kept.tobytes(), "y", captures=captures)
        self.save("a.sigmf-collection", collection(["x", ""], ["y", ""]))
        self.assert_reads([kept, kept], gaps=[10])
        self.assertIn("33 of 40", self.recording.notes[0])

    def test_streams_must_exist_and_share_a_rate(self):
        self.save("a.sigmf-collection", collection(["x", ""], ["y", ""]))
        self.pair(stem="x", sample_rate=1e6)
        self.assert_fails('"y.sigmf-meta" is missing')
        self.pair(stem="y", sample_rate=2e6)
        self.assert_fails("different sample rates")


class ArchiveTest(ReadingTest):
    def test_any_layout_and_compression_is_read_in_place(self):
        folders = ("", "./", "a/", "/top/" + "deep/" * 30)
        for folder, compression in itertools.product(folders, ("", "gz", "bz2", "xz")):
            files = {
                f"{folder}r.sigmf-data": RAMP.tobytes(),
                f"{folder}._r.sigmf-meta": b"\0\5",
                f"{folder}r.sigmf-meta": meta(),
            }
            self.save("a.sigmf", tar(files, compression))
            self.assert_reads([RAMP])
            self.assertEqual(self.files(), ["a.sigmf"])

    def test_several_recordings_need_a_collection(self):
        files = {
            "x/x.sigmf-meta": meta(),
            "x/x.sigmf-data": RAMP.tobytes(),
            "other/y.sigmf-meta": "x/x.sigmf-meta",
            "other/y.sigmf-data": (-RAMP).tobytes(),
        }
        self.save("a.tar.gz", tar(files, "gz"))
        self.assert_fails("2 recordings")
        files["c.sigmf-collection"] = collection({"name": "x"}, {"name": "y"})
        self.save("a.tar.gz", tar(files, "gz"))
        self.assert_reads([RAMP, -RAMP])

    def test_a_cut_or_corrupt_archive_is_refused(self):
        files = {"r.sigmf-meta": meta(), "r.sigmf-data": RAMP.tobytes()}
        wrong_crc = tar(files, "gz")[:-8] + bytes(8)
        for data in (tar(files)[:1600], tar(files, "xz")[:-30], wrong_crc, b"text"):
            self.save("a.sigmf", data)
            self.assert_fails("not a whole tar")


class DamageTest(ReadingTest):
    ODD = [None, True, -1, 0.5, 1e308, 2**63, 10**400, "", "\0\n\ud800", [], [[]], {}]

    def damage_bytes(self, rng, data):
        start = rng.randrange(len(data.rstrip(b"\0")))
        count = rng.choice([1, 1, 4, len(data)])
        patch = rng.randbytes(rng.choice([0, min(count, 4)]))
        return data[:start] + patch + data[start + count:]

    def damage_field(self, rng, data):
        node = document = json.loads(data)
        while True:
            key = rng.choice(list(node) if isinstance(node, dict) else range(len(node)))
            if not isinstance(node[key], (list, dict)) or rng.random() < 0.15:
                node[key] = rng.choice(self.ODD)
                return json.dumps(document).encode()
            node = node[key]

    def test_damage_gives_samples_or_one_line_that_names_the_file(self):
        warnings.simplefilter("error", RuntimeWarning)
        captures = [
            core(sample_start=start, global_index=2 * start, header_bytes=8, frequency=1)
            for start in (0, 5)
        ]
        fields = {"num_channels": 2, "offset": 0, "trailing_bytes": 0, "sample_rate": 1}
        text = meta(captures, dataset="a.sigmf-data", **fields)
        files = {"a.sigmf-meta": text, "a.sigmf-data": RAMP.tobytes()}
        stream = b"gpsk-stream-v1\r\n" + b"".join(
            kind + struct.pack("<I", len(body)) + body
            for kind, body in ((b"META", text), (b"DATA", RAMP.tobytes()), (b"DONE", b""))
        )
        listing = collection(["a", ""], {"name": "a"})
        cases = [
            ("a.sigmf-meta", text, self.damage_field),
            ("a.sigmf-meta", text, self.damage_bytes),
            ("b.sigmf-collection", listing, self.damage_field),
            ("c.stream", stream, self.damage_bytes),
            *(("d.sigmf", tar(files, c), self.damage_bytes) for c in ("", "gz", "xz")),
        ]
        self.save("a.sigmf-data", RAMP.tobytes())
        for name, data, damage in cases:
            refused = 0
            for seed in range(DAMAGE_TRIALS):
                self.save(name, damage(random.Random(seed), data))
                try:
                    self.assertLessEqual(self.read(name).shape[1], len(RAMP))
                except ValueError as error:
                    refused += 1
                    self.assertIn(str(self.folder), str(error), f"seed {seed}")
                    self.assertTrue(str(error).isprintable(), f"seed {seed}")
            self.assertGreater(refused, 0)
            self.save(name, data)
            self.assertEqual(self.read(name).shape[1], 20 if "stream" in name else 19)


if __name__ == "__main__":
    unittest.main()
