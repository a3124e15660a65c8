"""A planner's grid, with days or times across the columns, as a row for each cell."""

from itertools import pairwise
from typing import Any

from blendstaff.io.cells import Row
from blendstaff.io.numbers import is_number
from blendstaff.io.sheet import Sheet, find_sheet, words
from blendstaff.io.timestamps import has_date, has_time

_SEARCHED = 30


def _across(row: Row, below: Row) -> list[int]:
    """The columns that `row` heads with a day or a time, if numbers stand under them."""

    def heads(cell: Any) -> bool:
        return cell != "" and not is_number(cell) and (has_date(cell) or has_time(cell))

    columns = [i for i, cell in enumerate(row.cells) if i and heads(cell)]
    under = [below.cells[i] for i in columns if i < len(below.cells) and below.cells[i] != ""]
    is_header = len(columns) > 1 and not any(map(is_number, row.cells))
    return (
        columns if is_header and any(map(is_number, under)) and not any(map(heads, under)) else []
    )


def unfolded(rows: list[Row], notes: list[str]) -> Sheet | None:
    """The table of a grid; None if `rows` hold no grid."""
    pairs = pairwise(rows[:_SEARCHED])
    top, across = next(
        ((i, found) for i, pair in enumerate(pairs) if (found := _across(*pair))), (0, [])
    )
    if not across:
        return None
    heads, first = rows[top].cells, across[0]
    names = [str(cell) if i < first else f"part {chr(97 + i % 26)}" for i, cell in enumerate(heads)]
    header = Row(rows[top].line, [*names[:-1], "calls"])
    grid = find_sheet([header, *rows[top + 1 :]], "calls", notes)
    days_across = has_date(heads[first])
    notes.append(
        f"read line {header.line} as {'days' if days_across else 'times'} across the columns"
    )
    if others := [repr(str(heads[i])) for i in range(first, len(heads)) if i not in across]:
        notes.append(f"did not use {', '.join(others)}")
    # The corner often names the other axis, or the whole grid.
    sides = [name if words(name) in ("queue", "skill") else "" for name in names[:first]]
    sides[-1] = sides[-1] or ("time" if days_across else "date")
    order = (
        [(row, i) for i in across for row in grid.rows]
        if days_across
        else [(row, i) for row in grid.rows for i in across]
    )
    cells = [Row(row.line, [*row.cells[:first], heads[i], row.cells[i]]) for row, i in order]
    return Sheet([*sides, "date" if days_across else "time", "calls"], cells, notes)
