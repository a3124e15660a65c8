"""`blendstaff sweep`."""

import time
from argparse import Namespace
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from blendstaff.cli.executors import executor_for
from blendstaff.cli.terminal import deliver, json_text, progress_bar, say, warn
from blendstaff.io.outputs import check_outputs, write_whole
from blendstaff.io.spreadsheets import csv_text
from blendstaff.sweeps import MAX_POINTS, RESULTS, sweep
from symbolic.errors import InputError, naming, number, quoted, whole

_SAVE_SECONDS = 2.0
_PICTURES = (".png", ".svg", ".pdf")


def _grid(ranges: Sequence[str]) -> dict[str, list[float]]:
    grid = {}
    for text in ranges:
        key, _, span = text.rpartition("=")
        if not key or span.count(":") != 2 or key in grid:
            raise InputError(f"--vary takes KEY=FROM:TO:COUNT, each key once, not {quoted(text)}")
        *ends, count = span.split(":")
        with naming(f"--vary {key}"):
            # A negative end is a point that fails, like any other that the model refuses.
            start, stop = (
                number("an end", end.removeprefix("-")) * (-1) ** end.startswith("-")
                for end in ends
            )
            values = np.linspace(start, stop, whole("COUNT", count, least=1, most=MAX_POINTS))
        grid[key] = [float(f"{value:.12g}") for value in values]
    return grid


def _as_text(keys: Sequence[str], rows: Sequence[dict[str, Any]], as_json: bool) -> str:
    if as_json:
        return json_text({"rows": rows})

    def cell(name: str, value: Any) -> Any:
        joint = {"flexible": " ", "warnings": "; "}.get(name)
        return joint.join(map(str, value)) if joint and value is not None else value

    names = next(([pool["name"] for pool in row["pools"]] for row in rows if row.get("pools")), [])
    lines = [[*keys, *RESULTS, *(f"pools.{name}" for name in names)]]
    for row in rows:
        sizes = [cell("flexible", pool["flexible"]) for pool in row.get("pools") or ()]
        results = [cell(name, row[name]) for name in (*keys, *RESULTS)]
        lines.append(results + (sizes or [None] * len(names)))
    return csv_text(lines)


def run(arguments: Namespace) -> None:
    grid, out = _grid(arguments.vary), arguments.out
    suffix, picture = (Path(path or "").suffix.lower() for path in (out, arguments.plot))
    if (out and suffix not in (".csv", ".json")) or (arguments.plot and picture not in _PICTURES):
        raise InputError("--out must end in .csv or .json, and --plot in .png, .svg or .pdf")
    check_outputs([out, arguments.plot], [arguments.scenario])
    rows: list[dict[str, Any]] = []

    def save() -> None:
        write_whole(out, _as_text(list(grid), rows, suffix == ".json"))

    options = {name: getattr(arguments, name) for name in ("method", "integer", "order")}
    with (
        executor_for(arguments) as executor,
        progress_bar("sweeping") as progress,
    ):
        points = sweep(arguments.scenario, grid, executor=executor, progress=progress, **options)
        saved_at = time.monotonic()
        try:
            for row in points:
                rows.append(row)
                if out and time.monotonic() > saved_at + _SAVE_SECONDS:  # outlasts even a kill
                    save()
                    saved_at = time.monotonic()
        finally:
            if rows and out:
                save()
                say(f"wrote {len(rows):,} rows to {out}")
            if rows and (arguments.json or not out):
                deliver(None, _as_text(list(grid), rows, arguments.json))
            points.close()
    if failed := [row["error"] for row in rows if row["error"]]:
        warn([f"{len(failed)} of {len(rows)} points failed; the first: {failed[0]}"])
    if arguments.plot:
        from blendstaff.reports.sweep_map import draw_sweep

        title = f"The best workforce, by the {arguments.method} method"
        write_whole(arguments.plot, draw_sweep(grid, rows, title, picture[1:]))
