import shutil

import pytest

from blendstaff import InputError, plan, schedule
from tests.site import SYNTHETIC, WEEK

DAY = "start,calls\n09:00,20\n09:30,55\n10:00,60\n10:30,18\n"
CALLERS = """version = 1
handle_time = "4min"
patience = "3min"
service_level = "80/20"
queues = "steady"
"""
KEYS = """
fixed_wage = 24
shift = ["2h", "1h@26"]
flexible_wage = 22
show_rate = "85%"
block = "1h"
"""
TABLES = """
[[contracts]]
name = "own"
wage = 24
shifts = ["2h", "1h@26"]

[[pools]]
name = "agency"
wage = 22
show_rate = "85%"
block = "1h"
"""
FLAGS = "--handle-time 4min --patience 3min --service-level 80/20 --queues steady --fixed-wage 24"
FLAGS += " --shift 2h --shift 1h@26 --flexible-wage 22 --show-rate 85% --block 1h"


@pytest.fixture
def site(cli, tmp_path):
    """Writes a site file beside the day's forecast."""
    (tmp_path / "day.csv").write_text(DAY)

    def write(text):
        (tmp_path / "site.toml").write_text(text, "utf-8")
        return "site.toml"

    return write


def test_flags_keys_and_tables_give_the_same_schedule(cli, site):
    by_flags = cli("schedule", "day.csv", *FLAGS.split(), "--json").json
    assert cli("schedule", "day.csv", "--site", site(CALLERS + KEYS), "--json").json == by_flags
    assert schedule("day.csv", site="site.toml").shifts == by_flags["shifts"]
    by_tables = schedule("day.csv", site=site(CALLERS + TABLES))
    names = {row.pop("name") + " " + row["kind"] for row in by_tables.shifts}
    assert names == {"own fixed", "agency flexible"}
    assert (by_tables.shifts, by_tables.cost) == (by_flags["shifts"], by_flags["cost"])


@pytest.mark.parametrize("groups", [KEYS, TABLES], ids=["keys", "tables"])
@pytest.mark.parametrize(
    "flags", ["--queues carried", "--fixed-wage 12", "--show-rate 50%", "--shift 30min"]
)
def test_a_flag_overrides_the_file(cli, site, groups, flags):
    others = FLAGS.replace("--shift 2h --shift 1h@26", "") if "--shift" in flags else FLAGS
    wanted = cli("schedule", "day.csv", *others.split(), *flags.split(), "--json").json
    found = cli("schedule", "day.csv", "--site", site(CALLERS + groups), *flags.split(), "--json")
    assert found.json["periods"] == wanted["periods"]


def test_lengths_and_fixed_hours_override_each_other_across_the_layers(site):
    def minutes(text, **arguments):
        found = schedule("day.csv", site=site(CALLERS + "fixed_wage = 24\n" + text), **arguments)
        (note,) = [note for note in found.notes if "not used" in note]
        return {row["minutes"] for row in found.shifts}, note.split()[0]

    assert minutes('[[contracts]]\nshifts = ["30min"]', shift="2h") == ({120}, "`shifts`")
    assert minutes('shift = "30min"\n[[contracts]]\nshifts = ["2h"]') == ({120}, "`shift`")
    assert minutes('shift = "30min"', shifts="09:00-11:00") == ({120}, "`shift`")


def test_a_default_never_overrides_the_file_and_an_argument_equal_to_it_does(site):
    path = site(CALLERS + 'fixed_wage = 24\nshift = "2h"')
    assert schedule("day.csv", site=path).queues == "steady"
    assert schedule("day.csv", site=path, queues="carried").queues == "carried"


def test_a_table_overrides_the_top_of_the_file_and_says_so(site):
    found = schedule("day.csv", site=site(CALLERS + "fixed_wage = 1\n" + TABLES))
    assert "`fixed_wage` was not used: each of the contracts has its own" in found.notes
    assert found.cost == schedule("day.csv", site=site(CALLERS + TABLES)).cost


def test_turnout_that_another_layer_replaces_is_named(site):
    record = f"attendance = '{WEEK.with_name('synthetic_attendance.csv')}'\n"
    by_record = TABLES.replace('show_rate = "85%"\n', record)
    for text, arguments, name in (
        (record + TABLES, {}, "attendance"),
        ("show_rate = 0.5\n" + by_record, {}, "show_rate"),
        (by_record, {"show_rate": 0.5}, "attendance"),
    ):
        notes = schedule("day.csv", site=site(CALLERS + text), **arguments).notes
        assert sum(note.startswith(f"`{name}` was not used") for note in notes) == 1


def test_files_are_found_from_the_site_file_and_one_way_to_say_turnout_replaces_the_other(
    cli, tmp_path
):
    (tmp_path / "site").mkdir()
    (tmp_path / "site/day.csv").write_text(DAY.replace("calls", "a,b").replace("0,", "0,1,"))
    shutil.copy(WEEK.with_name("synthetic_attendance.csv"), tmp_path / "site/came.csv")
    text = 'forecast = "day.csv"\nattendance = "came.csv"\nfixed_wage = 24\nflexible_wage = 22\n'
    (tmp_path / "site/a.toml").write_text(CALLERS + text + "[reading]\ncalls_column = 3\n")
    found = plan(site="site/a.toml")
    assert [period["calls"] for period in found.periods] == [20, 55, 60, 18]
    assert "83.4% of invited" in found.assumptions[2]
    assert "50.0% of invited" in plan(site="site/a.toml", show_rate=0.5).assumptions[2]
    assert cli("fit", "--site", "site/a.toml", "--json").json["records"] == 90
    assert "4 intervals with 153 calls" in cli("agents", "--site", "site/a.toml", "--preview").out
    cli("plan", "--site", "site/a.toml", "--out", "site/day.csv").refused("already reads")


def test_one_file_serves_every_command(cli, site):
    site(CALLERS + KEYS + 'interval = "30min"\nstaff_column = "staffed agents"')
    for command, file in (
        ("agents", "day.csv"),
        ("plan", "day.csv"),
        ("assess", SYNTHETIC / "given_roster.csv"),
        ("history", SYNTHETIC / "call_log.tsv"),
    ):
        outcome = cli(command, file, "--site", "site.toml")
        assert outcome.status == 0 and f"not used: {command} has no such setting" in outcome.err


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("version = 2\nnew_key = 1", ["version 2", "newer blendstaff"]),
        ('handel_time = "4min"', ["did you mean 'handle_time'"]),
        ("handle_time = 4", ["site.toml: handle_time needs a time with its unit"]),
        ("max_pool = true", ["site.toml: max_pool must be a number"]),
        ('check = "no"', ["true or false"]),
        ("attendance = 5", ["name of a file"]),
        ("shift = {a = 1}", ["site.toml: shift:"]),
        ("handle_time = ", ["not valid TOML"]),
        ('sheet = "a"\n[reading]\nsheet = "b"', ["twice"]),
        ("[contracts]\nwage = 24", ["[[contracts]]"]),
        ("[[contracts]]\nwages = 24", ["contract 1", "did you mean 'wage'"]),
        ("[[contracts]]\nwage = -1", ["contract 1: wage must be above 0"]),
        ('[[contracts]]\npatience = "3min"', ["above the first table"]),
        ('[[contracts]]\nname = "a"\n[[contracts]]\nname = "a"', ["two contracts are named 'a'"]),
        (CALLERS + TABLES + "[[pools]]\nwage = 9", ["only one pool"]),
        (CALLERS + TABLES + "[[contracts]]\nshifts = '2h'", ["'contract 2': wage is required"]),
        (CALLERS + TABLES.replace("1h@26", "100min"), ["contract 'own': shifts: 100 min fits no"]),
        (CALLERS + TABLES.replace("wage = 22", ""), ["pool 'agency': a block needs a wage"]),
    ],
)
def test_a_mistake_is_named_by_its_key(cli, site, text, words):
    cli("schedule", "day.csv", "--site", site(text)).refused(*words)


def test_a_plan_takes_one_contract_and_says_that_it_leaves_lengths_out(site):
    assert "2 h, 1 h was not used" in " ".join(plan("day.csv", site=site(CALLERS + TABLES)).notes)
    with pytest.raises(InputError, match="one kind of employee"):
        plan("day.csv", site=site(CALLERS + TABLES + "[[contracts]]\nwage = 9"))
