"""Theorem 6: the gaps of the paper's plans for a random load R + sδ.

As in the paper, a hedge is whatever minimises its objective. A proof needs only that it does as
well there as the rival's total staff.
"""

import sympy as sp

from proofs_check import facts
from proofs_check.paper.proofs.gaps import exact_gap_random
from proofs_check.paper.proofs.hedged_gaps import POOL_PAYS, QUEUE_TERM, hedge_term, hedged_pool_gap
from proofs_check.paper.proofs.hedged_pools import hedged_pool
from proofs_check.paper.proofs.notation import exact_random, m_hat, n_hat, relaxed_random
from proofs_check.paper.proofs.relaxation import NEVER_NEGATIVE, demand_adds_to_shortage
from proofs_check.paper.proofs.shortage import lemma_ec3
from proofs_check.prover.argument import Argument, Fact
from proofs_check.prover.language import Statement
from proofs_check.symbols import (
    E,
    L,
    R,
    beta,
    c0,
    c1,
    define,
    delta,
    epsilon,
    m,
    n,
    plus,
    s,
    sigma,
    u,
    variable,
    x,
)
from proofs_check.theorems import theorem

narrow, wide = variable("s₁", nonnegative=True), variable("s₂", nonnegative=True)
joint = define(
    "J",
    E(plus(u + s * delta - narrow * epsilon)),
    of=[u, narrow],
    meaning="The mean shortage under both noises:",
)
_RIVAL = exact_random(R, s, m, n) + QUEUE_TERM


@theorem(
    "joint-shortage-change",
    Statement(
        "With random demand too, a wider spread of turnout adds to the mean shortage, and at most "
        "L(0) times the difference.",
        [
            joint(u, narrow) <= joint(u, wide),
            joint(u, wide) <= joint(u, narrow) + L(0) * (wide - narrow),
        ],
        given=narrow <= wide,
    ),
)
def joint_change(p: Argument) -> None:
    def short(spread: sp.Expr) -> sp.Expr:
        return plus(u + s * delta - spread * epsilon)

    steps = p.show(
        "Whatever ε and δ are, the shortage moves by no more than the turnout does.",
        [
            short(wide) <= short(narrow) + (wide - narrow) * plus(-epsilon),
            short(narrow) <= short(wide) + (wide - narrow) * plus(epsilon),
        ],
    )
    convex = p.show(
        "It is also convex in the spread.",
        wide * short(narrow) <= narrow * short(wide) + (wide - narrow) * short(0),
    )
    p.conclude(
        "Take means. The first step gives the upper bound, as E[(−ε)⁺] = L(0). The second gives "
        "the lower one, as J(u, 0) ≤ J(u, s₂) by Jensen's inequality.",
        p.mean(steps),
        p.mean(convex),
        facts.loss(0, 1),
        facts.independent(u, s, wide),
    )


def _newsvendor(wage: sp.Expr, staff: sp.Expr) -> sp.Expr:
    return wage * staff + beta * joint(R - staff, 0)


def _from_no_spread(p: Argument, fixed: sp.Expr, pool: sp.Expr) -> list[Fact]:
    change = p.use(joint_change, {u: R - fixed - pool, narrow: 0, wide: sigma(pool)})
    return [change, facts.spread(pool)]


def _rival_at_least(p: Argument, wage: sp.Expr, words: str) -> Fact:
    return p.show(
        f"The rival costs at least what its staff would at the wage {words}, if all of them came.",
        relaxed_random(R, s, m, n) >= _newsvendor(wage, m + n),
        *_from_no_spread(p, m, n),
    )


@theorem(
    "theorem-6-a-root",
    Statement(
        "For c₀ ≤ c₁, the newsvendor's number of employees costs at most β(K√R + D) more than any "
        "plan.",
        exact_random(R, s, m_hat, 0) <= _RIVAL,
        given=[NEVER_NEGATIVE, c0 <= c1, _newsvendor(c0, m_hat) <= _newsvendor(c0, m + n)],
    ),
    source="Theorem 6(a)",
)
def theorem_6_a(p: Argument) -> None:
    p.conclude(
        "The plan has no spread, so in Π̄ it costs no more than that. Add what the queue can add.",
        _rival_at_least(p, c0, "c₀"),
        *_from_no_spread(p, m_hat, sp.S(0)),
        p.use(exact_gap_random, {n_hat: 0}),
    )


@theorem(
    "theorem-6-b-i",
    Statement(
        "For c₁ < c₀, the newsvendor's pool n̂ against demand alone costs at most "
        "β(K√R + σ(n̂)L(0) + D) more than any plan.",
        exact_random(R, s, 0, n_hat) <= _RIVAL + beta * sigma(n_hat) * L(0),
        given=[NEVER_NEGATIVE, c1 < c0, _newsvendor(c1, n_hat) <= _newsvendor(c1, m + n)],
    ),
    source="Theorem 6(b.I)",
)
def theorem_6_b_i(p: Argument) -> None:
    p.conclude(
        "The plan's own spread adds at most βσ(n̂)L(0) to that. Add what the queue can add.",
        _rival_at_least(p, c1, "c₁"),
        *_from_no_spread(p, sp.S(0), n_hat),
        p.use(exact_gap_random, {m_hat: 0}),
    )


@theorem(
    "theorem-6-b-ii",
    Statement(
        "For a concave spread with c₁ + kσ(R)/R ≤ c₀, the pool n*(R) against turnout alone costs "
        "at most β(K√R + sE[δ⁺] + D) + Cσ(R)²/R more than any plan.",
        exact_random(R, s, 0, hedged_pool(R)) <= _RIVAL + hedge_term(R) + beta * s * E(plus(delta)),
        given=[NEVER_NEGATIVE, *POOL_PAYS],
    ),
    source="Theorem 6(b.II)",
)
def theorem_6_b_ii(p: Argument) -> None:
    pool = hedged_pool(R)
    in_relaxation = p.show(
        "Take away the noise in demand, compare the plans, and put it back.",
        relaxed_random(R, s, 0, pool)
        <= relaxed_random(R, s, m, n) + hedge_term(R) + beta * s * E(plus(delta)),
        p.use(demand_adds_to_shortage, {m: 0, n: pool}),
        p.use(hedged_pool_gap),
        p.use(demand_adds_to_shortage),
    )
    p.conclude(
        "Add what the queue can add.",
        in_relaxation,
        p.use(exact_gap_random, {m_hat: 0, n_hat: pool}),
    )


frozen = define(
    "H",
    c1 * (x - R) + beta * joint(R - x, sigma(R)),
    of=[x],
    meaning="The objective of γ₃*, times σ(R), for a staff x:",
)
worker_price = define("ℓ", beta * L(0) * sigma(R) / R)


def _spread_cost(excess: sp.Expr) -> sp.Expr:
    return beta * L(0) * plus(excess)


@theorem(
    "theorem-6-b-iii",
    Statement(
        "For a concave spread with c₁ + ℓ ≤ c₀ < β, the pool n̂ that minimises H, against both "
        "noises, costs at most β(K√R + D) + βL(0)(σ(n̂) − σ(R))⁺ + ℓH(n̂)/(β − c₁) more than any "
        "plan.",
        exact_random(R, s, 0, n_hat)
        <= _RIVAL
        + _spread_cost(sigma(n_hat) - sigma(R))
        + worker_price * frozen(n_hat) / (beta - c1),
        given=[NEVER_NEGATIVE, c1 + worker_price <= c0, c0 < beta, frozen(n_hat) <= frozen(m + n)],
    ),
    source="Theorem 6(b.III)",
)
def theorem_6_b_iii(p: Argument) -> None:
    def moved(staff: sp.Expr, pool: sp.Expr) -> list[Fact]:
        """The joint shortage at the pool's own spread, against that at σ(R)."""
        pairs = ((sigma(R), sigma(pool)), (sigma(pool), sigma(R)))
        changes = [
            p.use(joint_change, {u: R - staff, narrow: low, wide: high}) for low, high in pairs
        ]
        return [*changes, facts.spread(R), facts.spread(pool), facts.centred(0)]

    short = define("u", R - m - n)
    price = p.show(
        "Neither L(0) nor the spread is negative, so",
        worker_price >= 0,
        facts.spread(R),
        facts.centred(0),
    )
    spreads = p.show(
        "As σ is concave, each worker below R takes at most σ(R)/R from it.",
        _spread_cost(sigma(R) - sigma(n)) <= worker_price * plus(R - n),
        facts.concave(n, R),
        facts.concave(R, n),
        facts.spread(R),
        facts.centred(0),
    )
    plan = p.show(
        "H is the cost above c₁R with the spread frozen at σ(R). So for the plan,",
        relaxed_random(R, s, 0, n_hat)
        <= c1 * R + frozen(n_hat) + _spread_cost(sigma(n_hat) - sigma(R)),
        *moved(n_hat, n_hat),
    )
    rival = p.show(
        "Likewise for the rival:",
        relaxed_random(R, s, m, n)
        >= c1 * R + (c0 - c1) * m + frozen(m + n) - _spread_cost(sigma(R) - sigma(n)),
        *moved(m + n, n),
    )
    unstaffed = p.show(
        "Each unit of load that the rival leaves unstaffed adds at least β − c₁ to H.",
        frozen(m + n) >= (beta - c1) * plus(short),
        facts.independent(short, s, sigma(R)),
        p.use(lemma_ec3, {u: short, s: sigma(R)}),
        facts.spread(R),
        price,
    )
    saved = p.show(
        "The rival's pool is below R by at most m + u⁺, and each of its employees costs at least ℓ "
        "more than a flexible worker. As ℓ < β − c₁ and H is least at n̂,",
        (c0 - c1) * m + frozen(m + n) - worker_price * plus(R - n)
        >= frozen(n_hat) - worker_price * frozen(n_hat) / (beta - c1),
        unstaffed,
        price,
    )
    p.conclude(
        "Put these together, and add what the queue can add.",
        spreads,
        plan,
        rival,
        saved,
        p.use(exact_gap_random, {m_hat: 0}),
    )
