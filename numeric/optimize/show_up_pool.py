"""The cheapest whole-worker plan with one show-up pool."""

import bisect
import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from numeric._numerics.arrays import Array, Integers, Mask, in_blocks
from numeric._numerics.roots import Test, first_true
from numeric.distributions.turnout import MAX_INVITED, Turnout
from numeric.evaluation.demand import ample_heads
from numeric.evaluation.headcount_table import HeadcountTable, by_headcount, turnouts_of
from numeric.evaluation.outcomes import CUSTOMER_COSTS, QueueModel
from numeric.evaluation.targets import SLACK, bounds_of
from numeric.model import Problem, Target
from numeric.optimize.levels import WholePlan, cheapest_level, fixed_wages
from numeric.optimize.staffing import UnreachableTargetError
from symbolic.caching import cached_property
from symbolic.errors import InputError

_PLENTY = 100  # times the workers who could ever be needed


class TargetTable(NamedTuple):
    """The mean of `table` over the turnout may be at most `most` in every period."""

    target: Target
    table: HeadcountTable
    most: float


@dataclass(frozen=True)
class TabulatedProblem:
    """A problem with one show-up pool, and its costs and targets at every whole headcount.

    Its periods are those of `problem.merged`, and `place` leads back to the given ones.
    """

    problem: Problem
    place: Integers
    turnout: Turnout
    cost: HeadcountTable | None
    limits: Sequence[TargetTable]
    max_pool: int | None

    @classmethod
    def of(cls, given: Problem, model: QueueModel = "exact") -> "TabulatedProblem":
        """For the first pool alone, with the customers' cost in this `model` of the queue."""
        problem, place = given.merged
        outcome = partial(CUSTOMER_COSTS[model], problem)
        rows = partial(by_headcount, problem, outcome, kinked=model == "fluid")
        limits = [TargetTable(each.target, each.table(), each.most) for each in bounds_of(problem)]
        cost = HeadcountTable.of(rows, ample_heads(problem)) if problem.beta or not limits else None
        return cls(problem, place, turnouts_of(problem)[0], cost, limits, problem.pools[0].max_pool)

    @cached_property
    def ample_fixed(self) -> int:
        """A level at which nothing is left to gain."""
        tables = [self.cost, *(limit.table for limit in self.limits)]
        return max(table.width for table in tables if table)

    @property
    def most_fixed(self) -> int:
        """The highest level that is searched."""
        problem = self.problem
        highest = self.ample_fixed if problem.pays(problem.costs.fixed) else 0
        return highest if problem.max_fixed is None else min(problem.max_fixed, highest)

    @cached_property
    def most_invited(self) -> int:
        """The largest pool that is searched."""
        plenty = min(math.ceil(_PLENTY * self.ample_fixed / self.turnout.rate), MAX_INVITED)
        return plenty if self.max_pool is None else min(plenty, self.max_pool)

    @cached_property
    def convex(self) -> bool:
        """If so, the cost is convex in the pool too: turnout is a mixture of binomials."""
        return self.cost is None or self.cost.is_convex()

    def meets(self, limit: TargetTable, periods: Integers, fixed: int, invited: Integers) -> Mask:
        """Whether each of `periods` meets `limit`."""
        return limit.table.mean(self.turnout, periods, fixed, invited) <= limit.most + SLACK


class _Thresholds:
    """For each period the least pool that passes a test, which never rises with the fixed level.

    So the levels solved earlier bracket a new one, and usually all but give it away.
    """

    def __init__(self, tables: TabulatedProblem) -> None:
        self._tables = tables
        self._levels: list[int] = []
        self._pools: dict[int, Integers] = {}

    def at(self, fixed: int, passes: Test) -> Integers:
        if fixed in self._pools:
            return self._pools[fixed]
        tables, place = self._tables, bisect.bisect(self._levels, fixed)
        low = np.zeros(tables.problem.loads.size, int)
        high = np.full(tables.problem.loads.size, tables.most_invited + 1)
        guess, distance = (tables.problem.loads - fixed) / tables.turnout.rate, math.inf
        for neighbour in self._levels[max(place - 1, 0) : place + 1]:
            pools = self._pools[neighbour]
            low, high = (pools, high) if neighbour > fixed else (low, pools)
            if abs(neighbour - fixed) < distance:
                distance = abs(neighbour - fixed)
                guess = np.where(
                    pools > 0, pools + (neighbour - fixed) / tables.turnout.rate, guess
                )
        if 0 < place < len(self._levels):
            share = (fixed - self._levels[place - 1]) / (
                self._levels[place] - self._levels[place - 1]
            )
            between = (low > 0) & (high <= tables.most_invited)
            guess = np.where(between, high + share * (low - high), guess)
        self._levels.insert(place, fixed)
        self._pools[fixed] = first_true(passes, np.round(guess), low, high - 1).astype(np.int32)
        return self._pools[fixed]


class WholeWorkerSearch:
    """Plans for one problem at one flexible wage."""

    is_proved = True  # every level is solved exactly

    def __init__(self, tables: TabulatedProblem, flexible_wage: float) -> None:
        self.tables, self.flexible_wage = tables, flexible_wage
        self._required, self._economic = _Thresholds(tables), _Thresholds(tables)
        self._solved: dict[int, WholePlan] = {}
        self._periods = np.arange(tables.problem.loads.size)

    def at_wage(self, flexible_wage: float) -> "WholeWorkerSearch":
        """The same problem at another wage, keeping what was learnt about the targets."""
        other = WholeWorkerSearch(self.tables, flexible_wage)
        other._required = self._required
        return other

    def required(self, fixed: int) -> Integers:
        """The least pools that meet the targets; above `most_invited` where none does."""
        tables = self.tables

        def passes(invited: Integers, periods: Integers) -> Mask:
            met = np.ones(periods.size, bool)
            for limit in tables.limits:
                met[met] = tables.meets(limit, periods[met], fixed, invited[met])
            return met

        return self._required.at(fixed, passes) if tables.limits else 0 * self._periods

    def _cheapest_pools(self, fixed: int, cost: HeadcountTable, least: Integers) -> Integers:
        tables = self.tables
        wage = self.flexible_wage * tables.turnout.rate
        if tables.convex:

            def passes(invited: Integers, periods: Integers) -> Mask:
                return wage + cost.mean(tables.turnout, periods, fixed, invited, step=True) >= 0

            return np.clip(self._economic.at(fixed, passes), least, tables.most_invited)
        best, lowest = least, np.full(least.size, np.inf)
        for block in in_blocks(tables.most_invited + 1, 256):
            if wage * block.start > lowest.max():
                break
            pools = np.arange(block.start, block.stop)
            rates = wage * pools + cost.means_by_pool(tables.turnout, fixed, pools)
            rates[pools < least[:, None]] = np.inf
            best = np.where(rates.min(axis=1) < lowest, pools[rates.argmin(axis=1)], best)
            lowest = np.minimum(lowest, rates.min(axis=1))
        return best

    def missed(self, plan: WholePlan) -> dict[Target, Integers]:
        """For each target, the given periods in which `plan` misses it."""
        tables = self.tables
        invited = np.minimum(plan.invited, tables.most_invited)
        return {
            limit.target: np.flatnonzero(
                ~tables.meets(limit, self._periods, plan.fixed, invited)[tables.place]
            )
            for limit in tables.limits
        }

    def cost_rates(self, fixed: int, invited: Integers) -> Array:
        """Each period's flexible wages and customers' cost; infinite if it misses a target."""
        tables = self.tables
        rates = self.flexible_wage * tables.turnout.rate * invited
        if tables.cost:
            rates += tables.cost.mean(tables.turnout, self._periods, fixed, invited)
        return np.where(invited < self.required(fixed), np.inf, rates)

    def price(self, fixed: int, invited: Integers) -> WholePlan:
        """The expected cost of any plan, whether or not it meets the targets."""
        tables = self.tables
        flexible_time = float(tables.problem.lengths @ invited) * tables.turnout.rate
        other = self.flexible_wage * flexible_time
        if tables.cost:
            other += float(
                tables.problem.lengths
                @ tables.cost.mean(tables.turnout, self._periods, fixed, invited)
            )
        return WholePlan(
            fixed, invited, flexible_time, other, other + fixed_wages(tables.problem, fixed)
        )

    def at(self, fixed: int) -> WholePlan:
        """The best pools for a fixed level."""
        if fixed not in self._solved:
            self._solved[fixed] = self._solve(fixed)
        return self._solved[fixed]

    def best_pools(self, fixed: int) -> Integers:
        """The cheapest pools that meet the targets; the largest where none does."""
        invited = np.minimum(self.required(fixed), self.tables.most_invited)
        cost = self.tables.cost
        return self._cheapest_pools(fixed, cost, invited) if cost else invited

    def _solve(self, fixed: int) -> WholePlan:
        required = self.required(fixed)
        if required.max() > self.tables.most_invited:
            return WholePlan(fixed, required, math.inf, math.inf, math.inf)
        return self.price(fixed, self.best_pools(fixed))

    def best(self) -> WholePlan:
        """The cheapest plan; in a tie, the one with more fixed workers."""
        return cheapest_level(self.tables.problem, self.tables.most_fixed, self.at)

    def optimum(self) -> WholePlan:
        """`best`, if it meets the targets and no limit of ours stood in its way."""
        best, tables = self.best(), self.tables
        capped = tables.most_invited == tables.max_pool
        if not math.isfinite(best.cost):
            target, periods = max(self.missed(best).items(), key=lambda entry: entry[1].size)
            cap = tables.max_pool if capped else None
            raise UnreachableTargetError(target, periods, best.fixed, cap)
        # One employee less would take this many more invitations.
        if not capped and best.invited.max() + 2 / tables.turnout.rate > tables.most_invited:
            raise pool_too_large(tables.most_invited)
        return best


def pool_too_large(limit: int) -> InputError:
    """The refusal of a plan that our own limit, and not the user's, would have cut short."""
    return InputError(
        f"the best plan would invite more than the limit of {limit:,} workers; check the show "
        "rate and the flexible wage, or give `max_pool`"
    )
