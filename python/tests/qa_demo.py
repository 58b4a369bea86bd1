# SPDX-License-Identifier: GPL-3.0-or-later
"""gpsk demo, its flowgraph and the files that it reads."""

import math
import unittest
from pathlib import Path

import numpy as np
from command import CommandTest
from gnuradio import gpsk
from gnuradio.gpsk.loopback import Link, send
from gnuradio.gpsk.payload import MOST_BYTES, read_payload
from PIL import Image


class DemoTest(CommandTest):
    def test_gpsk_beats_alamouti_at_no_lower_rate(self):
        report = self.gpsk_json("demo")
        alamouti, code = report["results"]
        self.assertGreaterEqual(code["rate"], alamouti["rate"])
        self.assertEqual(alamouti["trials"], math.ceil(report["bytes"] * 8 / 12))
        self.assertGreater(code["errors"], 0)
        self.assertLess(code["bler"], alamouti["bler"] / 10)
        with Image.open(self.folder / report["picture"]) as picture:
            self.assertEqual(picture.format, "PNG")

    def test_a_pipe_arrives_whole_without_noise(self):
        text = self.gpsk("demo", "/dev/stdin", "--snr", 200, input="x" * 1001).stdout
        self.assertIn("1001 bytes", text)
        self.assertRegex(text, r"o:64 +6\.00 +0 +0 ")
        self.assertRegex(text, r"v3:10 +6\.13 +0 +0 ")
        self.assertIn(gpsk.simd_target(), text)

    def test_an_empty_picture_goes_as_bytes_and_has_no_error_rate(self):
        (self.folder / "empty.png").touch()
        result = self.gpsk("demo", "empty.png", "--json")
        self.assertIn("cannot show empty.png as a picture", result.stderr)
        self.assertEqual(result.stdout.count('"bler": null'), 2)

    def test_the_input_is_never_overwritten(self):
        (self.folder / "gpsk-demo.png").write_bytes(b"precious")
        self.assert_refused(["demo", "gpsk-demo.png"], "--out")
        self.assertEqual((self.folder / "gpsk-demo.png").read_bytes(), b"precious")

    def test_bad_arguments_are_named(self):
        self.assert_refused(["demo", "absent.bin"], "absent.bin", "No such file")
        self.assert_refused(["demo", "."], "directory")
        self.assert_refused(["demo", "--snr", "nan"], "--snr", "nan")
        self.assert_refused(["demo", "--seed", "-1"], "--seed", "-1")


class LoopbackTest(unittest.TestCase):
    def test_every_tail_length_arrives(self):
        for size in range(1, 15):
            data = np.arange(200, 200 + size, dtype=np.uint8)
            result = send(data, gpsk.constellation("v3:10"), Link(snr_db=200))
            np.testing.assert_array_equal(result.data, data)

    def test_the_seed_decides_the_errors(self):
        data, code = np.zeros(5000, np.uint8), gpsk.constellation("o:64")
        first, again, other = (send(data, code, Link(20, s)).data for s in (1, 1, 2))
        np.testing.assert_array_equal(first, again)
        self.assertTrue((first != other).any())


class PayloadTest(CommandTest):
    def pixels_of(self, image, name, **options):
        image.save(self.folder / name, **options)
        payload = read_payload(self.folder / name)
        self.assertIsNotNone(payload.picture_shape)
        return payload.data.reshape(payload.picture_shape)

    def test_pictures_keep_their_colours(self):
        for name, image, colour in (
            ("a.bmp", Image.new("RGB", (4, 3), (1, 2, 3)), (1, 2, 3)),
            ("a.gif", Image.new("RGB", (4, 3), "red"), (255, 0, 0)),
            ("cmyk.tiff", Image.new("CMYK", (4, 3), (255, 0, 0, 0)), (0, 255, 255)),
            ("clear.png", Image.new("RGBA", (4, 3)), (255, 255, 255)),
            ("deep.png", Image.new("I;16", (4, 3), 0x8000), (128, 128, 128)),
        ):
            with self.subTest(name):
                expected = np.full((3, 4, 3), colour)
                np.testing.assert_array_equal(self.pixels_of(image, name), expected)

    def test_a_photo_is_turned_upright_and_made_small(self):
        exif = Image.Exif()
        exif[0x0112] = 6  # Orientation: a quarter turn
        pixels = self.pixels_of(Image.new("RGB", (1280, 960)), "photo.jpg", exif=exif)
        self.assertEqual(pixels.shape, (640, 480, 3))

    def test_a_picture_over_the_byte_limit_is_still_a_picture(self):
        pixels = self.pixels_of(Image.new("RGB", (4000, 3000)), "scan.bmp")
        self.assertGreater((self.folder / "scan.bmp").stat().st_size, MOST_BYTES)
        self.assertEqual(pixels.shape, (480, 640, 3))

    def test_text_goes_byte_for_byte(self):
        for content in ("é\r\n".encode("utf-16"), b"BMW cars\n", b"P1 is a pin\n"):
            (self.folder / "text").write_bytes(content)
            self.assertEqual(read_payload(self.folder / "text").data.tobytes(), content)

    def test_an_endless_file_is_cut(self):
        payload = read_payload(Path("/dev/zero"))
        self.assertEqual((payload.data.size, payload.truncated), (MOST_BYTES, True))


if __name__ == "__main__":
    unittest.main()
