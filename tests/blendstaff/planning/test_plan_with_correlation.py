import pytest

from blendstaff import plan

SITE = """
handle_time = "4min"
service_level = "80/20"
fixed_wage = 24
flexible_wage = 20
show_rate = 0.8
forecast_error = "10%"
correlation = -0.5
"""
ROSTER = ("--staff-column", "staff", "--invited-column", "invited")


@pytest.fixture
def ask(cli, tmp_path):
    (tmp_path / "f.csv").write_text("start,calls,staff,invited\n09:00,30,4,3\n09:30,60,4,9\n")

    def run(command, *flags, more=""):
        (tmp_path / "site.toml").write_text(SITE + more)
        return cli(command, "f.csv", "--site", "site.toml", "--calls-column", "calls", *flags)

    return run


def test_a_storm_costs_more_than_workers_who_come_with_the_calls(ask):
    costs = [
        ask("plan", "--json", "--patience", "3min", "--abandon-cost", "9", "--correlation", rho)
        for rho in ("0.5", "0", "-0.5")
    ]
    assert costs[0].json["cost"] < costs[1].json["cost"] < costs[2].json["cost"]


def test_what_cannot_take_a_correlation_refuses_it(ask):
    ask("plan", "--check").refused("--check with a --correlation is not supported")
    ask("plan", "--correlation", "1").refused("--correlation must lie between -0.99 and 0.99")
    ask("plan", more="[[pools]]\n[[pools]]").refused("with several", "not supported")
    ask("schedule", "--block", "1h").refused("correlation is not supported by schedule")
    ask("assess", *ROSTER).refused("correlation is not supported by assess")


def test_a_schedule_without_flexible_workers_has_no_use_for_it(ask):
    notes = ask("schedule", "--shift", "1h", "--queues", "steady", "--json").json["notes"]
    assert any("correlation" in note and "not used" in note for note in notes)


@pytest.mark.parametrize(
    ("changes", "reason"),
    [({"forecast_error": 0}, "demand is not random"), ({"show_rate": 1}, "invited comes")],
)
def test_a_correlation_with_nothing_random_on_one_side_is_named_as_unused(changes, reason):
    site = {"interval": "30min", "handle_time": "4min", "service_level": "80/20"}
    site |= {"fixed_wage": 24, "flexible_wage": 20, "show_rate": 0.8, "forecast_error": 0.1}
    found = plan([30], **site | changes, correlation=0.5)
    assert any("`correlation` was not used" in note and reason in note for note in found.notes)
    assert found.cost == plan([30], **site | changes).cost
