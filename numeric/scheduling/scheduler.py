"""The best schedule under either model of the queue, and its alternatives under the same rules."""

import time
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from numeric._numerics.arrays import Array, Integers, Mask
from numeric._numerics.parallel import Progress
from numeric.evaluation.carried import Calendar, Luck
from numeric.evaluation.targets import SLACK
from numeric.model import Problem, ShowUp, Target
from numeric.scheduling.carried import CarriedSearch
from numeric.scheduling.duties import Duties
from numeric.scheduling.goals import Goals
from numeric.scheduling.steady import Clock, SteadySearch

_DRAWS = 16  # of the day's luck
_GAP, _LOOSE_GAP = 5e-4, 3e-3  # the second for large programs, and for alternatives
_SMALL = 150  # workers' worth of load over all intervals: such a schedule is solved exactly
_LARGE = 1500  # duties for each week
_GRACE = 60.0  # seconds past the limit, rather than end with no schedule at all
_MAIN_SHARE = 0.7  # of the time limit; the rest is for the alternatives


class Choice(NamedTuple):
    """The `counts` of some `duties`, their cost, the intervals `missed`, and a steady `bound`."""

    duties: Duties
    counts: Integers
    cost: float
    missed: Mask
    bound: float = 0.0
    effects: Array | None = None


class Scheduler:
    """`best` is kept up to date, so that it outlives an interrupt."""

    def __init__(
        self,
        problem: Problem,
        calendar: Calendar,
        duties: Duties,
        by_day: bool,
        within: float | None,
        seed: int,
    ) -> None:
        """Queues are carried over if a target time `within` is given."""
        self.problem, self.calendar, self.duties, self._within = problem, calendar, duties, within
        self._by_day, self._seed, self.has_pool = by_day, seed, bool(duties.is_flexible.any())
        self._days = np.unique(calendar.days, return_inverse=True)[1]
        self.goals = Goals.of(problem, self._days, self.has_pool, by_day)
        self.luck = Luck(problem, calendar, self.has_pool, _DRAWS, seed)
        self.best: Choice | None = None
        self.alternatives: dict[str, Choice | None] = {}
        self.stopped_early = False

    def out_of_reach(self, duties: Duties, goals: Goals) -> tuple[Target, Integers] | None:
        """A target, and the intervals that miss it with all the staff that the rules allow."""
        can_work = duties.staff(np.ones(len(duties)))
        for limit in goals.limits:
            most_fixed = (
                limit.surface.width if self.problem.max_fixed is None else self.problem.max_fixed
            )
            values = limit.surface(
                (can_work[0] > 0) * most_fixed, (can_work[1] > 0) * limit.surface.most_invited
            )
            if (missed := np.flatnonzero(values > limit.most + SLACK)).size:
                return limit.target, missed
        return None

    def crowded(self) -> Integers:
        """The intervals in which the best schedule without limits on the staff exceeds them."""
        free = replace(self.problem, max_fixed=None, max_pool=None)
        search = SteadySearch(
            self.duties,
            Goals.of(free, self._days, self.has_pool, self._by_day),
            Clock(10, lambda: None),
        )
        search.run(_LOOSE_GAP, 0, 1)
        counts = np.zeros(len(self.duties)) if search.best is None else search.best
        return np.flatnonzero(self.goals.beyond_caps(*self.duties.staff(counts)))

    def _is_small(self, duties: Duties) -> bool:
        return bool(max(self.problem.loads.sum(), len(duties)) <= _SMALL)

    def _effort(self, duties: Duties, goals: Goals, is_main: bool) -> tuple[float, int, int]:
        """The gap to close, and the most rounds and nodes of branching."""
        if self._is_small(duties):
            return 0, 200 if self._within is None else 3, 5000
        if len(duties) > _LARGE * max(self._days.max() / 7, 1):
            return _LOOSE_GAP, 0, 50
        if not (duties.is_flexible.any() or self._by_day) and len(duties) <= _SMALL:
            return 0, 5, 500  # employees alone, whose planes are exact
        # Branching gains little on the staircases that targets and a pool make, day after day.
        is_worth_it = is_main and self._within is None and not (goals.limits and self._days.any())
        return (_GAP, 2, 50) if is_worth_it else (_LOOSE_GAP, 0, 50)

    def _solve(
        self, duties: Duties, goals: Goals, luck: Luck, clock: Clock, is_main: bool
    ) -> Choice | None:
        if not len(duties) or self.out_of_reach(duties, goals):
            return (
                None
                if goals.limits
                else self._priced(duties, np.zeros(len(duties), int), goals, luck, clock)
            )
        effort = self._effort(duties, goals, is_main)
        steady = SteadySearch(duties, goals, clock)
        carried = None
        nowhere = np.zeros(duties.intervals, bool)
        try:
            steady.run(*effort)
            if steady.best is not None and self._within is not None:
                carried = CarriedSearch(duties, goals, luck, self._within, clock)
                carried.run(
                    steady.best,
                    is_main or self._is_small(duties),
                    lambda search: search.run(*effort),
                )
        except KeyboardInterrupt:
            if is_main and steady.best is not None:
                self._rescue(steady, carried)
            raise
        finally:
            self.stopped_early |= clock.ran_out and is_main
        if carried is None:
            return (
                None
                if steady.best is None
                else Choice(duties, steady.best, steady.cost, nowhere, steady.bound)
            )
        if (trial := carried.best) is None:
            return None
        return Choice(duties, trial.counts, trial.cost, nowhere, steady.bound, trial.effects)

    def _rescue(self, steady: SteadySearch, carried: CarriedSearch | None) -> None:
        assert steady.best is not None
        counts = carried.best.counts if carried and carried.best else steady.best
        self.best = self._priced(
            self.duties, counts, self.goals, self.luck, Clock(0, lambda: None)
        )._replace(bound=steady.bound)

    def _priced(
        self, duties: Duties, counts: Integers, goals: Goals, luck: Luck, clock: Clock
    ) -> Choice:
        """Any choice, whether or not it meets the targets."""
        if self._within is None:
            staff = duties.staff(counts)
            cost = float(duties.costs @ counts + goals.customers(*staff).sum())
            return Choice(duties, counts, cost, goals.missed(goals.measures(*staff)))
        trial = CarriedSearch(duties, goals, luck, self._within, clock).trial(counts)
        return Choice(duties, counts, trial.cost, trial.missed, effects=trial.effects)

    def _ignoring_no_shows(self, clock: Clock) -> Choice | None:
        """The schedule that would be best if everyone came, at what it really costs."""
        assert isinstance(self.problem.supply, ShowUp)
        rate, sure = self.problem.supply.show_rate, replace(self.problem, supply=ShowUp(1))
        paid_in_full = [
            duty._replace(cost=duty.cost / rate) if duty.is_flexible else duty
            for duty in self.duties.all
        ]
        goals = Goals.of(sure, self._days, True, self._by_day)
        luck = Luck(sure, self.calendar, True, _DRAWS, self._seed)
        naive = self._solve(Duties(paid_in_full, self.duties.intervals), goals, luck, clock, False)
        return naive and self._priced(self.duties, naive.counts, self.goals, self.luck, clock)

    def _alternative(self, name: str, clock: Clock) -> Choice | None:
        if name == "ignoring_no_shows":
            return self._ignoring_no_shows(clock)
        if name == "flexible_only":
            return self._solve(self.duties.only(True), self.goals, self.luck, clock, False)
        goals = Goals.of(self.problem, self._days, False, self._by_day)
        luck = Luck(self.problem, self.calendar, False, _DRAWS, self._seed)
        return self._solve(self.duties.only(False), goals, luck, clock, False)

    def run(self, seconds: float, progress: Progress | None) -> None:
        """Find `best` and the `alternatives`. Ctrl-C ends the search, if there is a schedule."""
        names, start = ("fixed_only", "flexible_only", "ignoring_no_shows"), time.monotonic()

        def clock(share: float, grace: float = 0) -> Clock:
            done = len(self.alternatives) + 3 * (self.best is not None)
            return Clock(
                share * (start + seconds - time.monotonic()),
                lambda: progress(done, 6) if progress else None,
                grace,
            )

        try:
            self.best = self._solve(
                self.duties,
                self.goals,
                self.luck,
                clock(_MAIN_SHARE if self.has_pool else 1, _GRACE),
                True,
            )
            if self.best is not None and not self.has_pool:
                self.alternatives = {"fixed_only": self.best}
            for place, name in enumerate(names if self.best and self.has_pool else ()):
                if (own := clock(1 / (len(names) - place))).go_on():
                    found = self._alternative(name, own)
                    if found or not own.ran_out:
                        self.alternatives[name] = found
        except KeyboardInterrupt:
            if self.best is None:
                raise
            self.stopped_early = True
        # A search is no proof, and an alternative that obeys the rules may have done better.
        for name in names[:2]:
            if self.best and (other := self.alternatives.get(name)) and other.cost < self.best.cost:
                self.best = other._replace(bound=self.best.bound)
