"""Ratios of incomplete gamma functions that keep their digits at any size.

Erlang-A needs the kernel xᵃe⁻ˣ over the lower function γ(a, x), for the states in which callers
wait, and over the upper one Γ(a, x), for those with a free server. Either part can overflow
where the ratio is modest, so only ratios and logarithms are formed.

scipy is sound near the centre x = a. In the tails it underflows, and for large a its series
stops too soon. There each ratio is a continued fraction instead: integrating by parts ties the
function at a to the one at a ± 1, and repeating that step nests the fraction. A level's weight
in the result depends on how many standard deviations √x lie between a and x, and not on their
size, so one fixed depth serves every load.

Masks are tested with `count_nonzero`, which for a single queue is several times quicker than `any`.
"""

from typing import NamedTuple

import numpy as np
from scipy import special

from numeric._numerics.arrays import Array

_TAIL = 4.0  # standard deviations from the centre; scipy holds out to 4.5 at any size
_DEPTH = 28  # of a fraction: enough for a double at that distance
# Small cases stay with scipy much further out, which spares most calls the loops below.
_SMALL, _SMALL_TAIL = 1000.0, 14.0
_STIRLING_FROM = 15.0  # from here its five terms give ln Γ to a double


class LowerTail(NamedTuple):
    """The `hazard` xᵃe⁻ˣ/γ(a, x); its `excess` over a − x, divided by x; and ln γ(a, x)/Γ(a)."""

    hazard: Array
    excess: Array
    log_mass: Array


def _tail_from(a: Array, x: Array) -> Array:
    return np.where((a < _SMALL) & (x > 1), _SMALL_TAIL, _TAIL) * np.sqrt(x)


def exp_beyond_line(u: Array) -> Array:
    """eᵘ − 1 − u, without cancellation near 0."""
    result = np.expm1(u) - u
    if np.count_nonzero(small := abs(u) < 1e-3):
        v = u[small]
        result[small] = v * v * (1 / 2 + v * (1 / 6 + v * (1 / 24 + v / 120)))
    return result


def _log_kernel(a: Array, x: Array) -> Array:
    """ln(xᵃe⁻ˣ/Γ(a)). Stirling's series lets its three large terms cancel on paper."""
    large = np.maximum(a, _STIRLING_FROM)
    gap, s = x - large, large**-2.0
    log_ratio = np.copysign(np.log1p(abs(gap) / np.minimum(x, large)), gap)
    series = (1 / 12 + s * (-1 / 360 + s * (1 / 1260 + s * (-1 / 1680 + s / 1188)))) / large
    result = 0.5 * np.log(large / (2 * np.pi)) - large * exp_beyond_line(log_ratio) - series
    if np.count_nonzero(small := a < _STIRLING_FROM):
        result[small] = a[small] * np.log(x[small]) - x[small] - special.gammaln(a[small])
    return result


def _lower_fraction(a: Array, x: Array) -> Array:
    """The excess, 1/(a − x + 1 + 2x/(a − x + 2 + 3x/…)). Below the centre no term is negative."""
    gap = a - x
    tail = gap + _DEPTH
    for k in range(_DEPTH, 1, -1):
        tail = gap + (k - 1) + k * x / tail
    return 1 / tail


def _upper_fraction(a: Array, x: Array) -> Array:
    """xᵃe⁻ˣ/Γ(a, x) as Legendre's x − a + 1 + (a − 1)/(x − a + 3 + 2(a − 2)/(x − a + 5 + …))."""
    gap = x - a
    tail = gap + (2 * _DEPTH + 1)
    for k in range(_DEPTH, 0, -1):
        tail = gap + (2 * k - 1) + k * (a - k) / tail
    return tail


def lower_tail(a: Array, x: Array) -> LowerTail:
    """For flat arrays of positive numbers."""
    kernel = _log_kernel(a, x)
    hazard, excess, log_mass = np.empty((3, a.size))
    far = a - x + 1 > _tail_from(a, x)
    if np.count_nonzero(far):
        excess[far] = _lower_fraction(a[far], x[far])
        hazard[far] = a[far] - x[far] + x[far] * excess[far]
        # For a near 0 that sum cancels; one step of the recurrence in a does not.
        if np.count_nonzero(tiny := far & (a < 1)):
            shifted = a[tiny] + 1
            next_hazard = shifted - x[tiny] + x[tiny] * _lower_fraction(shifted, x[tiny])
            hazard[tiny] = a[tiny] / (1 + x[tiny] / next_hazard)
        log_mass[far] = kernel[far] - np.log(hazard[far])
    if np.count_nonzero(near := ~far):
        a, x = a[near], x[near]
        log_mass[near] = np.log(special.gammainc(a, x))
        hazard[near] = np.exp(kernel[near] - log_mass[near])
        excess[near] = (hazard[near] + (x - a)) / x
    return LowerTail(hazard, excess, log_mass)


def log_upper_hazard(a: Array, x: Array) -> Array:
    """ln(xᵃe⁻ˣ/Γ(a, x)), for flat arrays of positive numbers."""
    result = _log_kernel(a, x)
    reach = _tail_from(a, x) + _TAIL
    below, above = a - x > reach, x - a > reach
    if np.count_nonzero(below):  # Γ(a, x) is Γ(a) less the small lower tail
        hazard = a[below] - x[below] + x[below] * _lower_fraction(a[below], x[below])
        result[below] -= np.log1p(-np.exp(result[below]) / hazard)
    if np.count_nonzero(above):
        result[above] = np.log(_upper_fraction(a[above], x[above]))
    if np.count_nonzero(near := ~(below | above)):
        result[near] -= np.log(special.gammaincc(a[near], x[near]))
    return result
