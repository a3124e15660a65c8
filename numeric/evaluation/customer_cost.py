"""What customers cost at a given number of servers, averaged over random demand."""

from collections.abc import Callable
from functools import partial

import numpy as np

from numeric._numerics.arrays import Array, in_blocks
from numeric.model import Problem
from numeric.queueing.erlang import queue_of

# Takes arrival rates and servers of one shape, and may stack several results in front.
Outcome = Callable[[Array, Array], Array]
_NEAR_ZERO = np.array([0, 1e-5, 1e-3, 0.02, 0.15, 0.5])
_LADDER_RATIO = 3.0


def queue_cost(problem: Problem, rates: Array, servers: Array) -> Array:
    """h·E[Q] + r·λ·P(abandon) in the exact queue."""
    rates, servers = np.broadcast_arrays(rates, servers)
    busy = servers < ample_servers(rates / problem.service_rate)
    queue = queue_of(rates[busy], problem.service_rate, problem.patience, servers[busy])
    cost = np.zeros(rates.shape)
    cost[busy] = problem.costs.waiting * queue.mean_queue
    cost[busy] += problem.costs.abandonment * rates[busy] * queue.abandon_probability
    return cost


def fluid_cost(problem: Problem, rates: Array, servers: Array) -> Array:
    """The same in the fluid model, where all wait a time w with Ḡ(w) = N/R."""
    rates, capacity = np.broadcast_arrays(rates, servers * problem.service_rate)
    short = (capacity < rates) & (capacity > 0)
    waits = np.where(capacity > 0, 0.0, problem.patience.mean)
    waits[short] = problem.patience.capped_mean(
        problem.patience.inverse_survival(np.maximum(capacity[short] / rates[short], 1e-30))
    )
    lost = np.maximum(rates - capacity, 0)
    return problem.costs.waiting * rates * waits + problem.costs.abandonment * lost


def bends(problem: Problem, balance: Array, reach: float) -> Array:
    """Cuts for integrating across the bend of a cost where load and servers meet at `balance`.

    They close in on it geometrically from as far as `reach`, and on 0, where the floor is.
    """
    if problem.memoryless:
        impatience = min(1.0, 1 / (problem.service_rate * problem.patience.mean))
        width = np.sqrt(impatience * (balance + 0.01)) / 2
    else:
        width = 0.05 * np.minimum(balance + 1e-3, 1)
    count = int(np.ceil(np.log(max(reach / width.min(), 1)) / np.log(_LADDER_RATIO)))
    steps = np.outer(width, _LADDER_RATIO ** np.arange(min(count, 40) + 1))
    centre = balance[:, None]
    return np.hstack([centre * _NEAR_ZERO, centre, centre - steps, centre + steps])


def over_demand(problem: Problem, outcome: Outcome, rates: Array, servers: Array) -> Array:
    """The mean of `outcome` over the random arrival rate, for each pair of a rate and servers."""
    rates, servers = np.broadcast_arrays(rates, servers)
    if problem.demand is None:
        return outcome(rates, servers)
    law, shape = problem.demand.law, rates.shape
    rates, servers = rates.ravel(), servers.ravel()
    spread = problem.demand.scale(rates)
    reach = (abs(rates - servers * problem.service_rate) + spread * np.ptp(law.edges)).max()
    parts = []
    for rows in in_blocks(rates.size, 200_000 // law.nodes_per_rule(30)):
        cuts = problem.service_rate * bends(problem, servers[rows], reach / problem.service_rate)
        rule = law.rule((cuts - rates[rows, None]) / np.maximum(spread[rows, None], 1e-100), 10)
        case = rule.owner[:, None] + rows.start
        realised = np.maximum(rates[case] + spread[case] * rule.nodes, 0)
        parts.append(rule.total(outcome(realised, servers[case] + np.zeros_like(realised))))
    means = np.concatenate(parts, axis=-1)
    return means.reshape(means.shape[:-1] + shape)


def customer_cost(problem: Problem, fluid: bool) -> Outcome:
    """The mean customer cost rate, as a function of the forecast rate and the servers."""
    return partial(over_demand, problem, partial(fluid_cost if fluid else queue_cost, problem))


def highest_loads(problem: Problem, rates: Array) -> Array:
    """The most load that each forecast rate can bring."""
    if problem.demand:
        rates = rates + problem.demand.scale(rates) * problem.demand.law.edges[-1]
    return rates / problem.service_rate


def ample_servers(loads: Array) -> Array:
    """Servers with which fewer than one caller in 1e16 has to wait."""
    return loads + 8.5 * np.sqrt(loads) + 25
