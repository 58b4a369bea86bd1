# SPDX-License-Identifier: GPL-3.0-or-later
"""Sets up gr-soapy's source, refusing what the driver would silently change."""

import re
from typing import Any, NamedTuple

from ._frontend import Frontend, clear_bandwidth, describe, round_up
from .base import RadioSettings

# A cheap crystal's error, as in the sink. It is allowed to the rate and the frequency.
TOLERANCE = 20e-6
# From LimeSuite's lms7_device.cpp. Below this the driver uses the digital tuner itself.
LIME_LOWEST_OSCILLATOR = 30e6
# Its makers' advice for a start, in dB. The middle of the range has the amplifier on.
HACKRF_GAINS = {"AMP": 0, "LNA": 16, "VGA": 16}


class Model(NamedTuple):
    """Which device it is. gr-soapy's Python does not tell."""

    driver: str  # as after "driver=", or "" if that is unknown
    hardware: str

    @classmethod
    def of(cls, args: str, identity: dict[str, str]) -> "Model":
        """From soapy_sink.identify(), or from the arguments in a build without it."""
        hardware = identity.get("hardware", "")
        if hardware.startswith("Lime"):  # its driver key names the bus
            return cls("lime", hardware)
        named = re.search(r"\bdriver *= *(\w+)", args)
        return cls(identity.get("driver", named[1] if named else "").lower(), hardware)


def set_up(
    source: Any, model: Model, settings: RadioSettings, channels: list[int]
) -> None:
    """The source may have more channels than these. They share its rate."""
    if settings.clock_source:
        offers = source.list_clock_sources()
        source.set_clock_source(_find("--clock-source", settings.clock_source, offers))
    for channel in range(source.output_signature().max_streams()):
        _set_rate(source, channel, settings.rate)
    frequency = settings.frequency or 0.0
    matched = _lime_port(frequency) if model.driver == "lime" else None
    for channel, port in zip(channels, settings.ports("rx", len(channels))):
        _tune(source, model, channel, frequency, settings.lo_offset)
        ports = source.list_antennas(channel)
        if port is not None:
            source.set_antenna(channel, _find("--rx-ports", port, ports))
        elif matched in ports and "Auto" not in ports:  # a Mini chooses its own
            source.set_antenna(channel, matched)
        _set_bandwidth(source, model, channel, settings)
        _set_gain(source, model, channel, settings.rx_gain)


def notes(source: Any, model: Model, channels: list[int]) -> list[str]:
    """What the channels ended with, and what to beware of."""
    frontends = {
        each: Frontend(
            source.get_antenna(each), source.get_gain(each), source.get_bandwidth(each)
        )
        for each in channels
    }
    lines, driver = describe("rx", frontends), model.driver
    if driver == "hackrf" and source.get_gain(0, "AMP") > 0:
        lines.append(
            "the HackRF's RF amplifier is on, so over -5 dBm destroys its input (an "
            "--rx-gain of 51 or less leaves it off)"
        )
    remedy = "(if packets are lost, try a lower --rate)"
    if driver in ("lime", "plutosdr"):
        lines.append(f"this driver does not report overflows {remedy}")
    elif driver == "bladerf" and source.output_signature().max_streams() > 1:
        lines.append(f"on two channels this driver may not report overflows {remedy}")
    return lines


def _lime_port(frequency: float) -> str:
    """LNAL is matched up to 900 MHz, LNAH from 2 GHz, and LNAW less well to both."""
    return "LNAL" if frequency <= 900e6 else "LNAW" if frequency < 2e9 else "LNAH"


def _set_rate(source: Any, channel: int, rate: float) -> None:
    _check_within("--rate", rate, source.get_sample_rate_range(channel))
    source.set_sample_rate(channel, rate)
    actual = source.get_sample_rate(channel)
    if abs(actual - rate) > TOLERANCE * rate:
        raise ValueError(
            f"--rate is {rate:.10g}: the nearest that this receiver can do is "
            f"{actual:.10g} (use that at both ends)"
        )


def _tune(
    source: Any, model: Model, channel: int, frequency: float, lo_offset: float
) -> None:
    _check_within("--freq", frequency, source.get_frequency_range(channel))
    tune = _tune_lime if model.driver == "lime" and lo_offset else _tune_by_api
    actual = tune(source, channel, frequency, lo_offset)
    if abs(actual - frequency) > TOLERANCE * frequency:
        remedy = "use a smaller --lo-offset" if lo_offset else "choose another"
        raise ValueError(
            f"--freq is {frequency:.10g}: this receiver tuned to {actual:.10g} instead "
            f"({remedy})"
        )


def _tune_by_api(source: Any, channel: int, frequency: float, offset: float) -> float:
    source.set_frequency(channel, frequency)
    if offset:
        _move_oscillator(source, channel, frequency, offset)
    return float(source.get_frequency(channel))


def _tune_lime(source: Any, channel: int, frequency: float, offset: float) -> float:
    """Its overall frequency is the oscillator's, and "RF" may not be the one in use."""
    if frequency + offset < LIME_LOWEST_OSCILLATOR:
        raise ValueError(
            f"--lo-offset is {offset:.10g}: this receiver's oscillator stops at 30 MHz "
            "(leave it out)"
        )
    source.set_frequency(channel, frequency + offset)
    source.set_frequency(channel, "BB", -offset)
    return float(source.get_frequency(channel) + source.get_frequency(channel, "BB"))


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


def _set_bandwidth(
    source: Any, model: Model, channel: int, settings: RadioSettings
) -> None:
    wanted = settings.bandwidth or _usual_bandwidth(model, settings)
    if not wanted:
        return
    ranges = source.get_bandwidth_range(channel)
    nearest = round_up(wanted, ((span.minimum(), span.maximum()) for span in ranges))
    if settings.bandwidth and nearest < wanted:
        has = f"takes at most {nearest:.10g}" if nearest else "has none (leave it out)"
        raise ValueError(f"--bandwidth is {wanted:.10g}: this receiver {has}")
    # A Pluto lists only its narrower filters, and may have a wider one already.
    if nearest >= wanted or nearest > source.get_bandwidth(channel):
        source.set_bandwidth(channel, nearest)


def _usual_bandwidth(model: Model, settings: RadioSettings) -> float | None:
    """As the sink chooses. A HackRF's and an RTL-SDR's drivers follow the rate."""
    if model.hardware == "bladerf1":  # it has no digital filter to stop aliases
        return settings.rate
    is_b210 = model.hardware.startswith("B2")
    oversamples = is_b210 or model.driver in ("lime", "bladerf", "plutosdr")
    return clear_bandwidth(settings) if oversamples else None


def _set_gain(source: Any, model: Model, channel: int, gain: float | None) -> None:
    if source.has_gain_mode(channel):
        source.set_gain_mode(channel, False)  # automatic gain would move within a burst
    if gain is None and model.driver == "hackrf":
        for stage, stage_gain in HACKRF_GAINS.items():
            source.set_gain(channel, stage, stage_gain)
        return
    span = source.get_gain_range(channel)
    if gain is None:
        gain = (span.minimum() + span.maximum()) / 2
    _check_within("--rx-gain", gain, [span])
    source.set_gain(channel, gain)


def _check_within(option: str, value: float, ranges: list[Any]) -> None:
    ends = [(span.minimum(), span.maximum()) for span in ranges]
    if ends and not any(least <= value <= most for least, most in ends):
        offers = ", ".join(
            f"{least:.10g}" + (f" to {most:.10g}" if most > least else "")
            for least, most in ends
        )
        raise ValueError(f"{option} is {value:.10g}: this receiver takes {offers}")


def _find(option: str, value: str, offers: list[str]) -> str:
    """The offer that the value names, in any letter case."""
    for offer in offers:
        if offer.lower() == value.lower():
            return offer
    choice = ", ".join(offers) or "no choice (leave it out)"
    raise ValueError(f"{option} is {value}: this receiver has {choice}")
