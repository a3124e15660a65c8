"""Demand that is seen before the pool is invited: each of its values becomes a period."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from numeric._numerics.arrays import TINY, Array, Integers
from numeric.distributions.noise import Law
from numeric.model import Period, Problem
from numeric.model.problem import MAX_PERIODS
from symbolic.errors import InputError

_ORDER = 4  # of the Gauss rule between two cuts: low, as each node is a period to be staffed
_NEGLIGIBLE = 1e-13  # the chance of a node that is left out
# Cuts, in standard widths of δ: they close in on the load that the fixed staff just cover.
_NEAR = np.array([0, 3e-4, 0.004, 0.03, 0.12, 0.3, 0.6, 1, 1.5])


class Days(NamedTuple):
    """A problem with random demand, restated as one in which each value of demand is a period.

    Attributes:
        problem: The restated problem, whose demand is known. Its periods are called days here.
        owner: For each day, the index of the original period.
        chance: For each day, its probability among those of that period.
    """

    problem: Problem
    owner: Integers
    chance: Array

    def mean(self, values: Array) -> Array:
        """The mean of `values`, one for each day, over the days of each original period."""
        return np.asarray(np.bincount(self.owner, self.chance * values), float)

    def where_pools_start(self, pools: Array) -> Array:
        """For each period, rates from the last day without a pool to the first with one."""
        rates, periods = self.problem.rates, self.owner[-1] + 1
        last_without, first_with = np.zeros(periods), np.full(periods, rates.max())
        np.maximum.at(last_without, self.owner[pools == 0], rates[pools == 0])
        np.minimum.at(first_with, self.owner[pools > 0], rates[pools > 0])
        return np.linspace(last_without, first_with, 3).T


def _standard_width(law: Law) -> float:
    """A width that exists for any tail, and is 1 for the uniform noise on [−1, 1]."""
    return float(np.ptp(law.quantile(np.array([0.1, 0.9])))) / 1.6


def days_of(problem: Problem, fixed: float, more_cuts: Array | None = None) -> Days:
    """The `Days` at the nodes of a quadrature rule over demand.

    The rule is cut at the rate 0, around the rate that `fixed` workers can serve, and at each
    period's row of the rates `more_cuts`.
    """
    demand = problem.demand
    assert demand is not None
    spread = np.maximum(demand.scale(problem.rates), TINY)

    def noise_at(rates: Array | float) -> Array:
        return (rates - problem.rates[:, None]) / spread[:, None]

    covered = noise_at(problem.worker_rates[:, None] * fixed)
    cuts = [noise_at(0), covered + _standard_width(demand.law) * np.r_[-_NEAR, _NEAR]]
    if more_cuts is not None:
        cuts.append(noise_at(more_cuts))
    rule = demand.law.rule(np.hstack(cuts), _ORDER)
    kept = rule.weights > _NEGLIGIBLE
    owner = np.broadcast_to(rule.owner[:, None], kept.shape)[kept]
    if owner.size > MAX_PERIODS:
        raise InputError(
            f"with `seen`, periods times values of demand may be at most {MAX_PERIODS:,}, not "
            f"{owner.size:,}; give fewer periods"
        )
    chance = rule.weights[kept] / np.bincount(owner, rule.weights[kept])[owner]
    rates = np.maximum(problem.rates[owner] + spread[owner] * rule.nodes[kept], 0)
    periods = (
        Period(
            rate, length=share * problem.lengths[i], service_rate=problem.periods[i].service_rate
        )
        for i, rate, share in zip(owner.tolist(), rates.tolist(), chance.tolist(), strict=True)
    )
    return Days(replace(problem, periods=tuple(periods), demand=None), owner, chance)
