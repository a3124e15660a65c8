"""A record of how many flexible workers were scheduled, and how many showed up."""

from dataclasses import replace

import numpy as np

from blendstaff.io.cells import Table, naming_source, rows_of
from blendstaff.io.numbers import is_number, note_unused_decimal, numbers_in
from blendstaff.io.reading import Reading
from blendstaff.io.sheet import Sheet, find_sheet, listed
from numeric._numerics.arrays import Integers
from numeric.estimation.show_up import ShowUpFit, fit_show_up
from symbolic.errors import InputError

MAX_SCHEDULED = 100_000
_SCHEDULED = (
    "scheduled|invited|booked|rostered|planned|expected|signed up|\\w*geplant|eingeladen|prevus?"
    "|invites?|programados"
)
_SHOWED = (
    "show(ed|s|n)?|attend\\w*|present\\w*|came|actual|worked|arrived|turnout|turned up|anwesend"
    "|erschienen"
)
_ABSENT = "no ?shows?|absen\\w*|missed|missing"
_RATIO = "rate|pct|percent\\w*|share|ratio"


def _counts(sheet: Sheet, column: int, reading: Reading) -> Integers:
    name = sheet.name(column)
    values = np.array(
        numbers_in(sheet.column(column), sheet.lines, name, reading.decimal, sheet.notes)
    )
    if (bad := (values % 1 > 0) | (values > MAX_SCHEDULED)).any():
        lines = listed(np.array(sheet.lines)[bad].tolist())
        raise InputError(
            f"{lines}: {name} must be a whole number of workers, up to {MAX_SCHEDULED:,}"
        )
    return values.astype(int)


def _read(source: Table, reading: Reading, notes: list[str]) -> tuple[Integers, Integers]:
    sheet = find_sheet(rows_of(source, reading, notes), f"{_SCHEDULED}|{_SHOWED}", notes)

    def counted(pattern: str, but: str = _RATIO) -> list[int]:
        return [
            i
            for i in sheet.matching(pattern)
            if i not in sheet.matching(but) and sheet.mostly(i, is_number)
        ]

    def chosen(given: str | None, candidates: list[int], what: str, flag: str) -> int:
        return sheet.named(given, flag) if given else sheet.only(candidates, what, flag)

    scheduled_column = chosen(
        reading.scheduled_column, counted(_SCHEDULED), "the number scheduled", "`scheduled_column`"
    )
    scheduled = _counts(sheet, scheduled_column, reading)
    present, absent = counted(_SHOWED, f"{_RATIO}|{_ABSENT}|{_SCHEDULED}"), counted(_ABSENT)
    showed_column = chosen(
        reading.showed_column, present or absent, "the number who came", "`showed_column`"
    )
    showed = _counts(sheet, showed_column, reading)
    cells = [*sheet.column(scheduled_column), *sheet.column(showed_column)]
    note_unused_decimal(reading.decimal, cells, notes)
    if not (reading.showed_column or present):
        showed = scheduled - showed
        notes.append(f"took those who came to be the scheduled less {sheet.name(absent[0])}")
    lines = np.array(sheet.lines)
    if (bad := (showed > scheduled) | (showed < 0)).any():
        raise InputError(
            f"{listed(lines[bad].tolist())}: more workers are counted than were scheduled"
        )
    sheet.set_aside([None if count else "nobody was scheduled" for count in scheduled])
    if not showed.any():
        raise InputError("nobody showed up in any record")
    return scheduled[scheduled > 0], showed[scheduled > 0]


def fit(attendance: Table, reading: Reading | None = None) -> ShowUpFit:
    """Estimate how flexible workers show up.

    Args:
        attendance: A CSV, TSV or xlsx file, a list of dicts, a dict of columns or a data frame,
            with columns such as `scheduled` and `showed`, one row for each shift or day.
        reading: What settles an ambiguous file.

    Returns:
        A `ShowUpFit`: the show rate and the correlation for `ShowUp`, and the paper's spread.

    >>> record = {"scheduled": [20, 20, 40, 40], "showed": [15, 19, 34, 30]}
    >>> [round(value, 2) for value in fit(record).show_rate]
    [0.82, 0.71, 0.9]
    """
    notes: list[str] = []
    with naming_source(attendance, "attendance"):
        counts = _read(attendance, reading or Reading(), notes)
    return replace(fit_show_up(*counts), notes=tuple(notes))
