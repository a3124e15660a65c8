"""The shifts of a plan: sets of intervals that share one number of employees."""

import math
from abc import ABC, abstractmethod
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
from numeric.optimize import break_even
from numeric.optimize.levels import WholePlan, cheaper
from numeric.optimize.show_up_mixes import ShowUpPoolsSearch
from numeric.optimize.show_up_pool import TabulatedProblem, WholeWorkerSearch
from numeric.optimize.staffing import UnreachableTargetError
from symbolic.caching import cached_property
from symbolic.errors import InputError, first_few

SAME_COST = 1e-9  # of a cost: two plans that are this close differ only by rounding
_CURVE_POINTS = 24
_CURVE_POINTS_WITH_SEVERAL_POOLS = 12  # each takes far longer to solve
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


class PlanShift(ABC):
    """The search for one shift's employees and pools.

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

    @property
    @abstractmethod
    def _search(self) -> WholeWorkerSearch | ShowUpPoolsSearch: ...

    @property
    @abstractmethod
    def fixed_only(self) -> WholePlan:
        """The cheapest plan that invites nobody."""

    @abstractmethod
    def without(self, pool: int) -> WholePlan:
        """The cheapest plan that invites nobody from the pool at this place."""

    @abstractmethod
    def break_even_wages(self) -> tuple[float | None, float | None]:
        """The flexible wage below which no employees are hired, and from which no pool is used."""

    @property
    def is_proved(self) -> bool:
        """Whether every search so far was exact."""
        return self._search.is_proved

    def _optimum(self) -> WholePlan:
        return self._search.optimum()

    @cached_property
    def best(self) -> WholePlan:
        """The cheapest plan that meets the targets."""
        try:
            return self._optimum()
        except UnreachableTargetError as obstacle:
            target = target_in_words(self._instance, obstacle.target)
            starts = first_few([self._problem.periods[i].name for i in obstacle.periods])
            cause = obstacle.cause(None if self.name else "no shift covers them")
            raise InputError(f"the target of {target} cannot be met at {starts}: {cause}") from None

    def invited(self, plan: WholePlan) -> Integers:
        """A plan's invitations for each of the `intervals`, with a column for each pool."""
        return plan.invited[self._search.tables.place].reshape(self.intervals.size, -1)

    def largest_pool(self, plan: WholePlan) -> int:
        """The most workers that a plan invites at once, from all pools."""
        return int(self.invited(plan).sum(axis=1).max())

    def count_missed(self, plan: WholePlan) -> int:
        """The number of intervals in which a plan misses a target."""
        return len({int(i) for periods in self._search.missed(plan).values() for i in periods})

    @cached_property
    def _ignoring_no_shows(self) -> WholePlan:
        if_all_came = self._search.if_all_came().best()
        return self._search.price(if_all_came.fixed, if_all_came.invited)

    def alternatives(self) -> dict[str, WholePlan]:
        """The other ways to staff. One that cannot meet the targets has an infinite cost."""
        return {
            "fixed_only": self.fixed_only,
            "flexible_only": self._search.at(0),
            "ignoring_no_shows": self._ignoring_no_shows,
        }

    def _curve_around(self, plan: WholePlan) -> list[WholePlan]:
        highest = max(_CURVE_REACH * self.fixed_only.fixed, plan.fixed + 2)
        if self._problem.max_fixed is not None:
            highest = min(highest, self._problem.max_fixed)
        points = _CURVE_POINTS_WITH_SEVERAL_POOLS if self._problem.lists_pools else _CURVE_POINTS
        steps = np.linspace(0, highest, points).astype(int).tolist()
        return [self._search.at(level) for level in sorted({*steps, plan.fixed})]

    def cost_curve(self) -> list[tuple[int, float]]:
        """The cost with each of some numbers of employees, where the targets can be met."""
        plans = self._curve_around(self.best)
        return [(plan.fixed, plan.cost) for plan in plans if math.isfinite(plan.cost)]


class _WithOnePool(PlanShift):
    @cached_property
    def _search(self) -> WholeWorkerSearch:
        return WholeWorkerSearch(TabulatedProblem.of(self._problem), self._problem.only_pool.wage)

    @cached_property
    def fixed_only(self) -> WholePlan:
        return self._search.inviting_nobody().best()

    def without(self, pool: int) -> WholePlan:
        return self.fixed_only

    def break_even_wages(self) -> tuple[float | None, float | None]:
        return (
            break_even.flexible_only_below(self._search, self.best.fixed or self.fixed_only.fixed),
            break_even.fixed_only_from(self._search, self.best, self.fixed_only),
        )


class _WithSeveralPools(PlanShift):
    @cached_property
    def _search(self) -> ShowUpPoolsSearch:
        return ShowUpPoolsSearch.of(self._problem)

    @cached_property
    def _without_each(self) -> list[ShowUpPoolsSearch]:
        return [self._search.without([j]) for j in range(len(self._problem.pools))]

    @property
    def is_proved(self) -> bool:
        return all(search.is_proved for search in (self._search, *self._without_each))

    @cached_property
    def fixed_only(self) -> WholePlan:
        return self._search.without(range(len(self._problem.pools))).best()

    def _without(self, pool: int, plan: WholePlan) -> WholePlan:
        return self._without_each[pool].best() if plan.invited[:, pool].any() else plan

    def without(self, pool: int) -> WholePlan:
        return self._without(pool, self.best)

    def break_even_wages(self) -> tuple[None, None]:
        return None, None  # there is no one flexible wage

    def _optimum(self) -> WholePlan:
        """A search that is not exact goes on from any cheaper plan that the answer will show."""
        best = self._search.optimum()
        while not self._search.is_proved:
            rivals = [self._without(j, best) for j in range(len(self._problem.pools))]
            rivals += [self.fixed_only, *self._curve_around(best)]
            if not self.count_missed(self._ignoring_no_shows):
                rivals.append(self._ignoring_no_shows)
            rival = cheaper(*rivals)
            if rival.cost >= best.cost * (1 - SAME_COST):
                break
            self._search.improve_on(rival)
            best = self._search.optimum()
        return best


def plan_shift(instance: Instance, name: str | None, intervals: Integers) -> PlanShift:
    """The `PlanShift` that suits the number of pools."""
    kind = _WithSeveralPools if len(instance.pools) > 1 else _WithOnePool
    return kind(instance, name, intervals)
