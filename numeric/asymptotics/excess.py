"""How far a plan's stochastic-fluid cost Π̄ can lie above the least Π̄, by each result on it."""

import math
from typing import NamedTuple

import numpy as np

from numeric._numerics.arrays import TINY, Array
from numeric._numerics.lambdified import on_arrays
from numeric.asymptotics.prescriptions import fluid_plan, hedged_against
from numeric.evaluation.negative_staff import negative_staff
from numeric.model import Demand, Problem, Supply
from symbolic.catalogue.growth import is_concave_and_rising
from symbolic.theory import conditions, gap_bounds

_SAME_LEVEL = 1e-7  # of c₁/β: F must reach it this closely at w, whose error counts only squared

STOCHASTIC_FLUID = "the bound for the stochastic-fluid optimum"
FLUID = "the bound for the fluid optimum"
HEDGED = "the bound for a hedged pool"
ANY_PLAN = "the bound for any plan"
_THEOREM_6 = "the bound for Theorem 6({})"


class Excess(NamedTuple):
    """The `most` by which a plan's Π̄ exceeds the least, and the result that is its `source`."""

    most: float
    source: str


def _swings(problem: Problem) -> Array:
    """sᵢ: the spread of each load."""
    if problem.demand is None:
        return np.zeros(problem.rates.size)
    return problem.demand.scale(problem.rates) / problem.worker_rates


def turnout_term(problem: Problem, supply: Supply, pools: Array) -> float:
    """The most that random turnout adds to the fluid cost of a plan with these `pools`."""
    known = {"beta": problem.betas, "n": pools, "sigma": supply.scale}
    return float(problem.lengths @ on_arrays(gap_bounds.turnout_term(), supply.law, **known))


def demand_term(problem: Problem) -> float:
    """The most that random demand adds to the fluid cost of any plan, floored at 0 or not."""
    if problem.demand is None:
        return 0.0
    known = {"beta": problem.betas, "s": _swings(problem), "Ldelta": problem.demand.law.loss(0.0)}
    return float(problem.lengths @ on_arrays(gap_bounds.demand_term(), **known))


def least_fluid_cost(problem: Problem) -> float:
    """The least fluid cost within the caps, where workers need not be whole.

    An employee saves the wage of a pool on the load that the pool can take, and β on the load
    beyond its cap. So the best fixed level is the highest at which those savings pay the wage.
    """
    costs, lengths, loads, betas = problem.costs, problem.lengths, problem.loads, problem.betas
    pool = problem.only_pool
    cap = loads.max() if pool.max_pool is None else pool.max_pool * pool.show_rate
    prices = np.minimum(pool.wage, betas)
    levels = np.r_[loads, np.maximum(loads - cap, 0)]
    savings = np.r_[lengths * prices, lengths * (betas - prices)]
    downwards = np.argsort(-levels)
    pays = np.cumsum(savings[downwards]) >= costs.fixed * lengths.sum()
    fixed = np.clip(levels[downwards][pays].max(initial=0), None, problem.max_fixed)
    pools = np.clip(loads - fixed, 0, cap) * (pool.wage < betas)
    known = {"c0": costs.fixed, "c1": pool.wage, "beta": betas, "R": loads}
    return float(lengths @ on_arrays(conditions.fluid_objective(), m=fixed, n=pools, **known))


def _hedged(problem: Problem, supply: Supply, fixed: float, pools: Array) -> float | None:
    """The excess of any pools beside the fluid plan's employees, were demand known."""
    law, costs, lengths = supply.law, problem.costs, problem.lengths
    base, needs, *_ = fluid_plan(problem)
    if fixed != base or law.discrete or not problem.pays(problem.only_pool.wage):
        return None
    if not is_concave_and_rising(supply.spread):
        return None
    known: dict[str, object] = {
        "c1": problem.only_pool.wage,
        "beta": problem.beta,
        "sigma": supply.scale,
    }
    score = float(on_arrays(gap_bounds.hedge_score(), law, **known))
    if not math.isclose(law.cdf(score), problem.only_pool.wage / problem.beta, rel_tol=_SAME_LEVEL):
        return None
    known |= {"w": score, "U": needs, "rho": supply.scale(needs) / np.maximum(needs, TINY)}
    known["k"] = on_arrays(gap_bounds.hedge_cost(), law, **known)
    saved = lengths @ (on_arrays(gap_bounds.covering_cost(), **known) * (needs > 0))
    if saved > costs.fixed * lengths.sum():  # more employees could pay
        return None
    return float(lengths @ on_arrays(gap_bounds.hedged_excess(), law, n=pools, **known))


def _jointly_hedged(problem: Problem, supply: Supply, demand: Demand, pools: Array) -> float | None:
    """The excess of the one pool of Theorem 6(b.III)."""
    law, costs, beta = supply.law, problem.costs, problem.beta
    load, pool, swing = problem.loads[0], pools[0], _swings(problem)[0]
    spread = float(supply.scale(load))
    known: dict[str, object] = {"c1": problem.only_pool.wage, "beta": beta, "R": load, "n": pool}
    known |= {"s": swing, "sigma": supply.scale, "rho": spread / load}
    price = on_arrays(gap_bounds.spread_price(), law, **known)
    if not (
        problem.pays(costs.fixed) and price * spread / load <= costs.fixed - problem.only_pool.wage
    ):
        return None
    if not is_concave_and_rising(supply.spread):
        return None
    rule = demand.law.rule((pool - load + spread * law.edges)[None] / swing)
    given_demand = on_arrays(gap_bounds.joint_hedge_cost(), law, delta=rule.nodes, **known)
    excess = on_arrays(gap_bounds.joint_excess(), law, h=rule.total(given_demand)[0], **known)
    # The theorem lets the load fall below 0. Flooring it adds at most N⁻, on those days alone.
    floored = demand.law.cdf(-load / swing) * negative_staff(law, pools, supply.scale(pools))[0]
    return float(problem.lengths[0] * (excess + beta * floored))


def _by_theorem_6(
    problem: Problem, supply: Supply, demand: Demand, fixed: float, pools: Array
) -> Excess | None:
    """For one period, unless the hedge took away the whole level."""
    if pools.size > 1 or not (fixed or pools[0]):
        return None
    if not pools[0]:
        return Excess(0.0, _THEOREM_6.format("a"))
    (supply_power, _), (demand_power, _) = supply.scale.growth(), demand.scale.growth()
    spread, swing = float(supply.scale(problem.loads[0])), float(_swings(problem)[0])
    noise = hedged_against(supply_power, demand_power, spread, swing)
    if noise == "demand":
        return Excess(turnout_term(problem, supply, pools), _THEOREM_6.format("b.I"))
    if noise == "turnout":
        most = _hedged(problem, supply, fixed, pools)
        if most is None:
            return None
        return Excess(most + demand_term(problem), _THEOREM_6.format("b.II"))
    most = _jointly_hedged(problem, supply, demand, pools)
    return None if most is None else Excess(most, _THEOREM_6.format("b.III"))


def prescribed_excess(problem: Problem, fixed: float, pools: Array, rounded: bool) -> Excess | None:
    """That of the asymptotic plan, by the theorem behind it; None if its hypotheses fail."""
    supply, demand = problem.only_pool.supply, problem.demand
    if not isinstance(supply, Supply):
        return None
    if demand and demand.spread != 0:
        return None if rounded else _by_theorem_6(problem, supply, demand, fixed, pools)
    if supply.scale.is_linear and not rounded:
        return Excess(0.0, STOCHASTIC_FLUID)
    base, needs, *_ = fluid_plan(problem)
    if fixed == base and np.array_equal(pools, needs):
        return Excess(turnout_term(problem, supply, pools), FLUID)
    most = _hedged(problem, supply, fixed, pools)
    return None if most is None else Excess(most, HEDGED)
