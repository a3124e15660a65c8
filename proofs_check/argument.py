"""Proofs for any noise, as short chains of steps that a machine checks and a person can read.

F, f, L, F⁻¹ and σ are abstract. All that a step may know of them is in the facts that it names.
sympy checks an identity, and Z3 checks that an inequality follows from the assumptions and facts.
"""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import sympy as sp

from proofs_check import smt
from symbolic.theory.symbols import Finv


class Fact(NamedTuple):
    """A `relation`, and the `name` by which a step cites it."""

    name: str
    relation: sp.Basic
    guarded: bool = False  # it carries its own hypotheses, so it holds even where they fail


class ProofStep(NamedTuple):
    """A sentence, what it shows, the names of the facts that it rests on, and who checked it."""

    text: str
    relation: sp.Basic
    facts: tuple[str, ...]
    checker: str


class UnprovedStepError(Exception):
    """A step that does not follow, or that the checkers could not close."""


Proof = Callable[["Argument"], None]


def equal(left: sp.Expr, right: sp.Expr) -> sp.Basic:
    """An equation that stays one in print, even if both sides are the same."""
    return sp.Eq(left, right, evaluate=False)


def _well_defined(relation: sp.Basic) -> sp.Basic:
    """No denominator is 0, and each quantile is taken at a level between 0 and 1."""
    divisors = [power.base for power in relation.atoms(sp.Pow) if power.exp.is_negative]
    levels = [quantile.args[0] for quantile in relation.atoms(Finv)]
    return sp.And(*(sp.Ne(d, 0) for d in divisors), *(sp.And(p > 0, p < 1) for p in levels))


class Argument:
    """A proof, checked as it is written. What it `conclude`s, other proofs may `use`."""

    def __init__(self, proof: Proof, proved: dict[Proof, "Argument"] | None = None) -> None:
        self.assumptions: list[tuple[str, tuple[sp.Basic, ...]]] = []
        self.steps: list[ProofStep] = []
        self.names: dict[sp.Expr, sp.Symbol] = {}
        self._conclusions: list[sp.Basic] = []
        self._proved = {} if proved is None else proved
        proof(self)
        if not self._conclusions:
            raise UnprovedStepError("it concludes nothing")
        if not smt.is_consistent(self._given):
            raise UnprovedStepError("its assumptions could not be shown to be consistent")

    @property
    def _given(self) -> list[sp.Basic]:
        return [relation for _, relations in self.assumptions for relation in relations]

    def assume(self, text: str, *relations: sp.Basic) -> None:
        """Add to what the claim takes for granted. The signs of the symbols need no mention."""
        self.assumptions.append((text, relations))

    def let(self, name: sp.Symbol, value: sp.Expr) -> sp.Expr:
        """`value`, which is printed as `name` from here on."""
        self.names[value] = name
        return value

    def show(self, text: str, relation: sp.Basic, *facts: Fact) -> Fact:
        """Check that `relation` follows from the assumptions and `facts`."""
        case = [relation.args[0]] if isinstance(relation, sp.Implies) else []
        stated = [relation, *(fact.relation for fact in facts if not fact.guarded)]
        if not smt.follows([*self._given, *case], sp.And(*map(_well_defined, stated))):
            raise UnprovedStepError(f"step {len(self.steps) + 1} may divide by 0: {text}")
        by_algebra = isinstance(relation, sp.Eq) and smt.is_identity(relation)
        if not (by_algebra or smt.follows([*self._given, *(f.relation for f in facts)], relation)):
            raise UnprovedStepError(f"step {len(self.steps) + 1} does not follow: {text}")
        cited = tuple(dict.fromkeys(fact.name for fact in facts))
        self.steps.append(ProofStep(text, relation, cited, "sympy" if by_algebra else "Z3"))
        return Fact(f"step {len(self.steps)}", relation, guarded=True)

    def conclude(self, text: str, relation: sp.Basic, *facts: Fact) -> Fact:
        """`show`, for a part of the claim itself."""
        self._conclusions.append(relation)
        return self.show(text, relation, *facts)

    def use(self, proof: Proof, values: Mapping[sp.Symbol, sp.Expr] | None = None) -> Fact:
        """An earlier result, for these `values` of its symbols. Its proof is checked too."""
        if proof not in self._proved:
            self._proved[proof] = Argument(proof, self._proved)
        earlier, values = self._proved[proof], {k: sp.S(v) for k, v in (values or {}).items()}
        signs = [smt.sign_of(symbol, value) for symbol, value in values.items()]
        given, found = (
            sp.And(*(relation.xreplace(values) for relation in relations))
            for relations in (earlier._given, earlier._conclusions)
        )
        name = proof.__name__.replace("_", "-")
        return Fact(name, sp.Implies(sp.And(given, *signs), found), guarded=True)
