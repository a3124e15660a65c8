"""The one exception for bad input, and the checks that every package shares."""

import difflib
import math
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

LARGEST = 1e15
SMALLEST = 1e-15
_NUMBER = r"[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?"
_RATIO = re.compile(rf"\s*({_NUMBER})\s*(?:/\s*({_NUMBER})\s*)?")

# How a message names an argument, perhaps with a value. Each interface puts that in its own words.
NAMED_ARGUMENT = re.compile(r"`([a-z_]+)(?:='([^`']*)')?`")


class InputError(ValueError):
    """Input that cannot be used. The message names the field or `argument`, and the cause.

    >>> from blendstaff import Period
    >>> Period(arrival_rate=-1)
    Traceback (most recent call last):
    symbolic.errors.InputError: arrival_rate must be 0 or more, not -1
    """

    @property
    def arguments(self) -> list[str]:
        """The names of the arguments that the message is about, in its order."""
        return [name for name, _ in NAMED_ARGUMENT.findall(str(self))]


class CheckError(RuntimeError):
    """An answer failed the check that it goes through before it is given."""


@contextmanager
def naming(field: str) -> Iterator[None]:
    """Put the name of `field` in front of any complaint about it."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{field}: {error}") from None


def quoted(value: object) -> str:
    """A user's value, short and printable enough for a one-line message."""
    text = repr(value)
    return text if len(text) <= 60 else text[:57] + "..."


def first_few(items: Sequence[object]) -> str:
    """Up to five items for a message, and a count of the rest."""
    rest = f" and {len(items) - 5} more" if len(items) > 5 else ""
    return ", ".join(map(str, items[:5])) + rest


def with_and(items: Sequence[str]) -> str:
    """Such as "a, b and c"."""
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def counted(count: int, noun: str) -> str:
    """Such as "1 interval" or "1,200 intervals"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def unknown(kind: str, name: object, known: Iterable[str]) -> InputError:
    """The error for a name that is not among `known`, with the likeliest fix."""
    choices = list(known)
    close = difflib.get_close_matches(str(name)[:100].lower(), choices, n=1)
    hint = f"did you mean '{close[0]}'?" if close else f"expected one of: {', '.join(choices)}"
    return InputError(f"unknown {kind} {quoted(name)}; {hint}")


def _to_float(value: Any) -> float:
    if isinstance(value, bool):
        raise TypeError
    if not isinstance(value, str):
        return float(value)
    if not (match := _RATIO.fullmatch(value[:1000])) or len(value) > 1000:
        raise ValueError
    return float(match[1]) / float(match[2] or 1)


def _finite(field: str, value: object) -> float:
    try:
        result = _to_float(value)
    except (TypeError, ValueError, ArithmeticError):
        raise InputError(f"{field} must be a number, not {quoted(value)}") from None
    if not math.isfinite(result):
        raise InputError(f"{field} must be a finite number, not {result}")
    return result


def signed(field: str, value: object, *, most: float) -> float:
    """`value` as a float in [−most, most]."""
    result = _finite(field, value)
    if abs(result) > most:
        raise InputError(f"{field} must lie between {-most:g} and {most:g}, not {result:.15g}")
    return result


def number(field: str, value: object, *, positive: bool = False, most: float = LARGEST) -> float:
    """`value` as a float in [0, most]. Strings such as "1/3" count as numbers."""
    result = _finite(field, value)
    if result < 0 or (positive and result == 0):
        raise InputError(
            f"{field} must be {'above 0' if positive else '0 or more'}, not {result:g}"
        )
    if result > most:
        digits = 15 if f"{most:g}" == f"{result:g}" else 6
        raise InputError(f"{field} must be at most {most:.{digits}g}, not {result:.{digits}g}")
    if positive and result < SMALLEST:
        raise InputError(f"{field} must be at least {SMALLEST:g}, not {result:g}")
    return result


def whole(field: str, value: object, *, least: int = 0, most: float = LARGEST) -> int:
    """`value` as an int in [least, most]."""
    result = number(field, value, most=most)
    if result != int(result) or result < least:
        raise InputError(f"{field} must be a whole number from {least} up, not {result:g}")
    return int(result)
