"""The exact cost and service of any plan: equation (2), by direct quadrature."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from numeric._numerics.arrays import TINY, Array, checked, in_blocks
from numeric._numerics.quadrature import Rule
from numeric.distributions.turnout import MAX_INVITED
from numeric.evaluation.demand import mean_rates, over_demand
from numeric.evaluation.headcount_table import by_headcount, over_show_up
from numeric.evaluation.outcomes import Outcome, bends, queue_at
from numeric.evaluation.warnings import expected_turnout, plan_warnings
from numeric.model import Problem, ShowUp, Supply
from symbolic.errors import InputError, number, whole
from symbolic.inputs import Number, Numbers
from symbolic.results import Result, Row

_AROUND_A_KINK = np.array([-4, -1, 0, 1, 4])  # in √R: the queue rounds off each kink of demand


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


def checked_plan(problem: Problem, fixed: Number, flexible: Numbers) -> tuple[float, Array]:
    """The levels of a plan that a user gave."""
    level = number("`fixed`", fixed, most=1e12)
    pools = np.atleast_1d(checked("`flexible`", flexible, most=1e12))
    if pools.shape != problem.rates.shape:
        raise InputError(
            f"`flexible` needs one number for each of the {problem.rates.size} periods, "
            f"not {pools.size}"
        )
    if isinstance(problem.supply, ShowUp):
        whole("with show-up supply, `fixed`", level)
        for pool in pools:
            whole("with show-up supply, `flexible`", pool, most=MAX_INVITED)
    return level, pools


def target_time(problem: Problem, within: Number | None) -> float | None:
    """The given target time, or else that of the problem's targets."""
    if within is not None:
        return number("`within`", within)
    return problem.targets.within if problem.targets else None


def _turnout_rule(
    problem: Problem, supply: Supply, rows: slice, fixed: float, pools: Array
) -> Rule:
    """A rule whose nodes are headcounts."""
    loads, planned, spread = problem.loads[rows], fixed + pools, supply.scale(pools)
    cuts = bends(problem, loads, (abs(loads - planned) + spread * np.ptp(supply.law.edges)).max())
    if demand := problem.demand:
        swing = demand.scale(problem.rates[rows]) / problem.worker_rates[rows]
        kinks = demand.law.edges if demand.law.edges.size <= 8 else demand.law.edges[[0, -1]]
        around = _AROUND_A_KINK * np.sqrt(loads)[:, None, None]
        ends = (loads[:, None] + np.outer(swing, kinks))[..., None] + around
        if not demand.law.discrete:
            # Demand with a density blurs the bend, so the finest cuts are wasted.
            offsets = cuts - loads[:, None]
            cuts = np.where(abs(offsets) < swing[:, None] / 30, loads[:, None], cuts)
        cuts = np.hstack([cuts, ends.reshape(loads.size, -1)])
    rule = supply.law.rule((cuts - planned[:, None]) / np.maximum(spread, TINY)[:, None], 10)
    heads = planned[rule.owner, None] + spread[rule.owner, None] * rule.nodes
    return rule._replace(nodes=np.maximum(heads, 0))


def mean_outcome(
    problem: Problem, outcome: Outcome, fixed: float, pools: Array, *, kinked: bool = False
) -> Array:
    """The mean of `outcome` over turnout and demand, for each period along the last axis."""
    if isinstance(supply := problem.supply, ShowUp):
        table = partial(by_headcount, problem, outcome, kinked=kinked)
        return over_show_up(supply, table, fixed, pools)
    parts = []
    for rows in in_blocks(pools.size, 200_000 // supply.law.nodes_per_rule(40)):
        rule = _turnout_rule(problem, supply, rows, fixed, pools[rows])
        period = rule.owner[:, None] + rows.start
        parts.append(rule.total(over_demand(problem, outcome, period, rule.nodes)))
    return np.concatenate(parts, axis=-1)


def wage_rates(problem: Problem, fixed: float, pools: Array) -> Array:
    """The expected wages of each period, per unit of time."""
    return problem.costs.fixed * fixed + problem.costs.flexible * expected_turnout(problem, pools)


def expected_service(
    problem: Problem, fixed: float, pools: Array, within: float | None
) -> dict[str, Array]:
    """The measures of `PeriodOutcome` for each period, with the `cost_rate` for its cost."""

    def flows(rates: Array, service_rates: Array, heads: Array) -> Array:
        """Shares times their calls, so that they add up across days."""
        queue = queue_at(problem, rates, service_rates, heads)
        late = queue.wait_probability if within is None else 1 - queue.service_level(within)
        shares = (queue.wait_probability, queue.abandon_probability, late)
        return np.stack([*(rates * share for share in shares), queue.mean_queue, queue.occupancy])

    delayed, lost, late, queue, busy = np.maximum(mean_outcome(problem, flows, fixed, pools), 0)
    calls = np.maximum(mean_rates(problem), TINY)
    customers = problem.costs.waiting * queue + problem.costs.abandonment * lost
    service = {
        "cost_rate": wage_rates(problem, fixed, pools) + customers,
        "wait_probability": np.minimum(delayed / calls, 1),
        "abandon_probability": np.minimum(lost / calls, 1),
        "mean_queue": queue,
        "mean_wait_all": queue / calls,
        "occupancy": np.minimum(busy, 1),
    }
    return (
        service if within is None else service | {"service_level": np.maximum(1 - late / calls, 0)}
    )


def evaluate(
    problem: Problem, fixed: Number, flexible: Numbers, *, within: Number | None = None
) -> Evaluation:
    """Price any plan exactly, and give the service that it buys.

    Args:
        problem: The system.
        fixed: m, the employees on duty in every period.
        flexible: nᵢ, the expected turnout of each period; under `ShowUp`, the number invited.
        within: The target time of the service level; by default that of the problem's targets.

    Returns:
        An `Evaluation`, with the cost and each period's service.

    >>> priced = evaluate(example_problem(), fixed=110, flexible=[100, 0], within=0.02)
    >>> [round(period.service_level, 3) for period in priced.periods]
    [0.834, 0.913]
    """
    (level, pools), time = checked_plan(problem, fixed, flexible), target_time(problem, within)
    columns = expected_service(problem, level, pools, time)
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
    warnings = plan_warnings(problem, level, pools, time)
    return Evaluation(float(costs.sum()), periods, tuple(warnings))
