"""What a hedged pool costs in the stochastic-fluid model, and the least that any pool can."""

import sympy as sp

from proofs_check import facts
from proofs_check.paper.proofs.fluid import (
    fluid_cover,
)
from proofs_check.paper.proofs.notation import (
    S,
    hedge,
    load,
    m_hat,
    n_hat,
    quantile,
    relaxed,
    spread_price,
)
from proofs_check.paper.proofs.relaxation import relaxed_above_fluid
from proofs_check.paper.proofs.shortage import (
    lemma_ec3,
    partial_mean,
    shortage_at_score,
    shortage_change,
    shortage_tangent,
    wider,
)
from proofs_check.prover.argument import Argument
from proofs_check.prover.language import Statement
from proofs_check.symbols import (
    L,
    R,
    Ratio,
    beta,
    c0,
    c1,
    define,
    m,
    n,
    plus,
    s,
    sigma,
    u,
    variable,
    w,
    x,
    z,
)
from proofs_check.theorems import theorem

need = variable("U", nonnegative=True)  # the load that the plan's employees leave
k = spread_price
slope = define(
    "ρ", Ratio(sigma(need), need), of=[need], meaning="The spread for each worker, in a pool U:"
)
saving = define(
    "e₁",
    k**2 * slope(need) * sigma(need) / (beta - c1),
    of=[need],
    meaning="The most that a rival saves by a smaller pool than U:",
)
surcharge = define(
    "e₂",
    beta * (abs(n - need - hedge * sigma(need)) + L(0) * plus(sigma(n) - sigma(need))),
    of=[need, n],
    meaning="The most that a pool n costs above an ideal one for the need U:",
)


@theorem(
    "pool-at-most",
    Statement(
        "A pool n for a need U costs at most c₁U + kσ(U) + e₂(U, n).",
        c1 * n + beta * S(need - n, sigma(n)) <= c1 * need + k * sigma(need) + surcharge(need, n),
        given=c1 < beta,
    ),
)
def pool_at_most(p: Argument) -> None:
    ideal = quantile * sigma(need)
    frozen = p.show(
        "With the hedge γ* and the spread frozen at σ(U), the score is w₁, so",
        sp.Eq(beta * S(ideal, sigma(need)), c1 * ideal + k * sigma(need)),
        p.use(shortage_at_score, {u: ideal, s: sigma(need), w: quantile}),
        facts.quantile(c1 / beta),
        facts.spread(need),
    )
    moved = p.show(
        "Move to the true need and spread.",
        S(need - n, sigma(n))
        <= S(ideal, sigma(need)) + plus(need - n - ideal) + L(0) * plus(sigma(n) - sigma(need)),
        p.use(shortage_change, {x: need - n, wider: sigma(n), u: ideal, s: sigma(need)}),
        facts.spread(need),
        facts.spread(n),
    )
    p.conclude("A worker too many costs c₁, and one too few at most β − c₁.", frozen, moved)


@theorem(
    "pool-at-least",
    Statement(
        "For a concave spread and any U, no pool covers a need x for less than "
        "c₁x + kσ(U) − kρ(U)(U − x)⁺ − e₁(U).",
        [
            c1 * n + beta * S(x - n, sigma(n))
            >= c1 * x + k * sigma(need) - k * slope(need) * plus(need - x) - saving(need),
            k > 0,
            slope(need) >= 0,
        ],
        given=c1 < beta,
    ),
)
def pool_at_least(p: Argument) -> None:
    extra = define("G", c1 * n + beta * S(x - n, sigma(n)) - c1 * x)
    price, room = define("j", k * slope(need)), define("d", beta - c1)
    level = facts.quantile(c1 / beta)
    positive = p.show("As 0 < F(w₁) < 1,", k > 0, level, p.use(partial_mean, {z: quantile}))
    signs = p.show(
        "The spread is 0 at 0, and never negative, so",
        [slope(need) >= 0, price >= 0, sp.Eq(price * need, k * sigma(need)), room > 0],
        positive,
        facts.spread(need),
    )
    by_spread = p.show(
        "By the tangent at w₁, the pool pays for its spread:",
        extra >= k * sigma(n),
        p.use(shortage_tangent, {u: x - n, s: sigma(n), w: quantile}),
        level,
        facts.spread(n),
    )
    by_size = p.show(
        "As σ is concave, it pays at least j for each worker, up to U of them.",
        [sp.Implies(n <= need, extra >= price * n), sp.Implies(n >= need, extra >= price * need)],
        by_spread,
        signs,
        positive,
        facts.concave(n, need),
        facts.concave(need, n),
        facts.spread(n),
    )
    by_shortage = p.show(
        "It also pays d for each unit of need that it leaves.",
        extra >= room * (x - n),
        p.use(lemma_ec3, {u: x - n, s: sigma(n)}),
        facts.spread(n),
    )
    mixed = p.show(
        "For n < U and j < d, add the two bounds with the weights d − j and j. Otherwise the first "
        "is enough.",
        room * extra >= room * price * (need - plus(need - x)) - price**2 * need,
        by_size,
        by_shortage,
        signs,
    )
    p.conclude("Divide by d.", mixed, signs, positive)


pool_wage = define(
    "ĉ",
    Ratio(c1 * need + k * sigma(need), need),
    of=[need],
    meaning="What an employee saves on the hedged pool for a need U; 0 without a need:",
)
hedged_pool = define(
    "n*", need + hedge * sigma(need), of=[need], meaning="The paper's hedged pool:"
)
constant = define(
    "C", k**2 / (beta - c1) + beta * L(0) * plus(hedge), meaning="The constant of the hedge:"
)
hedged_wage = define(
    "c_h",
    c1 + k * sigma(R) / R,
    of=[R],
    meaning="What a hedged pool costs for each unit of a load R:",
)
error = define(
    "e",
    constant * sigma(R) ** 2 / R + beta * (1 + L(0) * sigma(R) / R) * abs(n - hedged_pool(R)),
    of=[R, n],
    meaning="A bound on e₁ + e₂:",
)
fewer = define("m₁", sp.Min(m, m_hat), meaning="The rival's employees, up to those of the plan:")
more = define("m₂", plus(m - m_hat), meaning="The rival's employees beyond those of the plan:")


@theorem(
    "period-gap",
    Statement(
        "For a concave spread, let a plan's employees leave the need U. In Π̄ the period then costs "
        "at most e₁ + e₂ more than under a rival, but for what fewer or more employees change.",
        relaxed(load, m_hat, n_hat) - relaxed(load, m, n)
        <= saving(need)
        + surcharge(need, n_hat)
        + (pool_wage(need) - c0) * more
        + c0 * (m_hat - fewer)
        - c1 * (plus(load - fewer) - need),
        given=[c1 < beta, sp.Eq(need, plus(load - m_hat))],
    ),
)
def period_gap(p: Argument) -> None:
    spread = sigma(n_hat)
    plan = p.show(
        "Employees to spare can only lower the plan's shortage, so",
        relaxed(load, m_hat, n_hat)
        <= c0 * m_hat + c1 * need + k * sigma(need) + surcharge(need, n_hat),
        p.use(pool_at_most, {n: n_hat}),
        p.use(
            shortage_change, {x: load - m_hat - n_hat, u: need - n_hat, s: spread, wider: spread}
        ),
        facts.spread(n_hat),
    )
    floor = define(
        "G",
        c0 * m + c1 * plus(load - fewer) + k * sigma(need) - saving(need) - pool_wage(need) * more,
    )
    with_pool = p.show(
        "If U > 0, the rival's pool has the need X − m, which falls short of U by m₂.",
        sp.Implies(need > 0, relaxed(load, m, n) >= floor),
        p.use(pool_at_least, {x: load - m}),
    )
    without = p.show(
        "If U = 0, then G is no more than the rival's cost in the fluid model.",
        sp.Implies(sp.Eq(need, 0), relaxed(load, m, n) >= floor),
        p.use(relaxed_above_fluid),
        p.use(fluid_cover),
        facts.spread(need),
    )
    rival = p.show("So in either case,", relaxed(load, m, n) >= floor, with_pool, without)
    p.conclude("Subtract this from the first step; m is m₁ + m₂.", plan, rival)


@theorem(
    "hedge-error",
    Statement(
        "For a concave spread, e₁ + e₂ is at most Cσ(R)²/R for the pool n*(R) = R + γ*σ(R). Each "
        "worker more or fewer adds at most β(1 + L(0)σ(R)/R).",
        saving(R) + surcharge(R, n) <= error.value,
        given=c1 < beta,
    ),
)
def hedge_error(p: Argument) -> None:
    growth = p.show(
        "Each worker above R adds at most σ(R)/R to the spread.",
        plus(sigma(n) - sigma(R)) <= plus(n - R) * sigma(R) / R,
        facts.concave(R, n),
        facts.concave(n, R),
        facts.spread(R),
    )
    above = p.show(
        "The pool is above R by at most",
        plus(n - R) <= plus(hedge) * sigma(R) + abs(n - hedged_pool(R)),
        facts.spread(R),
    )
    both = p.show(
        "Together,",
        plus(sigma(n) - sigma(R))
        <= (plus(hedge) * sigma(R) + abs(n - hedged_pool(R))) * sigma(R) / R,
        growth,
        above,
        facts.spread(R),
    )
    second = p.show(
        "Multiply by βL(0), and add the first term of e₂.",
        surcharge(R, n)
        <= beta
        * (
            L(0) * plus(hedge) * sigma(R) ** 2 / R
            + (1 + L(0) * sigma(R) / R) * abs(n - hedged_pool(R))
        ),
        both,
        facts.centred(0),
    )
    first = p.show(
        "As ρ(R) = σ(R)/R,",
        sp.Eq(saving(R), (constant - beta * L(0) * plus(hedge)) * sigma(R) ** 2 / R),
    )
    p.conclude("Add the two.", first, second)


@theorem(
    "pool-gap",
    Statement(
        "For a concave spread, let a pool n̂ alone serve the load R. In Π̄ it costs at most e(R, "
        "n̂) more than a rival, plus what the rival's employees save on a hedged pool, less their "
        "wages.",
        relaxed(R, 0, n_hat) <= relaxed(R, m, n) + error(R, n_hat) + (hedged_wage(R) - c0) * m,
        given=c1 < beta,
    ),
)
def pool_gap(p: Argument) -> None:
    wage = p.show("As R is positive,", sp.Eq(pool_wage(R), hedged_wage(R)))
    gap = p.show(
        "No rival has fewer employees, so",
        relaxed(R, 0, n_hat)
        <= relaxed(R, m, n) + saving(R) + surcharge(R, n_hat) + (pool_wage(R) - c0) * m,
        p.use(period_gap, {load: R, need: R, m_hat: 0}),
    )
    errors = p.show(
        "The two errors add up to at most e.",
        saving(R) + surcharge(R, n_hat) <= error(R, n_hat),
        p.use(hedge_error, {n: n_hat}),
    )
    p.conclude("Put these together.", wage, gap, errors)
