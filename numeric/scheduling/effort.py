"""How hard the steady search works, by the size and the kind of its program."""

from dataclasses import dataclass

from numeric.scheduling.duties import Duties
from numeric.scheduling.goals import Goals

# A steady schedule that is not proved to be this near the best gets a warning.
PROMISED_GAP = 3e-3

_SMALL_LOAD = 150  # workers' worth of calls, summed over the intervals
_FEW_DUTIES = 150
_MANY_DUTIES_A_WEEK = 1500


@dataclass(frozen=True)
class Effort:
    """When a steady search stops.

    Attributes:
        gap: The share by which the cost may exceed the program's bound.
        rounds: The most rounds of branch and bound, once there is a schedule.
        nodes: The most nodes of one round.
        rebookings: The most moves of an employee to price with the pool booked afresh.
        table_cells: The size of table up to which the cuts are checked at every pool.
        persists: Whether to go on past `rounds` while the gap is above `PROMISED_GAP`, for as
            long as each round narrows it.
    """

    gap: float
    rounds: int
    nodes: int
    rebookings: int = 400
    table_cells: float = 3e5
    persists: bool = False


# Tables of this many cells take 100 MB, and about a second to check the cuts against.
_PROOF_CELLS = 1.2e7

TO_THE_OPTIMUM = Effort(gap=0, rounds=200, nodes=5000, table_cells=_PROOF_CELLS)
# The carried search solves many programs, each of which is only a guide to it.
NEARLY_TO_THE_OPTIMUM = Effort(gap=0, rounds=3, nodes=5000, table_cells=_PROOF_CELLS)
# With employees alone the cuts are exact, so a few rounds settle the program.
FOR_EMPLOYEES_ALONE = Effort(gap=0, rounds=5, nodes=500)
CLOSE = Effort(gap=5e-4, rounds=2, nodes=50, table_cells=_PROOF_CELLS, persists=True)
AS_PROMISED = Effort(gap=PROMISED_GAP, rounds=0, nodes=50, table_cells=_PROOF_CELLS, persists=True)
ROUGH = Effort(gap=PROMISED_GAP, rounds=0, nodes=50, rebookings=100)


def is_small(duties: Duties, goals: Goals) -> bool:
    """Whether a program is small enough that its optimum is worth seeking."""
    return bool(goals.problem.loads.sum() <= _SMALL_LOAD and len(duties) <= _FEW_DUTIES)


def effort_for(duties: Duties, goals: Goals, *, is_guide: bool, is_main: bool) -> Effort:
    """The effort for a program, which `is_guide` to a carried search, or else is the answer."""
    if is_small(duties, goals):
        return NEARLY_TO_THE_OPTIMUM if is_guide else TO_THE_OPTIMUM
    if len(duties) <= _FEW_DUTIES and not duties.has_pool and not goals.by_day:
        return FOR_EMPLOYEES_ALONE
    if is_guide or not is_main:
        return ROUGH
    days = int(goals.days.max()) + 1
    is_large = len(duties) > _MANY_DUTIES_A_WEEK * max(days / 7, 1)
    # Targets and a pool make a staircase in each interval. Branching gains little on many days'.
    has_staircases = bool(goals.limits) and days > 1
    return AS_PROMISED if is_large or has_staircases else CLOSE
