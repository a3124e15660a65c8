"""Derivations of the wage thresholds: for the fluid problem, and for a spread σ = a·n."""

import sympy as sp

from symbolic.bounded import attempt
from symbolic.catalogue.assumptions import CENTRED, FLUID, LINEAR, TWO_LOADS, WAGES
from symbolic.catalogue.setting import Bound, Setting
from symbolic.distributions.closed_forms import SECONDS
from symbolic.render.derivation import Derivation, Formula, Step
from symbolic.render.tidy import grouped
from symbolic.theory import thresholds
from symbolic.theory.conditions import linear_root
from symbolic.theory.symbols import (
    T_H,
    T_L,
    F,
    T,
    T_above,
    a,
    beta,
    c0,
    c0_peak,
    c1,
    eta,
    eta_star,
    kappa,
    x,
    y,
    z,
    z_below,
)

_ASSUMPTIONS = (CENTRED, WAGES, LINEAR)


def _explicit_eta(condition: sp.Expr) -> sp.Expr | None:
    """The positive root in η, where the condition in z is no worse than quadratic."""
    if not (condition.is_polynomial(z) and sp.degree(condition, z) <= 2):
        return None
    roots = sp.solve(condition.subs(z, linear_root(1 / eta - 1 - a * z, z)), eta)
    trial = dict.fromkeys(condition.free_symbols, sp.Rational(1, 2)) | {beta: 2}
    (root,) = (root for root in roots if root.subs(trial).is_positive)
    return 1 / sp.sqrt(grouped(1 / root**2, [a]))


def _best_share(setting: Setting) -> Bound:
    condition = grouped(thresholds.in_score(thresholds.eta_condition()), [z])
    general = Step(
        "In terms of the shortage score z, the condition rises with η and has one root.",
        (Formula("η", thresholds.in_score(eta)), Formula("0", condition)),
    )
    steps = [general, *setting.at_score("0", condition.subs(a, setting.slope)).steps]
    if setting.discrete:
        text = "With atoms it need only change sign: z is the lowest atom at which it is at most 0."
        return Bound((*steps, Step(text)), eta_star)
    root = attempt(SECONDS, lambda: _explicit_eta(setting.at_score("0", condition).result))
    if root is None:
        return Bound((*steps, Step("It stays implicit, and is solved numerically.")), eta_star)
    root = root.subs(a, setting.slope)
    return Bound((*steps, Step("Solve it:", (Formula("η*", root),))), root)


def lemma_3(setting: Setting) -> Derivation:
    omega = setting.at_quantile("ω", thresholds.omega().subs(a, setting.slope), c0)
    share = _best_share(setting)
    steps = (
        Step(
            "Put m = xR and n = yR. The load drops out.",
            (Formula("V(x, y)", thresholds.scaled_objective()),),
        ),
        Step(
            "V is convex in x, and its slope in x is 0 at a quantile.",
            (Formula("x*(y)", thresholds.best_fixed_share()),),
        ),
        Step(
            "While that is positive the cost is linear in y, so no blend beats both ends.",
            (Formula("Ξ₁(y)", sp.collect(thresholds.blended_cost(), y)),),
        ),
        Step(
            "Its slope is c₁ − c₀ − ω. Fixed staff alone are best when c₁ > c₀ + ω, which is "
            "(EC.4); ω is negative because ε has mean 0.",
            (Formula("ω", thresholds.omega()),),
        ),
        *omega.steps,
        Step(
            "Otherwise m = 0 and n = η*R, where η* minimises Ξ₂. Its slope is (EC.5).",
            (
                Formula("Ξ₂(η)", thresholds.flexible_cost()),
                Formula("Ξ₂′(η)", thresholds.eta_condition()),
            ),
        ),
        *share.steps,
        Step(
            "The pool exceeds the load exactly when Ξ₂′(1) < 0. Section EC.4 prints the reverse.",
            (Formula("Ξ₂′(1)", thresholds.eta_condition().subs(eta, 1)),),
        ),
    )
    return Derivation(
        "lemma-3",
        "A linear spread, one period",
        "Lemma 3, equations (EC.4) and (EC.5)",
        _ASSUMPTIONS,
        steps,
        {"omega": omega.result, "eta": share.result, "eta_condition": thresholds.eta_condition()},
    )


def lemma_4(_: Setting) -> Derivation:
    slope = thresholds.newsvendor_slope().subs({kappa: thresholds.fluid_wage(), T: T_H + T_L})
    base, peak = slope.subs(T_above, T_H + T_L), slope.subs(T_above, T_H)
    threshold = linear_root(peak, c0)
    steps = (
        Step(
            "By Lemma 2, flexible workers cover exactly what m leaves of each load. Below R_L, a "
            "fixed worker replaces one in both periods.",
            (Formula("dΠ/dm", sp.factor(base)),),
        ),
        Step("Between R_L and R_H, only at the peak.", (Formula("dΠ/dm", peak),)),
        Step(
            "So m = 0 if c₀ > c₁, and m = R_H if c₀ is at most the wage below. In between, m = R_L "
            "and the pool R_H − R_L works the peak alone.",
            (Formula("c₀", threshold),),
        ),
    )
    assumptions = (WAGES, TWO_LOADS, FLUID)
    title = "The fluid plan for two periods"
    return Derivation("lemma-4", title, "Lemma 4", assumptions, steps, {"threshold": threshold})


def lemma_5(setting: Setting) -> Derivation:
    omega = thresholds.omega().subs(a, setting.slope)
    zeta0 = setting.at_quantile("ζ₀", omega, c0, base=c0)
    zeta1 = setting.at_quantile("ζ₁", omega.subs(c0, c0_peak), c0_peak, base=c0_peak)
    steps = (
        Step(
            "By Lemma 3, a pool beats fixed staff on the load that both periods share when c₁ < "
            "ζ₀. Then m = 0, the pool is η*R_H, and the low period caps it at R_L/R_H.",
            (Formula("ζ₀", thresholds.zeta0()),),
        ),
        *zeta0.steps,
        Step(
            "Otherwise fixed staff cover R_L. Let them take a share x of the rest of the peak, "
            "and a pool a share y. Per unit of that load and of T_H, the added cost is:",
            (Formula("V(x, y)", thresholds.peak_objective()),),
        ),
        Step(
            "This is the problem of Lemma 3 at a higher fixed wage, since those workers idle in "
            "the low period.",
            (Formula("c₀′", thresholds.peak_wage()),),
        ),
        Step(
            "So the plan blends when ζ₀ ≤ c₁ < ζ₁, and is all fixed from ζ₁ up. If c₀′ ≥ β, fixed "
            "staff never cover the peak. The paper prints c₀ for c₀′ outside F⁻¹, which would "
            "leave no room for a blend.",
            (Formula("ζ₁", thresholds.zeta0().subs(c0, c0_peak)),),
        ),
        *zeta1.steps,
    )
    return Derivation(
        "lemma-5",
        "A linear spread, two periods",
        "Lemma 5, section EC.6, corrected",
        _ASSUMPTIONS,
        steps,
        {"zeta0": zeta0.result, "zeta1": zeta1.result.subs(c0_peak, thresholds.peak_wage())},
    )


def effective_wage(setting: Setting) -> Derivation:
    optimal_wage = linear_root(thresholds.in_score(thresholds.eta_condition()), c1)
    at_optimum = sp.cancel(thresholds.in_score(thresholds.flexible_cost()).subs(c1, optimal_wage))
    steps = [
        Step(
            "Given m, each period is the problem of Lemma 3 without fixed staff, for the load that "
            "is left. So every unit of that load costs the same effective wage.",
            (Formula("κ", thresholds.flexible_cost().subs(eta, eta_star)),),
        ),
    ]
    if not setting.discrete:
        text = (
            "Where ε has a density, use (EC.5) to eliminate c₁. With z the shortage score at η*, κ "
            "is β times the chance of falling short."
        )
        steps.append(Step(text, (Formula("κ", at_optimum),)))
    if setting.discrete or not setting.noise:
        text = (
            "At an atom (EC.5) is an inequality, and so is its consequence. Here z is the shortage "
            "score at η*, and F(z⁻) the chance that ε < z."
        )
        below = at_optimum.replace(F, lambda _: F(z_below))
        steps.append(
            Step(text, (Formula("κ", below, relation="≥"), Formula("κ", at_optimum, relation="≤")))
        )
    result = thresholds.flexible_cost().subs(eta, eta_star)
    if (share := _best_share(setting).result) != eta_star:
        inverse = sp.Dummy()  # 1/η*, kept whole while the rest is simplified
        chance = setting.cases[0].cdf.subs(x, (inverse - 1) / setting.slope)
        result = sp.factor(at_optimum.subs(F(z), chance)).xreplace({inverse: 1 / share})
        steps.append(Step("For the given noise:", (Formula("κ", result),)))
    steps += [
        Step(
            "Let the periods with a load above m last T_above of the whole time T, with mean load "
            "R_above. The cost is that of a newsvendor.",
            (Formula("Π̄", thresholds.newsvendor_cost()),),
        ),
        Step(
            "Hire while the slope is at most 0: m is the load that is exceeded a share c₀/κ of the "
            "time. Lemmas 3 and 5 are the cases of one and two periods.",
            (Formula("dΠ̄/dm", thresholds.newsvendor_slope()),),
        ),
    ]
    return Derivation(
        "effective-wage",
        "A linear spread, any number of periods",
        "Beyond the paper; extends Lemmas 3 and 5",
        _ASSUMPTIONS,
        tuple(steps),
        {"kappa": result},
    )
