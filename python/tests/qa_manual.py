# SPDX-License-Identifier: GPL-3.0-or-later
"""The manual's links resolve, and its commands and Python examples work as printed.

A page's examples run in order, in a folder of their own. A block is left out if the line
before it is an HTML comment `<!-- not run: REASON -->`, or if any of its lines is not
recognised here. No line that names a real radio is recognised, marked or not.
"""

import os
import re
import shlex
import shutil
import subprocess
import sys
import unittest
from pathlib import Path
from typing import NamedTuple

import numpy as np
from command import CommandTest
from gnuradio import gpsk
from gnuradio.gpsk.cli import SUBCOMMANDS, make_parser
from PIL import Image

ROOT = Path(__file__).resolve().parents[2]
PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted(ROOT.glob("docs/**/*.md"))]
# Most of their commands build, install or measure, so they need no marks.
TOOL_PAGES = {"building.md", "performance.md", "testing.md"}
COMMANDS = [module.__name__.rpartition(".")[2] for module in SUBCOMMANDS]

FENCE = re.compile(
    r"(^ *<!-- not run: [^\n]+ -->\n)?^( *)```(\w*)\n(.*?)^\2```$", re.M | re.S
)
RADIO = re.compile(r"uhd|usrp|soapy|--radio(?![ =]sim\b)", re.I)
ARGUMENTS = r"( +[\w.,:@+=/-]+)*"  # nothing that a shell would expand
PROGRAM = re.compile(
    rf"(gpsk ({'|'.join(COMMANDS)})|tar c|{re.escape(sys.executable)} loopback/\S+\.py"
    rf"|grcc -o loopback){ARGUMENTS}"
)
SLOW = re.compile(r"gpsk (bench|paper)\b(?!.*--quick)")
OTHER_JOB = re.compile(r"\./run (grc|test|lint|api|install|uninstall|deb)\b")


class Block(NamedTuple):
    language: str
    text: str
    marked: bool


def blocks(page):
    return [
        Block(language, re.sub(f"(?m)^{indent}", "", text), bool(mark))
        for mark, indent, language, text in FENCE.findall(page.read_text("utf-8"))
    ]


def prose(page):
    return FENCE.sub("", page.read_text("utf-8"))


def anchors(page):
    """The names that GitHub gives the page's headings."""
    headings = re.findall(r"(?m)^#+ (.*)", prose(page))
    return {re.sub(r"[^\w -]", "", text.lower()).replace(" ", "-") for text in headings}


def links(page):
    """Each link within the project, as its file and its anchor."""
    for target in re.findall(r"\]\((?!https?:)([^)]*)\)", prose(page)):
        path, _, anchor = target.partition("#")
        yield (page.parent / path).resolve() if path else page, anchor


def command_lines(block):
    """The block's commands, with gpsk for ./run, and without ./run's own jobs."""
    lines = re.sub(r"\\\n *", "", block.text).splitlines()
    if block.language == "console":
        lines = [line[2:] for line in lines if line.startswith("$ ")]
    lines = [re.sub(r"(^| )#.*", "", line).strip() for line in lines]
    return [
        line.replace("./run ", "gpsk ").replace("/usr/bin/python3", sys.executable)
        for line in lines
        if line and not OTHER_JOB.match(line)
    ]


def is_run(block):
    if block.marked or RADIO.search(block.text):
        return False
    if block.language == "python":
        return "import " in block.text
    return block.language in ("sh", "console") and all(
        PROGRAM.fullmatch(stage) and not SLOW.match(stage)
        for line in command_lines(block)
        for stage in line.split(" | ")
    )


def without_figures(text):
    return re.sub(r"-?\d[\d.,]*(e-\d+|[kM])?", "0", text).split()


class Text(unittest.TestCase):
    def test_every_link_and_anchor_resolves(self):
        for page in PAGES:
            for path, anchor in links(page):
                with self.subTest(page=page.name, link=f"{path.name}#{anchor}"):
                    self.assertTrue(path.exists())
                    if anchor:
                        self.assertIn(anchor, anchors(path))

    def test_the_readme_lists_every_page_and_every_picture_is_shown(self):
        self.assertEqual(set(PAGES[1:]) - {path for path, _ in links(PAGES[0])}, set())
        shown = {path for page in PAGES for path, _ in links(page)}
        self.assertEqual(set((ROOT / "docs" / "images").iterdir()) - shown, set())

    def test_the_source_files_that_it_names_exist(self):
        for page in PAGES:
            pattern = r"`((?:apps|cmake|grc|include|lib|python|tools)/[\w./-]*)[` ]"
            for path in re.findall(pattern, prose(page)):
                with self.subTest(page=page.name, path=path):
                    self.assertTrue((ROOT / path).exists())

    def test_every_subcommand_and_block_has_its_place(self):
        command_page = (ROOT / "docs" / "command.md").read_text("utf-8")
        for name in COMMANDS:
            self.assertRegex(command_page, rf"(?m)^## .*gpsk {name}\b")
        blocks_page = (ROOT / "docs" / "blocks.md").read_text("utf-8")
        for path in (ROOT / "grc").glob("gpsk_*.block.yml"):
            name = path.name.removeprefix("gpsk_").removesuffix(".block.yml")
            self.assertIn(f"`{name}(", blocks_page)

    def test_each_block_s_help_names_every_parameter(self):
        classes = [kind for kind in vars(gpsk).values() if isinstance(kind, type)]
        block_classes = [kind for kind in classes if hasattr(kind, "to_basic_block")]
        self.assertGreater(len(block_classes), 12)
        for block in block_classes:
            parameters = set(re.findall(r"[(,] ?(\w+): ", block.__init__.__doc__))
            unnamed = parameters - set(re.findall(r"\w+", block.__doc__))
            with self.subTest(block=block.__name__):
                self.assertIn("self", parameters)
                self.assertEqual(unnamed - {"self", "constellation"}, set())

    def test_an_example_that_is_not_run_says_why(self):
        for page in PAGES:
            for block in blocks(page):
                if page.name not in TOOL_PAGES and block.language in ("sh", "python"):
                    self.assertTrue(block.marked or is_run(block), block.text)

    def test_commands_that_are_not_run_still_parse(self):
        lines = [
            line
            for page in PAGES
            for block in blocks(page)
            if block.marked and block.language == "sh"
            for line in command_lines(block)
            if "gpsk " in line and "$" not in line and "|" not in line
        ]
        self.assertGreater(len(lines), 5)
        for line in lines:
            with self.subTest(line=line):
                make_parser().parse_args(shlex.split(line.partition("gpsk ")[2]))

    def test_a_radio_or_an_unknown_program_is_never_run(self):
        self.assertTrue(is_run(Block("sh", "./run link --radio sim --code o:4", False)))
        for text in (
            "gpsk link --code o:4 --radio uhd:type=b200",
            "gpsk rx --radio=soapy:driver=rtlsdr",
            "gpsk link --radio $RADIO",
            "gpsk info o:4; make install",
            "gpsk info o:4\nsudo apt install gr-gpsk",
        ):
            self.assertFalse(is_run(Block("sh", text, False)), text)


class Examples(CommandTest):
    def furnish(self, folder):
        """The files that the examples take a reader to have."""
        (folder / "docs").mkdir(parents=True)
        shutil.copy(ROOT / "README.md", folder)
        shutil.copy(ROOT / "README.md", folder / "docs")
        shutil.copytree(ROOT / "apps" / "flowgraphs", folder / "apps" / "flowgraphs")
        shutil.copy(
            ROOT / "python/tests/data/sim_format_1.json", folder / "gpsk-sim-1.json"
        )
        noise = np.random.default_rng(1).integers(256, size=(32, 32, 3), dtype=np.uint8)
        Image.fromarray(noise).save(folder / "photo.jpg")
        noise.tofile(folder / "capture.cu8")
        (layers,) = [b for b in blocks(ROOT / "docs/codes.md") if b.language == "json"]
        (folder / "mine.json").write_text(layers.text)

    def output(self, folder, *command):
        result = subprocess.run(
            command,
            cwd=folder,
            env=os.environ | {"HOME": str(self.folder), "DISPLAY": ""},
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            timeout=300,
        )
        self.assertEqual(result.returncode, 0, f"{command[-1]}\n{result.stderr}")
        return result.stdout

    def check(self, folder, block):
        if block.language == "python":
            printed = self.output(folder, sys.executable, "-c", block.text)
            for promised in re.findall(r"# prints (.*)", block.text):
                self.assertIn(promised, printed.splitlines())
            return
        printed = "".join(
            self.output(folder, "bash", "-o", "pipefail", "-c", line)
            for line in command_lines(block)
        )
        if block.language == "console":
            shown = re.sub(r"(?m)^\$ .*\n", "", block.text)
            if block.text.startswith("$ gpsk info"):
                self.assertEqual(printed, shown)
            else:  # speeds and last digits depend on the CPU
                self.assertEqual(without_figures(printed), without_figures(shown))

    def test_they_work_as_printed(self):
        examples = {page: list(filter(is_run, blocks(page))) for page in PAGES}
        self.assertGreater(sum(map(len, examples.values())), 20)
        for page in PAGES:
            self.furnish(self.folder / page.stem)
            for block in examples[page]:
                with self.subTest(page=page.name, block=block.text.partition("\n")[0]):
                    self.check(self.folder / page.stem, block)


if __name__ == "__main__":
    unittest.main()
