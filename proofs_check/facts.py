"""All that a proof takes on trust about the noises, the spread and the queue.

Each function gives a fact for a step to cite, at any terms. A fact says nothing where one of its
terms is undefined. A claim inherits the needs of the facts that its proof cites.

>>> from proofs_check import facts
>>> from proofs_check.symbols import z
>>> facts.tangent(z, at=0).name
'convex loss'
"""

from typing import TypeAlias

import sympy as sp

from proofs_check.prover import terms
from proofs_check.prover.argument import AXIOMS, Axiom, Fact
from proofs_check.prover.language import (
    ABOVE_MINUS_1,
    BELOW_1,
    CONCAVE,
    DENSITY,
    NO_GAPS,
    Statement,
)
from proofs_check.symbols import (
    A,
    E,
    F,
    Finv,
    L,
    N,
    R,
    delta,
    epsilon,
    f,
    n,
    plus,
    s,
    sigma,
    u,
    v,
    w,
    x,
    z,
)

__all__ = [
    "bounded_above", "bounded_below", "centred", "concave", "density", "erlang_b", "independent",
    "loss", "means", "no_load", "probability", "quantile", "queue_balance", "queue_variance",
    "rises", "rises_strictly", "spread", "strictly_centred", "tangent",
]  # fmt: skip

Term: TypeAlias = sp.Expr | int

p = sp.Symbol("p", real=True)
larger = terms.variable("n′", nonnegative=True)
WAITING, SQUARE, BLOCKED, TAU = (each(R, N, v) for each in (terms.W, terms.Q2, terms.B, terms.Tau))


def _trust(name: str, statement: Statement, *needs: str) -> str:
    AXIOMS[name] = Axiom(name, statement, needs)
    return name


def _cite(name: str, values: dict[sp.Symbol, Term]) -> Fact:
    return Fact(name, AXIOMS[name].statement, values)


_MEANS = _trust(
    "means", Statement("Both noises have mean 0.", [sp.Eq(E(epsilon), 0), sp.Eq(E(delta), 0)])
)
_PROBABILITY = _trust("probability", Statement("F is a probability.", [F(z) >= 0, F(z) <= 1]))
_RISES = _trust("F rises", Statement("F never falls.", F(z) <= F(w), given=z <= w))
_LOSS = _trust(
    "loss",
    Statement(
        "This is the definition of L, for a noise of any scale s.",
        [
            sp.Implies(s > 0, sp.Eq(E(plus(u - s * epsilon)), s * L(u / s))),
            sp.Implies(sp.Eq(s, 0), sp.Eq(E(plus(u - s * epsilon)), plus(u))),
        ],
    ),
)
_TANGENT = _trust(
    "convex loss",
    Statement(
        "L is the integral of F, so it lies above each tangent.", L(z) >= L(w) + F(w) * (z - w)
    ),
)
_CENTRED = _trust(
    "mean 0",
    Statement(
        "L(z) and L(z) − z = E[(ε − z)⁺] are means of positive parts. The second is 0 if ε ≤ z "
        "surely.",
        [L(z) >= 0, L(z) >= z, sp.Implies(F(z) >= 1, sp.Eq(L(z), z))],
    ),
)
_INDEPENDENT = _trust(
    "independence",
    Statement(
        "An independent noise with mean 0 adds to a mean shortage, by Jensen's inequality.",
        [
            E(plus(u + x * delta - s * epsilon)) >= E(plus(u + x * delta)),
            E(plus(u + x * delta - s * epsilon)) >= E(plus(u - s * epsilon)),
        ],
    ),
)
_DENSITY = _trust("density", Statement("A density is never negative.", f(z) >= 0), DENSITY)
_QUANTILE = _trust(
    "quantile",
    Statement("A continuous F takes each level.", sp.Eq(F(Finv(p)), p), [p > 0, p < 1]),
    DENSITY,
)
_STRICTLY_CENTRED = _trust(
    "both sides",
    Statement(
        "L(z) > 0 if ε can lie below z, and L(z) > z if it can lie above. It lies on both sides "
        "of 0.",
        [sp.Implies(F(z) > 0, L(z) > 0), sp.Implies(F(z) < 1, L(z) > z), F(0) > 0, F(0) < 1],
    ),
    DENSITY,
)
_RISES_STRICTLY = _trust(
    "no gaps",
    Statement(
        "Between the least and the largest ε, F rises strictly.",
        F(z) < F(w),
        given=[z < w, F(z) < 1, F(w) > 0],
    ),
    DENSITY,
    NO_GAPS,
)
_BOUNDED_BELOW = _trust(
    "least turnout",
    Statement("ε is never below −1.", [sp.Implies(F(z) > 0, z >= -1), sp.Eq(L(-1), 0)]),
    ABOVE_MINUS_1,
)
_BOUNDED_ABOVE = _trust(
    "most turnout", Statement("ε is never above 1.", [sp.Eq(F(1), 1), sp.Eq(L(1), 1)]), BELOW_1
)
_SPREAD = _trust(
    "spread",
    Statement(
        "A spread is never negative, and is 0 without a pool.",
        [sigma(n) >= 0, sp.Implies(sp.Eq(n, 0), sp.Eq(sigma(n), 0))],
    ),
)
_CONCAVE = _trust(
    "concave spread",
    Statement(
        "A concave spread never falls, and σ(n)/n never rises.",
        [sigma(n) <= sigma(larger), n * sigma(larger) <= larger * sigma(n)],
        given=n <= larger,
    ),
    CONCAVE,
)
_ALL_BUSY = WAITING + BLOCKED * (1 - WAITING)
_QUEUE_BALANCE = _trust(
    "balance",
    Statement(
        "With time in mean services, the queue grows from y − 1 to y at rate R if all are busy, "
        "and shrinks back at rate N + v²y. Sum the balance of these flows over y ≥ 1, first as it "
        "is and then times y. W is the chance that someone waits, A/v² the mean queue, and Q₂ its "
        "mean square. If nobody waits, all are busy with the chance B of Erlang B.",
        [
            sp.Eq(R * _ALL_BUSY, N * WAITING + A(R, N)),
            sp.Eq(R * (A(R, N) / v**2 + _ALL_BUSY), N * A(R, N) / v**2 + v**2 * SQUARE),
        ],
    ),
)
_QUEUE_VARIANCE = _trust(
    "Cauchy-Schwarz",
    Statement(
        "Callers wait some of the time, and the queue then has a variance from 0 up.",
        [WAITING > 0, WAITING < 1, A(R, N) > 0, (A(R, N) / v**2) ** 2 <= WAITING * SQUARE],
    ),
)
_ERLANG_B = _trust(
    "Erlang B",
    Statement(
        "For a real N, B is defined by making `R B exp(-R t) (1 + t)^N` a density on t ≥ 0. "
        "Integration by parts gives its mean τ. It is log-concave, so its hazard rate rises, from "
        "R·B towards R, and τ lies between the inverses of these.",
        [
            sp.Eq(R * TAU, N + 1 - R + R * BLOCKED),
            BLOCKED > 0,
            R * TAU >= 1,
            R * BLOCKED * TAU <= 1,
        ],
    ),
)
_NO_LOAD = _trust(
    "no load", Statement("Without calls nobody hangs up.", sp.Eq(A(s, N), 0), given=sp.Eq(s, 0))
)


def means() -> Fact:
    """E[ε] = E[δ] = 0."""
    return _cite(_MEANS, {})


def probability(score: Term) -> Fact:
    """0 ≤ F(score) ≤ 1."""
    return _cite(_PROBABILITY, {z: score})


def rises(low: Term, high: Term) -> Fact:
    """If low ≤ high, then F(low) ≤ F(high)."""
    return _cite(_RISES, {z: low, w: high})


def loss(need: Term, scale: Term) -> Fact:
    """E[(need − scale·ε)⁺] is scale·L(need/scale), or need⁺ if the scale is 0."""
    return _cite(_LOSS, {u: need, s: scale})


def tangent(score: Term, at: Term) -> Fact:
    """L(score) ≥ L(at) + F(at)·(score − at)."""
    return _cite(_TANGENT, {z: score, w: at})


def centred(score: Term) -> Fact:
    """L(score) ≥ 0 and L(score) ≥ score, with equality in the second if F(score) = 1."""
    return _cite(_CENTRED, {z: score})


def independent(need: Term, swing: Term, scale: Term) -> Fact:
    """E[(need + swing·δ − scale·ε)⁺] is at least what it is without either noise."""
    return _cite(_INDEPENDENT, {u: need, x: swing, s: scale})


def density(score: Term) -> Fact:
    """f(score) ≥ 0. It needs a density."""
    return _cite(_DENSITY, {z: score})


def quantile(level: Term) -> Fact:
    """F(F⁻¹(level)) = level, for a level between 0 and 1. It needs a density."""
    return _cite(_QUANTILE, {p: level})


def strictly_centred(score: Term) -> Fact:
    """`centred`, strictly where ε can lie on that side; and 0 < F(0) < 1. It needs a density."""
    return _cite(_STRICTLY_CENTRED, {z: score})


def rises_strictly(low: Term, high: Term) -> Fact:
    """If low < high, F(low) < 1 and F(high) > 0, then F(low) < F(high). It needs no gaps."""
    return _cite(_RISES_STRICTLY, {z: low, w: high})


def bounded_below(score: Term) -> Fact:
    """If F(score) > 0, then score ≥ −1; and L(−1) = 0. It needs ε ≥ −1."""
    return _cite(_BOUNDED_BELOW, {z: score})


def bounded_above() -> Fact:
    """F(1) = L(1) = 1. It needs ε ≤ 1."""
    return _cite(_BOUNDED_ABOVE, {})


def spread(pool: Term) -> Fact:
    """σ(pool) ≥ 0, and σ(0) = 0."""
    return _cite(_SPREAD, {n: pool})


def concave(small: Term, large: Term) -> Fact:
    """If small ≤ large, σ(large)·small/large ≤ σ(small) ≤ σ(large). It needs a concave σ."""
    return _cite(_CONCAVE, {n: small, larger: large})


def queue_balance(load: Term, servers: Term) -> Fact:
    """The balance equations of Erlang-A, summed over the lengths of the queue."""
    return _cite(_QUEUE_BALANCE, {R: load, N: servers})


def queue_variance(load: Term, servers: Term) -> Fact:
    """The Cauchy–Schwarz inequality for the queue."""
    return _cite(_QUEUE_VARIANCE, {R: load, N: servers})


def erlang_b(load: Term, servers: Term) -> Fact:
    """Bounds on Erlang B at a real number of servers."""
    return _cite(_ERLANG_B, {R: load, N: servers})


def no_load(load: Term, servers: Term) -> Fact:
    """If the load is 0, then A(load, servers) = 0."""
    return _cite(_NO_LOAD, {s: load, N: servers})
