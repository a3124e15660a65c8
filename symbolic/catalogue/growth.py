"""What a given spread is like: how fast it grows, how it bends, and where it has a kink."""

from functools import lru_cache

import sympy as sp

from symbolic.bounded import attempt
from symbolic.distributions.pieces import branch_at, switches_of
from symbolic.distributions.switches import sign_changes
from symbolic.parsing.spread import oscillates
from symbolic.theory.symbols import n

_SECONDS = 2.0
# Pools so large that only the leading term of a spread shows, at no common phase of a wave.
# They keep digits after the point, and so do their squares, or cos(2πn) would be 1 at each.
_HUGE = tuple(
    (sp.log(prime) * 10**power).evalf(600)
    for prime, power in ((2, 100), (3, 140), (5, 180), (7, 220), (11, 260))
)
_SAME = 1e-9  # powers that differ by less are one power
_MOST_CHANGES = 5  # of one switch: a wave has thousands, which are all alike
_BESIDE = 1e-12  # the share of a pool by which its two sides are set apart
_DIGITS = 120  # beside a double root, a sum of terms loses most of them
_BREAK = 1e-6  # the share by which the two sides must differ to show a kink


def _at_huge_pools(formula: sp.Expr) -> list[sp.Expr] | None:
    return attempt(_SECONDS, lambda: [formula.subs(n, size).evalf(30) for size in _HUGE])


def _last_branch(spread: sp.Expr) -> sp.Expr:
    return branch_at(spread, {n: _HUGE[-1]}) if list(switches_of(spread)) else spread


def _limit(formula: sp.Expr) -> sp.Expr | None:
    limit = attempt(_SECONDS, lambda: sp.limit(formula, n, sp.oo))
    return None if limit is None or limit.has(sp.Limit) else limit


@lru_cache(maxsize=256)
def power_of(spread: sp.Expr) -> sp.Expr | None:
    """The q for which σ(2n)/σ(n) tends to 2^q: NaN if there is none, and None if not known."""
    if spread == 0:
        return sp.nan
    if not (elasticity := sp.powsimp(n * spread.diff(n) / spread)).has(n):
        return elasticity
    if spread.free_symbols != {n}:
        return None
    powers = _at_huge_pools(sp.log(spread.subs(n, 2 * n) / spread, 2))
    if powers is None:
        return None
    if not all(power.is_real for power in powers):
        return sp.nan
    if max(powers) - min(powers) < _SAME:
        return sp.Rational(f"{float(powers[-1]):.9f}")
    if oscillates(spread):
        # Powers that drift one way may still settle, as they do beside a logarithm.
        return None if sorted(powers) in (powers, powers[::-1]) else sp.nan
    limit = _limit(sp.log(_last_branch(spread)) / sp.log(n))
    return limit if limit is None or limit.is_real else sp.nan


def flattens(spread: sp.Expr) -> bool | None:
    """Whether σ′ tends to 0; None if that is not known."""
    power = power_of(spread)
    if spread == 0:
        return True
    if power is None or power.free_symbols:
        return None
    if power.is_real and power > 1:
        return False
    if oscillates(spread):
        slopes = _at_huge_pools(spread.diff(n)) if spread.free_symbols == {n} else None
        return None if slopes is None else all(abs(slope) < _SAME for slope in slopes)
    if power.is_real and power < 1:
        return True
    limit = _limit(_last_branch(spread).diff(n))
    return None if limit is None else bool(limit == 0)


@lru_cache(maxsize=256)
def is_concave_and_rising(spread: sp.Expr) -> bool:
    """Whether the form of a spread proves that it is concave, never falls and is never negative.

    Sums, minima and positive multiples keep all three, and so do roots, tanh, and the logarithm
    of what is at least 1. False means only that these rules do not show it.
    """
    if not spread.has(n):
        return bool(spread.is_nonnegative)
    if isinstance(spread, sp.Mul) and sum(factor.has(n) for factor in spread.args) > 1:
        return False
    if isinstance(spread, sp.Add | sp.Mul | sp.Min | sp.tanh):
        return all(map(is_concave_and_rising, spread.args))
    if isinstance(spread, sp.Pow):
        is_root = spread.exp.is_number and 0 < spread.exp <= 1
        return bool(is_root) and is_concave_and_rising(spread.base)
    if isinstance(spread, sp.log):
        return is_concave_and_rising(spread.args[0] - 1)
    return bool(spread == n)


def branch_changes(spread: sp.Expr) -> list[float]:
    """Pools at which the formula may change its branch, or take a root of 0."""
    roots = {power.base for power in spread.atoms(sp.Pow) if not power.exp.is_Integer}
    # What is under a root may touch 0 and keep its sign, but its slope then changes sign.
    slopes = {base.diff(n) for base in roots if not list(switches_of(base))}
    switches = {*switches_of(spread), *roots, *slopes}
    return sorted(pool for switch in switches for pool in sign_changes(switch, _MOST_CHANGES))


def first_kink(spread: sp.Expr, order: int) -> float | None:
    """A pool at which a spread in numbers has no derivative of this `order`, if one is found."""
    for pool in branch_changes(spread):
        sides = [sp.Float(pool * (1 + sign * _BESIDE), _DIGITS) for sign in (-1, 1)]
        branches = [branch_at(spread, {n: side}) for side in sides]
        for k in range(order + 1):
            left, right = (
                complex(branch.diff(n, k).subs(n, side))
                for branch, side in zip(branches, sides, strict=True)
            )
            size = abs(left) + abs(right) + abs(complex(spread.subs(n, sides[1]))) / pool**k
            if not abs(left - right) <= _BREAK * size:
                return pool
    return None
