# SPDX-License-Identifier: GPL-3.0-or-later
"""Turn files into the C++ initialisers { "name", std::string_view }.

Usage: embed.py OUTPUT FILE...
"""

import sys
from pathlib import Path


def initialiser(path: Path) -> str:
    data = path.read_bytes()
    escaped = "".join(f"\\{byte:o}" for byte in data)
    return f'{{ "{path.name}", {{ "{escaped}", {len(data)} }} }},\n'


if __name__ == "__main__":
    text = "".join(initialiser(Path(name)) for name in sys.argv[2:])
    Path(sys.argv[1]).write_text(text, encoding="ascii")
