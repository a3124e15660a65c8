from dataclasses import replace

import pytest

from blendstaff import Costs, solve
from tests.witnesses import paper_problem


@pytest.mark.parametrize(
    ("problem", "words"),
    [
        (paper_problem([0]), "Staff nobody: there are no calls"),
        (replace(paper_problem(), costs=Costs(1, 1)), "Staff nobody: no worker would save"),
        (paper_problem([0, 9], 2, 2), "Staff nobody: no worker would save"),
        (paper_problem(max_fixed=0, max_pool=0), "Staff nobody: the plan is at the limit"),
        (paper_problem(flexible=2), "Fixed workers only: no flexible workers are used"),
        (
            paper_problem(flexible=0.33, spread="3*sqrt(n)"),
            "Fixed workers only: flexible workers are cheaper",
        ),
        (paper_problem(flexible=0.4), "Fixed workers only: demand is steady"),
        (paper_problem([100, 90], flexible=0.9), "Fixed workers only: idle time"),
        (
            paper_problem(flexible=0.1),
            "Flexible workers only: their lower wage (0.1 against 0.3333)",
        ),
        (paper_problem([100, 0], flexible=0.4), "Flexible workers only: employees would sit idle"),
        (paper_problem(), "Blend: flexible workers save on wages"),
        (paper_problem([200, 100], flexible=0.4), "Blend: employees carry the base load"),
    ],
)
def test_the_reason_fits_the_plan(problem, words):
    assert solve(problem).reason.startswith(words)
