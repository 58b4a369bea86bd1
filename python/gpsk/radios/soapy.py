# SPDX-License-Identifier: GPL-3.0-or-later
"""SoapySDR devices: the module's own sink, and gr-soapy's source."""

import re
import time
from typing import Any

from gnuradio import blocks, gr, soapy

from .. import gpsk_python as gpsk
from . import _soapy_receiver
from ._frontend import Frontend, describe
from .base import STALL_SECONDS, Radio, RadioError, RadioSettings, Watchdog, connect_ports
from .carrier import RTL_SDR_PPM

POLL_SECONDS = 0.005
RATE_TOLERANCE = _soapy_receiver.TOLERANCE
_HACKRF_LEAST_RATE = 8e6  # that its makers advise
# The sink's messages name its parameters, and the user gave these options.
OPTIONS = {
    "sample_rate": "--rate",
    "frequency": "--freq",
    "channels": "--tx-channels",
    "gain": "--tx-gain",
    "antenna": "--tx-ports",
    "lo_offset": "--lo-offset",
    "clock_source": "--clock-source",
    "lead": "--lead",
    "bandwidth": "--bandwidth",
}


class SoapyRadio(Radio):
    """One device. SoapySDR hands the same one to the sink and the source."""

    def __init__(
        self, args: str, settings: RadioSettings, tx_antennas: int, rx_antennas: int
    ) -> None:
        super().__init__(settings, tx_antennas, rx_antennas)
        self._rx_channels = settings.channels("rx", rx_antennas)
        self._sink: Any = _open_sink(args, settings, tx_antennas) if tx_antennas else None
        self._source: Any = None
        self._modem: Any = None
        self._bursts_before = 0
        self._tx_counts: dict[str, int] = {}  # they outlive the sink
        self._rate_tags: list[Any] = []  # a tag_debug for each flowgraph that received
        self._rx_watchdog: Watchdog | None = None
        self._tx_watchdog = Watchdog("transmit")
        if tx_antennas and rx_antennas and not self._sink.full_duplex():
            raise ValueError(
                "this device cannot receive while it transmits (give --role tx or "
                "--role rx, with another radio at the other end)"
            )
        # First, because some drivers cannot find a device that a source has open.
        is_needed = rx_antennas or (tx_antennas and not self._sink.full_duplex())
        identity = gpsk.soapy_sink.identify(args) if is_needed else {}
        model = _soapy_receiver.Model.of(args, identity)
        if rx_antennas:
            _check_usrp(identity, tx_antennas, self._rx_channels)
            self._open_receiver(args, model)
        if tx_antennas:
            self.notes += describe("tx", self._tx_frontends())
            if not self._sink.timed():
                self.notes.append(
                    "this driver has no usable clock, so bursts are not timed"
                )
        if model.driver == "hackrf" and self.rate < _HACKRF_LEAST_RATE:
            self.notes.append(
                "a HackRF's filter lets aliases through below 8 MS/s (--rate 8M --sps 16 "
                "is the same signal as --rate 2M)"
            )

    def _open_receiver(self, args: str, model: _soapy_receiver.Model) -> None:
        opened = channels = self._rx_channels
        # From 0.4.2 it has timestamps on one channel and not on two, and refuses a mix.
        if model.driver == "bladerf" and self.tx_antennas == 2 and channels == [0]:
            opened = [0, 1]
            self.notes.append("a bladeRF needs rx channel 1 open; it is discarded")
        self._source = _open_source(args, opened)
        _soapy_receiver.set_up(self._source, model, self.settings, channels)
        self.rate = self._source.get_sample_rate(channels[0])
        self.notes += _soapy_receiver.notes(self._source, model, channels)
        if model.driver == "rtlsdr":
            self.crystal_ppm = RTL_SDR_PPM

    def _tx_frontends(self) -> dict[int, Frontend]:
        sink, channels = self._sink, self.settings.channels("tx", self.tx_antennas)
        return {
            channel: Frontend(sink.antenna(index), sink.gain(), sink.bandwidth())
            for index, channel in enumerate(channels)
        }

    def connect_tx(self, graph: gr.top_block, modem: gpsk.packet_tx) -> None:
        connect_ports(graph, modem, range(self.tx_antennas), self._sink)
        self._let_work_ahead(modem)
        self._modem = modem
        self._bursts_before = self._sink.bursts() - modem.packets_sent()
        # The sink reports its own stalls. This is for a write that never returns.
        longest_lead = 8 * self.settings.lead  # to which late bursts can raise it
        self._tx_watchdog = Watchdog("transmit", 2 * STALL_SECONDS + longest_lead)

    def connect_rx(self, graph: gr.top_block, *consumers: gr.basic_block) -> None:
        for block in consumers:
            connect_ports(graph, self._source, self._rx_channels, block)
        # The source opens every channel up to the highest that is wanted.
        for channel in range(self._source.output_signature().max_streams()):
            if channel not in self._rx_channels or not consumers:
                unused = blocks.null_sink(gr.sizeof_gr_complex)
                graph.connect((self._source, channel), unused)
        # It tags the rate at the start and after each overflow, even without a clock.
        tags = blocks.tag_debug(gr.sizeof_gr_complex, "", "rx_rate")
        tags.set_display(False)
        tags.set_save_all(True)
        graph.connect(self._source, tags)
        self._rate_tags.append(tags)
        self._rx_watchdog = None

    def rx_source(self) -> gr.basic_block | None:
        return self._source

    def set_tx_gain(self, gain_db: float) -> None:
        try:
            self._sink.set_gain(gain_db)
        except ValueError as error:
            raise _with_option(error) from error

    def started(self) -> None:
        if not self._rate_tags:
            return
        self._rx_watchdog = Watchdog("receive")
        while self._source.nitems_written(0) == 0:
            self.check()
            time.sleep(POLL_SECONDS)

    def check(self) -> None:
        if self._sink is not None and self._sink.failure():
            raise RadioError(self._sink.failure())
        if self._modem is not None:
            taken, backlog = self._sink.nitems_read(0), self._sink.backlog()
            is_busy = backlog > 0 or taken < self._modem.nitems_written(0)
            self._tx_watchdog.check(taken, expected=is_busy and backlog < POLL_SECONDS)
        if self._rx_watchdog is not None:
            self._rx_watchdog.check(self._source.nitems_written(0))

    def drain(self) -> None:
        if self._modem is None:
            return
        written = self._bursts_before + self._modem.packets_sent()
        while self._sink.bursts() < written or self._sink.backlog() > 0:
            self.check()
            time.sleep(POLL_SECONDS)
        self.check()

    def counts(self) -> dict[str, int]:
        restarts = (len(tags.current_tags()) - 1 for tags in self._rate_tags)
        self._note_tx_counts()
        return {"overflows": sum(max(count, 0) for count in restarts), **self._tx_counts}

    def close(self) -> None:
        self._note_tx_counts()
        self._sink = self._source = self._modem = self._rx_watchdog = None

    def _note_tx_counts(self) -> None:
        if self._sink is not None:
            self._tx_counts["underflows"] = self._sink.underflows()
            self._tx_counts["late_bursts"] = self._sink.late_bursts()


def open_device(
    args: str, settings: RadioSettings, tx_antennas: int, rx_antennas: int
) -> Radio:
    try:
        return SoapyRadio(args, settings, tx_antennas, rx_antennas)
    except RuntimeError as error:
        raise RadioError(_first_line(error)) from error


def _first_line(error: Exception) -> str:
    return str(error).strip().partition("\n")[0]


def _with_option(error: ValueError) -> ValueError:
    name, verb, rest = str(error).partition(" is ")
    return ValueError(OPTIONS.get(name, name) + verb + rest)


def _too_few(direction: str, present: int, channels: list[int]) -> str:
    has = f"the device has {present} {direction.upper()} channel(s)"
    if present == 0:
        return f"{has} (use another device at this end)"
    if len(channels) > present:
        need = f"too few for {len(channels)} antennas"
        return f"{has}, {need} (give --{direction} {present})"
    return f"{has} (give --{direction}-channels from 0 to {present - 1})"


def _open_sink(args: str, settings: RadioSettings, antennas: int) -> Any:
    channels = settings.channels("tx", antennas)
    try:
        sink = gpsk.soapy_sink(
            args,
            channels=channels,
            sample_rate=settings.rate,
            frequency=settings.frequency or 0.0,
            gain=settings.tx_gain,
            lo_offset=settings.lo_offset,
            clock_source=settings.clock_source or "",
            lead=settings.lead,
            timeout=STALL_SECONDS,
            bandwidth=settings.bandwidth or 0.0,
        )
        for index, port in enumerate(settings.ports("tx", antennas)):
            if port is not None:
                sink.set_antenna(index, port)
    except ValueError as error:
        if shortage := re.search(r"transmits on (\d+),", str(error)):
            raise ValueError(_too_few("tx", int(shortage[1]), channels)) from error
        raise _with_option(error) from error
    return sink


def _open_source(args: str, channels: list[int]) -> Any:
    try:
        return soapy.source(args, "fc32", max(channels) + 1, "", "", [""], [""])
    except (RuntimeError, ValueError) as error:
        if shortage := re.search(r"Only +(\d+) channels", str(error)):
            raise ValueError(_too_few("rx", int(shortage[1]), channels)) from error
        remedy = gpsk.soapy_sink.remedy(args)
        raise RadioError(
            f"cannot open soapy:{args}: {_first_line(error)} ({remedy})"
        ) from error


def _check_usrp(identity: dict[str, str], tx_antennas: int, channels: list[int]) -> None:
    """UHD refuses these only as gr-soapy starts, which then never returns."""
    if "mboard_id" not in identity:  # only SoapyUHD gives one
        return
    way = "give --radio uhd:ARGS, without driver=uhd"
    if max(channels) > 0:  # they need a start time, and gr-soapy gives none
        raise ValueError(f"through SoapySDR, a USRP receives only on channel 0 ({way})")
    if tx_antennas > 1 and identity["hardware"].startswith("B2"):
        raise ValueError(
            f"through SoapySDR, a B210 cannot receive while it sends on two ({way})"
        )
