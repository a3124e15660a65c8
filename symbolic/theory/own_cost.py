"""What follows from the objective for any smooth staffing cost W(m, n)."""

import sympy as sp

from symbolic.bounded import attempt
from symbolic.theory import conditions
from symbolic.theory.symbols import L, R, m, n

_SECONDS = 3.0


def is_linear(cost: sp.Expr) -> bool:
    """Whether each kind of worker has one wage."""
    return not any(sp.expand(cost.diff(staff)).has(m, n) for staff in (m, n))


def derivative(cost: sp.Expr, *staff: sp.Symbol) -> tuple[sp.Expr, sp.Expr]:
    """A derivative of the objective: the part from `cost`, and the customers' part in z."""
    whole, own = conditions.objective(cost).diff(*staff), cost.diff(*staff)
    return own, conditions.in_terms_of_score(whole - own)


def short_of_load(cost: sp.Expr) -> sp.Expr:
    """The fluid cost while m + n ≤ R."""
    fluid = conditions.objective(cost).replace(L, lambda score: score)
    return cost + sp.expand(fluid - cost)


def isolated(condition: sp.Expr, unknown: sp.Symbol) -> sp.Expr | None:
    """The root of a `condition` that is linear in `unknown`, or in one power of it."""
    constant, rest = sp.expand(condition).as_independent(unknown, as_Add=True)
    factor, power = sp.factor_terms(rest).as_independent(unknown, as_Add=False)
    base, exponent = sp.powsimp(power).as_base_exp()
    if rest == 0 or base != unknown or exponent.has(unknown):
        return None
    level = sp.expand(-constant) / factor
    return None if level.is_nonpositive else level ** (1 / exponent)


def wage_of_a_large_pool(cost: sp.Expr) -> sp.Expr | None:
    """The limit of ∂W/∂n as a pool alone grows; None if sympy does not settle it."""
    wage = cost.diff(n).subs(m, 0).subs(n, R)
    # sympy guesses the sign of a symbolic exponent.
    if any(power.base.has(R) and power.exp.free_symbols for power in wage.atoms(sp.Pow)):
        return None
    limit = attempt(_SECONDS, lambda: sp.limit(wage, R, sp.oo))
    return None if limit is None or limit.has(sp.Limit, sp.AccumBounds, sp.nan, sp.zoo) else limit
