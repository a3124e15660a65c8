"""The test of an order claim: how fast does a gap grow on a ladder of loads?"""

from dataclasses import dataclass

import numpy as np

from proofs_check.claims import Growth

LOADS = (1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8)
_STEPS = 3
_SLACK, _STRICT_MARGIN, _LOOSE = 0.1, 0.05, 0.15
RULE = (
    "An order claim is measured at loads 1e2, 1e3, …, 1e8. O(λ^p) fails if the gap outgrows "
    "λ^(p + 0.1) on each of the last three steps, would still do so after three more at its latest "
    "rate of slowing, and ends higher against that power than on any rung from 1e3; o(λ^p) "
    "likewise, with p − 0.05. The exponent shown is fitted to the top four rungs at which the gap "
    "can be resolved. A bound is not tight if that is below p − 0.15."
)


@dataclass(frozen=True)
class Ladder:
    """The `gaps` at each of the `loads`, with the `claimed` and the `fitted` exponent.

    A gap too small to resolve is 0, and `fitted` is None if nearly all are.
    """

    loads: tuple[float, ...]
    gaps: tuple[float, ...]
    claimed: float
    strictly: bool
    fitted: float | None
    holds: bool

    @property
    def tight(self) -> bool:
        """Whether the gap grows about as fast as the bound allows."""
        return self.fitted is not None and self.fitted >= self.claimed - _LOOSE


def climb(growth: Growth) -> Ladder:
    """Measure a gap at each load, and apply the rule."""
    loads, gaps = np.array(LOADS), np.array([float(growth.gap(load)) for load in LOADS])
    if not (np.isfinite(gaps) & (gaps >= 0)).all():
        raise ValueError(f"a gap must be a number from 0 up, not {gaps.min()}")
    top = np.flatnonzero(gaps)[-_STEPS - 1 :]
    fitted = (
        float(np.polyfit(np.log(loads[top]), np.log(gaps[top]), 1)[0]) if top.size > 2 else None
    )
    scaled = gaps / loads ** (growth.exponent + (-_STRICT_MARGIN if growth.strictly else _SLACK))
    # One steep step is a change of regime, and a slowing climb has yet to reach its limit.
    steps = np.diff(np.log10(np.maximum(scaled, 1e-300)))[-_STEPS:]
    eventual = steps[-1] - _STEPS * max(steps[-2] - steps[-1], 0)
    fails = (steps > 0).all() and eventual > 0 and scaled[-1] > scaled[1:-1].max()
    return Ladder(LOADS, tuple(gaps.tolist()), growth.exponent, growth.strictly, fitted, not fails)
