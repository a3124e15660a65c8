"""The model at the numbers of an example, and what is worked out from it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import sympy as sp

from blendstaff.example_numbers import ExampleNumbers
from numeric._numerics.lambdified import value_of
from numeric.asymptotics.theory import Theory
from numeric.distributions.noise import Law, law_of
from symbolic.caching import cached_property
from symbolic.catalogue import growth
from symbolic.distributions.noise import Noise
from symbolic.errors import InputError
from symbolic.render.prose import verbatim
from symbolic.theory import thresholds
from symbolic.theory.symbols import n


class Value(NamedTuple):
    """A worked number: its `key` in `values`, its `label` in a document, and its right digits."""

    key: str
    label: str
    number: float
    digits: int = 8


class Worked(NamedTuple):
    """Numbers, a `condition` that they are for, and a `remark` on what they leave out."""

    values: list[Value]
    condition: str = ""
    remark: str = ""


@dataclass(frozen=True)
class Model:
    """The model in numbers. Its a and q are the spread's, whatever symbols a user calls so."""

    numbers: ExampleNumbers

    def __getitem__(self, name: str) -> float:
        if name in self.numbers.own:
            raise InputError(
                f"{verbatim(name)} is a symbol of yours, and also the name of a number that this "
                "derivation needs; call yours something else"
            )
        return self.numbers.values[name]

    @property
    def noise(self) -> Noise:
        assert self.numbers.in_full.bound.noise
        return self.numbers.in_full.bound.noise

    @property
    def law(self) -> Law:
        return law_of(self.noise)

    @property
    def demand_law(self) -> Law:
        return law_of(self.numbers.in_full.bound.demand_noise)

    @cached_property
    def theory(self) -> Theory:
        return Theory(self.noise, self["beta"])

    @property
    def cost(self) -> sp.Expr:
        return self.numbers.in_full.bound.cost

    @cached_property
    def wages(self) -> tuple[float, float]:
        """c₀ and c₁."""
        assert self.numbers.in_full.wages
        return self.numbers.in_full.wages

    @property
    def spread(self) -> sp.Expr:
        """The given spread, or else n^q."""
        return self.numbers.in_full.spread

    def coefficient(self, shape: sp.Expr = n) -> float | None:
        """a in σ = a·`shape`; None if the given spread has another shape."""
        if self.numbers.setting.spread is None:
            return self["a"]
        ratio = self.spread / shape
        return float(ratio) if ratio.is_number and ratio > 0 else None

    @property
    def a(self) -> float:
        """The slope of a spread that was checked to be linear."""
        slope = self.coefficient()
        assert slope
        return slope

    @property
    def power(self) -> float:
        """q, for a spread that was checked to have one."""
        power = growth.power_of(self.spread)
        assert power is not None
        return float(power)

    @cached_property
    def best_pool(self) -> float:
        """By Theorem 2, without fixed staff."""
        return self.theory.best_pool(self.wages[1], self.spread, self["R"])

    @cached_property
    def prices(self) -> dict[str, float]:
        """The wages and β, by name."""
        return {"c0": self.wages[0], "c1": self.wages[1], "beta": self["beta"]}

    @cached_property
    def covers_peak(self) -> bool:
        """Whether a fixed worker who is needed only at the peak can pay."""
        lengths = {"T_H": self["T_H"], "T_L": self["T_L"]}
        return bool(value_of(thresholds.peak_wage(), c0=self.wages[0], **lengths) < self["beta"])


class Example(NamedTuple):
    """How a derivation is worked out, and the `inputs` that its numbers depend on."""

    work: Callable[[Model], Worked]
    inputs: str
    needs_noise: bool = True  # if the noise is among them
