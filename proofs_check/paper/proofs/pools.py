"""Several pools with independent noises. For two of any laws, δ is the noise of the second."""

import sympy as sp

from proofs_check import facts
from proofs_check.paper.proofs.linear_spread import IS_ROOT, kappa, kappa_chance
from proofs_check.paper.proofs.notation import K, M, S, load
from proofs_check.paper.proofs.queue import queue_above_fluid
from proofs_check.paper.proofs.shortage import shortage_at_score, shortage_tangent
from proofs_check.prover.argument import Argument
from proofs_check.prover.language import Statement
from proofs_check.symbols import (
    A,
    E,
    F,
    L,
    N,
    R,
    a,
    beta,
    c1,
    define,
    delta,
    epsilon,
    plus,
    s,
    u,
    variable,
    w,
    x,
    z,
)
from proofs_check.theorems import theorem
from symbolic.theory import pools, symbols
from symbolic.theory.several_noises import PRICE

_DERIVED = pools.first(3)
WAGES = [pool.wage for pool in _DERIVED]
SLOPES = [pools.slope_of(index) for index in (1, 2, 3)]
SIZES = [variable(pool.size.name, nonnegative=True) for pool in _DERIVED]
(_, c2, _), (_, a2, _), (n1, n2, _) = WAGES, SLOPES, SIZES

shortage = define("Y", plus(R - n1 - n2 - a * n1 * epsilon - a2 * n2 * delta), of=[R, n1, n2])
two_pools = define(
    "Π̄₂",
    c1 * n1 + c2 * n2 + beta * E(shortage(R, n1, n2)),
    of=[R, n1, n2],
    meaning="The stochastic-fluid cost rate of two pools with linear spreads, where δ is the noise "
    "of the second, and R the load that the employees leave:",
)
_R, _N1, _N2 = variable("R′", positive=True), *(variable(f"n{i}′", nonnegative=True) for i in "₁₂")
_TIMES = variable("t", positive=True)


@theorem(
    "several-pools-convex",
    Statement(
        "For two pools of any laws with linear spreads, the cost grows in proportion to the load "
        "and the pools, and a sum of two plans costs no more than the two apart. So it is convex.",
        [
            two_pools(R + _R, n1 + _N1, n2 + _N2) <= two_pools(R, n1, n2) + two_pools(_R, _N1, _N2),
            sp.Eq(two_pools(_TIMES * R, _TIMES * n1, _TIMES * n2), _TIMES * two_pools(R, n1, n2)),
        ],
    ),
)
def convex(p: Argument) -> None:
    pooled = p.show(
        "Whatever the noises are, one plan's surplus can only help the other.",
        shortage(R + _R, n1 + _N1, n2 + _N2) <= shortage(R, n1, n2) + shortage(_R, _N1, _N2),
    )
    scaled = p.show(
        "And the shortage scales.",
        sp.Eq(shortage(_TIMES * R, _TIMES * n1, _TIMES * n2), _TIMES * shortage(R, n1, n2)),
    )
    p.conclude("Take means, multiply by β, and add the wages.", p.mean(pooled), p.mean(scaled))


@theorem(
    "several-pools-too-dear",
    Statement(
        "For linear spreads, a second pool of any law saves nothing if its wage is at least the "
        "effective wage κ of the first: a load R still costs at least κR.",
        two_pools(R, n1, n2) >= kappa(z) * R,
        given=[IS_ROOT, c2 >= kappa(z)],
    ),
)
def too_dear(p: Argument) -> None:
    need = R - n1 - n2
    steadier = p.show(
        "The noise of the second pool only adds to the shortage.",
        two_pools(R, n1, n2) >= c1 * n1 + c2 * n2 + beta * S(need, a * n1),
        facts.independent(need, -a2 * n2, a * n1),
    )
    tangent = p.show(
        "Take the tangent at the score z. By (EC.5) the first pool drops out.",
        two_pools(R, n1, n2) >= c2 * n2 + beta * F(z) * (R - n2),
        steadier,
        p.use(shortage_tangent, {u: need, s: a * n1, w: z}),
    )
    p.conclude("Here βF(z) is κ, which c₂ is not below.", tangent, p.use(kappa_chance))


_STAFF = define(
    "N₂",
    N + s * epsilon + variable("s′", nonnegative=True) * delta,
    meaning="The servers who come, where N are expected and two pools have the spreads s and s′:",
)


@theorem(
    "several-pools-queue",
    Statement(
        "With two pools of any laws and spreads, as with one, the load that hangs up exceeds the "
        "mean shortage by at most K√R.",
        E(A(R, plus(_STAFF))) <= E(plus(R - _STAFF)) + K * sp.sqrt(R),
    ),
)
def queue(p: Argument) -> None:
    each_day = p.show(
        "Whatever the noises are, the queue adds at most K√R.",
        A(R, plus(_STAFF)) <= plus(R - _STAFF) + K * sp.sqrt(R),
        p.use(queue_above_fluid, {load: R, N: plus(_STAFF)}),
    )
    p.conclude("Take means.", p.mean(each_day))


# Three normal pools. Their total noise is τε, and nothing else of the normal law is used.
level = define("κ_z", beta * F(z), meaning="The effective wage that has the score z:")
price = define("k_z", beta * M(z), meaning="What a unit of spread costs at that score:")
_OWN = {pool.size: size for pool, size in zip(_DERIVED, SIZES, strict=True)}
deviation = define(
    "τ₃",
    sp.sqrt(pools.normal_form(3).variance.xreplace(_OWN)),
    of=SIZES,
    meaning="The spread of the total turnout of three normal pools:",
)
_BILL = sum(wage * size for wage, size in zip(WAGES, SIZES, strict=True))
normal_cost = define(
    "Π̄₃",
    _BILL + beta * S(x - sum(SIZES), deviation(*SIZES)),
    of=[x, *SIZES],
    meaning="Their stochastic-fluid cost rate, where the employees leave the load x:",
)
norm = define(
    "ν",
    pools.normal_norm(3).xreplace({symbols.kappa: level}),
    meaning="The derived norm of the pools' discounts on κ, each for a unit of its spread:",
)
_DISCOUNTS = [
    define(f"d{chr(0x2081 + i)}", plus(level - wage) / slope)
    for i, (wage, slope) in enumerate(zip(WAGES, SLOPES, strict=True))
]


@theorem(
    "several-pools-normal-bound",
    Statement(
        "For three normal pools, let κ = βF(z) and k = βM(z). If the norm of the (κ − cⱼ)⁺/aⱼ is "
        "at most k, then no pools cover a load X for less than κX.",
        normal_cost(load, *SIZES) >= level * load,
        given=norm <= price,
    ),
)
def normal_bound(p: Argument) -> None:
    tau = deviation(*SIZES)
    tangent = p.show(
        "Take the tangent at the score z.",
        normal_cost(load, *SIZES) >= level * load + _BILL - level * sum(SIZES) + price * tau,
        p.use(shortage_tangent, {u: load - sum(SIZES), s: tau, w: z}),
    )
    saving = define(
        "G", sum(d * slope * size for d, slope, size in zip(_DISCOUNTS, SLOPES, SIZES, strict=True))
    )
    each = p.show("No pool saves more than its discount.", level * sum(SIZES) - _BILL <= saving)
    cauchy = p.show("By the Cauchy–Schwarz inequality,", saving <= norm * tau)
    p.conclude("The last is at most kτ.", tangent, each, cauchy)


_SHARES = [each.xreplace({symbols.kappa: level, PRICE: norm}) for each in pools.normal_shares(3)]
_WEIGHTS = [discount / slope for discount, slope in zip(_DISCOUNTS, SLOPES, strict=True)]
_SCALE = define("W", norm * z + sum(_WEIGHTS))
_BEST = [define(f"n{index}*", R * share) for index, share in zip("₁₂₃", _SHARES, strict=True)]


@theorem(
    "several-pools-normal-plan",
    Statement(
        "For three normal pools whose (κ − cⱼ)⁺/aⱼ have a norm ν ≥ k, the derived pools, in "
        "proportion to the (κ − cⱼ)⁺/aⱼ², cover a load R for κR − (ν − k)τ. Where ν = k they are "
        "thus the best, and a pool is used exactly when cⱼ < κ.",
        sp.Eq(normal_cost(R, *_BEST), level * R + (price - norm) * deviation(*_BEST)),
        given=[norm >= price, price > 0, L(z) > 0],
    ),
)
def normal_plan(p: Argument) -> None:
    tau, bill = deviation(*_BEST), _BILL.xreplace(dict(zip(SIZES, _BEST, strict=True)))
    squares = p.show("The norm has the square", sp.Eq(norm**2, sum(d**2 for d in _DISCOUNTS)))
    each = p.show(
        "Each pool that is used saves its discount on κ.",
        [
            sp.Eq((level - wage) * weight, discount**2)
            for wage, weight, discount in zip(WAGES, _WEIGHTS, _DISCOUNTS, strict=True)
        ],
    )
    weighty = p.show("As wages are positive,", level * sum(_WEIGHTS) >= norm**2, squares, each)
    positive = p.show(
        "So κW is at least ν(κz + k), which is νβL(z).",
        _SCALE > 0,
        weighty,
        facts.probability(z),
    )
    sizes = p.show(
        "The derived pools are",
        [sp.Eq(size, R * weight / _SCALE) for size, weight in zip(_BEST, _WEIGHTS, strict=True)],
        positive,
    )
    variance = p.show(
        "So their variance is",
        sp.Eq(tau**2, R**2 * sum(d**2 for d in _DISCOUNTS) / _SCALE**2),
        positive,
    )
    spread = p.show("Take roots.", sp.Eq(tau, R * norm / _SCALE), variance, squares, positive)
    score = p.show("Their score is z.", sp.Eq(R - sum(_BEST), tau * z), sizes, spread)
    saving = p.show(
        "Together they save",
        sp.Eq(level * sum(_BEST) - bill, R * norm**2 / _SCALE),
        squares,
        each,
        positive,
    )
    short = p.show(
        "At that score the mean shortage is",
        sp.Eq(S(R - sum(_BEST), tau), tau * L(z)),
        score,
        p.use(shortage_at_score, {u: R - sum(_BEST), s: tau, w: z}),
    )
    in_spread = p.show("The saving is ντ.", sp.Eq(R * norm**2 / _SCALE, norm * tau), spread)
    total = p.show(
        "Add the wages.",
        sp.Eq(normal_cost(R, *_BEST), level * sum(_BEST) - norm * tau + beta * tau * L(z)),
        saving,
        in_spread,
        short,
    )
    covered = p.show("By the score,", sp.Eq(level * sum(_BEST), level * (R - tau * z)), score)
    p.conclude("And βL(z) is κz + k.", total, covered)
