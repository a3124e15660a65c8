"""Commands that are printed for a user to paste into a shell."""

import os
import re
import shlex
from collections.abc import Sequence

# A word of these characters needs no quotes in the Command Prompt or in PowerShell.
_PLAIN_ON_WINDOWS = re.compile(r"[\w%+=:./\\-]+")


def _quoted_for_windows(word: str) -> str:
    if _PLAIN_ON_WINDOWS.fullmatch(word):
        return word
    # Backslashes are special only in front of a quote, the closing one included.
    escaped = re.sub(r'(\\+)(?="|\Z)', r"\1\1", word)
    # An inner quote is doubled: after \" the Command Prompt would act on ^, & and | again.
    return '"' + escaped.replace('"', '""') + '"'


def command_line(words: Sequence[str], windows: bool = os.name == "nt") -> str:
    """The line that passes `words` to a program, in a POSIX shell or in Windows' Command Prompt."""
    if windows:
        return " ".join(map(_quoted_for_windows, words))
    return shlex.join(words)


def file_argument(path: str) -> str:
    """A path as a word that no program takes for a flag: "-w.csv" becomes "./-w.csv"."""
    return f"./{path}" if path.startswith("-") else path
