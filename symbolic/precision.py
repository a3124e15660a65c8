"""mpmath at a precision that belongs to one thread, which no other thread can change."""

import threading
from collections.abc import Callable, Sequence
from functools import lru_cache, partial
from types import FunctionType
from typing import Any, TypeAlias

import mpmath
import sympy as sp

Context: TypeAlias = mpmath.MPContext
# With `digits`, an mpmath number, which has the arithmetic of a float but no type stubs.
Real: TypeAlias = float

# sympy and the typesetters change process-wide settings for a moment and then put them back.
# Two threads that interleave in that would leave them changed.
SHARED_SETTINGS = threading.RLock()

_own = threading.local()


def _new_context(digits: int) -> Context:
    context = mpmath.MPContext()
    context.dps = digits
    context._mp, context._fp, context._iv = context, mpmath.fp, mpmath.iv
    return context


def context_for(digits: int) -> Context:
    """This thread's context for `digits`. Its numbers keep that precision in arithmetic."""
    if not hasattr(_own, "contexts"):
        _own.contexts = lru_cache(maxsize=32)(_new_context)
    return _own.contexts(digits)


def as_plain_mpf(value: Real) -> Real:
    """A number of one of our contexts as an `mpmath.mpf`, with every digit kept."""
    digits = getattr(value, "_mpf_", None)
    return mpmath.mpf(value) if digits is None else mpmath.mp.make_mpf(digits)


def from_sympy(value: sp.Expr, mp: Context) -> Real:
    """A sympy number in the context `mp`."""
    with SHARED_SETTINGS:
        return mp.mpf(value.evalf(mp.dps + 5) if value.is_finite else float(value))


@lru_cache(maxsize=64)
def _names_in(mp: Context) -> dict[str, Any]:
    names = {name: getattr(mp, name) for name in vars(mpmath) if hasattr(mp, name)}
    return {name: value for name, value in names.items() if name[0] != "_"} | {
        "regularised_beta": partial(mp.betainc, regularized=True)
    }


@lru_cache(maxsize=1024)
def _compiled(arguments: tuple[sp.Symbol, ...], formulas: sp.Basic) -> FunctionType:
    # sympy's own translation drops the "regularized".
    formulas = formulas.replace(sp.betainc_regularized, sp.Function("regularised_beta"))
    listed = list(formulas) if isinstance(formulas, sp.Tuple) else formulas
    return sp.lambdify(arguments, listed, "mpmath", cse=True)


def lambdify_in(
    mp: Context, arguments: Sequence[sp.Symbol], formulas: sp.Basic
) -> Callable[..., Any]:
    """`sympy.lambdify` for the context `mp`; sympy's own is tied to the process-wide one."""
    function = _compiled(tuple(arguments), formulas)
    return FunctionType(function.__code__, function.__globals__ | _names_in(mp))
