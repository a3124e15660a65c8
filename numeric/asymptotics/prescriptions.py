"""Plans that come from a formula: the fluid plan, and the paper's plan for each regime."""

import math
from typing import NamedTuple

import numpy as np

from numeric._numerics.arrays import Array
from numeric._numerics.lambdified import value_of
from numeric.asymptotics.theory import Theory
from numeric.distributions.noise import Law, sum_quantile
from numeric.model import Demand, Problem, ShowUp, Supply
from numeric.optimize.staffing import Staffing
from symbolic.errors import InputError
from symbolic.theory import hedges, thresholds


class NoPrescriptionError(InputError):
    """The paper has no asymptotic plan for this problem."""

    def __init__(self, case: str) -> None:
        super().__init__(
            f"the paper has no asymptotic prescription for {case}; use exact or stochastic-fluid"
        )


def _prescribed(fixed: float, pools: Array, source: str) -> Staffing:
    return Staffing(fixed, pools, "prescribed", source)


def beyond_the_paper(problem: Problem) -> str | None:
    """What the problem has that none of the paper's formulas allows for."""
    features = {
        "patience that is not exponential": not problem.memoryless,
        "targets": problem.targets is not None,
        "a limit on the staff": (problem.max_fixed, problem.max_pool) != (None, None),
        "service rates that differ between periods": np.ptp(problem.service_rates) > 0,
    }
    return next((name for name, present in features.items() if present), None)


class _Quantiles(NamedTuple):
    """The law of weight·δ + ε, or of weight·δ alone, as far as a hedge needs it."""

    demand: Law
    weight: float
    supply: Law | None = None

    def quantile(self, level: float) -> float:
        if self.supply:
            return sum_quantile(self.demand, self.weight, self.supply, level)
        return float(self.weight * self.demand.quantile(1 - level))


def demand_hedge(
    wage: float, beta: float, demand: Law, weight: float, supply: Law | None = None
) -> float:
    """Theorem 6(b): the hedge against weight·δ more load, less ε more staff if that is given."""
    return float(
        value_of(hedges.gamma_star(), _Quantiles(demand, -weight, supply), c1=wage, beta=beta)
    )


def _hiring_slopes(problem: Problem, effective_wage: float) -> tuple[Array, Array]:
    """Each distinct load, and what a fixed worker just below it adds for each unit of time."""
    rates, lengths, _ = problem.distinct_periods()
    slopes = value_of(
        thresholds.newsvendor_slope(),
        c0=problem.costs.fixed,
        kappa=min(effective_wage, problem.beta),
        T=1,
        T_above=np.cumsum(lengths[::-1])[::-1] / lengths.sum(),
    )
    return rates / problem.worker_rates[0], slopes


def _base_level(problem: Problem, effective_wage: float) -> float:
    """The newsvendor level: hire while a fixed worker costs no more than the load they take."""
    loads, slopes = _hiring_slopes(problem, effective_wage)
    worthwhile = loads[slopes <= 1e-14 * problem.costs.fixed]
    return float(worthwhile[-1]) if worthwhile.size and problem.pays(problem.costs.fixed) else 0.0


def _paper_supply(problem: Problem) -> Supply:
    supply = problem.supply
    return supply.large_pool_limit() if isinstance(supply, ShowUp) else supply


def threshold_margins(problem: Problem) -> tuple[float, float] | tuple[None, None]:
    """What a fixed worker saves on the lowest load and on the highest, by Lemmas 2 to 5.

    They pass 0 at the derived thresholds. There are none for a problem beyond the paper.
    """
    if beyond_the_paper(problem) or not problem.rates.any():
        return None, None
    supply, wage = _paper_supply(problem), problem.costs.flexible
    power, slope = supply.scale.growth()
    if power == 1 and problem.pays(wage):
        wage = Theory(supply.noise, problem.beta).kappa(wage, slope)
    loads, slopes = _hiring_slopes(problem, wage)
    return -float(slopes[loads > 0][0]), -float(slopes[-1])


def _uncovered(problem: Problem, fixed: float) -> Array:
    return np.maximum(problem.loads - fixed, 0) * problem.pays(problem.costs.flexible)


def fluid_plan(problem: Problem) -> Staffing:
    """Lemmas 2 and 4, for any number of periods and exponential patience."""
    fixed = _base_level(problem, problem.costs.flexible)
    return Staffing(fixed, _uncovered(problem, fixed), "optimal", "Lemmas 2 and 4")


def _linear_plan(problem: Problem, theory: Theory, a: float) -> Staffing:
    wage = problem.costs.flexible
    fixed = _base_level(problem, theory.kappa(wage, a))
    return _prescribed(fixed, theory.eta(wage, a) * _uncovered(problem, fixed), "Lemmas 3 and 5")


def _hedged_plan(
    problem: Problem, supply: Supply, theory: Theory, power: float, order: int
) -> Staffing:
    fixed, need, *_ = fluid_plan(problem)
    wage = problem.costs.flexible
    pools = theory.hedged_pool(wage, supply.spread, need, order)
    if order > 1:
        return _prescribed(fixed, pools, f"the hedge series to order {order}")
    if fixed == 0 and (peak := need.max()) > 0:
        # Theorem 4(b.III) hedges the peak pool, and caps it in the other periods.
        nu = value_of(
            hedges.two_period_hedges()[1],
            supply.law,
            c1=wage,
            beta=problem.beta,
            xi=need / peak,
            q=power,
        )
        caps = need / peak + nu * supply.scale(peak) / peak
        pools = np.maximum(caps, 0) * max(pools[need.argmax()], 0)
    return _prescribed(fixed, pools, "Theorems 3 and 4")


def _fixed_under_random_demand(problem: Problem, demand: Demand, base: float) -> float:
    """Theorem 6(a), for the period whose load the fluid plan matches."""
    lengths, loads = problem.lengths, problem.loads
    hedge = value_of(
        hedges.fixed_hedge(),
        _Quantiles(demand.law, -1 / problem.worker_rates[0]),
        c0=problem.costs.fixed,
        c1=min(problem.costs.flexible, problem.beta),
        beta=problem.beta,
        T=lengths.sum(),
        T_above=lengths[loads > base].sum(),
        T_j=lengths[loads == base].sum(),
    )
    return max(base + hedge * float(demand.scale(base * problem.worker_rates[0])), 0.0)


def _random_demand_plan(
    problem: Problem, supply: Supply, demand: Demand, supply_power: float, demand_power: float
) -> Staffing:
    """Theorem 6: each pool is hedged against the noise that grows faster, or against both."""
    base, need, *_ = fluid_plan(problem)
    fixed = base and _fixed_under_random_demand(problem, demand, base)
    demand_spread = demand.scale(problem.rates) / problem.worker_rates[0]
    pools, wage, beta = np.zeros(need.size), problem.costs.flexible, problem.beta
    for i in np.flatnonzero(need):
        load = max(problem.loads[i] - fixed, 0)
        spread = float(supply.scale(load))
        if demand_power > supply_power or not spread:
            hedge = demand_hedge(wage, beta, demand.law, demand_spread[i])
        elif demand_power == supply_power and demand_spread[i]:
            hedge = spread * demand_hedge(
                wage, beta, demand.law, demand_spread[i] / spread, supply.law
            )
        else:
            hedge = spread * Theory(supply.noise, beta).gamma(wage)
        pools[i] = problem.loads[i] - fixed + hedge
    return _prescribed(fixed, pools, "Theorem 6")


def _plan_for_regime(problem: Problem, supply: Supply, order: int) -> Staffing:
    power, coefficient = supply.scale.growth()
    if not problem.pays(problem.costs.flexible):
        power = 0.0
    if not power <= 1:
        raise NoPrescriptionError("a spread that is not of the order of n^q with q ≤ 1")
    if problem.demand and problem.demand.spread != 0:
        demand_power, _ = problem.demand.scale.growth()
        if power == 1 or math.isnan(demand_power) or demand_power > 1:
            raise NoPrescriptionError("random demand with a spread as large as this")
        if order > 1:
            raise InputError("`order`: the hedge series is for known demand; use order 1")
        return _random_demand_plan(problem, supply, problem.demand, power, demand_power)
    if (power <= 0.5 and order == 1) or not problem.pays(problem.costs.flexible):
        return _prescribed(*fluid_plan(problem)[:2], "Theorems 3 and 4, which need no hedge here")
    theory = Theory(supply.noise, problem.beta)
    if power == 1:
        return _linear_plan(problem, theory, coefficient)
    return _hedged_plan(problem, supply, theory, power, order)


def asymptotic_plan(problem: Problem, order: int) -> Staffing:
    """The paper's plan for the regime that the spreads are in."""
    if feature := beyond_the_paper(problem):
        raise NoPrescriptionError(feature)
    plan = _plan_for_regime(problem, _paper_supply(problem), order)
    return plan._replace(pools=np.where(problem.rates > 0, np.maximum(plan.pools, 0), 0.0))
