"""A density cut at its kinks and jumps into pieces that are each one smooth formula."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import sympy as sp

from symbolic.errors import InputError
from symbolic.precision import context_for, lambdify_in
from symbolic.theory.symbols import x


class Piece(NamedTuple):
    """A formula, and the interval on which it holds."""

    lower: sp.Expr
    upper: sp.Expr
    formula: sp.Expr


def inner_points(lower: sp.Expr, upper: sp.Expr, count: int) -> np.ndarray:
    """Points strictly inside an interval whose ends may be infinite."""
    share = (np.arange(count) + 0.5) / count
    low, high = float(lower), float(upper)
    if np.isfinite(low) and np.isfinite(high):
        return low + (high - low) * share
    if np.isfinite(low) or np.isfinite(high):
        return low + share / (1 - share) if np.isfinite(low) else high - (1 - share) / share
    return np.tan(np.pi * (share - 0.5))


def values_at(formula: sp.Expr, points: np.ndarray) -> np.ndarray:
    """A formula in x at `points`; NaN where it is not a real number."""
    with np.errstate(all="ignore"):
        values = sp.lambdify(x, formula, ["scipy", "numpy"])(points) + np.zeros_like(points)
    return np.where(np.imag(values) == 0, np.real(values), np.nan)


def _switches(formula: sp.Expr) -> Iterator[sp.Expr]:
    """Expressions whose zeros are the only places where `formula` may change its branch."""
    yield from (term.args[0] for term in formula.atoms(sp.Abs, sp.sign, sp.Heaviside))
    yield from (test.lhs - test.rhs for test in formula.atoms(sp.core.relational.Relational))
    for term in formula.atoms(sp.Min, sp.Max):
        yield from (u - v for i, u in enumerate(term.args) for v in term.args[:i])


def _zeros(switch: sp.Expr, lower: sp.Expr, upper: sp.Expr) -> list[sp.Expr]:
    if not switch.has(x):
        return []
    if switch.is_polynomial(x) and sp.degree(switch, x) <= 2:
        roots = [root for root in sp.solve(switch, x) if root.is_real is not False]
        try:
            return [root for root in roots if lower < root < upper]
        except TypeError:
            raise InputError("the pieces of the density cannot be ordered") from None
    if switch.free_symbols - {x}:
        raise InputError("the pieces of the density cannot be ordered")
    points = inner_points(lower, upper, 2000)
    signs = values_at(switch, points) > 0
    mp = context_for(60)
    function = lambdify_in(mp, [x], switch)
    found = [
        mp.findroot(function, (points[i], points[i + 1]), "bisect", verify=False, maxsteps=200)
        for i in np.flatnonzero(signs[:-1] != signs[1:])[:100]
    ]
    return [sp.Rational(mp.nstr(mp.chop(root, 1e-50), 50)) for root in found]


def _branch_at(formula: sp.Expr, point: sp.Expr) -> sp.Expr:
    def pick(*branches: sp.Basic) -> sp.Expr:
        return next((value for value, test in branches if test.subs(x, point) == sp.true), sp.S(0))

    return formula.rewrite(sp.Piecewise).replace(sp.Piecewise, pick)


def smooth_pieces(formula: sp.Expr, lower: sp.Expr, upper: sp.Expr) -> tuple[Piece, ...]:
    """`formula` on [lower, upper], without the pieces at either end on which it is 0."""
    switches = set(_switches(formula))
    if not switches:
        return (Piece(lower, upper, formula),)
    if (lower + upper).free_symbols:
        raise InputError("a density in pieces needs numbers for its limits")
    cuts = {zero for switch in switches for zero in _zeros(switch, lower, upper)}
    pieces: list[Piece] = []
    for start, end in pairwise([lower, *sorted(cuts, key=float), upper]):
        branch = _branch_at(formula, sp.Rational(inner_points(start, end, 7)[2]))
        if pieces and pieces[-1].formula == branch:
            start = pieces.pop().lower
        pieces.append(Piece(start, end, branch))
    live = [i for i, piece in enumerate(pieces) if piece.formula != 0] or [0]
    return tuple(pieces[live[0] : live[-1] + 1])
