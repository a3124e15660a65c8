"""How wide a noise is: its variance, and its scale if it is normal or the worst case."""

import math
from functools import lru_cache

import sympy as sp

from symbolic.distributions import families
from symbolic.distributions.noise import Noise
from symbolic.distributions.pieces import Piece, integral, quadrature_ends
from symbolic.theory.symbols import x

_DIGITS = 20
_FAR = sp.S(10) ** 30  # where a tail shows its power
_LIGHT_TAIL = 3.4  # a density that falls faster than this power has a variance within reach
_SCALE = sp.Dummy(positive=True)


def _decay(density: sp.Expr) -> sp.Expr:
    """−f′/f, in which any constant factor cancels."""
    return -density.diff(x) / density


def _scale_in(family: families.Density, noise: Noise) -> sp.Expr | None:
    """The scale at which a `family` with one piece on the whole line is this `noise`."""
    (model,) = family.pieces
    if len(noise.pieces) != 1 or noise.pieces[0][:2] != model[:2]:
        return None
    decay = _decay(noise.pieces[0].formula)
    if not (decay := sp.powsimp(decay)).is_rational_function(x):
        return None
    square = sp.Dummy(positive=True)
    wanted = sp.cancel(_decay(model.formula)).subs(_SCALE, sp.sqrt(square))
    (found,) = sp.solve(sp.Eq(1 / wanted, 1 / decay), square, check=False, simplify=False)
    found = sp.cancel(found)
    return sp.sqrt(found) if not found.has(x) and found.is_positive else None


@lru_cache(maxsize=64)
def normal_deviation(noise: Noise) -> sp.Expr | None:
    """Its standard deviation, if its density is a formula for a normal one."""
    return _scale_in(families.normal(_SCALE), noise)


@lru_cache(maxsize=64)
def worst_case_deviation(noise: Noise) -> sp.Expr | None:
    """The standard deviation of the laws whose worst case it is, if it is such a case."""
    return _scale_in(families.worst_case(_SCALE), noise)


def _slowest_tail(piece: Piece) -> float:
    """The least p with which an endless tail falls like |x| to the power −p."""
    tails = [sp.sign(end) * _FAR for end in quadrature_ends(piece) if not end.is_finite]
    power = x * _decay(piece.formula)
    return min((float(power.evalf(_DIGITS, subs={x: far})) for far in tails), default=math.inf)


def _scipy_variance(distribution: object) -> float | None:
    method = getattr(distribution, "var", None) or getattr(distribution, "variance", None)
    found = float(method()) if method else math.nan
    return None if math.isnan(found) else found


@lru_cache(maxsize=64)
def variance(noise: Noise) -> float | None:
    """E[ε²] of a noise without parameters. It may be infinite, and is None if out of reach."""
    if noise.values:
        return sum(w * value**2 for value, w in zip(noise.values, noise.weights, strict=True))
    if noise.scipy:
        return _scipy_variance(noise.scipy.original)
    tail = min(map(_slowest_tail, noise.pieces))
    if tail <= 3:
        return math.inf
    if not tail > _LIGHT_TAIL:
        return None
    square, mass = (integral(noise.pieces, factor, _DIGITS) for factor in (x**2, sp.S(1)))
    return float(square / mass)
