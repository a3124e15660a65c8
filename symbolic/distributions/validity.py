"""Whether a formula is a density with mean 0."""

from collections.abc import Sequence

import numpy as np
import sympy as sp

from symbolic.bounded import attempt
from symbolic.distributions.pieces import (
    Piece,
    at_values,
    inner_points,
    integral,
    parameters_of,
    trial_values,
    values_at,
)
from symbolic.errors import InputError
from symbolic.theory.symbols import x

_MEAN_TOLERANCE = 1e-7  # relative to E|ε|
_SECONDS = 5.0


def check_mean(mean: float, size: float) -> None:
    """Refuse a `mean` that is not 0, on the scale of `size`."""
    if abs(mean) > _MEAN_TOLERANCE * size:
        raise InputError(f"its mean must be 0, but is {mean:.4g}; shift it by that much")


def _converged(pieces: Sequence[Piece], factor: sp.Expr) -> float | None:
    """An integral that diverges keeps growing as the quadrature reaches further out."""
    both = attempt(_SECONDS, lambda: [integral(pieces, factor, digits) for digits in (20, 30)])
    return float(both[1]) if both and abs(both[0] - both[1]) <= 1e-6 * both[1] else None


def _check_numbers(pieces: Sequence[Piece]) -> None:
    for lower, upper, formula in pieces:
        points = inner_points(lower, upper, 2000)
        values = values_at(formula, points)
        bad = values < 0
        # Far out on an infinite range, a formula may overflow in floats on its way to 0.
        if (doubtful := np.flatnonzero(~np.isfinite(values))).size:
            nearest = doubtful[np.argmin(abs(points[doubtful]))]
            bad[nearest] = not formula.subs(x, sp.Float(points[nearest], 30)).evalf().is_nonnegative
        if bad.any():
            raise InputError(f"the density is negative or undefined at x = {points[bad][0]:.4g}")
    if (mass := _converged(pieces, sp.S(1))) is None:
        raise InputError("the density cannot be normalised: no finite integral of it was found")
    if not mass > 0:
        raise InputError("the density is 0 everywhere")
    if (size := _converged(pieces, abs(x))) is None:
        raise InputError("the density has no finite mean that can be computed: its tails are heavy")
    check_mean(float(integral(pieces, x, 30)) / mass, size / mass)


def check_density(pieces: Sequence[Piece]) -> None:
    """Refuse what is no density with mean 0. One with symbols is tried at two values of each."""
    if not parameters_of(pieces):
        _check_numbers(pieces)
        return
    for turn in (0, 1):
        trial = trial_values(pieces, turn)
        try:
            _check_numbers(at_values(pieces, trial))
        except InputError as fault:
            where = ", ".join(f"{symbol} = {float(value):g}" for symbol, value in trial.items())
            raise InputError(
                f"it must be a density with mean 0 for all values of its parameters; at {where}, "
                f"{fault}"
            ) from None
