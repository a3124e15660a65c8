"""Means over the random arrival rate Λ = (λ + η(λ)·δ)⁺. A forecast error is such a demand."""

import numpy as np

from numeric._numerics.arrays import TINY, Array, Integers, in_blocks
from numeric._numerics.quadrature import Rule
from numeric.evaluation.outcomes import Outcome, ample_servers, bends
from numeric.model import Demand, Problem

_ORDER = 10
_NODES_AT_ONCE = 200_000


def demand_rule(demand: Demand, rates: Array, cuts: Array) -> Rule:
    """A rule whose nodes are true rates, for each forecast rate and its row of `cuts`."""
    spread = demand.scale(rates)
    rule = demand.law.rule((cuts - rates[:, None]) / np.maximum(spread, TINY)[:, None], _ORDER)
    realised = rates[rule.owner, None] + spread[rule.owner, None] * rule.nodes
    return rule._replace(nodes=np.maximum(realised, 0))


def over_demand(problem: Problem, outcome: Outcome, period: Integers, heads: Array) -> Array:
    """The mean of `outcome` for each pair of a period and a headcount, which broadcast."""
    if (demand := problem.demand) is None:
        return outcome(problem.rates[period], problem.service_rates[period], heads)
    shape = np.broadcast(period, heads).shape
    period, heads = np.broadcast_to(period, shape).ravel(), np.broadcast_to(heads, shape).ravel()
    rates, per_head = problem.rates[period], problem.worker_rates[period]
    swing = demand.scale(rates) * np.ptp(demand.law.edges)
    reach = float((abs(rates / per_head - heads) + swing / per_head).max())
    parts = []
    for rows in in_blocks(rates.size, _NODES_AT_ONCE // demand.law.nodes_per_rule(30)):
        cuts = per_head[rows, None] * bends(problem, heads[rows], reach)
        rule = demand_rule(demand, rates[rows], cuts)
        case = rule.owner[:, None] + rows.start
        values = outcome(rule.nodes, problem.service_rates[period[case]], heads[case])
        parts.append(rule.total(values))
    means = np.concatenate(parts, axis=-1)
    return means.reshape(means.shape[:-1] + shape)


def mean_rates(problem: Problem) -> Array:
    """E[Λ] for each period, which the floor at 0 lifts a little above the forecast."""
    if (demand := problem.demand) is None:
        return problem.rates
    spread = demand.scale(problem.rates)
    return problem.rates + spread * demand.law.loss(-problem.rates / np.maximum(spread, TINY))


def rates_at(problem: Problem, noise: Array | float) -> Array:
    """Each period's rate, along the last axis, on days with these values of δ."""
    spread = problem.demand.scale(problem.rates) if problem.demand else 0
    return np.maximum(problem.rates + spread * noise, 0)


def highest_rates(problem: Problem) -> Array:
    """The most that each period can bring."""
    return rates_at(problem, problem.demand.law.bulk[1]) if problem.demand else problem.rates


def ample_heads(problem: Problem) -> Array:
    """For each period, a headcount past which nobody waits and every target is met."""
    loads = highest_rates(problem) / problem.service_rates
    busiest = (problem.targets and problem.targets.max_occupancy) or 1
    return np.maximum(ample_servers(loads), loads / busiest + 1) / problem.on_phones
