"""How many employees and how many flexible workers should a service system staff?

Each name is imported when it is first used, so that the command line starts at once.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from blendstaff.derivations import derive
    from blendstaff.io.attendance import fit
    from blendstaff.io.cells import Reading
    from blendstaff.io.scenario import load
    from blendstaff.planning.planner import plan
    from blendstaff.sweeps import sweep
    from numeric import (
        Costs,
        Demand,
        Period,
        Plan,
        Problem,
        ShowUp,
        Supply,
        Theory,
        compare,
        erlang_a,
        evaluate,
        fewest_servers,
        general_queue,
        simulate,
        solve,
    )
    from proofs_check import reproduce, verify
    from symbolic import InputError, export_solver

__all__ = [
    "Costs",
    "Demand",
    "InputError",
    "Period",
    "Plan",
    "Problem",
    "Reading",
    "ShowUp",
    "Supply",
    "Theory",
    "compare",
    "derive",
    "erlang_a",
    "evaluate",
    "export_solver",
    "fewest_servers",
    "fit",
    "general_queue",
    "load",
    "plan",
    "reproduce",
    "simulate",
    "solve",
    "sweep",
    "verify",
]

_HOMES = {
    "InputError": "symbolic",
    "export_solver": "symbolic",
    "reproduce": "proofs_check",
    "verify": "proofs_check",
    "derive": "blendstaff.derivations",
    "plan": "blendstaff.planning.planner",
    "fit": "blendstaff.io.attendance",
    "Reading": "blendstaff.io.cells",
    "load": "blendstaff.io.scenario",
    "sweep": "blendstaff.sweeps",
}


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module 'blendstaff' has no attribute {name!r}")
    globals()[name] = getattr(importlib.import_module(_HOMES.get(name, "numeric")), name)
    return globals()[name]


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
