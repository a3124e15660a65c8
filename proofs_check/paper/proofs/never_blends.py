"""Under steady demand, the stochastic-fluid problem has a pure optimum."""

import sympy as sp

from proofs_check import facts
from proofs_check.paper.proofs.linear_spread import fixed_score
from proofs_check.paper.proofs.notation import M, S, relaxed
from proofs_check.paper.proofs.shortage import (
    lemma_ec3,
    shortage_at_score,
    shortage_change,
    shortage_rises_in_spread,
    shortage_tangent,
    wider,
)
from proofs_check.prover.argument import Argument
from proofs_check.prover.language import Statement
from proofs_check.symbols import L, R, Ratio, beta, c0, c1, define, m, n, s, sigma, u, w, x
from proofs_check.theorems import theorem

# The load at which the pool alone has the score w₀, and the factor that would make that R.
covered = define("U", n + sigma(n) * fixed_score)
scale = define("t", sp.Max(1, Ratio(R, covered)))


@theorem(
    "stationary-never-blends-relaxed",
    Statement(
        "For steady demand and a concave spread, a blend (m, n) costs no less in problem (3) than "
        "employees alone, or a pool of t·n alone.",
        sp.Or(relaxed(R, R, 0) <= relaxed(R, m, n), relaxed(R, 0, scale * n) <= relaxed(R, m, n)),
        given=c0 < beta,
    ),
    source="Section 5",
)
def never_blends(p: Argument) -> None:
    level, spread = facts.quantile(c0 / beta), facts.spread(n)
    premium = define("P", (c1 - c0) * n + beta * sigma(n) * M(fixed_score))
    bound = p.show(
        "Employees alone cost c₀R, and the tangent at w₀ bounds the cost of the blend.",
        [sp.Eq(relaxed(R, R, 0), c0 * R), relaxed(R, m, n) >= c0 * R + premium],
        p.use(shortage_tangent, {u: R - m - n, s: sigma(n), w: fixed_score}),
        level,
        spread,
        facts.spread(0),
        facts.loss(0, sigma(0)),
    )
    score = (R - n) / sigma(n)
    saves = p.show(
        "If U ≥ R, the pool alone has a score of at most w₀. So an employee saves at most their "
        "wage.",
        sp.Implies(covered >= R, beta * (S(R - n, sigma(n)) - S(R - m - n, sigma(n))) <= c0 * m),
        p.use(shortage_tangent, {u: R - m - n, s: sigma(n), w: score}),
        p.use(lemma_ec3, {u: R - m - n, s: sigma(n)}),
        facts.loss(R - n, sigma(n)),
        facts.rises(score, fixed_score),
        level,
        spread,
    )
    large = p.show(
        "Then t = 1, and the pool does as well without them.",
        sp.Implies(covered >= R, relaxed(R, 0, scale * n) <= relaxed(R, m, n)),
        saves,
        p.use(shortage_change, {x: R - scale * n, wider: sigma(scale * n), u: R - n, s: sigma(n)}),
        spread,
    )
    small = sp.And(premium < 0, covered < R)
    scaled = p.show(
        "There remains the case P < 0 and U < R. As P + c₀U is not negative, U is then positive.",
        sp.Implies(small, sp.And(sp.Eq(scale * covered, R), scale > 1)),
        level,
        spread,
        facts.centred(fixed_score),
    )
    narrower = p.show(
        "The scaled pool has at most t times the spread.",
        sigma(scale * n) <= scale * sigma(n),
        facts.concave(n, scale * n),
        facts.spread(scale * n),
        spread,
    )
    left = R - scale * n
    shortage = p.show(
        "With t times the spread, its score would be w₀. So",
        sp.Implies(small, S(left, sigma(scale * n)) <= scale * sigma(n) * L(fixed_score)),
        scaled,
        narrower,
        spread,
        facts.spread(scale * n),
        p.use(shortage_rises_in_spread, {u: left, s: sigma(scale * n), wider: scale * sigma(n)}),
        p.use(shortage_at_score, {u: left, s: scale * sigma(n), w: fixed_score}),
    )
    cheaper = p.show(
        "Thus scaling multiplies the negative P by t.",
        sp.Implies(small, relaxed(R, 0, scale * n) <= c0 * R + scale * premium),
        scaled,
        shortage,
        level,
    )
    p.conclude(
        "For P ≥ 0 employees alone do as well, and in the other two cases the pool does.",
        bound,
        large,
        scaled,
        cheaper,
    )
