"""The best pools along one route, for many cases of a period and a fixed level at once.

The cost need not be convex in the total. So each case is scanned, from the least total that meets
the targets to the largest that could pay, and every valley of the scan is followed to its floor.
"""

from typing import NamedTuple

import numpy as np

from numeric._numerics.arrays import Array, Integers, Mask, least_of_each
from numeric._numerics.roots import find_roots
from numeric.optimize.routes import Route

TOLERANCE = 1e-10  # of the cost: a smaller gain is not looked for
TIE = 1e-13  # of the cost: rounding
# The scan crowds in on 0, where a spread such as √n is steepest.
_SHARES = np.r_[1e-9, 1e-4, 0.003, 0.015, 0.05, np.linspace(0.125, 1, 8)]
_FLAT = 2e-6  # of the wage: at such a slope, a pool's cost is within about 1e-12 of its floor
_BEYOND_AMPLE = np.array([2, 4, 16, 100])  # an unreliable pool may need many times the staff


class Pools(NamedTuple):
    """For each case: the best `sizes` and their `cost` rate, infinite if none meet the targets.

    The rest describe the best sizes that need not be whole: those, their cost, and the slope of
    that in the fixed level as the pools follow.
    """

    sizes: Array
    cost: Array
    real_sizes: Array
    real_cost: Array
    slope: Array

    def or_cheaper(self, other: "Pools") -> "Pools":
        """For each case, the `other` sizes where they cost less by more than rounding."""
        whole, real = (
            other.cost * (1 + TIE) < self.cost,
            other.real_cost * (1 + TIE) < self.real_cost,
        )
        return Pools(
            sizes=np.where(whole[:, None], other.sizes, self.sizes),
            cost=np.where(whole, other.cost, self.cost),
            real_sizes=np.where(real[:, None], other.real_sizes, self.real_sizes),
            real_cost=np.where(real, other.real_cost, self.real_cost),
            slope=np.where(real, other.slope, self.slope),
        )


class _Candidates(NamedTuple):
    """Pools, the case that each is for, and the objective's three values at each."""

    case: Integers
    pool: Array
    values: Array


def cubic_floor(down: Array, up: Array, mean: Array) -> Array:
    """Where in [0, 1] a cubic is lowest, given its slopes at the ends and its mean slope."""
    bow = 3 * (down + up - 2 * mean)
    line = up - down - bow
    root = np.sqrt(np.maximum(line**2 - 4 * bow * down, 0))
    return np.minimum(np.maximum(-2 * down / np.maximum(line + root, 1e-300), 1e-3), 1 - 1e-3)


class _Cases:
    """Pairs of a period and a fixed level."""

    def __init__(self, route: Route, period: Integers, fixed: Array) -> None:
        self.route, self.objective, self.cap = route, route.objective, route.cap
        self.period, self.fixed = period, fixed
        self.problem, self.everyone = self.objective.problem, np.arange(period.size)

    def excess(self, case: Integers, pool: Array) -> Array:
        return self.route.excess(self.period[case], self.fixed[case], pool)

    def allowed(self, case: Integers, pool: Array) -> Mask:
        within = pool <= self.cap
        return within & (self.excess(case, pool)[0] <= 0) if self.problem.targets else within

    def least_pools(self) -> Array:
        """The least pools that meet the targets; 0 where none does."""
        least = np.zeros(self.period.size)
        if not self.problem.targets:
            return least
        case = np.flatnonzero(~self.allowed(self.everyone, least))
        shares = np.r_[0, _SHARES, _BEYOND_AMPLE]
        grid = np.minimum(np.outer(self.objective.ample[self.period[case]], shares), self.cap)
        excess = self.excess(case[:, None], grid)[0] + TIE
        first = (excess <= 0).argmax(axis=1)
        row = np.flatnonzero(first)
        case, first, tolerance = case[row], first[row], 1e-12 * grid[row, first[row]]
        ends, values = ((each[row, first - 1], each[row, first]) for each in (grid, excess))
        roots = find_roots(lambda at, i: self.excess(case[i], at)[0] + TIE, ends, values, tolerance)
        roots = np.minimum(roots + 4 * tolerance, ends[1])  # to the safe side of a step
        least[case] = np.where(self.allowed(case, roots), roots, ends[1])
        return least

    def candidates(self, least: Array, exactly: bool) -> list[_Candidates]:
        """The least pool, the best point of the scan, and the floor of each valley in it."""
        route, fixed_wage = self.route, self.problem.costs.fixed
        load = self.objective.loads[self.period]
        need, root = np.maximum(load - self.fixed, 0), np.sqrt(load)
        trials = np.stack([least, need + root, 2 * need + root], axis=1)
        trials = np.minimum(np.maximum(trials, least[:, None]), self.cap)
        tried = route(self.period[:, None], self.fixed[:, None], trials)
        smallest = _Candidates(self.everyone, least, tried[:, :, 0])
        # No pool is worth a look whose wages alone exceed the cost of one that is allowed.
        seen = np.where(self.allowed(self.everyone[:, None], trials), tried[0], np.inf).min(axis=1)
        largest = np.minimum((seen - fixed_wage * self.fixed) / route.wage, self.cap)
        case = np.flatnonzero((largest - least > TOLERANCE * load) & (load > 0) & (seen < np.inf))
        if not (case.size and self.problem.pays(route.wage)):
            return [smallest]
        low, high = least[case, None], largest[case, None]
        marks = np.hstack([need[case, None] * [0.5, 1], route.corners(need[case], high[:, 0])])
        scan = low + (high - low) * _SHARES
        scan[:, -1:] = high  # the sum can round to either side of a cap
        grid = np.hstack([scan, np.minimum(np.maximum(marks, scan[:, :1]), self.cap)])
        grid.sort(axis=1)
        on_grid = route(self.period[case, None], self.fixed[case, None], grid)
        # The best point of the scan stands in for a floor at a kink or at the end of the range.
        lowest = np.where(self.allowed(case[:, None], grid), on_grid[0], np.inf).argmin(axis=1)
        rows = np.arange(case.size)
        best_point = _Candidates(case, grid[rows, lowest], on_grid[:, rows, lowest])
        return [smallest, best_point, self._floors(case, grid, on_grid, exactly)]

    def _floors(self, case: Integers, grid: Array, on_grid: Array, exactly: bool) -> _Candidates:
        cost, _, slope = on_grid
        row, left = np.nonzero((slope[:, :-1] < 0) & (slope[:, 1:] >= 0))
        floors = _Candidates(case[row], np.empty(row.size), np.empty((3, row.size)))
        period, fixed = self.period[floors.case], self.fixed[floors.case]

        def slope_at(pool: Array, which: Integers) -> Array:
            values = self.route(period[which], fixed[which], pool)
            floors.pool[which], floors.values[:, which] = pool, values
            return values[2]

        ends, slopes, heights = ((v[row, left], v[row, left + 1]) for v in (grid, slope, cost))
        find_roots(
            slope_at,
            ends,
            slopes,
            1e-12 * grid[row, -1],
            start=cubic_floor(*slopes, (heights[1] - heights[0]) / (ends[1] - ends[0] + 1e-300)),
            negligible=0 if exactly else _FLAT * self.route.wage,
        )
        return floors

    def cheapest(self, *groups: _Candidates) -> _Candidates:
        """The cheapest allowed candidate of each case in turn; in a tie, no pool."""
        case, pool, values = (np.concatenate(part, axis=-1) for part in zip(*groups, strict=True))
        values[0, ~self.allowed(case, pool)] = np.inf
        best = least_of_each(case, values[0] * np.where(pool > 0, 1 + TIE, 1))
        return _Candidates(case[best], pool[best], values[:, best])

    def rounded(self, groups: list[_Candidates]) -> _Candidates:
        """The whole numbers on either side of each candidate."""
        case = np.tile(np.concatenate([each.case for each in groups]), 2)
        pools = np.concatenate([each.pool for each in groups])
        pools = np.r_[np.floor(pools), np.ceil(pools)]
        return _Candidates(case, pools, self.route(self.period[case], self.fixed[case], pools))

    def giving_way(self, pool: Array, least: Array) -> Array:
        """How far each pool shrinks as one fixed worker is added.

        At a smooth floor the cost is flat in the pool, so it does not matter. At a kink it is one
        for one, at a cap or a jump not at all, and on a target as far as keeps the target just met.
        """
        rate = 1.0 * ((pool > 0) & ~self.route.is_held(pool))
        if self.problem.targets:
            case = np.flatnonzero((pool > 0) & (pool == least))
            _, by_fixed, by_pool = self.excess(case, pool[case])
            rate[case] = np.divide(by_fixed, by_pool, out=rate[case], where=by_pool < 0)
        return rate


def best_on_route(
    route: Route, period: Integers, fixed: Array, integer: bool, exactly: bool
) -> Pools:
    """For each case, the best total: `exactly`, or just closely enough for its cost."""
    cases = _Cases(route, period, fixed)
    least = cases.least_pools()
    groups = cases.candidates(least, exactly)
    real = cases.cheapest(*groups)
    chosen = cases.cheapest(cases.rounded(groups)) if integer else real
    cost, by_fixed, by_pool = real.values
    return Pools(
        sizes=route.sizes(chosen.pool),
        cost=chosen.values[0],
        real_sizes=route.sizes(real.pool),
        real_cost=cost,
        slope=by_fixed - by_pool * cases.giving_way(real.pool, least),
    )
