"""Schedules priced in the carried queue, quickly where one differs little from another."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from numeric._numerics.arrays import Array, Integers, Mask
from numeric.evaluation.carried import (
    EVERY_INTERVAL,
    Figure,
    Replay,
    carried_queue,
    effects_of,
    with_arrival_rates,
)
from numeric.evaluation.day_sampler import Calendar, DaySampler
from numeric.evaluation.targets import SLACK
from numeric.model import Problem
from numeric.queueing.backlog import check_backlog
from numeric.queueing.state import State
from numeric.queueing.time_varying import VaryingQueue
from numeric.scheduling.duties import Duties, Staff
from numeric.scheduling.goals import Caps, Goals
from symbolic.caching import cached_property

SAMPLED_DAYS = 16
_LONGEST_WAIT = 3  # mean patiences or handle times: earlier callers no longer feel a change
_SAME_STATE = 100  # times the mass that the queue ignores: a smaller change is not followed on


class Samplers:
    """The sampled days that schedules are judged on. One without bookings may need only one."""

    def __init__(self, problem: Problem, calendar: Calendar, within: float, seed: int) -> None:
        self.within = within
        self._samplers = {
            has_pool: DaySampler(problem, calendar, has_pool=has_pool, size=SAMPLED_DAYS, seed=seed)
            for has_pool in (False, True)
        }

    def for_staff(self, staff: Staff) -> DaySampler:
        """The days for a schedule with these staff."""
        return self._samplers[bool(staff.invited.any())]


@dataclass(frozen=True)
class Trial:
    """A schedule in the carried queue.

    Attributes:
        goals: What it is judged by.
        counts: The workers on each duty.
        staff: Those in each interval.
        wages: What they are expected to be paid.
        replay: The effects of carrying the queue.
        states: The state in which each interval starts.
        is_exact: Whether every interval was solved, and none taken over from another trial.
    """

    goals: Goals
    counts: Integers
    staff: Staff
    wages: float
    replay: Replay
    states: list[State]
    is_exact: bool

    @cached_property
    def cost(self) -> float:
        """Wages, waiting and hanging up."""
        steady = self.goals.customer_costs(self.staff)
        return self.wages + float(self.replay.customer_costs(steady).sum())

    def measures(self, span: slice = EVERY_INTERVAL) -> list[Array]:
        """For each limit, its measure in the intervals of `span`."""
        goals, staff = self.goals, self.staff.of(span)
        targets, intervals = goals.problem.targets, np.arange(goals.days.size)[span]
        if targets is None or targets.confidence is None:
            return [
                limit.surface.at(staff, intervals)
                + self.replay.cautious_effect(limit.target.measure)[span]
                for limit in goals.limits
            ]
        # Too few days are sampled to count those that miss, so the steady state counts them.
        part = replace(goals.problem, periods=goals.problem.periods[span])
        adjusted: dict[Figure, Problem] = {
            target.measure: with_arrival_rates(
                part, self.replay.effective_arrival_rates(target.measure, span)
            )
            for target in targets
        }
        caps = Caps(goals.caps.fixed[span], goals.caps.invited[span])
        return Goals.of(part, 0 * intervals, caps, by_day=False, adjusted=adjusted).measures(staff)

    def misses_in(self, span: slice) -> bool:
        """Whether an interval of `span` is above one of its own limits."""
        pairs = zip(self.goals.limits, self.measures(span), strict=True)
        return any((values > limit.most + SLACK).any() for limit, values in pairs)

    @cached_property
    def missed(self) -> Mask:
        """The intervals that miss a target, or whose day does."""
        return self.goals.missed(self.measures())

    @property
    def is_valid(self) -> bool:
        """Whether it meets the targets within the caps."""
        return not self.goals.caps.excess(self.staff).any() and not self.missed.any()


class Trials:
    """The maker of trials for one set of duties and goals."""

    def __init__(
        self, duties: Duties, goals: Goals, samplers: Samplers, heartbeat: Callable[[], None]
    ) -> None:
        self._duties = duties
        self._goals = goals
        self._samplers = samplers
        self._heartbeat = heartbeat

    def _queue(self, counts: Integers) -> tuple[Staff, DaySampler, VaryingQueue]:
        staff, bookings = self._duties.staff(counts), self._duties.bookings(counts)
        sampler = self._samplers.for_staff(staff)
        return staff, sampler, carried_queue(sampler, staff.fixed, bookings, self._samplers.within)

    def _trial(self, counts: Integers, staff: Staff, replay: Replay, states: list[State]) -> Trial:
        wages = float(self._duties.costs @ counts)
        return Trial(self._goals, counts, staff, wages, replay, states, is_exact=False)

    def exact(self, counts: Integers) -> Trial:
        """A schedule, followed through every interval."""
        staff, sampler, queue = self._queue(counts)
        check_backlog(queue)
        states, flows = [queue.empty()], []
        for i in range(self._duties.intervals):
            self._heartbeat()
            state, flow = queue.advance(i, states[-1])
            states.append(state)
            flows.append(flow)
        effects = effects_of(sampler.problem, queue, np.stack(flows, axis=-1), EVERY_INTERVAL)
        trial = self._trial(counts, staff, Replay(sampler, queue, effects), states)
        return replace(trial, is_exact=True)

    def _affected(self, queue: VaryingQueue, base: VaryingQueue) -> Mask:
        """The intervals whose staff differ, and those whose callers may still be waiting then."""
        differs = (queue.servers != base.servers).any(axis=0)
        typical_wait = min(self._goals.problem.patience.mean, 1 / queue.service_rates.min())
        ahead = 1 + int((queue.within + _LONGEST_WAIT * typical_wait) // queue.lengths.min())
        return np.convolve(differs, np.ones(ahead + 1))[ahead:] > 0

    def _followed(self, base: Trial, counts: Integers) -> Iterator[tuple[Trial, slice | None]]:
        """A trial as it is filled in: after each interval that differs from `base`, and at last."""
        staff, sampler, queue = self._queue(counts)
        if sampler is not base.replay.sampler:
            yield self.exact(counts), None
            return
        effects = {figure: values.copy() for figure, values in base.replay.effects.items()}
        trial = self._trial(counts, staff, Replay(sampler, queue, effects), list(base.states))
        pending = self._affected(queue, base.replay.queue)
        while pending.any():
            self._heartbeat()
            i = int(pending.argmax())
            pending[i] = False
            state, flow = queue.advance(i, trial.states[i])
            moved_by = 0 if queue.closes(i) else state.distance(trial.states[i + 1])
            if moved_by > _SAME_STATE * queue.accuracy.negligible:
                trial.states[i + 1] = state
                pending[i + 1] = True
            span = slice(i, i + 1)
            for figure, values in effects_of(sampler.problem, queue, flow[..., None], span).items():
                effects[figure][:, span] = values
            yield trial, span
        yield trial, None

    def near(self, base: Trial, counts: Integers) -> Trial:
        """A schedule, followed only through the intervals in which it differs from `base`."""
        *_, (trial, _) = self._followed(base, counts)
        return trial

    def near_if_it_holds(self, base: Trial, counts: Integers) -> Trial | None:
        """As `near`; but None as soon as an interval is seen to miss one of its limits."""
        for trial, span in self._followed(base, counts):
            if span is None:
                return trial
            if trial.misses_in(span):
                break
        return None
