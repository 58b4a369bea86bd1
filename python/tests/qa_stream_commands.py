# SPDX-License-Identifier: GPL-3.0-or-later
"""gpsk tx --stream and gpsk rx --stream, through pipes and UDP on loopback."""

import json
import os
import random
import select
import signal
import socket
import subprocess
import unittest
from contextlib import ExitStack
from pathlib import Path

from command import CommandTest
from gnuradio.gpsk.transfer import _datagrams

from radios import wait_until
from support import HANG_SECONDS

MODEM = "--code gray:8 --fec cc3/4 --tx 1 --sps 2".split()
DATA = random.Random(1).randbytes(30_000)
PIPE = subprocess.PIPE


def read_some(pipe):
    assert select.select([pipe], [], [], HANG_SECONDS)[0], "nothing came"
    data = os.read(pipe.fileno(), 1 << 20)
    assert data, "the pipe ended"
    return data


def udp_sockets(process):
    """The local address of each, as /proc shows it."""
    links = set()
    for each in Path(f"/proc/{process.pid}/fd").iterdir():
        links.add(os.path.realpath(each).rpartition(":")[2].strip("[]"))
    rows = [line.split() for line in Path("/proc/net/udp").read_text().splitlines()[1:]]
    return [row[1] for row in rows if row[9] in links]


class Streams(CommandTest):
    def setUp(self):
        super().setUp()
        self.stack = ExitStack()
        self.addCleanup(self.stack.close)

    def start(self, *args, stdin=PIPE):
        pipes = dict(stdin=stdin, stdout=PIPE, stderr=PIPE, bufsize=0)
        process = subprocess.Popen(["gpsk", *args], cwd=self.folder, **pipes)
        self.stack.enter_context(process)
        self.stack.callback(process.kill)
        return process

    def udp(self):
        made = self.stack.enter_context(socket.socket(type=socket.SOCK_DGRAM))
        made.bind(("127.0.0.1", 0))
        made.settimeout(HANG_SECONDS)
        return made

    def listening_sender(self, *options):
        with self.udp() as free:
            address = free.getsockname()
        url = "udp://%s:%d" % address
        tx = self.start("tx", url, "--stream", *MODEM, "--out", "-", "--json", *options)
        bound = wait_until(lambda: udp_sockets(tx))
        self.assertEqual(bound, [f"0100007F:{address[1]:04X}"])
        return tx, address

    def test_all_that_is_written_to_an_open_pipe_comes_out_behind_a_channel(self):
        tx = self.start("tx", "-", "--stream", *MODEM, "--out", "-")
        options = "- - --rx 2 --snr 30 --delay 20000 --ppm 40".split()
        channel = self.start("channel", *options, stdin=tx.stdout)
        rx = self.start("rx", "-", "--stream", "--out", "-", stdin=channel.stdout)
        for piece in b"x", DATA, b"the end":
            tx.stdin.write(piece)
            heard = b""
            while len(heard) < len(piece):
                heard += read_some(rx.stdout)
            self.assertEqual(heard, piece)
        tx.stdin.close()
        self.assertEqual([each.wait(HANG_SECONDS) for each in (tx, channel, rx)], [0] * 3)
        self.assertEqual(rx.stdout.read(), b"")
        self.assertIn(b"30,008", rx.stderr.read())

    def test_udp_keeps_its_boundaries_and_ctrl_c_is_an_ordinary_end(self):
        near, far = self.udp(), self.udp()
        tx, address = self.listening_sender()
        url = "udp://%s:%d" % far.getsockname()
        rx = self.start("rx", "-", "--stream", "--out", url, "--json", stdin=tx.stdout)
        given = [b"first", b"", DATA[:1316], DATA, *(bytes([n]) * 20 for n in range(50))]
        for datagram in given:
            near.sendto(datagram, address)
        self.assertEqual([far.recv(65535) for _ in given], given)
        tx.send_signal(signal.SIGINT)
        self.assertEqual((tx.wait(HANG_SECONDS), rx.wait(HANG_SECONDS)), (0, 0))
        said = tx.stderr.read()
        sent, got = json.loads(said[said.index(b"{"):]), json.load(rx.stdout)
        for key in "datagrams", "bytes":
            self.assertEqual(sent[key], got[key])
        self.assertEqual((got["datagrams"], got["packets_ok"]), (54, sent["packets"]))

    def test_udp_that_comes_too_fast_gives_way_and_is_reported(self):
        near = self.udp()
        tx, address = self.listening_sender("--rate", "100k")  # and nobody reads it

        def is_overloaded():
            near.sendto(DATA[:1316], address)
            return select.select([tx.stderr], [], [], 0)[0]

        wait_until(is_overloaded)
        wait_until(lambda: b"the oldest are dropped" in read_some(tx.stderr))
        tx.terminate()
        _, said = tx.communicate(timeout=HANG_SECONDS)
        self.assertEqual(tx.returncode, 1)
        self.assertIn(b"came too fast", said)

    def test_what_is_past_repair_is_left_out_and_replaces_no_file(self):
        (self.folder / "file").write_bytes(DATA)
        (self.folder / "copy").write_bytes(b"old")
        size = ["--packet-size", "1000", "--block", "4", "--repair", "25"]
        sent = self.gpsk_json("tx", "file", "--stream", *MODEM, *size, "--out", "sent")
        self.assertEqual((sent["datagrams"], sent["packets"]), (30, 38))
        with open(self.folder / "sent.sigmf-data", "r+b") as samples:
            for packet in 1, 5, 6:  # the first block can spare one, the second not two
                samples.seek(8 * int((packet + 0.4) * sent["samples"] / 38))
                samples.write(bytes(8 * 1200))
        got = self.gpsk_json("rx", "sent", "--stream", "--out", "copy", status=1)
        counts = [got[key] for key in ("repaired_packets", "lost_datagrams", "datagrams")]
        self.assertEqual(counts, [1, 2, 28])
        self.assertEqual((self.folder / "copy").read_bytes(), b"old")
        self.assertEqual(Path(got["out"]).read_bytes(), DATA[:4000] + DATA[6000:])
        self.assert_refused("rx sent --out x".split(), "give --stream", status=1)

    def test_a_pipe_that_stays_open_gets_a_note_and_is_still_sent_as_a_file(self):
        tx = self.start("tx", "-", *MODEM, "--out", "sent")
        tx.stdin.write(b"data")
        self.assertIn(b"give --stream", read_some(tx.stderr))
        tx.stdin.close()
        self.assertEqual(tx.wait(HANG_SECONDS), 0)
        stream = "rx sent --stream --out x".split()
        self.assert_refused(stream, "leave out --stream", status=1)

    def test_wrong_options_are_explained(self):
        taken = "udp://%s:%d" % self.udp().getsockname()
        tx = "tx --code o:4 --out sent"
        for command, phrase in [
            (f"{tx} {taken}", "needs --stream"),
            (f"{tx} {taken} --stream", "in use"),
            (f"{tx} udp://:5000 --stream", "udp://HOST:PORT"),
            (f"{tx} - --stream --block 200", "over 256 packets"),
            (f"rx sent --out {taken}", "needs --stream"),
        ]:
            with self.subTest(command):
                self.assert_refused(command.split(), phrase)

    def test_a_reader_that_stalls_loses_whole_datagrams_and_the_oldest_first(self):
        reader, writer = (self.stack.enter_context(open(*end, buffering=0))
                          for end in zip(os.pipe(), ("rb", "wb")))
        sink = _datagrams.Sink(writer.fileno(), "pipe")
        for n in range(250):
            sink.put(bytes([n]) * 50_000)
            sink.write()
            sink.drop_excess()
        heard = b""
        while len(heard) < (250 - sink.dropped) * 50_000:
            heard += read_some(reader)
            sink.write()
        self.assertLess(len(heard), 5 << 20)
        kept = heard[::50_000]
        self.assertEqual(heard, b"".join(bytes([n]) * 50_000 for n in kept))
        self.assertEqual(list(kept[-80:]), list(range(170, 250)))


if __name__ == "__main__":
    unittest.main()
