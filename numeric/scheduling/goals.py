"""What a schedule is judged by in the steady state: the customers' cost, and the targets."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from numeric._numerics.arrays import Array, Integers, Mask
from numeric.evaluation.demand import ample_heads, mean_rates
from numeric.evaluation.headcount_table import by_headcount
from numeric.evaluation.outcomes import queue_cost
from numeric.evaluation.targets import SLACK, TargetBound
from numeric.model import Problem, ShowUp, Target
from numeric.scheduling.surfaces import Surface
from symbolic.errors import InputError

MAX_CELLS = 30_000_000  # intervals times the headcount of the busiest
_LEAST_SHARE = 0.5  # under a target for the day, no interval's service level falls below this
_TIMES_THE_LIMIT = 3  # nor does any lose more than this multiple of the day's share of callers


class Limit(NamedTuple):
    """The `surface` of a `target` is at most `most` in each interval.

    With `weights`, its weighted sum over each day is also at most `daily`.
    """

    target: Target
    surface: Surface
    most: Array
    weights: Array | None = None
    daily: float = 0.0


@dataclass(frozen=True)
class Goals:
    """The `cost` is for whole intervals. `days` numbers the day of each, from 0."""

    problem: Problem
    days: Integers
    cost: Surface | None
    limits: list[Limit]

    @classmethod
    def of(
        cls,
        problem: Problem,
        days: Integers,
        has_pool: bool,
        by_day: bool,
        stand_ins: Mapping[str, Problem] | None = None,
    ) -> "Goals":
        """`stand_ins` give the "cost", or the measure of a target, a problem of its own."""
        assert isinstance(problem.supply, ShowUp)
        stand_ins, turnout = stand_ins or {}, problem.supply.turnout()
        width = 2 + math.ceil(
            max(ample_heads(each).max() for each in (problem, *stand_ins.values()))
        )
        if width * days.size > MAX_CELLS:
            raise InputError(
                f"{days.size:,} intervals of up to {width:,} workers exceed the limit of "
                f"{MAX_CELLS:,}; schedule a shorter stretch, or longer intervals"
            )
        plenty = math.ceil(width / turnout.rate * (1 + 10 * turnout.correlation**0.5)) * has_pool
        most_invited = plenty if problem.max_pool is None else min(plenty, problem.max_pool)
        surface = partial(Surface.of, width=width, turnout=turnout, most_invited=most_invited)
        cost, limits, priced = None, [], stand_ins.get("cost", problem)
        if problem.beta:
            cost = surface(
                partial(by_headcount, priced, partial(queue_cost, priced)), problem.lengths
            )
        calls = mean_rates(problem) * problem.lengths
        for target in problem.targets or ():
            assert problem.targets is not None
            bound = TargetBound(stand_ins.get(target.measure, problem), problem.targets, target)
            limit = Limit(
                target,
                surface(bound.by_headcount, 1.0 * (calls > 0)),
                np.full(days.size, bound.most),
            )
            if by_day and target.measure != "occupancy":
                floor = (
                    1 - _LEAST_SHARE if target.measure == "late" else _TIMES_THE_LIMIT * bound.most
                )
                weights = calls / np.maximum(np.bincount(days, calls), 1e-300)[days]
                limit = limit._replace(
                    most=np.maximum(limit.most, floor), weights=weights, daily=bound.most
                )
            limits.append(limit)
        return cls(problem, days, cost, limits)

    @property
    def show_rate(self) -> float:
        """The share of the invited who come."""
        return (self.cost or self.limits[0].surface).turnout.rate

    def customers(self, fixed: Integers, invited: Integers) -> Array:
        """What waiting and hanging up cost in each interval."""
        return self.cost(fixed, invited) if self.cost else np.zeros(fixed.size)

    def measures(self, fixed: Integers, invited: Integers) -> list[Array]:
        """For each limit, its measure in each interval."""
        return [limit.surface(fixed, invited) for limit in self.limits]

    def over_days(self, limit: Limit, values: Array) -> Array:
        """How far each day is above a limit for the whole day."""
        assert limit.weights is not None
        return np.bincount(self.days, limit.weights * values) - limit.daily - SLACK

    def missed(self, measures: list[Array]) -> Mask:
        """The intervals that miss a target, or whose day does."""
        missed = np.zeros(self.days.size, bool)
        for limit, values in zip(self.limits, measures, strict=True):
            missed |= values > limit.most + SLACK
            if limit.weights is not None:
                missed |= (self.over_days(limit, values) > 0)[self.days]
        return missed

    def beyond_caps(self, fixed: Integers, invited: Integers) -> Array:
        """The workers above `max_fixed` and `max_pool` in each interval."""
        caps = (
            np.inf if cap is None else cap
            for cap in (self.problem.max_fixed, self.problem.max_pool)
        )
        return np.maximum(np.array([fixed, invited], float).T - list(caps), 0).sum(axis=1)
