"""From the relaxation to whole workers, by diving; and from there to better teams.

Once the employees are fixed, each interval's least pool is known exactly, and the relaxation
books the flexible workers with almost no fractions left. So it prices a set of employees quickly.
"""

from collections.abc import Callable, Iterator

import numpy as np

from numeric._numerics.arrays import Array, Integers
from numeric.scheduling.duties import Duties
from numeric.scheduling.goals import Goals
from numeric.scheduling.highs import Solution
from numeric.scheduling.local_search import Move, after
from numeric.scheduling.program import Program

WHOLE = 1e-6  # a count this near a whole number is whole
_DIVE_STEP = 30  # one in so many of the fractional duties is rounded up at a time
_NEAREST_SWAPS = 4  # for each duty in use: those that share the most intervals with it


class Rounding:
    """Whole schedules from a program, whose relaxation `relax` solves."""

    def __init__(
        self, duties: Duties, goals: Goals, program: Program, relax: Callable[[], Solution]
    ) -> None:
        self._duties = duties
        self._goals = goals
        self._program = program
        self._relax = relax
        self._employees = program.counts[~duties.is_flexible]
        self._bookings = program.counts[duties.is_flexible]

    def rounded_up(self, columns: Array) -> Integers:
        """The counts of a relaxation, each rounded up."""
        return np.ceil(columns[self._program.counts] - WHOLE).astype(int)

    def _round_up(self, places: Integers, columns: Array) -> Array:
        """Round up the duties that are nearest to it and solve again, until all are whole."""
        while True:
            fractions = (columns[places] + WHOLE) % 1
            fractional = np.count_nonzero(fractions > 2 * WHOLE)
            if not fractional:
                return columns
            chosen = places[np.argsort(-fractions)[: 1 + fractional // _DIVE_STEP]]
            self._program.model.set_range(chosen, least=np.ceil(columns[chosen]))
            solution = self._relax()
            if solution.values is None:
                return columns
            columns = solution.values

    def _with_employees(self, counts: Integers | Array) -> Solution:
        """The relaxation with these employees, and the pools that the targets then truly need."""
        program, goals, held = self._program, self._goals, counts[self._employees]
        program.model.set_range(self._employees, least=held * 1.0, most=held * 1.0)
        needed = goals.least_pools(self._duties.staff(counts).fixed)
        reachable = np.where(needed <= goals.most_staff.invited, needed, 0.0)
        program.model.set_range(program.invited, least=reachable, most=goals.caps.invited)
        return self._relax()

    def _release(self) -> None:
        self._program.model.set_range(self._program.counts, least=0)
        self._program.model.set_range(self._program.invited, least=0, most=self._goals.caps.invited)

    def dive(self, columns: Array) -> Integers:
        """Whole counts near the relaxation's: the employees' first, and then the bookings."""
        columns = self._round_up(self._employees, columns)
        if self._bookings.size:
            held = self._with_employees(np.rint(columns[self._program.counts])).values
            columns = self._round_up(self._bookings, columns if held is None else held)
        self._release()
        return self.rounded_up(columns)

    def _employee_moves(self, counts: Integers) -> Iterator[Move]:
        """One employee fewer, one more, or one moved to a like duty."""
        duties = self._duties
        for old in self._employees[counts[self._employees] > 0].tolist():
            yield Move(removed=old)
            yield Move(added=old)
            is_covered = np.zeros(duties.intervals)
            is_covered[duties.cover(old)] = 1
            differing = duties.sums(1 - 2 * is_covered)[self._employees]
            nearest = self._employees[np.argsort(differing, kind="stable")].tolist()
            yield from (Move(old, new) for new in nearest[: _NEAREST_SWAPS + 1] if new != old)

    def rebooked(self, counts: Integers, most_solves: int) -> Integers:
        """A schedule after single moves of employees, each followed by booking the pool afresh."""
        best, solves = self._with_employees(counts), 0
        has_gained = best.values is not None
        while has_gained:
            has_gained = False
            for move in list(self._employee_moves(counts)):
                moved = after(counts, [move])
                if moved.min() < 0 or solves >= most_solves:
                    continue
                solution, solves = self._with_employees(moved), solves + 1
                if solution.values is not None and solution.bound < best.bound * (1 - WHOLE):
                    counts, best, has_gained = moved, solution, True
        columns = self._with_employees(counts).values
        if columns is not None:
            counts = self.rounded_up(self._round_up(self._bookings, columns))
        self._release()
        return counts
