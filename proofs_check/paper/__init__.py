"""The registry: every claim that the modules of this package define, by id."""

from proofs_check.claims import Claim
from proofs_check.paper import (
    bounds,
    diffusion,
    formulas,
    gaps,
    limits,
    one_period,
    own_costs,
    patience,
    prescribed,
    queueing,
    seen_demand,
    statics,
    two_periods,
)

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
)

CLAIMS: dict[str, Claim] = {
    claim.id: claim
    for module in _MODULES
    for value in vars(module).values()
    for claim in (value if isinstance(value, list) else [value])
    if isinstance(claim, Claim)
}
