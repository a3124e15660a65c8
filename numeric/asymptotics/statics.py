"""The derived comparative statics as numbers."""

from collections.abc import Mapping

import sympy as sp

from numeric._numerics.lambdified import value_of
from numeric.asymptotics.theory import Theory
from numeric.distributions.noise import law_of
from symbolic.distributions.noise import Noise
from symbolic.theory import statics
from symbolic.theory.conditions import linear_root
from symbolic.theory.symbols import F, L, M, z


def at_root(name: str, formula: sp.Expr, noise: Noise, at: Mapping[str, float]) -> float:
    """`formula` at the root z that defines the quantity `name`, for the wages, β and a `at`."""
    law, condition = law_of(noise), statics.quantities()[name].condition
    values = dict(at)
    if condition.has(L):
        values["eta"] = Theory(noise, at["beta"]).eta(at["c1"], at["a"])
        values["z"] = (1 / values["eta"] - 1) / at["a"]
    else:
        values["z"] = float(law.quantile(value_of(linear_root(condition, F(z)), **at)))
    return float(value_of(formula.subs(M(z), L(z) - z * F(z)), law, **values))
