"""Plans that come from a formula: the fluid plan, and the paper's plan for each regime."""

from functools import partial
from typing import Literal, NamedTuple

import numpy as np

from numeric._numerics.arrays import Array
from numeric._numerics.lambdified import value_of
from numeric.asymptotics.quantiles import checked_quantile, quantile_of_sum
from numeric.asymptotics.theory import Theory
from numeric.distributions.noise import Law
from numeric.model import Demand, Problem, ShowUp, Supply
from numeric.optimize.staffing import Staffing
from symbolic.errors import InputError
from symbolic.theory import hedges, thresholds

_SERIES = "the hedge series"


class NoPrescriptionError(InputError):
    """A method does not apply to this problem."""


def _not_in_the_paper(case: str) -> NoPrescriptionError:
    return NoPrescriptionError(
        f"the paper has no asymptotic prescription for {case}; use exact or stochastic-fluid"
    )


class HedgedPlan(NamedTuple):
    """A plan as a fluid plan and its hedges, which keep their digits beside any load.

    Attributes:
        base: The fluid plan's fixed level.
        needs: The load that this leaves to each period's pool.
        fixed_hedge: The employees above the base.
        surpluses: Where there is a need, the expected staff above the load.
        source: The result behind the plan.
    """

    base: float
    needs: Array
    fixed_hedge: float
    surpluses: Array
    source: str = ""

    @property
    def pools(self) -> Array:
        """nᵢ for each period; 0 where the formula asks for less."""
        return np.maximum(self._formula_pools, 0)

    @property
    def _formula_pools(self) -> Array:
        return np.where(self.needs > 0, self.needs - self.fixed_hedge + self.surpluses, 0.0)

    @property
    def is_cut_off(self) -> bool:
        """Whether a hedge takes away a whole level, or more."""
        no_pool = (self.needs > 0) & (self._formula_pools <= 0)
        return bool(no_pool.any()) or 0 < self.base <= -self.fixed_hedge


def beyond_the_paper(problem: Problem) -> str | None:
    """What the problem has that none of the paper's formulas allows for."""
    features = {
        "several pools": len(problem.pools) > 1,
        "a correlation between turnout and demand": problem.copula is not None,
        "patience that is not exponential": not problem.memoryless,
        "targets": problem.targets is not None,
        "a limit on the staff": problem.max_fixed is not None or min(problem.pool_caps) < np.inf,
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
            return quantile_of_sum(self.demand, self.weight, self.supply, level)
        return self.weight * checked_quantile(self.demand, 1 - level)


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
    supply = problem.only_pool.supply
    return supply.large_pool_limit() if isinstance(supply, ShowUp) else supply


def threshold_margins(problem: Problem) -> tuple[float, float] | tuple[None, None]:
    """What a fixed worker saves on the lowest load and on the highest, by Lemmas 2 to 5.

    They pass 0 at the derived thresholds. There are none for a problem beyond the paper.
    """
    if beyond_the_paper(problem) or not problem.rates.any():
        return None, None
    supply, wage = _paper_supply(problem), problem.only_pool.wage
    power, slope = supply.scale.growth()
    if power == 1 and problem.pays(wage):
        wage = Theory(supply.noise, problem.beta).kappa(wage, slope)
    loads, slopes = _hiring_slopes(problem, wage)
    return -float(slopes[loads > 0][0]), -float(slopes[-1])


def _uncovered(problem: Problem, fixed: float) -> Array:
    return np.maximum(problem.loads - fixed, 0) * problem.pays(problem.only_pool.wage)


def fluid_plan(problem: Problem) -> Staffing:
    """Lemmas 2 and 4, for any number of periods and exponential patience."""
    fixed = _base_level(problem, problem.only_pool.wage)
    return Staffing(fixed, _uncovered(problem, fixed), "optimal", "Lemmas 2 and 4")


def _linear_plan(problem: Problem, theory: Theory, a: float) -> HedgedPlan:
    wage = problem.only_pool.wage
    base = _base_level(problem, theory.kappa(wage, a))
    needs = _uncovered(problem, base)
    return HedgedPlan(base, needs, 0, (theory.eta(wage, a) - 1) * needs, "Lemmas 3 and 5")


def _supply_hedges(
    problem: Problem, supply: Supply, theory: Theory, power: float, order: int
) -> HedgedPlan:
    base, needs, *_ = fluid_plan(problem)
    wage = problem.only_pool.wage
    surpluses = theory.hedges(wage, supply.spread, needs, order)
    if order > 1:
        return HedgedPlan(base, needs, 0, surpluses, f"{_SERIES} to order {order}")
    if base == 0 and (peak := needs.max()) > 0:
        # Theorem 4(b.III) hedges the peak pool, and caps it at ξ + νσ/R in the other periods.
        formula, ratios = hedges.two_period_hedges()[1], needs / peak
        quantile = partial(checked_quantile, supply.law)
        nu = value_of(formula, Finv=quantile, c1=wage, beta=problem.beta, xi=ratios, q=power)
        hedge = max(surpluses[needs.argmax()], -peak)  # `is_cut_off` tells if the limit is met
        surpluses = ratios * hedge + nu * supply.scale(peak) * (1 + hedge / peak)
    return HedgedPlan(base, needs, 0, surpluses, "Theorems 3 and 4")


def _fixed_hedge(problem: Problem, demand: Demand, base: float) -> float:
    """Theorem 6(a), for the period whose load the fluid plan matches."""
    lengths, loads, per_head = problem.lengths, problem.loads, problem.worker_rates[0]
    hedge = value_of(
        hedges.fixed_hedge(),
        _Quantiles(demand.law, -1 / per_head),
        c0=problem.costs.fixed,
        c1=min(problem.only_pool.wage, problem.beta),
        beta=problem.beta,
        T=lengths.sum(),
        T_above=lengths[loads > base].sum(),
        T_j=lengths[loads == base].sum(),
    )
    return max(hedge * float(demand.scale(base * per_head)), -base)  # as `is_cut_off` tells


def hedged_against(
    supply_power: float, demand_power: float, spread: float, swing: float
) -> Literal["demand", "turnout", "both"]:
    """Theorem 6(b): a pool is hedged against the noise that grows faster, or against both.

    `spread` and `swing` are the spreads of its turnout and of its load.
    """
    if demand_power > supply_power or not spread:
        return "demand"
    return "both" if demand_power == supply_power and swing else "turnout"


def _demand_hedges(
    problem: Problem, supply: Supply, demand: Demand, supply_power: float, demand_power: float
) -> HedgedPlan:
    """Theorem 6, for each period."""
    base, needs, *_ = fluid_plan(problem)
    fixed_hedge = base and _fixed_hedge(problem, demand, base)
    swings = demand.scale(problem.rates) / problem.worker_rates
    surpluses, wage, beta = np.zeros(needs.size), problem.only_pool.wage, problem.beta
    for i in np.flatnonzero(needs):
        spread = float(supply.scale(max(needs[i] - fixed_hedge, 0)))
        noise = hedged_against(supply_power, demand_power, spread, swings[i])
        if noise == "demand":
            surpluses[i] = demand_hedge(wage, beta, demand.law, swings[i])
        elif noise == "both":
            surpluses[i] = spread * demand_hedge(
                wage, beta, demand.law, swings[i] / spread, supply.law
            )
        else:
            surpluses[i] = spread * Theory(supply.noise, beta).gamma(wage)
    return HedgedPlan(base, needs, fixed_hedge, surpluses, "Theorem 6")


def hedged_plan(problem: Problem, order: int = 1) -> HedgedPlan:
    """The paper's plan for the regime that the spreads are in."""
    if feature := beyond_the_paper(problem):
        raise _not_in_the_paper(feature)
    supply, pays = _paper_supply(problem), problem.pays(problem.only_pool.wage)
    power, coefficient = supply.scale.growth() if pays else (0.0, 0.0)
    if not power <= 1:
        raise _not_in_the_paper("a spread that is not of the order of n^q with q ≤ 1")
    if problem.demand and problem.demand.spread != 0:
        demand_power, _ = problem.demand.scale.growth()
        if power == 1 or not demand_power <= 1:
            raise _not_in_the_paper("random demand with a spread as large as this")
        if order > 1:
            raise InputError("`order`: the hedge series is for known demand; use order 1")
        return _demand_hedges(problem, supply, problem.demand, power, demand_power)
    if (power <= 0.5 and order == 1) or not pays:
        base, needs, *_ = fluid_plan(problem)
        return HedgedPlan(base, needs, 0, 0 * needs, "Theorems 3 and 4, which need no hedge here")
    theory = Theory(supply.noise, problem.beta)
    if power == 1:
        return _linear_plan(problem, theory, coefficient)
    return _supply_hedges(problem, supply, theory, power, order)


def asymptotic_plan(problem: Problem, order: int) -> Staffing:
    """`hedged_plan` as levels. Its source says where the plan departs from what was asked."""
    plan = hedged_plan(problem, order)
    remarks = [plan.source]
    if order > 1 and not plan.source.startswith(_SERIES):
        remarks.append(f"order {order} is not used, as this plan has no hedge series")
    if plan.is_cut_off:
        remarks.append("a level is cut off at 0, as its load is too small for its hedge")
    return Staffing(plan.base + plan.fixed_hedge, plan.pools, "prescribed", "; ".join(remarks))
