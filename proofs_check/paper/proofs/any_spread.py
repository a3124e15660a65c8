"""Results for any spread: bounds on the loss function, the hedges, and that blends never pay."""

import sympy as sp

from proofs_check.argument import Argument, equal
from proofs_check.paper import printed
from proofs_check.paper.proofs.facts import centred, concave, probability, rises, tangent
from proofs_check.paper.proofs.fluid import fluid_cost
from symbolic.theory import conditions, hedges, symbols
from symbolic.theory.symbols import (
    T_H,
    T_L,
    F,
    Finv,
    L,
    R,
    T,
    T_above,
    T_j,
    beta,
    c0,
    c1,
    gamma,
    m,
    n,
    nu,
    q,
    sigma,
    x,
    xi,
    y,
    z,
)

NEED = sp.Symbol("u", real=True)
NARROW, WIDE = sp.symbols("s1 s2", positive=True)


def partial_mean(p: Argument) -> None:
    moment, facts = L(z) - z * F(z), (centred(z), probability(z))
    p.conclude("For z ≤ 0, L(z) ≥ 0 ≥ zF(z); for z > 0, L(z) ≥ z ≥ zF(z).", moment >= 0, *facts)
    p.conclude(
        "Inside the support the first step of each is strict.",
        sp.Implies(sp.And(F(z) > 0, F(z) < 1), moment > 0),
        *facts,
    )


def lemma_ec3(p: Argument) -> None:
    p.assume("The unserved load is σL(z), with z = (R − m − n)/σ, and E[ε⁺] = L(0).")
    p.conclude("It is at least that of the fluid model.", L(z) >= sp.Max(z, 0), centred(z))
    text = "The tangent at z, whose slope is at most 1, bounds it from above."
    p.conclude(text, L(z) <= sp.Max(z, 0) + L(0), tangent(0, at=z), probability(z))


def shortage_rises_in_spread(p: Argument) -> None:
    p.assume(
        "Staff falls short of the load by u on average, with either of two spreads.", NARROW <= WIDE
    )
    score = p.let(symbols.z, NEED / NARROW)
    gain = (WIDE - NARROW) * (L(score) - score * F(score))
    narrow, wide = NARROW * L(score), WIDE * L(NEED / WIDE)
    bound = p.show(
        "Take the tangent at the narrower score.",
        wide >= narrow + gain,
        tangent(NEED / WIDE, at=score),
    )
    p.conclude(
        "The added term is not negative.", wide >= narrow, bound, p.use(partial_mean, {z: score})
    )


def stationary_never_blends_relaxed(p: Argument) -> None:
    def cost(fixed: sp.Expr, pool: sp.Expr) -> sp.Expr:
        return conditions.objective().xreplace({m: sp.S(fixed), n: pool})

    w, t = p.let(symbols.w, Finv(c0 / beta)), sp.Symbol("t", positive=True)
    covered, premium = n + sigma(n) * w, (c1 - c0) * n + sigma(n) * (beta * L(w) - c0 * w)
    p.assume(
        "Take any plan with a pool, and let employees be able to pay.", c0 < beta, sigma(n) > 0
    )
    p.assume(
        "If the pool is too small to reach the score w alone, let t > 1 scale it up to that.",
        sp.Implies(sp.And(covered > 0, covered < R), sp.Eq(t * covered, R)),
        sigma(t * n) > 0,
    )
    score, alone = conditions.shortage_score(), conditions.shortage_score().subs(m, 0)
    bound = p.show(
        "The tangent at w bounds the cost.", cost(m, n) >= c0 * R + premium, tangent(score, at=w)
    )
    employees = p.show(
        "If the added term is not negative, employees alone do as well.",
        sp.Implies(premium >= 0, cost(m, n) >= fluid_cost(R, R, 0)),
        bound,
    )
    large = p.show(
        "If the pool is large enough, each employee saves less than their wage.",
        sp.Implies(covered >= R, cost(m, n) >= cost(0, n)),
        tangent(score, at=alone),
        rises(alone, w),
    )
    small = sp.And(premium < 0, covered < R)
    scaled = p.show(
        "Otherwise the scale t exists.",
        sp.Implies(small, sp.And(sp.Eq(t * covered, R), t > 1)),
        centred(w),
    )
    spreads = {NEED: R - t * n, NARROW: sigma(t * n), WIDE: t * sigma(n)}
    widest = c1 * t * n + beta * t * sigma(n) * L((R - t * n) / (t * sigma(n)))
    wider = p.show(
        "The scaled pool has at most t times the spread.",
        sp.Implies(small, cost(0, t * n) <= widest),
        scaled, concave(n, t), p.use(shortage_rises_in_spread, spreads),
    )  # fmt: skip
    at_w = p.show(
        "With that spread its score is w, so it multiplies the negative term by t.",
        sp.Implies(small, widest <= c0 * R + t * premium),
        scaled,
        tangent(w, at=(R - t * n) / (t * sigma(n))),
    )
    pure = [cost(m, n) >= rival for rival in (fluid_cost(R, R, 0), cost(0, n), cost(0, t * n))]
    p.conclude(
        "So one of three pure plans does as well.",
        sp.Or(*pure),
        bound,
        employees,
        large,
        scaled,
        wider,
        at_w,
    )


def gamma_closed_form(p: Argument) -> None:
    p.assume("Flexible workers can pay.", c1 < beta)
    cost, best = hedges.hedge_objective(), hedges.gamma_star()
    p.conclude("The derived objective is the printed one.", equal(cost, printed.HEDGE_OBJECTIVE))
    p.conclude("Its slope is 0 at:", equal(best, -Finv(c1 / beta)))
    p.conclude("No hedge costs less.", cost >= cost.subs(gamma, best), tangent(-gamma, at=-best))


def blended_hedge_closed_form(p: Argument) -> None:
    p.assume(
        "The case b.II, in which employees add x ≥ 0.",
        c1 < beta,
        c1 * T_H < c0 * (T_H + T_L),
        x >= 0,
    )
    cost, best = hedges.blended_hedge_objective(), hedges.gamma_star()
    p.conclude("The derived objective is the printed one.", equal(cost, printed.BLENDED_OBJECTIVE))
    gap = c0 * (T_H + T_L) - c1 * T_H
    p.conclude(
        "An employee costs this much more than a flexible worker.",
        equal(hedges.blended_slope_gap(), gap),
    )
    text = "So x = 0, and the pool takes the hedge of one period."
    p.conclude(text, cost >= cost.subs({x: 0, y: best}), p.use(gamma_closed_form, {gamma: x + y}))


def capped_hedges_closed_form(p: Argument) -> None:
    p.assume("Flexible workers can pay.", c1 < beta)
    cost, (best_gamma, best_nu) = hedges.two_period_hedge_objective(), hedges.two_period_hedges()
    best = hedges.gamma_star()
    p.conclude("The derived objective is the printed one.", equal(cost, printed.CAPPED_OBJECTIVE))
    p.conclude("The derived hedge of the pool:", equal(best_gamma, best))
    p.conclude("And of the cap:", equal(best_nu, best * (xi**q - xi)))
    p.conclude(
        "Each period is the problem of one period, in γ and in (ξγ + ν)/ξ^q.",
        cost >= cost.subs({gamma: best_gamma, nu: best_nu}),
        p.use(gamma_closed_form),
        p.use(gamma_closed_form, {gamma: (xi * gamma + nu) / xi**q}),
    )


def fixed_hedge_closed_form(p: Argument) -> None:
    wage = (c0 * T - c1 * T_above) / T_j
    p.assume(
        "F is the law of −δ/μ. An employee's net wage for the period that they match:",
        wage > 0,
        wage < beta,
    )
    cost, best = T_j * (wage * gamma + beta * L(-gamma)), hedges.fixed_hedge()
    p.conclude("The derived hedge is γ* at that wage.", equal(best, -Finv(wage / beta)))
    p.conclude(
        "No hedge costs less.", cost >= cost.subs(gamma, best), p.use(gamma_closed_form, {c1: wage})
    )
