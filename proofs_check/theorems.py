"""Claims with a proof. One formula is the goal of the proof, and what the search evaluates."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from typing import Any

from hypothesis import strategies as st

from proofs_check.claims import Claim, Inputs, Verdict
from proofs_check.formula_search import draw_values, holds, ingredients, meeting_equations
from proofs_check.oracle import Oracle
from proofs_check.prover.argument import Argument, Proof, checked
from proofs_check.prover.language import (
    ABOVE_MINUS_1,
    BELOW_1,
    CONCAVE,
    DENSITY,
    NO_GAPS,
    VARIANCE,
    Statement,
)
from proofs_check.prover.unproved import UnprovedStepError
from proofs_check.strategies import decimals
from proofs_check.symbols import a
from symbolic.errors import InputError, with_and

ALL_NEEDS = (ABOVE_MINUS_1, BELOW_1, CONCAVE, DENSITY, NO_GAPS, VARIANCE)


def theorem(id: str, formula: Statement, *, source: str = "own") -> Callable[[Proof], Claim]:
    """A claim with a proof. The function takes an `Argument`, and proves the `formula` with it.

    Args:
        id: The claim's name, by which other proofs cite it.
        formula: What it says, in words and in symbols.
        source: Where it comes from.

    Returns:
        A decorator that turns the proof into a `Claim`, for `verify`, `proofs` and `Argument.use`.

    >>> from proofs_check import facts
    >>> from proofs_check.symbols import L, z
    >>> @theorem("loss-positive", Statement("L(z) > 0 for z > 0.", L(z) > 0, given=z > 0))
    ... def claim(p):
    ...     p.conclude("L(z) is at least z.", facts.centred(z))
    >>> print(verify(claim)[0].verdict)
    proved
    """
    if not isinstance(formula, Statement):
        raise InputError("`theorem` takes an id, and then a `Statement`")
    check = partial(_holds, formula)
    return lambda proof: Claim(
        id,
        source,
        formula.words,
        "property",
        check,
        Verdict.PROVED,
        argument=proof,
        formula=formula,
    )


def with_cross_check(proved: Claim, searched: Claim) -> Claim:
    """A theorem, together with a search that holds the solvers to it."""
    return replace(
        searched,
        source=proved.source,
        statement=proved.statement,
        expected=proved.expected,
        argument=proved.argument,
        formula=proved.formula,
        cross_check=searched.statement,
    )


def argument_of(claim: Claim) -> Argument:
    """The checked proof of a claim's own formula."""
    if claim.formula is None or claim.argument is None:
        raise UnprovedStepError("it takes both a formula and a proof; state it with `theorem`")
    if claim.statement != claim.formula.words:
        raise UnprovedStepError(f'its formula is that of another claim: "{claim.formula.words}"')
    return checked(claim.formula, claim.argument)


def _example(formula: Statement, inputs: Inputs) -> dict[str, Any] | None:
    """The slope of a linear spread is drawn apart, so that a user's spread can stand for it."""
    example = {name: value for name, value in inputs.items() if name != "a"}
    if "a" in inputs:
        example["values"] = {**inputs["values"], "a": inputs["a"]}
    return meeting_equations(formula, example)


def _holds(formula: Statement, oracle: Oracle, **inputs: Any) -> bool | None:
    example = _example(formula, inputs)
    return holds(oracle, formula, example) if example else None


def as_inputs(search: Claim, example: Inputs) -> Inputs:
    """An example as the arguments of a `formula_search`."""
    apart = {
        name: value
        for name, value in example["values"].items()
        if name == "a" and name in search.inputs
    }
    values = {name: value for name, value in example["values"].items() if name not in apart}
    return {**example, **apart, "values": values}


def completed(claim: Claim, inputs: Inputs) -> Inputs:
    """An example as it was evaluated, with the values that the given equations called for."""
    example = claim.formula and _example(claim.formula, inputs)
    values = {name: example["values"][name] for name in inputs["values"]} if example else {}
    return {**inputs, "values": {**inputs["values"], **values}}


def formula_search(claim: Claim, needs: Iterable[str] = ()) -> Claim:
    """The search of a claim's formula, on noises and spreads that meet the `needs`."""
    formula, needed = claim.formula, tuple(needs)
    assert formula is not None
    inputs: dict[str, st.SearchStrategy[Any]] = {
        name: st.sampled_from(choices) for name, choices in ingredients(formula, needed).items()
    }
    if a in formula.symbols and "spread" not in inputs:
        inputs["a"] = decimals(0.05, 1.2)

    @st.composite
    def values(draw: st.DrawFn) -> dict[str, Any]:
        drawn = draw_values(formula, lambda choices: draw(st.sampled_from(choices)))
        return {
            name: value for name, value in drawn.items() if not (name == "a" and name in inputs)
        }

    return Claim(
        claim.id,
        claim.source,
        claim.statement,
        "property",
        partial(_holds, formula),
        claim.expected,
        inputs={**inputs, "values": values()},
        needs=needed,
        argument=claim.argument,
        formula=formula,
    )


def needs_in_words(needs: Iterable[str]) -> str:
    """What a proof needs, as a list in a sentence."""
    needed = set(needs)
    return with_and(sorted(needed - {DENSITY} if NO_GAPS in needed else needed)) if needed else ""
