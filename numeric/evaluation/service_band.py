"""The service level of a bad day and of a good one, under show-up supply."""

import numpy as np

from numeric._numerics.arrays import Array, Integers, in_blocks
from numeric.evaluation.demand import rates_at
from numeric.evaluation.outcomes import queue_at
from numeric.model import Problem, ShowUp

_BAD_AND_GOOD = np.array([0.1, 0.9])
_DAYS = (np.arange(20) + 0.5) / 20  # equally likely levels of luck, in turnout and in demand


def service_band(
    problem: Problem, supply: ShowUp, fixed: int | Integers, invited: Integers, within: float
) -> Array:
    """For each period, the levels that one day in ten falls below and one above, in two rows.

    With known demand they are exact, as service rises with turnout; otherwise from 400 days.
    """
    turnout, demand, parts = supply.turnout(), problem.demand, []
    rates = rates_at(problem, demand.law.quantile(_DAYS)[:, None, None] if demand else 0)
    employees, luck = np.full(invited.size, fixed, float), _DAYS if demand else _BAD_AND_GOOD
    for rows in in_blocks(invited.size, 1000):
        heads = employees[rows] + turnout.quantiles(invited[rows], luck[:, None])
        queue = queue_at(problem, rates[..., rows], problem.service_rates[rows], heads)
        levels = queue.service_level(within)
        parts.append(np.quantile(levels, _BAD_AND_GOOD, axis=(0, 1)) if demand else levels)
    return np.hstack(parts)
