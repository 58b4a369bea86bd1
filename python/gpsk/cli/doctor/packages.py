# SPDX-License-Identifier: GPL-3.0-or-later
"""How to install a missing part: with conda in its environments, and otherwise apt."""

import json
import sys
from pathlib import Path

# Each part's packages in Debian and in conda-forge. A library goes by Python's name.
PACKAGES = {
    "gnuradio": ("gnuradio", "gnuradio-core"),
    "companion": (
        "gnuradio gir1.2-gtk-3.0 python3-gi-cairo",
        "gnuradio-grc gnuradio-qtgui",
    ),
    "qwt for qt 5": ("libqwt-qt5-6", "'qwt=6.3.0=*_0'"),
    "gr-uhd": ("gnuradio", "gnuradio-uhd"),
    "gr-soapy": ("gnuradio", "gnuradio-soapy"),
    "uhd tools": ("uhd-host", "uhd"),
    "soapy headers": ("libsoapysdr-dev", "soapysdr"),
    "soapy drivers": ("soapysdr-module-all", "soapysdr-module-NAME"),
    "numpy": ("python3-numpy", "numpy"),
    "scipy": ("python3-scipy", "scipy"),
    "matplotlib": ("python3-matplotlib", "matplotlib-base"),
    "PIL": ("python3-pil", "pillow"),
    "tqdm": ("python3-tqdm", "tqdm"),
    "soundfile": ("python3-soundfile", "pysoundfile"),
    "h5py": ("python3-h5py", "h5py"),
}


def in_conda() -> bool:
    """Whether this interpreter is an environment's, whichever one is active."""
    return Path(sys.prefix, "conda-meta").is_dir()


def conda_dependencies(package: str) -> set[str]:
    """The packages that this one needs, or none if conda did not install it."""
    files = Path(sys.prefix, "conda-meta").glob(f"{package}-[0-9]*.json")
    records = (json.loads(file.read_bytes()) for file in files)
    return {spec.split()[0] for record in records for spec in record["depends"]}


def install(*parts: str) -> str:
    """The command that installs these parts."""
    debian, conda = zip(*(PACKAGES[part] for part in parts))
    if in_conda():
        return f"conda install -c conda-forge {' '.join(conda)}"
    return f"apt install {' '.join(debian)}"
