"""What the derivations assume, and the test of each assumption against what a user gave."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import NamedTuple

import numpy as np
import sympy as sp

from symbolic.caching import cached_property
from symbolic.catalogue import growth
from symbolic.catalogue.setting import Setting
from symbolic.distributions.deviations import variance, worst_case_deviation
from symbolic.distributions.pieces import switches_of
from symbolic.render.derivation import Check, Derivation
from symbolic.render.prose import number_text, verbatim
from symbolic.theory import own_cost
from symbolic.theory.symbols import m, n

CENTRED = "E[ε] = 0"
DENSITY = "ε has a density"
DEMAND_DENSITY = "δ has a density"
UNIT_VARIANCE = "ε has mean 0 and a variance of at most 1, or is the worst case itself"
POSITIVE_DENSITY = "f is positive at z"
SMOOTH_DENSITY = "f is smooth and positive at z₀"
ON_AN_ATOM = "z₀ rests on one atom of ε"
WAGES = "c₀, c₁ < β"
CHEAPER_POOL = "c₁ < c₀"
POOL_AT_THE_PEAK = "c₁·T_H < c₀(T_H + T_L)"
QUIETER_PERIOD = "R_L < R_H"
POOL_USED = "n > 0"
SUBLINEAR = "σ grows like n to the power q, with 1/2 < q < 1"
SLOWER_THAN_LINEAR = "σ grows like n to the power q, with q < 1"
FLATTENS = "σ′ tends to 0"
LINEAR = "σ = a·n"
LINEAR_BUT_FOR_GAMMA = "σ = a·n except for γ*"
LINEAR_POOL = "σ = a·n (except in the slopes)"
LINEAR_POOLS = "σⱼ = aⱼnⱼ (except in the slopes)"
DIFFERENTIABLE = "σ is differentiable"
TWICE_DIFFERENTIABLE = "σ is twice differentiable"
BOTH_DIFFERENTIABLE = "W and σ are differentiable"
BOTH_TWICE_DIFFERENTIABLE = "W and σ are twice differentiable"
RISING_COST = "W is smooth, and rises with m and n"
LINEAR_COST = "W is linear in m and n"
LIMIT_WAGE = "the marginal wage of a large pool is below β"
POOL_ALONE = "a pool alone covers the load"
HEDGE_IS_BOUNDED = "for the hedged pool, ε has a density, and σ is concave and never falls"
# These hold in part where they do not hold in full, so the rest is still worked out.
FOR_A_PART = (LINEAR_BUT_FOR_GAMMA, HEDGE_IS_BOUNDED)
# These say which model a derivation is about. Nothing that a user gives can contradict them.
FLUID = "the fluid problem, which leaves the noise out"
STEADY = "steady demand"
TWO_LOADS = "loads R_H > R_L that last T_H and T_L"
EXPONENTIAL_PATIENCE = "exponential patience"
NO_TARGETS = "no service targets"
DIFFUSION_LOSS = "g is the lost load of the diffusion limit"
RANDOM_DEMAND = "the arrival rate is λ + η(λ)δ, with E[δ] = 0 and δ like ε unless it is given"
INDEPENDENT_POOLS = "the pools have independent noises, each like ε if that is given"
COPULA = "a normal copula with −1 < ρ < 1 joins ε and δ"

_ANY_SPREAD = "theorem-2 takes any differentiable spread"
_BY_SEARCH = "solve searches for a plan without this assumption"
_SHARES = np.linspace(0, 1, 201)  # of the load, at which plans without noise are compared
_JUST_ABOVE_0 = 1e-100  # where a term such as m·log(m) has its limit at 0
_MULTIPLES = np.geomspace(1e-4, 1e3, 71)  # of the load, at which a cost is seen to rise
_ROUNDING = 1e-12  # of a cost, or of a variance


class Finding(NamedTuple):
    """A `Check`, less the assumption that it is about."""

    holds: bool | None
    reason: str = ""
    instead: str = ""


HOLDS = Finding(True)
OPEN = Finding(None)  # it is about something that was left abstract


@dataclass(frozen=True)
class Given:
    """What the assumptions are held against.

    Attributes:
        setting: The noises, the spread and the cost.
        numbers: Values of the symbols, by name; none where a document has only formulas.
        example_power: The q of σ = n^q, which the numbers use where no spread was given.
        in_numbers: Tests that need the noise in numbers, by the assumption that they settle.
    """

    setting: Setting
    numbers: Mapping[str, float] = field(default_factory=dict)
    example_power: sp.Expr | None = None
    in_numbers: Mapping[str, Callable[[], Finding]] = field(default_factory=dict)

    @cached_property
    def bound(self) -> Setting:
        """The setting with the numbers put in."""
        return self.setting.at(self.numbers)

    @property
    def spread(self) -> sp.Expr | None:
        """The given spread, or else that of the example."""
        if self.setting.spread is None and self.example_power is not None:
            return n**self.example_power
        return self.bound.spread

    @property
    def spread_words(self) -> str:
        """The spread as typed, with the numbers for its symbols."""
        if self.setting.spread is None:
            return f"σ = {verbatim(f'n^{float(self.example_power or 0):.10g}')}"
        names = sorted({str(each) for each in self.setting.spread.free_symbols} & {*self.numbers})
        values = [f"{verbatim(name)} = {number_text(self.numbers[name])}" for name in names]
        where = f" (at {', '.join(values)})" if values else ""
        return f"σ = {verbatim(self.setting.spread_label)}{where}"

    @property
    def wages(self) -> tuple[float, float] | None:
        """c₀ and c₁, if the cost is linear and in numbers."""
        fixed, flexible = (sp.expand(self.bound.cost.diff(staff)) for staff in (m, n))
        return (float(fixed), float(flexible)) if fixed.is_number and flexible.is_number else None


def _of_the_model(_: Given) -> Finding:
    return HOLDS


def _centred(given: Given) -> Finding:
    """`as_noise` has refused any noise with another mean."""
    return HOLDS if given.setting.noise else OPEN


def _density(given: Given) -> Finding:
    if given.setting.discrete:
        return Finding(False, "the given noise has atoms, and no density", _BY_SEARCH)
    return HOLDS if given.setting.noise else OPEN


def _demand_density(given: Given) -> Finding:
    if given.setting.demand.discrete:
        return Finding(False, "the demand noise has atoms, and no density", _BY_SEARCH)
    return HOLDS if given.setting.demand_noise else OPEN


def _unit_variance(given: Given) -> Finding:
    if (noise := given.bound.noise) is None:
        return HOLDS if given.numbers else OPEN  # the numbers are then for the worst case
    if worst_case_deviation(noise) is not None:
        return HOLDS
    if noise.parameters:
        return OPEN
    if (size := variance(noise)) is None:
        return Finding(None, "the variance of the given noise could not be found")
    if size <= 1 + _ROUNDING:
        return HOLDS
    if size == np.inf:
        return Finding(False, "the given noise has no finite variance")
    wider = verbatim(f"worst_case({size**0.5:.6g})")
    reason = f"the given noise has the variance {number_text(float(f'{size:.10g}'))}"
    return Finding(False, reason, f"the noise {wider} is the worst case for that variance")


def _in_numbers(assumption: str, given: Given) -> Finding:
    test = given.in_numbers.get(assumption)
    return test() if test else OPEN


def _density_at_the_root(assumption: str, given: Given) -> Finding:
    return _density(given) if given.setting.discrete else _in_numbers(assumption, given)


def _wages(given: Given) -> Finding:
    if not (given.wages and given.numbers):
        return OPEN
    beta = given.numbers["beta"]
    for name, wage in zip(("c₀", "c₁"), given.wages, strict=True):
        if not 0 < wage < beta:
            between = f"between 0 and β = {number_text(beta)}"
            return Finding(False, f"{name} = {number_text(wage)} does not lie {between}")
    return HOLDS


def _cheaper_pool(given: Given) -> Finding:
    if not given.wages:
        return OPEN
    fixed, flexible = given.wages
    if flexible < fixed:
        return HOLDS
    reason = f"c₁ = {number_text(flexible)} is not below c₀ = {number_text(fixed)}"
    return Finding(False, reason, "by lemma-2, fixed staff alone cover the load")


def _pool_at_the_peak(given: Given) -> Finding:
    if not (given.wages and given.numbers):
        return OPEN
    (fixed, flexible), high, low = given.wages, given.numbers["T_H"], given.numbers["T_L"]
    peak_wage = fixed * (high + low) / high
    if flexible < peak_wage:
        return HOLDS
    reason = (
        f"c₁ = {number_text(flexible)} is not below {number_text(peak_wage)}, which is what a "
        "fixed worker costs for each unit of peak time"
    )
    return Finding(False, reason, "by lemma-4, fixed staff alone cover the peak")


def _quieter_period(given: Given) -> Finding:
    if not given.numbers:
        return OPEN
    ratio = given.numbers["xi"]
    return HOLDS if ratio < 1 else Finding(False, f"ξ = {number_text(ratio)} is not below 1")


def _unsettled(given: Given, question: str) -> Finding:
    if given.spread is None or given.spread.free_symbols - {n}:
        return OPEN
    return Finding(None, f"it could not be settled whether {given.spread_words} {question}")


def _for_this_spread(spread: sp.Expr) -> str:
    """The derivations that do apply to a spread."""
    power = growth.power_of(spread)
    if spread == 0:
        return "without a spread, lemma-2 and lemma-4 give the plan"
    if not (spread / n).has(n):
        return f"lemma-3, lemma-5 and effective-wage are for a linear spread; {_ANY_SPREAD}"
    if power is not None and power.is_real and power.is_number and power < 1:
        if power > sp.S.Half:
            return f"theorem-3 and theorem-4 are for a spread of this order; {_ANY_SPREAD}"
        return f"at this order the paper staffs by lemma-2, without a hedge; {_ANY_SPREAD}"
    return _ANY_SPREAD


def _grows_within(least: sp.Expr, given: Given) -> Finding:
    """Whether σ grows like n^q, for a q above `least` and below 1."""
    spread = given.spread
    if spread is None or (power := growth.power_of(spread)) is None or power.free_symbols:
        return _unsettled(given, "grows like a power of n")
    if spread == 0 and least < 0:
        return HOLDS
    if not power.is_real:
        reason = f"{given.spread_words} does not grow like any power of n"
    elif least < power < 1:
        return HOLDS
    else:
        reason = f"{given.spread_words} has q = {number_text(float(power))}"
    return Finding(False, reason, _for_this_spread(spread))


def _flattens(given: Given) -> Finding:
    if given.spread is None or (flattens := growth.flattens(given.spread)) is None:
        return _unsettled(given, "has a slope that tends to 0")
    if flattens:
        return HOLDS
    reason = f"the slope of {given.spread_words} does not tend to 0"
    return Finding(False, reason, _for_this_spread(given.spread))


def _linear(given: Given) -> Finding:
    if (spread := given.bound.spread) is None:
        return HOLDS if given.numbers else OPEN  # the numbers then take σ = a·n
    if spread != 0 and not (spread / n).has(n):
        return HOLDS
    if any(power.base.has(n) and power.exp.free_symbols - {n} for power in spread.atoms(sp.Pow)):
        return OPEN
    reason = f"{given.spread_words} is not a positive multiple of n"
    return Finding(False, reason, _for_this_spread(spread))


def _linear_after_the_slopes(given: Given) -> Finding:
    linear = _linear(given)
    advice = "the slopes hold for any differentiable spread, and solve takes any spread"
    return linear._replace(instead=advice) if linear.holds is False else linear


def _linear_but_for_gamma(given: Given) -> Finding:
    linear = _linear(given)
    if linear.holds is False and _grows_within(sp.S.Half, given).holds:
        return Finding(None, f"only the slopes of γ* apply, as {linear.reason}")
    return linear


def _hedge_is_bounded(given: Given) -> Finding:
    spread, left_out = given.spread, "the bound for a hedged pool is not claimed, as"
    if given.setting.discrete:
        return Finding(None, f"{left_out} the given noise has no density")
    if spread is not None and growth.is_concave_and_rising(spread):
        return _density(given)
    if spread is None or spread.free_symbols - {n}:
        return OPEN
    return Finding(None, f"{left_out} {given.spread_words} is not shown to be concave and to rise")


def _differentiable(order: int, given: Given) -> Finding:
    """Of the spread; `parse_cost` has refused a cost with a kink."""
    if (spread := given.spread) is None:
        return OPEN
    if spread.free_symbols - {n}:
        return OPEN if list(switches_of(spread)) else HOLDS
    if (kink := growth.first_kink(spread, order)) is None:
        return HOLDS
    derivative = "derivative" if order == 1 else "second derivative"
    reason = f"{given.spread_words} has no {derivative} at n = {number_text(float(f'{kink:.6g}'))}"
    return Finding(False, reason, _BY_SEARCH)


def _on_a_grid(formula: sp.Expr, fixed: np.ndarray, pool: np.ndarray) -> np.ndarray:
    function = sp.lambdify((m, n), formula, "numpy")
    with np.errstate(all="ignore"):
        values = function(fixed, pool) + np.zeros_like(fixed)
        limits = function(fixed + _JUST_ABOVE_0, pool + _JUST_ABOVE_0)
    return np.where(np.isnan(values), limits, values)


def _without_a_value(what: str) -> Finding:
    return Finding(None, f"it could not be settled, as {what} has no value at some staffing levels")


def _has_cost_in_numbers(given: Given) -> bool:
    return bool(given.numbers) and given.bound.cost.free_symbols <= {m, n}


def _rising_cost(given: Given) -> Finding:
    if not _has_cost_in_numbers(given):
        return OPEN
    fixed, pool = np.meshgrid(*[given.numbers["R"] * _MULTIPLES] * 2)
    slopes = {staff: _on_a_grid(given.bound.cost.diff(staff), fixed, pool) for staff in (m, n)}
    for staff, slope in slopes.items():
        if (falls := slope < 0).any():
            where = f"m = {number_text(fixed[falls][0])} and n = {number_text(pool[falls][0])}"
            return Finding(False, f"the cost falls with {staff} at {where}")
    if any(np.isnan(slope).any() for slope in slopes.values()):
        return _without_a_value("the slope of the cost")
    return HOLDS


def _linear_cost(given: Given) -> Finding:
    if own_cost.is_linear(given.setting.cost):
        return HOLDS
    reason = f"W = {verbatim(given.setting.cost_label)} is not linear"
    return Finding(False, reason, "theorem-2 and lemma-2 take any smooth cost")


def _limit_wage(given: Given) -> Finding:
    wage = own_cost.wage_of_a_large_pool(given.bound.cost) if given.numbers else None
    if wage is None or not wage.is_number:
        return OPEN
    beta = given.numbers["beta"]
    if 0 < wage < beta:
        return HOLDS
    between = f"between 0 and β = {number_text(beta)}"
    return Finding(False, f"it is {number_text(float(wage))}, which does not lie {between}")


def _pool_alone(given: Given) -> Finding:
    """No plan on a grid may beat n = R in the fluid problem."""
    if not _has_cost_in_numbers(given):
        return OPEN
    load, beta = given.numbers["R"], given.numbers["beta"]
    fixed, pool = np.meshgrid(load * _SHARES, load * _SHARES)
    costs = _on_a_grid(given.bound.cost, fixed, pool) + beta * np.maximum(load - fixed - pool, 0)
    if not (costs < costs[-1, 0] - _ROUNDING * abs(costs[-1, 0])).any():
        return HOLDS if np.isfinite(costs).all() else _without_a_value("the cost")
    reason = f"without noise, another plan costs less than n = R at R = {number_text(load)}"
    return Finding(False, reason, "theorem-2 and lemma-2 give the plan at any load")


class Test(NamedTuple):
    """How an assumption is settled, and the names of the numbers that it `reads`."""

    settle: Callable[[Given], Finding]
    reads: str = ""  # "spread" and "cost" stand for the symbols in them


_MODELS = (
    FLUID,
    STEADY,
    TWO_LOADS,
    EXPONENTIAL_PATIENCE,
    NO_TARGETS,
    DIFFUSION_LOSS,
    RANDOM_DEMAND,
    INDEPENDENT_POOLS,
    COPULA,
)
TESTS: dict[str, Test] = {
    **dict.fromkeys(_MODELS, Test(_of_the_model)),
    CENTRED: Test(_centred),
    DENSITY: Test(_density),
    DEMAND_DENSITY: Test(_demand_density),
    UNIT_VARIANCE: Test(_unit_variance, "noise"),
    POSITIVE_DENSITY: Test(partial(_density_at_the_root, POSITIVE_DENSITY)),
    SMOOTH_DENSITY: Test(partial(_density_at_the_root, SMOOTH_DENSITY)),
    ON_AN_ATOM: Test(partial(_in_numbers, ON_AN_ATOM)),
    POOL_USED: Test(partial(_in_numbers, POOL_USED), "c1 beta R spread"),
    WAGES: Test(_wages, "c0 c1 beta"),
    CHEAPER_POOL: Test(_cheaper_pool, "c0 c1"),
    POOL_AT_THE_PEAK: Test(_pool_at_the_peak, "c0 c1 T_H T_L"),
    QUIETER_PERIOD: Test(_quieter_period, "xi"),
    SUBLINEAR: Test(partial(_grows_within, sp.S.Half), "spread"),
    SLOWER_THAN_LINEAR: Test(partial(_grows_within, -sp.oo), "spread"),
    FLATTENS: Test(_flattens, "spread"),
    LINEAR: Test(_linear, "a"),
    LINEAR_POOL: Test(_linear_after_the_slopes, "a"),
    LINEAR_POOLS: Test(_linear_after_the_slopes, "a1"),
    LINEAR_BUT_FOR_GAMMA: Test(_linear_but_for_gamma, "a"),
    HEDGE_IS_BOUNDED: Test(_hedge_is_bounded, "spread"),
    DIFFERENTIABLE: Test(partial(_differentiable, 1), "spread"),
    TWICE_DIFFERENTIABLE: Test(partial(_differentiable, 2), "spread"),
    BOTH_DIFFERENTIABLE: Test(partial(_differentiable, 1), "spread"),
    BOTH_TWICE_DIFFERENTIABLE: Test(partial(_differentiable, 2), "spread"),
    RISING_COST: Test(_rising_cost, "cost R"),
    LINEAR_COST: Test(_linear_cost),
    LIMIT_WAGE: Test(_limit_wage, "cost beta"),
    POOL_ALONE: Test(_pool_alone, "cost beta R"),
}
ON_GROWTH = (SUBLINEAR, SLOWER_THAN_LINEAR, FLATTENS)


def check(assumption: str, given: Given) -> Check:
    """One `assumption`, held against what was `given`."""
    return Check(assumption, *TESTS[assumption].settle(given))


def checked(derivation: Derivation, given: Given) -> Derivation:
    """The `derivation`, with a check of each assumption that it lists."""
    checks: list[Check] = []
    for assumption in derivation.assumptions:
        # A root means nothing once the wages or the spread are outside the result.
        has_failed = any(each.holds is False for each in checks)
        checks.append(check(assumption, replace(given, in_numbers={}) if has_failed else given))
    return replace(derivation, checks=tuple(checks))
