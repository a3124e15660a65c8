"""Clocks and peers for the benchmarks."""

import json
import subprocess
import sys
import time
import tracemalloc
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

PEER_SECONDS = 90


class Timed(NamedTuple):
    """The best time of a call, and its answer."""

    seconds: float
    answer: Any


class Result(NamedTuple):
    """One row of the page."""

    work: str
    measured: str
    ratio: float
    target: str
    met: bool


def timed(work: Callable[[], Any], seconds: float = 3) -> Timed:
    """The best of up to 30 calls, for as many as fit in `seconds`."""
    times: list[float] = []
    while len(times) < 30 and sum(times) < seconds:
        start = time.perf_counter()
        answer = work()
        times.append(time.perf_counter() - start)
    return Timed(min(times), answer)


def timed_in_turn(*works: Callable[[], Any]) -> list[Timed]:
    """`timed` for each, in short turns, so that a slow or a quick spell hits them alike."""
    rounds: list[list[Timed]] = []
    end = time.perf_counter() + 5
    while len(rounds) < 3 or time.perf_counter() < end:
        rounds.append([timed(work, 0.05) for work in works])
    return [min(runs, key=lambda run: run.seconds) for runs in zip(*rounds, strict=True)]


def peak_bytes(work: Callable[[], Any]) -> int:
    """The most memory that a call holds at once, arrays included."""
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def ask_peer(python: str, peer: str, task: str, arguments: list[Any]) -> Timed | str:
    """A peer's time and answer, or why there is none."""
    try:
        done = subprocess.run(
            [python, Path(__file__).with_name("peers.py")],
            input=json.dumps([peer, task, arguments]),
            capture_output=True,
            text=True,
            timeout=PEER_SECONDS,
        )
    except subprocess.TimeoutExpired:
        return f"over {PEER_SECONDS} s"
    if done.returncode:
        return f"fails ({done.stderr.strip().splitlines()[-1].partition(':')[0]})"
    return Timed(*json.loads(done.stdout.splitlines()[-1]))


def spoken(seconds: float) -> str:
    """A time in a unit that suits it."""
    return f"{seconds:.3g} s" if seconds >= 1 else f"{1000 * seconds:.3g} ms"


def at_least(work: str, measured: str, ratio: float, target: float) -> Result:
    """A speed-up to reach."""
    return Result(work, measured, ratio, f"≥ {target:g}×", ratio >= target)


def at_most(work: str, measured: str, ratio: float, target: float) -> Result:
    """A growth to stay under."""
    return Result(work, measured, ratio, f"≤ {target:g}×", ratio <= target)


def require(condition: Any, what: str) -> None:
    """Stop at a wrong answer."""
    if not condition:
        raise SystemExit(f"wrong answer: {what}")


_LAUNCHER = """
import os, sys
_, status, usage = os.wait4(os.posix_spawn(sys.argv[1], sys.argv[1:], os.environ), 0)
print(usage.ru_maxrss)
sys.exit(status != 0)
"""


def cold_start(*arguments: Any) -> float:
    """Runs blendstaff from a cold start, and returns its peak memory in GB (on Linux)."""
    command = [sys.executable, "-m", "blendstaff", *map(str, arguments)]
    # A process is charged with the memory of the one that starts it, so a small one does that.
    ran = subprocess.run([sys.executable, "-Sc", _LAUNCHER, *command], capture_output=True)
    require(ran.returncode == 0, " ".join(command))
    return int(ran.stdout.splitlines()[-1]) / 1e6


def within(work: str, seconds: float, budget: float) -> Result:
    """A time, as a share of what a user should have to wait."""
    return at_most(f"{work}, against {spoken(budget)}", spoken(seconds), seconds / budget, 1)
