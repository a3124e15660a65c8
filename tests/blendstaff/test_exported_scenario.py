"""`export` of a scenario, held against reference values, a direct integral and `solve`."""

import ast
import json
import math
import subprocess
import sys
from dataclasses import replace
from enum import Enum
from types import SimpleNamespace

import numpy as np
import pytest
from scipy import integrate, optimize, stats

from blendstaff import (
    Demand,
    InputError,
    Period,
    Pool,
    ShowUp,
    Supply,
    Targets,
    export,
    solve,
)
from tests.blendstaff.direct_cost import BETA, KINDS, Case, drawn_case
from tests.conftest import ROOT
from tests.noises import HOSTILE, SAMPLE

TWO_POOLS = ROOT / "blendstaff/samples/pools.toml"
APP, AGENCY = (0.26, "0.5*n", "uniform"), (0.34, "0.6*n^0.75", "triangular")
STORM = Case(1 / 3, [(0.35, "0.25*n", "normal")], demand=("20", "normal"), correlation=0.5)
RUN_ALONE = """
import json, runpy, sys
sys.modules.update(dict.fromkeys(["sympy", "mpmath", "blendstaff", "numeric", "symbolic"]))
module = runpy.run_path("plan.py", run_name="__main__")
print(json.dumps(module["solve"]()._asdict()))
"""


def exported(problem):
    module = {}
    exec(export(problem), module)
    return SimpleNamespace(**module)


def sizes_of(plan):
    """A row for each period."""
    return np.transpose(list(plan.pools.values()))


def studies(*values):
    return [pytest.param(value, marks=pytest.mark.study) for value in values]


def assert_agrees_with_solve(problem):
    plan, wanted = exported(problem).solve(), solve(problem, "stochastic-fluid")
    assert plan.objective == pytest.approx(wanted.objective, rel=1e-7)
    levels = [wanted.fixed, *wanted.flexible]
    assert [plan.fixed, *plan.flexible] == pytest.approx(levels, abs=0.01)


@pytest.fixture(scope="module")
def two_pools():
    return exported(TWO_POOLS)


@pytest.fixture(scope="module")
def storm():
    return exported(STORM.problem())


def test_three_normal_pools_give_the_reference_values():
    pools = [(0.25, "0.3*n", "normal"), (0.3, "0.15*n", "normal"), (0.45, "0.02*n", "normal")]
    plan = exported(Case(0.4, pools).problem()).solve()
    assert plan.fixed == 0
    assert sizes_of(plan)[0] == pytest.approx([38.302, 71.927, 0], abs=5e-4)
    assert plan.objective / 100 == pytest.approx(0.344245, abs=5e-7)


def test_a_correlation_gives_the_reference_values(storm):
    plan = storm.solve()
    assert [plan.fixed, *plan.flexible] == pytest.approx([82.8684, 28.9614], abs=5e-5)
    assert plan.objective == pytest.approx(41.24732, abs=5e-6)
    assert storm.solve(correlation=0).flexible == [0]


def test_the_worst_case_gives_the_reference_values():
    module = exported(Case(1, [(1 / 3, "0.25*n", "worst_case")]).problem())
    assert module.solve().objective / 100 == pytest.approx(0.494335, abs=5e-7)  # κ
    below, above = (module.solve(c0=1 / 3, wages=0.188996 + step) for step in (-1e-4, 1e-4))  # ζ₀
    assert (below.fixed, above.fixed) == (0, 100)
    (pool,) = exported(Case(1, [(1 / 3, "10", "worst_case")]).problem()).solve().flexible
    assert (pool - 100) / 10 == pytest.approx(0.577350, abs=1e-6)  # γ*


@pytest.mark.parametrize(
    ("kind", "seed"),
    [
        pytest.param(kind, seed, marks=[pytest.mark.study] if seed or kind != "two laws" else [])
        for kind in KINDS
        for seed in range(12)
    ],
)
def test_a_drawn_plan_costs_what_it_says_and_the_least_that_many_starts_find(kind, seed):
    rng = np.random.default_rng(seed)
    case = drawn_case(kind, rng)
    plan = exported(case.problem()).solve()
    cost = case.cost(plan.fixed, sizes_of(plan))
    assert plan.objective == pytest.approx(cost, rel=1e-6)
    assert cost <= case.least_cost(rng) * (1 + 1e-6)
    assert 0 <= plan.fixed <= (case.max_fixed or math.inf)
    assert 0 <= sizes_of(plan).min() <= sizes_of(plan).max() <= (case.max_pool or math.inf)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", [0, *studies(*range(1, 12))])
def test_any_staff_have_the_cost_and_slopes_of_a_direct_integral(kind, seed):
    rng = np.random.default_rng(100 + seed)
    case = drawn_case(kind, rng)
    module, period = exported(case.problem()), len(case.loads) - 1
    levels = rng.dirichlet(np.full(1 + len(case.pools), 5)) * case.loads[period] * 1.05

    def rate(levels):
        return case.rate(case.loads[period], levels[0], levels[1:])

    staff = levels[0], levels[1:], period
    assert module.cost_rate(*staff) == pytest.approx(rate(levels), rel=1e-6)
    slopes = [
        (rate(levels + step) - rate(levels - step)) / 0.02 for step in np.eye(levels.size) / 100
    ]
    assert module.slopes(*staff) == pytest.approx(slopes, abs=1e-4)


@pytest.mark.parametrize("correlation", [-0.99, -0.4, 0, 0.7, 0.99])
def test_two_coins_agree_as_often_as_the_signs_of_two_normals(correlation):
    case = Case(0.3, [(0.2, "10", [-1, 1])], demand=("25", [-1, 1]), correlation=correlation)
    agree = 1 / 2 + math.asin(correlation) / math.pi
    shortfall = agree / 2 * (5 + 25 - 10) + (1 - agree) / 2 * (5 + 25 + 10)  # on a busy day only
    wanted = 0.3 * 45 + 0.2 * 50 + BETA * shortfall
    assert exported(case.problem()).cost_rate(45, [50]) == pytest.approx(wanted, rel=1e-8)


def test_limits_on_staff_hold():
    case = Case(0.3, [APP, AGENCY], (200,), max_pool=40, max_fixed=70)
    plan = exported(case.problem()).solve()
    assert [plan.fixed, *sizes_of(plan)[0]] == pytest.approx([70, 40, 40], abs=1e-9)


@pytest.mark.parametrize(("jump", "pool", "cost"), [(140, 125, 33.125), (130, 130, 32.5)])
def test_a_spread_that_jumps_is_searched_on_both_sides(jump, pool, cost):
    # Below the jump, 125 is best and leaves 15²/160 unserved. Just above it, none is unserved.
    plan = exported(Case(1, [(0.25, f"40 if n < {jump} else 2", "uniform")]).problem()).solve()
    assert [*plan.flexible, plan.objective] == pytest.approx([pool, cost])


def test_shrinkage_service_rates_and_equal_periods_are_kept():
    periods = [Period(90, 2), Period(40, 1, service_rate=0.5), Period(0), Period(90, 3)]
    problem = Case(0.3, [APP], demand=("3*sqrt(lam)", "uniform")).problem()
    assert_agrees_with_solve(replace(problem, periods=periods, shrinkage=0.2))


@pytest.mark.study
def test_a_tiny_pool_is_found_where_a_lost_call_costs_very_much():
    problem = Case(0.33, [APP, AGENCY], (200, 100)).problem()
    assert_agrees_with_solve(replace(problem, costs=replace(problem.costs, abandonment=1e5)))


@pytest.mark.parametrize(
    "noise",
    [
        SAMPLE,
        *studies("laplace", "lognormal(2)", "student_t(3)", "beta(0.2, 0.5)", "worst_case(0.3)"),
        *studies("beta(500, 900)", "density(max(abs(x) - 1/2, 0), -1, 1)", stats.logistic(0, 0.4)),
    ],
    ids=lambda noise: noise if isinstance(noise, str) else type(noise).__name__,
)
def test_each_kind_of_noise_agrees_with_solve(noise):
    assert_agrees_with_solve(Case(0.4, [(0.25, "0.3*n", noise), AGENCY]).problem())


def test_other_numbers_are_those_of_another_scenario(two_pools):
    case = Case(0.35, [APP, (0.3, *AGENCY[1:])], (80, 50, 120))
    plan = two_pools.solve(case.loads, c0=0.35, wages={"agency": 0.3}, lengths=[1, 2, 3])
    assert plan.objective == pytest.approx(case.cost(plan.fixed, sizes_of(plan)), rel=1e-6)
    assert two_pools.cost_rate(90, {"app": 8}, 1, beta=2) == pytest.approx(27 + 0.26 * 8 + 2 * 2.25)


def slopes_at_the_peak(sizes):
    """Those of TWO_POOLS at m = 100: exact in the app's noise, and integrated over the agency's."""
    app, agency = sizes

    def given(noise):
        z = np.clip((100 - app - agency - 0.6 * agency**0.75 * noise) / (app / 2), -1, 1)
        relief = [(z + 1) / 2 + (z**2 - 1) / 8, (z + 1) / 2 * (1 + 0.45 * agency**-0.25 * noise)]
        return (1 - abs(noise)) * np.array(relief)

    return [0.26, 0.34] - BETA * integrate.quad_vec(given, -1, 1, epsrel=1e-11)[0]


def test_the_command_writes_a_module_that_runs_without_the_package(cli, tmp_path):
    assert cli("export", TWO_POOLS, "--out", "plan.py") == (0, "", "")
    assert cli("export", TWO_POOLS).out == (tmp_path / "plan.py").read_text("utf-8")
    ran = subprocess.run([sys.executable, "-c", RUN_ALONE], capture_output=True, text=True)
    assert (ran.returncode, ran.stderr) == (0, "")
    *table, last = ran.stdout.splitlines()
    plan, (app, agency) = json.loads(last), optimize.fsolve(slopes_at_the_peak, [25, 80])
    assert plan["pools"] == {"app": pytest.approx([app, 0]), "agency": pytest.approx([agency, 0])}
    assert table[3].split() == ["period", "load", "app", "agency", "total"]
    printed = [200, app, agency, app + agency]
    assert list(map(float, table[4].split()[1:])) == pytest.approx(printed, rel=1e-5)


def test_names_are_only_ever_strings():
    def shape(source):
        return [type(node) for node in ast.walk(ast.parse(source))]

    def named(names, periods, noise):
        pools = [Pool(name, 0.3, Supply("n/4", noise)) for name in names]
        periods = [Period(100, name=name) for name in periods]
        return STORM.problem().with_pools(pools, periods=periods, demand=None)

    member = Enum("Source", {"APP": "app"}, type=str).APP
    names = [HOSTILE, "'+str(1/0)+'", '"""', "$laws {0} %s \\", "Zürich 東京", member, "x " * 50]
    periods = [*names[:5], "one\ntwo\r", "\u2028\0"]
    problem = named(names, periods, HOSTILE)
    source, module = export(problem), exported(problem)
    assert source.isascii()
    assert shape(source) == shape(export(named("abcdefg", "abcdefg", "uniform")))
    assert list(module.pools()) == list(module.WAGES) == names
    assert periods == module.PERIODS


def test_the_module_says_what_its_cost_means():
    def said(spread, noise):
        problem = replace(STORM, pools=[(0.3, spread, noise)]).problem()
        return " ".join(ast.get_docstring(ast.parse(export(problem))).split())

    assert "it bounds no other law's" in said("n/4", "worst_case")
    assert "A correlation changes nothing" in said("0", "normal")
    assert not any(word in said("n/4", "normal") for word in ("worst_case", "changes nothing"))


def test_the_module_passes_the_linter():
    source = export(replace(STORM, pools=[(0.3, "min(n/4, 9)", stats.norm())]).problem())
    command = [sys.executable, "-m", "ruff", "check", "--isolated", "--select", "F,B,W,E9", "-"]
    ran = subprocess.run(command, input=source, capture_output=True, text=True)
    assert ran.returncode == 0, ran.stdout


@pytest.mark.parametrize("function", ["cost_rate", "slopes"])
@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ((-1, [5, 5]), "m must be finite and 0 or more"),
        ((math.nan, [5, 5]), "m must be finite"),
        ((1, [5, -1e-9]), "sizes must be finite and 0 or more"),
        ((1, {"app": -5}), "sizes must be finite and 0 or more"),
        ((1, [5, math.inf]), "sizes must be finite"),
        ((1, [5, 5, 5]), "one for each pool"),
        ((1, {"ap": 5}), "no pool is named 'ap'"),
        ((1, [5, 5], 2), "period must be a whole number from 0 to 1"),
        ((1, [5, 5], -1), "period must be a whole number from 0 to 1"),
    ],
)
def test_the_module_refuses_staff_that_cannot_be(two_pools, function, arguments, cause):
    with pytest.raises(ValueError, match=cause):
        getattr(two_pools, function)(*arguments)


@pytest.mark.parametrize(
    ("numbers", "cause"),
    [
        ({"loads": []}, "at least one load"),
        ({"loads": [-1]}, "loads must be"),
        ({"c0": 0}, "c0 must be"),
        ({"wages": {"app": -1}}, "wages must be"),
        ({"lengths": [1, 2, 3]}, "lengths must be one number, or"),
        ({"correlation": 1}, "between -0.99 and 0.99"),
        ({"correlation": 0.5}, "one pool and a random demand"),
        ({"worker_rates": 2}, "only scale a random demand"),
    ],
)
def test_the_module_refuses_numbers_that_it_cannot_use(two_pools, numbers, cause):
    with pytest.raises(ValueError, match=cause):
        two_pools.solve(**numbers)


def test_the_module_refuses_a_size_at_which_a_spread_is_undefined():
    module = exported(Case(1, [(0.3, "sqrt(500 - n)", "uniform")]).problem())
    with pytest.raises(ValueError, match="negative or undefined at 600"):
        module.cost_rate(0, [600])


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"targets": Targets(max_abandon=0.05)}, "does not support targets"),
        ({"patience": "lomax(1, 2)"}, "patience that is not exponential"),
        ({"service": "deterministic(1)"}, "service times that are not exponential"),
        ({"demand": Demand("lam/5", seen=True)}, "a demand that is seen"),
        ({"supply": [Pool("app", 1, ShowUp(0.9))]}, "pool 'app': .* a show_rate"),
        ({"supply": [Pool("app", 1, Supply("2 + sin(n)"))]}, "pool 'app': .* oscillates"),
    ],
)
def test_what_the_module_cannot_hold_is_refused(change, cause):
    with pytest.raises(InputError, match=cause):
        export(replace(STORM.problem(), **change))


def test_export_takes_a_problem_or_a_path():
    with pytest.raises(InputError, match="a Problem or the path of a file"):
        export({"pools": []})


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ([], "give a scenario file, or both --noise and --spread"),
        (["--noise", "uniform"], "both --noise and --spread"),
        ([TWO_POOLS, "--noise", "uniform"], "--noise does not go with a scenario"),
        ([TWO_POOLS, "--spread", "n"], "--spread does not go with a scenario"),
        ([TWO_POOLS, "--cost", "c0*m"], "--cost does not go with a scenario"),
        ([TWO_POOLS, "--backend", "mpmath"], "--backend mpmath is not supported"),
        ([ROOT / "examples/beyond_the_paper.toml"], "export does not support"),
        (["missing.toml"], "missing.toml"),
    ],
)
def test_the_command_refuses_and_writes_nothing(cli, tmp_path, arguments, cause):
    cli("export", *arguments, "--out", "plan.py").refused(cause)
    assert not list(tmp_path.iterdir())


def test_the_scenario_is_not_overwritten(cli, scenario):
    path = scenario()
    before = path.read_text()
    cli("export", path, "--out", path).refused()
    assert path.read_text() == before
