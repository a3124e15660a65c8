"""What the planners' commands share: their options, their remarks and their files."""

import inspect
from argparse import Namespace
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

from blendstaff.cli.terminal import (
    figure,
    in_flags,
    print_json,
    print_table,
    progress_bar,
    say,
    warn,
)
from blendstaff.io.outputs import check_outputs, write_whole
from blendstaff.io.reading import Reading
from blendstaff.io.spreadsheets import Rows, csv_file, workbook_bytes
from blendstaff.planning.preview import preview
from symbolic.errors import InputError

_MOST_PRINTED = 400
Found = TypeVar("Found")


def options_for(function: Callable[..., object], arguments: Namespace) -> dict[str, Any]:
    """The flags that `function` takes, once its outputs are known to be writable."""
    given, parameters = vars(arguments), inspect.signature(function).parameters
    needed = [name for name, each in parameters.items() if each.default is each.empty]
    if missing := [f"`{name}`" for name in needed if given.get(name) is None]:
        raise InputError(f"the following arguments are required: {', '.join(missing)}")
    if given.get("out") and Path(given["out"]).suffix.lower() not in (".csv", ".xlsx"):
        raise InputError("--out must end in .csv or .xlsx")
    inputs = (given.get(name) for name in ("forecast", "log", "attendance", "profile"))
    check_outputs([given.get("out"), given.get("report")], inputs)
    options = {
        name: value for name, value in given.items() if name in parameters and value is not None
    }
    return options | {"reading": Reading.from_options(given)}


def announced(found: Found, arguments: Namespace) -> Found:
    """`found`, with its notes and warnings put in flags and said."""
    kinds = [kind for kind in ("notes", "warnings") if hasattr(found, kind)]
    texts = {kind: [in_flags(text, arguments) for text in getattr(found, kind)] for kind in kinds}
    for note in texts["notes"]:
        if note not in texts.get("warnings", ()):
            say(f"note: {note}")
    warn(texts.get("warnings", ()))
    return replace(found, **texts)  # type: ignore[type-var]


def save(path: str | None, sheets: Callable[[], Mapping[str, Rows]]) -> None:
    """All `sheets` as a workbook, or the first as CSV."""
    if path:
        tables = sheets()
        is_csv = Path(path).suffix.lower() == ".csv"
        write_whole(
            path, csv_file(next(iter(tables.values()))) if is_csv else workbook_bytes(tables)
        )
        say(f"wrote {path}")


def worked_out(
    function: Callable[..., Found],
    activity: str,
    sheets: Callable[[Found], Mapping[str, Rows]],
    report: Callable[[Found], str],
    arguments: Namespace,
) -> Found:
    """Call `function` with the flags, say its remarks, and write the files that were asked for."""
    options = options_for(function, arguments)
    with progress_bar(activity) as progress:
        found = function(**options, progress=progress)
    found = announced(found, arguments)
    save(arguments.out, lambda: sheets(found))
    if arguments.report:  # last, so that no trouble with the charts can cost the plan
        write_whole(arguments.report, report(found))
        say(f"wrote {arguments.report}")
    return found


def print_periods(periods: Sequence[Any], table: Callable[[Any], list[list[str]]]) -> None:
    """The first few hundred rows."""
    header, *rows = table(periods[:_MOST_PRINTED])
    print_table(header, rows, left=1 + ("label" in header or "who" in header))
    hidden = len(periods) - len(rows)
    print(f"… and {hidden:,} more; --out saves them all\n" if hidden else "")


def show_preview(arguments: Namespace) -> None:
    """`--preview`."""
    found = announced(preview(**options_for(preview, arguments)), arguments)
    if arguments.json and not found.problem:
        print_json(vars(found))
    elif not arguments.json:
        roles = (
            [
                c["name"],
                (c["role"] or "not used").replace("_", " "),
                ", ".join(filter(None, c["samples"])),
            ]
            for c in found.columns
        )
        print_table(["column", "read as", "first cells"], roles, left=3)
    if found.problem:
        raise InputError(f"{arguments.forecast}: {found.problem}")
    if not arguments.json:
        rows = [
            [
                p["start"],
                figure(p["minutes"]),
                figure(p["calls"]),
                figure(p["handle_seconds"], 4) if p["handle_seconds"] else "not given",
            ]
            for p in found.periods[:12]
        ]
        print()
        print_table(["start", "minutes", "calls", "handle seconds"], rows)
        calls = figure(sum(period["calls"] for period in found.periods))
        print(f"\n{len(found.periods):,} intervals with {calls} calls")
