"""Checked proofs, written out for a person."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import sympy as sp

from proofs_check import symbols
from proofs_check.claims import Claim
from proofs_check.formula_search import has_example
from proofs_check.paper import CLAIMS, THEOREMS
from proofs_check.prover.argument import AXIOMS, Argument, ProofStep
from proofs_check.prover.language import Statement, sign_of
from proofs_check.prover.terms import Defined, parts
from proofs_check.theorems import argument_of, needs_in_words
from proofs_check.verification import chosen_claims
from symbolic.errors import InputError, with_and
from symbolic.render.derivation import Check, Derivation, Formula, Line, Step
from symbolic.render.document import Document
from symbolic.render.prose import verbatim

_STEP = re.compile(r"step (\d+)")
_MARKUP = re.compile(
    r"\\(left|right|frac|text)|(?<=\\\w)\w+|[\\{}_^ ]"
)  # it takes no room in print
_STANDARD = {getattr(symbols, name) for name in symbols.__all__}
_MAY_BE_EMPTY = "no example was found that meets its assumptions, so it may say nothing"
_LINE_LENGTH, _GAP = 64, 3  # in letters
_SIGNS = {"==": "=", "!=": "≠", "<": "<", "<=": "≤", ">": ">", ">=": "≥"}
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


def _line(relation: sp.Basic, lead: str) -> Formula:
    return Formula(relation.lhs, relation.rhs, relation=_SIGNS[relation.rel_op], lead=lead)


def _clauses(formula: sp.Basic) -> list[tuple[str, sp.Basic]] | None:
    """Its relations, each with the word before it; None if words would not show the nesting."""

    def joined(part: sp.Basic, word: str) -> list[tuple[str, sp.Basic]]:
        first, *others = part.args if isinstance(part, sp.And) else (part,)
        return [(word, first), *(("and", other) for other in others)]

    if isinstance(formula, sp.Implies):
        clauses = joined(formula.args[0], "if") + joined(formula.args[1], "then")
    elif isinstance(formula, sp.Or | sp.Equivalent):
        first, later = ("either", "or") if isinstance(formula, sp.Or) else ("", "exactly if")
        clauses = [(later if i else first, part) for i, part in enumerate(formula.args)]
    else:
        clauses = joined(formula, "")
    return clauses if all(part.is_Relational for _, part in clauses) else None


def _side_by_side(formulas: Iterable[Formula]) -> list[Formula]:
    """As many on each line as fit."""
    lines: list[list[Formula]] = []
    room = 0
    for formula in formulas:
        length = len(_MARKUP.sub("", formula.latex)) + _GAP
        if length > room:
            lines.append([])
            room = _LINE_LENGTH
        lines[-1].append(formula)
        room -= length
    return [Line(**vars(first), others=tuple(others)) for first, *others in lines]


def _displays(formulas: Sequence[sp.Basic]) -> tuple[Formula, ...]:
    """The plain relations, and then each compound one, joined by words."""
    plain = [_line(formula, "") for formula in formulas if formula.is_Relational]
    lines = _side_by_side(plain)
    for formula in (formula for formula in formulas if not formula.is_Relational):
        if clauses := _clauses(formula):
            lines += _side_by_side([_line(relation, word) for word, relation in clauses])
        else:
            lines.append(Formula("", formula, relation=""))
    return tuple(lines)


def _definitions(formulas: Iterable[sp.Basic]) -> list[type[Defined]]:
    """The short names in some formulas, each after those that it uses."""
    found = (part for formula in formulas for part in parts(formula) if isinstance(part, Defined))
    return list(dict.fromkeys(part.func for part in found))


def _defining(name: type[Defined]) -> Formula:
    return Formula(name(*name.parameters), name.value)


def _in_steps(argument: Argument) -> list[sp.Basic]:
    return [formula for step in argument.steps for formula in step.shown]


def _signs(statement: Statement) -> list[sp.Basic]:
    """The declared signs of its symbols, but for those that the conventions give."""
    signs = ((symbol, sign_of(symbol)) for symbol in statement.symbols if symbol not in _STANDARD)
    return [sp.Rel(symbol, 0, sign, evaluate=False) for symbol, sign in signs if sign]


def _statement(statement: Statement) -> Iterator[Step]:
    if given := [*_signs(statement), *statement.given]:
        yield Step("Assume that", _displays(given))
    yield Step("Then" if given else "In symbols:", _displays(statement.conclusion))


def _citations(step: ProofStep) -> str:
    numbers = sorted(int(found[1]) for name in step.facts if (found := _STEP.fullmatch(name)))
    cited = [f"step {number}" for number in numbers]
    cited += [
        name if _STEP.search(name) else verbatim(name)
        for name in step.facts
        if not _STEP.fullmatch(name)
    ]
    return f" (from {with_and(cited)})" if cited else ""


def _written(claim: Claim, argument: Argument, known: list[type[Defined]]) -> Derivation:
    def new_names(lead: str, formulas: Iterable[sp.Basic]) -> Iterator[Step]:
        new = [name for name in _definitions(formulas) if name not in known]
        known.extend(new)
        if new:
            yield Step(lead, tuple(map(_defining, new)))

    steps = [Step(f"Claim. {claim.statement}"), *new_names("Write", argument.statement.formulas)]
    steps += [
        *_statement(argument.statement),
        *new_names("For the proof, write", _in_steps(argument)),
    ]
    *earlier, last = argument.steps
    for number, step in enumerate(earlier, 1):
        text = f"Step {number}{_citations(step)}. {step.text}"
        steps.append(Step(text, _displays(step.shown)))
    steps.append(Step(f"{'Conclusion' if earlier else 'Proof'}{_citations(last)}. {last.text}"))
    source = "Beyond the paper" if claim.source == "own" else claim.source
    needs = needs_in_words(argument.needs)
    is_met = has_example(argument.statement, argument.needs)
    checks = () if is_met else (Check("its assumptions", None, _MAY_BE_EMPTY),)
    return Derivation(
        claim.id, claim.id, source, (needs,) if needs else (), tuple(steps), checks=checks
    )


def _shared_names(arguments: Iterable[Argument]) -> list[type[Defined]]:
    """Those that more than one proof uses, or that come with a meaning."""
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
            yield Step(f"{verbatim(name)}: {statement.words}{words}", _displays(formulas))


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
    if not proved:
        raise InputError(f"{chosen[0].id} has no proof in steps to write out")
    arguments = [argument for _, argument in proved]
    shared = _shared_names(arguments)
    sections = {
        ("notation", "Notation", "These names stand in more than one proof"): [
            Step(name.meaning or "Write", (_defining(name),)) for name in shared
        ],
        ("facts", "Facts", "These are taken on trust, wherever their terms are defined"): list(
            _trusted(arguments)
        ),
    }
    return Document(
        "Proofs",
        tuple(_written(claim, argument, list(shared)) for claim, argument in proved),
        f"{_NOTATION} {_CONVENTIONS}",
        preliminaries=tuple(
            Derivation(*head, (), tuple(steps)) for head, steps in sections.items() if steps
        ),
        numbered=False,
    )
