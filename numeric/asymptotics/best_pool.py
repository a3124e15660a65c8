"""The best pool for one load without fixed staff (Theorem 2): its candidates, and its check."""

from contextlib import suppress

import numpy as np

from numeric._numerics.roots import Function, NoRootError, bracket, check_root, find_root
from numeric.asymptotics.quantiles import ROOT_WIDTH
from numeric.model import Costs, Period, Problem, Supply
from numeric.optimize.continuous import profile_at
from numeric.optimize.objectives import Objective
from symbolic.catalogue.growth import branch_changes

_COST_ROUNDING = 1e-12  # the share of a cost that is lost in floats
_JUMP = 1e-5  # a share of the cost that no slope adds within the width of a root
_BESIDE = 1e-13  # the share by which a candidate stays clear of a jump of the spread
_LEAST_POOL = 1e-12  # of the load: a smaller pool saves less than the rounding of the cost
_RUNGS = 60  # of the scan from that pool up to one that costs more than serving nobody


def _searched(supply: Supply, wage: float, beta: float, load: float) -> float:
    """By the search of `solve`, which follows a spread that oscillates."""
    costs = Costs(1, wage, abandonment=beta)
    problem = Problem(1, "exponential(rate=1)", costs, supply, [Period(load)])
    return float(profile_at(Objective(problem, supply, "fluid"), np.zeros(1)).pools[0, 0])


def _valleys(slope: Function, low: float, high: float) -> list[float]:
    """The roots that a scan by ratios meets. It finds a pool that is tiny beside the load."""
    pools = np.geomspace(low, high, _RUNGS).tolist()
    falling = [slope(pool) < 0 for pool in pools]
    return [
        find_root(slope, pools[i], pools[i + 1], 1e-16 * pools[i])
        for i in range(_RUNGS - 1)
        if falling[i] and not falling[i + 1]
    ]


def _root_beside(slope: Function, pool: float) -> list[float]:
    with suppress(NoRootError):  # it is then no candidate
        low, high = bracket(slope, pool, ROOT_WIDTH * pool, pool / 2)
        return [find_root(slope, low, high, 1e-16 * pool)]
    return []


def _check(pool: float, cost: Function, slope: Function) -> None:
    """The slope changes sign at the best pool, unless the cost jumps there."""
    least, width = cost(pool), ROOT_WIDTH * pool
    at_a_jump = max(cost(pool - width), cost(pool + width)) > least * (1 + _JUMP)
    if not at_a_jump:
        check_root("the best pool", slope, pool, width, _COST_ROUNDING * least / pool)


def cheapest_pool(
    cost: Function, slope: Function, supply: Supply, wage: float, beta: float, load: float
) -> float:
    """The cheapest of the roots of the `slope`, the pools beside a kink or a jump, and 0."""
    searched = _searched(supply, wage, beta, load)
    roots = _valleys(slope, _LEAST_POOL * load, 2 * load * beta / wage)
    roots += _root_beside(slope, searched) if searched else []
    changes = branch_changes(supply.scale.formula)
    edges = [pool * (1 + side * _BESIDE) for pool in changes for side in (-1, 1)]
    best = min([*roots, *edges, 0.0], key=cost)
    if cost(searched) < cost(best) * (1 - _COST_ROUNDING):
        best = searched
    if best:
        _check(best, cost, slope)
    return best
