"""The normal copula, which ties turnout to demand and lets each keep its own law.

The score of a value is Φ⁻¹ of its level F(value). Under the copula, the scores of ε and δ are
standard normal with correlation ρ.

Such a pair is √|ρ| times a common normal factor, which is called the weather here, plus parts of
their own. Given the weather, ε and δ are independent. So a mean over both is a sum over weathers of
two means in one variable each. That sum converges fast for any laws and any cost, because the parts
of their own smooth out every kink.
"""

import math

import numpy as np
from scipy import special

from numeric._numerics.arrays import Array, Values

MAX_SCORE = 8.0  # a score beyond it has a chance below 1e-15
_PANELS_IN_A_DEVIATION = 0.5  # of a score given the weather: what a Gauss rule of order 7 spans
_WIDEST_PANEL = 1.0


def scores_at(levels: Values) -> Array:
    """Φ⁻¹ of each level, within ±`MAX_SCORE`."""
    return np.clip(special.ndtri(np.clip(levels, 0, 1)), -MAX_SCORE, MAX_SCORE)


class Copula:
    """A normal copula with the `correlation` ρ, as a density and as a sum over weathers.

    Attributes:
        weathers: Equally spaced values of the common factor.
        chances: Their weights. The sum over them is within 1e-8 of the density, in relative terms.
        grid: Scores between which the density is smooth enough for one Gauss rule.
    """

    def __init__(self, correlation: float) -> None:
        self.correlation = correlation
        self._common = math.sqrt(abs(correlation))
        self._own = math.sqrt(1 - abs(correlation))
        # Given both scores the weather is normal with this deviation. The trapezoid rule with such
        # a step errs by 2·exp(−2π²).
        step = self._own / math.sqrt(1 + abs(correlation))
        count = math.ceil(MAX_SCORE / step)
        self.weathers = step * np.arange(-count, count + 1)
        heights = np.exp(-(self.weathers**2) / 2)
        self.chances = heights / heights.sum()
        width = min(self._own / _PANELS_IN_A_DEVIATION, _WIDEST_PANEL)
        self.grid = np.linspace(-MAX_SCORE, MAX_SCORE, 2 * math.ceil(MAX_SCORE / width) + 1)

    def density(self, turnout: Array, demand: Array) -> Array:
        """The joint density of two scores, over that if they were independent."""
        rest = 1 - self.correlation**2
        exponent = demand**2 - (demand - self.correlation * turnout) ** 2 / rest
        return np.exp(exponent / 2) / math.sqrt(rest)

    def _centres(self, of_demand: bool) -> Array:
        """The mean score in each weather."""
        sign = math.copysign(1, self.correlation) if of_demand else 1
        return sign * self._common * self.weathers

    def tilts(self, scores: Array, *, of_demand: bool = False) -> Array:
        """The density of `scores` in each weather over their own, along a new last axis."""
        own_parts = (scores[..., None] - self._centres(of_demand)) / self._own
        return np.exp((scores[..., None] ** 2 - own_parts**2) / 2) / self._own

    def cdfs(self, levels: Array, *, of_demand: bool = False) -> Array:
        """What the distribution function's `levels` are in each weather, along a new last axis."""
        scores = special.ndtri(np.clip(levels, 0, 1))[..., None]
        return special.ndtr((scores - self._centres(of_demand)) / self._own)

    def demand_levels(self, turnout_levels: Array, own_levels: Array) -> Array:
        """Levels of δ for those of ε, from further uniform draws that are independent of them."""
        own_part = math.sqrt(1 - self.correlation**2) * scores_at(own_levels)
        return special.ndtr(self.correlation * scores_at(turnout_levels) + own_part)
