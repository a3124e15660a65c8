"""No option is ignored: each changes the answer, or is named as unused."""

import re
from datetime import datetime, timedelta

import pytest

import blendstaff
from blendstaff import InputError, Reading
from blendstaff.io.reading import READING_OPTIONS
from blendstaff.options import QUESTIONS
from blendstaff.request.site import SITE_OPTIONS
from tests import declarations
from tests.site import WEEK

DAYS = [
    {"start": datetime(2027, 3, 1 + day, 9) + timedelta(minutes=30 * i), "calls": calls}
    | {"staff": calls // 8, "other": 9, "invited": 2 + i}
    for day, counts in enumerate([(20, 55, 60, 18), (12, 25, 31, 40)])
    for i, calls in enumerate(counts)
]
CALLERS = {"handle_time": "4min", "patience": "3min", "service_level": "80/20"}
TURNOUT = {"show_rate": 0.8}
WAGES = {"fixed_wage": 24, "flexible_wage": 27}
BASES = {
    "agents": CALLERS,
    "plan": CALLERS | TURNOUT | WAGES,
    "schedule": CALLERS
    | TURNOUT
    | WAGES
    | {"shift": "90min", "block": "30min", "queues": "steady"},
    "assess": CALLERS | TURNOUT | {"staff_column": "staff", "invited_column": "invited"},
}
# For each option, a value that must change the answer; and what else it needs, with or without it.
CHANGES = {
    "calls": (200, {"forecast": None, "calls": 100, "interval": "30min"}),
    "interval": ("1h", {"shift": "1h", "block": "1h", "staff_column": "other"}),
    "handle_time": ("5min", {}),
    "patience": ("20s", {}),
    "forecast_error": ("30%", {}),
    "correlation": (-0.6, {"forecast_error": "30%"}),
    "service_level": ("95/10", {}),
    "max_abandon": ("1%", {}),
    "max_asa": ("3s", {}),
    "max_occupancy": ("55%", {}),
    "waiting_cost": (500, {}),
    "abandon_cost": (50, {"block": None}),
    "confidence": ("95%", {}),
    "target_over": ("day", {}),
    "fixed_wage": (20, {}),
    "shift": ("2h", {}),
    "shifts": ("09:00-10:00", {}),
    "breaks": ("30min@0h-1h", {}),
    "work_days": (1, {}),
    "flexible_wage": (25, {}),
    "show_rate": (0.6, {}),
    "show_correlation": (0.3, {}),
    "attendance": (WEEK.with_name("synthetic_attendance.csv"), {}),
    "block": ("2h", {}),
    "max_pool": (2, {}),
    "shrinkage": ("30%", {}),
    "max_fixed": (2, {}),
    "starts_every": ("2h", {"block": "2h"}),
    "fte_hours": (30, {}),
    "staff_column": ("other", {}),
    "invited_column": ("other", {}),
    "queues": ("carried", {"block": None}),
    "time_limit": ("0.0001s", {}),
    "check": (True, {"block": None}),
    "seed": (1, {"check": True}),
}
TAKEN = [(c, each) for each in SITE_OPTIONS for c in QUESTIONS if c in each.commands]


def asked(command, **changes):
    """The command's answer. Of the `changes`, it gets those that it takes."""
    names = {each.name for taker, each in TAKEN if taker == command} | {"forecast", "site"}
    arguments = {"forecast": DAYS} | BASES[command] | changes
    arguments = {name: value for name, value in arguments.items() if name in names}
    has_file = arguments["forecast"] is not None
    reading = changes.get("reading") or Reading(calls_column="calls" if has_file else None)
    return getattr(blendstaff, command)(**arguments, reading=reading)


def figures(result):
    words = ("assumptions", "notes", "warnings")
    return {name: value for name, value in vars(result).items() if name not in words}


def unused(result):
    notes = [note.partition(" not used")[0] for note in result.notes if " not used" in note]
    return set(re.findall(r"`(\w+)`", " ".join(notes)))


@pytest.mark.parametrize(
    ("command", "option"), TAKEN, ids=[f"{command}-{each.name}" for command, each in TAKEN]
)
def test_each_option_changes_the_answer(command, option):
    value, setting = CHANGES[option.name]
    if command == "assess" and option.name == "interval":
        setting = setting | {"invited_column": "other"}
    changes = dict.fromkeys(option.replaces if option.name == "attendance" else ())
    changed = asked(command, **setting | changes | {option.name: value})
    assert figures(changed) != figures(asked(command, **setting))
    assert option.name not in unused(changed)


def toml_of(options):
    def written(value):
        return str(value).lower() if isinstance(value, int | float) else f"'{value}'"

    return "".join(f"{name} = {written(value)}\n" for name, value in options.items())


@pytest.mark.parametrize("command", QUESTIONS)
def test_each_key_of_a_site_file_that_a_command_does_not_take_is_named(command, tmp_path):
    foreign = {e.name: CHANGES[e.name][0] for e in SITE_OPTIONS if command not in e.commands}
    foreign |= {each.name: "x" for each in READING_OPTIONS if command not in each.commands}
    (tmp_path / "site.toml").write_text(toml_of(foreign), "utf-8")
    found = asked(command, site=tmp_path / "site.toml")
    assert unused(found) == set(foreign) and figures(found) == figures(asked(command))


NO_POOL = {"block": None, "show_rate": None, "flexible_wage": None}
ONE_INTERVAL = {"forecast": None, "calls": 9, "interval": "5min"}


@pytest.mark.parametrize(
    ("command", "setting", "idle"),
    [
        ("schedule", NO_POOL, {"flexible_wage": 9, "show_rate": 0.5, "max_pool": 3}),
        ("schedule", NO_POOL, {"attendance": "never read.csv"}),
        ("schedule", NO_POOL | {"shift": None, "shifts": "9-11"}, {"starts_every": "1h"}),
        ("schedule", NO_POOL | {"queues": "carried"}, {"check": True, "seed": 3}),
        ("schedule", {}, {"seed": 3, "work_days": 4}),
        ("plan", {}, {"seed": 3}),
        ("plan", {"show_rate": 1, "check": True}, {"show_correlation": 0.2, "seed": 3}),
        ("assess", {"invited_column": None, "show_rate": None}, {"show_correlation": 0.2}),
    ],
)
def test_an_option_that_the_others_leave_idle_is_named(command, setting, idle):
    without, with_it = asked(command, **setting), asked(command, **setting | idle)
    assert (unused(without), unused(with_it)) == (set(), set(idle))
    assert figures(with_it) == figures(without)


def test_what_one_contract_leaves_idle_is_named_with_it():
    contracts = [
        {"name": "a", "wage": 20, "shifts": "2h", "work_days": 1},
        {"name": "b", "wage": 99, "shifts": "1h@26", "work_days": 5},
    ]
    found = blendstaff.schedule(
        DAYS, **CALLERS, contracts=contracts, reading=Reading(calls_column="2")
    )
    assert unused(found) == {"work_days", "fixed_wage"}
    assert all('"b"' in note for note in found.notes if "not used" in note)


def test_settings_for_a_file_that_is_not_read_are_named():
    assert unused(asked("agents", **ONE_INTERVAL, reading=Reading(gaps="zero"))) == {"gaps"}
    reading = Reading(calls_column="calls", showed_column="x", answered_as="yes")
    assert unused(asked("plan", reading=reading)) == {"showed_column", "answered_as"}


@pytest.mark.parametrize("option", SITE_OPTIONS, ids=lambda option: option.name)
def test_a_value_that_makes_no_sense_is_refused_even_where_it_would_be_idle(option):
    command = next(each for each in ("schedule", *QUESTIONS) if each in option.commands)
    setting = {"show_rate": None} if option.name == "attendance" else NO_POOL
    with pytest.raises(InputError) as refusal:
        asked(command, **(setting if command == "schedule" else {}) | {option.name: "banana"})
    assert option.name in refusal.value.arguments or "banana" in str(refusal.value)


def test_a_flag_that_is_given_twice_says_which_value_is_used(cli):
    flags = ("--calls", 100, "--interval", "30min", "--handle-time", "9min")
    outcome = cli("agents", *flags, "--handle-time", "3min", "--calls", 100, "--json")
    note = "--handle-time was given more than once, so only its last value is used: 3min"
    assert outcome.json["periods"][0]["agents"] == 14
    assert [line for line in outcome.err.splitlines() if "once" in line] == [f"note: {note}"]
    assert note in outcome.json["notes"]


def test_an_argument_that_does_not_exist_is_a_type_error():
    with pytest.raises(TypeError, match=r"plan\(\) got an unexpected keyword argument 'block'"):
        blendstaff.plan(DAYS, **BASES["plan"], block="3h")


def test_the_stub_and_the_manual_follow_the_declarations(generated):
    generated("../blendstaff/planning/functions.pyi", declarations.stub())
    generated("options.md", declarations.options_page())
