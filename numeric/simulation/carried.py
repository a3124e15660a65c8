"""A whole plan in the simulator, with each period's queue carried into the next."""

import numpy as np
from scipy import special

from numeric._numerics.arrays import Array, Integers
from numeric._numerics.parallel import Progress
from numeric.evaluation.day_sampler import Calendar
from numeric.evaluation.demand import rates_at
from numeric.evaluation.outcomes import queue_at, share_of
from numeric.model import Problem, ShowUp
from numeric.simulation.kernel import Servers, StaffChange, block_size
from numeric.simulation.steady_state import stratified
from symbolic.errors import InputError

_CUSTOMERS = 8e6  # over all runs: a few seconds without numba
_CUSTOMERS_A_PERIOD = 100  # what a change of staff costs, in the same coin
_FEWEST_RUNS, _MOST_RUNS = 6, 1000
_MOST_CALLS = 1e9


def _late_calls(
    problem: Problem,
    periods: Integers,
    calls: Integers,
    servers: Integers,
    within: float,
    random: np.random.Generator,
) -> Array:
    """How many of each period's calls are not answered in time, from one opening to its close."""
    lengths, late = problem.lengths[periods], np.zeros(periods.size)
    starts = np.cumsum(lengths) - lengths
    changes = [StaffChange(starts[i], servers[i]) for i in np.flatnonzero(np.diff(servers)) + 1]
    station = Servers(servers[0], changes, random)
    stretch = problem.service_rate / problem.service_rates[periods]
    batch = np.cumsum(calls) // block_size(servers.max())
    for rows in np.split(np.arange(calls.size), np.flatnonzero(np.diff(batch)) + 1):
        owner = np.repeat(rows, calls[rows])
        arrivals = np.sort(starts[owner] + lengths[owner] * random.random(owner.size))
        patiences = problem.patience.sample(random, owner.size)
        services = problem.service_time.sample(random, owner.size) * stretch[owner]
        missed = station.offered_waits(arrivals, services, patiences) > np.minimum(
            patiences, within
        )
        late[rows] = np.bincount(owner - rows[0], missed, rows.size)
    return late


def carry_over_effect(
    problem: Problem,
    supply: ShowUp,
    calendar: Calendar,
    fixed: Integers,
    invited: Integers,
    within: float,
    seed: int,
    progress: Progress | None = None,
) -> tuple[Array, Array]:
    """How far each period's service level lies above its steady-state figure, and the 95% margin.

    Each run is compared with the steady state for its own turnout and demand, so only the effect
    of carrying queues over, and the queue's own noise, are left.
    """
    random, count = np.random.default_rng(seed), problem.rates.size
    if (total := float(problem.rates @ problem.lengths)) > _MOST_CALLS:
        raise InputError(f"`check` simulates up to 1e9 calls, and the forecast has {total:.2g}")
    runs = int(
        np.clip(_CUSTOMERS / (total + _CUSTOMERS_A_PERIOD * count), _FEWEST_RUNS, _MOST_RUNS)
    )

    def daily_levels() -> Array:
        return np.stack([stratified(random, runs) for _ in range(calendar.days.max() + 1)], axis=1)

    heads = fixed + supply.turnout().quantiles(invited, daily_levels()[:, calendar.days])
    levels = daily_levels()
    noise = problem.demand.law.quantile(levels) if problem.demand else np.zeros_like(levels)
    rates = rates_at(problem, noise[:, calendar.days])
    openings = np.split(np.arange(count), np.flatnonzero(calendar.opens)[1:])
    calls, gain = random.poisson(rates * problem.lengths), np.empty((runs, count))
    for run in range(runs):
        if progress:
            progress(run, runs)
        # A fraction of a server is a whole one on that share of days.
        servers = np.floor(heads[run] * problem.on_phones + random.random()).astype(int)
        late = [
            _late_calls(problem, i, calls[run, i], servers[i], within, random) for i in openings
        ]
        steady = queue_at(problem, rates[run], problem.service_rates, heads[run].astype(float))
        gain[run] = calls[run] * share_of("late", steady, within) - np.concatenate(late)
    mean_calls = np.maximum(calls.mean(axis=0), 1 / runs)
    effect = gain.mean(axis=0) / mean_calls
    error = (gain - effect * calls).std(axis=0, ddof=1) / (mean_calls * np.sqrt(runs))
    return effect, special.stdtrit(runs - 1, 0.975) * error
