"""Measures every speed target in one run, and prints the table of docs/speed.md.

Usage: python -m benchmarks.run PEER_PYTHON [GROUP …]. It stops at a wrong answer of ours.
"""

import os
import sys
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import replace
from datetime import datetime, timedelta
from functools import partial
from pathlib import Path
from typing import Any
from unittest import mock

import numpy as np

from benchmarks import planners
from benchmarks.baseline import nested_search
from benchmarks.page import page
from benchmarks.planners import PLAN
from benchmarks.pools import several_pools
from benchmarks.timing import (
    Result,
    Timed,
    ask_peer,
    at_least,
    at_most,
    cold_start,
    peak_bytes,
    require,
    spoken,
    timed,
    timed_in_turn,
    within,
)
from blendstaff import (
    Costs,
    Period,
    Problem,
    Supply,
    erlang_a,
    fewest_servers,
    plan,
    simulate,
    solve,
)
from blendstaff.reports.markdown import markdown_table
from tests import bank_monday
from tests.witnesses import birth_death_measures, paper_problem


def _against_peers(
    python: str,
    work: str,
    task: str,
    arguments: list[Any],
    ours: Timed,
    truth: Any,
    peers: list[str],
) -> Result:
    require(np.allclose(ours.answer, truth, rtol=1e-8, atol=0), work)
    notes, times = [f"blendstaff {spoken(ours.seconds)}"], []
    for peer in peers:
        theirs = ask_peer(python, peer, task, arguments)
        if isinstance(theirs, str):
            notes.append(f"{peer} {theirs}")
            continue
        wrong = int(np.sum(~np.isclose(theirs.answer, truth, rtol=1e-5, atol=0)))
        notes.append(f"{peer} {spoken(theirs.seconds)}" + f", {wrong:,} wrong" * bool(wrong))
        times += [] if wrong else [theirs.seconds]
    require(times, f"no peer finished {work} correctly, so there is no ratio")
    return at_least(work, "; ".join(notes), min(times) / ours.seconds, 100)


def queues(python: str) -> Iterator[Result]:
    random = np.random.default_rng(0)
    loads = 10 ** random.uniform(1, 4, 10_000)
    servers = np.ceil(loads + random.uniform(-2, 2, loads.size) * np.sqrt(loads)).astype(int)
    pairs = list(zip(loads.tolist(), servers.tolist(), strict=True))
    yield _against_peers(
        python,
        "Abandonment for 10,000 pairs, loads 10 to 1e4",
        "abandonment",
        [pairs],
        timed(lambda: erlang_a(loads, 1, 0.5, servers).abandon_probability),
        [birth_death_measures(load, 1, 0.5, n, 0)[0] for load, n in pairs],
        ["pyworkforce", "line-solver", "most-queue"],
    )
    levels = np.array([birth_death_measures(1000, 1, 0.5, n, 1 / 9)[1] for n in range(900, 1001)])
    yield _against_peers(
        python,
        "One service level at load 1,000",
        "level",
        [1000, 1000, 1 / 9],
        timed(lambda: erlang_a(1000, 1, 0.5, 1000).service_level(1 / 9)),
        levels[-1],
        ["pyworkforce", "line-solver"],
    )
    yield _against_peers(
        python,
        "Fewest servers for 80% at load 1,000",
        "fewest",
        [1000, 0.8, 1 / 9],
        timed(lambda: fewest_servers(1000, 1, 0.5, service_level=0.8, within=1 / 9)),
        900 + np.argmax(levels >= 0.8),
        ["pyworkforce", "line-solver"],
    )
    scores = np.linspace(-6, 6, 10_000)
    small, large = (
        timed(
            lambda load=load: erlang_a(load, 1, 0.5, load + scores * load**0.5).abandon_probability
        ).seconds
        for load in (100, 1e6)
    )
    yield at_most(
        "Erlang-A at load 1e6 against load 100, 10,000 queues",
        f"{spoken(large)} against {spoken(small)}",
        large / small,
        3,
    )


def solving(_: str) -> Iterator[Result]:
    for name, problem, spread in (
        ("one period, one valley", paper_problem(), lambda n: n / 4),
        ("one period, two valleys", paper_problem([1000], spread="n^0.75"), lambda n: n**0.75),
        ("the bank's Monday", bank_monday.PROBLEM, lambda n: 0.6 * n**0.75),
    ):
        ours, plain = timed_in_turn(
            partial(solve, problem), partial(nested_search, problem, spread)
        )
        require(abs(plain.answer / ours.answer.cost - 1) < 1e-6, name)
        measured = f"blendstaff {spoken(ours.seconds)}; nested scipy search {spoken(plain.seconds)}"
        yield at_least(f"Exact solve, {name}", measured, plain.seconds / ours.seconds, 10)


def certifying(_: str) -> Iterator[Result]:
    wavy = paper_problem([100], 0.4, 0.3, "0.3*n*(1.05 + sin(n))")
    for name, problem, seconds in (
        ("one period with a wavy spread", wavy, 1),
        ("the bank's Monday", bank_monday.PROBLEM, 10),
    ):
        ours = timed(partial(solve, problem, certify=True))
        require(ours.answer.status == "optimal", name)
        yield within(f"Certifying {name}", ours.seconds, seconds)


def simulation(python: str) -> Iterator[Result]:
    problem = Problem(
        1,
        "exponential(rate=0.5)",
        Costs(1, 1),
        Supply(0),
        [Period(100)],
        service="lognormal(mean=1, variance=1)",
    )
    theirs = ask_peer(python, "Ciw", "simulation", [100, 100, 300_000])
    if isinstance(theirs, str):
        raise SystemExit(f"Ciw: {theirs}")
    their_rate = 300_000 / theirs.seconds
    for name, switch, target in (("in plain Python", "1", 100), ("with numba", "", 500)):
        with mock.patch.dict(os.environ, BLENDSTAFF_NO_NUMBA=switch):
            simulate(problem, 100, [0], customers=1000)
            ours = timed(lambda: simulate(problem, 100, [0], customers=3_000_000))
        # Ciw's short run has a standard error of about 5%.
        require(
            abs(theirs.answer / ours.answer.periods[0].abandon_probability.estimate - 1) < 0.15,
            name,
        )
        rate = ours.answer.customers / ours.seconds
        measured = f"blendstaff {rate / 1e6:.1f} million customers a second; Ciw {their_rate:,.0f}"
        yield at_least(f"Simulating M/lognormal/100+M {name}", measured, rate / their_rate, target)


def synthetic_forecast(rows: int, minutes: int = 30, scale: float = 1) -> list[dict[str, Any]]:
    """Calls like the bank's, with no two intervals alike: equal ones would be solved only once."""
    calls = np.resize(bank_monday.CALLS, rows) * np.random.default_rng(0).uniform(0.8, 1.1, rows)
    starts = (datetime(2027, 1, 1) + timedelta(minutes=minutes * i) for i in range(rows))
    return [
        {"start": start, "calls": count}
        for start, count in zip(starts, (calls * scale * minutes / 30).tolist(), strict=True)
    ]


def scaling(_: str) -> Iterator[Result]:
    def solving(rows: int) -> Callable[[], Any]:
        periods = [Period(2 * row["calls"], 0.5) for row in synthetic_forecast(rows)]
        return partial(solve, replace(bank_monday.PROBLEM, periods=periods))

    for name, rows, build in (
        ("solve", 28, solving),
        ("plan", 336, lambda rows: partial(plan, synthetic_forecast(rows), **PLAN)),
    ):
        works = build(rows), build(10 * rows)
        short, long = (run.seconds for run in timed_in_turn(*works))
        small, large = (peak_bytes(work) / 1e6 for work in works)
        work = f"{name}, {10 * rows:,} periods against {rows}"
        yield at_most(f"{work}: time", f"{spoken(long)} against {spoken(short)}", long / short, 12)
        yield at_most(
            f"{work}: memory", f"{large:.0f} MB against {small:.0f} MB", large / small, 12
        )


def budgets(_: str) -> Iterator[Result]:
    """Absolute times, as a share of what a user should have to wait."""

    problems = [
        paper_problem([load], spread=spread)
        for load in (1, 1e2, 1e4, 1e6)
        for spread in ("sqrt(n)", "n^0.75", "n/4")
    ]
    yield within(
        "Slowest one-period solve at loads 1 to 1e6",
        max(timed(partial(solve, p)).seconds for p in problems),
        0.05,
    )
    yield within("The bank's Monday", timed(partial(solve, bank_monday.PROBLEM)).seconds, 0.5)
    yield within("--help from a cold start", timed(partial(cold_start, "--help")).seconds, 0.3)
    yield within(
        "solve from a cold start",
        timed(partial(cold_start, "solve", "examples/two_periods.toml")).seconds,
        2,
    )
    with tempfile.TemporaryDirectory() as folder:
        for name, rows, budget in (
            ("a week of 140 half hours", synthetic_forecast(140), 3),
            ("that week at a site of 5,000 agents", synthetic_forecast(140, scale=15), 120),
            ("a year of 35,040 quarter hours", synthetic_forecast(35_040, 15), 120),
        ):
            path = Path(folder, "forecast.csv")
            path.write_text(
                "start,calls\n" + "".join(f"{row['start']},{row['calls']:.5f}\n" for row in rows)
            )
            run = timed(
                partial(
                    cold_start,
                    "plan",
                    path,
                    *planners.flags(PLAN),
                    "--out",
                    Path(folder, "plan.csv"),
                )
            )
            yield within(f"plan from a cold start, {name}", run.seconds, budget)
        yield at_most("Memory for that year, against 1 GB", f"{run.answer:.2f} GB", run.answer, 1)


def main() -> None:
    python, *chosen = sys.argv[1:]
    results = []
    for group in (
        queues,
        solving,
        several_pools,
        certifying,
        simulation,
        scaling,
        budgets,
        *planners.GROUPS,
        page,
    ):
        if group.__name__ in chosen or not chosen:
            print(f"measuring {group.__name__}", file=sys.stderr)
            results += group(python)
    rows = (
        [
            r.work,
            r.measured,
            f"{r.ratio:,.0f}×" if r.ratio >= 100 else f"{r.ratio:.3g}×",
            r.target,
            "yes" if r.met else "NO",
        ]
        for r in results
    )
    print(markdown_table(["work", "measured", "ratio", "target", "met"], rows), end="")


if __name__ == "__main__":
    main()
