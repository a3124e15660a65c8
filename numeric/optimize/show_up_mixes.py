"""The cheapest whole-worker plan with several show-up pools."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from numeric._numerics.arrays import Array, Integers
from numeric.evaluation.headcount_table import HeadcountTable, turnouts_of
from numeric.evaluation.outcomes import QueueModel
from numeric.evaluation.targets import SLACK
from numeric.model import Problem, Target
from numeric.optimize.invitations import Invitations, grid_means
from numeric.optimize.levels import (
    WholePlan,
    cheaper,
    cheapest_level,
    fixed_wages,
    nearest_valley,
)
from numeric.optimize.show_up_pool import TabulatedProblem, WholeWorkerSearch, pool_too_large
from numeric.optimize.staffing import UnreachableTargetError
from symbolic.errors import InputError, quoted

MAX_INVITED_EACH = 10_000  # from one of several pools in one period
ONLY_LOCAL = (
    "there were too many mixes of the pools to rule them all out, so this is the best plan that "
    "was found, and a cheaper one may exist"
)


def _check_size(problem: Problem) -> None:
    """Refuse at once a pool that could not carry the peak within our limit, if it has no cap."""
    for pool in problem.pools:
        needed = problem.loads.max() / pool.show_rate
        if min(needed, pool.cap) > MAX_INVITED_EACH and problem.pays(pool.wage):
            raise InputError(
                f"with several pools, up to {MAX_INVITED_EACH:,} workers can be invited from each, "
                f"and the busiest period would take {needed:,.0f} of {quoted(pool.name)}; give "
                "that pool a max_pool within the limit"
            )


class ShowUpPoolsSearch:
    """Plans for a problem with several pools. Each has a column in a plan's `invited`.

    Args:
        alone: For each pool, the search that has no other. They share their costs and targets.

    Attributes:
        is_proved: Whether every level so far was solved exactly. It stays true with two pools,
            unless they are large and all but alike, and with more if they are small.
    """

    def __init__(self, alone: Sequence[WholeWorkerSearch]) -> None:
        self.alone = alone
        self.tables = alone[0].tables
        self.is_proved = True
        self._turnouts = [each.tables.turnout for each in alone]
        self._show_rates = np.array([turnout.rate for turnout in self._turnouts])
        self._prices = self._show_rates * [each.flexible_wage for each in alone]
        self._most = np.array([each.tables.most_invited for each in alone])
        self._solved: dict[int, WholePlan] = {}
        self._improved: WholePlan | None = None

    @classmethod
    def of(cls, problem: Problem, model: QueueModel = "exact") -> "ShowUpPoolsSearch":
        """With the customers' cost in this `model` of the queue."""
        _check_size(problem)
        shared, alone = TabulatedProblem.of(problem, model), []
        for pool, turnout in zip(problem.pools, turnouts_of(problem), strict=True):
            cap = int(min(pool.cap, MAX_INVITED_EACH)) if problem.pays(pool.wage) else 0
            tables = replace(shared, turnout=turnout, max_pool=cap)
            alone.append(WholeWorkerSearch(tables, pool.wage))
        return cls(alone)

    def without(self, pools: Sequence[int]) -> "ShowUpPoolsSearch":
        """The search that invites nobody from the `pools` at these places."""
        return ShowUpPoolsSearch(
            [each.inviting_nobody() if j in pools else each for j, each in enumerate(self.alone)]
        )

    def if_all_came(self) -> "ShowUpPoolsSearch":
        """The search that counts on everyone who is invited."""
        return ShowUpPoolsSearch([each.if_all_came() for each in self.alone])

    def _means(self, table: HeadcountTable, fixed: int, invited: Integers) -> Array:
        means = [
            grid_means(self._turnouts, [table], period, fixed, list(sizes[:, None])).item()
            for period, sizes in enumerate(invited)
        ]
        return np.array(means)

    def _plan(self, fixed: int, invited: Integers, cost_rates: Array) -> WholePlan:
        problem = self.tables.problem
        flexible_time = float(problem.lengths @ invited @ self._show_rates)
        other = float(problem.lengths @ cost_rates)
        return WholePlan(fixed, invited, flexible_time, other, other + fixed_wages(problem, fixed))

    def price(self, fixed: int, invited: Integers) -> WholePlan:
        """The expected cost of any plan, whether or not it meets the targets."""
        customers = self._means(self.tables.cost, fixed, invited) if self.tables.cost else 0
        return self._plan(fixed, invited, invited @ self._prices + customers)

    def missed(self, plan: WholePlan) -> dict[Target, Integers]:
        """For each target, the given periods in which `plan` misses it."""
        missed = {}
        for limit in self.tables.limits:
            is_missed = self._means(limit.table, plan.fixed, plan.invited) > limit.most + SLACK
            missed[limit.target] = np.flatnonzero(is_missed[self.tables.place])
        return missed

    def _cheapest_first(self, fixed: int, most: Integers) -> tuple[Integers, Array]:
        """If everyone comes, only the total counts, and the cheapest pool is the first to fill."""
        tables, order = self.tables, np.argsort(self._prices, kind="stable")
        invited, cost_rates = np.zeros_like(most), np.empty(len(most))
        for period, sizes in enumerate(most):
            owners = np.repeat(order, sizes[order])  # the pool of each further worker
            costs = np.concatenate([[0], np.cumsum(self._prices[owners])])
            if tables.cost:
                costs += tables.cost.row(period, fixed, costs.size)
            for limit in tables.limits:
                costs[limit.table.row(period, fixed, costs.size) > limit.most + SLACK] = np.inf
            cost_rates[period] = costs.min()
            total = costs.argmin() if np.isfinite(cost_rates[period]) else costs.size
            invited[period] = np.bincount(owners[:total], minlength=order.size)
        return invited, cost_rates

    def _by_period(
        self, fixed: int, alone: Integers, most: Integers, start: Integers | None, every_pair: bool
    ) -> tuple[Integers, Array]:
        """Each period's invitations and their cost, from the best of each pool `alone`."""
        rates = np.array(
            [each.cost_rates(fixed, sizes) for each, sizes in zip(self.alone, alone.T, strict=True)]
        )
        cost_rates = rates.min(axis=0)
        invited = alone * (np.arange(len(self.alone)) == rates.argmin(axis=0)[:, None])
        for period in np.flatnonzero((most > 0).sum(axis=1) > 1).tolist():
            search = Invitations(self.tables, self._turnouts, self._prices, period, fixed)
            if np.isfinite(cost_rates[period]):
                search.sizes, search.cost = invited[period], cost_rates[period]
            if start is not None:
                search.offer(start[period])
            self.is_proved &= search.minimise(most[period], every_pair)
            invited[period] = most[period] if search.sizes is None else search.sizes
            cost_rates[period] = search.cost
        return np.where(np.isfinite(cost_rates)[:, None], invited, most), cost_rates

    def _solve(self, fixed: int, start: Integers | None, every_pair: bool = False) -> WholePlan:
        alone = np.stack([each.best_pools(fixed) for each in self.alone], axis=1).astype(int)
        # Under a convex cost, other workers only lower what a pool adds. So no more are invited
        # from it than if it were alone.
        most = alone if self.tables.convex else np.tile(self._most, (len(alone), 1))
        if (self._show_rates == 1).all():
            return self._plan(fixed, *self._cheapest_first(fixed, most))
        return self._plan(fixed, *self._by_period(fixed, alone, most, start, every_pair))

    def _start_for(self, fixed: int) -> Integers | None:
        """For a search that is not exact: the invitations of the nearest level, moved to suit."""
        known = [plan for plan in self._solved.values() if math.isfinite(plan.cost)]
        if self.is_proved or not known:
            return None
        nearest = min(known, key=lambda plan: abs(plan.fixed - fixed))
        expected = np.maximum(nearest.invited @ self._show_rates, 1)
        scale = np.maximum(1 + (nearest.fixed - fixed) / expected, 0)
        return np.minimum(np.ceil(nearest.invited * scale[:, None]), self._most).astype(int)

    def at(self, fixed: int) -> WholePlan:
        """The best invitations for a fixed level."""
        if fixed not in self._solved:
            self._solved[fixed] = self._solve(fixed, self._start_for(fixed))
        return self._solved[fixed]

    def improve_on(self, rival: WholePlan) -> WholePlan:
        """Search on from any plan by every pair of pools, so that `best` is no dearer than it."""
        improved = self._solve(rival.fixed, rival.invited, every_pair=True)
        self._solved[rival.fixed] = self._improved = cheaper(improved, self.at(rival.fixed))
        return self._improved

    def _least_saving(self, plan: WholePlan) -> float:
        """An employee can take the place of any one invitation, in each period that has some.

        Under a convex cost, a period that invites at one level does so at every lower one.
        """
        if not (self.tables.convex and plan.invited.any()):
            return 0.0
        time_with_pools = self.tables.problem.lengths @ plan.invited.any(axis=1)
        return float(time_with_pools * self._prices[self._most > 0].min())

    def best(self) -> WholePlan:
        """The cheapest plan; unless it `is_proved`, the cheapest that was found."""
        highest = self.tables.most_fixed
        best = cheapest_level(
            self.tables.problem, highest, self.at, lambda: not self.is_proved, self._least_saving
        )
        if self.is_proved:
            return best
        # The bounds between levels no longer hold, so there is nothing to gain by closing them.
        start = self.at(cheaper(*(each.best() for each in self.alone)).fixed)
        best = nearest_valley(cheaper(start, *self._solved.values()), highest, self.at)
        return best if best is self._improved else self.improve_on(best)

    def optimum(self) -> WholePlan:
        """`best`, if it meets the targets and no limit of ours stood in its way."""
        best, caps = self.best(), self.tables.problem.pool_caps
        is_capped = (self._most == caps) | (self._most == 0)
        if not math.isfinite(best.cost):
            target, periods = max(self.missed(best).items(), key=lambda entry: entry[1].size)
            cap = int(self._most.sum()) if is_capped.all() else None
            raise UnreachableTargetError(target, periods, best.fixed, cap)
        # One employee less would take this many more invitations.
        at_our_limit = ~is_capped & (best.invited.max(axis=0) + 2 / self._show_rates > self._most)
        if at_our_limit.any():
            raise pool_too_large(int(self._most[at_our_limit][0]))
        return best
