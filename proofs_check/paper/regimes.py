"""The system that drawn values make at a given load, and the regime that it is in."""

import math
from typing import Any, NamedTuple

from numeric.model import Problem, Supply
from proofs_check.large_loads import queueing_ceiling
from proofs_check.oracle import system
from proofs_check.paper.shared import (
    demand_like,
    power_of,
)
from proofs_check.strategies import Money


class Regime(NamedTuple):
    """The growth q of the supply's spread and p of the demand's, and the case of Lemma 4."""

    q: float
    p: float
    workforce: str


def regime_of(costs: Money, spread: str, lead: float | None, low_length: float) -> Regime | None:
    """None if p is out of range, or if the wages all but tie, as then no ladder is long enough."""
    q, ratio = power_of(spread), costs["flexible"] / costs["fixed"]
    p = 0.0 if lead is None else round(q + lead, 9)
    tied = any(
        1e-9 < abs(math.log(ratio / edge)) < (q > 0.9 or p > 0.9) / 4 + 0.02
        for edge in (1, 1 + low_length)
    )
    if tied or not (lead is None or 0 < p < 1):
        return None
    return Regime(q, p, "flexible" if ratio < 1 else "blend" if ratio < 1 + low_length else "fixed")


def problem_at(
    load: float,
    noise: Any,
    spread: str,
    costs: Money,
    ratio: float | None = None,
    low_length: float = 1.0,
    lead: float | None = None,
    demand_noise: str = "uniform",
    **rates: Any,
) -> Problem:
    """One period, or with a `ratio` two. A `lead` is p − q, and makes demand random."""
    demand = None if lead is None else demand_like(power_of(spread) + lead, demand_noise)
    periods = ([load], [1.0]) if ratio is None else ([load, ratio * load], [1.0, low_length])
    return system(costs, noise, spread, *periods, demand=demand, **rates)


def refined_ceiling(problem: Problem, demand_leads: bool) -> float:
    """The constant of Π − Π̄ = O(λ/σ) in one period, or of O(λ/η) if `demand_leads`."""
    assert isinstance(problem.supply, Supply)
    noisier = problem.demand if demand_leads and problem.demand else problem.supply
    power, size = noisier.scale.growth()
    if noisier is problem.demand:
        size *= problem.service_rate ** (power - 1)  # η(Rμ)/μ is the spread of the load
    impatience = 1 / (problem.patience.mean * problem.service_rate)
    return problem.beta * queueing_ceiling(noisier.law, impatience) / size
