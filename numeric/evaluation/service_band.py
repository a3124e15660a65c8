"""The service level of a bad day and of a good one, under show-up supply."""

import numpy as np

from numeric._numerics.arrays import Array, Integers, in_blocks
from numeric.distributions.turnout import total_quantiles
from numeric.evaluation.demand import rates_at
from numeric.evaluation.headcount_table import turnouts_of
from numeric.evaluation.outcomes import queue_at
from numeric.model import Problem

_BAD_AND_GOOD = np.array([0.1, 0.9])  # quantiles of the service level
_STRATA = (np.arange(20) + 0.5) / 20  # the middles of equally likely ranges of turnout or demand
_PERIODS_AT_ONCE = 1000  # which bounds the memory


def service_band(
    problem: Problem, fixed: int | Integers, invited: Integers, within: float
) -> Array:
    """The 10% and 90% quantiles of each period's service level over the days, in two rows.

    With known demand they are exact, as service rises with turnout. Otherwise they are taken from
    400 equally likely pairs of a turnout and a demand.
    """
    demand, turnouts = problem.demand, turnouts_of(problem)
    invited = invited.reshape(-1, len(turnouts))
    if demand:
        demand_levels = _STRATA[:, None]
        if demand.copula:
            demand_levels = demand.copula.demand_levels(_STRATA, demand_levels)
        rates = rates_at(problem, demand.law.quantile(demand_levels)[..., None])
        turnout_levels = _STRATA
    else:
        rates = problem.rates
        turnout_levels = _BAD_AND_GOOD
    employees = np.full(len(invited), fixed, float)
    parts = []
    for rows in in_blocks(len(invited), _PERIODS_AT_ONCE):
        heads = employees[rows] + total_quantiles(turnouts, invited[rows], turnout_levels)
        queue = queue_at(problem, rates[..., rows], problem.service_rates[rows], heads)
        levels = queue.service_level(within)
        parts.append(np.quantile(levels, _BAD_AND_GOOD, axis=(0, 1)) if demand else levels)
    return np.hstack(parts)
