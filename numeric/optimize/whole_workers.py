"""The cheapest whole-worker plan under show-up supply, by branch and bound.

One more fixed worker never raises what is spent on flexible workers and customers. So
between two solved levels, the cost is at least the lower level's fixed wages plus the
higher level's other costs. That bound makes the search exact.
"""

import bisect
import heapq
import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from numeric._numerics.arrays import Array, in_blocks
from numeric._numerics.roots import Probe, first_true
from numeric.distributions.turnout import MAX_INVITED, Turnout
from numeric.evaluation.headcount_table import HeadcountTable


class Limit(NamedTuple):
    """A target: the mean of `table` may be at most `most` in every period."""

    name: str
    table: HeadcountTable
    most: float


@dataclass(frozen=True)
class Workload:
    """Periods that share one fixed level. `cost` is the customers' cost rate, if there is one."""

    lengths: Array
    loads: Array
    turnout: Turnout
    fixed_wage: float
    cost: HeadcountTable | None
    limits: Sequence[Limit] = ()
    max_pool: int | None = None

    @cached_property
    def most_fixed(self) -> int:
        """A level at which nothing is left to gain."""
        tables = [self.cost, *(limit.table for limit in self.limits)]
        return max(table.width for table in tables if table)

    @cached_property
    def most_invited(self) -> int:
        """The largest pool that is searched."""
        plenty = min(math.ceil(100 * self.most_fixed / self.turnout.rate), MAX_INVITED)
        return plenty if self.max_pool is None else min(plenty, self.max_pool)

    @cached_property
    def convex(self) -> bool:
        """If so, the cost is convex in the pool too: turnout is a mixture of binomials."""
        return self.cost is None or self.cost.is_convex()

    def meets(self, limit: Limit, periods: Array, fixed: int, invited: Array) -> Array:
        """Whether each of `periods` meets `limit`."""
        return limit.table.mean(self.turnout, periods, fixed, invited) <= limit.most + 1e-12


class Level(NamedTuple):
    """A fixed level with its pools. `other_cost` is infinite if a target is missed."""

    fixed: int
    invited: Array
    flexible_time: float
    other_cost: float
    cost: float


class _Thresholds:
    """For each period the least pool that passes a test, which never rises with the fixed level.

    So the levels solved earlier bracket a new one, and usually all but give it away.
    """

    def __init__(self, workload: Workload) -> None:
        self._workload = workload
        self._levels: list[int] = []
        self._pools: dict[int, Array] = {}

    def at(self, fixed: int, passes: Probe) -> Array:
        if fixed in self._pools:
            return self._pools[fixed]
        work, place = self._workload, bisect.bisect(self._levels, fixed)
        low, high = np.zeros(work.loads.size, int), np.full(work.loads.size, work.most_invited + 1)
        guess, distance = (work.loads - fixed) / work.turnout.rate, math.inf
        for neighbour in self._levels[max(place - 1, 0) : place + 1]:
            pools = self._pools[neighbour]
            low, high = (pools, high) if neighbour > fixed else (low, pools)
            if abs(neighbour - fixed) < distance:
                distance = abs(neighbour - fixed)
                guess = np.where(pools > 0, pools + (neighbour - fixed) / work.turnout.rate, guess)
        if 0 < place < len(self._levels):
            share = (fixed - self._levels[place - 1]) / (
                self._levels[place] - self._levels[place - 1]
            )
            between = (low > 0) & (high <= work.most_invited)
            guess = np.where(between, high + share * (low - high), guess)
        self._levels.insert(place, fixed)
        self._pools[fixed] = first_true(passes, np.round(guess), low, high - 1).astype(np.int32)
        return self._pools[fixed]


class Search:
    """Plans for one workload at one flexible wage."""

    def __init__(self, workload: Workload, flexible_wage: float) -> None:
        self.workload, self.flexible_wage = workload, flexible_wage
        self._required, self._economic = _Thresholds(workload), _Thresholds(workload)
        self._solved: dict[int, Level] = {}
        self._periods = np.arange(workload.loads.size)

    def at_wage(self, flexible_wage: float) -> "Search":
        """The same workload at another wage, keeping what was learnt about the targets."""
        other = Search(self.workload, flexible_wage)
        other._required = self._required
        return other

    def required(self, fixed: int) -> Array:
        """The least pools that meet the targets; above `most_invited` where none does."""
        work = self.workload

        def passes(invited: Array, periods: Array) -> Array:
            met = np.ones(periods.size, bool)
            for limit in work.limits:
                met[met] = work.meets(limit, periods[met], fixed, invited[met])
            return met

        return self._required.at(fixed, passes) if work.limits else 0 * self._periods

    def _cheapest_pools(self, fixed: int, cost: HeadcountTable) -> Array:
        work = self.workload
        wage = self.flexible_wage * work.turnout.rate
        if work.convex:

            def passes(invited: Array, periods: Array) -> Array:
                return wage + cost.mean(work.turnout, periods, fixed, invited, step=True) >= 0

            return np.minimum(self._economic.at(fixed, passes), work.most_invited)
        best, least = 0 * self._periods, np.full(self._periods.size, np.inf)
        for block in in_blocks(work.most_invited + 1, 256):
            if wage * block.start > least.max():
                break
            pools = np.arange(block.start, min(block.stop, work.most_invited + 1))
            rates = wage * pools + cost.means_by_pool(work.turnout, fixed, pools)
            best = np.where(rates.min(axis=1) < least, pools[rates.argmin(axis=1)], best)
            least = np.minimum(least, rates.min(axis=1))
        return best

    def price(self, fixed: int, invited: Array) -> Level:
        """The expected cost of any plan, whether or not it meets the targets."""
        work = self.workload
        flexible_time = float(work.lengths @ invited) * work.turnout.rate
        other = self.flexible_wage * flexible_time
        if work.cost:
            other += float(
                work.lengths @ work.cost.mean(work.turnout, self._periods, fixed, invited)
            )
        return Level(fixed, invited, flexible_time, other, other + self._fixed_cost(fixed))

    def _fixed_cost(self, fixed: int) -> float:
        return float(self.workload.fixed_wage * self.workload.lengths.sum() * fixed)

    def at(self, fixed: int) -> Level:
        """The best pools for a fixed level."""
        if fixed not in self._solved:
            self._solved[fixed] = self._solve(fixed)
        return self._solved[fixed]

    def _solve(self, fixed: int) -> Level:
        invited = self.required(fixed)
        if invited.max() > self.workload.most_invited:
            return Level(fixed, invited, math.inf, math.inf, math.inf)
        if self.workload.cost:
            invited = np.maximum(invited, self._cheapest_pools(fixed, self.workload.cost))
        return self.price(fixed, invited)

    def best(self, most_fixed: int | None = None) -> Level:
        """The cheapest plan; in a tie, the one with more fixed workers."""
        highest = self.workload.most_fixed
        best = self.at(highest if most_fixed is None else min(most_fixed, highest))
        # Each entry is a bound, the levels that it holds for, and the other cost just above them.
        pending = [(best.other_cost, 0, best.fixed - 1, best.other_cost)]
        while pending and pending[0][0] < best.cost:
            _, low, high, above = heapq.heappop(pending)
            if low > high:
                continue
            level = self.at((low + high) // 2)
            best = min(best, level, key=lambda each: (each.cost, -each.fixed))
            halves = (low, level.fixed - 1, level.other_cost), (level.fixed + 1, high, above)
            for start, end, other in halves:
                heapq.heappush(pending, (self._fixed_cost(start) + other, start, end, other))
        return best
