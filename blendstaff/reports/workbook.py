"""An answer as the sheets of a workbook."""

from typing import Any

from blendstaff.io.spreadsheets import Rows
from blendstaff.planning.results.answer import Answer


def _summary(answer: Answer[Any]) -> Rows:
    result = answer.result
    rows = [[line] for line in (answer.headline, *answer.comments)]
    if answer.alternatives:
        rows += [[], *answer.alternatives.text()]
    remarks = dict.fromkeys([*result.assumptions, *result.warnings, *result.notes])
    return [*rows, [], *([line] for line in remarks)]


def sheets_of(answer: Answer[Any]) -> dict[str, Rows]:
    """The shifts come first, for whoever runs the floor. A CSV file holds only the first sheet."""
    tables = (answer.shifts, answer.intervals, answer.totals, answer.pools)
    sheets = {table.name: table.sheet() for table in tables if table is not None}
    return sheets | {"summary": _summary(answer)}
