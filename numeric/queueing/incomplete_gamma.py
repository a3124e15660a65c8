"""Ratios of incomplete gamma functions that keep their digits at any size.

scipy's functions are sound within 4.5 standard deviations of the centre, and not below it
for large shapes. From 4 out, a continued fraction converges in a fixed number of terms.
"""

import numpy as np
from scipy import special

from numeric._numerics.arrays import Array

_FAR = 4.0
_TERMS = 28
_STIRLING = [1 / 1188, -1 / 1680, 1 / 1260, -1 / 360, 1 / 12]


def log_kernel(a: Array, x: Array) -> Array:
    """ln(xᵃ·e⁻ˣ/Γ(a)), without the cancellation of its three large terms."""
    large = np.maximum(a, 15.0)
    gap = x - large
    log_ratio = np.copysign(np.log1p(abs(gap) / np.minimum(x, large)), gap)
    correction = np.polyval(_STIRLING, large**-2.0) / large
    result = large * log_ratio - gap + 0.5 * np.log(large / (2 * np.pi)) - correction
    if (small := a < 15).any():
        result[small] = a[small] * np.log(x[small]) - x[small] - special.gammaln(a[small])
    return result


def _lower_fraction(a: Array, x: Array) -> Array:
    """1/(a − x + 1 + 2x/(a − x + 2 + 3x/…)), whose terms are all positive."""
    gap = a - x
    tail = gap + _TERMS
    for k in range(_TERMS, 1, -1):
        tail = gap + (k - 1) + k * x / tail
    return 1 / tail


def lower_tail(a: Array, x: Array) -> tuple[Array, Array, Array]:
    """g = xᵃe⁻ˣ/γ(a, x), then (g + x − a)/x, then ln P(a, x), for flat positive arrays."""
    kernel = log_kernel(a, x)
    hazard, excess, log_mass = np.empty((3, a.size))
    far = a - x + 1 > _FAR * np.sqrt(x)
    if far.any():
        excess[far] = _lower_fraction(a[far], x[far])
        hazard[far] = a[far] - x[far] + x[far] * excess[far]
        # For a near 0 the sum cancels; one step of the recurrence in a does not.
        tiny = far & (a < 1)
        if tiny.any():
            shifted = a[tiny] + 1
            next_hazard = shifted - x[tiny] + x[tiny] * _lower_fraction(shifted, x[tiny])
            hazard[tiny] = a[tiny] / (1 + x[tiny] / next_hazard)
        log_mass[far] = kernel[far] - np.log(hazard[far])
    if (near := ~far).any():
        log_mass[near] = np.log(special.gammainc(a[near], x[near]))
        hazard[near] = np.exp(kernel[near] - log_mass[near])
        excess[near] = (hazard[near] + (x[near] - a[near])) / x[near]
    return hazard, excess, log_mass


def log_upper_hazard(a: Array, x: Array) -> Array:
    """ln(xᵃe⁻ˣ/Γ(a, x)), for flat positive arrays."""
    result = log_kernel(a, x)
    reach = _FAR * np.sqrt(x) + _FAR
    below, above = a - x > reach, x - a > reach
    if below.any():
        hazard = a[below] - x[below] + x[below] * _lower_fraction(a[below], x[below])
        result[below] -= np.log1p(-np.exp(result[below]) / hazard)
    if above.any():
        shape, gap = a[above], x[above] - a[above]
        tail = gap + (2 * _TERMS + 1)
        for k in range(_TERMS, 0, -1):
            tail = gap + (2 * k - 1) + k * (shape - k) / tail
        result[above] = np.log(tail)
    if (near := ~(below | above)).any():
        result[near] -= np.log(special.gammaincc(a[near], x[near]))
    return result
