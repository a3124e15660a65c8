"""A law as a function of its normal score, for means that a copula weights."""

from functools import lru_cache

import numpy as np
from scipy import special

from numeric._numerics.arrays import Array, Integers
from numeric._numerics.curves import Curves
from numeric._numerics.quadrature import Rule, gauss, panels
from numeric.distributions.copula import MAX_SCORE, Copula, scores_at
from numeric.distributions.noise import Law

_FIT_ERROR = 1e-11  # of a value, times the density of its score
_INSIDE = 1e-10  # how far a point is moved into its piece, at whose end the value may jump


def _normal_density(scores: Array) -> Array:
    return np.exp(-(scores**2) / 2) / np.sqrt(2 * np.pi)


class ScoredLaw:
    """The value F⁻¹(Φ(x)) of a law at each score x."""

    def __init__(self, law: Law) -> None:
        self._law = law
        joints = scores_at(law.cdf(law.edges))
        if law.discrete:
            self._joints = joints[:-1]
            return
        edges = np.union1d(joints, [-MAX_SCORE, -5, -3, -1.5, 0, 1.5, 3, 5, MAX_SCORE])
        self._fit = Curves(self._exact_values, edges[None], self._tolerance)
        self._joints = self._fit.edges[0]

    def _exact_values(self, _: Integers, scores: Array) -> Array:
        inside = scores + _INSIDE * (scores.mean(axis=1, keepdims=True) - scores)
        return self._law.quantile(special.ndtr(inside))

    def _tolerance(self, _: Integers, start: Array, end: Array) -> Array:
        nearest = np.clip(0, start, end)
        size = self._law.mean_size + abs(self._law.quantile(special.ndtr(nearest)))
        return _FIT_ERROR * size / (_normal_density(nearest) * np.minimum(end - start, 1))

    def panels_per_rule(self, copula: Copula, cuts: int) -> int:
        """A bound on the size of one `rule`, for planning memory."""
        return self._joints.size + copula.grid.size + cuts

    def rule(self, copula: Copula, cuts: Array, order: int) -> tuple[Rule, Array]:
        """Like `Law.rule`, but fine enough for the copula; and the scores of its nodes."""
        own = np.r_[copula.grid, self._joints]
        edges = np.hstack([np.tile(own, (len(cuts), 1)), scores_at(self._law.cdf(cuts))])
        owner, start, end = panels(edges)
        scores, widths = gauss(start, end, order)
        if self._law.discrete:
            atoms = self._law.edges[np.searchsorted(self._joints, (start + end) / 2)]
            values = np.repeat(atoms[:, None], order, axis=1)
        else:
            values, _ = self._fit(np.zeros(owner.size, int), scores)
        return Rule(owner, values, widths * _normal_density(scores), len(cuts)), scores


@lru_cache(maxsize=64)
def scored(law: Law) -> ScoredLaw:
    """The `ScoredLaw` of a law, fitted once."""
    return ScoredLaw(law)
