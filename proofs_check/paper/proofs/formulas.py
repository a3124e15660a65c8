"""The paper's formulas for slopes and thresholds, against the objective that they come from."""

import sympy as sp

from proofs_check import facts
from proofs_check.paper import printed
from proofs_check.paper.proofs.hedges import LINEAR_BUT_FOR_L, chord, convex, x_2
from proofs_check.prover.argument import Argument
from proofs_check.prover.language import Statement
from proofs_check.symbols import F, Finv, L, R, a, beta, c0, c1, define, f, m, sigma, variable, x, z
from proofs_check.theorems import theorem
from symbolic.theory import conditions, hedges, thresholds
from symbolic.theory.symbols import eta, n, sigma_derivative, w, y, z0

cost = define("Π̄", conditions.objective())
score = define("z", conditions.shortage_score())
_SLOPE = sigma_derivative(1)(n)
_HAS_SPREAD = sigma(n) > 0
_DIFFERENTIATE = "Differentiate, with L′ = F and F′ = f."


def _in_score(formula: sp.Expr) -> sp.Expr:
    return formula.subs(R - m - n, score * sigma(n))


@theorem(
    "ec3-first-derivative",
    Statement(
        "The printed ∂Π̄/∂n is right, and ∂Π̄/∂m is c₀ − βF(z).",
        [
            sp.Eq(sp.Derivative(cost, n), _in_score(printed.SLOPE)),
            sp.Eq(sp.Derivative(cost, m), c0 - beta * F(score)),
        ],
        given=_HAS_SPREAD,
    ),
    source="Section EC.3",
)
def first_derivative(p: Argument) -> None:
    p.conclude(_DIFFERENTIATE)


@theorem(
    "ec3-second-derivative",
    Statement(
        "∂²Π̄/∂n² has the term −βσ″(zF(z) − L(z)), whose bracket is the integral of x·f(x) up to z.",
        sp.Eq(sp.Derivative(cost, n, 2), _in_score(printed.CURVATURE_CORRECTED)),
        given=_HAS_SPREAD,
    ),
    source="Section EC.3",
)
def second_derivative(p: Argument) -> None:
    p.conclude(_DIFFERENTIATE)


@theorem(
    "theorem-2",
    Statement(
        "For a pool with a spread and 1 + zσ′ ≠ 0, the slope of Π̄ in n is 0 exactly where "
        "equation (5) holds with c₁/β + σ′L(z) in its bracket.",
        sp.Equivalent(
            sp.Eq(sp.Derivative(cost, n), 0), sp.Eq(F(score), _in_score(printed.FRACTILE_CORRECTED))
        ),
        given=[_HAS_SPREAD, sp.Ne(1 + _SLOPE * score, 0)],
    ),
    source="Theorem 2",
)
def theorem_2(p: Argument) -> None:
    slope = p.show(
        "Collect the terms of the slope in F(z).",
        sp.Eq(
            sp.Derivative(cost, n),
            c1 + beta * _SLOPE * L(score) - beta * (1 + _SLOPE * score) * F(score),
        ),
    )
    p.conclude("Solve for F(z).", slope)


scaled = define(
    "V",
    thresholds.scaled_objective(),
    of=[x, y],
    meaning="The cost for a unit of load, with m = xR, n = yR and σ = a·n:",
)
best_share = define("x*", printed.BEST_SHARE, meaning="The printed share of employees:")


@theorem(
    "lemma-3-omega",
    Statement(
        "For m = xR and n = yR, the cost V for a unit of load is least at the printed x*. There "
        "it is linear in y, with the slope c₁ − c₀ − ω for the printed ω.",
        [
            scaled(best_share, y) <= scaled(x, y),
            sp.Eq(scaled(best_share, y), c0 + (c1 - c0 - define("ω", printed.OMEGA)) * y),
        ],
        given=c0 < beta,
    ),
    source="Lemma 3",
)
def lemma_3_omega(p: Argument) -> None:
    p.conclude(
        "At x* the score is F⁻¹(c₀/β). Take the tangent of L there, where its slope is c₀/β.",
        facts.tangent((1 - x - y) / (a * y), at=Finv(c0 / beta)),
        facts.quantile(c0 / beta),
    )


@theorem(
    "lemma-5-zeta0",
    Statement(
        "V(x*, y) equals c₀, the cost of employees alone, exactly when c₁ is the printed ζ₀.",
        sp.Equivalent(sp.Eq(scaled(best_share, y), c0), sp.Eq(c1, define("ζ₀", printed.ZETA_0))),
        given=c0 < beta,
    ),
    source="Lemma 5",
)
def lemma_5_zeta0(p: Argument) -> None:
    p.conclude("The printed ζ₀ is c₀ + ω.", p.use(lemma_3_omega))


@theorem(
    "v-convex-in-x",
    convex("V(x, y) is convex in x.", lambda share: scaled(share, y), (x, x_2)),
    source="Section EC.4",
)
def v_convex(p: Argument) -> None:
    p.conclude(LINEAR_BUT_FOR_L, chord(p, *((1 - share - y) / (a * y) for share in (x, x_2))))


@theorem(
    "lemma-3-eta-equation",
    Statement(
        "The left side of the printed equation for η* is the slope of V(0, η).",
        sp.Eq(sp.Derivative(scaled(0, eta), eta), printed.ETA_CONDITION),
    ),
    source="Lemma 3, (EC.5)",
)
def eta_equation(p: Argument) -> None:
    p.conclude(_DIFFERENTIATE)


_BEND, _ETA_SCORE = sp.Derivative(scaled(0, eta), eta, 2), 1 / (a * eta) - 1 / a


@theorem(
    "xi2-convex-in-y",
    Statement(
        "The second derivative of Ξ₂(η) = V(0, η) is the printed one, and is never negative.",
        [sp.Eq(_BEND, beta / (a * eta**3) * f(_ETA_SCORE)), _BEND >= 0],
    ),
    source="Section EC.4",
)
def xi2_convex(p: Argument) -> None:
    p.conclude(f"{_DIFFERENTIATE} No density is negative.", facts.density(_ETA_SCORE))


# For σ(n) = σ(R) + t·(n − R), where t stands for σ′: the condition, and the hedge (n − R)/σ(R).
slope, drift = variable("t"), variable("z′")
condition = define("G", c1 - beta * (F(z) - slope * (L(z) - z * F(z))))
hedge = define("γ", -z / (1 + slope * z))
second_term = define(
    "γ₂",
    sp.cancel(hedges.hedge_series(2)[1] / sigma_derivative(1)(R))
    .subs(w, hedges.tail_ratio())
    .subs(z0, z),
)


@theorem(
    "hedge-second-term",
    Statement(
        "Let the score z move with t = σ′ at the rate z′ that keeps the first-order condition G. "
        "At t = 0 the hedge γ then moves at the derived rate γ₂ = z² − (L(z) − zF(z))/f(z).",
        sp.Eq(sp.Derivative(hedge, slope) + sp.Derivative(hedge, z) * drift, second_term),
        given=[
            f(z) > 0,
            sp.Eq(slope, 0),
            sp.Eq(sp.Derivative(condition, slope) + sp.Derivative(condition, z) * drift, 0),
        ],
    ),
)
def hedge_second_term(p: Argument) -> None:
    rate = p.show("By the last assumption,", sp.Eq(drift, (L(z) - z * F(z)) / f(z)))
    p.conclude("At t = 0, the slopes of γ in t and in z are z² and −1.", rate)
