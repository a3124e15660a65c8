"""The planners' commands and their options. This module imports nothing heavy."""

import argparse
from typing import Any

# Each option's placeholder, or its choices, and its help.
_OPTIONS: dict[str, tuple[str | list[str], str]] = {
    "calls": ("N", "of one interval, in place of a forecast"),
    "handle-time": ("TIME", "such as 4min; or a column of the file"),
    "patience": (
        "TIME",
        'mean time to hang up, or "weibull(mean=3min, shape=2)" (default: nobody hangs up)',
    ),
    "interval": ("TIME", "the length of an interval, such as 30min"),
    "forecast-error": ("SHARE", "standard deviation, such as 10%%"),
    "fixed-wage": ("MONEY", "an employee's hour (required)"),
    "flexible-wage": ("MONEY", "a flexible worker's hour worked"),
    "show-rate": ("SHARE", "of invited workers who come"),
    "show-correlation": ("SHARE", "between two workers (default: 0)"),
    "attendance": ("FILE", "estimate those two from a record"),
    "max-pool": ("N", "the most flexible workers to invite"),
    "max-fixed": ("N", "the most employees at once"),
    "shrinkage": ("SHARE", "of paid time spent off the phones"),
    "shifts": ("07:00-14:00,…", "one fixed level for each"),
    "block": ("3h|3h-6h", "the length of a flexible booking (default: no pool)"),
    "starts-every": ("TIME", "steps of the clock (default: any interval)"),
    "work-days": ("N", "consecutive days a week (default: every open day, up to 5)"),
    "queues": (["carried", "steady"], "from one interval into the next, or not (default: carried)"),
    "target-over": (["interval", "day"], "where targets hold (default: each interval)"),
    "time-limit": ("TIME", "for the search (default: 2min); Ctrl-C also keeps the best so far"),
    "staff-column": ("NAME", "the staff who are sure to be there (required)"),
    "invited-column": ("NAME", "the flexible workers invited"),
    "fte-hours": ("N", "of a full-time week (default: 40)"),
    "waiting-cost": ("MONEY", "an hour of one caller's waiting"),
    "abandon-cost": ("MONEY", "a caller who hangs up"),
    "service-level": ("80/20", "percent answered within seconds"),
    "max-asa": ("TIME", "the longest average speed of answer"),
    "max-abandon": ("SHARE", "of callers who hang up"),
    "max-occupancy": ("SHARE", "of their time on the phones that workers are busy"),
    "confidence": ("SHARE", "of days, instead of on average"),
    "seed": ("N", "for the days that are drawn (default: 0)"),
    "out": ("PATH", "save it as .csv or .xlsx"),
    "report": ("PATH", "an HTML page with charts"),
    "open": ("HOURS", 'such as 09:00-17:00, or "Mon-Fri 08:00-18:00, Sat 09:00-13:00"'),
    "profile": ("FILE", "weights by time of day, to spread totals over"),
    "total": ("N", "the calls to spread over a file of weights"),
    "queue": ("NAME", 'the queue to take, or "all" for their sum'),
    "time-zone": ("ZONE", "such as America/Chicago"),
    "gaps": (["closed", "zero", "uneven"], "what missing rows mean"),
    "blank-calls": (["zero", "closed"], "what an empty count means"),
    "calls-per": (["interval", "min", "h"], "whether the calls are a count or a rate"),
    "handle-time-unit": (["ms", "s", "min", "h", "d"], "of bare numbers"),
    "handle-time-is": (["mean", "total"], "for a call, or for the interval"),
    "date-order": (["dmy", "mdy", "ymd"], "of day, month and year"),
    "decimal": (["point", "comma"], "the decimal mark"),
    "encoding": ("CODEC", "such as cp1251"),
    "sheet": ("NAME", "of a workbook"),
    "ignore-columns": ("A,B", "leave these unread"),
    "answered-as": ("A,B", "the outcomes that mean answered"),
    "abandoned-as": ("A,B", "the outcomes that mean that the caller hung up"),
}
_FILES = "decimal encoding sheet"
_EITHER = f"queue time-zone handle-time-unit date-order {_FILES} ignore-columns"
_TIMES = "start date end handle-time talk hold wrap queue"
_GOALS = "waiting-cost abandon-cost service-level max-abandon max-occupancy confidence"
_TURNOUT = "show-rate show-correlation attendance"


def new_command(commands: Any, name: str, summary: str, example: str, json: bool = True) -> Any:
    """A subcommand, with one example in its help."""
    command = commands.add_parser(
        name,
        description=f"{summary[0].upper()}{summary[1:]}.",
        epilog=f"example:\n  blendstaff {name} {example}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    if json:
        command.add_argument("--json", action="store_true", help="print JSON")
    return command


def _group(command: Any, title: str, names: str) -> Any:
    group = command.add_argument_group(title)
    for name in names.split():
        kind, text = _OPTIONS[name]
        shape = {"metavar": kind} if isinstance(kind, str) else {"choices": kind}
        group.add_argument(f"--{name}", help=text, **shape)
    return group


def _columns(command: Any, roles: str) -> None:
    group = command.add_argument_group("columns, by header or by position; 5+6 adds two up")
    for role in roles.split():
        group.add_argument(f"--{role}-column", metavar="NAME")


def _forecast(command: Any, attendance: bool = True, **how: str) -> None:
    command.add_argument(
        "forecast", metavar="FORECAST", help="calls an interval: CSV or a workbook", **how
    )
    command.add_argument("--preview", action="store_true", help="only show how the file is read")
    flags = f"open profile total gaps blank-calls calls-per handle-time-is {_EITHER}"
    _group(command, "reading the file, where it is ambiguous", flags)
    roles = f"calls answered abandoned {_TIMES} length open weight"
    _columns(command, f"{roles} scheduled showed" if attendance else roles)


def planner_commands(commands: Any) -> None:
    """In the order in which a planner meets them."""
    serve = new_command(commands, "serve", "open a page for planning in your browser", "", False)
    serve.add_argument("--port", metavar="N", help="0 for any (default: 8765, or else any)")
    serve.add_argument("--no-browser", action="store_true", help="only print the address")

    agents = new_command(
        commands,
        "agents",
        "find how many agents you need",
        "--calls 100 --interval 30min --handle-time 3min --service-level 80/20",
    )
    _group(agents, "calls", "calls interval handle-time patience")
    _group(agents, "targets (default: 80/20)", "service-level max-asa max-abandon max-occupancy")
    _group(agents, "staff and output", "shrinkage fte-hours out")
    _forecast(agents, attendance=False, nargs="?")

    history = new_command(
        commands, "history", "learn a typical week from a log of calls", "calls.csv --out week.csv"
    )
    history.add_argument("log", metavar="LOG", help="a row for each call, or Asterisk's queue_log")
    _group(history, "the typical week", "interval out")
    _group(
        history, "reading the file, where it is ambiguous", f"answered-as abandoned-as {_EITHER}"
    )
    _columns(history, f"{_TIMES} wait outcome")

    plan = new_command(
        commands,
        "plan",
        "turn a forecast of calls into a staffing plan",
        "week.csv --handle-time 4min --patience 3min --fixed-wage 24 --flexible-wage 28 \\\n"
        "      --waiting-cost 15 --abandon-cost 6 --show-rate 0.85 --show-correlation 0.05 \\\n"
        "      --report plan.html",
    )

    schedule = new_command(
        commands,
        "schedule",
        "choose shifts and bookings that people can work",
        "week.csv --handle-time 4min --patience 3min --service-level 80/20 \\\n"
        "      --fixed-wage 24 --shift 8h --shift 4h@26 --break 30min@3h-5h \\\n"
        "      --flexible-wage 28 --show-rate 85% --block 3h --report schedule.html",
    )
    rules = _group(schedule, "rules of work", "block starts-every work-days shifts")
    rules.add_argument(
        "--shift",
        action="append",
        metavar="8h|4h@22",
        help="a length, perhaps with its own wage; repeat it",
    )
    rules.add_argument(
        "--break",
        action="append",
        dest="breaks",
        metavar="30min@3h-5h",
        help="paid, and within those hours of a shift",
    )
    _group(schedule, "search", "queues target-over time-limit")
    for each in (plan, schedule):
        _group(each, "calls", "handle-time patience interval forecast-error")
        staff = f"fixed-wage flexible-wage {_TURNOUT} max-pool max-fixed shrinkage"
        _group(each, "staff", f"{staff} shifts" if each is plan else staff)
        _group(each, "goals: give customer costs, targets or both", _GOALS)
        output = _group(each, "output", "out report seed")
        output.add_argument("--check", action="store_true", help="also carry queues over")
        _forecast(each)

    assess = new_command(
        commands,
        "assess",
        "find the service that a roster really gives",
        "roster.csv --staff-column staff --handle-time 4min --patience 3min",
    )
    _group(assess, "the roster", f"staff-column invited-column {_TURNOUT} shrinkage")
    _group(assess, "calls", "handle-time patience interval forecast-error service-level")
    _group(assess, "output", "out report seed")
    _forecast(assess)

    fit = new_command(
        commands, "fit", "estimate show-up from a record of attendance", "attendance.csv"
    )
    fit.add_argument("attendance", metavar="FILE", help="with columns such as scheduled and showed")
    _group(fit, "reading the file, where it is ambiguous", _FILES)
    _columns(fit, "scheduled showed")
