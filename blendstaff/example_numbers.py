"""The numbers at which derivations are worked out: the user's, and else an example's."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import sympy as sp

from numeric.model.uncertainty import MAX_CORRELATION
from symbolic.caching import cached_property
from symbolic.catalogue.assumptions import Given
from symbolic.catalogue.setting import Setting
from symbolic.errors import InputError, number, signed, unknown
from symbolic.inputs import Number
from symbolic.parsing.cost import own_symbols
from symbolic.parsing.formula import exact
from symbolic.render.prose import number_text, verbatim
from symbolic.theory.conditions import LINEAR_WAGES
from symbolic.theory.symbols import GLYPHS, m, n

# The costs of the paper's Tables 2 and 3, with a fixed wage, a peak, a demand noise that
# keeps workers home, and two more pools added.
EXAMPLE = {
    "c0": 0.4, "c1": 1 / 3, "beta": 4 / 3, "mu": 1.0, "R": 100.0,
    "a": 0.25, "q": 0.75, "xi": 0.5, "T_H": 1.0, "T_L": 1.0, "b": 1.0,
    "theta": 3.0, "swing": 30.0, "rho": -0.3,
    "c2": 0.3, "c3": 0.45, "a1": 0.25, "a2": 0.15, "a3": 0.02,
}  # fmt: skip
_OF_THE_SPREAD = ("a", "a1", "q", "spread")


def _names_in(formula: sp.Expr | None) -> set[str]:
    return set() if formula is None else set(map(str, formula.free_symbols - {m, n}))


@dataclass(frozen=True)
class ExampleNumbers:
    """The values of one `setting`'s symbols. A symbol of the user's never takes an example's.

    Attributes:
        setting: The noises, spread and cost, with their symbols.
        chosen: The values that the user gave, by name.
    """

    setting: Setting
    chosen: Mapping[str, float]

    @cached_property
    def own(self) -> set[str]:
        """The user's symbols. In a spread, a and q are the paper's unless the cost has them too."""
        setting = self.setting
        noises = [each for each in (setting.noise, setting.demand_noise) if each]
        in_noises = {str(symbol) for each in noises for symbol in each.parameters}
        in_cost = set(map(str, own_symbols(setting.cost)))
        return in_noises | in_cost | (_names_in(setting.spread) - {"a", "q"})

    @property
    def lacking(self) -> list[str]:
        """The user's symbols that have no value."""
        return sorted(self.own - set(self.chosen))

    @cached_property
    def values(self) -> dict[str, float]:
        """By name."""
        example = {name: value for name, value in EXAMPLE.items() if name not in self.own}
        return {**example, **self.chosen}

    @cached_property
    def given(self) -> Given:
        """What the assumptions are held against. Without a noise or a value, that is formulas."""
        if not (self.setting.noise or self.chosen):
            return Given(self.setting)
        return self.in_full

    @cached_property
    def in_full(self) -> Given:
        """The setting with every number."""
        power = EXAMPLE["q"] if "q" in self.own else self.values["q"]
        return Given(self.setting, self.values, exact(power))

    def behind(self, inputs: Iterable[str]) -> set[str]:
        """The names whose values decide these `inputs` of a derivation."""
        return {name for each in inputs for name in self._behind(each)}

    def _behind(self, name: str) -> set[str]:
        setting = self.setting
        noises = {"noise": setting.noise, "demand_noise": setting.demand_noise}
        formulas = {"cost": setting.cost, "c0": setting.cost.diff(m), "c1": setting.cost.diff(n)}
        if name in noises:
            noise = noises[name]
            return set(map(str, noise.parameters)) if noise else set()
        if name in formulas:
            return _names_in(formulas[name])
        if name in _OF_THE_SPREAD and setting.spread is not None:
            return _names_in(setting.spread)
        return {"q" if name == "spread" else name} - self.own

    def listed(self, inputs: list[str]) -> str:
        """Such as "c₁ = 0.3, β = 2", for the `inputs` of a worked example."""
        given, parts = self.in_full, []
        wages = dict(zip(("c0", "c1"), given.wages or (), strict=False))
        glyphs = GLYPHS | {"swing": self.setting.letter("s")}
        in_spread: set[str] = set()
        for name in inputs:
            if name == "spread" or (name in _OF_THE_SPREAD and self.setting.spread is not None):
                parts.append(given.spread_words)
                in_spread = _names_in(self.setting.spread)
            elif name in EXAMPLE:
                value = wages.get(name, self.values[name])
                parts.append(f"{glyphs.get(name, name)} = {number_text(value)}")
        in_cost = sorted(_names_in(self.setting.cost) - self.own) if "cost" in inputs else []
        ours = [f"{GLYPHS[name]} = {number_text(self.values[name])}" for name in in_cost]
        own = sorted((self.behind(inputs) & self.own) - in_spread)
        theirs = [f"{verbatim(name)} = {number_text(self.values[name])}" for name in own]
        return ", ".join(dict.fromkeys([*ours, *parts, *theirs]))


def example_numbers(setting: Setting, at: Mapping[str, Number]) -> ExampleNumbers:
    """Check the values that a user gave."""
    own = ExampleNumbers(setting, {}).own
    known = {*EXAMPLE, *own}
    for name in at:
        if name not in known:
            raise unknown("name", name, sorted(known))
    chosen = {
        name: signed(name, value, most=MAX_CORRELATION)
        if name == "rho" and name not in own
        else number(name, value, positive=True)
        for name, value in at.items()
    }
    numbers = ExampleNumbers(setting, chosen)
    values = numbers.values
    for wage in ("c0", "c1"):
        if values[wage] >= values["beta"] and setting.cost == LINEAR_WAGES:
            raise InputError(f"{wage} = {values[wage]:g} must be below beta = {values['beta']:g}")
    _ = numbers.in_full.bound  # refuses values at which the noise or the spread is not valid
    return numbers
