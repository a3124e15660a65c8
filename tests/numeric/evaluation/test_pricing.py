import numpy as np
import pytest
from scipy import integrate, stats

from blendstaff import (
    erlang_a,
    evaluate,
)
from tests.witnesses import paper_problem


@pytest.mark.parametrize(
    ("load", "spread", "fixed", "pool"), [(3, "1.5*sqrt(n)", 0.5, 2), (1e6, "0.25*n", 2e5, 9e5)]
)
def test_price_matches_adaptive_quadrature(load, spread, fixed, pool):
    problem = paper_problem([load], spread=spread, noise="normal")
    width = float(problem.supply.scale(pool))
    kinks = [
        (point - fixed - pool) / width
        for point in (0, *(load + np.sqrt(load) * np.arange(-9, 10, 3)))
    ]
    queue = integrate.quad(
        lambda e: (
            stats.norm.pdf(e) * erlang_a(load, 1, 3, max(fixed + pool + width * e, 0)).mean_queue
        ),
        -9,
        9,
        points=kinks,
        epsrel=1e-11,
        limit=300,
    )[0]
    assert evaluate(problem, fixed, [pool]).cost == pytest.approx(
        fixed / 3 + 0.3 * pool + 4 * queue, rel=1e-9
    )


def test_negative_turnout_and_general_service_are_warned_of():
    problem = paper_problem(spread="sqrt(n)", service="lognormal(mean=1, variance=1)")
    first, second = evaluate(problem, 100, [0.25]).warnings
    assert "exponential service" in first and "25.0%" in second
    assert not evaluate(paper_problem(spread="sqrt(n)"), 100, [1]).warnings
