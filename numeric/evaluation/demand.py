"""Means over the random arrival rate Λ = (λ + η(λ)·δ)⁺. A forecast error is such a demand.

λ is the forecast rate, η its spread and δ the noise. The floor at 0 is part of the model.
"""

import numpy as np

from numeric._numerics.arrays import TINY, Array, Integers, in_blocks
from numeric._numerics.quadrature import Rule
from numeric.evaluation.outcomes import Outcome, ample_servers, bends
from numeric.model import Demand, Problem

_ORDER = 10  # of the Gauss rule between two cuts, which `bends` spaces to suit it
_NODES_AT_ONCE = 200_000  # which bounds the memory
_USUAL_CUTS = 30  # that `bends` gives, for sizing a block


def demand_rule(demand: Demand, rates: Array, cuts: Array) -> Rule:
    """A rule whose nodes are true rates, for each forecast rate and its row of `cuts`."""
    spread = demand.scale(rates)
    noise_at_cuts = (cuts - rates[:, None]) / np.maximum(spread, TINY)[:, None]
    rule = demand.law.rule(noise_at_cuts, _ORDER)
    true_rates = rates[rule.owner, None] + spread[rule.owner, None] * rule.nodes
    return rule._replace(nodes=np.maximum(true_rates, 0))


def over_demand(problem: Problem, outcome: Outcome, period: Integers, heads: Array) -> Array:
    """The mean of `outcome` for each pair of a period and a headcount, which broadcast."""
    demand = problem.demand
    if demand is None:
        return outcome(problem.rates[period], problem.service_rates[period], heads)
    shape = np.broadcast(period, heads).shape
    period = np.broadcast_to(period, shape).ravel()
    heads = np.broadcast_to(heads, shape).ravel()
    rates, worker_rates = problem.rates[period], problem.worker_rates[period]
    # The furthest that a load can lie from its headcount, in workers.
    rate_range = demand.scale(rates) * np.ptp(demand.law.edges)
    reach = float((abs(rates / worker_rates - heads) + rate_range / worker_rates).max())
    parts = []
    for rows in in_blocks(rates.size, _NODES_AT_ONCE // demand.law.nodes_per_rule(_USUAL_CUTS)):
        cuts = worker_rates[rows, None] * bends(problem, heads[rows], reach)
        rule = demand_rule(demand, rates[rows], cuts)
        pair = rule.owner[:, None] + rows.start
        values = outcome(rule.nodes, problem.service_rates[period[pair]], heads[pair])
        parts.append(rule.total(values))
    means = np.concatenate(parts, axis=-1)
    return means.reshape(means.shape[:-1] + shape)


def mean_rates(problem: Problem) -> Array:
    """E[Λ] for each period, which the floor at 0 lifts a little above the forecast."""
    demand = problem.demand
    if demand is None:
        return problem.rates
    spread = demand.scale(problem.rates)
    noise_at_floor = -problem.rates / np.maximum(spread, TINY)
    return problem.rates + spread * demand.law.loss(noise_at_floor)


def rates_at(problem: Problem, noise: Array | float) -> Array:
    """Each period's true rate, along the last axis, on days with these values of δ."""
    spread = problem.demand.scale(problem.rates) if problem.demand else 0
    return np.maximum(problem.rates + spread * noise, 0)


def highest_rates(problem: Problem) -> Array:
    """The highest true rate of each period that is not negligibly rare."""
    if problem.demand is None:
        return problem.rates
    _, highest_noise = problem.demand.law.bulk
    return rates_at(problem, highest_noise)


def ample_heads(problem: Problem) -> Array:
    """For each period, a headcount past which nobody waits and every target is met."""
    loads = highest_rates(problem) / problem.service_rates
    servers = ample_servers(loads)
    if problem.targets and problem.targets.max_occupancy:
        servers = np.maximum(servers, loads / problem.targets.max_occupancy + 1)
    return servers / problem.on_phones
