"""A log with a row for each call, read in blocks. Each distinct cell is parsed once."""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from datetime import date
from itertools import chain, islice
from typing import Any

import numpy as np

from blendstaff.io.cells import Row, Table, naming_source
from blendstaff.io.dates import dates_in, note_unused_order, readings
from blendstaff.io.forecast.handle_times import clock_seconds
from blendstaff.io.headers import unit_of
from blendstaff.io.logs import asterisk
from blendstaff.io.logs.calls import (
    CallOutcome,
    Calls,
    LeftOut,
    check_queues,
    check_size,
    on_local_clock,
)
from blendstaff.io.logs.layout import UNKNOWN, Layout, layout_of
from blendstaff.io.logs.stream import LongText, Numbered, log_rows
from blendstaff.io.numbers import BLANK, is_number, note_unused_decimal, number_in
from blendstaff.io.reading import Reading
from blendstaff.io.sheet import words
from blendstaff.io.timestamps import parts_of, zone_named
from blendstaff.io.units import DAY, HOUR, UNIT_SECONDS
from blendstaff.io.unused import note_if_given, note_unused
from numeric._numerics.arrays import Array, Mask
from symbolic.errors import InputError, counted, first_few, quoted

_BLOCK = 20_000
_MOST_REMEMBERED = 300_000
_MOST_UNREAD = 0.05  # of the rows: beyond that, the layout is wrong
_UNREADABLE = "its times cannot be read"
_DAY_AND_CLOCK = re.compile(
    r"(.{6,}?)[ T]+(\d\d?:\d\d(?::\d\d)?)(?:[.,]\d+)?(.*)|\s*(\d{10})(?:\.?\d+)?\s*"
)
_PLAIN_CLOCK = re.compile(r"([01]?\d|2[0-3]):([0-5]\d):([0-5]\d)")
_ONE_GROUP_OF_THREE = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")  # of decimals, or of thousands
_EPOCH = date(1970, 1, 1)


class _Remembered(dict[Any, Any]):
    def __init__(self, parse: Callable[[Any], Any]) -> None:
        self._parse = parse

    def __missing__(self, cell: Any) -> Any:
        if len(self) > _MOST_REMEMBERED:
            self.clear()
        value = self[cell] = self._parse(cell.strip() if isinstance(cell, str) else cell)
        return value

    def of(self, cells: list[Any]) -> Array:
        return np.array(list(map(self.__getitem__, cells)), float)


class _Stamps:
    """Moments as the number of a day's text, which is read last, and seconds from its midnight."""

    def __init__(self) -> None:
        self.days: dict[str, int] = {}
        self.day, self._clock = _Remembered(self._day_of), _Remembered(self._clock_of)

    def _day_of(self, cell: Any) -> float:
        if _PLAIN_CLOCK.fullmatch(str(cell)):
            return np.nan
        parts = parts_of(cell)
        return (
            self.days.setdefault(parts.day, len(self.days))
            if parts and readings(parts.day)
            else np.nan
        )

    def _clock_of(self, cell: Any) -> tuple[float, float]:
        if plain := _PLAIN_CLOCK.fullmatch(str(cell)):
            return HOUR * int(plain[1]) + 60 * int(plain[2]) + int(plain[3]), np.nan
        parts = parts_of(cell)
        if parts is None or parts.clock is None:
            return np.nan, 0
        return parts.clock, np.nan if parts.offset is None else parts.offset

    def __call__(self, cell: Any) -> tuple[float, float, float]:
        """The day's number, the clock, and the offset if there is one."""
        match = _DAY_AND_CLOCK.fullmatch(str(cell))
        if match and match[4]:
            return self.day["1970-01-01"], int(match[4]), 0
        return (
            (self.day[match[1]], *self._clock[match[2] + match[3]])
            if match
            else (self.day[cell], *self._clock[cell])
        )

    def midnights(self, numbers: Array, reading: Reading, notes: list[str]) -> Array:
        """In seconds since 1970."""
        dates = (
            dates_in(dict.fromkeys(self.days, 0), reading.date_order, notes) if self.days else {}
        )
        return np.array([DAY * (dates[text] - _EPOCH).days for text in self.days], float)[
            numbers.astype(int)
        ]


def _named_outcomes(reading: Reading) -> dict[str, list[str]]:
    """The outcomes that the user named, by the field of `reading` that holds them."""
    texts = {"answered_as": reading.answered_as, "abandoned_as": reading.abandoned_as}
    return {field: text.split(",") if text else [] for field, text in texts.items()}


class _Reader:
    def __init__(
        self, layout: Layout, reading: Reading, left_out: LeftOut, notes: list[str]
    ) -> None:
        self.layout, self.reading, self.left_out, self.stamps = layout, reading, left_out, _Stamps()
        self.queues, self.reasons = set[str](), list[str]()
        self._outcomes = set[str]()  # those of `answered_as` and `abandoned_as` that occur
        self._bare_numbers = dict[int, Any]()  # one of each column; with a mark, if any has one
        self._empty = Counter[int]()  # cells of answered calls, by column
        self._without_unit = list[int]()
        self._doubtful_marks = dict[int, str]()  # by column, a number such as 1.200
        self._outcome_codes = _Remembered(self._fate_code)
        self._spans = {i: self._span_reader(i, notes) for i in (*layout.wait, *layout.handle)}
        self._clocks = _Remembered(self.stamps)

    def _fate_code(self, cell: Any) -> int:
        """A `CallOutcome`, or below 0 the place of the reason to leave the row out."""
        if words(cell) in map(words, chain(*_named_outcomes(self.reading).values())):
            self._outcomes.add(words(cell))
        outcome = self.layout.outcome_of(cell, self.reading)
        if isinstance(outcome, str):
            self.reasons += [] if outcome in self.reasons else [outcome]
            return -1 - self.reasons.index(outcome)
        return outcome

    def _span_reader(self, column: int, notes: list[str]) -> _Remembered:
        sheet, reading = self.layout.sheet, self.reading
        unit = UNIT_SECONDS.get(reading.handle_time_unit or "") or unit_of(sheet.header[column])
        sample = [
            number_in(cell, reading.decimal)
            for i in self.layout.handle[:1]
            for cell in sheet.column(i)
        ]
        typical = np.median([value for value in sample if value] or [60])
        if unit is None and typical < 15:
            raise InputError(
                f"the times in {sheet.name(column)} have no unit, and could be seconds or minutes; "
                "give `handle_time_unit='s'` or `handle_time_unit='min'`"
            )
        if unit is None and typical >= 20_000:
            unit = 0.001
            notes.append(f"read {sheet.name(column)} as milliseconds")
        if unit is None:
            self._without_unit.append(column)

        def seconds(cell: Any) -> float:
            if cell in BLANK or (clock := clock_seconds(cell)) is not None:
                return 0 if cell in BLANK else clock or 0
            value = number_in(cell, reading.decimal)
            if value != 0 and is_number(cell):
                self._remember_number(column, cell)
            return (
                np.nan
                if value is None or not 0 <= value * (unit or 1) <= DAY
                else value * (unit or 1)
            )

        return _Remembered(seconds)

    def _remember_number(self, column: int, cell: Any) -> None:
        has_mark = isinstance(cell, str) and ("." in cell or "," in cell)
        if has_mark or column not in self._bare_numbers:
            self._bare_numbers[column] = cell
        if has_mark and self.reading.decimal is None and _ONE_GROUP_OF_THREE.fullmatch(cell):
            self._doubtful_marks.setdefault(column, cell)

    def read(self, block: list[tuple[int, list[Any]]]) -> Array:
        """In rows: the day's number, the clock, its offset, the wait, handle time and outcome."""
        layout, lines = self.layout, np.array([line for line, _ in block])
        kept = np.ones(lines.size, bool)

        def column(i: int) -> list[Any]:
            return [cells[i] if i < len(cells) else "" for _, cells in block]

        def drop(rows: Mask, reason: str) -> None:
            self.left_out.add(reason, lines[rows & kept].tolist())
            kept[rows] = False

        def stamps(i: int) -> Array:
            read = self.stamps if layout.date is None else self._clocks.__getitem__
            return np.array(list(map(read, column(i))), float).T

        day, clock, offset = stamps(layout.start)
        day = day if layout.date is None else self.stamps.day.of(column(layout.date))
        spans = {i: self._spans[i].of(column(i)) for i in (*layout.wait, *layout.handle)}
        wait, handle = (
            sum((spans[i] for i in each), 0 * lines) for each in (layout.wait, layout.handle)
        )
        if layout.answer is not None and not (layout.wait and layout.handle):
            answer = (stamps(layout.answer)[1] - clock) % DAY
            end = np.nan if layout.end is None else (stamps(layout.end)[1] - clock) % DAY
            wait = wait if layout.wait else np.where(np.isnan(answer), end, answer)
            # Only a call that was never answered has no handle time; any other is unreadable.
            handle = handle if layout.handle else np.where(np.isnan(answer), 0, end - answer)
        elif not layout.wait:
            wait = np.full(lines.size, np.nan)
        outcome = (
            np.where(handle > 0, CallOutcome.ANSWERED, CallOutcome.HUNG_UP)
            if layout.outcome is None
            else self._outcome_codes.of(column(layout.outcome))
        )
        if layout.direction is not None:
            outgoing = _Remembered(
                lambda cell: words(cell).startswith(("out", "internal", "aus", "sort", "sal"))
            )
            drop(outgoing.of(column(layout.direction)) > 0, "it is no incoming call")
        if layout.queue is not None:
            self.queues.update(names := [str(cell).strip() for cell in column(layout.queue)])
            if self.reading.queue not in (None, "all"):
                drop(np.array(names) != self.reading.queue, "another queue")
        drop(
            np.isnan(day + clock + handle) | (np.isnan(wait) & bool(layout.wait)) | (handle < 0),
            _UNREADABLE,
        )
        for place, reason in enumerate(self.reasons):
            drop(outcome == -1 - place, reason)
        drop((outcome == CallOutcome.HUNG_UP) & (wait == 0), "the caller hung up before the queue")
        answered = kept & (outcome == CallOutcome.ANSWERED)
        for i, seconds in spans.items():
            zeros = (block[row][1] for row in np.flatnonzero(answered & (seconds == 0)).tolist())
            self._empty[i] += sum(i >= len(row) or str(row[i]).strip() in BLANK for row in zeros)
        return np.array([day, clock, offset, wait, handle, outcome])[:, kept]

    def note_assumptions(self, notes: list[str]) -> None:
        """Once all rows are read: say what was assumed, and which settings found no use."""
        sheet, reading = self.layout.sheet, self.reading
        if bare := [sheet.name(i) for i in self._without_unit if i in self._bare_numbers]:
            notes.append(
                f"read {', '.join(bare)} as seconds; `handle_time_unit` names another unit"
            )
        for i, text in self._doubtful_marks.items():
            notes.append(
                f"read {text} in {sheet.name(i)} as {number_in(text, None):g}; `decimal` names "
                "the decimal mark"
            )
        for i, count in self._empty.items():
            if count:
                calls = counted(count, "answered call")
                notes.append(f"took {sheet.name(i)} for 0 where it is empty, in {calls}")
        if not self._bare_numbers:
            note_if_given(reading, "handle_time_unit", "no time is a bare number", notes)
        note_unused_decimal(reading.decimal, self._bare_numbers.values(), notes)
        note_unused_order(reading.date_order, self.stamps.days, notes)
        if self.layout.queue is None:
            note_if_given(reading, "queue", "the log has no column of queues", notes)
        if self.layout.outcome is None:
            reason = "the log has no column of outcomes"
            note_if_given(reading, "answered_as abandoned_as", reason, notes)
            return
        for field, named in _named_outcomes(reading).items():
            absent = [quoted(name.strip()) for name in named if words(name) not in self._outcomes]
            if absent and len(absent) == len(named):
                note_unused(field, f"no call has the outcome {first_few(absent)}", notes)
            elif absent:
                notes.append(f"no call has the outcome {first_few(absent)} of `{field}`")


def _blocks(rows: Numbered, first: int) -> Iterator[list[tuple[int, list[Any]]]]:
    data = (row for row in rows if row[0] >= first and any(cell != "" for cell in row[1]))
    while block := list(islice(data, _BLOCK)):
        yield block


def _read_table(
    head: list[Row], rows: Numbered, reading: Reading, left_out: LeftOut, notes: list[str]
) -> Calls:
    answered, abandoned = (set(map(words, each)) for each in _named_outcomes(reading).values())
    if both := sorted(answered & abandoned - {""}):
        raise InputError(f"{quoted(both[0])} is in both `answered_as` and `abandoned_as`")
    reader, parts, count = _Reader(layout_of(head, reading, notes), reading, left_out, notes), [], 0
    first_line = reader.layout.sheet.rows[0].line
    if sum(row.line < first_line for row in head) > 1:  # more than a header
        notes.append(f"took line {first_line} for the first call, and left out what is above it")
    if isinstance(rows, LongText):
        for so_far in rows.rows_with_digits(first_line):
            check_size(so_far)
    for block in _blocks(rows, first_line):
        check_size(count := count + len(block))
        parts.append(reader.read(block))
    for reason, flags in (
        (UNKNOWN, "`answered_as` and `abandoned_as`"),
        (_UNREADABLE, "`start_column` and `wait_column`"),
    ):
        if left_out.counts[reason] > max(_MOST_UNREAD * count, 1):
            raise InputError(
                f"in {left_out.counts[reason]:,} rows, from line {left_out.lines[reason]}, "
                f"{reason}; say what it holds with {flags}"
            )
    check_queues(reader.queues, reading.queue, notes)
    day, clock, offset, waits, handle_times, outcomes = np.concatenate(parts, axis=1)
    arrivals = reader.stamps.midnights(day, reading, notes) + clock
    if np.isfinite(offset).all() and (reading.time_zone or not offset.any()):
        arrivals = on_local_clock(arrivals - offset, reading.time_zone, notes)
    elif np.isfinite(offset).any():
        lacking = counted(int(np.isnan(offset).sum()), "arrival")
        reason = f"the offset is missing from {lacking}, so all times are taken as they are written"
        note_if_given(reading, "time_zone", reason, notes)
    else:
        reason = "the times have no offset, so they are taken as they are written"
        note_if_given(reading, "time_zone", reason, notes)
    reader.note_assumptions(notes)
    return Calls(
        arrivals, waits, np.where(outcomes == CallOutcome.ANSWERED, handle_times, np.nan), outcomes
    )


def read_log(source: Table, reading: Reading, notes: list[str]) -> tuple[Calls, dict[str, int]]:
    """The calls of a log, and how many rows were left out for each reason."""
    left_out = LeftOut()
    if reading.time_zone is not None:
        zone_named(reading.time_zone)  # refuses a zone that does not exist, before a long wait
    with naming_source(source, "log"):
        head, rows = log_rows(source, reading, notes)
        if asterisk.is_queue_log(head):
            calls = asterisk.read_events(rows, reading, left_out, notes)
        else:
            calls = _read_table(head, rows, reading, left_out, notes)
        if not (calls.handle_times > 0).any():
            raise InputError("it has no answered call with a handle time")
    notes += left_out.notes()
    return calls, dict(left_out.counts)
