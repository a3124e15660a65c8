"""The two integrals behind Erlang-A in mpmath, quickly at any size and any precision.

Both integrate s^(a−1)·exp(x(1 − s)) away from s = 1: `below` down to 0, and `above` up to
infinity. They are eˣx⁻ᵃ times γ(a, x) and Γ(a, x). mpmath's own functions serve small cases, and
stop converging near a = x in large ones. But there the integrand is gone within a short way.
"""

import math

from symbolic.precision import Context, Real, context_for

# With a or x above this many times the drop that is wanted, it comes before |s − 1| = 1/2.
_LARGE = 12


def _drop(mp: Context) -> float:
    return mp.dps * math.log(10)


def _away_from_the_peak(mp: Context, a: Real, x: Real, direction: int) -> Real:
    """The integral on the side where the integrand only falls, by its power series in s − 1."""
    reach = mp.mpf(0.5)
    rough = context_for(60)
    while (a - 1) * rough.log1p(h := direction * reach * 0.9) - x * h < -_drop(mp):
        reach *= 0.9
    h, bits = direction * reach, mp.prec + 20
    start, step, bend = (int(mp.ldexp(v, bits)) for v in ((a - 1 - x) * h, h, x * h * h))
    # The integrand y solves s·y′ = (a − 1 − xs)·y, which ties each term to the two before it.
    # They grow by about as much as y drops and then cancel, so whole numbers with over twice the
    # places hold them; those are also several times faster than mpmath's.
    places = 2 * bits + bits // 2
    before, term, total, k, small = 0, 1 << places, 1 << places, 0, 1 << (places - bits)
    while k < _drop(mp) or abs(term) + abs(before) > small:
        before, term = term, (((start - k * step) * term - bend * before) >> bits) // (k + 1)
        k += 1
        total += term // (k + 1)
    return reach * mp.ldexp(total, -places)


def _whole(mp: Context, a: Real, x: Real) -> Real:
    # At many digits mpmath needs a minute to set up Γ of a small number, and none for a large.
    shift = mp.prec if a < mp.prec and mp.dps > 200 else 0
    return mp.exp(mp.loggamma(a + shift) + x - a * mp.log(x)) / mp.fprod(
        a + k for k in range(shift)
    )


def below(mp: Context, a: Real, x: Real) -> Real:
    """eˣx⁻ᵃγ(a, x)."""
    if max(a, x) <= _LARGE * _drop(mp):
        return mp.hyp1f1(1, a + 1, x, maxterms=10**7) / a
    if x <= a:
        return _away_from_the_peak(mp, a, x, -1)
    return _whole(mp, a, x) - _away_from_the_peak(mp, a, x, 1)


def above(mp: Context, a: Real, x: Real) -> Real:
    """eˣx⁻ᵃΓ(a, x)."""
    if x > a and x > _LARGE * _drop(mp):
        return _away_from_the_peak(mp, a, x, 1)
    if x > a and a * mp.log(x / a) - (x - a) < -_drop(mp) / 4:
        return _legendre(mp, a, x)
    # The difference loses the digits by which the upper tail is small: a quarter at most.
    wide = context_for(mp.dps + mp.dps // 3)
    a, x = wide.mpf(a), wide.mpf(x)
    return mp.mpf(_whole(wide, a, x) - below(wide, a, x))


def _legendre(mp: Context, a: Real, x: Real) -> Real:
    """`above` by Legendre's continued fraction, deepened until it settles."""
    depth, last = 64, mp.inf
    while True:
        tail = mp.inf
        for k in range(depth, 0, -1):
            tail = x - a + (2 * k - 1) + k * (a - k) / tail
        if abs(tail - last) <= 1000 * mp.eps * abs(tail):
            return 1 / tail
        depth, last = 2 * depth, tail
