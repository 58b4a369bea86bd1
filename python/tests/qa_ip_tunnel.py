# SPDX-License-Identifier: GPL-3.0-or-later
"""Pings through the IP example, between two network namespaces of this test's own."""

import os
import shutil
import subprocess
import sys
import unittest
from pathlib import Path

import companion
import radios
from radios import wait_until

NEAR, FAR = "10.73.0.1", "10.73.0.2"


def run(command):
    return subprocess.run(command.split(), capture_output=True, text=True, check=True)


def lacking():
    """Why this machine cannot run the test, if it cannot."""
    for program in "ping", "nsenter":
        if not shutil.which(program):
            return f"there is no {program} command"
    try:
        run("ip tuntap add dev trial mode tun")
        run("ip link delete trial")
    except subprocess.CalledProcessError as error:
        return f"cannot make a TUN interface: {error.stderr.strip()}"


class Tunnel(unittest.TestCase):
    def spawn(self, *command):
        pipes = dict(stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)
        process = subprocess.Popen(command, **pipes)
        self.addCleanup(process.__exit__, None, None, None)
        self.addCleanup(process.kill)
        return process

    def start(self, *arguments):
        """Run the example as its note says. Returns it, and how to enter the far end."""
        program = companion.Canvas(companion.FLOWGRAPHS / "ip_tunnel.grc").generate()
        # The far end must outlive the example, as the TUN block aborts without it.
        holder = self.spawn("unshare", "-n", "sh", "-c", "echo && exec cat")
        tunnel = self.spawn(sys.executable, program, *arguments)
        self.assertEqual(holder.stdout.readline(), "\n")
        far = f"nsenter -t {holder.pid} -n"

        def is_running():
            self.assertIsNone(tunnel.poll(), "the example has ended")
            # Its blocks' threads start once both interfaces exist.
            tasks = Path(f"/proc/{tunnel.pid}/task").glob("*/comm")
            return any(task.read_text().startswith("gpsk_packet_rx") for task in tasks)

        wait_until(is_running)
        run(f"ip link set gpsk1 netns {holder.pid} up")
        run(f"{far} ip address add {FAR}/24 dev gpsk1")
        run("ip link set gpsk0 up")
        run(f"ip address add {NEAR}/24 dev gpsk0")
        return tunnel, far

    def test_a_single_ping_returns_from_either_end_whatever_its_size(self):
        _, far = self.start()
        for size in 16, 1472, 4000:  # the last goes in three fragments
            for enter, address in ("", FAR), (far, NEAR):
                result = run(f"{enter} ping -n -c 1 -W 100 -s {size} {address}")
                self.assertIn(f"{size + 8} bytes from {address}", result.stdout)

    def test_in_noise_no_ping_returns_and_the_failures_are_printed(self):
        tunnel, _ = self.start("--snr-db=-2")  # headers pass, and 1 payload in 2,000
        ping = self.spawn("ping", "-n", "-i", "0.2", "-w", "100", "-s", "1000", FAR)
        wait_until(lambda: "(crc_failures . 2)" in tunnel.stdout.readline())
        ping.terminate()
        self.assertNotIn("bytes from", ping.stdout.read())


if __name__ == "__main__":
    radios.isolate()
    os.environ["PATH"] += ":/usr/sbin:/sbin"
    if reason := lacking():
        print(f"skipped: {reason}", file=sys.stderr)
        sys.exit(radios.SKIPPED)
    unittest.main()
