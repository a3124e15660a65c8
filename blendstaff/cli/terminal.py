"""Results on standard output; progress, notes and warnings on standard error."""

import json
import re
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

_CONTROL = re.compile(r"[\x00-\x08\x0a-\x1f\x7f-\x9f]")
_LOG_SECONDS = 5.0


def printable(text: str) -> str:
    """Users' text without the characters that would steer a terminal."""
    return _CONTROL.sub(lambda match: repr(match[0])[1:-1], text)


def say(message: str) -> None:
    """One line on standard error."""
    print(printable(message), file=sys.stderr)


def warn(messages: Iterable[str]) -> None:
    """Each distinct warning, once."""
    for message in dict.fromkeys(messages):
        say(f"warning: {message}")


def json_text(data: Any) -> str:
    """Strict JSON: a NaN is an error here, and never a value for the reader."""
    return json.dumps(data, indent=2, allow_nan=False) + "\n"


def print_json(data: Any) -> None:
    """`json_text` on standard output."""
    print(json_text(data), end="")


def figure(value: float, digits: int = 6) -> str:
    """A number to read: whole numbers in full, others to `digits` significant digits."""
    if abs(value) >= 10 ** (digits - 2) or value == int(value):
        return f"{value:,.2f}".removesuffix(".00")
    return f"{value:.{digits}g}"


def print_table(header: Sequence[str], rows: Iterable[Sequence[str]], left: int = 1) -> None:
    """A table whose first `left` columns are text and the rest numbers. Nothing is cut off."""
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for i, name in enumerate(header):
        table.add_column(Text(name), justify="left" if i < left else "right", no_wrap=True)
    for row in rows:
        table.add_row(*(Text(printable(cell)) for cell in row))
    Console(width=10_000).print(table)


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[float, float], None]]:
    """A bar on a terminal; in a log, a line every few seconds."""
    if not sys.stderr.isatty():
        last = time.monotonic()

        def log(done: float, total: float) -> None:
            nonlocal last
            if time.monotonic() - last > _LOG_SECONDS:
                last = time.monotonic()
                say(f"{label}: {done / total:.0%}")

        yield log
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(label, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)
