"""Steady-state simulation of M/G/N+G with random turnout and demand.

Each of ten independent batches spreads its runs over equal strata of turnout and demand,
so the luck of the draw largely cancels within a batch. Intervals come from the batches.
"""

import math
from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass

import numpy as np
from scipy import special

from numeric._numerics.arrays import Array, Integers, Values
from numeric._numerics.parallel import Progress, results_in_order
from numeric.distributions.durations import Duration
from numeric.distributions.noise import has_variance
from numeric.estimation.estimate import Estimate, estimate_rows
from numeric.evaluation.pricing import target_time, wage_rates
from numeric.evaluation.warnings import noise_warnings
from numeric.given_plan import Sizes, checked_plan, unused_pools
from numeric.model import Problem, ShowUp, Supply
from numeric.optimize.surge import best_rule, is_seen
from numeric.simulation.single_run import Flows, Run, flows_of
from symbolic.errors import InputError, first_few, number, whole
from symbolic.inputs import Number
from symbolic.results import Result, Row

BATCHES = 10
MAX_SERVERS = 10_000_000
MAX_CUSTOMERS = 1e11
_FEWEST_STRATA, _MOST_STRATA = 4, 200
Rule = tuple[Array, Array]  # arrival rates, and a row of the pools to invite on seeing each
_MOST_MISSING_LOAD = 0.01  # after a warm-up; more is warned of


@dataclass(frozen=True, repr=False)
class SimulatedPeriod(Result):
    """One period in the simulator, over all days. Each figure is an `Estimate`.

    Attributes:
        name: The period's label, if it has one.
        cost: Wages, waiting and hanging up, for the whole period.
        wait_probability: The share of callers who find no free worker.
        abandon_probability: The share who hang up.
        mean_queue: The mean number waiting.
        queue_variance: Its variance, within days and between them.
        mean_wait_all: The mean time in the queue of all callers, answered or not.
        mean_wait_answered: That of answered callers; 0 if none was.
        service_level: The share answered in time; None without a target time.

    >>> peak = simulate(example_problem(), 110, [100, 0], customers=100_000).periods[0]
    >>> round(peak.abandon_probability.estimate, 2)
    0.03
    """

    name: str | None
    cost: Estimate
    wait_probability: Estimate
    abandon_probability: Estimate
    mean_queue: Estimate
    queue_variance: Estimate
    mean_wait_all: Estimate
    mean_wait_answered: Estimate
    service_level: Estimate | None

    def _rows(self) -> Sequence[Row]:
        return estimate_rows(self)

    def _headline(self) -> Row:
        return {name: getattr(self, name) for name in ("name", "cost", "abandon_probability")}


@dataclass(frozen=True, repr=False)
class Simulation(Result):
    """What `simulate` returns. Its data frame has a row for each period and measure.

    Attributes:
        customers: How many were measured, in all periods.
        cost: An `Estimate` of the plan's expected cost.
        periods: A `SimulatedPeriod` for each.
        warnings: Where an interval may miss the truth, or an argument was not used.

    >>> list(simulate(example_problem(), 110, [100, 0], customers=1000).to_frame())
    ['period', 'measure', 'estimate', 'low', 'high']
    """

    customers: int
    cost: Estimate
    periods: tuple[SimulatedPeriod, ...]
    warnings: tuple[str, ...] = ()

    def _rows(self) -> list[Row]:
        return [
            {"period": period.name or str(i), **row}
            for i, period in enumerate(self.periods, 1)
            for row in estimate_rows(period)
        ]

    def _headline(self) -> Row:
        figures = {"customers": self.customers, "cost": self.cost, "periods": len(self.periods)}
        return figures | ({"warnings": self.warnings} if self.warnings else {})


def stratified(random: np.random.Generator, strata: int) -> Array:
    """One uniform draw from each of `strata` equal slices of (0, 1), in random order."""
    return (random.permutation(strata) + random.uniform(1e-12, 1, strata)) / strata


def _turnout(supply: Supply | ShowUp, sizes: Array, levels: Array) -> Array:
    """How many of one pool come on each day: the quantiles at these `levels`."""
    if isinstance(supply, Supply):
        return sizes + supply.scale(sizes) * supply.law.quantile(levels)
    draws = zip(np.round(sizes).astype(int), levels[:, None], strict=True)
    return np.concatenate([supply.turnout().quantiles(np.array(k), u) for k, u in draws])


def _draws(
    problem: Problem, rate: float, fixed: float, rule: Rule, strata: int, seed: tuple[int, ...]
) -> tuple[Array, Integers]:
    """Arrival rates and whole servers for one batch: a Latin hypercube."""
    random = np.random.default_rng(seed)
    turnout_levels = [stratified(random, strata) for _ in problem.pools]
    is_split = problem.shrinkage or not problem.has_only_show_rates
    fractions = stratified(random, strata) if is_split else None
    rates = np.full(strata, rate)
    if demand := problem.demand:
        levels = stratified(random, strata)
        if problem.copula:
            levels = problem.copula.demand_levels(turnout_levels[0], levels)
        rates += demand.scale(rate) * demand.law.quantile(levels)
    seen_rates, pools = rule
    turnouts = [
        _turnout(pool.supply, np.interp(rates, seen_rates, sizes), levels)
        for pool, sizes, levels in zip(problem.pools, pools.T, turnout_levels, strict=True)
    ]
    servers = np.maximum(fixed + np.sum(turnouts, axis=0), 0)
    if fractions is not None:
        # A fraction of a server is a whole one on that share of days.
        servers = np.floor(np.round(servers * problem.on_phones, 9) + fractions)
    if servers.max() > MAX_SERVERS:
        raise InputError(f"the simulator takes up to {MAX_SERVERS:,} servers")
    return np.maximum(rates, 0), servers.astype(int)


def _estimate(
    batches: Array, statistic: Callable[[Array], Values], most: float = np.inf
) -> Estimate:
    """A function of the mean of the batches, with the possible part of its jackknife interval."""
    mean = batches.mean(axis=0)
    left_out = [float(statistic((BATCHES * mean - batch) / (BATCHES - 1))) for batch in batches]
    error = special.stdtrit(BATCHES - 1, 0.975) * np.std(left_out) * math.sqrt(BATCHES - 1)
    value = float(statistic(mean))
    return Estimate(value, max(value - float(error), 0.0), min(value + float(error), most))


def _summary(name: str | None, batches: Array, costs: Array, timed: bool) -> SimulatedPeriod:
    def measure(statistic: Callable[[Flows], Values], most: float = np.inf) -> Estimate:
        return _estimate(batches, lambda flows: statistic(Flows(*flows)), most)

    def per(amount: Array, callers: Array) -> Values:
        return amount / callers if callers > 0 else 0.0

    return SimulatedPeriod(
        name,
        _estimate(costs, float),
        measure(lambda f: per(f.delayed, f.calls), 1.0),
        measure(lambda f: per(f.abandoned, f.calls), 1.0),
        measure(lambda f: f.waiting),  # Little's law
        measure(lambda f: f.queue_squared - f.queue**2),
        measure(lambda f: per(f.waiting, f.calls)),
        measure(lambda f: per(f.waiting_answered, f.calls - f.abandoned)),
        measure(lambda f: 1 - per(f.calls - f.in_time, f.calls), 1.0) if timed else None,
    )


def _memory(duration: Duration) -> float:
    """About how long an empty start takes to fade on account of this time."""
    return float(np.clip(duration.inverse_survival(1e-3), 5 * duration.mean, 10 * duration.mean))


def _service_of(problem: Problem, period: int) -> Duration:
    own = problem.periods[period].service_rate
    return problem.service_time.scaled(problem.service_rate / own) if own else problem.service_time


def _runs_of(
    problem: Problem,
    period: int,
    fixed: float,
    rule: Rule,
    warm_up: float,
    customers: int,
    within: float,
    seed: int,
) -> list[Run]:
    """The runs of one period, batch by batch."""
    rate, service = problem.rates[period], _service_of(problem, period)
    affordable = customers / BATCHES / (2 * rate * warm_up + 2000)
    certain = not (rule[1].any() or fixed * problem.on_phones % 1 or problem.demand)
    strata = 1 if certain else int(np.clip(affordable, _FEWEST_STRATA, _MOST_STRATA))
    runs = []
    for batch in range(BATCHES):
        key = (seed, period, batch)
        rates, servers = _draws(problem, rate, fixed, rule, strata, (*key, 0))
        runs += [
            Run(
                arrival_rate=rates[i],
                servers=servers[i],
                service=service,
                patience=problem.patience,
                warm_up=math.ceil(rates[i] * warm_up) + (20 if warm_up else 0),
                customers=math.ceil(customers / (BATCHES * strata)),
                within=within,
                seed=(*key, i + 1),
            )
            for i in range(strata)
        ]
    return runs


def _short_warm_ups(problem: Problem, warm_ups: Sequence[float]) -> list[str]:
    """From an empty start, E[min(S, t)]/E[S] of the load has built up by the time t."""
    missing = 0.0
    for period in np.flatnonzero(problem.rates).tolist():
        service = _service_of(problem, period)
        missing = max(missing, 1 - float(service.capped_mean(warm_ups[period])) / service.mean)
    if missing <= _MOST_MISSING_LOAD:
        return []
    return [
        f"each run starts empty, and {missing:.0%} of the load has yet to build up when the "
        "warm-up ends; the service may look better than it is, so give a longer warm-up"
    ]


def _heavy_tail(problem: Problem) -> list[str]:
    """The cost grows with demand without limit, while turnout can take away only so many."""
    if not problem.demand or problem.demand.spread == 0 or has_variance(problem.demand.noise):
        return []
    return [
        "the noise of demand has no finite variance, so rare days weigh heavily: the estimates are "
        "usually too good and the intervals too narrow; `evaluate` has the exact figures"
    ]


def _unseen_events(problem: Problem, periods: Sequence[SimulatedPeriod]) -> list[str]:
    """Batches that all count 0 agree perfectly, which proves only that the event is rare."""
    numbers = [
        i
        for i, (rate, period) in enumerate(zip(problem.rates, periods, strict=True), 1)
        if rate and not period.abandon_probability.high
    ]
    if not numbers:
        return []
    return [
        f"no caller hung up in period {first_few(numbers)}, so an interval of no width there "
        "means only that its event is too rare for this many customers"
    ]


def simulate(
    problem: Problem,
    fixed: Number,
    flexible: Sizes | None = None,
    *,
    customers: int = 1_000_000,
    seed: int = 0,
    within: Number | None = None,
    warm_up: Number | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Simulation:
    """Simulate a plan. A seed gives the same result with any executor, with or without numba.

    Args:
        problem: The system, whose `service` distribution is used in full.
        fixed: m, the employees on duty in every period.
        flexible: nᵢ, the expected turnout of each period; under `ShowUp`, the number invited.
            For several pools, a dict with such a list for each name, or a plan's `pools`.
            If demand is seen, leave it out: each day gets the best pool for its demand.
        customers: How many to measure in each period, after the warm-ups.
        seed: Any whole number from 0 up.
        within: The target time of the service level; by default that of the problem's targets.
        warm_up: The time to discard from each run; by default some seven mean service
            times plus seven mean patiences.
        executor: Where to run the replications.
        progress: Called with the runs done and the runs in all.

    Returns:
        A `Simulation`, in which each figure has a 95% interval.

    >>> round(simulate(example_problem(), 110, [100, 0], seed=1).cost.estimate)
    122
    """
    fixed, pools = checked_plan(problem, fixed, flexible)
    customers = whole("`customers`", customers, least=1000, most=MAX_CUSTOMERS)
    seed, target = whole("`seed`", seed), target_time(problem, within)
    given = None if warm_up is None else number("`warm_up`", warm_up)
    rules, warnings = [(np.zeros(1), np.array([pool])) for pool in pools], noise_warnings(problem)
    if is_seen(problem):
        days, by_day = best_rule(problem, fixed)
        warnings += unused_pools(flexible, pools, days.mean(by_day))
        pools = problem.by_pool(days.mean(by_day))
        rules = [
            (days.problem.rates[days.owner == i], problem.by_pool(by_day)[days.owner == i])
            for i in range(len(pools))
        ]
    warm_ups = [
        _memory(_service_of(problem, i)) + _memory(problem.patience) if given is None else given
        for i in range(len(pools))
    ]
    by_period = [
        _runs_of(problem, i, fixed, rules[i], warm_ups[i], customers, target or 0, seed)
        for i in range(len(pools))
    ]
    runs, counts = [run for each in by_period for run in each], list(map(len, by_period))
    if (needed := sum(run.warm_up for run in runs)) > MAX_CUSTOMERS:
        raise InputError(
            f"the warm-ups alone take {needed:.2g} customers; give a shorter `warm_up`"
        )
    flows = np.array(list(results_in_order(flows_of, runs, executor, progress)))
    parts = np.split(flows, np.cumsum(counts)[:-1])
    batches = np.stack([part.reshape(BATCHES, -1, flows.shape[1]).mean(axis=1) for part in parts])
    by_batch = Flows(*batches.T)
    costs = problem.lengths * (
        wage_rates(problem, fixed, pools)
        + problem.costs.waiting * by_batch.waiting
        + problem.costs.abandonment * by_batch.abandoned
    )
    periods = tuple(
        _summary(period.name, batches[i], costs[:, i], target is not None)
        for i, period in enumerate(problem.periods)
    )
    return Simulation(
        customers=sum(run.customers for run in runs if run.arrival_rate),
        cost=_estimate(costs.sum(axis=1), float),
        periods=periods,
        warnings=(
            *warnings,
            *_short_warm_ups(problem, warm_ups),
            *_heavy_tail(problem),
            *_unseen_events(problem, periods),
        ),
    )
