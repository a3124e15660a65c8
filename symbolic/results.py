"""What every result can do: print briefly, render in a notebook, and become a data frame."""

import html
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, TypeAlias, TypeVar

if TYPE_CHECKING:
    from pandas import DataFrame

Row: TypeAlias = Mapping[str, object]

_MOST_ITEMS, _MOST_LETTERS, _MOST_ROWS = 6, 70, 30


def data_frame(rows: Sequence[Row]) -> "DataFrame":
    """`rows` in pandas, which nothing else needs."""
    try:
        import pandas
    except ImportError:
        raise ImportError("to_frame() needs pandas: pip install pandas") from None
    return pandas.DataFrame(rows)


def briefly(value: object) -> str:
    """Six digits of a number, the first items of a sequence, and the start of a text."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, float) or hasattr(value, "_mpf_"):
        size = float(value)  # type: ignore[arg-type]
        return f"{size:.2f}" if 1e4 <= abs(size) < 1e12 else f"{size:.6g}"
    if type(value) in (list, tuple) and isinstance(value, Sequence):
        rest = [f"… {len(value):,} in all"] if len(value) > _MOST_ITEMS else []
        return f"[{', '.join([*map(briefly, value[:_MOST_ITEMS]), *rest])}]"
    text = str(value)
    return text if len(text) <= _MOST_LETTERS else text[: _MOST_LETTERS - 1] + "…"


class Tabular:
    """A result that is also a table."""

    def _rows(self) -> Sequence[Row]:
        raise NotImplementedError

    def to_frame(self) -> "DataFrame":
        """The result as a pandas data frame."""
        return data_frame(self._rows())


class Result(Tabular):
    """A result with a headline of a few figures above its table; by default, one row of fields."""

    def _rows(self) -> Sequence[Row]:
        return [vars(self)]

    def _headline(self) -> Row:
        return self._rows()[0]

    def __repr__(self) -> str:
        figures = ", ".join(f"{name}={briefly(value)}" for name, value in self._headline().items())
        return f"<{type(self).__name__} {figures}>"

    def _repr_html_(self) -> str:
        rows = self._rows()
        names = list(dict.fromkeys(name for row in rows[:_MOST_ROWS] for name in row))

        def line(tag: str, cells: Sequence[object]) -> str:
            return "".join(f"<{tag}>{html.escape(briefly(cell))}</{tag}>" for cell in cells)

        lines = [line("td", [row.get(name, "") for name in names]) for row in rows[:_MOST_ROWS]]
        table = "".join(f"<tr>{cells}</tr>" for cells in (line("th", names), *lines))
        rest = f"<p>… {len(rows):,} rows in all</p>" if len(rows) > _MOST_ROWS else ""
        return f"<p><code>{html.escape(repr(self))}</code></p><table>{table}</table>{rest}"


Item = TypeVar("Item", bound=Result)


class Results(Result, list[Item]):
    """A list of results, whose table has the rows of each."""

    def _rows(self) -> list[Row]:
        return [row for item in self for row in item._rows()]

    def __repr__(self) -> str:
        return briefly(list(self))
