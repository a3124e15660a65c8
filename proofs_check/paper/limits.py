"""Lemmas EC.4 to EC.7 and EC.9 to EC.11: the scaled stochastic-fluid optimum has a limit."""

from collections.abc import Callable
from typing import Any

from hypothesis import strategies as st

from numeric.model import Demand, Problem, Supply
from numeric.solvers import solve
from proofs_check.claims import Growth, of_order
from proofs_check.oracle import Oracle, Real, positive_part, system
from proofs_check.paper.gaps import DEMAND_NOISES, LARGE, PEAKED_BLEND
from proofs_check.paper.shared import CHEAP_FLEXIBLE, demand_like, power_of
from proofs_check.paper.two_periods import capped_hedge_cost
from proofs_check.strategies import Money, decimals, noises

_HEDGED: dict[str, Any] = {"noise": noises(), "costs": CHEAP_FLEXIBLE, "powers": LARGE}
_RATIOS = decimals(0.2, 0.8, 1)


def _hedge_cost(oracle: Oracle, noise: Any, costs: Money, scale: float = 1) -> Real:
    """The minimum of c₁γ + βE[(−γ − scale·ε)⁺] by search. A negative scale mirrors the noise."""
    return oracle.minimise(capped_hedge_cost(oracle, noise, costs, scale), -4, 4)[1]


def _converges(
    oracle: Oracle, build: Callable[[float], Problem], unit: Callable[[float], Any], limit: Real
) -> Growth:
    """The optimum, less the fluid cost and in the given unit, tends to `limit`."""

    def distance(load: float) -> Real:
        problem = build(load)
        best = solve(problem, "stochastic-fluid")
        above = (
            oracle.relaxed_cost(problem, best.fixed, best.flexible)
            - solve(problem, "fluid").objective
        )
        gap = abs(above / float(unit(load)) - limit)
        return gap if gap > 1e-7 else 0

    return Growth(distance, 0, strictly=True)


@of_order(
    "lemma-ec4", "In units of σ(R), m̄ and n̄ − R stay bounded.", source="Lemma EC.4", **_HEDGED
)
def bounded(_: Oracle, noise: Any, spread: str, costs: Money) -> Growth:
    def size(load: float) -> float:
        plan = solve(system(costs, noise, spread, [load]), "stochastic-fluid")
        return 0.01 + (plan.fixed + abs(plan.pool - load)) / float(Supply(spread).scale(load))

    return Growth(size, 0)


@of_order("lemma-ec5", "The scaled optimum tends to that of γ*.", source="Lemma EC.5", **_HEDGED)
def one_period(oracle: Oracle, noise: Any, spread: str, costs: Money) -> Growth:
    limit = _hedge_cost(oracle, noise, costs)
    return _converges(
        oracle, lambda load: system(costs, noise, spread, [load]), Supply(spread).scale, limit
    )


@of_order(
    "lemma-ec6",
    "The scaled optimum of a blend tends to that of γ₂*.",
    source="Lemma EC.6",
    ratio=_RATIOS,
    **_HEDGED | {"costs": PEAKED_BLEND},
)
def blended(oracle: Oracle, noise: Any, spread: str, costs: Money, ratio: float) -> Growth:
    return _converges(
        oracle,
        lambda load: system(costs, noise, spread, [load, ratio * load]),
        lambda load: Supply(spread).scale((1 - ratio) * load),
        _hedge_cost(oracle, noise, costs),
    )


@of_order(
    "lemma-ec7",
    "The scaled optimum of a capped pool tends to that of γ₃* and ν₃*.",
    source="Lemma EC.7",
    ratio=_RATIOS,
    **_HEDGED,
)
def capped(oracle: Oracle, noise: Any, spread: str, costs: Money, ratio: float) -> Growth:
    limit = sum(
        _hedge_cost(oracle, noise, costs, scale) for scale in (1, ratio ** power_of(spread))
    )
    return _converges(
        oracle,
        lambda load: system(costs, noise, spread, [load, ratio * load]),
        Supply(spread).scale,
        limit,
    )


@of_order(
    "lemma-ec9",
    "Where demand is the noisier, the scaled optimum tends to that of γ₁*.",
    source="Lemma EC.9",
    demand_noise=DEMAND_NOISES,
    **_HEDGED | {"powers": (0.45, 0.65)},
)
def demand_leads(
    oracle: Oracle, noise: Any, spread: str, costs: Money, demand_noise: str
) -> Growth:
    demand = demand_like(power_of(spread) + 0.15, demand_noise)
    limit = _hedge_cost(oracle, demand_noise, costs, -1)
    return _converges(
        oracle,
        lambda load: system(costs, noise, spread, [load], demand=demand),
        demand.scale,
        limit,
    )


@of_order(
    "lemma-ec10",
    "Where supply is the noisier, the scaled optimum tends to that of γ₂*.",
    source="Lemma EC.10",
    demand_noise=DEMAND_NOISES,
    **_HEDGED,
)
def supply_leads(
    oracle: Oracle, noise: Any, spread: str, costs: Money, demand_noise: str
) -> Growth:
    demand, limit = (
        demand_like(power_of(spread) - 0.2, demand_noise),
        _hedge_cost(oracle, noise, costs),
    )
    return _converges(
        oracle,
        lambda load: system(costs, noise, spread, [load], demand=demand),
        Supply(spread).scale,
        limit,
    )


@of_order(
    "lemma-ec11",
    "For η = aσ, the scaled optimum tends to that of γ₃*.",
    source="Lemma EC.11",
    weight=st.sampled_from([1.0, 0.5, 2.0]),
    **_HEDGED,
)
def both(oracle: Oracle, noise: Any, spread: str, costs: Money, weight: float) -> Growth:
    supply = Supply(spread)
    demand = Demand(weight * supply.spread)

    def cost(gamma: Real) -> Real:
        def given(e: Real) -> Real:
            """E[(aδ − γ − e)⁺] for a uniform δ, integrated by hand."""
            top, bottom = weight - gamma - e, -weight - gamma - e
            return (positive_part(top) ** 2 - positive_part(bottom) ** 2) / (4 * weight)

        short = oracle.mean(noise, given, [weight - gamma, -weight - gamma])
        return costs["flexible"] * gamma + costs["beta"] * short

    limit = oracle.minimise(cost, -6, 6)[1]
    return _converges(
        oracle,
        lambda load: system(costs, noise, spread, [load], demand=demand),
        supply.scale,
        limit,
    )
