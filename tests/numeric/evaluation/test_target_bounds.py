import numpy as np
import pytest
from scipy import optimize

from blendstaff import Demand, ShowUp, Targets, erlang_a, evaluate, solve
from numeric.distributions.turnout import Turnout
from numeric.evaluation.targets import bounds_of
from tests.witnesses import in_unit, paper_problem


@pytest.mark.parametrize("time", [1e-6, 1e6])
def test_the_chance_of_missing_is_that_of_demand_above_what_the_staff_can_bear(time):
    targets = Targets(max_abandon=0.05, confidence=0.9)
    problem = paper_problem([0, 5, 20], targets=targets, demand=Demand("0.5*lam"))
    (bound,) = bounds_of(in_unit(problem, time))
    bearable = [
        optimize.brentq(
            lambda rate, n=n: erlang_a(rate, 1, 3, n).abandon_probability - 0.05, 1e-3, 99
        )
        for n in range(1, 40)
    ]
    wanted = [np.zeros(40), *(np.clip(1.5 - np.r_[0, bearable] / rate, 0, 1) for rate in (5, 20))]
    assert bound.by_headcount(slice(0, 3), 0, 40) == pytest.approx(np.array(wanted), abs=1e-9)


@pytest.mark.parametrize("confidence", [None, 0.9])
def test_a_target_that_is_just_reached_is_met(confidence):
    targets = Targets(max_abandon=erlang_a(9, 1, 3, 11).abandon_probability, confidence=confidence)
    problem = paper_problem([9], 0.9, 2, supply=ShowUp(1), targets=targets)
    assert solve(problem).fixed == 11 and not evaluate(problem, 11, [0]).warnings


@pytest.mark.parametrize(("confidence", "wanted"), [(None, 9 / 500), (0.9, 0)])
def test_occupancy_goes_on_falling_past_the_table(confidence, wanted):
    targets = Targets(max_occupancy=0.5, confidence=confidence)
    (bound,) = bounds_of(in_unit(paper_problem([9], targets=targets), 4))
    first = np.zeros(1, int)
    assert bound.table().mean(Turnout(1, 0), first, 500, first) == pytest.approx([wanted])
