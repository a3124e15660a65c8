"""The mean shortage S(u, s) = E[(u − sε)⁺], on which every other proof stands."""

import sympy as sp

from proofs_check import facts
from proofs_check.paper.proofs.notation import M, S
from proofs_check.prover.argument import Argument
from proofs_check.prover.language import Statement
from proofs_check.symbols import F, L, plus, s, u, variable, w, x, z
from proofs_check.theorems import theorem

wider = variable("s′", nonnegative=True)


@theorem(
    "partial-mean",
    Statement(
        "M(z) = L(z) − zF(z) is never negative, and it is positive where 0 < F(z) < 1.",
        [M(z) >= 0, sp.Implies(sp.And(F(z) > 0, F(z) < 1), M(z) > 0)],
    ),
)
def partial_mean(p: Argument) -> None:
    p.conclude(
        "For z ≤ 0 we have L(z) ≥ 0 ≥ zF(z), and for z > 0 we have L(z) ≥ z ≥ zF(z). Where ε can "
        "lie on both sides of z, the first inequality of each is strict.",
        facts.centred(z),
        facts.strictly_centred(z),
        facts.probability(z),
    )


@theorem(
    "shortage-tangent",
    Statement(
        "The mean shortage lies above the plane that touches it at any score w.",
        S(u, s) >= u * F(w) + s * M(w),
    ),
)
def shortage_tangent(p: Argument) -> None:
    p.conclude(
        "For s > 0 this is the tangent of L at w, times s. For s = 0 it says that u⁺ ≥ uF(w).",
        facts.loss(u, s),
        facts.tangent(u / s, at=w),
        facts.probability(w),
    )


@theorem(
    "shortage-at-score",
    Statement(
        "Where the mean need is w spreads, the mean shortage is L(w) spreads.",
        sp.Eq(S(u, s), s * L(w)),
        given=sp.Eq(u, s * w),
    ),
)
def shortage_at_score(p: Argument) -> None:
    p.conclude("This is the definition of L; without a spread, both sides are 0.", facts.loss(u, s))


@theorem(
    "shortage-change",
    Statement(
        "A greater need adds at most itself to the mean shortage, and a greater spread L(0) times "
        "itself.",
        S(x, wider) <= S(u, s) + plus(x - u) + L(0) * plus(wider - s),
    ),
)
def shortage_change(p: Argument) -> None:
    positive = p.show(
        "For s′ > 0, take the tangent at the score x/s′. Its slope in u is at most 1, and its "
        "slope in s lies between 0 and L(0).",
        sp.Implies(wider > 0, S(x, wider) <= S(u, s) + plus(x - u) + L(0) * plus(wider - s)),
        facts.loss(x, wider),
        p.use(shortage_tangent, {w: x / wider}),
        facts.probability(x / wider),
        facts.centred(x / wider),
        facts.tangent(0, at=x / wider),
    )
    p.conclude(
        "For s′ = 0 the left side is x⁺, and S(u, s) is at least u⁺.",
        positive,
        facts.loss(x, wider),
        facts.centred(0),
        p.use(lemma_ec3),
    )


@theorem(
    "lemma-ec3",
    Statement(
        "For a mean need u and a spread s, u⁺ ≤ E[(u − sε)⁺] ≤ u⁺ + sL(0).",
        [plus(u) <= S(u, s), S(u, s) <= plus(u) + s * L(0)],
    ),
    source="Lemma EC.3",
)
def lemma_ec3(p: Argument) -> None:
    bounds = p.show(
        "L(z) is at least z⁺. The tangent at z, whose slope lies between 0 and 1, bounds it from "
        "above.",
        sp.Implies(s > 0, sp.And(plus(u / s) <= L(u / s), L(u / s) <= plus(u / s) + L(0))),
        facts.centred(u / s),
        facts.tangent(0, at=u / s),
        facts.probability(u / s),
    )
    p.conclude("Multiply by s. Without a spread, all three are equal.", bounds, facts.loss(u, s))


@theorem(
    "shortage-rises-in-spread",
    Statement(
        "A wider spread leaves at least as much load unserved on average.",
        S(u, s) <= S(u, wider),
        given=s <= wider,
    ),
)
def shortage_rises_in_spread(p: Argument) -> None:
    p.conclude(
        "Only a greater spread can add to the shortage, and s is not the greater.",
        p.use(shortage_change, {x: u, wider: s, s: wider}),
    )
