"""How far the turnout of one pool strays from its mean, in each of several cases."""

from abc import ABC, abstractmethod

import numpy as np

from numeric._numerics.arrays import TINY, Array, Integers
from numeric._numerics.quadrature import Rule
from numeric.distributions.noise import Law
from numeric.distributions.turnout import Turnout
from symbolic.caching import cached_property

_NEGLIGIBLE = 1e-18  # the chance of a turnout that is left out


class Deviation(ABC):
    """A `spread` times a noise of mean 0. Each attribute but `discrete` has a row for each case.

    Attributes:
        spread: It is 0 where the turnout is certain.
        size: The mean of the absolute deviation.
        ends: The lowest and the highest deviation, in two columns.
        corners: Those at which the density may have a kink, or an atom.
    """

    discrete: bool
    spread: Array
    size: Array
    ends: Array
    corners: Array

    @abstractmethod
    def rule(self, cases: Integers, cuts: Array, order: int) -> Rule:
        """A rule over the noise for each of the `cases`, with its `cuts` in the deviation."""

    @abstractmethod
    def nodes_per_rule(self, cuts: int) -> int:
        """A bound on the size of one `rule`, for planning memory."""

    @abstractmethod
    def chance_beyond(self, cases: Integers, distance: Array) -> Array:
        """A quick bound on the chance of straying by more than a `distance`."""


class ScaledNoise(Deviation):
    """σ·ε, for one `law` of ε and a `spread` σ for each case."""

    def __init__(self, law: Law, spread: Array) -> None:
        self.law, self.spread, self.discrete = law, spread, law.discrete

    @cached_property
    def size(self) -> Array:  # type: ignore[override]
        return self.spread * self.law.mean_size

    @cached_property
    def ends(self) -> Array:  # type: ignore[override]
        return self.spread[:, None] * self.law.edges[[0, -1]]

    @property
    def corners(self) -> Array:  # type: ignore[override]
        edges = self.law.edges
        few = self.discrete or edges.size <= 3
        return np.outer(self.spread, edges if few else [edges[0], 0, edges[-1]])

    def in_noise(self, cases: Integers, deviations: Array) -> Array:
        """The values of ε that give a row of `deviations` in each of the `cases`."""
        return deviations / np.maximum(self.spread[cases, None], TINY)

    def rule(self, cases: Integers, cuts: Array, order: int) -> Rule:
        return self.law.rule(self.in_noise(cases, cuts), order)

    def nodes_per_rule(self, cuts: int) -> int:
        return self.law.nodes_per_rule(cuts)

    def chance_beyond(self, cases: Integers, distance: Array) -> Array:
        return self.law.chance_beyond(distance / np.maximum(self.spread[cases], TINY))


class NoShows(Deviation):
    """The workers who come less those expected, of a whole number `invited` in each case."""

    discrete = True

    def __init__(self, turnout: Turnout, invited: Array) -> None:
        width = int(invited.max()) + 1
        self._chances = turnout.probabilities(invited.astype(int), width)
        self._values = np.arange(width) - turnout.rate * invited[:, None]
        is_likely = self._chances > _NEGLIGIBLE
        self._chances[~is_likely] = 0
        self.size = (self._chances * abs(self._values)).sum(axis=1)
        self.spread = 1.0 * (self.size > 0)
        self.corners = np.where(is_likely, self._values, 0)
        self.ends = np.c_[self.corners.min(axis=1), self.corners.max(axis=1)]

    def rule(self, cases: Integers, cuts: Array, order: int) -> Rule:
        owner, came = np.nonzero(self._chances[cases])
        nodes, weights = self._values[cases[owner], came], self._chances[cases[owner], came]
        return Rule(owner, nodes[:, None], weights[:, None], cases.size)

    def nodes_per_rule(self, cuts: int) -> int:
        return self._values.shape[1]

    def chance_beyond(self, cases: Integers, distance: Array) -> Array:
        return 1.0 * (distance < abs(self.ends[cases]).max(axis=1))
