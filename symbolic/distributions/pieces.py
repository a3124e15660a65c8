"""A density cut at its kinks and jumps into pieces that are each one smooth formula."""

from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import sympy as sp

from symbolic.errors import InputError
from symbolic.precision import Real, context_for, from_sympy, lambdify_in
from symbolic.theory.symbols import x

_MOST_KINKS = 100  # each makes a piece, which is integrated by itself


class Piece(NamedTuple):
    """A formula, and the interval on which it holds."""

    lower: sp.Expr
    upper: sp.Expr
    formula: sp.Expr


def parameters_of(pieces: Sequence[Piece]) -> set[sp.Symbol]:
    """The symbols that lack a value."""
    return {symbol for piece in pieces for part in piece for symbol in part.free_symbols} - {x}


def trial_values(pieces: Sequence[Piece], turn: int = 0) -> dict[sp.Symbol, sp.Expr]:
    """Values of no special kind for the parameters; each `turn` gives others."""
    symbols = sorted(parameters_of(pieces), key=str)
    return {each: sp.Rational(23 + 4 * i + 9 * turn, 10) for i, each in enumerate(symbols)}


def at_values(pieces: Sequence[Piece], values: Mapping[sp.Symbol, sp.Expr]) -> tuple[Piece, ...]:
    """`pieces` with `values` for parameters."""
    return tuple(Piece(*(part.subs(values) for part in piece)) for piece in pieces)


def integral(pieces: Sequence[Piece], factor: sp.Expr, digits: int) -> Real:
    """The integral of `factor` times the density."""
    mp = context_for(digits)
    total = mp.zero
    for piece in pieces:
        integrand = lambdify_in(mp, [x], factor * piece.formula)
        ends = [from_sympy(end, mp) for end in quadrature_ends(piece)]
        inner = {cut for cut in (0, *_landmarks(piece)) if ends[0] < cut < ends[1]}
        total += mp.re(mp.quad(integrand, [ends[0], *sorted(inner), ends[1]]))
    return total


def quadrature_ends(piece: Piece) -> tuple[sp.Expr, sp.Expr]:
    """Its ends, but finite in a tail like exp(−eˣ), which mpmath cannot follow to infinity."""
    ends = [piece.lower, piece.upper]
    if any(call.args[0].has(sp.exp, sp.cosh) for call in piece.formula.atoms(sp.exp)):
        for i, sign in enumerate((-1, 1)):
            points = sign * 2.0 ** np.arange(-10, 11)
            live = np.flatnonzero(values_at(piece.formula, points) > 0)
            if not ends[i].is_finite and live.size and live[-1] < 17:
                ends[i] = sp.Rational(4 * points[live[-1]])
    return ends[0], ends[1]


@lru_cache(maxsize=256)
def _landmarks(piece: Piece) -> tuple[float, ...]:
    """Where the mass of an unbounded piece lies: a quadrature would step over a narrow peak."""
    if piece.lower.is_finite and piece.upper.is_finite:
        return ()
    return mass_marks(piece)


def mass_marks(piece: Piece) -> tuple[float, ...]:
    """Points that part the mass of a piece, from one far tail to the other."""
    reach = np.geomspace(1e-8, 1e8, 4000)
    points = np.r_[-reach[::-1], reach]
    points = points[(float(piece.lower) < points) & (points < float(piece.upper))]
    heights = np.nan_to_num(values_at(piece.formula, points), posinf=0)
    mass = np.cumsum(heights * abs(points))
    levels = np.array([1e-6, 0.02, 0.2, 0.5, 0.8, 0.98, 1 - 1e-6])
    return (
        tuple(points[np.searchsorted(mass[:-1], levels * mass[-1])].tolist()) if mass.size else ()
    )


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


def switches_of(formula: sp.Expr) -> Iterator[sp.Expr]:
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
    changes = np.flatnonzero(signs[:-1] != signs[1:])
    if changes.size > _MOST_KINKS:
        raise InputError(f"the density has more than {_MOST_KINKS} kinks or jumps")
    mp = context_for(60)
    function = lambdify_in(mp, [x], switch)
    found = [
        mp.findroot(function, (points[i], points[i + 1]), "bisect", verify=False, maxsteps=200)
        for i in changes
    ]
    return [sp.Rational(mp.nstr(mp.chop(root, 1e-50), 50)) for root in found]


def branch_at(formula: sp.Expr, point: Mapping[sp.Symbol, sp.Expr]) -> sp.Expr:
    """The smooth formula that holds at `point`; 0 where no piece does."""

    def pick(*branches: sp.Basic) -> sp.Expr:
        return next((value for value, test in branches if test.subs(point) == sp.true), sp.S(0))

    return formula.rewrite(sp.Piecewise).replace(sp.Piecewise, pick)


def smooth_pieces(formula: sp.Expr, lower: sp.Expr, upper: sp.Expr) -> tuple[Piece, ...]:
    """`formula` on [lower, upper], without the pieces at either end on which it is 0."""
    switches = set(switches_of(formula))
    if not switches:
        return (Piece(lower, upper, formula),)
    cuts = {zero for switch in switches for zero in _zeros(switch, lower, upper)}
    trial = trial_values([Piece(lower, upper, formula)])
    ends = [lower, *sorted(cuts, key=lambda cut: float(cut.subs(trial))), upper]
    if trial and not all((end - start).is_extended_positive for start, end in pairwise(ends)):
        raise InputError("the pieces of the density cannot be ordered")
    pieces: list[Piece] = []
    for start, end in pairwise(ends):
        point = sp.Rational(inner_points(start.subs(trial), end.subs(trial), 7)[2])
        branch = branch_at(formula, {**trial, x: point})
        if pieces and pieces[-1].formula == branch:
            start = pieces.pop().lower
        pieces.append(Piece(start, end, branch))
    live = [i for i, piece in enumerate(pieces) if piece.formula != 0] or [0]
    return tuple(pieces[live[0] : live[-1] + 1])
