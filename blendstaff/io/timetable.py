"""From the rows of a forecast to the intervals to plan: in order, of known length, and summed."""

from collections import Counter
from dataclasses import dataclass
from datetime import datetime

import numpy as np

from blendstaff.io.cells import Reading, Table, naming_source
from blendstaff.io.dates import NOMINAL_MONDAY, UNDATED
from blendstaff.io.forecast import ForecastRows, read_forecast
from blendstaff.io.sheet import listed
from blendstaff.io.units import spoken
from numeric._numerics.arrays import Array, Integers, Mask
from symbolic.errors import InputError, counted

MAX_INTERVALS = 120_000
DAY = 86_400


@dataclass(frozen=True)
class Timetable:
    """Intervals in order of time. All times are in seconds.

    `offsets` count from the first start, and `clock` from each day's midnight if that is known.
    """

    starts: list[str]
    labels: list[str] | None
    offsets: Array
    clock: Array | None
    lengths: Array
    calls: Array
    handle_times: Array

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
        midnight = 0 if self.clock is None else self.clock[0]
        return ((self.offsets + midnight) // DAY).astype(int)


def _filled_handle_times(rows: ForecastRows, default: float | None, notes: list[str]) -> Array:
    missing = np.isnan(rows.handle_times)
    if default is None and missing.all():
        raise InputError("it has no column of handle times, so give `handle_time`")
    if default is None and (needed := missing & (rows.calls > 0)).any():
        lines = listed(np.array(rows.lines)[needed].tolist())
        raise InputError(f"{lines}: the handle time is missing; fill it in, or give `handle_time`")
    if default and not missing.all():
        notes.append("the file's handle times come before `handle_time`, which only fills gaps")
    return np.where(missing, default or np.nanmean(rows.handle_times), rows.handle_times)


def _step(
    offsets: Array, lines: Array, days: Array, wanted: float | None, notes: list[str]
) -> float:
    """The length of one row: the most common distance between two starts."""
    gaps = np.diff(offsets)
    if not gaps.size:
        if wanted is None:
            raise InputError("one row does not show how long an interval is; give `interval`")
        return wanted
    if (same := np.flatnonzero(gaps == 0)).size:
        raise InputError(
            f"{listed(lines[same[0] : same[0] + 2].tolist())} have the same start; sum them, or "
            "plan each queue from a file of its own"
        )
    step = float(Counter(np.sort(gaps).tolist()).most_common(1)[0][0])
    if wanted and wanted < step:
        if (gaps.size > 1 and (gaps == step).all() and step < DAY) or wanted > gaps.min():
            raise InputError(f"the rows are {spoken(step)} apart, so `interval` cannot be shorter")
        step = wanted
    if (odd := np.flatnonzero((gaps < step) | ((gaps < 2 * step) & (gaps != step)))).size:
        raise InputError(
            f"{listed(lines[odd[0] : odd[0] + 2].tolist())} are {spoken(gaps[odd[0]])} apart, but "
            f"most rows are {spoken(step)} apart; use one interval throughout, or give its length "
            "with `interval`"
        )
    notes.append(f"each row is {spoken(step)}")
    closed = gaps > step
    if (midday := closed & (np.diff(days) == 0)).any():
        notes.append(
            f"took the gap after {listed(lines[:-1][midday].tolist())} for closed hours, within a "
            "day"
        )
    if overnight := int((closed & ~midday).sum()):
        notes.append(f"took {counted(overnight, 'gap')} between days for closed hours")
    return step


def _names(moments: list[datetime]) -> list[str]:
    clock = "%H:%M:%S" if any(moment.second for moment in moments) else "%H:%M"
    if moments[0].year < NOMINAL_MONDAY.year:
        days = [(moment.date() - UNDATED).days for moment in moments]
        numbered = [f"day {day + 1} " if any(days) else "" for day in days]
        return [f"{day}{moment:{clock}}" for day, moment in zip(numbered, moments, strict=True)]
    if moments[0].year == NOMINAL_MONDAY.year:
        day = "%a "
    else:
        day = "%d %b " if moments[0].year == 1904 else "%Y-%m-%d "  # 1904 stands for no year
    return [f"{moment:{day}{clock}%z}" for moment in moments]


def _summed(table: Timetable, step: float, interval: float, notes: list[str]) -> Timetable:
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
    return Timetable(
        starts, labels, table.offsets[first], table.clock[first], lengths, calls, handle_times
    )


def _arrange(
    rows: ForecastRows, handle_times: Array, interval: float | None, notes: list[str]
) -> Timetable:
    count = len(rows.lines)

    def calls_in(length: float) -> Array:
        return rows.calls * (length / rows.per if rows.per else 1)

    if rows.moments is None:
        if interval is None:
            raise InputError("it has no times to infer the interval from; give `interval`")
        notes.append(
            f"found no times, so each row is taken to be {spoken(interval)} after the last"
        )
        lengths = np.full(count, interval)
        return Timetable(
            rows.names,
            rows.labels,
            interval * np.arange(count),
            None,
            lengths,
            calls_in(interval),
            handle_times,
        )
    order = sorted(range(count), key=rows.moments.__getitem__)
    if order != list(range(count)):
        notes.append("sorted the rows by time")
    moments = [rows.moments[i] for i in order]
    offsets = np.array([(moment - moments[0]).total_seconds() for moment in moments])
    days = np.array([moment.toordinal() for moment in moments])
    step = _step(offsets, np.array(rows.lines)[order], days, interval, notes)
    table = Timetable(
        _names(moments),
        rows.labels and [rows.labels[i] for i in order],
        offsets,
        np.array([3600 * moment.hour + 60 * moment.minute + moment.second for moment in moments]),
        np.full(count, step),
        calls_in(step)[order],
        handle_times[order],
    )
    return _summed(table, step, interval, notes) if interval and interval != step else table


def read_timetable(
    source: Table,
    reading: Reading,
    handle_time: float | None,
    interval: float | None,
    notes: list[str],
) -> Timetable:
    """The intervals of a forecast. What was inferred or left out is added to `notes`."""
    with naming_source(source, "forecast"):
        rows = read_forecast(source, reading, notes)
        table = _arrange(rows, _filled_handle_times(rows, handle_time, notes), interval, notes)
        if len(table.starts) > MAX_INTERVALS:
            raise InputError(
                f"it has more than {MAX_INTERVALS:,} intervals; sum them with `interval`"
            )
    if idle := int((table.calls == 0).sum()):
        notes.append(
            f"employees are paid in {counted(idle, 'interval')} without calls; write 'closed' "
            "for closed ones"
        )
    return table
