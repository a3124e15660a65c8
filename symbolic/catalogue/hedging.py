"""Derivations of the hedges for a spread that grows more slowly than the pool."""

import sympy as sp

from symbolic.catalogue.assumptions import (
    CENTRED,
    CHEAPER_POOL,
    FLATTENS,
    ON_AN_ATOM,
    POOL_AT_THE_PEAK,
    QUIETER_PERIOD,
    RANDOM_DEMAND,
    SLOWER_THAN_LINEAR,
    SMOOTH_DENSITY,
    SUBLINEAR,
    TWICE_DIFFERENTIABLE,
    WAGES,
)
from symbolic.catalogue.setting import Setting
from symbolic.distributions.convolution import difference_cdf
from symbolic.distributions.gaussian import in_normal_terms
from symbolic.render.derivation import Derivation, Formula, Step
from symbolic.render.tidy import grouped
from symbolic.theory import hedges, limits
from symbolic.theory.conditions import slope
from symbolic.theory.symbols import (
    T_L,
    F,
    Finv,
    L,
    R,
    T,
    T_above,
    T_j,
    b,
    c0,
    c1,
    delta,
    gamma,
    gamma_star,
    mu,
    n,
    nu,
    q,
    sigma,
    sigma_derivative,
    w,
    z,
    z0,
)


def _by_wage(cost: sp.Expr) -> sp.Expr:
    return sp.collect(cost, [c0, c1], sp.factor)


def _with_ratio(label: str, scaled: sp.Expr) -> tuple[Formula, Formula]:
    """A scaled cost, with a name for the ratio of spreads that it holds twice."""
    (base,) = {power.base for power in scaled.atoms(sp.Pow) if power.exp == q}
    ratio = sp.Symbol("rho", positive=True)
    named = scaled.xreplace({base**q: ratio, base**-q: 1 / ratio})
    named = _by_wage(named).replace(L, lambda score: L(sp.together(score)))
    return Formula(label, named), Formula(
        ratio, sp.Pow(sp.factor(base), q, evaluate=False), lead="where"
    )


def theorem_3(setting: Setting) -> Derivation:
    cost, hedge = hedges.hedge_objective(), setting.at_quantile("γ*", hedges.gamma_star(), c1)
    steps = (
        Step(
            "Put m = 0 and n = R + γσ(R) in the objective, and write t = σ(R)/R. For a power of n, "
            "the cost above the fluid cost, in units of σ(R), is:",
            _with_ratio("C(γ; t)", limits.pool_alone().scaled),
        ),
        Step("As R grows t tends to 0, and this tends to:", (Formula("C(γ)", cost),)),
        Step(
            "C is convex.",
            (Formula("C′(γ)", cost.diff(gamma)), Formula("C″(γ)", cost.diff(gamma, 2))),
        ),
        Step("So the hedge is a quantile.", (Formula("γ*", hedges.gamma_star()),)),
        *hedge.steps,
        Step(
            "The pool is as below. For q ≤ 1/2 the hedge is lost in the queue's own noise, and the "
            "paper leaves it out.",
            (Formula("n", setting.with_spread(R + gamma_star * sigma(R))),),
        ),
    )
    assumptions = (CENTRED, WAGES, CHEAPER_POOL, SUBLINEAR)
    results = {"gamma": hedge.result}
    return Derivation(
        "theorem-3", "The hedge for one period", "Theorem 3", assumptions, steps, results
    )


def theorem_4(setting: Setting) -> Derivation:
    best_gamma, best_nu = hedges.two_period_hedges()
    cost, power = hedges.two_period_hedge_objective(), setting.power
    hedge = setting.at_quantile("γ₃*", best_gamma, c1)
    cap = sp.factor_terms(sp.cancel(best_nu / best_gamma)).subs(q, power)
    blended = hedges.blended_hedge_objective()
    steps = (
        Step(
            "Case b.II: fixed staff cover R_L. In units of σ(R_H − R_L), let them add x and the "
            "pool add y to the rest of the peak. With t that spread over R_H − R_L, the cost "
            "above the fluid cost is:",
            _with_ratio("C₂(x, y; t)", limits.blend().scaled),
        ),
        Step("As t tends to 0, this tends to (EC.6):", (Formula("C₂(x, y)", _by_wage(blended)),)),
        Step(
            "Where the slope in y is 0, the slope in x is positive by the assumption of this case. "
            "So x = 0, and γ₂* is the γ* of Theorem 3.",
            (Formula("∂C₂/∂x − ∂C₂/∂y", hedges.blended_slope_gap()),),
        ),
        Step(
            "Case b.III: m = 0, the pool is R_H + γσ(R_H), and its cap is ξ + νσ(R_H)/R_H with "
            "ξ = R_L/R_H. The peak is Theorem 3. With t = σ(R_H)/R_H, the scaled cost of the low "
            "period is:",
            _with_ratio("C_L(t)", limits.quiet_period().scaled),
        ),
        Step(
            "As t tends to 0, the whole cost tends to T_H·C(γ) plus:",
            (Formula("C₃ − T_H·C(γ)", T_L * _by_wage(limits.quiet_period().value)),),
        ),
        Step(
            "The paper stops here. But ν enters the low period alone, so set that slope to 0 "
            "first.",
            (Formula("∂C₃/∂ν", sp.factor_terms(cost.diff(nu) / T_L) * T_L),),
        ),
        Step(
            "What remains in γ is Theorem 3 again, which gives both hedges in closed form.",
            (Formula("γ₃*", best_gamma), Formula("ν₃*", gamma_star * cap)),
        ),
        *hedge.steps,
    )
    return Derivation(
        "theorem-4",
        "The hedges for two periods",
        "Theorem 4, equation (EC.6); the closed forms are beyond the paper",
        (CENTRED, WAGES, POOL_AT_THE_PEAK, QUIETER_PERIOD, SUBLINEAR),
        steps,
        {"gamma": hedge.result, "nu": hedge.result * cap},
    )


def theorem_6(setting: Setting) -> Derivation:
    demand, one_period = setting.demand, {T: 1, T_j: 1, T_above: 0}
    # The hedge formulas take the law of what is added to the staff, which here is −δ/μ.
    fixed, flexible = (
        hedge.replace(Finv, lambda level: -Finv(1 - level) / mu)
        for hedge in (hedges.fixed_hedge().subs(one_period), hedges.gamma_star())
    )
    fixed_hedge = demand.at_quantile("γ₀*", fixed, c0)
    demand_hedge = demand.at_quantile("γ₁*", flexible, c1)
    supply_hedge = setting.at_quantile("γ₂*", hedges.gamma_star(), c1)
    density = sp.Function("g")(delta)
    steps = [
        Step(
            "Demand adds −δ/μ to the staff, so the objective holds with that noise for ε and η(λ) "
            "for σ. For m = R + γη(λ) and no pool, the cost above the fluid cost, in units of "
            "η(λ), is at any load:",
            (Formula("C₀(γ)", limits.fixed_level().value.subs(one_period)),),
        ),
        Step(
            "Case a, c₀ ≤ c₁: m = R + γ₀*·η(λ), a newsvendor's quantile. In this step and the "
            "next, F is the distribution function of δ.",
            (Formula("γ₀*", fixed),),
        ),
        *fixed_hedge.steps,
        Step(
            "Case b.I, c₁ < c₀ and demand is the noisier: m = 0 and n = R + γ₁*·η(λ).",
            (Formula("γ₁*", flexible),),
        ),
        *demand_hedge.steps,
        Step(
            "Case b.II, supply is the noisier: n = R + γ₂*·σ(R) as in Theorem 3, and F is that of "
            "ε.",
            (Formula("γ₂*", hedges.gamma_star()),),
        ),
        *supply_hedge.steps,
        Step(
            "Case b.III, η(λ) = aσ(R): with b = a/μ, Theorem 3 holds for the noise W = ε − bδ. So "
            "n = R + γ₃*·σ(R), where F_W(−γ₃*) = c₁/β. For δ with density g:",
            (Formula("F_W(z)", sp.Integral(F(z + b * delta) * density, (delta, -sp.oo, sp.oo))),),
        ),
    ]
    results = {"gamma_0": fixed_hedge.result, "gamma_1": demand_hedge.result}
    results["gamma_2"] = supply_hedge.result
    if setting.noise and setting.demand_noise:
        with_atoms = setting.discrete or demand.discrete
        combined = None if with_atoms else difference_cdf(setting.closed_forms, demand.closed_forms)
        if combined is None:
            steps.append(Step("No short closed form was found, so this is solved numerically."))
        else:
            results["F_W"] = combined
            text = "For the given noises it is as below, and γ₃* is found from it numerically."
            steps.append(Step(text, (Formula("F_W(z)", in_normal_terms(combined)),)))
    assumptions = (CENTRED, WAGES, RANDOM_DEMAND, SLOWER_THAN_LINEAR)
    title = "The hedges under random demand"
    return Derivation("theorem-6", title, "Theorem 6", assumptions, tuple(steps), results)


def hedge_series(setting: Setting) -> Derivation:
    first, second, third = hedges.hedge_series(3)
    coefficient = sp.cancel(second / sigma_derivative(1)(R))
    at_quantile = coefficient.subs(w, 0 if setting.discrete else hedges.tail_ratio())
    level = hedges.hedge_level()
    bound = setting.at_quantile("γ₂", at_quantile.subs(F(z0), level).subs(z0, Finv(level)), c1)
    pool = R + gamma_star * sigma(R) + sp.Symbol("gamma2") * sigma(R) * sigma_derivative(1)(R)
    steps = (
        Step(
            "Write n = R + σ(R)(u₁ + u₂ + …), where uⱼ has the order of σ′ to the power j − 1, and "
            "expand the condition of Theorem 2.",
            (Formula("0", grouped(slope(n), [z])),),
        ),
        Step(
            "Without σ′ it gives the paper's hedge, u₁ = γ*.",
            (Formula("F(z₀)", hedges.hedge_level()), Formula("u₁", first)),
        ),
        Step(
            "Each further power gives a linear equation for the next term."
            + (" The given noise has an atom at z₀, so w = 0." if setting.discrete else ""),
            (
                Formula("w", hedges.tail_ratio()),
                Formula("u₂", coefficient * sigma_derivative(1)(R)),
                Formula("u₃", grouped(third, [z0, w])),
            ),
        ),
        Step(
            "To second order the pool is:",
            (Formula("n", sp.powsimp(setting.with_spread(pool))), Formula("γ₂", coefficient)),
        ),
        *bound.steps,
    )
    at_root = ON_AN_ATOM if setting.discrete else SMOOTH_DENSITY
    return Derivation(
        "hedge-series",
        "The hedge to any order",
        "Beyond the paper; refines Theorem 3",
        (CENTRED, WAGES, FLATTENS, TWICE_DIFFERENTIABLE, at_root),
        steps,
        {"gamma_2": bound.result},
    )
