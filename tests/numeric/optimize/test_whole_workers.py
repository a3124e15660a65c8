from itertools import product

import numpy as np
import pytest

from blendstaff import (
    ShowUp,
    compare,
    solve,
)
from numeric.solvers import plan_cost
from tests.witnesses import birth_death_measures, paper_problem, turnout


@pytest.mark.parametrize("correlation", [0, 0.2])
@pytest.mark.parametrize("wage", [0.25, 0.4])
def test_show_up_supply_matches_enumeration_over_birth_death_sums(correlation, wage):
    rates = [9, 4]
    problem = paper_problem(rates, flexible=wage, supply=ShowUp(0.8, correlation))
    customers = {
        rate: np.array(
            [4 / 3 * rate * birth_death_measures(rate, 1, 3, n, 0)[0] for n in range(45)]
        )
        for rate in rates
    }
    best = min(
        sum(
            min(
                m / 3
                + wage * 0.8 * k
                + turnout(k, 0.8, correlation) @ customers[rate][m : m + k + 1]
                for k in range(25)
            )
            for rate in rates
        )
        for m in range(20)
    )
    plans = compare(problem).plans
    assert plans[0].cost == pytest.approx(best, rel=1e-10)
    assert len(plans) == 4 and all(plan.cost >= plans[0].cost for plan in plans)


def test_show_up_supply_is_exact_for_a_cost_that_is_not_convex():
    problem = paper_problem(
        [8], fixed=0.9, flexible=0.8, supply=ShowUp(0.8, 0.1), patience="deterministic(1)"
    )
    best = min(plan_cost(problem, m, [k]) for m, k in product(range(14), range(18)))
    assert solve(problem).cost == pytest.approx(best, rel=1e-10)
