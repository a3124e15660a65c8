"""Derives: noises, objectives, conditions, thresholds and hedges, and renders them."""

from symbolic.catalogue import derive_formulas
from symbolic.derivation import Derivation
from symbolic.document import Document
from symbolic.errors import InputError
from symbolic.export import export_solver
from symbolic.noise import Noise, as_noise

__all__ = [
    "Derivation",
    "Document",
    "InputError",
    "Noise",
    "as_noise",
    "derive_formulas",
    "export_solver",
]
