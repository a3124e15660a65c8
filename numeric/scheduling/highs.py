"""A linear or integer program on HiGHS, which can be interrupted and whose every end is named."""

import threading
from collections.abc import Callable
from enum import Enum, auto
from typing import Any, NamedTuple

import highspy
import numpy as np
from scipy import sparse

from numeric._numerics.arrays import Array, Integers, Values
from symbolic.errors import CheckError

_HEARTBEAT_SECONDS = 0.2
_SHORTEST_RUN = 0.01  # seconds: HiGHS refuses a time limit that is not positive
# Steepest-edge pricing would work out all of its weights again for each new row.
_DEVEX_PRICING = 1


class Status(Enum):
    """How a solve ended."""

    OPTIMAL = auto()
    INFEASIBLE = auto()
    OUT_OF_TIME = auto()
    OUT_OF_NODES = auto()
    FAILED = auto()  # numerical trouble, so that nothing is known


_HIGHS = highspy.HighsModelStatus
_STATUSES = {
    _HIGHS.kOptimal: Status.OPTIMAL,
    _HIGHS.kInfeasible: Status.INFEASIBLE,
    # No cost and no variable here is negative, so no program is unbounded.
    _HIGHS.kUnboundedOrInfeasible: Status.INFEASIBLE,
    _HIGHS.kTimeLimit: Status.OUT_OF_TIME,
    _HIGHS.kSolutionLimit: Status.OUT_OF_NODES,
}


class Solution(NamedTuple):
    """The end of a solve.

    Attributes:
        status: Why it ended.
        bound: A cost that no solution of the program is below; 0 if none was proved.
        values: The best columns found, if any.
        duals: The dual value of each row, if a relaxation was solved.
    """

    status: Status
    bound: float = 0.0
    values: Array | None = None
    duals: Array | None = None


class _Solver:
    """One instance of HiGHS. It runs on a thread of its own, so that Ctrl-C reaches the caller."""

    def __init__(self) -> None:
        self.highs: Any = highspy.Highs()
        self.highs.silent()
        self._stop = threading.Event()

    def _work(self, finished: threading.Event) -> None:
        try:
            self.highs.run()
            # A thread that ends with HiGHS's own workers alive deadlocks on Windows.
            self.highs.resetThreadScheduler(False)
        finally:
            finished.set()

    def run(self, interrupts: Any, heartbeat: Callable[[], None]) -> Status:
        """Solve, while `heartbeat` is called. If that raises, the callback `interrupts` HiGHS."""
        stop, finished = self._stop, threading.Event()
        if not interrupts.callbacks:
            interrupts.subscribe(lambda event: event.interrupt(stop.is_set()))
        stop.clear()
        worker = threading.Thread(target=self._work, args=(finished,), daemon=True)
        worker.start()
        try:
            while not finished.wait(_HEARTBEAT_SECONDS):
                heartbeat()
        finally:
            stop.set()
            worker.join()
        status = self.highs.getModelStatus()
        if status == _HIGHS.kMemoryLimit:
            raise MemoryError
        return _STATUSES.get(status, Status.FAILED)


def _accepted(status: Any, what: str) -> None:
    if status == highspy.HighsStatus.kError:
        raise CheckError(f"HiGHS refused {what}")


class LinearModel:
    """A program to minimise, whose columns are at least 0. It grows between solves."""

    def __init__(self) -> None:
        self._solver = _Solver()
        self._highs = self._solver.highs
        self._highs.setOptionValue("simplex_dual_edge_weight_strategy", _DEVEX_PRICING)
        self._whole_columns = np.zeros(0, int)

    def add_columns(self, costs: Array, most: Values = np.inf, whole: bool = False) -> Integers:
        """Add a column for each of the `costs`, and return their places."""
        places = self._highs.getNumCol() + np.arange(costs.size)
        lower, upper = np.zeros(costs.size), np.full(costs.size, most, float)
        no_entries = (0, np.zeros(0), np.zeros(0), np.zeros(0))
        _accepted(self._highs.addCols(costs.size, costs, lower, upper, *no_entries), "a column")
        if whole:
            self._whole_columns = np.r_[self._whole_columns, places]
        return places

    def add_rows(self, matrix: Any, least: Values = -np.inf, most: Values = np.inf) -> Integers:
        """Keep each row of a sparse `matrix` within a range, and return the rows' places."""
        matrix = sparse.csr_array(matrix)
        count = matrix.shape[0]
        places = self._highs.getNumRow() + np.arange(count)
        lower, upper = np.full(count, least, float), np.full(count, most, float)
        entries = (matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data)
        _accepted(self._highs.addRows(count, lower, upper, *entries), "a row")
        return places

    def require(self, *terms: tuple[Values, Integers], at_least: Array) -> None:
        """Add rows Σ factor × column ≥ `at_least`. Each term has a factor and a column a row."""
        count = at_least.size
        factors = np.stack([np.full(count, factor, float) for factor, _ in terms], axis=1)
        columns = np.stack([column for _, column in terms], axis=1)
        starts = len(terms) * np.arange(count + 1)
        shape = (count, self._highs.getNumCol())
        self.add_rows(sparse.csr_array((factors.ravel(), columns.ravel(), starts), shape), at_least)

    def set_range(self, columns: Integers, least: Values, most: Values = np.inf) -> None:
        """Keep these columns from `least` to `most`."""
        lower, upper = np.full(columns.size, least, float), np.full(columns.size, most, float)
        _accepted(self._highs.changeColsBounds(columns.size, columns, lower, upper), "a range")

    def solve_relaxation(self, seconds: float, heartbeat: Callable[[], None]) -> Solution:
        """The optimum if every column may be a fraction."""
        highs = self._highs
        # HiGHS counts its time limit over all solves of one model.
        highs.setOptionValue("time_limit", highs.getRunTime() + max(seconds, _SHORTEST_RUN))
        status = self._solver.run(highs.cbSimplexInterrupt, heartbeat)
        if status is Status.FAILED:  # the basis of the last solve may be to blame
            highs.clearSolver()
            status = self._solver.run(highs.cbSimplexInterrupt, heartbeat)
        if status is not Status.OPTIMAL:
            return Solution(status)
        found = highs.getSolution()
        values, duals = np.array(found.col_value), np.array(found.row_dual)
        return Solution(status, highs.getObjectiveValue(), values, duals)

    def solve_whole(
        self,
        *,
        start: Integers | None,
        gap: float,
        nodes: int,
        seconds: float,
        heartbeat: Callable[[], None],
    ) -> Solution:
        """Branch and bound, on a copy of the model. `start` gives values for the first columns."""
        solver = _Solver()
        highs, whole = solver.highs, self._whole_columns
        highs.passModel(self._highs.getLp())
        highs.changeColsIntegrality(whole.size, whole, np.ones(whole.size, np.uint8))
        highs.setOptionValue("mip_rel_gap", gap)
        highs.setOptionValue("mip_max_nodes", nodes)
        highs.setOptionValue("time_limit", max(seconds, _SHORTEST_RUN))
        if start is not None:
            highs.setSolution(start.size, np.arange(start.size), start.astype(float))
        status = solver.run(highs.cbMipInterrupt, heartbeat)
        if status in (Status.INFEASIBLE, Status.FAILED):
            return Solution(status)
        info = highs.getInfo()
        has_values = info.primal_solution_status == highspy.kSolutionStatusFeasible
        values = np.array(highs.getSolution().col_value) if has_values else None
        return Solution(status, max(info.mip_dual_bound, 0.0), values)  # −inf until one is proved
