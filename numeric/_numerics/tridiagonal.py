"""exp(M)·v for many tridiagonal matrices at once, by steps of the (5, 6) Padé approximant.

It has order 11, and damps the fast modes of a long chain at any step size. As partial fractions, a
step is three tridiagonal solves, and the same solves give the integral of the solution.
"""

from functools import cache
from math import comb, factorial
from typing import NamedTuple

import numpy as np
from scipy.linalg.lapack import zgtsv

from numeric._numerics.arrays import Array
from symbolic.precision import context_for

_TOP, _BOTTOM = 5, 6  # degrees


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
    poles, residues = _partial_fractions()
    below, middle, above = (np.tile(band.ravel(), poles.size).astype(complex) for band in matrix)
    below[:: start.shape[1]] = above[start.shape[1] - 1 :: start.shape[1]] = 0
    weights, shifts = np.array([residues, residues / poles]), poles.repeat(start.size)
    value, integral = start.ravel(), np.zeros(start.size)
    for step in steps.tolist():
        right = np.concatenate([value] * poles.size, dtype=complex)
        solved = zgtsv(below[1:], middle - shifts / step, above[:-1], right, 0, 1, 0, 1)[3]
        scaled, area = np.einsum("ij,jk->ik", weights, solved.reshape(poles.size, -1)).real
        value, integral = scaled / step, integral + area
    return value.reshape(start.shape), integral.reshape(start.shape)
