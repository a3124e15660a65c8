"""The paper's five tables, recomputed cell by cell."""

from collections.abc import Iterable
from concurrent.futures import Executor
from typing import Any

from numeric._numerics.parallel import Progress, results_in_order
from proofs_check.tables import queue_table, staffing_tables
from proofs_check.tables.cells import Cell
from symbolic.errors import InputError, quoted

TITLES = {
    1: "the queue under a random number of servers",
    2: "the stochastic-fluid and fluid pools",
    3: "the stochastic-fluid and hedged pools",
    4: "Pareto (Lomax) patience",
    5: "Weibull patience",
}
RULES = {table: (queue_table if table == 1 else staffing_tables).RULE for table in TITLES}


def _row(task: tuple[int, Any]) -> list[Cell]:
    table, row = task
    return queue_table.row_cells(row) if table == 1 else staffing_tables.row_cells(row)


def reproduce(
    tables: Iterable[int] = (),
    *,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> list[Cell]:
    """Each cell of the chosen `tables` of Dong and Ibrahim, or of all five."""
    tasks: list[tuple[int, Any]] = []
    for table in dict.fromkeys(tables) or TITLES:
        if table not in TITLES:
            raise InputError(f"the paper has tables 1 to 5, not {quoted(table)}")
        rows = queue_table.rows() if table == 1 else staffing_tables.rows_of(table)
        tasks += [(table, row) for row in rows]
    return [cell for row in results_in_order(_row, tasks, executor, progress) for cell in row]
