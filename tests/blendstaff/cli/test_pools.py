"""Scenarios that list pools, through the commands."""

import csv
import io

import pytest

from blendstaff import load, sweep
from tests.conftest import ROOT

EXAMPLE = ROOT / "blendstaff" / "samples" / "pools.toml"


@pytest.fixture
def pools(tmp_path):
    """Writes the example with each old text replaced by the new one after it."""

    def write(*changes):
        text = EXAMPLE.read_text()
        for old, new in zip(changes[::2], changes[1::2], strict=True):
            assert old in text
            text = text.replace(old, new)
        (tmp_path / "pools.toml").write_text(text)
        return tmp_path / "pools.toml"

    return write


def test_a_plan_names_each_pool_and_sums_them(cli):
    plan = cli("solve", EXAMPLE, "--json").json
    (app, agency), names = plan["pools"], [pool["name"] for pool in plan["pools"]]
    assert names == ["app", "agency"] and plan["cost"] == pytest.approx(104.3583, abs=1e-4)
    assert plan["flexible"] == pytest.approx([app["flexible"][0] + agency["flexible"][0], 0])
    for command in ("solve", "compare"):
        assert all(word in cli(command, EXAMPLE).out for word in ("agency", "52.64", "52.57"))


def test_sizes_are_given_by_name_or_in_order(cli, pools):
    file = pools('"app"', '"a=b"')
    priced = [
        cli("evaluate", file, "--fixed", 111, "--flexible", one, "--flexible", two, "--json")
        for one, two in (("agency=53,0", "a=b=40,0"), ("40,0", "53,0"))
    ]
    assert priced[0].json == priced[1].json and not priced[0].err + priced[1].err
    assert priced[0].json["pools"][0] == {"name": "a=b", "flexible": [40, 0]}


@pytest.mark.parametrize("command", ["evaluate", "simulate"])
@pytest.mark.parametrize(
    ("given", "cause"),
    [
        (["105,0"], "each of the 2 pools"),
        (["app=1,0"], "no sizes for 'agency'"),
        (["app=1,0", "1,0"], "each with its name"),
        (["app=1,0", "agency=1,0", "app=2,0"], "once for each pool"),
    ],
)
def test_sizes_that_leave_a_doubt_are_refused(cli, command, given, cause):
    cli(command, EXAMPLE, "--fixed", 9, *(f"--flexible={each}" for each in given)).refused(cause)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        (('"agency"', '"app"'), "two pools are named 'app'"),
        (("wage = 0.34\n", ""), "wage"),
        (("wage = 0.34", "wage = 0.34\nshow_rate = 0.9"), "spread and noise, or show_rate"),
        (("wage = 0.34", "wage = 0.34\ncorrelation = 0.5"), "correlation"),
        (("fixed = 0.3", "fixed = 0.3, flexible = 0.2"), "leave out costs.flexible"),
        (("service_rate", "supply = { spread = 1 }\nservice_rate"), "but not both"),
        (("service_rate", "max_pool = 9\nservice_rate"), "max_pool for each pool"),
        (("service_rate", "demand = { spread = 9, seen = true }\nservice_rate"), "not supported"),
        (("[[pools]]", "[[pools]]\n" * 5), "give 1 to 8"),
    ],
)
def test_a_scenario_that_cannot_be_taken_whole_is_refused(cli, pools, changes, cause):
    cli("solve", pools(*changes)).refused(cause)


def test_methods_for_one_pool_refuse_several(cli):
    cli("solve", EXAMPLE, "--certify").refused("several are not supported")
    cli("solve", EXAMPLE, "--method", "asymptotic").refused("pools")


def test_the_worst_case_shows_its_ceiling_and_a_true_law(cli, pools):
    arguments = "solve", pools('"uniform"', '"worst_case"'), "--true-noise", "normal"
    plan, text = cli(*arguments, "--json").json, cli(*arguments).out
    assert plan["if_true"]["best_cost"] < plan["if_true"]["cost"] < plan["cost_ceiling"]
    assert "ceiling" in text and f"{plan['if_true']['regret']:.4g}" in text


def test_a_sweep_varies_a_pool_by_its_name_its_number_or_a_formula(pools):
    by_name, by_number, by_formula = (
        next(sweep(scenario, {key: [value]}, method="stochastic-fluid"))
        for scenario, key, value in (
            (load(EXAMPLE), "pools.app.spread", 7),
            (EXAMPLE, "pools.1.spread", 7),
            (pools('"0.5*n"', '"a"'), "a", 7),
        )
    )
    assert by_name["error"] is None and by_name["pools"][0]["flexible"][0] > 100
    assert by_name["pools"] == by_number["pools"] == by_formula["pools"]


def test_a_sweep_has_a_column_and_a_colour_for_each_pool(cli, pools, tmp_path):
    file, vary = pools('"app"', '"_$a.b$"'), "pools._$a.b$.wage=-0.26:0.78:3"
    ran = cli("sweep", file, "--vary", vary, "--plot", "map.svg")
    failed, cheap, dear = csv.DictReader(io.StringIO(ran.out))
    assert "wage" in failed["error"] and failed["pools.agency"] == ""
    assert cheap["pools._$a.b$"].startswith("52.64") and dear["pools._$a.b$"] == "0.0 0.0"
    assert "employees + _$a.b$ + agency" in (tmp_path / "map.svg").read_text()


def test_a_sweep_varies_the_correlation():
    scenario = {
        "service_rate": 1,
        "patience": "exponential(rate=3)",
        "costs": {"fixed": "1/3", "flexible": 0.32, "waiting": 1, "abandonment": 1},
        "supply": {"spread": "0.4*n"},
        "demand": {"spread": 30},
        "periods": [{"arrival_rate": 100}],
    }
    rows = sweep(scenario, {"demand.correlation": [0.6, -0.6]})
    assert [round(row["cost"], 3) for row in rows] == [40.757, 42.689]


@pytest.mark.parametrize(
    ("more", "cause"),
    [
        (["--vary", "pools.1.wage=0.2:0.3:2"], "the same number"),
        (["--vary", "max_pool=1:9:2"], "unknown key to vary"),
        (["--method", "asymptotic"], "neither several pools"),
    ],
)
def test_a_sweep_that_no_point_could_honour_is_refused(cli, more, cause):
    cli("sweep", EXAMPLE, "--vary", "pools.app.wage=0.2:0.3:2", *more).refused(cause)
