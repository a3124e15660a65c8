"""Means over the random arrival rate Λ = (λ + η(λ)·δ)⁺. A forecast error is such a demand.

λ is the forecast rate, η its spread and δ the noise. The floor at 0 is part of the model.
"""

import numpy as np

from numeric._numerics.arrays import TINY, Array, Integers, in_blocks
from numeric._numerics.quadrature import Rule
from numeric.distributions.copula import Copula
from numeric.distributions.scores import scored
from numeric.evaluation.outcomes import Outcome, ample_servers, bends
from numeric.model import Demand, Problem
from numeric.queueing.general import MAX_LOAD

_ORDER = 10  # of the Gauss rule between two cuts, which `bends` spaces to suit it
_NODES_AT_ONCE = 200_000  # which bounds the memory
_USUAL_CUTS = 30  # that `bends` gives, for sizing a block


def _noise_at(demand: Demand, rates: Array, true_rates: Array) -> Array:
    return (true_rates - rates[:, None]) / np.maximum(demand.scale(rates), TINY)[:, None]


def _in_rates(demand: Demand, rates: Array, rule: Rule) -> Rule:
    true_rates = rates[rule.owner, None] + demand.scale(rates)[rule.owner, None] * rule.nodes
    return rule._replace(nodes=np.maximum(true_rates, 0))


def demand_rule(demand: Demand, rates: Array, cuts: Array) -> Rule:
    """A rule whose nodes are true rates, for each forecast rate and its row of `cuts`."""
    return _in_rates(demand, rates, demand.law.rule(_noise_at(demand, rates, cuts), _ORDER))


def _scored_rule(demand: Demand, copula: Copula, rates: Array, cuts: Array) -> tuple[Rule, Array]:
    """`demand_rule` for weights from a copula, and the scores of its nodes."""
    rule, scores = scored(demand.law).rule(copula, _noise_at(demand, rates, cuts), _ORDER)
    return _in_rates(demand, rates, rule), scores


def _by_weather(copula: Copula, rule: Rule, scores: Array, values: Array) -> Array:
    """Each integral in each weather, along the last two axes."""
    tilts = copula.tilts(scores, of_demand=True)
    by_panel = np.einsum("...ij,ijw->...wi", rule.weights * values, tilts)
    first_panels = np.searchsorted(rule.owner, np.arange(rule.integrals))
    return np.add.reduceat(by_panel, first_panels, axis=-1)


def _at_any_load(outcome: Outcome, rates: Array, service_rates: Array, heads: Array) -> Array:
    """`outcome`, also beyond the largest load of a queue, which a heavy tail of demand reaches.

    Nearly every caller is lost there, so an outcome is in proportion to the rate. One that is a
    share instead is overstated, but on days that are too rare to show in its mean.
    """
    held = np.minimum(rates, MAX_LOAD / 2 * service_rates)
    return outcome(held, service_rates, heads) * np.maximum(rates / np.maximum(held, TINY), 1)


def over_demand(
    problem: Problem,
    outcome: Outcome,
    period: Integers,
    heads: Array,
    turnout_scores: Array | None = None,
) -> Array:
    """The mean of `outcome` for each pair of a period and a headcount, which broadcast.

    Under a copula, demand depends on the turnout. The mean is then the one given each headcount's
    `turnout_scores`. Without those there is a mean for each of the copula's weathers, along an
    axis in front of the pairs'.
    """
    demand, copula = problem.demand, problem.copula
    if demand is None:
        return outcome(problem.rates[period], problem.service_rates[period], heads)
    shape = np.broadcast(period, heads).shape
    period = np.broadcast_to(period, shape).ravel()
    heads = np.broadcast_to(heads, shape).ravel()
    rates, worker_rates = problem.rates[period], problem.worker_rates[period]
    # The furthest that a load can lie from its headcount, in workers.
    rate_range = demand.scale(rates) * np.ptp(demand.law.edges)
    reach = float((abs(rates / worker_rates - heads) + rate_range / worker_rates).max())
    nodes = demand.law.nodes_per_rule(_USUAL_CUTS)
    if copula:
        nodes = scored(demand.law).panels_per_rule(copula, _USUAL_CUTS) * copula.weathers.size
    parts = []
    for rows in in_blocks(rates.size, _NODES_AT_ONCE // nodes):
        cuts = worker_rates[rows, None] * bends(problem, heads[rows], reach)
        if copula:
            rule, scores = _scored_rule(demand, copula, rates[rows], cuts)
        else:
            rule = demand_rule(demand, rates[rows], cuts)
        pair = rule.owner[:, None] + rows.start
        values = _at_any_load(outcome, rule.nodes, problem.service_rates[period[pair]], heads[pair])
        if copula is None:
            parts.append(rule.total(values))
        elif turnout_scores is None:
            parts.append(_by_weather(copula, rule, scores, values))
        else:
            parts.append(rule.total(values * copula.density(turnout_scores.ravel()[pair], scores)))
    means = np.concatenate(parts, axis=-1)
    return means.reshape(means.shape[:-1] + shape)


def mean_rates(problem: Problem) -> Array:
    """E[Λ] for each period, which the floor at 0 lifts a little above the forecast."""
    demand = problem.demand
    if demand is None:
        return problem.rates
    spread = demand.scale(problem.rates)
    noise_at_floor = -problem.rates / np.maximum(spread, TINY)
    return problem.rates + spread * demand.law.loss(noise_at_floor)


def rates_at(problem: Problem, noise: Array | float) -> Array:
    """Each period's true rate, along the last axis, on days with these values of δ."""
    spread = problem.demand.scale(problem.rates) if problem.demand else 0
    return np.maximum(problem.rates + spread * noise, 0)


def highest_rates(problem: Problem) -> Array:
    """The highest true rate of each period that is not negligibly rare."""
    if problem.demand is None:
        return problem.rates
    _, highest_noise = problem.demand.law.bulk
    return rates_at(problem, highest_noise)


def ample_heads(problem: Problem) -> Array:
    """For each period, a headcount past which nobody waits and every target is met."""
    loads = highest_rates(problem) / problem.service_rates
    servers = ample_servers(loads)
    if problem.targets and problem.targets.max_occupancy:
        servers = np.maximum(servers, loads / problem.targets.max_occupancy + 1)
    return servers / problem.on_phones
