"""The registry: every claim that the modules of this package define, by id."""

from proofs_check.claims import Claim
from proofs_check.paper import bounds, gaps, identities, limits, one_period, queueing, two_periods

_MODULES = (queueing, identities, one_period, two_periods, gaps, bounds, limits)

CLAIMS: dict[str, Claim] = {
    claim.id: claim
    for module in _MODULES
    for value in vars(module).values()
    for claim in (value if isinstance(value, list) else [value])
    if isinstance(claim, Claim)
}
