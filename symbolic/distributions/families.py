"""The named noises. Each is a function of its parameters, and has mean 0."""

from collections.abc import Callable
from typing import NamedTuple

import sympy as sp

from symbolic.distributions.pieces import Piece, smooth_pieces
from symbolic.distributions.validity import check_density
from symbolic.errors import InputError
from symbolic.theory.symbols import x

ONE = sp.S.One


class Density(NamedTuple):
    """The fields of `Noise` that describe a density."""

    pieces: tuple[Piece, ...]
    cdf: sp.Expr | None = None
    partial_mean: sp.Expr | None = None


def _require_between(name: str, value: sp.Expr, least: float = 1e-6, most: float = 1e6) -> None:
    if value.is_number and not least <= float(value) <= most:
        raise InputError(f"{name} must lie between {least:g} and {most:g}, not {float(value):g}")


def _on_the_line(formula: sp.Expr) -> Density:
    return Density((Piece(-sp.oo, sp.oo, formula),))


def uniform(width: sp.Expr = ONE) -> Density:
    _require_between("width", width)
    return Density((Piece(-width, width, 1 / (2 * width)),))


def triangular(width: sp.Expr = ONE) -> Density:
    _require_between("width", width)
    rising, falling = ((width + sign * x) / width**2 for sign in (1, -1))
    return Density((Piece(-width, sp.S(0), rising), Piece(sp.S(0), width, falling)))


def normal(sd: sp.Expr = ONE) -> Density:
    _require_between("sd", sd)
    return _on_the_line(sp.exp(-(x**2) / (2 * sd**2)) / (sd * sp.sqrt(2 * sp.pi)))


def truncnormal(sd: sp.Expr) -> Density:
    _require_between("sd", sd, 1e-3, 1e3)
    return Density((Piece(-ONE, ONE, sp.exp(-(x**2) / (2 * sd**2))),))


def beta(a: sp.Expr, b: sp.Expr) -> Density:
    _require_between("a", a, 0.1, 1e3)
    _require_between("b", b, 0.1, 1e3)
    mean = a / (a + b)
    scale = sp.Max(mean, 1 - mean)
    share = mean + scale * x
    # Scaled to 1 at the mean, so that large exponents neither overflow nor underflow.
    shape = (1 + scale * x / mean) ** (a - 1) * (1 - scale * x / (1 - mean)) ** (b - 1)
    pieces = (Piece(-mean / scale, (1 - mean) / scale, shape),)
    if a.is_Integer and b.is_Integer and a + b <= 12:
        return Density(pieces)
    cdf = sp.betainc_regularized(a, b, 0, share)
    return Density(pieces, cdf, mean / scale * (sp.betainc_regularized(a + 1, b, 0, share) - cdf))


def laplace(scale: sp.Expr = ONE) -> Density:
    _require_between("scale", scale)
    left, right = (sp.exp(sign * x / scale) / (2 * scale) for sign in (1, -1))
    return Density((Piece(-sp.oo, sp.S(0), left), Piece(sp.S(0), sp.oo, right)))


def logistic(scale: sp.Expr = ONE) -> Density:
    _require_between("scale", scale)
    return _on_the_line(1 / (4 * scale * sp.cosh(x / (2 * scale)) ** 2))


def student_t(df: sp.Expr, scale: sp.Expr = ONE) -> Density:
    if df.is_number and df <= 1:
        raise InputError("Student's t has no mean unless df is above 1")
    _require_between("df", df, 1.5, 200)  # a heavier tail is beyond quadrature in floats
    _require_between("scale", scale)
    return _on_the_line((1 + (x / scale) ** 2 / df) ** (-(df + 1) / 2))


def worst_case(sd: sp.Expr = ONE) -> Density:
    """The law whose loss function is Scarf's bound on that of every law with this deviation.

    It is Student's t with 2 degrees of freedom, so its own variance is infinite.
    """
    _require_between("sd", sd)
    # F is left to be integrated: in floats, its formula rounds the mass of the far tails away.
    return _on_the_line(sd**2 / (2 * sp.sqrt(sd**2 + x**2) ** 3))


def gamma(shape: sp.Expr, scale: sp.Expr = ONE) -> Density:
    _require_between("shape", shape, 1, 100)
    _require_between("scale", scale)
    formula = (1 + x / (shape * scale)) ** (shape - 1) * sp.exp(-x / scale)
    return Density((Piece(-shape * scale, sp.oo, formula),))


def exponential(scale: sp.Expr = ONE) -> Density:
    return gamma(ONE, scale)


def lognormal(sigma: sp.Expr) -> Density:
    """exp(σZ − σ²/2) − 1: a turnout with mean 1, less that mean."""
    _require_between("sigma", sigma, 1e-2, 2)
    score = sp.log(1 + x) / sigma + sigma / 2
    return Density((Piece(-ONE, sp.oo, sp.exp(-(score**2) / 2) / (1 + x)),))


def density(formula: sp.Expr, lo: sp.Expr, hi: sp.Expr) -> Density:
    if lo.has(x) or hi.has(x) or lo == hi or (hi - lo).is_extended_positive is False:
        raise InputError(f"the limits of a density need lo < hi, not {lo} and {hi}")
    pieces = smooth_pieces(formula, lo, hi)
    check_density(pieces)
    return Density(pieces)


FAMILIES: dict[str, Callable[..., Density]] = {
    family.__name__: family
    for family in (
        *(uniform, triangular, normal, truncnormal, beta, laplace, logistic),
        *(student_t, gamma, exponential, lognormal, worst_case, density),
    )
}
