"""The cheapest schedule when each interval is in its steady state, with a lower bound.

The relaxation is tightened by planes and rounded by diving; single workers are then moved about.
If the gap is still open, HiGHS branches, and each point that it mispriced is cut off.
"""

import time
from collections.abc import Callable
from contextlib import suppress

import numpy as np

from numeric._numerics.arrays import Array, Integers
from numeric._numerics.roots import first_true
from numeric.evaluation.targets import SLACK
from numeric.scheduling.duties import Duties
from numeric.scheduling.goals import Goals
from numeric.scheduling.local_search import LocalSearch
from numeric.scheduling.program import Program

_FIRST_MARGINS = (-1.5, 0.0, 1.0, 2.5)  # in √R above the load: where the first planes touch
_MOST_ROUNDS = 30
_WHOLE = 1e-6
_DIVE_STEPS = 30  # one duty in so many is rounded up at a time
_BRANCHING_SHARE = 0.06  # of the time left, for a round that need not close the gap


class Clock:
    """A deadline, and a `heartbeat` that shows progress and may raise to stop the work."""

    def __init__(self, seconds: float, heartbeat: Callable[[], None], grace: float = 0) -> None:
        self.grace = grace  # seconds beyond the deadline, for a first relaxation
        self._end, self.heartbeat, self.ran_out = time.monotonic() + seconds, heartbeat, False

    def left(self) -> float:
        """In seconds."""
        self.heartbeat()
        seconds = self._end - time.monotonic()
        self.ran_out |= seconds <= 0
        return seconds

    def go_on(self) -> bool:
        """Whether there is time left."""
        return self.left() > 0


class SteadySearch:
    """`best` meets the targets at the `cost`, and no choice costs less than `bound`."""

    def __init__(self, duties: Duties, goals: Goals, clock: Clock) -> None:
        self.duties, self.goals, self.clock = duties, goals, clock
        self.best: Integers | None = None
        self.cost, self.bound = np.inf, 0.0
        self._program, self._local = Program(duties, goals), LocalSearch(duties, goals)
        self._touched: set[tuple[int, ...]] = set()

    def _touch(
        self, place: int, interval: Integers, fixed: Integers, invited: Integers
    ) -> Integers:
        """Add planes of one surface at those points that have none, and return their intervals."""
        points = (
            set(
                zip(
                    [place] * interval.size,
                    interval.tolist(),
                    fixed.tolist(),
                    invited.tolist(),
                    strict=True,
                )
            )
            - self._touched
        )
        self._touched |= points
        _, interval, fixed, invited = np.array(sorted(points), int).reshape(-1, 4).T
        if points:
            surface, above, most = self._program.surfaces[place]
            self._program.add_planes(
                above, surface.lowered(surface.tangents(interval, fixed, invited), most)
            )
        return interval

    def _first_planes(self) -> None:
        loads, kinds = self.goals.problem.loads, set(self.duties.is_flexible.tolist())
        heads = np.maximum(loads + np.outer(_FIRST_MARGINS, np.sqrt(loads)), 0).ravel()
        interval, share = np.arange(heads.size) % loads.size, np.mean(list(kinds))
        for place, (surface, _, _) in enumerate(self._program.surfaces):
            invited = np.minimum(heads * share / surface.turnout.rate, surface.most_invited).astype(
                int
            )
            self._touch(place, interval, (heads * (1 - share)).astype(int), invited)

    def _tighten(self, gap: float) -> Array | None:
        """Solve the relaxation, with planes where it lands, until they no longer raise it."""
        program, rate = self._program, self.goals.show_rate
        columns = None
        for turn in range(_MOST_ROUNDS):
            try:
                found = program.relaxed(self.clock.left() + (0 if turn else self.clock.grace))
            except TimeoutError:
                self.clock.ran_out = True
                break
            if found is None:
                return None
            gain, (self.bound, columns) = found[0] - self.bound, found
            fixed, invited = columns[program.fixed], columns[program.invited]
            # Rounding the pool the other way keeps the staff about the same.
            pools = np.rint(invited).astype(int)
            levels = np.maximum(
                fixed + rate * (invited - pools) + np.where(pools, 0.5, _WHOLE), 0
            ).astype(int)
            added = 0
            for place, (surface, above, _) in enumerate(program.surfaces):
                planes = surface.tangents(np.arange(levels.size), levels, pools)
                rise = (
                    planes.height
                    + planes.by_fixed * fixed
                    + planes.by_invited * invited
                    - columns[above]
                )
                worthwhile = (
                    gap / 4 * (self.bound / levels.size if surface is self.goals.cost else 1)
                )
                i = np.flatnonzero(rise > worthwhile)
                added += self._touch(place, i, levels[i], pools[i]).size
            if not added or (turn > 2 and gain < gap * self.bound / 50):
                break
        return columns

    def _least_pools(self, fixed: Integers) -> Integers:
        """The invited who meet the limits beside these employees; 0 where none would."""
        pools = np.zeros(fixed.size, int)
        for limit in self.goals.limits:
            most = limit.surface.most_invited
            least = first_true(
                lambda invited, i, limit=limit: (
                    limit.surface(fixed[i], invited, i) <= limit.most[i] + SLACK
                ),  # type: ignore[misc]
                np.maximum(self.goals.problem.loads - fixed, 0),
                0,
                most,
            )
            pools = np.maximum(pools, least * (least <= most))
        return pools * (self.duties.staff(np.ones(len(self.duties)))[1] > 0)

    def _dive(self, columns: Array) -> Integers:
        """Round up the duties that are nearest to it, and solve again; employees first."""
        program, duties = self._program, self.duties
        everyone, least = np.arange(len(duties)), np.zeros(len(duties))
        cap = self.goals.problem.max_pool
        caps = None if cap is None else np.full(duties.intervals, cap)
        with suppress(TimeoutError):
            for kind in (everyone[~duties.is_flexible], everyone[duties.is_flexible]):
                while (fractions := (columns[kind] + _WHOLE) % 1).max(initial=0) > 2 * _WHOLE:
                    count = np.count_nonzero(fractions > 2 * _WHOLE)
                    chosen = kind[np.argsort(-fractions)[: 1 + count // _DIVE_STEPS]]
                    least[chosen] = np.ceil(columns[chosen])
                    program.bound_columns(chosen, least[chosen])
                    if (found := program.relaxed(self.clock.left())) is None:
                        break
                    columns = found[1]
                if kind.size and not duties.is_flexible[kind[0]] and duties.is_flexible.any():
                    program.bound_columns(kind, *[np.rint(columns[kind])] * 2)
                    program.bound_columns(
                        program.invited,
                        self._least_pools(duties.staff(np.rint(columns[everyone]))[0]),
                        caps,
                    )
                    columns = (program.relaxed(self.clock.left()) or (0, columns))[1]
        program.bound_columns(everyone, np.zeros(len(duties)))
        program.bound_columns(program.invited, np.zeros(duties.intervals), caps)
        return np.ceil(columns[everyone] - _WHOLE).astype(int)

    def offer(self, counts: Integers) -> None:
        """Keep a choice if it is the best so far; and then the same, once improved."""
        self._keep(counts)
        self._keep(self._local.improved(counts, lambda: self.clock.go_on() or self.best is None))

    def _keep(self, counts: Integers) -> None:
        staff = self.duties.staff(counts)
        cost = float(self.duties.costs @ counts + self.goals.customers(*staff).sum())
        is_allowed = not (
            self.goals.missed(self.goals.measures(*staff)).any()
            or self.goals.beyond_caps(*staff).any()
        )
        if is_allowed and cost < self.cost:
            self.best, self.cost = counts, cost

    def _cut_off(self, columns: Array, corners: bool) -> bool:
        """Add what the program got wrong about this choice; False if that is nothing."""
        program = self._program
        fixed, invited = self.duties.staff(columns[: len(self.duties)].round())
        missed = np.zeros(fixed.size, bool)
        for limit in self.goals.limits:
            missed |= limit.surface(fixed, invited) > limit.most + SLACK
        if is_wrong := bool((i := np.flatnonzero(missed)).size):
            program.add_corners(i, fixed[i], invited[i], None, np.ones(i.size))
        for place, (surface, above, _) in enumerate(program.surfaces):
            values = surface(fixed, invited)
            i = np.flatnonzero(values > columns[above] + 2e-6 + 1e-9 * values)
            fresh = self._touch(place, i, fixed[i], invited[i])
            if corners and (i := np.setdiff1d(i, fresh)).size:
                program.add_corners(i, fixed[i], invited[i], above, values[i])
            is_wrong |= bool(fresh.size or (corners and i.size))
        return is_wrong

    def is_within(self, gap: float) -> bool:
        """Whether the cost is proved to be within this share of the least."""
        return self.cost - self.bound <= (gap + 1e-9) * self.cost < np.inf

    def run(self, gap: float, rounds: int, nodes: int) -> None:
        """Until the `gap` is closed, after so many `rounds` of branching, or when time is up."""
        self._first_planes()
        if (columns := self._tighten(min(max(gap, 1e-6), 1e-3))) is None:
            return
        self._keep(np.ceil(columns[: len(self.duties)] - _WHOLE).astype(int))
        self.offer(self._dive(columns))
        for turn in range(_MOST_ROUNDS * 10):
            if (
                self.is_within(gap)
                or not self.clock.go_on()
                or (turn >= rounds and self.best is not None)
            ):
                break
            bound, found = self._program.branched(
                self.best,
                gap / 2,
                self.clock.left() * (_BRANCHING_SHARE if gap and self.best is not None else 1),
                nodes,
                self.clock.heartbeat,
            )
            self.bound = max(self.bound, bound)
            if found is None:
                break
            self.offer(np.rint(found[: len(self.duties)]).astype(int))
            if not self._cut_off(found, corners=not gap):
                break
