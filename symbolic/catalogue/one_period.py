"""Derivations for one period and any spread."""

import sympy as sp

from symbolic.catalogue.assumptions import (
    CENTRED,
    DENSITY,
    DIFFERENTIABLE,
    FLUID,
    POOL_USED,
    STEADY,
    TWICE_DIFFERENTIABLE,
    WAGES,
)
from symbolic.catalogue.setting import Setting
from symbolic.render.derivation import Derivation, Formula, Step
from symbolic.render.tidy import grouped
from symbolic.theory import conditions, thresholds
from symbolic.theory.symbols import F, Finv, L, R, T, T_above, c0, f, kappa, m, n, sigma, x, z

_MOMENT = L(z) - z * F(z)


def at_an_atom(setting: Setting, level: sp.Expr) -> tuple[Step, ...]:
    """What becomes of F(z) = `level` where F jumps; nothing for a noise that has a density."""
    if setting.noise and not setting.discrete:
        return ()
    text = (
        "At an atom of ε the cost has a kink, and the slope need only change sign there. The "
        "condition is then an inequality, in which F(z⁻) is the chance that ε < z."
    )
    return (
        Step(text, (Formula("F(z⁻)", level, relation="≤"), Formula("F(z)", level, relation="≥"))),
    )


def noise(setting: Setting) -> Derivation:
    calculus = Step(
        "The noise enters every result through L, whose derivatives are F and f.",
        (Formula("L′(z)", L(z).diff(z)), Formula("L″(z)", L(z).diff(z, 2))),
    )
    steps: tuple[Step, ...] = (calculus,)
    if setting.noise and (pieces := setting.noise.pieces):
        ends = [(pieces[0].lower, "≥"), (pieces[-1].upper, "≤")]
        support = tuple(Formula("ε", end, relation=sign) for end, sign in ends if end.is_finite)
        steps += (Step("The support of the given noise:", support),) if support else ()
    forms = {
        name: setting.at_score(name, function).result
        for name, function in (("f", f(z)), ("F", F(z)), ("L", L(z)))
    }
    return Derivation(
        "noise",
        "The noise and its loss function",
        "Section 4, equation (1)",
        (CENTRED,),
        steps + (setting.noise_steps() if setting.noise else ()),
        forms,
    )


def objective(setting: Setting) -> Derivation:
    cost = conditions.objective()
    in_score = cost.xreplace({conditions.shortage_score(): z})
    covered, short = (sp.expand(cost.replace(L, rule)) for rule in (lambda _: 0, lambda u: u))
    bound = setting.at_score("Π̄", in_score)
    steps = (
        Step(
            "Unserved load costs β, and its mean is E[(R − N)⁺] = σ(n)L(z).",
            (Formula("Π̄", in_score), Formula("z", conditions.shortage_score())),
        ),
        Step(
            "Case 1: below the support of ε, L is 0. Even the worst turnout covers the load, so "
            "the cost rises with n.",
            (Formula("Π̄", covered),),
        ),
        Step(
            "Case 2: above the support, L(z) = z. Even the best turnout falls short, so the cost "
            "falls with n.",
            (Formula("Π̄", sp.collect(short, [m, n])),),
        ),
        Step(
            "Case 3: z lies within the support, and so does any optimum with a pool. Where the "
            "support has no end, only this case is left."
        ),
        *bound.steps,
    )
    title = "The stochastic-fluid objective and its three cases"
    results = {"objective": cost}
    return Derivation(
        "objective", title, "Equation (3), section EC.3", (CENTRED, WAGES), steps, results
    )


def theorem_2(setting: Setting) -> Derivation:
    slope = grouped(conditions.slope(n), [z])
    bound = setting.at_score("∂Π̄/∂n", slope)
    fractile = conditions.critical_fractile()
    steps = (
        Step(
            "Differentiate the objective in m and in n.",
            (
                Formula("z", conditions.shortage_score()),
                Formula("∂Π̄/∂m", conditions.slope(m)),
                Formula("∂Π̄/∂n", slope),
            ),
        ),
        Step("Set the slope in n to 0, and solve for F(z).", (Formula("F(z)", fractile),)),
        *at_an_atom(setting, fractile),
        Step(
            "Invert F and undo the definition of z: the staff exceed the load by a hedge of the "
            "order of σ(n). This is equation (5), which is printed with a minus before σ′L.",
            (Formula("m + n", R - sigma(n) * Finv(fractile)),),
        ),
        *bound.steps,
        Step(
            "The equation is implicit in n, and is solved numerically. A root is only a candidate: "
            "the cost need not be convex, so each root is compared with n = 0."
        ),
    )
    return Derivation(
        "theorem-2",
        "The first-order condition",
        "Theorem 2, section EC.3, corrected",
        (WAGES, DIFFERENTIABLE, POOL_USED),
        steps,
        {"slope": bound.result, "fractile": fractile},
    )


def second_derivative(setting: Setting) -> Derivation:
    with_density = sp.factor(conditions.curvature().coeff(f(z))) * f(z)
    with_bend = sp.factor(conditions.curvature().subs(f(z), 0))
    curvature = with_density + grouped(with_bend, [z])
    steps = [
        Step("Differentiate once more in n.", (Formula("∂²Π̄/∂n²", curvature),)),
        Step(
            "The term in f is never negative. The factor of σ″ is minus a partial mean, so it is "
            "never negative either, and the term is at most 0 for a concave spread. The paper "
            "prints the opposite sign; the cost need not be convex in n.",
            (Formula(_MOMENT, -sp.Integral(x * f(x), (x, -sp.oo, z))),),
        ),
    ]
    if setting.discrete:
        steps.append(
            Step("The given noise has atoms: f is 0 between them, and the cost kinks at each.")
        )
    else:
        steps += setting.at_score("L(z) − zF(z)", _MOMENT).steps
        if setting.spread is not None:
            given = Formula("∂²Π̄/∂n²", setting.with_spread(curvature))
            steps.append(Step("With the given spread:", (given,)))
    return Derivation(
        "second-derivative",
        "The second derivative",
        "Section EC.3, corrected",
        (DENSITY, TWICE_DIFFERENTIABLE),
        tuple(steps),
        {"curvature": curvature},
    )


def lemma_2(_: Setting) -> Derivation:
    short = sp.expand(conditions.objective().replace(L, lambda u: u))
    substitution = thresholds.newsvendor_slope().subs(
        {kappa: thresholds.fluid_wage(), T: 1, T_above: 1}
    )
    steps = (
        Step(
            "Without noise, while m + n ≤ R, each worker saves more than their wage.",
            (Formula("∂Π/∂m", short.diff(m)), Formula("∂Π/∂n", short.diff(n))),
        ),
        Step(
            "Beyond R a worker saves nothing, so m + n = R. Along that line the cost is linear.",
            (Formula("Π", sp.collect(sp.expand(short.subs(n, R - m)), m)),),
        ),
        Step(
            "The cheaper resource takes all: m = R if this slope is at most 0, and n = R "
            "otherwise.",
            (Formula("dΠ/dm", substitution),),
        ),
    )
    assumptions = (WAGES, STEADY, FLUID)
    results = {"slope": substitution, "threshold": conditions.linear_root(substitution, c0)}
    return Derivation(
        "lemma-2", "The fluid plan for one period", "Lemma 2", assumptions, steps, results
    )
