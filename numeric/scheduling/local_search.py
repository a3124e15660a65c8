"""Local search in the steady state: single workers are added, removed and swapped."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from numeric._numerics.arrays import Array, Integers, in_blocks
from numeric.evaluation.targets import SLACK
from numeric.scheduling.duties import Duties, Staff
from numeric.scheduling.goals import Goals

# Penalties, in units of the dearest duty's cost. They are so high that any repair comes first.
_PER_MISSED_INTERVAL = 10
_PER_SHARE_MISSED = 100
_PER_MISSED_DAY = 1
_PER_DAILY_SHARE_MISSED = 10_000
_PER_WORKER_OVER_A_CAP = 1000
_LEAST_GAIN = 1e-7  # in the same unit: a smaller one is rounding
_MOVES_TRIED = 60  # one by one, if they gain nothing together
_SWAPS_AT_ONCE = 2_000_000  # bounds the memory of one vectorised step


class Move(NamedTuple):
    """One worker less on the duty `removed`, and one more on `added`; either may be None.

    `cost_change` is what it is expected to add to the cost, where that is known.
    """

    removed: int | None = None
    added: int | None = None
    cost_change: float = 0.0


class _Score(NamedTuple):
    """Each interval's cost with its penalties, and each limit's measure."""

    costs: Array
    measures: list[Array]


def _one_worker(is_flexible: bool) -> np.ndarray:
    """What one such worker adds to the employees and to the invited."""
    return np.array([0, 1] if is_flexible else [1, 0])


class LocalSearch:
    """A descent on the exact cost. Missed targets and broken caps count as penalties."""

    def __init__(self, duties: Duties, goals: Goals) -> None:
        self._duties = duties
        self._goals = goals
        self._unit = duties.costs.max()
        self._kinds = sorted(set(duties.is_flexible.tolist()))

    def _score(self, staff: Staff) -> _Score:
        goals, measures = self._goals, self._goals.measures(staff)
        penalties = _PER_WORKER_OVER_A_CAP * goals.caps.excess(staff)
        for limit, values in zip(goals.limits, measures, strict=True):
            excess = values - limit.most
            penalties += np.where(excess > SLACK, _PER_MISSED_INTERVAL, 0)
            penalties += np.where(excess > SLACK, _PER_SHARE_MISSED * excess, 0)
        return _Score(goals.customer_costs(staff) + self._unit * penalties, measures)

    def _daily_penalty(self, score: _Score, changed: _Score | None = None) -> Array | float:
        """The penalty for whole days; or for each duty, if its intervals were as in `changed`."""
        goals = self._goals
        total: Array | float = 0.0
        for place, limit in enumerate(goals.limits):
            if limit.daily is None:
                continue
            excess = goals.daily_excess(limit.daily, score.measures[place])
            if changed:
                change = limit.daily.weights * (changed.measures[place] - score.measures[place])
                is_on_day = np.eye(excess.size)[goals.days]
                excess = excess + self._duties.sums(is_on_day * change[:, None])
            penalties = np.where(excess > 0, _PER_MISSED_DAY + _PER_DAILY_SHARE_MISSED * excess, 0)
            total += self._unit * penalties.sum(axis=-1)
        return total

    def _penalised_cost(self, counts: Integers) -> float:
        score = self._score(self._duties.staff(counts))
        return float(self._duties.costs @ counts + score.costs.sum() + self._daily_penalty(score))

    def _gainful_moves(self, counts: Integers) -> list[Move]:
        """The moves that seem to lower the cost, the best first."""
        duties, staff = self._duties, self._duties.staff(counts)
        scores: dict[tuple[int, ...], _Score] = {}

        def score_with(step: np.ndarray) -> _Score:
            if tuple(step) not in scores:
                scores[tuple(step)] = self._score(staff.plus(*step))
            return scores[tuple(step)]

        now = score_with(np.zeros(2, int))

        def change_with(step: np.ndarray) -> Array:
            return score_with(step).costs - now.costs

        def one_more_on_each(sign: int) -> tuple[Array, Array]:
            """For each duty, the change in cost apart from the days' penalty, and that in it."""
            in_cost, in_penalty = sign * duties.costs, np.zeros(len(duties))
            for kind in self._kinds:
                step, is_of_kind = sign * _one_worker(kind), duties.is_flexible == kind
                in_cost += is_of_kind * duties.sums(change_with(step))
                after = self._daily_penalty(now, score_with(step))
                in_penalty += is_of_kind * (after - self._daily_penalty(now))
            return in_cost, in_penalty

        (adding, adding_daily), (removing, removing_daily) = map(one_more_on_each, (1, -1))
        used = np.flatnonzero(counts)
        best_added = np.argsort(adding + adding_daily)[:_MOVES_TRIED]
        moves = [
            Move(added=i, cost_change=adding[i] + adding_daily[i]) for i in best_added.tolist()
        ]
        moves += [
            Move(removed=i, cost_change=removing[i] + removing_daily[i]) for i in used.tolist()
        ]
        moves += self._best_swaps(used, adding, removing, change_with)
        gainful = [move for move in moves if move.cost_change < -_LEAST_GAIN * self._unit]
        return sorted(gainful, key=lambda move: move.cost_change)

    def _best_swaps(
        self,
        used: Integers,
        adding: Array,
        removing: Array,
        change_with: Callable[[np.ndarray], Array],
    ) -> list[Move]:
        """For each used duty, the best one to take in its place."""
        duties = self._duties
        moves: list[Move] = []
        at_once = _SWAPS_AT_ONCE // max(len(duties), duties.intervals)
        for old_kind in self._kinds:
            of_kind = used[duties.is_flexible[used] == old_kind]
            for block in in_blocks(of_kind.size, at_once):
                old = of_kind[block]
                covers = np.cumsum(duties.changes[old].toarray(), axis=1)
                changes = adding[:, None] + removing[old]
                for new_kind in self._kinds:
                    # Where the two duties overlap, their effects are not those of each alone.
                    leaves, joins = -_one_worker(old_kind), _one_worker(new_kind)
                    overlap = change_with(leaves + joins) - change_with(leaves) - change_with(joins)
                    is_of_kind = duties.is_flexible == new_kind
                    changes[is_of_kind] += duties.sums((covers * overlap).T)[is_of_kind]
                best, new = changes.min(axis=0).tolist(), changes.argmin(axis=0).tolist()
                moves += map(Move, old.tolist(), new, best)
        return moves

    def _all_that_fit(self, moves: list[Move]) -> list[Move]:
        """The best moves that touch different intervals, and so do not disturb each other."""
        fitting, is_touched = [], np.zeros(self._duties.intervals, bool)
        for move in moves[: _MOVES_TRIED + self._duties.intervals // 4]:
            places = [place for place in (move.removed, move.added) if place is not None]
            touched = np.concatenate([self._duties.cover(place) for place in places])
            if not is_touched[touched].any():
                fitting.append(move)
                is_touched[touched] = True
        return fitting

    def _cheaper_neighbour(self, counts: Integers) -> Integers | None:
        moves, cost = self._gainful_moves(counts), self._penalised_cost(counts)
        for batch in [self._all_that_fit(moves), *([move] for move in moves[:_MOVES_TRIED])]:
            neighbour = after(counts, batch)
            if self._penalised_cost(neighbour) < cost:
                return neighbour
        return None

    def improved(self, counts: Integers, may_go_on: Callable[[], bool]) -> Integers:
        """The schedule that is left once no move gains, or `may_go_on` says no."""
        while may_go_on():
            neighbour = self._cheaper_neighbour(counts)
            if neighbour is None:
                break
            counts = neighbour
        return counts


def after(counts: Integers, moves: list[Move]) -> Integers:
    """The schedule once these moves are made."""
    counts = counts.copy()
    for move in moves:
        if move.removed is not None:
            counts[move.removed] -= 1
        if move.added is not None:
            counts[move.added] += 1
    return counts
