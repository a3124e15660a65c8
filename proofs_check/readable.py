"""Checked proofs, written out for a person."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import groupby
from typing import Any

import sympy as sp

from proofs_check import symbols
from proofs_check.claims import Claim
from proofs_check.displays import displays
from proofs_check.formula_search import has_example
from proofs_check.identities import needs_to_close
from proofs_check.paper import CLAIMS, THEOREMS
from proofs_check.prover.argument import AXIOMS, Argument, ProofStep
from proofs_check.prover.language import Statement, sign_of
from proofs_check.prover.terms import Defined, parts
from proofs_check.theorems import argument_of, needs_in_words
from proofs_check.verification import chosen_claims
from symbolic.errors import InputError, with_and
from symbolic.render.derivation import Check, Derivation, Formula, Step
from symbolic.render.document import Document
from symbolic.render.prose import verbatim

_STEP = re.compile(r"step (\d+)")
_STANDARD = {getattr(symbols, name) for name in symbols.__all__}
_TAKEN_ON_TRUST = "These are taken on trust, wherever their terms are defined"
_MAY_BE_EMPTY = "no example was found that meets its assumptions, so it may say nothing"
_NOTATION = (
    "The model is that of Dong and Ibrahim (2017). Of m employees at the wage c₀ and an expected "
    "n flexible workers at the wage c₁, m + n + σ(n)ε show up. The load is R = λ/μ, or X where it "
    "may be 0, or R + sδ where it is random. A unit of unserved load costs β. The noises ε and δ "
    "are independent and have mean 0. F and f are the distribution function and the density of ε, "
    "and L(z) = E[(z − ε)⁺]. Callers hang up at the rate θ, and v² = θ/μ. Of a load R, the part "
    "A(R, N) hangs up in Erlang-A with N servers."
)
_CONVENTIONS = (
    "The numbers c₀, c₁, β, v, a, R, R_H, R_L, T_H and T_L are positive. None of m, n, s, N, Rᵢ, "
    "nᵢ and n̂ᵢ is negative. A plan under study wears a hat, as in (m̂, n̂), and (m, n) is any "
    "rival. The ratio of two numbers is their quotient, and 0 if the second is 0. The words of a "
    "claim take for granted that wages are below β, that a < 1, and that no staff or load is "
    "negative; its formula lists all that it assumes. Z3 has checked that each step is defined, "
    "and follows from the assumptions and from what it cites."
)


def _definitions(formulas: Iterable[sp.Basic]) -> list[type[Defined]]:
    """The short names in some formulas, each after those that it uses."""
    found = (part for formula in formulas for part in parts(formula) if isinstance(part, Defined))
    return list(dict.fromkeys(part.func for part in found))


def _defining(name: type[Defined]) -> Formula:
    return Formula(name(*name.parameters), name.value)


def _in_steps(argument: Argument) -> list[sp.Basic]:
    return [formula for step in argument.steps for formula in step.shown]


def _signs(own: Iterable[sp.Symbol]) -> list[sp.Basic]:
    """Their declared signs, but for those that the conventions give."""
    signs = ((symbol, sign_of(symbol)) for symbol in own if symbol not in _STANDARD)
    return [sp.Rel(symbol, 0, sign, evaluate=False) for symbol, sign in signs if sign]


def _statement(statement: Statement) -> Iterator[Step]:
    if given := [*_signs(statement.symbols), *statement.given]:
        yield Step("Assume that", displays(given))
    yield Step("Then" if given else "In symbols:", displays(statement.conclusion))


def _citations(step: ProofStep) -> str:
    numbers = sorted(int(found[1]) for name in step.facts if (found := _STEP.fullmatch(name)))
    cited = [f"step {number}" for number in numbers]
    cited += [
        name if _STEP.search(name) else verbatim(name)
        for name in step.facts
        if not _STEP.fullmatch(name)
    ]
    return f" (from {with_and(cited)})" if cited else ""


def _section(claim: Claim, needs: Iterable[str], steps: Iterable[Step]) -> Derivation:
    source = "Beyond the paper" if claim.source == "own" else claim.source
    assumed = needs_in_words(needs)
    opening = Step(f"Claim. {claim.statement}")
    return Derivation(claim.id, claim.id, source, (assumed,) if assumed else (), (opening, *steps))


def _new_names(
    lead: str, formulas: Iterable[sp.Basic], known: list[type[Defined]]
) -> Iterator[Step]:
    """The definitions of the names that are not yet `known`, which they then are."""
    new = [name for name in _definitions(formulas) if name not in known]
    known.extend(new)
    for text, names in groupby(new, key=lambda name: name.meaning or lead):
        yield Step(text, tuple(map(_defining, names)))


def _written(claim: Claim, argument: Argument, known: list[type[Defined]]) -> Derivation:
    statement, (*earlier, last) = argument.statement, argument.steps
    steps = [*_new_names("Write", statement.formulas, known), *_statement(statement)]
    steps += _new_names("For the proof, write", _in_steps(argument), known)
    for number, step in enumerate(earlier, 1):
        steps.append(Step(f"Step {number}{_citations(step)}. {step.text}", displays(step.shown)))
    steps.append(Step(f"{'Conclusion' if earlier else 'Proof'}{_citations(last)}. {last.text}"))
    section = _section(claim, argument.needs, steps)
    if has_example(statement, argument.needs):
        return section
    return replace(section, checks=(Check("its assumptions", None, _MAY_BE_EMPTY),))


def _without_steps(claim: Claim) -> Derivation:
    """A claim that was made with `proof`."""
    relations = list(claim.function())
    if not relations:
        raise InputError(f"{claim.id} states nothing")
    needs = {need for relation in relations for need in needs_to_close(relation)}
    steps = [*_new_names("Write", relations, [])]
    if signs := _signs(sorted(sp.Tuple(*relations).free_symbols, key=str)):
        steps.append(Step("Assume that", displays(signs)))
    steps.append(Step("Then" if signs else "In symbols:", displays(relations)))
    return _section(
        claim, needs, [*steps, Step("Proof. By algebra, which Z3 or sympy has checked.")]
    )


def _shared_names(arguments: Iterable[Argument]) -> list[type[Defined]]:
    """Those that come with a meaning and that more than one proof uses, and the names in them."""
    used = [_definitions([*each.statement.formulas, *_in_steps(each)]) for each in arguments]
    counts = Counter(name for names in used for name in names)
    shared = [name for name, count in counts.items() if name.meaning and count > 1]
    return _definitions(_defining(name).name for name in shared)


def _trusted(arguments: Iterable[Argument]) -> Iterator[Step]:
    cited = {name for argument in arguments for step in argument.steps for name in step.facts}
    for name, statement, needs in AXIOMS.values():
        if name in cited:
            words = f" It needs {needs_in_words(needs)}." if needs else ""
            formulas = statement.conclusion
            if statement.given:
                formulas = (sp.Implies(sp.And(*statement.given), sp.And(*formulas)),)
            yield Step(f"{verbatim(name)}: {statement.words}{words}", displays(formulas))


def _lemmas_first(claims: list[Claim]) -> dict[str, tuple[Claim, Argument]]:
    chosen = {claim.id: claim for claim in claims}
    ordered: dict[str, tuple[Claim, Argument]] = {}
    visited: set[str] = set()

    def visit(claim: Any) -> None:
        if claim.id not in visited:
            visited.add(claim.id)
            argument = argument_of(claim)
            for lemma in argument.lemmas:
                visit(chosen.get(lemma.id, lemma))
            if claim.id in chosen:
                ordered[claim.id] = claim, argument

    for claim in claims:
        visit(claim)
    return ordered


def proofs(claims: Iterable[str | Claim] | str | Claim = ()) -> Document:
    """Check the proofs of claims, and write them out, each after those that it uses.

    Args:
        claims: Ids, starts of ids such as "lemma-5", or your own claims; by default every claim
            that has a proof.

    Returns:
        A `Document`, which renders as text, Markdown, LaTeX or HTML, and in a notebook.

    >>> print(proofs("omega-negative")[0].steps[-1].text)
    Conclusion (from step 1, `quantile` and `partial-mean`). M is positive there.
    """
    chosen = [
        CLAIMS[each] if isinstance(each, str) else each
        for each in chosen_claims(claims or THEOREMS).values()
    ]
    proved = _lemmas_first([claim for claim in chosen if claim.argument]).values()
    arguments = [argument for _, argument in proved]
    shared = _shared_names(arguments)
    written = [_without_steps(claim) for claim in chosen if claim.kind == "proof"]
    written += [_written(claim, argument, list(shared)) for claim, argument in proved]
    searched = [claim.id for claim in chosen if claim.kind != "proof" and not claim.argument]
    if not written:
        raise InputError(f"{searched[0]} has no proof; it is checked by a search alone")
    notes = [f"{verbatim(id)} has no proof, and is left out." for id in searched]
    names = tuple(Step(name.meaning or "Write", (_defining(name),)) for name in shared)
    preliminaries = (
        Derivation("notation", "Notation", "These names stand in more than one proof", (), names),
        Derivation("facts", "Facts", _TAKEN_ON_TRUST, (), tuple(_trusted(arguments))),
    )
    return Document(
        "Proofs",
        tuple(written),
        f"{_NOTATION} {_CONVENTIONS}",
        notes=tuple(notes),
        preliminaries=tuple(section for section in preliminaries if section.steps),
        numbered=False,
    )
