# SPDX-License-Identifier: GPL-3.0-or-later
"""gpsk doctor's checks of whether other programs find this copy of the module."""

import inspect
import os
import shlex
import shutil
import site
import subprocess
import sys
from pathlib import Path

from .finding import OK, WARNING, Finding
from .packages import in_conda

PACKAGE = Path(os.path.abspath(__file__)).parents[2]
MODULES = PACKAGE.parents[1]  # the folder that holds gnuradio/gpsk
BLOCK_FILE = "gpsk_encoder.block.yml"
PROBE_SECONDS = 30


def python_on_path() -> Finding:
    python = shutil.which("python3")
    remedy = f"run your flowgraphs with {sys.executable}"
    if in_conda():
        remedy = f"conda activate {shlex.quote(sys.prefix)}, or {remedy}"
    if python is None:
        return Finding(WARNING, "there is no python3 on PATH", remedy)
    if _ask(python, "from gnuradio import gr") is None:
        return Finding(WARNING, f"{python} cannot import GNU Radio", remedy)
    return Finding(OK, python)


def import_path() -> Finding:
    """The command finds its own copy; a flowgraph gets whichever Python finds."""
    answer = _ask(
        sys.executable,
        "from importlib.util import find_spec\n"
        "print(*find_spec('gnuradio.gpsk').submodule_search_locations, sep='\\n')",
    )
    found = Path(answer.splitlines()[0]) if answer else None
    if found and found.resolve() == PACKAGE.resolve():
        return Finding(OK, "flowgraphs import this copy")
    remedy = f"export PYTHONPATH={shlex.quote(str(MODULES))}"
    if found is None:
        if MODULES.name == "site-packages" and MODULES.parents[2] in _system_prefixes():
            remedy = "install again without -DGR_PYTHON_DIR, or " + remedy
        return Finding(WARNING, f"Python does not search {MODULES}", remedy)
    if not (found / "__init__.py").exists():
        return Finding(
            WARNING,
            f"flowgraphs import {found}, an empty package that an uninstall left",
            f"delete that folder, then {remedy}",
        )
    return Finding(
        WARNING,
        f"flowgraphs import another copy, {found}",
        f"uninstall that copy; if this one is then not found, {remedy}",
    )


def block_path() -> Finding:
    from gnuradio import gr
    from gnuradio.grc.core.Config import Config

    settings = {"prefs": gr.prefs()}
    if "install_prefix" in inspect.signature(Config).parameters:  # 3.11, and conda's 3.10
        settings["install_prefix"] = gr.prefix()
    searched = Config(gr.version(), **settings).block_paths
    copies = [path for folder in searched for path in Path(folder).rglob(BLOCK_FILE)]
    own = _own_blocks()
    where = f"Companion searches {os.pathsep.join(searched) or 'nothing'}"
    if not copies:
        remedy = "install gr-gpsk again: its block definitions are gone"
        if own:
            remedy = (
                f"export GRC_BLOCKS_PATH={shlex.quote(str(own))}, or set "
                f"local_blocks_path to that folder under [grc] in {_user_settings()}"
            )
        return Finding(WARNING, f"the blocks are not found; {where}", remedy)
    folders = list(dict.fromkeys(str(path.parent.resolve()) for path in copies))
    if len(folders) > 1:
        return Finding(
            WARNING,
            f"the blocks are in {' and in '.join(folders)}; Companion uses the last",
            "uninstall all copies but one",
        )
    return Finding(OK, f"{folders[0]} ({where})")


def _user_settings() -> Path:
    from gnuradio import gr

    folder = gr.paths.userconf() if hasattr(gr, "paths") else gr.userconf_path()
    return Path(folder, "config.conf")


def _own_blocks() -> Path | None:
    """The block definitions of this install, or of the source that this build links."""
    places = [prefix / "share/gnuradio/grc/blocks" for prefix in MODULES.parents]
    places.insert(0, Path(__file__).resolve().parents[4] / "grc")
    return next((place for place in places if (place / BLOCK_FILE).exists()), None)


def _system_prefixes() -> set[Path]:
    return {Path(folder).parents[2] for folder in site.getsitepackages()}


def _ask(python: str, program: str) -> str | None:
    """What a program prints in a fresh interpreter, or None if it fails."""
    # A script does not search the working folder, as -c would.
    as_script = "import sys; sys.path = list(filter(None, sys.path))\n"
    try:
        return subprocess.check_output(
            [python, "-c", as_script + program],
            stdin=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            text=True,
            errors="surrogateescape",
            timeout=PROBE_SECONDS,
        )
    except (OSError, subprocess.SubprocessError):
        return None
