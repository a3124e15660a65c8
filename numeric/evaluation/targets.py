"""Each target as a bound on a mean: of its measure, or of the chance of missing it."""

import numpy as np

from numeric._numerics.arrays import TINY, Array, Integers, Mask, in_blocks
from numeric._numerics.roots import find_roots
from numeric._numerics.tabulate import tabulate
from numeric.evaluation.demand import ample_heads, highest_rates, mean_rates, over_demand
from numeric.evaluation.headcount_table import HeadcountTable, by_headcount, over_show_up
from numeric.evaluation.outcomes import queue_at, share_of
from numeric.evaluation.turnout_mean import TurnoutMean
from numeric.model import Problem, ShowUp, Supply, Target, Targets

SLACK = 1e-12  # a share this far above its bound is rounding, and meets the target
_FIT_ERROR = 1e-10
_STEP_WIDTH = 3e-9  # of the headcount: a fit turns a step into a ramp, which must lie beyond it
_FAR = 1000  # times the ample headcount: occupancy goes on falling, like 1/N


class TargetBound:
    """A function of the headcount whose mean over turnout may be at most `most`."""

    def __init__(self, problem: Problem, targets: Targets, target: Target) -> None:
        self.target, self._problem = target, problem
        self._within, self._confidence = targets.within or 0, targets.confidence
        self.most = target.most if self._confidence is None else 1 - self._confidence
        # Each call counts once, so busy days weigh more; occupancy is a share of time.
        self._by_calls = target.measure != "occupancy"
        self._mean_rates = mean_rates(problem)
        calls = np.maximum(self._mean_rates, TINY)
        self._divisor = calls if self._by_calls else np.ones_like(calls)

    def _share(self, rates: Array, service_rates: Array, heads: Array) -> Array:
        queue = queue_at(self._problem, rates, service_rates, heads)
        return share_of(self.target.measure, queue, self._within)

    def _weighted(self, rates: Array, service_rates: Array, heads: Array) -> Array:
        return self._share(rates, service_rates, heads) * (rates if self._by_calls else 1)

    def _bearable_rates(self, service_rates: Array, heads: Array) -> Array:
        """The most calls that each headcount can take and still meet the target."""

        def excess(rates: Array, i: Integers) -> Array:
            return self._share(rates, service_rates[i], heads[i]) - self.target.most

        few, many = 1e-12 * service_rates, highest_rates(self._problem).max() + 1e-9 * service_rates
        low, high = (excess(end, np.arange(heads.size)) for end in (few, many))
        bearable, i = np.where(low > 0, 0, np.inf), np.flatnonzero((low <= 0) & (high > 0))
        bearable[i] = find_roots(
            lambda rates, j: excess(rates, i[j]), (few[i], many[i]), (low[i], high[i]), few[i]
        )
        return bearable

    def _chance_of_missing(self, period: Integers, heads: Array) -> Array:
        problem = self._problem
        rates, service_rates = problem.rates[period], problem.service_rates[period]
        if (demand := problem.demand) is None:
            return 1.0 * (self._share(rates, service_rates, heads) > self.target.most + SLACK)
        pairs = service_rates + 1j * heads
        distinct, which = np.unique(pairs, return_inverse=True)
        bearable = self._bearable_rates(distinct.real, distinct.imag)[which].reshape(pairs.shape)
        score = (bearable - rates) / np.maximum(demand.scale(rates), TINY)
        return (1 - demand.law.cdf(score)) * (rates > 0)

    def by_headcount(self, rows: slice, first: float, count: int) -> Array:
        """For some periods, in rows, at `count` headcounts from `first`."""
        if self._confidence is not None:
            period = np.arange(rows.start, rows.stop)[:, None]
            return tabulate(lambda more: self._chance_of_missing(period, first + more), count)
        table = by_headcount(self._problem, self._weighted, rows, first, count)
        return table / self._divisor[rows, None]

    def table(self) -> HeadcountTable:
        """At every whole headcount."""
        falls_slowly = not self._by_calls and self._confidence is None
        tail = self._mean_rates / self._problem.worker_rates if falls_slowly else None
        return HeadcountTable.of(self.by_headcount, ample_heads(self._problem), tail)

    def fitted(self, supply: Supply) -> TurnoutMean:
        """Its mean over the paper's supply."""
        problem = self._problem

        def at(period: Integers, heads: Array) -> Array:
            if self._confidence is not None:
                return self._chance_of_missing(period, heads * (1 - _STEP_WIDTH))
            return over_demand(problem, self._weighted, period, heads) / self._divisor[period]

        top = ample_heads(problem) * (1 if self._by_calls else _FAR)
        return TurnoutMean(problem, supply, at, top, np.full(top.size, _FIT_ERROR))

    def missed(self, fixed: float, pools: Array) -> Mask:
        """The periods in which a plan misses the target."""
        if isinstance(supply := self._problem.supply, ShowUp):
            return over_show_up(supply, self.by_headcount, fixed, pools) > self.most + 10 * SLACK
        mean, period, level = self.fitted(supply), np.arange(pools.size), np.full(pools.size, fixed)
        means = [
            mean(period[rows], level[rows], pools[rows])[0]
            for rows in in_blocks(pools.size, mean.block)
        ]
        return np.concatenate(means) > self.most + 10 * _FIT_ERROR


def bounds_of(problem: Problem) -> list[TargetBound]:
    """One for each of the problem's targets."""
    targets = problem.targets
    return [TargetBound(problem, targets, target) for target in targets] if targets else []
