"""The global minimum of a cost that is convex in neither the fixed level nor the pools.

For a given fixed level the periods are independent, and every valley in each pool is
followed to its floor. The fixed level is then refined wherever a better plan could hide.
"""

from typing import NamedTuple

import numpy as np

from numeric.arrays import Array, in_blocks
from numeric.objectives import Objective
from numeric.roots import find_roots

_POOL_SHARES = np.r_[1e-9, 1e-4, 0.003, 0.015, 0.05, np.linspace(0.125, 1, 8)]
_TOLERANCE = 1e-10  # of the cost: a smaller gain is not looked for
_TIE = 1e-13
_MOST_ROUNDS = 60
_MOST_INTERVALS = 24


class Levels(NamedTuple):
    """Fixed levels, each with its best pools and their cost.

    `floor` and `slope` describe the cost with pools that need not be whole.
    """

    fixed: Array
    pools: Array
    cost: Array
    floor: Array
    slope: Array


def _cheapest(owner: Array, cost: Array) -> Array:
    """For each owner in turn, the index of its cheapest candidate."""
    order = np.lexsort((cost, owner))
    return order[np.r_[True, np.diff(owner[order]) > 0]]


def _valley_floors(objective: Objective, period: Array, fixed: Array) -> tuple[Array, Array]:
    """Candidate pools, and the index of the case that each belongs to."""
    costs, load = objective.problem.costs, objective.loads[period]
    need = np.maximum(load - fixed, 0)
    trials = np.c_[0 * need, need + np.sqrt(load), 2 * need + np.sqrt(load)]
    cheapest = objective(period[:, None], fixed[:, None], trials)[0].min(axis=1)
    # No pool is worth a look whose wages alone exceed a cost already seen.
    largest = (cheapest - costs.fixed * fixed) / costs.flexible
    case = np.flatnonzero(largest > _TOLERANCE * load)
    case = case[load[case] > 0]
    needs = np.maximum(np.outer(need[case], [0.5, 1]), 1e-9 * largest[case, None])
    grid = np.sort(np.c_[np.outer(largest[case], _POOL_SHARES), needs], axis=1)
    cost, _, slope = objective(period[case, None], fixed[case, None], grid)
    row, left = np.nonzero((slope[:, :-1] < 0) & (slope[:, 1:] >= 0))
    owner = case[row]
    roots = find_roots(
        lambda pool, which: objective(period[owner[which]], fixed[owner[which]], pool)[2],
        (grid[row, left], grid[row, left + 1]),
        (slope[row, left], slope[row, left + 1]),
        1e-11 * largest[owner],
    )
    # The best grid point stands in for a floor at a kink or at the end of the range.
    return np.r_[grid[np.arange(case.size), cost.argmin(axis=1)], roots], np.r_[case, owner]


def _best_pools(objective: Objective, period: Array, fixed: Array, integer: bool) -> Array:
    """For each case: the pool, its cost rate, and the cost rate and slope without rounding."""
    cases = np.arange(period.size)
    pools, owner = np.zeros(0), np.zeros(0, int)
    if objective.problem.pays(objective.problem.costs.flexible):
        pools, owner = _valley_floors(objective, period, fixed)

    def choose(pools: Array, owner: Array) -> tuple[Array, Array]:
        pools, owner = np.r_[0.0 * cases, pools], np.r_[cases, owner]
        values = objective(period[owner], fixed[owner], pools)
        best = _cheapest(owner, values[0] * np.where(pools > 0, 1 + _TIE, 1))
        return pools[best], values[:, best]

    pool, (floor, fixed_slope, pool_slope) = choose(pools, owner)
    # The slope in n is 0 at a smooth floor. At a kink, the pool gives way as m grows.
    slope = fixed_slope - np.where(pool > 0, pool_slope, 0)
    if not integer:
        return np.stack([pool, floor, floor, slope])
    pool, values = choose(np.r_[np.floor(pools), np.ceil(pools)], np.r_[owner, owner])
    return np.stack([pool, values[0], floor, slope])


def best_at(objective: Objective, fixed: Array, integer: bool = False) -> Levels:
    """The best pools for each of the given fixed levels."""
    count = objective.loads.size
    period, level = np.tile(np.arange(count), fixed.size), np.repeat(fixed, count)
    parts = [
        _best_pools(objective, period[rows], level[rows], integer)
        for rows in in_blocks(period.size, 10_000)
    ]
    pools, *rates = np.concatenate(parts, axis=1).reshape(4, fixed.size, count)
    return Levels(fixed, pools, *(rate @ objective.lengths for rate in rates))


def _merged(first: Levels, second: Levels) -> Levels:
    order = np.argsort(np.r_[first.fixed, second.fixed])
    return Levels(*(np.concatenate(pair)[order] for pair in zip(first, second, strict=True)))


def _lowest_between(levels: Levels) -> Array:
    """How low the cost could dip between neighbouring levels.

    The slope may stray from the three slopes seen there by as much as they differ.
    """
    width, rise = np.diff(levels.fixed), np.diff(levels.floor)
    seen = np.stack([levels.slope[:-1], levels.slope[1:], rise / width])
    doubt = np.ptp(seen, axis=0)
    down, up = np.minimum(seen.min(axis=0) - doubt, 0), np.maximum(seen.max(axis=0) + doubt, 0)
    return levels.floor[:-1] + down * (up * width - rise) / np.maximum(up - down, 1e-300)


def _first_levels(objective: Objective) -> Array:
    loads = objective.loads
    kinks = loads[np.linspace(0, loads.size - 1, 6).astype(int)]
    near_ends = (np.outer([-3, -1, 1, 3], np.sqrt(loads[[0, -1]])) + loads[[0, -1]]).ravel()
    return np.r_[np.linspace(0, loads[-1], 11), kinks, near_ends, objective.ample[-1]].clip(0)


def _split(objective: Objective, levels: Levels, intervals: Array) -> Array:
    start, end = levels.fixed[intervals], levels.fixed[intervals + 1]
    points = start[:, None] + np.outer(end - start, [0.25, 0.5, 0.75])
    # The relaxations have their kinks, and often their optimum, at the loads.
    nearest = np.searchsorted(objective.loads, points[:, 1]) + np.array([[-1], [0]])
    kinks = objective.loads[nearest.clip(0, objective.loads.size - 1)]
    return np.r_[points.ravel(), kinks[(start < kinks) & (kinks < end)]]


def _winner(levels: Levels) -> int:
    """The cheapest level; in a tie the highest, as in Lemmas 2 and 4."""
    return int(np.flatnonzero(levels.cost <= levels.cost.min() + _TIE * abs(levels.cost.min()))[-1])


def _polished(objective: Objective, levels: Levels) -> Levels:
    """The winner, moved to the root of the slope beside it if that is no worse."""
    best = _winner(levels)
    left = best - (levels.slope[best] > 0)
    chosen = Levels(*(values[[best]] for values in levels))
    if 0 <= left < levels.fixed.size - 1 and levels.slope[left] < 0 < levels.slope[left + 1]:
        root = np.interp(0, levels.slope[left : left + 2], levels.fixed[left : left + 2])
        polished = best_at(objective, np.array([root]))
        if polished.cost[0] < chosen.cost[0]:
            return polished
    return chosen


def minimise(objective: Objective, integer: bool) -> tuple[float, Array, float]:
    """The best fixed level, the pool of each of the problem's periods, and their cost."""

    def tidy(fixed: Array) -> Array:
        return np.unique(np.round(fixed) if integer else fixed)

    problem = objective.problem
    hiring = problem.pays(problem.costs.fixed) and objective.loads[-1] > 0
    levels = best_at(objective, tidy(_first_levels(objective) if hiring else np.zeros(1)), integer)
    narrowest = 1 if integer else 1e-11 * objective.ample[-1]
    for _ in range(_MOST_ROUNDS):
        lowest, best = _lowest_between(levels), levels.cost.min()
        doubtful = (lowest < best - _TOLERANCE * abs(best)) & (np.diff(levels.fixed) > narrowest)
        intervals = np.flatnonzero(doubtful)
        if not intervals.size:
            break
        intervals = intervals[np.argsort(lowest[intervals])[:_MOST_INTERVALS]]
        fresh = np.setdiff1d(tidy(_split(objective, levels, intervals)), levels.fixed)
        levels = _merged(levels, best_at(objective, fresh, integer))
    levels = levels if integer else _polished(objective, levels)
    best = _winner(levels)
    return float(levels.fixed[best]), levels.pools[best][objective.place], float(levels.cost[best])
