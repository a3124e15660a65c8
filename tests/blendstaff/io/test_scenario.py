import pytest

from blendstaff import Targets, load

SPREAD, NOISE = '"0.25*n"', 'noise = "uniform"'


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("flexible = 0.4", "flexible = -0.4", ["costs.flexible", "above 0"]),
        ("arrival_rate = 100", "arrival_rate = nan", ["period 2", "arrival_rate", "finite"]),
        ("arrival_rate = 100", "arrival_rate = true", ["must be a number"]),
        ("arrival_rate = 100", "arrival_rate = 1e12", ["limit"]),
        ("flexible = 0.4", "flexible = 0.4\nfixed = 1", ["TOML", "line"]),
        ('fixed = "1/3"', 'fixed = "1/0"', ["costs.fixed"]),
        ("waiting =", "wating =", ["did you mean 'waiting'"]),
        ("[supply]", "[suply]", ["did you mean 'supply'"]),
        ("service_rate = 1", "", ["needs the key 'service_rate'"]),
        ("service_rate = 1", 'service_rate = 1\nservice = "erlang(2, 2)"', ["service has mean 2"]),
        ("exponential(rate=3)", "exponential(3)", ["patience", "rate="]),
        (NOISE, 'noise = "density(1 + x, -1, 1)"', ["supply.noise", "mean must be 0"]),
        (NOISE, "show_rate = 0.9", ["spread and noise, or show_rate"]),
        (SPREAD, '"n - 5"', ["supply.spread", "negative"]),
        (SPREAD, '"sqrt(n*(1 - n/150))"', ["supply.spread", "undefined"]),
        (SPREAD, "\"__import__('os').system('touch ran')\"", ["supply.spread", "not allowed"]),
        (SPREAD, '"9**9**9"', ["supply.spread", "exponent"]),
        (SPREAD, '"' + "(" * 10_000 + "n" + ")" * 10_000 + '"', ["supply.spread", "limit"]),
        (SPREAD, "[" * 10_000 + "]" * 10_000, ["nested"]),
    ],
    ids=lambda value: str(value)[:24],
)
def test_bad_scenarios_get_one_message(cli, scenario, tmp_path, old, new, words):
    cli("solve", scenario(change=(old, new))).refused(*words)
    assert not (tmp_path / "ran").exists()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("ending", ["\r\n", "\r"])
def test_saved_forms_of_a_scenario_read_alike(scenario, encoding, ending):
    path = scenario()
    clean = load(path)
    path.write_bytes(path.read_text().replace("\n", ending).encode(encoding))
    assert load(path) == clean


def test_a_period_name_stays_text(cli, scenario):
    out = cli("solve", scenario(name=('"peak"', r'"[bold]a\u001b[2J"'))).out
    assert r"[bold]a\x1b[2J" in out


def test_a_scenario_takes_targets_and_shrinkage(cli, scenario):
    more = 'shrinkage = "20%"\n[targets]\nservice_level = "80%"\nwithin = 0.01\n[costs]'
    path = scenario(more=("[costs]", more))
    assert (load(path).targets, load(path).shrinkage) == (Targets(0.8, 0.01), 0.2)
    plan = cli("solve", path, "--json").json
    levels = ("--fixed", plan["fixed"], "--flexible", ",".join(map(str, plan["flexible"])))
    peak = cli("evaluate", path, *levels, "--json").json["periods"][0]
    assert peak["service_level"] == pytest.approx(0.8, abs=1e-8)
    assert "fluid: the plan misses the target" in cli("compare", path).err
    cli("solve", scenario(more=("[costs]", "[targets]\nmax_abandon = 1\n[costs]"))).refused("1%")


def test_the_noise_may_be_left_out(cli, tmp_path):
    lines = [line for line in cli("example").out.splitlines() if not line.startswith("noise")]
    (tmp_path / "plain.toml").write_text("\n".join([*lines, "[demand]", 'spread = "lam/9"']))
    problem = load(tmp_path / "plain.toml")
    assert problem.supply.noise.label == problem.demand.noise.label == "uniform"
