"""Strategies and comparisons that several groups of claims use."""

import math
from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np
import sympy as sp
from hypothesis import strategies as st

from numeric._numerics.lambdified import value_of
from numeric.model import Demand, Supply
from proofs_check.ladder import FAR_LOADS
from proofs_check.large_loads import COARSE, bends_of
from proofs_check.oracle import Oracle, Real, positive_part
from proofs_check.strategies import Money, costs, decimals, noises
from symbolic.precision import context_for

IMPATIENCE = st.sampled_from([1.0, 3.0, 0.5, 0.1, 10.0])  # θ/μ
SLOPES = decimals(0.05, 0.9)  # a in σ = a·n
CHEAP_FLEXIBLE, CHEAP_FIXED = costs((0.3, 0.95)), costs((1.0, 3.0))
SERVICE_RATES = st.sampled_from([1.0, 2.0, 0.5, 60.0, 0.25])  # μ, in some unit of time
DEMAND_NOISES = st.sampled_from(["uniform", "triangular", "beta(2, 5)", "beta(4, 2)"])
PEAK: dict[str, Any] = {
    "ratio": decimals(0.1, 0.9),
    "low_length": decimals(0.2, 3, 1),
}  # R_L/R_H, and T_L/T_H
# The growth rates q of each regime. An end that the regime leaves out is a hair inside it.
SMALL, LARGE, ANY = (0, 0.5), (0.5 + 1e-6, 1 - 1e-6), (0, 1)
DENSITY, BOUNDED, ABOVE_MINUS_1 = "a density", "a bounded density", "ε ≥ −1"
LINEAR: dict[str, Any] = {"noise": noises(), "a": SLOPES, "costs": costs()}
LINEAR["needs"] = [DENSITY, ABOVE_MINUS_1]
# The exact solver's gaps come first, to be seen; the verdict rests on the far ones.
LADDER = (1e2, 1e5, *FAR_LOADS[2:])
_SKEWED = (
    {"noise": "beta(2, 5)", "demand_noise": "beta(4, 2)", "service_rate": 2.0, "low_length": 2.5},
    {"noise": "beta(4, 2)", "demand_noise": "beta(2, 5)", "service_rate": 0.5, "low_length": 0.4},
)


def with_corners(**options: Any) -> dict[str, Any]:
    """The options of a claim about spreads, with a skewed example at each end of its q."""
    low, high = (round(100 * end, 6) for end in options["powers"])
    corners = [
        {"spread": f"0.6*n^{power / 100}", **{k: v for k, v in skewed.items() if k in options}}
        for power, skewed in zip((math.ceil(low), math.floor(high)), _SKEWED, strict=True)
    ]
    return {"corners": corners, "needs": [DENSITY]} | options


def close(left: Real, right: Real, tolerance: float = 1e-7) -> bool:
    """Equal to within `tolerance` of their size."""
    return bool(abs(left - right) <= tolerance * max(abs(left), abs(right)))


def at_most(left: Real, right: Real) -> bool:
    """left ≤ right, up to the rounding of floats."""
    return bool(left <= right + 1e-9 * abs(right) + 1e-13)


def formula_value(oracle: Oracle, formula: sp.Expr, noise: Any, **values: Any) -> Real:
    """A formula in F, f, L and F⁻¹, in the oracle's arithmetic."""
    numbers = {k: v if callable(v) else oracle.number(v) for k, v in values.items()}
    return value_of(
        formula, oracle.law(noise), oracle.digits and context_for(oracle.digits), **numbers
    )


@lru_cache(maxsize=1024)
def power_of(spread: str) -> float:
    """q, for a spread that grows like n^q."""
    return Supply(spread).scale.growth()[0]


@lru_cache(maxsize=1024)
def demand_like(power: float, noise: str) -> Demand:
    """Random demand whose spread grows like λ^power."""
    return Demand(f"0.5*lam^{round(power, 9)}", noise)


def hedge_cost(
    oracle: Oracle, noise: Any, wage: float, beta: float, scale: float = 1
) -> Callable[[Real], Real]:
    """γ ↦ wage·γ + βE[(−γ − scale·ε)⁺], by quadrature. A negative scale mirrors the noise."""
    return lambda hedge: wage * hedge + beta * oracle.shortfall(noise, -hedge, scale)


def hedge_reach(noise: Any, scale: float = 1) -> float:
    """A bound on any hedge against that noise."""
    return (
        1.5
        * abs(scale)
        * float(abs(Oracle().law(noise).quantile(np.array([1e-4, 1 - 1e-4]))).max())
    )


def best_hedge(
    oracle: Oracle, noise: Any, wage: float, beta: float, scale: float = 1
) -> tuple[Real, Real]:
    """The minimiser of `hedge_cost` and its minimum, by direct search."""
    reach = hedge_reach(noise, scale)
    return oracle.minimise(hedge_cost(oracle, noise, wage, beta, scale), -reach, reach)


def joint_hedge_cost(
    noise: Any, demand_noise: str, weight: float, wage: float, beta: float, order: int = COARSE
) -> Callable[[Real], Real]:
    """γ ↦ wage·γ + βE[(weight·δ − γ − ε)⁺], as a double integral in floats."""
    supply, demand = Oracle().law(noise), Oracle().law(demand_noise)

    def cost(hedge: Real) -> Real:
        outer = demand.rule((bends_of(supply) + float(hedge))[None] / weight, order)
        needs = weight * outer.nodes.ravel() - float(hedge)
        inner = supply.rule(needs[:, None])
        short = inner.total(positive_part(needs[inner.owner, None] - inner.nodes))
        return wage * hedge + beta * float(outer.weights.ravel() @ short)

    return cost


def best_share(oracle: Oracle, noise: Any, a: float, costs: Money) -> tuple[Real, Real]:
    """η* and κ by direct search."""
    wage, beta = costs["flexible"], costs["beta"]
    return oracle.minimise(
        lambda y: wage * y + beta * oracle.shortfall(noise, 1 - y, a * y), 0, beta / wage
    )


def switching_wage(oracle: Oracle, noise: Any, a: float, fixed_wage: float) -> Real:
    """At β = 1, the highest wage at which some pool beats employees, by direct search."""

    def loss_per_worker(share: Real) -> Real:
        return (oracle.shortfall(noise, 1 - share, a * share) - fixed_wage) / share

    return -oracle.minimise(lambda inverse: loss_per_worker(1 / inverse), 1e-6, 1 + 4 * a)[1]
