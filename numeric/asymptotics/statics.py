"""The derived comparative statics as numbers."""

from collections.abc import Mapping

import sympy as sp

from numeric._numerics.lambdified import value_of
from numeric._numerics.roots import bracket, check_root, find_root
from numeric.asymptotics.quantiles import ROOT_WIDTH, ROUNDING, checked_quantile, width_of
from numeric.asymptotics.theory import Theory
from numeric.distributions.noise import law_of
from symbolic.distributions.noise import Noise
from symbolic.theory import statics
from symbolic.theory.conditions import linear_root
from symbolic.theory.symbols import F, L, M, z


def score_at(name: str, noise: Noise, at: Mapping[str, float]) -> float:
    """The root z that defines the quantity `name`, for the wages, β and a `at`."""
    law, condition = law_of(noise), statics.quantities()[name].condition
    if not condition.has(L):
        return checked_quantile(law, value_of(linear_root(condition, F(z)), **at))

    def rising(score: float) -> float:
        return -float(value_of(condition, law, **at, z=score))

    # For a small a, η* is so near 1 that it holds few digits of z. So it is only the start.
    share = Theory(noise, at["beta"]).eta(at["c1"], at["a"])
    start = (1 / share - 1) / at["a"]
    size = abs(start) + width_of(law)
    low, high = bracket(rising, start, ROOT_WIDTH * size, size)
    score = find_root(rising, low, high, 1e-15 * size)
    check_root("the shortage score", rising, score, ROOT_WIDTH * size, ROUNDING * at["c1"])
    return score


def at_root(name: str, formula: sp.Expr, noise: Noise, at: Mapping[str, float]) -> float:
    """`formula` at the root z that defines the quantity `name`, for the wages, β and a `at`."""
    values = {**at, "z": score_at(name, noise, at)}
    if statics.quantities()[name].condition.has(L):
        values["eta"] = Theory(noise, at["beta"]).eta(at["c1"], at["a"])
    return float(value_of(formula.subs(M(z), L(z) - z * F(z)), law_of(noise), **values))
