"""The large queue of Garnett, Mandelbaum and Reiman (2002), from its derived limit."""

import numpy as np
from scipy import special

from numeric._numerics.arrays import Array, Values
from numeric._numerics.lambdified import value_of
from numeric.distributions.durations import Duration, Exponential
from symbolic.theory import diffusion

_LOWEST_SCORE = -25  # the hazard is 1e-136 there, and soon after it would underflow


def normal_hazard(score: Array) -> Array:
    """φ/(1 − Φ), kept above 0 where it would underflow."""
    return np.sqrt(2 / np.pi) / special.erfcx(np.maximum(score, _LOWEST_SCORE) / np.sqrt(2))


def unserved_load(surplus: Array, impatience: Values) -> Array:
    """g(y): the load that hangs up when y·√R more servers than the load R work, in units of √R."""
    return value_of(diffusion.unserved_load(), y=surplus, v=np.sqrt(impatience), H=normal_hazard)


def initial_hazard(patience: Duration) -> float | None:
    """The density of patience at 0, which stands for θ (Zeltyn and Mandelbaum 2005).

    None if it is 0 or infinite, as the queue is then not of order √R.
    """
    if isinstance(patience, Exponential):
        return patience.rate
    times = patience.mean * np.array([1e-8, 2e-8, 1e-6])
    first, second, later = patience.cdf(times) / times
    is_steady = first * patience.mean > 1e-4 and abs(later / first - 1) < 1e-2
    return float(2 * first - second) if is_steady else None
