"""The cost rate of one period and its slopes in m and n, as the searches need them."""

from abc import ABC, abstractmethod
from functools import cache, cached_property

import numpy as np
import sympy as sp

from numeric._numerics.arrays import Array, in_blocks
from numeric._numerics.curves import Curves
from numeric._numerics.lambdified import value_of, values_of
from numeric._numerics.roots import find_roots
from numeric.evaluation.customer_cost import ample_servers, customer_cost, highest_loads
from numeric.model import Problem, Supply
from symbolic.theory import conditions, symbols

_MOST_CORNERS = 32
_FIRST_EDGES = np.array([-8, -5, -3, -1.5, 0, 1.5, 3, 5])  # in √R from the load; saves splits


class Objective(ABC):
    """Cost rates for the distinct periods of a problem, which last `lengths` in all."""

    kinked = True  # at the loads, when there is no pool

    def __init__(self, problem: Problem, supply: Supply) -> None:
        self.problem, self._law, self._spread = problem, supply.law, supply.scale
        self.rates, self.lengths, self.place = problem.distinct_periods()
        self.loads = self.rates / problem.service_rate
        self.ample = ample_servers(highest_loads(problem, self.rates))
        self._wages: dict[str, Array] = {"c0": problem.costs.fixed, "c1": problem.costs.flexible}
        self._block = 20_000

    def __call__(self, period: Array, fixed: Array, pool: Array) -> Array:
        """Cost rate, slope in m and slope in n, stacked, for arguments of any common shape."""
        if not np.shape(period) == np.shape(fixed) == np.shape(pool):
            period, fixed, pool = np.broadcast_arrays(period, fixed, pool)
        flat = period.ravel(), fixed.ravel(), pool.ravel()
        result = np.empty((3, period.size))
        for rows in in_blocks(period.size, self._block):
            result[:, rows] = self._evaluate(*(values[rows] for values in flat))
        return result.reshape(3, *period.shape)

    @cached_property
    def _landmarks(self) -> Array:
        """Values of the noise that can each make a valley of their own."""
        if self._law.discrete:
            atoms = self._law.edges
            return atoms[np.unique(np.linspace(0, atoms.size - 1, _MOST_CORNERS).astype(int))]
        # Unless patience is exponential the cost can drop steeply at the load, and so take
        # on the bumps of the density.
        if self.problem.memoryless:
            return np.empty(0)
        return np.linspace(self._law.quantile(1e-3), self._law.quantile(1 - 1e-3), 7)

    def corners(self, need: Array, largest: Array) -> Array:
        """The pools at which a landmark of the noise just covers each `need`."""
        if not (atoms := self._landmarks).size:
            return np.empty((need.size, 0))
        wanted, pools = np.repeat(need, atoms.size), np.repeat(largest, atoms.size)
        noise = np.tile(atoms, need.size)

        def surplus(pool: Array, i: Array) -> Array:
            return pool + self._spread(pool) * noise[i] - wanted[i]

        at_largest = surplus(pools, np.arange(pools.size))
        found = np.flatnonzero((at_largest > 0) & (wanted > 0))
        ends, values = (0 * pools[found], pools[found]), (-wanted[found], at_largest[found])
        roots = find_roots(lambda pool, i: surplus(pool, found[i]), ends, values, 1e-14 * ends[1])
        pools[found] = roots + 1e-12 * self.loads[-1]
        return pools.reshape(need.size, -1)

    @abstractmethod
    def _evaluate(self, period: Array, fixed: Array, pool: Array) -> list[Array]: ...


class LossObjective(Objective):
    """Equation (3), through the lambdified objective and first-order conditions."""

    def _evaluate(self, period: Array, fixed: Array, pool: Array) -> list[Array]:
        spread, spread_slope = np.maximum(self._spread(pool), 1e-100), self._spread(pool, 1)
        known = {"beta": self.problem.beta, "R": self.loads[period], "m": fixed, "n": pool}
        known |= {"sigma": lambda _: spread, "sigma_1": lambda _: spread_slope, **self._wages}
        # Outside the support the slopes are constant, and a huge z would only cost digits.
        edges = self._law.edges
        score = np.clip(value_of(conditions.shortage_score(), **known), edges[0] - 1, edges[-1])
        slopes = (conditions.slope(symbols.m), conditions.slope(symbols.n))
        return [
            value_of(conditions.objective(), self._law, **known),
            *values_of(slopes, self._law, z=score, **known),
        ]


@cache
def _mean_conditions() -> tuple[sp.Expr, ...]:
    """The realised cost and its slopes, with the means that they need as symbols."""
    cost, servers = conditions.realised_cost(), conditions.servers()
    slope = symbols.C(symbols.x).diff(symbols.x).subs(symbols.x, servers)
    level, mean_slope, tilt = sp.symbols("level mean_slope tilt")
    marked = [
        formula.xreplace({symbols.C(servers): level, slope: mean_slope})
        for formula in (cost, cost.diff(symbols.m), cost.diff(symbols.n))
    ]
    return tuple(sp.expand(each).subs(symbols.epsilon * mean_slope, tilt) for each in marked)


class CurveObjective(Objective):
    """Any customer cost C(N), fitted once for each period and averaged over the turnout."""

    def __init__(self, problem: Problem, supply: Supply, fluid: bool) -> None:
        super().__init__(problem, supply)
        self.kinked = fluid
        cost, loads = customer_cost(problem, fluid), self.loads
        bend = np.maximum(loads[:, None] + np.outer(np.sqrt(loads), _FIRST_EDGES), 0)
        edges = np.column_stack([0 * loads, bend, ample_servers(loads), self.ample])
        wage = min(problem.costs.fixed, problem.costs.flexible)
        tolerance = (2e-10 * wage + 1e-12 * problem.beta) * (loads + 0.01)
        self._curves = Curves(lambda i, servers: cost(self.rates[i], servers), edges, tolerance)
        # Equations (3) and (11) charge β for each server below 0; the other costs floor N.
        self._slope_below_zero = -problem.beta if fluid and problem.memoryless else 0.0
        self._block = max(120_000 // self._law.nodes_per_rule(self._curves.edges.shape[1]), 1)

    def _evaluate(self, period: Array, fixed: Array, pool: Array) -> list[Array]:
        spread, planned = self._spread(pool), fixed + pool
        cuts = (self._curves.edges[period] - planned[:, None]) / np.maximum(spread, 1e-100)[:, None]
        rule = self._law.rule(cuts, 7)
        curve = period[rule.owner]
        servers = planned[rule.owner, None] + spread[rule.owner, None] * rule.nodes
        inside = np.minimum(np.maximum(servers, 0), self.ample[curve, None])
        cost, slope = self._curves(curve, inside)
        if servers.min() < 0:
            cost += self._slope_below_zero * np.minimum(servers, 0)
            slope[servers < 0] = self._slope_below_zero
        return values_of(
            _mean_conditions(),
            level=rule.total(cost),
            mean_slope=rule.total(slope),
            tilt=rule.total(slope * rule.nodes),
            m=fixed,
            n=pool,
            sigma_1=lambda size: self._spread(size, 1),
            **self._wages,
        )


def objective_for(problem: Problem, supply: Supply, fluid: bool) -> Objective:
    """The exact objective, or with `fluid` the stochastic-fluid one."""
    if fluid and problem.memoryless and problem.demand is None:
        return LossObjective(problem, supply)
    return CurveObjective(problem, supply, fluid)
