"""Only the mean and the variance of ε are known: Scarf's bound, and the plans that it gives."""

import sympy as sp

from proofs_check import facts
from proofs_check.paper.proofs.notation import K, S, exact, load, relaxed
from proofs_check.paper.proofs.relaxation import lemma_ec2_upper
from proofs_check.prover.argument import Argument
from proofs_check.prover.language import Statement
from proofs_check.symbols import (
    E,
    L,
    R,
    R_i,
    Total,
    a,
    beta,
    c0,
    c1,
    define,
    epsilon,
    m,
    n,
    n_i,
    plus,
    s,
    sigma,
    u,
    variable,
    x,
    z,
)
from proofs_check.theorems import theorem
from symbolic.theory import symbols, worst_case

deviation = variable("d", positive=True)
VARIANCE_AT_MOST = E(epsilon**2) <= deviation**2
worst_loss = define(
    "L̄", worst_case.loss(), of=[z], meaning="Scarf's bound on L(z), for a variance of 1:"
)
worst = define(
    "S̄",
    (u + sp.sqrt(u**2 + s**2)) / 2,
    of=[u, s],
    meaning="Scarf's bound on the mean shortage, for a mean need u and a standard deviation s:",
)


@theorem(
    "worst-case-bound",
    Statement(
        "Scarf's bound: if the variance of ε is at most d², then L(z) ≤ (z + √(z² + d²))/2.",
        [
            L(z) <= worst(z, deviation),
            sp.Eq(worst(z, deviation), deviation * worst_loss(z / deviation)),
        ],
        given=VARIANCE_AT_MOST,
    ),
)
def bound(p: Argument) -> None:
    reach = define("r", sp.sqrt(z**2 + deviation**2))
    parabola = p.show(
        "Whatever ε is, the shortage lies below the parabola that touches it at z − r and z + r.",
        4 * reach * plus(z - epsilon) <= (z + reach) ** 2 - 2 * (z + reach) * epsilon + epsilon**2,
    )
    mean = p.show(
        "Take means.",
        4 * reach * L(z) <= (z + reach) ** 2 + deviation**2,
        p.mean(parabola),
        facts.means(),
        facts.loss(z, 1),
    )
    p.conclude("As d² = r² − z², the right side is 2r(z + r).", mean)


_REACH, _CHANCE = define("r", worst_case.best_reach()), define("p", worst_case.lower_chance())


def _two_point_mean(term: sp.Expr) -> sp.Expr:
    return _CHANCE * term.subs(x, z - _REACH) + (1 - _CHANCE) * term.subs(x, z + _REACH)


@theorem(
    "worst-case-attained",
    Statement(
        "At each z, the derived law on the two points z − r and z + r has mean 0 and variance 1, "
        "and its L(z) is Scarf's bound.",
        [
            sp.Eq(_two_point_mean(plus(z - x)), worst_loss(z)),
            sp.And(_CHANCE > 0, _CHANCE < 1),
            sp.Eq(_two_point_mean(x), 0),
            sp.Eq(_two_point_mean(x**2), 1),
        ],
    ),
)
def attained(p: Argument) -> None:
    p.conclude("Multiply out, with r² = 1 + z².")


@theorem(
    "worst-case-shortage",
    Statement(
        "If the variance of ε is at most d², then E[(u − sε)⁺] ≤ (u + √(u² + d²s²))/2.",
        S(u, s) <= worst(u, deviation * s),
        given=VARIANCE_AT_MOST,
    ),
)
def shortage(p: Argument) -> None:
    scaled = p.show(
        "The bound scales with the need and the spread.",
        sp.Implies(s > 0, sp.Eq(s * worst(u / s, deviation), worst(u, deviation * s))),
    )
    with_spread = p.show(
        "So, from the bound at z = u/s,",
        sp.Implies(s > 0, S(u, s) <= worst(u, deviation * s)),
        scaled,
        p.use(bound, {z: u / s}),
        facts.loss(u, s),
    )
    p.conclude("Without a spread, both sides are u⁺.", with_spread, facts.loss(u, s))


worst_cost = define(
    "Π̄_d",
    c0 * m + c1 * n + beta * worst(R - m - n, deviation * sigma(n)),
    of=[R, m, n],
    meaning="The stochastic-fluid cost rate by Scarf's bound, for a variance of d²:",
)


@theorem(
    "worst-case-cost",
    Statement(
        "If the variance of ε is at most d², then at a load X the stochastic-fluid cost of a plan "
        "is at most that by Scarf's bound, and its exact cost at most βK√X more.",
        [
            relaxed(load, m, n) <= worst_cost(load, m, n),
            exact(load, m, n) <= worst_cost(load, m, n) + beta * K * sp.sqrt(load),
        ],
        given=VARIANCE_AT_MOST,
    ),
)
def cost(p: Argument) -> None:
    first = p.show(
        "Multiply the bound on the shortage by β, and add the wages.",
        relaxed(load, m, n) <= worst_cost(load, m, n),
        p.use(shortage, {u: load - m - n, s: sigma(n)}),
        facts.spread(n),
    )
    p.conclude("Lemma EC.2 holds for any law.", first, p.use(lemma_ec2_upper))


@theorem(
    "worst-case-ceiling",
    Statement(
        "The cost ceiling: if the variance of ε is at most d², the exact cost of a plan with one "
        "pool, over any periods, exceeds its cost by Scarf's bound by at most βKΣTᵢ√Rᵢ.",
        Total(exact(R_i, m, n_i))
        <= Total(worst_cost(R_i, m, n_i)) + beta * K * Total(sp.sqrt(R_i)),
        given=VARIANCE_AT_MOST,
    ),
)
def ceiling(p: Argument) -> None:
    each = p.show(
        "In each period,",
        exact(R_i, m, n_i) <= worst_cost(R_i, m, n_i) + beta * K * sp.sqrt(R_i),
        p.use(cost, {load: R_i, n: n_i}),
    )
    p.conclude("Sum over the periods.", p.total(each))


wage = variable("c", positive=True)
price = define(
    "k̄",
    sp.sqrt(wage) * sp.sqrt(beta - wage),
    of=[wage],
    meaning="What a unit of spread costs in the worst case, once it is hedged at the wage c:",
)


@theorem(
    "worst-case-tangent",
    Statement(
        "For c < β, β times Scarf's bound is at least cu + s√(c(β − c)). They are equal where "
        "2u√(c(β − c)) = (2c − β)s.",
        [
            beta * worst(u, s) >= wage * u + price(wage) * s,
            sp.Implies(
                sp.Eq(2 * price(wage) * u, (2 * wage - beta) * s),
                sp.Eq(beta * worst(u, s), wage * u + price(wage) * s),
            ),
        ],
        given=wage < beta,
    ),
)
def tangent(p: Argument) -> None:
    along = define("G", (2 * wage - beta) * u + 2 * price(wage) * s)
    across = define("H", 2 * price(wage) * u - (2 * wage - beta) * s)
    length = define("r", sp.sqrt(u**2 + s**2))
    squares = p.show(
        "As (2c − β)² + 4c(β − c) = β²,", sp.Eq(along**2 + across**2, (beta * length) ** 2)
    )
    below = p.show("So", along <= beta * length, squares)
    sign = p.show("Where H is 0, G has the sign of s:", sp.Implies(sp.Eq(across, 0), along >= 0))
    equal = p.show(
        "And then", sp.Implies(sp.Eq(across, 0), sp.Eq(along, beta * length)), squares, sign
    )
    p.conclude("Add βu to each side, and halve them.", below, equal)


_HEDGE = define("γ̄", worst_case.gamma_star(), meaning="The derived hedge for the worst case:")


@theorem(
    "worst-case-hedge",
    Statement(
        "In the worst case, the hedge objective c₁γ + βL̄(−γ) of Theorem 3 is least at the derived "
        "γ* = (β − 2c₁)/(2√(c₁(β − c₁))).",
        c1 * _HEDGE + beta * worst_loss(-_HEDGE) <= c1 * x + beta * worst_loss(-x),
        given=c1 < beta,
    ),
)
def hedge(p: Argument) -> None:
    least = p.show(
        "Take the tangent at the wage c₁.",
        c1 * x + beta * worst_loss(-x) >= price(c1),
        p.use(tangent, {wage: c1, u: -x, s: 1}),
    )
    at_hedge = p.show(
        "It touches at that hedge.",
        sp.Eq(c1 * _HEDGE + beta * worst_loss(-_HEDGE), price(c1)),
        p.use(tangent, {wage: c1, u: -_HEDGE, s: 1}),
    )
    p.conclude("Compare the two.", least, at_hedge)


kappa = define(
    "κ̄", worst_case.effective_wage(), meaning="The derived effective wage for the worst case:"
)


@theorem(
    "worst-case-kappa-root",
    Statement(
        "The derived κ for the worst case lies between c₁ and β, and κ − c₁ = a√(κ(β − κ)).",
        [sp.Eq(kappa - c1, a * price(kappa)), c1 < kappa, kappa < beta],
        given=c1 < beta,
    ),
)
def kappa_root(p: Argument) -> None:
    between = p.show(
        "The square root in κ exceeds a·abs(β − 2c₁), and is less than aβ + 2(β − c₁)/a. So",
        [c1 < kappa, kappa < beta],
    )
    squared = p.show(
        "It solves the quadratic", sp.Eq((kappa - c1) ** 2, a**2 * kappa * (beta - kappa))
    )
    p.conclude("Take roots.", between, squared)


any_kappa = variable("kappa", positive=True)
_IS_KAPPA = [any_kappa < beta, sp.Eq(c1, any_kappa - a * price(any_kappa))]
_SHARE = define("η̄", worst_case.best_share().subs(symbols.kappa, any_kappa))


def _unit_cost(pool: sp.Expr) -> sp.Expr:
    return c1 * pool + beta * worst(1 - pool, a * pool)


@theorem(
    "worst-case-kappa",
    Statement(
        "For σ = a·n and a root κ of κ − c₁ = a√(κ(β − κ)), a pool covers a unit of load at no "
        "less than κ in the worst case, and the derived pool η* at κ.",
        [_unit_cost(n) >= any_kappa, _SHARE > 0, sp.Eq(_unit_cost(_SHARE), any_kappa)],
        given=_IS_KAPPA,
    ),
)
def kappa_is_least(p: Argument) -> None:
    least = p.show(
        "Take the tangent at the wage κ. The pool drops out.",
        _unit_cost(n) >= any_kappa,
        p.use(tangent, {wage: any_kappa, u: 1 - n, s: a * n}),
    )
    touches = p.show(
        "The derived pool is positive, and is where the tangent touches.",
        [
            _SHARE > 0,
            sp.Eq(2 * price(any_kappa) * (1 - _SHARE), (2 * any_kappa - beta) * a * _SHARE),
        ],
    )
    p.conclude(
        "So it costs κ.",
        least,
        touches,
        p.use(tangent, {wage: any_kappa, u: 1 - _SHARE, s: a * _SHARE}),
    )


_ZETA = define("ζ̄₀", worst_case.zeta0())


@theorem(
    "worst-case-threshold",
    Statement(
        "For such a κ, a pool beats employees in the worst case exactly when c₁ is below the "
        "derived ζ₀ = c₀ − a√(c₀(β − c₀)).",
        sp.Equivalent(any_kappa < c0, c1 < _ZETA),
        given=[c0 < beta, *_IS_KAPPA],
    ),
)
def threshold(p: Argument) -> None:
    p.conclude("The function c − a√(c(β − c)) rises wherever it is positive.")
