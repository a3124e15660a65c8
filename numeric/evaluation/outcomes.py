"""What happens on one day, once its arrival rate and its headcount are known."""

from collections.abc import Callable
from typing import Literal, TypeAlias

import numpy as np

from numeric._numerics.arrays import TINY, Array
from numeric._numerics.rounding import clip_rounding
from numeric.model import Measure, Problem
from numeric.queueing.diffusion import initial_hazard, unserved_load
from numeric.queueing.erlang import queue_of
from numeric.queueing.general import Queue
from symbolic.errors import InputError

# A cost or a measure as a function of arrival rates, service rates and headcounts, which
# broadcast. It is 0 without calls, and may stack several results along new first axes.
Outcome = Callable[[Array, Array, Array], Array]

# Fewer than one caller in 1e16 waits once the servers exceed the load R by so many √R, and by so
# many more for the sake of small loads.
_AMPLE_ROOTS, _AMPLE_EXTRA = 8.5, 25
_FAR_ABOVE = 20.0  # in √R: nobody waits there, and further out the limit is only rounding
_LEAST_SHARE_SERVED = 1e-30  # which keeps the fluid wait finite under a heavy-tailed patience

# The cuts of `bends`.
_NEAR_ZERO = np.array([0, 1e-5, 1e-3, 0.02, 0.15, 0.5])  # shares of the balance
_CUT_RATIO = 3.0  # from one cut to the next: what a Gauss rule of order 10 spans beside a bend
_MOST_CUTS = 40  # on either side: they then span 19 decades, which is more than a double resolves
_SHARPEST_BEND = 0.05  # in servers: that of a fixed patience, which is no wider at any size


def queue_at(problem: Problem, rates: Array, service_rates: Array, heads: Array) -> Queue[Array]:
    """The steady-state queue with these headcounts.

    Shrinkage enters here alone: each worker is a fraction of a server.
    """
    return queue_of(rates, service_rates, problem.patience, heads * problem.on_phones)


def ample_servers(loads: Array) -> Array:
    """A number of servers with which fewer than one caller in 1e16 has to wait."""
    return loads + _AMPLE_ROOTS * np.sqrt(loads) + _AMPLE_EXTRA


def where_anyone_waits(
    problem: Problem, outcome: Outcome, rates: Array, service_rates: Array, heads: Array
) -> Array:
    """An `outcome` that is 0 if nobody waits. It is worked out only below the ample servers."""
    anyone_waits = heads * problem.on_phones < ample_servers(rates / service_rates)
    cases = (np.full(anyone_waits.shape, each) for each in (rates, service_rates, heads))
    values = np.zeros(anyone_waits.shape)
    values[anyone_waits] = outcome(*(each[anyone_waits] for each in cases))
    return values


def queue_cost(problem: Problem, rates: Array, service_rates: Array, heads: Array) -> Array:
    """The customers' cost per unit of time, h·E[Q] + r·λ·P(abandon), in the exact queue."""

    def cost(rates: Array, service_rates: Array, heads: Array) -> Array:
        queue = queue_at(problem, rates, service_rates, heads)
        waiting_cost = problem.costs.waiting * queue.mean_queue
        return waiting_cost + problem.costs.abandonment * rates * queue.abandon_probability

    return where_anyone_waits(problem, cost, rates, service_rates, heads)


def fluid_cost(problem: Problem, rates: Array, service_rates: Array, heads: Array) -> Array:
    """The customers' cost per unit of time in the fluid model.

    With N servers below the load R, every caller is offered the wait w at which Ḡ(w) = N/R.
    """
    patience = problem.patience
    rates, capacity = np.broadcast_arrays(rates, heads * problem.on_phones * service_rates)
    waits = np.where(capacity > 0, 0.0, patience.mean)
    overloaded = (capacity < rates) & (capacity > 0)
    share_served = np.maximum(capacity[overloaded] / rates[overloaded], _LEAST_SHARE_SERVED)
    waits[overloaded] = patience.capped_mean(patience.inverse_survival(share_served))
    lost = np.maximum(rates - capacity, 0)
    return problem.costs.waiting * rates * waits + problem.costs.abandonment * lost


def diffusion_cost(problem: Problem, rates: Array, service_rates: Array, heads: Array) -> Array:
    """The customers' cost per unit of time in the diffusion limit.

    The density of patience at 0 stands for the abandonment rate θ.
    """
    theta = initial_hazard(problem.patience)
    if theta is None:
        raise InputError(
            "the diffusion limit needs a `patience` with a finite density above 0 at 0"
        )
    loads = rates / service_rates
    root = np.sqrt(np.maximum(loads, TINY))
    surplus = np.minimum((heads * problem.on_phones - loads) / root, _FAR_ABOVE)
    unserved = clip_rounding("the unserved load", unserved_load(surplus, theta / service_rates), 0)
    lost = service_rates * root * unserved
    return (problem.costs.waiting / theta + problem.costs.abandonment) * lost


QueueModel: TypeAlias = Literal["exact", "diffusion", "fluid"]
CUSTOMER_COSTS = {"exact": queue_cost, "diffusion": diffusion_cost, "fluid": fluid_cost}


def share_of(measure: Measure, queue: Queue[Array], within: float) -> Array:
    """What a target limits: a share of the calls or of the time, or the speed of answer."""
    if measure == "late":
        return 1 - queue.service_level(within)
    if measure == "abandon":
        return queue.abandon_probability
    if measure == "asa":
        return queue.mean_wait_answered
    return queue.occupancy


def bends(problem: Problem, balance: Array, reach: float) -> Array:
    """Cuts for integrating an outcome across its bend, with a row for each `balance`.

    An outcome bends at the balance, where the load equals the headcount. The cuts close in on it
    geometrically from as far as `reach`. They also close in on 0, where the load or the headcount
    is floored.
    """
    # The small terms added to the balance keep the width above 0.
    if problem.memoryless:  # the bend is about √(R·θ/μ) wide, and √R at most
        impatience = min(1.0, 1 / (problem.service_rates.max() * problem.patience.mean))
        width = np.sqrt(impatience * (balance + 0.01)) / 2
    else:
        width = _SHARPEST_BEND * np.minimum(balance + 1e-3, 1)
    widths_to_cover = max(reach / width.min(), 1)
    count = min(int(np.ceil(np.log(widths_to_cover) / np.log(_CUT_RATIO))), _MOST_CUTS)
    offsets = np.outer(width, _CUT_RATIO ** np.arange(count + 1))
    centre = balance[:, None]
    return np.hstack([centre * _NEAR_ZERO, centre, centre - offsets, centre + offsets])
