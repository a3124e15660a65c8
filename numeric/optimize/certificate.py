"""Branch and bound on the exact cost: a plan, and a number that no plan's cost is below.

The fixed level is cut into intervals, and for each interval and period the pool into boxes. Each
box has a bound that is concave in the fixed level. So the least over the boxes, summed over the
periods, is concave too, and it is enough to add them up at the two ends of an interval.
"""

from typing import NamedTuple

import numpy as np

from numeric._numerics.arrays import Array, Integers, in_blocks
from numeric.optimize.bounds import (
    CostBounds,
    NoCertificateError,
    Plane,
    check_certifiable,
    on_plane,
)
from numeric.optimize.continuous import profile_at
from numeric.optimize.objectives import Objective
from numeric.optimize.staffing import Staffing, Status

GAP = 1e-6  # of the cost
_SAFETY = 2e-8  # of the cost: taken off the bound, for the errors of the fit and the quadrature
_MOST_BOXES = 30_000  # for each period, and for ten more
_NARROWEST = 1e-10  # of a pool
_CASES_AT_ONCE = 2_000
_AROUND_A_POOL = np.array([0, 0.5, 0.9, 0.99, 1.01, 1.1, 1.5])


class _Boxes(NamedTuple):
    """Ranges of the pool, each for one `case`: an interval of fixed levels and a period."""

    case: Integers
    low: Array
    high: Array


def _cut(case: Integers, edges: Array, integer: bool) -> _Boxes:
    """The boxes between the `edges` in each row. With `integer`, each whole number is in one."""
    low, high = edges[:, :-1], edges[:, 1:]
    if integer:
        low, high = np.hstack([low[:, :1], np.floor(low[:, 1:]) + 1]), np.floor(high)
    row, column = np.nonzero(
        (low < high) | ((low == high) & (integer or np.arange(low.shape[1]) == 0))
    )
    return _Boxes(case[row], low[row, column], high[row, column])


def _smaller(boxes: _Boxes, integer: bool) -> _Boxes:
    """Three parts of each box. One that is all but a point becomes its two ends: σ jumps there."""
    case, low, high = boxes
    wide = high - low > _NARROWEST * np.maximum(high, 1)
    shares = np.where(low[wide, None] > 0, [0, 1 / 3, 2 / 3, 1], [0, 0.01, 0.2, 1])
    parts = _cut(case[wide], low[wide, None] * (1 - shares) + high[wide, None] * shares, integer)
    ends = np.r_[low[~wide], high[~wide]]
    return _Boxes(
        np.r_[parts.case, case[~wide], case[~wide]], np.r_[parts.low, ends], np.r_[parts.high, ends]
    )


class _Search:
    def __init__(self, objective: Objective, integer: bool, start: Staffing) -> None:
        self.objective, self.problem, self.integer = objective, objective.problem, integer
        self.bounds, self.periods = CostBounds(objective), objective.loads.size
        self.fixed, self.pools = start.fixed, np.zeros(self.periods)
        self.pools[objective.place] = start.pools.ravel()
        self.cost = objective.total(self.fixed, self.pools)
        self.boxes_left = _MOST_BOXES * (10 + self.periods)

    @property
    def target(self) -> float:
        """An interval whose bound reaches this needs no further look."""
        return self.cost * (1 - GAP + 2 * _SAFETY)

    def _total(self, rates: Array) -> Array:
        """From cases along the last axis to intervals."""
        return rates.reshape(*rates.shape[:-1], -1, self.periods) @ self.problem.lengths

    def _middle(self, low: Array, high: Array) -> Array:
        return np.floor((low + high) / 2) if self.integer else (low + high) / 2

    def _keep_best(self, levels: Array, pools: Array, rates: Array) -> None:
        totals = self._total(rates)
        if totals[best := int(totals.argmin())] < self.cost * (1 - 1e-9):
            self.cost, self.fixed = float(totals[best]), float(levels[best])
            self.pools = pools.reshape(-1, self.periods)[best].copy()

    def _first_pools(self, levels: Array, period: Integers) -> Array:
        """Those of the scan, or those of the best plan, whose valleys the scan may miss."""
        both = np.array(
            [
                profile_at(self.objective, levels, self.integer).pools.ravel(),
                np.tile(self.pools, levels.size),
            ]
        )
        rates = self.objective(period, levels.repeat(self.periods), both[..., None])[0]
        return np.where(rates[1] < rates[0], both[1], both[0])

    def lower_bounds(self, intervals: Array, pools: Array | None = None) -> Array:
        """For each column of `intervals`. It also keeps any better plan that it meets."""
        bounds, scale, costs = self.bounds, self.bounds.scale, self.problem.costs
        levels = self._middle(*intervals)
        period = np.tile(np.arange(self.periods), levels.size)
        fixed, ends = levels.repeat(self.periods), intervals.repeat(self.periods, axis=1)
        # Each case has an anchor: its best pool so far, with the plane that touches there.
        pools = self._first_pools(levels, period) if pools is None else pools
        rates, plane = bounds.tangent(period, fixed, pools, scale(pools))
        anchor, found = np.array(plane), np.full(ends.shape, np.inf)

        def expected() -> Array:
            """What each case would cost at the ends, if it went on along its anchor's slope."""
            return rates + (costs.fixed + Plane(*anchor).drift) * (ends - fixed)

        self._keep_best(levels, pools, rates)
        at_first = self._total(rates)
        hopeful = self._total(expected()).min(axis=0) >= self.target
        case = np.flatnonzero(hopeful.repeat(self.periods))
        # A larger pool costs more in wages alone than the anchor does in all.
        wages = costs.fixed * ends
        largest = np.maximum((expected() - wages).max(axis=0) / self.problem.only_pool.wage, pools)
        cap = np.inf if self.problem.only_pool.max_pool is None else self.problem.only_pool.max_pool
        found[:, largest < cap] = (wages + self.problem.only_pool.wage * largest)[:, largest < cap]
        top = np.minimum(largest, cap)[case, None]
        boxes = _cut(
            case, np.minimum(np.c_[np.outer(pools[case], _AROUND_A_POOL), top], top), self.integer
        )
        while boxes.case.size:
            case, low, high = boxes
            self.boxes_left -= case.size
            middle, at_ends = self._middle(low, high), ends[:, case]
            corners = bounds.corners(low, middle, high)
            spread = corners.spread[2]
            rate, own = bounds.tangent(period[case], fixed[case], middle, spread)
            better = np.flatnonzero((spread == scale(middle)) & (rate < rates[case]))
            better = better[np.argsort(-rate[better])]  # so that the best is written last
            winners = case[better]
            rates[winners], pools[winners] = rate[better], middle[better]
            anchor[:, winners] = np.array(own)[:, better]

            self._keep_best(levels, pools, rates)
            line = expected()
            margin = self._total(line).min(axis=0) - self.target
            slack = (0.9 * margin / self._total(rates)).repeat(self.periods) * rates
            rest = bounds.without_plane(period[case], at_ends, corners)
            planes = (own, Plane(*anchor[:, case]))
            above = np.array([rest + on_plane(each, at_ends, corners) for each in planes])
            above -= line[:, None, case]
            score = above.min(axis=(1, 2))
            chosen = above.min(axis=2)[score.argmax(axis=0), :, np.arange(case.size)].T
            # If even its middle falls short, it is the interval that is too wide.
            can_gain = above[:, :, 2].min(axis=1).max(axis=0) >= -0.7 * slack[case]
            can_gain |= ~corners.is_smooth
            split = (score.max(axis=0) < -slack[case]) & can_gain & (slack[case] > 0)
            split &= (high > low) & (self.boxes_left > 0)
            for end in (0, 1):
                np.minimum.at(found[end], case[~split], (chosen + line[:, case])[end, ~split])
            boxes = _smaller(_Boxes(case[split], low[split], high[split]), self.integer)
        least = np.where(hopeful, self._total(np.nan_to_num(found, posinf=0)).min(axis=0), 0)
        # Boxes that were passed before a better anchor turned up were given too much slack.
        if (
            again := (least < self.target) & (self._total(rates) < at_first - GAP * self.cost / 10)
        ).any():
            least[again] = self.lower_bounds(intervals[:, again], pools[again.repeat(self.periods)])
        return least

    def try_limits(self) -> None:
        """Levels are tried in the middle of intervals, so 0 and the cap are only approached."""
        problem = self.problem
        for level in (0, problem.max_fixed) if problem.max_fixed else (0,):
            shifted = self.pools + (self.fixed - level) * (self.pools > 0)
            for pools in (np.clip(shifted, 0, problem.only_pool.max_pool), self.pools):
                if (cost := self.objective.total(level, pools)) <= self.cost:
                    self.fixed, self.pools, self.cost = float(level), pools, cost

    def closed_bound(self) -> float:
        """The least bound of all intervals, once each reaches the target or the work runs out."""
        problem = self.problem
        # Past the ample level nothing is left to save, and past the next the wages alone cost more.
        highest = [
            self.objective.ample.max(),
            self.cost / problem.costs.fixed / problem.lengths.sum(),
        ]
        top = min(np.ceil(min(highest)), np.inf if problem.max_fixed is None else problem.max_fixed)
        pending = _cut(np.zeros(1, int), np.linspace(0, top, 9)[None], self.integer)
        least, polished = np.inf, np.nan
        while pending.case.size:
            if polished != self.fixed:  # a good plan prunes the most, so perfect its pools first
                self.lower_bounds(np.full((2, 1), polished := self.fixed))
            intervals = np.array(pending[1:])
            blocks = in_blocks(pending.case.size, max(_CASES_AT_ONCE // self.periods, 1))
            found = np.concatenate([self.lower_bounds(intervals[:, rows]) for rows in blocks])
            self.boxes_left -= 10 * self.periods * found.size
            is_open = (found < self.target) & (pending.high - pending.low > 1e-10 * top)
            is_open &= self.boxes_left > 0
            least = min(least, found[~is_open].min(initial=np.inf))
            edges = np.linspace(
                pending.low[is_open], pending.high[is_open], 5 if self.periods < 5 else 3
            ).T
            pending = _cut(pending.case[is_open], edges, self.integer)
        # The best plan lies in an interval, so a bound above its cost is a fault, for the checks.
        return max(float(least) - _SAFETY * self.cost, 0.0)  # no cost is negative


def certified(objective: Objective, integer: bool, start: Staffing) -> Staffing:
    """The plan `start` or a better one, with its `lower_bound`."""
    check_certifiable(objective.problem)
    if objective.problem.targets:
        raise NoCertificateError("the bound does not cover targets under a spread")
    search = _Search(objective, integer, start)
    bound = search.closed_bound()
    search.try_limits()
    status: Status = "optimal" if bound >= search.cost * (1 - GAP) else "stopped early"
    pools = search.pools[objective.place, None]
    return Staffing(search.fixed, pools, status, lower_bound=bound, searched_cost=search.cost)
