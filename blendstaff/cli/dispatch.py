"""The `blendstaff` command: exit 0 on success, 1 when a check fails and 2 on bad input."""

import importlib
import io
import os
import sys
import warnings
from collections.abc import Sequence

from blendstaff.cli.arguments import build_parser


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command. Its module is imported only now, which keeps `--help` quick."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    arguments = build_parser().parse_args(argv)

    from blendstaff.cli.terminal import say, warn
    from symbolic.errors import InputError

    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: warn([str(message)])
            status = importlib.import_module(f"blendstaff.cli.commands.{arguments.command}").run(
                arguments
            )
        sys.stdout.flush()
    except InputError as error:
        say(f"blendstaff: error: {error}")
        return 2
    except KeyboardInterrupt:
        say("blendstaff: interrupted")
        return 130
    except BrokenPipeError:
        # The reader has gone, as with `| head`; Python must not complain again on exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    return status or 0
