"""Formulas as constraints on polynomials, for Z3.

Each value of a function becomes an unknown, so what Z3 shows holds for every function. A relation
is true or false only where all its terms are defined, and that is read off the terms as they were
written, before any fraction is reduced.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cache, partial
from itertools import combinations, product
from operator import eq, ge, gt, le, lt, ne
from typing import Any, NamedTuple

import sympy as sp

from proofs_check.prover.language import domain, sign_of
from proofs_check.prover.terms import (
    Average,
    Defined,
    E,
    Name,
    Ratio,
    Root,
    Total,
    free_symbols,
    unfolded,
)
from symbolic.errors import InputError
from symbolic.theory.symbols import Abstract

Constraint = Any  # a formula of Z3's
Question = Callable[[], Iterable[Constraint]]
Scope = Mapping[sp.Symbol, sp.Expr]  # what stands for a symbol, as a fraction of unknowns

COMPARISONS = {"==": eq, "!=": ne, "<": lt, "<=": le, ">": gt, ">=": ge}
OPPOSITES = {"==": "!=", "!=": "==", "<": ">=", "<=": ">", ">": "<=", ">=": "<"}
# In Z3's own steps, so that a busy machine reaches the same verdicts.
_EFFORTS = (30_000, 300_000, 3_000_000)
_MOST_MILLISECONDS = 5_000  # for one try: Z3 does not count all of its algebra among those steps
# What a question tells Z3, from little to all: that each product is some number; that each short
# name is; what every term is; and also that a function has equal values at equal arguments.
_DETAILS = _SUMS, _NAMES, _TERMS, _FUNCTIONS = "sums", "names", "terms", "functions"
_METHODS = ("qfnra-nlsat", "smt")  # each stalls on products that the other finds easy
_TRIES = ((_SUMS, "smt"), *product(_DETAILS[1:], _METHODS))
_BRIEF_TRIES = (_TRIES[0], (_FUNCTIONS, _METHODS[0]))


class _Unknown(NamedTuple):
    """The value of a `function` at these `arguments`, which depends on these `symbols`."""

    function: Any
    arguments: tuple[sp.Expr, ...]
    symbols: frozenset[sp.Symbol]
    sign: str | None


class Translation:
    """The formulas of one proof. Terms that are equal as fractions share an unknown."""

    def __init__(self) -> None:
        import z3

        self.z3, self._context = z3, z3.Context()  # Z3's shared context is not for threads
        self._names: dict[object, sp.Symbol] = {}
        self._unknowns: dict[sp.Symbol, _Unknown] = {}
        self._terms: dict[object, sp.Expr] = {}
        self._fractions: dict[sp.Expr, tuple[sp.Expr, sp.Expr]] = {}
        self._comparisons: dict[tuple[sp.Expr, str, bool], Constraint] = {}
        self._vanishing: dict[sp.Symbol, sp.Expr] = {}  # for each root, its function there
        self._mentioned: set[sp.Symbol] = set()
        self._detail = _TERMS

    def all_of(self, constraints: Iterable[Constraint]) -> Constraint:
        return self.z3.And(*constraints, self.z3.BoolVal(True, self._context))

    def any_of(self, constraints: Iterable[Constraint]) -> Constraint:
        return self.z3.Or(*constraints, self.z3.BoolVal(False, self._context))

    # From terms to fractions of unknowns

    def _fraction(self, term: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
        if term not in self._fractions:
            field = sp.field(sorted(term.free_symbols, key=str) or "x", sp.QQ)[0]
            reduced = field.from_expr(term)
            self._fractions[term] = reduced.numer.as_expr(), reduced.denom.as_expr()
        return self._fractions[term]

    def _symbols(self, term: sp.Expr) -> frozenset[sp.Symbol]:
        return frozenset().union(*(self._unknowns[each].symbols for each in term.free_symbols))

    def _name(self, key: object, unknown: _Unknown) -> sp.Symbol:
        if key not in self._names:
            self._names[key] = sp.Symbol(f"x{len(self._names):04}")
            self._unknowns[self._names[key]] = unknown
        return self._names[key]

    def _symbol(self, symbol: sp.Symbol, key: object = None) -> sp.Symbol:
        return self._name(key or symbol, _Unknown(None, (), frozenset([symbol]), sign_of(symbol)))

    def _call(self, function: Any, *arguments: sp.Expr, sign: str | None = None) -> sp.Symbol:
        reduced = tuple(top / bottom for top, bottom in map(self._fraction, arguments))
        symbols = frozenset().union(*map(self._symbols, reduced))
        if function in (E, Total):
            symbols = frozenset(symbol for symbol in symbols if not function.binds(symbol))
        return self._name((function, reduced), _Unknown(function, reduced, symbols, sign))

    def _evident_sign(self, fraction: sp.Expr) -> str | None:
        """That it is positive, or never negative, if the signs of its unknowns and coefficients alone say so."""

        def sign(polynomial: sp.Expr) -> str | None:
            signs = {self._unknowns[unknown].sign for unknown in polynomial.free_symbols}
            signs |= {sign_of(term.as_coeff_Mul()[0]) for term in sp.Add.make_args(polynomial)}
            return ">" if signs <= {">"} else ">=" if signs <= {">", ">="} else None

        top, bottom = map(sign, self._fraction(fraction))
        return top if bottom == ">" else None

    def _largest(self, *arguments: sp.Expr) -> sp.Expr:
        for argument in arguments:
            if all(self._evident_sign(argument - other) for other in arguments):
                return argument
        return self._call(sp.Max, *arguments, sign=">=" if 0 in arguments else None)

    def _power(self, base: sp.Expr, exponent: sp.Expr, scope: Scope) -> sp.Expr:
        if exponent.is_Rational:
            root = (
                base if exponent.q == 1 else self._call("root", base, sp.S(exponent.q), sign=">=")
            )
            by_zero = exponent < 0 and self._fraction(root)[0] == 0  # any number will do for it
            return self._call("undefined") if by_zero else root**exponent.p
        whole, rest = exponent.as_coeff_Add()
        if whole:
            return self._power(base, whole, scope) * self._power(base, rest, scope)
        factor, rest = rest.as_coeff_Mul()
        return self._power(
            self._call(sp.Pow, base, self.term(rest, scope), sign=">"), factor, scope
        )

    def _inside(self, average: Average, scope: Scope) -> Scope:
        """The scope within a sum, where the symbols that it binds are its own."""
        inner = {symbol: value for symbol, value in scope.items() if not average.binds(symbol)}
        for symbol in free_symbols(average) & set(inner):
            if any(map(average.binds, self._symbols(inner[symbol]))):
                raise InputError(f"{symbol} stands inside {average.glyph}, so it cannot vary there")
        return inner

    def _average(self, average: Average, scope: Scope) -> sp.Expr:
        """A sum is linear: each product of varying factors has its own."""
        top, bottom = self._fraction(self.term(average.args[0], self._inside(average, scope)))
        varying = [
            u for u in (top / bottom).free_symbols if any(map(average.binds, self._symbols(u)))
        ]
        constant, divisor = bottom.as_independent(*varying, as_Add=False)
        total = sp.S(0)
        for summand in sp.Add.make_args(top):
            factor, rest = summand.as_independent(*varying, as_Add=False)
            if rest / divisor != 1:
                total += factor * self._call(average.func, rest / divisor)
            else:
                total += factor * (
                    1 if isinstance(average, E) else self._call(Total, sp.S(1), sign=">")
                )
        return total / constant

    def _called(self, call: Defined, scope: Scope) -> Scope:
        arguments = (self.term(argument, scope) for argument in call.args)
        return {**scope, **dict(zip(call.parameters, arguments, strict=True))}

    def _at(self, root: Root, place: sp.Expr, scope: Scope) -> sp.Expr:
        return self.term(root.args[0], {**scope, root.args[1]: place})

    def _root(self, root: Root, scope: Scope) -> sp.Expr:
        """Its arguments are the ends, the function at the ends, and the function anywhere."""
        low, high = (self.term(end, scope) for end in root.args[2:])
        values = [self._at(root, place, scope) for place in (low, high, self._call("anywhere"))]
        zero = self._call(Root, low, high, *values)
        self._vanishing[zero] = self._at(root, zero, scope)
        return zero

    def term(self, term: sp.Expr, scope: Scope) -> sp.Expr:
        """Its value wherever it is defined, as a fraction of unknowns."""
        key = term, frozenset(scope.items()), self._detail == _NAMES
        if key not in self._terms:
            self._terms[key] = self._translated(term, scope)
        return self._terms[key]

    def _translated(self, term: sp.Expr, scope: Scope) -> sp.Expr:
        if term.is_Rational:
            return term
        if isinstance(term, Name | Defined):
            value = self.term(term.value, self._called(term, scope) if term.args else scope)
            if self._detail == _NAMES:
                return self._call("name", value, sign=self._evident_sign(value))
            return value
        if term.is_Symbol:
            return scope[term] if term in scope else self._symbol(term)
        if isinstance(term, sp.Derivative):
            return self.term(unfolded(term).doit(), scope)
        if isinstance(term, Average):
            return self._average(term, scope)
        if isinstance(term, Root):
            return self._root(term, scope)
        if isinstance(term, sp.Pow):
            return self._power(self.term(term.base, scope), term.exp, scope)
        arguments = [self.term(argument, scope) for argument in term.args]
        if term.is_Add or term.is_Mul:
            return term.func(*arguments)
        if isinstance(term, sp.Max):
            return self._largest(*arguments)
        if isinstance(term, sp.Min):
            return -self._largest(*(-argument for argument in arguments))
        if isinstance(term, sp.Abs):
            return self._largest(arguments[0], -arguments[0])
        return self._call(term.func, *arguments, sign=">" if isinstance(term, sp.exp) else None)

    # From formulas to constraints

    def _polynomial(self, term: sp.Expr) -> Any:
        if term.is_Rational:
            return self.z3.RealVal(str(term), self._context)
        is_product = not term.is_Add and term.as_coeff_Mul()[0] == 1
        if term.is_Symbol or (is_product and self._detail == _SUMS):
            return self.z3.Real(str(term), self._context)
        if term.is_Mul and not is_product:
            return self.z3.Product(*map(self._polynomial, term.as_coeff_Mul()))
        if term.is_Pow:
            return self.z3.Product(*[self._polynomial(term.base)] * int(term.exp))
        return (self.z3.Sum if term.is_Add else self.z3.Product)(*map(self._polynomial, term.args))

    def compare(self, fraction: sp.Expr, sign: str) -> Constraint:
        """That a fraction has this `sign`. It says nothing true where the denominator is 0."""
        top, bottom = self._fraction(fraction)
        self._mentioned |= top.free_symbols | bottom.free_symbols
        key = fraction, sign, self._detail == _SUMS
        if key not in self._comparisons:
            value, holds = self._polynomial(top), COMPARISONS[sign]
            constraint = holds(value, 0)
            if sign not in ("==", "!=") and self._evident_sign(bottom) != ">":
                constraint = self.z3.If(self._polynomial(bottom) > 0, constraint, holds(-value, 0))
            self._comparisons[key] = constraint
        return self._comparisons[key]

    def defined(self, term: sp.Expr, scope: Scope) -> Iterator[Constraint]:
        """The conditions under which it has a value."""
        for part, sign in domain(term):
            value = self.term(part, scope)
            if self._evident_sign(value) not in (">", sign):
                yield self.compare(value, sign)
        if isinstance(term, Average):
            # For every value of what it binds: so for one of which nothing else is known.
            bound = filter(term.binds, sorted(free_symbols(term.args[0]), key=str))
            arbitrary = {symbol: self._symbol(symbol, key=object()) for symbol in bound}
            yield from self.defined(term.args[0], {**self._inside(term, scope), **arbitrary})
        elif isinstance(term, Root):
            yield self._changes_sign(self._unknowns[self._root(term, scope)])
            for end in term.args[2:]:
                yield from self.defined(end, scope)
                yield from self.defined(
                    term.args[0], {**scope, term.args[1]: self.term(end, scope)}
                )
        elif isinstance(term, sp.Derivative):
            yield from self.defined(term.expr, scope)
            yield from self.defined(unfolded(term).doit(), scope)
        elif isinstance(term, Name):
            yield from self.defined(term.value, scope)
        else:
            for argument in term.args:
                yield from self.defined(argument, scope)
            if isinstance(term, Defined):
                yield from self.defined(term.value, self._called(term, scope))

    def has_value(self, formula: sp.Basic, truth: bool, scope: Scope) -> Constraint:
        """That a formula is true, or that it is false. Where it is undefined, it is neither."""

        def each(formulas: Iterable[sp.Basic], value: bool) -> list[Constraint]:
            return [self.has_value(part, value, scope) for part in formulas]

        conjunction, disjunction = (
            (self.all_of, self.any_of) if truth else (self.any_of, self.all_of)
        )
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

    # What is known of the unknowns themselves

    def _changes_sign(self, root: _Unknown) -> Constraint:
        low, high, at_low, at_high, _ = root.arguments
        return self.all_of([self.compare(high - low, ">="), self.compare(at_low * at_high, "<=")])

    def _has_arguments(self, *unknowns: _Unknown) -> Constraint:
        bottoms = [self._fraction(a)[1] for unknown in unknowns for a in unknown.arguments]
        return self.all_of(self.compare(bottom, "!=") for bottom in bottoms if not bottom.is_number)

    def _meaning(self, name: sp.Symbol) -> Iterator[Constraint]:
        function, arguments, _, sign = unknown = self._unknowns[name]
        implies, compare = self.z3.Implies, self.compare
        if sign:
            yield compare(name, sign)
        if function is sp.Max:
            at_least = self.all_of(compare(name - argument, ">=") for argument in arguments)
            attained = self.any_of(compare(name - argument, "==") for argument in arguments)
            yield implies(self._has_arguments(unknown), self.all_of([at_least, attained]))
        elif function == "root":
            exists = self.all_of([self._has_arguments(unknown), compare(arguments[0], ">=")])
            yield implies(exists, compare(name ** arguments[1] - arguments[0], "=="))
        elif function is Ratio:
            top, bottom = arguments
            cases = compare(bottom, "=="), compare(name, "=="), compare(name * bottom - top, "==")
            yield implies(self._has_arguments(unknown), self.z3.If(*cases))
        elif function is Root:  # by the intermediate value theorem
            exists = self.all_of([self._has_arguments(unknown), self._changes_sign(unknown)])
            between = compare(name - arguments[0], ">="), compare(name - arguments[1], "<=")
            yield implies(exists, self.all_of([*between, compare(self._vanishing[name], "==")]))

    def _congruences(self, names: Iterable[sp.Symbol]) -> Iterator[Constraint]:
        """A function has equal values at equal arguments."""
        for (x, first), (y, second) in combinations([(n, self._unknowns[n]) for n in names], 2):
            function = first.function
            is_plain = isinstance(function, type) and issubclass(
                function, Abstract | sp.log | sp.exp
            )
            if (
                is_plain
                and function is second.function
                and not issubclass(function, Average | Root)
            ):
                pairs = zip(first.arguments, second.arguments, strict=True)
                same = [self._has_arguments(first, second)]
                same += [self.compare(a - b, "==") for a, b in pairs]
                yield self.z3.Implies(self.all_of(same), self.compare(x - y, "=="))

    def _meanings(self) -> tuple[list[sp.Symbol], list[Constraint]]:
        """The unknowns that were mentioned in this question, and what is known of them."""
        names: list[sp.Symbol] = []
        meanings: list[Constraint] = []
        while new := sorted(self._mentioned - set(names), key=str):
            names += new
            meanings += [constraint for name in new for constraint in self._meaning(name)]
        return names, meanings

    def _question(self, constraints: Question, detail: str) -> list[Constraint]:
        self._mentioned, self._detail = set(), detail
        stated = list(constraints())
        names, meanings = self._meanings()
        if detail == _FUNCTIONS:
            meanings = [*self._congruences(names), *self._meanings()[1]]
        return stated + meanings

    def is_possible(self, constraints: Question, *, briefly: bool = False) -> bool | None:
        """Whether some real numbers meet the `constraints`; None if Z3 gives up.

        A question that leaves out some detail is easier, and settles it if the answer is no.
        """
        question, too_vague = cache(partial(self._question, constraints)), set()
        tries = product(_EFFORTS[:1], _BRIEF_TRIES) if briefly else product(_EFFORTS, _TRIES)
        for effort, (detail, method) in tries:
            if detail not in too_vague:
                answer = self._ask(question(detail), method, effort)
                if answer is False or (answer and detail == _FUNCTIONS):
                    return answer
                if answer:
                    too_vague.add(detail)
        return None

    def _ask(self, constraints: list[Constraint], method: str, effort: int) -> bool | None:
        solver = self.z3.Tactic(method, self._context).solver()
        solver.set("rlimit", effort)
        solver.set("timeout", _MOST_MILLISECONDS)
        solver.add(*constraints)
        outcome = solver.check()
        return None if outcome == self.z3.unknown else bool(outcome == self.z3.sat)
