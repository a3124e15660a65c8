"""Claims made with `proof`: relations that need no facts, and so no steps."""

from collections.abc import Callable, Iterable

import sympy as sp
from sympy.core.relational import Relational

from proofs_check.prover.argument import Argument
from proofs_check.prover.language import Statement
from proofs_check.prover.smt import Constraint, Translation
from proofs_check.prover.unproved import UnprovedStepError
from symbolic.bounded import attempt
from symbolic.errors import InputError

_SYMPY_SECONDS = 20


def _sympy_closes(relation: sp.Basic) -> bool:
    """For identities of functions that the prover knows nothing of, such as the sine."""
    if not isinstance(relation, sp.Eq | sp.Ge | sp.Le):
        return False
    smt = Translation()

    def is_undefined() -> list[Constraint]:
        return [smt.not_all(each for side in relation.args for each in smt.defined(side, {}))]

    if smt.is_possible(is_undefined) is not False:
        return False
    if isinstance(relation, sp.Eq):
        return bool(sp.simplify(relation.lhs - relation.rhs) == 0)
    return bool(sp.factor(relation.gts - relation.lts).is_nonnegative)


def _gap(relation: sp.Basic) -> str:
    try:
        Argument(Statement("", relation), lambda p: p.conclude(str(relation)))
    except (UnprovedStepError, InputError) as error:
        is_false = isinstance(error, UnprovedStepError) and error.counterexample
        is_open = isinstance(relation, Relational) and not is_false
        if not (is_open and attempt(_SYMPY_SECONDS, lambda: _sympy_closes(relation))):
            return str(error).replace("step 1 ", "the relation ", 1)
    return ""


def why_not_closed(relations: Callable[[], Iterable[sp.Basic]]) -> str:
    """Nothing, if each relation is defined and true for all real values of its symbols."""
    stated = list(relations())
    return next(filter(None, map(_gap, stated)), "") if stated else "it states nothing"
