"""The integer program, on HiGHS. Its rows only ever relax the true goals, so its bound is valid.

The columns are the duties, then for each interval the employees F, the invited K, and a variable
for each surface that stays above its planes.
"""

import threading
from collections.abc import Callable, Sequence
from typing import Any

import highspy
import numpy as np
from scipy import sparse

from numeric._numerics.arrays import Array, Integers
from numeric.evaluation.targets import SLACK
from numeric.scheduling.duties import Duties
from numeric.scheduling.goals import Goals, Limit
from numeric.scheduling.surfaces import Planes, Surface

_HEARTBEAT = 0.2  # seconds between looks at the clock while HiGHS branches
_SMOOTH_FROM = 24  # invited: past this, the least F is taken as a real number, which is smooth in K
_MOST_ENTRIES = 150  # for each interval, on average
_ANY = highspy.kHighsInf


def _least_fixed(limit: Limit, interval: int) -> Array:
    """For each pool, a lower bound on the employees who meet the limit; exact for small pools."""
    excess = limit.surface.table(interval) - limit.most[interval] - SLACK
    whole, rows = (excess > 0).sum(axis=1), np.arange(len(excess))
    short, enough = (
        excess[rows, np.clip(whole + step, 0, excess.shape[1] - 1)] for step in (-1, 0)
    )
    spare = np.where(whole > 0, -enough / np.maximum(short - enough, 1e-300), 0).clip(0, 1)
    return whole - spare * (limit.surface.pools > _SMOOTH_FROM)


def _lower_hull(pools: Integers, fixed: Array) -> list[tuple[float, float]]:
    """The slope and the height of each line F ≥ height − slope·K under these points."""
    last = min(int(np.count_nonzero(fixed > 0)), pools.size - 1)
    points = list(zip(pools[: last + 1].tolist(), fixed.tolist(), strict=False))
    if fixed[last] <= 0 < last and pools[last] > _SMOOTH_FROM:
        # F reaches 0 between two pools of the ladder, and no sooner than at one invited for one.
        slope = (fixed[last - 2] - fixed[last - 1]) / (pools[last - 1] - pools[last - 2])
        points[-1] = pools[last - 1] + fixed[last - 1] / min(1.03 * slope + 0.01, 1), 0
    lines, (pool, level) = [], points[0]
    while later := [point for point in points if point[0] > pool]:
        following = max(later, key=lambda p: ((level - p[1]) / (p[0] - pool), p[0]))
        slope = (level - following[1]) / (following[0] - pool)
        lines.append((slope, level + slope * pool))
        pool, level = following
    return lines or [(0.0, level)]


def _staff_rows(duties: Duties, flexible: bool) -> tuple[Any, Any]:
    """Rows that add the duties of one kind up to its staff: their two blocks of columns.

    Levels keep the days apart, which suits the simplex method; changes of level take fewer entries.
    """
    kind, same = duties.is_flexible == flexible, sparse.eye_array(duties.intervals)
    if duties.sums(np.ones(duties.intervals))[kind].sum() > _MOST_ENTRIES * duties.intervals:
        return duties.changes.T * kind, sparse.eye_array(duties.intervals, k=-1) - same
    covers = [duties.cover(i) if kind[i] else np.zeros(0, int) for i in range(len(duties))]
    rows, starts = np.concatenate(covers), np.cumsum([0, *map(len, covers)])
    return sparse.csc_array(
        (np.ones(rows.size), rows, starts), (duties.intervals, len(duties))
    ), -same


class Program:
    """For one set of duties and goals."""

    def __init__(self, duties: Duties, goals: Goals) -> None:
        self.duties, self.goals, count = duties, goals, duties.intervals
        self._highs: Any = highspy.Highs()
        self._highs.silent()
        # Devex pricing: steepest edge would work out all its weights again for each new row.
        self._highs.setOptionValue("simplex_dual_edge_weight_strategy", 1)
        self._whole = np.arange(len(duties))
        self._columns(duties.costs, _ANY)
        problem = goals.problem
        self.fixed, self.invited = (
            self._columns(np.zeros(count), _ANY if cap is None else cap)
            for cap in (problem.max_fixed, problem.max_pool)
        )
        (fixed, by_fixed), (flexible, by_invited) = (
            _staff_rows(duties, kind) for kind in (False, True)
        )
        self._add(sparse.block_array([[fixed, by_fixed, None], [flexible, None, by_invited]]), 0, 0)
        self.surfaces: list[tuple[Surface, Integers, Array | None]] = []
        if goals.cost:
            self.surfaces.append((goals.cost, self._columns(np.ones(count), _ANY), None))
        for limit in goals.limits:
            self._add_limit(limit)

    def _columns(self, costs: Array, most: float) -> Integers:
        first, none = self._highs.getNumCol(), np.zeros(0)
        self._highs.addCols(
            costs.size,
            costs,
            np.zeros(costs.size),
            np.full(costs.size, most, float),
            0,
            none,
            none,
            none,
        )
        return first + np.arange(costs.size)

    def _add(self, matrix: Any, least: Array | float, most: Array | float = _ANY) -> None:
        matrix = sparse.csr_array(matrix)
        count, entries = matrix.shape[0], (matrix.indptr[:-1], matrix.indices, matrix.data)
        lower, upper = (np.full(count, end, float) for end in (least, most))
        self._highs.addRows(count, lower, upper, matrix.nnz, *entries)

    def _at_least(self, least: Array, *terms: tuple[Integers, Array | float]) -> None:
        """A row for each entry of `least`, with one column and its factor from each term."""
        columns = np.stack([column for column, _ in terms], axis=1)
        factors = np.stack([np.full(least.size, factor, float) for _, factor in terms], axis=1)
        starts = len(terms) * np.arange(least.size + 1)
        self._add(
            sparse.csr_array(
                (factors.ravel(), columns.ravel(), starts), (least.size, self._highs.getNumCol())
            ),
            least,
        )

    def _add_limit(self, limit: Limit) -> None:
        count = self.duties.intervals
        has_both = self.duties.is_flexible.any()
        lines = [
            (i, *line)
            for i in range(count)
            for least in [_least_fixed(limit, i)]
            for line in (_lower_hull(limit.surface.pools, least) if has_both else [(0, least[0])])
        ]
        interval, slope, height = np.array(lines).T
        self._at_least(
            height,
            (self.fixed[interval.astype(int)], 1),
            (self.invited[interval.astype(int)], slope),
        )
        if limit.weights is not None:
            above = self._columns(np.zeros(count), _ANY)
            self.surfaces.append((limit.surface, above, limit.most + SLACK))
            self._add(
                sparse.csr_array((limit.weights, (self.goals.days, above))), -_ANY, limit.daily
            )

    def add_planes(self, above: Integers, planes: Planes) -> None:
        """Keep the variables `above` over these planes."""
        i = planes.interval
        self._at_least(
            planes.height,
            (above[i], 1),
            (self.fixed[i], -planes.by_fixed),
            (self.invited[i], -planes.by_invited),
        )

    def add_corners(
        self,
        interval: Integers,
        fixed: Integers,
        invited: Integers,
        above: Integers | None,
        values: Array,
    ) -> None:
        """With no more staff of either kind, a measure is at least its `values`.

        Without variables `above` it, such staff are ruled out: they miss a target.
        """
        more_fixed, more_invited = (self._columns(np.zeros(interval.size), 1) for _ in range(2))
        self._whole = np.r_[self._whole, more_fixed, more_invited]
        zeros = np.zeros(interval.size)
        self._at_least(zeros, (self.fixed[interval], 1), (more_fixed, -1.0 - fixed))
        self._at_least(zeros, (self.invited[interval], 1), (more_invited, -1.0 - invited))
        own = [] if above is None else [(above[interval], 1.0)]
        self._at_least(values, *own, (more_fixed, values), (more_invited, values))

    def bound_columns(
        self, columns: Integers, least: Array | Integers, most: Array | Integers | None = None
    ) -> None:
        """Set their range; by default without an upper end."""
        upper = np.full(columns.size, _ANY) if most is None else most
        self._highs.changeColsBounds(
            columns.size, columns, least.astype(float), upper.astype(float)
        )

    def _solution(self) -> Array:
        return np.array(self._highs.getSolution().col_value)

    def relaxed(self, seconds: float) -> tuple[float, Array] | None:
        """The least cost with fractions of workers, and all columns; None if there is none."""
        self._highs.setOptionValue("time_limit", self._highs.getRunTime() + max(seconds, 0.01))
        self._highs.run()
        status = self._highs.getModelStatus()
        if status == highspy.HighsModelStatus.kTimeLimit:
            raise TimeoutError
        is_solved = status == highspy.HighsModelStatus.kOptimal
        return (self._highs.getObjectiveValue(), self._solution()) if is_solved else None

    def branched(
        self,
        start: Integers | None,
        gap: float,
        seconds: float,
        nodes: int,
        heartbeat: Callable[[], None],
    ) -> tuple[float, Array | None]:
        """A lower bound for whole workers, and the best columns found. `heartbeat` may raise."""
        highs: Any = highspy.Highs()
        stop = threading.Event()
        highs.silent()
        highs.passModel(self._highs.getLp())
        highs.changeColsIntegrality(
            self._whole.size, self._whole, np.ones(self._whole.size, np.uint8)
        )
        options: Sequence[tuple[str, Any]] = (
            ("mip_rel_gap", gap),
            ("time_limit", max(seconds, 0.01)),
            ("mip_max_nodes", nodes),
        )
        for option in options:
            highs.setOptionValue(*option)
        if start is not None:
            highs.setSolution(start.size, np.arange(start.size), start.astype(float))
        highs.cbMipInterrupt.subscribe(lambda event: event.interrupt(stop.is_set()))
        # On a thread of its own, so that Ctrl-C reaches this one.
        worker = threading.Thread(target=highs.run, daemon=True)
        worker.start()
        try:
            while worker.is_alive():
                worker.join(_HEARTBEAT)
                heartbeat()
        finally:
            stop.set()
            worker.join()
        info, found = highs.getInfo(), np.array(highs.getSolution().col_value)
        return info.mip_dual_bound, found if info.primal_solution_status == 2 else None
