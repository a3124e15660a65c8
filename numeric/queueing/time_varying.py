"""Erlang-A with rates and staff that change between intervals, from its forward equations.

Each opening starts empty, and the last staff stay until the queue has gone. Those who leave are
drawn at random from those on duty, and take their call with them (Ingolfsson et al. 2007). Those
who join take waiting calls at once. An interval's measures are those of the callers who arrive in
it, followed across later changes of staff.

Many days are computed at once, a row for each.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy import special

from numeric._numerics.arrays import Array, Integers, Mask
from numeric._numerics.parallel import Progress
from numeric._numerics.quadrature import unit_rule
from numeric._numerics.tridiagonal import Bands, propagated


class Accuracy(NamedTuple):
    """The fewest steps and nodes, more for each width that a law moves, and the mass to ignore."""

    steps: int
    nodes: int
    per_width: float
    negligible: float


EXACT = Accuracy(3, 3, 0.35, 1e-10)  # to about 1e-7
ROUGH = Accuracy(1, 1, 0.15, 1e-5)  # to about 1e-3, for days whose luck is less sure than that


class State(NamedTuple):
    """The law of the number in the system, for numbers from `first` up."""

    first: int
    chances: Array

    @property
    def counts(self) -> Integers:
        """The number that each column stands for."""
        return self.first + np.arange(self.chances.shape[1])

    def between(self, first: int, stop: int) -> "State":
        """The same law on a range that holds this one."""
        chances = np.zeros((len(self.chances), stop - first))
        chances[:, self.first - first :][:, : self.chances.shape[1]] = self.chances
        return State(first, chances)

    def trimmed(self, negligible: float) -> "State":
        """Without the ends at which no day has any mass."""
        live = np.flatnonzero(self.chances.max(axis=0) > negligible)
        return State(
            self.first + int(live[0]), np.maximum(self.chances[:, live[0] : live[-1] + 1], 0)
        )

    def distance(self, other: "State") -> float:
        """The most that the two laws differ on any day, in total variation."""
        first = min(self.first, other.first)
        stop = int(max(self.counts[-1], other.counts[-1])) + 1
        gap = self.between(first, stop).chances - other.between(first, stop).chances
        return float(abs(gap).sum(axis=1).max()) / 2


def _after_leaving(state: State, before: Integers, after: Integers) -> State:
    """With j of N busy, the number of busy ones among those who leave is hypergeometric."""
    leaving = np.maximum(before - after, 0)
    if not leaving.any():
        return state
    first = max(state.first - int(leaving.max()), 0)
    result = state.between(first, int(state.counts[-1]) + 1)
    logs = special.gammaln(np.arange(before.max() + 1) + 1)
    for day in np.flatnonzero(leaving).tolist():
        staff, gone, counts = before[day], leaving[day], state.counts
        busy, taken = np.minimum(counts, staff)[:, None], np.arange(gone + 1)
        kept, stay = busy - taken, staff - gone
        possible = (kept >= 0) & (kept <= stay)
        kept = kept * possible
        ways = (
            logs[gone]
            - logs[taken]
            - logs[gone - taken]
            + logs[stay]
            - logs[kept]
            - logs[stay - kept]
        )
        chances = np.exp(
            np.where(possible, ways + logs[busy] + logs[staff - busy] - logs[staff], -np.inf)
        )
        places = np.maximum(counts[:, None] - taken - first, 0).ravel()
        result.chances[day] = np.bincount(
            places, (chances * state.chances[day, :, None]).ravel(), result.chances.shape[1]
        )
    return result


@dataclass(frozen=True)
class VaryingQueue:
    """`arrival_rates` and `servers` have a row for each day, and a column for each interval."""

    arrival_rates: Array
    servers: Integers
    service_rates: Array
    lengths: Array
    opens: Mask
    abandonment_rate: float
    within: float
    accuracy: Accuracy = EXACT

    @cached_property
    def _theta(self) -> float:
        """Above 0, so that a wait without staff is long and not infinite."""
        return max(self.abandonment_rate, 1e-7 * float(self.service_rates.min()))

    def empty(self) -> State:
        """The state at an opening."""
        return State(0, np.ones((len(self.servers), 1)))

    def closes(self, i: int) -> bool:
        """Whether interval `i` is the last of its opening."""
        return i + 1 == self.lengths.size or bool(self.opens[i + 1])

    def _steps(self, length: float, widths: float, least: int) -> Array:
        """Short ones first, while the law still moves fast."""
        count = least + int(self.accuracy.per_width * widths)
        return length * np.diff((np.arange(count + 1) / count) ** 1.5)

    # One waiting caller, by the number ahead: a chain that falls until an answer or a hang-up.

    def _capacity(self, i: int) -> Array:
        return self.servers[:, i, None] * self.service_rates[i]

    def _answered(self, i: int, size: int, time: Array | None = None) -> Array:
        """The chance of an answer within `time`, if interval `i` lasted for ever."""
        capacity, place = self._capacity(i), np.arange(1, size + 1)
        lasts = capacity / (capacity + place * self._theta)
        if time is None:
            return lasts
        return lasts * special.betainc(
            place, capacity / self._theta + 1, -np.expm1(-self._theta * time)
        )

    def _waited(self, i: int, size: int) -> Array:
        """The mean wait, if interval `i` lasted for ever."""
        place = np.arange(1, size + 1)
        return place / (self._capacity(i) + place * self._theta)

    def _back(
        self, i: int, later: Array, for_ever: Array, on_answer: float, time: Array | float
    ) -> Array:
        """A value `time` before interval `i` ends, from the one `later`, as the next starts."""
        size = later.shape[-1]
        ahead = (
            np.arange(size) - np.maximum(self.servers[:, i + 1] - self.servers[:, i], 0)[:, None]
        )
        moved = np.take_along_axis(later, np.broadcast_to(np.maximum(ahead, 0), later.shape), -1)
        excess = np.where(ahead < 0, on_answer, moved) - for_ever
        falls = np.full(excess.shape, (self._capacity(i) + np.arange(size) * self._theta) * time)
        bands = falls, -falls - self._theta * time, np.zeros_like(falls)
        steps = self._steps(
            1, 2 * math.sqrt(min(falls.max(), 4 * size)), self.accuracy.steps // 2 + 1
        )
        matrix = Bands(*(band.reshape(-1, size) for band in bands))
        return for_ever + propagated(matrix, excess.reshape(-1, size), steps)[0].reshape(
            excess.shape
        )

    def _waiting_to_come(self, i: int, state: State) -> Array:
        """The time that those in the queue as interval `i` starts will still wait, in all."""
        queue = np.maximum(state.counts - self.servers[:, i, None], 0)
        if not (size := int(queue.max())):
            return np.zeros(len(queue))
        last, served, decay = i, 0.0, 0.0
        while not self.closes(last):  # look ahead until they have surely all gone
            served += self._capacity(last).min() * self.lengths[last]
            decay += self._theta * self.lengths[last]
            if math.exp(-decay) * special.gammaincc(size, served) < self.accuracy.negligible:
                break
            last += 1
        waits = self._waited(last, size)
        for k in range(last - 1, i - 1, -1):
            waits = self._back(k, waits, self._waited(k, size), 0, self.lengths[k])
        totals = np.c_[np.zeros(len(queue)), np.cumsum(waits, axis=1)]
        return (state.chances * np.take_along_axis(totals, queue, 1)).sum(axis=1)

    def _in_time(self, i: int, state: State, chances: Array, last: int, times: Array) -> Array:
        """For callers who arrive at `times` into interval `i`, and whose deadline is in `last`."""
        ahead = state.counts - self.servers[:, i, None]
        if (size := int(ahead.max()) + 1) <= 0:
            return chances.sum(axis=-1)
        times = times[:, None, None]
        answered = self._answered(last, size, times + self.within - self.lengths[i:last].sum())
        for k in range(last - 1, i - 1, -1):
            answered = self._back(
                k, answered, self._answered(k, size), 1, self.lengths[k] - times * (k == i)
            )
        picked = np.take_along_axis(
            answered, np.broadcast_to(np.maximum(ahead, 0), chances.shape), -1
        )
        return (chances * np.where(ahead < 0, 1, picked)).sum(axis=-1)

    # The number in the system.

    def _reach(self, i: int, state: State) -> tuple[int, int, float]:
        """The range that the law stays in during interval `i`, and the widths that it travels."""
        rate = self.arrival_rates[:, i]
        servers = self.servers[:, i]
        mu = self.service_rates[i]
        length = self.lengths[i]
        mean = state.chances @ state.counts
        settled = np.where(
            rate < servers * mu, rate / mu, servers + (rate - servers * mu) / self._theta
        )
        drift = rate - mu * np.minimum(mean, servers) - self._theta * np.maximum(mean - servers, 0)
        end = mean + np.sign(drift) * np.minimum(abs(settled - mean), abs(drift) * length)
        memory = min(2 * length, 1 / min(mu, self._theta))
        spread = (np.sqrt(np.maximum(rate, rate - drift) * memory) + 1.5) * math.sqrt(
            -2 * math.log(self.accuracy.negligible)
        )
        low = min(state.first, int((np.minimum(end, mean) - spread).min()))
        high = max(int(state.counts[-1]), int((np.maximum(end, mean) + spread).max()) + 5)
        return max(low, 0), high + 1, 2 * float(abs(np.sqrt(abs(end)) - np.sqrt(mean)).max())

    def _generator(self, i: int, counts: Integers) -> Bands:
        busy = np.minimum(counts, self.servers[:, i, None])
        deaths = self.service_rates[i] * busy + self._theta * (counts - busy)
        births = np.full(deaths.shape, self.arrival_rates[:, i, None])
        deaths[:, 0] = births[:, -1] = 0
        return Bands(np.roll(births, 1, axis=1), -births - deaths, np.roll(deaths, -1, axis=1))

    def _deadlines(self, i: int) -> list[tuple[float, float, int]]:
        """Stretches of interval `i`, each with the interval in which its callers' time is up."""
        cuts, last, length = [0.0], i, self.lengths[i]
        stretches, edge = [], length - self.within
        while not self.closes(last) and edge < length:
            if edge > 0:
                stretches.append(last)
                cuts.append(edge)
            last += 1
            edge += self.lengths[last]
        return [
            (*ends, k)
            for ends, k in zip(pairwise([*cuts, length]), [*stretches, last], strict=True)
        ]

    def _is_steady(self, i: int, last: int) -> bool:
        span = slice(i, last + 1)
        return not (np.ptp(self.servers[:, span], axis=1).any() or np.ptp(self.service_rates[span]))

    def advance(self, i: int, state: State) -> tuple[State, Array]:
        """The next interval's first state; and rows of late calls, waiting and busy time."""
        waiting = -self._waiting_to_come(i, state)
        low, stop, widths = self._reach(i, state)
        state, length, accuracy = state.between(low, stop), self.lengths[i], self.accuracy
        matrix = self._generator(i, state.counts)
        chances = state.chances
        area, in_time = np.zeros_like(chances), np.zeros_like(waiting)
        for start, end, last in self._deadlines(i):
            travel = widths * min(1, 2 * (end - start) / length)
            if self._is_steady(i, last):
                chances, part = propagated(
                    matrix,
                    chances,
                    self._steps(end - start, travel, accuracy.steps + 1 if not start else 1),
                )
                area = area + part
                in_time = in_time + self._in_time(i, state, part[None], i, np.zeros(1))[0]
                continue
            # Nodes enough for the answers, the hang-ups and the law itself to change on the way.
            answers = min(
                self.servers[:, i : last + 1].max() * self.service_rates[i] * (end - start), 400
            )
            changes = 2 * answers**0.5 + 6 * min(self._theta * (end - start), 400) ** 0.5 + travel
            nodes, weights = unit_rule(accuracy.nodes + int(accuracy.per_width * changes))
            passed = []
            for step in np.diff(np.r_[0, nodes, 1]) * (end - start):
                chances, part = propagated(matrix, chances, np.array([step]))
                area = area + part
                passed.append(chances)
            times = start + nodes * (end - start)
            in_time = in_time + (end - start) * weights @ self._in_time(
                i, state, np.array(passed[:-1]), last, times
            )
        busy = np.minimum(state.counts, self.servers[:, i, None])
        waiting += (area * (state.counts - busy)).sum(axis=1)
        state = State(low, chances).trimmed(accuracy.negligible / 100)
        if self.closes(i):
            waiting, state = waiting + self._waiting_to_come(i, state), self.empty()
        else:
            state = _after_leaving(state, self.servers[:, i], self.servers[:, i + 1])
            waiting += self._waiting_to_come(i + 1, state)
        late = self.arrival_rates[:, i] * np.clip(length - in_time, 0, length)
        return state, np.array([late, np.maximum(waiting, 0), (area * busy).sum(axis=1)])

    def flows(self, progress: Progress | None = None) -> Array:
        """The late calls, the waiting time and the busy time, for each day and interval."""
        state, flows = self.empty(), []
        for i in range(self.lengths.size):
            state, flow = self.advance(i, state)
            flows.append(flow)
            if progress:
                progress(i, self.lengths.size)
        return np.stack(flows, axis=-1)
