"""The paper's results and our own, each as a formula with its proof."""

from proofs_check.paper.proofs import (
    demand_gaps,
    fluid,
    formulas,
    gaps,
    hedged_gaps,
    hedged_pools,
    hedges,
    limits,
    linear_plans,
    linear_spread,
    never_blends,
    peak_gaps,
    queue,
    relaxation,
    shortage,
    statics,
)

# In the order in which they are read.
MODULES = (
    shortage,
    queue,
    relaxation,
    fluid,
    gaps,
    hedged_pools,
    hedged_gaps,
    peak_gaps,
    limits,
    demand_gaps,
    formulas,
    linear_spread,
    linear_plans,
    hedges,
    never_blends,
    statics,
)
