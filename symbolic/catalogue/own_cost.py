"""The catalogue for a staffing cost W(m, n) of the user's own."""

from collections.abc import Callable
from dataclasses import replace

import sympy as sp

from symbolic.catalogue import beyond, one_period
from symbolic.catalogue.assumptions import (
    BOTH_DIFFERENTIABLE,
    BOTH_TWICE_DIFFERENTIABLE,
    CENTRED,
    DENSITY,
    FLUID,
    LIMIT_WAGE,
    LINEAR_COST,
    POOL_ALONE,
    RISING_COST,
    SUBLINEAR,
)
from symbolic.catalogue.setting import Setting
from symbolic.render.derivation import Derivation, Formula, Step
from symbolic.render.tidy import grouped
from symbolic.theory import conditions, hedges, limits, own_cost
from symbolic.theory.symbols import F, R, c0, c1, f, gamma_star, m, n, sigma, z

_SOURCE = "Beyond the paper; extends {}"
_SCALE_FREE = "it needs a cost for each unit of load that is the same at any load"
_REASONS = {
    "lemma-4": "it compares one wage with another",
    "lemma-3": _SCALE_FREE,
    "lemma-5": _SCALE_FREE,
    "effective-wage": _SCALE_FREE,
    "theorem-4": "its cases are those of Lemma 4",
    "theorem-6": "its cases compare one wage with another",
    "hedge-series": "it expands around a wage that stays the same as the pool grows",
    "comparative-statics": "it is about thresholds that need one wage for each kind of worker",
}


def _objective(setting: Setting) -> Derivation:
    cost = conditions.objective(setting.cost)
    in_score = cost.xreplace({conditions.shortage_score(): z})
    steps = (
        Step(
            "Staff cost W, and unserved load costs β. Its mean is E[(R − N)⁺] = σ(n)L(z).",
            (
                Formula("W", setting.cost),
                Formula("Π̄", in_score),
                Formula("z", conditions.shortage_score()),
            ),
        ),
        *setting.at_score("Π̄ − W", in_score - setting.cost).steps,
    )
    title, source = "The stochastic-fluid objective", _SOURCE.format("equation (3)")
    return Derivation("objective", title, source, (CENTRED,), steps, {"objective": cost})


def _first_order(setting: Setting) -> Derivation:
    (fixed_wage, in_m), (wage, in_n) = (own_cost.derivative(setting.cost, each) for each in (m, n))
    bound = setting.at_score("∂Π̄/∂n − ∂W/∂n", grouped(in_n, [z]))
    whole = sp.Dummy(real=True)  # the marginal wage, kept whole while the rest is factored
    fractile = sp.factor(conditions.linear_root(whole + in_n, F(z))).subs(whole, wage)
    steps = (
        Step(
            "Differentiate the objective in m and in n.",
            (
                Formula("∂Π̄/∂m", fixed_wage + in_m),
                Formula("∂Π̄/∂n", wage + grouped(in_n, [z])),
            ),
        ),
        Step(
            "At an optimum each slope is 0, unless that kind of worker is not used; it is then at "
            "least 0. With a pool, the slope in n gives the chance of falling short.",
            (Formula("F(z)", fractile),),
        ),
        *one_period.at_an_atom(setting, fractile),
        *bound.steps,
        Step("The cost need not be convex, so each root is only a candidate."),
    )
    results = {"slope": wage + bound.result, "fractile": fractile}
    results["slope_m"] = fixed_wage + setting.at_score("", in_m).result
    source, assumptions = _SOURCE.format("Theorem 2"), (BOTH_DIFFERENTIABLE,)
    return Derivation(
        "theorem-2", "The first-order conditions", source, assumptions, steps, results
    )


def _second_order(setting: Setting) -> Derivation:
    def second(*staff: sp.Symbol) -> sp.Expr:
        own, customers = own_cost.derivative(setting.cost, *staff)
        bend = grouped(sp.factor(customers.subs(f(z), 0)), [z])
        return own + sp.factor(customers.coeff(f(z))) * f(z) + bend

    results = {"curvature_m": second(m, m), "cross": second(m, n), "curvature": second(n, n)}
    labels = ("∂²Π̄/∂m²", "∂²Π̄/∂m∂n", "∂²Π̄/∂n²")
    determinant = results["curvature_m"] * results["curvature"] - results["cross"] ** 2
    results["determinant"] = sp.collect(sp.expand(determinant), f(z), sp.factor)
    steps = (
        Step("Differentiate once more.", tuple(map(Formula, labels, results.values()))),
        Step(
            "A stationary blend is a local minimum if the first of these and the determinant D are "
            "positive. With one kind of worker, its own second derivative decides.",
            (Formula("D", results["determinant"]),),
        ),
    )
    assumptions = (DENSITY, BOTH_TWICE_DIFFERENTIABLE)
    title, source = "The second-order conditions", _SOURCE.format("section EC.3")
    return Derivation("second-derivative", title, source, assumptions, steps, results)


def _candidate(text: str, condition: sp.Expr, staff: sp.Symbol) -> tuple[Step, sp.Expr | None]:
    if not condition.has(staff):
        return Step(f"{text} No such plan beats both ends, as this slope is constant:",
                    (Formula("slope", condition),)), None  # fmt: skip
    root = own_cost.isolated(condition, staff)
    solved = () if root is None else (Formula(staff, root),)
    return Step(text, (Formula("0", condition), *solved)), root


def _fluid_plan(setting: Setting) -> Derivation:
    short = own_cost.short_of_load(setting.cost)
    along = sp.expand((short.diff(n) - short.diff(m)).subs(m, R - n))
    blend, pool = _candidate("A blend with m + n = R, at which the marginal wages meet.", along, n)
    steps = [
        Step(
            "Without noise, a worker beyond the load saves nothing. So m + n ≤ R, and the fluid "
            "plan is the cheapest of the candidates below that lie in that triangle.",
            (Formula("Π", short),),
        ),
        Step("Its corners: nobody, m = R, and n = R."),
        blend,
    ]
    for staff, other, kind in ((m, n, "Fixed staff"), (n, m, "A pool")):
        slope = short.diff(staff).subs(other, 0)
        if slope.has(staff) and not slope.has(sp.zoo, sp.nan):
            text = f"{kind} alone, short of the load, where the marginal wage reaches β."
            steps.append(_candidate(text, slope, staff)[0])
    slopes = (Formula("0", short.diff(m)), Formula("0", short.diff(n)))
    if all(slope.value.has(m, n) for slope in slopes):
        steps.append(Step("A blend short of the load, where both marginal wages reach β.", slopes))
    results = {"slope": -along}
    results |= {} if pool is None else {"blend_fixed": R - pool, "blend_pool": pool}
    title, source = "The fluid plan for one period", _SOURCE.format("Lemma 2")
    return Derivation("lemma-2", title, source, (RISING_COST, FLUID), tuple(steps), results)


def _why_no_hedge(wage: sp.Expr | None) -> str:
    if wage is None:
        return "sympy finds no limit of a large pool's marginal wage; an exponent needs a number"
    if wage.has(sp.oo):
        return "the marginal wage of a pool grows without bound, so it stops short of a large load"
    return "the marginal wage of a large pool does not stay above 0, so no quantile balances it"


def _hedge(setting: Setting) -> Derivation:
    title, source = "The hedge for one period", _SOURCE.format("Theorem 3")
    wage = own_cost.wage_of_a_large_pool(setting.cost)
    if wage is None or wage.has(sp.oo, -sp.oo) or wage.is_nonpositive:
        reason = _why_no_hedge(wage)
        step = Step(f"Left out: {reason}.", (Formula("∂W/∂n", setting.cost.diff(n)),))
        return Derivation("theorem-3", title, source, (), (step,))
    w = sp.Symbol(setting.letter("w"), real=True)
    hedge = setting.at_quantile("γ*", hedges.gamma_star().subs(c1, w), w)
    steps = (
        Step("Put m = 0. As the pool grows, its marginal wage tends to:", (Formula(w, wage),)),
        Step(
            f"Put n = R + γσ(R). By the mean value theorem the staff then cost {w}γσ(R) more than "
            "at n = R, to first order. So the extra cost, in units of σ(R), tends to:",
            (Formula("C(γ)", limits.pool_alone().value.subs(c1, w)),),
        ),
        Step(
            "C is convex, and least at a quantile.",
            (
                Formula("γ*", hedges.gamma_star().subs(c1, w)),
                Formula("n", setting.with_spread(R + gamma_star * sigma(R))),
            ),
        ),
        *hedge.steps,
    )
    assumptions = (CENTRED, LIMIT_WAGE, POOL_ALONE, SUBLINEAR)
    results = {"gamma": hedge.result.subs(w, wage), "wage": wage}
    return Derivation("theorem-3", title, source, assumptions, steps, results)


DERIVATIONS: dict[str, Callable[[Setting], Derivation]] = {
    "noise": one_period.noise,
    "diffusion-limit": beyond.diffusion_limit,
    "objective": _objective,
    "theorem-2": _first_order,
    "second-derivative": _second_order,
    "lemma-2": _fluid_plan,
    "theorem-3": _hedge,
}


def carried_over(
    name: str, standard: Callable[[Setting], Derivation], setting: Setting
) -> Derivation:
    """The derivation called `name` under the user's cost, or why it is left out."""
    if name in DERIVATIONS:
        return DERIVATIONS[name](setting)
    if not own_cost.is_linear(setting.cost):
        reason = _REASONS.get(name, "it needs one wage for each kind of worker")
        step = Step(f"Left out: {reason}, and this staffing cost is not linear in m and n.")
        return replace(standard(Setting()), assumptions=(LINEAR_COST,), steps=(step,), results={})
    derivation = standard(setting)
    wages = {c0: sp.expand(setting.cost.diff(m)), c1: sp.expand(setting.cost.diff(n))}
    step = Step(
        "The staffing cost is linear. In this section, c₀ and c₁ stand for its two wages.",
        tuple(Formula(wage, value, relation="→") for wage, value in wages.items()),
    )
    results = {key: result.xreplace(wages) for key, result in derivation.results.items()}
    return replace(derivation, steps=(step, *derivation.steps), results=results)
