"""The one typed result that the terminal, the workbook, the report and the page all show."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Generic, NamedTuple, TypeVar

from blendstaff.io.forecast.timetable import Timetable
from blendstaff.planning.results import columns
from blendstaff.planning.results.agents_needed import AgentsNeeded
from blendstaff.planning.results.assessment import Assessment
from blendstaff.planning.results.schedule import Schedule
from blendstaff.planning.results.staffing_plan import Alternative, StaffingPlan
from blendstaff.planning.results.table import Column, Table, Values

Plain = TypeVar("Plain", AgentsNeeded, StaffingPlan, Schedule, Assessment)

_ALTERNATIVES = {
    "fixed_only": "Employees only",
    "flexible_only": "Flexible workers only",
    "ignoring_no_shows": "Ignoring no-shows",
}


class Figure(NamedTuple):
    """A headline number, which is shown to so many `digits`, with its `unit` after it."""

    label: str
    value: float
    digits: int = 0
    unit: str = ""

    @classmethod
    def percent(cls, label: str, share: float) -> "Figure":
        """A share, as a percentage."""
        return cls(label, 100 * share, digits=1, unit="%")

    @property
    def text(self) -> str:
        """The number as it is shown."""
        return f"{self.value:,.{self.digits}f}{self.unit}"


@dataclass(frozen=True, kw_only=True)
class Answer(Generic[Plain]):
    """The answer to one of the four questions.

    Attributes:
        result: Its plain view, which the Python function returns. It holds the assumptions, the
            notes and the warnings.
        title: What kind of answer it is.
        headline: The answer in one sentence.
        derived: The properties of `result` that JSON holds beside its fields.
        figures: Its headline numbers.
        comments: Sentences that go with the figures.
        intervals: A row for each interval.
        shifts: A row for each shift and booking, in a schedule.
        totals: A row for each day, in a count of agents.
        alternatives: The recommendation beside other ways to staff, where wages are known.
        pools: A row for each pool, in a plan that has several.
    """

    result: Plain
    title: str
    headline: str
    derived: Sequence[str]
    figures: Sequence[Figure]
    comments: Sequence[str] = field(default_factory=list)
    intervals: Table
    shifts: Table | None = None
    totals: Table | None = None
    alternatives: Table | None = None
    pools: Table | None = None

    def json(self) -> dict[str, Any]:
        """The plain view, as JSON holds it."""
        return {name: getattr(self.result, name) for name in self.derived} | vars(self.result)

    def with_notes(self, notes: Sequence[str]) -> "Answer[Plain]":
        """The answer with further notes in front of its own."""
        return replace(self, result=replace(self.result, notes=[*notes, *self.result.notes]))

    def reworded(self, reword: Callable[[str], str]) -> "Answer[Plain]":
        """The answer with each note and warning in an interface's own words."""
        result = replace(
            self.result,
            notes=[reword(note) for note in self.result.notes],
            warnings=[reword(warning) for warning in self.result.warnings],
        )
        return replace(self, result=result)


def interval_table(name: str, timetable: Timetable, values: Mapping[Column, Values]) -> Table:
    """A row for each interval: its start, its label if it has one, and these columns."""
    first: dict[Column, Values] = {columns.START: timetable.starts}
    if timetable.labels:
        first[columns.LABEL] = timetable.labels
    first |= {columns.MINUTES: timetable.lengths / 60, columns.CALLS: timetable.calls}
    return Table(name, "Every interval", first | dict(values), columns.INTERVALS_IN_TEXT)


def alternative_table(result: StaffingPlan | Schedule) -> Table:
    """The recommendation, and under it the other ways to staff."""

    def extra_cost(other: Alternative) -> tuple[float, float | None] | None:
        amount = other["extra_cost"]
        return None if amount is None else (amount, amount / result.cost if result.cost else None)

    recommended = Alternative(
        cost=result.cost, extra_cost=None, fixed=result.fixed, pool=result.pool, missed=0
    )
    choices = [recommended, *result.alternatives.values()]
    is_plan = isinstance(result, StaffingPlan)
    employees = columns.EMPLOYEES if is_plan else columns.MOST_EMPLOYEES
    cost = columns.EXACT_COST if is_plan else columns.FOUND_COST
    values: dict[Column, Values] = {
        columns.CHOICE: ["Recommended", *(_ALTERNATIVES[name] for name in result.alternatives)],
        employees: [choice["fixed"] for choice in choices],
        columns.LARGEST_POOL: [choice["pool"] for choice in choices],
        cost: [choice["cost"] for choice in choices],
        columns.EXTRA_COST: [extra_cost(choice) for choice in choices],
        columns.MISSED: [choice["missed"] for choice in choices],
    }
    return Table("alternatives", "Against the alternatives", values)


def pool_table(result: StaffingPlan) -> Table | None:
    """What each pool works, costs and saves, if there are several."""
    if len(result.pools) < 2:
        return None
    rows: Sequence[Mapping[str, Any]] = result.pools
    values = {column: [row[column.key] for row in rows] for column in columns.POOLS}
    return Table("pools", "What each pool saves", values)


def service_figures(result: StaffingPlan | Schedule | Assessment) -> list[Figure]:
    """The service level and the abandonment of all calls."""
    return [
        Figure.percent(f"answered within {result.within_seconds:g} s", result.service_level),
        Figure.percent("hang up", result.abandon_probability),
    ]


def staffing_figures(result: StaffingPlan | Schedule, employees: int) -> list[Figure]:
    """The cost, the staff and the service of a plan or a schedule."""
    return [
        Figure("expected cost", result.cost, digits=2),
        Figure("employees", employees),
        Figure("most invited at once", result.pool),
        *service_figures(result),
    ]


def service_in_words(result: StaffingPlan | Schedule) -> str:
    """The service level and the abandonment of all calls, as a sentence."""
    return (
        f"{result.service_level:.1%} of calls are answered within {result.within_seconds:g} s, "
        f"and {result.abandon_probability:.1%} of callers hang up."
    )


def cost_in_words(result: StaffingPlan | Schedule) -> list[str]:
    """The parts of the cost, if it is more than wages."""
    parts = result.cost_parts
    if not parts["customers"]:
        return []
    wages = parts["fixed_wages"] + parts["flexible_wages"]
    customers = f"{parts['customers']:,.2f} is waiting and lost calls"
    return [f"Of the cost, {wages:,.2f} is wages, and {customers}."]
