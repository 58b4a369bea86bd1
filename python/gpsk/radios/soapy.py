# SPDX-License-Identifier: GPL-3.0-or-later
"""SoapySDR devices: the module's own sink, and gr-soapy's source."""

import re
import time
from typing import Any

from gnuradio import blocks, gr, soapy

from .. import gpsk_python as gpsk
from .base import STALL_SECONDS, Radio, RadioError, RadioSettings, Watchdog, connect_ports

POLL_SECONDS = 0.005
# A cheap crystal's error, as in the sink. It is allowed to the rate and the frequency.
RATE_TOLERANCE = 20e-6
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
        if rx_antennas:
            # First, because some drivers cannot find a device that a source has open.
            identity = gpsk.soapy_sink.identify(args)
            _check_usrp(identity, tx_antennas, self._rx_channels)
            self._source = _open_source(args, self._rx_channels)
            _set_up_receiver(self._source, settings, self._rx_channels)
            self.rate = self._source.get_sample_rate(self._rx_channels[0])
            if _hides_overflows(identity):
                self.notes.append(
                    "this driver does not report overflows (if packets are lost, try a "
                    "lower --rate)"
                )
        if tx_antennas and not self._sink.timed():
            self.notes.append("this driver has no usable clock, so bursts are not timed")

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
        for channel in range(max(self._rx_channels) + 1):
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


def _hides_overflows(identity: dict[str, str]) -> bool:
    is_lime = identity.get("hardware", "").startswith("Lime")
    return is_lime or identity.get("driver") == "PlutoSDR"


def _set_up_receiver(source: Any, settings: RadioSettings, channels: list[int]) -> None:
    if settings.clock_source:
        _check_among("--clock-source", settings.clock_source, source.list_clock_sources())
        source.set_clock_source(settings.clock_source)
    for channel in range(max(channels) + 1):  # one stream has one rate
        _set_rate(source, channel, settings.rate)
    for channel, port in zip(channels, settings.ports("rx", len(channels))):
        if port is not None:
            _check_among("--rx-ports", port, source.list_antennas(channel))
            source.set_antenna(channel, port)
        _tune(source, channel, settings.frequency or 0.0, settings.lo_offset)
        _set_gain(source, channel, settings.rx_gain)


def _set_rate(source: Any, channel: int, rate: float) -> None:
    _check_within("--rate", rate, source.get_sample_rate_range(channel))
    source.set_sample_rate(channel, rate)
    actual = source.get_sample_rate(channel)
    if abs(actual - rate) > RATE_TOLERANCE * rate:
        raise ValueError(
            f"--rate is {rate:.10g}: the nearest that this receiver can do is "
            f"{actual:.10g} (use that at both ends)"
        )


def _tune(source: Any, channel: int, frequency: float, lo_offset: float) -> None:
    _check_within("--freq", frequency, source.get_frequency_range(channel))
    source.set_frequency(channel, frequency)
    if lo_offset:
        _move_oscillator(source, channel, frequency, lo_offset)
    actual = source.get_frequency(channel)
    if abs(actual - frequency) > RATE_TOLERANCE * frequency:
        remedy = "use a smaller --lo-offset" if lo_offset else "choose another"
        raise ValueError(
            f"--freq is {frequency:.10g}: this receiver tuned to {actual:.10g} instead "
            f"({remedy})"
        )


def _move_oscillator(source: Any, channel: int, frequency: float, offset: float) -> None:
    if not {"RF", "BB"} <= set(source.list_frequencies(channel)):
        raise ValueError(
            f"--lo-offset is {offset:.10g}: this receiver has no digital tuner "
            "(leave it out: the modem cancels DC itself)"
        )
    source.set_frequency(channel, "RF", frequency + offset)
    shift = frequency - source.get_frequency(channel, "RF")
    source.set_frequency(channel, "BB", shift)
    # SoapyUHD's receiver subtracts its shift, where the API and other drivers add it.
    if abs(source.get_frequency(channel) - frequency) > abs(shift):
        source.set_frequency(channel, "BB", -shift)


def _set_gain(source: Any, channel: int, gain: float | None) -> None:
    span = source.get_gain_range(channel)
    if gain is None:
        gain = (span.minimum() + span.maximum()) / 2
    _check_within("--rx-gain", gain, [span])
    if source.has_gain_mode(channel):
        source.set_gain_mode(channel, False)  # automatic gain would move within a burst
    source.set_gain(channel, gain)


def _check_within(option: str, value: float, ranges: list[Any]) -> None:
    ends = [(span.minimum(), span.maximum()) for span in ranges]
    if ends and not any(least <= value <= most for least, most in ends):
        offers = ", ".join(
            f"{least:.10g}" + (f" to {most:.10g}" if most > least else "")
            for least, most in ends
        )
        raise ValueError(f"{option} is {value:.10g}: this receiver takes {offers}")


def _check_among(option: str, value: str, offers: list[str]) -> None:
    if value not in offers:
        choice = ", ".join(offers) or "no choice (leave it out)"
        raise ValueError(f"{option} is {value}: this receiver has {choice}")
