"""Bounds on how far a plan's exact cost can exceed the exact optimum, at any load.

Each formula is a rate, for one period; a bound is its sum over the periods, weighted by length.
Π is the exact cost, Π̄ the stochastic-fluid cost and Π̃ the fluid cost. An "excess" is a bound on
how far a plan's Π̄ lies above the least Π̄. All need exponential patience and no targets.
"""

from functools import cache

import sympy as sp

from symbolic.theory import conditions, hedges
from symbolic.theory.surge import SWING
from symbolic.theory.symbols import L, R, beta, c1, delta, gamma, m, n, sigma, v, w

ABANDONED, IDLE = sp.symbols("A I", positive=True)  # the load that hangs up; the idle servers
NEED = sp.Symbol("U", nonnegative=True)  # the load that the fluid plan leaves to the pool
RATIO = sp.Symbol("rho", nonnegative=True)  # σ(U)/U, and 0 if U = 0
HEDGE_COST = sp.Symbol("k", nonnegative=True)  # stands for `hedge_cost`
JOINT_COST = sp.Symbol("h", nonnegative=True)  # the mean of `joint_hedge_cost` over δ
DEMAND_LOSS = sp.Symbol("Ldelta", nonnegative=True)  # E[δ⁺]


@cache
def moment_slack() -> sp.Expr:
    """A quantity that is at most R in an Erlang-A queue, with v² = θ/μ.

    Let Y be the callers less the servers, so that A = v²E[Y⁺] and I = E[Y⁻]. Y and Y² are
    stationary, so A − I = R − N and E[(Y⁻)²] + v²E[(Y⁺)²] = R + (R − N)E[Y]. By Cauchy–Schwarz on
    each side of 0, the left side is at least (E[Y⁻] + v·E[Y⁺])².
    """
    queue = ABANDONED / v**2
    return sp.factor((IDLE + v * queue) ** 2 - (ABANDONED - IDLE) * (queue - IDLE))


@cache
def queue_constant() -> sp.Expr:
    """K, for which A·I ≤ K²R."""
    return sp.sqrt(ABANDONED * IDLE / moment_slack())


@cache
def queue_term() -> sp.Expr:
    """Q: the most by which Π exceeds Π̄, and so the bound of the stochastic-fluid plan.

    A exceeds (R − N)⁺ by the smaller of A and I, which is at most √(A·I).
    """
    return beta * queue_constant() * sp.sqrt(R)


@cache
def negative_staff() -> sp.Expr:
    """E[N⁻]. Π floors N at 0 and Π̄ does not, so Π can lie below Π̄ by β times this."""
    return conditions.expected_positive_part(-conditions.servers())


@cache
def turnout_term() -> sp.Expr:
    """The most by which turnout lifts Π̄ above Π̃, which it does where the staff match the load."""
    return (conditions.objective() - conditions.fluid_objective()).subs(R, m + n)


@cache
def demand_term() -> sp.Expr:
    """The same for a load R + sδ."""
    return turnout_term().xreplace({sigma(n): SWING, L(0): DEMAND_LOSS})


@cache
def fluid_excess() -> sp.Expr:
    """The most by which Π̄ exceeds Π̃. With Q, it is the bound of the fluid plan."""
    return turnout_term() + demand_term()


def hedge_score() -> sp.Expr:
    """w = −γ*."""
    return -hedges.gamma_star()


@cache
def hedge_cost() -> sp.Expr:
    """k: what each unit of spread costs a pool that is hedged by γ* = −w."""
    return hedges.hedge_objective().subs(gamma, -w)


def covering_cost() -> sp.Expr:
    """c₁ + kρ: what each unit of the need U costs a hedged pool.

    `hedged_excess` needs an employee to cost at least this, summed over the periods with a need.
    """
    return c1 + HEDGE_COST * RATIO


def _wider_spread(need: sp.Expr) -> sp.Expr:
    """The most that a pool pays for a spread above that at the `need`."""
    return turnout_term().xreplace({sigma(n): sp.Max(sigma(n) - sigma(need), 0)})


def _smaller_pool(per_spread: sp.Expr, hedged: sp.Expr) -> sp.Expr:
    """The most that a rival saves on its spread by staying below the need.

    Each worker short costs β − c₁, so no rival is further short than the `hedged` cost pays for.
    A concave σ falls by at most ρ for each, and each unit of spread saves at most `per_spread`.
    """
    return per_spread * RATIO * hedged / (beta - c1)


@cache
def hedged_excess() -> sp.Expr:
    """Theorems 3 and 4: the excess of any pool n beside the fluid plan's employees.

    It needs known demand, a density, c₁ < β, and a σ that is concave and never falls.
    """
    off_the_hedge = beta * sp.Abs(n - NEED + w * sigma(NEED))
    rival = _smaller_pool(HEDGE_COST, HEDGE_COST * sigma(NEED))
    return off_the_hedge + _wider_spread(NEED) + rival


@cache
def joint_hedge_cost() -> sp.Expr:
    """Given δ, the cost of a pool alone above c₁R, with its spread held at σ(R)."""
    cost = conditions.objective().subs(m, 0).subs(R, R + SWING * delta)
    return cost.xreplace({sigma(n): sigma(R)}) - c1 * R


def spread_price() -> sp.Expr:
    """ℓ = βL(0): the most that one more unit of spread adds to Π̄."""
    return turnout_term() / sigma(n)


@cache
def joint_excess() -> sp.Expr:
    """Theorem 6(b.III): the excess of the pool at which the mean of `joint_hedge_cost` is least.

    It needs one period, a σ that is concave and never falls, c₀ < β, and ℓρ ≤ c₀ − c₁.
    """
    return _wider_spread(R) + _smaller_pool(spread_price(), JOINT_COST)
