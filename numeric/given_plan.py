"""What a plan that a user gives costs, and the service that it buys."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from numeric._numerics.arrays import TINY, Array, checked
from numeric.distributions.turnout import MAX_INVITED
from numeric.evaluation.pricing import expected_service, target_time
from numeric.evaluation.warnings import noise_warnings, plan_warnings
from numeric.model import Problem, ShowUp
from numeric.optimize.surge import best_rule, is_seen
from numeric.plans import PlannedPool, planned_pools, pool_columns
from symbolic.errors import InputError, number, quoted, unknown, whole, with_and
from symbolic.inputs import Number, Numbers
from symbolic.results import Result, Row

# One pool's sizes; or those of each pool, by name, in order, or as a plan's `pools`.
Sizes: TypeAlias = Numbers | Mapping[str, Numbers] | Sequence[Numbers] | Sequence[PlannedPool]

# The mean pools of a plan, copied from its printed figures, are this close to those of its rule.
_SAME_POOL, _SAME_WORKERS = 0.02, 0.05


@dataclass(frozen=True, repr=False)
class PeriodOutcome(Result):
    """One period under a plan. Shares and waits are over all callers of all days.

    Attributes:
        name: The period's label, if it has one.
        arrival_rate: Its forecast rate.
        length: How long it lasts.
        flexible: Its pool, as given; the sum, if there are several.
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
        pools: A `PlannedPool` for each pool, as given.

    >>> evaluate(example_problem(), fixed=110, flexible=[100, 0])
    <Evaluation cost=121.835, periods=2, warnings=[]>
    """

    cost: float
    periods: tuple[PeriodOutcome, ...]
    warnings: tuple[str, ...]
    pools: tuple[PlannedPool, ...] = ()

    def _rows(self) -> list[Row]:
        return [vars(each) | pool_columns(self.pools, i) for i, each in enumerate(self.periods)]

    def _headline(self) -> Row:
        return {"cost": self.cost, "periods": len(self.periods), "warnings": self.warnings}


def _is_list(value: Any) -> bool:
    return isinstance(value, list | tuple) or getattr(value, "ndim", 0) > 0


def _for_each_pool(problem: Problem, flexible: Any) -> list[Any]:
    """What a user gave for each pool, in the problem's order."""
    names = [pool.name for pool in problem.pools]
    is_list = _is_list(flexible)
    if is_list and len(flexible) and all(isinstance(each, PlannedPool) for each in flexible):
        flexible = {pool.name: pool.flexible for pool in flexible}
    if isinstance(flexible, Mapping):
        for name in flexible:
            if name not in names:
                raise unknown("pool in `flexible`:", name, names)
        if missing := [quoted(name) for name in names if name not in flexible]:
            raise InputError(f"`flexible` has no sizes for {with_and(missing)}; give 0 if unused")
        return [flexible[name] for name in names]
    is_nested = is_list and len(flexible) == 1 and _is_list(flexible[0])
    if len(names) == 1 and not (problem.lists_pools and is_nested):
        return [flexible]
    if not is_list or len(flexible) != len(names):
        raise InputError(
            f"give `flexible` for each of the {len(names)} pools, by name or in this order: "
            f"{', '.join(map(quoted, names))}"
        )
    return list(flexible)


def _checked_sizes(problem: Problem, given: Numbers) -> Array:
    sizes = np.atleast_1d(checked("`flexible`", given, most=1e12))
    if sizes.shape != problem.rates.shape:
        raise InputError(
            f"`flexible` needs one number for each of the {problem.rates.size} periods, "
            f"not {sizes.size}"
        )
    return sizes


def checked_plan(problem: Problem, fixed: Number, flexible: Sizes | None) -> tuple[float, Array]:
    """The levels of a plan that a user gave, with a row of pools for each period."""
    level = number("`fixed`", fixed, most=1e12)
    if flexible is None and not is_seen(problem):
        raise InputError("give `flexible`, the pool of each period")
    if problem.in_whole_workers:
        whole("with show-up supply, `fixed`", level)
    if flexible is None:
        return level, np.zeros((problem.rates.size, 1))
    columns = []
    for pool, given in zip(problem.pools, _for_each_pool(problem, flexible), strict=True):
        with problem.naming(pool):
            columns.append(_checked_sizes(problem, given))
            if isinstance(pool.supply, ShowUp) and not is_seen(problem):
                for size in columns[-1]:
                    whole("with show-up supply, `flexible`", size, most=MAX_INVITED)
    return level, np.stack(columns, axis=1)


def unused_pools(flexible: Sizes | None, given: Array, means: Array) -> list[str]:
    """A warning if pools were given for a demand that is seen, but for the `means` of its rule."""
    if flexible is None or np.allclose(given[:, 0], means, rtol=_SAME_POOL, atol=_SAME_WORKERS):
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
    warnings = plan_warnings(days.problem, fixed, pools, within, days.owner)
    if problem.has_worst_case and not days.problem.has_worst_case:
        warnings += noise_warnings(problem)
    return days.mean(pools), columns, warnings


def evaluate(
    problem: Problem,
    fixed: Number,
    flexible: Sizes | None = None,
    *,
    within: Number | None = None,
) -> Evaluation:
    """Price any plan exactly, and give the service that it buys.

    Args:
        problem: The system.
        fixed: m, the employees on duty in every period.
        flexible: nᵢ, the expected turnout of each period; under `ShowUp`, the number invited.
            For several pools, a dict with such a list for each name, or a plan's `pools`.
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
    lists.setdefault("service_level", [None] * len(pools))
    periods = tuple(
        PeriodOutcome(
            period.name,
            period.arrival_rate,
            period.length,
            pools[i].sum().item(),
            costs[i].item(),
            **{name: values[i] for name, values in lists.items()},
        )
        for i, period in enumerate(problem.periods)
    )
    return Evaluation(float(costs.sum()), periods, tuple(warnings), planned_pools(problem, pools))
