"""The exact cost and service of any plan: equation (2), by direct quadrature."""

from functools import partial

import numpy as np
from scipy import special

from numeric._numerics.arrays import TINY, Array, in_blocks
from numeric._numerics.rounding import clip_rounding
from numeric.distributions.deviations import ScaledNoise
from numeric.distributions.scores import scored
from numeric.evaluation.demand import mean_rates, over_demand
from numeric.evaluation.headcount_table import by_headcount, over_show_up
from numeric.evaluation.outcomes import Outcome, bends, queue_at
from numeric.evaluation.total_turnout import total_turnout_rule
from numeric.model import Demand, Problem, Supply
from symbolic.errors import number
from symbolic.inputs import Number

_AROUND_A_KINK = np.array([-4, -1, 0, 1, 4])  # in √R: the queue rounds off each kink of demand
_MOST_KINKS = 8  # a noise with more edges than this is smooth between its two ends
_BLURRED = 30  # cuts that are nearer to the bend than the spread of demand over this are wasted
_ORDER = 10  # of the Gauss rule between two cuts, which `bends` spaces to suit it
_NODES_AT_ONCE = 200_000  # which bounds the memory
_USUAL_CUTS = 40  # of a rule over turnout, for sizing a block
_MEAN_ERROR = 1e-6  # of a share: the rules and interpolations usually err by under 1e-8


def target_time(problem: Problem, within: Number | None) -> float | None:
    """The given target time, or else that of the problem's targets."""
    if within is not None:
        return number("`within`", within)
    return problem.targets.within if problem.targets else None


def _cuts_under_demand(problem: Problem, demand: Demand, rows: slice, cuts: Array) -> Array:
    """The `cuts` in the headcount for a known demand, adapted to a random one."""
    loads = problem.loads[rows, None]
    spread = (demand.scale(problem.rates[rows]) / problem.worker_rates[rows])[:, None]  # in workers
    if not demand.law.discrete:  # a density blurs the bend
        cuts = np.where(abs(cuts - loads) < spread / _BLURRED, loads, cuts)
    edges = demand.law.edges
    kinks = loads + spread * (edges if edges.size <= _MOST_KINKS else edges[[0, -1]])
    if demand.copula:  # given the turnout, demand may lie in a narrow range anywhere
        quantiles = demand.law.quantile(special.ndtr(demand.copula.grid))
        cuts = np.hstack([cuts, loads + spread * quantiles])
    around_kinks = kinks[..., None] + _AROUND_A_KINK * np.sqrt(loads)[..., None]
    return np.hstack([cuts, around_kinks.reshape(loads.size, -1)])


def _headcount_cuts(problem: Problem, rows: slice, planned: Array, span: Array) -> Array:
    """Where an outcome may bend, for turnouts within a `span` about the `planned` staff."""
    loads = problem.loads[rows]
    cuts = bends(problem, loads, (abs(loads - planned) + span).max())
    return _cuts_under_demand(problem, problem.demand, rows, cuts) if problem.demand else cuts


def _over_one_pool(
    problem: Problem, outcome: Outcome, rows: slice, planned: Array, noise: ScaledNoise
) -> Array:
    cases, copula = np.arange(planned.size), problem.copula
    cuts = _headcount_cuts(problem, rows, planned, np.ptp(noise.ends, axis=1)) - planned[:, None]
    if copula:
        rule, scores = scored(noise.law).rule(copula, noise.in_noise(cases, cuts), _ORDER)
    else:
        rule, scores = noise.rule(cases, cuts, _ORDER), None
    heads = np.maximum(planned[rule.owner, None] + noise.spread[rule.owner, None] * rule.nodes, 0)
    period = rule.owner[:, None] + rows.start
    return rule.total(over_demand(problem, outcome, period, heads, scores))


def _over_several_pools(
    problem: Problem, outcome: Outcome, period: int, planned: float, sizes: Array
) -> Array:
    noises = [pool.supply.deviation(sizes[[j]]) for j, pool in enumerate(problem.pools)]
    span = np.array([sum(np.ptp(noise.ends) for noise in noises)])
    (cuts,) = _headcount_cuts(problem, slice(period, period + 1), np.array([planned]), span)
    nodes, weights = total_turnout_rule(noises, cuts - planned)
    heads = np.maximum(planned + nodes, 0)
    return over_demand(problem, outcome, np.array(period), heads) @ weights


def mean_outcome(
    problem: Problem, outcome: Outcome, fixed: float, pools: Array, *, kinked: bool = False
) -> Array:
    """The mean of `outcome` over turnout and demand, for each period along the last axis.

    A `kinked` outcome is one that is not smooth in the arrival rate, such as the fluid cost.
    """
    sizes = problem.by_pool(pools)
    if problem.has_only_show_rates:
        table = partial(by_headcount, problem, outcome, kinked=kinked)
        return over_show_up(problem, table, fixed, sizes)
    planned = fixed + sizes @ problem.show_rates
    if len(problem.pools) > 1:
        means = [
            _over_several_pools(problem, outcome, period, planned[period], sizes[period])
            for period in range(planned.size)
        ]
        return np.stack(means, axis=-1)
    supply = problem.only_pool.supply
    assert isinstance(supply, Supply)
    parts = [
        _over_one_pool(problem, outcome, rows, planned[rows], supply.deviation(sizes[rows, 0]))
        for rows in in_blocks(
            planned.size, _NODES_AT_ONCE // supply.law.nodes_per_rule(_USUAL_CUTS)
        )
    ]
    return np.concatenate(parts, axis=-1)


def wage_rates(problem: Problem, fixed: float, pools: Array) -> Array:
    """The expected wages of each period, per unit of time."""
    expected = problem.by_pool(pools) * problem.show_rates
    return problem.costs.fixed * fixed + expected @ problem.wages


def expected_service(
    problem: Problem, fixed: float, pools: Array, within: float | None
) -> dict[str, Array]:
    """The measures of `PeriodOutcome` for each period, with the `cost_rate` for its cost."""

    def flows(rates: Array, service_rates: Array, heads: Array) -> Array:
        """Rates of calls in place of shares of them, so that a busy day weighs more."""
        queue = queue_at(problem, rates, service_rates, heads)
        late = queue.wait_probability if within is None else 1 - queue.service_level(within)
        shares = (queue.wait_probability, queue.abandon_probability, late)
        return np.stack([*(rates * share for share in shares), queue.mean_queue, queue.occupancy])

    def share(name: str, values: Array) -> Array:
        return clip_rounding(name, values, 0, 1, allowed=_MEAN_ERROR)

    delayed, lost, late, queue, busy = mean_outcome(problem, flows, fixed, pools)
    calls = np.maximum(mean_rates(problem), TINY)
    longest_queue = calls * problem.patience.mean  # that of no staff
    queue = clip_rounding("the mean queue", queue, 0, allowed=_MEAN_ERROR * longest_queue)
    abandon = share("the share who hang up", lost / calls)
    customers = problem.costs.waiting * queue + problem.costs.abandonment * abandon * calls
    service = {
        "cost_rate": wage_rates(problem, fixed, pools) + customers,
        "wait_probability": share("the share who wait", delayed / calls),
        "abandon_probability": abandon,
        "mean_queue": queue,
        "mean_wait_all": queue / calls,
        "occupancy": share("the occupancy", busy),
    }
    if within is not None:
        service["service_level"] = share("the service level", 1 - late / calls)
    return service
