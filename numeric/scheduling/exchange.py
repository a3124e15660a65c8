"""Freeing one more worker from a small carried schedule, by moving the others.

Effective arrival rates are right only for the staff that they were worked out from. A queue also
depends on when workers come and go, so a schedule with one worker fewer may hold although the
steady program cannot see it. This search takes a worker out, and then moves single workers for as
long as that brings the carried queue nearer to its targets.
"""

import numpy as np

from numeric._numerics.arrays import Array, Integers
from numeric.evaluation.targets import SLACK
from numeric.scheduling.deadline import Deadline
from numeric.scheduling.duties import Duties, Staff
from numeric.scheduling.goals import Goals
from numeric.scheduling.local_search import Move, after
from numeric.scheduling.trials import Trial, Trials

_REMOVALS_TRIED = 2
_SWAPS_TRIED = 5  # at each step, of those that seem best
_MOST_STEPS = 4


class Exchange:
    """The search for a valid schedule that is cheaper than a given one by about a worker."""

    def __init__(self, duties: Duties, goals: Goals, trials: Trials, deadline: Deadline) -> None:
        self._duties = duties
        self._goals = goals
        self._trials = trials
        self._deadline = deadline

    def _shortfall(self, staff: Staff, measures: list[Array]) -> float:
        """How far the targets are missed, summed over intervals and days; 0 if they all hold."""
        total = float(self._goals.caps.excess(staff).sum())
        for limit, values in zip(self._goals.limits, measures, strict=True):
            total += np.maximum(values - limit.most - SLACK, 0).sum()
            if limit.daily:
                total += np.maximum(self._goals.daily_excess(limit.daily, values), 0).sum()
        return total

    def _true_shortfall(self, trial: Trial) -> float:
        return self._shortfall(trial.staff, trial.measures())

    def _likeliest(self, trial: Trial, moves: list[Move], count: int) -> list[Trial]:
        """The trials of the moves that would fall least short if the queue's effects stayed."""
        steady = self._goals.measures(trial.staff)
        effects = [carried - own for carried, own in zip(trial.measures(), steady, strict=True)]

        def expected_shortfall(counts: Integers) -> float:
            staff = self._duties.staff(counts)
            pairs = zip(self._goals.measures(staff), effects, strict=True)
            return self._shortfall(staff, [own + effect for own, effect in pairs])

        neighbours = sorted((after(trial.counts, [move]) for move in moves), key=expected_shortfall)
        return [self._trials.near(trial, counts) for counts in neighbours[:count]]

    def _swaps(self, trial: Trial, most_wages: float) -> list[Move]:
        """The swaps that put a worker into a missed interval, and keep the wages below a sum."""
        costs = self._duties.costs
        helpful = np.flatnonzero(self._duties.sums(1.0 * trial.missed) > 0).tolist()
        return [
            Move(removed=old, added=new)
            for old in np.flatnonzero(trial.counts).tolist()
            for new in helpful
            if new != old and trial.wages + costs[new] - costs[old] < most_wages - 1e-9
        ]

    def _repaired(self, trial: Trial, most_wages: float) -> Trial | None:
        for _ in range(_MOST_STEPS):
            if trial.is_valid or not self._deadline.has_time():
                break
            swapped = self._likeliest(trial, self._swaps(trial, most_wages), _SWAPS_TRIED)
            nearest = min([trial, *swapped], key=self._true_shortfall)
            if nearest is trial:
                break
            trial = nearest
        return trial if trial.is_valid else None

    def cheaper_than(self, best: Trial) -> Trial | None:
        """A valid schedule with lower wages, if one is found."""
        used = np.flatnonzero(best.counts).tolist()
        removals = [Move(removed=place) for place in used]
        for trial in self._likeliest(best, removals, _REMOVALS_TRIED):
            if repaired := self._repaired(trial, most_wages=best.wages):
                return repaired
        return None
