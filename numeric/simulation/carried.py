"""A whole plan in the simulator, with each interval's queue carried into the next."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from numeric._numerics.arrays import Array
from numeric._numerics.parallel import Progress
from numeric.distributions.turnout import Turnout
from numeric.evaluation.intervals import Intervals
from numeric.simulation.kernel import Servers, block_size
from numeric.simulation.steady_state import stratified
from symbolic.errors import InputError

_CUSTOMERS = 8e6
_FEWEST_RUNS, _MOST_RUNS = 6, 200
_MOST_CALLS = 1e9


@dataclass(frozen=True)
class Timeline:
    """The intervals of a plan in order of time.

    Attributes:
        intervals: Their loads and rates.
        lengths: How long each lasts.
        opens: Whether each follows closed hours, and so starts without a queue.
        days: Intervals of one day share their luck in turnout and in forecast error.
        fixed: The fixed level of each.
        invited: The pool of each.
    """

    intervals: Intervals
    lengths: Array
    opens: Array
    days: Array
    fixed: Array
    invited: Array


def _one_run(
    timeline: Timeline, loads: Array, servers: Array, random: np.random.Generator
) -> tuple[Array, Array]:
    """The calls of each interval, and how many of them were not answered in time."""
    model, lengths = timeline.intervals, timeline.lengths
    # At closing time the staff stay until the queue has gone.
    pause = 40 * (1 / model.abandonment_rate + 1 / model.service_rates.min())
    starts = np.cumsum(lengths + pause * timeline.opens) - lengths
    station = Servers(0, (np.r_[starts, np.inf], np.r_[servers, 0]))
    calls, late = random.poisson(loads * model.service_rates * lengths), np.zeros(lengths.size)
    batch = np.cumsum(calls) // block_size(servers.max())
    for rows in np.split(np.arange(calls.size), np.flatnonzero(np.diff(batch)) + 1):
        owner = np.repeat(rows, calls[rows])
        arrivals = np.sort(starts[owner] + lengths[owner] * random.random(owner.size))
        patiences = random.exponential(1 / model.abandonment_rate, owner.size)
        services = random.exponential(1 / model.service_rates[owner])
        missed = station.offered_waits(arrivals, services, patiences) > np.minimum(
            patiences, model.within
        )
        late[rows] = np.bincount(owner - rows[0], missed, rows.size)
    return calls, late


def replay(
    timeline: Timeline, turnout: Turnout, seed: int, progress: Progress | None = None
) -> tuple[Array, Array]:
    """How far each interval's service level lies above its steady-state figure, and the 95% margin.

    Each run is compared with the steady state for its own turnout and load, so only the
    effect of carrying queues over, and the queue's own noise, are left.
    """
    model, random = timeline.intervals, np.random.default_rng(seed)
    total = float(model.loads * model.service_rates @ timeline.lengths)
    if total > _MOST_CALLS:
        raise InputError(f"check: the forecast has {total:.2g} calls; the replay takes up to 1e9")
    runs = int(np.clip(_CUSTOMERS / (total + 10 * timeline.lengths.size), _FEWEST_RUNS, _MOST_RUNS))
    turnout_luck, demand_luck = (
        np.stack([stratified(random, runs) for _ in range(timeline.days.max() + 1)], axis=1)[
            :, timeline.days
        ]
        for _ in range(2)
    )
    heads = timeline.fixed + turnout.quantiles(timeline.invited, turnout_luck)
    loads = model.loads * np.maximum(1 + model.error * special.ndtri(demand_luck), 0)
    calls, gain = np.empty((2, runs, timeline.lengths.size))
    for run in range(runs):
        if progress:
            progress(run, runs)
        servers = np.floor(heads[run] * model.on_phones + random.random()).astype(int)
        calls[run], late = _one_run(timeline, loads[run], servers, random)
        gain[run] = (
            calls[run] * model.measure("late", loads[run], model.service_rates, heads[run]) - late
        )
    mean_calls = np.maximum(calls.mean(axis=0), 1 / runs)
    shift = gain.mean(axis=0) / mean_calls
    error = (gain - shift * calls).std(axis=0, ddof=1) / (mean_calls * np.sqrt(runs))
    return shift, special.stdtrit(runs - 1, 0.975) * error
