"""Table 1: the mean and variance of the queue when N = ⌈Z⁺⌉ for a normal Z."""

import numpy as np
from scipy import special

from numeric._numerics.arrays import Array
from numeric.distributions.parse_duration import as_duration
from numeric.model import Costs, Period, Problem, Supply
from numeric.queueing.erlang import queue_of
from numeric.simulation.steady_state import BATCHES, simulate
from proofs_check.tables.cells import Cell, last_digit, printed_rows
from proofs_check.tables.printed import TABLE_1
from symbolic.distributions.noise import Noise

RULE = (
    "Table 1: a cell agrees if it is within three standard errors of the paper's design (100 "
    "draws of N, a million arrivals each), plus half a unit of the last printed digit. Where "
    "service is lognormal, the computed figure is simulated and its own error counts too."
)
_DRAWS, _ARRIVALS = 100, 1e6
_CUSTOMERS = 2_000_000
_SPREADS = {"0": (0, 0), "√λ": (1, 0.5), "0.5·λ^0.75": (0.5, 0.75), "0.25·λ": (0.25, 1)}
_MODELS = {
    "M/M/N+M": ("exponential(rate=2)", None),
    "M/M/N+H2": ("hyperexponential(mean=2, scv=4)", None),
    "M/LN/N+M": ("exponential(rate=0.5)", "lognormal(mean=1, variance=1)"),
}


def _headcounts(rate: int, spread: float) -> tuple[Array, Array]:
    if not spread:
        return np.array([float(rate)]), np.ones(1)
    servers = np.arange(max(np.floor(rate - 7 * spread), 0), rate + 7 * spread)
    chances = np.diff(special.ndtr((servers - rate) / spread), prepend=0)
    return servers, chances / chances.sum()


def _exact(rate: int, patience: str, servers: Array, chances: Array) -> tuple[Array, Array]:
    """E[Q] and Var Q for exponential service, and the standard errors of the paper's design."""
    duration = as_duration(patience)
    queue = queue_of(rate, 1.0, duration, servers)
    mean = chances @ queue.mean_queue
    given_servers = np.stack(
        [queue.mean_queue, queue.queue_variance + (queue.mean_queue - mean) ** 2]
    )
    moments = given_servers @ chances
    between_draws = (given_servers - moments[:, None]) ** 2 @ chances
    # Within a run: a time average of a process that forgets in about a service or a patience.
    # The factor 8 is Var (Q − EQ)²/(Var Q)² for an exponential tail.
    within = queue.queue_variance
    of_square = 8 * within**2 + 4 * within * (queue.mean_queue - mean) ** 2
    memory = 2 * max(1, duration.mean) * rate / _ARRIVALS
    within_runs = memory * np.stack([within, of_square]) @ chances
    return moments, np.sqrt((between_draws + within_runs) / _DRAWS)


def _simulated(rate: int, model: str, servers: Array, chances: Array) -> tuple[Array, Array]:
    patience, service = _MODELS[model]
    pool = float(servers @ chances)
    noise = Noise("⌈Z⁺⌉, centred", values=tuple(servers - pool), weights=tuple(chances))
    problem = Problem(1, patience, Costs(1, 1), Supply(1, noise), [Period(rate)], service=service)
    (period,) = simulate(problem, 0, [pool], customers=_CUSTOMERS, seed=1).periods
    values, _, highs = np.array([period.mean_queue, period.queue_variance]).T
    return values, (highs - values) / special.stdtrit(BATCHES - 1, 0.975)


def row_cells(task: tuple[str, int, list[str]]) -> list[Cell]:
    """The cells of one row."""
    model, rate, texts = task
    patience, service = _MODELS[model]
    cells, remaining = [], iter(texts)
    for label, (factor, power) in _SPREADS.items():
        servers, chances = _headcounts(rate, factor * rate**power)
        values, errors = _exact(rate, patience, servers, chances)
        if service:
            values, own_errors = _simulated(rate, model, servers, chances)
            errors = np.hypot(errors, own_errors)
        for name, value, error in zip(("E[Q]", "Var Q"), values.tolist(), errors, strict=True):
            text = next(remaining)
            allowed = float(3 * error + last_digit(text) / 2)
            note = f"{'simulated' if service else 'exact'}; sampling allows ±{allowed:.3g}"
            place = (f"{model}, λ = {rate}", f"{name}, σ = {label}")
            agrees = abs(float(text) - value) <= allowed
            if not agrees and abs(float(text) / 10 - value) <= allowed:
                note += "; the printed figure is off by a power of ten"
            cells.append(Cell(1, *place, float(text), value, agrees, note, text))
    return cells


def rows() -> list[tuple[str, int, list[str]]]:
    """The arguments of `row_cells` for each row."""
    return [(model, *row) for model, block in TABLE_1.items() for row in printed_rows(block)]
