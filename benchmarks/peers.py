"""Runs in the peers' own environment: one task as JSON in, its time and answer as JSON out.

Throughout, μ = 1 and θ = 0.5.
"""

import bisect
import json
import math
import sys
import time
from collections.abc import Callable
from typing import Any

THETA = 0.5
Tasks = dict[str, Callable[..., Any]]


def _pyworkforce() -> Tasks:
    from pyworkforce.queuing import ErlangA

    def queue(load: float, within: float = 1.0) -> Any:
        return ErlangA(transactions=load, aht=1, asa=within, interval=1, patience=1 / THETA)

    def cover(calls: list[int], shifts: dict[str, list[int]], costs: dict[str, float]) -> list[int]:
        """One day of half hours at 80/20: the staff on duty, and then the cost."""
        from pyworkforce.scheduling import MinRequiredResources

        queues = (ErlangA(transactions=n, aht=4, asa=1 / 3, interval=30, patience=3) for n in calls)
        needs = [each.required_positions(0.8)["raw_positions"] for each in queues]
        solved = MinRequiredResources(1, len(calls), shifts, [needs], 10_000, 10_000, costs).solve()
        counts = {row["shift"]: row["resources"] for row in solved["resources_shifts"]}
        staff = [sum(n * shifts[name][i] for name, n in counts.items()) for i in range(len(calls))]
        return [*staff, sum(n * costs[name] for name, n in counts.items())]

    return {
        "cover": cover,
        "abandonment": lambda pairs: [queue(load).abandonment_probability(n) for load, n in pairs],
        "level": lambda load, servers, within: queue(load, within).service_level(servers),
        "fewest": lambda load, share, within: queue(load, within).required_positions(share)[
            "raw_positions"
        ],
    }


def _line_solver() -> Tasks:
    # Only these pure-Python functions: the package's other solvers download binaries.
    from line_solver.api.qsys import qsys_erlanga

    def level(load: float, servers: int, within: float) -> float:
        result = qsys_erlanga(load, 1, THETA, servers, wPoints=[within])
        return float(result["probServed"] * result["cdfWaitServed"][0])

    def fewest(load: float, share: float, within: float) -> int:
        """It has no search of its own, so this bisects within three √load of the load."""
        choices = range(int(load - 3 * load**0.5), int(load + 3 * load**0.5))
        return choices[bisect.bisect_left(choices, share, key=lambda n: level(load, n, within))]

    return {
        "abandonment": lambda pairs: [
            qsys_erlanga(load, 1, THETA, n)["probAbandon"] for load, n in pairs
        ],
        "level": level,
        "fewest": fewest,
    }


def _most_queue() -> Tasks:
    from most_queue.theory.impatience.mmn import MMnImpatienceCalc

    def abandonment(load: float, servers: int) -> float:
        queue = MMnImpatienceCalc(servers, THETA)
        queue.set_sources(load)
        queue.set_servers(1)
        return float(queue.get_abandonment_probability())

    return {"abandonment": lambda pairs: [abandonment(*pair) for pair in pairs]}


def _ciw() -> Tasks:
    import ciw

    def simulation(load: float, servers: int, customers: int) -> float:
        ciw.seed(0)
        network = ciw.create_network(
            arrival_distributions=[ciw.dists.Exponential(load)],
            service_distributions=[ciw.dists.Lognormal(-math.log(2) / 2, math.sqrt(math.log(2)))],
            number_of_servers=[servers],
            reneging_time_distributions=[ciw.dists.Exponential(THETA)],
        )
        run = ciw.Simulation(network)
        run.simulate_until_max_customers(customers, method="Arrive")
        records = [record for record in run.get_all_records() if record.arrival_date > 20]
        return sum(record.record_type == "renege" for record in records) / len(records)

    return {"simulation": simulation}


def main() -> None:
    peer, task, arguments = json.load(sys.stdin)
    peers = {
        "pyworkforce": _pyworkforce,
        "line-solver": _line_solver,
        "most-queue": _most_queue,
        "Ciw": _ciw,
    }
    work, times = peers[peer]()[task], []
    while len(times) < 5 and sum(times) < 2:
        start = time.perf_counter()
        answer = work(*arguments)
        times.append(time.perf_counter() - start)
    print(json.dumps([min(times), answer]))


if __name__ == "__main__":
    main()
