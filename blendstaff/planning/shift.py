"""The intervals that share one fixed level, and the plans for them."""

import math
from dataclasses import replace
from functools import cached_property

import numpy as np

from blendstaff.planning.remarks import target_in_words
from numeric._numerics.arrays import Array, Integers
from numeric.distributions.turnout import Turnout
from numeric.evaluation.pricing import expected_service
from numeric.evaluation.service_band import service_band
from numeric.model import Problem, ShowUp
from numeric.optimize import break_even
from numeric.optimize.staffing import UnreachableTargetError
from numeric.optimize.whole_workers import TabulatedProblem, WholePlan, WholeWorkerSearch
from symbolic.errors import InputError, first_few

_CURVE_POINTS = 24


class Shift:
    """The periods `members` of a problem. The `name` None is for those outside every shift."""

    def __init__(self, name: str | None, members: Integers, whole: Problem, supply: ShowUp) -> None:
        self.name, self.members, self._supply = name, members, supply
        periods = tuple(whole.periods[i] for i in members.tolist())
        self.problem = replace(whole, periods=periods, max_fixed=whole.max_fixed if name else 0)
        self.tables = TabulatedProblem.of(self.problem, supply)
        self.search = WholeWorkerSearch(self.tables, whole.costs.flexible)

    @cached_property
    def best(self) -> WholePlan:
        """The cheapest plan that meets the targets."""
        try:
            return self.search.optimum()
        except UnreachableTargetError as obstacle:
            target = target_in_words(obstacle.target, self.problem.targets)
            starts = first_few([self.problem.periods[i].name for i in obstacle.periods])
            cause = obstacle.cause(None if self.name else "no shift covers them")
            raise InputError(f"the target of {target} cannot be met at {starts}: {cause}") from None

    def columns(self, within: float) -> dict[str, Array | Integers]:
        """The best plan and its service, for each member."""
        distinct, fixed, invited = self.tables.problem, self.best.fixed, self.best.invited
        low, high = service_band(distinct, self._supply, fixed, invited, within)
        columns: dict[str, Array | Integers] = {"fixed": np.full(invited.size, fixed)}
        columns["invited"] = invited
        columns |= expected_service(distinct, fixed, invited.astype(float), within)
        columns |= {"service_level_low": low, "service_level_high": high}
        return {name: values[self.tables.place] for name, values in columns.items()}

    def _best_for(self, tables: TabulatedProblem) -> WholePlan:
        return WholeWorkerSearch(tables, self.search.flexible_wage).best()

    @cached_property
    def fixed_only(self) -> WholePlan:
        """The cheapest plan that invites nobody."""
        return self._best_for(replace(self.tables, max_pool=0))

    def flexible_only(self) -> WholePlan:
        """The cheapest plan without employees."""
        return self.search.at(0)

    def ignoring_no_shows(self) -> WholePlan:
        """The plan that would be best if everyone came, at what it really costs."""
        naive = self._best_for(replace(self.tables, turnout=Turnout(1, 0)))
        return self.search.price(naive.fixed, naive.invited)

    def break_even_wages(self) -> tuple[float | None, float | None]:
        """The flexible wage below which no employees are hired, and from which no pool is used."""
        return (
            break_even.flexible_only_below(self.search, self.best.fixed or self.fixed_only.fixed),
            break_even.fixed_only_from(self.search, self.best, self.fixed_only),
        )

    def cost_curve(self) -> list[tuple[int, float]]:
        """The cost at fixed levels from none to a little above the plan without a pool."""
        top, most = max(1.1 * self.fixed_only.fixed, self.best.fixed + 2), self.problem.max_fixed
        steps = np.linspace(0, top if most is None else min(top, most), _CURVE_POINTS)
        levels = sorted({*steps.astype(int).tolist(), self.best.fixed})
        return [(m, cost) for m in levels if math.isfinite(cost := self.search.at(m).cost)]
