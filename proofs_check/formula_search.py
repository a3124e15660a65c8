"""Examples for a statement: a noise and a spread that have what it needs, and its numbers."""

import math
import random
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import lru_cache
from typing import Any

import sympy as sp

from proofs_check.formula_values import holds_at, value_at
from proofs_check.oracle import DIGITS, Oracle
from proofs_check.prover import terms
from proofs_check.prover.language import (
    ABOVE_MINUS_1,
    BELOW_1,
    COMPARISONS,
    CONCAVE,
    DENSITY,
    NO_GAPS,
    Statement,
    sign_of,
)
from proofs_check.term_values import LENGTHS
from symbolic.theory.symbols import F, Finv, L, delta, epsilon, f, sigma_derivative

Pick = Callable[[Sequence[Any]], Any]  # chooses one of some values
Example = dict[str, Any]

_TRIES = 400  # for a counterexample to one step
# Each with what it lacks, so that a need which a proof forgot would show.
_NOISES: tuple[tuple[Any, set[str]], ...] = (
    ("uniform", set()),
    ("triangular", set()),
    ("beta(2, 5)", set()),
    ("beta(4, 2)", set()),
    ("density(0.01 + x^4, -1, 1)", set()),
    ("normal", {ABOVE_MINUS_1, BELOW_1}),
    ("density(max(abs(x) - 0.5, 0), -1, 1)", {NO_GAPS}),
    ([-1, 1], {DENSITY, NO_GAPS}),
    ([-2, 0.5, 1.5], {DENSITY, NO_GAPS, ABOVE_MINUS_1, BELOW_1}),
)
_SPREADS: tuple[tuple[str, set[str]], ...] = (
    ("sqrt(n)", set()),
    ("0.6*n^0.75", set()),
    ("0.25*n", set()),
    ("0.9*n^0.9", set()),
    ("2*n^0.3", set()),
    ("0.05*n^1.5", {CONCAVE}),
    ("0.3*n*(1.05 + sin(n))", {CONCAVE}),
)
_DEMAND_NOISES = ("uniform", "beta(2, 5)", [-1, 1])

_SHARES = [i / 20 for i in (10, *range(1, 10), *range(11, 20))]
_ANY_SIZE = [1.0, 0.0, *(i / 10 for i in range(1, 31) if i != 10), 0.01, 10.0]
_STAFF = [1.0, 0.0, 0.0, 0.0, 0.9, 0.95, 1.02, 1.05, 1.1, 1.15, 1.2, 1.3, 1.5, 0.02, *_SHARES[::3]]
_LOADS = [100.0, 10.0, 1.0, 0.3, 3.0, 30.0, 300.0, 1000.0]
# By the start of a name: its usual values, as multiples of the first of these symbols at hand.
_USUAL: dict[str, tuple[list[float], tuple[str, ...]]] = {
    "beta": ([1.0, 2.0, 5.0], ()),
    "β": ([1.5, 1.1, 2.0, 0.5], ("beta",)),
    "R_L": (_SHARES, ("R_H",)),
    "R": (_LOADS, ()),
    "c": ([*_SHARES, 1.2], ("beta",)),
    "a": ([*_SHARES, 1.5], ()),
    "v": ([1.0, 0.3, 0.7, 1.7, 3.0], ()),
    "p": (_SHARES, ()),
    "s": ([0.0, 0.02, 0.05, 0.1, 0.3, 0.6, 1.0], ("R_i", "R")),
    "n_L": (_STAFF, ("R_L",)),
    "m": (_STAFF, ("R_i", "R", "R_H")),
    "n": (_STAFF, ("R_i", "R", "R_H")),
    "N": (_STAFF, ("R",)),
}


def ingredients(statement: Statement, needs: Iterable[str] = ()) -> dict[str, list[Any]]:
    """The noises and the spreads to choose from, of those that the statement speaks of."""
    parts = set(terms.parts(statement.formulas))
    functions, needed = {part.func for part in parts}, set(needs)
    choices: dict[str, list[Any]] = {}
    if epsilon in parts or functions & {F, f, L, Finv}:
        choices["noise"] = [noise for noise, lacks in _NOISES if not lacks & needed]
    if delta in parts:
        choices["demand_noise"] = list(_DEMAND_NOISES)
    if functions & set(map(sigma_derivative, range(3))):
        choices["spread"] = [spread for spread, lacks in _SPREADS if not lacks & needed]
    return choices


@lru_cache(maxsize=512)
def _symbols(statement: Statement) -> tuple[list[sp.Symbol], bool]:
    """Its symbols in the order in which they are drawn, and whether it has periods."""
    parts = set(terms.parts(statement.formulas))
    per_period = sorted(filter(terms.Total.binds, parts), key=str)
    order = [*_USUAL, ""]
    symbols = sorted(
        dict.fromkeys([*statement.symbols, *per_period]),
        key=lambda symbol: order.index(_usual_name(symbol)),
    )
    return symbols, bool(per_period) or any(isinstance(part, terms.Total) for part in parts)


def _usual_name(symbol: sp.Symbol) -> str:
    is_word = sum(letter.isalpha() for letter in symbol.name.partition("_")[0]) > 1
    starts = (
        name
        for name in _USUAL
        if symbol.name == name or (not is_word and symbol.name.startswith(name))
    )
    return next(starts, "") if symbol.is_nonnegative else ""


def _draw(symbol: sp.Symbol, drawn: Mapping[str, Any], period: int, pick: Pick) -> float:
    either_sign = [*_ANY_SIZE, *(-size for size in _ANY_SIZE if size)]
    usual, units = _USUAL.get(_usual_name(symbol), (either_sign, ()))
    if sign := sign_of(symbol):
        usual = [value for value in usual if COMPARISONS[sign](value, 0)]
    unit = next((drawn[name] for name in units if name in drawn), 1.0)
    return float(f"{pick(usual) * (unit[period] if isinstance(unit, list) else unit):.10g}")


@lru_cache(maxsize=512)
def _solutions(statement: Statement) -> list[tuple[sp.Symbol, sp.Expr]]:
    """For each equation that is given, a symbol in which it is linear, and its value."""
    solutions: list[tuple[sp.Symbol, sp.Expr]] = []
    settled: set[sp.Symbol] = set()
    for equation in (each for each in statement.given if isinstance(each, sp.Eq)):
        difference = terms.unfolded(equation.lhs - equation.rhs).doit()
        symbols = terms.free_symbols(difference)
        # A symbol of either sign can take whatever value comes out.
        ranked = sorted(
            (each != equation.lhs, bool(sign_of(each)), each.name, each)
            for each in symbols - settled
        )
        for *_, symbol in ranked:
            line = difference.as_poly(symbol)
            if line is not None and line.degree() == 1:
                slope, rest = line.all_coeffs()
                solutions.append((symbol, -rest / slope))
                break
        settled |= symbols
    return solutions


def draw_values(statement: Statement, pick: Pick) -> dict[str, Any]:
    """A number for each symbol, by name; for a symbol of each period, a list."""
    symbols, has_periods = _symbols(statement)
    periods = range(pick([1, 2, 3]) if has_periods else 1)
    values: dict[str, Any] = {}
    for symbol in symbols:
        if terms.Total.binds(symbol):
            values[symbol.name] = [_draw(symbol, values, period, pick) for period in periods]
        else:
            values[symbol.name] = _draw(symbol, values, 0, pick)
    if has_periods:
        values[LENGTHS] = [pick([1.0, 0.5, 3.0]) for _ in periods]
    return values


def meeting_equations(statement: Statement, example: Example) -> Example | None:
    """The example, with a symbol moved for each given equation; None if it breaks a sign."""
    values = dict(example["values"])
    for symbol, solution in _solutions(statement):
        scope = {each: values[each.name] for each in terms.free_symbols(solution)}
        value = value_at(solution, {**example, "values": values}, scope)
        if value is None or not math.isfinite(value):
            return None
        values[symbol.name] = value
    for symbol in _symbols(statement)[0]:
        value, sign = values[symbol.name], sign_of(symbol)
        numbers = value if isinstance(value, list) else [value]
        if sign and not all(COMPARISONS[sign](number, 0) for number in numbers):
            return None
    return {**example, "values": values}


def holds(oracle: Oracle, statement: Statement, example: Example) -> bool | None:
    """`holds_at`, where a failure counts only if mpmath confirms it."""
    outcome = holds_at(oracle, statement, example)
    if outcome is False and not oracle.digits and isinstance(example.get("noise", ""), str | list):
        return holds_at(Oracle(DIGITS), statement, example)
    return outcome


def _examples(statement: Statement, needs: Iterable[str]) -> Iterator[Example]:
    """The same examples every time, with the simplest noise and spread first."""
    pick, choices = random.Random(0).choice, ingredients(statement, needs)
    for attempt in range(_TRIES):
        chosen = {name: pick(values[: 1 + attempt // 20]) for name, values in choices.items()}
        if example := meeting_equations(
            statement, chosen | {"values": draw_values(statement, pick)}
        ):
            yield example


def counterexample_to(statement: Statement, needs: Iterable[str]) -> Example | None:
    """An example that meets the assumptions and breaks the conclusion, if one is found."""
    examples = _examples(statement, needs)
    return next((each for each in examples if holds(Oracle(), statement, each) is False), None)


def has_example(statement: Statement, needs: Iterable[str]) -> bool:
    """Whether an example is found that meets the assumptions."""
    return any(
        holds_at(Oracle(), statement, each) is not None for each in _examples(statement, needs)
    )


def example_text(example: Example) -> str:
    """An example in a sentence."""
    others = {name.replace("_", " "): value for name, value in example.items() if name != "values"}
    numbers = [f"{name} = {value}" for name, value in example["values"].items()]
    return (
        ", ".join([*(f"the {name} {value}" for name, value in others.items()), *numbers])
        or "any noise"
    )
