import numpy as np
import pytest
from scipy import optimize

from blendstaff import Demand, InputError, ShowUp, compare, erlang_a, export_solver, solve
from numeric import as_duration
from numeric.asymptotics.diffusion import square_root_hedge, steady_blend
from numeric.queueing.diffusion import initial_hazard, unserved_load
from proofs_check.tables.cells import printed_rows
from proofs_check.tables.printed import TABLE_2, TABLE_3
from tests.witnesses import composite_gauss, lowest, paper_problem


@pytest.mark.parametrize(
    ("problem", "gaps"),
    [
        (paper_problem([100], 1, 1 / 3, "sqrt(n)"), (0.374, 1.2e-4)),
        (paper_problem([10_000], 1, 1 / 3, "sqrt(n)"), (4.03, 8.6e-6)),
    ],
)
def test_the_reference_gaps(problem, gaps):
    found = compare(problem, methods=["stochastic-fluid", "diffusion"]).gaps[1:]
    assert found == pytest.approx(gaps, rel=0.045)


@pytest.mark.parametrize("impatience", [0.2, 1, 5])
def test_g_is_the_limit_of_erlang_a(impatience):
    surplus = np.linspace(-3, 3, 7)
    lost = 1e4 * erlang_a(1e8, 1, impatience, 1e8 + 1e4 * surplus).abandon_probability
    assert unserved_load(surplus, impatience) == pytest.approx(lost, rel=2e-3)


@pytest.mark.parametrize(
    "more",
    [
        {"demand": Demand("2*sqrt(lam)", "beta(2, 5)")},
        {"supply": ShowUp(0.8)},
        {"patience": "lomax(mean=1, shape=2)"},
        {"shrinkage": 0.3, "noise": "laplace"},
    ],
)
def test_it_is_nearly_exact_beyond_the_paper(more):
    problem = paper_problem([900, 500], flexible=0.4, spread="sqrt(n)", **more)
    _, relaxed, diffusion = compare(problem, methods=["stochastic-fluid", "diffusion"]).gaps
    assert -1e-7 < diffusion < min(relaxed / 100, 0.02)


@pytest.mark.parametrize("patience", ["erlang(mean=1, stages=2)", "weibull(mean=1, shape=0.5)"])
def test_it_needs_a_density_of_patience_at_0(patience):
    with pytest.raises(InputError, match="density at 0"):
        solve(paper_problem(patience=patience), "diffusion")


@pytest.mark.parametrize(("noise", "spread"), [("uniform", "sqrt(n)"), ("triangular", "n/4")])
def test_the_exported_solver_agrees(noise, spread):
    solver = {}
    exec(export_solver(noise, spread), solver)
    plan = solve(paper_problem([200, 100], flexible=0.4, spread=spread, noise=noise), "diffusion")
    exported = solver["solve_diffusion"]([200, 100], 1 / 3, 0.4, 4 / 3, impatience=3)
    assert exported.objective == pytest.approx(plan.objective, rel=1e-7)
    assert exported.fixed == pytest.approx(plan.fixed, abs=0.01)


def test_compare_keeps_four_plans_unless_more_are_asked_for(cli):
    cli("example", "--out", "scenario.toml")
    assert "diffusion" in cli("compare", "scenario.toml").out
    assert len(cli("compare", "scenario.toml", "--json").json["plans"]) == 4
    plans = cli("compare", "scenario.toml", "--json", "--methods", "all").json["plans"]
    assert plans[4]["gap"] == pytest.approx(7.9e-5, rel=0.01)
    vary = ("--vary", "costs.flexible=0.3:0.5:2", "--method", "diffusion", "--json")
    assert all(row["cost"] for row in cli("sweep", "scenario.toml", *vary).json["rows"])


def test_the_gap_is_under_a_thousandth_on_every_row_of_tables_2_and_3():
    rows = [
        (spread, load)
        for table in (TABLE_2, TABLE_3)
        for spread in table
        for load, _ in printed_rows(table[spread])
    ]
    problems = (paper_problem([load], 2, 1 / 3, spread) for spread, load in rows)
    assert (
        len(rows) > 20
        and max(compare(each, methods=["diffusion"]).gaps[1] for each in problems) < 1e-3
    )


def mean_unserved(centre, spread, impatience):
    noise, weights = composite_gauss(-1, 1, 400)
    return weights @ unserved_load(centre + spread * noise, impatience) / 2


@pytest.mark.parametrize(("a", "impatience"), [(1, 1), (300, 0.5), (300, 100)])
def test_the_square_root_hedge_matches_a_scan(a, impatience):
    law = paper_problem().supply.law
    best, _ = lowest(lambda y: 0.3 * y + 2 * mean_unserved(y, a, impatience), -2 * a, 2 * a)
    assert square_root_hedge(law, impatience, c1=0.3, beta=2, a=a) == pytest.approx(best, rel=1e-5)


def test_the_steady_blend_matches_a_search_in_both_levels():
    def cost(plan):
        return 0.4 * plan[0] + 0.35 * plan[1] + 2 * mean_unserved(plan.sum(), plan[1] / 2, 3)

    best = optimize.minimize(cost, [0, 1], method="Nelder-Mead", tol=1e-7).x
    found = steady_blend(paper_problem().supply.law, 3, c0=0.4, c1=0.35, beta=2, a=0.5)
    assert found == pytest.approx(best, abs=1e-4)


@pytest.mark.parametrize("mean", [1e-4, 1e4])
def test_the_density_of_patience_at_0_in_any_unit(mean):
    assert initial_hazard(as_duration(f"lomax({mean}, 3)")) == pytest.approx(1.5 / mean, rel=1e-6)
