"""The exact cost and service of any plan: equation (2), by direct quadrature."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from functools import partial

import numpy as np

from numeric._numerics.arrays import Array, checked, in_blocks
from numeric._numerics.quadrature import Rule
from numeric.distributions.durations import Exponential
from numeric.distributions.turnout import MAX_INVITED, Turnout
from numeric.evaluation.customer_cost import Outcome, bends, over_demand
from numeric.model import Problem, ShowUp, Supply
from numeric.queueing.erlang import queue_of
from symbolic.errors import InputError, number, whole

NEGATIVE_TURNOUT_WARNING = 1e-3


@dataclass(frozen=True)
class PeriodOutcome:
    """One period under a plan. Shares and waits are over all callers of all days.

    `cost` is for the whole period. `service_level` is None unless a target time was given.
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


@dataclass(frozen=True)
class Evaluation:
    """A plan's exact `cost`, its `periods`, and any `warnings` about the model's fit."""

    cost: float
    periods: tuple[PeriodOutcome, ...]
    warnings: tuple[str, ...]


def checked_plan(problem: Problem, fixed: float, flexible: Sequence[float]) -> tuple[float, Array]:
    """The levels of a plan that a user gave."""
    fixed = number("fixed", fixed, most=1e12)
    pools = np.atleast_1d(checked("flexible", flexible, most=1e12))
    if pools.shape != problem.rates.shape:
        raise InputError(
            f"flexible needs one number for each of the {problem.rates.size} periods, "
            f"not {pools.size}"
        )
    if isinstance(problem.supply, ShowUp):
        whole("with show-up supply, fixed", fixed)
        for pool in pools:
            whole("with show-up supply, flexible", pool, most=MAX_INVITED)
    return fixed, pools


def _turnout_rule(problem: Problem, loads: Array, fixed: float, pools: Array) -> Rule:
    """A rule whose nodes are numbers of servers."""
    supply = problem.supply
    if isinstance(supply, ShowUp):
        chances = Turnout(supply).probabilities(pools.astype(int), int(pools.max()) + 1)
        owner, came = np.nonzero(chances > 1e-20)
        return Rule(owner, fixed + came[:, None], chances[owner, came][:, None], pools.size)
    planned, spread = fixed + pools, supply.scale(pools)
    cuts = bends(problem, loads, (abs(loads - planned) + spread * np.ptp(supply.law.edges)).max())
    if demand := problem.demand:
        swing = demand.scale(loads * problem.service_rate) / problem.service_rate
        kinks = demand.law.edges if demand.law.edges.size <= 8 else demand.law.edges[[0, -1]]
        around = np.array([-4, -1, 0, 1, 4]) * np.sqrt(loads)[:, None, None]
        ends = (loads[:, None] + np.outer(swing, kinks))[..., None] + around
        if not demand.law.discrete:
            # Demand with a density blurs the bend, so the finest cuts are wasted.
            offsets = cuts - loads[:, None]
            cuts = np.where(abs(offsets) < swing[:, None] / 30, loads[:, None], cuts)
        cuts = np.hstack([cuts, ends.reshape(loads.size, -1)])
    rule = supply.law.rule((cuts - planned[:, None]) / np.maximum(spread, 1e-100)[:, None], 10)
    servers = planned[rule.owner, None] + spread[rule.owner, None] * rule.nodes
    return rule._replace(nodes=np.maximum(servers, 0))


def mean_outcome(problem: Problem, outcome: Outcome, fixed: float, pools: Array) -> Array:
    """The mean of `outcome` over turnout and demand, for each period along the last axis."""
    supply = problem.supply
    size = int(pools.max()) + 1 if isinstance(supply, ShowUp) else supply.law.nodes_per_rule(40)
    parts = []
    for rows in in_blocks(pools.size, 200_000 // size):
        rule = _turnout_rule(problem, problem.loads[rows], fixed, pools[rows])
        rates = problem.rates[rows][rule.owner, None]
        parts.append(rule.total(over_demand(problem, outcome, rates, rule.nodes)))
    return np.concatenate(parts, axis=-1)


def wage_rates(problem: Problem, fixed: float, pools: Array) -> Array:
    """The expected wages of each period, per unit of time."""
    paid = problem.supply.show_rate if isinstance(problem.supply, ShowUp) else 1
    return problem.costs.fixed * fixed + problem.costs.flexible * paid * pools


def _flows(problem: Problem, within: float | None, rates: Array, servers: Array) -> Array:
    queue = queue_of(rates, problem.service_rate, problem.patience, servers)
    in_time = 0 if within is None else queue.service_level(within)
    shares = (1, queue.wait_probability, queue.abandon_probability, in_time)
    return np.stack([*(rates * share for share in shares), queue.mean_queue, queue.occupancy])


def plan_warnings(problem: Problem, pools: Array) -> list[str]:
    """Where the model describes this plan badly."""
    warnings = []
    if not isinstance(problem.service_time, Exponential):
        warnings.append(
            "this method assumes exponential service times and uses only the mean of `service`; "
            "simulate the plan to see the effect of their shape"
        )
    if isinstance(supply := problem.supply, Supply):
        spread = supply.scale(pools)
        score = -pools / np.maximum(spread, 1e-100) * (1 + 1e-12)
        chance = np.where(spread > 0, supply.law.cdf(score), 0)
        if (periods := np.flatnonzero(chance > NEGATIVE_TURNOUT_WARNING) + 1).size:
            named = ", ".join(map(str, periods[:8])) + (", …" if periods.size > 8 else "")
            warnings.append(
                f"turnout is negative with probability up to {chance.max():.1%} in period {named}: "
                "the spread does not describe a pool of that size"
            )
    return warnings


def evaluate(
    problem: Problem, fixed: float, flexible: Sequence[float], *, within: float | None = None
) -> Evaluation:
    """Price any plan exactly.

    Args:
        problem: The system.
        fixed: m.
        flexible: nᵢ for each period; under show-up supply, the number invited.
        within: The target time of the service level, if one is wanted.
    """
    fixed, pools = checked_plan(problem, fixed, flexible)
    within = None if within is None else number("within", within)
    calls, waits, abandons, in_time, queue, occupancy = mean_outcome(
        problem, partial(_flows, problem, within), fixed, pools
    )
    customers = problem.costs.waiting * queue + problem.costs.abandonment * abandons
    costs = problem.lengths * (wage_rates(problem, fixed, pools) + customers)
    some = np.maximum(calls, 1e-300)
    columns = {
        "flexible": pools,
        "cost": costs,
        "wait_probability": waits / some,
        "abandon_probability": abandons / some,
        "mean_queue": queue,
        "mean_wait_all": queue / some,
        "occupancy": occupancy,
    }
    periods = tuple(
        PeriodOutcome(
            **asdict(period),
            **{name: values[i].item() for name, values in columns.items()},
            service_level=None if within is None else float(in_time[i] / some[i] + (calls[i] == 0)),
        )
        for i, period in enumerate(problem.periods)
    )
    return Evaluation(float(costs.sum()), periods, tuple(plan_warnings(problem, pools)))
