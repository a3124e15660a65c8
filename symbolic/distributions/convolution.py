"""The law of W = ε − bδ, which Theorem 6(b.III) needs, where it has a short closed form."""

from collections.abc import Iterator, Sequence

import sympy as sp

from symbolic.bounded import attempt
from symbolic.distributions.closed_forms import SECONDS, Case
from symbolic.theory.symbols import b, x, z

_MOST_TERMS = 9


def _jumps(cases: Sequence[Case]) -> Iterator[tuple[sp.Expr, int, sp.Expr]]:
    """Where each derivative of a piecewise polynomial density jumps, and by how much."""
    jumps: dict[tuple[sp.Expr, int], sp.Expr] = {}
    for case in cases:
        for order in range(max(sp.degree(case.density, x), 0) + 1):
            derivative = case.density.diff(x, order)
            for place, sign in ((case.lower, 1), (case.upper, -1)):
                jumps[place, order] = jumps.get((place, order), 0) + sign * derivative.subs(
                    x, place
                )
    return ((place, order, size) for (place, order), size in jumps.items() if size != 0)


def _polynomial_cdf(supply: Sequence[Case], demand: Sequence[Case]) -> sp.Expr | None:
    """Each density is a sum of truncated powers, and those convolve term by term."""
    terms = [
        (-1) ** (j + 1) * u * v / b ** (j + 1)
        * sp.Max(0, z - s + b * t) ** (i + j + 2) / sp.factorial(i + j + 2)
        for s, i, u in _jumps(supply)
        for t, j, v in _jumps(demand)
    ]  # fmt: skip
    return sp.factor_terms(sp.Add(*terms)) if len(terms) <= _MOST_TERMS else None


def _gaussian_variance(cases: Sequence[Case]) -> sp.Expr | None:
    shape = cases[0].density.as_independent(x, as_Add=False)[1]
    whole_line = (cases[0].lower, cases[0].upper) == (-sp.oo, sp.oo)
    if whole_line and isinstance(shape, sp.exp) and not shape.args[0].diff(x, 2).has(x):
        return -1 / shape.args[0].diff(x, 2)
    return None


def difference_cdf(supply: Sequence[Case], demand: Sequence[Case]) -> sp.Expr | None:
    """P(W ≤ z), for two piecewise polynomial densities or two normal ones."""

    def work() -> sp.Expr | None:
        if all(case.density.is_polynomial(x) for case in (*supply, *demand)):
            return _polynomial_cdf(supply, demand)
        own, other = _gaussian_variance(supply), _gaussian_variance(demand)
        if own is None or other is None:
            return None
        # Variances add, so W is ε stretched.
        return supply[0].cdf.subs(x, z / sp.sqrt(1 + b**2 * other / own))

    return attempt(SECONDS, work) if supply and demand else None
