"""What a plan for a `worst_case` noise costs under the real noises that it stands for."""

import math
from dataclasses import replace

from numeric._numerics.arrays import Array
from numeric.distributions.noise import has_variance, law_of
from numeric.evaluation.demand import mean_rates
from numeric.gap_bounds import queue_term
from numeric.methods import plan_cost
from numeric.model import Demand, Pool, Problem, Supply
from symbolic.distributions.noise import Noise
from symbolic.errors import InputError
from symbolic.inputs import FormulaLike


def _deviation(noise: Noise) -> float:
    if not has_variance(noise):
        raise InputError("its variance is infinite, or its tails are too heavy to find it")
    if not (variance := law_of(noise).variance) > 0:
        raise InputError("it has no variance, so it cannot be scaled to that of worst_case")
    return math.sqrt(variance)


def with_true_noise(problem: Problem, noise: Noise) -> Problem:
    """`problem` with `noise`, scaled to the same variance, in place of each worst case."""
    if not problem.has_worst_case:
        raise InputError('it takes the place of noise = "worst_case", and this problem has none')
    demand, deviation = problem.demand, _deviation(noise)
    if demand and demand.seen:
        raise InputError("it is not supported with a demand that is `seen`")

    def rescaled(part: Supply | Demand) -> FormulaLike:
        # E|ε| of the worst case is the standard deviation of the laws that it stands for.
        return part.spread * (part.law.mean_size / deviation)

    def true_pool(pool: Pool) -> Pool:
        if isinstance(pool.supply, Supply) and pool.supply.is_worst_case:
            return replace(pool, supply=Supply(rescaled(pool.supply), noise))
        return pool

    if demand and demand.is_worst_case:
        demand = Demand(rescaled(demand), noise, correlation=demand.correlation)
    pools = [true_pool(pool) for pool in problem.pools]
    if problem.lists_pools:
        return problem.with_pools(pools, demand=demand)
    return replace(problem, supply=pools[0].supply, demand=demand)


def cost_ceiling(problem: Problem, fixed: float, pools: Array) -> float | None:
    """The most that a plan's exact cost can be, whichever laws the worst cases stand for.

    The stochastic-fluid cost is convex in each noise, and no law has a larger loss function than
    its worst case. The queue's own noise adds at most `queue_term`. There is no bound unless the
    noises are independent and patience is exponential.
    """
    if problem.copula or not problem.memoryless:
        return None
    relaxed_cost = plan_cost(problem, fixed, pools, "stochastic-fluid")
    return relaxed_cost + queue_term(problem, mean_rates(problem))
