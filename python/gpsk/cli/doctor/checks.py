# SPDX-License-Identifier: GPL-3.0-or-later
"""gpsk doctor's checks. Each imports what it needs, because anything may be missing."""

import os
import platform
import sys
from collections.abc import Callable
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path

from . import paths
from .finding import OK, PROBLEM, WARNING, Finding
from .packages import conda_dependencies, in_conda, install

REBUILD = "delete the build folder, then build and install again"
# A phrase of the import error, and its remedy. The first that matches is given.
LOAD_REMEDIES = {
    "undefined symbol": "the bindings loaded another version's library: unset "
    f"LD_LIBRARY_PATH and uninstall other copies, or {REBUILD}",
    "libgnuradio-gpsk": "the library was moved or removed: install again, or put its "
    "folder in /etc/ld.so.conf.d and run ldconfig",
    "unknown base type": "the bindings need the compiler and pybind11 that built GNU "
    f"Radio, all the system's or all one conda environment's: {REBUILD}",
    "cannot open shared object": "a library has changed since the build, as when GNU "
    f"Radio is upgraded: {REBUILD}",
    "gpsk_python": f"the bindings are missing, or are for another Python: {REBUILD}",
    "No module named": "install what the other checks name",
}
LIBRARIES = ("numpy", "scipy", "matplotlib", "PIL", "tqdm", "soundfile", "h5py")


def examine(load_error: Exception | None) -> dict[str, Finding]:
    """Run every check. load_error is why the module did not import, if it did not."""
    only_python = "" if in_conda() else "; on Debian only /usr/bin/python3 can import it"
    findings = {
        "interpreter": Finding(OK, f"{sys.executable} {platform.python_version()}"),
        "python3_on_path": paths.python_on_path(),
        "gnuradio": _guarded(_gnuradio, PROBLEM, install("gnuradio") + only_python),
        "libraries": _libraries(),
        "module": _not_loaded(load_error) if load_error else _module(),
        "import_path": paths.import_path(),
        "simd": _guarded(_simd, WARNING, "mend the module first"),
        "companion": _guarded(_companion, WARNING, install("companion")),
        "block_path": _guarded(paths.block_path, WARNING, install("companion")),
    }
    for name, check in (("uhd", _uhd), ("soapy", _soapy)):
        remedy = f"{name}: radios need gr-{name}: {install(f'gr-{name}')}"
        findings[name] = _guarded(check, WARNING, remedy)
    return findings


def _guarded(check: Callable[[], Finding], status: str, remedy: str) -> Finding:
    try:
        return check()
    except Exception as error:  # a broken install can raise anything
        return Finding(status, str(error) or type(error).__name__, remedy)


def _gnuradio() -> Finding:
    from gnuradio import gr

    detail = f"{gr.version()} in {gr.prefix()}"
    if gr.version().lstrip("v").split(".")[:2] not in (["3", "10"], ["3", "11"]):
        return Finding(PROBLEM, detail, f"install GNU Radio 3.10, {REBUILD}")
    return Finding(OK, detail)


def _libraries() -> Finding:
    failures = {}
    for name in LIBRARIES:
        try:
            import_module(name)
        except Exception as error:
            failures[name] = f"{name}: {error}"
    if failures:
        remedy = f"{install(*failures)}, and remove any copy that pip made"
        return Finding(PROBLEM, "; ".join(failures.values()), remedy)
    # Importing mpi4py's MPI would open sockets.
    mpi = ", mpi4py" if find_spec("mpi4py") else " (no mpi4py, which only clusters need)"
    return Finding(OK, ", ".join(LIBRARIES) + mpi)


def _module() -> Finding:
    version = import_module("gnuradio.gpsk").__version__
    return Finding(OK, f"{version} in {paths.PACKAGE}")


def _not_loaded(error: Exception) -> Finding:
    remedies = (remedy for sign, remedy in LOAD_REMEDIES.items() if sign in str(error))
    return Finding(PROBLEM, str(error), next(remedies, REBUILD))


def _simd() -> Finding:
    gpsk = sys.modules.get("gnuradio.gpsk")
    if gpsk is None:
        raise ImportError("unknown without the module")
    detail = f"{gpsk.simd_target()} (available: {', '.join(gpsk.simd_targets())})"
    if "VOLK_GENERIC" in os.environ:
        return Finding(WARNING, f"{detail}, but VOLK's is off", "unset VOLK_GENERIC")
    return Finding(OK, detail)


def _companion() -> Finding:
    import_module("gi").require_version("Gtk", "3.0")  # opens no display
    if find_spec("gnuradio.grc") is None:
        raise ImportError("this GNU Radio has no Companion")
    if find_spec("gnuradio.qtgui") is None:
        raise ImportError("this GNU Radio has no gr-qtgui, which the examples use")
    # conda-forge lets these two meet.
    sinks, qwt = conda_dependencies("gnuradio-qtgui"), conda_dependencies("qwt")
    if "qt-main" in sinks and "qt6-main" in qwt:
        detail = "Qwt is for Qt 6 and gr-qtgui for Qt 5, so every window will abort"
        return Finding(WARNING, detail, install("qwt for qt 5"))
    return Finding(OK, "installed, with GTK 3")


def _prefixes() -> list[str]:
    """Where drivers and their files are. An environment does not use the system's."""
    from gnuradio import gr

    return [gr.prefix()] if in_conda() else [gr.prefix(), "/usr/local"]


def _uhd() -> Finding:
    from gnuradio import uhd

    detail = f"gr-uhd with UHD {uhd.get_version_string()}"
    folders = os.environ.get("UHD_IMAGES_DIR", "").split(os.pathsep)
    folders += [f"{prefix}/share/uhd" for prefix in _prefixes()]
    if not any(any(Path(folder).rglob("usrp_*")) for folder in folders if folder):
        remedy = f"for a USB USRP, {install('uhd tools')} and run uhd_images_downloader"
        return Finding(WARNING, f"{detail}, but no FPGA images", remedy)
    return Finding(OK, detail)


def _soapy() -> Finding:
    import_module("gnuradio.soapy")
    # The drivers are only listed: some look for devices as soon as they are loaded.
    folders = os.environ.get("SOAPY_SDR_PLUGIN_PATH", "").split(os.pathsep)
    files = [file for folder in folders if folder for file in Path(folder).glob("*.so")]
    for prefix in _prefixes():
        for library in ("lib*", "lib/*"):
            files += Path(prefix).glob(f"{library}/SoapySDR/modules*/*.so")
    drivers = sorted({f.stem.removeprefix("lib").removesuffix("Support") for f in files})
    detail = f"gr-soapy with drivers: {', '.join(drivers) or 'none'}"
    gpsk = sys.modules.get("gnuradio.gpsk")
    if gpsk and not gpsk.soapy_sink.available():
        remedy = f"to transmit, {install('soapy headers')}, {REBUILD}"
        return Finding(WARNING, f"{detail}; this build can only receive", remedy)
    if not drivers:
        remedy = f"for soapy: radios, {install('soapy drivers')}"
        return Finding(WARNING, detail, remedy)
    return Finding(OK, detail)
