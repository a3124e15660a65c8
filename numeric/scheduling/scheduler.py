"""The search for the best schedule, and for its alternatives under the same rules."""

from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from numeric._numerics.arrays import Integers
from numeric._numerics.parallel import Progress
from numeric.evaluation.day_sampler import Calendar
from numeric.model import Problem, ShowUp
from numeric.queueing.backlog import BacklogError
from numeric.scheduling.carried import CarriedSearch
from numeric.scheduling.deadline import Deadline
from numeric.scheduling.duties import Duties, Duty
from numeric.scheduling.effort import ROUGH, effort_for, is_small
from numeric.scheduling.goals import Caps, Goals
from numeric.scheduling.steady import SteadySearch
from numeric.scheduling.trials import Samplers

AlternativeName: TypeAlias = Literal["fixed_only", "flexible_only", "ignoring_no_shows"]
ALTERNATIVES: tuple[AlternativeName, ...] = ("fixed_only", "flexible_only", "ignoring_no_shows")

_OVERTIME = 60.0  # seconds past the time limit, rather than end with no schedule at all
_MAIN_SHARE = 0.7  # of the time limit, if there are alternatives to search for
_DIAGNOSIS_SECONDS = 10.0  # to find where a site that has no schedule is too crowded


class Candidate(NamedTuple):
    """A schedule that a search found, and that has yet to be checked.

    Attributes:
        workers: The number on each duty that is used.
        cost: What the search takes it to cost, if it claims that the targets are met.
    """

    workers: dict[Duty, int]
    cost: float | None


def _candidate(duties: Duties, counts: Integers, cost: float | None) -> Candidate:
    used = np.flatnonzero(counts).tolist()
    return Candidate({duties.all[place]: int(counts[place]) for place in used}, cost)


@dataclass
class Findings:
    """What the searches found. It is filled in as they go, so that it outlives an interrupt.

    Attributes:
        best: The result of the main search, if it had one.
        bound: A cost that no valid schedule is below, if queues are steady.
        steady_cost: The least steady cost of a valid schedule that the main search saw.
        alternatives: The result of each other search that ended, or None if it had none.
        stopped_early: Whether the clock or an interrupt cut the main search short.
    """

    best: Candidate | None = None
    bound: float = 0.0
    steady_cost: float = np.inf
    alternatives: dict[AlternativeName, Candidate | None] = field(default_factory=dict)
    stopped_early: bool = False


class _Search:
    """The steady search for some duties, and then the carried one if there are `samplers`."""

    def __init__(
        self, duties: Duties, goals: Goals, samplers: Samplers | None, deadline: Deadline
    ) -> None:
        self._duties = duties
        self._goals = goals
        self._samplers = samplers
        self._deadline = deadline
        self._steady: SteadySearch | None = None
        self._carried: CarriedSearch | None = None
        self.bound, self.steady_cost = 0.0, np.inf

    def run(self, is_main: bool) -> Candidate | None:
        """The best schedule found. Only the main search proves a bound."""
        duties, goals, deadline = self._duties, self._goals, self._deadline
        if goals.out_of_reach():
            return None
        effort = effort_for(duties, goals, is_guide=self._samplers is not None, is_main=is_main)
        self._steady = SteadySearch(duties, goals, effort, deadline)
        self._steady.run(_OVERTIME if is_main else 0)
        if self._steady.best is None:
            return None
        if is_main:
            self.bound, self.steady_cost = self._steady.lower_bound(), self._steady.cost
        if self._samplers is None:
            return _candidate(duties, self._steady.best, self._steady.cost)
        self._carried = CarriedSearch(duties, goals, self._samplers, effort, deadline)
        self._carried.run(self._steady.best, thorough=is_main or is_small(duties, goals))
        best = self._carried.best
        return None if best is None else _candidate(duties, best.counts, best.cost)

    def release(self) -> None:
        """Free the programs of a search that has ended, as the next needs as much memory."""
        self._steady = self._carried = None

    def best_so_far(self) -> Candidate | None:
        """What an interrupt leaves. Nothing is claimed for it."""
        if self._carried and self._carried.best:
            return _candidate(self._duties, self._carried.best.counts, cost=None)
        if self._steady and self._steady.best is not None:
            return _candidate(self._duties, self._steady.best, cost=None)
        return None


class Scheduler:
    """The searches for one site.

    Args:
        problem: The calls, the costs of waiting, the targets and the caps.
        calendar: The days and the openings of its periods.
        duties: All shifts and bookings that the rules allow, with their wages.
        by_day: Whether the targets are for whole days.
        carried_within: The target time, if queues are carried; None for steady queues.
        seed: For the sampled days.
    """

    def __init__(
        self,
        problem: Problem,
        calendar: Calendar,
        duties: Duties,
        *,
        by_day: bool,
        carried_within: float | None,
        seed: int,
    ) -> None:
        self._calendar = calendar
        self._duties = duties
        self._carried_within = carried_within
        self._seed = seed
        self.goals = Goals.of(problem, calendar.days, Caps.of(problem, duties), by_day)

    def _search(self, duties: Duties, goals: Goals, deadline: Deadline) -> _Search:
        samplers = None
        if self._carried_within is not None:
            samplers = Samplers(goals.problem, self._calendar, self._carried_within, self._seed)
        return _Search(duties, goals, samplers, deadline)

    def _of_one_kind(self, flexible: bool, deadline: Deadline) -> Candidate | None:
        duties = self._duties.of_kind(flexible=flexible)
        goals = self.goals.with_caps(Caps.of(self.goals.problem, duties))
        return self._search(duties, goals, deadline).run(is_main=False)

    def _ignoring_no_shows(self, deadline: Deadline) -> Candidate | None:
        """The schedule that would be best if everyone came. It may miss the targets."""
        show_rate = self.goals.turnout.rate
        true_duties = {
            duty._replace(cost=duty.cost / show_rate) if duty.is_flexible else duty: duty
            for duty in self._duties.all
        }
        duties = Duties(list(true_duties), self._duties.intervals)
        problem = replace(self.goals.problem, supply=ShowUp(1))
        goals = Goals.of(problem, self.goals.days, self.goals.caps, self.goals.by_day)
        found = self._search(duties, goals, deadline).run(is_main=False)
        if found is None:
            return None
        return Candidate({true_duties[duty]: n for duty, n in found.workers.items()}, cost=None)

    def _alternative(self, name: AlternativeName, deadline: Deadline) -> Candidate | None:
        if name == "ignoring_no_shows":
            return self._ignoring_no_shows(deadline)
        return self._of_one_kind(name == "flexible_only", deadline)

    def run(self, seconds: float, progress: Progress | None = None) -> Findings:
        """Search for so many seconds. Ctrl-C ends the search, once there is a schedule."""
        findings, whole_time = Findings(), Deadline(seconds)
        names = ALTERNATIVES if self._duties.has_pool else ()
        steps = 2 * len(ALTERNATIVES)  # the main search counts for half of the work

        def deadline(share: float, steps_done: int) -> Deadline:
            def heartbeat() -> None:
                if progress:
                    progress(steps_done, steps)

            return Deadline(share * whole_time.seconds_left(), heartbeat)

        main_deadline = deadline(_MAIN_SHARE if names else 1, steps_done=0)
        main = self._search(self._duties, self.goals, main_deadline)
        try:
            findings.best = main.run(is_main=True)
            findings.stopped_early = main_deadline.has_passed
            main.release()
            for place, name in enumerate(names):
                own = deadline(1 / (len(names) - place), steps_done=len(names) + place)
                with suppress(BacklogError):  # an alternative that cannot be priced is left out
                    found = self._alternative(name, own) if own.has_time() else None
                    if found or not own.has_passed:
                        findings.alternatives[name] = found
        except KeyboardInterrupt:
            findings.best = findings.best or main.best_so_far()
            findings.stopped_early = True
            if findings.best is None:
                raise
        findings.bound, findings.steady_cost = main.bound, main.steady_cost
        return findings

    def uncovered_intervals(self) -> Integers:
        """The intervals in which no duty is on the phones."""
        one_of_each = self._duties.staff(np.ones(len(self._duties)))
        return np.flatnonzero(one_of_each.fixed + one_of_each.invited == 0)

    def crowded_intervals(self) -> Integers:
        """The intervals in which the best schedule without caps on the staff exceeds them."""
        uncapped = replace(self.goals.problem, max_fixed=None, max_pool=None)
        goals = self.goals.with_caps(Caps.of(uncapped, self._duties))
        search = SteadySearch(self._duties, goals, ROUGH, Deadline(_DIAGNOSIS_SECONDS))
        search.run()
        if search.best is None:
            return np.zeros(0, int)
        return np.flatnonzero(self.goals.caps.excess(self._duties.staff(search.best)))
