"""Bracketing searches, for one problem or many at once, and the check of a root."""

import math
from collections.abc import Callable

import numpy as np

from numeric._numerics.arrays import Array, Integers, Mask, Values
from symbolic.errors import InputError

# Takes trial points, and the indices of the problems that they belong to.
Probe = Callable[[Array, Integers], Array]
Test = Callable[[Integers, Integers], Mask]
Function = Callable[[float], float]


class NoRootError(InputError):
    """A root could not be bracketed, or failed its check."""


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


def _value_at(function: Function, point: float) -> float:
    value = function(point)
    if math.isnan(value):
        raise NoRootError(f"no root was found: the function has no value at {float(point):g}")
    return value


def find_root(function: Function, low: float, high: float, tolerance: float) -> float:
    """The root of a function of one float, which must rise through 0 from `low` to `high`."""
    at_low, at_high = _value_at(function, low), _value_at(function, high)
    if not at_low <= 0 <= at_high:
        raise NoRootError(
            f"no root was found: the function does not rise through 0 from {low:g} to {high:g}"
        )
    if at_low == 0 or at_high == 0:
        return float(low if at_low == 0 else high)

    def probe(points: Array, _: Integers) -> Array:
        return np.array([_value_at(function, float(points[0]))])

    ends = np.array([low]), np.array([high])
    values = np.array([at_low]), np.array([at_high])
    return float(find_roots(probe, ends, values, tolerance)[0])


def bracket(function: Function, start: float, step: float, reach: float) -> tuple[float, float]:
    """Two points between which a rising function passes 0, at most `reach` from `start`.

    It walks from `start` in steps that double. So it never looks much further out than the root,
    where rounding could give the function a false sign.
    """
    direction = 1 if _value_at(function, start) < 0 else -1
    near = start
    while step <= reach:
        far = start + direction * step
        if direction * _value_at(function, far) >= 0:
            return min(near, far), max(near, far)
        near = far
        step *= 2
    raise NoRootError(f"no root was found: the function keeps its sign as far as {near:g}")


def check_root(name: str, function: Function, root: float, width: float, slack: float = 0) -> None:
    """Refuse a `root` unless the function rises through 0 within `width` of it.

    A value within `slack` of 0 is rounding, and counts as 0. A negative `slack` is a margin
    that both signs must clear.
    """
    if not (function(root - width) <= slack and function(root + width) >= -slack):
        raise NoRootError(
            f"{name} cannot be found to enough digits for these numbers: its condition does not "
            f"change sign at the estimate {float(root):.6g}"
        )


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
