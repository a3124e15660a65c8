"""`blendstaff plan`."""

import inspect
from argparse import Namespace
from dataclasses import replace
from pathlib import Path

from blendstaff.cli.terminal import in_flags, print_json, print_table, progress_bar, say, warn
from blendstaff.io.cells import Reading
from blendstaff.io.outputs import check_outputs, write_whole
from blendstaff.io.spreadsheets import csv_file, workbook_bytes
from blendstaff.planning.planner import plan
from blendstaff.planning.staffing_plan import StaffingPlan
from blendstaff.reports.plan_tables import alternative_rows, period_rows
from symbolic.errors import InputError

_MOST_PRINTED = 400


def _saved(found: StaffingPlan, path: str) -> bytes:
    rows = [list(found.periods[0]), *(list(period.values()) for period in found.periods)]
    if Path(path).suffix.lower() == ".csv":
        return csv_file(rows)
    summary = [[found.recommendation], [found.sensitivity], [], *alternative_rows(found), []]
    summary += [[line] for line in (*found.assumptions, *found.warnings, *found.notes)]
    return workbook_bytes({"plan": rows, "summary": summary})


def _print_text(found: StaffingPlan, saved: bool) -> None:
    if not saved:
        header, *rows = period_rows(found.periods[:_MOST_PRINTED])
        print_table(header, rows, left=1 + ("label" in header))
        hidden = len(found.periods) - len(rows)
        print(f"… and {hidden:,} more intervals; --out saves them all\n" if hidden else "")
    print(found.recommendation)
    print(
        f"{found.service_level:.1%} of calls are answered within {found.within_seconds:g} s, "
        f"and {found.abandon_probability:.1%} of callers hang up.\n"
    )
    header, *rows = alternative_rows(found)
    print_table(header, rows)
    print(f"\n{found.sensitivity}")
    if "misleading" in found.periods[0] and not any(p["misleading"] for p in found.periods):
        print("The simulation, with queues carried over, found no interval whose figure misleads.")


def run(arguments: Namespace) -> None:
    if arguments.out and Path(arguments.out).suffix.lower() not in (".csv", ".xlsx"):
        raise InputError("--out must end in .csv or .xlsx")
    check_outputs([arguments.out, arguments.report], [arguments.forecast, arguments.attendance])
    options = {k: v for k, v in vars(arguments).items() if k in inspect.signature(plan).parameters}
    with progress_bar("planning") as progress:
        found = plan(**options, reading=Reading.from_options(vars(arguments)), progress=progress)
    found = replace(
        found,
        notes=[in_flags(note, arguments) for note in found.notes],
        warnings=[in_flags(warning, arguments) for warning in found.warnings],
    )
    for note in found.notes:
        say(f"note: {note}")
    warn(found.warnings)
    if arguments.out:  # first, so that no trouble with the charts can cost the plan
        write_whole(arguments.out, _saved(found, arguments.out))
        say(f"wrote {arguments.out}")
    if arguments.report:
        from blendstaff.reports.plan_page import plan_report

        write_whole(arguments.report, plan_report(found))
        say(f"wrote {arguments.report}")
    if arguments.json:
        derived = {
            name: getattr(found, name) for name in ("recommendation", "kind", "fixed", "pool")
        }
        print_json(derived | vars(found))
    else:
        _print_text(found, bool(arguments.out or arguments.report))
