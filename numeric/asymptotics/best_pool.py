"""The best pool for one load without fixed staff (Theorem 2): its candidates, and its check."""

import warnings
from collections.abc import Callable
from contextlib import suppress
from functools import partial

import numpy as np

from numeric._numerics.arrays import Array
from numeric._numerics.lambdified import value_of
from numeric._numerics.roots import Function, NoRootError, bracket, check_root, find_root
from numeric.asymptotics.quantiles import ROOT_WIDTH
from numeric.model import Costs, Period, Problem, Supply
from numeric.optimize.continuous import profile_at
from numeric.optimize.objectives import Objective
from symbolic.catalogue.growth import branch_changes
from symbolic.theory import conditions

_COST_ROUNDING = 1e-12  # the share of a cost that is lost in floats
_JUMP = 1e-5  # a share of the cost that no slope adds within the width of a root
_BESIDE = 1e-13  # the share by which a candidate stays clear of a jump of the spread
_LEAST_POOL = 1e-12  # of the load: a smaller pool saves less than the rounding of the cost
_RUNGS = 200  # of a scan by ratios, which meets a pool that is tiny beside the load
_STEPS = 4000  # of a scan by even steps, which meets the valleys of a spread that oscillates
_MOST_VALLEYS = 8  # that are followed to their floor, the lowest first


def _searched(supply: Supply, wage: float, beta: float, load: float) -> float:
    """By the search of `solve`, which meets a valley that is narrow beside the load."""
    costs = Costs(1, wage, abandonment=beta)
    problem = Problem(1, "exponential(rate=1)", costs, supply, [Period(load)])
    return float(profile_at(Objective(problem, "fluid"), np.zeros(1)).pools[0, 0, 0])


def _costs(supply: Supply, wage: float, beta: float, load: float, pools: Array) -> Array:
    """Equation (3) for each pool."""
    known = {"R": load, "m": 0, "c0": 0, "c1": wage, "beta": beta}
    noisy, costs = supply.scale(pools) > 0, np.empty(pools.size)
    objective = conditions.objective()
    costs[noisy] = value_of(objective, supply.law, n=pools[noisy], sigma=supply.scale, **known)
    costs[~noisy] = [value_of(conditions.fluid_objective(), n=n, **known) for n in pools[~noisy]]
    return costs


def _valleys(costs: Callable[[Array], Array], low: float, high: float) -> Array:
    """The lowest pools of a scan that cost less than their neighbours."""
    pools = np.union1d(np.geomspace(low, high, _RUNGS), np.linspace(low, high, _STEPS))
    heights = costs(pools)
    floors = 1 + np.flatnonzero((heights[1:-1] < heights[:-2]) & (heights[1:-1] <= heights[2:]))
    return pools[floors[np.argsort(heights[floors])[:_MOST_VALLEYS]]]


def _root_beside(slope: Function, pool: float) -> list[float]:
    with suppress(NoRootError):  # it is then no candidate
        low, high = bracket(slope, pool, pool / _STEPS, pool / 2)
        return [find_root(slope, low, high, 1e-16 * pool)]
    return []


def _check(pool: float, cost: Function, slope: Function) -> None:
    """The slope changes sign at the best pool, unless the cost jumps there."""
    least, width = cost(pool), ROOT_WIDTH * pool
    at_a_jump = max(cost(pool - width), cost(pool + width)) > least * (1 + _JUMP)
    if not at_a_jump:
        check_root("the best pool", slope, pool, width, _COST_ROUNDING * least / pool)


def cheapest_pool(slope: Function, supply: Supply, wage: float, beta: float, load: float) -> float:
    """The cheapest of the roots of the `slope`, the pools beside a kink or a jump, and 0."""
    costs = partial(_costs, supply, wage, beta, load)

    def cost(pool: float) -> float:
        return float(costs(np.array([pool]))[0])

    searched = _searched(supply, wage, beta, load)
    too_large = 1.1 * cost(searched) / wage  # its wages alone cost more
    starts = [searched, *_valleys(costs, _LEAST_POOL * load, too_large).tolist()]
    roots = [root for start in starts if start for root in _root_beside(slope, start)]
    changes = branch_changes(supply.scale.formula)
    edges = [pool * (1 + side * _BESIDE) for pool in changes for side in (-1, 1)]
    best = min([*roots, *edges, 0.0], key=cost)
    cheapest_start = min(starts, key=cost)
    if cost(cheapest_start) < cost(best) * (1 - _COST_ROUNDING):
        best = cheapest_start
    if best:
        _check(best, cost, slope)
    if supply.scale.oscillates:
        warnings.warn("the spread oscillates, so a cheaper pool may exist", stacklevel=2)
    return best
