# SPDX-License-Identifier: GPL-3.0-or-later
"""USRPs, through gr-uhd's own blocks. Every burst is timed."""

import time
from contextlib import ExitStack

from gnuradio import blocks, gr, uhd

from .. import gpsk_python as gpsk
from ..clock import end_reports, follow_clock
from .base import Radio, RadioSettings, Watchdog, connect_ports
from .usrp_setup import Side, flush_source, open_usrp, uhd_errors

START_DELAY = 0.05  # s, for one stream command to reach every channel
REPORT_DELAY = 0.25  # s; gr-uhd looks for the device's reports every 0.2 s
CLOCK_CHECK_SECONDS = 0.25
POLL_SECONDS = 0.005


def open_device(
    args: str, settings: RadioSettings, tx_antennas: int, rx_antennas: int
) -> Radio:
    return Usrp(args, settings, tx_antennas, rx_antennas)


class _Transmitter:
    """The blocks after the modem. They outlive a flowgraph, as the sink's reports do."""

    def __init__(self, side: Side, rate: float, lead: float) -> None:
        self.side, self.rate = side, rate
        self.timer = gpsk.burst_timer(side.antennas, rate, lead)
        self.monitor = gpsk.radio_monitor()
        self.modem: gpsk.packet_tx | None = None
        self.watchdog = Watchdog("transmit")

    def connect(self, graph: gr.top_block, modem: gpsk.packet_tx) -> None:
        sink, antennas = self.side.block, range(self.side.antennas)
        connect_ports(graph, modem, antennas, self.timer)
        connect_ports(graph, self.timer, antennas, sink)
        for port in self.side.spare_ports():
            graph.connect((self.timer, 0), blocks.multiply_const_cc(0), (sink, port))
        for listener in (self.timer, self.monitor):
            graph.msg_connect(sink, "async_msgs", listener, "async_msgs")
        self.modem = modem
        self.watchdog = Watchdog("transmit")

    def unsent(self) -> int:
        """The samples that the modem has written and the device has not yet taken."""
        if self.modem is None:
            return 0
        return int(self.modem.nitems_written(0) - self.side.block.nitems_read(0))

    def busy(self) -> bool:
        """Whether any burst has yet to leave the antennas, by the host's clock."""
        return self.unsent() > 0 or self.timer.backlog() > 0

    def last_sample_time(self) -> float:
        """On the device's clock."""
        return float(self.timer.end_time()) - 1 / self.rate

    def check(self) -> None:
        if self.modem is not None:
            overdue = self.unsent() > 0 and self.timer.backlog() == 0
            self.watchdog.check(self.side.block.nitems_read(0), overdue)


class _Receiver:
    """The source, and what watches it."""

    def __init__(self, side: Side) -> None:
        self.side = side
        self.monitor = gpsk.radio_monitor()
        self.connected = False
        self.watchdog = Watchdog("receive")
        # After a read that times out, the scheduler would leave the source for 250 ms.
        side.block.set_blkd_input_timer_value(1)

    def connect(self, graph: gr.top_block, readers: tuple[gr.basic_block, ...]) -> None:
        source = self.side.block
        if self.connected:
            flush_source(source)
        for reader in readers:
            connect_ports(graph, source, range(self.side.antennas), reader)
        for port in self.side.spare_ports():
            graph.connect((source, port), blocks.null_sink(gr.sizeof_gr_complex))
        graph.connect((source, 0), self.monitor)
        self.connected = True
        self.watchdog = Watchdog("receive")

    def start(self) -> None:
        """Start every channel on the same sample, and wait for that sample."""
        source, before = self.side.block, self.monitor.samples()
        command = uhd.stream_cmd_t(uhd.stream_mode_t.STREAM_MODE_START_CONTINUOUS)
        command.stream_now = len(self.side.channels) == 1
        command.time_spec = source.get_time_now() + uhd.time_spec_t(START_DELAY)
        source.issue_stream_cmd(command)
        while self.monitor.samples() == before:
            self.check()
            time.sleep(POLL_SECONDS)

    def check(self) -> None:
        self.watchdog.check(self.monitor.samples(), self.connected)


class Usrp(Radio):
    """One USRP, or several that UHD joins into one."""

    def __init__(
        self, args: str, settings: RadioSettings, tx_antennas: int, rx_antennas: int
    ) -> None:
        super().__init__(settings, tx_antennas, rx_antennas)
        setup = open_usrp(args, settings, tx_antennas, rx_antennas)
        self.rate, self.notes = setup.rate, setup.notes
        self._tx = _Transmitter(setup.tx, self.rate, settings.lead) if setup.tx else None
        self._rx = _Receiver(setup.rx) if setup.rx else None
        self._final_counts: dict[str, int] = {}
        self._clock_watchdog = Watchdog("transmit")
        self._clock_read_at = 0.0
        self._cleanup = ExitStack()
        if self._tx:
            self._cleanup.callback(follow_clock(self._tx.timer, self._device_time))

    def connect_tx(self, graph: gr.top_block, modem: gpsk.packet_tx) -> None:
        self._transmitter().connect(graph, modem)
        self._let_work_ahead(modem)

    def connect_rx(self, graph: gr.top_block, *blocks: gr.basic_block) -> None:
        if self._rx is None:
            raise ValueError("the radio is not open for receiving")
        with uhd_errors():
            self._rx.connect(graph, blocks)

    def rx_source(self) -> gr.basic_block | None:
        return self._rx.side.block if self._rx else None

    def set_tx_gain(self, gain_db: float) -> None:
        with uhd_errors():
            self._transmitter().side.set_gain(gain_db)

    def started(self) -> None:
        if self._rx and self._rx.connected:
            with uhd_errors():
                self._rx.start()

    def check(self) -> None:
        if self._rx:
            self._rx.check()
        if self._tx:
            self._tx.check()
            is_due = time.monotonic() - self._clock_read_at > CLOCK_CHECK_SECONDS
            if is_due and self._tx.busy():
                self._read_clock()

    def drain(self) -> None:
        if self._tx is None:
            return
        # The host only estimates the device's clock, which has the last word.
        while self._tx.busy() or self._read_clock() < self._tx.last_sample_time():
            self.check()
            time.sleep(POLL_SECONDS)
        time.sleep(REPORT_DELAY)

    def counts(self) -> dict[str, int]:
        counts = dict(self._final_counts)
        if self._rx:
            counts["overflows"] = self._rx.monitor.overflows()
        if self._tx:
            counts["underflows"] = self._tx.monitor.underflows()
            counts["late_bursts"] = self._tx.monitor.late_bursts()
        return counts

    def close(self) -> None:
        self._cleanup.close()
        self._final_counts = self.counts()
        if self._tx:
            end_reports(self._tx.side.block)
        self._tx = self._rx = None

    def _transmitter(self) -> _Transmitter:
        if self._tx is None:
            raise ValueError("the radio is not open for transmitting")
        return self._tx

    def _device_time(self) -> float:
        return float(self._transmitter().side.block.get_time_now().get_real_secs())

    def _read_clock(self) -> float:
        """And watch it: bursts would wait for ever for a clock that has stopped."""
        self._clock_read_at = time.monotonic()
        with uhd_errors():
            seconds = self._device_time()
        self._clock_watchdog.check(round(seconds * self.rate))
        return seconds
