"""Derives: noises, objectives, conditions, thresholds and hedges, and renders them.

Each name is imported when it is first used, so that `symbolic.errors` loads without sympy.
"""

import importlib
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from symbolic.catalogue import derive_formulas
    from symbolic.codegen.export import export_solver
    from symbolic.distributions.noise import Noise, as_noise
    from symbolic.errors import InputError
    from symbolic.render.derivation import Derivation
    from symbolic.render.document import Document

__all__ = [
    "Derivation",
    "Document",
    "InputError",
    "Noise",
    "as_noise",
    "derive_formulas",
    "export_solver",
]

_HOMES = {
    "Derivation": "symbolic.render.derivation",
    "Document": "symbolic.render.document",
    "InputError": "symbolic.errors",
    "Noise": "symbolic.distributions.noise",
    "as_noise": "symbolic.distributions.noise",
    "derive_formulas": "symbolic.catalogue",
    "export_solver": "symbolic.codegen.export",
}


def _load(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'symbolic' has no attribute {name!r}")
    return getattr(importlib.import_module(_HOMES[name]), name)


if not TYPE_CHECKING:  # so that a type checker still refuses a name that does not exist
    __getattr__ = _load


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
