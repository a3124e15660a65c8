"""`blendstaff plan`."""

import inspect
from argparse import Namespace
from pathlib import Path

from blendstaff.cli.terminal import print_json, print_table, progress_bar, say, warn
from blendstaff.io.cells import Reading
from blendstaff.io.files import check_outputs, write_whole
from blendstaff.io.spreadsheets import csv_text, workbook_bytes
from blendstaff.planning.planner import plan
from blendstaff.planning.staffing_plan import Roster
from blendstaff.reports.plan_tables import alternative_rows, period_rows
from symbolic.errors import InputError

_MOST_PRINTED = 400


def _saved(roster: Roster, path: str) -> str | bytes:
    rows = [list(roster.periods[0]), *(list(period.values()) for period in roster.periods)]
    if Path(path).suffix.lower() == ".csv":
        return csv_text(rows)
    summary = [[roster.recommendation], [roster.sensitivity], [], *alternative_rows(roster), []]
    summary += [[line] for line in (*roster.assumptions, *roster.warnings, *roster.notes)]
    return workbook_bytes({"plan": rows, "summary": summary})


def _print_text(roster: Roster, saved: bool) -> None:
    if not saved:
        header, *rows = period_rows(roster.periods[:_MOST_PRINTED])
        print_table(header, rows, left=1 + ("label" in header))
        hidden = len(roster.periods) - len(rows)
        print(f"… and {hidden:,} more intervals; --out saves them all\n" * bool(hidden))
    print(roster.recommendation)
    print(
        f"{roster.service_level:.1%} of calls are answered within {roster.within_seconds:g} s, "
        f"and {roster.abandon_probability:.1%} of callers hang up.\n"
    )
    header, *rows = alternative_rows(roster)
    print_table(header, rows)
    print(f"\n{roster.sensitivity}")
    if "misleading" in roster.periods[0] and not any(p["misleading"] for p in roster.periods):
        print("The replay, with queues carried over, found no interval whose figure misleads.")


def run(arguments: Namespace) -> None:
    if arguments.out and Path(arguments.out).suffix.lower() not in (".csv", ".xlsx"):
        raise InputError("--out must end in .csv or .xlsx")
    check_outputs([arguments.out, arguments.report], [arguments.forecast, arguments.attendance])
    options = {k: v for k, v in vars(arguments).items() if k in inspect.signature(plan).parameters}
    with progress_bar("planning") as progress:
        roster = plan(**options, reading=Reading.from_options(vars(arguments)), progress=progress)
    for note in roster.notes:
        say(f"note: {note}")
    warn(roster.warnings)
    outputs = {arguments.out: _saved(roster, arguments.out)} if arguments.out else {}
    if arguments.report:
        from blendstaff.reports.plan_page import plan_report

        outputs[arguments.report] = plan_report(roster)
    for path, content in outputs.items():
        write_whole(path, content)
        say(f"wrote {path}")
    if arguments.json:
        derived = {
            name: getattr(roster, name) for name in ("recommendation", "kind", "fixed", "pool")
        }
        print_json(derived | vars(roster))
    else:
        _print_text(roster, bool(outputs))
