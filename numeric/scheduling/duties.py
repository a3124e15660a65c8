"""What one worker can be hired for, and how many of each are."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from numeric._numerics.arrays import Array, Integers

Span = tuple[int, int]  # the first interval, and the one after the last


class Duty(NamedTuple):
    """An employee's shift on each of their days, or one flexible block, at its expected `cost`.

    The `breaks` lie within the `spans`.
    """

    is_flexible: bool
    cost: float
    spans: tuple[Span, ...]
    breaks: tuple[Span, ...] = ()


class Duties:
    """All that may be chosen, over so many `intervals`. A choice is a count for each."""

    def __init__(self, duties: Sequence[Duty], intervals: int) -> None:
        self.all, self.intervals = duties, intervals
        self.costs = np.array([duty.cost for duty in duties])
        self.is_flexible = np.array([duty.is_flexible for duty in duties], bool)

    def __len__(self) -> int:
        return len(self.all)

    @cached_property
    def changes(self) -> sparse.csr_array:
        """A row for each duty: +1 where it comes on the phones, and −1 where it goes off."""
        entries = [
            (row, edge, sign * way)
            for row, duty in enumerate(self.all)
            for spans, way in ((duty.spans, 1), (duty.breaks, -1))
            for span in spans
            for edge, sign in zip(span, (1, -1), strict=True)
            if edge < self.intervals
        ]
        rows, columns, values = np.array(entries, int).reshape(-1, 3).T
        return sparse.csr_array(
            (values.astype(float), (rows, columns)), (len(self), self.intervals)
        )

    def sums(self, values: Array) -> Array:
        """For each duty, the sum of `values` over its intervals. They run along the first axis."""
        return np.asarray(self.changes @ np.cumsum(values[::-1], axis=0)[::-1])

    def cover(self, duty: int) -> Integers:
        """The intervals in which a duty is on the phones."""
        spans, breaks = ([i for span in each for i in range(*span)] for each in self.all[duty][2:])
        return np.array(sorted(set(spans) - set(breaks)), int)

    def staff(self, counts: Integers | Array) -> tuple[Integers, Integers]:
        """The employees on the phones and the flexible workers invited, in each interval."""
        fixed, invited = (
            np.rint(np.cumsum((counts * kind) @ self.changes)).astype(int)
            for kind in (~self.is_flexible, self.is_flexible)
        )
        return fixed, invited

    def only(self, flexible: bool) -> "Duties":
        """Those of one kind."""
        return Duties([duty for duty in self.all if duty.is_flexible == flexible], self.intervals)
