"""The cheapest schedule that a search finds when queues carry over between intervals.

Each interval gets a stand-in: the arrival rate at which its steady state matches what the carried
queue gave. The steady program is solved for those rates, and again for the rates of its answer.
The best is then mended, and stripped of spare workers, in the carried queue itself.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from numeric._numerics.arrays import Array, Integers, Mask
from numeric.evaluation.carried import MEASURES, Booking, Luck, at_rates
from numeric.evaluation.outcomes import queue_cost, share_of
from numeric.evaluation.targets import SLACK
from numeric.model import Problem
from numeric.queueing.erlang import queue_of
from numeric.queueing.time_varying import State, VaryingQueue
from numeric.scheduling.duties import Duties
from numeric.scheduling.goals import Goals
from numeric.scheduling.local_search import LocalSearch
from numeric.scheduling.steady import Clock, SteadySearch

_TURNS = 3  # of the program on stand-ins; further ones seldom gain
_MOST_MENDINGS = 60
_SCALES = np.log([0.05, 4.0])  # the range of a stand-in rate, as a multiple of the true one
_WORTH_A_TRY = 0.05  # of a duty's cost: what the stand-ins may misjudge


def bookings_of(duties: Duties, counts: Integers) -> list[Booking]:
    """The flexible blocks of a choice."""
    used = np.flatnonzero(counts * duties.is_flexible).tolist()
    return [Booking(*duties.all[i].spans[0], workers=int(counts[i])) for i in used]


@dataclass(frozen=True)
class Trial:
    """A choice in the carried queue, with the `states` in which its intervals start."""

    search: "CarriedSearch"
    counts: Integers
    queue: VaryingQueue
    states: list[State]
    effects: Array

    @cached_property
    def staff(self) -> tuple[Integers, Integers]:
        """The employees and the invited."""
        return self.search.duties.staff(self.counts)

    @cached_property
    def cost(self) -> float:
        """Wages, waiting and hanging up."""
        customers = (
            self.search.goals.customers(*self.staff).sum() + self.effects[-1].mean(axis=0).sum()
        )
        return float(self.search.duties.costs @ self.counts + max(customers, 0))

    def corrections(self, measure: str) -> Array:
        """What the carried queue adds to a measure; for a target, with the margin of that."""
        luck, effects = self.search.luck, self.effects[MEASURES.index(measure)]
        return effects.mean(axis=0) + (0 if measure == "cost" else luck.margin(effects))

    def stand_in(self, measure: str, span: slice = slice(None)) -> Array:
        """The arrival rates at which the steady state is that much worse, on the drawn days."""
        problem, rates = self.search.goals.problem, self.search.luck.rates[:, span]
        servers = self.queue.servers[:, span].astype(float)
        service_rates = problem.service_rates[span]

        def steady(scale: Array) -> Array:
            if measure == "cost":
                costs = queue_cost(
                    problem, rates * scale, service_rates, servers / problem.on_phones
                )
                return costs.mean(axis=0) * problem.lengths[span]
            queue = queue_of(rates * scale, service_rates, problem.patience, servers)
            weights = (
                1 if measure == "occupancy" else rates / np.maximum(rates.mean(axis=0), 1e-300)
            )
            return (weights * share_of(measure, queue, self.queue.within)).mean(axis=0)  # type: ignore[arg-type]

        low, high = np.outer(_SCALES, np.ones(rates.shape[1]))
        plain = steady(np.ones_like(low))
        wanted = plain + self.corrections(measure)[span]
        for _ in range(16):
            middle = (low + high) / 2
            low, high = np.where(steady(np.exp(middle)) < wanted, [middle, high], [low, middle])
        # Where nobody waits, or everybody does, any rate would match.
        is_telling = (np.maximum(plain, wanted) > 1e-4) & (servers.min(axis=0) > 0)
        return problem.rates[span] * np.where(is_telling, np.exp(high), 1)

    def measures(self, span: slice = slice(None)) -> list[Array]:
        """For each limit, its measure in each interval. A share of days is right only in `span`."""
        goals, targets = self.search.goals, self.search.goals.problem.targets
        steady = goals.measures(*self.staff)
        if not (targets and targets.confidence):
            return [
                values + self.corrections(limit.target.measure)
                for limit, values in zip(goals.limits, steady, strict=True)
            ]
        part = self.search.part(span)
        stand_ins: dict[str, Problem] = {
            t.measure: at_rates(part, self.stand_in(t.measure, span)) for t in targets
        }
        alike = Goals.of(part, np.zeros(part.rates.size, int), False, False, stand_ins)
        for values, own in zip(
            steady, alike.measures(self.staff[0][span], self.staff[1][span]), strict=True
        ):
            values[:], values[span] = 0, own
        return steady

    @cached_property
    def missed(self) -> Mask:
        """The intervals that miss a target."""
        return self.search.goals.missed(self.measures())


class CarriedSearch:
    """`best` is the cheapest trial so far that meets the targets."""

    def __init__(
        self, duties: Duties, goals: Goals, luck: Luck, within: float, clock: Clock
    ) -> None:
        self.duties = duties
        self.goals = goals
        self.luck = luck
        self.within = within
        self.clock = clock
        self.best: Trial | None = None
        self._by_day = any(limit.weights is not None for limit in goals.limits)

    def part(self, span: slice) -> Problem:
        """The problem of some intervals."""
        return replace(self.goals.problem, periods=self.goals.problem.periods[span])

    def _queue(self, counts: Integers) -> VaryingQueue:
        return self.luck.queue(
            self.luck.heads(self.duties.staff(counts)[0], bookings_of(self.duties, counts)),
            self.within,
        )

    def trial(self, counts: Integers) -> Trial:
        """A choice, followed through every interval."""
        queue = self._queue(counts)
        states, flows = [queue.empty()], []
        for i in range(self.duties.intervals):
            self.clock.heartbeat()
            state, flow = queue.advance(i, states[-1])
            states.append(state)
            flows.append(flow)
        return Trial(
            self,
            counts,
            queue,
            states,
            self.luck.effects(queue, np.stack(flows, axis=-1), slice(None)),
        )

    def _changed(self, base: Trial, counts: Integers, must_hold: bool) -> Trial | None:
        """As `trial`, where it differs from `base`; None at a miss, if targets `must_hold`."""
        queue = self._queue(counts)
        states, effects = list(base.states), base.effects.copy()
        differs = (queue.servers != base.queue.servers).any(axis=0)
        # Callers who came earlier may still be waiting when the staff differ.
        ahead = 1 + int(
            (self.within + 3 * min(self.goals.problem.patience.mean, 1 / queue.service_rates.min()))
            // queue.lengths.min()
        )
        pending = np.convolve(differs, np.ones(ahead + 1))[ahead:] > 0
        while pending.any():
            self.clock.heartbeat()
            state, flow = queue.advance(i := int(pending.argmax()), states[i])
            pending[i], span = False, slice(i, i + 1)
            if (
                not queue.closes(i)
                and state.distance(states[i + 1]) > 100 * queue.accuracy.negligible
            ):
                states[i + 1], pending[i + 1] = state, True
            effects[..., span] = self.luck.effects(queue, flow[..., None], span)
            if must_hold and self.goals.limits:
                measures = Trial(self, counts, queue, states, effects).measures(span)
                if any(
                    values[i] > limit.most[i] + SLACK
                    for limit, values in zip(self.goals.limits, measures, strict=True)
                ):
                    return None
        return Trial(self, counts, queue, states, effects)

    def _keep(self, trial: Trial) -> bool:
        is_better = not trial.missed.any() and (self.best is None or trial.cost < self.best.cost)
        if is_better and not self.goals.beyond_caps(*trial.staff).any():
            self.best = trial
        return self.best is trial

    def _stand_in_goals(self, rates: dict[str, Array]) -> Goals:
        problem, has_pool = self.goals.problem, bool(self.duties.is_flexible.any())
        stand_ins = {measure: at_rates(problem, each) for measure, each in rates.items()}
        return Goals.of(problem, self.goals.days, has_pool, self._by_day, stand_ins)

    def _rates(self, trial: Trial) -> dict[str, Array]:
        measures = [limit.target.measure for limit in self.goals.limits]
        return {
            measure: trial.stand_in(measure)
            for measure in (*measures, *(["cost"] if self.goals.cost else []))
        }

    def mend(self, trial: Trial) -> None:
        """Add staff until the targets hold. The stand-ins of a missed interval only ever rise."""
        rates = self._rates(trial)
        for turn in range(_MOST_MENDINGS):
            if self._keep(trial) or not trial.missed.any():
                return
            own = self._rates(trial)
            push = 1 + 2e-4 * 1.5**turn * trial.missed
            rates = {
                key: np.maximum(rates[key], own[key]) * (1 if key == "cost" else push)
                for key in rates
            }
            counts = LocalSearch(self.duties, self._stand_in_goals(rates)).improved(
                trial.counts, lambda: True
            )
            trial = self._changed(trial, counts, False) or trial

    def _moves(self, trial: Trial) -> list[tuple[int, int]]:
        """A duty and a step: every removal that could save, and additions that seem to."""
        duties, used = self.duties, np.flatnonzero(trial.counts)
        if not self.goals.cost:
            return [(duty, -1) for duty in used[np.argsort(-duties.costs[used])].tolist()]
        alike, (fixed, invited) = self._stand_in_goals(self._rates(trial)), trial.staff
        now, moves = alike.customers(fixed, invited), []
        for way in (-1, 1):
            by_kind = (
                duties.sums(alike.customers(fixed + way * (1 - k), invited + way * k) - now)
                for k in (1, 0)
            )
            loss = way + np.where(duties.is_flexible, *by_kind) / duties.costs
            likely = (loss < _WORTH_A_TRY * self.luck.is_certain) & ((trial.counts > 0) | (way > 0))
            moves += [(loss[duty], duty, way) for duty in np.flatnonzero(likely).tolist()]
        return [move[1:] for move in sorted(moves)[: 2 * used.size]]

    def spare(self) -> None:
        """Until no single worker can go; and under customers' costs, none is worth adding."""
        before = None
        while self.best is not None and self.best is not before and self.clock.go_on():
            before = self.best
            for duty, way in self._moves(before):
                while (way > 0 or self.best.counts[duty]) and self.clock.go_on():
                    counts = self.best.counts.copy()
                    counts[duty] += way
                    if not (
                        (trial := self._changed(self.best, counts, True)) and self._keep(trial)
                    ):
                        break

    def run(self, start: Integers, thorough: bool, solve: Callable[[SteadySearch], None]) -> None:
        """From the steady answer `start`."""
        trial = self.trial(start)
        self._keep(trial)
        for _ in range(_TURNS if thorough or self.luck.is_certain else 1):
            if not self.clock.go_on():
                break
            steady = SteadySearch(self.duties, self._stand_in_goals(self._rates(trial)), self.clock)
            solve(steady)
            if steady.best is None or (steady.best == trial.counts).all():
                break
            self._keep(trial := self._changed(trial, steady.best, False) or trial)
        self.mend(trial)
        # By cost alone, what one worker more or less changes is lost in the luck of the draw.
        if self.goals.limits or (thorough and self.luck.is_certain):
            self.spare()
