"""The integer program: a count for each duty, the staff that follow, and cuts for the goals."""

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from numeric._numerics.arrays import Array, Integers
from numeric.evaluation.targets import SLACK
from numeric.scheduling.cuts import Line, Planes
from numeric.scheduling.duties import Duties, Staff
from numeric.scheduling.goals import DailyLimit, Goals
from numeric.scheduling.highs import LinearModel
from numeric.scheduling.price_bound import Prices
from numeric.scheduling.surfaces import Surface

_DENSE_FROM = 150  # duties for each interval, on average


class Estimate(NamedTuple):
    """The `columns` that stand for a `surface`, which is at most `most` in any valid schedule."""

    surface: Surface
    columns: Integers
    most: float = np.inf


class _Balance(NamedTuple):
    """Rows that tie one kind of staff to its duties: `duties`·counts = `staff`·headcounts."""

    duties: Any
    staff: Any


def _balance(duties: Duties, flexible: bool) -> _Balance:
    """A row for each interval's headcount; or, if those would be dense, for each change in it.

    Headcounts keep the days apart, which suits the simplex method. Changes take fewer entries.
    """
    is_of_kind = duties.is_flexible == flexible
    identity = sparse.eye_array(duties.intervals)
    entries = duties.sums(np.ones(duties.intervals))[is_of_kind].sum()
    if entries > _DENSE_FROM * duties.intervals:
        previous = sparse.eye_array(duties.intervals, k=-1)
        return _Balance(duties.changes.T * is_of_kind, identity - previous)
    nothing = np.zeros(0, int)
    covers = [duties.cover(i) if is_of_kind[i] else nothing for i in range(len(duties))]
    rows, starts = np.concatenate(covers), np.cumsum([0, *map(len, covers)])
    shape = (duties.intervals, len(duties))
    return _Balance(sparse.csc_array((np.ones(rows.size), rows, starts), shape), identity)


class Program:
    """The program for one set of duties and goals.

    Attributes:
        model: The program itself.
        counts: The column of each duty.
        fixed: The column of each interval's employees, F.
        invited: The column of each interval's invited, K.
        estimates: The columns of the customers' cost, and of each measure with a daily limit.
    """

    def __init__(self, duties: Duties, goals: Goals, target_lines: list[Line]) -> None:
        self._goals = goals
        self.model = LinearModel()
        free = np.zeros(duties.intervals)
        self.counts = self.model.add_columns(duties.costs, whole=True)
        self.fixed = self.model.add_columns(free, goals.caps.fixed)
        self.invited = self.model.add_columns(free, goals.caps.invited)
        self._employees = _balance(duties, flexible=False)
        self._pool = _balance(duties, flexible=True)
        self._balance_rows = self._add_balances()
        self._add_lines(target_lines)
        self.estimates: list[Estimate] = []
        if goals.cost:
            costs = self.model.add_columns(np.ones(duties.intervals))
            self.estimates.append(Estimate(goals.cost, costs))
        self._daily_rows = [
            self._add_daily_limit(limit.surface, limit.most, limit.daily) if limit.daily else None
            for limit in goals.limits
        ]

    def _add_balances(self) -> Integers:
        employees, pool = self._employees, self._pool
        blocks = [[employees.duties, -employees.staff, None], [pool.duties, None, -pool.staff]]
        return self.model.add_rows(sparse.block_array(blocks), least=0, most=0)

    def _add_lines(self, lines: list[Line]) -> None:
        if not lines:
            return
        intervals, per_fixed, per_invited, least = map(np.array, zip(*lines, strict=True))
        self.model.require(
            (per_fixed, self.fixed[intervals]),
            (per_invited, self.invited[intervals]),
            at_least=least,
        )

    def _add_daily_limit(self, surface: Surface, most: float, daily: DailyLimit) -> Integers:
        measures = self.model.add_columns(np.zeros(surface.intervals))
        self.estimates.append(Estimate(surface, measures, most))
        means = sparse.csr_array((daily.weights, (self._goals.days, measures)))
        return self.model.add_rows(means, most=daily.most + SLACK)

    def add_planes(self, estimate: Estimate, planes: Planes) -> None:
        """Keep an estimate above these planes."""
        self.model.require(
            (1, estimate.columns[planes.interval]),
            (-planes.per_fixed, self.fixed[planes.interval]),
            (-planes.per_invited, self.invited[planes.interval]),
            at_least=planes.height,
        )

    def _add_exceeds(self, intervals: Integers, staff: Staff) -> tuple[Integers, Integers]:
        """Binary columns that may be 1 only with more employees, or more invited, than `staff`."""
        zeros = np.zeros(intervals.size)
        more_fixed = self.model.add_columns(zeros, most=1, whole=True)
        more_invited = self.model.add_columns(zeros, most=1, whole=True)
        for headcounts, level, is_more in (
            (self.fixed, staff.fixed, more_fixed),
            (self.invited, staff.invited, more_invited),
        ):
            self.model.require((1, headcounts[intervals]), (-1.0 - level, is_more), at_least=zeros)
        return more_fixed, more_invited

    def rule_out(self, intervals: Integers, staff: Staff) -> None:
        """Require more of one kind than `staff`, who miss a target in these intervals."""
        more_fixed, more_invited = self._add_exceeds(intervals, staff)
        self.model.require((1, more_fixed), (1, more_invited), at_least=np.ones(intervals.size))

    def pin(self, estimate: Estimate, intervals: Integers, staff: Staff, values: Array) -> None:
        """Keep an estimate at or above its true `values`, unless one kind exceeds `staff`."""
        more_fixed, more_invited = self._add_exceeds(intervals, staff)
        self.model.require(
            (1, estimate.columns[intervals]),
            (values, more_fixed),
            (values, more_invited),
            at_least=values,
        )

    def prices(self, duals: Array) -> Prices:
        """What the `duals` of a relaxation say that staff and service are worth."""
        of_employees, of_pool = np.split(duals[self._balance_rows], 2)
        return Prices(
            fixed=self._employees.staff.T @ of_employees,
            invited=self._pool.staff.T @ of_pool,
            daily=[None if rows is None else -duals[rows] for rows in self._daily_rows],
        )
