"""Results on standard output; progress, notes and warnings on standard error."""

import json
import re
import sys
import threading
from argparse import Namespace
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from blendstaff.flags import flag_of
from blendstaff.io.files import FilePath, printable
from blendstaff.io.outputs import write_whole
from symbolic.errors import NAMED_ARGUMENT

_LOG_SECONDS = 5.0


def in_flags(text: str, arguments: Namespace) -> str:
    """The library's words for a command: `blank_calls='zero'` becomes --blank-calls zero."""

    def flag(match: re.Match[str]) -> str:
        name = match[1]
        # A file that is given by its position has no flag, and nor has another command's option.
        is_flag = name in arguments and name not in ("scenario", "forecast")
        written = flag_of(name) if is_flag else name
        return written if match[2] is None else f"{written} {match[2]}"

    return NAMED_ARGUMENT.sub(flag, text)


def note_on_repeat(flag: str, values: Sequence[str]) -> str:
    """What becomes of the `values` of a flag that takes only one."""
    return f"{flag} was given more than once, so only its last value is used: {values[-1]}"


def notes_on_repeats(arguments: Namespace) -> list[str]:
    """A note for each flag that takes one value, and was given several."""
    return [
        note_on_repeat(flag, values)
        for flag, values in vars(arguments).get("values_of_flags", {}).items()
        if len(set(values)) > 1
    ]


def deliver(path: FilePath | None, text: str) -> None:
    """Write `text` to `path`, or print it if there is none."""
    if path:
        write_whole(path, text)
    else:
        print(text, end="")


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
    console = Console(width=10_000)
    with console.capture() as drawn:  # rich itself would exit with 1 on a closed pipe
        console.print(table)
    print(drawn.get(), end="")


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[float, float], None]]:
    """A bar on a terminal; in a log, a line every few seconds."""
    if not sys.stderr.isatty():
        share, finished = 0.0, threading.Event()

        def note(done: float, total: float) -> None:
            nonlocal share
            share = done / total

        def log() -> None:  # on a thread, as one step may take long
            while not finished.wait(_LOG_SECONDS):
                say(f"{label}: {share:.0%}" if share else f"{label}…")

        threading.Thread(target=log, daemon=True).start()
        try:
            yield note
        finally:
            finished.set()
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(label, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)
