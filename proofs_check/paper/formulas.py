"""Claims about the derived formulas. Each has a proof, and a search that uses quadrature alone."""

from collections.abc import Callable
from functools import partial
from typing import Any

import sympy as sp
from hypothesis import strategies as st

from numeric.model import Supply
from proofs_check.claims import Claim, for_all
from proofs_check.oracle import Oracle, Real, system
from proofs_check.paper.proofs import any_spread, fluid, formulas, linear_spread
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


def _proved(
    proof: Any, statement: str, source: str = "own", **options: Any
) -> Callable[..., Claim]:
    """`for_all`, for the claim that has the name of its proof."""
    return for_all(
        proof.__name__.replace("_", "-"), statement, source=source, argument=proof, **options
    )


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


@_proved(formulas.ec3_first_derivative, "The printed ∂Π̄/∂n is right.", "Section EC.3", **_POINTS)
def first_derivative(oracle: Oracle, **given: Any) -> bool:
    point = _Point(oracle, **given)
    slopes = {symbols.m: point.differences(1, 0)[0], symbols.n: point.differences(0, 1)[0]}
    return all(point.agrees(conditions.slope(level), slope) for level, slope in slopes.items())


@_proved(
    formulas.ec3_second_derivative, "∂²Π̄/∂n² has the term −σ″∫x·f(x)dx.", "Section EC.3", **_POINTS
)
def second_derivative(oracle: Oracle, **given: Any) -> bool:
    point = _Point(oracle, **given)
    return point.agrees(conditions.curvature(), point.differences(0, 1)[1], 1 / given["pool"])


@_proved(
    formulas.theorem_2,
    "Equation (5) holds with c₁/β + σ′L(z) in its bracket.",
    "Theorem 2",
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


@_proved(
    formulas.lemma_3_omega,
    "The printed ω is the wage gap at which Ξ₁ is flat.",
    "Lemma 3",
    **LINEAR,
)
def omega(oracle: Oracle, noise: Any, a: float, costs: Money) -> bool:
    gap = oracle.theory(noise, costs["beta"]).omega(costs["fixed"], a)
    return _is_switching_wage(costs["fixed"] + gap, oracle, noise, a, costs)


@_proved(formulas.lemma_5_zeta0, "The printed ζ₀ is c₀ + ω.", "Lemma 5", **LINEAR)
def zeta0(oracle: Oracle, noise: Any, a: float, costs: Money) -> bool:
    return _is_switching_wage(
        oracle.theory(noise, costs["beta"]).zeta0(costs["fixed"], a), oracle, noise, a, costs
    )


@_proved(
    formulas.lemma_3_eta_equation,
    "The printed equation for η* is Ξ₂′ = 0.",
    "Lemma 3, (EC.5)",
    **LINEAR,
)
def eta_equation(oracle: Oracle, noise: Any, a: float, costs: Money) -> bool:
    share = oracle.theory(noise, costs["beta"]).eta(costs["flexible"], a)
    stated = costs["flexible"] * share + costs["beta"] * oracle.shortfall(
        noise, 1 - share, a * share
    )
    return at_most(stated, best_share(oracle, noise, a, costs)[1])


@_proved(
    linear_spread.kappa_chance,
    "The effective wage κ is β times the chance of falling short, and c₁ ≤ κ ≤ β.",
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


@_proved(linear_spread.kappa_threshold, "κ is below c₀ exactly when c₁ is below ζ₀.", **LINEAR)
def kappa_threshold(oracle: Oracle, noise: Any, a: float, costs: Money) -> bool:
    threshold = oracle.theory(noise, costs["beta"]).zeta0(costs["fixed"], a)
    return close(
        best_share(oracle, noise, a, costs | {"flexible": float(threshold)})[1],
        costs["fixed"],
        1e-6,
    )


_PLANS: dict[str, Any] = {"fixed": decimals(0, 2), "pool": decimals(0, 2)}  # for a load of 1


@_proved(
    linear_spread.pool_cover,
    "For σ = a·n, a unit of load that the employees leave costs at least κ.",
    **LINEAR,
    **_PLANS,
)
def pool_cover(
    oracle: Oracle, noise: Any, a: float, costs: Money, fixed: float, pool: float
) -> bool:
    kappa = oracle.theory(noise, costs["beta"]).kappa(costs["flexible"], a)
    cost = oracle.relaxed_cost(system(costs, noise, f"{a}*n", [1]), fixed, [pool])
    return at_most(costs["fixed"] * fixed + kappa * max(1 - fixed, 0), cost)


@_proved(
    fluid.fluid_cover,
    "Without noise, a unit of load that the employees leave costs at least c₁.",
    costs=costs(),
    **_PLANS,
)
def fluid_cover(oracle: Oracle, costs: Money, fixed: float, pool: float) -> bool:
    cost = oracle.relaxed_cost(system(costs, "uniform", "0", [1]), fixed, [pool])
    return at_most(costs["fixed"] * fixed + costs["flexible"] * max(1 - fixed, 0), cost)


@_proved(
    any_spread.partial_mean,
    "L(z) − zF(z) is never negative, and positive inside the support.",
    noise=noises(),
    level=decimals(0.01, 0.99),
    needs=[DENSITY],
)
def partial_mean(oracle: Oracle, noise: Any, level: float) -> bool:
    score = oracle.law(noise).quantile(level)
    return bool(oracle.mean(noise, lambda e: -e * (e <= score), [score]) > 0)


def _convex(
    proof: Any, statement: str, source: str, derived: Callable[[], sp.Expr], *variables: str
) -> Claim:
    """The witness compares the middle of a chord with its ends."""
    ends = st.lists(st.tuples(decimals(0.05, 1.5), decimals(-1.5, 1.5)), min_size=2, max_size=2)

    @_proved(proof, statement, source, noise=noises(), costs=costs(), ends=ends, needs=[DENSITY])
    def claim(oracle: Oracle, noise: Any, costs: Money, ends: list[Any]) -> bool:
        known = {"c0": costs["fixed"], "c1": costs["flexible"], "beta": costs["beta"], "y": 0.7}
        known |= {"a": 0.4, "T_H": 1, "T_L": 2, "xi": 0.5, "q": 0.75}
        points = [*ends, [(first + second) / 2 for first, second in zip(*ends, strict=True)]]
        first, second, middle = (
            formula_value(
                oracle, derived(), noise, **known | dict(zip(variables, point, strict=False))
            )
            for point in points
        )
        return at_most(2 * middle, first + second + 1e-10)

    return claim


convexity = [
    _convex(
        formulas.v_convex_in_x,
        "V(x, y) is convex in x.",
        "Section EC.4",
        lambda: thresholds.scaled_objective(),
        "x",
    ),
    _convex(
        formulas.xi2_convex_in_y,
        "Ξ₂ is convex, with the printed second derivative.",
        "Section EC.4",
        lambda: thresholds.flexible_cost(),
        "eta",
    ),
    _convex(
        formulas.hedge_convex,
        "The hedge objective is convex in γ.",
        "Theorems 3 and 6",
        lambda: hedges.hedge_objective(),
        "gamma",
    ),
    _convex(
        formulas.blended_hedge_convex,
        "The limit of (EC.6) is convex in x and y.",
        "Theorem 4(b.II)",
        lambda: hedges.blended_hedge_objective(),
        "x",
        "y",
    ),
    _convex(
        formulas.capped_hedge_convex,
        "The objective of γ₃* and ν₃* is convex.",
        "Theorem 4(b.III)",
        lambda: hedges.two_period_hedge_objective(),
        "gamma",
        "nu",
    ),
]


@_proved(
    formulas.hedge_second_term,
    "The series has γ₂ = z₀² − (L(z₀) − z₀F(z₀))/f(z₀).",
    noise=_SMOOTH,
    costs=costs(),
    needs=[DENSITY],
)
def second_term(oracle: Oracle, noise: Any, costs: Money) -> bool:
    """For σ = a·n the best pool is η*, so its second term shows at a small a."""
    theory, wage, a = oracle.theory(noise, costs["beta"]), costs["flexible"], 1e-4
    first, second = (theory.hedged_pool(wage, f"{a}*n", 1, order) for order in (1, 2))
    return bool(abs(theory.eta(wage, a) - second) < 0.02 * abs(second - first) + 0.01 * a**2)
