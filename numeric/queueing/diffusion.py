"""The large Erlang-A queue of Garnett, Mandelbaum and Reiman (2002)."""

import numpy as np
from scipy import special

from numeric._numerics.arrays import Array


def normal_hazard(score: Array) -> Array:
    """φ/(1 − Φ), kept above 0 where it would underflow."""
    return np.sqrt(2 / np.pi) / special.erfcx(np.maximum(score, -25) / np.sqrt(2))


def unserved_load(surplus: Array, impatience: float) -> Array:
    """g(y): the load that hangs up when y·√R more servers than the load R work, in units of √R."""
    v = np.sqrt(impatience)
    waiting = normal_hazard(surplus / v)
    return v * (waiting - surplus / v) / (1 + v * waiting / normal_hazard(-surplus))
