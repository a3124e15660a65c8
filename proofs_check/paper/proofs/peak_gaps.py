"""Theorem 4: the gaps of the paper's plans for a peak and a quiet period."""

from functools import partial

import sympy as sp

from proofs_check import facts
from proofs_check.paper.proofs.fluid import (
    ALL_FIXED,
    PEAK,
    fluid_cover,
    lemma_4_i_a,
)
from proofs_check.paper.proofs.gaps import exact_gap
from proofs_check.paper.proofs.hedged_gaps import hedge_term
from proofs_check.paper.proofs.hedged_pools import (
    error,
    hedge_error,
    hedged_pool,
    hedged_wage,
    need,
    period_gap,
    pool_gap,
    pool_wage,
    saving,
    surcharge,
)
from proofs_check.paper.proofs.notation import (
    K,
    below_zero,
    exact,
    fluid,
    hedge,
    load,
    m_hat,
    n_H,
    n_hat,
    n_L,
    relaxed,
    two_periods,
)
from proofs_check.paper.proofs.relaxation import relaxed_above_fluid
from proofs_check.prover.argument import Argument, Fact
from proofs_check.prover.language import Statement
from proofs_check.symbols import (
    R_H,
    R_L,
    T_H,
    T_L,
    L,
    R,
    beta,
    c0,
    c1,
    define,
    m,
    n,
    plus,
    sigma,
    variable,
)
from proofs_check.theorems import theorem
from symbolic.theory.symbols import q

pool_H, pool_L = variable("n̂_H", nonnegative=True), variable("n̂_L", nonnegative=True)
relaxed_cost, fluid_cost = (partial(two_periods, each) for each in (relaxed, fluid))
_RIVAL = m, n_H, n_L
_PLAN = m_hat, pool_H, pool_L
_PERIODS = ((R_H, n_H, pool_H), (R_L, n_L, pool_L))
cost = define(
    "Π₂", two_periods(exact, *_RIVAL), of=_RIVAL, meaning="The exact cost of two periods:"
)
in_period = define("Δ", beta * (K * sp.sqrt(R) + below_zero(m, n)), of=[R, m, n])
queue_term = define(
    "Δ₂",
    two_periods(in_period, *_RIVAL),
    meaning="What the queue can add to the gap of two periods:",
)
_BOUND = cost(*_RIVAL) + queue_term


@theorem(
    "exact-gap-two-periods",
    Statement(
        "Over two periods, what a plan costs above a rival is at most what it does in Π̄, plus Δ₂, "
        "the sum of β(K√R + D) over the periods.",
        cost(*_PLAN) <= _BOUND + relaxed_cost(*_PLAN) - relaxed_cost(*_RIVAL),
    ),
)
def two_period_gap(p: Argument) -> None:
    each = p.show(
        "In each period,",
        [
            exact(size, m_hat, pool) - exact(size, m, rival)
            <= relaxed(size, m_hat, pool) - relaxed(size, m, rival) + in_period(size, m, rival)
            for size, rival, pool in _PERIODS
        ],
        *(p.use(exact_gap, {load: size, n: rival, n_hat: pool}) for size, rival, pool in _PERIODS),
    )
    p.conclude("Weigh each by its length.", each)


def _add_queue(p: Argument, plan: tuple[sp.Expr, ...], *steps: Fact) -> None:
    gap = p.use(two_period_gap, dict(zip(_PLAN, plan, strict=True)))
    p.conclude("Add what the queue can add.", *steps, gap)


@theorem(
    "theorem-4-a",
    Statement(
        "Over two periods, the fluid plan costs at most Δ₂, and βσ(n̂)L(0) in each period, more "
        "than any plan.",
        cost(*_PLAN) <= _BOUND + beta * L(0) * (T_H * sigma(pool_H) + T_L * sigma(pool_L)),
        given=fluid_cost(*_PLAN) <= fluid_cost(*_RIVAL),
    ),
    source="Theorem 4(a)",
)
def theorem_4_a(p: Argument) -> None:
    each = p.show(
        "In each period, pass from Π̄ to Π̃.",
        [
            relaxed(size, m_hat, pool) - relaxed(size, m, rival)
            <= fluid(size, m_hat, pool) - fluid(size, m, rival) + beta * L(0) * sigma(pool)
            for size, rival, pool in _PERIODS
        ],
        *(
            p.use(relaxed_above_fluid, {load: size, m: m_hat, n: pool})
            for size, _, pool in _PERIODS
        ),
        *(p.use(relaxed_above_fluid, {load: size, n: rival}) for size, rival, _ in _PERIODS),
    )
    both = p.show(
        "In Π̃ the plan costs no more than the rival, so",
        relaxed_cost(*_PLAN)
        <= relaxed_cost(*_RIVAL) + beta * L(0) * (T_H * sigma(pool_H) + T_L * sigma(pool_L)),
        each,
    )
    _add_queue(p, _PLAN, both)


@theorem(
    "theorem-4-b-i",
    Statement(
        "For c₀(T_H + T_L) ≤ c₁T_H, the plan m = R_H costs at most Δ₂ more than any plan.",
        cost(R_H, 0, 0) <= _BOUND,
        given=[*PEAK, *ALL_FIXED],
    ),
    source="Theorem 4(b.I)",
)
def theorem_4_b_i(p: Argument) -> None:
    p.conclude(
        "It is the fluid plan, and has no spread.",
        p.use(lemma_4_i_a),
        p.use(theorem_4_a, {m_hat: R_H, pool_H: 0, pool_L: 0}),
        facts.spread(0),
    )


rest = define("U", R_H - R_L)
PEAK_POOL_PAYS = [
    R_L < R_H,
    c0 <= c1,
    c1 < beta,
    T_H * hedged_wage(rest) <= c0 * (T_H + T_L),
    hedged_pool(rest) >= 0,
]


@theorem(
    "theorem-4-b-ii",
    Statement(
        "For a concave spread and c₀ ≤ c₁, let an employee cost at least the hedged pool that "
        "they would save at the peak. Then m = R_L, with a pool n*(U) for the rest U of the peak, "
        "costs at most Δ₂ + T_H·Cσ(U)²/U more than any plan.",
        cost(R_L, hedged_pool(rest), 0) <= _BOUND + T_H * hedge_term(rest),
        given=PEAK_POOL_PAYS,
    ),
    source="Theorem 4(b.II)",
)
def theorem_4_b_ii(p: Argument) -> None:
    pool, added = hedged_pool(rest), plus(m - R_L)
    wage = p.show("As U is positive,", sp.Eq(pool_wage(rest), hedged_wage(rest)))
    errors = p.show(
        "The two errors add up to at most e.",
        saving(rest) + surcharge(rest, pool) <= error(rest, pool),
        p.use(hedge_error, {R: rest, n: pool}),
    )
    peak = p.show(
        "At the peak, fewer employees save nothing, as c₀ ≤ c₁.",
        relaxed(R_H, R_L, pool)
        <= relaxed(R_H, m, n_H) + error(rest, pool) + (hedged_wage(rest) - c0) * added,
        p.use(period_gap, {load: R_H, need: rest, m_hat: R_L, n_hat: pool, n: n_H}),
        wage,
        errors,
    )
    quiet = p.show(
        "Nor do they in the quiet period, where each one more is idle.",
        relaxed(R_L, R_L, 0) <= relaxed(R_L, m, n_L) - c0 * added,
        p.use(relaxed_above_fluid, {load: R_L, m: R_L, n: 0}),
        p.use(relaxed_above_fluid, {load: R_L, n: n_L}),
        p.use(fluid_cover, {load: R_L, n: n_L}),
        facts.spread(0),
    )
    both = p.show(
        "Over both periods, more employees cost at least what they save.",
        relaxed_cost(R_L, pool, 0) <= relaxed_cost(*_RIVAL) + T_H * error(rest, pool),
        peak,
        quiet,
    )
    _add_queue(p, (R_L, pool, 0), both)


ratio = define("ξ", R_L / R_H)
cap_hedge = define("ν*", hedge * (ratio**q - ratio))
cap = define("α", ratio + cap_hedge * sigma(R_H) / R_H)
# How far the capped pool is from the quiet period's own hedged pool.
miss = define(
    "d", hedge * (ratio**q * sigma(R_H) - sigma(R_L)) + cap_hedge * hedge * sigma(R_H) ** 2 / R_H
)
peak_pool = hedged_pool(R_H)
POOLS_PAY = [
    c1 < beta,
    T_H * hedged_wage(R_H) + T_L * hedged_wage(R_L) <= c0 * (T_H + T_L),
    peak_pool >= 0,
]


@theorem(
    "theorem-4-b-iii",
    Statement(
        "For a concave spread, let an employee cost at least the hedged pools that they would "
        "save. Then the pool n*(R_H), capped at α, costs at most Δ₂, and e in each period, more "
        "than any plan. In the quiet period it differs from n*(R_L) by d.",
        [
            cost(0, peak_pool, cap * peak_pool)
            <= _BOUND + T_H * error(R_H, peak_pool) + T_L * error(R_L, cap * peak_pool),
            sp.Eq(cap * peak_pool - hedged_pool(R_L), miss),
        ],
        given=[*POOLS_PAY, cap >= 0],
    ),
    source="Theorem 4(b.III)",
)
def theorem_4_b_iii(p: Argument) -> None:
    periods = (R_H, peak_pool, n_H), (R_L, cap * peak_pool, n_L)
    each = p.show(
        "In each period,",
        [
            relaxed(size, 0, own)
            <= relaxed(size, m, rival) + error(size, own) + (hedged_wage(size) - c0) * m
            for size, own, rival in periods
        ],
        *(p.use(pool_gap, {R: size, n_hat: own, n: rival}) for size, own, rival in periods),
    )
    both = p.show(
        "Over both periods, employees cost at least what they save.",
        relaxed_cost(0, peak_pool, cap * peak_pool)
        <= relaxed_cost(*_RIVAL) + T_H * error(R_H, peak_pool) + T_L * error(R_L, cap * peak_pool),
        each,
    )
    _add_queue(p, (0, peak_pool, cap * peak_pool), both)
