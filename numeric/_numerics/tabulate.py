"""A costly function at every whole number of a long range, from its values at a few."""

from collections.abc import Callable

import numpy as np
from numpy.polynomial import chebyshev

from numeric._numerics.arrays import Array
from numeric._numerics.curves import chebyshev_fit

_DEGREE = 16
_SHORTEST = 200  # a stretch this short is evaluated in full, as failed fits would cost more
_TOLERANCE = 1e-12  # of the largest value: just above the rounding of the queue formulas


def tabulate(function: Callable[[Array], Array], count: int) -> Array:
    """`function` at 0, 1, …, count − 1, along the last axis. It must be monotone or smooth.

    A stretch is interpolated if its last Chebyshev coefficients vanish, and halved if not.
    """
    if count <= 4 * _SHORTEST:
        return function(np.arange(float(count)))
    points, to_coefficients = chebyshev_fit(_DEGREE)
    ends = function(np.array([0.0, count - 1]))
    table = np.empty((*ends.shape[:-1], count))
    allowed = _TOLERANCE * abs(ends).max(axis=-1, keepdims=True)
    pending = [(0, count)]
    while pending:
        start, stop = pending.pop()
        if stop - start <= _SHORTEST:
            table[..., start:stop] = function(np.arange(float(start), stop))
            continue
        coefficients = function(start + (stop - 1 - start) * (points + 1) / 2) @ to_coefficients.T
        if (abs(coefficients[..., -3:]) <= allowed).all():
            table[..., start:stop] = chebyshev.chebval(
                np.linspace(-1, 1, stop - start), np.moveaxis(coefficients, -1, 0)
            )
        else:
            pending += [(start, (start + stop) // 2), ((start + stop) // 2, stop)]
    return table
