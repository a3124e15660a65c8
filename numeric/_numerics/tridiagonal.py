"""exp(M)·v for many tridiagonal matrices at once, by steps of the (5, 6) Padé approximant.

It has order 11, and damps the fast modes of a long chain at any step size. As partial fractions, a
step is three tridiagonal solves, and the same solves give the integral of the solution.
"""

from collections.abc import Callable
from functools import cache
from math import comb, factorial
from typing import NamedTuple

import numpy as np
from scipy.linalg.blas import ztbsv
from scipy.linalg.lapack import zgtsv

from numeric._numerics.arrays import Array, in_blocks
from symbolic.precision import context_for

_TOP, _BOTTOM = 5, 6  # degrees
_UNKNOWNS_AT_ONCE = 4000  # so that the work of all the steps stays in the processor's cache

# Takes the diagonal and the right-hand side, and may overwrite both.
_Solver = Callable[[np.ndarray, np.ndarray], np.ndarray]


class Bands(NamedTuple):
    """For each row, (M·v)[j] is below[j]·v[j−1] + middle[j]·v[j] + above[j]·v[j+1]."""

    below: Array
    middle: Array
    above: Array


@cache
def _partial_fractions() -> tuple[np.ndarray, np.ndarray]:
    """One pole of each conjugate pair, and twice its residue."""
    mp = context_for(40)
    top, bottom = (
        [
            mp.mpf(sign**k * comb(degree, k) * factorial(_TOP + _BOTTOM - k))
            for k in range(degree, -1, -1)
        ]
        for degree, sign in ((_TOP, 1), (_BOTTOM, -1))
    )
    slope = np.polyder(np.array(bottom, object))
    poles = [mp.mpc(guess) for guess in np.roots(np.array(bottom, float)) if guess.imag > 0]
    for _ in range(3):  # Newton's method, as the residues are large and cancel
        poles = [pole - np.polyval(bottom, pole) / np.polyval(slope, pole) for pole in poles]
    residues = [2 * np.polyval(top, pole) / np.polyval(slope, pole) for pole in poles]
    return np.array(poles, complex), np.array(residues, complex)


def propagated(matrix: Bands, start: Array, steps: Array) -> tuple[Array, Array]:
    """The solution of v′ = M·v after these `steps` of time, and its integral over them."""
    end, integral = np.empty((2, *start.shape))
    for rows in in_blocks(len(start), _UNKNOWNS_AT_ONCE // start.shape[1]):
        block = Bands(*(band[rows] for band in matrix))
        end[rows], integral[rows] = _propagated_together(block, start[rows], steps)
    return end, integral


def _propagated_together(matrix: Bands, start: Array, steps: Array) -> tuple[Array, Array]:
    """All rows and all poles are strung into one system, with nothing to link them."""
    poles, residues = _partial_fractions()
    below, middle, above = (np.tile(band.ravel(), poles.size).astype(complex) for band in matrix)
    size = start.shape[1]
    below[::size] = 0
    above[size - 1 :: size] = 0
    solve = _solver(below[1:], above[:-1]) if matrix.above.any() else _lower_solver(below[1:])
    weights = np.array([residues, residues / poles])
    middle = middle.reshape(poles.size, -1)
    value, integral = start.ravel(), np.zeros(start.size)
    for step in steps.tolist():
        right = np.concatenate([value] * poles.size, dtype=complex)
        solved = solve((middle - poles[:, None] / step).ravel(), right)
        scaled, area = np.einsum("ij,jk->ik", weights, solved.reshape(poles.size, -1)).real
        value = scaled / step
        integral += area
    return value.reshape(start.shape), integral.reshape(start.shape)


def _solver(below: np.ndarray, above: np.ndarray) -> _Solver:
    def solve(diagonal: np.ndarray, right: np.ndarray) -> np.ndarray:
        return zgtsv(below, diagonal, above, right, overwrite_d=True, overwrite_b=True)[3]

    return solve


def _lower_solver(below: np.ndarray) -> _Solver:
    """With nothing above the diagonal, substitution is enough."""
    bands = np.zeros((2, below.size + 1), complex, order="F")
    bands[1, :-1] = below

    def solve(diagonal: np.ndarray, right: np.ndarray) -> np.ndarray:
        bands[0] = diagonal
        return ztbsv(1, bands, right, lower=True, overwrite_x=True)

    return solve
