"""Lemmas 2 and 4: the fluid plans."""

import sympy as sp

from proofs_check.argument import Argument, equal
from symbolic.theory import conditions
from symbolic.theory.symbols import R_H, R_L, T_H, T_L, R, beta, c0, c1, m, n

POOL, POOL_H, POOL_L = sp.symbols("n n_H n_L", nonnegative=True)
WAGES = "Either kind of worker can pay (Assumption 1)."


def fluid_cost(load: sp.Expr, fixed: sp.Expr, pool: sp.Expr) -> sp.Expr:
    return conditions.fluid_objective().xreplace({R: load, m: sp.S(fixed), n: sp.S(pool)})


def fluid_cover(p: Argument) -> None:
    p.assume(WAGES, c0 < beta, c1 < beta)
    p.conclude(
        "A flexible worker costs less than the load that they serve, so it is best to cover just "
        "what the employees leave.",
        fluid_cost(R, m, POOL) >= c0 * m + c1 * sp.Max(R - m, 0),
    )


def _one_period(p: Argument, case: sp.Basic, fixed: sp.Expr, wage: sp.Symbol) -> None:
    p.assume(WAGES, c0 < beta, c1 < beta)
    p.assume("The case:", case)
    p.conclude("The plan costs:", equal(fluid_cost(R, fixed, R - fixed), wage * R))
    p.conclude("No plan costs less.", fluid_cost(R, m, POOL) >= wage * R, p.use(fluid_cover))


def lemma_2_a(p: Argument) -> None:
    _one_period(p, c0 <= c1, R, c0)


def lemma_2_b(p: Argument) -> None:
    _one_period(p, c1 < c0, sp.S(0), c1)


def newsvendor(fixed: sp.Expr, wage: sp.Expr) -> sp.Expr:
    """Two periods, when each unit of load that the employees leave costs `wage`."""
    left = T_H * sp.Max(R_H - fixed, 0) + T_L * sp.Max(R_L - fixed, 0)
    return c0 * (T_H + T_L) * fixed + wage * left


def _two_periods(
    p: Argument, case: sp.Basic, fixed: sp.Expr, pools: tuple[sp.Expr, sp.Expr]
) -> None:
    def cost(level: sp.Expr, high: sp.Expr, low: sp.Expr) -> sp.Expr:
        return T_H * fluid_cost(R_H, level, high) + T_L * fluid_cost(R_L, level, low)

    p.assume(WAGES, c0 < beta, c1 < beta, R_L < R_H)
    p.assume("The case:", case)
    covers = [
        p.use(fluid_cover, {R: load, POOL: pool}) for load, pool in ((R_H, POOL_H), (R_L, POOL_L))
    ]
    text = "In each period, what the employees leave costs at least c₁ a unit."
    bound = p.show(text, cost(m, POOL_H, POOL_L) >= newsvendor(m, c1), *covers)
    text = "That bound is piecewise linear in m, and least at the plan's level."
    least = p.show(text, newsvendor(m, c1) >= newsvendor(fixed, c1))
    attained = p.show("The plan attains it.", equal(cost(fixed, *pools), newsvendor(fixed, c1)))
    p.conclude(
        "So no plan costs less.",
        cost(m, POOL_H, POOL_L) >= cost(fixed, *pools),
        bound,
        least,
        attained,
    )


def lemma_4_i_a(p: Argument) -> None:
    _two_periods(p, c0 <= c1 * T_H / (T_H + T_L), R_H, (0, 0))


def lemma_4_i_b(p: Argument) -> None:
    _two_periods(p, sp.And(c1 * T_H / (T_H + T_L) < c0, c0 <= c1), R_L, (R_H - R_L, 0))


def lemma_4_ii(p: Argument) -> None:
    _two_periods(p, c1 < c0, sp.S(0), (R_H, R_L))
