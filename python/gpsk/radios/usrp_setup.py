# SPDX-License-Identifier: GPL-3.0-or-later
"""Opens a USRP and sets it up, refusing what UHD would silently change."""

import os
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from gnuradio import uhd

from ._frontend import Frontend, clear_bandwidth, describe, round_up
from .base import RadioError, RadioSettings

B2XX_TWO_CHANNEL_RATE = 30.72e6
RATE_TOLERANCE = 1e-6  # relative; below the error of a USRP's crystal
LOCK_SECONDS = 2.0
TUNE_DELAY = 0.1  # s, for a timed command to reach every device
FLUSH_DELAY = 0.05  # s, for the packets that are on their way from a stopped device
VERBS = {"tx": "transmit", "rx": "receive"}
# Hz. A filter that stays this wide keeps its setting: an N310's restarts the whole board.
_WIDE_FILTER = 20e6


@contextmanager
def uhd_errors() -> Iterator[None]:
    """Turn UHD's exceptions, which run to several lines, into RadioError."""
    try:
        yield
    except RuntimeError as error:
        raise RadioError(f"UHD failed: {' '.join(str(error).split())}") from error


def flush_source(source: uhd.usrp_source) -> None:
    """Drop what a stopped source still receives, which would open its next run.

    gr-uhd's stop() reads only the packets that have already arrived.
    """
    time.sleep(FLUSH_DELAY)
    source.stop()


@dataclass
class Side:
    """A sink or a source. Channels beyond the antennas are open only to suit a B210."""

    direction: str
    block: uhd.usrp_block
    channels: list[int]
    antennas: int

    def spare_ports(self) -> range:
        return range(self.antennas, len(self.channels))

    def check_rate(self, rate: float) -> float:
        actual = float(self.block.get_samp_rate())
        if abs(actual - rate) > RATE_TOLERANCE * rate:
            raise ValueError(
                f"the device cannot {VERBS[self.direction]} at {_mega(rate)} samples per "
                f"second (try --rate {_mega(actual)} at both ends)"
            )
        return actual

    def set_gain(self, gain_db: float | None) -> None:
        for port in range(len(self.channels)):
            span = self.block.get_gain_range(port)
            low, high = span.start(), span.stop()
            if gain_db is None or port >= self.antennas:
                gain = low if self.direction == "tx" else (low + high) / 2
            elif low <= gain_db <= high:
                gain = gain_db
            else:
                raise ValueError(
                    f"--{self.direction}-gain {gain_db:g} is outside the device's range "
                    f"(give {low:g} to {high:g} dB)"
                )
            self.block.set_gain(gain, port)

    def set_ports(self, names: list[str | None]) -> None:
        for port, name in enumerate(names):
            if name is None:
                continue
            known = {each.upper(): each for each in self.block.get_antennas(port)}
            if name.upper() not in known:
                raise ValueError(
                    f"--{self.direction}-ports: the device has no port '{name}' "
                    f"(choose from {', '.join(known.values())})"
                )
            self.block.set_antenna(known[name.upper()], port)

    def tune(self, frequency: float, lo_offset: float) -> None:
        for port in range(len(self.channels)):
            span = self.block.get_freq_range(port)
            if not span.start() <= frequency <= span.stop():
                raise ValueError(
                    f"the device cannot {VERBS[self.direction]} on {_mega(frequency)}Hz "
                    f"(give --freq from {_mega(span.start())} to {_mega(span.stop())})"
                )
            offset = [lo_offset] if lo_offset else []  # 0 would override a board's own
            self.block.set_center_freq(uhd.tune_request_t(frequency, *offset), port)

    def set_bandwidth(self, settings: RadioSettings) -> None:
        wanted = settings.bandwidth or clear_bandwidth(settings)
        for port in range(len(self.channels)):
            span = self.block.get_bandwidth_range(port)
            nearest = round_up(wanted, [(span.start(), span.stop())])
            if settings.bandwidth and nearest < wanted:
                raise ValueError(
                    f"the device's {VERBS[self.direction]} filter is not as wide as "
                    f"{_mega(wanted)}Hz (give --bandwidth {_mega(nearest)} or less)"
                )
            if settings.bandwidth or 0 < span.start() < _WIDE_FILTER:
                self.block.set_bandwidth(nearest, port)

    def describe(self) -> list[str]:
        """The ports, gains and bandwidths that the antennas ended with."""
        getters = self.block.get_antenna, self.block.get_gain, self.block.get_bandwidth
        frontends = {
            channel: Frontend(*(get(port) for get in getters))
            for port, channel in enumerate(self.channels[: self.antennas])
        }
        return describe(self.direction, frontends)

    def widest_lo_offset(self) -> float:
        """The DSP runs at the master clock's rate, and shifts the whole band in that."""
        return float(self.block.get_clock_rate() - self.block.get_samp_rate()) / 2

    def check_tuning(self, frequency: float) -> None:
        for port, channel in enumerate(self.channels):
            actual = self.block.get_center_freq(port)
            if abs(actual - frequency) > 1 + RATE_TOLERANCE * frequency:
                raise ValueError(
                    f"the device tuned to {_mega(actual)}Hz and not {_mega(frequency)}Hz "
                    "(change --freq, or give an --lo-offset of at most "
                    f"{_mega(self.widest_lo_offset())})"
                )
            if "lo_locked" in self.block.get_sensor_names(port) and not _comes_true(
                lambda: bool(self.block.get_sensor("lo_locked", port).to_bool())
            ):
                raise RadioError(
                    f"the oscillator of {self.direction} channel {channel} did not lock "
                    "(check --freq and --clock-source)"
                )


@dataclass
class Setup:
    """A device that is ready to stream."""

    rate: float
    tx: Side | None = None
    rx: Side | None = None
    notes: list[str] = field(default_factory=list)


def open_usrp(
    args: str, settings: RadioSettings, tx_antennas: int, rx_antennas: int
) -> Setup:
    # Silence the banner, and "O", "U" and "L". Only a warning tells of a small socket
    # buffer or frame, or of a rate whose filter droops.
    os.environ.setdefault("UHD_LOG_CONSOLE_LEVEL", "warning")
    os.environ.setdefault("UHD_LOG_FASTPATH_DISABLE", "1")
    setup = Setup(settings.rate)
    with uhd_errors():
        sides = _open_sides(args, settings, tx_antennas, rx_antennas, setup.notes)
        device = sides["tx" if tx_antennas else "rx"].block
        _set_references(device, settings.clock_source)
        for direction, side in sides.items():
            side.set_gain(settings.tx_gain if direction == "tx" else settings.rx_gain)
            side.set_ports(settings.ports(direction, side.antennas))
            side.block.set_samp_rate(settings.rate)
        for side in sides.values():  # one side's rate may have moved the master clock
            side.check_rate(settings.rate)
        if device.get_num_mboards() > 1:
            _align_clocks(device)
        _tune(list(sides.values()), settings)
        for side in sides.values():
            # This makes the streamer and sends nothing. A failure in the scheduler's
            # own call would leave top_block.start() waiting for ever.
            side.block.start()
        # Only now is the device in its final state. For a new streamer a B210 picks its
        # master clock again, and an X310 or N310 applies the rate again.
        for side in sides.values():
            side.set_bandwidth(settings)  # a B210's follows its master clock
            setup.rate = side.check_rate(settings.rate)
            side.check_tuning(settings.frequency or 0.0)
        if abs(settings.lo_offset) > (widest := side.widest_lo_offset()):
            setup.notes.append(
                "this --lo-offset folds an edge of the band over to the other side "
                f"(give at most {_mega(widest)})"
            )
        for side in sides.values():
            setup.notes += side.describe()
        if tx_antennas and settings.tx_gain is None:
            setup.notes.append("the transmit gain is at its lowest (see --tx-gain)")
    setup.tx, setup.rx = sides.get("tx"), sides.get("rx")
    return setup


def _open_block(args: str, direction: str, channels: list[int]) -> uhd.usrp_block:
    stream = uhd.stream_args(cpu_format="fc32", channels=channels)
    try:
        if direction == "tx":
            return uhd.usrp_sink(args, stream, "packet_len")
        return uhd.usrp_source(args, stream, False)
    except RuntimeError as error:
        if "No devices found" not in str(error):
            raise
        raise RadioError(
            f"no USRP was found for uhd:{args} (check its cable and power, and see what "
            "uhd_find_devices lists)"
        ) from error


def _open_sides(
    args: str, settings: RadioSettings, tx: int, rx: int, notes: list[str]
) -> dict[str, Side]:
    antennas = {name: count for name, count in (("tx", tx), ("rx", rx)) if count}
    # UHD shares an open device, so the probes keep it from being loaded twice.
    probes = {name: _open_block(args, name, [0]) for name in antennas}
    channels = {name: settings.channels(name, antennas[name]) for name in antennas}
    for name, probe in probes.items():
        _check_channels(probe, name, channels[name])
    model = dict(probes["tx" if tx else "rx"].get_usrp_info(0)).get("mboard_id", "")
    if model.upper().startswith("B2"):
        _follow_b210_rules(channels, settings.rate, notes)
    return {
        name: Side(name, _open_block(args, name, chosen), chosen, antennas[name])
        for name, chosen in channels.items()
    }


def _check_channels(probe: uhd.usrp_block, direction: str, chosen: list[int]) -> None:
    boards = range(probe.get_num_mboards())
    present = sum(len(probe.get_subdev_spec(board).split()) for board in boards)
    has = f"the device has {present} {VERBS[direction]} channel(s)"
    if len(chosen) > present:
        raise ValueError(
            f"{has}, too few for {len(chosen)} antennas (give --{direction} {present}, "
            "or join devices with addr0=...,addr1=...)"
        )
    if max(chosen) >= present:
        raise ValueError(
            f"{has} and no channel {max(chosen)} (give --{direction}-channels from 0 to "
            f"{present - 1})"
        )


def _follow_b210_rules(
    channels: dict[str, list[int]], rate: float, notes: list[str]
) -> None:
    """It has two channels one way only with none or two the other way."""
    if max(map(len, channels.values())) < 2:
        return
    if rate > B2XX_TWO_CHANNEL_RATE:
        raise ValueError(
            f"a B210 cannot run two channels at {_mega(rate)} samples per second (give "
            f"--rate {_mega(B2XX_TWO_CHANNEL_RATE)} or less, or use one antenna)"
        )
    for direction, chosen in channels.items():
        if len(chosen) == 1:
            chosen.append(1 - chosen[0])
            fate = "sends zeros" if direction == "tx" else "is discarded"
            notes.append(f"a B210 needs {direction} channel {chosen[1]} open; it {fate}")


def _set_references(device: uhd.usrp_block, source: str | None) -> None:
    boards = range(device.get_num_mboards())
    several = len(boards) > 1
    source = source and source.lower()
    if several and source == "internal":
        raise ValueError(
            "several devices must share 10 MHz and PPS (give --clock-source external or "
            "gpsdo)"
        )
    source = source or ("external" if several else None)
    if source is None:
        return
    for board in boards:
        known = device.get_clock_sources(board)
        if source not in known:
            raise ValueError(
                f"the device has no clock source '{source}' (give --clock-source "
                f"{' or '.join(known)})"
            )
        device.set_clock_source(source, board)
        if several:
            device.set_time_source(source, board)
    for board in boards if source != "internal" else ():
        if "ref_locked" in device.get_mboard_sensor_names(board) and not _comes_true(
            lambda: bool(device.get_mboard_sensor("ref_locked", board).to_bool())
        ):
            raise RadioError(
                f"device {board} did not lock to the {source} reference (check its "
                "10 MHz cable or GPS antenna)"
            )


def _align_clocks(device: uhd.usrp_block) -> None:
    remedy = "check that one PPS signal reaches every device"
    try:
        device.set_time_unknown_pps(uhd.time_spec_t(0.0))
    except RuntimeError as error:
        raise RadioError(f"device 0 sees no PPS ({remedy})") from error

    def agree() -> bool:  # not so if a pulse comes between two readings
        boards = range(device.get_num_mboards())
        pulses = [device.get_time_last_pps(board).get_real_secs() for board in boards]
        return bool(max(pulses) - min(pulses) < 1e-6)

    if not _comes_true(agree):
        raise RadioError(f"the devices' clocks disagree ({remedy})")


def _tune(sides: list[Side], settings: RadioSettings) -> None:
    """Several devices get a timed command. An N310 tunes its front end at once anyway.

    So the channels' phases may differ from run to run, which a differential code ignores.
    """
    frequency = settings.frequency or 0.0
    timed = sides[0].block.get_num_mboards() > 1
    for side in sides:
        if timed:
            when = side.block.get_time_now() + uhd.time_spec_t(TUNE_DELAY)
            side.block.set_command_time(when, uhd.ALL_MBOARDS)  # the default is board 0
        try:
            side.tune(frequency, settings.lo_offset)
        finally:
            if timed:
                side.block.clear_command_time(uhd.ALL_MBOARDS)
        if timed:
            time.sleep(TUNE_DELAY)


def _comes_true(condition: Callable[[], bool]) -> bool:
    deadline = time.monotonic() + LOCK_SECONDS
    while not condition():
        if time.monotonic() > deadline:
            return False
        time.sleep(0.02)
    return True


def _mega(hertz: float) -> str:
    return f"{hertz / 1e6:.9g}M"
