"""Turnout that moves with demand, for normal noises and σ = a·n.

The noise in the shortage is then τε. Nothing else of the normal law is used.
"""

import sympy as sp

from proofs_check.paper.proofs.notation import M, S
from proofs_check.paper.proofs.shortage import shortage_at_score, shortage_tangent
from proofs_check.prover.argument import Argument
from proofs_check.prover.language import Statement
from proofs_check.symbols import F, R, a, beta, c0, c1, define, m, n, s, u, w, x, z
from proofs_check.theorems import theorem
from symbolic.theory import correlation, symbols
from symbolic.theory.correlation import DISCOUNT, RHO
from symbolic.theory.several_noises import DEVIATION, PRICE
from symbolic.theory.surge import SWING


def _derived(formula: sp.Expr) -> sp.Expr:
    """In the prover's symbols, which may be 0."""
    return formula.xreplace({symbols.n: n, SWING: s})


deviation = define(
    "τ",
    sp.sqrt(_derived(correlation.normal_form().variance)),
    of=[n],
    meaning="The spread of the shortage, if ε and δ are standard normal with the correlation ρ:",
)
cost = define(
    "Π̄_c",
    c0 * x + c1 * n + beta * S(R - x - n, deviation(n)),
    of=[x, n],
    meaning="The stochastic-fluid cost rate for such noises, with x employees:",
)
least_cost = define(
    "G_c",
    _derived(correlation.normal_cost()).xreplace({DEVIATION: deviation(n)}),
    of=[n],
    meaning="The derived cost of a pool with its best employees, if a unit of spread costs k:",
)
threshold = define(
    "ζ_c", correlation.normal_threshold(), meaning="The derived wage below which a pool pays:"
)
IS_CORRELATION = [RHO > -1, RHO < 1]
_FIXED = define(
    "m*", _derived(correlation.normal_fixed()).xreplace({symbols.z0: z, DEVIATION: deviation(n)})
)


@theorem(
    "correlation-normal-employees",
    Statement(
        "For correlated normal noises, let c₀ = βF(z) and k = βM(z). A plan with the pool n costs "
        "at least c₀R + (c₁ − c₀)n + kτ, and just that with m = R − n − zτ, if that is not "
        "negative.",
        [cost(m, n) >= least_cost(n), sp.Eq(cost(_FIXED, n), least_cost(n))],
        given=[sp.Eq(c0, beta * F(z)), sp.Eq(PRICE, beta * M(z)), *IS_CORRELATION],
    ),
)
def employees(p: Argument) -> None:
    below = p.show(
        "Take the tangent at the score z. The employees drop out.",
        cost(m, n) >= least_cost(n),
        p.use(shortage_tangent, {u: R - m - n, s: deviation(n), w: z}),
    )
    p.conclude(
        "The derived employees have that score.",
        below,
        p.use(shortage_at_score, {u: R - _FIXED - n, s: deviation(n), w: z}),
    )


_SMALL_POOL = define("n₀", s * (threshold - c1) / (a**2 * PRICE))


@theorem(
    "correlation-normal-threshold",
    Statement(
        "For correlated normal noises, and while employees are hired, some pool lowers the cost "
        "exactly when c₁ < c₀ + ρak. So for ρ > 0 a dearer pool can pay in one period.",
        [
            sp.Implies(c1 >= threshold, least_cost(n) >= least_cost(0)),
            sp.Implies(
                c1 < threshold, sp.And(_SMALL_POOL > 0, least_cost(_SMALL_POOL) < least_cost(0))
            ),
        ],
        given=[s > 0, *IS_CORRELATION],
    ),
)
def pays(p: Argument) -> None:
    alone = p.show("Without a pool, only the demand is random.", sp.Eq(deviation(0), s))
    tangent = p.show("The spread lies above its tangent at 0.", deviation(n) >= s - RHO * a * n)
    parabola = p.show(
        "As 2sτ ≤ s² + τ², it lies below a parabola with that tangent.",
        deviation(_SMALL_POOL) <= s - RHO * a * _SMALL_POOL + (a * _SMALL_POOL) ** 2 / (2 * s),
    )
    saving = p.show(
        "So the pool n₀ saves at least half of what the tangent promises.",
        least_cost(_SMALL_POOL) <= least_cost(0) - (threshold - c1) * _SMALL_POOL / 2,
        alone,
        parabola,
    )
    p.conclude("Along the tangent, the cost has the slope c₁ − ζ.", alone, tangent, saving)


_ROOT = define("n_root", _derived(correlation.normal_pool()))
_BEST = define("n*", _derived(correlation.best_normal_pool()))


@theorem(
    "correlation-normal-pool",
    Statement(
        "For correlated normal noises, while employees are hired and t = (c₀ − c₁)/(ak) lies "
        "between −1 and 1, the best pool is (s/a)[ρ + t√((1 − ρ²)/(1 − t²))]⁺.",
        least_cost(_BEST) <= least_cost(n),
        given=[
            sp.Eq(DISCOUNT, correlation.discount()),
            DISCOUNT > -1,
            DISCOUNT < 1,
            s > 0,
            *IS_CORRELATION,
        ],
    ),
)
def best_pool(p: Argument) -> None:
    t = DISCOUNT
    ratio = define("r", sp.sqrt((1 - RHO**2) / (1 - t**2)))
    line = define("H", t * (a * x - RHO * s) + (1 - t**2) * s * ratio, of=[x])
    squared = p.show("By its definition,", [ratio > 0, sp.Eq((1 - t**2) * ratio**2, 1 - RHO**2)])
    root = p.show("The derived root is", sp.Eq(a * _ROOT, s * (RHO + t * ratio)))
    at_root = p.show("There the spread is", sp.Eq(deviation(_ROOT), s * ratio), squared, root)
    squares = p.show(
        "For any pool,",
        sp.Eq(
            deviation(n) ** 2, line(n) ** 2 + (1 - t**2) * (a * n - RHO * s - t * s * ratio) ** 2
        ),
        squared,
    )
    tangent = p.show("So the spread lies above the line H.", deviation(n) >= line(n), squares)
    least = p.show(
        "The cost is flat along that line, which the spread touches at the root.",
        least_cost(_ROOT) <= least_cost(n),
        tangent,
        at_root,
        root,
    )
    dear = p.show(
        "The root is negative only if t < −ρ, that is, if the pool is too dear.",
        sp.Implies(_ROOT < 0, c1 >= threshold),
        squared,
        root,
    )
    cases = p.show(
        "The best pool is the positive part of the root.",
        [
            sp.Implies(_ROOT >= 0, sp.Eq(least_cost(_BEST), least_cost(_ROOT))),
            sp.Implies(_ROOT < 0, sp.Eq(least_cost(_BEST), least_cost(0))),
        ],
    )
    p.conclude("In either case no pool costs less.", least, dear, cases, p.use(pays))
