"""A measure of each interval as a function of the employees F and the invited K."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft

from numeric._numerics.arrays import Array, Integers, in_blocks
from numeric.distributions.turnout import Turnout
from numeric.evaluation.headcount_table import Rows

_EVERY_POOL_UP_TO = 24
_POOL_RATIO = 1.15  # between the larger pools on which a plane is checked
_CELLS_AT_ONCE = 400_000


class Planes(NamedTuple):
    """In each `interval`, the measure is at least `height` + `by_fixed`·F + `by_invited`·K."""

    interval: Integers
    height: Array
    by_fixed: Array
    by_invited: Array


class Surface:
    """The mean over turnout of a table, which is taken to be constant past its last headcount."""

    def __init__(self, values: Array, turnout: Turnout, most_invited: int) -> None:
        self.values, self.turnout, self.most_invited = values, turnout, most_invited
        self.intervals, self.width = values.shape
        # Less its last value and padded with zeros, so that any window of it is a plain slice.
        self._excess = np.hstack([values - values[:, -1:], np.zeros_like(values)])

    @classmethod
    def of(
        cls, rows: Rows, weights: Array, width: int, turnout: Turnout, most_invited: int
    ) -> "Surface":
        """Each interval's row of a measure, times its weight."""
        parts = [
            rows(block, 0, width)
            for block in in_blocks(weights.size, max(_CELLS_AT_ONCE // width, 1))
        ]
        return cls(np.vstack(parts) * weights[:, None], turnout, most_invited)

    def __call__(
        self, fixed: Integers, invited: Integers, interval: Integers | None = None
    ) -> Array:
        """The measure; by default in every interval. Counts below 0 are taken for 0."""
        interval = np.arange(self.intervals) if interval is None else interval
        fixed, invited = np.clip(fixed, 0, self.width - 1), np.maximum(invited, 0)
        means = self.values[interval, fixed]
        with_pool = np.flatnonzero(invited)
        width = min(int(invited.max(initial=0)) + 1, self.width)
        for block in in_blocks(with_pool.size, max(_CELLS_AT_ONCE // width, 1)):
            rows = with_pool[block]
            pools, which = np.unique(invited[rows], return_inverse=True)
            windows = sliding_window_view(self._excess, width, axis=1)[interval[rows], fixed[rows]]
            chances = self.turnout.probabilities(pools, width)[which]
            means[rows] = np.einsum("ij,ij->i", chances, windows) + self.values[interval[rows], -1]
        return means

    @cached_property
    def pools(self) -> Integers:
        """Every small pool, and a ladder of larger ones, between which the measure is smooth."""
        ladder = _EVERY_POOL_UP_TO * _POOL_RATIO ** np.arange(100)
        return np.unique(
            np.minimum(np.r_[:_EVERY_POOL_UP_TO, ladder], self.most_invited).astype(int)
        )

    @cached_property
    def _spectra(self) -> np.ndarray:
        chances = self.turnout.probabilities(self.pools, self.width)
        return fft.rfft(chances, fft.next_fast_len(2 * self.width, real=True)).conj()

    def table(self, interval: int) -> Array:
        """The measure for each of the `pools`, in rows, and for every number of employees."""
        if not self.most_invited:
            return self.values[[interval]]
        size = fft.next_fast_len(2 * self.width, real=True)
        spectrum = fft.rfft(self._excess[interval, : self.width], size)
        table = (
            fft.irfft(self._spectra * spectrum, size)[:, : self.width] + self.values[interval, -1]
        )
        table[0] = self.values[interval]
        return table

    def tangents(self, interval: Integers, fixed: Integers, invited: Integers) -> Planes:
        """Planes through these points, with the slopes there."""
        here = self(fixed, invited, interval)
        # Without a pool, chords to the next points are exact at both of their ends.
        back = 1 * ((invited > 0) & (fixed > 0)), 1 * (invited > 0)
        by_fixed = (
            self(fixed + 1, invited, interval) - self(fixed - back[0], invited, interval)
        ) / (1 + back[0])
        by_invited = (
            self(fixed, invited + 1, interval) - self(fixed, invited - back[1], interval)
        ) / (1 + back[1])
        return Planes(
            interval, here - by_fixed * fixed - by_invited * invited, by_fixed, by_invited
        )

    def lowered(self, planes: Planes, most: Array | None = None) -> Planes:
        """Until they are under the surface, convex or not, wherever that is at most `most`."""
        (interval, height, by_fixed, by_invited), levels = planes, np.arange(self.width)
        for i in np.unique(interval).tolist():
            table = (
                self.table(i)
                if most is None
                else np.where((each := self.table(i)) > most[i], np.inf, each)
            )
            for k in np.flatnonzero(interval == i).tolist():
                lowest = (table - by_fixed[k] * levels).min(axis=1) - by_invited[k] * self.pools
                height[k] = min(height[k], _least(self.pools, lowest))
        return planes


def _least(pools: Integers, values: Array) -> float:
    """The least of a smooth function, with a parabola for what may hide between the `pools`."""
    best = int(values.argmin())
    if not _EVERY_POOL_UP_TO <= best < pools.size - 1 or not np.isfinite(values[best - 1]):
        return float(values[best])
    left, right = np.diff(pools[best - 1 : best + 2])
    down, up = np.diff(values[best - 1 : best + 2])
    bend = (up / right - down / left) / (left + right)
    slope = down / left + bend * left
    return float(values[best] - slope**2 / (4 * bend)) if bend > 0 else float(values[best])
