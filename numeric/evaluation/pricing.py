"""The exact cost and service of any plan: equation (2), by direct quadrature."""

from functools import partial

import numpy as np

from numeric._numerics.arrays import TINY, Array, in_blocks
from numeric._numerics.quadrature import Rule
from numeric.evaluation.demand import mean_rates, over_demand
from numeric.evaluation.headcount_table import by_headcount, over_show_up
from numeric.evaluation.outcomes import Outcome, bends, queue_at
from numeric.evaluation.warnings import expected_turnout
from numeric.model import Problem, ShowUp, Supply
from symbolic.errors import number
from symbolic.inputs import Number

_AROUND_A_KINK = np.array([-4, -1, 0, 1, 4])  # in √R: the queue rounds off each kink of demand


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
