"""From the rows of a forecast to the intervals to plan: in order, of known length, and summed."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date, datetime, time, timedelta
from typing import NamedTuple

import numpy as np

from blendstaff.io.cells import Table, naming_source
from blendstaff.io.dates import NOMINAL_MONDAY, UNDATED
from blendstaff.io.forecast import totals
from blendstaff.io.forecast.columns import Columns
from blendstaff.io.forecast.intervals import MAX_INTERVALS, intervals_of, too_many
from blendstaff.io.forecast.rows import ForecastRows, forecast_rows, sheet_of
from blendstaff.io.reading import Reading
from blendstaff.io.sheet import listed
from blendstaff.io.units import DAY, clock_of, spoken
from numeric._numerics.arrays import Array, Integers, Mask
from symbolic.errors import InputError, naming

_NO_YEAR = 1904  # the year that the reader gives to dates that have none


class Start(NamedTuple):
    """When an interval starts.

    Attributes:
        label: As results name it, such as "2027-03-01 09:30" or "Mon 09:30".
        day: The name of its day alone; empty if the forecast is one day without a name.
        time: Its time of day alone; or its label, if the forecast has no times.
        offset: The seconds since the first interval started.
        moment: The real date and time, if the forecast has them.
    """

    label: str
    day: str
    time: str
    offset: float
    moment: datetime | None = None

    def __str__(self) -> str:
        return self.label


@dataclass(frozen=True)
class Timetable:
    """Intervals in order of time. All times are in seconds.

    `offsets` count from the first start, and `clock` from each day's midnight if that is known.
    """

    starts: list[Start]
    labels: list[str] | None
    offsets: Array
    clock: Array | None
    lengths: Array
    calls: Array
    handle_times: Array
    totals: list[str] | None = None  # for a spread total, the row that each interval came from
    extra: Mapping[str, Array] = field(default_factory=dict)

    @property
    def loads(self) -> Array:
        """The workers that each interval's calls would keep busy."""
        return self.calls * self.handle_times / self.lengths

    @property
    def opens(self) -> Mask:
        """Whether each interval follows closed hours."""
        return np.r_[True, np.diff(self.offsets) > self.lengths[:-1] + 0.5]

    @property
    def days(self) -> Integers:
        """The day of each interval, from 0."""
        if self.clock is None:
            return (self.offsets // DAY).astype(int)
        # Rounded, as a change of the clocks makes a day an hour longer or shorter.
        return np.rint((self.offsets - self.clock + self.clock[0]) / DAY).astype(int)


def _filled_handle_times(rows: ForecastRows, default: float | None, notes: list[str]) -> Array:
    missing, known = np.isnan(rows.handle_times), rows.handle_times > 0
    if default is None and not known.any():
        raise InputError("it has no column of handle times, so give `handle_time`")
    lines = np.array(rows.lines)
    if default is None and (needed := missing & (rows.calls > 0)).any():
        where = listed(lines[needed].tolist())
        raise InputError(f"{where}: the handle time is missing; fill it in, or give `handle_time`")
    if default and default > 0 and known.any():  # a preview has NaN for none
        notes.append("the file's handle times come before `handle_time`, which only fills gaps")
    if default is None:
        default = float(np.average(rows.handle_times[known], weights=rows.calls[known] + 1e-9))
        if (idle := ~known & (rows.calls > 0)).any():
            notes.append(
                f"no call was handled on {listed(lines[idle].tolist())}, which takes "
                f"the others' {default:.0f} s"
            )
    return np.where(known, rows.handle_times, default)


def _day_names(moments: list[datetime]) -> dict[date, str]:
    """Each day by as much as the forecast says of it: a date, a weekday, or only a number."""
    days, year = {moment.date() for moment in moments}, moments[0].year
    if year < NOMINAL_MONDAY.year:
        is_one_day = days == {UNDATED}
        return {day: "" if is_one_day else f"day {(day - UNDATED).days + 1}" for day in days}
    form = {NOMINAL_MONDAY.year: "%a", _NO_YEAR: "%d %b"}.get(year, "%Y-%m-%d")
    return {day: f"{day:{form}}" for day in days}


def _timed_starts(moments: list[datetime], offsets: Array) -> list[Start]:
    clock = "%H:%M:%S" if any(moment.second for moment in moments) else "%H:%M"
    clock += "%z" if moments[0].year >= NOMINAL_MONDAY.year else ""
    day_names, is_dated = _day_names(moments), moments[0].year > _NO_YEAR
    starts = []
    for moment, offset in zip(moments, offsets.tolist(), strict=True):
        day, time_of_day = day_names[moment.date()], f"{moment:{clock}}"
        label = f"{day} {time_of_day}" if day else time_of_day
        starts.append(Start(label, day, time_of_day, offset, moment if is_dated else None))
    return starts


def untimed_starts(names: list[str], offsets: Array) -> list[Start]:
    """The starts of rows that have `names` in place of times."""
    is_one_day = offsets[-1] < DAY
    return [
        Start(name, "" if is_one_day else f"day {int(offset // DAY) + 1}", name, offset)
        for name, offset in zip(names, offsets.tolist(), strict=True)
    ]


def _summed(table: Timetable, step: float, interval: float, notes: list[str]) -> Timetable:
    if np.ptp(table.lengths):
        raise InputError("the rows are of different lengths, so `interval` cannot sum them")
    if abs(interval / step - round(interval / step)) > 1e-9:
        raise InputError(
            f"`interval` {spoken(interval)} is no multiple of the rows' {spoken(step)}"
        )
    # Bins follow the clock where the rows do, and never reach across closed hours.
    assert table.clock is not None
    on_clock = not (table.clock % step).any() and not DAY % interval
    opening = table.offsets[table.opens][np.cumsum(table.opens) - 1]
    position = table.clock if on_clock else table.offsets - opening
    first = np.flatnonzero(table.opens | (position % interval == 0))
    calls, lengths = np.add.reduceat(table.calls, first), np.add.reduceat(table.lengths, first)
    work = np.add.reduceat(table.calls * table.handle_times, first)
    notes.append(f"summed the rows to intervals of {spoken(interval)}")
    if short := int((lengths < interval).sum()):
        notes.append(
            f"{short} intervals at opening or closing time are shorter, and planned as such"
        )
    ends = [*first[1:], len(table.starts)]
    labels = table.labels and [
        "; ".join(dict.fromkeys(filter(None, table.labels[a:b])))
        for a, b in zip(first, ends, strict=True)
    ]
    handle_times = np.where(
        calls > 0, np.round(work / np.maximum(calls, 1e-300), 9), table.handle_times[first]
    )
    starts = [table.starts[i] for i in first]
    if any(
        (np.maximum.reduceat(v, first) > np.minimum.reduceat(v, first)).any()
        for v in table.extra.values()
    ):
        raise InputError(
            "the staff change within an `interval`; leave it out, or give a shorter one"
        )
    sources = table.totals and [table.totals[i] for i in first]
    extra = {name: values[first] for name, values in table.extra.items()}
    return Timetable(
        starts,
        labels,
        table.offsets[first],
        table.clock[first],
        lengths,
        calls,
        handle_times,
        sources,
        extra,
    )


def _untimed(
    rows: ForecastRows, handle_times: Array, interval: float | None, notes: list[str]
) -> Timetable:
    if interval is None:
        raise InputError("it has no times to infer the interval from; give `interval`")
    notes.append(f"found no times, so each row is taken to be {spoken(interval)} after the last")
    count, calls = rows.calls.size, rows.calls * (interval / rows.per if rows.per else 1)
    offsets, lengths = interval * np.arange(count), np.full(count, interval)
    return Timetable(
        starts=untimed_starts(rows.names, offsets),
        labels=rows.labels,
        offsets=offsets,
        clock=None,
        lengths=lengths,
        calls=calls,
        handle_times=handle_times,
        extra=rows.extra,
    )


def _profile(reading: Reading, notes: list[str]) -> totals.Week | None:
    if reading.profile is None:
        return None
    own, remarks = Reading(decimal=reading.decimal, total=1), list[str]()
    with naming("`profile`"):
        rows = forecast_rows(Columns(sheet_of(reading.profile, own, remarks), own), own, {})
        if rows.moments is None or totals.are_totals(rows):
            raise InputError("it needs a time of day in each row")
        week = totals.profile_of(intervals_of(rows, None, reading.gaps, remarks))
    notes += [f"profile: {remark}" for remark in remarks]
    return week


def _arranged(
    rows: ForecastRows,
    reading: Reading,
    handle_times: Array,
    interval: float | None,
    notes: list[str],
) -> Timetable:
    hours = None if reading.open is None else totals.opening_hours(reading.open)
    is_long = interval is not None and interval >= DAY
    if rows.moments is None and interval in (DAY, 7 * DAY):
        days = (timedelta(seconds=i * (interval or 0)) for i in range(rows.calls.size))
        rows = replace(
            rows, moments=[datetime.combine(NOMINAL_MONDAY, time()) + day for day in days]
        )
    if rows.moments is None:
        if hours or reading.profile or is_long:
            raise InputError("totals need dates, or an `interval` of 1d or 7d")
        return _untimed(rows, handle_times, interval, notes)
    # A shorter `interval` alone says how long the calls of each day take to come.
    is_spread = totals.are_totals(rows) and bool(
        hours or reading.profile or interval is None or is_long
    )
    if is_spread:
        interval = None if is_long else interval
        found = totals.spread_totals(rows, hours, _profile(reading, notes), interval, notes)
    elif reading.profile:
        raise InputError("`profile` is for a file of daily, weekly or monthly totals")
    else:
        found = intervals_of(rows, interval, reading.gaps, notes)
        found = totals.within_hours(found, hours, notes) if hours else found
    table = Timetable(
        _timed_starts(found.starts, found.offsets),
        rows.labels and [rows.labels[i] for i in found.row],
        found.offsets,
        np.array(list(map(clock_of, found.starts)), float),
        found.lengths,
        found.calls,
        handle_times[found.row],
        [rows.names[i].removesuffix(" 00:00:00") for i in found.row] if is_spread else None,
        {name: values[found.row] for name, values in rows.extra.items()},
    )
    if interval and interval > found.lengths.max() and (reading.profile or not is_spread):
        return _summed(table, found.lengths[0], interval, notes)
    if interval and interval < found.lengths.max():
        raise InputError(
            f"rows last {spoken(found.lengths.max())}, so `interval` cannot be shorter"
        )
    return table


def timetable_of(
    columns: Columns,
    reading: Reading,
    handle_time: float | None,
    interval: float | None,
    extra: Mapping[str, int],
) -> Timetable:
    """The intervals under the `columns` of a sheet, to whose notes it adds."""
    notes, rows = columns.sheet.notes, forecast_rows(columns, reading, extra)
    table = _arranged(
        rows, reading, _filled_handle_times(rows, handle_time, notes), interval, notes
    )
    if len(table.starts) > MAX_INTERVALS:
        raise too_many()
    return table


def read_timetable(
    source: Table,
    reading: Reading,
    handle_time: float | None,
    interval: float | None,
    notes: list[str],
    extra: Mapping[str, str] | None = None,
) -> Timetable:
    """The intervals of a forecast. What was inferred or left out is added to `notes`.

    `extra` names further columns of numbers to read, by the argument that asked for each.
    """
    with naming_source(source, "forecast"):
        sheet = sheet_of(source, reading, notes)
        places = {key: sheet.named(name, f"`{key}`") for key, name in (extra or {}).items()}
        return timetable_of(
            Columns(sheet, reading, tuple(places.values())), reading, handle_time, interval, places
        )
