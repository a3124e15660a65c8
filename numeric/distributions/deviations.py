"""How far the turnout of one pool strays from its mean, in each of several cases."""

from abc import ABC, abstractmethod
from functools import lru_cache

import numpy as np

from numeric._numerics.arrays import TINY, Array, Integers
from numeric._numerics.quadrature import Rule
from numeric.distributions.noise import ContinuousLaw, Law
from numeric.distributions.turnout import Turnout
from symbolic.caching import cached_property

_FAR = 3e4  # times E|ε|: lumping from there on moves a cost by 1e-10, or 1e-8 at a tiny pool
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


@lru_cache(maxsize=64)
def _lumps(law: ContinuousLaw) -> tuple[Array, Array, Array]:
    """The edges short of the far tails, and the mean and the chance of each such tail."""
    near = law.edges[abs(law.edges) <= _FAR * law.mean_size]
    _, nodes, weights, _ = law.rule(np.empty((1, 0)))
    tails = [tail for tail in (nodes < near[0], nodes > near[-1]) if weights[tail].any()]
    chances = np.array([weights[tail].sum() for tail in tails])
    return near, np.array([weights[tail] @ nodes[tail] for tail in tails]) / chances, chances


class _LumpedTails(ScaledNoise):
    """σ·ε with each far tail as one value, at its mean. A cost is linear that far from the load."""

    def __init__(self, law: ContinuousLaw, spread: Array) -> None:
        super().__init__(law, spread)
        self._near, self._values, self._chances = _lumps(law)
        self._rule_between = law.rule_between
        values = np.r_[self._near, self._values]
        self.ends = np.outer(spread, [values.min(), values.max()])

    def rule(self, cases: Integers, cuts: Array, order: int) -> Rule:
        near = self._rule_between(self._near, self.in_noise(cases, cuts), order)
        nodes, weights = (
            np.tile(each[:, None], (cases.size, order))
            for each in (self._values, self._chances / order)
        )
        owner = np.r_[near.owner, np.arange(cases.size).repeat(self._values.size)]
        return Rule(owner, np.r_[near.nodes, nodes], np.r_[near.weights, weights], cases.size)

    def nodes_per_rule(self, cuts: int) -> int:
        return super().nodes_per_rule(cuts + self._near.size - self.law.edges.size)


def with_lumped_tails(noise: Deviation) -> Deviation:
    """A `noise` that takes far fewer nodes if its tails are heavy, with the same mean costs."""
    if not (isinstance(noise, ScaledNoise) and isinstance(noise.law, ContinuousLaw)):
        return noise
    return _LumpedTails(noise.law, noise.spread) if _lumps(noise.law)[1].size else noise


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
