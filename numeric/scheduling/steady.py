"""The cheapest schedule when each interval is in its steady state, and a bound on its cost.

The search has four stages:

1. Solve the relaxation, with new planes wherever it lands, until they no longer raise it.
2. Round it by diving.
3. Improve the result by local search, and by moving employees while the pool is booked afresh.
4. While the gap is open, branch and bound, and cut off each answer that the program misjudged.
"""

import numpy as np

from numeric._numerics.arrays import Array, Integers
from numeric.evaluation.targets import SLACK
from numeric.scheduling.cuts import Cuts, tangent_planes
from numeric.scheduling.deadline import Deadline
from numeric.scheduling.duties import Duties, Staff
from numeric.scheduling.effort import PROMISED_GAP, Effort
from numeric.scheduling.goals import Goals
from numeric.scheduling.highs import Solution, Status
from numeric.scheduling.local_search import LocalSearch
from numeric.scheduling.price_bound import Prices, price_bound
from numeric.scheduling.program import Estimate, Program
from numeric.scheduling.rounding import WHOLE, Rounding
from symbolic.errors import CheckError

_FIRST_MARGINS = (-1.5, 0.0, 1.0, 2.5)  # in √R above the load: where the first planes touch
_MOST_TIGHTENINGS = 30
_FINEST_PLANES, _COARSEST_PLANES = 1e-6, 1e-3  # the error, as a share of the cost, that they leave
_STALLED = 0.02  # of that error: a round of planes that gains less is the last
_MISJUDGED = 2e-6  # twice what HiGHS lets a row be broken by
_STEPS_RULED_OUT = 2  # on either side: or the next round would land on the next step
_CLOSED = 1e-9  # a gap this small is rounding
_MOST_ROUNDS = 300  # of branch and bound, even without a schedule
_ROUND_SHARE = 0.06  # of the time left, for a round that need not prove the optimum
_WORTH_ANOTHER_ROUND = 0.9  # of the gap: a search that persists must get below this in a round


class SteadySearch:
    """One search for the cheapest schedule of some duties that meets the goals.

    Attributes:
        best: The counts of the cheapest valid schedule so far, if there is one.
        cost: Its exact cost.
    """

    def __init__(self, duties: Duties, goals: Goals, effort: Effort, deadline: Deadline) -> None:
        self._duties = duties
        self._goals = goals
        self._effort = effort
        self._deadline = deadline
        self._cuts = Cuts(goals, effort.table_cells)
        self._program = Program(duties, goals, self._cuts.target_lines() if goals.limits else [])
        self._local_search = LocalSearch(duties, goals)
        self._points_cut: set[tuple[object, ...]] = set()
        self._program_bound = 0.0  # a bound on the true cost only if the cuts are valid
        self._prices: Prices | None = None
        self.best: Integers | None = None
        self.cost = np.inf

    def run(self, overtime: float = 0) -> None:
        """Search. The first relaxation may take `overtime` seconds beyond the deadline."""
        self._add_first_planes()
        columns = self._tighten(overtime)
        if columns is None:
            return
        rounding = Rounding(self._duties, self._goals, self._program, self._relax)
        self._keep(rounding.rounded_up(columns))
        self.offer(rounding.dive(columns))
        has_staircases = bool(self._goals.limits) and self._duties.has_pool
        if has_staircases and self.best is not None and self._gap() > self._effort.gap:
            self.offer(rounding.rebooked(self.best, self._effort.rebookings))
        self._branch()

    def lower_bound(self) -> float:
        """A cost that no valid schedule is below, at any headcount."""
        proved = self._program_bound if self._cuts.are_valid else 0.0
        if self._prices is None or proved >= self.cost * (1 - self._effort.gap - _CLOSED):
            return proved
        heartbeat = self._deadline.heartbeat
        return max(proved, price_bound(self._duties, self._goals, self._prices, heartbeat))

    def offer(self, counts: Integers) -> None:
        """Keep a schedule if it is the best so far, and the same once it is improved."""

        def may_go_on() -> bool:
            return self._deadline.has_time() or self.best is None

        self._keep(counts)
        self._keep(self._local_search.improved(counts, may_go_on))

    def _keep(self, counts: Integers) -> None:
        goals, staff = self._goals, self._duties.staff(counts)
        if goals.missed(goals.measures(staff)).any() or goals.caps.excess(staff).any():
            return
        cost = float(self._duties.costs @ counts + goals.customer_costs(staff).sum())
        if cost < self.cost:
            self.best, self.cost = counts, cost

    def _relax(self, overtime: float = 0) -> Solution:
        seconds = max(self._deadline.seconds_left(), 0) + overtime
        solution = self._program.model.solve_relaxation(seconds, self._deadline.heartbeat)
        self._deadline.has_passed |= solution.status is Status.OUT_OF_TIME
        return solution

    # Stage 1: planes.

    def _first_seen(self, kind: object, intervals: Integers, staff: Staff) -> Integers:
        """The `intervals` that have no cut of this kind yet at their `staff`, but now will."""
        points = {i: (kind, i, staff.fixed[i], staff.invited[i]) for i in intervals.tolist()}
        fresh = [i for i, point in points.items() if point not in self._points_cut]
        self._points_cut.update(points.values())
        return np.array(fresh, int)

    def _add_planes(self, estimate: Estimate, *points: tuple[Integers, Staff]) -> Integers:
        """Add a plane in some intervals at their staff, unless one is there. Return where."""
        fresh = [self._first_seen(estimate.surface, *each) for each in points]
        chosen = [staff.of(its) for its, (_, staff) in zip(fresh, points, strict=True)]
        intervals, staff = np.concatenate(fresh), Staff(*np.hstack(chosen))
        if intervals.size:
            planes = self._cuts.planes_under(estimate.surface, intervals, staff, estimate.most)
            self._program.add_planes(estimate, planes)
        return intervals

    def _add_first_planes(self) -> None:
        goals, points = self._goals, []
        flexible_share = np.unique(self._duties.is_flexible).mean()  # half, if there are both
        for margin in _FIRST_MARGINS:
            heads = np.maximum(goals.problem.loads + margin * np.sqrt(goals.problem.loads), 0)
            fixed = heads * (1 - flexible_share)
            invited = np.minimum(
                heads * flexible_share / goals.turnout.rate, goals.most_staff.invited
            )
            points.append((np.arange(heads.size), Staff(fixed.astype(int), invited.astype(int))))
        for estimate in self._program.estimates:
            self._add_planes(estimate, *points)

    def _add_planes_near(self, columns: Array, error: float) -> int:
        """Add the planes that would raise a relaxation by more than `error`, and count them."""
        fixed, invited = columns[self._program.fixed], columns[self._program.invited]
        pools = np.rint(invited).astype(int)
        # The employees make up for the rounding of the pool. Without one, a plane is the chord
        # from a headcount to the next, so they are rounded down.
        employees = fixed + self._goals.turnout.rate * (invited - pools)
        employees += np.where(pools > 0, 0.5, WHOLE)
        staff = Staff(np.maximum(employees, 0).astype(int), pools)
        added, intervals = 0, np.arange(pools.size)
        for estimate in self._program.estimates:
            planes = tangent_planes(estimate.surface, intervals, staff)
            rise = planes.at(fixed, invited) - columns[estimate.columns]
            is_cost = estimate.surface is self._goals.cost
            scale = self._program_bound / intervals.size if is_cost else 1
            worthwhile = np.flatnonzero(rise > error * scale / 4)
            added += self._add_planes(estimate, (worthwhile, staff)).size
        return added

    def _tighten(self, overtime: float) -> Array | None:
        """The columns of the relaxation once planes no longer raise it; None if it has none."""
        error = min(max(self._effort.gap, _FINEST_PLANES), _COARSEST_PLANES)
        columns = None
        for turn in range(_MOST_TIGHTENINGS):
            solution = self._relax(overtime if turn == 0 else 0)
            if solution.status is Status.INFEASIBLE:
                return None
            if solution.status is Status.FAILED and columns is None:
                raise CheckError("HiGHS could not solve the relaxation of the schedule")
            if solution.values is None or solution.duals is None:
                break
            gain = solution.bound - self._program_bound
            columns, self._program_bound = solution.values, solution.bound
            self._prices = self._program.prices(solution.duals)
            has_stalled = turn > 2 and gain < _STALLED * error * solution.bound
            if has_stalled or not self._add_planes_near(columns, error):
                break
        return columns

    # Stage 4: branch and bound.

    def _rule_out_near(self, intervals: Integers, fixed: Integers) -> None:
        """Rule out every pool that is too small beside these employees, or a few more or fewer."""
        most = self._goals.most_staff
        for step in range(-_STEPS_RULED_OUT, _STEPS_RULED_OUT + 1):
            employees = np.clip(fixed + step, 0, most.fixed)
            too_few = Staff(employees, self._goals.least_pools(employees) - 1)
            fresh = self._first_seen(
                "ruled out", intervals[too_few.invited[intervals] >= 0], too_few
            )
            self._program.rule_out(fresh, too_few.of(fresh))

    def _cut_off(self, columns: Array) -> bool:
        """Correct what the program misjudged about this answer. False if that is nothing."""
        program, is_corrected = self._program, False
        staff = self._duties.staff(columns[program.counts].round())
        is_missed = np.zeros(self._duties.intervals, bool)
        for limit in self._goals.limits:
            is_missed |= limit.surface.at(staff) > limit.most + SLACK
        if is_missed.any():
            self._rule_out_near(np.flatnonzero(is_missed), staff.fixed)
            is_corrected = True
        for estimate in program.estimates:
            values = estimate.surface.at(staff)
            too_low = np.flatnonzero(values * (1 - 1e-9) > columns[estimate.columns] + _MISJUDGED)
            with_new_planes = self._add_planes(estimate, (too_low, staff))
            is_corrected |= with_new_planes.size > 0
            # A plane that had to be lowered does not reach its point, but a binary column does.
            still_low = np.setdiff1d(too_low, with_new_planes)
            if still_low.size and (self._effort.gap == 0 or self.best is None):
                program.pin(estimate, still_low, staff.of(still_low), values[still_low])
                is_corrected = True
        return is_corrected

    def _gap(self) -> float:
        """The share of the cost by which it exceeds the program's bound."""
        if self.best is None:
            return np.inf
        return 1 - self._program_bound / self.cost if self.cost else 0.0

    def _branch_once(self) -> bool:
        """One round of branch and bound. False if another would be no different."""
        effort, is_urgent = self._effort, self._effort.gap == 0 or self.best is None
        solution = self._program.model.solve_whole(
            start=self.best,
            gap=effort.gap / 2,
            nodes=effort.nodes,
            seconds=self._deadline.seconds_left() * (1 if is_urgent else _ROUND_SHARE),
            heartbeat=self._deadline.heartbeat,
        )
        self._deadline.has_passed |= is_urgent and solution.status is Status.OUT_OF_TIME
        self._program_bound = max(self._program_bound, solution.bound)
        if solution.values is None:
            return False
        self.offer(np.rint(solution.values[self._program.counts]).astype(int))
        return self._cut_off(solution.values)

    def _branch(self) -> None:
        effort, last_gap = self._effort, np.inf
        for turn in range(_MOST_ROUNDS):
            gap = self._gap()
            is_narrowing = PROMISED_GAP < gap < _WORTH_ANOTHER_ROUND * last_gap
            is_due = turn < effort.rounds or self.best is None or (effort.persists and is_narrowing)
            if gap <= effort.gap + _CLOSED or not is_due or not self._deadline.has_time():
                return
            if not self._branch_once():
                return
            last_gap = gap
