"""The commands and their options. This module imports nothing heavy."""

import argparse
from typing import Any, NoReturn

from blendstaff import __version__
from blendstaff.cli.planner_arguments import new_command, planner_commands

_METHODS = "exact, diffusion, stochastic-fluid, fluid or asymptotic"


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"blendstaff: error: {message[:300]} (see {self.prog} --help)\n")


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
        "--flexible", metavar="N1,N2", help="the pool of each period, unless demand is seen"
    )
    command.add_argument("--within", metavar="TIME", help="give the service level at this time")


def _parallel(command: Any) -> None:
    where = command.add_mutually_exclusive_group()
    where.add_argument("--jobs", metavar="N", help="run in N local processes")
    where.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")


def _model(command: Any, required: bool = False) -> None:
    command.add_argument("--noise", required=required, help='ε, such as uniform or "beta(2, 5)"')
    command.add_argument("--spread", required=required, help='σ(n), such as "0.6*n^0.75"')


def _staffing_commands(commands: Any) -> None:
    example = new_command(
        commands, "example", "print a file to start from", "> scenario.toml", False
    )
    example.add_argument(
        "kind", nargs="?", default="scenario", choices=["scenario", "forecast", "attendance"]
    )
    example.add_argument("--out", metavar="PATH", help="write it to a new file")

    solve = new_command(commands, "solve", "staff a scenario", "scenario.toml --integer")
    _scenario(solve, method=True, integer=True)
    solve.add_argument("--certify", action="store_true", help="prove that no plan is 1e-6 cheaper")

    compare = new_command(commands, "compare", "staff a scenario by every method", "scenario.toml")
    _scenario(compare, integer=True)
    compare.add_argument(
        "--methods", metavar="A,B", help='or "all" (default: all; with --json, the paper\'s four)'
    )

    plan = "scenario.toml --fixed 110 --flexible 100,0"
    _given_plan(new_command(commands, "evaluate", "price any plan exactly", plan))

    simulate = new_command(commands, "simulate", "simulate any plan", plan + " --seed 1")
    _given_plan(simulate)
    simulate.add_argument(
        "--customers", default=1_000_000, metavar="N", help="to measure a period (default: 1000000)"
    )
    simulate.add_argument("--seed", default=0, metavar="N", help="(default: 0)")
    simulate.add_argument("--warm-up", metavar="TIME", help="the time to discard from each run")
    _parallel(simulate)

    sweep = new_command(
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
        help="a number such as costs.flexible or periods.1.arrival_rate, or a name in a formula",
    )
    sweep.add_argument("--out", metavar="PATH", help="a .csv or .json file (default: CSV, printed)")
    sweep.add_argument("--plot", metavar="PATH", help="draw the map as .png, .svg or .pdf")
    _parallel(sweep)

    queue = new_command(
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
    derive = new_command(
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

    export = new_command(
        commands,
        "export",
        "write a stand-alone Python solver for one noise and spread",
        '--noise uniform --spread "n^0.75" --out solver.py',
        json=False,
    )
    _model(export, required=True)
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

    verify = new_command(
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

    reproduce = new_command(commands, "reproduce", "recompute the paper's tables", "2 3")
    reproduce.add_argument("tables", nargs="*", type=int, metavar="1-5", help="(default: all)")
    reproduce.add_argument("--format", default="text", choices=["text", "md", "json"])
    _parallel(reproduce)


def build_parser() -> argparse.ArgumentParser:
    """The parser for every command."""
    parser = _Parser(
        prog="blendstaff",
        description="How many employees and how many flexible workers should a service staff?",
        epilog="example:\n  blendstaff example > scenario.toml && blendstaff compare scenario.toml",
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"blendstaff {__version__}")
    commands = parser.add_subparsers(
        dest="command", required=True, metavar="COMMAND", help="one of those below"
    )
    groups = []
    for title, add_commands in (
        ("for planners", planner_commands),
        ("for researchers, on a scenario", _staffing_commands),
        ("for researchers, on the paper", _research_commands),
    ):
        known = len(commands.choices)
        add_commands(commands)
        added = list(commands.choices.items())[known:]
        groups += [f"{title}:", *(f"  {name:<11}{each.description}" for name, each in added), ""]
    parser.epilog = "\n".join([*groups, parser.epilog or ""])
    return parser
