"""The derivation for several pools, beyond the paper."""

import sympy as sp

from symbolic.catalogue.assumptions import (
    CENTRED,
    DENSITY,
    INDEPENDENT_POOLS,
    LINEAR_POOLS,
    STEADY,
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
from symbolic.theory import pools, several_noises
from symbolic.theory.several_noises import DEVIATION, PRICE
from symbolic.theory.symbols import R, m, z

COUNT = 3  # of the pools that are written out
_SIZES = [pool.size for pool in pools.first(COUNT)]
_SLOPES = [pools.slope_of(index) for index in range(1, COUNT + 1)]


def _for_any_laws() -> list[Step]:
    cost = pools.objective(COUNT)
    return [
        Step(
            "Pool j has the wage cⱼ, and nⱼ + σⱼ(nⱼ)εⱼ of it show up. Three pools are written out; "
            "any other number of them goes the same way.",
            (Formula("Π̄", cost),),
        ),
        Step(
            "Let J be 1 on a day with a shortage and 0 on any other, and let P be its mean. At an "
            "optimum each slope is 0, or at least 0 if that kind of worker is not used. The other "
            "pools have slopes like that of the first.",
            (
                Formula("∂Π̄/∂m", several_noises.slope(cost, m)),
                Formula("∂Π̄/∂n₁", several_noises.slope(cost, _SIZES[0])),
            ),
        ),
        Step(
            "For σⱼ = aⱼnⱼ the cost is convex, and the best pools are in proportion to the load "
            "R − m that the employees leave. So each unit of that load costs one effective wage κ, "
            "which is the slope of the cost in R. Employees cover the load if c₀ ≤ κ, and "
            "otherwise m = 0.",
            (Formula("κ", pools.effective_wage(COUNT)),),
        ),
        Step(
            "Eliminate P. A higher turnout never brings a shortage, so the mean below is at most "
            "0, and no pool whose wage is above κ is used.",
            (Formula("∂Π̄/∂n₁", pools.slope_at_best(COUNT, 1)),),
        ),
        Step(
            "A pool of size 0 has no bearing on J, so that mean is then 0. Thus a pool whose wage "
            "is below κ is used for the load that is left, however unreliable it is.",
            (Formula("∂Π̄/∂n₁", pools.slope_when_unused(COUNT, 1)),),
        ),
    ]


def _for_normal_noises() -> list[Step]:
    form, first = pools.normal_form(COUNT), _SIZES[0]
    return [
        Step(
            "For standard normal noises the shortage is normal too, with the standard deviation τ. "
            "So the cost is the paper's with τ in the place of σ(n), and with the standard normal "
            "L. With z the shortage score, a unit of τ costs k.",
            (
                Formula("Π̄", form.cost),
                Formula("τ²", form.variance),
                Formula("k", for_standard_normal(form.price())),
            ),
        ),
        Step(
            "Here P = Φ(z), so κ fixes z and k. Each pool is the root of its slope, or 0. It is "
            "used exactly when cⱼ < κ, and its size is in proportion to (κ − cⱼ)⁺/aⱼ².",
            (
                Formula("z", for_standard_normal(pools.normal_score(COUNT))),
                Formula("∂Π̄/∂n₁", for_standard_normal(form.slope(first))),
                Formula(first, pools.normal_pools(COUNT)[first]),
            ),
        ),
        Step(
            "Put these pools into τ², and τ drops out. The left side below is concave in κ and the "
            "right side is convex, so there is one root between the lowest wage and β.",
            (Formula(for_standard_normal(pools.normal_price(COUNT)), pools.normal_norm(COUNT)),),
        ),
        Step(
            "The definition of z then gives τ, and with it each pool.",
            (Formula(DEVIATION, pools.normal_deviation(COUNT)),),
        ),
    ]


def _normal_results() -> dict[str, sp.Expr]:
    """The condition for κ, and each pool in terms of κ."""
    in_kappa = {
        z: for_standard_normal(pools.normal_score(COUNT)),
        PRICE: for_standard_normal(pools.normal_price(COUNT)),
    }
    results = {"kappa_condition": pools.normal_norm(COUNT) - in_kappa[PRICE]}
    for index, share in enumerate(pools.normal_shares(COUNT), 1):
        results[f"pool_{index}"] = (R - m) * share.xreplace(in_kappa)
    return results


def several_pools(setting: Setting) -> Derivation:
    steps, deviation = _for_any_laws(), deviation_of(setting.noise)
    ours = [*_SLOPES, *(pool.wage for pool in pools.first(COUNT)[1:])]
    slopes = {slope: slope for slope in _SLOPES} | setting.apart(_SLOPES)
    if setting.has_linear_spread:
        slopes[_SLOPES[0]] = setting.slope
    results = bound_results(setting, {"slope": pools.slope_at_best(COUNT, 1)}, slopes, ours)
    if deviation is None:
        steps += [*rescaling(slopes), not_normal("noise")]
    else:
        scales = {symbol: slope * deviation for symbol, slope in slopes.items()}
        steps += [*_for_normal_noises(), *rescaling(scales)]
        results |= bound_results(setting, _normal_results(), scales, ours)
    assumptions = (CENTRED, DENSITY, INDEPENDENT_POOLS, WAGES, LINEAR_POOLS, STEADY)
    source = "Beyond the paper, which has one pool"
    return Derivation("several-pools", "Several pools", source, assumptions, tuple(steps), results)
