"""Worked numbers for the derivations under a staffing cost of the user's own."""

from functools import partial

import sympy as sp

from numeric._numerics.lambdified import value_of
from numeric._numerics.roots import find_root
from numeric.distributions.noise import Law
from numeric.distributions.spreads import Spread
from symbolic.codegen.search import Plan, Search
from symbolic.errors import InputError
from symbolic.theory import conditions
from symbolic.theory.symbols import m, n

_TINY = 1e-100  # stands for 0 in a cost such as √n, whose slope has no value there


def cheapest_plan(
    cost: sp.Expr, law: Law | None, spread: sp.Expr, beta: float, load: float
) -> Plan:
    """The stochastic-fluid plan for a `cost` in numbers, by the search of the exported solvers.

    A spread of 0 needs no `law`.
    """
    scale, objective = Spread(spread), conditions.objective(cost)
    fluid = conditions.without_noise(objective)
    in_m, in_n = ((objective.diff(staff), fluid.diff(staff)) for staff in (m, n))

    def value(noisy: sp.Expr, certain: sp.Expr, fixed: float, pool: float, _: float = 0) -> float:
        known = {"beta": beta, "R": load, "m": max(fixed, _TINY), "n": max(pool, _TINY)}
        formula = noisy if pool and scale(pool) else certain
        slope = partial(scale, derivative=1)
        return float(value_of(formula, law, **known, sigma=scale, sigma_1=slope))

    search = Search(
        partial(value, cost, cost),
        partial(value, objective, fluid),
        lambda *plan: (value(in_m[0], in_m[1], *plan), value(in_n[0], in_n[1], *plan)),
        lambda function, low, high: find_root(function, low, high, 1e-14 * high),
    )
    try:
        return search.best_plan([load], [1])
    except (ValueError, ArithmeticError, TypeError) as fault:
        raise InputError(f"no plan was found, as {fault}") from None
