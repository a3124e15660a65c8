"""A typed table, and the three forms that it is given out in: plain rows, a sheet, and text."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from enum import Flag, auto
from typing import Any

import numpy as np

from blendstaff.io.spreadsheets import Rows


class Form(Flag):
    """The forms that a column appears in."""

    ROWS = auto()  # the dicts of the Python API and of JSON
    SHEET = auto()  # a workbook, or CSV
    TEXT = auto()  # the terminal, the report and the page
    DATA = ROWS | SHEET
    ALL = ROWS | SHEET | TEXT


def _same(value: Any) -> Any:
    return value


@dataclass(frozen=True, eq=False)
class Column:
    """One column, as every form describes it.

    Attributes:
        key: Its name in plain rows and in a sheet.
        heading: Its name in text.
        show: Turns a value into text.
        unit: What the text counts in, if the text does not say so itself.
        forms: Where it appears.
        plain: Turns a typed value into one that JSON can hold.
        is_words: Whether its text is words, which are set to the left, and not a number.
        follows: The column that it comes after in text, if it has no place of its own there.
    """

    key: str
    heading: str
    show: Callable[[Any], str] = str
    unit: str = ""
    forms: Form = Form.ALL
    plain: Callable[[Any], Any] = _same
    is_words: bool = False
    follows: "Column | None" = None

    @property
    def title(self) -> str:
        """The heading, with the unit."""
        return f"{self.heading} ({self.unit})" if self.unit else self.heading


Values = Sequence[Any] | np.ndarray


class Table:
    """Columns of equal length.

    Args:
        name: The name of its sheet in a workbook.
        title: Its heading in a report and on the page.
        columns: The values of each column, in the order of plain rows and of a sheet.
        text_order: The order of the columns in text, if that differs.
    """

    def __init__(
        self,
        name: str,
        title: str,
        columns: Mapping[Column, Values],
        text_order: Sequence[Column] = (),
    ) -> None:
        self.name = name
        self.title = title
        self._text_order = text_order
        self._columns = {
            column: values.tolist() if isinstance(values, np.ndarray) else list(values)
            for column, values in columns.items()
        }

    def __len__(self) -> int:
        return len(next(iter(self._columns.values())))

    def __contains__(self, column: Column) -> bool:
        return column in self._columns

    def __getitem__(self, column: Column) -> list[Any]:
        return self._columns[column]

    def part(self, rows: slice) -> "Table":
        """The table of some of the rows."""
        columns = {column: values[rows] for column, values in self._columns.items()}
        return Table(self.name, self.title, columns, self._text_order)

    def first(self, count: int) -> "Table":
        """The table of the first rows."""
        return self.part(slice(count))

    def _in_form(self, form: Form) -> list[Column]:
        return [column for column in self._columns if form in column.forms]

    def rows(self) -> list[dict[str, Any]]:
        """A plain dict for each row."""
        columns = self._in_form(Form.ROWS)
        keys = [column.key for column in columns]
        values = (map(column.plain, self[column]) for column in columns)
        return [dict(zip(keys, row, strict=True)) for row in zip(*values, strict=True)]

    def sheet(self) -> Rows:
        """A row of keys, and the plain values under it. A cell holds a list as its text."""

        def cell(column: Column, value: Any) -> Any:
            plain = column.plain(value)
            return column.show(value) if isinstance(plain, list) else plain

        columns = self._in_form(Form.SHEET)
        cells = ([cell(column, value) for value in self[column]] for column in columns)
        return [[column.key for column in columns], *map(list, zip(*cells, strict=True))]

    def text_columns(self) -> dict[Column, list[str]]:
        """The text of each column that is shown, unless all of it would be blank."""
        columns = self._in_form(Form.TEXT)
        if self._text_order:
            columns.sort(key=lambda column: self._text_order.index(column.follows or column))
        texts = {column: list(map(column.show, self[column])) for column in columns}
        return {column: cells for column, cells in texts.items() if any(cells) or not cells}

    def text(self) -> list[list[str]]:
        """A row of titles, and the text under it."""
        texts = self.text_columns()
        return [[column.title for column in texts], *map(list, zip(*texts.values(), strict=True))]
