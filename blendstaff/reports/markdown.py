"""Markdown tables."""

from collections.abc import Iterable, Sequence

from symbolic.render.escaping import escape_markdown


def markdown_table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """A table whose cells are all plain text."""
    lines = [map(escape_markdown, row) for row in (header, ["---"] * len(header), *rows)]
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)
