# SPDX-License-Identifier: GPL-3.0-or-later
"""Fake radios beneath the real UHD and SoapySDR, in a network namespace.

A test file that opens a device ends with `radios.main("uhd")`, naming the fakes that it
needs, in place of `unittest.main()`. Programs that it starts inherit the fakes and the
namespace.

The devices are `type=fake` (UHD) and `driver=fake` (SoapySDR). A source and a sink with
the same arguments share one device. Lists are written 1/2/3, and bursts count from 0.

Device
  channels=2         for each board; rx_channels= and tx_channels= set one side
  rates=1e6/2e6      or min_rate=50e3,max_rate=61.44e6; others become the nearest
  model=b210         named B210; 30.72 MS/s with two channels; refuses 2 TX with 1 RX
                     and the reverse; time falls from 1000 s to 0 at the first
                     two-channel stream. A new rate or stream picks the master clock,
                     unless master_clock_rate= is given, and the DSP's shift wraps in it
  buffer=65536       (UHD) samples between host and antenna; model=b210 shares 32000
  model=rtlsdr       one RX channel, no TX, 24 to 1766 MHz
  model=pluto        (SoapySDR) as SoapyPlutoSDR: see mocks/soapy.cc
  antenna=FILE       where that and the stand-ins send, as cf32, in place of the air
  no_time=1          (SoapySDR) no hardware time, timestamps or stream status
  unplugged=1        (SoapySDR) the driver finds no device
  addr0=,addr1=...   (UHD) several boards; use 127.0.0.x. Each lags the last by 137 us
                     until its time is set on an external PPS
  no_ref=1, no_pps=1 (UHD) the external 10 MHz or PPS is not plugged in
  min_bandwidth=2e5  (UHD) the narrowest analogue filter
  small_socket=1     (UHD) it logs a warning as it opens
  log=FILE           see events()

Air (the receiver's arguments set the channel)
  air=FILE           devices that name one file hear each other, across processes
  snr=45             dB, for a signal of unit power sent at a gain of 0 dB. Transmit
                     gain adds to it; receive gain is only logged
  loss=20            dB from TX to RX, at a gain of 0 dB
  mimo=phases        gains of magnitude 1; or identity
  seed=1, cfo=0      cfo is in Hz, and adds to any difference in tuning
A receiver at another rate, or tuned over half its rate away, hears only noise. Samples
clip at 1 on I and Q. UHD's untimed bursts start 37 samples later on each next channel.

Faults
  overflow_burst=K/...  lose samples from the 200th of burst K
  overflow_length=1000  how many each overflow loses
  late=K/...            burst K gets a time error and is dropped, as any late one is
  underflow=K/...       burst K reports an underflow, but is sent whole
  stall=N, tx_stall=N   the stream stops for good after N samples
  hang=EVENT            the call that logs this event never returns
  stuck_clock=1         (SoapySDR) the hardware time reads 0
  write_seconds=S       (SoapySDR) a write takes so long; a gain set in it logs "race"
  push_fails=1          (model=pluto) every buffer is refused
  clock_stall=S         (UHD) the clock reads S seconds at most
UHD reports acknowledgements, time errors and underflows once for each channel. One
more packet arrives 10 ms after its receive stream is stopped.

Device time follows real time but waits for a slow host: up to 10 s for a receiver that
lags or a burst that is half written, and 0.3 s once it reaches the end of the last burst
or 20 ms after a reading of the clock. `realtime=1` never waits.

real_driver() runs one of Debian's own SoapySDR drivers, over a stand-in for its vendor's
library, or for a LimeSDR's board. That and the bladeRF hear what they send. Besides log=,
antenna= and hang=, the stand-ins take:
  heard=FILE         (hackrf, rtlsdr) cf32 samples to receive
  flood=K            (rtlsdr) buffer K comes more often than the driver has room for
  unplugged=1        (hackrf) transfers stop as soon as they have started
  no_metadata=1      (bladerf) two channels have no timestamps, as from 0.4.2
"""

import json
import os
import signal
import socket
import subprocess
import sys
import time
import unittest
from pathlib import Path

SKIPPED = 77  # ctest's SKIP_RETURN_CODE
VARIABLES = {"uhd": "UHD_MODULE_PATH", "soapy": "SOAPY_SDR_PLUGIN_PATH"}


def usrp(**options):
    """UHD's arguments for a fake USRP. The gpsk command wants "uhd:" before them."""
    return _arguments({"type": "fake", **options})


def soapy(**options):
    """SoapySDR's arguments for a fake. The gpsk command wants "soapy:" before them."""
    return _arguments({"driver": "fake", **options})


def real_device(name):
    """SoapySDR's arguments for a stand-in. LimeSuite must be kept from looking at USB."""
    return f"driver={name}" + ",module=StandIn" * (name == "lime")


def real_driver(name, **options):
    """The environment in which a command has this real SoapySDR driver and no other.

    "uhd" runs over the fake USRP, and the others over a stand-in with these options.
    """
    libraries = Path(sys.prefix, "lib")  # Debian's or conda's
    modules = [m for up in ("", "*/") for m in libraries.glob(f"{up}SoapySDR/modules*/*")]
    file = f"lib{'lms7' if name == 'lime' else name}support.so"
    module = next((m for m in modules if m.name.lower() == file), None)
    folder = _mock_folder(name)
    if not (module and folder and _restarted()):
        raise unittest.SkipTest(f"no {name} driver or stand-in (./run test makes them)")
    variables = {**os.environ, "SOAPY_SDR_PLUGIN_PATH": str(module)}
    variables["SOAPY_SDR_LOG_LEVEL"] = "WARNING"
    if name != "uhd":
        variables |= stand_in(folder) | {"GPSK_STAND_IN": _arguments(options)}
    return variables


def stand_in(folder):
    """The variables that preload the library in this folder, once that is seen to work.

    The loader goes on without one that it cannot load, and the namespace does not hide
    USB, so the driver would then find a real radio. LD_PRELOAD cannot hold a space.
    """
    (library,) = folder.glob("*.so")
    variables = {
        name: os.pathsep.join(filter(None, [os.environ.get(name), str(entry)]))
        for name, entry in (("LD_PRELOAD", library.name), ("LD_LIBRARY_PATH", folder))
    }
    trial = subprocess.run(
        ["cat", "/proc/self/maps"], env=os.environ | variables, capture_output=True
    )
    if bytes(library.resolve()) not in trial.stdout:
        raise AssertionError(f"cannot preload {library}: {trial.stderr.decode()}")
    return variables


def events(log, event=None, **fields):
    """The entries of a device's log, as dicts, that match the event and the fields.

    event                                 fields
    open                                  boards
    rate                                  side ("rx" or "tx"), value
    frequency (the LO), gain, antenna,    side, channel, value
      carrier and bandwidth
    clock_source, time_source, set_time,  board, value
      set_time_next_pps, command_time
    time_reset                            board
    stream; close                         side, channels; side
    rx_start; rx_stop; late_command       time, air; air; time
    burst (logged at its end)             index, time, air, length, channels, timed,
                                            late, peak
    overflow; underflow                   time, air, length; time
    amplifier (HackRF)                    value
    tx_gain; tx_stop                      sent (the samples in the file antenna=)

    `time` is the device's, in seconds. `air` counts samples, alike for all devices.
    """
    if event:
        fields["event"] = event
    lines = Path(log).read_text().split("\n")[:-1] if Path(log).exists() else []
    return [entry for entry in map(json.loads, lines) if fields.items() <= entry.items()]


def wait_until(condition, timeout=120):
    """Poll until condition() is true, and return it. The timeout only ends a hang."""
    deadline = time.monotonic() + timeout
    while not (result := condition()):
        if time.monotonic() > deadline:
            raise AssertionError(f"still waiting after {timeout} s")
        time.sleep(0.002)
    return result


def isolate(*needed):
    """Make the fakes loadable, and restart this script with only a loopback interface.

    UHD's discovery broadcasts on every interface, so without a namespace it is skipped.
    So it is without a fake that it needs: "uhd" or "soapy".
    """
    for name, variable in VARIABLES.items():
        if folder := _mock_folder(name):
            os.environ[variable] = str(folder)
        elif name in needed:
            _skip(f"mock_{name} is not built (./run test builds it)")
    # A shell's background job ignores Ctrl-C, and so would the programs that it starts.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    os.environ["SOAPY_SDR_ROOT"] = "/nonexistent"  # hides the system's drivers
    os.environ.setdefault("UHD_LOG_CONSOLE_LEVEL", "warning")
    if [name for _, name in socket.if_nameindex()] == ["lo"] and _restarted():
        return
    if _restarted():
        _skip("a new network namespace has interfaces other than loopback")

    unshare = ["unshare", "-n" if os.geteuid() == 0 else "-rn"]
    script = 'PATH=$PATH:/usr/sbin:/sbin ip link set lo up && exec "$@"'
    enter = [*unshare, "sh", "-c", script, "sh"]
    try:
        trial = subprocess.run([*enter, "true"], capture_output=True, text=True)
    except FileNotFoundError:
        _skip("there is no unshare command to make a network namespace")
    if trial.returncode:
        _skip(f"cannot make a network namespace: {trial.stderr.strip()}")
    # UHD reads its variable as it loads, so even an isolated script must restart.
    os.environ["GPSK_TEST_NAMESPACE"] = "1"
    os.execvp(enter[0], [*enter, sys.executable, *sys.argv])


def main(*needed):
    """Run the calling file's tests in isolation."""
    isolate(*needed)
    unittest.main()


def _arguments(options):
    def text(value):
        return "/".join(map(str, value)) if isinstance(value, (list, tuple)) else value

    return ",".join(f"{key}={text(value)}" for key, value in options.items())


def _mock_folder(name):
    folders = (Path(entry, "mock_radios", name).resolve() for entry in sys.path)
    return next((folder for folder in folders if any(folder.glob("*.so"))), None)


def _restarted():
    return "GPSK_TEST_NAMESPACE" in os.environ


def _skip(reason):
    print(f"skipped: {reason}", file=sys.stderr)
    sys.exit(SKIPPED)
