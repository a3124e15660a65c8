"""Theorem 3, and its form for any number of periods: the gaps of the hedged plans.

For a concave spread, the hedged plans are within a constant times √R + σ(R)²/R of the optimum. That
is o(σ) for σ = Θ(n^q) with 1/2 < q < 1, as the paper says, and sharper.
"""

import sympy as sp

from proofs_check import facts
from proofs_check.paper.proofs.fluid import (
    lemma_2_a,
    lemma_2_b,
)
from proofs_check.paper.proofs.gaps import exact_gap, theorem_1_fluid
from proofs_check.paper.proofs.hedged_pools import (
    constant,
    fewer,
    hedged_pool,
    hedged_wage,
    more,
    need,
    period_gap,
    pool_gap,
    pool_wage,
    saving,
    surcharge,
)
from proofs_check.paper.proofs.notation import (
    CAN_PAY,
    K,
    below_zero,
    exact,
    load,
    m_hat,
    n_hat,
    n_hat_i,
    relaxed,
)
from proofs_check.prover.argument import Argument
from proofs_check.prover.language import Statement
from proofs_check.symbols import (
    L,
    R,
    R_i,
    Total,
    beta,
    c0,
    c1,
    define,
    m,
    n,
    n_i,
    plus,
    sigma,
)
from proofs_check.theorems import theorem

left = define("Uᵢ", plus(R_i - m_hat))


def _fluid_cost(fixed: sp.Expr) -> sp.Expr:
    return c0 * fixed + c1 * plus(R_i - fixed)


_ERRORS = beta * (K * sp.sqrt(R_i) + below_zero(m, n_i)) + saving(left) + surcharge(left, n_hat_i)


@theorem(
    "gap-hedged",
    Statement(
        "Over any number of periods and for a concave spread, let m̂ be the fluid plan's level, "
        "and let one more employee cost at least the hedged pools that they would save. With any "
        "pools, the plan then costs at most ΣTᵢ(β(K√Rᵢ + D) + e₁ + e₂) more than any rival.",
        Total(exact(R_i, m_hat, n_hat_i)) <= Total(exact(R_i, m, n_i)) + Total(_ERRORS),
        given=[
            c1 < beta,
            Total(_fluid_cost(m_hat)) <= Total(_fluid_cost(fewer)),
            Total(pool_wage(left)) <= Total(c0),
        ],
    ),
)
def hedged(p: Argument) -> None:
    each = {load: R_i, n: n_i, n_hat: n_hat_i}
    period = p.show(
        "In each period,",
        exact(R_i, m_hat, n_hat_i) - exact(R_i, m, n_i)
        <= _ERRORS
        + (pool_wage(left) - c0) * more
        + c0 * (m_hat - fewer)
        - c1 * (plus(R_i - fewer) - left),
        p.use(exact_gap, each),
        p.use(period_gap, {**each, need: left}),
    )
    p.conclude(
        "Sum over the periods. By the assumptions, neither more employees nor fewer save anything.",
        p.total(period),
    )


QUEUE_TERM = beta * (K * sp.sqrt(R) + below_zero(m, n))


@theorem(
    "theorem-3-a",
    Statement(
        "For c₀ ≤ c₁, the plan m = R costs at most β(K√R + D) more than any plan.",
        exact(R, R, 0) <= exact(R, m, n) + QUEUE_TERM,
        given=[*CAN_PAY, c0 <= c1],
    ),
    source="Theorem 3(a)",
)
def theorem_3_a(p: Argument) -> None:
    p.conclude(
        "It is the fluid plan, and has no spread.",
        p.use(lemma_2_a),
        p.use(theorem_1_fluid, {m_hat: R, n_hat: 0}),
        facts.spread(0),
    )


@theorem(
    "theorem-3-b-i",
    Statement(
        "For c₁ < c₀, the plan n = R costs at most β(K√R + σ(R)L(0) + D) more than any plan.",
        exact(R, 0, R) <= exact(R, m, n) + QUEUE_TERM + beta * sigma(R) * L(0),
        given=[*CAN_PAY, c1 < c0],
    ),
    source="Theorem 3(b.I)",
)
def theorem_3_b_i(p: Argument) -> None:
    p.conclude(
        "It is the fluid plan.", p.use(lemma_2_b), p.use(theorem_1_fluid, {m_hat: 0, n_hat: R})
    )


def hedge_term(size: sp.Expr) -> sp.Expr:
    return constant * sigma(size) ** 2 / size


POOL_PAYS = [c1 < beta, hedged_wage(R) <= c0, hedged_pool(R) >= 0]


@theorem(
    "hedged-pool-gap",
    Statement(
        "For a concave spread with c₁ + kσ(R)/R ≤ c₀, the pool n*(R) is within Cσ(R)²/R of any "
        "plan in Π̄.",
        relaxed(R, 0, hedged_pool(R)) <= relaxed(R, m, n) + hedge_term(R),
        given=POOL_PAYS,
    ),
)
def hedged_pool_gap(p: Argument) -> None:
    p.conclude(
        "Each of the rival's employees costs c₀, and saves at most that.",
        p.use(pool_gap, {n_hat: hedged_pool(R)}),
    )


@theorem(
    "theorem-3-b-ii",
    Statement(
        "For a concave spread with c₁ + kσ(R)/R ≤ c₀, the pool n*(R) = R + γ*σ(R) costs at most "
        "β(K√R + D) + Cσ(R)²/R more than any plan.",
        exact(R, 0, hedged_pool(R)) <= exact(R, m, n) + QUEUE_TERM + hedge_term(R),
        given=POOL_PAYS,
    ),
    source="Theorem 3(b.II)",
)
def theorem_3_b_ii(p: Argument) -> None:
    p.conclude(
        "Add what the queue can add.",
        p.use(hedged_pool_gap),
        p.use(exact_gap, {load: R, m_hat: 0, n_hat: hedged_pool(R)}),
    )
