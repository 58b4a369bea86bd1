# SPDX-License-Identifier: GPL-3.0-or-later
"""Shared by the flowgraph tests: running blocks on arrays, tags and reference figures."""

import contextlib
import csv
import os
import resource
import tempfile
import threading
from pathlib import Path

import numpy as np
import pmt
from gnuradio import blocks, gr

FRAME = "gpsk_frame"
HANG_SECONDS = 120  # turns a stalled flowgraph into a failure; it does not judge speed
SUFFIXES = {np.uint8: "b", np.int32: "i", np.float32: "f", np.complex64: "c"}


def reference_error_rates():
    """Block error rates from an independent exhaustive-search decoder."""
    with open(Path(__file__).parent / "data" / "error_rates.csv", newline="") as file:
        return list(csv.DictReader(file))


def random_indices(code, count, seed=1):
    return np.random.default_rng(seed).integers(code.size(), size=count, dtype=np.int32)


def random_bytes(count, seed=1):
    return np.random.default_rng(seed).integers(256, size=count, dtype=np.uint8)


def source(data, tags=(), repeat=False):
    """A source of an array's items, or of its rows. Tags are (offset, key) pairs."""
    make = getattr(blocks, "vector_source_" + SUFFIXES[data.dtype.type])
    made = [
        gr.tag_utils.python_to_tag((int(offset), pmt.intern(key), pmt.PMT_T))
        for offset, key in tags
    ]
    return make(data.ravel().tolist(), repeat, int(np.prod(data.shape[1:])), made)


def connect_ports(graph, first, second, count):
    for port in range(count):
        graph.connect((first, port), (second, port))


def finish(graph, max_items=10**8):
    """Runs a flowgraph to its end, with at most max_items in each call of a block."""
    graph.start(max_items)
    waiter = threading.Thread(target=graph.wait, daemon=True)
    waiter.start()
    waiter.join(HANG_SECONDS)
    if waiter.is_alive():
        graph.stop()
        raise AssertionError("the flowgraph stalled")


@contextlib.contextmanager
def logged_lines():
    """Collects what the C++ logger writes to either standard stream."""
    lines = []
    with tempfile.TemporaryFile("w+") as file:
        saved = {descriptor: os.dup(descriptor) for descriptor in [1, 2]}
        try:
            for descriptor in saved:
                os.dup2(file.fileno(), descriptor)
            yield lines
        finally:
            for descriptor, copy in saved.items():
                os.dup2(copy, descriptor)
                os.close(copy)
        file.seek(0)
        lines += file.read().splitlines()


def resident_bytes():
    return int(Path("/proc/self/statm").read_text().split()[1]) * resource.getpagesize()


class Capture:
    """Keeps the items and tags of a block's first `count` outputs."""

    def __init__(self, graph, block, dtype, count=1):
        self.dtype = dtype
        self.sinks = []
        make = getattr(blocks, "vector_sink_" + SUFFIXES[dtype])
        for port in range(count):
            size = block.output_signature().sizeof_stream_item(port)
            self.sinks.append(make(size // np.dtype(dtype).itemsize))
            graph.connect((block, port), self.sinks[-1])

    def data(self, port=0):
        return np.array(self.sinks[port].data(), self.dtype)

    def streams(self):
        """One row for each port."""
        return np.array([self.data(port) for port in range(len(self.sinks))])

    def tags(self, port=0):
        return sorted((tag.offset, str(tag.key)) for tag in self.sinks[port].tags())


def run_block(block, inputs, dtype, outputs=1, tags=None, max_items=10**8):
    """Runs one block on an array for each input. `tags` maps a port to its tags."""
    graph = gr.top_block()
    for port, data in enumerate(inputs):
        graph.connect(source(data, (tags or {}).get(port, ())), (block, port))
    capture = Capture(graph, block, dtype, outputs)
    finish(graph, max_items)
    return capture
