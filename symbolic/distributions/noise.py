"""The noise ε (or δ): every way to describe one, checked and brought to one form."""

import inspect
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, TypeAlias

import numpy as np
import sympy as sp

from symbolic.distributions import mixtures
from symbolic.distributions.families import FAMILIES, Density
from symbolic.distributions.pieces import (
    Piece,
    at_values,
    parameters_of,
)
from symbolic.distributions.scipy_view import ScipyView, is_scipy, view_of
from symbolic.distributions.validity import check_density, check_mean
from symbolic.errors import InputError, quoted
from symbolic.inputs import ArrayProtocol, ScipyDistribution, SympyExpression
from symbolic.parsing.formula import parse_call, parse_formula, parse_limit
from symbolic.precision import SHARED_SETTINGS
from symbolic.theory.symbols import x

MAX_SAMPLE = 100_000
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
        return parameters_of(self.pieces)

    @property
    def support(self) -> tuple[float, float]:
        """Its least and its largest value, which may be infinite. It must have no `parameters`."""
        if self.scipy:
            return self.scipy.support
        if self.values:
            return min(self.values), max(self.values)
        return float(self.pieces[0].lower), float(self.pieces[-1].upper)

    def at(self, values: Mapping[sp.Symbol, sp.Expr]) -> "Noise":
        """The noise with `values` for its parameters."""
        if not self.parameters:
            return self
        pieces = at_values(self.pieces, values)
        check_density(pieces)
        known = (form and form.subs(values) for form in (self.cdf, self.partial_mean))
        return Noise(self.label, pieces, (), (), None, *known)


# Text such as "beta(2, 5)", a sympy density or variable, a scipy distribution, or a sample.
NoiseLike: TypeAlias = (
    Noise | str | SympyExpression | ScipyDistribution | Sequence[float] | ArrayProtocol
)


_TABLES = {name: ["parts"] for name in mixtures.EXAMPLES}
_SIGNATURES = {name: inspect.signature(make).parameters for name, make in FAMILIES.items()}


def _density(label: str, formula: sp.Expr, lower: sp.Expr, upper: sp.Expr) -> Noise:
    return Noise(label, FAMILIES["density"](formula, lower, upper).pieces)


def _family(text: str, parameters: bool = True) -> Density:
    family, trees = parse_call(text, {name: list(each) for name, each in _SIGNATURES.items()})
    names = _SIGNATURES[family]
    if any(name not in trees and each.default is each.empty for name, each in names.items()):
        raise InputError(f"write {family}({', '.join(names)})")
    arguments = {
        name: parse_limit(tree, parameters=parameters)
        if name in ("lo", "hi")
        else parse_formula(tree, {"x": x} if name == "formula" else {}, parameters=parameters)
        for name, tree in trees.items()
    }
    return FAMILIES[family](**arguments)


@lru_cache(maxsize=256)
def _from_text(text: str, parameters: bool) -> Noise:
    label = " ".join(text.split())
    family, trees = parse_call(text, {k: list(v) for k, v in _SIGNATURES.items()} | _TABLES)
    if family == "atoms":
        parts = mixtures.weighted_parts(family, trees.get("parts"))
        table = np.array([(parse_formula(value, {}), weight) for value, weight in parts], float)
        return _discrete(label, *table.T)
    if family == "mixture":
        return Noise(label, mixtures.mixture(trees.get("parts"), _family).pieces)
    return Noise(label, **_family(text, parameters)._asdict())


def _discrete(label: str, values: np.ndarray, weights: np.ndarray) -> Noise:
    values, index = np.unique(values[weights > 0], return_inverse=True)
    weights = np.bincount(index, weights[weights > 0]) / weights.sum()
    check_mean(float(values @ weights), float(abs(values) @ weights))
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
        check_mean(sample.mean(), 0)
    values, counts = np.unique(sample - sample.mean(), return_counts=True)
    return _discrete(f"a sample of {sample.size} values, centred", values, counts)


def _from_scipy(distribution: Any) -> Noise:
    view = view_of(distribution)
    if view.atoms is not None:
        return _discrete(view.label, view.atoms, view.pdf(view.atoms))
    check_mean(view.mean, float(view.isf(0.1) - view.ppf(0.1)))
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
    return _density(label, formula, -limit, limit)


def _without_sums(density: sp.Expr, top: sp.Expr) -> sp.Expr:
    """A sum up to ⌊x⌋, as in `UniformSum`, as terms that each set in at a whole x."""

    def unrolled(total: sp.Sum) -> sp.Expr:
        index, first, last = total.limits[0]
        if last != sp.floor(x) or not top.is_Integer or top > _MOST_TERMS:
            raise InputError("its density holds a sum that cannot be written out")
        terms = ((total.function.subs(index, k), x > k) for k in range(first, top))
        return sp.Add(*(sp.Piecewise(term, (0, True)) for term in terms))

    return density.replace(lambda node: isinstance(node, sp.Sum), unrolled)


def _law_name(variable: Any) -> str:
    """Such as "Laplace(0, 1)"."""
    law = getattr(variable.pspace, "distribution", variable)
    return str(law).replace("DistributionHandmade", "").replace("Distribution", "")


def _from_random_variable(expression: sp.Expr, variables: list[Any]) -> Noise:
    from sympy import stats

    label = str(expression.xreplace({v: sp.Symbol(_law_name(v)) for v in variables}))
    if all(variable.pspace.is_Finite for variable in variables):
        table = stats.density(expression)
        items = sp.Matrix(list(dict(getattr(table, "dict", table)).items()))
        if items.free_symbols:
            raise InputError("a noise with atoms needs numbers for its values and weights")
        pairs = np.array(items, dtype=float)
        return _discrete(label, pairs[:, 0], pairs[:, 1])
    variable = variables[0]
    stand_in = sp.Dummy()
    line = expression.xreplace({variable: stand_in})
    scale, shift = line.diff(stand_in), line.subs(stand_in, 0)
    if len(variables) > 1 or scale.has(stand_in) or not variable.pspace.is_Continuous:
        raise InputError("give one continuous sympy.stats variable, at most shifted and scaled")
    law = variable.pspace.distribution
    # A symbol that says nothing of its sign is a width, as it is in text.
    widths = {
        each: sp.Symbol(each.name, positive=True)
        for each in sp.Tuple(*law.args, scale, shift).free_symbols
        if each.is_positive is None and not isinstance(each, sp.Dummy)
    }
    law, scale, shift = (part.xreplace(widths) for part in (law, scale, shift))
    ends = [shift + scale * end for end in (law.set.inf, law.set.sup)]
    lower, upper = ends[::-1] if scale.is_negative else ends
    density = _without_sums(law.pdf(x), law.set.sup).subs(x, (x - shift) / scale)
    return _density(label, density / abs(scale), lower, upper)


def as_noise(spec: NoiseLike, *, parameters: bool = False) -> Noise:
    """Check a description of a noise, and return it as a `Noise`.

    Args:
        spec: Text such as "beta(2, 5)" or "density(exp(-abs(x)), -inf, inf)"; a sympy
            density in x (on [−1, 1] unless it is a Piecewise); a `sympy.stats` variable; a scipy
            distribution; or a sample.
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
