"""A service system to staff, as frozen objects that are checked when they are made."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from numeric._numerics.arrays import Array
from numeric.distributions.durations import Duration, Exponential, as_duration
from numeric.distributions.noise import Law, law_of
from numeric.distributions.spreads import Spread
from symbolic.distributions.noise import as_noise
from symbolic.errors import InputError, naming, number, quoted
from symbolic.parsing.spread import parse_spread

MAX_PERIODS = 50_000
MAX_STAFFED_LOAD = 1e9


def settle(frozen: object, **values: Any) -> None:
    """Replace the fields of a frozen dataclass by their checked forms."""
    for name, value in values.items():
        object.__setattr__(frozen, name, value)


@dataclass(frozen=True)
class Costs:
    """What things cost, in one currency and one unit of time.

    Attributes:
        fixed: c₀, the wage of a fixed worker. A free worker would leave no optimum.
        flexible: c₁, the wage of a flexible worker who shows up.
        waiting: h, for each customer and unit of time in the queue.
        abandonment: r, for each customer who hangs up.
    """

    fixed: float
    flexible: float
    waiting: float = 0.0
    abandonment: float = 0.0

    def __post_init__(self) -> None:
        for name in ("fixed", "flexible", "waiting", "abandonment"):
            wage = name in ("fixed", "flexible")
            settle(self, **{name: number(f"costs.{name}", getattr(self, name), positive=wage)})


@dataclass(frozen=True)
class _Uncertain:
    spread: Any
    noise: Any = "uniform"

    _table = "supply"
    _variable = "n"

    def __post_init__(self) -> None:
        with naming(f"{self._table}.spread"):
            settle(self, spread=parse_spread(self.spread, self._variable))
        with naming(f"{self._table}.noise"):
            settle(self, noise=as_noise(self.noise))
            law_of(self.noise)
        self.scale(np.geomspace(1e-6, 10, 50))

    @property
    def scale(self) -> Spread:
        """The spread as a function."""
        return Spread(self.spread, f"{self._table}.spread", self._variable)

    @property
    def law(self) -> Law:
        """The noise as numeric functions."""
        return law_of(self.noise)


@dataclass(frozen=True)
class Supply(_Uncertain):
    """Of an expected n flexible workers, n + σ(n)·ε show up: equation (1).

    Attributes:
        spread: σ, a formula in `n` such as "0.6*n^0.75".
        noise: ε, anything that `as_noise` takes.
    """


@dataclass(frozen=True)
class Demand(_Uncertain):
    """The arrival rate is λ + η(λ)·δ, and never below 0: equation (10).

    Attributes:
        spread: η, a formula in `lam`.
        noise: δ, anything that `as_noise` takes.
    """

    _table = "demand"
    _variable = "lam"


@dataclass(frozen=True)
class ShowUp:
    """Of k invited workers a beta-binomial number show up, and only they are paid.

    Attributes:
        show_rate: The chance that an invited worker comes.
        show_correlation: The correlation between two workers' decisions; 0 is binomial.
    """

    show_rate: float
    show_correlation: float = 0.0

    def __post_init__(self) -> None:
        settle(
            self,
            show_rate=number("show_rate", self.show_rate, positive=True, most=1),
            show_correlation=number("show_correlation", self.show_correlation, most=0.99),
        )
        if self.show_rate < 0.01:
            raise InputError(f"show_rate must be at least 0.01, not {self.show_rate:g}")


@dataclass(frozen=True)
class Period:
    """A stretch of steady demand.

    Attributes:
        arrival_rate: λᵢ.
        length: Tᵢ.
        name: A label for reports.
    """

    arrival_rate: float
    length: float = 1.0
    name: str | None = None

    def __post_init__(self) -> None:
        settle(
            self,
            arrival_rate=number("arrival_rate", self.arrival_rate),
            length=number("length", self.length, positive=True),
        )
        if not isinstance(self.name, str | None):
            raise InputError(f"name must be text in quotes, not {quoted(self.name)}")


@dataclass(frozen=True)
class Problem:
    """Problem (2) of Dong and Ibrahim: one fixed level, and a flexible pool for each period.

    Attributes:
        service_rate: μ, of one worker.
        patience: Text such as "exponential(rate=3)", or a scipy distribution.
        costs: Wages and customer costs.
        supply: How flexible workers show up.
        periods: At least one.
        demand: Noise in the arrival rates, if any.
        service: The law of service times, with mean 1/μ. Only the simulator uses its shape.
    """

    service_rate: float
    patience: Any
    costs: Costs
    supply: Supply | ShowUp
    periods: Sequence[Period]
    demand: Demand | None = None
    service: Any = None

    def __post_init__(self) -> None:
        settle(self, service_rate=number("service_rate", self.service_rate, positive=True))
        with naming("patience"):
            settle(self, patience=as_duration(self.patience), periods=tuple(self.periods))
        for name, value, kind in (
            ("costs", self.costs, Costs),
            ("supply", self.supply, Supply | ShowUp),
            ("demand", self.demand, Demand | None),
            *(("periods", period, Period) for period in self.periods),
        ):
            if not isinstance(value, kind):
                raise InputError(f"{name} cannot hold {quoted(value)}")
        if not 1 <= len(self.periods) <= MAX_PERIODS:
            raise InputError(f"periods: give 1 to {MAX_PERIODS:,}, not {len(self.periods):,}")
        if self.service is not None:
            self._check_service()
        if (peak := self.loads.max()) > MAX_STAFFED_LOAD:
            raise InputError(f"arrival_rate/service_rate is {peak:g}; the limit is 1e9")
        if isinstance(self.supply, Supply):
            self.supply.scale(np.linspace(0, 2 * peak, 200))
        if self.demand:
            self.demand.scale(self.rates)

    def _check_service(self) -> None:
        with naming("service"):
            settle(self, service=as_duration(self.service))
        if not math.isclose(self.service.mean * self.service_rate, 1, rel_tol=1e-6):
            raise InputError(
                f"service has mean {self.service.mean:g}, "
                f"but service_rate means {1 / self.service_rate:g}"
            )

    @cached_property
    def rates(self) -> Array:
        """λᵢ for each period."""
        return np.array([period.arrival_rate for period in self.periods])

    @cached_property
    def lengths(self) -> Array:
        """Tᵢ for each period."""
        return np.array([period.length for period in self.periods])

    @property
    def loads(self) -> Array:
        """Rᵢ = λᵢ/μ for each period."""
        return self.rates / self.service_rate

    @property
    def beta(self) -> float:
        """β = (h/θ + r)μ: what one worker's load costs when nobody serves it."""
        costs = self.costs
        return float((costs.waiting * self.patience.mean + costs.abandonment) * self.service_rate)

    @property
    def memoryless(self) -> bool:
        """Whether patience is exponential."""
        return isinstance(self.patience, Exponential)

    @property
    def service_time(self) -> Duration:
        """The law of service times."""
        return self.service or Exponential(1 / self.service_rate)

    def pays(self, wage: float) -> bool:
        """Whether a worker at `wage` can ever save as much as that."""
        return wage < self.beta * (1 - 1e-15) or not self.memoryless

    def distinct_periods(self) -> tuple[Array, Array, Array]:
        """The distinct arrival rates, the total length of each, and each period's place."""
        rates, place = np.unique(self.rates, return_inverse=True)
        return rates, np.bincount(place, self.lengths), place
