"""The shifts of a plan: sets of intervals that share one number of employees."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np

from blendstaff.io.forecast.timetable import Timetable
from blendstaff.io.units import DAY
from blendstaff.planning.assumptions import target_in_words
from blendstaff.planning.instance import Instance
from blendstaff.request.work_rules import ShiftRule
from numeric._numerics.arrays import Integers, Mask, Values
from numeric.distributions.turnout import Turnout
from numeric.optimize import break_even
from numeric.optimize.levels import WholePlan
from numeric.optimize.show_up_pool import TabulatedProblem, WholeWorkerSearch
from numeric.optimize.staffing import UnreachableTargetError
from symbolic.caching import cached_property
from symbolic.errors import InputError, first_few

_CURVE_POINTS = 24
_CURVE_REACH = 1.1  # times the employees of the plan without a pool


def _holds(shift: ShiftRule, clock: Values) -> Mask:
    """Whether each time of day lies in a shift with fixed hours."""
    assert shift.start is not None
    return np.asarray((clock - shift.start) % DAY < shift.length)


def _check_hours(shifts: Sequence[ShiftRule]) -> None:
    for shift in shifts:
        if shift.wage is not None:
            raise InputError(
                f"`shifts`: a plan has one wage for all employees, so {shift.name} cannot have "
                "its own; a schedule can"
            )
    for first, second in combinations(shifts, 2):
        if _holds(first, second.start or 0) or _holds(second, first.start or 0):
            raise InputError(
                f"`shifts`: {first.name} and {second.name} overlap; split them where they meet"
            )


def _intervals_in(shift: ShiftRule, timetable: Timetable) -> Integers:
    if timetable.clock is None:
        raise InputError("`shifts` needs a forecast with times of day")
    assert shift.start is not None
    for edge in (shift.start, shift.start + shift.length):
        into_each = (edge - timetable.clock) % DAY
        is_cut = (into_each > 0) & (into_each < timetable.lengths)
        if is_cut.any():
            raise InputError(
                f"`shifts`: {shift.name} starts or ends inside the interval "
                f"{timetable.starts[int(is_cut.argmax())]}"
            )
    intervals = np.flatnonzero(_holds(shift, timetable.clock))
    if not intervals.size:
        raise InputError(f"`shifts`: the forecast has no interval in {shift.name}")
    return intervals


def intervals_by_shift(instance: Instance) -> dict[str | None, Integers]:
    """The intervals of each shift; under None, those that no shift covers."""
    shifts = [shift for shift in instance.site.contracts[0].shifts if shift.start is not None]
    every_interval = np.arange(len(instance.timetable.starts))
    if not shifts:
        return {"all": every_interval}
    _check_hours(shifts)
    groups: dict[str | None, Integers] = {
        shift.name: _intervals_in(shift, instance.timetable) for shift in shifts
    }
    outside = np.setdiff1d(every_interval, np.concatenate(list(groups.values())))
    if outside.size:
        groups[None] = outside
    return groups


class PlanShift:
    """The exact search for one shift's employees and pools.

    Args:
        instance: The whole site.
        name: The shift's hours. None is for the intervals outside every shift, which have no
            employees.
        intervals: Those of the shift.
    """

    def __init__(self, instance: Instance, name: str | None, intervals: Integers) -> None:
        self._instance = instance
        self.name = name
        self.intervals = intervals
        whole = instance.problem
        periods = tuple(whole.periods[i] for i in intervals.tolist())
        self._problem = replace(whole, periods=periods, max_fixed=whole.max_fixed if name else 0)
        self._tables = TabulatedProblem.of(self._problem)
        self._search = WholeWorkerSearch(self._tables, whole.only_pool.wage)

    @cached_property
    def best(self) -> WholePlan:
        """The cheapest plan that meets the targets."""
        try:
            return self._search.optimum()
        except UnreachableTargetError as obstacle:
            target = target_in_words(self._instance, obstacle.target)
            starts = first_few([self._problem.periods[i].name for i in obstacle.periods])
            cause = obstacle.cause(None if self.name else "no shift covers them")
            raise InputError(f"the target of {target} cannot be met at {starts}: {cause}") from None

    def invited(self, plan: WholePlan) -> Integers:
        """A plan's pool for each of the `intervals`."""
        return plan.invited[self._tables.place]

    def count_missed(self, plan: WholePlan) -> int:
        """The number of intervals in which a plan misses a target."""
        return len({int(i) for periods in self._search.missed(plan).values() for i in periods})

    def _best_for(self, tables: TabulatedProblem) -> WholePlan:
        return WholeWorkerSearch(tables, self._search.flexible_wage).best()

    @cached_property
    def fixed_only(self) -> WholePlan:
        """The cheapest plan that invites nobody."""
        return self._best_for(replace(self._tables, max_pool=0))

    def alternatives(self) -> dict[str, WholePlan]:
        """The other ways to staff. One that cannot meet the targets has an infinite cost."""
        if_all_came = self._best_for(replace(self._tables, turnout=Turnout(1, 0)))
        return {
            "fixed_only": self.fixed_only,
            "flexible_only": self._search.at(0),
            "ignoring_no_shows": self._search.price(if_all_came.fixed, if_all_came.invited),
        }

    def break_even_wages(self) -> tuple[float | None, float | None]:
        """The flexible wage below which no employees are hired, and from which no pool is used."""
        return (
            break_even.flexible_only_below(self._search, self.best.fixed or self.fixed_only.fixed),
            break_even.fixed_only_from(self._search, self.best, self.fixed_only),
        )

    def cost_curve(self) -> list[tuple[int, float]]:
        """The cost with each of some numbers of employees, where the targets can be met."""
        highest = max(_CURVE_REACH * self.fixed_only.fixed, self.best.fixed + 2)
        if self._problem.max_fixed is not None:
            highest = min(highest, self._problem.max_fixed)
        steps = np.linspace(0, highest, _CURVE_POINTS).astype(int).tolist()
        costs = {level: self._search.at(level).cost for level in sorted({*steps, self.best.fixed})}
        return [(level, cost) for level, cost in costs.items() if math.isfinite(cost)]
