"""The results of each derivation in numbers, and the assumptions that only numbers can settle."""

from collections.abc import Callable
from functools import partial

import numpy as np
import sympy as sp

from blendstaff import extension_examples
from blendstaff.example_model import Example, Model, Value, Worked
from blendstaff.own_cost import cheapest_plan
from numeric._numerics.lambdified import value_of
from numeric.asymptotics.diffusion import square_root_hedge, steady_blend
from numeric.asymptotics.prescriptions import NoPrescriptionError, demand_hedge
from numeric.asymptotics.quantiles import ROOT_WIDTH, ROUNDING, checked_quantile, width_of
from numeric.asymptotics.statics import at_root, score_at
from numeric.gap_bounds import queue_term
from numeric.model import Costs, Period, Problem, Supply
from numeric.solvers import PAPER_METHODS, solve
from symbolic.catalogue import assumptions
from symbolic.catalogue.assumptions import HOLDS, Finding
from symbolic.errors import InputError
from symbolic.render.prose import number_text
from symbolic.theory import own_cost, statics, surge
from symbolic.theory.symbols import GLYPHS, n

# A density counts as 0 below this share of what the mass of the nearer tail would suggest.
_NO_DENSITY = 1e-6
_NO_SERIES = "theorem-2 needs no density"


def _theorem_2(model: Model) -> Worked:
    return Worked([Value("pool", "n", model.best_pool)], " and m = 0")


def _lemma_3(model: Model) -> Worked:
    (c0, c1), theory = model.wages, model.theory
    omega, eta = theory.omega(c0, model.a), theory.eta(c1, model.a)
    remark = (
        "At these wages fixed staff alone are best; η* is for m = 0." if c1 > c0 + omega else ""
    )
    return Worked([Value("omega", "ω", omega), Value("eta", "η*", eta)], remark=remark)


def _lemma_5(model: Model) -> Worked:
    c0, theory = model.wages[0], model.theory
    zeta0 = theory.zeta0(c0, model.a)
    zeta1 = theory.zeta1(c0, model.a, model["T_H"], model["T_L"])
    remark = "" if model.covers_peak else "Here c₀′ ≥ β, so a pool is used up to the wage β."
    return Worked([Value("zeta0", "ζ₀", zeta0), Value("zeta1", "ζ₁", zeta1)], remark=remark)


def _effective_wage(model: Model) -> Worked:
    return Worked([Value("kappa", "κ", model.theory.kappa(model.wages[1], model.a))])


def _gamma(model: Model, key: str = "gamma", label: str = "γ*") -> Value:
    return Value(key, label, model.theory.gamma(model.wages[1]))


def _hedged_pool(model: Model, order: int) -> float:
    pool = model.theory.hedged_pool(model.wages[1], model.spread, model["R"], order)
    if not pool > 0:
        raise InputError(
            f"the load R = {number_text(model['R'])} is too small for this hedge, which would take "
            "away the whole pool; theorem-2 holds at any load"
        )
    return pool


def _theorem_3(model: Model) -> Worked:
    return Worked([_gamma(model), Value("pool", "n", _hedged_pool(model, 1))], " and m = 0")


def _theorem_4(model: Model) -> Worked:
    c0, c1 = model.wages
    nu = model.theory.nu(c1, model["xi"], model.power)
    remark = "" if c1 < c0 else "These wages are in case b.II, whose plan has no use for ν₃*."
    return Worked([_gamma(model), Value("nu", "ν₃*", nu)], remark=remark)


def _theorem_6(model: Model) -> Worked:
    c0, c1 = model.wages
    hedge = partial(demand_hedge, beta=model["beta"], demand=model.demand_law)
    values = [
        Value("gamma_0", "γ₀*", hedge(c0, weight=1 / model["mu"])),
        Value("gamma_1", "γ₁*", hedge(c1, weight=1 / model["mu"])),
        _gamma(model, "gamma_2", "γ₂*"),
        Value("gamma_3", "γ₃*", hedge(c1, weight=model["b"], supply=model.law)),
    ]
    case = "b, whose plans have no use for γ₀*" if c1 < c0 else "a, whose plan uses only γ₀*"
    return Worked(values, remark=f"These wages are in case {case}.")


def _hedge_series(model: Model) -> Worked:
    values = [
        Value(f"pool_order_{order}", f"n{chr(0x2080 + order)}", _hedged_pool(model, order))
        for order in (1, 2, 3)
    ]
    return Worked(values, " and m = 0, to orders 1, 2 and 3")


def _statics_names(model: Model) -> list[str]:
    """The quantities that apply to the spread and the wages."""
    if model.coefficient() is None:
        return ["gamma"]
    left_out = set() if model.covers_peak else {"zeta1"}
    if model.numbers.setting.spread is not None:
        left_out.add("gamma")
    return [name for name in statics.quantities() if name not in left_out]


def _statics_point(model: Model) -> dict[str, float]:
    slope = {"a": model.a} if model.coefficient() else {}
    return {**model.prices, **slope, "T_H": model["T_H"], "T_L": model["T_L"]}


def _comparative_statics(model: Model) -> Worked:
    names, point = _statics_names(model), _statics_point(model)
    values = [
        Value(
            f"{name}_{parameter}",
            f"∂{GLYPHS[name]}/∂{GLYPHS.get(parameter.name, parameter)}",
            at_root(name, effect.derivative, model.noise, point),
        )
        for name in names
        for parameter in statics.PARAMETERS
        if (effect := statics.effect(name, parameter)).sign != 0
    ]
    remarks = []
    if "gamma" not in names:
        remarks.append("The slopes of γ* are left out, as it is not for a linear spread.")
    if "zeta0" in names and "zeta1" not in names:
        remarks.append("The slopes of ζ₁ are left out, as c₀′ ≥ β.")
    return Worked(values, remark=" ".join(remarks))


def _minimiser(key: str, label: str, number: float) -> Value:
    """The cost is flat at a minimiser, so it has six right digits at most, and seven decimals."""
    digits = 1 + sum(abs(number) >= 10.0**-decimals for decimals in range(2, 7))
    return Value(key, label, number, digits)


def _diffusion(model: Model) -> Worked:
    (c0, c1), impatience = model.wages, model["theta"] / model["mu"]
    of_root, slope = model.coefficient(sp.sqrt(n)), model.coefficient()
    values, remarks = [], []
    if of_root and c1 < c0:
        hedge = square_root_hedge(model.law, impatience, **model.prices, a=of_root)
        values.append(_minimiser("y", "y*", hedge))
    else:
        remarks.append("The square-root rule is left out, as it needs σ = a√n and c₁ < c₀.")
    if slope and model.theory.zeta0(c0, slope) < c1 < c0:
        fixed, pool = steady_blend(model.law, impatience, **model.prices, a=slope)
        label = f"{model.numbers.setting.letter('k')}*"
        values += [_minimiser("x", "x*", fixed), _minimiser("k", label, pool)]
    else:
        remarks.append("The blend is left out, as it needs σ = a·n and ζ₀ < c₁ < c₀.")
    return Worked(values, remark=" ".join(remarks))


def _seen_demand(model: Model) -> Worked:
    c0, c1 = model.wages
    known = {"c0": c0, "R": model["R"], "s": model["swing"]}
    kappa, level, remark = model.theory.kappa(c1, model.a), 0.0, ""
    if kappa > c0:
        quantile = partial(checked_quantile, model.demand_law)
        level = float(value_of(surge.fixed_level(), Finv=quantile, kappa=kappa, **known))
    if level < 0:
        level, remark = 0.0, "The quantile lies below 0 here, so no fixed staff are hired."
    return Worked([Value("kappa", "κ", kappa), Value("fixed", "m", level)], remark=remark)


def _one_period(model: Model) -> Problem:
    """The example as a problem, in which all of β is the cost of callers who hang up."""
    mu = model["mu"]
    return Problem(
        service_rate=mu,
        patience=f"exponential(rate={model['theta']!r})",
        costs=Costs(*model.wages, abandonment=model["beta"] / mu),
        supply=Supply(model.spread, model.noise),
        periods=[Period(model["R"] * mu)],
    )


def _gap_bound(model: Model) -> Worked:
    problem, remarks = _one_period(model), []
    values = [Value("queue", "Q", queue_term(problem))]
    for place, method in enumerate(PAPER_METHODS[1:], 1):
        label = f"G{chr(0x2080 + place)}"
        try:
            plan = solve(problem, method)
        except NoPrescriptionError:
            remarks.append(f"There is no {method} plan for this spread.")
            continue
        if plan.gap_bound is None:
            remarks.append(f"The {method} plan has no bound, as {plan.gap_reason}.")
        else:
            remarks.append(f"The {method} plan is within {label}, by {plan.gap_reason}.")
            values.append(Value(method.replace("-", "_"), label, plan.gap_bound))
    return Worked(values, " and a known, steady demand", " ".join(remarks))


def _own_plan(noisy: bool, model: Model) -> Worked:
    law, spread = (model.law, model.spread) if noisy else (None, sp.S(0))
    best = cheapest_plan(model.cost, law, spread, model["beta"], model["R"])
    objective = Value("objective", "Π̄" if noisy else "Π", best.objective)
    return Worked(
        [Value("fixed", "m", best.fixed), Value("pool", "n", best.flexible[0]), objective]
    )


def _own_hedge(model: Model) -> Worked:
    wage = own_cost.wage_of_a_large_pool(model.cost)
    if wage is None:
        raise InputError("no limit of the marginal wage was found at these numbers")
    return Worked([Value("gamma", "γ*", model.theory.gamma(float(wage)))])


EXAMPLES = {
    "theorem-2": Example(_theorem_2, "c1 beta R spread noise"),
    "lemma-3": Example(_lemma_3, "c0 c1 beta a noise"),
    "lemma-5": Example(_lemma_5, "c0 beta a T_H T_L noise"),
    "effective-wage": Example(_effective_wage, "c1 beta a noise"),
    "theorem-3": Example(_theorem_3, "c1 beta R spread noise"),
    "theorem-4": Example(_theorem_4, "c1 beta xi q noise"),
    "theorem-6": Example(_theorem_6, "c0 c1 beta mu b noise demand_noise"),
    "hedge-series": Example(_hedge_series, "c1 beta R spread noise"),
    "comparative-statics": Example(_comparative_statics, "c0 c1 beta a T_H T_L noise"),
    "diffusion": Example(_diffusion, "c0 c1 beta a theta mu noise"),
    "seen-demand": Example(_seen_demand, "c0 c1 beta a R swing noise demand_noise"),
    "gap-bound": Example(_gap_bound, "c0 c1 beta theta mu R spread noise"),
    **extension_examples.EXAMPLES,
}
OWN_COST_EXAMPLES = {
    "theorem-2": Example(partial(_own_plan, True), "cost beta R spread noise"),
    "lemma-2": Example(partial(_own_plan, False), "cost beta R"),
    "theorem-3": Example(_own_hedge, "cost beta noise"),
}


def _pool_used(model: Model) -> Finding:
    if model.best_pool > 0:
        return HOLDS
    return Finding(False, "at these numbers, no pool costs less than having none")


def _positive_at(model: Model, score: float) -> Finding:
    size, level = abs(score) + width_of(model.law), float(model.law.cdf(score))
    sides = model.law.pdf(score + ROOT_WIDTH * size * np.array([-1, 1]))
    if sides.min() * size > _NO_DENSITY * min(level, 1 - level):
        return HOLDS
    return Finding(False, "the density is 0 at that root, or just beside it", _NO_SERIES)


def _positive_density(model: Model) -> Finding:
    point = _statics_point(model)
    scores = (score_at(name, model.noise, point) for name in _statics_names(model))
    findings = (_positive_at(model, score) for score in scores)
    return next((finding for finding in findings if not finding.holds), HOLDS)


def _smooth_density(model: Model) -> Finding:
    score = -model.theory.gamma(model.wages[1])
    positive, near = _positive_at(model, score), ROOT_WIDTH * (abs(score) + width_of(model.law))
    at_a_joint = any(abs(float(piece.upper) - score) < near for piece in model.noise.pieces[:-1])
    if positive.holds and at_a_joint:
        return Finding(False, "z₀ lies where two pieces of the density meet", _NO_SERIES)
    return positive


def _on_an_atom(model: Model) -> Finding:
    level = model.wages[1] / model["beta"]
    if abs(np.cumsum(model.noise.weights)[:-1] - level).min(initial=1) > ROUNDING:
        return HOLDS
    return Finding(False, "F equals c₁/β all the way from one atom to the next", _NO_SERIES)


def _unless_unresolved(test: Callable[[Model], Finding], model: Model) -> Finding:
    try:
        return test(model)
    except InputError as obstacle:
        return Finding(None, f"an assumption could not be checked, as {obstacle}")


def tests_in_numbers(model: Model) -> dict[str, Callable[[], Finding]]:
    """The tests that need a root, by the assumption that each settles."""
    tests = {
        assumptions.POOL_USED: _pool_used,
        assumptions.POSITIVE_DENSITY: _positive_density,
        assumptions.SMOOTH_DENSITY: _smooth_density,
        assumptions.ON_AN_ATOM: _on_an_atom,
    }
    return {text: partial(_unless_unresolved, test, model) for text, test in tests.items()}
