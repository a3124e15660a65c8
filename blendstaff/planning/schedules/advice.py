"""From what the searches found to what may be said: a recommendation, its rivals and its bound.

Each candidate is checked and priced afresh. The cheapest that passes is recommended, whichever
search found it, and a claim that the checks contradict is withdrawn with a warning.
"""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass

from blendstaff.planning.instance import Instance
from blendstaff.planning.results.staffing_plan import Alternative
from blendstaff.planning.schedules.checked import CheckedSchedule, checked_schedule
from blendstaff.planning.schedules.shifts import shifts_of
from numeric.optimize.staffing import Status
from numeric.queueing.backlog import BacklogError
from numeric.scheduling.effort import PROMISED_GAP
from numeric.scheduling.scheduler import Candidate, Findings
from symbolic.errors import counted

_SAME_COST = 1e-7  # as a share: HiGHS and the tables of the search are good to less than this
# The search solves sampled days to about 1e-3, and only where they differ.
_SAME_CARRIED_COST = 2e-3
_STOPPED_EARLY = (
    "the search stopped early, so a cheaper schedule may exist, and a worker may be spare"
)


@dataclass(frozen=True, kw_only=True)
class Advice:
    """A recommendation, with as much as is known of how good it is.

    Attributes:
        best: The schedule to recommend.
        alternatives: The other ways to staff, by name.
        lower_bound: A cost that no schedule is below if queues are steady; 0 if none is known.
        status: Whether `best` is proved optimal, the best found, or what an early stop left.
        warnings: What the planner should know of these.
    """

    best: CheckedSchedule
    alternatives: dict[str, Alternative]
    lower_bound: float
    status: Status
    warnings: list[str]


def _cheapest(schedules: Iterable[CheckedSchedule]) -> CheckedSchedule | None:
    """The cheapest that meets the targets; of those that tie, the first."""
    valid = [schedule for schedule in schedules if schedule.is_valid]
    least = min((schedule.cost for schedule in valid), default=0.0)
    return next((schedule for schedule in valid if schedule.cost <= least * (1 + 1e-12)), None)


def _described(other: CheckedSchedule | None, best: CheckedSchedule) -> Alternative:
    if other is None:
        return Alternative(cost=None, extra_cost=None, fixed=None, pool=None, missed=0)
    is_tie = abs(other.cost - best.cost) <= 1e-12 * best.cost  # the same sum in another order
    return Alternative(
        cost=best.cost if is_tie else other.cost,
        extra_cost=0.0 if is_tie else other.cost - best.cost,
        fixed=int(other.staff.fixed.max()),
        pool=int(other.staff.invited.max()),
        missed=int(other.missed.sum()),
    )


class _Review:
    """The checked form of each candidate that the searches found."""

    def __init__(self, instance: Instance, findings: Findings) -> None:
        self._instance = instance
        self._findings = findings
        self._is_carried = instance.site.search.queues == "carried"
        self._by_workers: dict[frozenset[object], CheckedSchedule] = {}
        self.claims_hold = True
        self.main = self._checked(findings.best)
        self.others: dict[str, CheckedSchedule | None] = {}
        for name, candidate in findings.alternatives.items():
            with suppress(BacklogError):  # an alternative that cannot be priced is left out
                self.others[name] = self._checked(candidate)
        self.schedules = list(self._by_workers.values())

    def _checked(self, candidate: Candidate | None) -> CheckedSchedule | None:
        if candidate is None:
            return None
        key = frozenset(candidate.workers.items())
        if key not in self._by_workers:
            shifts = shifts_of(candidate.workers, self._instance.timetable)
            self._by_workers[key] = checked_schedule(self._instance, shifts)
        checked = self._by_workers[key]
        if candidate.cost is not None:
            leeway = (_SAME_CARRIED_COST if self._is_carried else _SAME_COST) * max(checked.cost, 1)
            self.claims_hold &= checked.is_valid and abs(candidate.cost - checked.cost) <= leeway
        return checked

    def alternatives(self, best: CheckedSchedule) -> dict[str, Alternative]:
        """Each alternative. That of one kind of worker is the cheapest such schedule of all."""
        if self._instance.only_pool is None:
            return {"fixed_only": _described(best, best)}
        of_one_kind = {
            "fixed_only": _cheapest(s for s in self.schedules if not s.staff.invited.any()),
            "flexible_only": _cheapest(s for s in self.schedules if not s.fixed_wages.any()),
        }
        return {
            name: _described(of_one_kind.get(name) or own, best)
            for name, own in self.others.items()
        }

    def bound_holds(self) -> bool:
        """Whether the bound is below every steady schedule that was seen to meet the targets."""
        costs = [self._findings.steady_cost]
        if not self._is_carried:
            costs += [schedule.cost for schedule in self.schedules if schedule.is_valid]
        return self.claims_hold and self._findings.bound <= min(costs) * (1 + _SAME_COST)


def _on_gap(cost: float, bound: float) -> list[str]:
    gap = 1 - bound / cost if cost else 0.0
    if gap <= PROMISED_GAP:
        return []
    return [
        f"the gap is {gap:.2%}, which is wider than the {PROMISED_GAP:.1%} that the search aims "
        f"for: a schedule may exist that is cheaper by up to {cost - bound:,.2f}"
    ]


def advice_from(instance: Instance, findings: Findings) -> Advice | None:
    """What may be said of the findings; None if they hold no schedule to give."""
    review, warnings = _Review(instance, findings), []
    best = _cheapest(review.schedules) or review.main
    if best is None:
        return None
    if not best.is_valid:
        warnings.append(
            f"it still misses a target in {counted(int(best.missed.sum()), 'interval')}"
        )
    bound, is_steady = findings.bound, instance.site.search.queues == "steady"
    if not review.bound_holds():
        bound = 0.0
        warnings.append(
            "the search disagrees with the check of its schedules, so its bound is withdrawn; the "
            "figures shown are those of the check"
        )
    is_proved = is_steady and best.is_valid and bound >= best.cost * (1 - _SAME_COST)
    if is_proved:
        bound = best.cost  # they differ by rounding alone, as the check has just shown
    elif is_steady and bound:
        warnings += _on_gap(best.cost, bound)
    if findings.stopped_early and not is_proved:
        warnings.insert(0, _STOPPED_EARLY)
    unproved: Status = "stopped early" if findings.stopped_early else "best found"
    return Advice(
        best=best,
        alternatives=review.alternatives(best),
        lower_bound=bound,
        status="optimal" if is_proved else unproved,
        warnings=warnings,
    )
