import csv
import re
from itertools import product

import numpy as np
import openpyxl
import pytest

from blendstaff import InputError, assess, plan, schedule
from tests.witnesses import birth_death_measures, turnout

CALLS = [14, 62, 41, 62]
DAY = {"start": ["09:00", "09:30", "10:00", "10:30"], "calls": CALLS}
SITE = {"handle_time": "4min", "patience": "3min", "fixed_wage": 24}
APP = {"name": "app", "wage": 20, "show_rate": 0.6, "show_correlation": 0.3, "max_pool": 9}
AGENCY = {"name": "agency", "wage": 27, "show_rate": 0.95, "max_pool": 4}
MOST_HEADS = 32
# For each interval and headcount: the share who hang up, and the service level.
LOST, LEVEL, _ = np.moveaxis(
    [[birth_death_measures(2 * c, 15, 20, n, 1 / 180) for n in range(MOST_HEADS)] for c in CALLS],
    -1,
    0,
)


def law_of(app, agency):
    return np.convolve(turnout(app, 0.6, 0.3), turnout(agency, 0.95, 0))


def cheapest(most_app, most_agency, least_level):
    """By enumeration, at 6 for a lost call."""
    laws = {mix: law_of(*mix) for mix in product(range(most_app + 1), range(most_agency + 1))}

    def cost(i, fixed, mix):
        law, heads = laws[mix], slice(fixed, fixed + laws[mix].size)
        if law @ LEVEL[i, heads] < least_level:
            return np.inf
        wages = 24 * fixed + 20 * 0.6 * mix[0] + 27 * 0.95 * mix[1]
        return wages / 2 + 6 * CALLS[i] * law @ LOST[i, heads]

    return min(sum(min(cost(i, m, mix) for mix in laws) for i in range(4)) for m in range(16))


@pytest.mark.parametrize("level", [None, 0.85])
def test_the_plan_and_each_saving_match_enumeration(level):
    target = level and f"{level}/20"
    found = plan(DAY, **SITE, abandon_cost=6, service_level=target, pools=[APP, AGENCY])
    best = cheapest(9, 4, level or 0)
    assert found.cost == pytest.approx(best, rel=1e-9) and found.status == "optimal"
    savings = [cheapest(0, 4, level or 0) - best, cheapest(9, 0, level or 0) - best]
    assert min(savings) > 0
    assert [pool["saving"] for pool in found.pools] == pytest.approx(savings, abs=1e-6)
    alone = found.alternatives["fixed_only"]["cost"]
    assert alone == pytest.approx(cheapest(0, 0, level or 0), rel=1e-9)
    wages = sum(pool["wages"] for pool in found.pools)
    assert wages == pytest.approx(found.cost_parts["flexible_wages"])
    for i, row in enumerate(found.periods):
        mix = row["invited.app"], row["invited.agency"]
        assert mix == tuple(pool["invited"][i] for pool in found.pools)
        assert row["invited"] == sum(mix)
        law, levels = law_of(*mix), LEVEL[i, row["fixed"] :]
        assert row["service_level"] == pytest.approx(law @ levels[: law.size])
        assert row["service_level_low"] == pytest.approx(levels[(law.cumsum() >= 0.1).argmax()])


def test_a_pool_that_is_too_dear_leaves_the_plan_of_the_other():
    more = {"service_level": "80/20", "shifts": "09:00-10:00,10:00-11:00", "forecast_error": 0.1}
    dear = AGENCY | {"wage": 900}
    one, two = (plan(DAY, **SITE, **more, pools=pools) for pools in ([APP], [dear, APP]))
    assert two.cost == pytest.approx(one.cost) and two.pools[0]["saving"] == 0
    assert two.pools[1] == one.pools[0] | {"saving": pytest.approx(one.pools[0]["saving"])}
    for row, wanted in zip(two.periods, one.periods, strict=True):
        assert {key: row[key] for key in wanted} == pytest.approx(wanted)
    assert '"agency" saves nothing, and is not used' in two.sensitivity


def test_a_pool_without_which_a_target_is_missed_is_needed():
    found = plan(DAY, **SITE, service_level="80/20", max_fixed=4, pools=[APP, AGENCY])
    assert found.pools[0]["saving"] is None and '"app" is needed' in found.sensitivity
    with pytest.raises(InputError, match=r"cannot be met at 09:30, 10:30: .* only 13 flexible"):
        plan(DAY, **SITE, service_level="90/20", max_fixed=2, pools=[APP, AGENCY])


def test_a_search_that_is_not_exact_says_so_and_no_saving_is_negative():
    pools = [
        {"name": name, "wage": wage, "show_rate": rate, "show_correlation": 0.1}
        for name, wage, rate in (("a", 20, 0.7), ("b", 21, 0.8), ("c", 22, 0.9))
    ]
    found = plan([330], interval="30min", **SITE, service_level="80/20", pools=pools)
    assert found.status == "best found" and "a cheaper one may exist" in found.warnings[-1]
    assert all(pool["saving"] > 0 for pool in found.pools)


def test_the_check_follows_each_pool_through_the_carried_queue():
    """Pools of one worker each, who decide alone, are together one pool of independent workers."""
    shared = SITE | {"fixed_wage": 90, "service_level": "60/20", "check": True}
    shared |= {"max_fixed": 2, "abandon_cost": 50}
    steps = {"start": ["09:00", "09:05", "09:10"], "calls": [4, 4, 4]}
    pool = {"wage": 1, "show_rate": 0.5, "show_correlation": 0.9, "max_pool": 1}
    several = plan(steps, **shared, pools=[pool] * 4)
    one = plan(steps, **shared, pools=[pool | {"show_correlation": 0, "max_pool": 4}])
    assert several.pool == one.pool == 4
    for row, wanted in zip(several.periods, one.periods, strict=True):
        margin = row["replay_margin"] + wanted["replay_margin"]
        assert abs(row["replayed_service_level"] - wanted["replayed_service_level"]) < margin
        assert row["replay_margin"] == pytest.approx(wanted["replay_margin"], rel=0.25)


def test_names_stay_text_in_every_output(cli, tmp_path):
    names = ["=1+1", "<script>$x^$</script>"]
    tables = (
        f"[[pools]]\nname = '{name}'\nwage = {wage}\nshow_rate = 0.8\nmax_pool = 3\n"
        for name, wage in zip(names, (10, 12), strict=True)
    )
    head = 'handle_time = "4min"\nfixed_wage = 24\nservice_level = "80/20"\n'
    (tmp_path / "site.toml").write_text(head + "".join(tables))
    (tmp_path / "f.csv").write_text("start,calls\n09:00,30\n09:30,60\n")
    command = ("plan", "f.csv", "--site", "site.toml")
    printed = cli(*command).out
    assert "from =1+1" in printed and re.search(r"\n=1\+1 +10.00 +80.0% +3 ", printed)
    found = cli(*command, "--json", "--out", "p.csv", "--report", "p.html").json
    assert [pool["name"] for pool in found["pools"]] == names
    header, *_ = csv.reader((tmp_path / "p.csv").read_text().splitlines())
    assert header[-2:] == [f"invited.{name}" for name in names]
    page = (tmp_path / "p.html").read_text()
    assert page.count("<svg") == 4 and "What each pool saves" in page and "<script" not in page
    assert cli(*command, "--out", "p.xlsx").status == 0
    sheet = openpyxl.load_workbook(tmp_path / "p.xlsx")["pools"]
    assert (sheet["A2"].value, sheet["A2"].data_type) == ("=1+1", "s")
    assert sheet["G2"].value == pytest.approx(found["pools"][0]["saving"])


@pytest.mark.parametrize(
    ("command", "changes", "words"),
    [
        (schedule, {"block": "1h"}, "schedule takes only one pool, and 2 are listed"),
        (plan, {"pools": [{"wage": 9, "show_rate": 1}] * 9}, "give 1 to 8, not 9"),
        (plan, {"pools": [APP, {"name": "b", "show_rate": 1}]}, "pool 'b': wage is required"),
        (plan, {"pools": [APP, {"name": "b", "wage": 9}]}, "pool 'b': say how many"),
        (plan, {"patience": "weibull(mean=3min, shape=2)", "check": True}, "an exponential"),
    ],
)
def test_what_cannot_be_done_with_several_pools_is_refused(command, changes, words):
    with pytest.raises(InputError, match=words):
        command(DAY, **SITE | {"service_level": "80/20", "pools": [APP, AGENCY]} | changes)


def test_a_roster_has_one_pool():
    columns = {"staff_column": "staff", "invited_column": "invited"}
    with pytest.raises(InputError, match="assess takes only one pool"):
        assess(DAY, handle_time="4min", **columns, pools=[APP, AGENCY])
