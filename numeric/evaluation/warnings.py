"""Where a plan misses a target, or the model describes it badly."""

import numpy as np

from numeric._numerics.arrays import TINY, Array, Integers, Mask
from numeric.distributions.durations import Exponential
from numeric.evaluation.shrinkage import flattery
from numeric.evaluation.targets import bounds_of
from numeric.model import Problem, Supply
from symbolic.errors import first_few, quoted

NEGATIVE_TURNOUT = 1e-3  # a chance of it from which the spread is said not to fit the pool
_JUST_BELOW = 1 + 1e-12  # so that an atom at a turnout of exactly 0 does not count as negative


def noise_warnings(problem: Problem) -> list[str]:
    """A sentence on each description of the noise that says less than it seems to."""
    warnings = []
    if problem.has_worst_case:
        scope = (
            "none is known with a correlation"
            if problem.copula
            else "none is known with this patience"
            if not problem.memoryless
            else "`solve` gives one as the ceiling, unless demand is seen"
        )
        kept = "; another law may miss the targets" if problem.targets else ""
        warnings.append(
            "the cost and service under worst_case are those of one heavy-tailed law, and are no "
            f"bound for other laws: {scope}{kept}"
        )
    if problem.demand and problem.demand.correlation:
        certain = "turnout" if problem.copula else "demand"
        if not (problem.copula and problem.has_random_turnout):
            warnings.append(f"the correlation changes nothing here, as {certain} is not random")
    return warnings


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
        pools: Its pools, in a row for each period.
        within: The target time, if there is one.
        owner: For each period, the index by which the user knows it; by default its own.
    """
    pools = problem.by_pool(pools)
    numbers = 1 + (np.arange(len(pools)) if owner is None else owner)

    def named(periods: Mask) -> str:
        return f"period {first_few(np.unique(numbers[periods]).tolist())}"

    warnings = noise_warnings(problem)
    if not isinstance(problem.service_time, Exponential):
        warnings.append(
            "this method assumes exponential service times and uses only the mean of service; "
            "simulate the plan to see the effect of their shape"
        )
    for pool, sizes in zip(problem.pools, pools.T, strict=True):
        # The tails of a worst case are no description of turnout, and have their own warning.
        if not isinstance(pool.supply, Supply) or pool.supply.is_worst_case:
            continue
        chance = _chance_of_negative_turnout(pool.supply, sizes)
        negative = chance > NEGATIVE_TURNOUT
        if negative.any():
            turnout = f"the turnout of {quoted(pool.name)}" if problem.lists_pools else "turnout"
            warnings.append(
                f"{turnout} is negative with probability up to {chance.max():.1%} in "
                f"{named(negative)}: the spread does not describe a pool of that size"
            )
    found = flattery(problem, fixed + pools @ problem.show_rates, within)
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
    for pool, is_over in zip(problem.pools, (pools > problem.pool_caps).T, strict=True):
        if is_over.any():
            name = f"pool {quoted(pool.name)}" if problem.lists_pools else "the pool"
            warnings.append(f"{name} is above max_pool = {pool.max_pool} in {named(is_over)}")
    return warnings
