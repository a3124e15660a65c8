"""Derives: noises, objectives, conditions, thresholds and hedges, and renders them."""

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
