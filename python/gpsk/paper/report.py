# SPDX-License-Identifier: GPL-3.0-or-later
"""The files that gpsk paper writes."""

import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict
from pathlib import Path

from ..csv_format import format_csv
from ..files import Batch, check_output
from ..plots import render
from .claims import Claim
from .drawing import draw_experiment
from .figures import EXPERIMENTS, Curve, Experiment, Results
from .tables import TABLES, Cell, Table

FILES = (
    *(f"{table.name}.csv" for table in TABLES),
    *(f"{figure.name}.{kind}" for figure in EXPERIMENTS for kind in ["csv", "png"]),
    "summary.json",
    "summary.md",
)


def prepare_folder(folder: Path) -> None:
    """Make the folder. Raise ValueError if any of FILES could not be written there."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except FileExistsError as error:
        message = f"cannot write to {folder}: it is a file (name a folder)"
        raise ValueError(message) from error
    except OSError as error:
        raise ValueError(f"cannot make the folder {folder}: {error.strerror}") from error
    for name in FILES:
        check_output(folder / name)


def document(
    settings: Mapping[str, object], results: Results, claims: Sequence[Claim]
) -> dict[str, object]:
    """Everything that was found, for JSON."""
    return {
        **settings,
        "claims": [asdict(claim) for claim in claims],
        "tables": {table.name: _table_records(table) for table in TABLES},
        "figures": {
            experiment.name: {
                "rx_antennas": experiment.rx_antennas,
                "target": experiment.target,
                "curves": [_curve_record(*item) for item in curves.items()],
            }
            for experiment, curves in results.items()
        },
    }


def claim_rows(claims: Sequence[Claim]) -> list[Sequence[str]]:
    """A heading, then a row for each claim."""
    rows = [(c.where, c.claim, c.measured, c.verdict) for c in claims]
    return [("where", "the paper says", "measured", "verdict"), *rows]


def write_files(
    folder: Path,
    settings: Mapping[str, object],
    results: Results,
    claims: Sequence[Claim],
) -> None:
    """Write all of FILES or none, so that a folder never mixes two runs."""
    with Batch() as batch:

        def write(name: str, text: str) -> None:
            batch.write(folder / name, text.encode())

        for table in TABLES:
            write(f"{table.name}.csv", _csv(_table_records(table)))
        for experiment, curves in results.items():
            points = [
                dict(code=name, **point)
                for name, curve in curves.items()
                for point in _point_records(curve)
            ]
            write(f"{experiment.name}.csv", _csv(points))
            picture = folder / f"{experiment.name}.png"
            batch.write(picture, render(draw_experiment(experiment, curves), picture))
        summary = document(settings, results, claims)
        write("summary.json", json.dumps(summary, indent=2, allow_nan=False) + "\n")
        write("summary.md", _markdown(settings, results, claims))


def _table_records(table: Table) -> list[dict[str, object]]:
    return [asdict(cell) | {"agrees": cell.agrees} for cell in table.cells()]


def _point_records(curve: Curve) -> list[dict[str, object]]:
    fields = ["snr_db", "errors", "trials"]
    return [
        {name: getattr(point, name) for name in fields}
        | {"bler": point.errors / point.trials if point.errors else None}
        for point in curve.points
    ]


def _curve_record(name: str, curve: Curve) -> dict[str, object]:
    return {
        "code": name,
        "rate": curve.code.rate(),
        "snr_db": curve.snr_db,
        "bound_snr_db": curve.bound_snr_db,
        "points": _point_records(curve),
    }


def _csv(records: Sequence[Mapping[str, object]]) -> str:
    return format_csv(records[0], records)


def _markdown(
    settings: Mapping[str, object], results: Results, claims: Sequence[Claim]
) -> str:
    parts = [
        "# G. Han, *Generalized PSK in Space Time Coding*, recomputed",
        "From `gpsk paper`: " + ", ".join(f"{k} {v}" for k, v in settings.items()) + ".",
        "## Claims",
        _markdown_table(claim_rows(claims)),
    ]
    for experiment, curves in results.items():
        parts += [
            f"## {experiment.title}",
            f"![Block error rate against SNR]({experiment.name}.png)",
            _markdown_table(_snr_rows(experiment, curves)),
        ]
    for table in TABLES:
        rows = [[str(n), *map(_cell_text, table.row(n))] for n in table.printed]
        parts += [f"## {table.title}", _markdown_table([["n", *table.columns], *rows])]
    return "\n\n".join(parts) + "\n"


def _snr_rows(experiment: Experiment, curves: Mapping[str, Curve]) -> list[list[str]]:
    goal = f"SNR for BLER {experiment.target:.0e}".replace("e-0", "e-")
    rows = [["code", "size", "bits per slot", goal, "by the union bound"]]
    for name, c in curves.items():
        needs = (c.snr_db, c.bound_snr_db)
        rows.append(
            [f"`{name}`", str(c.code.size()), f"{c.code.rate():.2f}"]
            + ["not reached" if db is None else f"{db:.1f} dB" for db in needs]
        )
    return rows if experiment.with_bounds else [row[:-1] for row in rows]


def _cell_text(cell: Cell) -> str:
    form = "d" if isinstance(cell.computed, int) else ".3f"
    text = format(cell.computed, form)
    return text if cell.agrees else f"**{text}** (printed {cell.printed:{form}})"


def _markdown_table(rows: Iterable[Sequence[str]]) -> str:
    heading, *body = rows
    lines = [f"| {' | '.join(row)} |" for row in [heading, *body]]
    lines.insert(1, "|---" * len(heading) + "|")
    return "\n".join(lines)
