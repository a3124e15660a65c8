"""The stochastic-fluid optimum at large loads: equation (6), Lemmas EC.4 to EC.11, the series."""

import sys
from collections.abc import Callable
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np
from hypothesis import strategies as st
from scipy import optimize

from numeric.asymptotics.theory import Theory
from numeric.model import Supply
from proofs_check.claims import Claim, for_all, of_order
from proofs_check.growth import Estimate, Growth, growth_of
from proofs_check.ladder import FAR_LOADS
from proofs_check.large_loads import LargeSystem, by_both_rules
from proofs_check.oracle import Oracle
from proofs_check.paper.gaps import NOISIER_DEMAND, NOISIER_SUPPLY
from proofs_check.paper.regimes import problem_at, regime_of
from proofs_check.paper.shared import (
    CHEAP_FIXED,
    CHEAP_FLEXIBLE,
    DEMAND_NOISES,
    DENSITY,
    LARGE,
    PEAK,
    SERVICE_RATES,
    best_hedge,
    demand_like,
    hedge_reach,
    joint_hedge_cost,
    power_of,
    with_corners,
)
from proofs_check.strategies import Money, noises
from symbolic.precision import context_for

_HEDGED: dict[str, Any] = {"noise": noises(), "costs": CHEAP_FLEXIBLE, "powers": LARGE}
_HEDGED["service_rate"] = SERVICE_RATES
_FLOATS = Oracle()  # at these loads only floats reach, so there is nothing more to confirm
_TELLS_A_LIMIT = 0.01  # half of what a ladder allows between a ratio and its limit
_FEW_BITS = 8 * sys.float_info.epsilon  # the rounding of a short formula


def _hedge_is_bounded(
    _: Oracle, noise: Any, spread: str, costs: Money, service_rate: float = 1
) -> Growth | None:
    if regime_of(costs, spread, None, 0) is None:
        return None
    unit = problem_at(1, noise, spread, costs, service_rate=service_rate)

    scale = Supply(spread).scale

    def size(load: float) -> Estimate:
        large = LargeSystem(unit, load)
        best, (cost, error) = large.relaxed_optimum, large.least_relaxed_cost
        hedge = float((best.base + abs(best.surpluses[0])) / scale(load))
        # The floor of a smooth valley is placed to half the digits of its height.
        return Estimate(1 + hedge, (1 + hedge) * (error / cost) ** 0.5 if cost else 0.0)

    limit = 1 + abs(best_hedge(_FLOATS, noise, costs["flexible"], costs["beta"])[0])
    return growth_of(size, 0, limit=limit, loads=FAR_LOADS[::2])


bounded = [
    of_order(id, statement, source=source, **with_corners(**_HEDGED | {"powers": powers}))(
        _hedge_is_bounded
    )
    for id, source, statement, powers in (
        (
            "theorem-2-hedge-order",
            "Theorem 2, equation (6)",
            "For c₁ < c₀ and q < 1, m̄ + n̄ = R + O(σ).",
            (0, 0.98),
        ),
        (
            "lemma-ec4",
            "Lemma EC.4",
            "For c₁ < c₀, in units of σ(R), m̄ and n̄ − R stay bounded.",
            (LARGE[0], 0.98),
        ),
    )
]

# From the arguments of a claim: the unit of its cost at a load, and the limit in that unit.
Scaled = tuple[Callable[[float], Any], Estimate]
Limit = Callable[..., Scaled]


def _converges(
    id: str, statement: str, workforce: str = "flexible", **options: Any
) -> Callable[[Limit], Claim]:
    """The claim that the optimum, less the fluid cost and in some unit, tends to a limit."""

    def decorate(limit_of: Limit) -> Claim:
        source = id.replace("lemma-ec", "Lemma EC.")

        @of_order(id, statement, source=source, **with_corners(**_HEDGED | options))
        def claim(
            _: Oracle, service_rate: float = 1, low_length: float = 1, **given: Any
        ) -> Growth | None:
            idle = low_length if "ratio" in given else 0
            regime = regime_of(given["costs"], given["spread"], given.get("lead"), idle)
            if regime is None or regime.workforce != workforce:
                return None
            given |= {"service_rate": service_rate, "low_length": low_length}
            (unit, limit), problem = limit_of(**given), problem_at(1, **given)

            def distance(load: float) -> Estimate:
                cost, size = LargeSystem(problem, load).least_relaxed_cost, float(unit(load))
                error = cost.error / size + limit.error
                return Estimate(abs(cost.value / size / limit.value - 1), error / limit.value)

            return growth_of(distance, 0, strictly=True, loads=(1e4, 1e8, *FAR_LOADS))

        return claim

    return decorate


def _least(noise: Any, costs: Money, scale: float = 1) -> Estimate:
    """The least cost of a hedge by direct search. Its error is how far the newsvendor's differs."""
    wage, beta = costs["flexible"], costs["beta"]
    searched = float(best_hedge(_FLOATS, noise, wage, beta, scale)[1])
    law, level = _FLOATS.law(noise), wage / beta if scale > 0 else 1 - wage / beta
    z = law.quantile(level)
    closed_form = beta * abs(scale) * float(law.loss(z) - level * z)
    return Estimate(searched, abs(searched - closed_form) + _FEW_BITS * searched)


@_converges("lemma-ec5", "For c₁ < c₀, the scaled optimum tends to that of γ*.")
def one_period(noise: Any, spread: str, costs: Money, **_: Any) -> Scaled:
    return Supply(spread).scale, _least(noise, costs)


@_converges(
    "lemma-ec6",
    "The scaled optimum of a blend tends to that of γ₂*.",
    "blend",
    costs=CHEAP_FIXED,
    **PEAK,
)
def blended(noise: Any, spread: str, costs: Money, ratio: float, **_: Any) -> Scaled:
    scale = Supply(spread).scale
    return lambda load: scale((1 - ratio) * load), _least(noise, costs)


@_converges(
    "lemma-ec7", "The scaled optimum of a capped pool tends to that of γ₃* and ν₃*.", **PEAK
)
def capped(
    noise: Any, spread: str, costs: Money, ratio: float, low_length: float, **_: Any
) -> Scaled:
    peak, quiet = _least(noise, costs), _least(noise, costs, ratio ** power_of(spread))
    total = Estimate(peak.value + low_length * quiet.value, peak.error + low_length * quiet.error)
    return Supply(spread).scale, total


@_converges(
    "lemma-ec9",
    "For c₁ < c₀ and p > q, the scaled optimum tends to that of γ₁*.",
    demand_noise=DEMAND_NOISES,
    **NOISIER_DEMAND,
)
def demand_leads(
    spread: str, costs: Money, lead: float, demand_noise: str, service_rate: float, **_: Any
) -> Scaled:
    swing = demand_like(power_of(spread) + lead, demand_noise).scale
    return lambda load: swing(load * service_rate), _least(demand_noise, costs, -1 / service_rate)


supply_leads = _converges(
    "lemma-ec10",
    "For c₁ < c₀ and q > p, the scaled optimum tends to that of γ₂*.",
    demand_noise=DEMAND_NOISES,
    **NOISIER_SUPPLY,
)(lambda noise, spread, costs, **_: (Supply(spread).scale, _least(noise, costs)))


@_converges(
    "lemma-ec11",
    "For c₁ < c₀ and η = aσ, the scaled optimum tends to that of γ₃*.",
    demand_noise=DEMAND_NOISES,
    lead=st.just(0.0),
)
def both(
    noise: Any, spread: str, costs: Money, demand_noise: str, service_rate: float, **_: Any
) -> Scaled:
    scale = Supply(spread).scale
    power, size = scale.growth()
    weight = float(demand_like(power, demand_noise).scale(service_rate)) / service_rate / size
    cost = partial(joint_hedge_cost, noise, demand_noise, weight, costs["flexible"], costs["beta"])
    reach = hedge_reach(noise) + 2 * weight
    hedge = _FLOATS.minimise(cost(), -reach, reach)[0]
    return scale, by_both_rules(lambda order: cost(order)(hedge))


@of_order(
    "hedge-series-order",
    "With k ≤ 3 terms of the series, the pool is off by O(σ·σ′ᵏ), and in the limit by the next "
    "term, where that is large enough to tell from the later ones.",
    noise=st.sampled_from(["uniform", "beta(2, 5)", "density(1 + x^2, -1, 1)", "truncnormal(0.5)"]),
    costs=CHEAP_FLEXIBLE,
    terms=st.integers(1, 3),
    powers=LARGE,
    needs=[DENSITY],
    corners=[
        {"noise": "beta(2, 5)", "terms": terms, "spread": f"0.6*n^{power}"}
        for terms, power in ((1, 0.51), (2, 0.75), (3, 0.6), (3, 0.97))
    ],
)
def series_order(_: Oracle, noise: Any, spread: str, costs: Money, terms: int) -> Growth | None:
    supply, wage = Supply(spread, noise), costs["flexible"]
    law, scale, theory = supply.law, supply.scale, _FLOATS.theory(noise, costs["beta"])
    power, size = scale.growth()
    # The loads at which σ′ is small, but its powers are not yet lost in rounding.
    logs = np.log(size * power * np.geomspace(30, 10 ** (9.5 / terms) if terms > 1 else 1e6, 5)) / (
        1 - power
    )
    # The next term has σ to the power terms − 1, which must not overflow.
    if logs[-1] * max(terms - 1, 1) > np.log(FAR_LOADS[-1]):
        return None

    def series(load: float, order: int) -> float:
        return float(theory.hedges(wage, spread, np.array(load), order) / scale(load))

    def miss(load: float, order: int = terms) -> Estimate:
        def slope(hedge: float) -> float:
            """Of c₁n + βσ(n)L(z), with n = R + hedge·σ(R)."""
            pool = load + hedge * float(scale(load))
            z = -hedge * scale(load) / scale(pool)
            saved = law.cdf(z) - scale(pool, 1) * (law.loss(z) - z * law.cdf(z))
            return float(wage - costs["beta"] * saved)

        near = series(load, 1)
        root = optimize.brentq(slope, near - 2, near + 2, xtol=1e-16)
        # The rounding of F moves the root by that over the density.
        error = _FEW_BITS * (abs(root) + 1 / float(law.pdf(-near)))
        return Estimate(abs(root - series(load, order)), error)

    loads = tuple(np.exp(logs).tolist())
    # The next term is read one rung below the top, so one of the wrong order misses its limit.
    exponent, rung = terms * (power - 1), loads[-2]
    limit = abs(series(rung, terms + 1) - series(rung, terms)) / rung**exponent
    # The later terms fall with σ′, so the lowest rung tells how much of them is left at the top.
    later = miss(loads[0], terms + 1).value / loads[0] ** exponent
    later *= (loads[-1] / loads[0]) ** (power - 1)
    blur = later + miss(loads[-1]).error / loads[-1] ** exponent
    if blur > _TELLS_A_LIMIT * limit:
        return growth_of(miss, exponent, ceiling=limit + 2 * blur, loads=loads)
    return growth_of(miss, exponent, limit=limit, loads=loads)


@for_all(
    "hedge-series-terms",
    "For σ = 0.6n^0.55 and R = 1e9, each of the first four terms of the series is the error of "
    "those before it, to 0.1%.",
    source="own",
    needs=[DENSITY],
    noise=st.just("beta(2, 5)"),
    wage=st.sampled_from(["0.15", "0.85"]),
)
def series_terms(_: Oracle, noise: Any, wage: str) -> bool:
    theory, given = Theory(noise, 1, digits=24), (wage, "0.6*n^0.55", "1e9")
    mp = context_for(40)
    exact = mp.mpf(theory.best_pool(*given))
    sums = [mp.mpf(1e9), *(mp.mpf(theory.hedged_pool(*given, order)) for order in (1, 2, 3, 4))]
    return all(abs((exact - low) / (high - low) - 1) < 1e-3 for low, high in pairwise(sums))
