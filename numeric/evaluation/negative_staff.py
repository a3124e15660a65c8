"""What a plan gains from the floor at 0 under its headcount, which the fluid models leave out."""

import numpy as np
import sympy as sp

from numeric._numerics.arrays import TINY, Array
from numeric._numerics.intervals import NoEnclosureError, enclose
from numeric._numerics.lambdified import on_arrays
from numeric.distributions.noise import Law
from numeric.evaluation.demand import mean_rates
from numeric.model import Pool, Problem, Supply
from symbolic.theory import gap_bounds

# The ends of the cells, as shares of the largest pool. Each is 5% above the last, and the first
# cell is small beside one worker even at a load of 1e9.
_CELL_ENDS = np.r_[0, np.geomspace(1e-12, 1, 560)]


def negative_staff(law: Law, pools: Array, spreads: Array) -> Array:
    """E[N⁻] without employees. It rises with the spread, and falls with the pool."""
    means = np.zeros(pools.size)
    reaches = pools + spreads * law.edges[0] < 0
    if reaches.any():
        known = {"m": 0, "n": pools[reaches], "sigma": lambda _: spreads[reaches]}
        means[reaches] = on_arrays(gap_bounds.negative_staff(), law, **known)
    return means


def _largest_pools(problem: Problem, pool: Pool, cost: float) -> Array:
    """For each period, a pool that the optimum does not exceed, given a plan with this `cost`.

    A pool's wages are at most the whole cost, and at most what leaving every call unserved costs.
    """
    unserved = problem.betas * mean_rates(problem) / problem.worker_rates
    affordable = np.minimum(cost / problem.lengths, unserved) / pool.wage
    return np.minimum(affordable, pool.cap)


def _on_cells(spread: sp.Expr, law: Law, largest: float) -> tuple[Array, Array]:
    """Rising pools, and a bound on E[N⁻] for all pools up to each; infinite if there is none."""
    ends = largest * _CELL_ENDS
    try:
        _, widest = enclose(spread, (np.maximum(ends[:-1], TINY), ends[1:]))
    except NoEnclosureError:
        widest = np.full(ends.size - 1, np.inf)
    most, known = np.full(widest.size, np.inf), widest < 1 / TINY
    most[known] = negative_staff(law, ends[:-1][known], widest[known])
    return ends, np.r_[0, np.maximum.accumulate(most)]


def _most_negative_staff(supply: Supply, largest: Array) -> Array:
    """For each period, a bound on E[N⁻] of one pool alone, up to its `largest` size."""
    if supply.scale.is_linear or not largest.any():  # E[N⁻] is then proportional to the pool
        return negative_staff(supply.law, largest, supply.scale(largest))
    ends, up_to = _on_cells(supply.spread, supply.law, float(largest.max()))
    return up_to[np.searchsorted(ends, largest)]


def floor_term(problem: Problem, cost: float) -> float:
    """The most by which the optimum's exact cost lies below its stochastic-fluid cost.

    Args:
        problem: One with exponential patience and no targets.
        cost: The exact cost of any plan within its caps.

    Returns:
        A bound on βΣTᵢE[Nᵢ⁻] at the optimum; infinite if the spread could not be bounded.
    """
    distinct, _ = problem.merged  # some optimum gives equal periods equal pools
    most = np.zeros(distinct.lengths.size)
    # The negative part of a sum is at most the sum of those of its terms.
    for pool in problem.pools:
        if isinstance(pool.supply, Supply) and not pool.is_certain:
            most += _most_negative_staff(pool.supply, _largest_pools(distinct, pool, cost))
    return float(distinct.lengths @ (distinct.betas * most))
