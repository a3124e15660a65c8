"""What a claim is, and how to state one for sympy or for a search."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any, Literal, NamedTuple

from hypothesis.strategies import SearchStrategy

from proofs_check.prover.argument import Proof
from proofs_check.prover.language import Statement
from proofs_check.strategies import spreads

Inputs = Mapping[str, Any]
Kind = Literal["proof", "property", "order"]


class Verdict(StrEnum):
    """How a claim stands: "proved", "supported", "refuted", "inconclusive" or "not applicable".

    >>> verify("hedge-convex")[0].verdict == Verdict.PROVED == "proved"
    True
    """

    PROVED = "proved"  # every step of a proof was checked
    SUPPORTED = "supported"  # no counterexample was found, which is no proof
    REFUTED = "refuted"  # a shrunk counterexample, confirmed in mpmath
    INCONCLUSIVE = "inconclusive"
    NOT_APPLICABLE = "not applicable"  # it says nothing of the user's noise or spread


class Check(NamedTuple):
    """What a property with several cases returns for one example.

    Attributes:
        holds: Whether the claim is true of it.
        case: Which of the claim's `cases` it reached.

    >>> claim = for_all("halves", "v ≤ 1.", cases=["low", "high"], v=decimals(0, 1))(
    ...     lambda oracle, v: Check(v <= 1, "low" if v < 0.5 else "high")
    ... )
    >>> list(verify(claim)[0].cases)
    ['low', 'high']
    """

    holds: bool
    case: str = ""


@dataclass(frozen=True)
class Claim:
    """A statement with the means to check it, from `theorem`, `for_all`, `of_order` or `proof`.

    Attributes:
        id: Its name.
        source: Its place in Dong and Ibrahim (2017).
        statement: What it says.
        kind: "proof", "property" or "order".
        function: The check. Beside a `formula` it is a cross-check, and proves nothing.
        expected: The verdict that it should get.
        inputs: A strategy for each argument of the check.
        cases: The cases that the draws must reach.
        powers: The growth rates q of the spreads that it is about.
        pinned: A known counterexample, tried if the search finds none.
        correction: For a printed error, the id of the claim that corrects it.
        corners: Values for some arguments, each of which is tried whatever is drawn.
        needs: What `function` assumes of the noise: "a density", "a bounded density", "a density
            without gaps", "a finite variance", "ε ≥ −1" or "ε ≤ 1". A proof inherits its needs
            from its facts.
        argument: The proof of the `formula`.
        formula: What `statement` says, as the goal of the proof and what the search evaluates.
        cross_check: Beside a `formula`, what `function` checks of the solvers, in words.

    >>> CLAIMS["lemma-1"].kind, CLAIMS["lemma-1"].source
    ('property', 'Lemma 1')
    """

    id: str
    source: str
    statement: str
    kind: Kind
    function: Callable[..., Any]
    expected: Verdict
    inputs: Mapping[str, SearchStrategy[Any]] = field(default_factory=dict)
    cases: Sequence[str] = ()
    powers: tuple[float, float] | None = None
    pinned: Inputs | None = None
    correction: str | None = None
    corners: Sequence[Inputs] = ()
    needs: Sequence[str] = ()
    argument: Proof | None = None
    formula: Statement | None = None
    cross_check: str = ""


Decorator = Callable[[Callable[..., Any]], Claim]


def proof(id: str, statement: str, *, source: str = "own") -> Decorator:
    """A claim for sympy. The function returns a list of equations and inequalities.

    Args:
        id: The claim's name.
        statement: What it says, in words.
        source: Where it comes from.

    Returns:
        A decorator that turns the function into a `Claim`.

    >>> import sympy
    >>> x = sympy.Symbol("x", real=True)
    >>> print(verify(proof("square", "(x + 1)² ≥ 0.")(lambda: [x**2 + 2*x + 1 >= 0]))[0].verdict)
    proved
    """
    return lambda function: Claim(id, source, statement, "proof", function, Verdict.PROVED)


def _searched(kind: Kind, id: str, statement: str, options: dict[str, Any]) -> Decorator:
    inputs = {name: value for name, value in options.items() if isinstance(value, SearchStrategy)}
    rest = {"source": "own", **{k: v for k, v in options.items() if k not in inputs}}
    rest["expected"] = Verdict(
        rest.get("expected", "proved" if "argument" in rest else "supported")
    )
    if "powers" in rest:
        # An end that the statement leaves out is given as a hair inside it.
        low, high = (round(100 * end, 6) for end in rest["powers"])
        if "power" not in inputs:
            inputs.setdefault("spread", spreads(math.ceil(low) / 100, math.floor(high) / 100))
    return lambda function: Claim(
        id, statement=statement, kind=kind, function=function, inputs=inputs, **rest
    )


def for_all(id: str, statement: str, **options: Any) -> Decorator:
    """A claim for Hypothesis. Keywords are strategies for its arguments, or fields of `Claim`.

    The function takes an `Oracle` and those arguments. It returns a truth value, a `Check`,
    or None for an example that the claim says nothing about. `powers` draws the `spread`.

    Args:
        id: The claim's name.
        statement: What it says, in words.
        options: The strategies and fields.

    Returns:
        A decorator that turns the function into a `Claim`.

    >>> @for_all("small", "v < 0.9.", v=decimals(0, 1))
    ... def claim(oracle, v):
    ...     return v < 0.9
    >>> verify(claim)[0].counterexample
    {'v': 0.9}
    """
    return _searched("property", id, statement, options)


def of_order(id: str, statement: str, **options: Any) -> Decorator:
    """Like `for_all`, but the function returns a `Growth`, which is tested on a ladder of loads.

    Args:
        id: The claim's name.
        statement: What it says, in words.
        options: As for `for_all`.

    Returns:
        A decorator that turns the function into a `Claim`.

    >>> @of_order("root", "v·λ is O(√λ).", v=decimals(1, 2))
    ... def claim(oracle, v):
    ...     return Growth(lambda load: v * load, 0.5)
    >>> print(verify(claim)[0].verdict)
    refuted
    """
    return _searched("order", id, statement, options)
