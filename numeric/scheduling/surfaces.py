"""A measure of each interval as a function of the employees F and the invited K.

Each measure falls as the headcount grows, so each surface falls in both F and K.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from scipy import fft

from numeric._numerics.arrays import Array, Integers, in_blocks
from numeric.distributions.turnout import Turnout
from numeric.evaluation.headcount_table import Rows
from numeric.scheduling.duties import Staff
from symbolic.caching import cached_property

CELLS_AT_ONCE = 400_000  # bounds the memory of one vectorised step
_ROUNDING = 1e-9  # of the value without any staff
_FEW_COLUMNS = 64  # up to this, a matrix product is quicker than a Fourier transform


class Surface:
    """The mean over turnout of `values`, which have a row for each interval.

    Their columns are the headcounts from 0. Past the last, the measure is taken to be constant.
    """

    def __init__(self, values: Array, turnout: Turnout) -> None:
        self.values = values
        self.turnout = turnout
        self.intervals, self.width = values.shape
        self.floor = values[:, -1]  # the least that any staff can reach
        # Padded with zeros, so that the window from any headcount is a plain slice.
        self.above_floor = np.hstack([values - self.floor[:, None], np.zeros_like(values)])

    @classmethod
    def of(cls, rows: Rows, weights: Array, width: int, turnout: Turnout) -> "Surface":
        """The surface of a measure up to `width` heads, times each interval's weight."""
        blocks = in_blocks(weights.size, CELLS_AT_ONCE // width)
        values = np.vstack([rows(block, 0, width) for block in blocks])
        return cls(values * weights[:, None], turnout)

    @cached_property
    def is_convex(self) -> bool:
        """Whether each further worker does no more good than the last, up to rounding."""
        return bool((np.diff(self.values, 2) >= -_ROUNDING * self.values[:, :1]).all())

    def at(self, staff: Staff, intervals: Integers | None = None) -> Array:
        """The measure with these staff, in the given `intervals` or else in all.

        A count below 0 stands for 0, so that one worker can be taken from every interval at once.
        """
        intervals = np.arange(self.intervals) if intervals is None else intervals
        fixed = np.clip(staff.fixed, 0, self.width - 1)
        means = self.values[intervals, fixed]
        with_pool = np.flatnonzero(staff.invited > 0)
        if not with_pool.size:
            return means
        turnouts = min(int(staff.invited.max()) + 1, self.width)
        windows = sliding_window_view(self.above_floor, turnouts, axis=1)
        for block in in_blocks(with_pool.size, CELLS_AT_ONCE // turnouts):
            cases = with_pool[block]
            pools, which = np.unique(staff.invited[cases], return_inverse=True)
            chances = self.turnout.probabilities(pools, turnouts)[which]
            above_floor = np.einsum("ij,ij->i", chances, windows[intervals[cases], fixed[cases]])
            means[cases] = above_floor + self.floor[intervals[cases]]
        return means

    def cut_short(self, interval: int, negligible: float) -> "Surface":
        """One interval alone, dropped to its floor once it is within a `negligible` share of it."""
        above_floor = self.above_floor[interval]
        width = 1 + np.count_nonzero(above_floor > negligible * above_floor.max())
        values = np.r_[self.values[interval, : min(width, self.width - 1)], self.floor[interval]]
        return Surface(values[None], self.turnout)


class PoolTable:
    """A surface at each of some `pools`, in rows, and at every number of employees, in columns."""

    def __init__(self, surface: Surface, pools: Integers) -> None:
        self._surface = surface
        self._pools = pools

    @cached_property
    def _chances(self) -> Array:
        turnouts = min(int(self._pools.max()) + 1, self._surface.width)
        return self._surface.turnout.probabilities(self._pools, turnouts)

    @cached_property
    def _fft_size(self) -> int:
        return fft.next_fast_len(self._surface.width + self._chances.shape[1], real=True)

    @cached_property
    def _spectra(self) -> NDArray[np.complexfloating]:
        return fft.rfft(self._chances, self._fft_size).conj()

    def of_interval(self, interval: int, columns: int) -> Array:
        """One interval's table, for fewer employees than `columns`."""
        surface, pools = self._surface, self._pools
        above_floor, floor = surface.above_floor[interval], surface.floor[interval]
        if surface.turnout.rate == 1 or not pools.any():  # the turnout is the pool itself
            windows = sliding_window_view(above_floor, columns)
            return windows[np.minimum(pools, surface.width)] + floor
        if columns <= _FEW_COLUMNS:
            windows = sliding_window_view(above_floor, columns)[: self._chances.shape[1]]
            return self._chances @ np.ascontiguousarray(windows) + floor
        # The mean over turnout is a correlation, so a Fourier transform gives all columns at once.
        spectrum = fft.rfft(above_floor[: surface.width], self._fft_size)
        return fft.irfft(self._spectra * spectrum, self._fft_size)[:, :columns] + floor
