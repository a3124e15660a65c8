"""The noise ε (or δ): every way to describe one, checked and brought to one form."""

import inspect
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, TypeAlias

import numpy as np
import sympy as sp

from symbolic.bounded import attempt
from symbolic.distributions.pieces import Piece, inner_points, smooth_pieces, values_at
from symbolic.distributions.scipy_view import ScipyView, is_scipy, view_of
from symbolic.errors import InputError, quoted
from symbolic.inputs import ArrayProtocol, ScipyDistribution, SympyExpression
from symbolic.parsing.formula import parse_call, parse_formula
from symbolic.precision import SHARED_SETTINGS, Real, context_for, from_sympy, lambdify_in
from symbolic.theory.symbols import x

MAX_SAMPLE = 100_000
_MEAN_TOLERANCE = 1e-7  # relative to E|ε|
_SECONDS = 5.0
_MOST_TERMS = 12  # an alternating sum of more loses its digits in floats


@dataclass(frozen=True)
class Noise:
    """A distribution with mean 0. Build one with `as_noise`.

    Exactly one of `pieces`, `values` and `scipy` describes it.

    Attributes:
        label: How documents name it.
        pieces: A density in x, up to a constant factor.
        values: The sorted values of a discrete noise.
        weights: Their probabilities.
        scipy: A continuous scipy distribution.
        cdf: F in x, for a family whose density sympy cannot integrate by itself.
        partial_mean: The integral of t·f(t) up to x, for the same families.

    >>> as_noise("triangular").pieces[0]
    Piece(lower=-1, upper=0, formula=x + 1)
    """

    label: str
    pieces: tuple[Piece, ...] = field(default=(), repr=False)
    values: tuple[float, ...] = field(default=(), repr=False)
    weights: tuple[float, ...] = field(default=(), repr=False)
    scipy: ScipyView | None = field(default=None, repr=False)
    cdf: sp.Expr | None = field(default=None, repr=False)
    partial_mean: sp.Expr | None = field(default=None, repr=False)

    @property
    def parameters(self) -> set[sp.Symbol]:
        """The symbols that still lack a value."""
        return {s for piece in self.pieces for part in piece for s in part.free_symbols} - {x}


# Text such as "beta(2, 5)", a sympy density or variable, a scipy distribution, or a sample.
NoiseLike: TypeAlias = (
    Noise | str | SympyExpression | ScipyDistribution | Sequence[float] | ArrayProtocol
)


def _uniform() -> dict[str, Any]:
    return {"pieces": (Piece(sp.S(-1), sp.S(1), sp.S.Half),)}


def _triangular() -> dict[str, Any]:
    return {"pieces": (Piece(sp.S(-1), sp.S(0), 1 + x), Piece(sp.S(0), sp.S(1), 1 - x))}


def _normal() -> dict[str, Any]:
    return {"pieces": (Piece(-sp.oo, sp.oo, sp.exp(-(x**2) / 2) / sp.sqrt(2 * sp.pi)),)}


def _truncnormal(sd: sp.Expr) -> dict[str, Any]:
    _require_between("sd", sd, 1e-3, 1e3)
    return {"pieces": (Piece(sp.S(-1), sp.S(1), sp.exp(-(x**2) / (2 * sd**2))),)}


def _beta(a: sp.Expr, b: sp.Expr) -> dict[str, Any]:
    _require_between("a", a, 0.1, 1e3)
    _require_between("b", b, 0.1, 1e3)
    mean = a / (a + b)
    scale = sp.Max(mean, 1 - mean)
    share = mean + scale * x
    # Scaled to 1 at the mean, so that large exponents neither overflow nor underflow.
    shape = (1 + scale * x / mean) ** (a - 1) * (1 - scale * x / (1 - mean)) ** (b - 1)
    described: dict[str, Any] = {"pieces": (Piece(-mean / scale, (1 - mean) / scale, shape),)}
    if not (a.is_Integer and b.is_Integer and a + b <= 12):
        cdf = sp.betainc_regularized(a, b, 0, share)
        partial_mean = mean / scale * (sp.betainc_regularized(a + 1, b, 0, share) - cdf)
        described |= {"cdf": cdf, "partial_mean": partial_mean}
    return described


def _density(formula: sp.Expr, lo: sp.Expr, hi: sp.Expr) -> dict[str, Any]:
    if lo.has(x) or hi.has(x) or (hi - lo).is_extended_positive is False:
        raise InputError(f"the limits of a density need lo < hi, not {lo} and {hi}")
    pieces = smooth_pieces(formula, lo, hi)
    if Noise("", pieces).parameters:
        _check_symbolic_mean(pieces)
    else:
        _check_density(pieces)
    return {"pieces": pieces}


FAMILIES: dict[str, Callable[..., dict[str, Any]]] = {
    "uniform": _uniform,
    "triangular": _triangular,
    "normal": _normal,
    "truncnormal": _truncnormal,
    "beta": _beta,
    "density": _density,
}
_SIGNATURES = {name: list(inspect.signature(make).parameters) for name, make in FAMILIES.items()}


def _require_between(name: str, value: sp.Expr, least: float, most: float) -> None:
    if value.is_number and not least <= value <= most:
        raise InputError(f"{name} must lie between {least:g} and {most:g}, not {float(value):g}")


def _check_mean(mean: float, size: float) -> None:
    if abs(mean) > _MEAN_TOLERANCE * size:
        raise InputError(f"its mean must be 0, but is {mean:.4g}; shift it by that much")


def _check_symbolic_mean(pieces: Sequence[Piece]) -> None:
    def moment() -> sp.Expr:
        return sp.simplify(sum(sp.integrate(x * f, (x, lo, hi)) for lo, hi, f in pieces))

    (lo, hi, formula), symmetric = pieces[0], len(pieces) == 1
    symmetric &= lo == -hi and formula.subs(x, -x) == formula
    if not symmetric and attempt(_SECONDS, moment) != 0:
        raise InputError("its mean must be 0 for all values of its parameters")


def _check_density(pieces: Sequence[Piece]) -> None:
    for lower, upper, formula in pieces:
        points = inner_points(lower, upper, 2000)
        values = values_at(formula, points)
        # Far out on an infinite range, a formula may overflow on its way to 0.
        bad = (values < 0) | (~np.isfinite(values) & (abs(points) < 100))
        if bad.any():
            raise InputError(f"the density is negative or undefined at x = {points[bad][0]:.4g}")
    # An integral that diverges keeps growing as the quadrature reaches further out.
    wanted = [(sp.S(1), 30), (x, 30), (abs(x), 30), (1 + abs(x), 20)]
    moments = attempt(_SECONDS, lambda: [integral(pieces, *request) for request in wanted])
    mass, first, size, check = moments or [np.nan] * 4
    if not abs(mass + size - check) <= 1e-6 * check:
        raise InputError("the density has no finite integral and mean that can be computed")
    if not mass > 0:
        raise InputError("the density is 0 everywhere")
    _check_mean(float(first / mass), float(size / mass))


def integral(pieces: Sequence[Piece], factor: sp.Expr, digits: int) -> Real:
    """The integral of `factor` times the density."""
    mp = context_for(digits)
    total = mp.zero
    for lower, upper, formula in pieces:
        ends = [lower, *([sp.S(0)] if lower < 0 < upper else []), upper]
        integrand = lambdify_in(mp, [x], factor * formula)
        total += mp.re(mp.quad(integrand, [from_sympy(end, mp) for end in ends]))
    return total


@lru_cache(maxsize=256)
def _from_text(text: str, parameters: bool) -> Noise:
    family, trees = parse_call(text, _SIGNATURES)
    if len(trees) < len(_SIGNATURES[family]):
        raise InputError(f"write {family}({', '.join(_SIGNATURES[family])})")
    arguments = {
        name: parse_formula(tree, {"x": x} if name == "formula" else {}, parameters=parameters)
        for name, tree in trees.items()
    }
    return Noise(" ".join(text.split()), **FAMILIES[family](**arguments))


def _discrete(label: str, values: np.ndarray, weights: np.ndarray) -> Noise:
    order = [i for i in np.argsort(values) if weights[i] > 0]
    values, weights = values[order], weights[order] / weights.sum()
    _check_mean(float(values @ weights), float(abs(values) @ weights))
    return Noise(label, values=tuple(values.tolist()), weights=tuple(weights.tolist()))


def _from_sample(spec: Any) -> Noise:
    try:
        sample = np.asarray(spec, dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"{quoted(spec)} is no distribution, density or sample") from None
    if sample.ndim != 1 or not 2 <= sample.size <= MAX_SAMPLE or not np.isfinite(sample).all():
        raise InputError(f"a sample is a flat list of 2 to {MAX_SAMPLE:,} finite numbers")
    # No sample has a mean of exactly 0, so only a mean beyond sampling error is a mistake.
    one_sided = not sample.min() <= 0 <= sample.max()
    if one_sided or abs(sample.mean()) > 4 * sample.std() / np.sqrt(sample.size):
        _check_mean(sample.mean(), 0)
    values, counts = np.unique(sample - sample.mean(), return_counts=True)
    return _discrete(f"a sample of {sample.size} values, centred", values, counts)


def _from_scipy(distribution: Any) -> Noise:
    view = view_of(distribution)
    if view.atoms is not None:
        return _discrete(view.label, view.atoms, view.pdf(view.atoms))
    _check_mean(view.mean, float(view.isf(0.1) - view.ppf(0.1)))
    return Noise(view.label, scipy=view)


def _from_sympy(expression: sp.Expr) -> Noise:
    from sympy import stats

    if variables := stats.rv.random_symbols(expression):
        return _from_random_variable(expression, variables)
    names = {symbol for symbol in expression.free_symbols if symbol.name == "x"}
    names = names or expression.free_symbols
    if len(names) != 1:
        raise InputError("write a sympy density in a symbol named x")
    formula = expression.xreplace({names.pop(): x})
    # A formula that says nothing of its support gets the paper's.
    limit = sp.oo if formula.has(sp.Piecewise) else sp.S(1)
    label = f"density({formula}, {-limit}, {limit})"
    return Noise(label, **_density(formula, -limit, limit))


def _without_sums(density: sp.Expr, top: sp.Expr) -> sp.Expr:
    """A sum up to ⌊x⌋, as in `UniformSum`, as terms that each set in at a whole x."""

    def unrolled(total: sp.Sum) -> sp.Expr:
        index, first, last = total.limits[0]
        if last != sp.floor(x) or not top.is_Integer or top > _MOST_TERMS:
            raise InputError("its density holds a sum that cannot be written out")
        terms = ((total.function.subs(index, k), x > k) for k in range(first, top))
        return sp.Add(*(sp.Piecewise(term, (0, True)) for term in terms))

    return density.replace(lambda node: isinstance(node, sp.Sum), unrolled)


def _from_random_variable(expression: sp.Expr, variables: list[Any]) -> Noise:
    from sympy import stats

    label = f"sympy.stats {expression}"
    if all(variable.pspace.is_Finite for variable in variables):
        table = stats.density(expression)
        pairs = np.array(list(dict(getattr(table, "dict", table)).items()), dtype=float)
        return _discrete(label, pairs[:, 0], pairs[:, 1])
    variable = variables[0]
    stand_in = sp.Dummy()
    line = expression.xreplace({variable: stand_in})
    scale, shift = line.diff(stand_in), line.subs(stand_in, 0)
    if len(variables) > 1 or scale.has(stand_in) or not variable.pspace.is_Continuous:
        raise InputError("give one continuous sympy.stats variable, at most shifted and scaled")
    law = variable.pspace.distribution
    ends = [shift + scale * end for end in (law.set.inf, law.set.sup)]
    lower, upper = ends[::-1] if scale.is_negative else ends
    density = _without_sums(law.pdf(x), law.set.sup).subs(x, (x - shift) / scale)
    return Noise(label, **_density(density / abs(scale), lower, upper))


def as_noise(spec: NoiseLike, *, parameters: bool = False) -> Noise:
    """Check a description of a noise, and return it as a `Noise`.

    Args:
        spec: Text such as "beta(2, 5)"; a sympy density in x (on [−1, 1] unless it is a
            Piecewise); a `sympy.stats` variable; a scipy distribution; or a sample.
        parameters: Whether symbols may stand for numbers, as in "truncnormal(s)".

    Returns:
        The noise, which is refused unless its mean is 0.

    >>> as_noise([-2, 1, 1]).weights
    (0.3333333333333333, 0.6666666666666666)
    """
    if isinstance(spec, Noise):
        noise = spec
    elif isinstance(spec, str):
        with SHARED_SETTINGS:
            noise = _from_text(spec, parameters)
    elif isinstance(spec, sp.Expr):
        with SHARED_SETTINGS:
            noise = _from_sympy(spec)
    else:
        noise = _from_scipy(spec) if is_scipy(spec) else _from_sample(spec)
    if noise.parameters and not parameters:
        raise InputError(f"give {', '.join(sorted(map(str, noise.parameters)))} a value")
    return noise
