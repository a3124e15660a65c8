"""A function of the headcount, fitted once for each period and then averaged over turnout."""

from collections.abc import Callable
from functools import cache

import numpy as np
import sympy as sp

from numeric._numerics.arrays import TINY, Array, Integers
from numeric._numerics.curves import Curves
from numeric._numerics.lambdified import values_of
from numeric.evaluation.outcomes import ample_servers
from numeric.model import Problem, Supply
from symbolic.theory import conditions, symbols

# Where a fit starts out cut, in √R from the load. Most queues then need no further split.
_FIRST_EDGES = np.array([-8, -6, -4.5, -3, -2, -1, 0, 1, 2, 3, 4, 5.25, 6.75])
_FIRST_SHARES = np.array([0, 0.25, 0.5, 0.75])  # of the way from 0 up to the first of those
_ORDER = 7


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


class TurnoutMean:
    """c₀m + c₁n + E[C(m + n + σ(n)ε)] with its slopes in m and n, for any function C.

    Args:
        problem: Gives the loads, near which C bends.
        supply: σ and ε.
        function: C, of periods in a column and their headcounts in rows.
        top: For each period, the headcount from which C is taken to be constant.
        tolerance: For each period, the error allowed in C.
        wages: c₀ and c₁.
        below_zero: For each period, the slope of C below 0; by default N is floored there.
    """

    def __init__(
        self,
        problem: Problem,
        supply: Supply,
        function: Callable[[Integers, Array], Array],
        top: Array,
        tolerance: Array,
        wages: tuple[float, float] = (0, 0),
        below_zero: Array | None = None,
    ) -> None:
        self._law, self._spread, self._top = supply.law, supply.scale, top
        self._wages, self._below_zero = {"c0": wages[0], "c1": wages[1]}, below_zero
        loads = problem.loads[:, None]
        bend = np.maximum(loads + np.sqrt(loads / problem.on_phones) * _FIRST_EDGES, 0)
        ample = ample_servers(loads * problem.on_phones) / problem.on_phones
        edges = np.hstack([bend[:, :1] * _FIRST_SHARES, bend, ample, top[:, None]])
        self._curves = Curves(function, edges, tolerance)
        self.block = max(120_000 // self._law.nodes_per_rule(self._curves.edges.shape[1]), 1)

    def steepest_and_bulge(self) -> tuple[Array, Array]:
        """For each period, how fast C falls at most, and how far its slope ever falls back."""
        edges, shares = self._curves.edges, np.linspace(0.02, 0.98, 5)
        points = edges[:, :-1, None] + np.diff(edges)[..., None] * shares
        curve = np.arange(len(edges)).repeat(edges.shape[1] - 1)
        slopes = self._curves(curve, points.reshape(-1, shares.size))[1].reshape(len(edges), -1)
        at_zero = self._curves(np.arange(len(edges)), edges[:, :1])[1]
        slopes = np.hstack([at_zero, slopes])
        return -slopes.min(axis=1), (np.maximum.accumulate(slopes, axis=1) - slopes).max(axis=1)

    def moments(self, period: Integers, planned: Array, spread: Array) -> list[Array]:
        """The means of C, C′ and εC′ at planned + spread·ε, for at most `block` cases."""
        cuts = (self._curves.edges[period] - planned[:, None]) / np.maximum(spread, TINY)[:, None]
        rule = self._law.rule(cuts, _ORDER)
        curve = period[rule.owner]
        heads = planned[rule.owner, None] + spread[rule.owner, None] * rule.nodes
        inside = np.minimum(np.maximum(heads, 0), self._top[curve, None])
        values, slopes = self._curves(curve, inside)
        if heads.min() < 0:
            slope = 0 if self._below_zero is None else self._below_zero[curve, None]
            values += slope * np.minimum(heads, 0)
            slopes = np.where(heads < 0, slope, slopes)
        return [rule.total(values), rule.total(slopes), rule.total(slopes * rule.nodes)]

    def __call__(self, period: Integers, fixed: Array, pool: Array) -> list[Array]:
        """The mean and its two slopes, for flat arrays of at most `block` cases."""
        level, mean_slope, tilt = self.moments(period, fixed + pool, self._spread(pool))
        return values_of(
            _mean_conditions(),
            level=level,
            mean_slope=mean_slope,
            tilt=tilt,
            m=fixed,
            n=pool,
            sigma_1=lambda size: self._spread(size, 1),
            **self._wages,
        )
