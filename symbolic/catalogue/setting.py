"""Putting a given noise and spread into formulas that were derived with both abstract."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from itertools import chain, count
from typing import NamedTuple

import sympy as sp

from symbolic.bounded import attempt
from symbolic.caching import cached_property
from symbolic.catalogue.growth import power_of
from symbolic.distributions.closed_forms import Case, closed_forms
from symbolic.distributions.gaussian import Central, Phi, in_normal_terms, in_sympy_terms
from symbolic.distributions.noise import Noise
from symbolic.errors import InputError, naming
from symbolic.parsing.formula import exact
from symbolic.parsing.spread import check_sign
from symbolic.render.derivation import Branch, Formula, Part, Step
from symbolic.render.tidy import grouped, in_shares, neat
from symbolic.theory.conditions import LINEAR_WAGES, linear_root
from symbolic.theory.symbols import Abstract, F, Finv, L, a, density_derivative, n, p, q, x, z, z0

_SECONDS = 1.5  # for tidying one formula; past that it is shown as it comes
_SPARE_LETTERS = "udlijo"  # that no derivation uses beside a symbol of the user's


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


def _in_level(expression: sp.Expr) -> sp.Expr:
    if any(call.has(p) for call in expression.atoms(sp.log)):
        return in_shares(expression, p)
    return _tidied(expression, p)


def _as_shown(case: Case) -> Case:
    if not case.cdf.has(sp.erf):
        return case
    forms = {name: getattr(case, name) for name in ("density", "cdf", "loss", "quantile")}
    return replace(case, **{k: neat(in_normal_terms(v)) for k, v in forms.items() if v is not None})


def _real_at(formula: sp.Expr, values: Mapping[sp.Symbol, sp.Expr]) -> sp.Expr:
    bound = formula.subs(values)
    numbers = (part for part in bound.atoms(sp.Expr) if part.is_number)
    if bound.has(sp.nan) or any(number.is_real is False for number in numbers):
        raise InputError("at these values it divides by zero or is not a real number")
    return bound


def rescaling(scales: Mapping[sp.Symbol, sp.Expr]) -> tuple[Step, ...]:
    """The step that says what some symbols stand for; none if each stands for itself."""
    changed = {symbol: value for symbol, value in scales.items() if value != symbol}
    formulas = tuple(Formula(symbol, value, relation="→") for symbol, value in changed.items())
    return (Step("For what was given, read in these formulas:", formulas),) if changed else ()


@dataclass(frozen=True)
class Setting:
    """The noises, spread and staffing cost to derive for. None leaves one abstract.

    The two labels are the spread and the cost as they were typed.
    """

    noise: Noise | None = None
    spread: sp.Expr | None = None
    demand_noise: Noise | None = None
    cost: sp.Expr = LINEAR_WAGES
    spread_label: str = ""
    cost_label: str = ""

    @property
    def symbols(self) -> set[sp.Symbol]:
        """Every symbol in the noises, the spread and the cost."""
        noises = [each.parameters for each in (self.noise, self.demand_noise) if each]
        return self.cost.free_symbols.union(sp.S(self.spread or 0).free_symbols, *noises)

    def letter(self, usual: str) -> str:
        """The `usual` letter for a quantity of ours, or another if the user has taken that."""
        taken = set(map(str, self.symbols))
        numbered = (f"{usual}{index}" for index in count(1))
        return next(name for name in chain([usual], _SPARE_LETTERS, numbered) if name not in taken)

    def apart(self, ours: Iterable[sp.Symbol]) -> dict[sp.Symbol, sp.Symbol]:
        """For each of `ours` whose name the user has taken, one with a name that no user can."""
        taken = set(map(str, self.symbols))
        return {
            symbol: sp.Symbol(f"{symbol.name}_ours", **symbol.assumptions0)
            for symbol in ours
            if symbol.name in taken
        }

    def at(self, numbers: Mapping[str, float]) -> "Setting":
        """The setting with `numbers` for the symbols that they name."""
        values = {each: exact(numbers[each.name]) for each in self.symbols if each.name in numbers}
        if not values:
            return self
        with naming("noise"):
            noise = self.noise and self.noise.at(values)
        with naming("demand noise"):
            is_same = self.demand_noise == self.noise
            demand_noise = noise if is_same else self.demand_noise and self.demand_noise.at(values)
        with naming("spread"):
            spread = None if self.spread is None else check_sign(_real_at(self.spread, values))
        with naming("cost"):
            cost = _real_at(self.cost, values)
        return replace(self, noise=noise, demand_noise=demand_noise, spread=spread, cost=cost)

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
    def has_linear_spread(self) -> bool:
        """Whether a spread was given, and is a positive multiple of n."""
        return self.spread is not None and self.spread != 0 and not (self.spread / n).has(n)

    @property
    def slope(self) -> sp.Expr:
        """a in σ = a·n: the given spread's if that is linear, and the symbol otherwise."""
        return self.spread / n if self.has_linear_spread else a

    @property
    def power(self) -> sp.Expr:
        """q: the power that the given spread grows like, if it has one; the symbol otherwise."""
        power = None if self.spread is None else power_of(self.spread)
        return q if power is None or power is sp.nan else power

    def with_spread(self, expression: sp.Expr) -> sp.Expr:
        """`expression` with σ and its derivatives filled in."""
        if (spread := self.spread) is None:
            return expression
        return expression.replace(
            lambda node: isinstance(node, Abstract) and _order(node)[0] == "sigma",
            lambda call: sp.powsimp(spread.diff(n, _order(call)[1]).subs(n, call.args[0])),
        )

    def _by_case(self, name: Part, build: Callable[[Case], sp.Expr], variable: sp.Expr) -> Formula:
        """A branch for each case, over its range of the score, or of the level of a quantile."""
        branches = [
            Branch(build(case), low, variable, high, self.discrete and variable != p)
            for case in self.cases
            for low, high in [case.levels if variable == p else (case.lower, case.upper)]
        ]
        return Formula.by_cases(name, branches)

    def at_score(self, name: str, expression: sp.Expr, score: sp.Symbol = z) -> Bound:
        """Fill in F, L and f, which `expression` applies to `score` alone."""
        given = self.with_spread(expression)
        if not self.cases:
            shown = Step("With the given spread:", (Formula(name, given),))
            return Bound((shown,) if given != expression else (), given)
        formula = self._by_case(name, lambda case: _tidied(_with_case(given, case), score), score)
        bound = "noise" if given == expression else "noise and spread"
        whole_line = (self.cases[0].lower, self.cases[-1].upper) == (-sp.oo, sp.oo)
        where = ", from its lowest value up" if self.discrete else ", within its support"
        text = f"For the given {bound}{'' if whole_line else where}:"
        return Bound((Step(text, (formula,)),), in_sympy_terms(formula.value))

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
        in_score = in_level if self.discrete else in_level.subs(p, F(z0))
        if not self.cases:
            text = "No closed form was found for F, so its quantile is solved for numerically."
            return Bound((Step(text),), base + given)
        if self.cases[0].quantile is None:
            shown = self._by_case(name, lambda c: base + _tidied(_with_case(in_score, c), z0), z0)
            equation = self._by_case(level, lambda case: case.cdf.subs(x, z0), z0)
            text = "No closed form was found for F⁻¹, so z₀ is the numerical root of the last line."
            return Bound((Step(text, (shown, equation)),), base + given)

        def closed(case: Case) -> sp.Expr:
            filled = _tidied(_with_case(in_score, case), z0).subs(z0, case.quantile)
            return base + _in_level(filled)

        in_p = self._by_case(name, closed, p)
        result = in_sympy_terms(in_p.value).xreplace({p: level})
        # A level that appears twice, or under a root, reads better by name.
        roots = any(not power.exp.is_integer for power in in_p.value.atoms(sp.Pow))
        named = roots or in_p.branches or in_p.value.count(p) > 1
        formulas = (
            (Formula("p", level), in_p) if named else (Formula(name, in_p.value.subs(p, level)),)
        )
        text = (
            "The given noise has atoms, so the quantile z₀ meets only F(z₀⁻) ≤ p ≤ F(z₀):"
            if self.discrete
            else "For the given noise:"
        )
        return Bound((Step(text, formulas),), result)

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
        if self.discrete:
            table = [
                self.at_score(*each).steps[0].formulas[0]
                for each in (("F(z)", F(z)), ("L(z)", L(z)))
            ]
            text = "The given noise has atoms, at which F jumps. Below the lowest, F and L are 0."
            return (Step(text, (*table, self._by_case("F⁻¹(p)", lambda case: case.quantile, p))),)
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
        quantile = self._by_case("F⁻¹(p)", lambda case: _in_level(case.quantile), p)
        return (*steps, Step("Solve F(z) = p:", (quantile,)))
