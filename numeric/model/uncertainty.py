"""How many flexible workers come, and how many calls."""

from dataclasses import dataclass, fields
from typing import ClassVar

import numpy as np
import sympy as sp

from numeric._numerics.arrays import Array
from numeric.distributions.copula import Copula
from numeric.distributions.deviations import NoShows, ScaledNoise
from numeric.distributions.noise import Law, law_of
from numeric.distributions.spreads import Spread
from numeric.distributions.turnout import Turnout
from numeric.model.parts import set_fields
from symbolic.caching import cached_property
from symbolic.distributions.noise import Noise, NoiseLike, as_noise
from symbolic.errors import InputError, naming, number, quoted, signed
from symbolic.inputs import FormulaLike, Number
from symbolic.parsing.spread import parse_spread, spread_text

MAX_CORRELATION = 0.99  # the work of a mean grows without bound as ρ nears ±1


@dataclass(frozen=True, init=False, repr=False)
class _Noisy:
    """A size that is off by a spread, which grows with the size, times a noise of mean 0."""

    spread: sp.Expr
    noise: Noise

    _table: ClassVar[str]
    _variable: ClassVar[str]

    def __init__(self, spread: FormulaLike, noise: NoiseLike = "uniform") -> None:
        with naming(f"{self._table}.spread"):
            set_fields(self, spread=parse_spread(spread, self._variable))
        with naming(f"{self._table}.noise"):
            set_fields(self, noise=as_noise(noise))
            law_of(self.noise)
        self.scale(np.geomspace(1e-6, 10, 50))

    def __repr__(self) -> str:
        spread = spread_text(self.spread, self._variable)
        return f"{type(self).__name__}(spread={spread!r}, noise={self.noise.label!r})"

    def __getstate__(self) -> dict[str, object]:
        return {f.name: getattr(self, f.name) for f in fields(self)}  # no compiled functions

    @cached_property
    def scale(self) -> Spread:
        """The spread as a function."""
        return Spread(self.spread, f"{self._table}.spread", self._variable)

    @cached_property
    def law(self) -> Law:
        """The noise as numeric functions: `cdf`, `pdf`, `loss` and `quantile`."""
        return law_of(self.noise)

    @property
    def is_worst_case(self) -> bool:
        """Whether its noise stands for every law with one mean and one variance."""
        return self.noise.label.lower().lstrip("( ").startswith("worst_case") and self.spread != 0


class Supply(_Noisy):
    """Of an expected n flexible workers, n + σ(n)·ε show up: Dong and Ibrahim's equation (1).

    Args:
        spread: σ, how far turnout strays, as a formula in `n` such as "0.6*n^0.75".
        noise: ε, the shape of that straying, with mean 0: anything that `as_noise` takes.

    >>> float(Supply("0.25*n", "uniform").scale(100))  # turnout is even from 75 to 125
    25.0
    """

    _table, _variable = "supply", "n"

    def deviation(self, sizes: Array) -> ScaledNoise:
        """How the turnout of a pool of each of these `sizes` strays from its mean."""
        return ScaledNoise(self.law, self.scale(sizes))


@dataclass(frozen=True, init=False, repr=False)
class Demand(_Noisy):
    """The true arrival rate is λ + η(λ)·δ for a forecast λ, and never below 0: equation (10).

    Args:
        spread: η, how far it strays, as a formula in `lam`.
        noise: δ, the shape of that straying, with mean 0: anything that `as_noise` takes.
        seen: Whether each pool is invited only once the true rate is known. Employees are always
            hired before.
        correlation: ρ of a normal copula between δ and the turnout, from −0.99 to 0.99. Each keeps
            its own law. It is below 0 if a storm brings calls and keeps workers home.

    >>> Demand("0.1*lam", "normal")  # a forecast error of 10%
    Demand(spread='lam/10', noise='normal')
    """

    seen: bool = False
    correlation: float = 0.0

    _table, _variable = "demand", "lam"

    def __init__(
        self,
        spread: FormulaLike,
        noise: NoiseLike = "uniform",
        seen: bool = False,
        correlation: Number = 0.0,
    ) -> None:
        super().__init__(spread, noise)
        if not isinstance(seen, bool):
            raise InputError(f"demand.seen must be true or false, not {quoted(seen)}")
        if seen and self.spread == 0:
            raise nothing_to_see()
        correlation = signed("demand.correlation", correlation, most=MAX_CORRELATION)
        if seen and correlation:
            raise InputError(
                "demand: `seen` together with a `correlation` is not supported; leave out one"
            )
        set_fields(self, seen=seen, correlation=correlation)

    def __repr__(self) -> str:
        seen = ", seen=True" if self.seen else ""
        correlation = f", correlation={self.correlation!r}" if self.correlation else ""
        return f"{super().__repr__()[:-1]}{seen}{correlation})"

    @cached_property
    def copula(self) -> Copula | None:
        """What ties it to the turnout; None if they are independent."""
        return Copula(self.correlation) if self.correlation and self.spread != 0 else None


def nothing_to_see() -> InputError:
    """The refusal of `seen` for a demand that is known anyway."""
    return InputError(
        'seen needs a spread under [demand], such as spread = "0.3*lam": without one, demand is '
        "known beforehand"
    )


@dataclass(frozen=True, init=False)
class ShowUp:
    """Of k invited workers a beta-binomial number show up, and only they are paid.

    Args:
        show_rate: The chance that an invited worker comes, from 0.01 to 1.
        show_correlation: The correlation between two workers' coming. At 0 they decide alone.

    >>> ShowUp(0.85)
    ShowUp(show_rate=0.85, show_correlation=0.0)
    """

    show_rate: float
    show_correlation: float = 0.0

    def __init__(self, show_rate: Number, show_correlation: Number = 0.0) -> None:
        set_fields(
            self,
            show_rate=number("`show_rate`", show_rate, positive=True, most=1),
            show_correlation=number("`show_correlation`", show_correlation, most=0.99),
        )
        if self.show_rate < 0.01:
            raise InputError(f"`show_rate` must be at least 0.01, not {self.show_rate:g}")

    def turnout(self) -> Turnout:
        """The law of the number who come, for any number invited."""
        return Turnout(self.show_rate, self.show_correlation)

    def deviation(self, invited: Array) -> NoShows:
        """How the turnout of each number `invited` strays from its mean."""
        return NoShows(self.turnout(), invited)

    def with_same_variance(self) -> Supply:
        """A supply with normal noise whose turnout has this one's variance, for n expected."""
        size, rate, correlation = sp.Symbol("n"), self.show_rate, self.show_correlation
        variance = (1 - rate) * size * (1 - correlation + correlation * size / rate)
        return Supply(sp.sqrt(variance), "normal")

    def large_pool_limit(self) -> Supply:
        """The paper's supply that this one approaches, with n the expected turnout."""
        rate, correlation = self.show_rate, self.show_correlation
        size = (1 - correlation) / correlation if correlation else np.inf
        if rate == 1 or size > 1e9:
            return Supply(sp.sqrt((1 - rate) * sp.Symbol("n")), "normal")
        from scipy import stats

        return Supply("n", stats.beta(rate * size, (1 - rate) * size, loc=-1, scale=1 / rate))
