"""The check of a list of shifts against the rules of work.

It sees only the list and the site, and nothing of how duties were made or chosen. A broken rule
is a fault in blendstaff, so it raises `CheckError`.
"""

from collections.abc import Sequence
from itertools import pairwise, permutations

import numpy as np

from blendstaff.io.forecast.timetable import Timetable
from blendstaff.io.units import DAY
from blendstaff.planning.instance import Instance
from blendstaff.planning.results.columns import Stretch
from blendstaff.planning.schedules.openings import USUAL_WORK_DAYS
from blendstaff.planning.schedules.shifts import Shift
from blendstaff.request.sections import Contract
from blendstaff.request.work_rules import BreakRule
from symbolic.errors import CheckError

_SAME_TIME = 0.5  # seconds


def _broken(shift: Shift, what: str) -> CheckError:
    kind = "booking" if shift.is_flexible else "shift"
    return CheckError(f"the {kind} at {shift.hours.start} {what}")


def intervals_of(stretch: Stretch, timetable: Timetable) -> slice:
    """The intervals that start within a stretch."""
    edges = stretch.start.offset + np.array([0, stretch.seconds]) - _SAME_TIME
    return slice(*np.searchsorted(timetable.offsets, edges).tolist())


def _is_open_throughout(stretch: Stretch, timetable: Timetable) -> bool:
    """Whether whole intervals fill a stretch exactly."""
    intervals = intervals_of(stretch, timetable)
    if abs(timetable.lengths[intervals].sum() - stretch.seconds) > _SAME_TIME:
        return False
    end = timetable.offsets[intervals][-1] + timetable.lengths[intervals][-1]
    return bool(abs(end - stretch.start.offset - stretch.seconds) <= _SAME_TIME)


def _may_start_freely(instance: Instance, first: int) -> bool:
    step = instance.site.workforce.starts_every
    return (
        step is None or instance.timetable.opens[first] or not instance.openings.times[first] % step
    )


def _contract_of(instance: Instance, shift: Shift) -> Contract:
    for contract in instance.site.contracts:
        if contract.name == shift.group:
            return contract
    raise _broken(shift, "belongs to no contract")


def hourly_wage(instance: Instance, shift: Shift) -> float:
    """What one worker who comes is paid for an hour, under the rule that allows this shift."""
    first, seconds = intervals_of(shift.hours, instance.timetable).start, shift.hours.seconds
    starts_freely = _may_start_freely(instance, first)
    if shift.is_flexible:
        pool = instance.pool
        if pool is None or pool.block is None or pool.wage is None or pool.name != shift.group:
            raise _broken(shift, "belongs to no pool")
        fits = pool.block.shortest - _SAME_TIME <= seconds <= pool.block.longest + _SAME_TIME
        wages = [pool.wage] if fits and starts_freely else []
    else:
        contract, clock = _contract_of(instance, shift), instance.openings.times[first] % DAY
        assert contract.wage is not None
        wages = [
            rule.wage or contract.wage
            for rule in (*contract.shift, *contract.shifts)
            if abs(rule.length - seconds) <= _SAME_TIME
            and (starts_freely if rule.start is None else rule.start == clock)
        ]
    if not wages:
        raise _broken(shift, "has a start or a length that no rule allows")
    return min(wages)


def _follows(rest: Stretch, rule: BreakRule, shift: Shift) -> bool:
    into = rest.start.offset - shift.hours.start.offset
    is_in_window = rule.earliest - _SAME_TIME <= into <= rule.latest - rule.length + _SAME_TIME
    return is_in_window and abs(rest.seconds - rule.length) <= _SAME_TIME


def _check_breaks(instance: Instance, shift: Shift) -> None:
    rules = () if shift.is_flexible else _contract_of(instance, shift).breaks
    due = [rule for rule in rules if rule.latest <= shift.hours.seconds + _SAME_TIME]
    breaks = sorted(shift.breaks, key=lambda rest: rest.start.offset)
    if len(breaks) != len(due) or not any(
        all(_follows(rest, rule, shift) for rest, rule in zip(breaks, order, strict=True))
        for order in permutations(due)
    ):
        raise _broken(shift, "does not have the breaks that are due, each in its window")
    for before, after in pairwise(breaks):
        if before.start.offset + before.seconds > after.start.offset + _SAME_TIME:
            raise _broken(shift, "has breaks that overlap")


def _is_one_run(worked: set[int], open_weekdays: list[int]) -> bool:
    """Whether no open day of the week lies between those worked, going round the week."""
    following = dict(zip(open_weekdays, [*open_weekdays[1:], open_weekdays[0]], strict=True))
    return sum(following[day] not in worked for day in worked) <= 1


def _check_team(instance: Instance, shifts: Sequence[Shift]) -> None:
    """A team works one shift, on the same run of days in every week."""
    openings, timetable, example = instance.openings, instance.timetable, shifts[0]
    firsts = [intervals_of(shift.hours, timetable).start for shift in shifts]
    patterns = {
        (shift.group, shift.workers, round(shift.hours.seconds), openings.times[first])
        for shift, first in zip(shifts, firsts, strict=True)
    }
    days = openings.days[firsts].tolist()
    if len(patterns) > 1 or len(set(days)) < len(days):
        raise _broken(example, "is not worked alike, and once, on each of its team's days")
    weekdays, open_weekdays = {day % 7 for day in days}, openings.weekdays.tolist()
    allowed = _contract_of(instance, example).work_days or USUAL_WORK_DAYS
    if len(weekdays) != min(allowed, len(open_weekdays)) or not _is_one_run(
        weekdays, open_weekdays
    ):
        raise _broken(example, "is not worked on the agreed run of days in the week")
    due = {day for day in openings.days.tolist() if day % 7 in weekdays}
    # The last night of a forecast may end after it, and then is left out.
    if not due - set(days) <= {openings.days[-1]}:
        raise _broken(example, "is not worked in every week")


def check_rules(instance: Instance, shifts: Sequence[Shift]) -> None:
    """Raise `CheckError` unless every shift and every team obeys the site's rules of work."""
    teams: dict[int, list[Shift]] = {}
    for shift in shifts:
        if shift.workers < 1:
            raise _broken(shift, "has no workers")
        for stretch in (shift.hours, *shift.breaks):
            if not _is_open_throughout(stretch, instance.timetable):
                raise _broken(shift, "does not lie within the opening hours")
        hourly_wage(instance, shift)
        _check_breaks(instance, shift)
        if shift.team is not None:
            teams.setdefault(shift.team, []).append(shift)
    for team in teams.values():
        _check_team(instance, team)
