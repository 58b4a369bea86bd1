# SPDX-License-Identifier: GPL-3.0-or-later
"""The stream example, and the Companion fields that keep a stream in step."""

import unittest

import companion


class StreamLink(companion.Windows):
    def bler_of_the_next(self, top, codewords):
        top.errors.reset()
        self.wait_until(lambda: top.errors.blocks() > codewords)
        return top.errors.bler()

    def test_it_locks_and_locks_again_after_noise(self):
        top = self.open("stream_link.grc")
        self.run_snippets(top)
        top.start()
        # The simulator gives 0.0025 at this SNR. A stream out of step gives nearly 1.
        self.wait_until(lambda: self.bler_of_the_next(top, 10000) < 0.01)
        self.assertGreater(top.decoder.realignments(), 0)
        self.assertGreater(top.plot_a.nitems_read(0), 0)

        self.slide(top, "snr_db", 0)
        self.wait_until(lambda: self.bler_of_the_next(top, 5000) > 0.5)
        self.slide(top, "snr_db", 25)
        self.slide(top, "clock_ppm", -200)
        self.assertAlmostEqual(top.clocks.timing_offset(), 0.9998, delta=1e-6)
        self.wait_until(lambda: self.bler_of_the_next(top, 20000) < 0.01)


class Fields(unittest.TestCase):
    def test_each_reaches_its_block(self):
        steps = dict(realign=True, follow_tags=False)
        for key, fields in dict(
            decoder=steps,
            coherent_decoder=steps,
            soft_decoder=dict(steps, scaling="gr-fec"),
            error_rate=dict(max_lag=7),
        ).items():
            with self.subTest(key):
                canvas = companion.Canvas()
                canvas.add("variable_gpsk_constellation", "code")
                canvas.terminate(canvas.add(f"gpsk_{key}", **fields))
                program = canvas.generate()
                for name, value in fields.items():
                    self.assertIn(f"{name}={value!r}", program.read_text())
                companion.top_block_class(program)().run()


if __name__ == "__main__":
    unittest.main()
