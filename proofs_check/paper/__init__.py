"""The registry: every claim that the modules of this package define, by id."""

from collections.abc import Iterable
from types import ModuleType

from proofs_check.claims import Claim
from proofs_check.paper import (
    bounds,
    diffusion,
    extensions,
    formulas,
    gaps,
    limits,
    one_period,
    own_costs,
    patience,
    prescribed,
    proofs,
    queueing,
    seen_demand,
    statics,
    two_periods,
)
from proofs_check.theorems import with_cross_check

_MODULES = (
    queueing,
    formulas,
    one_period,
    two_periods,
    prescribed,
    gaps,
    bounds,
    limits,
    statics,
    diffusion,
    patience,
    seen_demand,
    own_costs,
    extensions,
)


def _claims_in(modules: Iterable[ModuleType]) -> dict[str, Claim]:
    members = (value for module in modules for value in vars(module).values())
    found = (each for value in members for each in (value if isinstance(value, list) else [value]))
    return {claim.id: claim for claim in found if isinstance(claim, Claim)}


def _registry() -> dict[str, Claim]:
    """A search that has the id of a theorem is its cross-check."""
    claims = _claims_in(_MODULES)
    for id, proved in _claims_in(proofs.MODULES).items():
        claims[id] = with_cross_check(proved, claims[id]) if id in claims else proved
    return claims


CLAIMS = _registry()
THEOREMS = tuple(_claims_in(proofs.MODULES))  # the ids of the proved claims, in reading order
