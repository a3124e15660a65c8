"""Where a plan misses a target, or the model describes it badly."""

from typing import NamedTuple

import numpy as np
from scipy import special

from numeric._numerics.arrays import TINY, Array, Integers, Mask, in_blocks
from numeric.distributions.durations import Exponential
from numeric.evaluation.outcomes import queue_at
from numeric.evaluation.targets import bounds_of
from numeric.model import Problem, ShowUp, Supply
from symbolic.errors import first_few

NEGATIVE_TURNOUT = 1e-3
MISLEADING = 0.05  # of the service level: a difference that a planner would act on
_DEVIATIONS = 4  # of the number at work, that a sum over it reaches at least
_ROUGH, _FINE = 16, 500  # points: to find the worst period, and for the figures that are shown


class Flattery(NamedTuple):
    """How many periods the fractional server flatters; and in the worst, both service levels."""

    periods: int
    period: int
    heads: int
    as_fractions: float
    with_breaks: float


def _both_ways(
    problem: Problem, rows: slice, heads: Array, within: float | None, points: int
) -> Array:
    """The share served with fractions and with breaks, summed over `points` on either side."""
    count, present = heads[rows, None], problem.on_phones
    deviation = np.sqrt(count * present * problem.shrinkage)
    stride = np.maximum(np.ceil(_DEVIATIONS * deviation / points), 1)
    working = np.round(count * present) + stride * np.arange(-points, points + 1)
    possible, working = (working >= 0) & (working <= count), np.clip(working, 0, count)
    logs = working * np.log(present / problem.shrinkage) - special.gammaln(working + 1)
    logs -= special.gammaln(count - working + 1)
    chances = special.softmax(np.where(possible, logs, -np.inf), axis=1)  # binomial
    cases = np.hstack([count, working / present])
    queue = queue_at(problem, problem.rates[rows, None], problem.service_rates[rows, None], cases)
    served = 1 - queue.abandon_probability if within is None else queue.service_level(within)
    return np.array([served[:, 0], (served[:, 1:] * chances).sum(axis=1)])


def flattery(problem: Problem, heads: Array, within: float | None) -> Flattery | None:
    """Compare shrinkage as a fraction of each worker with breaks that each takes at random.

    Both are taken at the forecast and at the given `heads`. With few workers they differ, as
    two workers who are each away a third of the time are often both away.
    """
    if not problem.shrinkage:
        return None
    heads, blocks = np.round(heads), in_blocks(heads.size, 10_000)
    fractions, breaks = np.hstack(
        [_both_ways(problem, rows, heads, within, _ROUGH) for rows in blocks]
    )
    flattered, worst = fractions - breaks > MISLEADING, int(np.argmax(fractions - breaks))
    if not flattered.any():
        return None
    figures = _both_ways(problem, slice(worst, worst + 1), heads, within, _FINE)
    return Flattery(int(flattered.sum()), worst, int(heads[worst]), *figures.ravel().tolist())


def expected_turnout(problem: Problem, pools: Array) -> Array:
    """The flexible workers who come, and are paid."""
    return pools * (problem.supply.show_rate if isinstance(problem.supply, ShowUp) else 1)


def plan_warnings(
    problem: Problem,
    fixed: float,
    pools: Array,
    within: float | None,
    owner: Integers | None = None,
) -> list[str]:
    """A sentence for each doubt. It names each period by its `owner`, counting from 1."""
    numbers = 1 + (np.arange(pools.size) if owner is None else owner)

    def named(periods: Mask) -> str:
        return f"period {first_few(np.unique(numbers[periods]).tolist())}"

    warnings = []
    if not isinstance(problem.service_time, Exponential):
        warnings.append(
            "this method assumes exponential service times and uses only the mean of service; "
            "simulate the plan to see the effect of their shape"
        )
    if isinstance(supply := problem.supply, Supply):
        spread = supply.scale(pools)
        score = -pools / np.maximum(spread, TINY) * (1 + 1e-12)
        chance = np.where(spread > 0, supply.law.cdf(score), 0)
        if (negative := chance > NEGATIVE_TURNOUT).any():
            warnings.append(
                f"turnout is negative with probability up to {chance.max():.1%} in "
                f"{named(negative)}: the spread does not describe a pool of that size"
            )
    if found := flattery(problem, fixed + expected_turnout(problem, pools), within):
        warnings.append(
            f"shrinkage counts each worker as a fraction of a server, which flatters period "
            f"{numbers[found.period]}: {found.as_fractions:.1%} of calls are answered"
            f"{'' if within is None else ' in time'}, but {found.with_breaks:.1%} if breaks fall "
            "at random"
        )
    for bound in bounds_of(problem):
        if (missed := bound.missed(fixed, pools)).any():
            warnings.append(f"the plan misses the target {bound.target.name} in {named(missed)}")
    if problem.max_fixed is not None and fixed > problem.max_fixed:
        warnings.append(f"the plan has more employees than max_fixed = {problem.max_fixed}")
    if problem.max_pool is not None and (over := pools > problem.max_pool).any():
        warnings.append(f"the pool is above max_pool = {problem.max_pool} in {named(over)}")
    return warnings
