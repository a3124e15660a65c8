"""The test of an order claim: what does gap/λ^p do as the load λ grows?

Finitely many loads prove no order. So the ladder climbs as far as the gap can be computed, and a
verdict needs a trend that has settled over its top three steps. Anything else is inconclusive.
Each gap comes with the error of its computation, and a trend within that error is no trend.
"""

import math
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from numeric._numerics.arrays import Array
from proofs_check.claims import Verdict
from proofs_check.growth import Growth
from symbolic.bounded import within

NEAR_LOADS = (1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8)
# Each logarithm is half as large again as the last, which tells a power from a logarithm.
FAR_LOADS = (1e12, 1e18, 1e27, 1e40, 1e60, 1e90, 1e135, 1e200, 1e300)
_FAR_SECONDS = 3.0  # for one far rung; a gap that takes longer ends the ladder
_STEPS = 3
_ROUNDING = 1e-7  # of the change in ln(ratio) for each factor e in ln λ
_MOST_EXCUSED = 0.1  # of that change, as an error: less than log log λ has at 1e300
_LEAST_POWER = 0.005  # a slower trend changes the ratio by too little even up to 1e300
# Shares of a slope. Growth refutes, so it must be all but constant; a decay may still be handing
# over from a steeper term to a gentler one.
_GROWTH_MAY_LOSE, _DECAY_MAY_LOSE = 0.2, 0.8
_CLOSE = 0.02  # to a predicted limit or ceiling
_LOOSE = 0.15  # an exponent this far below the claimed one makes the bound not tight
_DWINDLED = 100  # a ratio that has fallen this many times over is on its way to 0
_STILL_FALLING = 8  # times over, on the top step: λ^−0.01 falls tenfold from 1e200 to 1e300
_NEGLIGIBLE = 1e-6  # of the bound: a gap that ends within so small an error has vanished
_SHARP = 10  # errors are estimates, so a gap refutes only where it is this many times its error
_ROUNDED_BITS = 4  # what a few operations in floats lose, in units of the last place
_COST_SIZES = (1e-6, 1e3)  # in units of λ: the costs of which a gap may be the difference

RULE = (
    "An order claim is judged by the ratio of its gap to λ^p, on a ladder of loads that climbs to "
    "1e300 if the gap can be computed there. Over the top three steps, O(λ^p) is supported if the "
    "ratio falls or levels off. o(λ^p) is supported if it falls like a steady power of λ, or has "
    "fallen a hundredfold and falls eightfold on the top step. Both are refuted if it grows like "
    "a steady power, and o(λ^p) also if it levels off above 0. Where the theory predicts a limit "
    "or a ceiling for the ratio, support means ending at that limit or below that ceiling, to "
    "within 2%, and not growing steadily. Anything else, such as growth like log λ, is "
    "inconclusive. Each gap comes with the error of its computation, or else with the rounding of "
    "floats, and within that error it is unresolved. A ratio that falls a hundredfold and into "
    "its error, or ends within a stated error below 1e-6, supports the claim. Only gaps of ten "
    "times their error can refute, and only by a trend that the errors cannot explain. A term "
    "that stays hidden in the error, or up to the top of the ladder, is not seen."
)


@dataclass(frozen=True)
class Ladder:
    """One gap, measured at each of the `loads`.

    Attributes:
        loads: As far as the gap could be computed.
        gaps: 0 where it is within its error, and so unresolved.
        claimed: The exponent p.
        strictly: Whether the claim is o(λ^p).
        fitted: The exponent over the top step that is resolved; None if there is none.
        holds: False if this ladder refutes the claim.
        verdict: What this ladder says.
        limit: What the ratio should tend to, where the theory says.
        errors: The most by which each gap may be off.
        ceiling: What the ratio should end below, where the theory says.
    """

    loads: tuple[float, ...]
    gaps: tuple[float, ...]
    claimed: float
    strictly: bool
    fitted: float | None
    holds: bool
    verdict: Verdict = Verdict.SUPPORTED
    limit: float | None = None
    errors: tuple[float, ...] = ()
    ceiling: float | None = None

    @property
    def tight(self) -> bool:
        """Whether the gap grows about as fast as the bound allows."""
        return self.fitted is not None and self.fitted >= self.claimed - _LOOSE


class _Rungs(NamedTuple):
    """The loads of a ladder, with the gap at each and its error."""

    loads: Array
    gaps: Array
    errors: Array

    def where(self, chosen: NDArray[np.bool_]) -> "_Rungs":
        return _Rungs(self.loads[chosen], self.gaps[chosen], self.errors[chosen])

    @property
    def resolved(self) -> NDArray[np.bool_]:
        return self.gaps > self.errors

    def log_ratios(self, values: Array, exponent: float) -> Array:
        """ln(value/λ^p) on each rung, which neither overflows nor underflows."""
        with np.errstate(divide="ignore"):
            return np.log(values) - exponent * np.log(self.loads)


class _Trend:
    """ln(gap/λ^p) against t = ln λ, on the rungs where the gap is resolved."""

    def __init__(self, rungs: _Rungs, exponent: float) -> None:
        rungs = rungs.where(rungs.resolved)
        self.t, self.ratio = np.log(rungs.loads), rungs.log_ratios(rungs.gaps, exponent)
        self.slopes: Array = (np.diff(self.ratio) / np.diff(self.t))[-_STEPS:]
        self._middles = ((self.t[1:] + self.t[:-1]) / 2)[-_STEPS:]
        blur = -np.log1p(-rungs.errors / rungs.gaps)
        self._slope_errors = ((blur[1:] + blur[:-1]) / np.diff(self.t))[-_STEPS:]

    def _steady(self, sign: int, least: float, may_lose: float) -> bool:
        """Whether the slope, in the direction `sign`, is above `least`, and will keep that sign.

        As it goes on slowing, it `may_lose` that share of itself.
        """
        slopes, (*_, before, last) = sign * self.slopes, self._middles
        if slopes.min() < least:
            return False
        # Take the slope to be s + k/t, as for a power times a power of log λ.
        slowing = max(slopes[:-1].min() - slopes[-1], 0)
        return bool(slowing * before / (last - before) <= may_lose * slopes[-1])

    @property
    def _least_power(self) -> float:
        return math.log(10) / self.t[-1]  # at 1e8, an exponent of 1/8 may still be a transient

    def grows(self) -> bool:
        least = max(1.5 * self._least_power, _LEAST_POWER)
        return self._steady(1, least + self._slope_errors.max(), _GROWTH_MAY_LOSE)

    def decays(self) -> bool:
        least = max(self._least_power / 2, _LEAST_POWER)
        has_dwindled = self.ratio[-1] < self.ratio.max() - math.log(_DWINDLED)
        keeps_falling = self.ratio[-1] < self.ratio[-2] - math.log(_STILL_FALLING)
        return bool(has_dwindled and keeps_falling) or self._steady(-1, least, _DECAY_MAY_LOSE)

    def falls(self) -> bool:
        return bool(self.slopes.max() <= 0 and 2 * self.slopes[-1] <= self.slopes[-2])

    def change(self) -> float:
        """How fast the ratio still moves; 1 for log λ."""
        return float(abs(self.slopes[-1] * self._middles[-1]))

    def levels_off(self) -> bool:
        """Whether the changes shrink fast enough to have a finite sum, as those of 1/log λ do."""
        excused = np.minimum(self._slope_errors * self._middles, _MOST_EXCUSED)
        changes = np.maximum(abs(self.slopes * self._middles) - excused, 0)
        if self.slopes[-1] > 0 > self.slopes[0] and changes[-1] > 1e-3:
            return False  # it has turned upward: a hidden term is coming out
        shrinking = changes[1:] <= changes[:-1] * (self._middles[:-1] / self._middles[1:]) ** 0.7
        died_out = changes[-1] <= min(0.01, changes[:-1].max() / 20)
        return bool(changes[-1] <= _ROUNDING or shrinking.all() or died_out)


def _meets_limit(rungs: _Rungs, exponent: float, limit: float) -> bool:
    """Whether the ratio is close to `limit` on the highest rung whose error lets that be told."""
    ratios, errors = (
        np.exp(np.minimum(rungs.log_ratios(values, exponent), 700))
        for values in (rungs.gaps, rungs.errors)
    )
    first = next(iter(ratios[rungs.resolved]), 1)
    allowed = _CLOSE * max(limit, min(first, 1) / 10)  # the limit may happen to be 0
    telling = ratios[errors <= allowed]
    return bool(telling.size and abs(telling[-1] - limit) <= allowed)


def _ends_below(rungs: _Rungs, exponent: float, ceiling: float) -> bool:
    at_most = rungs.log_ratios(rungs.gaps + rungs.errors, exponent)[-1]
    return bool(at_most <= math.log((1 + _CLOSE) * ceiling))


def _dwindles_into_error(rungs: _Rungs, trend: _Trend, exponent: float) -> bool:
    """A gap that was not dwindling before it became unresolved has only been lost."""
    lost = rungs.where(np.log(rungs.loads) > trend.t[-1])
    if not lost.loads.size:
        return False
    at_most = lost.log_ratios(lost.gaps + lost.errors, exponent).min()
    return bool(min(at_most, trend.ratio[-1]) < trend.ratio.max() - math.log(_DWINDLED))


def _supports(rungs: _Rungs, growth: Growth) -> bool:
    if growth.limit is not None:
        return _meets_limit(rungs, growth.exponent, growth.limit)
    if growth.ceiling is not None:
        return _ends_below(rungs, growth.exponent, growth.ceiling) and not _refutes(rungs, growth)
    top_error = rungs.log_ratios(rungs.errors, growth.exponent)[-1]
    vanishes = not rungs.resolved[-1] and top_error <= math.log(_NEGLIGIBLE)
    if vanishes and (growth.error is not None or not rungs.gaps.any()):
        return True
    if not rungs.resolved.any():
        # A gap that states no error may be tiny and yet right, so its own trend must agree.
        return vanishes and _supports(rungs._replace(errors=0 * rungs.errors), growth)
    trend = _Trend(rungs, growth.exponent)
    if _dwindles_into_error(rungs, trend, growth.exponent):
        return True
    if trend.slopes.size < _STEPS:
        return False
    return trend.decays() if growth.strictly else trend.falls() or trend.levels_off()


def _refutes(rungs: _Rungs, growth: Growth) -> bool:
    sharp = rungs.gaps / _SHARP > rungs.errors
    trend = _Trend(rungs.where(sharp), growth.exponent)
    if trend.slopes.size < _STEPS:
        return False
    if growth.limit is not None and trend.ratio[-1] < math.log(10 * growth.limit + 1e-300):
        return False  # it may still be on its way up to the limit
    settled = bool(sharp[-1]) and trend.levels_off() and trend.change() < 1e-3
    return trend.grows() or (growth.strictly and settled)


def _last_bit(value: float) -> float:
    """The largest power of 2 of which `value` is a whole multiple."""
    numerator, denominator = value.as_integer_ratio()
    return (numerator & -numerator) / denominator


def _rounding(loads: Sequence[float], gaps: Sequence[float], exponent: float) -> Array:
    """The error of gaps that state none.

    The difference of two costs keeps no bit below their last one. So a gap that ends at about the
    last bit of the load is taken for such a difference, and so is a 0 that follows it.
    """
    cancelled, is_difference = [], False
    for load, gap in zip(loads, gaps, strict=True):
        finest, coarsest = (size * math.ulp(load) for size in _COST_SIZES)
        bit = _last_bit(gap) if gap else math.ulp(load)
        is_difference = bit >= finest if gap else is_difference
        cancelled.append(min(bit, coarsest) if is_difference else 0.0)
    bounds = np.exp(np.minimum(exponent * np.log(loads), 700))
    return _ROUNDED_BITS * (sys.float_info.epsilon * np.maximum(gaps, bounds) + cancelled)


def _stated_errors(error: Callable[[float], float] | float, loads: Sequence[float]) -> Array:
    errors = [float(error(load) if callable(error) else error) for load in loads]
    for value in errors:
        if not 0 <= value < math.inf:
            raise ValueError(f"the error of a gap must be a number from 0 up, not {value}")
    return np.array(errors)


def _with_errors(growth: Growth, loads: Sequence[float], gaps: Sequence[float]) -> _Rungs:
    if growth.error is None:
        errors = _rounding(loads, gaps, growth.exponent)
    else:
        errors = _stated_errors(growth.error, loads)
    return _Rungs(np.array(loads, float), np.array(gaps), errors)


def _measured(gap: Callable[[float], float], loads: Sequence[float], own: bool) -> list[float]:
    """The gaps, up to the first far load that is beyond a function which did not choose it."""
    gaps: list[float] = []
    for load in loads:
        try:
            if own or load <= NEAR_LOADS[-1]:
                value = float(gap(load))
            else:
                with np.errstate(all="ignore"):
                    value = float(within(_FAR_SECONDS, lambda load=load: gap(load)))  # type: ignore[misc]
            if not 0 <= value < math.inf:
                raise ValueError(f"a gap must be a number from 0 up, not {value}")
        except Exception:
            if own or load <= NEAR_LOADS[-1]:
                raise
            break
        gaps.append(value)
    return gaps


def climb(growth: Growth) -> Ladder:
    """Measure a gap at each load, and apply the rule."""
    if growth.ceiling is not None and (growth.strictly or growth.limit is not None):
        raise ValueError("a ceiling is for a claim of O(λ^p) that predicts no limit")
    if growth.ceiling is not None and not 0 < growth.ceiling < math.inf:
        raise ValueError(f"a ceiling must be a number above 0, not {growth.ceiling}")
    loads = growth.loads or (*NEAR_LOADS, *FAR_LOADS)
    gaps = _measured(growth.gap, loads, bool(growth.loads))
    loads = tuple(loads[: len(gaps)])
    rungs = judged = _with_errors(growth, loads, gaps)
    verdict = Verdict.SUPPORTED
    if not _supports(rungs, growth):
        # Where `gap` is only an upper bound, it takes a lower one to refute.
        if growth.at_least:
            judged = _with_errors(growth, loads, _measured(growth.at_least, loads, True))
        # Below its ceiling, a ratio may still be on its way up to a limit.
        has_room = growth.ceiling is not None and _ends_below(
            judged, growth.exponent, growth.ceiling
        )
        verdict = (
            Verdict.REFUTED if _refutes(judged, growth) and not has_room else Verdict.INCONCLUSIVE
        )
    slopes = _Trend(judged, growth.exponent).slopes
    return Ladder(
        loads=loads,
        gaps=tuple(np.where(rungs.resolved, rungs.gaps, 0.0).tolist()),
        claimed=growth.exponent,
        strictly=growth.strictly,
        fitted=float(growth.exponent + slopes[-1]) if slopes.size else None,
        holds=verdict is not Verdict.REFUTED,
        verdict=verdict,
        limit=growth.limit,
        errors=tuple(rungs.errors.tolist()),
        ceiling=growth.ceiling,
    )
