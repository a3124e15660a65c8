"""Costly functions of one variable, replaced by piecewise polynomials of known accuracy."""

from collections.abc import Callable
from functools import cache

import numpy as np
from numpy.polynomial import chebyshev

from numeric._numerics.arrays import Array, Integers
from numeric._numerics.quadrature import panels

_DEGREE = 11  # most pieces of a queue then pass at the first try
_MOST_SPLITS = 45  # halvings of a piece, about as many as a double can tell apart
_MOST_PIECES = 20_000  # of one curve at one depth; past that, only noise is being chased

# From the curve, the start and the end of each piece: the error allowed in it.
Tolerance = Callable[[Integers, Array, Array], Array]


@cache
def chebyshev_fit(degree: int) -> tuple[Array, Array]:
    """Points of [−1, 1], and the matrix from values there to Chebyshev coefficients.

    The points include both ends, so neighbouring pieces join and no kink at an edge hides.
    """
    points = -np.cos(np.pi * np.arange(degree + 1) / degree)
    return points, np.linalg.inv(chebyshev.chebvander(points, degree))


_POINTS, _TO_CHEBYSHEV = chebyshev_fit(_DEGREE)
_TO_POWERS = np.linalg.inv(np.vander(_POINTS, increasing=True))


class Curves:
    """Several functions, each fitted between the ends of its row of `edges`.

    Args:
        function: Takes curve indices as a column, and points with one row for each. It may stack
            layers of values along a new first axis, which then share their pieces.
        edges: Where each curve starts, may have a kink, and ends.
        tolerance: The absolute error allowed for each curve, or a function that gives it for each
            piece, and perhaps for each layer.
        judged_layers: How many layers, from the first, are held to it; by default all.
    """

    def __init__(
        self,
        function: Callable[[Integers, Array], Array],
        edges: Array,
        tolerance: Array | Tolerance,
        judged_layers: int | None = None,
    ) -> None:
        owner, start, end = panels(edges)
        accepted = []
        for depth in range(_MOST_SPLITS + 1):
            share = (_POINTS + 1) / 2
            values = function(owner[:, None], np.outer(start, 1 - share) + np.outer(end, share))
            self._is_layered = values.ndim > 2
            values = values.reshape(-1, owner.size, _POINTS.size)
            allowed = tolerance(owner, start, end) if callable(tolerance) else tolerance[owner]
            error = abs(values[:judged_layers] @ _TO_CHEBYSHEV[-2:].T).max(axis=2)
            rough = (error > allowed).any(axis=0)
            rough &= (depth < _MOST_SPLITS) & (np.bincount(owner)[owner] < _MOST_PIECES)
            # A jump stays a ramp that is wide enough for quadrature to find its slope.
            rough &= end - start > 1e-9 * abs(end)
            by_piece = values.transpose(1, 0, 2)
            accepted.append((owner[~rough], start[~rough], end[~rough], by_piece[~rough]))
            if not rough.any():
                break
            owner, start, end = owner[rough], start[rough], end[rough]
            middle = (start + end) / 2
            owner, start, end = np.r_[owner, owner], np.r_[start, middle], np.r_[middle, end]
        owner, start, end, values = map(np.concatenate, zip(*accepted, strict=True))
        order = np.lexsort((start, owner))
        owner, start, end, values = owner[order], start[order], end[order], values[order]

        self._centre, self._scale = (start + end) / 2, 2 / (end - start)
        above_first = (values - values[..., :1]).reshape(-1, _POINTS.size)
        level = (above_first @ _TO_POWERS.T).reshape(values.shape)
        level[..., 0] += values[..., 0]
        slope = np.zeros(level.shape)
        slope[..., :-1] = level[..., 1:] * np.outer(self._scale, range(1, _DEGREE + 1))[:, None]
        self._polynomials = np.concatenate([level, slope], axis=1)
        self._first = np.searchsorted(owner, np.arange(len(edges)))
        self._count = np.bincount(owner)
        self.edges = np.repeat(edges.max(axis=1, keepdims=True), self._count.max() + 1, axis=1)
        self.edges[owner, np.arange(owner.size) - self._first[owner]] = start
        # Complex numbers sort by real part first: one search finds the curve and its piece.
        self._keys = owner + 1j * start

    def __call__(self, curve: Integers, points: Array) -> tuple[Array, Array]:
        """Values and slopes, in layers if the function has them.

        No row of `points` may straddle an edge of its `curve`.
        """
        middle = points[:, points.shape[1] // 2]
        piece = np.searchsorted(self._keys, curve + 1j * middle, side="right") - 1
        piece = np.maximum(piece, self._first[curve])[:, None]
        local = (points - self._centre[piece]) * self._scale[piece]
        powers = np.empty((_DEGREE + 1, *local.shape))
        powers[0], powers[1] = 1, local
        for k in range(2, _DEGREE + 1):
            np.multiply(powers[k - 1], local, out=powers[k])
        both = self._polynomials[piece[:, 0]] @ powers.transpose(1, 0, 2)
        if not self._is_layered:
            return both[:, 0], both[:, 1]
        values, slopes = np.split(both.transpose(1, 0, 2), 2)
        return values, slopes
