"""Claims made with `proof`: relations that need no facts, and so no steps."""

import sympy as sp
from sympy.core.relational import Relational

from proofs_check.prover.argument import Argument
from proofs_check.prover.language import Statement
from proofs_check.prover.smt import Constraint, Translation
from proofs_check.prover.terms import Defined, parts
from proofs_check.prover.unproved import UnprovedStepError
from symbolic.bounded import attempt
from symbolic.errors import InputError
from symbolic.theory.symbols import Abstract

_SYMPY_SECONDS = 20
_LEFT_TO_Z3 = (sp.Add, sp.Mul, sp.Pow, sp.log, sp.Derivative, sp.Tuple)


def _is_defined(term: sp.Expr) -> bool:
    """Everywhere: Z3 sees to divisors, roots and logarithms, and sympy to its other functions."""
    smt = Translation()

    def is_undefined() -> list[Constraint]:
        return [smt.not_all(smt.defined(term, {}))]

    others = (part for part in parts(term) if not isinstance(part, _LEFT_TO_Z3))
    return all(part.is_real for part in others) and smt.is_possible(is_undefined) is False


def _summed(term: sp.Expr) -> sp.Expr:
    return term.replace(
        lambda part: isinstance(part, sp.Integral | sp.Sum), lambda part: part.doit()
    )


def _sympy_closes(relation: sp.Basic) -> bool:
    """For functions that sympy knows and the prover does not, such as the sine."""
    if not isinstance(relation, sp.Eq | sp.Ge | sp.Le):
        return False
    if any(isinstance(part, Abstract | Defined) for part in parts(relation)):
        return False
    real = {each: sp.Dummy(real=True) for each in relation.free_symbols if each.is_real is None}
    left, right = (_summed(side.xreplace(real)) for side in relation.args)
    if not (_is_defined(left) and _is_defined(right)):
        return False
    if isinstance(relation, sp.Eq):
        return bool(sp.simplify(left - right) == 0)
    return bool(
        sp.factor(left - right if isinstance(relation, sp.Ge) else right - left).is_nonnegative
    )


def needs_to_close(relation: sp.Basic) -> set[str]:
    """What it needs of the noise, if it is defined and true for all real values of its symbols."""
    try:
        return Argument(Statement("", relation), lambda p: p.conclude(str(relation))).needs
    except (UnprovedStepError, InputError) as error:
        is_false = isinstance(error, UnprovedStepError) and error.counterexample
        is_open = isinstance(relation, Relational) and not is_false
        if is_open and attempt(_SYMPY_SECONDS, lambda: _sympy_closes(relation)):
            return set()
        raise UnprovedStepError(str(error).replace("step 1 ", "the relation ", 1)) from None
