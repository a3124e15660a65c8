"""Lemmas EC.4 to EC.7: where the stochastic-fluid optimum lies, and what it costs.

The paper gives limits on the scale of σ. Here each cost is within Cσ(R)²/R of its limit.
"""

import sympy as sp

from proofs_check import facts
from proofs_check.paper.proofs.fluid import fluid_cover
from proofs_check.paper.proofs.hedged_gaps import POOL_PAYS, hedge_term
from proofs_check.paper.proofs.hedged_pools import (
    hedge_error,
    hedged_pool,
    hedged_wage,
    k,
    need,
    pool_at_least,
    pool_at_most,
    saving,
    slope,
    surcharge,
)
from proofs_check.paper.proofs.notation import S, load, n_H, n_L, relaxed
from proofs_check.paper.proofs.peak_gaps import PEAK_POOL_PAYS, POOLS_PAY, relaxed_cost, rest
from proofs_check.paper.proofs.relaxation import relaxed_above_fluid
from proofs_check.prover.argument import Argument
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
    x,
)
from proofs_check.theorems import theorem

low = define(
    "y₁",
    c1 * R + k * sigma(R) - hedge_term(R),
    of=[R],
    meaning="A little below the cost of a hedged pool:",
)
high = define(
    "y₂",
    c1 * R + k * sigma(R) + hedge_term(R),
    of=[R],
    meaning="A little above the cost of a hedged pool:",
)


@theorem(
    "lemma-ec4",
    Statement(
        "For c₁ < c₀, a plan that is no worse in Π̄ than n = R has m, and the distance of m + n "
        "from R, within constant multiples of σ(R).",
        [
            (c0 - c1) * m <= beta * L(0) * sigma(R),
            sp.Min(c1, beta - c1) * abs(m + n - R) <= beta * L(0) * sigma(R),
        ],
        given=[c1 < c0, c1 < beta, relaxed(R, m, n) <= relaxed(R, 0, R)],
    ),
    source="Lemma EC.4",
)
def lemma_ec4(p: Argument) -> None:
    excess = p.show(
        "In the fluid model the plan costs at most βL(0)σ(R) more than c₁R. That is,",
        (c0 - c1) * m + c1 * (m + n - R) + beta * plus(R - m - n) <= beta * L(0) * sigma(R),
        p.use(relaxed_above_fluid, {load: R}),
        p.use(relaxed_above_fluid, {load: R, m: 0, n: R}),
    )
    p.conclude("The first term is not negative, and nor is the sum of the other two.", excess)


@theorem(
    "hedged-pool-cost",
    Statement(
        "For a concave spread, the pool n*(R) covers a need R for at most c₁R + kσ(R) + Cσ(R)²/R. "
        "No pool covers a need x for less than c₁x + kσ(R) − Cσ(R)²/R, less kσ(R)/R for each unit "
        "that x is below R.",
        [
            relaxed(R, 0, hedged_pool(R)) <= high(R),
            c1 * n + beta * S(x - n, sigma(n))
            >= low(R) + c1 * (x - R) - (hedged_wage(R) - c1) * plus(R - x),
        ],
        given=[c1 < beta, hedged_pool(R) >= 0],
    ),
)
def pool_cost(p: Argument) -> None:
    pool, floor = hedged_pool(R), p.use(pool_at_least, {need: R})
    signs = p.show(
        "Neither error is negative.",
        [saving(R) >= 0, surcharge(R, pool) >= 0, sp.Eq(k * slope(R), hedged_wage(R) - c1)],
        facts.spread(R),
        facts.centred(0),
    )
    total = p.show(
        "Their sum is at most Cσ(R)²/R.",
        saving(R) + surcharge(R, pool) <= hedge_term(R),
        p.use(hedge_error, {n: pool}),
    )
    margins = p.show(
        "That is the margin of y₁ and of y₂.",
        [
            sp.Eq(c1 * R + k * sigma(R) - low(R), hedge_term(R)),
            sp.Eq(high(R) - low(R), 2 * hedge_term(R)),
        ],
    )
    each = p.show(
        "The two costs obey",
        [
            relaxed(R, 0, pool) <= c1 * R + k * sigma(R) + surcharge(R, pool),
            c1 * n + beta * S(x - n, sigma(n))
            >= c1 * x + k * sigma(R) - k * slope(R) * plus(R - x) - saving(R),
        ],
        p.use(pool_at_most, {need: R, n: pool}),
        floor,
    )
    p.conclude("Put the sum in the place of each error.", signs, total, margins, each)


@theorem(
    "lemma-ec5",
    Statement(
        "For a concave spread with c₁ + kσ(R)/R ≤ c₀, the least Π̄ is within Cσ(R)²/R of c₁R + "
        "kσ(R).",
        [relaxed(R, m, n) >= low(R), relaxed(R, 0, hedged_pool(R)) <= high(R)],
        given=POOL_PAYS,
    ),
    source="Lemma EC.5",
)
def lemma_ec5(p: Argument) -> None:
    p.conclude("Each employee costs c₀, and saves at most that.", p.use(pool_cost, {x: R - m}))


_BASE = c0 * (T_H + T_L) * R_L


@theorem(
    "lemma-ec6",
    Statement(
        "In the case of Theorem 4(b.II), the least Π̄ is within T_H·Cσ(U)²/U of the fluid optimum "
        "plus T_H·kσ(U).",
        [
            relaxed_cost(m, n_H, n_L) >= _BASE + T_H * low(rest),
            relaxed_cost(R_L, hedged_pool(rest), 0) <= _BASE + T_H * high(rest),
        ],
        given=PEAK_POOL_PAYS,
    ),
    source="Lemma EC.6",
)
def lemma_ec6(p: Argument) -> None:
    added = plus(m - R_L)
    peak = p.show(
        "At the peak, fewer employees than R_L save nothing, as c₀ ≤ c₁.",
        [
            relaxed(R_H, m, n_H) >= c0 * R_L + low(rest) - (hedged_wage(rest) - c0) * added,
            relaxed(R_H, R_L, hedged_pool(rest)) <= c0 * R_L + high(rest),
        ],
        p.use(pool_cost, {R: rest, x: R_H - m, n: n_H}),
    )
    quiet = p.show(
        "Nor do they in the quiet period, where each one more is idle.",
        [relaxed(R_L, m, n_L) >= c0 * (R_L + added), relaxed(R_L, R_L, 0) <= c0 * R_L],
        p.use(relaxed_above_fluid, {load: R_L, m: R_L, n: 0}),
        p.use(relaxed_above_fluid, {load: R_L, n: n_L}),
        p.use(fluid_cover, {load: R_L, n: n_L}),
        facts.spread(0),
    )
    p.conclude("Over both periods, more employees cost at least what they save.", peak, quiet)


@theorem(
    "lemma-ec7",
    Statement(
        "In the case of Theorem 4(b.III), the least Π̄ is within Cσ(R)²/R of c₁R + kσ(R) for each "
        "period, in the sum over both.",
        [
            relaxed_cost(m, n_H, n_L) >= T_H * low(R_H) + T_L * low(R_L),
            relaxed_cost(0, hedged_pool(R_H), hedged_pool(R_L))
            <= T_H * high(R_H) + T_L * high(R_L),
        ],
        given=[*POOLS_PAY, hedged_pool(R_L) >= 0],
    ),
    source="Lemma EC.7",
)
def lemma_ec7(p: Argument) -> None:
    periods = (R_H, n_H), (R_L, n_L)
    each = p.show(
        "In each period,",
        [
            *(
                relaxed(size, m, pool) >= low(size) - (hedged_wage(size) - c0) * m
                for size, pool in periods
            ),
            *(relaxed(size, 0, hedged_pool(size)) <= high(size) for size, _ in periods),
        ],
        *(p.use(pool_cost, {R: size, x: size - m, n: pool}) for size, pool in periods),
    )
    p.conclude("Over both periods, employees cost at least what they save.", each)
