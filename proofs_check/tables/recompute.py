"""The paper's five tables, recomputed cell by cell."""

from collections.abc import Iterable
from concurrent.futures import Executor
from typing import Any

from numeric._numerics.parallel import Progress, results_in_order
from proofs_check.tables import queue_table, staffing_tables
from proofs_check.tables.cells import Cell
from symbolic.errors import InputError, quoted
from symbolic.results import Results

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
) -> Results[Cell]:
    """Recompute the tables of Dong and Ibrahim (2017).

    Args:
        tables: Their numbers, from 1 to 5; by default all.
        executor: Where to compute the rows.
        progress: Called with the rows done and the rows in all.

    Returns:
        A list with each `Cell`, which also has `to_frame()`.

    >>> sum(cell.agrees for cell in reproduce([2]))
    115
    """
    tasks: list[tuple[int, Any]] = []
    for table in dict.fromkeys(tables) or TITLES:
        if table not in TITLES:
            raise InputError(f"the paper has tables 1 to 5, not {quoted(table)}")
        given = queue_table.rows() if table == 1 else staffing_tables.rows_of(table)
        tasks += [(table, row) for row in given]
    rows = results_in_order(_row, tasks, executor, progress)
    return Results(cell for row in rows for cell in row)
