"""What a claim is, and the three ways to state one."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any, NamedTuple

from hypothesis.strategies import SearchStrategy

from proofs_check.strategies import spreads

Inputs = Mapping[str, Any]


class Verdict(StrEnum):
    """How a claim stands."""

    PROVED = "proved"  # sympy closed the identity or the sign
    SUPPORTED = "supported"  # no counterexample was found, which is no proof
    REFUTED = "refuted"  # a shrunk counterexample, confirmed in mpmath
    INCONCLUSIVE = "inconclusive"


class Check(NamedTuple):
    """Whether a claim `holds` for one example, and which `case` of it the example reached."""

    holds: bool
    case: str = ""


class Growth(NamedTuple):
    """A claim that `gap(load)` is O(load^exponent); with `strictly`, that it is o(…)."""

    gap: Callable[[float], float]
    exponent: float
    strictly: bool = False


@dataclass(frozen=True)
class Claim:
    """A statement with the means to check it. Make one with `proof`, `for_all` or `of_order`.

    Attributes:
        id: Its name.
        source: Its place in Dong and Ibrahim (2017).
        statement: What it says.
        kind: "proof", "property" or "order".
        function: The check.
        expected: The verdict that it should get.
        inputs: A strategy for each argument of the check.
        cases: The cases that the draws must reach.
        powers: The growth rates q of the spreads that it is about.
        pinned: A known counterexample, tried if the search finds none.
        correction: For a printed error, the id of the claim that corrects it.
    """

    id: str
    source: str
    statement: str
    kind: str
    function: Callable[..., Any]
    expected: Verdict
    inputs: Mapping[str, SearchStrategy[Any]] = field(default_factory=dict)
    cases: Sequence[str] = ()
    powers: tuple[float, float] | None = None
    pinned: Inputs | None = None
    correction: str | None = None


Decorator = Callable[[Callable[..., Any]], Claim]


def proof(id: str, statement: str, *, source: str = "own") -> Decorator:
    """A claim for sympy. The function returns a list of `Eq(left, right)` or `left >= 0`."""
    return lambda function: Claim(id, source, statement, "proof", function, Verdict.PROVED)


def _searched(kind: str, id: str, statement: str, options: dict[str, Any]) -> Decorator:
    inputs = {name: value for name, value in options.items() if isinstance(value, SearchStrategy)}
    rest = {"source": "own", **{k: v for k, v in options.items() if k not in inputs}}
    rest["expected"] = Verdict(rest.get("expected", "supported"))
    if "powers" in rest:
        inputs.setdefault("spread", spreads(*rest["powers"]))
    return lambda function: Claim(
        id, statement=statement, kind=kind, function=function, inputs=inputs, **rest
    )


def for_all(id: str, statement: str, **options: Any) -> Decorator:
    """A claim for Hypothesis. Keywords are strategies for its arguments, or fields of `Claim`.

    The function takes an `Oracle` and those arguments. It returns a truth value, a `Check`,
    or None for an example that the claim says nothing about. `powers` draws the `spread`.
    """
    return _searched("property", id, statement, options)


def of_order(id: str, statement: str, **options: Any) -> Decorator:
    """Like `for_all`, but the function returns a `Growth`, which is tested on a ladder of loads."""
    return _searched("order", id, statement, options)
