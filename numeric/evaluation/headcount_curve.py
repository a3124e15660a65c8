"""A function C of the headcount, fitted once for each period, for a search to average."""

from collections.abc import Callable

import numpy as np

from numeric._numerics.arrays import Array, Integers
from numeric._numerics.curves import Curves
from numeric.evaluation.outcomes import ample_servers
from numeric.model import Problem
from symbolic.caching import cached_property

# Where a fit starts out cut, in √R from the load. Most queues then need no further split.
_FIRST_EDGES = np.array([-8, -6, -4.5, -3, -2, -1, 0, 1, 2, 3, 4, 5.25, 6.75])
_FIRST_SHARES = np.array([0, 0.25, 0.5, 0.75])  # of the way from 0 up to the first of those
_SLOPE_SAMPLES = np.linspace(0.02, 0.98, 5)  # where in each piece its slope is looked at
_SHARP = 1e-5  # of √R: the fit has closed in on a kink or a jump where a piece is this narrow


class HeadcountCurve:
    """C for each period. Under a copula it has a layer for each weather.

    Args:
        problem: Gives the loads, near which C bends.
        function: C, of periods in a column and their headcounts in rows.
        top: For each period, the headcount from which C is taken to be constant.
        tolerance: For each period, the error allowed in C.
        below_zero: For each period, the slope of C below 0; by default N is floored there.
        kinked: Whether C has a kink at the load, as a fluid cost has.

    Attributes:
        edges: The ends of the pieces, in a row for each period.
        widths: For each period √R, over which a queue bends, but no less than a small part of a
            worker.
    """

    def __init__(
        self,
        problem: Problem,
        function: Callable[[Integers, Array], Array],
        top: Array,
        tolerance: Array,
        below_zero: Array | None = None,
        kinked: bool = False,
    ) -> None:
        self.tolerance, self._top, self._below_zero = tolerance, top, below_zero
        self._known_kinks = np.outer(problem.loads, [0, 1] if kinked else [0])
        self.widths = np.sqrt(problem.loads + 0.01)
        loads = problem.loads[:, None]
        around_bend = np.maximum(loads + np.sqrt(loads / problem.on_phones) * _FIRST_EDGES, 0)
        below_bend = around_bend[:, :1] * _FIRST_SHARES
        ample = ample_servers(loads * problem.on_phones) / problem.on_phones
        edges = np.hstack([below_bend, around_bend, ample, top[:, None]])
        if copula := problem.copula:
            looseness = copula.chances.max() / copula.chances[:, None]  # rare weather counts little
            self._fit = Curves(function, edges, lambda period, *_: looseness * tolerance[period])
        else:
            self._fit = Curves(function, edges, tolerance)
        self.edges = self._fit.edges

    def __call__(self, period: Integers, heads: Array) -> tuple[Array, Array]:
        """Values and slopes. No row of `heads` may straddle an edge of its `period`."""
        values, slopes = self._fit(
            period, np.minimum(np.maximum(heads, 0), self._top[period, None])
        )
        if heads.min() < 0:
            slope = 0 if self._below_zero is None else self._below_zero[period, None]
            values += slope * np.minimum(heads, 0)
            slopes = np.where(heads < 0, slope, slopes)
        return values, slopes

    @cached_property
    def kinks(self) -> Array:
        """The headcounts at which C has a kink or a jump, in a row for each period."""
        lengths = np.diff(self.edges)
        is_sharp = (lengths > 0) & (lengths < _SHARP * self.widths[:, None])
        around = np.pad(np.where(lengths > 0, lengths, np.inf), ((0, 0), (1, 1)), "edge")
        is_sharp &= lengths <= 1.5 * np.minimum(around[:, :-2], around[:, 2:])
        is_end = np.pad(is_sharp, ((0, 0), (0, 1))) | np.pad(is_sharp, ((0, 0), (1, 0)))
        found = np.sort(np.where(is_end, self.edges, 0), axis=1)[:, ::-1]
        return np.hstack([self._known_kinks, found[:, : is_end.sum(axis=1).max()]])

    def steepest_and_bulge(self) -> tuple[Array, Array]:
        """For each period, how fast C falls at most, and how far it is from convex.

        The latter is the most by which its slope lies below that at a smaller headcount.
        """
        edges = self.edges
        periods, pieces = np.arange(len(edges)), edges.shape[1] - 1
        points = edges[:, :-1, None] + np.diff(edges)[..., None] * _SLOPE_SAMPLES
        _, in_pieces = self._fit(periods.repeat(pieces), points.reshape(-1, _SLOPE_SAMPLES.size))
        _, at_zero = self._fit(periods, edges[:, :1])
        slopes = np.hstack([at_zero, in_pieces.reshape(periods.size, -1)])
        steepest = -slopes.min(axis=1)
        bulge = (np.maximum.accumulate(slopes, axis=1) - slopes).max(axis=1)
        return steepest, bulge
