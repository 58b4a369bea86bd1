# SPDX-License-Identifier: GPL-3.0-or-later
"""Prints the folder for Python modules under a prefix: python_dir.py PREFIX.

GNU Radio's own choice for /usr is site-packages, which Debian does not search. The
answer is relative and always three folders deep, so one RPATH suits every prefix.
"""

import site
import sys
from pathlib import Path

DEPTH = 3


def python_dir(prefix: Path) -> Path:
    for folder in map(Path, site.getsitepackages()):
        if Path(*folder.parts[:-DEPTH]).resolve() == prefix.resolve():
            return Path(*folder.parts[-DEPTH:])
    return Path("lib", "python{}.{}".format(*sys.version_info), "site-packages")


if __name__ == "__main__":
    print(python_dir(Path(sys.argv[1])))
