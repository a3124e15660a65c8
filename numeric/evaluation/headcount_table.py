"""A measure of each period at every whole headcount, and its mean over the turnout."""

from collections.abc import Callable

import numpy as np

from numeric._numerics.arrays import Array, Integers
from numeric._numerics.tabulate import tabulate
from numeric.distributions.turnout import Turnout, total_probabilities
from numeric.evaluation.demand import over_demand
from numeric.evaluation.lattice import lattice_for
from numeric.evaluation.outcomes import Outcome
from numeric.model import Problem, ShowUp
from numeric.queueing.erlang_c import Unlimited
from symbolic.errors import InputError

MAX_CELLS = 150_000_000  # periods times headcounts: a table of 1.2 GB
_ROUNDING = 1e-11  # of a period's largest value: a dent in its curve that is no deeper is not real
_BLOCK_CELLS = 300_000  # in one block of periods, which bounds the memory of working it out
_BLOCK_PERIODS = 2048  # at most, so that finding the end of a block stays cheap

# A measure as a function of a run of periods, the first headcount and the number of headcounts.
# It gives a row for each period, and a column for each headcount.
Rows = Callable[[slice, float, int], Array]


def by_headcount(
    problem: Problem, outcome: Outcome, rows: slice, first: float, count: int, kinked: bool = False
) -> Array:
    """The mean of `outcome` over demand, for the periods `rows` at `count` heads from `first`.

    A `kinked` outcome is not smooth in the arrival rate, so it cannot be interpolated on a lattice.
    """
    # If nobody hangs up, every outcome has a kink where the load reaches the staff.
    is_smooth = not (kinked or isinstance(problem.patience, Unlimited))
    if problem.demand and is_smooth:
        lattice = lattice_for(problem, problem.demand, rows)
        if lattice:
            return tabulate(lambda more: lattice.mean(outcome, first + more), count)
    period = np.arange(rows.start, rows.stop)[:, None]
    return tabulate(lambda more: over_demand(problem, outcome, period, first + more), count)


def turnouts_of(problem: Problem) -> list[Turnout]:
    """The turnout of each pool. All of them must have a show rate."""
    turnouts = []
    for pool in problem.pools:
        assert isinstance(pool.supply, ShowUp)
        turnouts.append(pool.supply.turnout())
    return turnouts


def over_show_up(problem: Problem, table: Rows, fixed: float, invited: Array) -> Array:
    """The mean of a `table` over the total turnout of each period, along the last axis.

    `invited` has a row for each period and a column for each pool.
    """
    turnouts, sizes = turnouts_of(problem), problem.by_pool(invited).astype(int)
    parts = []
    for rows, width in blocks_for(sizes.sum(axis=1)):
        chances = total_probabilities(turnouts, sizes[rows], width)
        parts.append((chances * table(rows, fixed, width)).sum(axis=-1))
    return np.concatenate(parts, axis=-1)


def blocks_for(ample: Array) -> list[tuple[slice, int]]:
    """Runs of periods, each with a width that holds the `ample` headcount of all its periods."""
    if ample.sum() > MAX_CELLS:
        raise InputError(
            f"{ample.size:,} distinct periods of up to {ample.max():,.0f} workers exceed the limit "
            f"of {MAX_CELLS:,} period-workers; plan a shorter stretch or longer intervals"
        )
    blocks, start = [], 0
    while start < ample.size:
        # The width and the cells of a block that ends at each of the next periods.
        widths = np.maximum.accumulate(np.ceil(ample[start : start + _BLOCK_PERIODS]) + 1)
        cells = widths * np.arange(1, widths.size + 1)
        count = max(int(np.sum(cells <= _BLOCK_CELLS)), 1)
        blocks.append((slice(start, start + count), int(widths[count - 1])))
        start += count
    return blocks


class HeadcountTable:
    """A measure that falls as the headcount grows, for each period and whole headcount.

    Args:
        blocks: Runs of periods and their widths, from `blocks_for`.
        values: For each block, a row for each period and a column for each headcount from 0.
        tail: Past a block's width the value is tail/headcount, for each period; by default 0.
    """

    def __init__(
        self, blocks: list[tuple[slice, int]], values: list[Array], tail: Array | None = None
    ) -> None:
        self._starts = np.array([rows.start for rows, _ in blocks] + [blocks[-1][0].stop])
        self._values = values
        self._tail = tail
        self.width = max(width for _, width in blocks)

    @classmethod
    def of(cls, measure: Rows, ample: Array, tail: Array | None = None) -> "HeadcountTable":
        """Tabulate a `measure` up to the `ample` headcount of each period."""
        blocks = blocks_for(ample)
        return cls(blocks, [measure(rows, 0, width) for rows, width in blocks], tail)

    def is_convex(self) -> bool:
        """Whether each further worker saves no more than the last, up to rounding."""
        return all((np.diff(block, 2) >= -_ROUNDING * block[:, :1]).all() for block in self._values)

    def _window(self, block: int, periods: Integers, fixed: int, width: int) -> Array:
        """The values at `width` headcounts from `fixed`, less those past the table that are 0."""
        values = self._values[block][periods - self._starts[block], fixed : fixed + width]
        if self._tail is None:
            return values
        heads = np.arange(fixed + values.shape[1], fixed + width)
        return np.hstack([values, self._tail[periods, None] / heads])

    def row(self, period: int, fixed: int, width: int) -> Array:
        """One period's values at `width` headcounts from `fixed`."""
        block = int(self._starts.searchsorted(period, side="right")) - 1
        (values,) = self._window(block, np.array([period]), fixed, width)
        return np.concatenate([values, np.zeros(width - values.size)])

    def mean(
        self, turnout: Turnout, periods: Integers, fixed: int, invited: Integers, step: bool = False
    ) -> Array:
        """The mean over the turnout, for each of the sorted `periods` and its number `invited`.

        With `step`, it is the change in that mean when one more is invited.
        """
        result = np.zeros(periods.size)
        bounds = np.searchsorted(periods, self._starts)
        for block in np.flatnonzero(np.diff(bounds)).tolist():
            rows = slice(bounds[block], bounds[block + 1])
            pools, which = np.unique(invited[rows], return_inverse=True)
            largest_pool = int(pools[-1]) + (1 if step else 0)
            values = self._window(block, periods[rows], fixed, largest_pool + 1)
            if not values.size:
                continue
            chances = turnout.probabilities(pools, values.shape[1])
            if step:
                chances = turnout.probabilities(pools + 1, values.shape[1]) - chances
            result[rows] = np.einsum("ij,ij->i", chances[which], values)
        return result

    def means_by_pool(self, turnout: Turnout, fixed: int, pools: Integers) -> Array:
        """The mean over the turnout, with a row for each period and a column for each pool.

        The `pools` are sorted. The table must have no tail.
        """
        assert self._tail is None
        chances = turnout.probabilities(pools, min(int(pools[-1]) + 1, self.width))
        windows = (values[:, fixed : fixed + chances.shape[1]] for values in self._values)
        return np.vstack([window @ chances[:, : window.shape[1]].T for window in windows])
