"""The large-load model against the solvers, where both reach."""

import pytest

from blendstaff import solve
from proofs_check import Oracle
from proofs_check.large_loads import LargeSystem
from proofs_check.paper.regimes import problem_at

SKEWED = {"noise": "beta(2, 5)", "service_rate": 2.0, "impatience": 3.0}
DEMAND = {"demand_noise": "beta(4, 2)"}
PEAK = {"ratio": 0.4, "low_length": 2.0}


@pytest.mark.parametrize(
    ("flexible", "given"),
    [
        (0.1, {"spread": "0.6*n^0.7"}),
        (0.1, {"spread": "0.6*n^0.4"}),
        (0.1, {"spread": "0.6*n", **PEAK}),
        (0.5, {"spread": "0.6*n^0.7", **PEAK}),
        (0.1, {"spread": "0.6*n^0.7", "lead": -0.05, **DEMAND}),
        (0.5, {"spread": "0.6*n^0.6", "lead": 0.1, **DEMAND, **PEAK}),
    ],
)
def test_it_matches_the_solvers_at_a_load_of_1e8(flexible, given):
    given = given | SKEWED | {"costs": {"fixed": 0.25, "flexible": flexible, "beta": 1.0}}
    problem, large = problem_at(1e8, **given), LargeSystem(problem_at(1, **given), 1e8)
    relaxed, fluid = (solve(problem, method) for method in ("stochastic-fluid", "fluid"))
    best = large.relaxed_optimum
    assert large.relaxed_cost(best).value == pytest.approx(
        relaxed.objective - fluid.objective, rel=1e-5
    )
    excess = Oracle().excess(problem, relaxed.fixed, relaxed.flexible)
    assert large.queueing_cost(best).value == pytest.approx(excess, rel=2e-3)
    gap = fluid.cost - solve(problem).cost
    assert large.gap_at_least("fluid") * 0.998 <= gap <= large.gap_at_most("fluid").value
    assert large.gap_at_least("fluid") > 0.2 * gap
