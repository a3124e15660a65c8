"""The intervals of a forecast by opening and by working day."""

import numpy as np

from blendstaff.io.forecast.timetable import Timetable
from blendstaff.io.units import DAY
from numeric._numerics.arrays import Integers
from numeric.scheduling.duties import Span
from symbolic.caching import cached_property

USUAL_WORK_DAYS = 5


def are_consecutive(weekdays: frozenset[int]) -> bool:
    """Whether some days of the week, from 0 to 6, follow each other around the week."""
    last_days = [day for day in weekdays if (day + 1) % 7 not in weekdays]
    return len(last_days) <= 1


class Openings:
    """The stretches in which a site is open without a pause.

    Attributes:
        timetable: The intervals.
        days: The working day of each, from 0. A night belongs to the day on which it began,
            unless the site stays open round the clock.
        times: The seconds from the midnight before that day to its start.
    """

    def __init__(self, timetable: Timetable) -> None:
        self.timetable = timetable
        self._opening = np.cumsum(timetable.opens) - 1
        firsts = np.flatnonzero(timetable.opens)
        self._ends = timetable.offsets + timetable.lengths
        durations = np.maximum.reduceat(self._ends, firsts) - timetable.offsets[firsts]
        self._is_round_the_clock = (durations > DAY)[self._opening]
        day_of_opening = timetable.days[firsts][self._opening]
        self.days = np.where(self._is_round_the_clock, timetable.days, day_of_opening)
        clock = timetable.offsets % DAY if timetable.clock is None else timetable.clock
        self.times = np.rint(clock + DAY * (timetable.days - self.days)).astype(int)

    @cached_property
    def weekdays(self) -> Integers:
        """The days of the week on which the site opens, counted from the forecast's first."""
        return np.unique(self.days % 7)

    @cached_property
    def _stop_at(self) -> dict[int, int]:
        return {round(end): i + 1 for i, end in enumerate(self._ends.tolist())}

    def span(self, first: int, length: float) -> Span | None:
        """The whole intervals of one opening that last `length` seconds from `first`, if any do."""
        stop = self._stop_at.get(round(self.timetable.offsets[first] + length))
        if stop is None or self._opening[stop - 1] != self._opening[first]:
            return None
        return Span(first, stop)

    def runs_off_the_end(self, first: int, length: float) -> bool:
        """Whether only the end of a round-the-clock forecast of over a week cuts a shift short."""
        is_cut_short = self.timetable.offsets[first] + length > self._ends[-1]
        return bool(is_cut_short and self._is_round_the_clock[first] and self.days[-1] >= 7)

    def starts_on_steps(self, step: float | None) -> list[int]:
        """The intervals that start on these steps of the clock, and the first of each opening."""
        if step is None:
            return list(range(self.days.size))
        return np.flatnonzero(self.timetable.opens | (self.times % step == 0)).tolist()

    def days_a_week(self, work_days: int | None) -> int:
        """The days that an employee works: those asked for, if the site opens on as many."""
        return min(work_days or USUAL_WORK_DAYS, self.weekdays.size)

    def weekly_patterns(self, work_days: int | None) -> list[list[int]]:
        """The working days, over the whole forecast, of each run of days in the week."""
        weekdays, count = self.weekdays.tolist(), self.days_a_week(work_days)
        twice_round = weekdays + weekdays
        runs = {frozenset(twice_round[first : first + count]) for first in range(len(weekdays))}
        consecutive = set(filter(are_consecutive, runs))
        # On a site that opens on scattered days, a run must step over the closed ones.
        if set().union(*consecutive) == set(weekdays):
            runs = consecutive
        days = np.unique(self.days).tolist()
        return sorted([day for day in days if day % 7 in run] for run in runs)
