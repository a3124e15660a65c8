"""Distributions of patience and of service time."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, fields, replace

import numpy as np
from scipy import special

from numeric._numerics.arrays import Array, Integers, Values
from numeric._numerics.roots import find_roots
from symbolic.caching import cached_property
from symbolic.errors import InputError, number, whole

# Between these levels of the survival function, every family is close to a polynomial.
LANDMARK_LEVELS = np.r_[
    1 - 10.0 ** -np.array([12, 9, 6, 4, 3, 2, 1.5, 1]),
    [0.75, 0.5, 0.25],
    10.0 ** -np.array([1, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10, 13, 16]),
]


class Duration(ABC):
    """The law of a random time T, such as a caller's patience. Build one with `as_duration`.

    Attributes:
        mean: E[T].

    >>> from numeric import as_duration
    >>> float(as_duration("lomax(mean=1, shape=2)").survival(1))
    0.25
    """

    mean: float

    @abstractmethod
    def survival(self, time: Values) -> Array:
        """Ḡ(t) = P(T > t)."""

    @abstractmethod
    def capped_mean(self, time: Values) -> Array:
        """H(t) = E[min(T, t)], the integral of Ḡ up to t."""

    @abstractmethod
    def inverse_survival(self, level: Values) -> Array:
        """The least t with Ḡ(t) ≤ level, for 0 < level < 1."""

    @abstractmethod
    def scaled(self, factor: float) -> "Duration":
        """The law of factor·T."""

    def cdf(self, time: Values) -> Array:
        """G(t) = P(T ≤ t)."""
        return 1 - self.survival(time)

    def sample(self, random: np.random.Generator, count: int) -> Array:
        """Independent draws."""
        return self.inverse_survival(random.uniform(1e-17, 1, count))

    @cached_property
    def landmarks(self) -> Array:
        """Times between which Ḡ is smooth and changes moderately."""
        return np.unique(self.inverse_survival(LANDMARK_LEVELS))


@dataclass(frozen=True)
class Family(Duration):
    """A law whose parameters are its fields."""

    mean: float

    def __post_init__(self) -> None:
        for field in fields(self):
            value = number(field.name, getattr(self, field.name), positive=True)
            object.__setattr__(self, field.name, value)
        self._check()

    def _check(self) -> None:
        """Refuse parameters outside the family's range."""

    def scaled(self, factor: float) -> Duration:
        return replace(self, mean=self.mean * factor)


@dataclass(frozen=True)
class Exponential(Family):
    """Memoryless: the paper's assumption up to section 7."""

    @property
    def rate(self) -> float:
        return 1 / self.mean

    def survival(self, time: Values) -> Array:
        return np.exp(-time / self.mean)

    def cdf(self, time: Values) -> Array:
        return -np.expm1(-time / self.mean)

    def capped_mean(self, time: Values) -> Array:
        return self.mean * self.cdf(time)

    def inverse_survival(self, level: Values) -> Array:
        return -self.mean * np.log(level)

    def sample(self, random: np.random.Generator, count: int) -> Array:
        return random.exponential(self.mean, count)


@dataclass(frozen=True)
class Lomax(Family):
    """Ḡ(t) = (1 + t/scale)^−shape: the paper's "Pareto"."""

    shape: float

    def _check(self) -> None:
        if self.shape <= 1:
            raise InputError(f"a Lomax shape must be above 1 to have a mean, not {self.shape:g}")

    def _log_base(self, time: Values) -> Array:
        return np.log1p(time / (self.mean * (self.shape - 1)))

    def survival(self, time: Values) -> Array:
        return np.exp(-self.shape * self._log_base(time))

    def capped_mean(self, time: Values) -> Array:
        return -self.mean * np.expm1((1 - self.shape) * self._log_base(time))

    def inverse_survival(self, level: Values) -> Array:
        return self.mean * (self.shape - 1) * np.expm1(-np.log(level) / self.shape)


@dataclass(frozen=True)
class Weibull(Family):
    """Ḡ(t) = exp(−(t/scale)^shape)."""

    shape: float

    def _check(self) -> None:
        if not 0.1 <= self.shape <= 100:
            raise InputError(f"a Weibull shape must lie between 0.1 and 100, not {self.shape:g}")

    @property
    def _scale(self) -> float:
        return self.mean / math.gamma(1 + 1 / self.shape)

    def _hazard_sum(self, time: Values) -> Array:
        return np.minimum(time / self._scale, 1000 ** (1 / self.shape)) ** self.shape

    def survival(self, time: Values) -> Array:
        return np.exp(-self._hazard_sum(time))

    def cdf(self, time: Values) -> Array:
        return -np.expm1(-self._hazard_sum(time))

    def capped_mean(self, time: Values) -> Array:
        total = self._hazard_sum(time)
        return np.where(total < 1e-17, time, self.mean * special.gammainc(1 / self.shape, total))

    def inverse_survival(self, level: Values) -> Array:
        return self._scale * (-np.log(level)) ** (1 / self.shape)


@dataclass(frozen=True)
class Hyperexponential(Family):
    """Two exponential phases with balanced means; `scv` is the variance over the mean squared."""

    scv: float

    def _check(self) -> None:
        if not 1 <= self.scv <= 1e4:
            raise InputError(f"scv must lie between 1 and 10000, not {self.scv:g}")

    @cached_property
    def _phases(self) -> list[tuple[float, Exponential]]:
        first = (1 + math.sqrt((self.scv - 1) / (self.scv + 1))) / 2
        return [(share, Exponential(self.mean / (2 * share))) for share in (first, 1 - first)]

    def survival(self, time: Values) -> Array:
        return np.sum([share * phase.survival(time) for share, phase in self._phases], axis=0)

    def capped_mean(self, time: Values) -> Array:
        return np.sum([share * phase.capped_mean(time) for share, phase in self._phases], axis=0)

    def inverse_survival(self, level: Values) -> Array:
        levels = np.ravel(level)
        early, late = (phase.inverse_survival(levels) for _, phase in self._phases)
        ends = (early / 2, 2 * late)

        def excess(time: Array, which: Integers) -> Array:
            return np.log(levels[which] / np.maximum(self.survival(time), 1e-300))

        everyone = np.arange(levels.size)
        values = (excess(ends[0], everyone), excess(ends[1], everyone))
        return find_roots(excess, ends, values, 1e-15 * early + 1e-300).reshape(np.shape(level))

    def sample(self, random: np.random.Generator, count: int) -> Array:
        (share, short), (_, long) = self._phases
        return random.exponential(np.where(random.random(count) < share, short.mean, long.mean))


@dataclass(frozen=True)
class Erlang(Family):
    """A sum of `stages` exponential times."""

    stages: float

    def _check(self) -> None:
        whole("stages", self.stages, least=1, most=10_000)

    def survival(self, time: Values) -> Array:
        return special.gammaincc(self.stages, time * self.stages / self.mean)

    def cdf(self, time: Values) -> Array:
        return special.gammainc(self.stages, time * self.stages / self.mean)

    def capped_mean(self, time: Values) -> Array:
        ended = special.gammainc(self.stages + 1, time * self.stages / self.mean)
        return self.mean * ended + time * self.survival(time)

    def inverse_survival(self, level: Values) -> Array:
        return special.gammainccinv(self.stages, level) * self.mean / self.stages

    def sample(self, random: np.random.Generator, count: int) -> Array:
        return random.gamma(self.stages, self.mean / self.stages, count)


@dataclass(frozen=True)
class Lognormal(Family):
    """A time whose logarithm is normal; `mean` and `variance` are those of the time itself."""

    variance: float

    def scaled(self, factor: float) -> Duration:
        return Lognormal(self.mean * factor, self.variance * factor**2)

    @property
    def _log_sd(self) -> float:
        return math.sqrt(math.log1p(self.variance / self.mean**2))

    def _score(self, time: Values) -> Array:
        return np.log(np.maximum(time / self.mean, 1e-300)) / self._log_sd + self._log_sd / 2

    def _time(self, score: Array) -> Array:
        return self.mean * np.exp(self._log_sd * (score - self._log_sd / 2))

    def survival(self, time: Values) -> Array:
        return special.ndtr(-self._score(time))

    def cdf(self, time: Values) -> Array:
        return special.ndtr(self._score(time))

    def capped_mean(self, time: Values) -> Array:
        ended = special.ndtr(self._score(time) - self._log_sd)
        return self.mean * ended + time * self.survival(time)

    def inverse_survival(self, level: Values) -> Array:
        return self._time(-special.ndtri(level))

    def sample(self, random: np.random.Generator, count: int) -> Array:
        return self._time(random.standard_normal(count))


@dataclass(frozen=True)
class Deterministic(Family):
    """Always `mean`."""

    def survival(self, time: Values) -> Array:
        return np.where(time < self.mean, 1.0, 0.0)

    def capped_mean(self, time: Values) -> Array:
        return np.minimum(time, self.mean)

    def inverse_survival(self, level: Values) -> Array:
        return np.full(np.shape(level), self.mean)
