"""The best mix of several pools, for many cases of a period and a fixed level at once.

The cost need not be convex in the sizes. So a descent starts from several mixes, and again with
each pool dropped from, or added to, the best mix so far. The best along any route is kept too.
"""

from functools import partial

import numpy as np

from numeric._numerics.arrays import Array, Integers, Mask, least_of_each
from numeric._numerics.descent import Floors, descend, priced_slopes
from numeric.model import Supply
from numeric.optimize.objectives import Objective
from numeric.optimize.pools import TIE, Pools

_TOLERANCE = 1e-11  # of the cost: a descent does not look for a smaller gain
_SLIVER = 1e-10  # of the load: the least size in a descent, as a spread may have no slope at 0
_NEWCOMER = 0.25  # the share of the total at which a pool joins a mix
_MOST_MOVES = 4  # rounds of dropping and adding, of which the second seldom gains
_WORTH_A_MOVE = 1e-8  # of the cost: the gain after which there is another round
_NEGLIGIBLE_SHARE = 1e-3  # of a target's limit: added to both sides, so that a log exists


class _Search:
    """The best sizes that are known for each case, which descents improve."""

    def __init__(self, objective: Objective, period: Integers, fixed: Array, known: Pools) -> None:
        self.objective, self.period, self.fixed = objective, period, fixed
        self.sizes, self.cost = known.real_sizes.copy(), known.real_cost.copy()
        self.slope = known.slope.copy()
        problem = objective.problem
        self._wages = problem.wages
        self.usable = np.array([problem.pays(wage) for wage in self._wages]) & (objective.caps > 0)

    def _model(self, cases: Integers, sizes: Array, which: Integers) -> Array:
        """The cost, and for each target the log of its measure over its limit, which bends less."""
        objective, case = self.objective, cases[which]
        rows = [objective(self.period[case], self.fixed[case], sizes)]
        if objective.problem.targets:
            excesses = objective.excesses(self.period[case], self.fixed[case], sizes)
            for (excess, *slopes), limit in zip(excesses, objective.limits, strict=True):
                scale = limit * (1 + _NEGLIGIBLE_SHARE)
                beyond = np.maximum(excess, -limit) / scale
                rows.append(np.vstack([np.log1p(beyond), slopes / (scale * (1 + beyond))]))
        return np.stack(rows).transpose(2, 0, 1)

    def _curvature(self, case: Integers, sizes: Array) -> Array:
        """A first guess: the slope changes by about a wage over the width of all the noise."""
        objective, sizes = self.objective, sizes + 1
        strays, growth = np.zeros((2, *sizes.shape))
        for j, pool in enumerate(objective.problem.pools):
            assert isinstance(pool.supply, Supply)
            strays[:, j] = pool.supply.scale(sizes[:, j]) * pool.supply.law.mean_size
            growth[:, j] = strays[:, j] / sizes[:, j]
        width = np.sqrt(objective.loads[self.period[case]] + 1.5 * (strays**2).sum(axis=1))
        shape = 1 + (1.5 * growth**2 + 1e-3)[:, None] * np.eye(self._wages.size)
        return (self._wages[self.usable].min() / width)[:, None, None] * shape

    def _descend(self, case: Integers, starts: Array, allowed: Mask) -> Floors:
        loads = self.objective.loads[self.period[case]]
        high = np.where(allowed, np.minimum(self.objective.caps, 1e12), 0)
        low = np.minimum(_SLIVER * loads[:, None], high)
        reach = starts.sum(axis=1) / 2 + np.sqrt(loads)
        curvature = self._curvature(case, starts)
        return descend(
            partial(self._model, case), starts, (low, high), curvature, reach, _TOLERANCE
        )

    def _keep_best(self, case: Integers, floors: Floors) -> None:
        is_valid = (floors.values[:, 1:, 0] <= 0).all(axis=1)
        cost = np.where(is_valid, floors.values[:, 0, 0], np.inf)
        best = least_of_each(case, cost)
        best = best[cost[best] * (1 + TIE) < self.cost[case[best]]]
        sizes, slopes = floors.points[best], priced_slopes(floors.values, floors.prices)[best]
        # The largest pool that is free gives way to an employee, which matters at a kink.
        free = np.where(sizes < self.objective.caps, sizes, 0)
        giving_way = np.where(free.any(axis=1), slopes[np.arange(best.size), 1 + free.argmax(1)], 0)
        self.sizes[case[best]], self.cost[case[best]] = sizes, cost[best]
        self.slope[case[best]] = slopes[:, 0] - giving_way

    def try_starts(self, case: Integers, starts: Array, allowed: Mask) -> None:
        """Descend from each start with the pools that are `allowed`, and keep what is better."""
        if not case.size:
            return
        floors = self._descend(case, starts, np.broadcast_to(allowed, starts.shape))
        is_used = floors.points > 2 * _SLIVER * self.objective.loads[self.period[case], None]
        has_sliver = ((floors.points > 0) & ~is_used).any(axis=1)
        self._keep_best(case[~has_sliver], Floors(*(each[~has_sliver] for each in floors)))
        again = has_sliver & (is_used.sum(axis=1) > 1)  # a route has the best of one pool
        self.try_starts(case[again], floors.points[again], is_used[again])

    def even_mixes(self, case: Integers) -> Array:
        """The best total so far, or else plenty, in equal shares."""
        period = self.period[case]
        need = np.maximum(self.objective.loads[period] - self.fixed[case], 0)
        total = np.maximum(
            self.sizes[case].sum(axis=1), need + np.sqrt(self.objective.loads[period])
        )
        total = np.where(np.isinf(self.cost[case]), self.objective.ample[period], total)
        return np.outer(total, self.usable / self.usable.sum())

    def try_moves(self, case: Integers) -> Integers:
        """Drop or add each pool in turn. It returns the cases that gain."""
        before, count = self.cost[case], self._wages.size
        sizes, toggled = (
            self.sizes[case].repeat(count, axis=0),
            np.tile(np.eye(count, dtype=bool), (case.size, 1)),
        )
        allowed, total = ((sizes > 0) ^ toggled) & self.usable, sizes.sum(axis=1, keepdims=True)
        starts = np.where(toggled, _NEWCOMER * total, (1 - _NEWCOMER) * sizes) * allowed
        rows = (allowed.sum(axis=1) > 1) & (toggled & self.usable).any(axis=1)
        starts = starts[rows] * total[rows] / starts[rows].sum(axis=1, keepdims=True)
        self.try_starts(case.repeat(count)[rows], starts, allowed[rows])
        return case[self.cost[case] < before * (1 - _WORTH_A_MOVE)]


def _is_convex(objective: Objective) -> bool:
    """Whether the cost is convex in the sizes, but for the floor under the headcount."""
    problem = objective.problem
    is_linear = all(
        isinstance(pool.supply, Supply) and (pool.supply.spread == 0 or pool.supply.scale.is_linear)
        for pool in problem.pools
    )
    return is_linear and problem.memoryless and not problem.targets


def best_mixes(
    objective: Objective, period: Integers, fixed: Array, on_routes: Pools, hints: Array | None
) -> Pools:
    """For each case, a mix that is cheaper than the best `on_routes`, or else that one.

    Args:
        objective: The cost of any mix.
        period: The period of each case.
        fixed: Its fixed level.
        on_routes: The best that any route gave.
        hints: For each case, sizes that are likely to be near the best, if any are known.
    """
    search, problem = _Search(objective, period, fixed, on_routes), objective.problem
    is_worth_mixing = objective.loads[period] > 0
    if problem.memoryless:  # the first workers then save the most, so some pool would pay alone
        is_worth_mixing &= on_routes.real_sizes.any(axis=1) | np.isinf(on_routes.real_cost)
    case = np.flatnonzero(is_worth_mixing)
    if search.usable.sum() > 1 and case.size:
        starts = search.even_mixes(case) if hints is None else hints[case]
        starts = np.where(starts.any(axis=1, keepdims=True), starts, search.even_mixes(case))
        search.try_starts(case, starts, search.usable)
        for _ in range(0 if _is_convex(objective) else _MOST_MOVES):
            case = search.try_moves(case[np.isfinite(search.cost[case])])
    return Pools(search.sizes, search.cost, search.sizes, search.cost, search.slope)
