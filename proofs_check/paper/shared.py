"""Strategies and comparisons that several groups of claims use."""

from typing import Any

import sympy as sp
from hypothesis import strategies as st

from numeric._numerics.lambdified import value_of
from numeric.model import Demand, Supply
from proofs_check.oracle import Oracle, Real
from proofs_check.strategies import costs, decimals, noises
from symbolic.precision import context_for

IMPATIENCE = st.sampled_from([1.0, 3.0, 0.5, 0.1, 10.0])  # θ/μ
SLOPES = decimals(0.05, 0.9)  # a in σ = a·n
LINEAR = {"noise": noises(), "a": SLOPES, "costs": costs()}
# Near a tie in wages, the limit sets in only beyond the top of the ladder.
CHEAP_FLEXIBLE, CHEAP_FIXED = costs((0.3, 0.6)), costs((1.0, 3.0))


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


def power_of(spread: str) -> float:
    """q, for a spread that grows like n^q."""
    return Supply(spread).scale.growth()[0]


def demand_like(power: float, noise: str) -> Demand:
    """Random demand whose spread grows like λ^power."""
    return Demand(f"0.5*lam^{round(power, 9)}", noise)
