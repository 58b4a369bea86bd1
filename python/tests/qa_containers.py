# SPDX-License-Identifier: GPL-3.0-or-later
"""Other programs' files give the samples that were stored, or say why not.

Where a library writes the format, it makes the files.
"""

import contextlib
import io
import itertools
import os
import random
import struct
import tarfile
import threading
import tracemalloc
import unittest
import warnings
import zipfile
import zlib
from unittest import mock

import h5py
import numpy as np
import pmt
import scipy.io
import soundfile
from gnuradio import blocks, gr
from gnuradio.gpsk.recordings import open_recording
from qa_recordings import ReadingTest, collection, meta

# Exact in 8 bits, and different on each antenna.
ROWS = (np.arange(-60, 60) + 1j * np.arange(90, -30, -1)).reshape(3, 40) / 128
ROW = ROWS[:1]
COMPOUND = [("real", "f8"), ("imag", "f8")]  # MATLAB's complex double in HDF5
DAMAGE_TRIALS = int(os.environ.get("GPSK_DAMAGE_TRIALS", 120))


def pairs(rows):
    return np.ascontiguousarray(rows.T).view(float)


def integers(rows, bits, dtype):
    return (pairs(rows) * 2 ** (bits - 1)).astype(dtype).tobytes()


def written(write):
    file = io.BytesIO()
    write(file)
    return file.getvalue()


def wav(rows=ROW, subtype="PCM_16", format="WAV"):
    layout = 2048000, subtype, None, format
    return written(lambda file: soundfile.write(file, pairs(rows), *layout))


def chunk(kind, body):
    return kind + struct.pack("<I", len(body)) + body + bytes(len(body) % 2)


def riff(before=b"", after=b"", length=None):
    data = chunk(b"data", integers(ROW, 16, "<i2"))
    if length is not None:
        data = b"data" + struct.pack("<I", length) + data[8:]
    return chunk(b"RIFF", wav()[8:36] + before + data + after)


def auxi(hertz):
    return chunk(b"auxi", bytes(32) + struct.pack("<I", hertz) + bytes(128))


def npy(array):
    return written(lambda file: np.save(file, array))


def mat(compressed=False, **arrays):
    return written(lambda f: scipy.io.savemat(f, arrays, do_compression=compressed))


def mat73(compression="gzip", **arrays):
    def write(file):
        with h5py.File(file, "w", userblock_size=512) as hdf:
            for name, array in arrays.items():
                array = np.ascontiguousarray(np.atleast_2d(array).T)
                if np.iscomplexobj(array):
                    array = array.view(COMPOUND)
                hdf.create_dataset(name, data=array, compression=compression)

    return b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM" + written(write)[128:]


def sdriq(bits, dtype, rows=ROW):
    header = struct.pack("<IQQII", 2400000, 5_800_000_000, 1700000000000, bits, 0)
    return header + struct.pack("<I", zlib.crc32(header)) + integers(rows, bits, dtype)


def zipped(files, method=zipfile.ZIP_DEFLATED):
    def write(file):
        with zipfile.ZipFile(file, "w", method) as archive:
            for name, data in files.items():
                archive.writestr(name, data)

    return written(write)


def sigmf_files(stem="d/x", rows=ROW):
    data = rows.astype("<c8").tobytes()
    return {f"{stem}.sigmf-meta": meta(), f"{stem}.sigmf-data": data}


class ContainerTest(ReadingTest):
    def assert_holds(self, data, rows=ROW, name="x.cf32"):
        """By default under a name that says otherwise."""
        self.save(name, data)
        self.assert_reads(rows, name)

    def assert_refuses(self, data, phrase):
        self.save("x", data)
        self.assert_fails(phrase, "x")

    def assert_tuning(self, rate, frequency):
        found = self.recording.sample_rate, self.recording.frequency
        self.assertEqual(found, (rate, frequency))

    def piped(self, data):
        """The name of a pipe that will give these bytes."""
        path = self.folder / f"pipe{len(self.files())}"
        os.mkfifo(path)

        def feed():
            with contextlib.suppress(BrokenPipeError):  # the reader may refuse it
                path.write_bytes(data)

        threading.Thread(target=feed, daemon=True).start()
        return path.name

    def file_meta(self, tags=(), detached=False, rows=ROW, segment=15):
        def tag(offset, key, value):
            return gr.python_to_tag((offset, pmt.intern(key), value, pmt.PMT_F))

        width, path = len(rows), self.folder / "m"
        sink = blocks.file_meta_sink(
            8 * width, str(path), 1e3, 1, blocks.GR_FILE_FLOAT, True, segment,
            pmt.make_dict(), detached,
        )
        tags = [tag(*each) for each in tags]
        graph = gr.top_block()
        graph.connect(blocks.vector_source_c(rows.T.ravel(), False, width, tags), sink)
        graph.run()
        sink.close()
        return path.read_bytes()


class Wav(ContainerTest):
    def test_every_width_and_form_has_two_channels_for_each_antenna(self):
        subtypes = "PCM_U8", "PCM_16", "PCM_24", "PCM_32", "FLOAT", "DOUBLE"
        for case in itertools.product(subtypes, ("WAV", "WAVEX", "RF64")):
            for rows in (ROW, ROWS):
                with self.subTest(case, antennas=len(rows)):
                    self.assert_holds(wav(rows, *case), rows)
                    self.assert_tuning(2048000, None)
                    self.assertEqual(self.recording.notes, [])

    def test_other_chunks_are_not_samples_in_a_file_or_a_pipe(self):
        data = riff(chunk(b"JUNK", b"odd") + auxi(7100000), chunk(b"LIST", bytes(30)))
        self.assert_holds(data)
        self.assert_reads(ROW, self.piped(data))
        self.assert_tuning(2048000, 7100000)

    def test_a_length_that_is_unset_or_stale_is_taken_from_the_file(self):
        for length, notes in ((0, 0), (2**32 - 1, 0), (8, 1), (4000, 1)):
            self.assert_holds(riff(length=length))
            self.assertEqual(len(self.recording.notes), notes)
        self.assert_reads(ROW, self.piped(riff(length=0)))

    def test_every_data_chunk_is_read_as_a_kiwisdr_writes_them(self):
        data = integers(ROW, 16, "<i2")
        stamp = chunk(b"kiwi", bytes(10))
        parts = [stamp + chunk(b"data", data[at:at + 48]) for at in range(0, 160, 48)]
        whole = chunk(b"RIFF", wav()[8:36] + b"".join(parts))
        for data, rows, notes in [
            (whole, ROW, 0),
            (b"RIFF\0\0\0\0" + whole[8:], ROW, 0),
            (whole[:-8], ROW[:, :38], 1),
        ]:
            self.save("x", data)
            for name in ("x", self.piped(data)):
                self.assert_reads(rows, name)
                self.assertEqual(len(self.recording.notes), notes)

    def test_a_length_that_wrapped_at_4_gib_is_mended(self):
        self.save("x", riff())
        os.truncate(self.folder / "x", len(riff()) + 2**32)
        with open_recording(str(self.folder / "x")) as recording:
            self.assertEqual(recording.total_samples, 40 + 2**30)

    def test_the_frequency_comes_from_the_auxi_chunk_or_the_name(self):
        xml = '<?xml version="1.0"?><Definition RadioCenterFreq="22002000"/>'
        for name, data, hertz in [
            ("baseband_433920000Hz_12-00-00_01-02-2024.wav", riff(), 433.92e6),
            ("SDRSharp_20240201_120000Z_868000000Hz_IQ.wav", riff(), 868e6),
            ("SDRuno_20240201_120000Z_7100kHz.wav", riff(), 7.1e6),
            ("HDSDR_20240201_120000Z_7100kHz_RF.wav", riff(auxi(7100250)), 7100250),
            ("a_5800000000Hz_IQ.wav", riff(auxi(5_800_000_000 % 2**32)), 5.8e9),
            ("late.wav", riff(after=auxi(144_000_000)), 144e6),
            ("console.wav", riff(chunk(b"auxi", xml.encode("utf-16-le"))), 22002000),
        ]:
            self.assert_holds(data, name=name)
            self.assert_tuning(2048000, hertz)

    def test_audio_is_refused(self):
        mono = written(lambda f: soundfile.write(f, np.zeros(9), 48000, format="WAV"))
        self.assert_refuses(mono, "1 channel(s)")
        self.assert_refuses(wav(subtype="ULAW"), "not PCM")

    def test_neither_a_format_nor_sigmf_makes_it_bare_samples(self):
        self.save("x", wav())
        self.assert_reads(ROW, "x", format="cf32")
        self.assertIn("--format is not used", self.recording.notes[0])
        self.assert_reads(ROW, "x", format="wav")
        self.save("n", npy(ROW))
        self.assert_fails("not WAV", "n", format="wav")
        self.save("a.sigmf-meta", meta(dataset="x"))
        self.assert_reads(ROW)
        self.assertEqual(self.recording.settings, {"code": "o:4"})
        files = {"a.sigmf-meta": meta(dataset="w"), "w": wav()}
        self.save("z", zipped(files))
        self.assert_fails("not bare samples", "z")


class Arrays(ContainerTest):
    def test_npy_in_either_orientation_order_and_precision(self):
        kinds = "<c8", "<c16", ">c8"
        for array, order, kind in itertools.product((ROWS, ROWS.T), "CF", kinds):
            self.assert_holds(npy(np.array(array, kind, order=order)), ROWS)
        for shape in ((40,), (1, 40), (40, 1), (1, 40, 1)):
            self.assert_holds(npy(ROW.reshape(shape)))

    def test_npy_through_a_pipe_must_be_interleaved(self):
        self.assert_reads(ROWS, self.piped(npy(ROWS.T.copy())))
        self.assert_fails("name its file", self.piped(npy(ROWS)))

    def test_other_npy_arrays_are_refused(self):
        self.assert_refuses(npy(ROWS.real), "float64")
        self.assert_refuses(npy(np.array([{}, 1j])), "object")
        self.assert_refuses(npy(ROWS.reshape(3, 4, 10)), "3 dimensions")
        self.assert_refuses(npy(ROWS[:0]), "empty")
        self.assert_refuses(npy(ROWS)[:-700], "cut off")

    def test_mat_of_each_version_gives_its_one_complex_array(self):
        others = {"fs": 1e6, "gain": 1j, "t": np.arange(40.0)}
        for array in (ROWS, ROWS.T):
            self.assert_holds(mat(y=array, note="text", s={"z": ROW}, **others), ROWS)
            self.assert_holds(mat(True, **others, samples=array.astype("c8")), ROWS)
            self.assert_holds(mat73(y=array, **others), ROWS)
        self.assert_holds(mat(y=ROW[0]))
        self.assert_holds(mat73(y=ROW).replace(b"MATLAB 7.3", b"MATLAB 7.0"))

    def test_mat_may_be_big_endian_with_parts_in_narrower_types(self):
        def element(kind, body):
            return struct.pack(">II", kind, len(body)) + body + bytes(-len(body) % 8)

        parts = [
            element(6, struct.pack(">II", 0x806, 0)),
            element(5, struct.pack(">ii", 1, 3)),
            struct.pack(">HH4s", 1, 1, b"y"),
            element(2, bytes([1, 2, 200])),
            element(3, struct.pack(">3h", -300, 0, 5)),
        ]
        header = b"MATLAB 5.0 MAT-file".ljust(124) + b"\1\0MI"
        data = header + element(14, b"".join(parts))
        expected = [[1 - 300j, 2, 200 + 5j]]
        self.assertEqual(scipy.io.loadmat(io.BytesIO(data))["y"].tolist(), expected)
        self.assert_holds(data, expected)

    def test_mat_with_several_names_them_and_takes_a_choice(self):
        for make in (mat, mat73):
            self.assert_refuses(make(rx=ROWS, tx=ROW), '"rx", "tx"')
            self.assert_reads(ROW, "x:tx")
            self.assert_fails('"rx", "tx"', "x:other")
            self.assert_refuses(make(t=ROWS.real), "no complex array")

    def test_a_deflated_mat_is_checked_by_its_checksum(self):
        data = mat(True, y=ROWS)
        self.assert_refuses(data[:-1] + bytes([data[-1] ^ 1]), "damaged")

    def test_hdf5_may_neither_name_other_files_nor_expand_without_bound(self):
        self.save("other", bytes(640))
        outside = {"shape": (40,), "external": [(str(self.folder / "other"), 0, 640)]}
        for phrase, options in {
            "other files": outside,
            "far larger": {"shape": (2**40,), "chunks": (64,)},
            "64 MiB": {"shape": (2**23,), "chunks": (2**23,)},
        }.items():
            self.save("x", mat73())
            with h5py.File(self.folder / "x", "r+") as file:
                file.create_dataset("y", dtype=COMPOUND, **options)
            self.assert_fails(phrase, "x")


class FileMeta(ContainerTest):
    def test_segments_join_and_only_a_jump_in_time_is_a_gap(self):
        def time(seconds):
            return pmt.make_tuple(pmt.from_uint64(seconds), pmt.from_double(0.5))

        tags = [
            (0, "rx_time", time(1_700_000_000)),
            (0, "rx_rate", pmt.from_double(2e6)),
            (0, "rx_freq", pmt.from_double(915e6)),
            (20, "rx_time", time(1_700_000_001)),
            (23, "note", pmt.intern("no gap")),
        ]
        for detached, name in ((False, "m"), (True, "m"), (True, "m.hdr")):
            self.file_meta(tags, detached)
            self.assert_reads(ROW, name, gaps=[20])
            self.assert_tuning(2e6, 915e6)
            self.assertEqual(self.recording.notes, [])
        self.assertIn(self.folder / "m.hdr", self.recording.files)

    def test_a_vector_is_a_sample_of_each_antenna(self):
        self.assert_holds(self.file_meta(rows=ROWS), ROWS)

    def test_vectors_of_shorts_or_bytes_are_i_and_q(self):
        for rows, (bits, dtype, kind, make) in itertools.product(
            (ROW, ROWS),
            [
                (16, "i2", blocks.GR_FILE_SHORT, blocks.vector_source_s),
                (8, "u1", blocks.GR_FILE_BYTE, blocks.vector_source_b),
            ],
        ):
            width, path = 2 * len(rows), str(self.folder / "m")
            numbers = np.frombuffer(integers(rows, bits, f"i{bits // 8}"), dtype).tolist()
            sink = blocks.file_meta_sink(width * bits // 8, path, 1e3, 1, kind, False)
            graph = gr.top_block()
            graph.connect(make(numbers, False, width), sink)
            graph.run()
            sink.close()
            self.assert_reads(rows, "m")

    def test_a_sink_that_was_never_closed_leaves_no_length(self):
        data = self.file_meta(segment=1000)
        self.assert_holds(data.replace(struct.pack(">Q", 320), bytes(8), 1))

    def test_a_change_of_rate_and_a_pipe_are_refused(self):
        self.assert_fails("name its file", self.piped(self.file_meta()))
        self.file_meta([(20, "rx_rate", pmt.from_double(5e3))])
        self.assert_fails("changes after 20 samples", "m")


class Others(ContainerTest):
    def test_sdriq_has_16_or_24_bits_and_is_known_by_its_crc(self):
        for data in (sdriq(16, "<i2"), sdriq(24, "<i4")):
            self.assert_holds(data)
            self.assert_reads(ROW, self.piped(data))
            self.assert_tuning(2.4e6, 5.8e9)
        self.save("x.sdriq", b"\1" + data[1:])
        self.assert_fails("header is missing, damaged", "x.sdriq")

    def test_gqrx_names_give_the_format_rate_and_frequency(self):
        name = "gqrx_20230806_151838_428000000_1800000_fc.raw"
        self.assert_holds(ROW.astype("<c8").tobytes(), name=name)
        self.assert_tuning(1.8e6, 428e6)

    def test_a_zip_holds_a_recording_or_a_collection(self):
        twin = {"__MACOSX/d/._x.sigmf-meta": b"\0"}
        for method in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            self.assert_holds(zipped(sigmf_files() | twin, method), name="a.sigmf.zip")
        self.assert_reads(ROW, "a")
        files = sigmf_files("y/y", ROWS[1]) | sigmf_files("x/x")
        files["c.sigmf-collection"] = collection(["x", ""], ["y", ""])
        self.assert_holds(zipped(files), ROWS[:2])

    def test_a_zip_keeps_the_limits(self):
        self.assert_refuses(zipped(sigmf_files(), zipfile.ZIP_BZIP2), "unzip it")
        data = bytearray(zipped(sigmf_files()))
        struct.pack_into("<I", data, data.rindex(b"PK\1\2") + 24, 2**31)
        self.assert_refuses(data, "expands")
        struct.pack_into("<I", data, data.rindex(b"PK\5\6") + 12, 17 << 20)
        self.assert_refuses(data[:30] + bytes(17 << 20) + data[30:], "directory")

    def test_files_of_any_kind_stand_side_by_side(self):
        self.save("a", wav())
        self.save("b", mat(True, y=ROWS[1]))
        self.save("c.cs8", integers(ROWS[2:, :30], 8, "i1"))
        names = [str(self.folder / name) for name in ("a", "b", "c.cs8")]
        with open_recording(names) as recording:
            [(samples, _)] = recording.chunks()
        self.assertEqual(samples.tolist(), ROWS[:, :30].tolist())
        self.assertEqual(recording.sample_rate, 2048000)
        self.assertIn("30 of 40", recording.notes[0])
        self.save("d", sdriq(16, "<i2"))
        for other, phrase in [
            (names[0], "twice"),
            ("-", "standard input"),
            (str(self.folder / "d"), "different sample rates"),
        ]:
            with self.assertRaisesRegex(ValueError, phrase):
                open_recording([names[0], other])


class Misfits(ContainerTest):
    def test_a_wrong_format_is_named_and_a_right_one_never_is(self):
        noise = np.random.default_rng(1).normal(size=20000)
        tone = np.exp(0.1j * np.arange(10000)).view(float)
        for level, values in [(0.02, noise), (0.3, noise), (5, noise), (1, tone)]:
            x = np.r_[np.zeros(80000), np.clip(level * values, -1, 127 / 128)]
            stored = {
                "ci8": (x * 128).round().astype("i1"),
                "cu8": (x[80000:] * 128 + 128).round().astype("u1"),
                "ci16": (x * 32768).round().astype("<i2"),
                "cf32": x.astype("<f4"),
                "cf64": x,
            }
            for true, given in itertools.product(stored, repeat=2):
                with self.subTest(level=level, true=true, given=given):
                    self.save("x", stored[true].tobytes())
                    self.read("x", format=given)
                    if true == given:
                        self.assertIsNone(self.recording.misfit())
                    elif level < 1:
                        self.assertIn(f"cannot be {given}", self.recording.misfit())
                        self.assertIn(f"try --format {true}", self.recording.misfit())

    def test_a_weak_or_absent_q_is_not_taken_for_a_high_byte(self):
        noise = np.random.default_rng(1).normal(size=(10000, 2))
        for levels in ((20, 0), (60, 0), (20, 2)):
            x = np.clip(noise * levels, -128, 127).round()
            stored = {"ci8": x.astype("i1"), "cu8": (x + 128).astype("u1")}
            for format, data in stored.items():
                self.save("x", data.tobytes())
                self.read("x", format=format)
                self.assertIsNone(self.recording.misfit(), (levels, format))

    def test_a_faint_ci16_capture_with_bursts_is_still_named(self):
        noise = np.random.default_rng(1).normal(size=20000)
        for levels in (10, 80, np.repeat([10, 2000], 10000)):
            self.save("x", (noise * levels).astype("<i2").tobytes())
            self.read("x", format="ci8")
            self.assertIn("try --format ci16", self.recording.misfit())

    def test_numbers_as_text_are_refused(self):
        for layout in ({"delimiter": ",", "header": "I,Q"}, {"newline": "\r\n"}):
            self.save("x", written(lambda f: np.savetxt(f, pairs(ROW), **layout)))
            self.assert_fails("it is text", "x", format="ci8")


class EveryReader(ContainerTest):
    def test_samples_that_are_left_unread_are_mentioned(self):
        def tarred(files):
            def write(file):
                with tarfile.open(fileobj=file, mode="w") as tar:
                    for name, data in files.items():
                        self.save("member", data)
                        tar.add(self.folder / "member", name)

            return written(write)

        listed = riff(after=chunk(b"LIST", bytes(4)))
        other_format = wav(ROWS)[12:]
        large = np.random.default_rng(1).normal(size=20000)
        for kind, data, can_be_piped in [
            ("two WAVs", riff() + riff(), False),
            ("two WAVs with lists", listed + listed, True),
            ("samples after a list", listed + bytes(160), True),
            ("a change of format", riff(after=other_format), True),
            ("two arrays", npy(ROW) + npy(ROW), True),
            ("a struct", mat(h=ROW, s={"y": large * 1j}), False),
            ("real arrays", mat73(h=ROW, i=large), False),
            ("a damaged header", self.file_meta() + bytes(400), False),
            ("two tars", tarred(sigmf_files()) + tarred(sigmf_files("y")), False),
            ("a stray file", zipped(sigmf_files() | {"y.sigmf-data": bytes(8)}), False),
        ]:
            self.save("x", data)
            for name in ["x", self.piped(data)] if can_be_piped else ["x"]:
                with self.subTest(kind, name=name):
                    self.assert_reads(ROW, name)
                    [warning] = self.recording.notes
                    self.assertRegex(warning, "not read|ignored|only")
        self.save("x", listed + listed)
        self.save("a.sigmf-meta", meta(dataset="x"))
        self.assert_reads(ROW)
        self.assertIn("not read", self.recording.notes[0])

    def test_a_file_that_grows_while_it_is_read_says_so(self):
        self.save("x.cf32", bytes(80))
        with open_recording(str(self.folder / "x.cf32")) as recording:
            os.truncate(self.folder / "x.cf32", 96)
            self.assertEqual(sum(samples.size for samples, _ in recording.chunks()), 10)
        self.assertIn("16 bytes added meanwhile", recording.notes[0])

    def test_damage_gives_samples_or_one_clear_line(self):
        files = {
            "wav": riff(auxi(5), chunk(b"LIST", bytes(4))),
            "kiwi": riff(chunk(b"kiwi", bytes(10)), 3 * chunk(b"data", bytes(8))),
            "rf64": wav(ROWS, "PCM_24", "RF64"),
            "npy": npy(ROWS),
            "mat": mat(fs=1.0, y=ROWS.T),
            "deflated mat": mat(True, fs=1.0, y=ROWS),
            "hdf5": mat73(y=ROWS),
            "file meta": self.file_meta(),
            "sdriq": sdriq(24, "<i4"),
            "zip": zipped(sigmf_files()),
        }
        self.save("d", self.file_meta(detached=True))
        files["detached"] = (self.folder / "m.hdr").read_bytes()
        rng = random.Random(1)
        warnings.simplefilter("error")
        self.addCleanup(warnings.resetwarnings)
        for kind, whole in files.items():
            refused, name = 0, "d.hdr" if kind == "detached" else "x"
            for trial in range(DAMAGE_TRIALS):
                data = bytearray(whole)
                at = rng.randrange(rng.choice([min(300, len(data)), len(data)]))
                data[at:at + rng.choice([1, 4, 4, 8, len(data)])] = rng.choice(
                    [rng.randbytes(1), rng.randbytes(4), bytes(4), b"\xff" * 4]
                )
                self.save(name, data)
                with self.subTest(kind, trial=trial):
                    try:
                        self.assertLess(self.read(name).size, 10_000)
                        self.recording.misfit()
                    except ValueError as error:
                        refused += 1
                        self.assertIn(str(self.folder), str(error))
                        self.assertTrue(str(error).isprintable())
            self.assertGreater(refused, 0, kind)

    def test_each_limit_takes_its_last_value_and_names_the_next(self):
        junk = chunk(b"JUNK", b"")
        self.assert_holds(riff(998 * junk))  # with fmt and data, 1,000
        self.assert_refuses(riff(999 * junk), "over 1,000 chunks")

        long_header = riff(chunk(b"JUNK", bytes(1 << 20)))
        self.assert_holds(long_header)
        self.assert_fails("too long for a pipe", self.piped(long_header))

        others = {f"v{n}": 1.0 for n in range(9999)}
        self.assert_holds(mat(y=ROW, **others))
        self.assert_refuses(mat(y=ROW, z=1.0, **others), "over 10,000 variables")
        with mock.patch("gnuradio.gpsk.recordings._mat73.MAX_VARIABLES", 2):
            self.assert_holds(mat73(y=ROW, a=1.0))
            self.assert_refuses(mat73(y=ROW, a=1.0, b=1.0), "variables")

        with mock.patch("gnuradio.gpsk.recordings._file_meta._MAX_SEGMENTS", 4):
            self.assert_holds(self.file_meta(segment=15))
            self.assert_refuses(self.file_meta(segment=11), "4 segments or more")

    def test_memory_does_not_grow_with_the_file(self):
        rows = np.zeros((2, 1 << 20), complex)  # 16 MiB as cf32
        for kind, make in {
            "wav": lambda: wav(rows, "PCM_24"),
            "npy": lambda: npy(rows),
            "mat": lambda: mat(y=rows),
            "deflated mat": lambda: mat(True, y=rows.T),
            "hdf5": lambda: mat73(None, y=rows),
            "file meta": lambda: self.file_meta(rows=rows, segment=100_000),
            "sdriq": lambda: sdriq(24, "<i4", rows.reshape(1, -1)),
            "zip": lambda: zipped(sigmf_files(rows=rows)),
        }.items():
            self.save("x", make())
            tracemalloc.start()
            self.addCleanup(tracemalloc.stop)
            with open_recording(str(self.folder / "x")) as recording:
                size = sum(samples.size for samples, _ in recording.chunks())
            self.assertEqual(size, rows.size)
            self.assertLess(tracemalloc.get_traced_memory()[1], 6 << 20, kind)
            tracemalloc.stop()


if __name__ == "__main__":
    unittest.main()
