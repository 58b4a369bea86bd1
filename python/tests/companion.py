# SPDX-License-Identifier: GPL-3.0-or-later
"""Builds, checks, compiles and runs Companion flowgraphs for the tests.

Import this before gnuradio. It moves HOME to a temporary directory, because GNU Radio
and Qt keep caches and settings there, and it makes Qt draw off screen.
"""

import atexit
import functools
import gc
import importlib.util
import inspect
import os
import shutil
import subprocess
import sys
import tempfile
import time
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
FLOWGRAPHS = ROOT / "apps" / "flowgraphs"
BLANK = Path(__file__).with_name("data") / "canvas.grc"
HANG_SECONDS = 120  # only ends a hung test; nothing is judged by its speed

_home = tempfile.mkdtemp(prefix="gpsk-companion-")
atexit.register(shutil.rmtree, _home, ignore_errors=True)
for _name in "CACHE", "CONFIG", "DATA", "STATE":
    os.environ.pop(f"XDG_{_name}_HOME", None)
os.environ.pop("GRC_HIER_PATH", None)
os.environ.update(HOME=_home, XDG_RUNTIME_DIR=_home, QT_QPA_PLATFORM="offscreen")
os.environ.setdefault("GRC_BLOCKS_PATH", str(ROOT / "grc"))


def scratch():
    """A new directory, which is removed when the tests end."""
    return Path(tempfile.mkdtemp(dir=_home))


def run(program, *arguments, cwd=None):
    """Run a Python program in a scratch directory and capture its output."""
    return subprocess.run(
        [sys.executable, program, *map(str, arguments)],
        cwd=cwd or scratch(),
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        timeout=HANG_SECONDS,
    )


@functools.cache
def grcc(*paths):
    """Compile .grc files whose IDs are their names, and return the programs' paths."""
    directory = scratch()
    result = run(shutil.which("grcc"), "-o", directory, *paths)
    programs = [directory / f"{path.stem}.py" for path in paths]
    if result.returncode != 0 or not all(map(Path.exists, programs)):
        raise AssertionError(f"grcc failed:\n{result.stdout}{result.stderr}")
    return programs


def top_block_class(program):
    """Import a generated program and return its top block's class."""
    spec = importlib.util.spec_from_file_location(program.stem, program)
    module = importlib.util.module_from_spec(spec)
    sys.path.insert(0, str(program.parent))  # for its embedded Python modules
    try:
        spec.loader.exec_module(module)
    finally:
        sys.path.remove(str(program.parent))
    return getattr(module, program.stem)


@functools.cache
def platform():
    """Companion's block library."""
    from gnuradio import gr
    from gnuradio.grc.core.platform import Platform

    parts = gr.major_version(), gr.api_version(), gr.minor_version()
    settings = dict(version=gr.version(), version_parts=parts, prefs=gr.prefs())
    if "install_prefix" in inspect.signature(Platform.Config).parameters:
        settings["install_prefix"] = gr.prefix()
    library = Platform(**settings)
    library.build_library()
    return library


def definitions():
    """The module's blocks in that library, by ID."""
    return {key: block for key, block in platform().blocks.items() if "gpsk" in key}


class Canvas:
    """A flowgraph as Companion holds it, checked again after each edit."""

    def __init__(self, path=BLANK):
        self.graph = platform().make_flow_graph()
        self.graph.import_data(platform().parse_flow_graph(str(path)))
        self._check()

    def _check(self):
        self.graph.rewrite()
        self.graph.validate()

    def add(self, key, name=None, **parameters):
        block = self.graph.new_block(key)
        self.edit(block, id=name or f"block{len(self.graph.blocks)}", **parameters)
        return block

    def edit(self, block, **parameters):
        for key, value in parameters.items():
            block.params[key].set_value(str(value))
        block.rewrite()  # as its dialog does
        self._check()

    def connect(self, source_port, sink_port):
        self.graph.connect(source_port, sink_port)
        self._check()

    def chain(self, *blocks):
        """Wire each block's outputs to the next one's inputs."""
        for source, sink in zip(blocks, blocks[1:]):
            for ports in zip(source.active_sources, sink.active_sinks):
                self.connect(*ports)

    def terminate(self, block):
        """Give each free port that needs one an empty source or a null sink."""
        for port in block.active_sinks:
            if port.domain == "message" and not port.optional:
                sender = self.add("pdu_tagged_stream_to_pdu")
                self.terminate(sender)
                self.connect(sender.sources[0], port)
        for port in block.active_sinks + block.active_sources:
            if port.domain != "stream" or list(port.connections()):
                continue
            item = {"type": port.dtype, "vlen": port.vlen}
            if port.is_source:
                self.connect(port, self.add("blocks_null_sink", **item).sinks[0])
            else:
                source = self.add("blocks_null_source", **item)
                head = self.add("blocks_head", num_items=0, **item)
                self.connect(source.sources[0], head.sinks[0])
                self.connect(head.sources[0], port)

    def generate(self):
        """Write the program and return its path. This is much quicker than grcc."""
        if not self.graph.is_valid():
            raise AssertionError("\n".join(self.graph.get_error_messages()))
        generator = platform().Generator(self.graph, str(scratch()))
        generator.write()
        return Path(generator.file_path)

    def build(self, **parameters):
        """Generate the program and construct its top block."""
        return top_block_class(self.generate())(**parameters)


def errors(block):
    """The errors that Companion shows for a block, apart from those of its ports."""
    return "\n".join(
        message for element, message in block.iter_error_messages() if not element.is_port
    )


class Windows(unittest.TestCase):
    """Opens the shipped Qt flowgraphs."""

    @classmethod
    def tearDownClass(cls):
        gc.collect()  # frees the closed windows while the application exists

    def setUp(self):
        from PyQt5 import Qt

        self.qt = Qt
        # On the class, as GNU Radio's Qt sinks crash if they outlive the application.
        Windows.application = Qt.QApplication.instance() or Qt.QApplication([])

    def open(self, flowgraph, **parameters):
        top = Canvas(FLOWGRAPHS / flowgraph).build(**parameters)
        top.show()
        self.addCleanup(top.close)  # which also stops the flowgraph
        return top

    def run_snippets(self, top):
        type(top).__init__.__globals__["snippets_main_after_init"](top)

    def wait_until(self, condition):
        deadline = time.monotonic() + HANG_SECONDS
        while not condition():
            self.assertLess(time.monotonic(), deadline, "the flowgraph has hung")
            self.application.processEvents()
            time.sleep(0.01)

    def slide(self, top, name, value):
        slider = getattr(top, f"_{name}_win")
        slider.findChild(self.qt.QDoubleSpinBox).setValue(value)
