"""Tables 2 to 5: the best flexible pool beside two approximations, and their gaps."""

import math
from typing import NamedTuple, cast

from numeric.asymptotics.theory import Theory
from numeric.methods import plan_cost
from numeric.model import Costs, Period, Problem, Supply
from numeric.plans import Method
from numeric.solvers import solve
from proofs_check.tables import printed
from proofs_check.tables.cells import Cell, last_digit, printed_rows

RULE = (
    "Tables 2 to 5: a pool agrees if it rounds to the printed one, and a gap if it is within one "
    "unit of the last printed digit. Gaps are taken between the rounded pools."
)
_NEVER_HIRED = 1e6  # the tables have flexible workers only


class _Setting(NamedTuple):
    printed: dict[str, str]
    patience: str
    costs: Costs
    rival: str


_EXPONENTIAL = ("exponential(rate=3)", Costs(_NEVER_HIRED, 1 / 3, waiting=1, abandonment=1))
_GENERAL = Costs(_NEVER_HIRED, 1, waiting=1, abandonment=0.45)
SETTINGS = {
    2: _Setting(printed.TABLE_2, *_EXPONENTIAL, "fluid"),
    3: _Setting(printed.TABLE_3, *_EXPONENTIAL, "hedged"),
    4: _Setting(printed.TABLE_4, "lomax(mean=1, shape=2)", _GENERAL, "fluid"),
    5: _Setting(printed.TABLE_5, "weibull(mean=1, shape=2)", _GENERAL, "fluid"),
}


def table_problem(table: int, spread: str, rate: float) -> Problem:
    """The system behind one row."""
    setting = SETTINGS[table]
    return Problem(1, setting.patience, setting.costs, Supply(spread, "uniform"), [Period(rate)])


def _pool(problem: Problem, spread: str, method: str) -> float:
    if method == "hedged":  # Table 3 hedges for √n too, where Theorem 3 does not
        return Theory("uniform", problem.beta).hedged_pool(
            problem.only_pool.wage, spread, problem.loads[0]
        )
    return solve(problem, cast(Method, method)).pool


def _figures(problem: Problem, pools: list[float]) -> list[float]:
    best, *others = (plan_cost(problem, 0, [pool]) for pool in pools)
    gaps = [abs(cost - best) for cost in others]
    return [*pools, *gaps, *(100 * gap / best for gap in gaps)]


def _matches(text: str, value: float) -> bool:
    """A bare 0 is printed only where two pools are equal."""
    unit = 1e-12 if text == "0" else last_digit(text)
    return abs(float(text) - value) < unit * (1 - 1e-9)


def _note(text: str, value: float, at_printed_pools: float) -> str:
    if _matches(text, at_printed_pools):
        return "follows from a printed pool that differs"
    if not float(text):
        return "printed as zero"
    for power in (-2, -1, 1, 2):
        if any(_matches(text, each * 10.0**power) for each in (value, at_printed_pools)):
            return "the printed figure is off by a power of ten"
    return f"differs by {abs(value - float(text)):.1e}, or {abs(value / float(text) - 1):.1%}"


def row_cells(task: tuple[int, str, int, list[str]]) -> list[Cell]:
    """The cells of one row."""
    table, spread, rate, texts = task
    problem = table_problem(table, spread, rate)
    rivals = ("stochastic-fluid", SETTINGS[table].rival)
    unrounded = [_pool(problem, spread, method) for method in ("exact", *rivals)]
    computed = _figures(problem, [math.floor(pool + 0.5) for pool in unrounded])
    at_printed = _figures(problem, [float(text) for text in texts[:3]])
    columns = [f"n {method}" for method in ("exact", *rivals)]
    columns += [f"{kind} {method}" for kind in ("gap", "gap %") for method in rivals]
    cells = []
    for i, (column, text, value) in enumerate(zip(columns, texts, computed, strict=True)):
        agrees = _matches(text, value)
        cause = (
            f"unrounded, it is {unrounded[i]:.2f}" if i < 3 else _note(text, value, at_printed[i])
        )
        row, note = f"σ = {spread}, λ = {rate}", "" if agrees else cause
        cells.append(Cell(table, row, column, float(text), value, agrees, note, text))
    return cells


def rows_of(table: int) -> list[tuple[int, str, int, list[str]]]:
    """The arguments of `row_cells` for each row of a table."""
    blocks = SETTINGS[table].printed.items()
    return [(table, spread, *row) for spread, block in blocks for row in printed_rows(block)]
