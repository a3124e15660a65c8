"""Lemmas EC.1, EC.2 and EC.8: how far the exact cost of a plan lies from its relaxations."""

import sympy as sp

from proofs_check import facts
from proofs_check.paper.proofs.notation import (
    K,
    S,
    below_zero,
    exact,
    exact_random,
    fluid,
    load,
    relaxed,
    relaxed_random,
    servers,
)
from proofs_check.paper.proofs.queue import queue_above_fluid
from proofs_check.paper.proofs.shortage import lemma_ec3
from proofs_check.prover.argument import Argument
from proofs_check.prover.language import Statement
from proofs_check.symbols import (
    A,
    E,
    L,
    N,
    R,
    beta,
    delta,
    m,
    n,
    plus,
    s,
    sigma,
    u,
    v,
)
from proofs_check.theorems import theorem

staff = servers(m, n)
random_load = R + s * delta
NEVER_NEGATIVE = sp.Eq(E(plus(-random_load)), 0)  # the arrival rate


@theorem(
    "lemma-ec2-lower",
    Statement(
        "Π ≥ Π̄ − βD, where D = E[(−N)⁺] is 0 if N is never negative.",
        exact(load, m, n) >= relaxed(load, m, n) - beta * below_zero(m, n),
    ),
    source="Lemma EC.2",
)
def lemma_ec2_lower(p: Argument) -> None:
    each_day = p.show(
        "Whatever ε is, at least the load that finds no server hangs up.",
        A(load, plus(staff)) >= plus(load - staff) - plus(-staff),
        p.use(queue_above_fluid, {N: plus(staff)}),
    )
    p.conclude("Take means, multiply by β, and add the wages.", p.mean(each_day), facts.spread(n))


@theorem(
    "lemma-ec2-upper",
    Statement(
        "At a load X, Π exceeds Π̄ by at most βK√X.",
        exact(load, m, n) <= relaxed(load, m, n) + beta * K * sp.sqrt(load),
    ),
    source="Lemma EC.2",
)
def lemma_ec2_upper(p: Argument) -> None:
    each_day = p.show(
        "Whatever ε is, the queue adds at most K√X, and counting a negative N as 0 adds nothing.",
        A(load, plus(staff)) <= plus(load - staff) + K * sp.sqrt(load),
        p.use(queue_above_fluid, {N: plus(staff)}),
    )
    p.conclude("Take means, multiply by β, and add the wages.", p.mean(each_day))


@theorem(
    "lemma-ec1-lower",
    Statement(
        "For θ = μ, the mean queue is at least E[(R − N)⁺] − D.",
        E(A(R, plus(staff))) / v**2 >= S(R - m - n, sigma(n)) - below_zero(m, n),
        given=sp.Eq(v, 1),
    ),
    source="Lemma EC.1",
)
def lemma_ec1_lower(p: Argument) -> None:
    p.conclude("Take the wages from both sides of Lemma EC.2.", p.use(lemma_ec2_lower, {load: R}))


@theorem(
    "lemma-ec1-upper",
    Statement(
        "For θ = μ, the mean queue exceeds E[(R − N)⁺] by at most √R/2.",
        E(A(R, plus(staff))) / v**2 <= S(R - m - n, sigma(n)) + sp.sqrt(R) / 2,
        given=sp.Eq(v, 1),
    ),
    source="Lemma EC.1",
)
def lemma_ec1_upper(p: Argument) -> None:
    p.conclude("This is Lemma EC.2 with K = 1/2.", p.use(lemma_ec2_upper, {load: R}))


@theorem(
    "lemma-ec8-lower",
    Statement(
        "With a random load R + sδ, still Π ≥ Π̄ − βD.",
        exact_random(R, s, m, n) >= relaxed_random(R, s, m, n) - beta * below_zero(m, n),
    ),
    source="Lemma EC.8",
)
def lemma_ec8_lower(p: Argument) -> None:
    each_day = p.show(
        "Whatever ε and δ are, at least the load that finds no server hangs up.",
        A(plus(random_load), plus(staff)) >= plus(random_load - staff) - plus(-staff),
        p.use(queue_above_fluid, {load: plus(random_load), N: plus(staff)}),
    )
    p.conclude("Take means, multiply by β, and add the wages.", p.mean(each_day))


@theorem(
    "lemma-ec8-upper",
    Statement(
        "With a random load R + sδ that is never negative, Π exceeds Π̄ by at most βK√R.",
        exact_random(R, s, m, n) <= relaxed_random(R, s, m, n) + beta * K * sp.sqrt(R),
        given=NEVER_NEGATIVE,
    ),
    source="Lemma EC.8",
)
def lemma_ec8_upper(p: Argument) -> None:
    line = sp.sqrt(R) + (s * delta + plus(-random_load)) / (2 * sp.sqrt(R))
    root = p.show("The root lies below its tangent at R.", sp.sqrt(plus(random_load)) <= line)
    each_day = p.show(
        "So whatever ε and δ are,",
        A(plus(random_load), plus(staff))
        <= plus(random_load - staff) + plus(-random_load) + K * sp.sqrt(plus(random_load)),
        p.use(queue_above_fluid, {load: plus(random_load), N: plus(staff)}),
    )
    p.conclude(
        "Take means. That of δ is 0, and so is that of the load's negative part.",
        p.mean(root),
        p.mean(each_day),
        facts.means(),
    )


@theorem(
    "demand-adds-to-shortage",
    Statement(
        "A random load raises Π̄, but by at most βs·E[δ⁺].",
        [
            relaxed(R, m, n) <= relaxed_random(R, s, m, n),
            relaxed_random(R, s, m, n) <= relaxed(R, m, n) + beta * s * E(plus(delta)),
        ],
    ),
)
def demand_adds_to_shortage(p: Argument) -> None:
    each_day = p.show(
        "Whatever ε and δ are, the shortage grows by no more than the load does.",
        plus(random_load - staff) <= plus(R - staff) + s * plus(delta),
    )
    p.conclude(
        "Take means for the upper bound. The lower one is Jensen's inequality.",
        p.mean(each_day),
        facts.independent(R - m - n, s, sigma(n)),
        facts.spread(n),
    )


@theorem(
    "relaxed-above-fluid",
    Statement(
        "Π̄ is at least Π̃, and exceeds it by at most βσ(n)L(0).",
        [
            fluid(load, m, n) <= relaxed(load, m, n),
            relaxed(load, m, n) <= fluid(load, m, n) + beta * sigma(n) * L(0),
        ],
    ),
    source="Lemma EC.3",
)
def relaxed_above_fluid(p: Argument) -> None:
    p.conclude(
        "The three share their wages, and Lemma EC.3 orders their shortages.",
        p.use(lemma_ec3, {u: load - m - n, s: sigma(n)}),
        facts.spread(n),
    )
