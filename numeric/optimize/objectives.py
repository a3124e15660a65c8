"""The cost rate of one period and its slopes in m and each pool, as the search needs them."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from numeric._numerics.arrays import TINY, Array, Integers, Values
from numeric._numerics.lambdified import value_of, values_of
from numeric.evaluation.demand import ample_heads, over_demand
from numeric.evaluation.headcount_curve import HeadcountCurve
from numeric.evaluation.outcomes import CUSTOMER_COSTS, QueueModel
from numeric.evaluation.targets import bounds_of
from numeric.evaluation.turnout_mean import TurnoutMean
from numeric.model import Pool, Problem, ShowUp, Supply
from symbolic.caching import cached_property
from symbolic.theory import conditions, symbols

# From periods, fixed levels and rows of pool sizes: rows of a value, and of its slopes in each.
WithSlopes = Callable[[Integers, Array, Array], Array]

_FIT_ERROR = 2e-10  # of the wage bill; with the floor below, ten times the rounding of the cost


def _stacked(function: WithSlopes, period: Integers | int, fixed: Values, sizes: Array) -> Array:
    shape, count = np.broadcast(period, fixed, sizes[..., 0]).shape, sizes.shape[-1]
    periods, levels = (
        each.ravel() if each.shape == shape else np.full(shape, each).ravel()
        for each in map(np.asarray, (period, fixed))
    )
    if not periods.size:
        return np.empty((2 + count, *shape))
    rows = sizes if sizes.shape[:-1] == shape else np.full((*shape, count), sizes)
    return function(periods, levels, rows.reshape(-1, count)).reshape(-1, *shape)


def _with_real_sizes(pool: Pool) -> Pool:
    if not isinstance(pool.supply, ShowUp):
        return pool
    cap = pool.max_pool and math.ceil(pool.max_pool * pool.show_rate)
    return replace(pool, supply=pool.supply.with_same_variance(), max_pool=cap)


class Objective:
    """The exact objective of a problem, or that of another `model` of the queue.

    Its periods are those of `problem.merged`, and `place` leads back to the given ones. The sizes
    of the pools lie along the last axis of an argument.
    """

    def __init__(self, problem: Problem, model: QueueModel = "exact") -> None:
        self.problem, self.place = problem.merged
        self.model, self.fluid = model, model == "fluid"
        self.loads, self.ample = self.problem.loads, ample_heads(self.problem)
        self.caps = problem.pool_caps
        is_equation_3 = self.fluid and problem.memoryless and problem.demand is None
        self._function: WithSlopes = (
            self._from_loss_function
            if is_equation_3 and len(problem.pools) == 1
            else self.turnout_mean
        )

    def __call__(self, period: Integers | int, fixed: Values, sizes: Array) -> Array:
        """Cost rate, slope in m and slope in each pool, stacked, for arguments that broadcast."""
        return _stacked(self._function, period, fixed, sizes)

    def total(self, fixed: float, sizes: Array) -> float:
        """The cost of one plan, over all periods."""
        rates = self(np.arange(self.loads.size), fixed, self.problem.by_pool(sizes))[0]
        return float(rates @ self.problem.lengths)

    @cached_property
    def relaxed(self) -> "Objective":
        """One with slopes in every size: a show rate gives way to a noise of the same variance."""
        if not self.problem.in_whole_workers:
            return self
        pools = [_with_real_sizes(pool) for pool in self.problem.pools]
        return Objective(self.problem.with_pools(pools), self.model)

    @cached_property
    def turnout_mean(self) -> TurnoutMean:
        """The cost rate, from the customers' cost fitted in the headcount."""
        problem = self.problem
        outcome = partial(CUSTOMER_COSTS[self.model], problem)
        lowest_wage = min(problem.costs.fixed, *(pool.wage for pool in problem.pools))
        curve = HeadcountCurve(
            problem,
            partial(over_demand, problem, outcome),
            top=self.ample,
            tolerance=(_FIT_ERROR * lowest_wage + 1e-12 * problem.beta) * (self.loads + 0.01),
            # Equation (11) charges β for each server below 0; the other costs floor N.
            below_zero=-problem.betas if self.fluid and problem.memoryless else None,
            kinked=self.fluid,
        )
        return TurnoutMean(problem, curve, paid=True)

    def _from_loss_function(self, period: Integers, fixed: Array, sizes: Array) -> Array:
        """Equation (3), through the lambdified objective and first-order conditions."""
        pool, size = self.problem.only_pool, sizes[:, 0]
        assert isinstance(pool.supply, Supply)
        law, scale = pool.supply.law, pool.supply.scale
        spread, spread_slope = np.maximum(scale(size), TINY), scale(size, 1)
        known: dict[str, object] = {"c0": self.problem.costs.fixed, "c1": pool.wage}
        known |= {
            "m": fixed,
            "n": size,
            "beta": self.problem.betas[period],
            "R": self.loads[period],
        }
        known |= {"sigma": lambda _: spread, "sigma_1": lambda _: spread_slope}
        # Outside the support the slopes are constant, and a huge z would only cost digits.
        score = value_of(conditions.shortage_score(), **known)
        score = np.clip(score, law.edges[0] - 1, law.edges[-1])
        slopes = (conditions.slope(symbols.m), conditions.slope(symbols.n))
        cost = value_of(conditions.objective(), law, **known)
        return np.array([cost, *values_of(slopes, law, z=score, **known)])

    @cached_property
    def _bounds(self) -> list[tuple[TurnoutMean, float]]:
        return [(bound.fitted(), bound.most_when_fitted) for bound in bounds_of(self.problem)]

    @property
    def limits(self) -> Array:
        """For each target, the most that its measure may be."""
        return np.array([most for _, most in self._bounds])

    def excesses(self, period: Integers, fixed: Values, sizes: Array) -> Array:
        """For each target, in front: how far it is exceeded, and the slopes of that."""
        means = np.stack([_stacked(mean, period, fixed, sizes) for mean, _ in self._bounds])
        for mean, (_, most) in zip(means, self._bounds, strict=True):
            mean[0] -= most
        return means

    def excess(self, period: Integers, fixed: Values, sizes: Array) -> Array:
        """`excesses` for the target that is furthest from being met."""
        each = self.excesses(period, fixed, sizes)
        return np.take_along_axis(each, each[:, :1].argmax(axis=0)[None], axis=0)[0]
