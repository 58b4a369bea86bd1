# SPDX-License-Identifier: GPL-3.0-or-later
"""Radios behind one interface: USRPs, SoapySDR devices and a simulated channel."""

from importlib import import_module

from . import _hangs
from .base import Event, Radio, RadioError, RadioSettings

__all__ = ["Event", "Radio", "RadioError", "RadioSettings", "open_radio", "split_name"]

# Each is a module here with open_device(args, settings, tx_antennas, rx_antennas).
DRIVERS = ("uhd", "soapy", "sim")


def split_name(name: str) -> tuple[str, str]:
    """The driver and the device arguments in "uhd:type=b200"."""
    driver, _, args = name.strip().partition(":")
    if driver.lower() not in DRIVERS or not name.isprintable():
        raise ValueError(
            f"--radio {name}: give uhd:ARGS or soapy:ARGS, as in uhd:type=b200 "
            "(gpsk link also takes sim)"
        )
    return driver.lower(), args.strip()


def open_radio(
    name: str, settings: RadioSettings, tx_antennas: int, rx_antennas: int
) -> Radio:
    """Open and tune a radio. A direction with 0 antennas is not used.

    Raises ValueError for settings that the device cannot have, and RadioError if it is
    missing or fails. What can be checked without the device is checked first.
    """
    driver, args = split_name(name)
    if driver != "sim":
        settings.check(tx_antennas, rx_antennas)
    try:
        module = import_module(f".{driver}", __name__)
    except ImportError as error:
        raise RadioError(
            f"{driver} radios cannot be used: {error} (install GNU Radio's gr-{driver})"
        ) from error
    with _hangs.limit(_hangs.OPEN_SECONDS, "opening the device"):
        radio: Radio = module.open_device(args, settings, tx_antennas, rx_antennas)
    return radio
