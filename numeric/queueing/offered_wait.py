"""Means over the wait V that a delayed caller is offered (Zeltyn and Mandelbaum 2005).

V is how long the caller would wait if they never hung up. Its density is proportional to
exp(λH(v) − Nμv), with H(v) the integral of Ḡ(v) = P(patience > v). The exponent has the slope
λḠ(v) − Nμ, which falls, so the density has one peak: where Ḡ = Nμ/λ, or else at 0. In a large
system the peak is narrow and its height overflows. So the rule is laid out around the peak, with
the density scaled to 1 there, and costs the same at any load.
"""

import numpy as np

from numeric._numerics.arrays import Array, Integers
from numeric._numerics.quadrature import Rule, gauss, panels
from numeric._numerics.rounding import ROUNDING, clip_rounding
from numeric.distributions.durations import Duration

DROP = 40.0  # the density is ignored below e^−40 of its peak, where a double cannot see it
_HALVINGS = 8  # of the logarithm of a bracket: a ratio of 1e100 narrows to 2.5
ORDER = 10  # of the Gauss rule on each panel
# Panel edges, as shares of the reach. They crowd in on a peak at 0, where Ḡ may be singular.
_AFTER = np.array([1 / 4096, 1 / 512, 1 / 64, 1 / 16, 1 / 8, 1 / 4, 3 / 8, 1 / 2, 3 / 4, 1])
_BEFORE = _AFTER[3:]
# Once nobody is left to hang up, the density falls at the full rate Nμ, however flat it was before.
# These edges follow that fall, in shares of the time that it takes.
_PAST_PATIENCE = np.array([1 / 8, 1 / 4, 1 / 2, 1])
# Of one queue, with a cut but without the landmarks of Ḡ.
PANELS = _BEFORE.size + _AFTER.size + _PAST_PATIENCE.size + 1


def peak_of(arrival: Array, capacity: Array, patience: Duration) -> Array:
    """The likeliest offered wait of each queue."""
    overloaded = capacity < arrival
    peak = np.zeros_like(arrival)
    peak[overloaded] = patience.inverse_survival(capacity[overloaded] / arrival[overloaded])
    return peak


class OfferedWait:
    """The density of V in many queues, with arrival rates λ and capacities Nμ."""

    def __init__(self, arrival: Array, capacity: Array, patience: Duration) -> None:
        self._arrival, self._capacity, self._patience = arrival, capacity, patience
        self._peak = peak_of(arrival, capacity, patience)
        self._waited = patience.capped_mean(self._peak)
        self.log_height = arrival * self._waited - capacity * self._peak

    def _log_density(self, wait: Array, queue: Integers) -> Array:
        waited = self._patience.capped_mean(wait) - self._waited[queue]
        return self._arrival[queue] * waited - self._capacity[queue] * (wait - self._peak[queue])

    def _reach(self) -> Array:
        """How far the density extends before the peak (below 0) and after it, in two columns.

        The slope lies between −Nμ and λ, so the drop cannot come sooner than `near`. V is not
        negative and H is at most the mean patience, so it cannot come later than `far`.
        """
        arrival, capacity, peak = self._arrival, self._capacity, self._peak
        near = np.stack([-np.minimum(peak, DROP / arrival), DROP / capacity], axis=1)
        far = np.stack([-peak, (DROP + arrival * self._patience.mean) / capacity], axis=1)
        queue = np.arange(peak.size)[:, None]
        for _ in range(_HALVINGS):
            trial = np.copysign(np.sqrt(abs(near)) * np.sqrt(abs(far)), far)
            inside = self._log_density(np.maximum(peak[:, None] + trial, 0), queue) > -DROP
            near, far = np.where(inside, trial, near), np.where(inside, far, trial)
        return far

    def rule(self, cut: Array | None) -> Rule:
        """A rule for the scaled density, with panel edges at the kinks of Ḡ and at each `cut`."""
        peak, reach, landmarks = self._peak[:, None], self._reach(), self._patience.landmarks
        before, after = reach[:, :1], reach[:, 1:]
        edges = [peak, peak + before * _BEFORE, peak + after * _AFTER]
        edges += [np.broadcast_to(landmarks, (peak.size, landmarks.size))]
        edges += [landmarks[-1] + np.outer(DROP / self._capacity, _PAST_PATIENCE)]
        edges += [] if cut is None else [cut[:, None]]
        owner, low, high = panels(np.clip(np.hstack(edges), peak + before, peak + after))
        nodes, weights = gauss(low, high, ORDER)
        # The exponent is a difference of terms this large, and is 0 at the peak.
        terms = 1 + self._arrival * self._patience.mean + self._capacity * self._peak
        exponent = clip_rounding(
            "the logarithm of the scaled density of the wait",
            self._log_density(nodes, owner[:, None]),
            -np.inf,
            0,
            allowed=ROUNDING * terms[owner, None],
        )
        weights *= np.exp(exponent)
        return Rule(owner, nodes, weights, peak.size)
