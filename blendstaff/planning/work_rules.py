"""A planner's rules for shifts, breaks and bookings, and the duties that they allow."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np

from blendstaff.io.forecast.timetable import Timetable
from blendstaff.io.units import DAY, HOUR, Time, seconds, spoken
from numeric.scheduling.duties import Duty, Span
from symbolic.errors import InputError, number, quoted

MAX_DUTIES = 60_000
_USUAL_WORK_DAYS = 5
_BREAK = re.compile(r"([^@]+)@([^-–]+)[-–](.+)")


class ShiftKind(NamedTuple):
    """A length in seconds, its wage for an hour, and its start if that is fixed."""

    length: float
    wage: float
    start: float | None = None


class Break(NamedTuple):
    """A paid break that lies wholly between two times of the shift; all in seconds."""

    length: float
    earliest: float
    latest: float


@dataclass(frozen=True)
class WorkRules:
    """`block` is the shortest and the longest booking, and `block_wage` is for an hour booked."""

    shifts: Sequence[ShiftKind]
    breaks: Sequence[Break]
    block: tuple[float, float] | None
    block_wage: float
    starts_every: float | None
    work_days: int | None


def listed(value: Time | Sequence[Time] | None) -> list[Time]:
    """One value, several, or text with commas between."""
    values = [] if value is None else [value] if isinstance(value, Time) else list(value)
    return [
        part for each in values for part in (each.split(",") if isinstance(each, str) else [each])
    ]


def shift_from(value: Time, wage: float) -> ShiftKind:
    """From "8h", or "4h@22" for a wage of its own."""
    length, has_wage, own = value.partition("@") if isinstance(value, str) else (value, "", "")
    kind = ShiftKind(
        seconds("`shift`", length),
        number("the wage of `shift`", own, positive=True) if has_wage else wage,
    )
    if kind.length > DAY:
        raise InputError(f"`shift`: {spoken(kind.length)} is longer than a day")
    return kind


def break_from(value: Time) -> Break:
    """From "30min@3h-5h"."""
    if not (match := _BREAK.fullmatch(str(value))):
        raise InputError(
            f"`breaks`: write its length and its window, as in 30min@3h-5h, not {quoted(value)}"
        )
    rest = Break(
        *(
            0 if part.strip() in ("0", "0h") else seconds("`breaks`", part)
            for part in match.groups()
        )
    )
    if not 0 < rest.length <= rest.latest - rest.earliest:
        raise InputError(f"`breaks`: {quoted(value)} does not fit in its window")
    return rest


def block_from(value: Time) -> tuple[float, float]:
    """From "3h", or "3h-6h" for any length in between."""
    parts: Sequence[Time] = (
        re.split("[-–]", value, maxsplit=1) if isinstance(value, str) else [value]
    )
    shortest, longest = seconds("`block`", parts[0]), seconds("`block`", parts[-1])
    if shortest > longest:
        raise InputError(f"`block`: write the shorter length first, not {quoted(value)}")
    return shortest, longest


class Openings:
    """The intervals of a forecast by working day: a night belongs to the day on which it began."""

    def __init__(self, table: Timetable) -> None:
        self.table, self._opening = table, np.cumsum(table.opens)
        ends = table.offsets + table.lengths
        self._ending = {round(end): i + 1 for i, end in enumerate(ends.tolist())}
        first = np.flatnonzero(table.opens)
        self._is_endless = (np.maximum.reduceat(ends, first) - table.offsets[first] > DAY)[
            self._opening - 1
        ]
        self.days = np.where(self._is_endless, table.days, table.days[first][self._opening - 1])
        clock = table.offsets % DAY if table.clock is None else table.clock
        self.times = np.rint(clock + DAY * (table.days - self.days)).astype(int)

    def span(self, first: int, length: float) -> Span | None:
        """From interval `first` for `length` seconds, if it stays open and ends with one."""
        stop = self._ending.get(round(self.table.offsets[first] + length))
        return (first, stop) if stop and self._opening[stop - 1] == self._opening[first] else None

    def runs_off_the_end(self, first: int, length: float) -> bool:
        """Whether only the end of a round-the-clock forecast of over a week cuts a shift short."""
        table = self.table
        is_late = table.offsets[first] + length > table.offsets[-1] + table.lengths[-1]
        return bool(is_late and self._is_endless[first] and self.days[-1] >= 7)

    def may_start(self, every: float | None) -> list[int]:
        """The intervals on the clock's steps of `every`, and the first of each opening."""
        return np.flatnonzero(self.table.opens | (self.times % (every or 1) == 0)).tolist()

    def weeks(self, work_days: int | None) -> list[list[int]]:
        """The working days of each pattern of consecutive days of the week."""
        days, weekdays = np.unique(self.days).tolist(), np.unique(self.days % 7).tolist()
        count = min(work_days or _USUAL_WORK_DAYS, len(weekdays))
        runs = {frozenset((weekdays * 2)[i : i + count]) for i in range(len(weekdays))}
        adjacent = {run for run in runs if sum((day + 1) % 7 not in run for day in run) <= 1}
        # A site that is open on scattered days has no consecutive ones.
        chosen = adjacent if set().union(*adjacent) == set(weekdays) else runs
        return sorted([day for day in days if day % 7 in run] for run in chosen)


def _breaks_in(openings: Openings, shift: Span, rest: Break) -> dict[int, Span]:
    """The places for a break, by their time into the shift."""
    offsets = openings.table.offsets
    places = {
        round(offsets[i] - offsets[shift[0]]): openings.span(i, rest.length) for i in range(*shift)
    }
    return {
        into: span
        for into, span in places.items()
        if span and rest.earliest <= into <= rest.latest - rest.length
    }


def _employee_duties(openings: Openings, rules: WorkRules, kind: ShiftKind) -> Iterator[Duty]:
    starts = (
        range(openings.times.size)
        if kind.start is not None
        else openings.may_start(rules.starts_every)
    )
    at: dict[int, dict[int, int]] = {}
    for i in starts:
        if kind.start in (None, openings.times[i] % DAY):
            at.setdefault(openings.times[i], {}).setdefault(openings.days[i], i)
    rests = [rest for rest in rules.breaks if rest.latest <= kind.length]
    for days, firsts in product(openings.weeks(rules.work_days), at.values()):
        days = [
            day
            for day in days
            if not (day in firsts and openings.runs_off_the_end(firsts[day], kind.length))
        ]
        spans = [
            span
            for day in days
            if day in firsts and (span := openings.span(firsts[day], kind.length))
        ]
        if not spans or len(spans) < len(days):
            continue
        choices = []
        for rest in rests:
            places = [_breaks_in(openings, span, rest) for span in spans]
            choices.append(
                [
                    [each[into] for each in places]
                    for into in places[0]
                    if all(into in each for each in places)
                ]
            )
            if not choices[-1]:
                raise InputError(
                    f"`breaks`: no {spoken(rest.length)} in its window starts and ends with an "
                    "interval of the forecast; use shorter intervals, or another break"
                )
        for chosen in product(*choices):
            breaks = sorted(span for each in chosen for span in each)
            if all(before[1] <= after[0] for before, after in pairwise(breaks)):
                yield Duty(
                    False, kind.wage * kind.length / HOUR * len(spans), tuple(spans), tuple(breaks)
                )


def _blocks(
    openings: Openings, rules: WorkRules, shortest: float, longest: float
) -> Iterator[Duty]:
    offsets, ends = openings.table.offsets, openings.table.offsets + openings.table.lengths
    for first in openings.may_start(rules.starts_every):
        reach = np.searchsorted(ends, offsets[first] + np.array([shortest - 0.5, longest + 0.5]))
        for length in ends[slice(*reach)] - offsets[first]:
            if span := openings.span(first, length):
                yield Duty(True, rules.block_wage * length / HOUR, (span,))


def duties_under(rules: WorkRules, openings: Openings) -> list[Duty]:
    """Every shift pattern and booking that the rules allow within the opening hours."""
    sources = [
        ("`shift`", kind.length, _employee_duties(openings, rules, kind)) for kind in rules.shifts
    ]
    sources += (
        [("`block`", rules.block[0], _blocks(openings, rules, *rules.block))] if rules.block else []
    )
    duties: list[Duty] = []
    for name, length, source in sources:
        known = len(duties)
        for duty in source:
            duties.append(duty)
            if len(duties) > MAX_DUTIES:
                raise InputError(
                    f"the rules allow more than {MAX_DUTIES:,} shifts and bookings; give a longer "
                    "`starts_every`, narrower windows for breaks, or a shorter forecast"
                )
        if len(duties) == known:
            raise InputError(
                f"{name}: {spoken(length)} fits nowhere; it must lie within the opening hours of "
                "each working day, and start and end with an interval"
            )
    return list(dict.fromkeys(duties))
