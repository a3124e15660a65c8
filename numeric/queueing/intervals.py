"""What a time-varying queue is given: its intervals, and the accuracy to solve it to."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from numeric._numerics.arrays import Array, Integers, Mask
from symbolic.caching import cached_property

# Of the slowest service rate. Callers who never hang up are given this abandonment rate, so that
# a wait without staff is ten million handle times, which can be added and subtracted.
_LEAST_IMPATIENCE = 1e-7
_STEP_GROWTH = 1.5  # the power by which time steps lengthen, as a distribution settles down


class Accuracy(NamedTuple):
    """How finely the equations of a time-varying queue are solved.

    Attributes:
        steps: The fewest time steps in an interval.
        nodes: The fewest nodes of a quadrature over the time of arrival.
        per_width: Further steps or nodes for each standard deviation that a distribution moves.
        negligible: A probability that may be ignored.
    """

    steps: int
    nodes: int
    per_width: float
    negligible: float

    @property
    def deviations(self) -> float:
        """The standard deviations beyond which a normal tail is negligible."""
        return math.sqrt(-2 * math.log(self.negligible))

    @property
    def largest_error(self) -> float:
        """A relative error so far above the usual one that it shows a fault."""
        return 10 * math.sqrt(self.negligible)

    def time_steps(self, length: float, widths: float, fewest: int) -> Array:
        """Steps that add up to `length`, for a distribution that moves by so many `widths`."""
        count = fewest + int(self.per_width * widths)
        return length * np.diff((np.arange(count + 1) / count) ** _STEP_GROWTH)


EXACT = Accuracy(steps=3, nodes=3, per_width=0.35, negligible=1e-10)  # errs by about 1e-7
# Errs by about 1e-3, which suits drawn days: their sampling error is larger than that.
ROUGH = Accuracy(steps=1, nodes=1, per_width=0.15, negligible=1e-5)


@dataclass(frozen=True)
class Intervals:
    """The rates and the staff of consecutive intervals, on one or more days.

    A day here is one run through all the intervals, with its own arrival rates and servers.

    Attributes:
        arrival_rates: λ, with a row for each day and a column for each interval.
        servers: N, in the same shape.
        service_rates: μ, for each interval.
        lengths: The length of each interval.
        opens: Whether each interval follows closed hours.
        abandonment_rate: θ, or 0 if nobody hangs up.
        within: The target time: a call that is not answered within it is late.
        accuracy: How finely to solve the equations.
    """

    arrival_rates: Array
    servers: Integers
    service_rates: Array
    lengths: Array
    opens: Mask
    abandonment_rate: float
    within: float
    accuracy: Accuracy = EXACT

    @cached_property
    def theta(self) -> float:
        """The abandonment rate in the equations, which is never quite 0."""
        return max(self.abandonment_rate, _LEAST_IMPATIENCE * float(self.service_rates.min()))

    @cached_property
    def capacities(self) -> Array:
        """Nμ, for each day and interval."""
        return self.servers * self.service_rates

    def closes(self, i: int) -> bool:
        """Whether interval `i` is the last of its opening."""
        return i + 1 == self.lengths.size or bool(self.opens[i + 1])
