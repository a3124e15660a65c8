"""What happens on one day, once its arrival rate and its headcount are known."""

from collections.abc import Callable
from typing import Literal, TypeAlias

import numpy as np

from numeric._numerics.arrays import TINY, Array
from numeric.model import Measure, Problem
from numeric.queueing.diffusion import initial_hazard, unserved_load
from numeric.queueing.erlang import queue_of
from numeric.queueing.general import Queue

# Takes arrival rates, service rates and headcounts, which broadcast. It is 0 without calls, and
# may stack several results in front.
Outcome = Callable[[Array, Array, Array], Array]

_NEAR_ZERO = np.array([0, 1e-5, 1e-3, 0.02, 0.15, 0.5])  # shares of the balance
_FAR_ABOVE = 20.0  # in √R: nobody waits there, and further out the limit is only rounding
_LADDER_RATIO = 3.0  # between cuts: what a Gauss rule of order 10 spans beside a bend


def queue_at(problem: Problem, rates: Array, service_rates: Array, heads: Array) -> Queue[Array]:
    """The queue. Shrinkage enters here alone: each worker is a fraction of a server."""
    return queue_of(rates, service_rates, problem.patience, heads * problem.on_phones)


def ample_servers(loads: Array) -> Array:
    """Servers with which fewer than one caller in 1e16 has to wait."""
    return loads + 8.5 * np.sqrt(loads) + 25


def queue_cost(problem: Problem, rates: Array, service_rates: Array, heads: Array) -> Array:
    """h·E[Q] + r·λ·P(abandon) in the exact queue."""
    busy = heads * problem.on_phones < ample_servers(rates / service_rates)
    cost, given = np.zeros(busy.shape), (rates, service_rates, heads)
    rates, service_rates, heads = (np.full(busy.shape, each)[busy] for each in given)
    queue = queue_at(problem, rates, service_rates, heads)
    lost = problem.costs.abandonment * rates * queue.abandon_probability
    cost[busy] = problem.costs.waiting * queue.mean_queue + lost
    return cost


def fluid_cost(problem: Problem, rates: Array, service_rates: Array, heads: Array) -> Array:
    """The same in the fluid model, where all wait a time w with Ḡ(w) = N/R."""
    rates, capacity = np.broadcast_arrays(rates, heads * problem.on_phones * service_rates)
    short = (capacity < rates) & (capacity > 0)
    waits = np.where(capacity > 0, 0.0, problem.patience.mean)
    waits[short] = problem.patience.capped_mean(
        problem.patience.inverse_survival(np.maximum(capacity[short] / rates[short], 1e-30))
    )
    lost = np.maximum(rates - capacity, 0)
    return problem.costs.waiting * rates * waits + problem.costs.abandonment * lost


def diffusion_cost(problem: Problem, rates: Array, service_rates: Array, heads: Array) -> Array:
    """The same in the diffusion limit, where the density of patience at 0 stands for θ."""
    theta, loads = initial_hazard(problem.patience) or np.nan, rates / service_rates
    root = np.sqrt(np.maximum(loads, TINY))
    surplus = np.minimum((heads * problem.on_phones - loads) / root, _FAR_ABOVE)
    lost = service_rates * root * unserved_load(surplus, theta / service_rates)
    return (problem.costs.waiting / theta + problem.costs.abandonment) * np.maximum(lost, 0)


QueueModel: TypeAlias = Literal["exact", "diffusion", "fluid"]
CUSTOMER_COSTS = {"exact": queue_cost, "diffusion": diffusion_cost, "fluid": fluid_cost}


def share_of(measure: Measure, queue: Queue[Array], within: float) -> Array:
    """What a target limits."""
    if measure == "late":
        return 1 - queue.service_level(within)
    return queue.abandon_probability if measure == "abandon" else queue.occupancy


def bends(problem: Problem, balance: Array, reach: float) -> Array:
    """Cuts for integrating an outcome across its bend, where load and heads meet at `balance`.

    They close in on it geometrically from as far as `reach`, and on 0, where the floor is.
    """
    if problem.memoryless:  # the bend is about √(R·θ/μ) wide, and √R at most
        impatience = min(1.0, 1 / (problem.service_rates.max() * problem.patience.mean))
        width = np.sqrt(impatience * (balance + 0.01)) / 2
    else:  # with a fixed patience, under one server wide at any size
        width = 0.05 * np.minimum(balance + 1e-3, 1)
    count = int(np.ceil(np.log(max(reach / width.min(), 1)) / np.log(_LADDER_RATIO)))
    steps = np.outer(width, _LADDER_RATIO ** np.arange(min(count, 40) + 1))
    centre = balance[:, None]
    return np.hstack([centre * _NEAR_ZERO, centre, centre - steps, centre + steps])
