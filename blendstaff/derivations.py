"""Derivations with their results worked out in numbers, closed form or not."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

import sympy as sp

from blendstaff.example_model import Example, Model, Value
from blendstaff.example_numbers import ExampleNumbers, example_numbers
from blendstaff.worked_examples import (
    EXAMPLES,
    OWN_COST_EXAMPLES,
    tests_in_numbers,
)
from symbolic.catalogue import assumptions, document_for, setting_for
from symbolic.distributions.noise import NoiseLike
from symbolic.errors import InputError, naming
from symbolic.inputs import FormulaLike, Number
from symbolic.render.derivation import Derivation, Formula, Step
from symbolic.render.document import Document
from symbolic.render.prose import verbatim
from symbolic.theory.conditions import LINEAR_WAGES

# Where one of these does not apply to the spread, Theorem 2 still gives the pool that it is after.
_POOL_FORMULAS = ("theorem-3", "hedge-series")


def _example_for(derivation: Derivation, numbers: ExampleNumbers) -> Example | None:
    """None if the derivation has nothing to work out, or lacks a noise or a value for it."""
    own = OWN_COST_EXAMPLES if numbers.setting.cost != LINEAR_WAGES else {}
    example = (EXAMPLES | own).get(derivation.id)
    if example is None or not derivation.results or numbers.lacking:
        return None
    needs_noise = example.needs_noise and "noise" in example.inputs
    return None if needs_noise and not numbers.setting.noise else example


def _shown(value: Value) -> Formula:
    rounded = sp.Rational(f"{value.number:.{value.digits}g}").evalf(value.digits)
    return Formula(value.label, rounded, relation="≈")


def _with_step(derivation: Derivation, text: str, formulas: Iterable[Formula] = ()) -> Derivation:
    return replace(derivation, steps=(*derivation.steps, Step(text, tuple(formulas))))


def _worked(derivation: Derivation, example: Example, model: Model) -> Derivation:
    open_checks = [each.assumption for each in derivation.checks if each.holds is None]
    if unsettled := [each for each in open_checks if each not in assumptions.FOR_A_PART]:
        return _with_step(derivation, f"No worked numbers: it is not known that {unsettled[0]}.")
    try:
        values, condition, remark = example.work(model)
    except InputError as obstacle:
        return _with_step(derivation, f"No worked numbers: {obstacle}.")
    if not values:
        return _with_step(derivation, f"No worked numbers. {remark}")
    lead = f"{remark} In numbers, for {model.numbers.listed(example.inputs.split())}{condition}:"
    derivation = _with_step(derivation, lead.lstrip(), map(_shown, values))
    return replace(derivation, values={value.key: value.number for value in values})


def _with_best_pool(derivation: Derivation, model: Model) -> Derivation:
    """Add the pool of Theorem 2 to the advice on a spread that is out of range."""
    numbers = model.numbers
    if derivation.id not in _POOL_FORMULAS or numbers.setting.cost != LINEAR_WAGES:
        return derivation
    given = replace(numbers.given, in_numbers=tests_in_numbers(model))
    if not all(
        assumptions.check(each, given).holds
        for each in (assumptions.DIFFERENTIABLE, assumptions.POOL_USED)
    ):
        return derivation
    inputs = numbers.listed(EXAMPLES["theorem-2"].inputs.split())
    size = f"{model.best_pool:.1f}" if model.best_pool >= 100 else f"{model.best_pool:.4g}"
    pool = f", and for {inputs} and m = 0 its best pool is {size}"
    checks = (
        each._replace(instead=each.instead + pool)
        if each.holds is False and each.assumption in assumptions.ON_GROWTH
        else each
        for each in derivation.checks
    )
    return replace(derivation, checks=tuple(checks))


def _in_numbers(derivation: Derivation, model: Model) -> Derivation:
    if (example := _example_for(derivation, model.numbers)) is None:
        return derivation
    given = replace(model.numbers.in_full, in_numbers=tests_in_numbers(model))
    derivation = assumptions.checked(derivation, given)
    if derivation.applies is False:
        return _with_best_pool(derivation, model)
    return _worked(derivation, example, model)


def _unused_values(derivations: Iterable[Derivation], numbers: ExampleNumbers) -> list[str]:
    """A note on the values that no worked number depends on."""
    worked: set[str] = set()
    tested: set[str] = set()
    for derivation in derivations:
        if derivation.values and (example := _example_for(derivation, numbers)):
            worked |= numbers.behind(example.inputs.split())
        for check in derivation.checks:
            reads = assumptions.TESTS[check.assumption].reads if check.holds is not None else ""
            tested |= numbers.behind(reads.split())
    if numbers.lacking:
        cause = "there are no worked numbers until every symbol has a value"
    elif numbers.setting.noise is None:
        cause = "worked numbers need a noise"
    else:
        cause = "no worked number here depends on it"
    notes = []
    for name in numbers.chosen:
        if name not in worked:
            is_replaced = name in {"a", "a1", "q"} - numbers.own - numbers.behind([name])
            reason = "the given spread takes its place" if is_replaced else cause
            but = ", except to check assumptions" if name in tested else ""
            notes.append(f"The value of {verbatim(name)} is not used{but}: {reason}.")
    return notes


def derive(
    names: Iterable[str] | str = (),
    noise: NoiseLike | None = None,
    spread: FormulaLike | None = None,
    *,
    demand_noise: NoiseLike | None = None,
    at: Mapping[str, Number] | None = None,
    cost: FormulaLike | None = None,
) -> Document:
    """Work out the paper's results, step by step.

    Args:
        names: Ids from the catalogue, such as "lemma-3"; by default all.
        noise: ε, the noise in turnout: anything that `as_noise` takes, symbols included.
            None keeps its distribution function F abstract.
        spread: σ, a formula in n that may hold symbols, such as "a*n". None keeps it abstract.
        demand_noise: δ, the noise in demand; by default the same as ε.
        at: Numbers for the worked values: c0, c1, beta, mu, R, a, q, xi, T_H, T_L, b,
            theta, swing, rho, the pools' c2, c3, a1, a2 and a3, and your own symbols. They are
            computed once the noise and the cost are in numbers.
        cost: The staffing cost rate, a smooth formula in m and n that may hold symbols of your
            own; by default c0*m + c1*n. A result that does not carry over says why.

    Returns:
        A `Document`, which renders as text, Markdown, LaTeX or HTML, and in a notebook. Each
        derivation's assumptions are held against the arguments; where one fails, `applies` is
        False and there are no `values`. The document's `notes` name what was given and not used.

    >>> hedge = derive("theorem-3", noise="uniform", at={"c1": 0.25, "beta": 1})[0]
    >>> hedge.results["gamma"], round(hedge.values["gamma"], 9)
    (1 - 2*c1/beta, 0.5)
    """
    setting = setting_for(noise, spread, demand_noise, cost)
    with naming("`at`"):
        numbers = example_numbers(setting, at or {})
    document = document_for(names, numbers.given)
    model = Model(numbers)
    derivations = tuple(_in_numbers(derivation, model) for derivation in document)
    notation = document.notation
    if setting.noise and numbers.lacking:
        lacking = ", ".join(map(verbatim, numbers.lacking))
        notation += f" For worked numbers, give {lacking} a value."
    notes = (*document.notes, *_unused_values(derivations, numbers))
    return replace(document, derivations=derivations, notation=notation, notes=notes)
