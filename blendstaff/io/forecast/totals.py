"""Opening hours, and daily, weekly or monthly totals spread over them."""

import calendar
import math
import re
from collections import Counter
from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from blendstaff.io.dates import NOMINAL_MONDAY, UNDATED, WEEKDAYS
from blendstaff.io.forecast.intervals import Intervals, check_count
from blendstaff.io.forecast.rows import ForecastRows
from blendstaff.io.headers import says
from blendstaff.io.units import DAY, clock_of, clock_range
from blendstaff.io.unused import note_if_given, note_unused
from symbolic.errors import InputError, counted, quoted

HIDDEN_PEAKS = (
    "the calls are spread evenly over the opening hours, which hides the peaks: the true service "
    "will be worse. A `profile` of the day shows them"
)
_LONGEST_HOURS = 1000  # characters: a week of split shifts needs far fewer
_PART = re.compile(r"\s*((?:[^\W\d]+[\s,-]*)*)(\d[\d:\s]*[-–][\s\d:]+?)\s*(?:[,;]|$)")


class Slot(NamedTuple):
    """Seconds from a day's midnight, and the share of calls that they draw."""

    start: float
    length: float
    weight: float


Week = list[list[Slot]]  # for each weekday, from Monday


def _weekdays(text: str) -> Iterator[int]:
    for part in re.split(r"[\s,]+", re.sub(r"\s*-\s*", "-", text.lower()).strip(" ,")):
        first, last = (WEEKDAYS[name] for name in (part.split("-")[0], part.split("-")[-1]))
        yield from ((first + step) % 7 for step in range((last - first) % 7 + 1))


def opening_hours(text: str) -> Week:
    """From "09:00-17:00", or "Mon-Fri 08:00-18:00, Sat 09:00-13:00"."""
    week: Week = [[] for _ in range(7)]
    days, spec = list(range(7)), "0-24" if text.strip() == "24/7" else text
    try:
        if not 0 < len(spec) <= _LONGEST_HOURS or _PART.sub("", spec):
            raise KeyError
        for names, hours in _PART.findall(spec):
            days = list(_weekdays(names)) if names else days
            if (span := clock_range(hours)) is None:
                raise KeyError
            for day in days:
                week[day].append(Slot(*span, span[1]))
    except KeyError:
        raise InputError(
            f'`open`: cannot read {quoted(text)}; write "09:00-17:00" or "Mon-Fri 08:00-18:00, '
            'Sat 09:00-13:00"'
        ) from None
    spans = sorted((day * DAY + slot.start, slot.length) for day in range(7) for slot in week[day])
    if any(start + length > later for (start, length), (later, _) in pairwise(spans)):
        raise InputError(f"`open`: the hours in {quoted(text)} overlap")
    return [sorted(slots) for slots in week]


def _is_open(week: Week, weekday: int, clock: float) -> bool:
    return any(
        slot.start <= clock + back * DAY < slot.start + slot.length
        for back in (0, 1)
        for slot in week[(weekday - back) % 7]
    )


def _seconds_in(week: Week) -> float:
    return sum(slot.length for slots in week for slot in slots)


def within_hours(table: Intervals, week: Week, notes: list[str]) -> Intervals:
    """The intervals that start while the doors are open."""
    kept = np.array([_is_open(week, start.weekday(), clock_of(start)) for start in table.starts])
    if not kept.any():
        raise InputError("no interval starts within the hours of `open`")
    if not kept.all():
        lost = f"{counted(int((~kept).sum()), 'interval')} with {table.calls[~kept].sum():g} calls"
        notes.append(f"left out {lost}: outside the opening hours")
    else:
        days = {start.date() for start in table.starts}
        if sum(slot.length for day in days for slot in week[day.weekday()]) > table.lengths.sum():
            note_unused("open", "every interval starts within its hours, and it adds none", notes)
    return table.where(np.flatnonzero(kept))


def profile_of(table: Intervals) -> Week:
    """The mean weights of each weekday; of any day, if the table has only one."""
    days = {start.date() for start in table.starts}
    is_weekly = len(days) > 1 and min(days) >= NOMINAL_MONDAY
    sums: list[dict[tuple[float, float], float]] = [{} for _ in range(7)]
    for start, length, weight in zip(table.starts, table.lengths, table.calls, strict=True):
        for day in [start.weekday()] if is_weekly else range(7):
            share = weight / sum(each.weekday() == day or not is_weekly for each in days)
            sums[day][clock_of(start), length] = sums[day].get((clock_of(start), length), 0) + share
    return [sorted(Slot(*key, weight) for key, weight in slots.items()) for slots in sums]


def are_totals(rows: ForecastRows) -> bool:
    """Whether each row stands for a whole day or more."""
    moments = rows.moments or []
    if rows.lengths is not None:
        return False
    is_daily = len({moment.time() for moment in moments}) == 1 and moments[0].date() != UNDATED
    return is_daily and (len(moments) > 1 or moments[0].time() == time())


def _days_of(rows: ForecastRows) -> tuple[str, list[list[date]]]:
    """What each row is a total of, and its days."""
    dates = [moment.date() for moment in rows.moments or []]
    gaps = np.diff(sorted(day.toordinal() for day in dates))
    if (gaps == 0).any():
        raise InputError("two rows have the same date; if they are queues, give `queue_column`")
    if gaps.min() >= 28 if gaps.size else says(rows.heading, "month|monat|mois|mes|mese|maand"):
        if len({(day.year, day.month) for day in dates}) < len(dates):
            raise InputError("its rows are a month apart, but two of them are in the same month")
        sizes = [calendar.monthrange(day.year, day.month)[1] for day in dates]
        return "month", [
            [day.replace(day=i + 1) for i in range(size)]
            for day, size in zip(dates, sizes, strict=True)
        ]
    if not (gaps % 7).any() if gaps.size else says(rows.heading, "week|woche|semaine|semana"):
        back = 6 if says(rows.heading, "end|ending") else 0
        return "week", [[day + timedelta(i - back) for i in range(7)] for day in dates]
    return "day", [[day] for day in dates]


def _check_spread(week: Week, days: Counter[int], interval: float | None, by_profile: bool) -> None:
    """Count the intervals of so many `days` of each weekday, before any is built."""
    lengths = [(slot.length, count) for day, count in days.items() for slot in week[day]]
    built = sum(count * math.ceil(length / (interval or length)) for length, count in lengths)
    # The slots of a profile are summed afterwards, if they are shorter than the `interval`.
    if by_profile and interval and all(length < interval for length, _ in lengths):
        check_count(built, sum(count * length for length, count in lengths) / interval)
    else:
        check_count(built, built)


def _cut(slots: list[Slot], interval: float) -> list[Slot]:
    return [
        Slot(slot.start + into, length, slot.weight * length / slot.length)
        for slot in slots
        for into in np.arange(0, slot.length, interval).tolist()
        for length in [min(interval, slot.length - into)]
    ]


def spread_totals(
    rows: ForecastRows,
    hours: Week | None,
    profile: Week | None,
    interval: float | None,
    notes: list[str],
) -> Intervals:
    """Each total over its open intervals, by the `profile`, or else evenly."""
    unit, days = _days_of(rows)
    if (week := profile or hours) is None:
        raise InputError(
            f"each row is the total of a {unit}; say when the calls come, with opening hours such "
            'as `open` "Mon-Fri 09:00-17:00", or a `profile` of the day'
        )
    if profile and hours:
        week = [
            [slot for slot in slots if _is_open(hours, day, slot.start)]
            for day, slots in enumerate(week)
        ]
    weekdays = Counter(day.weekday() for each in days for day in each)
    _check_spread(week, weekdays, interval, by_profile=profile is not None)
    notes.append(
        f"read each row as the total of a {unit}, with calls on "
        f"{counted(sum(map(bool, week)), 'day')} of the week"
    )
    if profile is None:
        notes.append(HIDDEN_PEAKS)
        note_if_given(rows.reading, "gaps", "the rows are totals", notes)
    elif hours and week == profile and _seconds_in(hours) > _seconds_in(profile):
        note_unused("open", "the whole `profile` lies within its hours, and it adds none", notes)
    if interval:
        week = [_cut(slots, interval) if day in weekdays else [] for day, slots in enumerate(week)]
    found: list[tuple[datetime, float, float, int]] = []
    for row in sorted(range(len(days)), key=days.__getitem__):
        slots = [(day, slot) for day in days[row] for slot in week[day.weekday()]]
        weight, total = sum(slot.weight for _, slot in slots), rows.calls[row]
        if rows.per:  # a rate, for the open days or hours
            total *= (
                len(dict(slots))
                if rows.per == DAY
                else sum(slot.length for _, slot in slots) / rows.per
            )
        if total and not weight:
            raise InputError(f"line {rows.lines[row]} has calls on a day that is closed")
        found += [
            (
                datetime.combine(day, time()) + timedelta(seconds=slot.start),
                slot.length,
                total * slot.weight / (weight or 1),
                row,
            )
            for day, slot in slots
        ]
    if not found:
        raise InputError("none of its days is open")
    starts, *columns = zip(*found, strict=True)
    return Intervals(list(starts), *map(np.array, columns))
