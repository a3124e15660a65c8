"""Formulas as constraints on polynomials, and Z3's answer to whether they can be met.

A relation is true or false only where all its terms are defined. That is read off the terms as they
were written, before any fraction is reduced.
"""

from collections.abc import Callable, Iterable, Iterator
from functools import cache, partial
from itertools import combinations, product
from typing import Any

import sympy as sp

from proofs_check.prover.language import COMPARISONS, OPPOSITES, domain
from proofs_check.prover.terms import (
    Average,
    Defined,
    E,
    Ratio,
    Root,
    Total,
    free_symbols,
    unfolded,
)
from proofs_check.prover.unknowns import RADICAL, Scope, Unknown, Unknowns

Constraint = Any  # a formula of Z3's
Question = Callable[[], Iterable[Constraint]]

# In Z3's own steps, so that a busy machine reaches the same verdicts.
_EFFORTS = (30_000, 300_000, 3_000_000)
_MOST_MILLISECONDS = 5_000  # for one try: Z3 does not count all of its algebra among those steps
# What a question tells Z3, from little to all: that each product is some number; that each short
# name is; what every term is; and also that a function has equal values at equal arguments.
_SUMS, _NAMES, _TERMS, _FUNCTIONS = "sums", "names", "terms", "functions"
_METHODS = ("qfnra-nlsat", "smt")  # each stalls on products that the other finds easy
_TRIES = ((_SUMS, "smt"), *product((_NAMES, _TERMS, _FUNCTIONS), _METHODS))
_BRIEF_TRIES = ((_SUMS, "smt"), (_FUNCTIONS, "qfnra-nlsat"))


class Translation:
    """The formulas of one proof. Constraints are made within a question to `is_possible`."""

    def __init__(self) -> None:
        import z3

        self._z3, self._context = z3, z3.Context()  # Z3's shared context is not for threads
        self._unknowns = Unknowns()
        self.term = self._unknowns.term
        self._comparisons: dict[object, Constraint] = {}
        self._mentioned: set[sp.Symbol] = set()
        self._is_linear = False

    def all_of(self, constraints: Iterable[Constraint]) -> Constraint:
        return self._z3.And(*constraints, self._z3.BoolVal(True, self._context))

    def any_of(self, constraints: Iterable[Constraint]) -> Constraint:
        return self._z3.Or(*constraints, self._z3.BoolVal(False, self._context))

    def not_all(self, constraints: Iterable[Constraint]) -> Constraint:
        return self._z3.Not(self.all_of(constraints))

    def implies(self, conditions: Iterable[Constraint], *results: Constraint) -> Constraint:
        return self._z3.Implies(self.all_of(conditions), self.all_of(results))

    def _polynomial(self, term: sp.Expr) -> Any:
        z3 = self._z3
        coefficient, rest = term.as_coeff_Mul()
        if term.is_Rational:
            return z3.RealVal(str(term), self._context)
        if term.is_Add:
            return z3.Sum(*map(self._polynomial, term.args))
        if coefficient != 1:
            return self._polynomial(coefficient) * self._polynomial(rest)
        if term.is_Symbol or self._is_linear:
            return z3.Real(str(term), self._context)
        factors = [term.base] * int(term.exp) if term.is_Pow else term.args
        return z3.Product(*map(self._polynomial, factors))

    def compare(self, fraction: sp.Expr, sign: str) -> Constraint:
        """That a fraction has this `sign`. It means nothing where the denominator is 0."""
        top, bottom = self._unknowns.reduced(fraction)
        self._mentioned |= top.free_symbols | bottom.free_symbols
        key = fraction, sign, self._is_linear
        if key not in self._comparisons:
            value, holds = self._polynomial(top), COMPARISONS[sign]
            constraint = holds(value, 0)
            if sign not in ("==", "!=") and self._unknowns.evident_sign(bottom) != ">":
                constraint = self._z3.If(self._polynomial(bottom) > 0, constraint, holds(-value, 0))
            self._comparisons[key] = constraint
        return self._comparisons[key]

    def defined(self, term: sp.Expr, scope: Scope) -> Iterator[Constraint]:
        """The conditions under which it has a value."""
        unknowns = self._unknowns
        for part, sign in domain(term):
            value = self.term(part, scope)
            if unknowns.evident_sign(value) not in (">", sign):
                yield self.compare(value, sign)
        if isinstance(term, Average):
            # For every value of what it binds: so for one of which nothing else is known.
            bound = filter(term.binds, sorted(free_symbols(term.args[0]), key=str))
            arbitrary = {symbol: unknowns.arbitrary(symbol) for symbol in bound}
            yield from self.defined(term.args[0], unknowns.inside(term, scope) | arbitrary)
        elif isinstance(term, Root):
            yield from self._changes_sign(unknowns[self.term(term, scope)])
            for end in term.args[2:]:
                yield from self.defined(end, scope)
                yield from self.defined(term.args[0], scope | {term.args[1]: self.term(end, scope)})
        elif isinstance(term, sp.Derivative):
            yield from self.defined(term.expr, scope)
            yield from self.defined(unfolded(term).doit(), scope)
        else:
            for argument in term.args:
                yield from self.defined(argument, scope)
            if isinstance(term, Defined):
                yield from self.defined(term.value, unknowns.called(term, scope))

    def has_value(self, formula: sp.Basic, truth: bool, scope: Scope) -> Constraint:
        """That a formula is true, or that it is false. Where it is undefined, it is neither."""

        def each(formulas: Iterable[sp.Basic], value: bool) -> list[Constraint]:
            return [self.has_value(part, value, scope) for part in formulas]

        conjunction = self.all_of if truth else self.any_of
        disjunction = self.any_of if truth else self.all_of
        if isinstance(formula, sp.Not):
            return self.has_value(formula.args[0], not truth, scope)
        if isinstance(formula, sp.And):
            return conjunction(each(formula.args, truth))
        if isinstance(formula, sp.Or):
            return disjunction(each(formula.args, truth))
        if isinstance(formula, sp.Implies):
            return disjunction(each(formula.args[:1], not truth) + each(formula.args[1:], truth))
        if isinstance(formula, sp.Equivalent):
            return disjunction(conjunction(each(formula.args, value)) for value in (True, False))
        sign = formula.rel_op if truth else OPPOSITES[formula.rel_op]
        left, right = (self.term(side, scope) for side in formula.args)
        conditions = [each for side in formula.args for each in self.defined(side, scope)]
        return self.all_of([*conditions, self.compare(left - right, sign)])

    def _changes_sign(self, root: Unknown) -> list[Constraint]:
        low, high, at_low, at_high, _ = root.arguments
        return [self.compare(high - low, ">="), self.compare(at_low * at_high, "<=")]

    def _has_arguments(self, unknown: Unknown) -> list[Constraint]:
        bottoms = (self._unknowns.reduced(argument)[1] for argument in unknown.arguments)
        return [self.compare(bottom, "!=") for bottom in bottoms if not bottom.is_number]

    def _meaning(self, name: sp.Symbol) -> Iterator[Constraint]:
        """What is known of an unknown without any fact."""
        unknown, compare = self._unknowns[name], self.compare
        function, arguments = unknown.function, unknown.arguments
        if unknown.sign:
            yield compare(name, unknown.sign)
        if function is sp.Max:
            at_least = [compare(name - argument, ">=") for argument in arguments]
            attained = self.any_of(compare(name - argument, "==") for argument in arguments)
            yield self.implies(self._has_arguments(unknown), *at_least, attained)
        elif function == RADICAL:
            base, degree = arguments
            exists = [*self._has_arguments(unknown), compare(base, ">=")]
            yield self.implies(exists, compare(name**degree - base, "=="))
        elif function is Ratio:
            top, bottom = arguments
            cases = compare(bottom, "=="), compare(name, "=="), compare(name * bottom - top, "==")
            yield self.implies(self._has_arguments(unknown), self._z3.If(*cases))
        elif function is Root:  # by the intermediate value theorem
            exists = self._has_arguments(unknown) + self._changes_sign(unknown)
            between = compare(name - arguments[0], ">="), compare(name - arguments[1], "<=")
            yield self.implies(exists, *between, compare(self._unknowns.vanishing[name], "=="))

    def _congruences(self, names: Iterable[sp.Symbol]) -> Iterator[Constraint]:
        """A function has equal values at equal arguments. Sums and roots are not such functions."""
        for x, y in combinations(names, 2):
            first, second = self._unknowns[x], self._unknowns[y]
            if first.function is second.function not in (None, E, Total, Root, sp.Max, RADICAL):
                pairs = zip(first.arguments, second.arguments, strict=True)
                same = self._has_arguments(first) + self._has_arguments(second)
                same += [self.compare(a - b, "==") for a, b in pairs]
                yield self.implies(same, self.compare(x - y, "=="))

    def _with_meanings(self, question: Question, detail: str) -> list[Constraint]:
        self._mentioned, self._is_linear = set(), detail == _SUMS
        self._unknowns.keeps_names = detail == _NAMES
        constraints = list(question())
        explained: list[sp.Symbol] = []
        while new := sorted(self._mentioned - set(explained), key=str):
            explained += new
            constraints += [constraint for name in new for constraint in self._meaning(name)]
            if detail == _FUNCTIONS and self._mentioned <= set(explained):
                constraints += self._congruences(explained)
        return constraints

    def is_possible(self, question: Question, *, briefly: bool = False) -> bool | None:
        """Whether some real numbers meet the constraints of a `question`; None if Z3 gives up.

        A question that leaves out some detail is easier, and settles it if the answer is no.
        """
        constraints, too_vague = cache(partial(self._with_meanings, question)), set()
        tries = product(_EFFORTS[:1], _BRIEF_TRIES) if briefly else product(_EFFORTS, _TRIES)
        for effort, (detail, method) in tries:
            if detail not in too_vague:
                answer = self._ask(constraints(detail), method, effort)
                if answer is False or (answer and detail == _FUNCTIONS):
                    return answer
                if answer:
                    too_vague.add(detail)
        return None

    def _ask(self, constraints: list[Constraint], method: str, effort: int) -> bool | None:
        solver = self._z3.Tactic(method, self._context).solver()
        solver.set("rlimit", effort)
        solver.set("timeout", _MOST_MILLISECONDS)
        solver.add(*constraints)
        outcome = solver.check()
        return None if outcome == self._z3.unknown else bool(outcome == self._z3.sat)
