"""What a plan that a user gives costs, and the service that it buys."""

from dataclasses import dataclass

import numpy as np

from numeric._numerics.arrays import TINY, Array, checked
from numeric.distributions.turnout import MAX_INVITED
from numeric.evaluation.pricing import expected_service, target_time
from numeric.evaluation.warnings import plan_warnings
from numeric.model import Problem, ShowUp
from numeric.optimize.surge import best_rule, is_seen
from symbolic.errors import InputError, number, whole
from symbolic.inputs import Number, Numbers
from symbolic.results import Result, Row

# The mean pools of a plan, copied from its printed figures, are this close to those of its rule.
_SAME_POOL, _SAME_WORKERS = 0.02, 0.05


@dataclass(frozen=True, repr=False)
class PeriodOutcome(Result):
    """One period under a plan. Shares and waits are over all callers of all days.

    Attributes:
        name: The period's label, if it has one.
        arrival_rate: Its forecast rate.
        length: How long it lasts.
        flexible: Its pool, as given.
        cost: Wages, waiting and hanging up, for the whole period.
        wait_probability: The share of callers who find no free worker.
        abandon_probability: The share who hang up.
        mean_queue: The mean number waiting.
        mean_wait_all: The mean time in the queue of all callers, answered or not.
        occupancy: The share of their time on the phones that workers are busy.
        service_level: The share answered in time; None without a target time.

    >>> peak, quiet = evaluate(example_problem(), fixed=110, flexible=[100, 0]).periods
    >>> round(peak.abandon_probability, 4)
    0.0251
    """

    name: str | None
    arrival_rate: float
    length: float
    flexible: float
    cost: float
    wait_probability: float
    abandon_probability: float
    mean_queue: float
    mean_wait_all: float
    occupancy: float
    service_level: float | None


@dataclass(frozen=True, repr=False)
class Evaluation(Result):
    """What `evaluate` returns. Its data frame has a row for each period.

    Attributes:
        cost: The expected cost of the plan, over all periods.
        periods: A `PeriodOutcome` for each.
        warnings: Where the plan misses a target, or the model fits it badly.

    >>> evaluate(example_problem(), fixed=110, flexible=[100, 0])
    <Evaluation cost=121.835, periods=2, warnings=[]>
    """

    cost: float
    periods: tuple[PeriodOutcome, ...]
    warnings: tuple[str, ...]

    def _rows(self) -> list[Row]:
        return [vars(period) for period in self.periods]

    def _headline(self) -> Row:
        return vars(self) | {"periods": len(self.periods)}


def checked_plan(problem: Problem, fixed: Number, flexible: Numbers | None) -> tuple[float, Array]:
    """The levels of a plan that a user gave."""
    level = number("`fixed`", fixed, most=1e12)
    if flexible is None and not is_seen(problem):
        raise InputError("give `flexible`, the pool of each period")
    flexible = np.zeros_like(problem.rates) if flexible is None else flexible
    pools = np.atleast_1d(checked("`flexible`", flexible, most=1e12))
    if pools.shape != problem.rates.shape:
        raise InputError(
            f"`flexible` needs one number for each of the {problem.rates.size} periods, "
            f"not {pools.size}"
        )
    if isinstance(problem.supply, ShowUp):
        whole("with show-up supply, `fixed`", level)
        for pool in () if is_seen(problem) else pools:
            whole("with show-up supply, `flexible`", pool, most=MAX_INVITED)
    return level, pools


def unused_pools(flexible: Numbers | None, given: Array, means: Array) -> list[str]:
    """A warning if pools were given for a demand that is seen, but for the `means` of its rule."""
    if flexible is None or np.allclose(given, means, rtol=_SAME_POOL, atol=_SAME_WORKERS):
        return []
    return ["demand is seen, so each day gets its best pool, and not the one given"]


def _when_seen(
    problem: Problem, fixed: float, within: float | None
) -> tuple[Array, dict[str, Array], list[str]]:
    """The mean pools, the measures and the warnings, if each pool follows the demand seen."""
    days, pools = best_rule(problem, fixed)
    rates, by_day = days.problem.rates, expected_service(days.problem, fixed, pools, within)
    calls = rates + TINY  # each call counts once, so busy days weigh more
    columns = {
        name: days.mean(values)
        if name in ("cost_rate", "mean_queue", "occupancy")
        else days.mean(values * calls) / days.mean(calls)
        for name, values in by_day.items()
    }
    return days.mean(pools), columns, plan_warnings(days.problem, fixed, pools, within, days.owner)


def evaluate(
    problem: Problem,
    fixed: Number,
    flexible: Numbers | None = None,
    *,
    within: Number | None = None,
) -> Evaluation:
    """Price any plan exactly, and give the service that it buys.

    Args:
        problem: The system.
        fixed: m, the employees on duty in every period.
        flexible: nᵢ, the expected turnout of each period; under `ShowUp`, the number invited.
            If demand is seen, leave it out: each day gets the best pool for its demand.
        within: The target time of the service level; by default that of the problem's targets.

    Returns:
        An `Evaluation`, with the cost and each period's service.

    >>> priced = evaluate(example_problem(), fixed=110, flexible=[100, 0], within=0.02)
    >>> [round(period.service_level, 3) for period in priced.periods]
    [0.834, 0.913]
    """
    (level, pools), time = checked_plan(problem, fixed, flexible), target_time(problem, within)
    if is_seen(problem):
        given, (pools, columns, warnings) = pools, _when_seen(problem, level, time)
        warnings += unused_pools(flexible, given, pools)
    else:
        columns = expected_service(problem, level, pools, time)
        warnings = plan_warnings(problem, level, pools, time)
    costs = problem.lengths * columns.pop("cost_rate")
    lists = {name: values.tolist() for name, values in columns.items()}
    lists.setdefault("service_level", [None] * pools.size)
    periods = tuple(
        PeriodOutcome(
            period.name,
            period.arrival_rate,
            period.length,
            pools[i].item(),
            costs[i].item(),
            **{name: values[i] for name, values in lists.items()},
        )
        for i, period in enumerate(problem.periods)
    )
    return Evaluation(float(costs.sum()), periods, tuple(warnings))
