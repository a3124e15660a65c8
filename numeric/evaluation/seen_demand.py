"""Demand that is seen before the pool is invited: each of its values becomes a period."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from numeric._numerics.arrays import TINY, Array, Integers
from numeric.model import Period, Problem
from numeric.model.problem import MAX_PERIODS
from symbolic.errors import InputError

_ORDER = 4
_NEGLIGIBLE = 1e-13  # of a period's days
# Cuts, in standard widths of δ: they close in on the load that the fixed staff just cover.
_NEAR = np.array([0, 3e-4, 0.004, 0.03, 0.12, 0.3, 0.6, 1, 1.5])


class Days(NamedTuple):
    """A `problem` with known demand, and for each of its periods the `owner` and its `chance`."""

    problem: Problem
    owner: Integers
    chance: Array

    def mean(self, values: Array) -> Array:
        """Over the days of each of the given periods."""
        return np.asarray(np.bincount(self.owner, self.chance * values), float)

    def where_pools_start(self, pools: Array) -> Array:
        """For each period, rates from the last day without a pool to the first with one."""
        rates, periods = self.problem.rates, self.owner[-1] + 1
        last, first = np.zeros(periods), np.full(periods, rates.max())
        np.maximum.at(last, self.owner[pools == 0], rates[pools == 0])
        np.minimum.at(first, self.owner[pools > 0], rates[pools > 0])
        return np.linspace(last, first, 3).T


def days_of(problem: Problem, fixed: float, more_cuts: Array | None = None) -> Days:
    """A quadrature rule over demand, cut around the load `fixed` and at the rates `more_cuts`."""
    demand = problem.demand
    assert demand is not None
    spread, law = np.maximum(demand.scale(problem.rates), TINY)[:, None], demand.law
    width = np.ptp(law.quantile(np.array([0.1, 0.9]))) / 1.6
    marks = np.c_[np.zeros_like(problem.rates), problem.worker_rates * fixed]
    cuts = (
        np.c_[marks, marks[:, :0] if more_cuts is None else more_cuts] - problem.rates[:, None]
    ) / spread
    cuts = np.c_[cuts, cuts[:, 1:2] + width * np.r_[-_NEAR, _NEAR]]
    rule = law.rule(cuts, _ORDER)
    kept = rule.weights > _NEGLIGIBLE
    owner = np.broadcast_to(rule.owner[:, None], kept.shape)[kept]
    if owner.size > MAX_PERIODS:
        raise InputError(
            f"with `seen`, periods times values of demand may be at most {MAX_PERIODS:,}, not "
            f"{owner.size:,}; give fewer periods"
        )
    chance = rule.weights[kept] / np.bincount(owner, rule.weights[kept])[owner]
    rates = np.maximum(problem.rates[owner] + spread[owner, 0] * rule.nodes[kept], 0)
    periods = (
        Period(rate, share * problem.lengths[i], None, problem.periods[i].service_rate)
        for i, rate, share in zip(owner.tolist(), rates.tolist(), chance.tolist(), strict=True)
    )
    return Days(replace(problem, periods=tuple(periods), demand=None), owner, chance)
