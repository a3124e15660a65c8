"""The commands and their options. This module imports nothing heavy."""

import argparse
from collections.abc import Collection
from functools import partial
from typing import TYPE_CHECKING, Any, NoReturn

from blendstaff import __version__

if TYPE_CHECKING:
    from blendstaff.options import Command

_METHODS = "exact, diffusion, stochastic-fluid, fluid or asymptotic"


class _Store(argparse.Action):
    """Keeps the last value of a flag, and in `values_of_flags` all that it was given."""

    def __call__(self, parser: Any, namespace: Any, value: Any, flag: str | None = None) -> None:
        setattr(namespace, self.dest, value)
        if flag:
            vars(namespace).setdefault("values_of_flags", {}).setdefault(flag, []).append(value)


class _Parser(argparse.ArgumentParser):
    def __init__(self, **settings: Any) -> None:
        super().__init__(
            formatter_class=argparse.RawDescriptionHelpFormatter, allow_abbrev=False, **settings
        )
        self.register("action", None, _Store)

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"blendstaff: error: {message[:300]} (see {self.prog} --help)\n")


def _new_command(commands: Any, name: str, summary: str, example: str, json: bool = True) -> Any:
    """A subcommand, with one example in its help."""
    command = commands.add_parser(
        name,
        description=f"{summary[0].upper()}{summary[1:]}.",
        epilog=f"example:\n  blendstaff {name} {example}",
    )
    if json:
        command.add_argument("--json", action="store_true", help="print JSON")
    return command


# Each with its summary and its example, in the order in which a planner meets them.
_PLANNER_COMMANDS: dict["Command", tuple[str, str]] = {
    "agents": (
        "find how many agents you need",
        "--calls 100 --interval 30min --handle-time 3min --service-level 80/20",
    ),
    "history": ("learn a typical week from a log of calls", "calls.csv --out week.csv"),
    "plan": (
        "turn a forecast of calls into a staffing plan",
        "week.csv --handle-time 4min --patience 3min --fixed-wage 24 --flexible-wage 28 \\\n"
        "      --waiting-cost 15 --abandon-cost 6 --show-rate 0.85 --show-correlation 0.05 \\\n"
        "      --report plan.html",
    ),
    "schedule": (
        "choose shifts and bookings that people can work",
        "week.csv --handle-time 4min --patience 3min --service-level 80/20 \\\n"
        "      --fixed-wage 24 --shift 8h --shift 4h@26 --break 30min@3h-5h \\\n"
        "      --flexible-wage 28 --show-rate 85% --block 3h --report schedule.html",
    ),
    "assess": (
        "find the service that a roster really gives",
        "roster.csv --staff-column staff --handle-time 4min --patience 3min",
    ),
    "fit": ("estimate show-up from a record of attendance", "attendance.csv"),
}


def _planner_commands(commands: Any, words: Collection[str] | None) -> None:
    serve = _new_command(commands, "serve", "open a page for planning in your browser", "", False)
    serve.add_argument("--port", metavar="N", help="0 for any (default: 8765, or else any)")
    serve.add_argument("--no-browser", action="store_true", help="only print the address")
    for name, (summary, example) in _PLANNER_COMMANDS.items():
        command = _new_command(commands, name, summary, example)
        if words is None or name in words:
            from blendstaff.cli.planner_arguments import add_planner_arguments

            add_planner_arguments(command, name)


def _scenario(command: Any, *, method: bool = False, integer: bool = False) -> None:
    command.add_argument(
        "scenario", metavar="FILE", help="a scenario; `blendstaff example` prints one"
    )
    if method:
        command.add_argument("--method", default="exact", help=f"{_METHODS} (default: exact)")
        command.add_argument(
            "--order",
            default=1,
            metavar="K",
            help="terms of the asymptotic hedge, 1 to 8 (default: 1)",
        )
    if integer:
        command.add_argument("--integer", action="store_true", help="staff whole workers")


def _given_plan(command: Any) -> None:
    _scenario(command)
    command.add_argument("--fixed", required=True, metavar="M", help="the fixed level")
    command.add_argument(
        "--flexible",
        action="append",
        metavar="[NAME=]N1,N2",
        help="the pool of each period, unless demand is seen; once for each of several pools",
    )
    command.add_argument("--within", metavar="TIME", help="give the service level at this time")


def _parallel(command: Any) -> None:
    where = command.add_mutually_exclusive_group()
    where.add_argument("--jobs", metavar="N", help="run in N local processes")
    where.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")


def _model(command: Any) -> None:
    command.add_argument("--noise", help='ε, such as uniform or "beta(2, 5)"')
    command.add_argument("--spread", help='σ(n), such as "0.6*n^0.75"')


def _staffing_commands(commands: Any) -> None:
    example = _new_command(
        commands, "example", "print a file to start from", "> scenario.toml", False
    )
    example.add_argument(
        "kind",
        nargs="?",
        default="scenario",
        choices=["scenario", "pools", "forecast", "attendance", "site"],
    )
    example.add_argument("--out", metavar="PATH", help="write it to a new file")

    solve = _new_command(commands, "solve", "staff a scenario", "scenario.toml --integer")
    _scenario(solve, method=True, integer=True)
    solve.add_argument("--certify", action="store_true", help="prove that no plan is 1e-6 cheaper")
    solve.add_argument(
        "--true-noise", metavar="LAW", help="price a plan for the worst case if this law is true"
    )

    compare = _new_command(commands, "compare", "staff a scenario by every method", "scenario.toml")
    _scenario(compare, integer=True)
    compare.add_argument(
        "--methods", metavar="A,B", help='or "all" (default: all; with --json, the paper\'s four)'
    )

    plan = "scenario.toml --fixed 110 --flexible 100,0"
    _given_plan(_new_command(commands, "evaluate", "price any plan exactly", plan))

    simulate = _new_command(commands, "simulate", "simulate any plan", plan + " --seed 1")
    _given_plan(simulate)
    simulate.add_argument(
        "--customers", default=1_000_000, metavar="N", help="to measure a period (default: 1000000)"
    )
    simulate.add_argument("--seed", default=0, metavar="N", help="(default: 0)")
    simulate.add_argument("--warm-up", metavar="TIME", help="the time to discard from each run")
    _parallel(simulate)

    sweep = _new_command(
        commands,
        "sweep",
        "solve over a grid of one or two scenario keys",
        "scenario.toml --vary costs.flexible=0.2:0.7:11 --vary costs.fixed=0.2:0.5:7 --plot "
        "map.png",
    )
    _scenario(sweep, method=True, integer=True)
    sweep.add_argument(
        "--vary",
        action="append",
        required=True,
        metavar="KEY=FROM:TO:COUNT",
        help="such as costs.fixed, periods.1.length or pools.NAME.wage; or a name in a formula",
    )
    sweep.add_argument("--out", metavar="PATH", help="a .csv or .json file (default: CSV, printed)")
    sweep.add_argument("--plot", metavar="PATH", help="draw the map as .png, .svg or .pdf")
    _parallel(sweep)

    queue = _new_command(
        commands,
        "queue",
        "measure one queue, or find the fewest servers that meet a target",
        "--arrival-rate 100 --service-rate 1 --abandonment-rate 0.5 --servers 104.5",
    )
    queue.add_argument("--arrival-rate", required=True, metavar="RATE")
    queue.add_argument("--service-rate", required=True, metavar="RATE", help="of one server")
    patience = queue.add_mutually_exclusive_group(required=True)
    patience.add_argument("--abandonment-rate", metavar="RATE", help="one over the mean patience")
    patience.add_argument("--patience", metavar="LAW", help='such as "weibull(mean=1, shape=2)"')
    queue.add_argument("--servers", metavar="N", help="any real number; or give a target instead")
    queue.add_argument("--within", metavar="TIME", help="the target time of the service level")
    queue.add_argument("--service-level", metavar="SHARE", help="to answer within that time")
    queue.add_argument("--max-abandon", metavar="SHARE")
    queue.add_argument("--max-occupancy", metavar="SHARE")
    queue.add_argument("--digits", metavar="N", help="compute Erlang-A to this many digits")


def _research_commands(commands: Any) -> None:
    derive = _new_command(
        commands,
        "derive",
        "work out the paper's results, for any noise and spread",
        "lemma-3 --noise triangular --format html --out lemma-3.html",
    )
    derive.add_argument("names", nargs="*", metavar="NAME", help="from --list (default: all)")
    derive.add_argument("--list", action="store_true", help="name the derivations")
    _model(derive)
    derive.add_argument("--demand-noise", metavar="NOISE", help="δ in Theorem 6 (default: as ε)")
    derive.add_argument(
        "--at", metavar="NAME=VALUE,…", help="numbers for the worked values, as in c1=0.3,beta=2"
    )
    derive.add_argument(
        "--format", choices=["text", "md", "tex", "html"], help="(default: by --out, else text)"
    )
    derive.add_argument("--out", metavar="PATH")

    export = _new_command(
        commands,
        "export",
        "write a stand-alone Python solver for a scenario, or for one noise and spread",
        "scenario.toml --out plan.py\n"
        '  blendstaff export --noise uniform --spread "n^0.75" --out solver.py',
        json=False,
    )
    export.add_argument(
        "scenario", nargs="?", metavar="FILE", help="a scenario, in place of --noise and --spread"
    )
    _model(export)
    for command in (derive, export):
        command.add_argument(
            "--cost",
            metavar="FORMULA",
            help="the staff's cost rate; it may hold symbols of your own (default: c0*m + c1*n)",
        )
    export.add_argument(
        "--backend",
        default="numpy",
        choices=["numpy", "mpmath"],
        help="(default: numpy with scipy)",
    )
    export.add_argument("--out", metavar="PATH", help="(default: print it)")

    verify = _new_command(
        commands, "verify", "prove, support or refute each claim", "lemma-5 --report verdicts.html"
    )
    verify.add_argument("ids", nargs="*", metavar="ID", help="ids, or their starts (default: all)")
    verify.add_argument("--list", action="store_true", help="name the claims")
    verify.add_argument("--examples", default=60, metavar="N", help="a claim (default: 60)")
    verify.add_argument("--seed", default=0, metavar="N", help="(default: 0)")
    _model(verify)
    verify.add_argument("--replay", metavar="JSON", help="check one ID on this counterexample")
    verify.add_argument("--format", default="text", choices=["text", "md", "errata", "proof"])
    verify.add_argument("--proofs", metavar="PATH", help="write the proofs as .md, .tex or .html")
    verify.add_argument("--report", metavar="PATH", help="write an HTML page with plots")
    _parallel(verify)

    reproduce = _new_command(commands, "reproduce", "recompute the paper's tables", "2 3")
    reproduce.add_argument("tables", nargs="*", type=int, metavar="1-5", help="(default: all)")
    reproduce.add_argument("--format", default="text", choices=["text", "md", "json"])
    _parallel(reproduce)


def build_parser(words: Collection[str] | None = None) -> argparse.ArgumentParser:
    """The parser for every command; or a quicker one that is only for a line of these `words`."""
    parser = _Parser(
        prog="blendstaff",
        description="How many employees and how many flexible workers should a service staff?",
        epilog="example:\n  blendstaff example > scenario.toml && blendstaff compare scenario.toml",
    )
    parser.add_argument("--version", action="version", version=f"blendstaff {__version__}")
    commands = parser.add_subparsers(
        dest="command", required=True, metavar="COMMAND", help="one of those below"
    )
    groups = []
    for title, add_commands in (
        ("for planners", partial(_planner_commands, words=words)),
        ("for researchers, on a scenario", _staffing_commands),
        ("for researchers, on the paper", _research_commands),
    ):
        known = len(commands.choices)
        add_commands(commands)
        added = list(commands.choices.items())[known:]
        groups += [f"{title}:", *(f"  {name:<11}{each.description}" for name, each in added), ""]
    parser.epilog = "\n".join([*groups, parser.epilog or ""])
    return parser
