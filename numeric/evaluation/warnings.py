"""Where a plan misses a target, or the model describes it badly."""

import numpy as np

from numeric._numerics.arrays import TINY, Array, Integers, Mask
from numeric.distributions.durations import Exponential
from numeric.evaluation.shrinkage import flattery
from numeric.evaluation.targets import bounds_of
from numeric.model import Problem, ShowUp, Supply
from symbolic.errors import first_few

NEGATIVE_TURNOUT = 1e-3  # a chance of it from which the spread is said not to fit the pool
_JUST_BELOW = 1 + 1e-12  # so that an atom at a turnout of exactly 0 does not count as negative


def expected_turnout(problem: Problem, pools: Array) -> Array:
    """The mean number of flexible workers who come, and are paid."""
    return pools * (problem.supply.show_rate if isinstance(problem.supply, ShowUp) else 1)


def _chance_of_negative_turnout(supply: Supply, pools: Array) -> Array:
    spread = supply.scale(pools)
    noise_at_zero = -pools / np.maximum(spread, TINY)
    return np.where(spread > 0, supply.law.cdf(noise_at_zero * _JUST_BELOW), 0)


def plan_warnings(
    problem: Problem,
    fixed: float,
    pools: Array,
    within: float | None,
    owner: Integers | None = None,
) -> list[str]:
    """A sentence for each thing that the user of a plan should know.

    Args:
        problem: The problem that the plan is for.
        fixed: The plan's employees.
        pools: Its pool in each period.
        within: The target time, if there is one.
        owner: For each period, the index by which the user knows it; by default its own.
    """
    numbers = 1 + (np.arange(pools.size) if owner is None else owner)

    def named(periods: Mask) -> str:
        return f"period {first_few(np.unique(numbers[periods]).tolist())}"

    warnings = []
    if not isinstance(problem.service_time, Exponential):
        warnings.append(
            "this method assumes exponential service times and uses only the mean of service; "
            "simulate the plan to see the effect of their shape"
        )
    if isinstance(problem.supply, Supply):
        chance = _chance_of_negative_turnout(problem.supply, pools)
        negative = chance > NEGATIVE_TURNOUT
        if negative.any():
            warnings.append(
                f"turnout is negative with probability up to {chance.max():.1%} in "
                f"{named(negative)}: the spread does not describe a pool of that size"
            )
    found = flattery(problem, fixed + expected_turnout(problem, pools), within)
    if found:
        warnings.append(
            f"shrinkage counts each worker as a fraction of a server, which flatters period "
            f"{numbers[found.period]}: {found.as_fractions:.1%} of calls are answered"
            f"{'' if within is None else ' in time'}, but {found.with_breaks:.1%} if breaks fall "
            "at random"
        )
    for bound in bounds_of(problem):
        missed = bound.missed(fixed, pools)
        if missed.any():
            warnings.append(f"the plan misses the target {bound.target.name} in {named(missed)}")
    if problem.max_fixed is not None and fixed > problem.max_fixed:
        warnings.append(f"the plan has more employees than max_fixed = {problem.max_fixed}")
    if problem.max_pool is not None and pools.max() > problem.max_pool:
        over = pools > problem.max_pool
        warnings.append(f"the pool is above max_pool = {problem.max_pool} in {named(over)}")
    return warnings
