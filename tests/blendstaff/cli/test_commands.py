import pytest

from tests.conftest import ROOT

COMMANDS = [path.stem for path in (ROOT / "blendstaff/cli/commands").glob("[a-z]*.py")]


@pytest.mark.parametrize("command", sorted(COMMANDS))
def test_help_has_an_example(cli, command):
    outcome = cli(command, "--help")
    assert outcome.status == 0 and f"example:\n  blendstaff {command}" in outcome.out


def test_solve_compare_evaluate_and_simulate_agree(cli, scenario):
    plan = cli("solve", scenario(), "--json").json
    assert plan["cost"] == plan["objective"] == pytest.approx(121.75113, rel=1e-6)
    assert (plan["caps"], plan["pool"], plan["warnings"]) == ([1, 0], plan["flexible"][0], [])
    plans = cli("compare", scenario(), "--json").json["plans"]
    assert [each["gap"] for each in plans] == pytest.approx(
        [each["cost"] - plan["cost"] for each in plans]
    )
    levels = ("--fixed", plan["fixed"], "--flexible", f"{plan['pool']},0", "--json")
    assert cli("evaluate", scenario(), *levels).json["cost"] == pytest.approx(plan["cost"])
    simulated = cli("simulate", scenario(), *levels, "--customers", 200_000).json
    assert simulated["cost"]["estimate"] == pytest.approx(plan["cost"], rel=0.02)
    assert set(simulated["periods"][0]["mean_queue"]) == {"estimate", "low", "high"}
    assert "Blend: " in cli("compare", scenario()).out


def test_bad_arguments_get_one_message(cli, scenario):
    cli("solve", "missing.toml").refused("missing.toml", "cannot read")
    cli("solve", scenario(), "--method", "exakt").refused("did you mean 'exact'")
    cli("solve", scenario(), "--order", 2).refused("asymptotic")
    cli("evaluate", scenario(), "--fixed", 1, "--flexible", 1).refused("each of the 2 periods")
    cli("evaluate", scenario(), "--fixed", "nan", "--flexible", "1,1").refused("fixed")
    cli("solve").refused("FILE")
    cli("example", "--out", scenario()).refused("exists already")


def test_queue(cli):
    rates = ("queue", "--arrival-rate", 100, "--service-rate", 1, "--json")
    found = cli(*rates, "--abandonment-rate", 0.5, "--service-level", "80%", "--within", "1/9").json
    assert found["servers"] == 102
    assert (
        cli(*rates, "--patience", "exponential(mean=2)", "--max-abandon", 0.02).json["servers"]
        == 104
    )
    precise = cli(*rates, "--abandonment-rate", 3, "--servers", "104.75", "--digits", 30).json
    assert precise["mean_queue"] == "0.968786396756607617796046148438"
    cli(*rates, "--abandonment-rate", 3).refused("--servers")


@pytest.mark.study
def test_a_dask_cluster_gives_the_serial_results(cli, scenario):
    distributed = pytest.importorskip("distributed")
    jobs = [
        ("sweep", scenario(), "--vary", "periods.1.arrival_rate=100:300:5"),
        ("simulate", scenario(), "--fixed", 110, "--flexible", "100,0", "--customers", 20_000),
        ("verify", "lemma-4", "lemma-5-zeta1-printed", "--examples", 10),
    ]
    with distributed.LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    ) as cluster:
        for job in jobs:
            assert (
                cli(*job, "--json", "--scheduler", cluster.scheduler_address).json
                == cli(*job, "--json").json
            )
        assert cluster.scheduler.n_tasks == 5 + 50 + 4


def test_a_refusal_tells_a_limit_from_a_value_beside_it(cli):
    rates = ("--arrival-rate", 10, "--service-rate", 1, "--abandonment-rate", 1)
    cli("queue", *rates, "--service-level", "100%", "--within", 2).refused("0.999999999999, not 1")
