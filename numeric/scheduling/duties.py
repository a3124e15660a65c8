"""What one worker can be hired for, and the staff that a count of each puts on the phones."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from numeric._numerics.arrays import Array, Integers
from numeric.evaluation.day_sampler import Booking
from symbolic.caching import cached_property


class Span(NamedTuple):
    """The intervals from `first` up to `stop`, which is left out."""

    first: int
    stop: int


class Duty(NamedTuple):
    """All the work of one worker: an employee's shift on each of their days, or one booking.

    Attributes:
        group: The contract or the pool that the worker belongs to.
        is_flexible: Whether that is a pool, whose workers may not come.
        cost: The expected wages.
        spans: The intervals of each shift.
        breaks: The intervals, within those, in which the worker is off the phones.
    """

    group: str
    is_flexible: bool
    cost: float
    spans: tuple[Span, ...]
    breaks: tuple[Span, ...] = ()


class Staff(NamedTuple):
    """The employees on the phones, and the flexible workers invited, in each interval.

    In a plan with several pools, `invited` has a column for each.
    """

    fixed: Integers
    invited: Integers

    def plus(self, fixed: int, invited: int) -> "Staff":
        """These staff with so many more in every interval."""
        return Staff(self.fixed + fixed, self.invited + invited)

    def of(self, places: Integers | list[int] | slice) -> "Staff":
        """The staff of some of the intervals."""
        return Staff(self.fixed[places], self.invited[places])


class Duties:
    """All duties that may be chosen. A schedule is a count of workers for each."""

    def __init__(self, duties: Sequence[Duty], intervals: int) -> None:
        self.all = duties
        self.intervals = intervals
        self.costs = np.array([duty.cost for duty in duties])
        self.is_flexible = np.array([duty.is_flexible for duty in duties], bool)
        self.has_pool = bool(self.is_flexible.any())

    def __len__(self) -> int:
        return len(self.all)

    @cached_property
    def changes(self) -> sparse.csr_array:
        """A row for each duty: +1 where it comes on the phones, and −1 where it goes off."""
        entries = []
        for row, duty in enumerate(self.all):
            for first, stop in duty.spans:
                entries += [(row, first, 1), (row, stop, -1)]
            for first, stop in duty.breaks:
                entries += [(row, first, -1), (row, stop, 1)]
        rows, columns, signs = np.array(entries, int).reshape(-1, 3).T
        shape = (len(self), self.intervals + 1)  # the last column is the end of the forecast
        return sparse.csr_array((signs.astype(float), (rows, columns)), shape)[:, :-1]

    def sums(self, values: Array) -> Array:
        """For each duty, the sum of `values` over its intervals. They run along the first axis."""
        from_each_on = np.cumsum(values[::-1], axis=0)[::-1]
        return np.asarray(self.changes @ from_each_on)

    def cover(self, place: int) -> Integers:
        """The intervals in which the duty at `place` is on the phones."""
        duty = self.all[place]
        at_work = {i for span in duty.spans for i in range(*span)}
        on_break = {i for span in duty.breaks for i in range(*span)}
        return np.array(sorted(at_work - on_break), int)

    def staff(self, counts: Integers | Array) -> Staff:
        """The staff of each interval, with these `counts` of the duties."""

        def headcounts(counts: Integers | Array) -> Integers:
            return np.rint(np.cumsum(counts @ self.changes)).astype(int)

        return Staff(headcounts(counts * ~self.is_flexible), headcounts(counts * self.is_flexible))

    def bookings(self, counts: Integers) -> list[Booking]:
        """The flexible part of a schedule."""
        used = np.flatnonzero(counts * self.is_flexible).tolist()
        return [Booking(*self.all[place].spans[0], workers=int(counts[place])) for place in used]

    def of_kind(self, *, flexible: bool) -> "Duties":
        """Only the bookings, or only the employees' duties."""
        return Duties([duty for duty in self.all if duty.is_flexible == flexible], self.intervals)
