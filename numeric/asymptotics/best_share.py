"""η*, the best pool for each unit of load under σ = a·n: the search for it, and its check."""

import math

import numpy as np

from numeric._numerics.roots import Function, NoRootError, bracket, check_root, find_root
from numeric.asymptotics.quantiles import ROOT_WIDTH, ROUNDING, check_resolved
from numeric.distributions.noise import law_of, lost_moments
from symbolic.distributions.noise import Noise

_FARTHEST_LOG = 128.0  # of η: beyond any ratio of the numbers that are accepted
_TAIL_WIDTH = 1e-4  # the share by which the tails that a law cuts off may move η*


def bracket_share(slope: Function) -> tuple[float, float]:
    """Two pools between which the `slope` of the cost passes 0, looking outward from η = 1."""
    try:
        low, high = bracket(lambda log: slope(math.exp(log)), 0.0, 0.25, _FARTHEST_LOG)
    except NoRootError:
        raise NoRootError(
            "η* cannot be found to enough digits for these numbers: rounding hides the sign of "
            "its condition"
        ) from None
    return math.exp(low), math.exp(high)


def _check_share(share: float, noise: Noise, wage: float, beta: float, a: float) -> None:
    """At η*, one more worker saves just their wage.

    The saving comes from the model by quadrature, and not from the derived condition, whose two
    large terms cancel far out in a heavy tail.
    """
    law = law_of(noise)

    def wage_less_saving(pool: float) -> float:
        score = (1 - pool) / (a * pool)
        rule = law.rule(np.array([[score]]))
        turnout_when_short = np.where(rule.nodes <= score, 1 + a * rule.nodes, 0.0)
        return wage - beta * float(rule.total(turnout_when_short)[0])

    check_root("η*", wage_less_saving, share, ROOT_WIDTH * share, ROUNDING * wage)
    # Both routes lack the far tails, so the change of sign must also outweigh what those hold.
    if (doubt := beta * a * lost_moments(noise).sum()) > ROUNDING * wage:
        check_root("η*", wage_less_saving, share, _TAIL_WIDTH * share, -doubt)


def best_share(slope: Function, noise: Noise, wage: float, beta: float, a: float) -> float:
    """The root of the derived `slope`, in floats."""
    check_resolved(law_of(noise), wage / beta)
    low, high = bracket_share(slope)
    share = find_root(slope, low, high, 1e-16 * low)
    _check_share(share, noise, wage, beta, a)
    return share
