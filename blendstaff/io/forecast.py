"""A forecast: which column is which, and the calls and handle time of each row."""

import re
from dataclasses import dataclass
from datetime import datetime, time, timedelta
from typing import Any

import numpy as np

from blendstaff.io.cells import Reading, rows_of
from blendstaff.io.numbers import is_number, numbers_in
from blendstaff.io.sheet import Sheet, find_sheet, listed, words
from blendstaff.io.timestamps import as_clock, has_date, has_time, moments_in
from blendstaff.io.units import SECONDS, seconds_in
from numeric._numerics.arrays import Array
from symbolic.errors import InputError, quoted

_CALLS = (
    "calls?|volumes?|offered|contacts?|arrivals?|demand|forecast|tickets?|chats?|transactions?|nco"
    "|count|anrufe|appels|llamadas|chiamate|chamadas|oproepen"
)
_NOT_CALLS = "answered|handled|abandon\\w*|lost|error|pct|percent|rate|id|agents?"
_HANDLE_TIME = (
    "aht|handl(e|ing) ?times?|talk ?time|service ?time|call (duration|length)|bearbeitungszeit"
    "|dmt|tmo"
)
_START = (
    "start\\w*|begin\\w*|from|date ?time|time ?stamp|times?|intervals?|period|slot|hour|date|day"
    "|datum|\\w*zeit|heure|hora|fecha|ora|debut|inicio"
)
_END = "end\\w*|to|until|stop|finish|ende|bis|fin"
_LABEL = "label|name|notes?|comments?|description|shift|queue|remarks?"
_CLOSED = re.compile("closed|geschlossen|ferme|cerrado|chiuso|gesloten|fechado")
_BLANK = ("", "-", "–", "—")


@dataclass(frozen=True)
class ForecastRows:
    """The open rows of a forecast, in file order. Without `moments`, `names` stand for them.

    `handle_times` are in seconds, and NaN where the file gives none. If the `calls` are a rate,
    `per` is its unit in seconds.
    """

    lines: list[int]
    moments: list[datetime] | None
    names: list[str]
    labels: list[str] | None
    calls: Array
    handle_times: Array
    per: int | None


def _start_columns(
    sheet: Sheet, reading: Reading, free: list[int]
) -> tuple[int | None, int | None]:
    """The column of the start, and of its day if that stands apart."""
    named = sheet.matching(_START)
    free = [
        i for i in free if i in named or not sheet.mostly(i, is_number) or sheet.mostly(i, has_date)
    ]
    timed = [i for i in free if sheet.mostly(i, has_time)]
    dated = [i for i in free if sheet.mostly(i, has_date)]
    # A workbook stores a plain date as that day's midnight.
    timed = [i for i in timed if i not in dated or not all(map(_at_midnight, sheet.column(i)))]
    if reading.start_column:
        start = sheet.named(reading.start_column, "`start_column`")
    elif timed:
        starts = [i for i in timed if i not in sheet.matching(_END)]
        start = sheet.only(
            [i for i in starts if i in dated] or starts, "the start", "`start_column`"
        )
    else:
        clocks = [
            i for i in sheet.matching("hour|time|heure|hora|stunde") if i in free and i not in dated
        ]
        choice = clocks or dated or [i for i in free if i in named] or free
        if not choice:
            return None, None
        start = choice[0]
    days = [i for i in dated if i != start and i not in timed]
    if (start in dated and start in timed) or not days:
        return start, None
    full = [i for i in days if sheet.mostly(i, lambda cell: re.search(r"\d", str(cell)))]
    return start, sheet.only(
        full or days, "the date", "`start_column`, after joining date and time"
    )


def _at_midnight(cell: Any) -> bool:
    if isinstance(cell, datetime):
        return cell.time() == time()
    return not has_time(cell) or bool(re.search(r"[ T]0?0:00(:00)?$|^\d{5}(\.0+)?$", str(cell)))


def _calls_column(sheet: Sheet, reading: Reading, taken: list[int]) -> int:
    if reading.calls_column:
        return sheet.named(reading.calls_column, "`calls_column`")
    free = [i for i in range(len(sheet.header)) if i not in taken]
    numeric = [i for i in free if sheet.mostly(i, is_number)]
    suited = [
        i for i in free if i in sheet.matching(_CALLS) and i not in sheet.matching(_NOT_CALLS)
    ]
    suited = [
        i
        for i in suited
        if i in numeric or not (sheet.mostly(i, has_date) or sheet.mostly(i, has_time))
    ]
    if suited:
        return sheet.only(
            [i for i in suited if i in numeric] or suited, "the calls", "`calls_column`"
        )
    others = [i for i in numeric if i not in sheet.matching(f"{_START}|{_NOT_CALLS}")]
    column = sheet.only(others, "the calls", "`calls_column`")
    sheet.notes.append(f"took {sheet.name(column)} for the calls")
    return column


def _settle_gaps(sheet: Sheet, reading: Reading, calls: int, start: int | None) -> None:
    """Leave out closed rows and a total without a label, and fill blanks as the user says."""
    reasons = {}
    for row in sheet.rows:
        cell = row.cells[calls]
        if cell in _BLANK and reading.blank_calls is None:
            raise InputError(
                f"line {row.line} has no number of calls; fill it in, or say what that means with "
                "`blank_calls='zero'` or `blank_calls='closed'`"
            )
        if cell in _BLANK and reading.blank_calls == "zero":
            row.cells[calls] = 0
        elif cell in _BLANK or (isinstance(cell, str) and _CLOSED.fullmatch(words(cell))):
            reasons[row.line] = "closed"
    sheet.set_aside(reasons)
    if start is not None and len(sheet.rows) > 2 and sheet.rows[-1].cells[start] == "":
        *values, last = numbers_in(
            sheet.column(calls), sheet.lines, sheet.name(calls), reading.decimal, []
        )
        if abs(sum(values) - last) <= 1e-3 * last:
            sheet.set_aside({sheet.rows[-1].line: "a total"})


def _clock_seconds(cell: Any) -> float | None:
    if isinstance(cell, time):
        return 3600 * cell.hour + 60 * cell.minute + cell.second + cell.microsecond / 1e6
    return cell.total_seconds() if isinstance(cell, timedelta) else seconds_in(str(cell))


def _unit(sheet: Sheet, column: int, reading: Reading, typical: float) -> int:
    in_header = [word for word in words(sheet.header[column]).split() if word in SECONDS]
    if unit := reading.handle_time_unit or (in_header and in_header[-1]):
        return SECONDS[unit]
    if typical < 90:
        raise InputError(
            f"{sheet.name(column)} has no unit, and {typical:g} could be seconds or minutes; "
            "give `handle_time_unit='s'` or `handle_time_unit='min'`"
        )
    sheet.notes.append(
        f"read {sheet.name(column)} as seconds; `handle_time_unit` names another unit"
    )
    return 1


def _rate_unit(sheet: Sheet, calls: int) -> int | None:
    match = re.search(r"(?:\bper[ _]|/ ?)([a-z]+)", sheet.header[calls].lower())
    if not match or match[1] not in SECONDS:
        return None
    sheet.notes.append(f"read {sheet.name(calls)} as a rate, and not as a count for each interval")
    return SECONDS[match[1]]


def _handle_times(sheet: Sheet, column: int, reading: Reading) -> Array:
    cells, lines = sheet.column(column), sheet.lines
    seconds = np.array([_clock_seconds(cell) for cell in cells], float)
    bare = [i for i, cell in enumerate(cells) if np.isnan(seconds[i]) and cell not in _BLANK]
    values = np.array(
        numbers_in(
            [cells[i] for i in bare],
            [lines[i] for i in bare],
            sheet.name(column),
            reading.decimal,
            sheet.notes,
        )
    )
    seconds[bare] = values * (
        _unit(sheet, column, reading, np.median(values[values > 0])) if values.any() else 1
    )
    if (given := seconds[seconds > 0]).size:
        sheet.notes.append(
            f"took handle times of {given.min():g} to {given.max():g} s from {sheet.name(column)}"
        )
    if too_long := [line for line, length in zip(lines, seconds, strict=True) if length > 86_400]:
        raise InputError(f"{listed(too_long)}: the handle time is above a day")
    return np.where(seconds > 0, seconds, np.nan)


def read_forecast(source: Any, reading: Reading, notes: list[str]) -> ForecastRows:
    """The rows of a file or table. What was inferred or left out is added to `notes`."""
    sheet = find_sheet(rows_of(source, reading, notes), f"{_CALLS}|{_START}", notes)
    handle = sheet.matching(_HANDLE_TIME)
    if len(handle) > 1:
        raise InputError(
            f"{' and '.join(map(sheet.name, handle))} both hold handle times; keep one"
        )
    calls = _calls_column(sheet, reading, handle)
    free = [
        i
        for i in range(len(sheet.header))
        if i not in (calls, *handle) and any(c != "" for c in sheet.column(i))
    ]
    start, day = _start_columns(sheet, reading, free)
    _settle_gaps(sheet, reading, calls, start)
    rest = [i for i in free if i not in (start, day)]
    label = next((i for i in rest if i in sheet.matching(_LABEL)), None)
    if unused := [sheet.name(i) for i in rest if i != label]:
        notes.append(f"did not use {', '.join(unused)}")
    names = [
        str(cell)
        for cell in (range(1, len(sheet.rows) + 1) if start is None else sheet.column(start))
    ]
    moments = None
    if start is not None:
        clock = day is not None or start in sheet.matching("hour|time|heure|hora|stunde")
        cells = as_clock(sheet.column(start)) if clock else sheet.column(start)
        if day is not None or any(has_time(cell) or has_date(cell) for cell in cells[:200]):
            days = None if day is None else sheet.column(day)
            moments = moments_in(cells, days, sheet.lines, reading.date_order, notes)
    if long := [line for line, name in zip(sheet.lines, names, strict=True) if len(name) > 1000]:
        raise InputError(f"{listed(long)}: {quoted(max(names, key=len))} is too long for a start")
    return ForecastRows(
        sheet.lines,
        moments,
        names,
        None if label is None else [str(cell) for cell in sheet.column(label)],
        np.array(
            numbers_in(sheet.column(calls), sheet.lines, sheet.name(calls), reading.decimal, notes)
        ),
        _handle_times(sheet, handle[0], reading) if handle else np.full(len(names), np.nan),
        _rate_unit(sheet, calls),
    )
