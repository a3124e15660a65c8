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


def _wages_allowed(instance: Instance, shift: Shift) -> set[float]:
    """The hourly wage under each rule that allows this shift."""
    first, seconds = intervals_of(shift.hours, instance.timetable).start, shift.hours.seconds
    starts_freely = _may_start_freely(instance, first)
    if shift.is_flexible:
        pool = instance.only_pool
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
    return set(wages)


def hourly_wages(instance: Instance, shifts: Sequence[Shift]) -> list[float]:
    """For each shift, the wage under the cheapest rule that allows it on all of its team's days."""
    allowed = [_wages_allowed(instance, shift) for shift in shifts]
    of_team: dict[int, set[float]] = {}
    for shift, wages in zip(shifts, allowed, strict=True):
        if shift.team is not None:
            of_team[shift.team] = of_team.get(shift.team, wages) & wages
            if not of_team[shift.team]:
                raise _broken(shift, "follows another rule than its team's other days")
    return [
        min(wages if shift.team is None else of_team[shift.team])
        for shift, wages in zip(shifts, allowed, strict=True)
    ]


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


def _pattern(instance: Instance, shift: Shift) -> tuple[object, ...]:
    """What must be the same on each day that a team works."""
    start = shift.hours.start.offset
    time = instance.openings.times[intervals_of(shift.hours, instance.timetable).start]
    breaks = sorted(
        (round(rest.start.offset - start), round(rest.seconds)) for rest in shift.breaks
    )
    return shift.group, shift.workers, time, round(shift.hours.seconds), *breaks


def _days_cut_short(instance: Instance, shift: Shift) -> set[int]:
    """The days on which a shift with these hours would end after the forecast does."""
    openings, timetable = instance.openings, instance.timetable
    time = openings.times[intervals_of(shift.hours, timetable).start]
    end = timetable.offsets[-1] + timetable.lengths[-1]
    is_cut_short = (openings.times == time) & (timetable.offsets + shift.hours.seconds > end)
    return set(openings.days[is_cut_short].tolist())


def _check_team(instance: Instance, shifts: Sequence[Shift]) -> None:
    """A team works one shift, with the same breaks, on the same run of days in every week."""
    openings, example = instance.openings, shifts[0]
    days = {int(openings.days[intervals_of(s.hours, instance.timetable).start]) for s in shifts}
    if len({_pattern(instance, shift) for shift in shifts}) > 1 or len(days) < len(shifts):
        raise _broken(example, "is not worked alike, and once, on each of its team's days")
    open_weekdays = openings.weekdays.tolist()
    agreed = min(_contract_of(instance, example).work_days or USUAL_WORK_DAYS, len(open_weekdays))
    excused = _days_cut_short(instance, example)
    runs = [{day % 7 for day in each} for each in (days, days | excused)]
    runs = [run for run in runs if len(run) == agreed and _is_one_run(run, open_weekdays)]
    if not runs:
        raise _broken(example, "is not worked on the agreed run of days in the week")
    if any(day % 7 in runs[0] for day in set(openings.days.tolist()) - days - excused):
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
        _wages_allowed(instance, shift)
        _check_breaks(instance, shift)
        if shift.team is not None:
            teams.setdefault(shift.team, []).append(shift)
    for team in teams.values():
        _check_team(instance, team)
