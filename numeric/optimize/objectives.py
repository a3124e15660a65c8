"""The cost rate of one period and its slopes in m and n, as the continuous search needs them."""

from collections.abc import Callable
from functools import partial

import numpy as np

from numeric._numerics.arrays import TINY, Array, Integers, Values, in_blocks
from numeric._numerics.lambdified import value_of, values_of
from numeric._numerics.roots import find_roots
from numeric.evaluation.demand import ample_heads, over_demand
from numeric.evaluation.outcomes import CUSTOMER_COSTS, QueueModel
from numeric.evaluation.targets import bounds_of
from numeric.evaluation.turnout_mean import TurnoutMean
from numeric.model import Problem, Supply
from symbolic.caching import cached_property
from symbolic.theory import conditions, symbols

# From flat arrays of periods, fixed levels and pools: a value, and its slopes in m and in n.
WithSlopes = Callable[[Integers, Array, Array], list[Array]]

_MOST_CORNERS = 32
_FIT_ERROR = 2e-10  # of the wage bill; with the floor below, ten times the rounding of the cost


def _stacked(
    function: WithSlopes, block: int, period: Integers | int, fixed: Values, pool: Values
) -> Array:
    shape = np.broadcast(period, fixed, pool).shape
    periods, levels, pools = (
        each.ravel() if each.shape == shape else np.full(shape, each).ravel()
        for each in map(np.asarray, (period, fixed, pool))
    )
    result = np.empty((3, periods.size))
    for rows in in_blocks(periods.size, block):
        result[:, rows] = function(periods[rows], levels[rows], pools[rows])
    return result.reshape(3, *shape)


class Objective:
    """The exact objective of a problem, or that of another `model` of the queue.

    Its periods are those of `problem.merged`, and `place` leads back to the given ones.
    """

    def __init__(self, problem: Problem, supply: Supply, model: QueueModel = "exact") -> None:
        self.problem, self.place = problem.merged
        self.supply, self.model, self.fluid = supply, model, model == "fluid"
        self.loads, self.ample = self.problem.loads, ample_heads(self.problem)
        self._function: WithSlopes = self._from_loss_function
        self._block = 20_000
        if not (self.fluid and problem.memoryless and problem.demand is None):
            self._function, self._block = self.turnout_mean, self.turnout_mean.block

    def __call__(self, period: Integers | int, fixed: Values, pool: Values) -> Array:
        """Cost rate, slope in m and slope in n, stacked, for arguments that broadcast."""
        return _stacked(self._function, self._block, period, fixed, pool)

    def total(self, fixed: float, pools: Array) -> float:
        """The cost of one plan, over all periods."""
        return float(self(np.arange(pools.size), fixed, pools)[0] @ self.problem.lengths)

    @cached_property
    def turnout_mean(self) -> TurnoutMean:
        """The customers' cost, fitted in the headcount."""
        problem, costs = self.problem, self.problem.costs
        outcome = partial(CUSTOMER_COSTS[self.model], problem)
        per_worker = _FIT_ERROR * min(costs.fixed, costs.flexible) + 1e-12 * problem.beta
        return TurnoutMean(
            problem,
            self.supply,
            partial(over_demand, problem, outcome),
            self.ample,
            per_worker * (self.loads + 0.01),
            (costs.fixed, costs.flexible),
            # Equation (11) charges β for each server below 0; the other costs floor N.
            -problem.betas if self.fluid and problem.memoryless else None,
        )

    def _from_loss_function(self, period: Integers, fixed: Array, pool: Array) -> list[Array]:
        """Equation (3), through the lambdified objective and first-order conditions."""
        law, scale, costs = self.supply.law, self.supply.scale, self.problem.costs
        spread, spread_slope = np.maximum(scale(pool), TINY), scale(pool, 1)
        known: dict[str, object] = {"c0": costs.fixed, "c1": costs.flexible, "m": fixed, "n": pool}
        known |= {"beta": self.problem.betas[period], "R": self.loads[period]}
        known |= {"sigma": lambda _: spread, "sigma_1": lambda _: spread_slope}
        # Outside the support the slopes are constant, and a huge z would only cost digits.
        score = value_of(conditions.shortage_score(), **known)
        score = np.clip(score, law.edges[0] - 1, law.edges[-1])
        slopes = (conditions.slope(symbols.m), conditions.slope(symbols.n))
        cost = value_of(conditions.objective(), law, **known)
        return [cost, *values_of(slopes, law, z=score, **known)]

    @cached_property
    def _bounds(self) -> list[tuple[TurnoutMean, float]]:
        bounds = bounds_of(self.problem)
        return [(bound.fitted(self.supply), bound.most_when_fitted) for bound in bounds]

    def excesses(self, period: Integers, fixed: Values, pool: Values) -> Array:
        """For each target, in front: how far it is exceeded, and the slopes of that."""
        means = np.stack([_stacked(f, f.block, period, fixed, pool) for f, _ in self._bounds])
        for mean, (_, most) in zip(means, self._bounds, strict=True):
            mean[0] -= most
        return means

    def excess(self, period: Integers, fixed: Values, pool: Values) -> Array:
        """`excesses` for the target that is furthest from being met."""
        each = self.excesses(period, fixed, pool)
        return np.take_along_axis(each, each[:, :1].argmax(axis=0)[None], axis=0)[0]

    @cached_property
    def _landmarks(self) -> Array:
        """Values of the noise that can each make a valley of their own."""
        law = self.supply.law
        if law.discrete:
            chosen = np.linspace(0, law.edges.size - 1, _MOST_CORNERS).astype(int)
            return law.edges[np.unique(chosen)]
        # Unless patience is exponential the cost can drop steeply at the load, and so take
        # on the bumps of the density.
        if self.problem.memoryless:
            return np.empty(0)
        return np.linspace(law.quantile(1e-3), law.quantile(1 - 1e-3), 7)

    def corners(self, need: Array, largest: Array) -> Array:
        """The pools at which a landmark of the noise just covers each `need`."""
        if not (atoms := self._landmarks).size:
            return np.empty((need.size, 0))
        wanted, pools = np.repeat(need, atoms.size), np.repeat(largest, atoms.size)
        noise = np.tile(atoms, need.size)

        def surplus(pool: Array, i: Integers) -> Array:
            return pool + self.supply.scale(pool) * noise[i] - wanted[i]

        at_largest = surplus(pools, np.arange(pools.size))
        found = np.flatnonzero((at_largest > 0) & (wanted > 0))
        ends, values = (np.zeros(found.size), pools[found]), (-wanted[found], at_largest[found])
        roots = find_roots(lambda pool, i: surplus(pool, found[i]), ends, values, 1e-14 * ends[1])
        pools[found] = roots + 1e-12 * self.loads[-1]
        return pools.reshape(need.size, -1)
