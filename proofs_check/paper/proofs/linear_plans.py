"""Lemmas 3 and 5: the best stochastic-fluid plans for σ = a·n, and the wages that part them."""

from functools import partial

import sympy as sp

from proofs_check import facts
from proofs_check.paper import printed
from proofs_check.paper.proofs.linear_spread import (
    IS_ROOT,
    at_kappa,
    best_score,
    eta_exists,
    fixed_score,
    kappa,
    kappa_chance,
    kappa_threshold,
    linear,
    omega,
    peak_wage,
    pool_attains,
    pool_cover,
    share,
    wage,
    zeta,
    zeta_is_largest,
)
from proofs_check.paper.proofs.notation import CAN_PAY, load, n_H, n_L, two_periods
from proofs_check.prover.argument import Argument, Fact
from proofs_check.prover.language import Statement
from proofs_check.symbols import (
    R_H,
    R_L,
    T_H,
    T_L,
    Finv,
    R,
    a,
    beta,
    c0,
    c1,
    define,
    m,
    n,
    x,
    z,
)
from proofs_check.theorems import theorem

eta, cheapest = share(best_score), kappa(best_score)
cost = partial(two_periods, linear)
_PAPER = [*CAN_PAY, a < 1]
_AT_BEST = {z: best_score}


def _cover(p: Argument, size: sp.Expr, fixed: sp.Expr, pool: sp.Expr) -> Fact:
    return p.use(pool_cover, {**_AT_BEST, load: size, m: fixed, n: pool})


def _attains(p: Argument, size: sp.Expr, fixed: sp.Expr, pool: sp.Expr) -> Fact:
    return p.use(pool_attains, {**_AT_BEST, load: size, m: fixed, n: pool})


@theorem(
    "lemma-3-a",
    Statement(
        "For σ = a·n and c₁ > c₀ + ω, the best plan in Π̄ is m = R alone.",
        linear(R, R, 0) <= linear(R, m, n),
        given=[*_PAPER, c1 > c0 + omega],
    ),
    source="Lemma 3(a)",
)
def lemma_3_a(p: Argument) -> None:
    exists = p.use(eta_exists)
    side = p.show(
        "A pool costs more than employees.", cheapest > c0, exists, p.use(kappa_threshold, _AT_BEST)
    )
    p.conclude(
        "So no unit of load costs less than c₀, as each does in this plan.",
        exists,
        side,
        _cover(p, R, m, n),
        facts.loss(0, 0),
    )


@theorem(
    "lemma-3-b",
    Statement(
        "For σ = a·n and c₁ ≤ c₀ + ω, the best plan in Π̄ is n = η*R alone.",
        linear(R, 0, eta * R) <= linear(R, m, n),
        given=[*_PAPER, c1 <= c0 + omega],
    ),
    source="Lemma 3(b)",
)
def lemma_3_b(p: Argument) -> None:
    exists = p.use(eta_exists)
    side = p.show(
        "A pool costs no more than employees.",
        [cheapest <= c0, cheapest > 0],
        exists,
        p.use(kappa_threshold, _AT_BEST),
        p.use(kappa_chance, _AT_BEST),
    )
    plan = p.show(
        "The plan costs",
        sp.Eq(linear(R, 0, eta * R), cheapest * R),
        exists,
        _attains(p, R, 0, eta * R),
    )
    p.conclude("No unit of load costs less than κ(z*).", exists, side, plan, _cover(p, R, m, n))


@theorem(
    "lemma-5-zeta1",
    Statement(
        "A pool is cheaper than an employee who is needed only at the peak exactly when c₁ is "
        "below ζ₁ = ζ(c₀′), which has c₀′ for c₀ throughout.",
        sp.Equivalent(kappa(z) * T_H < c0 * (T_H + T_L), c1 < zeta(peak_wage)),
        given=[peak_wage < beta, a < 1, IS_ROOT],
    ),
    source="Lemma 5",
)
def lemma_5_zeta1(p: Argument) -> None:
    p.conclude(
        "Such an employee costs c₀′ for each unit of peak time; compare κ with that wage.",
        p.use(kappa_threshold, {c0: peak_wage}),
    )


@theorem(
    "zeta0-below-zeta1",
    Statement(
        "ζ₀ is below the corrected ζ₁.", zeta(c0) < zeta(peak_wage), given=[peak_wage < beta, a < 1]
    ),
    source="Section 6.1.2",
)
def zeta0_below_zeta1(p: Argument) -> None:
    dearer = p.show("The peak is only a part of the time, so", c0 < peak_wage)
    rise = p.show(
        "As ζ(c₀′) is a largest value,",
        zeta(peak_wage) - zeta(c0) >= (peak_wage - c0) * (1 + a * fixed_score),
        dearer,
        p.use(zeta_is_largest, {wage: peak_wage, x: fixed_score}),
    )
    p.conclude(
        "Both factors are positive.",
        dearer,
        rise,
        facts.quantile(c0 / beta),
        facts.bounded_below(fixed_score),
    )


@theorem(
    "printed-zeta1-below-zeta0",
    Statement(
        "The printed ζ₁ is never above ζ₀.",
        define("ζ̃₁", printed.ZETA_1) <= zeta(c0),
        given=peak_wage < beta,
    ),
)
def printed_zeta1_below_zeta0(p: Argument) -> None:
    p.conclude(
        "It is one of the values of which ζ(c₀) is the largest.",
        p.use(zeta_is_largest, {wage: c0, x: Finv(peak_wage / beta)}),
    )


def _at_best(size: sp.Expr, fixed: sp.Expr) -> sp.Expr:
    return at_kappa(size, fixed).xreplace(_AT_BEST)


def _is_best(p: Argument, fixed: sp.Expr, pools: tuple[sp.Expr, sp.Expr], wages: Fact) -> None:
    exists = p.use(eta_exists)
    loads = R_H, R_L
    rival = p.show(
        "In each period, what the rival's employees leave costs at least κ a unit.",
        [
            linear(size, m, pool) >= _at_best(size, m)
            for size, pool in zip(loads, (n_H, n_L), strict=True)
        ],
        exists,
        _cover(p, R_H, m, n_H),
        _cover(p, R_L, m, n_L),
    )
    periods = list(zip(loads, pools, strict=True))
    plan = p.show(
        "Under the stated plan it costs just that.",
        [sp.Eq(linear(size, fixed, pool), _at_best(size, fixed)) for size, pool in periods],
        exists,
        *(_attains(p, size, fixed, pool) for size, pool in periods),
    )
    p.conclude(
        "Over both periods that cost is piecewise linear in m, and by the first step it is least "
        "at the stated level.",
        wages,
        rival,
        plan,
    )


_PEAK = [*_PAPER, R_L < R_H]


@theorem(
    "lemma-5-a",
    Statement(
        "For σ = a·n and c₁ from the corrected ζ₁ up, the best plan in Π̄ is m = R_H alone.",
        cost(R_H, 0, 0) <= cost(m, n_H, n_L),
        given=[*_PEAK, peak_wage < beta, c1 >= zeta(peak_wage)],
    ),
    source="Lemma 5(a)",
)
def lemma_5_a(p: Argument) -> None:
    dear = p.show(
        "A pool costs no less than employees, even at the peak.",
        cheapest * T_H >= c0 * (T_H + T_L),
        p.use(eta_exists),
        p.use(lemma_5_zeta1, _AT_BEST),
    )
    _is_best(p, R_H, (0, 0), dear)


@theorem(
    "lemma-5-b",
    Statement(
        "For σ = a·n and ζ₀ ≤ c₁ < ζ₁ (corrected), the best plan in Π̄ is m = R_L, with a pool "
        "η*(R_H − R_L) at the peak and none in the quiet period. If c₀′ ≥ β, there is no upper "
        "limit.",
        cost(R_L, eta * (R_H - R_L), 0) <= cost(m, n_H, n_L),
        given=[*_PEAK, c1 >= zeta(c0), sp.Implies(peak_wage < beta, c1 < zeta(peak_wage))],
    ),
    source="Lemma 5(b)",
)
def lemma_5_b(p: Argument) -> None:
    wages = p.show(
        "Employees are the cheaper for the load of both periods, and a pool for that of the peak.",
        [cheapest >= c0, cheapest * T_H <= c0 * (T_H + T_L)],
        p.use(eta_exists),
        *(p.use(lemma, _AT_BEST) for lemma in (kappa_threshold, lemma_5_zeta1, kappa_chance)),
    )
    _is_best(p, R_L, (eta * (R_H - R_L), 0), wages)


cap = define("ξ", R_L / R_H)


@theorem(
    "lemma-5-c",
    Statement(
        "For σ = a·n and c₁ < ζ₀, the best plan in Π̄ is a pool η*R_H, capped at ξ = R_L/R_H in "
        "the quiet period.",
        cost(0, eta * R_H, cap * eta * R_H) <= cost(m, n_H, n_L),
        given=[*_PEAK, c1 < zeta(c0)],
    ),
    source="Lemma 5(c)",
)
def lemma_5_c(p: Argument) -> None:
    cheap = p.show(
        "A pool is the cheaper for any load.",
        [cheapest < c0, cheapest > 0],
        p.use(eta_exists),
        *(p.use(lemma, _AT_BEST) for lemma in (kappa_threshold, kappa_chance)),
    )
    _is_best(p, sp.S(0), (eta * R_H, cap * eta * R_H), cheap)
