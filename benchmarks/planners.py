"""The targets of `plan`, `schedule`, `assess` and `history`."""

import tempfile
import time
from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime, timedelta
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import expm_multiply

from benchmarks.timing import (
    Result,
    ask_peer,
    at_least,
    at_most,
    cold_start,
    require,
    spoken,
    timed,
    within,
)
from blendstaff import assess, fewest_servers, plan, schedule
from blendstaff.io.spreadsheets import csv_text, rows_under_names
from numeric.queueing.time_varying import VaryingQueue
from tests.bank_monday import CALLS, WEEK

CALLERS = {"handle_time": "4min", "patience": "3min"}
PLAN = CALLERS | {
    "fixed_wage": 24, "flexible_wage": 28, "waiting_cost": 15, "abandon_cost": 6,
    "show_rate": 0.85, "show_correlation": 0.05,
}  # fmt: skip
RULES = {"shift": "8h", "block": "3h"}


def flags(options: dict[str, Any]) -> list[Any]:
    """For the command line."""
    return [
        text for name, value in options.items() for text in (f"--{name.replace('_', '-')}", value)
    ]


def bank_weeks(count: int = 1, scale: float = 1) -> list[dict[str, Any]]:
    """The bank's week; further weeks stray from it by up to 5%, so that none is a repeat."""
    random = np.random.default_rng(0)
    return [
        {
            "start": datetime(2003, 3, 3, 7) + timedelta(7 * week + day, minutes=30 * i),
            "calls": round(scale * calls * (random.uniform(0.95, 1.05) if week else 1)),
        }
        for week in range(count)
        for day, counts in enumerate(WEEK)
        for i, calls in enumerate(counts)
    ]


def _by_expm(staff: np.ndarray) -> np.ndarray:
    """The law of the number present as the last interval starts, with scipy's exponential."""
    from scipy.stats import hypergeom

    states = np.arange(600)
    law = 1.0 * (states == 0)
    for calls, servers, following in zip(CALLS, staff, staff[1:], strict=False):
        busy, births = np.minimum(states, servers), calls / 30 * (states < states[-1])
        deaths = busy / 4 + (states - busy) / 3
        matrix = sparse.diags_array([births[:-1], -births - deaths, deaths[1:]], offsets=[-1, 0, 1])
        law = expm_multiply(30 * matrix.tocsc(), law)
        gone = np.arange(max(servers - following, 0) + 1)
        if gone.size > 1:
            moved = hypergeom.pmf(gone, servers, busy[:, None], gone[-1]) * law[:, None]
            law = np.bincount(np.maximum(states[:, None] - gone, 0).ravel(), moved.ravel())
    return law


def carried_queue(_: str) -> Iterator[Result]:
    rates = np.array(CALLS) / 30
    staff = fewest_servers(rates, 1 / 4, 1 / 3, service_level=0.8, within=1 / 3)
    ones = 1 + 0 * rates
    queue = VaryingQueue(
        rates[None], staff[None], ones / 4, 30 * ones, np.cumsum(ones) == 1, 1 / 3, 1 / 3
    )
    ours, theirs, state = timed(queue.flows), timed(partial(_by_expm, staff)), queue.empty()
    for i in range(rates.size - 1):
        state, _ = queue.advance(i, state)
    require(abs(state.between(0, 600).chances[0] - theirs.answer).max() < 1e-9, "the carried queue")
    measured = f"blendstaff {spoken(ours.seconds)}; expm_multiply {spoken(theirs.seconds)}"
    yield at_least(
        "The time-varying queue over the bank's Monday",
        measured,
        theirs.seconds / ours.seconds,
        200,
    )


def _run_schedule(rows: list[dict[str, Any]], *more: Any) -> tuple[float, float]:
    """Seconds and GB, from a cold start."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "calls.csv").write_text(csv_text(rows_under_names(rows)))
        start = time.perf_counter()
        memory = cold_start("schedule", Path(folder, "calls.csv"), *flags(PLAN | RULES), *more)
        return time.perf_counter() - start, memory


def _schedule_round_the_clock(**more: Any) -> Any:
    quarter, noise = np.arange(672), np.random.default_rng(0).uniform(0.95, 1.05, 672)
    calls = (
        (90 + 1050 * np.sin(np.pi * quarter / 96) ** 4) * np.where(quarter < 480, 1, 0.6) * noise
    )
    rows = [
        {"start": datetime(2027, 3, 1) + timedelta(minutes=15 * i), "calls": n}
        for i, n in enumerate(calls)
    ]
    return schedule(rows, **PLAN, **RULES, breaks="30min@3h-5h", queues="steady", **more)  # type: ignore[arg-type]


def scheduling(_: str) -> Iterator[Result]:
    seconds, memory = _run_schedule(bank_weeks(), "--queues", "steady")
    yield within("schedule from a cold start, the bank's week, steady", seconds, 10)
    yield within("The same with carried queues", _run_schedule(bank_weeks())[0], 60)
    for name, rows in (("agents", bank_weeks(scale=10)), ("weeks", bank_weeks(10))):
        long, large = _run_schedule(rows, "--queues", "steady")
        work = f"Steady, with ten times the {name}"
        yield at_most(
            f"{work}: time", f"{spoken(long)} against {spoken(seconds)}", long / seconds, 12
        )
        yield at_most(
            f"{work}: memory", f"{large:.2f} GB against {memory:.2f} GB", large / memory, 12
        )
    run = timed(_schedule_round_the_clock)
    gap = 1 - run.answer.lower_bound / run.answer.cost
    yield within("A round-the-clock week of quarter hours with breaks", run.seconds, 120)
    yield at_most("Its gap, against 0.5%", f"{gap:.3%}", gap / 0.005, 1)


def interrupting(_: str) -> Iterator[Result]:
    """A long linear program is under way some seconds into the round-the-clock week."""
    cancelled_at, start = [], time.perf_counter()

    def cancel(*_: float) -> None:
        if time.perf_counter() > start + 10:
            cancelled_at.append(time.perf_counter())
            raise TimeoutError

    with suppress(TimeoutError):
        _schedule_round_the_clock(progress=cancel)
    require(bool(cancelled_at), "a search that lasts until it is cancelled")
    yield within("Cancelling that week after 10 s", time.perf_counter() - start - 10, 2)


def general_patience(_: str) -> Iterator[Result]:
    for name, more in (("", {}), (" and a forecast error", {"forecast_error": "10%"})):
        exponential, weibull = (
            timed(partial(plan, bank_weeks(), **PLAN | more | {"patience": law})).seconds  # type: ignore[arg-type]
            for law in ("3min", "weibull(mean=3min, shape=2)")
        )
        work = f"plan for the bank's week with a Weibull patience{name}, against an exponential one"
        measured = f"{spoken(weibull)} against {spoken(exponential)}"
        yield at_most(work, measured, weibull / exponential, 2)


def show_up_pools(_: str) -> Iterator[Result]:
    """Neither pool has a cap, and both are used, which is the slowest case."""
    pools = """
        [[pools]]
        name = "app"
        wage = 26
        show_rate = 0.7
        show_correlation = 0.08
        [[pools]]
        name = "agency"
        wage = 30
        show_rate = 0.95
        show_correlation = 0.02
    """
    goals = {
        "cost": {"waiting_cost": 15, "abandon_cost": 6},
        "a target of 80/20": {"service_level": "80/20"},
    }
    with tempfile.TemporaryDirectory() as folder:
        calls, site = Path(folder, "calls.csv"), Path(folder, "site.toml")
        calls.write_text(csv_text(rows_under_names(bank_weeks())))
        site.write_text(pools)
        for name, goal in goals.items():
            options = flags(CALLERS | goal | {"fixed_wage": 24, "site": site})
            run = timed(partial(cold_start, "plan", calls, *options))
            work = f"plan from a cold start, the bank's week with two show-up pools, by {name}"
            yield within(work, run.seconds, 10)


def against_a_cover(python: str) -> Iterator[Result]:
    """Employees keep their shift all week, so the peer covers the busiest of each half hour."""
    shifts = {
        f"{length}+{start}": [int(start <= i < start + length) for i in range(28)]
        for length in (16, 8)
        for start in range(29 - length)
    }
    costs = {
        name: 5 * (12 if sum(cover) == 16 else 13) * sum(cover) for name, cover in shifts.items()
    }
    theirs = ask_peer(
        python, "pyworkforce", "cover", [np.max(WEEK, axis=0).tolist(), shifts, costs]
    )
    require(not isinstance(theirs, str), f"pyworkforce {theirs}")
    *staff, cost = theirs.answer  # type: ignore[union-attr]
    rows = [row | {"staff": level} for row, level in zip(bank_weeks(), 5 * staff, strict=True)]
    judged = assess(rows, staff_column="staff", **CALLERS)  # type: ignore[arg-type]
    ours = schedule(bank_weeks(), **CALLERS, fixed_wage=24, shift="8h,4h@26", service_level="80/20")  # type: ignore[arg-type]
    measured = "; ".join(
        f"{name} {price:,.0f}, with {each.service_level:.1%} in time and "
        f"{min(period['service_level'] for period in each.periods):.1%} at worst"
        for name, price, each in (("blendstaff", ours.cost, ours), ("pyworkforce", cost, judged))
    )
    yield at_most(
        "Cost of the bank's week at 80/20, by shifts of 8 h and 4 h", measured, ours.cost / cost, 1
    )


def logs(_: str) -> Iterator[Result]:
    for count, budget in ((32_000, 3), (2_000_000, 30)):
        random = np.random.default_rng(0)
        starts = np.datetime64("2027-01-01") + np.sort(
            random.integers(0, 80 * count, count)
        ).astype("m8[s]")
        waits, talks = random.exponential([40, 200], (count, 2)).astype(int).T
        with tempfile.TemporaryDirectory() as folder:
            with open(path := Path(folder, "log.csv"), "w") as file:
                file.write("call id,caller,arrival,wait,outcome,talk time\n")
                for i, (start, wait, talk) in enumerate(
                    zip(starts.astype(str), waits, talks, strict=True)
                ):
                    file.write(
                        f"{i},555{i},{start},{wait},{'answered' if i % 9 else 'abandoned'},{talk}\n"
                    )
            run = timed(partial(cold_start, "history", path))
        yield within(
            f"history from a cold start, a synthetic log of {count:,} calls", run.seconds, budget
        )
    yield at_most("Memory for that log, against 1 GB", f"{run.answer:.2f} GB", run.answer, 1)


GROUPS = (
    carried_queue,
    scheduling,
    interrupting,
    general_patience,
    show_up_pools,
    against_a_cover,
    logs,
)
