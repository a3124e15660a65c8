"""Erlang C: the queue in which nobody hangs up, at a real number of servers."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from numeric._numerics.arrays import TINY, Array, Mask, Values
from numeric.distributions.durations import Duration
from numeric.queueing.general import Delay, Figure, Queue
from symbolic.caching import cached_property
from symbolic.errors import InputError
from symbolic.inputs import Numbers

OVERLOAD_MARGIN = 1 + 1e-14  # servers who exceed the load only by its rounding do not keep up


@dataclass(frozen=True)
class Unlimited(Duration):
    """The patience of callers who never hang up.

    An overloaded queue then has no steady state, and a bad day can always overload it. So that
    costs stay finite and fall with the staff, `mean_queue` and `mean_wait_all` count the mean wait
    of delayed callers as at most `mean`, whether or not the queue is overloaded.
    """

    mean: float = np.inf

    def survival(self, time: Values) -> Array:
        return np.ones_like(time, float)

    def capped_mean(self, time: Values) -> Array:
        return np.minimum(time, self.mean)

    def inverse_survival(self, level: Values) -> Array:
        return np.full_like(level, np.inf, float)

    def scaled(self, factor: float) -> Duration:
        return Unlimited(self.mean * factor)


class ErlangC(Queue[Figure]):
    """M/M/N, where a delayed caller's wait is exponential at the spare capacity Nμ − λ."""

    def _like(self, *inputs: Array) -> Queue[Figure]:
        return ErlangC(inputs[0], inputs[1], inputs[2], self._patience)

    @cached_property
    def is_overloaded(self) -> Mask:
        """For each queue, whether it grows without end."""
        return self._calls & (self._servers <= self._load * OVERLOAD_MARGIN)

    @cached_property
    def _spare(self) -> Array:
        return np.where(self.is_overloaded | ~self._staffed, 0, self._capacity - self._arrival)

    @cached_property
    def _delay(self) -> Delay:
        spare = np.maximum(self._spare, TINY * self._service)
        wait = np.minimum(1 / spare, self._patience.mean)
        return Delay(-np.log(spare), np.zeros_like(spare), wait)

    @cached_property
    def _waits(self) -> Array:
        return np.where(self.is_overloaded, 1.0, special.expit(self._log_odds))

    @cached_property
    def _answered(self) -> Array:
        return np.ones_like(self._load)

    def _answered_late(self, within: Array) -> Array:
        return np.exp(-self._spare * within)

    def _queue_variance(self) -> Array:
        delayed = self._arrival * self._delay.wait  # the mean of a geometric queue
        return self._waits * delayed * (1 + delayed * (2 - self._waits))

    def _mean_wait_answered(self) -> Array:
        """The true mean, however long. Only an overloaded queue, which has none, gets the cap."""
        uncapped = np.exp(self._delay.log_mass)  # which is 1/(Nμ − λ)
        return self._waits * np.where(self.is_overloaded, self._delay.wait, uncapped)

    def _occupancy(self) -> Array:
        return np.where(self.is_overloaded, 1.0, self._load / self._servers)


def check_stable(queue: ErlangC[Any], among: Mask) -> None:
    """Refuse an overloaded one `among` the queues."""
    if (overloaded := np.flatnonzero(queue.is_overloaded & among.ravel())).size:
        servers, load = (round(each[overloaded[0]], 9) for each in (queue._servers, queue._load))
        raise InputError(
            f"the queue is overloaded: nobody hangs up, and {servers:g} servers cannot keep up "
            f"with a load of {load:g}, so the wait grows without end"
        )


class EitherQueue(Queue[Any]):
    """Many queues, of which those that are `patient` are Erlang C."""

    def __init__(self, patient: Mask, erlang_c: Queue[Any], erlang_a: Queue[Any]) -> None:
        self._patient, self._both = patient, (erlang_c, erlang_a)

    def _measure(self, name: str) -> Any:
        return np.where(self._patient, *(getattr(queue, name) for queue in self._both))

    def service_level(self, within: Numbers) -> Any:
        return np.where(self._patient, *(queue.service_level(within) for queue in self._both))
