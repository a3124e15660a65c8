"""Derivations beyond the paper: the diffusion plan, and inviting after demand is seen."""

import sympy as sp

from symbolic.catalogue.assumptions import (
    CENTRED,
    DIFFUSION_LOSS,
    EXPONENTIAL_PATIENCE,
    LINEAR,
    WAGES,
)
from symbolic.catalogue.setting import Setting
from symbolic.render.derivation import Derivation, Formula, Step
from symbolic.theory import conditions, diffusion, surge
from symbolic.theory.symbols import (
    Mean,
    R,
    c0,
    delta,
    epsilon,
    eta_star,
    m,
    n,
    surplus,
    x,
)

_SERVERS, _PRESENT, _SCORE = sp.symbols("N j Y", real=True)


def _mean(formula: sp.Expr) -> sp.Expr:
    """The mean over ε, taken inside each term that holds g."""
    calls = sp.Add(*(term for term in sp.Add.make_args(formula) if term.has(sp.Function)))
    outside, inside = sp.factor_terms(calls).as_independent(sp.Function, epsilon, as_Add=False)
    return formula - calls + outside * Mean(inside)


def diffusion_limit(_: Setting) -> Derivation:
    idle, busy = diffusion.side(False), diffusion.side(True)
    rates = (diffusion.death_rate(_PRESENT, _SERVERS, queueing) for queueing in (False, True))
    steps = (
        Step(
            "With j callers and N servers, callers come at the rate μR. With v² = θ/μ, they leave "
            "at the first rate below while j ≤ N, and at the second beyond.",
            tuple(map(Formula, ("D₀", "D₁"), rates)),
        ),
        Step(
            "Put N = R + y√R and j = N + x√R. As R grows, the drift of x on each side of 0, and "
            "its variance for a unit of time, tend to:",
            (Formula("b₀", idle.drift), Formula("b₁", busy.drift), Formula("V", idle.variance)),
        ),
        Step(
            "The steady density has the logarithmic slope 2b/V. Up to one factor, it is:",
            (Formula("p₀(x)", idle.density), Formula("p₁(x)", busy.density)),
        ),
        Step(
            "With H the hazard rate of the standard normal law, the two masses and the first "
            "moment of the queue are:",
            tuple(map(Formula, ("P₀", "P₁", "Q"), diffusion.masses())),
        ),
        Step(
            "Each waiting caller hangs up at the rate θ. So the load that is lost is g(y)√R, with "
            "g = v²Q/(P₀ + P₁):",
            (Formula("g(y)", diffusion.unserved_load()),),
        ),
    )
    source = "Beyond the paper; the limit is that of Garnett, Mandelbaum and Reiman (2002)"
    title, results = "The queue's own noise", {"g": diffusion.unserved_load()}
    return Derivation("diffusion-limit", title, source, (EXPONENTIAL_PATIENCE,), steps, results)


def diffusion_plan(setting: Setting) -> Derivation:
    cost, score = diffusion.realised_cost(), (conditions.servers() - R) / sp.sqrt(R)

    def named(formula: sp.Expr) -> sp.Expr:
        return _mean(formula.xreplace({score: _SCORE}))

    k = sp.Symbol(setting.letter("k"), positive=True)
    rule, blend = diffusion.square_root_cost(), diffusion.blend_cost().xreplace({diffusion.POOL: k})
    results = {
        "slope_m": named(cost.diff(m)),
        "slope": named(cost.diff(n)),
        "square_root": _mean(rule.diff(surplus)),
        "blend_fixed": _mean(blend.diff(x)),
        "blend_pool": _mean(sp.expand(blend.diff(k) - blend.diff(x))),
    }
    steps = (
        Step(
            "Put the lost load g(y)√R in the objective, in place of (R − N)⁺. Under random demand, "
            "R is random too.",
            (Formula("Π", named(cost)), Formula("Y", setting.with_spread(score), lead="where")),
        ),
        Step(
            "With several periods, each pool sets its slope in n to 0, and m the sum of the slopes "
            "in m, weighted by length.",
            (Formula("∂Π/∂m", results["slope_m"]), Formula("∂Π/∂n", results["slope"])),
        ),
        Step(
            "The square-root rule. For σ = a√n, put m = 0 and n = R + y√R. The cost above c₁R, in "
            "units of √R, tends to a convex function of y. Its slope has one root y*.",
            (Formula("C(y)", _mean(rule)), Formula("0", results["square_root"])),
        ),
        Step(
            f"The blend under steady demand. For σ = a·n, put m = R + x√R and n = {k}√R. The cost "
            f"above c₀R, in units of √R, tends to a convex function of x and {k}.",
            (Formula(f"C(x, {k})", _mean(blend)),),
        ),
        Step(
            f"At {k} = 0 the mean in the second condition is 0. So if ζ₀ < c₁ < c₀, where Lemma 3 "
            f"has fixed staff alone, a pool of {k}*√R pays: the queue's noise hides that of a "
            "small pool.",
            (Formula("0", results["blend_fixed"]), Formula("0", results["blend_pool"])),
        ),
    )
    assumptions = (CENTRED, WAGES, DIFFUSION_LOSS)
    return Derivation(
        "diffusion", "The diffusion plan", "Beyond the paper", assumptions, steps, results
    )


def seen_demand(setting: Setting) -> Derivation:
    s = sp.Symbol(setting.letter("s"), positive=True)
    level = surge.fixed_level().xreplace({surge.SWING: s})
    bound = setting.demand.at_quantile("m", level, c0)
    pool = eta_star * sp.Max(R + s * delta - m, 0)
    steps = (
        Step(
            f"The load is R + {s}δ with {s} = η(λ)/μ, and the pool is chosen once δ is seen. By "
            "Lemma 3, it then covers what the fixed staff leave at the effective wage κ.",
            (Formula("n(δ)", pool),),
        ),
        Step(
            "So each value of δ is a period whose length is its probability. With F the law of δ:",
            (Formula("dΠ̄/dm", surge.fixed_slope().xreplace({surge.SWING: s})),),
        ),
        Step(
            "If κ > c₀, the fixed level is a quantile; otherwise it is 0.", (Formula("m", level),)
        ),
        *bound.steps,
    )
    source = "Beyond the paper; without no-shows, the base-and-surge problem of Hu, Chan and Dong"
    title, results = "Inviting after demand is seen", {"fixed": bound.result, "pool": pool}
    return Derivation("seen-demand", title, source, (CENTRED, WAGES, LINEAR), steps, results)
