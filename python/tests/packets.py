# SPDX-License-Identifier: GPL-3.0-or-later
"""Shared by the packet tests: payloads to samples, and samples to messages."""

import numpy as np
import pmt
from gnuradio import blocks, gr

from support import Capture, finish, random_bytes, source

COUNTERS = (
    "detections",
    "header_failures",
    "code_mismatches",
    "interruptions",
    "crc_failures",
    "packets_ok",
)


def payloads_of(*lengths):
    return [random_bytes(length, seed).tobytes() for seed, length in enumerate(lengths)]


def pdu(payload, **metadata):
    data = pmt.init_u8vector(len(payload), list(payload))
    return pmt.cons(pmt.to_pmt(metadata), data)


def post(tx, *messages):
    for message in messages:
        tx._post(pmt.intern("pdus"), message)


def capture_of(graph, tx):
    return Capture(graph, tx, np.complex64, tx.output_signature().max_streams())


def transmit(tx, payloads, max_items=10**8):
    """The capture of a packet_tx that sends these payloads and then ends."""
    post(tx, *map(pdu, payloads), pmt.PMT_EOF)
    graph = gr.top_block()
    capture = capture_of(graph, tx)
    finish(graph, max_items)
    return capture


def through_channel(sent, rx_antennas=2, noise=1e-3, seed=1):
    """Unit gains of random phase, and noise of this standard deviation."""
    rng = np.random.default_rng(seed)
    heard = np.exp(2j * np.pi * rng.random((rx_antennas, len(sent)))) @ sent
    heard += noise * rng.normal(size=(*heard.shape, 2)) @ [1, 1j] / np.sqrt(2)
    return heard.astype(np.complex64)


def counts_of(rx):
    """The counters that are not zero."""
    counts = rx.counts()
    return {name: getattr(counts, name) for name in COUNTERS if getattr(counts, name)}


class Inbox:
    """Keeps the messages from some of a packet_rx's ports."""

    def __init__(self, graph, rx, ports=("pdus",)):
        self.stores = {port: blocks.message_debug() for port in ports}
        for port, store in self.stores.items():
            graph.msg_connect(rx, port, store, "store")

    def messages(self, port="pdus"):
        """Pairs of metadata and an array."""
        store = self.stores[port]
        found = map(store.get_message, range(store.num_messages()))
        return [(pmt.to_python(pmt.car(m)), pmt.to_python(pmt.cdr(m))) for m in found]

    def payloads(self):
        return [data.tobytes() for _, data in self.messages()]


def receive(rx, streams, tags=None, ports=("pdus",), max_items=10**8):
    """The inbox of a packet_rx that read these streams. `tags` maps a port to tags."""
    graph = gr.top_block()
    for port, data in enumerate(streams):
        samples = source(data.astype(np.complex64), (tags or {}).get(port, ()))
        graph.connect(samples, (rx, port))
    inbox = Inbox(graph, rx, ports)
    finish(graph, max_items)
    return inbox
