"""Where counting each worker as a fraction of a server overstates the service.

The model takes shrinkage off every worker alike. In truth each is either on the phones or away,
and with few workers that matters: two who are each away a third of the time are often both away.
"""

from typing import NamedTuple

import numpy as np
from scipy import special

from numeric._numerics.arrays import Array, in_blocks
from numeric.evaluation.outcomes import queue_at
from numeric.model import Problem

MISLEADING = 0.05  # of the service level: a difference that a planner would act on
_DEVIATIONS = 4  # of the number at work, that a sum over it reaches at least
_ROUGH, _FINE = 16, 500  # points: to find the worst period, and for the figures that are shown
_PERIODS_AT_ONCE = 10_000  # which bounds the memory


class Flattery(NamedTuple):
    """How far fractional servers overstate the service.

    Attributes:
        periods: The number of periods in which they do so by a misleading amount.
        period: The index of the worst.
        heads: Its headcount.
        as_fractions: Its share of calls served, with each worker as a fraction of a server.
        with_breaks: The same if each worker is away at random.
    """

    periods: int
    period: int
    heads: int
    as_fractions: float
    with_breaks: float


def _number_at_work(problem: Problem, heads: Array, points: int) -> tuple[Array, Array]:
    """Numbers on the phones and their binomial chances, in a row for each of a column of `heads`.

    They are `points` on either side of the mean, spaced more widely if that is needed to cover it.
    """
    present, away = problem.on_phones, problem.shrinkage
    deviation = np.sqrt(heads * present * away)
    stride = np.maximum(np.ceil(_DEVIATIONS * deviation / points), 1)
    at_work = np.round(heads * present) + stride * np.arange(-points, points + 1)
    is_possible = (at_work >= 0) & (at_work <= heads)
    at_work = np.where(is_possible, at_work, 0)
    log_ways = -special.gammaln(at_work + 1) - special.gammaln(heads - at_work + 1)
    log_weights = log_ways + at_work * np.log(present / away)
    return at_work, special.softmax(np.where(is_possible, log_weights, -np.inf), axis=1)


def _shares_served(
    problem: Problem, rows: slice, heads: Array, within: float | None, points: int
) -> Array:
    """The share of calls served with fractional servers, and with breaks at random, in two rows."""
    at_work, chances = _number_at_work(problem, heads[rows, None], points)
    # `queue_at` takes the shrinkage off, so those at work are first scaled up by it.
    headcounts = np.hstack([heads[rows, None], at_work / problem.on_phones])
    rates, service_rates = problem.rates[rows, None], problem.service_rates[rows, None]
    queue = queue_at(problem, rates, service_rates, headcounts)
    served = 1 - queue.abandon_probability if within is None else queue.service_level(within)
    return np.array([served[:, 0], (served[:, 1:] * chances).sum(axis=1)])


def flattery(problem: Problem, heads: Array, within: float | None) -> Flattery | None:
    """How far fractional servers overstate the service; None if nowhere by a misleading amount.

    Both ways of counting are taken at the forecast, and at the whole numbers nearest to `heads`.
    A call counts as served if it is answered `within` that time, or without one, at all.
    """
    if not problem.shrinkage:
        return None
    heads = np.round(heads)
    blocks = in_blocks(heads.size, _PERIODS_AT_ONCE)
    shares = np.hstack([_shares_served(problem, rows, heads, within, _ROUGH) for rows in blocks])
    overstated_by = shares[0] - shares[1]
    misleading = np.count_nonzero(overstated_by > MISLEADING)
    if not misleading:
        return None
    worst = int(np.argmax(overstated_by))
    as_fractions, with_breaks = _shares_served(
        problem, slice(worst, worst + 1), heads, within, _FINE
    )
    return Flattery(
        periods=int(misleading),
        period=worst,
        heads=int(heads[worst]),
        as_fractions=as_fractions.item(),
        with_breaks=with_breaks.item(),
    )
