"""The measures that the facts about the queue speak of, computed without those facts."""

import math
from typing import Any

import numpy as np
from scipy import integrate

from proofs_check.prover import terms


def queue_measures(load: float, servers: float, root: float) -> dict[Any, float]:
    """Each by its term, from the chain above N and the integral below it; `root` is √(θ/μ)."""
    peak = max(servers / load - 1, 0)
    top, width = servers * math.log1p(peak) - load * peak, (math.sqrt(servers) + 1) / load

    def moment(power: int) -> float:
        def shape(t: float) -> float:
            return t**power * math.exp(servers * math.log1p(t) - load * t - top)

        ends = max(peak - 40 * width, 0), peak + 40 * width
        return float(integrate.quad(shape, *ends, points=[peak], epsabs=0, epsrel=1e-12)[0])

    log_blocked = -math.log(load * moment(0)) - top
    lengths = np.arange(1, 200 + 3 * load / root**2)
    logs = np.r_[-log_blocked, np.cumsum(np.log(load / (servers + root**2 * lengths)))]
    chances = np.exp(logs - np.logaddexp.reduce(logs))[1:]
    return {
        terms.W: float(chances.sum()),
        terms.Q2: float(chances @ lengths**2),
        terms.B: math.exp(log_blocked),
        terms.Tau: moment(1) / moment(0),
    }
