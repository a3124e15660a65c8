"""Putting a given noise and spread into formulas that were derived with both abstract."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import sympy as sp

from symbolic.bounded import attempt
from symbolic.distributions.closed_forms import Case, closed_forms
from symbolic.distributions.gaussian import Central, Phi, in_normal_terms, in_sympy_terms
from symbolic.distributions.noise import Noise
from symbolic.render.derivation import Formula, Step
from symbolic.render.tidy import grouped, neat
from symbolic.theory.conditions import linear_root
from symbolic.theory.symbols import Abstract, F, Finv, L, a, density_derivative, n, p, q, x, z, z0

_SECONDS = 1.5  # for tidying one formula; past that it is shown as it comes


class Bound(NamedTuple):
    """A formula for the given noise: the steps that show it, and its best form."""

    steps: tuple[Step, ...]
    result: sp.Expr


def _order(call: sp.Expr) -> tuple[str, int]:
    name, _, order = type(call).__name__.partition("_")
    return name, int(order or 0)


def _with_case(expression: sp.Expr, case: Case) -> sp.Expr:
    forms = {"F": case.cdf, "L": case.loss, "f": case.density}

    def fill(call: sp.Expr) -> sp.Expr:
        name, order = _order(call)
        return forms[name].diff(x, order).subs(x, call.args[0]) if name in forms else call

    return expression.replace(lambda node: isinstance(node, Abstract), fill)


def _tidied(expression: sp.Expr, variable: sp.Expr) -> sp.Expr:
    tidy = attempt(_SECONDS, lambda: grouped(expression, [variable]))
    return expression if tidy is None or sp.count_ops(tidy) > 2 * sp.count_ops(expression) else tidy


def _as_shown(case: Case) -> Case:
    if not case.cdf.has(sp.erf):
        return case
    forms = {name: getattr(case, name) for name in ("density", "cdf", "loss", "quantile")}
    return replace(case, **{k: neat(in_normal_terms(v)) for k, v in forms.items() if v is not None})


def _piecewise(formulas: list[Formula]) -> sp.Expr:
    *inner, last = formulas
    branches = [(f.value, f.between[1] <= f.between[2]) for f in inner if f.between]
    return in_sympy_terms(sp.Piecewise(*branches, (last.value, True)))


@dataclass(frozen=True)
class Setting:
    """The noise, spread and demand noise to derive for. None leaves one abstract."""

    noise: Noise | None = None
    spread: sp.Expr | None = None
    demand_noise: Noise | None = None

    @cached_property
    def closed_forms(self) -> tuple[Case, ...]:
        """Those of the noise, if any are found. One document looks for them once."""
        return closed_forms(self.noise) if self.noise else ()

    @cached_property
    def cases(self) -> tuple[Case, ...]:
        """The closed forms as they are shown."""
        return tuple(map(_as_shown, self.closed_forms))

    @cached_property
    def demand(self) -> "Setting":
        """The setting in which F is the law of δ."""
        other = Setting(self.demand_noise)
        if self.demand_noise == self.noise:
            vars(other)["closed_forms"] = self.closed_forms
        return other

    @property
    def discrete(self) -> bool:
        """Whether the noise has atoms, and so no density."""
        return bool(self.noise and self.noise.values)

    @property
    def slope(self) -> sp.Expr:
        """a in σ = a·n: the given spread's if that is linear, and the symbol otherwise."""
        ratio = a if self.spread is None else self.spread / n
        return a if ratio.has(n) or ratio == 0 else ratio

    @property
    def power(self) -> sp.Expr:
        """q: the given spread's if that is a plain power of n, and the symbol otherwise."""
        elasticity = sp.powsimp(n * self.spread.diff(n) / self.spread) if self.spread else q
        return q if elasticity.has(n) else elasticity

    def with_spread(self, expression: sp.Expr) -> sp.Expr:
        """`expression` with σ and its derivatives filled in."""
        if (spread := self.spread) is None:
            return expression
        return expression.replace(
            lambda node: isinstance(node, Abstract) and _order(node)[0] == "sigma",
            lambda call: sp.powsimp(spread.diff(n, _order(call)[1]).subs(n, call.args[0])),
        )

    def _by_case(
        self, name: str, build: Callable[[Case], sp.Expr], variable: sp.Expr
    ) -> list[Formula]:
        """One formula a case, each with its range of the score, or of the level of a quantile."""
        several = len(self.cases) > 1
        return [
            Formula(name, build(case), (low, variable, high) if several else None)
            for case in self.cases
            for low, high in [(case.lower, case.upper) if variable in (z, z0) else case.levels]
        ]

    def at_score(self, name: str, expression: sp.Expr, score: sp.Symbol = z) -> Bound:
        """Fill in F, L and f, which `expression` applies to `score` alone."""
        given = self.with_spread(expression)
        if not self.cases:
            shown = Step("With the given spread:", (Formula(name, given),))
            return Bound((shown,) if given != expression else (), given)
        formulas = self._by_case(name, lambda case: _tidied(_with_case(given, case), score), score)
        bound = "noise" if given == expression else "noise and spread"
        text = f"For the given {bound}, within its support:"
        return Bound((Step(text, tuple(formulas)),), _piecewise(formulas))

    def at_quantile(
        self, name: str, expression: sp.Expr, wage: sp.Symbol, base: sp.Expr = 0
    ) -> Bound:
        """Fill in the one quantile F⁻¹(level) in `expression`, and add `base` unchanged."""
        given = self.with_spread(expression)
        if self.noise is None:
            step = Step("With the given spread:", (Formula(name, base + given),))
            return Bound((step,) if given != expression else (), base + given)
        level = next(iter(given.atoms(Finv))).args[0]
        in_level = given.xreplace({Finv(level): z0}).subs(wage, linear_root(level - p, wage))
        if not self.cases:
            text = "No closed form was found for F, so its quantile is solved for numerically."
            return Bound((Step(text),), base + given)
        if self.cases[0].quantile is None:
            in_score = in_level.subs(p, F(z0))
            shown = self._by_case(name, lambda c: base + _tidied(_with_case(in_score, c), z0), z0)
            equations = [
                Formula(level, case.cdf.subs(x, z0), formula.between)
                for case, formula in zip(self.cases, shown, strict=True)
            ]
            text = "No closed form was found for F⁻¹, so z₀ is the numerical root of the last line."
            return Bound((Step(text, (*shown, *equations)),), base + given)

        def closed(case: Case) -> sp.Expr:
            in_score = _tidied(_with_case(in_level.subs(p, F(z0)), case), z0)
            return base + _tidied(in_score.subs(z0, case.quantile), p)

        in_p = self._by_case(name, closed, p)
        result = _piecewise(in_p).xreplace({p: level})
        # Roots of a ratio fall apart when it is put in, so those formulas keep p.
        if len(in_p) > 1 or any(not power.exp.is_integer for power in in_p[0].value.atoms(sp.Pow)):
            return Bound((Step("For the given noise:", (Formula("p", level), *in_p)),), result)
        filled = Formula(name, in_p[0].value.xreplace({p: level}))
        return Bound((Step("For the given noise:", (filled,)),), result)

    @property
    def notation(self) -> str:
        """Sentences on the special functions in the closed forms."""
        meanings = {
            sp.betainc_regularized: " I is the regularised incomplete beta function.",
            Phi: " φ and Φ are the standard normal density and distribution function.",
            Central: " Z(u) = 2Φ(u) − 1.",
        }
        cases = self.cases + self.demand.cases
        return "".join(
            text for kind, text in meanings.items() if any(c.cdf.has(kind) for c in cases)
        )

    def noise_steps(self) -> tuple[Step, ...]:
        """What is known of the noise's own functions."""
        if not self.cases:
            how = "are sums over its values" if self.discrete else "are found by quadrature"
            return (Step(f"No closed form was found: F and L {how}, and F⁻¹ numerically."),)
        functions = [("f(z)", density_derivative(0)(z)), ("F(z)", F(z)), ("L(z)", L(z))]
        steps = [
            Step(text, self.at_score(name, function).steps[0].formulas)
            for text, (name, function) in zip(
                ["The density, normalised:", "Integrate it:", "Integrate again:"],
                functions,
                strict=True,
            )
        ]
        if self.cases[0].quantile is None:
            return (*steps, Step("No closed form was found for F⁻¹, so it is solved numerically."))
        quantiles = self._by_case("F⁻¹(p)", lambda case: case.quantile, p)
        return (*steps, Step("Solve F(z) = p:", tuple(quantiles)))
