"""Flexible workers who are invited once demand is seen, for σ = a·n."""

from functools import cache

import sympy as sp

from symbolic.theory import thresholds
from symbolic.theory.conditions import solve_through_quantile
from symbolic.theory.symbols import F, R, T, T_above, m

SWING = sp.Symbol("s", positive=True)  # η(λ)/μ: the spread of the load


@cache
def fixed_slope() -> sp.Expr:
    """Each value of δ is a period whose length is its probability. Here F is the law of δ."""
    return thresholds.newsvendor_slope().subs({T: 1, T_above: 1 - F((m - R) / SWING)})


@cache
def fixed_level() -> sp.Expr:
    """The root of that slope."""
    return sp.expand_mul(solve_through_quantile(fixed_slope(), m))
