"""A scipy distribution as a law of patience or service time."""

import numpy as np

from numeric._numerics.arrays import Array, Integers, Values
from numeric._numerics.curves import Curves
from numeric._numerics.quadrature import gauss
from numeric.distributions.durations import LANDMARK_LEVELS, Duration
from symbolic.caching import cached_property
from symbolic.distributions.scipy_view import ScipyView
from symbolic.errors import InputError

_NEGATIVE_SHARE = 1e-9  # of its times that a law may have below 0, which then count as 0
_LEAST_LEVEL = 1e-15  # of Ḡ: many of scipy's inverses work from 1 − level, and fail below it


class ScipyDuration(Duration):
    """Any scipy distribution on the positive half-line that has a mean."""

    def __init__(self, view: ScipyView, factor: float = 1.0) -> None:
        if view.cdf(-1e-300) > _NEGATIVE_SHARE or not view.mean > 0:
            raise InputError(f"{view.label} takes negative values, which a time cannot")
        if view.atoms is not None and view.atoms.size > 1000:
            raise InputError(f"{view.label} takes more than 1,000 values")
        self._view, self._factor, self.mean = view, factor, factor * view.mean

    def __repr__(self) -> str:
        return self._view.label

    def scaled(self, factor: float) -> Duration:
        return ScipyDuration(self._view, self._factor * factor)

    def survival(self, time: Values) -> Array:
        return self._view.sf(time / self._factor)

    def inverse_survival(self, level: Values) -> Array:
        return self._factor * np.maximum(self._view.isf(np.maximum(level, _LEAST_LEVEL)), 0)

    @cached_property
    def landmarks(self) -> Array:
        if self._view.atoms is not None:
            return self._factor * self._view.atoms
        # The fit of Ḡ puts its edges at the kinks that only scipy knows of.
        times = np.r_[
            self.inverse_survival(LANDMARK_LEVELS), self._factor * np.array(self._view.support)
        ]
        times = np.r_[0, times[np.isfinite(times) & (times > 0)]]
        fit = Curves(lambda _, time: self.survival(time), times[None], np.array([1e-7]))
        return fit.edges[0]

    @cached_property
    def _integral(self) -> Curves:
        # The landmarks of a heavy tail lie decades apart, which is too far for one Gauss rule.
        last = self.landmarks[-1]
        halvings = last / 2.0 ** np.arange(np.log2(last / self.mean))
        edges = np.unique(np.r_[0, self.landmarks, halvings])

        def area(start: Array, end: Array) -> Array:
            nodes, weights = gauss(start, end, 12)
            return (weights * self.survival(nodes)).sum(axis=-1)

        before = np.r_[0, np.cumsum(area(edges[:-1], edges[1:]))]

        def integral(_: Integers, time: Array) -> Array:
            panel = np.searchsorted(edges, time, side="right") - 1
            return before[panel] + area(edges[panel], time)

        return Curves(integral, edges[None], np.array([1e-14 * self.mean]))

    def capped_mean(self, time: Values) -> Array:
        times = np.minimum(np.ravel(time), self.landmarks[-1])
        values, _ = self._integral(np.zeros(times.size, int), times[:, None])
        return np.where(np.isinf(time), self.mean, values.reshape(np.shape(time)))
