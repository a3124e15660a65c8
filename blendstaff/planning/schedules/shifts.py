"""A schedule as the planner gets it: a list of shifts and bookings."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from blendstaff.io.forecast.timetable import Timetable
from blendstaff.planning.results import columns
from blendstaff.planning.results.columns import Stretch
from blendstaff.planning.results.table import Column, Table, Values
from numeric.scheduling.duties import Duty, Span


class Shift(NamedTuple):
    """Some workers who work the same hours on one day.

    Attributes:
        group: The name of their contract or their pool.
        team: The number of the employees who work this shift on all of its days; None for a
            booking of flexible workers.
        workers: How many they are.
        hours: When they work.
        breaks: When they are off the phones.
    """

    group: str
    team: int | None
    workers: int
    hours: Stretch
    breaks: tuple[Stretch, ...]

    @property
    def is_flexible(self) -> bool:
        """Whether it is a booking."""
        return self.team is None


def shifts_of(workers: Mapping[Duty, int], timetable: Timetable) -> list[Shift]:
    """The shifts, in order of time, of so many `workers` on each duty."""

    def stretch(span: Span) -> Stretch:
        seconds = float(timetable.lengths[span.first : span.stop].sum())
        return Stretch(timetable.starts[span.first], seconds)

    shifts = []
    duties = sorted(workers, key=lambda duty: (duty.is_flexible, duty.spans, duty.breaks))
    for number, duty in enumerate(duties, 1):
        for span in duty.spans:
            breaks = [stretch(rest) for rest in duty.breaks if span.first <= rest.first < span.stop]
            shift = Shift(
                group=duty.group,
                team=None if duty.is_flexible else number,
                workers=workers[duty],
                hours=stretch(span),
                breaks=tuple(breaks),
            )
            shifts.append(shift)
    return sorted(shifts, key=lambda shift: (shift.hours.start.offset, shift.hours.seconds))


def count_employees(shifts: Sequence[Shift]) -> int:
    """The people to hire: each team once, on however many days it works."""
    return sum({shift.team: shift.workers for shift in shifts if not shift.is_flexible}.values())


def shift_table(shifts: Sequence[Shift], with_groups: bool) -> Table:
    """A row for each shift."""
    values: dict[Column, Values] = {
        columns.DAY: [shift.hours.start.day for shift in shifts],
        columns.KIND: ["flexible" if shift.is_flexible else "fixed" for shift in shifts],
        columns.START: [shift.hours.start for shift in shifts],
        columns.SHIFT_MINUTES: [shift.hours.seconds / 60 for shift in shifts],
        columns.WORKERS: [shift.workers for shift in shifts],
        columns.TEAM: [shift.team for shift in shifts],
        columns.BREAKS: [shift.breaks for shift in shifts],
    }
    if with_groups:
        values[columns.GROUP] = [shift.group for shift in shifts]
    return Table("shifts", "Shifts and bookings", values, columns.SHIFTS_IN_TEXT)
