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
_ORDER = 7  # of the Gauss rule on each piece: exact for the fit under a linear density
_NODES_AT_ONCE = 120_000  # which bounds the memory
_SLOPE_SAMPLES = np.linspace(0.02, 0.98, 5)  # where in each piece its slope is looked at


@cache
def _mean_conditions() -> tuple[sp.Expr, ...]:
    """The mean cost and its slopes in m and n, derived from the realised cost.

    They are linear in the means of C, C′ and εC′, which the symbols `level`, `mean_slope` and
    `tilt` stand for.
    """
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

    Attributes:
        block: The most cases to ask for in one call.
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
        self._law = supply.law
        self._spread = supply.scale
        self._top = top
        self._wages = {"c0": wages[0], "c1": wages[1]}
        self._below_zero = below_zero
        loads = problem.loads[:, None]
        around_bend = np.maximum(loads + np.sqrt(loads / problem.on_phones) * _FIRST_EDGES, 0)
        below_bend = around_bend[:, :1] * _FIRST_SHARES
        ample = ample_servers(loads * problem.on_phones) / problem.on_phones
        edges = np.hstack([below_bend, around_bend, ample, top[:, None]])
        self._curves = Curves(function, edges, tolerance)
        nodes_per_case = self._law.nodes_per_rule(self._curves.edges.shape[1])
        self.block = max(_NODES_AT_ONCE // nodes_per_case, 1)

    def steepest_and_bulge(self) -> tuple[Array, Array]:
        """For each period, how fast C falls at most, and how far it is from convex.

        The latter is the most by which its slope lies below that at a smaller headcount.
        """
        edges = self._curves.edges
        periods, pieces = np.arange(len(edges)), edges.shape[1] - 1
        points = edges[:, :-1, None] + np.diff(edges)[..., None] * _SLOPE_SAMPLES
        _, in_pieces = self._curves(periods.repeat(pieces), points.reshape(-1, _SLOPE_SAMPLES.size))
        _, at_zero = self._curves(periods, edges[:, :1])
        slopes = np.hstack([at_zero, in_pieces.reshape(periods.size, -1)])
        steepest = -slopes.min(axis=1)
        bulge = (np.maximum.accumulate(slopes, axis=1) - slopes).max(axis=1)
        return steepest, bulge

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
