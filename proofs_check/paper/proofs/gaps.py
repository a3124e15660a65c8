"""Theorems 1, 5 and EC.1: the most by which the fluid and stochastic-fluid plans miss the optimum.

Each compares a plan (m̂, n̂) with any rival (m, n), such as the exact optimum, and assumes only that
the rival is no cheaper in the plan's own model. So each holds among whole or capped plans too.
"""

import sympy as sp

from proofs_check.paper.proofs.notation import (
    K,
    below_zero,
    exact,
    exact_random,
    fluid,
    load,
    m_hat,
    n_hat,
    n_hat_i,
    relaxed,
    relaxed_random,
)
from proofs_check.paper.proofs.relaxation import (
    NEVER_NEGATIVE,
    demand_adds_to_shortage,
    lemma_ec2_lower,
    lemma_ec2_upper,
    lemma_ec8_lower,
    lemma_ec8_upper,
    relaxed_above_fluid,
)
from proofs_check.prover.argument import Argument
from proofs_check.prover.language import Statement
from proofs_check.symbols import (
    E,
    L,
    R,
    R_i,
    Total,
    beta,
    delta,
    m,
    n,
    n_i,
    plus,
    s,
    sigma,
)
from proofs_check.theorems import theorem

_PLAN = {m: m_hat, n: n_hat}


@theorem(
    "exact-gap",
    Statement(
        "What a plan costs above a rival is at most what it does in Π̄, plus β(K√X + D).",
        exact(load, m_hat, n_hat) - exact(load, m, n)
        <= relaxed(load, m_hat, n_hat)
        - relaxed(load, m, n)
        + beta * (K * sp.sqrt(load) + below_zero(m, n)),
    ),
)
def exact_gap(p: Argument) -> None:
    p.conclude(
        "Bound the plan from above and the rival from below.",
        p.use(lemma_ec2_upper, _PLAN),
        p.use(lemma_ec2_lower),
    )


@theorem(
    "theorem-1-stochastic-fluid",
    Statement(
        "The stochastic-fluid plan costs at most β(K√R + D) more than any plan (m, n).",
        exact(R, m_hat, n_hat) <= exact(R, m, n) + beta * (K * sp.sqrt(R) + below_zero(m, n)),
        given=relaxed(R, m_hat, n_hat) <= relaxed(R, m, n),
    ),
    source="Theorem 1",
)
def theorem_1_relaxed(p: Argument) -> None:
    p.conclude("In Π̄ it costs no more than the rival.", p.use(exact_gap, {load: R}))


@theorem(
    "theorem-1-fluid",
    Statement(
        "The fluid plan costs at most β(K√R + σ(n̂)L(0) + D) more than any plan (m, n).",
        exact(R, m_hat, n_hat)
        <= exact(R, m, n) + beta * (K * sp.sqrt(R) + sigma(n_hat) * L(0) + below_zero(m, n)),
        given=fluid(R, m_hat, n_hat) <= fluid(R, m, n),
    ),
    source="Theorem 1",
)
def theorem_1_fluid(p: Argument) -> None:
    in_relaxation = p.show(
        "Pass to Π̃ and back.",
        relaxed(R, m_hat, n_hat) <= relaxed(R, m, n) + beta * sigma(n_hat) * L(0),
        p.use(relaxed_above_fluid, {load: R, **_PLAN}),
        p.use(relaxed_above_fluid, {load: R}),
    )
    p.conclude("Add what the queue can add.", in_relaxation, p.use(exact_gap, {load: R}))


_EACH = {load: R_i, n: n_i, n_hat: n_hat_i}
_ROOT_AND_D = K * sp.sqrt(R_i) + below_zero(m, n_i)


def _plan(cost: type) -> sp.Expr:
    return cost(R_i, m_hat, n_hat_i)


def _rival(cost: type) -> sp.Expr:
    return cost(R_i, m, n_i)


@theorem(
    "theorem-ec1-stochastic-fluid",
    Statement(
        "Over any number of periods, the stochastic-fluid plan costs at most βΣTᵢ(K√Rᵢ + D) more "
        "than any plan.",
        Total(_plan(exact)) <= Total(_rival(exact)) + beta * Total(_ROOT_AND_D),
        given=Total(_plan(relaxed)) <= Total(_rival(relaxed)),
    ),
    source="Theorem EC.1",
)
def theorem_ec1_relaxed(p: Argument) -> None:
    each = p.show(
        "In each period,",
        _plan(exact) - _rival(exact) <= _plan(relaxed) - _rival(relaxed) + beta * _ROOT_AND_D,
        p.use(exact_gap, _EACH),
    )
    p.conclude("Sum over the periods. In Π̄ the plan costs no more than the rival.", p.total(each))


@theorem(
    "gap-any-plan",
    Statement(
        "Any plan costs at most βΣTᵢ(K√Rᵢ + D) more than a rival, plus its Π̄ less the rival's Π̃.",
        Total(_plan(exact))
        <= Total(_rival(exact)) + beta * Total(_ROOT_AND_D) + Total(_plan(relaxed) - _rival(fluid)),
    ),
)
def any_plan(p: Argument) -> None:
    each = p.show(
        "In each period, the rival's Π̄ is at least its Π̃.",
        _plan(exact) - _rival(exact) <= _plan(relaxed) - _rival(fluid) + beta * _ROOT_AND_D,
        p.use(exact_gap, _EACH),
        p.use(relaxed_above_fluid, {load: R_i, n: n_i}),
    )
    p.conclude("Sum over the periods.", p.total(each))


@theorem(
    "theorem-ec1-fluid",
    Statement(
        "Over any number of periods, the fluid plan costs at most βΣTᵢ(K√Rᵢ + σ(n̂ᵢ)L(0) + D) more "
        "than any plan.",
        Total(_plan(exact))
        <= Total(_rival(exact)) + beta * Total(_ROOT_AND_D + sigma(n_hat_i) * L(0)),
        given=Total(_plan(fluid)) <= Total(_rival(fluid)),
    ),
    source="Theorem EC.1",
)
def theorem_ec1_fluid(p: Argument) -> None:
    each = p.show(
        "In each period, by Lemma EC.3,",
        _plan(relaxed) <= _plan(fluid) + beta * sigma(n_hat_i) * L(0),
        p.use(relaxed_above_fluid, {load: R_i, m: m_hat, n: n_hat_i}),
    )
    p.conclude(
        "Sum over the periods. In Π̃ the plan costs no more than the rival.",
        p.total(each),
        p.use(any_plan),
    )


@theorem(
    "exact-gap-random-demand",
    Statement(
        "With a random load that is never negative, too, what a plan costs above a rival is at "
        "most what it does in Π̄, plus β(K√R + D).",
        exact_random(R, s, m_hat, n_hat) - exact_random(R, s, m, n)
        <= relaxed_random(R, s, m_hat, n_hat)
        - relaxed_random(R, s, m, n)
        + beta * (K * sp.sqrt(R) + below_zero(m, n)),
        given=NEVER_NEGATIVE,
    ),
)
def exact_gap_random(p: Argument) -> None:
    p.conclude(
        "Bound the plan from above and the rival from below.",
        p.use(lemma_ec8_upper, _PLAN),
        p.use(lemma_ec8_lower),
    )


@theorem(
    "theorem-5-stochastic-fluid",
    Statement(
        "With a random load R + sδ, the stochastic-fluid plan costs at most β(K√R + D) more than "
        "any plan.",
        exact_random(R, s, m_hat, n_hat)
        <= exact_random(R, s, m, n) + beta * (K * sp.sqrt(R) + below_zero(m, n)),
        given=[NEVER_NEGATIVE, relaxed_random(R, s, m_hat, n_hat) <= relaxed_random(R, s, m, n)],
    ),
    source="Theorem 5",
)
def theorem_5_relaxed(p: Argument) -> None:
    p.conclude("In Π̄ it costs no more than the rival.", p.use(exact_gap_random))


@theorem(
    "theorem-5-fluid",
    Statement(
        "With a random load R + sδ, the fluid plan costs at most β(K√R + σ(n̂)L(0) + sE[δ⁺] + D) "
        "more than any plan.",
        exact_random(R, s, m_hat, n_hat)
        <= exact_random(R, s, m, n)
        + beta * (K * sp.sqrt(R) + sigma(n_hat) * L(0) + s * E(plus(delta)) + below_zero(m, n)),
        given=[NEVER_NEGATIVE, fluid(R, m_hat, n_hat) <= fluid(R, m, n)],
    ),
    source="Theorem 5",
)
def theorem_5_fluid(p: Argument) -> None:
    in_relaxation = p.show(
        "Take away the noise in demand, then that in turnout, and put both back.",
        relaxed_random(R, s, m_hat, n_hat)
        <= relaxed_random(R, s, m, n) + beta * (sigma(n_hat) * L(0) + s * E(plus(delta))),
        p.use(demand_adds_to_shortage, _PLAN),
        p.use(relaxed_above_fluid, {load: R, **_PLAN}),
        p.use(relaxed_above_fluid, {load: R}),
        p.use(demand_adds_to_shortage),
    )
    p.conclude("Add what the queue can add.", in_relaxation, p.use(exact_gap_random))
