"""The global minimum of a cost that is convex in neither the fixed level nor the pools.

For a given fixed level the periods are independent, and every valley in each pool is
followed to its floor. The fixed level is then refined wherever a better plan could hide.
"""

from typing import NamedTuple

import numpy as np

from numeric._numerics.arrays import Array, in_blocks
from numeric._numerics.roots import find_roots
from numeric.optimize.objectives import Objective

_POOL_SHARES = np.r_[1e-9, 1e-4, 0.003, 0.015, 0.05, np.linspace(0.125, 1, 8)]
_TOLERANCE = 1e-10  # of the cost: a smaller gain is not looked for
_TIE = 1e-13
_FLAT = 1e-6  # of the wage: at such a slope, a pool's cost is within about 1e-12 of its floor
_AROUND = np.array([-0.03, -0.002, 0, 0.002, 0.03])
_MOST_ROUNDS = 60
_MOST_INTERVALS = 24


class Levels(NamedTuple):
    """Fixed levels, each with its best pools and their cost.

    `floor`, `slope` and `active` describe the plan whose pools need not be whole: its cost,
    the slope of that in the fixed level, and which periods have a pool.
    """

    fixed: Array
    pools: Array
    active: Array
    cost: Array
    floor: Array
    slope: Array


class _Candidates(NamedTuple):
    """Pools, the case that each is for, and the objective's three values at each."""

    case: Array
    pool: Array
    values: Array


def _cubic_floor(down: Array, up: Array, mean: Array) -> Array:
    """Where in [0, 1] a cubic is lowest, given its slopes at the ends and its mean slope."""
    bow = 3 * (down + up - 2 * mean)
    line = up - down - bow
    root = np.sqrt(np.maximum(line**2 - 4 * bow * down, 0))
    return np.clip(-2 * down / np.maximum(line + root, 1e-300), 1e-3, 1 - 1e-3)


def _cheapest(*groups: _Candidates) -> _Candidates:
    """The cheapest candidate of each case in turn; in a tie, no pool."""
    case, pool, values = (np.concatenate(part, axis=-1) for part in zip(*groups, strict=True))
    order = np.lexsort((values[0] * np.where(pool > 0, 1 + _TIE, 1), case))
    best = order[np.flatnonzero(np.diff(case[order], prepend=-1))]
    return _Candidates(case[best], pool[best], values[:, best])


def _candidates(
    objective: Objective, period: Array, fixed: Array, exactly: bool
) -> list[_Candidates]:
    """No pool at all, the best point of a grid, and the floor of each valley in that grid."""
    costs, load = objective.problem.costs, objective.loads[period]
    need = np.maximum(load - fixed, 0)
    trials = np.column_stack([0 * need, need + np.sqrt(load), 2 * need + np.sqrt(load)])
    tried = objective(period[:, None], fixed[:, None], trials)
    without = _Candidates(np.arange(period.size), trials[:, 0], tried[:, :, 0])
    # No pool is worth a look whose wages alone exceed a cost already seen.
    largest = (tried[0].min(axis=1) - costs.fixed * fixed) / costs.flexible
    case = np.flatnonzero((largest > _TOLERANCE * load) & (load > 0))
    if not (case.size and objective.problem.pays(costs.flexible)):
        return [without]
    needs = np.maximum(need[case, None] * [0.5, 1], 1e-9 * largest[case, None])
    corners = objective.corners(need[case], largest[case])
    grid = np.sort(np.hstack([largest[case, None] * _POOL_SHARES, needs, corners]), axis=1)
    on_grid = cost, _, slope = objective(period[case, None], fixed[case, None], grid)
    # The best grid point stands in for a floor at a kink or at the end of the range.
    rows, lowest = np.arange(case.size), cost.argmin(axis=1)
    best_point = _Candidates(case, grid[rows, lowest], on_grid[:, rows, lowest])

    row, left = np.nonzero((slope[:, :-1] < 0) & (slope[:, 1:] >= 0))
    floors = _Candidates(case[row], np.empty(row.size), np.empty((3, row.size)))

    def slope_at(pool: Array, which: Array) -> Array:
        owner = floors.case[which]
        values = objective(period[owner], fixed[owner], pool)
        floors.pool[which], floors.values[:, which] = pool, values
        return values[2]

    ends, slopes, heights = ((each[row, left], each[row, left + 1]) for each in (grid, slope, cost))
    find_roots(
        slope_at,
        ends,
        slopes,
        1e-12 * largest[floors.case],
        start=_cubic_floor(*slopes, (heights[1] - heights[0]) / (ends[1] - ends[0] + 1e-300)),
        negligible=0 if exactly else _FLAT * costs.flexible,
    )
    return [without, best_point, floors]


def _best_pools(
    objective: Objective, period: Array, fixed: Array, integer: bool, exactly: bool
) -> list[Array]:
    """For each case, the fields of `Levels` after the first."""
    without, *others = _candidates(objective, period, fixed, exactly)
    chosen = free = _cheapest(without, *others)
    if integer and others:
        case = np.tile(np.concatenate([each.case for each in others]), 2)
        pools = np.concatenate([each.pool for each in others])
        pools = np.r_[np.floor(pools), np.ceil(pools)]
        rounded = _Candidates(case, pools, objective(period[case], fixed[case], pools))
        chosen = _cheapest(without, rounded)
    floor, fixed_slope, pool_slope = free.values
    # The slope in n is 0 at a smooth floor. At a kink, the pool gives way as m grows.
    slope = fixed_slope - np.where(free.pool > 0, pool_slope, 0)
    return [chosen.pool, free.pool > 0, chosen.values[0], floor, slope]


def best_at(
    objective: Objective, fixed: Array, integer: bool = False, exactly: bool = True
) -> Levels:
    """The best pools for each fixed level: `exactly`, or just closely enough for their cost."""
    count = objective.loads.size
    period, level = np.tile(np.arange(count), fixed.size), np.repeat(fixed, count)
    parts = [
        _best_pools(objective, period[rows], level[rows], integer, exactly)
        for rows in in_blocks(period.size, 10_000)
    ]
    fields: Array = np.concatenate(parts, axis=1).reshape(5, fixed.size, count)
    pools, active, *rates = fields
    return Levels(fixed, pools, active, *(rate @ objective.lengths for rate in rates))


def _merged(first: Levels, second: Levels) -> Levels:
    order = np.argsort(np.r_[first.fixed, second.fixed])
    return Levels(*(np.concatenate(pair)[order] for pair in zip(first, second, strict=True)))


def _lowest_between(levels: Levels) -> Array:
    """How low the cost could dip between neighbouring levels.

    Its slope may stray from the three seen there (at each end, and on average) by as much as
    they differ. Where the same periods have a pool at both ends, no kink is to be expected,
    and it may stray by four times their departure from a straight line.
    """
    width, rise = np.diff(levels.fixed), np.diff(levels.floor)
    seen = np.stack([levels.slope[:-1], levels.slope[1:], rise / width])
    doubt, alike = np.ptp(seen, axis=0), ~np.diff(levels.active, axis=0).any(axis=1)
    doubt = np.where(alike, np.minimum(doubt, 4 * abs(seen[0] + seen[1] - 2 * seen[2])), doubt)
    down, up = np.minimum(seen.min(axis=0) - doubt, 0), np.maximum(seen.max(axis=0) + doubt, 0)
    return levels.floor[:-1] + down * (up * width - rise) / np.maximum(up - down, 1e-300)


def _first_levels(objective: Objective) -> Array:
    loads = objective.loads
    kinks = loads[np.linspace(0, loads.size - 1, 6).astype(int)]
    near_ends = (np.outer([-3, -1, 1, 3], np.sqrt(loads[[0, -1]])) + loads[[0, -1]]).ravel()
    return np.r_[np.linspace(0, loads[-1], 11), kinks, near_ends, objective.ample[-1]].clip(0)


def _split(objective: Objective, levels: Levels, intervals: Array) -> Array:
    start, end = levels.fixed[intervals], levels.fixed[intervals + 1]
    down, up = levels.slope[intervals], levels.slope[intervals + 1]
    mean = (levels.floor[intervals + 1] - levels.floor[intervals]) / (end - start)
    # Around the likely floor of a valley, points lie close enough to pin it in a round or two.
    valley = (down < 0) & (up > 0)
    near_floor = _cubic_floor(down[valley], up[valley], mean[valley])[:, None] + _AROUND
    around = start[valley, None] + near_floor.clip(0, 1) * (end - start)[valley, None]
    # With few periods a round costs the same however many levels it tries.
    shares = [0.25, 0.5, 0.75] if objective.loads.size < 5 else [0.5]
    points = start[:, None] + np.outer(end - start, shares)
    # The relaxations have their kinks, and often their optimum, at the loads.
    nearest = np.searchsorted(objective.loads, (start + end) / 2) + np.array([[-1], [0]])
    kinks = objective.loads[nearest.clip(0, objective.loads.size - 1)]
    kinks = kinks[(start < kinks) & (kinks < end) & objective.kinked]
    return np.concatenate([points.ravel(), around.ravel(), kinks])


def _winner(levels: Levels) -> int:
    """The cheapest level; in a tie the highest, as in Lemmas 2 and 4."""
    return int(np.flatnonzero(levels.cost <= levels.cost.min() + _TIE * abs(levels.cost.min()))[-1])


def _polished(objective: Objective, levels: Levels) -> Levels:
    """The winner with exact pools, or the root of the slope beside it if that is no worse."""
    best = _winner(levels)
    left, finalists = best - (levels.slope[best] > 0), [levels.fixed[best]]
    if 0 <= left < levels.fixed.size - 1 and levels.slope[left] < 0 < levels.slope[left + 1]:
        root = np.interp(0, levels.slope[left : left + 2], levels.fixed[left : left + 2])
        finalists.insert(0, root)  # first, so that a winner at a kink keeps a tie
    return best_at(objective, np.array(finalists))


def minimise(objective: Objective, integer: bool) -> tuple[float, Array, float]:
    """The best fixed level, the pool of each of the problem's periods, and their cost."""

    def tidy(fixed: Array) -> Array:
        return np.unique(np.round(fixed) if integer else fixed)

    problem = objective.problem
    hiring = problem.pays(problem.costs.fixed) and objective.loads[-1] > 0
    first = tidy(_first_levels(objective) if hiring else np.zeros(1))
    levels = best_at(objective, first, integer, False)
    narrowest = 1 if integer else 1e-11 * objective.ample[-1]
    for _ in range(_MOST_ROUNDS):
        lowest, best = _lowest_between(levels), levels.cost.min()
        doubtful = (lowest < best - _TOLERANCE * abs(best)) & (np.diff(levels.fixed) > narrowest)
        intervals = np.flatnonzero(doubtful)
        if not intervals.size:
            break
        intervals = intervals[np.argsort(lowest[intervals])[:_MOST_INTERVALS]]
        fresh = np.setdiff1d(tidy(_split(objective, levels, intervals)), levels.fixed)
        levels = _merged(levels, best_at(objective, fresh, integer, False))
    levels = levels if integer else _polished(objective, levels)
    best = _winner(levels)
    return float(levels.fixed[best]), levels.pools[best][objective.place], float(levels.cost[best])
