"""The derived formulas against quadrature. Each search cross-checks the theorem of its id."""

from collections.abc import Callable
from functools import partial
from typing import Any

import sympy as sp
from hypothesis import strategies as st

from numeric.model import Supply
from proofs_check.claims import Claim, for_all
from proofs_check.oracle import Oracle, Real, system
from proofs_check.paper import printed
from proofs_check.paper.shared import (
    ANY,
    DENSITY,
    LINEAR,
    at_most,
    best_share,
    close,
    formula_value,
    switching_wage,
)
from proofs_check.strategies import Money, costs, decimals, loads, noises
from symbolic.theory import conditions, hedges, symbols, thresholds

_SMOOTH = st.sampled_from(["uniform", "beta(2, 5)", "density(1 + x^2, -1, 1)", "truncnormal(0.5)"])
_POINTS: dict[str, Any] = {"noise": _SMOOTH, "costs": costs(), "powers": ANY, "needs": [DENSITY]}
_POINTS |= {"pool": loads(2, 300), "level": decimals(0.1, 0.9)}


class _Point:
    """A plan whose score is a quantile of the noise, with the cost around it."""

    def __init__(
        self, oracle: Oracle, noise: Any, spread: str, costs: Money, pool: float, level: float
    ) -> None:
        self._oracle, self._noise, self._pool, self._costs = oracle, noise, pool, costs
        self._scale, self.score = Supply(spread).scale, float(Oracle().law(noise).quantile(level))
        width = float(self._scale(pool))
        self._fixed = pool + width * abs(self.score)
        self._step = oracle.number(min(width, pool) or 1) / 500
        self._problem = system(costs, noise, spread, [self._fixed + pool + width * self.score])

    def derived(self, formula: sp.Expr) -> Real:
        names = ("sigma", "sigma_1", "sigma_2")
        spreads = {name: partial(self._scale, derivative=i) for i, name in enumerate(names)}
        wages = {
            "c0": self._costs["fixed"],
            "c1": self._costs["flexible"],
            "beta": self._costs["beta"],
        }
        plan = {"R": self._problem.loads[0], "m": self._fixed, "n": self._pool, "z": self.score}
        return formula_value(self._oracle, formula, self._noise, **spreads, **wages, **plan)

    def differences(self, more_fixed: int, more_pool: int) -> tuple[Real, Real]:
        """The first and the second central difference of the cost, in a direction."""
        low, middle, high = (
            self._oracle.relaxed_cost(
                self._problem,
                self._fixed + i * more_fixed * self._step,
                [self._pool + i * more_pool * self._step],
            )
            for i in (-1, 0, 1)
        )
        return (high - low) / (2 * self._step), (low - 2 * middle + high) / self._step**2

    def agrees(self, formula: sp.Expr, value: Real, unit: float = 1) -> bool:
        return bool(
            abs(self.derived(formula) - value) < 2e-3 * (abs(value) + unit * self._costs["beta"])
        )


@for_all("ec3-first-derivative", "The derived slopes of Π̄ are its difference quotients.", **_POINTS)
def first_derivative(oracle: Oracle, **given: Any) -> bool:
    point = _Point(oracle, **given)
    slopes = {symbols.m: point.differences(1, 0)[0], symbols.n: point.differences(0, 1)[0]}
    return all(point.agrees(conditions.slope(level), slope) for level, slope in slopes.items())


@for_all("ec3-second-derivative", "The derived ∂²Π̄/∂n² is the second difference of Π̄.", **_POINTS)
def second_derivative(oracle: Oracle, **given: Any) -> bool:
    point = _Point(oracle, **given)
    return point.agrees(conditions.curvature(), point.differences(0, 1)[1], 1 / given["pool"])


@for_all(
    "theorem-2",
    "The derived bracket of equation (5) gives the slope of Π̄.",
    **_POINTS,
)
def theorem_2(oracle: Oracle, **given: Any) -> bool:
    """The slope in n is the distance of F(z) from that bracket, times β(1 + σ′z)."""
    point, (z, n) = _Point(oracle, **given), (symbols.z, symbols.n)
    weight = symbols.beta * (1 + symbols.sigma(n).diff(n) * z)
    return point.agrees(
        sp.cancel(weight * (conditions.critical_fractile() - symbols.F(z))),
        point.differences(0, 1)[0],
    )


def _is_switching_wage(wage: Real, oracle: Oracle, noise: Any, a: float, costs: Money) -> bool:
    return close(
        wage, costs["beta"] * switching_wage(oracle, noise, a, costs["fixed"] / costs["beta"])
    )


@for_all(
    "lemma-3-omega",
    "The computed ω is the wage gap at which a pool starts to pay.",
    **LINEAR,
)
def omega(oracle: Oracle, noise: Any, a: float, costs: Money) -> bool:
    gap = oracle.theory(noise, costs["beta"]).omega(costs["fixed"], a)
    return _is_switching_wage(costs["fixed"] + gap, oracle, noise, a, costs)


@for_all("lemma-5-zeta0", "The computed ζ₀ is the wage at which a pool starts to pay.", **LINEAR)
def zeta0(oracle: Oracle, noise: Any, a: float, costs: Money) -> bool:
    return _is_switching_wage(
        oracle.theory(noise, costs["beta"]).zeta0(costs["fixed"], a), oracle, noise, a, costs
    )


@for_all(
    "lemma-3-eta-equation",
    "The computed η* is the best pool that a search finds.",
    **LINEAR,
)
def eta_equation(oracle: Oracle, noise: Any, a: float, costs: Money) -> bool:
    share = oracle.theory(noise, costs["beta"]).eta(costs["flexible"], a)
    stated = costs["flexible"] * share + costs["beta"] * oracle.shortfall(
        noise, 1 - share, a * share
    )
    return at_most(stated, best_share(oracle, noise, a, costs)[1])


@for_all(
    "kappa-chance",
    "The computed κ is the least cost that a search finds, and β times the chance of falling "
    "short.",
    **LINEAR,
)
def kappa_chance(oracle: Oracle, noise: Any, a: float, costs: Money) -> bool:
    theory, wage = oracle.theory(noise, costs["beta"]), costs["flexible"]
    share, kappa = theory.eta(wage, a), best_share(oracle, noise, a, costs)[1]
    chance = oracle.law(noise).cdf((1 - share) / (a * share))
    return (
        close(kappa, costs["beta"] * chance, 1e-6)
        and close(kappa, theory.kappa(wage, a))
        and wage <= kappa
    )


@for_all("kappa-threshold", "At the computed ζ₀, the best pool costs c₀.", **LINEAR)
def kappa_threshold(oracle: Oracle, noise: Any, a: float, costs: Money) -> bool:
    threshold = oracle.theory(noise, costs["beta"]).zeta0(costs["fixed"], a)
    return close(
        best_share(oracle, noise, a, costs | {"flexible": float(threshold)})[1],
        costs["fixed"],
        1e-6,
    )


_PLANS: dict[str, Any] = {"fixed": decimals(0, 2), "pool": decimals(0, 2)}  # for a load of 1


@for_all(
    "pool-cover",
    "No plan costs less than the computed κ for each unit that the employees leave.",
    **LINEAR,
    **_PLANS,
)
def pool_cover(
    oracle: Oracle, noise: Any, a: float, costs: Money, fixed: float, pool: float
) -> bool:
    kappa = oracle.theory(noise, costs["beta"]).kappa(costs["flexible"], a)
    cost = oracle.relaxed_cost(system(costs, noise, f"{a}*n", [1]), fixed, [pool])
    return at_most(costs["fixed"] * fixed + kappa * max(1 - fixed, 0), cost)


@for_all(
    "fluid-cover",
    "The cost of a plan without noise obeys that bound.",
    costs=costs(),
    **_PLANS,
)
def fluid_cover(oracle: Oracle, costs: Money, fixed: float, pool: float) -> bool:
    cost = oracle.relaxed_cost(system(costs, "uniform", "0", [1]), fixed, [pool])
    return at_most(costs["fixed"] * fixed + costs["flexible"] * max(1 - fixed, 0), cost)


@for_all(
    "partial-mean",
    "By quadrature, the mean of ε up to a quantile is negative.",
    noise=noises(),
    level=decimals(0.01, 0.99),
    needs=[DENSITY],
)
def partial_mean(oracle: Oracle, noise: Any, level: float) -> bool:
    score = oracle.law(noise).quantile(level)
    return bool(oracle.mean(noise, lambda e: -e * (e <= score), [score]) > 0)


def _is_as_printed(
    id: str, derived: Callable[[], sp.Expr], as_printed: sp.Expr, *variables: str
) -> Claim:
    """A theorem about a printed objective holds for the derived one, if the two agree."""

    @for_all(
        id,
        "The derived objective has the values of the printed one.",
        noise=noises(),
        costs=costs(),
        ends=st.lists(st.tuples(decimals(0.05, 1.5), decimals(-1.5, 1.5)), min_size=2, max_size=2),
        needs=[DENSITY],
    )
    def claim(oracle: Oracle, noise: Any, costs: Money, ends: list[Any]) -> bool:
        known = {"c0": costs["fixed"], "c1": costs["flexible"], "beta": costs["beta"], "y": 0.7}
        known |= {"a": 0.4, "T_H": 1.5, "T_L": 2, "xi": 0.5, "q": 0.75}
        points = (known | dict(zip(variables, end, strict=False)) for end in ends)
        errors = (formula_value(oracle, derived() - as_printed, noise, **point) for point in points)
        return all(abs(error) < 1e-9 for error in errors)

    return claim


objectives = [
    _is_as_printed("v-convex-in-x", thresholds.scaled_objective, printed.SCALED_OBJECTIVE, "x"),
    _is_as_printed(
        "xi2-convex-in-y",
        thresholds.flexible_cost,
        printed.SCALED_OBJECTIVE.subs({symbols.x: 0, symbols.y: symbols.eta}),
        "eta",
    ),
    _is_as_printed("hedge-convex", hedges.hedge_objective, printed.HEDGE_OBJECTIVE, "gamma"),
    _is_as_printed(
        "blended-hedge-convex", hedges.blended_hedge_objective, printed.BLENDED_OBJECTIVE, "x", "y"
    ),
    _is_as_printed(
        "capped-hedge-convex",
        hedges.two_period_hedge_objective,
        printed.CAPPED_OBJECTIVE,
        "gamma",
        "nu",
    ),
]


@for_all(
    "hedge-second-term",
    "For σ = a·n with a small a, two terms of the series give η*.",
    noise=_SMOOTH,
    costs=costs(),
    needs=[DENSITY],
)
def second_term(oracle: Oracle, noise: Any, costs: Money) -> bool:
    """For σ = a·n the best pool is η*, so its second term shows at a small a."""
    theory, wage, a = oracle.theory(noise, costs["beta"]), costs["flexible"], 1e-4
    first, second = (theory.hedged_pool(wage, f"{a}*n", 1, order) for order in (1, 2))
    return bool(abs(theory.eta(wage, a) - second) < 0.02 * abs(second - first) + 0.01 * a**2)
