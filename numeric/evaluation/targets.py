"""Each target as a bound on a mean: of its measure, or of the chance of missing it."""

import numpy as np

from numeric._numerics.arrays import TINY, Array, Integers, Mask
from numeric._numerics.roots import find_roots
from numeric._numerics.tabulate import tabulate
from numeric.evaluation.demand import ample_heads, highest_rates, mean_rates, over_demand
from numeric.evaluation.headcount_curve import HeadcountCurve
from numeric.evaluation.headcount_table import HeadcountTable, by_headcount, over_show_up
from numeric.evaluation.outcomes import queue_at, share_of, where_anyone_waits
from numeric.evaluation.turnout_mean import TurnoutMean
from numeric.model import Problem, Target, Targets
from numeric.queueing.erlang_c import Unlimited

SLACK = 1e-12  # a share this far above its bound is rounding, and meets the target
_FIT_ERROR = 1e-10  # allowed in a share that is fitted as a curve of the headcount
_TOLERANT = 10  # times those errors: a plan that a search has accepted must not be said to miss
_STEP_WIDTH = 3e-9  # of the headcount: a fit turns a step into a ramp, which must lie beyond it
_FAR = 1000  # times the ample headcount: occupancy goes on falling, like 1/N
_UNANSWERED = 10  # times the target: the least speed of answer of a day on which nobody comes
# The search for the highest bearable rate runs from the first of these loads up to the second
# above the highest demand, so that its bracket is never empty.
_LEAST_LOAD, _LOAD_MARGIN = 1e-12, 1e-9


class TargetBound:
    """One target, as a function of the headcount whose mean over turnout has a limit.

    Without a confidence, the function is the mean over demand of the share that the target limits.
    With one, it is the chance that demand makes that share miss the target.

    Attributes:
        target: The target.
        most: The limit on the mean.
    """

    def __init__(self, problem: Problem, targets: Targets, target: Target) -> None:
        self.target = target
        self.most = target.most if targets.confidence is None else 1 - targets.confidence
        self._problem = problem
        self._confidence = targets.confidence
        self._within = targets.within or 0  # only a service level uses it, and that always has one
        # Each call counts once, so busy days weigh more; occupancy is a share of time.
        self._by_calls = target.measure != "occupancy"
        self._mean_rates = mean_rates(problem)
        calls = np.maximum(self._mean_rates, TINY)
        self._mean_weights = calls if self._by_calls else np.ones_like(calls)

    def _share(self, rates: Array, service_rates: Array, heads: Array) -> Array:
        if self.target.measure == "asa":
            return self._speed_of_answer(rates, service_rates, heads)
        queue = queue_at(self._problem, rates, service_rates, heads)
        return share_of(self.target.measure, queue, self._within)

    def _speed_of_answer(self, rates: Array, service_rates: Array, heads: Array) -> Array:
        """The mean wait of answered callers, which is made finite and falling from no staff on."""
        queue = queue_at(self._problem, rates, service_rates, np.maximum(heads, 1))
        never_hang_up = isinstance(self._problem.patience, Unlimited)
        waits = queue.mean_wait_all if never_hang_up else queue.mean_wait_answered
        nobody_answers = (heads < 1) & (rates > 0)
        return np.maximum(waits, np.where(nobody_answers, _UNANSWERED * self.target.most, 0))

    def _weighted_share(self, rates: Array, service_rates: Array, heads: Array) -> Array:
        if not self._by_calls:
            return self._share(rates, service_rates, heads)
        return rates * where_anyone_waits(self._problem, self._share, rates, service_rates, heads)

    def _bearable_rates(self, service_rates: Array, heads: Array) -> Array:
        """The highest arrival rate at which each headcount still meets the target.

        It is 0 if the target is missed at any rate, and infinite if it is met at any likely one.
        """

        def excess(rates: Array, cases: Integers) -> Array:
            return self._share(rates, service_rates[cases], heads[cases]) - self.target.most

        lowest = _LEAST_LOAD * service_rates
        highest = highest_rates(self._problem).max() + _LOAD_MARGIN * service_rates
        every_case = np.arange(heads.size)
        at_lowest, at_highest = excess(lowest, every_case), excess(highest, every_case)
        bearable = np.where(at_lowest > 0, 0, np.inf)
        crossing = np.flatnonzero((at_lowest <= 0) & (at_highest > 0))
        bearable[crossing] = find_roots(
            lambda rates, cases: excess(rates, crossing[cases]),
            (lowest[crossing], highest[crossing]),
            (at_lowest[crossing], at_highest[crossing]),
            lowest[crossing],
        )
        return bearable

    def _chance_of_missing(self, period: Integers, heads: Array) -> Array:
        """The chance that demand is above what the `heads` can bear; under a copula, by weather."""
        demand = self._problem.demand
        rates, service_rates = self._problem.rates[period], self._problem.service_rates[period]
        if demand is None:
            misses = self._share(rates, service_rates, heads) > self.target.most + SLACK
            return misses.astype(float)
        pairs = service_rates + 1j * heads  # as complex numbers, so that each is solved only once
        distinct, which = np.unique(pairs, return_inverse=True)
        bearable = self._bearable_rates(distinct.real, distinct.imag)[which].reshape(pairs.shape)
        bearable_noise = (bearable - rates) / np.maximum(demand.scale(rates), TINY)
        levels = demand.law.cdf(bearable_noise)
        if demand.copula:
            levels = np.moveaxis(demand.copula.cdfs(levels, of_demand=True), -1, 0)
        return np.where(rates > 0, 1 - levels, 0)

    def by_headcount(self, rows: slice, first: float, count: int) -> Array:
        """The function for the periods `rows`, at `count` headcounts from `first`."""
        if self._confidence is not None:
            period = np.arange(rows.start, rows.stop)[:, None]
            return tabulate(lambda more: self._chance_of_missing(period, first + more), count)
        table = by_headcount(self._problem, self._weighted_share, rows, first, count)
        return table / self._mean_weights[rows, None]

    def table(self) -> HeadcountTable:
        """The function at every whole headcount, for means under show-up supply."""
        falls_slowly = not self._by_calls and self._confidence is None
        tail = self._mean_rates / self._problem.worker_rates if falls_slowly else None
        return HeadcountTable.of(self.by_headcount, ample_heads(self._problem), tail)

    def fitted(self) -> TurnoutMean:
        """The function as a fitted curve, for means under the paper's continuous supply."""
        problem = self._problem

        def function(period: Integers, heads: Array) -> Array:
            if self._confidence is not None:
                return self._chance_of_missing(period, heads * (1 - _STEP_WIDTH))
            return (
                over_demand(problem, self._weighted_share, period, heads)
                / self._mean_weights[period]
            )

        top = ample_heads(problem) * (1 if self._by_calls else _FAR)
        curve = HeadcountCurve(problem, function, top, tolerance=np.full(top.size, _FIT_ERROR))
        return TurnoutMean(problem, curve)

    @property
    def most_when_fitted(self) -> float:
        """The limit on the fitted mean.

        A chance of missing can rest on its limit over a whole range of plans, as it does if the
        confidence is the weight of an atom. The error of the fit must not rule those plans out.
        """
        return self.most + (0 if self._confidence is None else _FIT_ERROR)

    def missed(self, fixed: float, sizes: Array) -> Mask:
        """The periods in which a plan misses the target."""
        problem, sizes = self._problem, self._problem.by_pool(sizes)
        if problem.has_only_show_rates:
            means = over_show_up(problem, self.by_headcount, fixed, sizes)
            return means > self.most + _TOLERANT * SLACK
        means = self.fitted()(np.arange(len(sizes)), np.full(len(sizes), fixed), sizes)[0]
        return means > self.most + _TOLERANT * _FIT_ERROR


def bounds_of(problem: Problem) -> list[TargetBound]:
    """A `TargetBound` for each of the problem's targets."""
    targets = problem.targets
    return [TargetBound(problem, targets, target) for target in targets] if targets else []
