"""`blendstaff queue`."""

from argparse import Namespace
from typing import Any

import mpmath

from blendstaff.cli.terminal import figure, print_json, print_table, progress_bar
from blendstaff.io.units import share
from numeric.distributions.parse_duration import as_duration
from numeric.queueing.erlang import erlang_a
from numeric.queueing.fewest import fewest_servers
from numeric.queueing.general import MEASURES, general_queue
from symbolic.errors import InputError, naming, number


def _servers(arguments: Namespace, patience: Any) -> Any:
    targets = {
        name: share(f"`{name}`", value, maybe_percent=name == "max_abandon")
        for name in ("service_level", "max_abandon", "max_occupancy")
        if (value := getattr(arguments, name)) is not None
    }
    if bool(targets) == (arguments.servers is not None):
        raise InputError(
            "give --servers, or else --service-level, --max-abandon or --max-occupancy"
        )
    if not targets:
        return arguments.servers
    within = arguments.within if "service_level" in targets else None
    rates = (arguments.arrival_rate, arguments.service_rate)
    return fewest_servers(*rates, patience, within=within, **targets)


def run(arguments: Namespace) -> None:
    arrival, service, digits = arguments.arrival_rate, arguments.service_rate, arguments.digits
    if arguments.patience is None:
        servers = _servers(arguments, arguments.abandonment_rate)
        queue = erlang_a(arrival, service, arguments.abandonment_rate, servers, digits)
    elif digits:
        raise InputError("--digits is for Erlang-A; give --abandonment-rate, not --patience")
    else:
        with naming("--patience"):
            patience = as_duration(arguments.patience)
        servers = _servers(arguments, patience)
        queue = general_queue(arrival, service, patience, servers)
    measures = {}
    with progress_bar("computing") as progress:  # a thousand digits take seconds
        for name in MEASURES:
            measures[name] = getattr(queue, name)
            progress(len(measures), len(MEASURES) + 1)
        if arguments.within is not None:
            measures["service_level"] = queue.service_level(arguments.within)
    if digits:
        measures = {
            name: mpmath.nstr(v, int(number("digits", digits))) for name, v in measures.items()
        }
    results = {
        "servers": servers if isinstance(servers, int) else number("servers", servers),
        **measures,
    }
    if arguments.json:
        print_json(results)
        return
    print_table(
        ["measure", "value"],
        ([k.replace("_", " "), v if isinstance(v, str) else figure(v)] for k, v in results.items()),
    )
