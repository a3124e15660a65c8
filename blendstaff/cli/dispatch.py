"""The `blendstaff` command: exit 0 on success, 1 when a check fails and 2 on bad input."""

import importlib
import io
import os
import signal
import sys
import threading
import time
import warnings
from argparse import Namespace
from collections.abc import Iterator, Sequence
from concurrent.futures import BrokenExecutor
from contextlib import contextmanager, suppress

from blendstaff.cli.arguments import build_parser

_INTERRUPTED, _READER_GONE = 130, 141  # as a shell reports Ctrl-C and a closed pipe
_CLEANING_SECONDS = 1.0
# Ctrl-C, `kill`, a terminal that closes, and Ctrl-Break on Windows. SIGQUIT still ends us at once.
_ENDING_SIGNALS = [
    getattr(signal, name)
    for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")
    if hasattr(signal, name)
]


@contextmanager
def _orderly_interrupts() -> Iterator[None]:
    """Each signal to end acts as Ctrl-C does, and a quick repeat cannot break the cleaning up."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    deaf_until = 0.0

    def interrupt(*_: object) -> None:
        nonlocal deaf_until
        if time.monotonic() >= deaf_until:
            deaf_until = time.monotonic() + _CLEANING_SECONDS
            raise KeyboardInterrupt

    # A signal that is ignored, as under nohup, or that our caller handles, stays so.
    previous = {
        number: signal.signal(number, interrupt)
        for number in _ENDING_SIGNALS
        if signal.getsignal(number) in (signal.SIG_DFL, signal.default_int_handler)
    }
    try:
        yield
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)


def _drop_output() -> None:
    """What could not be written must not be tried again, with a complaint, on exit."""
    with suppress(OSError, ValueError):
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _run(arguments: Namespace) -> int:
    """Only now is the command's module imported, which keeps `--help` quick."""
    from blendstaff.cli.terminal import in_flags, notes_on_repeats, say, warn
    from symbolic.errors import CheckError, InputError

    for note in notes_on_repeats(arguments):
        say(f"note: {note}")
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: warn([str(message)])
            command = importlib.import_module(f"blendstaff.cli.commands.{arguments.command}")
            return command.run(arguments) or 0
    except InputError as error:
        say(f"blendstaff: error: {in_flags(str(error), arguments)}")
    except CheckError as error:
        cause = in_flags(str(error), arguments)
        say(f"blendstaff: error: the answer failed its own check, so it is withheld: {cause}")
        return 1
    except BrokenExecutor:
        say("blendstaff: error: a worker process was killed, perhaps for lack of memory")
    except MemoryError:
        say("blendstaff: error: out of memory; try a smaller problem")
    return 2


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command, and return its exit status."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # What is redirected is a document, which must not depend on the console's code page.
            encoding = "utf-8" if stream is sys.stdout and not stream.isatty() else None
            stream.reconfigure(encoding=encoding, errors="backslashreplace")
    try:
        with _orderly_interrupts():
            try:
                words = sys.argv[1:] if argv is None else argv
                return _run(build_parser(words).parse_args(words))
            finally:
                sys.stdout.flush()
    except KeyboardInterrupt:
        with suppress(OSError):  # the terminal may be gone
            print("blendstaff: interrupted", file=sys.stderr)
        return _INTERRUPTED
    except BrokenPipeError:
        _drop_output()
        return _READER_GONE
    except OSError as error:  # such as a full disk under standard output
        _drop_output()
        print(f"blendstaff: error: {error.strerror or error}", file=sys.stderr)
        return 2
