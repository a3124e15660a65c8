"""Lemmas 3 and 5, for σ = a·n, by way of the effective wage κ."""

import sympy as sp

from proofs_check.argument import Argument, Fact, equal
from proofs_check.paper import printed
from proofs_check.paper.proofs.any_spread import partial_mean
from proofs_check.paper.proofs.facts import (
    bounded,
    centred,
    probability,
    rises,
    rises_strictly,
    tangent,
    two_sided,
)
from proofs_check.paper.proofs.fluid import POOL, POOL_H, POOL_L, fluid_cost, newsvendor
from symbolic.theory import conditions, symbols, thresholds
from symbolic.theory.symbols import (
    R_H,
    R_L,
    T_H,
    T_L,
    F,
    Finv,
    L,
    R,
    R_above,
    T,
    T_above,
    T_j,
    a,
    beta,
    c0,
    c1,
    eta,
    kappa,
    m,
    n,
    sigma,
    z,
)

COST, COST_H, COST_L, Z_H, Z_L = sp.symbols("Pi Pi_H Pi_L z_H z_L", real=True)
_BEST_SCORE = (1 - eta) / (a * eta)


def _is_cost(cost: sp.Expr, load: sp.Expr, pool: sp.Expr, score: sp.Expr) -> sp.Basic:
    """`cost` is the cost rate of a period, with a pool or without."""
    in_score = conditions.objective().xreplace({conditions.shortage_score(): z})
    need = sp.cancel(conditions.shortage_score() * sigma(n))
    with_pool = sp.And(sp.Eq(sigma(n) * z, need), sp.Eq(COST, in_score)).replace(
        sigma, lambda k: a * k
    )
    with_pool = with_pool.xreplace({COST: cost, R: load, n: pool, z: score})
    return sp.Or(
        sp.And(pool > 0, with_pool), sp.And(sp.Eq(pool, 0), sp.Eq(cost, fluid_cost(load, m, 0)))
    )


def _assume_kappa(p: Argument) -> sp.Expr:
    p.assume(
        "η is the root of (EC.5), and κ the cost of that pool for one unit of load.",
        sp.Eq(thresholds.eta_condition(), 0),
        sp.Eq(kappa, thresholds.flexible_cost()),
    )
    return p.let(symbols.z_star, _BEST_SCORE)


def _assume_paper(p: Argument) -> None:
    p.assume("The paper's assumptions:", c0 < beta, c1 < beta, a < 1)


def omega_negative(p: Argument) -> None:
    p.assume("Employees can pay.", c0 < beta)
    w = p.let(symbols.w, Finv(c0 / beta))
    p.show("As F(w) = c₀/β:", equal(thresholds.omega(), -a * beta * (L(w) - w * F(w))))
    p.conclude("The bracket is positive.", thresholds.omega() < 0, p.use(partial_mean, {z: w}))


def kappa_chance(p: Argument) -> None:
    score = _assume_kappa(p)
    chance = p.conclude("Use (EC.5) to eliminate c₁.", sp.Eq(kappa, beta * F(score)))
    premium = a * beta * (L(score) - score * F(score))
    above = p.conclude("So κ exceeds the wage by:", sp.Eq(kappa - c1, premium), chance)
    facts = chance, above, probability(score), p.use(partial_mean, {z: score})
    p.conclude(
        "That is not negative, and F is at most 1.", sp.And(c1 <= kappa, kappa <= beta), *facts
    )


def pool_cover(p: Argument) -> None:
    score, chance = _assume_kappa(p), p.use(kappa_chance)
    p.assume("Π is the cost rate of any plan.", _is_cost(COST, R, POOL, z))
    linear = p.show(
        "Take the tangent at the best score; by (EC.5) the pool drops out.",
        sp.Implies(POOL > 0, c0 * m + kappa * (R - m) <= COST),
        tangent(z, at=score),
        chance,
    )
    text = "No cost is negative, and without a pool a unit of load costs β ≥ κ."
    p.conclude(text, c0 * m + kappa * sp.Max(R - m, 0) <= COST, linear, centred(z), chance)
    need = sp.Symbol("u", positive=True)
    attained = thresholds.linear_objective().xreplace({R: m + need, n: eta * need})
    p.conclude(
        "A pool of η·u for a load u that is left attains that.",
        sp.Eq(attained, c0 * m + kappa * need),
    )


def kappa_threshold(p: Argument) -> None:
    p.assume("Employees can pay, and turnout is never negative.", c0 < beta, a < 1)
    score, w, zeta = _assume_kappa(p), p.let(symbols.w, Finv(c0 / beta)), thresholds.zeta0()
    chance = p.use(kappa_chance)
    lower = p.show("The tangent at w gives:", zeta - c1 >= (c0 - kappa) / eta, tangent(score, at=w))
    upper = p.show(
        "That at the best score gives:",
        c1 - zeta >= (kappa - c0) * (1 + a * w),
        tangent(w, at=score),
        chance,
    )
    positive = p.show("The last factor is positive.", 1 + a * w > 0, bounded(w))
    same_side = sp.And(sp.Equivalent(kappa < c0, c1 < zeta), sp.Equivalent(kappa > c0, c1 > zeta))
    p.conclude(
        "So κ lies on the same side of c₀ as c₁ does of ζ₀.", same_side, lower, upper, positive
    )


def _one_period(p: Argument, case: sp.Basic, cheaper: sp.Basic, wage: sp.Symbol) -> None:
    _assume_paper(p)
    _assume_kappa(p)
    p.assume("Π is the cost rate of any plan.", _is_cost(COST, R, POOL, z))
    p.assume("The case:", case)
    side = p.show("Compare the wages.", cheaper, p.use(kappa_threshold))
    text = "So the cheaper resource takes all the load, and no plan costs less than that."
    p.conclude(text, wage * R <= COST, side, p.use(pool_cover))


def lemma_3_a(p: Argument) -> None:
    _one_period(p, c1 > c0 + thresholds.omega(), kappa > c0, c0)
    p.conclude("The plan m = R attains it.", equal(fluid_cost(R, R, 0), c0 * R))


def lemma_3_b(p: Argument) -> None:
    _one_period(p, c1 <= c0 + thresholds.omega(), kappa <= c0, kappa)
    attained = thresholds.linear_objective().xreplace({m: sp.S(0), n: eta * R})
    p.conclude("The plan n = ηR attains it.", sp.Eq(attained, kappa * R))


def lemma_3_eta_side(p: Argument) -> None:
    score, wage = _assume_kappa(p), printed.ETA_SIDE_WAGE
    below = p.show(
        "The tangent at 0 gives:", wage - c1 >= beta * (F(0) - F(score)) / eta, tangent(score, at=0)
    )
    above = p.show(
        "That at the best score gives:", c1 - wage >= beta * (F(score) - F(0)), tangent(0, at=score)
    )
    order = (fact(*pair) for fact in (rises, rises_strictly) for pair in ((score, 0), (0, score)))
    sides = p.show(
        "The score is at most 0 just if η ≥ 1.",
        sp.Equivalent(eta >= 1, F(score) <= F(0)),
        *order,
        two_sided(),
    )
    p.conclude("So:", sp.Equivalent(eta >= 1, c1 <= wage), below, above, sides)


def zeta0_below_zeta1(p: Argument) -> None:
    peak = p.let(symbols.c0_peak, thresholds.peak_wage())
    p.assume(
        "Employees can pay at the peak, and turnout is never negative.",
        c0 < beta,
        peak < beta,
        a < 1,
    )
    w, rise = p.let(symbols.w, Finv(c0 / beta)), thresholds.zeta1() - thresholds.zeta0()
    bound = p.show(
        "Take the tangent at the peak's quantile.",
        rise >= (peak - c0) * (1 + a * w),
        tangent(w, at=Finv(peak / beta)),
    )
    p.conclude(
        "Both factors are positive.", thresholds.zeta0() < thresholds.zeta1(), bound, bounded(w)
    )


def printed_zeta1_below_zeta0(p: Argument) -> None:
    level = c0 / beta * (T_H + T_L) / T_H
    p.assume("The printed ζ₁ is defined.", c0 < beta, level < 1)
    text = "ζ₀ is the largest value of c₀(1 + az) − aβL(z), and the printed ζ₁ is another."
    p.conclude(text, printed.ZETA_1 <= printed.ZETA_0, tangent(Finv(level), at=Finv(c0 / beta)))


def lemma_5_zeta1(p: Argument) -> None:
    peak = thresholds.peak_wage()
    p.assume(
        "Employees can pay at the peak, and turnout is never negative.",
        c0 * (T_H + T_L) < beta * T_H,
        a < 1,
    )
    _assume_kappa(p)
    p.conclude(
        "An employee who is needed only at the peak costs:", equal(peak, c0 * (T_H + T_L) / T_H)
    )
    one_period = thresholds.scaled_objective().subs(c0, peak)
    p.show(
        "The rest of the peak is the problem of one period, at that wage.",
        equal(thresholds.peak_objective(), one_period),
    )
    pays = sp.Equivalent(kappa * T_H < c0 * (T_H + T_L), c1 < thresholds.zeta1())
    p.conclude(
        "So a pool is the cheaper for it just below ζ₁.", pays, p.use(kappa_threshold, {c0: peak})
    )


def _two_periods(p: Argument, fixed: sp.Expr, *wages: Fact) -> None:
    periods = ((COST_H, R_H, POOL_H, Z_H), (COST_L, R_L, POOL_L, Z_L))
    p.assume(
        "Π_H and Π_L are the cost rates of any plan.",
        R_L < R_H,
        *(_is_cost(*each) for each in periods),
    )
    covers = [
        p.use(pool_cover, dict(zip((COST, R, POOL, z), each, strict=True))) for each in periods
    ]
    total = T_H * COST_H + T_L * COST_L
    text = "In each period, what the employees leave costs at least κ a unit, as it does at η."
    bound = p.show(text, total >= newsvendor(m, kappa), *covers)
    text = "That bound is piecewise linear in m, and least at the plan's level."
    least = p.show(text, newsvendor(m, kappa) >= newsvendor(fixed, kappa), *wages)
    p.conclude(
        "So no plan costs less than the stated one.",
        total >= newsvendor(fixed, kappa),
        bound,
        least,
    )


_PEAK_PAYS = c0 * (T_H + T_L) < beta * T_H


def lemma_5_a(p: Argument) -> None:
    _assume_paper(p)
    _assume_kappa(p)
    p.assume("The case:", _PEAK_PAYS, c1 >= thresholds.zeta1())
    dear = p.show(
        "A pool is dearer even at the peak.", kappa * T_H >= c0 * (T_H + T_L), p.use(lemma_5_zeta1)
    )
    _two_periods(p, R_H, dear)


def lemma_5_b(p: Argument) -> None:
    _assume_paper(p)
    _assume_kappa(p)
    below = sp.Implies(_PEAK_PAYS, c1 < thresholds.zeta1())
    p.assume(
        "The case; ζ₁ is β if employees cannot pay at the peak.", c1 >= thresholds.zeta0(), below
    )
    base = p.show(
        "Employees are the cheaper for the shared load.", kappa >= c0, p.use(kappa_threshold)
    )
    cheap = kappa * T_H <= c0 * (T_H + T_L)
    _two_periods(
        p,
        R_L,
        base,
        p.show("A pool is for the peak.", cheap, p.use(lemma_5_zeta1), p.use(kappa_chance)),
    )


def lemma_5_c(p: Argument) -> None:
    _assume_paper(p)
    _assume_kappa(p)
    p.assume("The case:", c1 < thresholds.zeta0())
    _two_periods(
        p,
        sp.S(0),
        p.show("A pool is the cheaper for any load.", kappa < c0, p.use(kappa_threshold)),
    )


def effective_wage(p: Argument) -> None:
    _assume_kappa(p)
    p.assume("Π is the cost rate of one period under any plan.", _is_cost(COST, R, POOL, z))
    text = "In every period, each unit of load that the employees leave costs κ, at best."
    p.conclude(text, c0 * m + kappa * sp.Max(R - m, 0) <= COST, p.use(pool_cover))
    level, above, at = sp.symbols("R_j U_above U_j", nonnegative=True)
    slope, cost = thresholds.newsvendor_slope(), thresholds.newsvendor_cost()
    p.assume(
        "Take a level R_j that is 0 or a load. The periods above it last T_above, with mean load "
        "R_above, and those at it T_j. Summed over each group, the load left by m is at least:",
        above >= T_above * (R_above - m),
        at >= T_j * (level - m),
    )
    p.assume(
        "R_j is the newsvendor level: one more employee does not pay, and the last one did.",
        slope >= 0,
        sp.Or(sp.Eq(level, 0), slope.subs(T_above, T_above + T_j) <= 0),
    )
    at_level = c0 * level * T + kappa * T_above * (R_above - level)
    p.conclude("There the plan costs:", equal(cost.subs(m, level), at_level))
    p.conclude("No other level costs less.", c0 * m * T + kappa * (above + at) >= at_level)
