"""A measure of each period at every whole headcount, and its mean over the turnout."""

from collections.abc import Callable

import numpy as np

from numeric._numerics.arrays import Array, Integers
from numeric._numerics.tabulate import tabulate
from numeric.distributions.turnout import Turnout
from numeric.evaluation.demand import over_demand
from numeric.evaluation.lattice import lattice_for
from numeric.evaluation.outcomes import Outcome
from numeric.model import Problem, ShowUp
from numeric.queueing.erlang_c import Unlimited
from symbolic.errors import InputError

MAX_CELLS = 150_000_000
_ROUNDING = 1e-11
_BLOCK_CELLS = 300_000

# Takes a run of periods, the first headcount and their number. It gives a row for each period.
Rows = Callable[[slice, float, int], Array]


def by_headcount(
    problem: Problem, outcome: Outcome, rows: slice, first: float, count: int, kinked: bool = False
) -> Array:
    """`Rows` for the mean of `outcome` over demand. No lattice can stand in for a `kinked` one."""
    kinked |= isinstance(problem.patience, Unlimited)  # where the load reaches the staff
    lattice = problem.demand and not kinked and lattice_for(problem, problem.demand, rows)
    if lattice:
        return tabulate(lambda more: lattice.mean(outcome, first + more), count)
    period = np.arange(rows.start, rows.stop)[:, None]
    return tabulate(lambda more: over_demand(problem, outcome, period, first + more), count)


def over_show_up(supply: ShowUp, table: Rows, fixed: float, invited: Array) -> Array:
    """The mean of a `table` over the turnout of each period, along the last axis."""
    turnout, parts = supply.turnout(), []
    for rows, width in blocks_for(invited):
        chances = turnout.probabilities(invited[rows].astype(int), width)
        parts.append((chances * table(rows, fixed, width)).sum(axis=-1))
    return np.concatenate(parts, axis=-1)


def blocks_for(ample: Array) -> list[tuple[slice, int]]:
    """Runs of periods that share one table, and its width, given the heads each could use."""
    if ample.sum() > MAX_CELLS:
        raise InputError(
            f"{ample.size:,} distinct periods of up to {ample.max():,.0f} workers exceed the limit "
            f"of {MAX_CELLS:,} period-workers; plan a shorter stretch or longer intervals"
        )
    blocks, start = [], 0
    while start < ample.size:
        widths = np.maximum.accumulate(np.ceil(ample[start : start + 2048]) + 1)
        count = max(int(np.sum(widths * np.arange(1, widths.size + 1) <= _BLOCK_CELLS)), 1)
        blocks.append((slice(start, start + count), int(widths[count - 1])))
        start += count
    return blocks


class HeadcountTable:
    """Values that fall as the headcount grows, in blocks of periods of similar size.

    Args:
        blocks: From `blocks_for`.
        values: One array for each block.
        tail: Past a block's width the value is tail/headcount, for each period; by default 0.
    """

    def __init__(
        self, blocks: list[tuple[slice, int]], values: list[Array], tail: Array | None = None
    ) -> None:
        self._starts = np.array([rows.start for rows, _ in blocks] + [blocks[-1][0].stop])
        self._values, self._tail = values, tail
        self.width = max(width for _, width in blocks)

    @classmethod
    def of(cls, measure: Rows, ample: Array, tail: Array | None = None) -> "HeadcountTable":
        """Tabulate a `measure` up to the `ample` headcount of each period."""
        blocks = blocks_for(ample)
        return cls(blocks, [measure(rows, 0, width) for rows, width in blocks], tail)

    def is_convex(self) -> bool:
        """Whether each further worker saves no more than the last, up to rounding."""
        return all((np.diff(v, 2) >= -_ROUNDING * v[:, :1]).all() for v in self._values)

    def _window(self, block: int, periods: Integers, fixed: int, width: int) -> Array:
        values = self._values[block][periods - self._starts[block], fixed : fixed + width]
        if self._tail is None:
            return values
        heads = np.arange(fixed + values.shape[1], fixed + width)
        return np.hstack([values, self._tail[periods, None] / heads])

    def mean(
        self, turnout: Turnout, periods: Integers, fixed: int, invited: Integers, step: bool = False
    ) -> Array:
        """The mean for sorted `periods`; with `step`, its change when one more is invited."""
        result = np.zeros(periods.size)
        bounds = np.searchsorted(periods, self._starts)
        for block in np.flatnonzero(np.diff(bounds)).tolist():
            rows = slice(bounds[block], bounds[block + 1])
            pools, which = np.unique(invited[rows], return_inverse=True)
            values = self._window(block, periods[rows], fixed, int(pools[-1]) + 1 + step)
            if not values.size:
                continue
            chances = turnout.probabilities(pools, values.shape[1])
            if step:
                chances = turnout.probabilities(pools + 1, values.shape[1]) - chances
            result[rows] = np.einsum("ij,ij->i", chances[which], values)
        return result

    def means_by_pool(self, turnout: Turnout, fixed: int, pools: Integers) -> Array:
        """The mean of every period, in rows, for each of `pools`, in columns."""
        chances = turnout.probabilities(pools, min(int(pools[-1]) + 1, self.width))
        windows = (values[:, fixed : fixed + chances.shape[1]] for values in self._values)
        return np.vstack([window @ chances[:, : window.shape[1]].T for window in windows])
