"""The derivation for turnout that moves with demand, beyond the paper."""

import sympy as sp

from symbolic.catalogue.assumptions import (
    CENTRED,
    COPULA,
    DEMAND_DENSITY,
    LINEAR_POOL,
    RANDOM_DEMAND,
    WAGES,
)
from symbolic.catalogue.normal_noises import (
    bound_results,
    deviation_of,
    for_standard_normal,
    not_normal,
)
from symbolic.catalogue.setting import Setting, rescaling
from symbolic.render.derivation import Derivation, Formula, Step
from symbolic.theory import correlation
from symbolic.theory.correlation import DISCOUNT, RHO
from symbolic.theory.several_noises import DEVIATION, PRICE
from symbolic.theory.surge import SWING
from symbolic.theory.symbols import a, m, n, z0


def _for_any_laws(s: sp.Symbol) -> list[Step]:
    return [
        Step(
            f"The load is R + {s}δ with {s} = η(λ)/μ, and the pool is chosen before δ is seen. The "
            "mean is over the joint law of ε and δ.",
            (Formula("Π̄", correlation.objective().xreplace({SWING: s})),),
        ),
        Step(
            "Let J be 1 on a day with a shortage and 0 on any other, and let P be its mean. At an "
            "optimum each slope is 0, or at least 0 if that kind of worker is not used.",
            (Formula("∂Π̄/∂m", correlation.slope(m)), Formula("∂Π̄/∂n", correlation.slope(n))),
        ),
        Step(
            "For σ = a·n the cost is convex. Take the best plan without a pool, and let it have "
            "m > 0, so that P = c₀/β. A pool then pays exactly when c₁ < ζ. If turnout is high on "
            "the days with a shortage, then ζ > c₀, and even a dearer pool pays in one period.",
            (Formula("ζ", correlation.threshold()),),
        ),
        Step(
            "Under the copula, X = Φ⁻¹(F(ε)) and the like score of δ are standard normal, with the "
            "correlation ρ. Without a pool, the short days are those on which the score of δ is "
            "above −z₀. So in ζ, J may give way to its mean for a given X. Thus ζ − c₀ has the "
            "sign of ρ, and does not depend on the law of δ.",
            (
                Formula("z₀", correlation.demand_score()),
                Formula("J", correlation.chance_given_score(), relation="→"),
            ),
        ),
    ]


def _for_normal_noises(s: sp.Symbol) -> list[Step]:
    form = correlation.normal_form()
    return [
        Step(
            "For standard normal noises the shortage is normal too, with the standard deviation τ. "
            "So the cost is the paper's with τ in the place of σ(n), and with the standard normal "
            "L.",
            (Formula("Π̄", form.cost), Formula("τ²", form.variance.xreplace({SWING: s}))),
        ),
        Step(
            "While m > 0, its slope is 0 at the score z₀. Each unit of τ then costs k.",
            (
                Formula("m", correlation.normal_fixed()),
                Formula("Π̄", correlation.normal_cost()),
                Formula("k", for_standard_normal(correlation.normal_price())),
            ),
        ),
        Step(
            f"At n = 0 we have τ = {s}, so the slope in n is below 0 exactly when c₁ < ζ.",
            (
                Formula("dΠ̄/dn", correlation.normal_slope().xreplace({SWING: s})),
                Formula("ζ", correlation.normal_threshold()),
            ),
        ),
        Step(
            "For −1 < t < 1 the slope has one root, and the best pool is its positive part. If "
            "t ≤ −1 there is no pool. If t ≥ 1, or if this pool would make m negative, then m = 0 "
            "and the pool is found numerically.",
            (
                Formula("t", correlation.discount()),
                Formula("n*", correlation.best_normal_pool().xreplace({SWING: s})),
            ),
        ),
    ]


def _normal_results() -> dict[str, sp.Expr]:
    """ζ and the pool; and the employees in terms of the pool."""
    price = {PRICE: for_standard_normal(correlation.normal_price())}
    deviation = sp.sqrt(correlation.normal_form().variance)
    at_score = {z0: for_standard_normal(correlation.normal_score()), DEVIATION: deviation}
    pool = correlation.best_normal_pool().xreplace({DISCOUNT: correlation.discount()})
    return {
        "threshold": correlation.normal_threshold().xreplace(price),
        "pool": pool.xreplace(price),
        "fixed": correlation.normal_fixed().xreplace(at_score),
    }


def correlated_turnout(setting: Setting) -> Derivation:
    s = sp.Symbol(setting.letter("s"), positive=True)
    steps, scales = _for_any_laws(s), {a: setting.slope}
    results = bound_results(setting, {"threshold": correlation.threshold()}, scales, [])
    turnout, demand = deviation_of(setting.noise), deviation_of(setting.demand_noise)
    if turnout is None or demand is None:
        steps += [*rescaling(scales), not_normal("noise" if turnout is None else "demand noise")]
    else:
        scales = {a: setting.slope * turnout}
        steps += [*_for_normal_noises(s), *rescaling({**scales, s: s * demand})]
        results = bound_results(setting, _normal_results(), {**scales, SWING: s * demand}, [RHO])
    assumptions = (CENTRED, WAGES, LINEAR_POOL, RANDOM_DEMAND, DEMAND_DENSITY, COPULA)
    title = "Turnout that moves with demand"
    source = "Beyond the paper, whose two noises are independent"
    return Derivation("correlation", title, source, assumptions, tuple(steps), results)
