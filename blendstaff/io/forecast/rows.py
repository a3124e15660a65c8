"""The rows of a forecast: the start, the calls and the handle time of each, for one queue."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime

import numpy as np

from blendstaff.io import headers
from blendstaff.io.cells import Table, rows_of
from blendstaff.io.forecast.columns import CLOSED, NO, YES, Columns
from blendstaff.io.forecast.grids import unfolded
from blendstaff.io.forecast.handle_times import clock_seconds, handle_times_of
from blendstaff.io.forecast.moments import moments_of
from blendstaff.io.forecast.queues import pick_queue, queue_column
from blendstaff.io.forecast.unread import note_lack_of_times, note_unread
from blendstaff.io.headers import Role, rate_unit, says, unit_of
from blendstaff.io.numbers import BLANK, numbers_in
from blendstaff.io.reading import Reading
from blendstaff.io.sheet import Sheet, find_sheet, listed, words
from blendstaff.io.timestamps import (
    Moments,
)
from blendstaff.io.units import DAY, UNIT_SECONDS
from blendstaff.io.unused import note_if_given
from numeric._numerics.arrays import Array
from symbolic.errors import InputError, counted, number, quoted


@dataclass(frozen=True)
class ForecastRows:
    """The open rows of a forecast, in file order. Without `moments`, `names` stand for them.

    Times are in seconds. `handle_times` are NaN where the file gives none, and 0 where no call was
    handled. If the `calls` are a rate, `per` is its unit. `extra` holds the columns asked for,
    and `reading` is what the user said of the file.
    """

    lines: list[int]
    moments: list[datetime] | None
    names: list[str]
    labels: list[str] | None
    calls: Array
    handle_times: Array
    per: float | None
    lengths: Array | None = None
    heading: str = ""  # of the start
    names_closed_rows: bool = False
    extra: Mapping[str, Array] = field(default_factory=dict)
    reading: Reading = field(default_factory=Reading)


def sheet_of(source: Table, reading: Reading, notes: list[str]) -> Sheet:
    """The table in a file, with a row for each interval."""
    rows = rows_of(source, reading, notes)
    return unfolded(rows, notes) or find_sheet(rows, headers.KNOWN, notes)


def _note_unknown_flags(sheet: Sheet, column: int) -> None:
    """Name the rows whose cell for "open" says neither yes nor no."""
    cells = zip(sheet.lines, sheet.column(column), strict=True)
    if lines := [line for line, cell in cells if not re.fullmatch(f"{YES}|{NO}|", words(cell))]:
        sheet.notes.append(
            f"took {listed(lines)} for open: {sheet.name(column)} says neither yes nor no there"
        )


def _settle_gaps(columns: Columns, reading: Reading) -> bool:
    """Leave out closed rows and a total without a label, and fill blanks as the user says."""
    sheet, start, flag = columns.sheet, columns.one("start"), columns.one("open")
    calls = (
        columns.roles.get("calls") or columns.roles.get("answered") or columns.roles["weight"]
    )[0]
    shut = YES if flag is not None and says(sheet.header[flag], CLOSED) else NO
    if flag is not None:
        _note_unknown_flags(sheet, flag)
    if not any(cell in BLANK for cell in sheet.column(calls)):
        note_if_given(reading, "blank_calls", "no count of calls is empty", sheet.notes)
    reasons: list[str | None] = []
    for row in sheet.rows:
        cell, state = row.cells[calls], "" if flag is None else words(row.cells[flag])
        is_closed = bool(re.fullmatch(CLOSED, state)) or (
            state != "open" and bool(re.fullmatch(shut, state))
        )
        is_closed |= isinstance(cell, str) and bool(re.fullmatch(CLOSED, words(cell)))
        if cell in BLANK and not is_closed and reading.blank_calls is None:
            raise InputError(
                f"line {row.line} has no number of calls; fill it in, or say what that means with "
                "`blank_calls='zero'` or `blank_calls='closed'`"
            )
        if cell in BLANK and reading.blank_calls == "zero":
            row.cells[calls] = 0
        reasons.append("closed" if is_closed or row.cells[calls] in BLANK else None)
    sheet.set_aside(reasons)
    if start is not None and len(sheet.rows) > 2 and sheet.rows[-1].cells[start] == "":
        *values, last = numbers_in(
            sheet.column(calls), sheet.lines, sheet.name(calls), reading.decimal, []
        )
        if abs(sum(values) - last) <= 1e-3 * last:
            sheet.set_aside([*(None for _ in values), "a total"])
    return any(reasons)


def _numbers(sheet: Sheet, column: int, reading: Reading, signed: bool = False) -> Array:
    cells = [
        0 if cell in BLANK else cell.rstrip("% ") if isinstance(cell, str) and signed else cell
        for cell in sheet.column(column)
    ]
    name = sheet.name(column)
    if empty := [row.line for row in sheet.rows if row.cells[column] in BLANK]:
        sheet.notes.append(f"took {name} for 0 where it is empty, on {listed(empty)}")
    return np.array(numbers_in(cells, sheet.lines, name, reading.decimal, sheet.notes, signed))


def _count(columns: Columns, role: Role, reading: Reading) -> Array:
    sheet = columns.sheet
    is_modelled = any(
        says(name, f"{headers.PREDICTED}|^mean$|lower|lo \\d+") for name in sheet.header
    )
    total = np.zeros(len(sheet.rows))
    for column in columns.roles.get(role, []):
        values = _numbers(
            sheet, column, reading, role == "weight" or (is_modelled and role == "calls")
        )
        if below := int((values < 0).sum()):
            sheet.notes.append(
                f"took {counted(below, 'negative value')} of {sheet.name(column)} for 0"
            )
        total += np.maximum(values, 0)
    return total


def _shares_of_total(columns: Columns, reading: Reading) -> Array:
    """The `total`, shared out in proportion to the weights, or else to the counts."""
    counts: tuple[Role, ...] = ("weight", "calls", "answered", "abandoned")
    role, *others = (role for role in counts if role in columns.roles)
    name = " + ".join(map(columns.sheet.name, columns.roles[role]))
    if reading.total is None:
        raise InputError(
            f"{name} holds weights, and not calls; give the `total` to spread over "
            "them, or use this file as the `profile` of a file of totals"
        )
    if role != "weight":
        columns.sheet.notes.append(f"took {name} for weights, and not for numbers of calls")
    for other in others:
        columns.leave_unread(other, f"the calls are shared out by {name}")
    if not (weights := _count(columns, role, reading)).any():
        raise InputError("all its weights are 0")
    return weights / weights.sum() * number("`total`", reading.total)


def _calls(columns: Columns, reading: Reading) -> tuple[Array, Array]:
    """The calls offered, and those handled."""
    sheet, roles = columns.sheet, columns.roles
    names = {role: " + ".join(map(sheet.name, each)) for role, each in roles.items()}
    if "weight" in roles or reading.total is not None:
        calls = _shares_of_total(columns, reading)
        return calls, calls
    answered = _count(columns, "answered", reading)
    if "calls" not in roles:
        sheet.notes.append(
            f"took the calls to be {names['answered']} + {names['abandoned']}"
            if "abandoned" in roles
            else f"took {names['answered']} for the calls; it lacks those who hung up"
        )
        return answered + _count(columns, "abandoned", reading), answered
    calls = _count(columns, "calls", reading)
    if "calls" not in columns.given:
        if answered.sum() > 1.1 * calls.sum() + 3 and not rate_unit(
            sheet.header[roles["calls"][0]]
        ):
            raise InputError(
                f"{names['answered']} adds up to more than {names['calls']}, which thus cannot be "
                "the calls offered; choose those with `calls_column`"
            )
        if calls.size > 2 and abs(calls.sum() - 1) < 0.011 and calls.max() < 0.9:
            raise InputError(
                f"{names['calls']} adds up to 1, like shares of a day; give the `total` to spread "
                "over them, or confirm with `calls_column` that they are calls"
            )
    return calls, answered if "answered" in roles else calls


def _per(columns: Columns, reading: Reading) -> float | None:
    if reading.calls_per or reading.total is not None:
        return UNIT_SECONDS.get(reading.calls_per or "")
    sheet, column = columns.sheet, (columns.roles.get("calls") or columns.roles["answered"])[0]
    if per := rate_unit(sheet.header[column]):
        sheet.notes.append(
            f"read {sheet.name(column)} as a rate, and not as a count for each interval"
        )
    elif says(sheet.header[column], "rate"):
        raise InputError(
            f"{sheet.name(column)} is a rate without a unit; give `calls_per='h'`, "
            "`calls_per='min'` "
            "or `calls_per='interval'`"
        )
    return per


def _summed_queues(rows: ForecastRows) -> ForecastRows:
    if rows.moments is None:
        raise InputError("its rows have no times, so `queue='all'` cannot sum the queues")
    places: dict[datetime, int] = {}
    owner = np.array([places.setdefault(moment, len(places)) for moment in rows.moments])
    first, known = np.unique(owner, return_index=True)[1], rows.handle_times > 0
    if rows.lengths is not None and (odd := rows.lengths != rows.lengths[first][owner]).any():
        raise InputError(
            f"{listed(np.array(rows.lines)[odd].tolist())}: the queues' intervals differ in "
            "length, so `queue='all'` cannot sum them"
        )
    weights = np.where(known, rows.calls + 1e-9, 0)
    work = np.bincount(owner, weights * np.where(known, rows.handle_times, 0))
    times = np.round(work / np.maximum(np.bincount(owner, weights), 1e-300), 6)
    times[np.bincount(owner, np.isnan(rows.handle_times)) > 0] = np.nan
    return replace(
        rows,
        lines=[rows.lines[i] for i in first],
        moments=list(places),
        names=[rows.names[i] for i in first],
        labels=None,
        calls=np.bincount(owner, rows.calls).astype(float),
        handle_times=times,
        lengths=None if rows.lengths is None else rows.lengths[first],
        extra={key: np.bincount(owner, values).astype(float) for key, values in rows.extra.items()},
    )


def _lengths(sheet: Sheet, column: int, reading: Reading) -> Array | None:
    """A bare number is in minutes, unless the header says otherwise."""
    seconds = np.array([clock_seconds(cell) for cell in sheet.column(column)], float)
    if np.isnan(seconds).any():
        values = _numbers(sheet, column, reading)
        seconds = values * (unit_of(sheet.header[column]) or (60 if values.min() < 300 else 1))
    elif seconds.max() <= 60:  # 00:30 is half an hour here
        seconds = seconds * 60
    return seconds


def _stated_lengths(columns: Columns, moments: Moments | None, reading: Reading) -> Array | None:
    """The seconds in each row, by its end or else by a column of lengths."""
    if moments is None:
        return None
    lengths = moments.lengths
    if lengths is not None:
        columns.leave_unread("length", "the ends of the intervals give their lengths")
    else:
        columns.leave_unread("end", "some row lacks the time of day of its start or its end")
        if (column := columns.one("length")) is not None:
            lengths = _lengths(columns.sheet, column, reading)
    # Whole days are totals, but in a saved plan, whose `minutes` were asked for.
    if lengths is not None and lengths.min() >= DAY and "minutes" not in columns.sheet.header:
        for role in ("end", "length"):
            columns.leave_unread(role, "rows of a day or more are totals")
        return None
    return lengths


def forecast_rows(columns: Columns, reading: Reading, extra: Mapping[str, int]) -> ForecastRows:
    """The rows under the `columns`. What was inferred or left out is added to the sheet's notes."""
    sheet = columns.sheet
    columns.choose()
    names_closed_rows = _settle_gaps(columns, reading)
    queue, start = queue_column(columns, reading), columns.one("start")
    pick_queue(sheet, queue, reading)
    moments = moments_of(columns, reading, queue, sheet.notes)
    if moments is None:
        note_lack_of_times(columns, reading)
    if queue is not None:
        columns.use_as("queue", queue)
    label = next(
        (
            i
            for i in columns.free("label", "queue")
            if says(sheet.header[i], "label|name|notes?|comments?|description|shift|queue|remarks?")
        ),
        queue,
    )
    if label is not None and label != queue:
        columns.use_as("label", label)
    calls, handled = _calls(columns, reading)
    lengths = _stated_lengths(columns, moments, reading)
    names = list(map(str, range(1, calls.size + 1) if start is None else sheet.column(start)))
    if long := [line for line, name in zip(sheet.lines, names, strict=True) if len(name) > 1000]:
        raise InputError(f"{listed(long)}: {quoted(max(names, key=len))} is too long for a start")
    rows = ForecastRows(
        lines=sheet.lines,
        moments=moments.starts if moments else None,
        names=names,
        labels=None if label is None else [str(cell) for cell in sheet.column(label)],
        calls=calls,
        handle_times=handle_times_of(columns, handled, reading),
        per=_per(columns, reading),
        lengths=lengths,
        heading="" if start is None else sheet.header[start],
        names_closed_rows=names_closed_rows,
        extra={key: _numbers(sheet, column, reading) for key, column in extra.items()},
        reading=reading,
    )
    note_unread(columns, reading, extra)
    if queue is None or reading.queue != "all":
        return rows
    return _summed_queues(rows) if moments or len(set(sheet.column(queue))) > 1 else rows
