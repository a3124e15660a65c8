"""How many employees and how many flexible workers should a service system staff?

Each name is imported when it is first used, so that the command line starts at once.
"""

import importlib
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from blendstaff.derivations import derive
    from blendstaff.exports import export
    from blendstaff.io.attendance import fit
    from blendstaff.io.reading import Reading
    from blendstaff.io.scenario import load
    from blendstaff.planning.functions import agents, assess, plan, preview, schedule
    from blendstaff.planning.history import History, history
    from blendstaff.planning.preview import Preview
    from blendstaff.planning.results.agents_needed import AgentsNeeded
    from blendstaff.planning.results.assessment import Assessment
    from blendstaff.planning.results.schedule import Schedule
    from blendstaff.planning.results.staffing_plan import StaffingPlan
    from blendstaff.sweeps import sweep
    from blendstaff.web.server import serve
    from numeric import (
        Comparison,
        Costs,
        Demand,
        Estimate,
        Evaluation,
        IfTrue,
        Period,
        PeriodOutcome,
        Plan,
        PlannedPool,
        Pool,
        Problem,
        Queue,
        ShowUp,
        SimulatedPeriod,
        Simulation,
        Supply,
        Surge,
        Targets,
        Theory,
        compare,
        erlang_a,
        evaluate,
        example_problem,
        fewest_servers,
        general_queue,
        simulate,
        solve,
    )
    from numeric.estimation.show_up import ShowUpFit
    from proofs_check import Cell, Finding, reproduce, verify
    from symbolic import Derivation, Document, InputError, export_solver

__version__ = "0.2.0"

__all__ = [
    "AgentsNeeded",
    "Assessment",
    "Cell",
    "Comparison",
    "Costs",
    "Demand",
    "Derivation",
    "Document",
    "Estimate",
    "Evaluation",
    "Finding",
    "History",
    "IfTrue",
    "InputError",
    "Period",
    "PeriodOutcome",
    "Plan",
    "PlannedPool",
    "Pool",
    "Preview",
    "Problem",
    "Queue",
    "Reading",
    "Schedule",
    "ShowUp",
    "ShowUpFit",
    "SimulatedPeriod",
    "Simulation",
    "StaffingPlan",
    "Supply",
    "Surge",
    "Targets",
    "Theory",
    "agents",
    "assess",
    "compare",
    "derive",
    "erlang_a",
    "evaluate",
    "example_problem",
    "export",
    "export_solver",
    "fewest_servers",
    "fit",
    "general_queue",
    "history",
    "load",
    "plan",
    "preview",
    "reproduce",
    "schedule",
    "serve",
    "simulate",
    "solve",
    "sweep",
    "verify",
]

_HOMES = {
    **dict.fromkeys(["Derivation", "Document", "InputError", "export_solver"], "symbolic"),
    **dict.fromkeys(["Cell", "Finding", "reproduce", "verify"], "proofs_check"),
    "ShowUpFit": "numeric.estimation.show_up",
    **dict.fromkeys(
        ["agents", "assess", "plan", "preview", "schedule"], "blendstaff.planning.functions"
    ),
    **dict.fromkeys(["History", "history"], "blendstaff.planning.history"),
    "AgentsNeeded": "blendstaff.planning.results.agents_needed",
    "Assessment": "blendstaff.planning.results.assessment",
    "Preview": "blendstaff.planning.preview",
    "Schedule": "blendstaff.planning.results.schedule",
    "StaffingPlan": "blendstaff.planning.results.staffing_plan",
    "derive": "blendstaff.derivations",
    "export": "blendstaff.exports",
    "fit": "blendstaff.io.attendance",
    "Reading": "blendstaff.io.reading",
    "load": "blendstaff.io.scenario",
    "serve": "blendstaff.web.server",
    "sweep": "blendstaff.sweeps",
}


def _load(name: str) -> object:
    if name not in __all__:
        raise AttributeError(f"module 'blendstaff' has no attribute {name!r}")
    globals()[name] = getattr(importlib.import_module(_HOMES.get(name, "numeric")), name)
    return globals()[name]


if not TYPE_CHECKING:  # so that a type checker still refuses a name that does not exist
    __getattr__ = _load


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
