"""Adding, removing and swapping single workers, at their exact cost in the steady state."""

from collections.abc import Callable

import numpy as np

from numeric._numerics.arrays import Array, Integers, in_blocks
from numeric.evaluation.targets import SLACK
from numeric.scheduling.duties import Duties
from numeric.scheduling.goals import Goals

_PENALTY = 100  # times the dearest duty, for a missed target: so any repair comes first
_TRIED_AT_ONCE = 60


class LocalSearch:
    """It also repairs a choice that misses a target."""

    def __init__(self, duties: Duties, goals: Goals) -> None:
        self.duties, self.goals = duties, goals
        self._penalty = _PENALTY * duties.costs.max()

    def _by_interval(self, fixed: Integers, invited: Integers) -> Array:
        """The cost with its penalties, and in further rows the measures of the limits."""
        goals, measures = self.goals, self.goals.measures(fixed, invited)
        misses = 10 * goals.beyond_caps(fixed, invited)
        for limit, values in zip(goals.limits, measures, strict=True):
            misses += (values > limit.most + SLACK) * (0.1 + values - limit.most)
        return np.array([goals.customers(fixed, invited) + self._penalty * misses, *measures])

    def _daily(self, rows: Array, changes: Array | None = None) -> Array | float:
        """The penalty for whole days; with `changes` of the rows, for each duty that makes them."""
        total: Array | float = 0.0
        for i, limit in enumerate(self.goals.limits, 1):
            if limit.weights is not None:
                excess = self.goals.over_days(limit, rows[i])
                if changes is not None:
                    by_day = (
                        np.eye(excess.size)[self.goals.days] * (limit.weights * changes[i])[:, None]
                    )
                    excess = excess + self.duties.sums(by_day)
                total += self._penalty * ((excess > 0) * (0.01 + 100 * excess)).sum(axis=-1)
        return total

    def cost(self, counts: Integers) -> float:
        """With the penalties."""
        rows = self._by_interval(*self.duties.staff(counts))
        return float(self.duties.costs @ counts + rows[0].sum() + self._daily(rows))

    def _moves(self, counts: Integers) -> list[tuple[int | None, int | None]]:
        """Pairs of a duty to give up and one to take, likeliest gain first."""
        duties, (fixed, invited) = self.duties, self.duties.staff(counts)
        now, kind = self._by_interval(fixed, invited), duties.is_flexible
        steps = [(1, 0), (-1, 0), *([(0, 1), (0, -1), (1, -1), (-1, 1)] if kind.any() else [])]
        change = dict.fromkeys([(0, 1), (0, -1), (1, -1), (-1, 1)], 0 * now)
        change |= {
            step: self._by_interval(fixed + step[0], invited + step[1]) - now for step in steps
        }

        def alone(way: int, daily: bool) -> Array:
            def gains(rows: Array) -> Array:
                return duties.sums(rows[0]) + (
                    self._daily(now, rows) - self._daily(now) if daily else 0
                )

            return way * duties.costs + np.where(kind, gains(change[0, way]), gains(change[way, 0]))

        used, adding, removing = np.flatnonzero(counts), alone(1, True), alone(-1, True)
        found: list[tuple[float, int | None, int | None]] = [
            (adding[i], None, i) for i in np.argsort(adding)[:_TRIED_AT_ONCE].tolist()
        ]
        found += [(removing[i], i, None) for i in used.tolist()]
        adding, removing = alone(1, False), alone(-1, False)
        # Where the two duties overlap, the effects are not those of each alone.
        joint = {
            (old, new): change.get((old - new, new - old), 0 * now)[0]
            - change[old - 1, -old][0]
            - change[1 - new, new][0]
            for old in (0, 1)
            for new in (0, 1)
        }
        for block in in_blocks(used.size, max(2_000_000 // max(len(duties), duties.intervals), 1)):
            old = used[block]
            covers = np.cumsum(duties.changes[old].toarray(), axis=1)
            overlaps = [
                duties.sums((covers * np.where(kind[old, None], joint[1, new], joint[0, new])).T)
                for new in (0, 1)
            ]
            swaps = (
                adding[:, None] + removing[old] + np.where(kind[:, None], overlaps[1], overlaps[0])
            )
            found += zip(
                swaps.min(axis=0).tolist(), old.tolist(), swaps.argmin(axis=0).tolist(), strict=True
            )
        return [
            move[1:]
            for move in sorted(found, key=lambda move: move[0])
            if move[0] < -1e-7 * self._penalty / _PENALTY
        ]

    def improved(self, counts: Integers, go_on: Callable[[], bool]) -> Integers:
        """Until no move gains, or `go_on` says no."""
        cost = self.cost(counts)
        while go_on():
            moves, before = self._moves(counts), cost
            # Moves that touch different intervals do not disturb each other, so go together.
            together, touched = counts.copy(), np.zeros(self.duties.intervals, bool)
            trials = []
            for move in moves[: _TRIED_AT_ONCE + self.duties.intervals // 4]:
                step = np.zeros_like(counts)
                covered = np.concatenate(
                    [self.duties.cover(duty) for duty in move if duty is not None]
                )
                for duty, way in zip(move, (-1, 1), strict=True):
                    step[duty or 0] += way * (duty is not None)
                trials.append(step)
                if not touched[covered].any():
                    together += step
                    touched[covered] = True
            for trial in (
                [together, *(counts + step for step in trials[:_TRIED_AT_ONCE])] if moves else []
            ):
                if (cost := min(cost, self.cost(trial))) < before:
                    counts = trial
                    break
            if cost >= before:
                break
        return counts
