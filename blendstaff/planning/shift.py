"""The intervals that share one fixed level, and the plans for them."""

import math
from dataclasses import replace
from functools import cached_property

import numpy as np

from blendstaff.io.timetable import Timetable
from blendstaff.planning.requirements import Brief
from numeric._numerics.arrays import Array
from numeric.distributions.turnout import Turnout
from numeric.evaluation.intervals import Intervals
from numeric.model import ShowUp
from numeric.optimize import break_even
from numeric.optimize.whole_workers import Level, Search, Workload
from symbolic.errors import InputError, first_few

HOUR = 3600
MAX_LOAD = 25_000


def queue_model(brief: Brief, loads: Array, handle_times: Array) -> Intervals:
    """The queues of some intervals, with the hour as the unit of time."""
    return Intervals(
        loads,
        HOUR / handle_times,
        HOUR / brief.patience,
        brief.within / HOUR,
        1 - brief.shrinkage,
        brief.forecast_error,
    )


def loads_of(table: Timetable) -> Array:
    """The workers that each interval's calls would keep busy."""
    return table.calls * table.handle_times / table.lengths


class Crew:
    """One shift. `name` is None for the intervals outside every shift, which have no employees."""

    def __init__(self, name: str | None, members: Array, table: Timetable, brief: Brief) -> None:
        self.name, self.members, self._table, self._brief = name, members, table, brief
        self.most_fixed = brief.max_fixed if name else 0
        loads = loads_of(table)[members]
        if (load := loads.max()) > MAX_LOAD:
            busiest = members[loads.argmax()]
            raise InputError(
                f"the calls at {table.starts[busiest]} would keep {load:,.0f} workers busy, and "
                f"the limit is {MAX_LOAD:,}; check the handle time and the interval"
            )
        # Equal intervals are solved once, and similar ones lie side by side.
        pairs = loads + 1j * table.handle_times[members]
        distinct, self.place = np.unique(pairs, return_inverse=True)
        self.model = queue_model(brief, distinct.real, distinct.imag)
        ample = self.model.ample_heads(brief.targets)
        worth = brief.cost_per_abandoned
        self.workload = Workload(
            np.bincount(self.place, table.lengths[members]) / HOUR,
            self.model.loads / self.model.on_phones,
            Turnout(brief.show_up),
            brief.fixed_wage,
            self.model.cost_table(worth, ample) if worth else None,
            [self.model.limit(target, brief.confidence, ample) for target in brief.targets],
            brief.max_pool,
        )
        self.search = Search(self.workload, brief.flexible_wage)

    @cached_property
    def best(self) -> Level:
        """The cheapest plan that meets the targets."""
        level = self.search.best(self.most_fixed)
        if not math.isfinite(level.cost):
            raise InputError(self._obstacle(level))
        return level

    def missed(self, level: Level) -> dict[str, Array]:
        """For each target, the intervals of the timetable that miss it."""
        work, everyone = self.workload, np.arange(self.model.loads.size)
        invited = np.minimum(level.invited, work.most_invited)
        return {
            limit.name: self.members[~work.meets(limit, everyone, level.fixed, invited)[self.place]]
            for limit in work.limits
        }

    def _obstacle(self, level: Level) -> str:
        target, intervals = max(self.missed(level).items(), key=lambda entry: entry[1].size)
        named = first_few([self._table.starts[i] for i in intervals])
        fixed = (
            f"--max-fixed allows {level.fixed} employees" if self.name else "no shift covers them"
        )
        pool = f"--max-pool allows only {self.workload.most_invited} to be invited"
        if self.workload.most_invited != self._brief.max_pool:
            pool = "no pool turns up reliably enough at this show rate and correlation"
        return f"the target of {target} cannot be met at {named}: {fixed}, and {pool}"

    def _variant(self, **changes: object) -> Level:
        workload = replace(self.workload, **changes)  # type: ignore[arg-type]
        return Search(workload, self._brief.flexible_wage).best(self.most_fixed)

    @cached_property
    def fixed_only(self) -> Level:
        """The cheapest plan that invites nobody."""
        return self._variant(max_pool=0)

    def flexible_only(self) -> Level:
        """The cheapest plan without employees."""
        return self.search.at(0)

    def ignoring_no_shows(self) -> Level:
        """The plan that would be best if everyone came, at what it really costs."""
        naive = self._variant(turnout=Turnout(ShowUp(1)))
        return self.search.price(naive.fixed, naive.invited)

    def break_even_wages(self) -> tuple[float | None, float | None]:
        """The flexible wage below which no employees are hired, and from which no pool is used."""
        rival = self.best.fixed or min(self.fixed_only.fixed, self.workload.most_fixed)
        return (
            break_even.flexible_only_below(self.search, rival),
            break_even.fixed_only_from(self.search, self.best, self.fixed_only),
        )

    def cost_curve(self) -> list[tuple[int, float]]:
        """The cost at fixed levels from none to a little above the plan without a pool."""
        top = max(1.1 * self.fixed_only.fixed, self.best.fixed + 2)
        top = top if self.most_fixed is None else min(top, self.most_fixed)
        levels = sorted({*np.linspace(0, top, 24).astype(int).tolist(), self.best.fixed})
        return [(m, cost) for m in levels if math.isfinite(cost := self.search.at(m).cost)]
