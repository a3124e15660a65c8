"""The mean of a fitted function of the headcount over the turnout of all pools, with its slopes.

The pools are independent, so they are averaged over one at a time. The mean over one pool is again
a function of the headcount. It is fitted in turn, as far as the remaining pools can reach. So the
work grows with the number of pools, and not as a power of it.
"""

from collections.abc import Sequence
from functools import cache
from typing import Protocol

import numpy as np
import sympy as sp

from numeric._numerics.arrays import TINY, Array, Integers, in_blocks
from numeric._numerics.curves import Curves
from numeric._numerics.lambdified import values_of
from numeric.distributions.copula import Copula
from numeric.distributions.deviations import Deviation, ScaledNoise, with_lumped_tails
from numeric.distributions.scores import scored
from numeric.evaluation.headcount_curve import HeadcountCurve
from numeric.model import Problem, Supply
from symbolic.theory import conditions, symbols

_ORDER = 7  # of the Gauss rule on each piece: exact for the fit under a linear density
_NODES_AT_ONCE = 50_000  # which bounds the memory
_CASES_AT_ONCE = 400  # when each has a fit of its own
_LEAST_REACH = 0.05  # of √R: a fit over less would have its slope from rounding
_GRADING = 4.0  # from one first edge of a fit to the next, out along a tail
_INSIDE = 1e-13  # of the headcount: how far a point keeps from an edge, where a slope may jump
_MOST_KINKS = 2000  # that a fit starts out cut at; it has to find any more
_SMOOTH_AFTER = 3  # means over a density, after which a fit no longer notices a kink


@cache
def _mean_conditions() -> tuple[sp.Expr, ...]:
    """The mean cost and its slopes in m and n, derived from the realised cost.

    They are linear in the means of C, C′ and εC′, which the symbols `level`, `mean_slope` and
    `tilt` stand for. To each pool, the turnout of the others is a part of m.
    """
    cost, servers = conditions.realised_cost(), conditions.servers()
    slope = symbols.C(symbols.x).diff(symbols.x).subs(symbols.x, servers)
    level, mean_slope, tilt = sp.symbols("level mean_slope tilt")
    marked = [
        formula.xreplace({symbols.C(servers): level, slope: mean_slope})
        for formula in (cost, cost.diff(symbols.m), cost.diff(symbols.n))
    ]
    return tuple(sp.expand(each).subs(symbols.epsilon * mean_slope, tilt) for each in marked)


class _Fitted(Protocol):
    """Piecewise polynomials in the headcount, perhaps in layers."""

    edges: Array

    def __call__(self, curve: Integers, points: Array, /) -> tuple[Array, Array]: ...


class TurnoutMean:
    """c₀m + Σcⱼnⱼ + E[C(m + Σ(nⱼ + σⱼ(nⱼ)εⱼ))] with its slopes in m and in each nⱼ.

    A pool with a show rate must have a whole size, in which the slope means nothing.

    Args:
        problem: Gives the pools, and the copula if there is one.
        curve: C.
        paid: Whether the wages are a part of it.
    """

    def __init__(self, problem: Problem, curve: HeadcountCurve, paid: bool = False) -> None:
        self.curve, self._copula = curve, problem.copula
        self._pools = problem.pools
        self._show_rates = problem.show_rates
        self._fixed_wage = problem.costs.fixed if paid else 0
        self._wages = problem.wages if paid else np.zeros(len(problem.pools))

    def _over_pool(
        self, fitted: _Fitted, curve: Integers, starts: Array, noise: Deviation, cases: Integers
    ) -> Array:
        """At each start plus the noise: the mean of each layer, then the first's εC′ and C′."""
        copula, parts = self._copula, []
        nodes = noise.nodes_per_rule(fitted.edges.shape[1]) * (
            copula.weathers.size if copula else 1
        )
        for rows in in_blocks(starts.size, _NODES_AT_ONCE // nodes):
            start, scale = starts[rows, None], noise.spread[cases[rows], None]
            cuts = fitted.edges[curve[rows]] - start
            if copula:
                assert isinstance(noise, ScaledNoise)
                in_noise = noise.in_noise(cases[rows], cuts)
                rule, scores = scored(noise.law).rule(copula, in_noise, _ORDER)
            else:
                rule = noise.rule(cases[rows], cuts, _ORDER)
            heads = start[rule.owner] + scale[rule.owner] * rule.nodes
            values, slopes = fitted(curve[rows][rule.owner], heads)
            if copula:
                values, slopes = _over_weathers(copula, scores, values, slopes)
            layers, slope = (values, slopes[0]) if values.ndim > 2 else ([values], slopes)
            parts.append([rule.total(each) for each in (*layers, slope * rule.nodes, slope)])
        return np.concatenate(parts, axis=1)

    def _refitted(
        self,
        fitted: _Fitted,
        curve: Integers,
        period: Integers,
        planned: Array,
        noises: Sequence[Deviation],
        kinks: Array,
    ) -> Curves:
        """For each case, the mean over the first of the `noises` wherever the others can reach.

        It has one more layer than `fitted`, for the mean of εC′.
        """
        first, *rest = noises
        least = _LEAST_REACH * self.curve.widths[period]
        low, high = sum((each.ends for each in rest), np.outer(least, [-1, 1])).T
        core = _GRADING * sum(each.size for each in rest) + least
        steps = np.log((np.maximum(-low, high) / core).max()) / np.log(_GRADING)
        graded = np.outer(core, _GRADING ** np.arange(max(np.ceil(steps), 0)))
        offsets = np.c_[low, high, -graded, graded, kinks - planned[:, None]]
        edges = planned[:, None] + np.clip(offsets, low[:, None], high[:, None])

        def mean(case: Integers, heads: Array) -> Array:
            middle = heads.mean(axis=1, keepdims=True)
            inside = heads + np.sign(middle - heads) * _INSIDE * (abs(heads) + core[case])
            each = np.repeat(case.ravel(), heads.shape[1])
            means = self._over_pool(fitted, curve[each], inside.ravel(), first, each)
            return means[:-1].reshape(-1, *heads.shape)

        def tolerance(case: Integers, start: Array, end: Array) -> Array:
            """A piece that is seldom reached may be rough."""
            distance = abs(np.clip(planned[case], start, end) - planned[case])
            share = distance / np.maximum(sum(each.size[case] for each in rest), TINY)
            chance = sum(each.chance_beyond(case, share * each.size[case]) for each in rest)
            chance = np.where(distance > least[case], np.clip(chance, 1e-16, 1), 1)
            return self.curve.tolerance[period[case]] / chance

        return Curves(mean, edges, tolerance, judged_layers=1)

    def moments(self, period: Integers, planned: Array, noises: Sequence[Deviation]) -> list[Array]:
        """The means of C and C′ at planned + Σσⱼεⱼ, and that of εⱼC′ in a column for each pool."""
        order = [j for j, noise in enumerate(noises) if noise.spread.any()] or [0]
        fitted: _Fitted = self.curve
        curve = period
        if len(order) > 1:
            noises = [with_lumped_tails(noise) for noise in noises]
            # A wide density leaves the smoothest mean, which takes the fewest pieces.
            order.sort(key=lambda j: (noises[j].discrete, -noises[j].size.sum()))
            kinks = self.curve.kinks[period]
        for done, j in enumerate(order[:-1]):
            kinks = (kinks[..., None] - noises[j].corners[:, None]).reshape(period.size, -1)
            is_smooth = done >= _SMOOTH_AFTER and not noises[j].discrete
            if is_smooth or kinks.shape[1] > _MOST_KINKS:
                kinks = kinks[:, :0]
            remaining = [noises[k] for k in order[done:]]
            fitted = self._refitted(fitted, curve, period, planned, remaining, kinks)
            curve = np.arange(period.size)
        means = self._over_pool(fitted, curve, planned, noises[order[-1]], np.arange(period.size))
        tilts = np.zeros((period.size, len(noises)))
        tilts[:, order] = means[1:-1].T
        return [means[0], means[-1], tilts]

    def __call__(self, period: Integers, fixed: Array, sizes: Array) -> Array:
        """Rows of the mean, its slope in m and its slope in each pool; `sizes` has a row a case."""
        if period.size <= _CASES_AT_ONCE or sizes.any(axis=0).sum() < 2:
            return self._with_slopes(period, fixed, sizes)
        blocks = in_blocks(period.size, _CASES_AT_ONCE)
        return np.hstack([self._with_slopes(period[i], fixed[i], sizes[i]) for i in blocks])

    def _with_slopes(self, period: Integers, fixed: Array, sizes: Array) -> Array:
        noises, spread_slopes = [], np.zeros(sizes.shape)
        for j, pool in enumerate(self._pools):
            noises.append(pool.supply.deviation(sizes[:, j]))
            if isinstance(pool.supply, Supply):
                spread_slopes[:, j] = pool.supply.scale(sizes[:, j], 1)
        expected = sizes * self._show_rates
        level, mean_slope, tilts = self.moments(period, fixed + expected.sum(axis=1), noises)
        mean, by_fixed, by_pool = values_of(
            _mean_conditions(),
            level=level + expected[:, 1:] @ self._wages[1:],
            mean_slope=mean_slope,
            tilt=tilts.T,
            m=fixed,
            n=expected.T,
            sigma_1=lambda _: spread_slopes.T,
            c0=self._fixed_wage,
            c1=self._wages[:, None],
        )
        return np.concatenate([mean[:1], by_fixed[None], by_pool])


def _over_weathers(copula: Copula, scores: Array, *layered: Array) -> list[Array]:
    """Each of the `layered` values, averaged over the weather given the turnout's `scores`."""
    chances = copula.chances * copula.tilts(scores)
    return [np.einsum("ijw,wij->ij", chances, each) for each in layered]
