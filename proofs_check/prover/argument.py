"""Proofs, as chains of steps that Z3 checks and a person can read.

A step may use the assumptions of the statement and the facts that it cites, and nothing else.
"""

from collections.abc import Callable, Iterable, Mapping
from contextvars import ContextVar
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, NamedTuple, Protocol

import sympy as sp

from proofs_check.formula_search import has_example
from proofs_check.prover.language import Statement, check_term, needs_of, sign_of
from proofs_check.prover.smt import Constraint, Translation
from proofs_check.prover.terms import Average, E, Total, as_term
from proofs_check.prover.unknowns import Scope
from proofs_check.prover.unproved import Cause, UnprovedStepError
from symbolic.errors import InputError, quoted, with_and

Proof = Callable[["Argument"], Any]
Values = Mapping[sp.Symbol | str, sp.Expr | int]  # by symbol, or by its name

_OPEN_PROOFS: ContextVar[tuple[Proof, ...]] = ContextVar("open proofs", default=())


class Axiom(NamedTuple):
    """A `statement` that is taken on trust, for a noise and a spread that have what it `needs`."""

    name: str
    statement: Statement
    needs: tuple[str, ...]


AXIOMS: dict[str, Axiom] = {}  # filled by `proofs_check.facts`


@dataclass(frozen=True, eq=False)
class Fact:
    """What a step can cite: a `statement`, with these `values` for its symbols."""

    name: str
    statement: Statement
    values: Values = field(default_factory=dict)

    def __post_init__(self) -> None:
        symbols, values = self.statement.symbols, {}
        for key, value in self.values.items():
            symbol = next((each for each in symbols if key in (each, each.name)), None)
            if symbol is None:
                own = with_and([each.name for each in symbols])
                raise InputError(f"{self.name} does not speak of this {key}; its symbols are {own}")
            values[symbol] = as_term(value)
            check_term(values[symbol])
        object.__setattr__(self, "values", values)


class ProofStep(NamedTuple):
    """A reason in words, what it shows, and the names of the facts that it cites."""

    text: str
    shown: tuple[sp.Basic, ...]
    facts: tuple[str, ...]


class Lemma(Protocol):
    """A claim, as far as a proof needs it."""

    @property
    def id(self) -> str: ...
    @property
    def formula(self) -> Statement | None: ...
    @property
    def argument(self) -> Proof | None: ...


class Argument:
    """A proof of one statement, checked as it is written.

    Args:
        statement: What is to be proved.
        proof: A function that takes this argument, calls `show` for each step, and ends with
            `conclude`.

    Attributes:
        statement: What was proved.
        steps: Each with its `text`, what it has `shown`, and the `facts` that it cites.
        needs: What the proof assumes of the noise and the spread: the needs of all that it cites.
        lemmas: The claims that it uses.

    Raises:
        UnprovedStepError: If a step does not follow, or the assumptions contradict the facts.

    >>> from proofs_check import facts
    >>> from proofs_check.symbols import L, z
    >>> statement = Statement("L(z) is positive above 0.", L(z) > 0, given=z > 0)
    >>> Argument(statement, lambda p: p.conclude("L(z) ≥ z.", facts.centred(z))).steps[0].facts
    ('mean 0',)
    """

    def __init__(self, statement: Statement, proof: Proof) -> None:
        if not isinstance(statement, Statement):
            raise InputError("an argument takes a `Statement`, and then its proof")
        self.statement = statement
        self.steps: list[ProofStep] = []
        self.needs = set().union(*map(needs_of, statement.given))
        self.lemmas: list[Lemma] = []
        self._smt = Translation()
        self._established: set[Fact] = set()  # its own steps, and the results that it uses
        self._cited: list[Fact] = []  # all that does not follow from the rest
        self._is_concluded = False
        token = _OPEN_PROOFS.set((*_OPEN_PROOFS.get(), proof))
        try:
            proof(self)
        finally:
            _OPEN_PROOFS.reset(token)
        if not self._is_concluded:
            raise UnprovedStepError("it ends without a call of `conclude`")

    def show(self, text: str, formula: sp.Basic | Iterable[sp.Basic], *facts: Fact) -> Fact:
        """Check that a formula, or a list of them, is defined and follows from the `facts`."""
        step = Statement(text, formula)
        if any(len(set(part.args)) == 1 and part.is_Relational for part in step.conclusion):
            raise InputError(f"step {len(self.steps) + 1} has the same term on both sides")
        self._check(text, step.conclusion, facts)
        self._established.add(fact := Fact(f"step {len(self.steps)}", step))
        return fact

    def conclude(self, text: str, *facts: Fact) -> None:
        """Check that the conclusion of the statement follows from the `facts`."""
        self._check(text, self.statement.conclusion, facts)
        implications = (part for part in self.statement.conclusion if isinstance(part, sp.Implies))
        for case in [(), *(implication.args[:1] for implication in implications)]:
            self._check_consistency(case)
        self._is_concluded = True

    def use(self, lemma: Lemma, values: Values | None = None) -> Fact:
        """A proved claim as a fact, with `values` for its symbols or their names. It is checked."""
        formula, proof = getattr(lemma, "formula", None), getattr(lemma, "argument", None)
        if formula is None or proof is None:
            raise InputError(f"{getattr(lemma, 'id', lemma)} is not a claim with a proof")
        if proof in _OPEN_PROOFS.get():
            raise UnprovedStepError(f"it is circular: {lemma.id} rests on itself")
        try:
            self.needs |= checked(formula, proof).needs
        except UnprovedStepError as gap:
            raise gap.within(lemma.id) from None
        self.lemmas.append(lemma)
        return self._establish(Fact(lemma.id, formula, values or {}))

    def mean(self, step: Fact) -> Fact:
        """The mean of both sides of a step, which holds for every value of ε and δ."""
        return self._averaged(step, E, "the mean of")

    def total(self, step: Fact) -> Fact:
        """The sum of both sides of a step, which holds in every period."""
        return self._averaged(step, Total, "the sum of")

    def _averaged(self, step: Fact, average: type[Average], words: str) -> Fact:
        relations = step.statement.conclusion if step in self._established else ()
        is_plain = all(isinstance(relation, sp.Le | sp.Ge | sp.Eq) for relation in relations)
        if not (relations and is_plain) or step.statement.given or step.values:
            raise InputError(f"only {words} a step with ≤, ≥ or = can be taken")
        averaged = [each.func(*map(average, each.args), evaluate=False) for each in relations]
        self.needs.update(*map(needs_of, averaged))
        return self._establish(Fact(f"{words} {step.name}", Statement(words, averaged)))

    def _establish(self, fact: Fact) -> Fact:
        self._established.add(fact)
        self._cited.append(fact)
        return fact

    def _true(self, formulas: Iterable[sp.Basic], scope: Scope | None = None) -> list[Constraint]:
        return [self._smt.has_value(formula, True, scope or {}) for formula in formulas]

    def _instance(self, fact: Fact) -> Constraint:
        """A fact applies if its values are defined, have their signs, and meet its assumptions."""
        smt, statement = self._smt, fact.statement
        scope: Scope = {symbol: smt.term(value, {}) for symbol, value in fact.values.items()}
        applies = [each for value in fact.values.values() for each in smt.defined(value, {})]
        applies += [smt.compare(scope[each], sign) for each in scope if (sign := sign_of(each))]
        applies += self._true(statement.given, scope)
        if fact in self._established:
            found = self._true(statement.conclusion, scope)
        else:  # an axiom is true where it is defined, and does not say that it is
            found = [
                smt.not_all([smt.has_value(each, False, scope)]) for each in statement.conclusion
            ]
        return smt.implies(applies, *found)

    def _premises(self, facts: Iterable[Fact]) -> list[Constraint]:
        return [*self._true(self.statement.given), *map(self._instance, facts)]

    def _admit(self, fact: object) -> None:
        if not isinstance(fact, Fact):
            raise InputError(
                f"{quoted(str(fact))} is no fact: cite only what `facts`, `show` and `use` give"
            )
        if fact not in self._established:
            axiom = AXIOMS.get(fact.name)
            if axiom is None or axiom.statement is not fact.statement:
                raise UnprovedStepError(f"it cites {fact.name}, which it has not established")
            self.needs.update(axiom.needs, *map(needs_of, axiom.statement.conclusion))
            self._cited.append(fact)
        self.needs.update(*map(needs_of, fact.values.values()))

    def _check_consistency(self, case: tuple[sp.Basic, ...]) -> None:
        """From a contradiction anything would follow. Every fact is true of a real example."""

        def premises() -> list[Constraint]:
            return [*self._premises(self._cited), *self._true(case)]

        is_possible = self._smt.is_possible(premises, briefly=True)
        if is_possible is None:
            assumed = Statement("", self.statement.conclusion, (*self.statement.given, *case))
            is_possible = has_example(assumed, self.needs) or self._smt.is_possible(premises)
        if not is_possible:
            doubt = "contradict" if is_possible is False else "could not be shown to agree with"
            raise UnprovedStepError(f"its assumptions {doubt} each other and the cited facts")

    def _why_not(self, formula: sp.Basic, facts: tuple[Fact, ...]) -> Cause | None:
        smt = self._smt
        fails = smt.is_possible(
            lambda: [*self._premises(facts), smt.not_all(self._true([formula]))]
        )
        if not fails:
            return "too hard" if fails is None else None
        is_false = smt.is_possible(
            lambda: [*self._premises(facts), smt.has_value(formula, False, {})]
        )
        return "undefined" if is_false is False else "open"

    def _check(self, text: str, formulas: tuple[sp.Basic, ...], facts: tuple[Fact, ...]) -> None:
        if not (isinstance(text, str) and text.strip()):
            raise InputError(f"step {len(self.steps) + 1} must start with its reason in words")
        if self._is_concluded:
            raise InputError("a proof ends with its one call of `conclude`")
        for fact in facts:
            self._admit(fact)
        for formula in formulas:
            self.needs |= needs_of(formula)
            if cause := self._why_not(formula, facts):
                step = Statement(text, formula, self.statement.given)
                raise UnprovedStepError.at(len(self.steps) + 1, step, cause, self.needs)
        self.steps.append(ProofStep(text, formulas, tuple(dict.fromkeys(f.name for f in facts))))


@lru_cache(maxsize=256)
def checked(statement: Statement, proof: Proof) -> Argument:
    """`Argument`, checked once however many proofs use it."""
    return Argument(statement, proof)
