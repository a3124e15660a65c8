"""What the planners' commands share: their site, their remarks, their files and their text."""

from argparse import Namespace
from collections.abc import Iterable
from functools import partial
from pathlib import Path
from typing import Any

from blendstaff.cli.terminal import (
    figure,
    in_flags,
    notes_on_repeats,
    print_json,
    print_table,
    progress_bar,
    say,
    warn,
)
from blendstaff.io.outputs import check_outputs, write_whole
from blendstaff.io.spreadsheets import save_tables
from blendstaff.options import Command
from blendstaff.planning import questions
from blendstaff.planning.preview import Preview, preview_of
from blendstaff.planning.results.answer import Answer, service_in_words
from blendstaff.planning.results.table import Table
from blendstaff.reports.workbook import sheets_of
from blendstaff.request.assemble import site_from
from blendstaff.request.site import OPTIONS, Site
from symbolic.errors import InputError

_MOST_PRINTED, _MOST_PREVIEWED = 400, 12
_ACTIVITIES = {
    "agents": "counting",
    "plan": "planning",
    "schedule": "scheduling",
    "assess": "assessing",
}


def site_of(command: Command, arguments: Namespace) -> Site:
    """The site that the flags describe, once its outputs are known to be writable."""
    given = vars(arguments)
    options = {name: value for name, value in given.items() if name in OPTIONS}
    site = site_from(command, options, given.get("forecast"), arguments.site)
    if given.get("out") and Path(given["out"]).suffix.lower() not in (".csv", ".xlsx"):
        raise InputError("--out must end in .csv or .xlsx")
    inputs: list[Any] = [site.forecast, site.reading.profile, arguments.site, given.get("log")]
    inputs += [pool.attendance for pool in site.pools]
    check_outputs([given.get("out"), given.get("report")], inputs)
    return site


def say_remarks(notes: Iterable[str], warnings: Iterable[str] = ()) -> None:
    """The notes and then the warnings. A note that is also a warning is said only as that."""
    warnings = list(warnings)
    for note in notes:
        if note not in warnings:
            say(f"note: {note}")
    warn(warnings)


def _print_table(table: Table) -> None:
    shown = table.first(_MOST_PRINTED)
    header, *rows = shown.text()
    print_table(header, rows, left=sum(column.is_words for column in shown.text_columns()))
    hidden = len(table) - len(shown)
    print(f"… and {hidden:,} more; --out saves them all\n" if hidden else "")


def _print_answer(answer: Answer[Any], is_saved: bool) -> None:
    if not is_saved:
        _print_table(answer.intervals if answer.shifts is None else answer.shifts)
    if answer.totals is not None and len(answer.totals) > 1:
        _print_table(answer.totals)
    print(answer.headline)
    if answer.alternatives is not None:
        print(f"{service_in_words(answer.result)}\n")
        _print_table(answer.alternatives)
    if answer.pools is not None:
        _print_table(answer.pools)
    for line in answer.comments:
        print(line)
    print("", *answer.result.assumptions, sep="\n")


def _print_roles(found: Preview) -> None:
    rows = [
        [
            column["name"],
            (column["role"] or "not used").replace("_", " "),
            ", ".join(filter(None, column["samples"])),
        ]
        for column in found.columns
    ]
    print_table(["column", "read as", "first cells"], rows, left=3)


def _print_first_intervals(found: Preview) -> None:
    rows = [
        [
            period["start"],
            figure(period["minutes"]),
            figure(period["calls"]),
            figure(period["handle_seconds"], 4) if period["handle_seconds"] else "not given",
        ]
        for period in found.periods[:_MOST_PREVIEWED]
    ]
    print()
    print_table(["start", "minutes", "calls", "handle seconds"], rows)
    calls = figure(sum(period["calls"] for period in found.periods))
    print(f"\n{len(found.periods):,} intervals with {calls} calls")


def _show_preview(arguments: Namespace) -> None:
    site = site_of("preview", arguments)
    found = preview_of(site)
    notes = [in_flags(note, arguments) for note in found.notes]
    if arguments.out or vars(arguments).get("report"):
        notes.append("a preview writes no file")
    say_remarks(notes)
    if not arguments.json:
        _print_roles(found)
    if found.problem:
        raise InputError(f"{site.forecast}: {found.problem}")
    if arguments.json:
        print_json(vars(found) | {"notes": notes})
    else:
        _print_first_intervals(found)


def ask(command: Command, arguments: Namespace) -> None:
    """Answer one of the four questions: say its remarks, write its files, and print it."""
    if arguments.preview:
        _show_preview(arguments)
        return
    site = site_of(command, arguments)
    with progress_bar(_ACTIVITIES[command]) as progress:
        answer = questions.answer(site, progress)
    answer = answer.reworded(partial(in_flags, arguments=arguments))
    say_remarks(answer.result.notes, answer.result.warnings)
    # These were said at the start, and belong in the files and in JSON too.
    answer = answer.with_notes(notes_on_repeats(arguments))
    report = vars(arguments).get("report")
    if arguments.out:
        save_tables(arguments.out, sheets_of(answer))
        say(f"wrote {arguments.out}")
    if report:  # last, so that no trouble with the charts can cost the plan
        from blendstaff.reports.answer_page import report_of

        write_whole(report, report_of(answer))
        say(f"wrote {report}")
    if arguments.json:
        print_json(answer.json())
    else:
        _print_answer(answer, is_saved=bool(arguments.out or report))
