"""F, L and F⁻¹ of a given noise in closed form, where sympy finds one in time.

sympy sometimes takes a wrong branch, so each form must also match quadrature.
"""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache

import sympy as sp

from symbolic.bounded import unless_sympy_fails
from symbolic.distributions.noise import Noise
from symbolic.distributions.pieces import at_values, inner_points, integral, trial_values
from symbolic.distributions.primitives import NoClosedFormError, moment_primitive, primitive
from symbolic.render.tidy import neat
from symbolic.theory.symbols import p, x

SECONDS = 3.0
_MOST_OPERATIONS = 70  # a longer formula tells a reader less than the integral does
_MOST_ATOMS = 8
_UNREADABLE = (sp.Integral, sp.I, sp.Piecewise, sp.meijerg, sp.hyper, sp.lowergamma, sp.RootOf)


@dataclass(frozen=True)
class Case:
    """One piece of the support. `quantile` is in p, and the other functions are in x."""

    lower: sp.Expr
    upper: sp.Expr
    levels: tuple[sp.Expr, sp.Expr]
    density: sp.Expr
    cdf: sp.Expr
    loss: sp.Expr
    quantile: sp.Expr | None = None


def _readable(formula: sp.Expr) -> bool:
    return not formula.has(*_UNREADABLE, sp.nan) and sp.count_ops(formula) <= _MOST_OPERATIONS


def _area(antiderivative: sp.Expr, lower: sp.Expr, upper: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """The integral from `lower` up to x, and up to `upper`."""
    if antiderivative.has(*_UNREADABLE):
        raise NoClosedFormError

    def at(edge: sp.Expr, side: str) -> sp.Expr:
        value = antiderivative.subs(x, edge) if edge.is_finite else sp.nan
        return value if value.is_finite else sp.limit(antiderivative, x, edge, side)

    start = at(lower, "+")
    return antiderivative - start, at(upper, "-") - start


def _as_fraction(number: float) -> sp.Rational:
    """The simple fraction that a float stands for, if one lies within its rounding."""
    simple = sp.Rational(number).limit_denominator(10**12)
    return simple if abs(simple - number) <= 1e-14 * abs(number) else sp.Rational(repr(number))


def _at_atoms(noise: Noise) -> tuple[Case, ...]:
    """A case from each atom up to the next, on which F is flat and L is a line."""
    values = [_as_fraction(value) for value in noise.values]
    weights = [_as_fraction(weight) for weight in noise.weights]
    cases, level, loss = [], sp.S(0), sp.S(0)
    for value, upper, weight in zip(values, [*values[1:], sp.oo], weights, strict=True):
        top, loss = level + weight, loss + weight * (x - value)
        cases.append(Case(value, upper, (level, top), sp.S(0), top, loss, value))
        level = top
    return tuple(cases)


def _integrated(noise: Noise) -> list[Case]:
    if noise.cdf is not None:
        ((lower, upper, _),) = noise.pieces
        density = noise.cdf.diff(x).rewrite(sp.catalan, sp.beta, sp.gamma)
        loss = x * noise.cdf - noise.partial_mean
        return [Case(lower, upper, (sp.S(0), sp.S(1)), density, noise.cdf, loss)]
    masses = [_area(primitive(formula), lower, upper) for lower, upper, formula in noise.pieces]
    total = sp.simplify(sum(whole for _, whole in masses))
    cases, level, moment = [], sp.S(0), sp.S(0)
    for (lower, upper, formula), (mass, whole) in zip(noise.pieces, masses, strict=True):
        partial_mean, whole_mean = _area(moment_primitive(formula) / total, lower, upper)
        cdf, top = level + mass / total, sp.simplify(level + whole / total)
        forms = map(neat, (formula / total, cdf, x * cdf - moment - partial_mean))
        cases.append(Case(lower, upper, (level, top), *forms))
        level, moment = top, moment + whole_mean
    if not all(_readable(case.cdf) and _readable(case.loss) for case in cases):
        raise NoClosedFormError
    return cases


def _matches_quadrature(noise: Noise, cases: list[Case]) -> bool:
    trial = trial_values(noise.pieces)
    pieces = at_values(noise.pieces, trial)
    total = integral(pieces, sp.S(1), 20)
    for i, (case, piece) in enumerate(zip(cases, pieces, strict=True)):
        for point in map(sp.Rational, inner_points(piece.lower, piece.upper, 2)):
            below = [*pieces[:i], piece._replace(upper=point)]
            for form, factor in ((case.cdf, sp.S(1)), (case.loss, point - x)):
                value = complex(form.subs(trial).subs(x, point))
                if not abs(value - float(integral(below, factor, 20) / total)) < 1e-7:
                    return False
    return True


def _inverse(case: Case, trial: dict[sp.Symbol, sp.Expr]) -> sp.Expr | None:
    lower, upper = case.lower.subs(trial), case.upper.subs(trial)
    points = [sp.Rational(point) for point in inner_points(lower, upper, 2)]
    # sympy would search in vain where x is both inside and outside a function, or in two of them.
    calls = {call for call in case.cdf.atoms(sp.Function) if call.has(x)}
    outer = case.cdf.xreplace({call: sp.Dummy() for call in calls})
    if calls and (outer.has(x) or len(outer.atoms(sp.Dummy)) > 1):
        return None
    if not outer.is_rational_function(x) and not outer.is_algebraic_expr(x):
        return None
    for root in sp.solve(
        case.cdf - p, x, check=False, cubics=False, quartics=False, quintics=False
    ):
        returned = [root.subs(p, case.cdf).subs(trial).subs(x, point) - point for point in points]
        if _readable(root) and all(abs(complex(error)) < 1e-9 for error in returned):
            return sp.simplify(root) if root.has(sp.erfinv) else root
    return None


# A time-out raises, and so is never remembered as the lack of a closed form.
@lru_cache(maxsize=64)
def _checked_cases(noise: Noise) -> tuple[Case, ...]:
    cases = unless_sympy_fails(SECONDS, lambda: _integrated(noise)) if noise.pieces else None
    if not cases:
        return ()
    known = noise.cdf is not None
    right = known or unless_sympy_fails(SECONDS, lambda: _matches_quadrature(noise, cases))
    return tuple(cases) if right else ()


@lru_cache(maxsize=64)
def _with_quantiles(noise: Noise, cases: tuple[Case, ...]) -> tuple[Case, ...]:
    trial = trial_values(noise.pieces)
    inverses = unless_sympy_fails(SECONDS, lambda: [_inverse(case, trial) for case in cases])
    if inverses is None or None in inverses:
        return cases
    return tuple(replace(case, quantile=q) for case, q in zip(cases, inverses, strict=True))


def closed_forms(noise: Noise) -> tuple[Case, ...]:
    """A case for each piece of the density; none if no closed form of F or L is found in time."""
    if noise.values:
        return _at_atoms(noise) if len(noise.values) <= _MOST_ATOMS else ()
    cases: tuple[Case, ...] = ()
    with suppress(TimeoutError):
        cases = _checked_cases(noise)
        if cases and noise.cdf is None:
            cases = _with_quantiles(noise, cases)
    return cases
