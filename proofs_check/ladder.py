"""The test of an order claim: what does gap/λ^p do as the load λ grows?

Finitely many loads prove no order. So the ladder climbs as far as the gap can be computed, and a
verdict needs a trend that has settled over its top three steps. Anything else is inconclusive.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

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
_LEAST_POWER = 0.005  # a slower trend changes the ratio by too little even up to 1e300
_CLOSE = 0.02  # to a predicted limit
_LOOSE = 0.15  # an exponent this far below the claimed one makes the bound not tight

RULE = (
    "An order claim is judged by the ratio of its gap to λ^p, on a ladder of loads that climbs to "
    "1e300 if the gap can be computed there. Over the top three steps, O(λ^p) is supported if the "
    "ratio falls or levels off, and o(λ^p) if it falls like a steady power of λ. Both are refuted "
    "if it grows like a steady power, and o(λ^p) also if it levels off above 0. Where the theory "
    "predicts the limit, the ratio must end within 2% of it. Anything else, such as growth like "
    "log λ, is inconclusive. A term that stays hidden up to the top of the ladder is not seen."
)


@dataclass(frozen=True)
class Ladder:
    """One gap, measured at each of the `loads`.

    Attributes:
        loads: As far as the gap could be computed.
        gaps: 0 where it is too small to resolve.
        claimed: The exponent p.
        strictly: Whether the claim is o(λ^p).
        fitted: The exponent over the top step that is resolved; None if there is none.
        holds: False if this ladder refutes the claim.
        verdict: What this ladder says.
        limit: What the ratio should tend to, where the theory says.
    """

    loads: tuple[float, ...]
    gaps: tuple[float, ...]
    claimed: float
    strictly: bool
    fitted: float | None
    holds: bool
    verdict: Verdict = Verdict.SUPPORTED
    limit: float | None = None

    @property
    def tight(self) -> bool:
        """Whether the gap grows about as fast as the bound allows."""
        return self.fitted is not None and self.fitted >= self.claimed - _LOOSE


class _Trend:
    """ln(gap/λ^p) against t = ln λ, on the rungs where the gap is resolved."""

    def __init__(self, loads: Sequence[float], gaps: Sequence[float], exponent: float) -> None:
        resolved = np.flatnonzero(gaps)
        self.vanishes = not any(gaps[-_STEPS:])
        self.t = np.log(loads)[resolved]
        self.ratio = np.log(np.array(gaps)[resolved]) - exponent * self.t
        self.slopes: Array = (np.diff(self.ratio) / np.diff(self.t))[-_STEPS:]
        self._middles = ((self.t[1:] + self.t[:-1]) / 2)[-_STEPS:]

    def _steady(self, sign: int, least: float) -> bool:
        """Whether the slope, in the direction `sign`, stays above `least` for ever."""
        slopes, (*_, before, last) = sign * self.slopes, self._middles
        if slopes.min() < least:
            return False
        # Take the slope to be s + k/t, as for a power times a power of log λ.
        slowing = max(slopes[:-1].min() - slopes[-1], 0)
        return bool(slowing * before / (last - before) <= 0.2 * slopes[-1])

    @property
    def _least_power(self) -> float:
        return math.log(10) / self.t[-1]  # at 1e8, an exponent of 1/8 may still be a transient

    def grows(self) -> bool:
        return self._steady(1, max(1.5 * self._least_power, _LEAST_POWER))

    def decays(self) -> bool:
        return self._steady(-1, max(self._least_power / 2, _LEAST_POWER))

    def falls(self) -> bool:
        return bool(self.slopes.max() <= 0 and 2 * self.slopes[-1] <= self.slopes[-2])

    def change(self) -> float:
        """How fast the ratio still moves; 1 for log λ."""
        return float(abs(self.slopes[-1] * self._middles[-1]))

    def levels_off(self) -> bool:
        """Whether the changes shrink fast enough to have a finite sum, as those of 1/log λ do."""
        changes = abs(self.slopes * self._middles)
        if self.slopes[-1] > 0 > self.slopes[0] and changes[-1] > 1e-3:
            return False  # it has turned upward: a hidden term is coming out
        shrinking = changes[1:] <= changes[:-1] * (self._middles[:-1] / self._middles[1:]) ** 0.7
        died_out = changes[-1] <= min(0.01, changes[:-1].max() / 20)
        return bool(changes[-1] <= _ROUNDING or shrinking.all() or died_out)


def _supports(trend: _Trend, growth: Growth) -> bool:
    if growth.limit is not None and trend.t.size:
        ratios = np.exp(np.minimum(trend.ratio, 700))
        scale = max(growth.limit, min(ratios[0], 1) / 10)  # the limit may happen to be 0
        return bool(abs((0 if trend.vanishes else ratios[-1]) - growth.limit) <= _CLOSE * scale)
    if trend.slopes.size < _STEPS:
        return trend.vanishes
    # A gap that was not dwindling before it vanished has only been lost in rounding.
    if trend.vanishes and trend.ratio[-1] < trend.ratio.max() - math.log(100):
        return True
    return trend.decays() if growth.strictly else trend.falls() or trend.levels_off()


def _refutes(trend: _Trend, growth: Growth) -> bool:
    if trend.slopes.size < _STEPS:
        return False
    if growth.limit is not None and trend.ratio[-1] < math.log(10 * growth.limit + 1e-300):
        return False  # it may still be on its way up to the limit
    settled = trend.levels_off() and trend.change() < 1e-3 and not trend.vanishes
    return trend.grows() or (growth.strictly and settled)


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
    loads = growth.loads or (*NEAR_LOADS, *FAR_LOADS)
    gaps = _measured(growth.gap, loads, bool(growth.loads))
    loads = tuple(loads[: len(gaps)])
    trend, verdict = _Trend(loads, gaps, growth.exponent), Verdict.SUPPORTED
    if not _supports(trend, growth):
        # Where `gap` is only an upper bound, it takes a lower one to refute.
        if growth.at_least:
            trend = _Trend(loads, _measured(growth.at_least, loads, True), growth.exponent)
        verdict = Verdict.REFUTED if _refutes(trend, growth) else Verdict.INCONCLUSIVE
    fitted = float(growth.exponent + trend.slopes[-1]) if trend.slopes.size else None
    holds = verdict is not Verdict.REFUTED
    return Ladder(
        loads, tuple(gaps), growth.exponent, growth.strictly, fitted, holds, verdict, growth.limit
    )
