"""For σ = a·n, a pool covers any load at one effective wage κ."""

import sympy as sp

from proofs_check import facts
from proofs_check.paper.proofs.notation import M, S, load, m_hat
from proofs_check.paper.proofs.shortage import (
    lemma_ec3,
    partial_mean,
    shortage_at_score,
    shortage_tangent,
)
from proofs_check.prover.argument import Argument
from proofs_check.prover.language import Statement
from proofs_check.symbols import (
    T_H,
    T_L,
    F,
    Finv,
    L,
    R,
    R_i,
    Root,
    Total,
    a,
    beta,
    c0,
    c1,
    define,
    m,
    n,
    n_i,
    plus,
    s,
    u,
    variable,
    w,
    x,
    z,
)
from proofs_check.theorems import theorem

wage = variable("c", positive=True)
linear = define(
    "Π̄_a",
    c0 * m + c1 * n + beta * S(R - m - n, a * n),
    of=[R, m, n],
    meaning="The stochastic-fluid cost rate for σ = a·n:",
)
share = define(
    "η", 1 / (1 + a * z), of=[z], meaning="The pool for each unit of load that has the score z:"
)
kappa = define(
    "κ",
    share(z) * (c1 + a * beta * L(z)),
    of=[z],
    meaning="What a pool with the score z costs for each unit of load, with its shortage:",
)
IS_ROOT = sp.Eq(c1, beta * (F(z) - a * M(z)))
best_score = define(
    "z*",
    Root(beta * (F(x) - a * M(x)) - c1, x, -1, 1),
    meaning="The score of the paper's η*, which solves (EC.5):",
)
zeta = define(
    "ζ",
    wage + a * (wage * Finv(wage / beta) - beta * L(Finv(wage / beta))),
    of=[wage],
    meaning="The flexible wage at which a pool costs as much as employees at the wage c:",
)
peak_wage = define(
    "c₀′", c0 * (T_H + T_L) / T_H, meaning="What an employee who is needed only at the peak costs:"
)
omega = define("ω", zeta(c0) - c0, meaning="The wage gap of Lemma 3:")
fixed_score = define("w₀", Finv(c0 / beta), meaning="The score at which an employee just pays:")


@theorem(
    "eta-exists",
    Statement(
        "Equation (EC.5) has a root. In the score z = (1 − η)/(aη) it reads c₁ = β(F(z) − aM(z)).",
        [IS_ROOT.xreplace({z: best_score}), share(best_score) > 0],
        given=c1 < beta,
    ),
    source="Lemma 3",
)
def eta_exists(p: Argument) -> None:
    low = p.show(
        "No ε lies below −1, so",
        [sp.Eq(F(-1), 0), sp.Eq(M(-1), 0)],
        facts.bounded_below(-1),
        facts.strictly_centred(-1),
        facts.probability(-1),
    )
    high = p.show("None lies above 1, so", [sp.Eq(F(1), 1), sp.Eq(M(1), 0)], facts.bounded_above())
    root = p.show(
        "So the right side runs from 0 to β. It is continuous, and thus takes the value c₁:",
        IS_ROOT.xreplace({z: best_score}),
        low,
        high,
    )
    p.conclude("At any root, η is positive.", root, p.use(kappa_chance, {z: best_score}))


@theorem(
    "kappa-chance",
    Statement(
        "At a root z of (EC.5), the effective wage κ is β times the chance of falling short, and "
        "c₁ ≤ κ ≤ β.",
        [share(z) > 0, sp.Eq(kappa(z), beta * F(z)), c1 <= kappa(z), kappa(z) <= beta],
        given=IS_ROOT,
    ),
)
def kappa_chance(p: Argument) -> None:
    positive = p.show(
        "The equation reads βF(z)(1 + a·z) = c₁ + aβL(z), whose right side is positive. So",
        1 + a * z > 0,
        facts.centred(z),
        facts.probability(z),
    )
    chance = p.show("Divide by that.", sp.Eq(kappa(z), beta * F(z)), positive)
    p.conclude(
        "So κ − c₁ = aβM(z), which is not negative; and F is at most 1.",
        positive,
        chance,
        p.use(partial_mean),
        facts.probability(z),
    )


def at_kappa(size: sp.Expr, fixed: sp.Expr) -> sp.Expr:
    """The cost rate if each unit of load that the employees leave costs κ."""
    return c0 * fixed + kappa(z) * plus(size - fixed)


@theorem(
    "pool-cover",
    Statement(
        "For σ = a·n, each unit of load that the employees leave costs at least κ.",
        linear(load, m, n) >= at_kappa(load, m),
        given=IS_ROOT,
    ),
)
def pool_cover(p: Argument) -> None:
    tangent = p.show(
        "Take the tangent at the score z. By (EC.5) the pool drops out.",
        linear(load, m, n) >= c0 * m + beta * F(z) * (load - m),
        p.use(shortage_tangent, {u: load - m - n, s: a * n, w: z}),
    )
    wages = p.show(
        "No shortage is negative, so also",
        linear(load, m, n) >= c0 * m,
        p.use(lemma_ec3, {u: load - m - n, s: a * n}),
    )
    p.conclude("In the first, βF(z) is κ.", tangent, wages, p.use(kappa_chance))


@theorem(
    "pool-attains",
    Statement(
        "For σ = a·n, a pool of η for each unit of load that the employees leave costs κ for each.",
        sp.Eq(linear(load, m, n), at_kappa(load, m)),
        given=[IS_ROOT, sp.Eq(n, share(z) * plus(load - m))],
    ),
)
def pool_attains(p: Argument) -> None:
    shortage = p.show(
        "That pool has the score z, or no load is left for it.",
        sp.Eq(S(load - m - n, a * n), a * n * L(z)),
        p.use(shortage_at_score, {u: load - m - n, s: a * n, w: z}),
        facts.loss(load - m - n, a * n),
    )
    p.conclude("So each of its workers costs c₁ + aβL(z), and κ is η times that.", shortage)


@theorem("omega-negative", Statement("ω < 0.", omega < 0, given=c0 < beta), source="Section 5.2")
def omega_negative(p: Argument) -> None:
    level = facts.quantile(c0 / beta)
    moment = p.show("As F(w₀) = c₀/β,", sp.Eq(omega, -a * beta * M(fixed_score)), level)
    p.conclude("M is positive there.", moment, level, p.use(partial_mean, {z: fixed_score}))


@theorem(
    "zeta-is-largest",
    Statement(
        "No value of c(1 + a·x) − aβL(x) is above ζ(c).",
        wage * (1 + a * x) - a * beta * L(x) <= zeta(wage),
        given=wage < beta,
    ),
)
def zeta_is_largest(p: Argument) -> None:
    p.conclude(
        "Take the tangent of L at F⁻¹(c/β), where its slope is c/β.",
        facts.tangent(x, at=Finv(wage / beta)),
        facts.quantile(wage / beta),
    )


@theorem(
    "kappa-threshold",
    Statement(
        "At a root of (EC.5), κ lies on the same side of c₀ as c₁ does of ζ₀ = ζ(c₀).",
        [
            sp.Equivalent(kappa(z) < c0, c1 < zeta(c0)),
            sp.Equivalent(kappa(z) > c0, c1 > zeta(c0)),
        ],
        given=[c0 < beta, a < 1, IS_ROOT],
    ),
)
def kappa_threshold(p: Argument) -> None:
    chance = p.use(kappa_chance)
    lower = p.show(
        "As ζ(c₀) is a largest value,",
        zeta(c0) - c1 >= (c0 - kappa(z)) * (1 + a * z),
        p.use(zeta_is_largest, {wage: c0, x: z}),
        chance,
    )
    upper = p.show(
        "The tangent at z gives",
        c1 - zeta(c0) >= (beta * F(z) - c0) * (1 + a * fixed_score),
        facts.tangent(fixed_score, at=z),
    )
    positive = p.show(
        "The last factor of each is positive.",
        [1 + a * z > 0, 1 + a * fixed_score > 0],
        chance,
        facts.quantile(c0 / beta),
        facts.bounded_below(fixed_score),
    )
    p.conclude(
        "As βF(z) = κ, the two differences have the same sign.", lower, upper, positive, chance
    )


@theorem(
    "lemma-3-eta-side",
    Statement(
        "A root η of (EC.5) is at least 1 exactly when c₁ ≤ βF(0) − βaL(0).",
        sp.Equivalent(share(z) >= 1, c1 <= beta * F(0) - beta * a * L(0)),
        given=IS_ROOT,
    ),
    source="Lemmas 3 and 5",
)
def eta_side(p: Argument) -> None:
    even = define("c*", beta * F(0) - beta * a * L(0))
    below = p.show(
        "The tangent at 0 gives",
        even - c1 >= beta * (F(0) - F(z)) * (1 + a * z),
        facts.tangent(z, at=0),
    )
    above = p.show(
        "The tangent at z gives", c1 - even >= beta * (F(z) - F(0)), facts.tangent(0, at=z)
    )
    sides = p.show(
        "The score is at most 0 just if η ≥ 1, and F rises strictly around 0.",
        [sp.Equivalent(share(z) >= 1, F(z) <= F(0)), 1 + a * z > 0],
        facts.rises(z, 0),
        facts.rises_strictly(0, z),
        facts.rises(0, z),
        facts.strictly_centred(0),
        p.use(kappa_chance),
    )
    p.conclude("So c* − c₁ has the sign of F(0) − F(z).", below, above, sides)


_POOL = share(z) * plus(R_i - m_hat)


@theorem(
    "effective-wage",
    Statement(
        "For σ = a·n and any number of periods, the best plan in Π̄ has the newsvendor's "
        "employees at the wage κ, and a pool of η for each unit of load that they leave.",
        Total(linear(R_i, m_hat, _POOL)) <= Total(linear(R_i, m, n_i)),
        given=[IS_ROOT, Total(at_kappa(R_i, m_hat)) <= Total(at_kappa(R_i, m))],
    ),
)
def effective_wage(p: Argument) -> None:
    each = p.show(
        "In each period, what the employees leave costs κ a unit under the plan, and at least that "
        "under the rival.",
        [
            sp.Eq(linear(R_i, m_hat, _POOL), at_kappa(R_i, m_hat)),
            linear(R_i, m, n_i) >= at_kappa(R_i, m),
        ],
        p.use(pool_attains, {load: R_i, m: m_hat, n: _POOL}),
        p.use(pool_cover, {load: R_i, n: n_i}),
        p.use(kappa_chance),
    )
    p.conclude("Sum over the periods; m̂ makes that sum least.", p.total(each), p.use(kappa_chance))
