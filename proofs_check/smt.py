"""sympy relations as polynomial constraints for Z3.

Each value of an abstract function becomes an unknown of its own, so whatever Z3 shows holds for
every function. Two values share an unknown only if their arguments are equal as fractions.
"""

from collections.abc import Iterable
from functools import lru_cache
from typing import Any

import sympy as sp

from symbolic.theory.symbols import Abstract

_EFFORT = 3_000_000  # in Z3's own steps, so that a busy machine reaches the same verdicts


def _unknowns(expression: sp.Expr) -> sp.Expr:
    """`expression` with its arguments reduced, and with ξ^(1 − q) written as ξ/ξ^q."""
    reduced = expression.replace(
        lambda node: isinstance(node, Abstract | sp.Max),
        lambda call: call.func(*(sp.cancel(argument) for argument in call.args)),
    )
    return sp.expand_power_exp(reduced)


@lru_cache(maxsize=4096)  # a proof's assumptions recur in each of its steps
def _cleared(relation: sp.Rel) -> sp.Expr:
    """A polynomial that stands in the same relation to 0 as the left side does to the right."""
    top, bottom = sp.fraction(sp.cancel(sp.together(_unknowns(relation.lhs - relation.rhs))))
    signless = bottom.is_positive or relation.rel_op in ("==", "!=")
    return top if signless else sp.expand(top * bottom)


def is_identity(equation: sp.Eq) -> bool:
    """Whether both sides are equal by algebra alone."""
    return bool(sp.cancel(sp.together(_unknowns(equation.lhs - equation.rhs))) == 0)


def sign_of(symbol: sp.Expr, value: sp.Expr) -> sp.Basic:
    """That `value` has the sign which `symbol` is declared with."""
    return value > 0 if symbol.is_positive else value >= 0 if symbol.is_nonnegative else sp.true


class _Translation:
    def __init__(self) -> None:
        import z3

        self.z3, self.context = z3, z3.Context()  # Z3's shared context is not for threads
        self.definitions: list[Any] = []
        self._unknowns: dict[sp.Expr, Any] = {}

    def _unknown(self, term: sp.Expr) -> Any:
        if term not in self._unknowns:
            self._unknowns[term] = unknown = self.z3.Real(f"x{len(self._unknowns)}", self.context)
            if isinstance(term, sp.Max):
                gaps = [term - argument for argument in term.args]
                at_least = (sp.Ge(gap, 0, evaluate=False) for gap in gaps)
                attained = (sp.Eq(gap, 0, evaluate=False) for gap in gaps)
                self.definitions += [*map(self.relation, at_least)]
                self.definitions.append(self.z3.Or(*map(self.relation, attained)))
            elif term.is_nonnegative:
                self.definitions.append(unknown > 0 if term.is_positive else unknown >= 0)
        return self._unknowns[term]

    def _polynomial(self, term: sp.Expr) -> Any:
        if term.is_Rational:
            return self.z3.RealVal(str(term), self.context)
        if term.is_Add or term.is_Mul:
            return (self.z3.Sum if term.is_Add else self.z3.Product)(
                *map(self._polynomial, term.args)
            )
        if term.is_Pow and term.exp.is_Integer and term.exp > 0:
            return self.z3.Product(*[self._polynomial(term.base)] * int(term.exp))
        return self._unknown(term)

    def relation(self, relation: sp.Basic) -> Any:
        z3 = self.z3
        connectives = {sp.And: z3.And, sp.Or: z3.Or, sp.Not: z3.Not, sp.Implies: z3.Implies}
        if relation in (sp.true, sp.false):
            return z3.BoolVal(bool(relation), self.context)
        if type(relation) in connectives:
            return connectives[type(relation)](*map(self.relation, relation.args))
        if isinstance(relation, sp.Equivalent):
            first, *others = map(self.relation, relation.args)
            return z3.And(*(first == other for other in others))
        value = self._polynomial(_cleared(relation))
        return {
            "==": value == 0, "!=": value != 0, "<": value < 0,
            "<=": value <= 0, ">": value > 0, ">=": value >= 0,
        }[relation.rel_op]  # fmt: skip


def _decide(relations: Iterable[sp.Basic], denied: sp.Basic = sp.false) -> str:
    """ "sat", "unsat" or "unknown", for `relations` together with the opposite of `denied`."""
    translation = _Translation()
    z3, context = translation.z3, translation.context
    constraints = [*map(translation.relation, relations), z3.Not(translation.relation(denied))]
    # Each of Z3's two methods for products stalls on steps that the other finds easy.
    for effort in (_EFFORT // 100, _EFFORT):
        for method in ("smt", "qfnra-nlsat"):
            solver = z3.Tactic(method, context).solver()
            solver.set("rlimit", effort)
            solver.add(*constraints, *translation.definitions)
            if (outcome := str(solver.check())) != "unknown":
                return outcome
    return "unknown"


def follows(premises: Iterable[sp.Basic], conclusion: sp.Basic) -> bool:
    """Whether no real numbers satisfy the premises and break the conclusion."""
    return conclusion is sp.true or _decide(premises, conclusion) == "unsat"


def is_consistent(premises: Iterable[sp.Basic]) -> bool:
    """Whether some real numbers satisfy them; from inconsistent ones anything would follow."""
    return _decide(premises) == "sat"
