"""Whether a statement holds at one example. Sides that are too close to call break nothing."""

from collections.abc import Mapping
from functools import cache, lru_cache
from typing import Any

import numpy as np
import sympy as sp

from proofs_check.oracle import Oracle
from proofs_check.prover.language import COMPARISONS, OPPOSITES, Statement
from proofs_check.prover.terms import E, parts
from proofs_check.term_values import (
    Computation,
    Computed,
    Scope,
    TooCloseError,
    UndefinedError,
)

_SAFETY = 10  # times the difference between the coarse value and the fine one


@lru_cache(maxsize=1024)
def _is_approximated(relation: sp.Basic) -> bool:
    return any(isinstance(part, E | sp.Derivative) for part in parts(relation))


class _Judge:
    def __init__(self, oracle: Oracle, statement: Statement, example: Mapping[str, Any]) -> None:
        self._oracle, self._scope = oracle, {}
        self._fine, self._coarse = (
            Computation(oracle, example, is_fine) for is_fine in (True, False)
        )
        self._sign = cache(self._sign_of_difference)
        for symbol in statement.symbols:
            value = example["values"][symbol.name]
            # A statement about one period is tried in the first.
            self._scope[symbol] = oracle.number(value[0] if isinstance(value, list) else value)

    def _sign_of_difference(self, relation: sp.Basic) -> int | None:
        def difference(computation: Computation) -> Computed:
            left, right = (computation.term(side, self._scope) for side in relation.args)
            return Computed.of(left.value - right.value, [left, right])

        try:
            with np.errstate(all="ignore"):
                fine = difference(self._fine)
                coarse = difference(self._coarse) if _is_approximated(relation) else fine
        except (TooCloseError, OverflowError):
            return None
        return fine.sign(self._oracle, _SAFETY * abs(fine.value - coarse.value))

    def has_value(self, formula: sp.Basic, truth: bool, if_close: bool) -> bool:
        """Whether it is defined and has this `truth`. A close call counts as `if_close`."""
        conjunction, disjunction = (all, any) if truth else (any, all)

        def each(formulas: Any, value: bool) -> Any:
            return (self.has_value(part, value, if_close) for part in formulas)

        if isinstance(formula, sp.Not):
            return self.has_value(formula.args[0], not truth, if_close)
        if isinstance(formula, sp.And | sp.Or):
            return (conjunction if isinstance(formula, sp.And) else disjunction)(
                each(formula.args, truth)
            )
        if isinstance(formula, sp.Implies):
            return disjunction([*each(formula.args[:1], not truth), *each(formula.args[1:], truth)])
        if isinstance(formula, sp.Equivalent):
            return disjunction(conjunction(each(formula.args, value)) for value in (True, False))
        try:
            sign = self._sign(formula)
        except UndefinedError:
            return False
        required = formula.rel_op if truth else OPPOSITES[formula.rel_op]
        return if_close if sign is None else bool(COMPARISONS[required](sign, 0))


def holds_at(oracle: Oracle, statement: Statement, example: Mapping[str, Any]) -> bool | None:
    """False if the `example` clearly breaks the conclusion; None if it misses an assumption."""
    judge = _Judge(oracle, statement, example)
    # No computed equation is more than close.
    if not all(judge.has_value(each, True, isinstance(each, sp.Eq)) for each in statement.given):
        return None
    return all(judge.has_value(each, True, if_close=True) for each in statement.conclusion)


def value_at(term: sp.Expr, example: Mapping[str, Any], scope: Scope) -> float | None:
    """A term in floats; None where it may have no value."""
    try:
        with np.errstate(all="ignore"):
            return float(Computation(Oracle(), example, is_fine=True).term(term, scope).value)
    except (UndefinedError, TooCloseError, OverflowError):
        return None
