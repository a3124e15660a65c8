"""The pool sizes at which a spread in pieces passes from one branch to the next."""

import numpy as np
import sympy as sp

from symbolic.distributions.pieces import values_at
from symbolic.theory.symbols import n, x

_POOLS = np.geomspace(1e-6, 1e15, 24_001)  # at which a change of sign is looked for
_ZOOMS = 4  # each narrows a change 4,000 times


def _change_between(switch: sp.Expr, low: float, high: float) -> float:
    """Where a `switch` in x changes sign, to the last digit."""
    for _ in range(_ZOOMS):
        points = np.linspace(low, high, 4001)
        above = values_at(switch, points) > 0
        first = int(np.argmax(above != above[0]))
        if not first:
            break
        low, high = points[first - 1], points[first]
    return float(high)


def sign_changes(switch: sp.Expr, most: int | None = None) -> list[float]:
    """The pools at which a formula in n changes sign, from the lowest up to the `most` of them."""
    in_x = switch.subs(n, x)
    above = values_at(in_x, _POOLS) > 0
    changes = np.flatnonzero(above[:-1] != above[1:])[:most]
    return [_change_between(in_x, _POOLS[i], _POOLS[i + 1]) for i in changes]
