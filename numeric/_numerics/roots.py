"""Bracketing searches that advance many problems in each vectorised step."""

from collections.abc import Callable

import numpy as np

from numeric._numerics.arrays import Array, Integers, Mask, Values

# Takes trial points, and the indices of the problems that they belong to.
Probe = Callable[[Array, Integers], Array]
Test = Callable[[Integers, Integers], Mask]


def find_roots(
    function: Probe,
    ends: tuple[Array, Array],
    values: tuple[Array, Array],
    tolerance: Values,
    *,
    start: Values = 0.5,
    negligible: float = 0.0,
) -> Array:
    """A root in each bracket, by Chandrupatla's (1997) mix of bisection and interpolation.

    The first trial lies a share `start` of the way along. A search ends once its bracket is
    within `tolerance`, or its value is `negligible`. scipy's elementwise solver does the
    same at several times the overhead a step.
    """
    a, b, fa, fb = (np.asarray(each, float) for each in (*ends, *values))
    roots, live = np.empty(a.size), np.arange(a.size)
    tolerance, share = np.full(a.size, tolerance), np.full(a.size, start)
    while live.size:
        point = a + share * (b - a)
        value = function(point, live)
        same_side = (value > 0) == (fa > 0)
        c, fc = np.where(same_side, a, b), np.where(same_side, fa, fb)
        b, fb = np.where(same_side, b, a), np.where(same_side, fb, fa)
        a, fa = point, value
        roots[live] = np.where(abs(fa) < abs(fb), a, b)
        if abs(value).max() <= negligible:
            break
        with np.errstate(all="ignore"):
            margin = (tolerance[live] + 4e-16 * abs(a)) / abs(b - a)
            place, rise = (a - b) / (c - b), (fa - fb) / (fc - fb)
            smooth = (rise**2 < place) & ((1 - rise) ** 2 < 1 - place)
            guess = fa / (fb - fa) * fc / (fb - fc)
            guess += (c - a) / (b - a) * fa / (fc - fa) * fb / (fc - fb)
        share = np.minimum(np.maximum(np.where(smooth, guess, 0.5), margin), 1 - margin)
        going = (margin < 0.5) & (abs(value) > negligible)
        live, a, b, fa, fb, share = (v[going] for v in (live, a, b, fa, fb, share))
    return roots


def find_root(
    function: Callable[[float], float], low: float, high: float, tolerance: float
) -> float:
    """`find_roots` for one function of one float, which rises through 0 from `low` to `high`."""
    ends = np.array([low]), np.array([high])
    values = np.array([function(low)]), np.array([max(function(high), 1e-300)])
    roots = find_roots(lambda at, _: np.array([function(float(at[0]))]), ends, values, tolerance)
    return float(roots[0])


def first_true(holds: Test, guess: Array, low: Integers | int, high: Integers | int) -> Integers:
    """The least integer in [low, high] from which `holds` is true, or high + 1 if none.

    Gallops away from `guess`, so a good guess costs two probes.
    """
    below = np.zeros(guess.shape, np.int64) + low - 1
    above = np.zeros(guess.shape, np.int64) + high + 1
    point, step = np.array(guess, np.int64), 1
    while (live := np.flatnonzero(above - below > 1)).size:
        inside = (below[live] < point[live]) & (point[live] < above[live])
        trial = np.where(inside, point[live], (below[live] + above[live]) // 2)
        if step == 1:
            trial = np.clip(point[live], below[live] + 1, above[live] - 1)
        true = holds(trial, live)
        above[live[true]], below[live[~true]] = trial[true], trial[~true]
        point[live] = np.where(true, trial - step, trial + step)
        step = min(2 * step, 1 << 60)
    return above
