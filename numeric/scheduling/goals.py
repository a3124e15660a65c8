"""What a schedule is judged by in the steady state: the customers' cost, the targets, the caps."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from numeric._numerics.arrays import TINY, Array, Integers, Mask
from numeric._numerics.roots import first_true
from numeric.distributions.turnout import MAX_INVITED, Turnout
from numeric.evaluation.carried import Figure
from numeric.evaluation.demand import ample_heads, mean_rates
from numeric.evaluation.headcount_table import by_headcount
from numeric.evaluation.outcomes import queue_cost
from numeric.evaluation.targets import SLACK, TargetBound
from numeric.model import Problem, ShowUp, Target
from numeric.scheduling.duties import Duties, Staff
from numeric.scheduling.surfaces import Surface
from symbolic.caching import cached_property
from symbolic.errors import InputError

MAX_CELLS = 30_000_000  # intervals times the headcount of the busiest
# Under a target for the day, no interval may be given up for the sake of the others.
MOST_LATE_IN_AN_INTERVAL = 0.5
TIMES_THE_DAILY_LIMIT = 3  # of abandonment
# Of the workers who could ever be needed: a target that such a pool misses is out of reach.
_LARGEST_POOL_MULTIPLE = 100


def interval_limit(target: Target) -> float:
    """The most that one interval's measure may be, if `target` is for the whole day."""
    if target.measure == "late":
        return max(target.most, MOST_LATE_IN_AN_INTERVAL)
    return TIMES_THE_DAILY_LIMIT * target.most


def holds_daily(target: Target, by_day: bool) -> bool:
    """Whether `target` is for each whole day. Only a share of the calls can be."""
    return by_day and target.measure in ("late", "abandon")


class DailyLimit(NamedTuple):
    """The mean of a measure over each day, with these `weights` for its intervals, and its cap."""

    weights: Array
    most: float


class Limit(NamedTuple):
    """A `target` as a cap on a `surface`: `most` in each interval, and perhaps a `daily` one."""

    target: Target
    surface: Surface
    most: float
    daily: DailyLimit | None = None


class Caps(NamedTuple):
    """The most staff in each interval: 0 where no duty works, and infinite without a cap."""

    fixed: Array
    invited: Array

    @classmethod
    def of(cls, problem: Problem, duties: Duties) -> "Caps":
        """The caps of a problem, for the intervals that these duties can staff."""
        one_of_each = duties.staff(np.ones(len(duties)))
        max_fixed = np.inf if problem.max_fixed is None else problem.max_fixed
        max_pool = np.inf if problem.max_pool is None else problem.max_pool
        return cls(
            fixed=np.where(one_of_each.fixed > 0, max_fixed, 0.0),
            invited=np.where(one_of_each.invited > 0, max_pool, 0.0),
        )

    def excess(self, staff: Staff) -> Array:
        """The workers above the caps in each interval."""
        return np.maximum(staff.fixed - self.fixed, 0) + np.maximum(staff.invited - self.invited, 0)


def _table_width(problems: list[Problem]) -> int:
    """A headcount past which no interval of any of the `problems` gains anything."""
    width = 2 + math.ceil(max(ample_heads(problem).max() for problem in problems))
    intervals = len(problems[0].periods)
    if width * intervals > MAX_CELLS:
        raise InputError(
            f"{intervals:,} intervals of up to {width:,} workers exceed the limit of "
            f"{MAX_CELLS:,}; schedule a shorter stretch, or longer intervals"
        )
    return width


@dataclass(frozen=True)
class Goals:
    """The cost and the limits of a problem, as surfaces over the staff of each interval.

    Attributes:
        problem: What they come from.
        days: The day of each interval, from 0.
        by_day: Whether the targets are for whole days.
        turnout: The law of the invited who come.
        width: A headcount that is ample for every interval.
        caps: The most staff in each interval.
        cost: What waiting and hanging up cost in a whole interval; None if they are free.
        limits: One for each target.
    """

    problem: Problem
    days: Integers
    by_day: bool
    turnout: Turnout
    width: int
    caps: Caps
    cost: Surface | None
    limits: list[Limit]

    @classmethod
    def of(
        cls,
        problem: Problem,
        days: Integers,
        caps: Caps,
        by_day: bool,
        adjusted: Mapping[Figure, Problem] | None = None,
    ) -> "Goals":
        """The goals of a problem. `adjusted` gives some figures arrival rates of their own."""
        assert isinstance(problem.supply, ShowUp)
        adjusted = adjusted or {}
        width = _table_width([problem, *adjusted.values()])
        turnout = problem.supply.turnout()
        cost = None
        if problem.beta:
            priced = adjusted.get("cost", problem)
            rows = partial(by_headcount, priced, partial(queue_cost, priced))
            cost = Surface.of(rows, problem.lengths, width, turnout)
        goals = cls(problem, days, by_day, turnout, width, caps, cost, limits=[])
        targets = problem.targets or ()
        limits = [goals._limit(each, adjusted.get(each.measure, problem)) for each in targets]
        return replace(goals, limits=limits)._with_occupancy_tails()

    def _limit(self, target: Target, measured: Problem) -> Limit:
        problem = self.problem
        assert problem.targets is not None
        bound = TargetBound(measured, problem.targets, target)
        calls = mean_rates(problem) * problem.lengths
        surface = Surface.of(bound.by_headcount, 1.0 * (calls > 0), self.width, self.turnout)
        if not holds_daily(target, self.by_day):
            return Limit(target, surface, bound.most)
        calls_of_the_day = np.bincount(self.days, calls)[self.days]
        daily = DailyLimit(weights=calls / np.maximum(calls_of_the_day, TINY), most=bound.most)
        return Limit(target, surface, interval_limit(target), daily)

    def _with_occupancy_tails(self) -> "Goals":
        """Occupancy goes on falling, like 1/N, so its table must reach a large pool's best days."""
        limits = []
        for limit in self.limits:
            if limit.target.measure == "occupancy" and limit.surface.floor.any():
                surface, headcounts = limit.surface, self.width + np.arange(self.ample_pool)
                tail = np.outer(surface.floor, (self.width - 1) / headcounts)
                surface = Surface(np.hstack([surface.values, tail]), self.turnout)
                limit = limit._replace(surface=surface)
            limits.append(limit)
        return replace(self, limits=limits)

    def with_caps(self, caps: Caps) -> "Goals":
        """The same goals, for other duties."""
        return replace(self, caps=caps)

    @cached_property
    def most_staff(self) -> Staff:
        """All the staff that the caps allow, or else more than could help."""
        largest_pool = min(_LARGEST_POOL_MULTIPLE * self.width / self.turnout.rate, MAX_INVITED)
        return Staff(
            fixed=np.minimum(self.caps.fixed, self.width - 1).astype(int),
            invited=np.minimum(self.caps.invited, largest_pool).astype(int),
        )

    @cached_property
    def ample_pool(self) -> int:
        """A pool that would meet every target in every interval, as far as any pool does."""
        strictest = [
            limit._replace(most=limit.daily.most) if limit.daily else limit for limit in self.limits
        ]
        goals, most = replace(self, limits=strictest), self.most_staff
        ample = self.width / self.turnout.rate
        for fixed in (0 * most.fixed, most.fixed):
            needed = goals.least_pools(fixed)
            ample = needed[needed <= most.invited].max(initial=int(ample))
        return int(min(ample, most.invited.max()))

    def least_pools(self, fixed: Integers) -> Integers:
        """The fewest invited who meet each interval's limits beside these employees.

        Where no pool would, it is one more than `most_staff` has.
        """

        def suffices(invited: Integers, intervals: Integers) -> Mask:
            staff = Staff(fixed[intervals], invited)
            met = np.ones(intervals.size, bool)
            for limit in self.limits:
                met &= limit.surface.at(staff, intervals) <= limit.most + SLACK
            return met

        guess = (self.problem.loads - fixed) / self.turnout.rate
        return first_true(suffices, guess, 0, self.most_staff.invited)

    def customer_costs(self, staff: Staff) -> Array:
        """What waiting and hanging up cost in each interval."""
        return self.cost.at(staff) if self.cost else np.zeros(self.days.size)

    def measures(self, staff: Staff) -> list[Array]:
        """For each limit, its measure in each interval."""
        return [limit.surface.at(staff) for limit in self.limits]

    def daily_excess(self, daily: DailyLimit, measures: Array) -> Array:
        """How far each day lies above a limit for the whole day."""
        return np.bincount(self.days, daily.weights * measures) - daily.most - SLACK

    def missed(self, measures: list[Array]) -> Mask:
        """The intervals that miss a target, or whose day does."""
        missed = np.zeros(self.days.size, bool)
        for limit, values in zip(self.limits, measures, strict=True):
            missed |= values > limit.most + SLACK
            if limit.daily:
                missed |= (self.daily_excess(limit.daily, values) > 0)[self.days]
        return missed

    def out_of_reach(self) -> tuple[Target, Integers] | None:
        """A target, and the intervals that miss it with all the staff that the rules allow."""
        for limit, values in zip(self.limits, self.measures(self.most_staff), strict=True):
            missed = values > limit.most + SLACK
            if limit.daily and not missed.any():
                missed = (self.daily_excess(limit.daily, values) > 0)[self.days]
                missed &= values > limit.daily.most
            if missed.any():
                return limit.target, np.flatnonzero(missed)
        return None
