"""The limit objectives of Theorems 3, 4 and 6: each is convex, and least at the derived hedge."""

from collections.abc import Callable

import sympy as sp

from proofs_check import facts
from proofs_check.paper import printed
from proofs_check.paper.proofs.notation import hedge as best
from proofs_check.prover.argument import Argument, Fact
from proofs_check.prover.language import Statement
from proofs_check.symbols import T_H, T_L, L, beta, c0, c1, define, variable, w, x, z
from proofs_check.theorems import theorem
from symbolic.theory import hedges
from symbolic.theory.symbols import T, T_above, T_j, gamma, nu, q, xi, y

weight = variable("p", nonnegative=True)
gamma_2, nu_2, x_2, y_2 = (variable(f"{name}′") for name in "γνxy")
pool = variable("y")

single = define(
    "h", printed.HEDGE_OBJECTIVE, of=[gamma], meaning="The limit objective of Theorem 3(b.II):"
)
blended = define(
    "h_B",
    printed.BLENDED_OBJECTIVE.xreplace({y: pool}),
    of=[x, pool],
    meaning="The limit objective of Theorem 4(b.II), equation (EC.6):",
)
capped = define(
    "h_C",
    printed.CAPPED_OBJECTIVE,
    of=[gamma, nu],
    meaning="The limit objective of Theorem 4(b.III), for ξ = R_L/R_H:",
)


def mixed(first: sp.Expr, second: sp.Expr) -> sp.Expr:
    return weight * first + (1 - weight) * second


def convex(
    words: str, function: Callable[..., sp.Expr], *pairs: tuple[sp.Symbol, sp.Symbol]
) -> Statement:
    """That a function lies below each of its chords."""
    firsts, seconds = zip(*pairs, strict=True)
    chord = mixed(function(*firsts), function(*seconds))
    return Statement(words, function(*(mixed(*pair) for pair in pairs)) <= chord, weight <= 1)


@theorem("loss-convex", convex("L is convex.", L, (z, w)))
def loss_convex(p: Argument) -> None:
    p.conclude(
        "Both ends lie above the tangent at the point between them.",
        facts.tangent(z, at=mixed(z, w)),
        facts.tangent(w, at=mixed(z, w)),
    )


def chord(p: Argument, first: sp.Expr, second: sp.Expr) -> Fact:
    return p.use(loss_convex, {z: first, w: second})


LINEAR_BUT_FOR_L = "It is linear but for L, which it takes of a linear argument."


@theorem(
    "hedge-convex",
    convex("The hedge objective h is convex in γ.", single, (gamma, gamma_2)),
    source="Theorems 3 and 6",
)
def hedge_convex(p: Argument) -> None:
    p.conclude(LINEAR_BUT_FOR_L, chord(p, -gamma, -gamma_2))


@theorem(
    "blended-hedge-convex",
    convex("The limit of (EC.6) is convex in x and y.", blended, (x, x_2), (pool, y_2)),
    source="Theorem 4(b.II)",
)
def blended_convex(p: Argument) -> None:
    p.conclude(LINEAR_BUT_FOR_L, chord(p, -x - pool, -x_2 - y_2))


def _quiet_hedge(of_pool: sp.Expr, of_cap: sp.Expr) -> sp.Expr:
    return (xi * of_pool + of_cap) / xi**q


@theorem(
    "capped-hedge-convex",
    convex("The objective of γ₃* and ν₃* is convex.", capped, (gamma, gamma_2), (nu, nu_2)),
    source="Theorem 4(b.III)",
)
def capped_convex(p: Argument) -> None:
    p.conclude(
        LINEAR_BUT_FOR_L,
        chord(p, -gamma, -gamma_2),
        chord(p, -_quiet_hedge(gamma, nu), -_quiet_hedge(gamma_2, nu_2)),
    )


@theorem(
    "gamma-closed-form",
    Statement(
        "γ* = −F⁻¹(c₁/β) minimises h(γ) = c₁γ + βL(−γ).", single(best) <= single(gamma), c1 < beta
    ),
)
def gamma_closed_form(p: Argument) -> None:
    p.conclude(
        "Take the tangent of L at −γ*, where its slope is c₁/β.",
        facts.tangent(-gamma, at=-best),
        facts.quantile(c1 / beta),
    )


@theorem(
    "blended-hedge-closed-form",
    Statement(
        "In (EC.6) the employees take no hedge x, and the pool takes y = γ*.",
        blended(0, best) <= blended(x, pool),
        given=[c1 < beta, c1 * T_H < c0 * (T_H + T_L), x >= 0],
    ),
    source="Theorem 4(b.II)",
)
def blended_closed_form(p: Argument) -> None:
    split = p.show(
        "The objective is that of one period, and a premium for each employee.",
        sp.Eq(blended(x, pool), T_H * single(x + pool) + (c0 * (T_H + T_L) - c1 * T_H) * x),
    )
    p.conclude("The premium is positive.", split, p.use(gamma_closed_form, {gamma: x + pool}))


best_pool, best_cap = map(define, ("γ₃*", "ν₃*"), hedges.two_period_hedges())


@theorem(
    "capped-hedges-closed-form",
    Statement(
        "The derived γ₃*, which is γ*, and ν₃* minimise the objective of Theorem 4(b.III).",
        [
            sp.Eq(best_pool, best),
            sp.Eq(best_cap, best * (xi**q - xi)),
            capped(best_pool, best_cap) <= capped(gamma, nu),
        ],
        given=c1 < beta,
    ),
)
def capped_closed_form(p: Argument) -> None:
    split = p.show(
        "The objective is that of one period, twice.",
        sp.Eq(
            capped(gamma, nu), T_H * single(gamma) + T_L * xi**q * single(_quiet_hedge(gamma, nu))
        ),
    )
    p.conclude(
        "The stated hedges make both arguments γ*.",
        split,
        p.use(gamma_closed_form),
        p.use(gamma_closed_form, {gamma: _quiet_hedge(gamma, nu)}),
    )


net_wage = define("c", (c0 * T - c1 * T_above) / T_j)
fixed = define("h_F", net_wage * gamma + beta * L(-gamma), of=[gamma])


@theorem(
    "fixed-hedge-closed-form",
    Statement(
        "Let F be the law of −δ/μ, and c an employee's net wage for the period that they match. "
        "The derived hedge γ₀ of the employees minimises cγ + βL(−γ).",
        fixed(define("γ₀", hedges.fixed_hedge())) <= fixed(gamma),
        given=[net_wage > 0, net_wage < beta],
    ),
    source="Theorem 6(a)",
)
def fixed_closed_form(p: Argument) -> None:
    p.conclude("It is γ* at the wage c.", p.use(gamma_closed_form, {c1: net_wage}))
