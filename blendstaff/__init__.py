"""How many employees and how many flexible workers should a service system staff?

Each name is imported when it is first used, so that the command line starts at once.
"""

import importlib
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from blendstaff.derivations import derive
    from blendstaff.io.attendance import fit
    from blendstaff.io.reading import Reading
    from blendstaff.io.scenario import load
    from blendstaff.planning.agents import AgentsNeeded, agents
    from blendstaff.planning.history import History, history
    from blendstaff.planning.planner import plan
    from blendstaff.planning.preview import Preview, preview
    from blendstaff.planning.roster import Assessment, assess
    from blendstaff.planning.schedule_result import Schedule
    from blendstaff.planning.scheduling import schedule
    from blendstaff.planning.staffing_plan import StaffingPlan
    from blendstaff.sweeps import sweep
    from blendstaff.web.server import serve
    from numeric import (
        Comparison,
        Costs,
        Demand,
        Estimate,
        Evaluation,
        Period,
        PeriodOutcome,
        Plan,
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
    "InputError",
    "Period",
    "PeriodOutcome",
    "Plan",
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
    "StaffingPlan": "blendstaff.planning.staffing_plan",
    **dict.fromkeys(["AgentsNeeded", "agents"], "blendstaff.planning.agents"),
    **dict.fromkeys(["History", "history"], "blendstaff.planning.history"),
    **dict.fromkeys(["Preview", "preview"], "blendstaff.planning.preview"),
    **dict.fromkeys(["Assessment", "assess"], "blendstaff.planning.roster"),
    "Schedule": "blendstaff.planning.schedule_result",
    "schedule": "blendstaff.planning.scheduling",
    "derive": "blendstaff.derivations",
    "plan": "blendstaff.planning.planner",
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
