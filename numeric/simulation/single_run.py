"""One run of M/G/N+G from an empty start, with a known arrival rate and whole servers."""

from typing import NamedTuple

import numpy as np

from numeric._numerics.arrays import Array
from numeric.distributions.durations import Duration
from numeric.simulation.kernel import Servers, block_size

_QUEUE_STRIDE = 32  # arrivals for each count of the queue, as closer counts add little


class Run(NamedTuple):
    """A queue to simulate. `warm_up` customers are discarded, and `customers` measured."""

    arrival_rate: float
    servers: int
    service: Duration
    patience: Duration
    warm_up: int
    customers: int
    within: float
    seed: tuple[int, ...]


class Flows(NamedTuple):
    """Rates per unit of time, which add up across days; then the queue's first two moments."""

    calls: Array
    delayed: Array
    abandoned: Array
    in_time: Array
    waiting: Array
    waiting_answered: Array
    queue: Array
    queue_squared: Array


def _queue_moments(start: float, ahead: int, arrivals: Array, leaving: Array) -> Array:
    """The time from `start` to the last arrival, and the integrals of Q and Q² over it."""
    points = -(-arrivals.size // _QUEUE_STRIDE)
    step = (arrivals[-1] - start) / points
    came = np.searchsorted(arrivals, start + step * (np.arange(points) + 0.5))
    slots = np.minimum((leaving - (start - step / 2)) / step, points).astype(np.intp)
    queue = (ahead + came - np.cumsum(np.bincount(slots, minlength=points)[:points])).astype(float)
    return step * np.array([points, queue.sum(), (queue * queue).sum()])


def flows_of(run: Run) -> Array:
    """The flows of one queue, in constant memory."""
    sums, moments = np.zeros(6), np.zeros(3)
    if run.arrival_rate == 0:
        return np.zeros(len(Flows._fields))
    random = np.random.Generator(np.random.SFC64(run.seed))
    servers = Servers(run.servers, (), random)
    clock, waiting = 0.0, np.zeros(0)
    for left, measured in ((run.warm_up, False), (run.customers, True)):
        while size := min(block_size(run.servers + waiting.size), left):
            left -= size
            arrivals = clock + np.cumsum(random.exponential(1 / run.arrival_rate, size))
            patiences = run.patience.sample(random, size)
            offered = servers.offered_waits(arrivals, run.service.sample(random, size), patiences)
            waits, answered = np.minimum(offered, patiences), offered <= patiences
            leaving = np.concatenate([waiting, arrivals + waits])
            if measured:
                moments += _queue_moments(clock, waiting.size, arrivals, leaving)
                counts = [
                    size,
                    np.count_nonzero(offered > 0),
                    size - np.count_nonzero(answered),
                    np.count_nonzero(answered & (offered <= run.within)),
                    waits.sum(),
                    (waits * answered).sum(),
                ]
                sums += np.array(counts)
            clock = arrivals[-1]
            waiting = leaving[leaving > clock]
    return np.r_[run.arrival_rate * sums / run.customers, moments[1:] / moments[0]]
