"""Derivations with their results worked out in numbers, closed form or not."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import cache, partial

import sympy as sp

from blendstaff.own_cost import cheapest_plan
from numeric._numerics.lambdified import value_of
from numeric.asymptotics.diffusion import square_root_hedge, steady_blend
from numeric.asymptotics.prescriptions import demand_hedge
from numeric.asymptotics.statics import at_root
from numeric.asymptotics.theory import Theory
from numeric.distributions.noise import law_of
from symbolic.catalogue import document_for, setting_for
from symbolic.catalogue.setting import Setting
from symbolic.distributions.noise import NoiseLike
from symbolic.errors import InputError, naming, number, unknown
from symbolic.inputs import FormulaLike, Number
from symbolic.parsing.cost import own_symbols
from symbolic.parsing.formula import exact
from symbolic.parsing.spread import spread_text
from symbolic.render.derivation import Derivation, Formula, Step
from symbolic.render.document import Document
from symbolic.theory import statics, surge, symbols
from symbolic.theory.conditions import LINEAR_WAGES
from symbolic.theory.own_cost import is_linear

# The costs of the paper's Tables 2 and 3, with a fixed wage, a peak and a demand noise added.
EXAMPLE = {
    "c0": 0.4, "c1": 1 / 3, "beta": 4 / 3, "mu": 1.0, "R": 100.0,
    "a": 0.25, "q": 0.75, "xi": 0.5, "T_H": 1.0, "T_L": 1.0, "b": 1.0,
    "theta": 3.0, "swing": 30.0,
}  # fmt: skip
_USES = {
    "theorem-2": "c1 beta R",
    "lemma-3": "c0 c1 beta a",
    "lemma-5": "c0 beta a T_H T_L",
    "effective-wage": "c1 beta a",
    "theorem-3": "c1 beta R",
    "theorem-4": "c1 beta xi q",
    "theorem-6": "c0 c1 beta mu b",
    "hedge-series": "c1 beta R",
    "diffusion": "c0 c1 beta a theta mu",
    "seen-demand": "c0 c1 beta a R swing",
    "comparative-statics": "c0 c1 beta a T_H T_L",
}
# The key in `values`, the label in a document, and how to compute it.
Quantity = tuple[str, str, Callable[[], float]]

_MINIMISERS = ("y", "x", "k")  # the cost is flat there, so they have fewer right digits


def _rounded(value: float, digits: int) -> sp.Expr:
    return sp.Rational(f"{value:.{digits}g}").evalf(digits)


def _quantities(
    setting: Setting, spread: sp.Expr, at: Mapping[str, float]
) -> dict[str, list[Quantity]]:
    assert setting.noise is not None
    theory, c0, c1, a = Theory(setting.noise, at["beta"]), at["c0"], at["c1"], at["a"]
    gamma: Quantity = ("gamma", "γ*", lambda: theory.gamma(c1))

    def pool(order: int) -> Quantity:
        label = f"n{chr(0x2080 + order)}"
        return f"pool_order_{order}", label, lambda: theory.hedged_pool(c1, spread, at["R"], order)

    def against_demand(wage: float, weight: float, both: bool = False) -> float:
        theory.gamma(wage)  # refuses a wage at or above β
        supply = law_of(theory.noise) if both else None
        return demand_hedge(wage, at["beta"], law_of(setting.demand_noise), weight, supply)

    def slope(name: str, parameter: sp.Symbol) -> Quantity:
        label = f"∂{symbols.GLYPHS[name]}/∂{symbols.GLYPHS.get(str(parameter), parameter)}"
        formula = statics.effect(name, parameter).derivative
        return f"{name}_{parameter}", label, lambda: at_root(name, formula, theory.noise, at)

    covers_peak = c0 * (at["T_H"] + at["T_L"]) < at["beta"] * at["T_H"]
    slopes = [
        slope(name, parameter)
        for name in statics.quantities()
        for parameter in statics.PARAMETERS
        if statics.effect(name, parameter).sign != 0 and (covers_peak or name != "zeta1")
    ]
    law, impatience = law_of(theory.noise), at["theta"] / at["mu"]
    prices = {"c0": c0, "c1": c1, "beta": at["beta"], "a": a}
    limits: list[Quantity] = [("y", "y*", lambda: square_root_hedge(law, impatience, **prices))]
    if c1 < c0 < at["beta"] and theory.zeta0(c0, a) < c1:
        blend = cache(lambda: steady_blend(law, impatience, **prices))
        limits += [("x", "x*", lambda: blend()[0]), ("k", "k*", lambda: blend()[1])]

    def base_level() -> float:
        if (kappa := theory.kappa(c1, a)) <= c0:
            return 0.0
        known = {"c0": c0, "kappa": kappa, "R": at["R"], "s": at["swing"]}
        return max(float(value_of(surge.fixed_level(), law_of(setting.demand_noise), **known)), 0)

    return {
        "diffusion": limits if c1 < at["beta"] else [],
        "seen-demand": [("kappa", "κ", lambda: theory.kappa(c1, a)), ("fixed", "m", base_level)],
        **({} if setting.discrete else {"comparative-statics": slopes}),
        "theorem-2": [("pool", "n", lambda: theory.best_pool(c1, spread, at["R"]))],
        "lemma-3": [
            ("omega", "ω", lambda: theory.omega(c0, a)),
            ("eta", "η*", lambda: theory.eta(c1, a)),
        ],
        "lemma-5": [
            ("zeta0", "ζ₀", lambda: theory.zeta0(c0, a)),
            ("zeta1", "ζ₁", lambda: theory.zeta1(c0, a, at["T_H"], at["T_L"])),
        ],
        "effective-wage": [("kappa", "κ", lambda: theory.kappa(c1, a))],
        "theorem-3": [gamma, ("pool", "n", pool(1)[2])],
        "theorem-4": [gamma, ("nu", "ν₃*", lambda: theory.nu(c1, at["xi"], at["q"]))],
        "theorem-6": [
            ("gamma_0", "γ₀*", lambda: against_demand(c0, 1 / at["mu"])),
            ("gamma_1", "γ₁*", lambda: against_demand(c1, 1 / at["mu"])),
            ("gamma_2", "γ₂*", gamma[2]),
            ("gamma_3", "γ₃*", lambda: against_demand(c1, at["b"], both=True)),
        ],
        "hedge-series": [pool(1), pool(2), pool(3)],
    }


def _own_cost_quantities(
    setting: Setting, spread: sp.Expr, at: Mapping[str, float], document: Document
) -> dict[str, list[Quantity]]:
    assert setting.noise is not None
    noise = setting.noise

    def plan(scale: sp.Expr) -> list[Quantity]:
        best = cache(lambda: cheapest_plan(setting.cost, law_of(noise), scale, at))
        return [
            ("fixed", "m", lambda: best().fixed),
            ("pool", "n", lambda: best().flexible[0]),
            ("objective", "Π̄" if scale else "Π", lambda: best().objective),
        ]

    found = {"theorem-2": plan(spread), "lemma-2": plan(sp.S(0))}
    for wage in (each.results["wage"] for each in document if "wage" in each.results):
        hedge = partial(Theory(noise, at["beta"]).gamma, value_of(wage, **at))
        found["theorem-3"] = [("gamma", "γ*", hedge)]
    return found


def _example(setting: Setting, given: Mapping[str, Number]) -> tuple[dict[str, float], set[str]]:
    """The numbers to use, and the user's symbols that still lack one."""
    noises = [each for each in (setting.noise, setting.demand_noise) if each]
    own = {str(symbol) for each in noises for symbol in each.parameters}
    own |= set(map(str, own_symbols(setting.cost)))
    known = {*EXAMPLE, *own, *map(str, sp.S(setting.spread or 0).free_symbols - {symbols.n})}
    for name in given:
        if name not in known:
            raise unknown("name", name, sorted(known))
    at = EXAMPLE | {name: number(name, value, positive=True) for name, value in given.items()}
    for wage in ("c0", "c1"):
        if at[wage] >= at["beta"] and setting.cost == LINEAR_WAGES:
            raise InputError(f"{wage} = {at[wage]:g} must be below beta = {at['beta']:g}")
    for name, value in (("a", setting.slope), ("q", setting.power)):
        at[name] = float(value) if value.is_number and value > 0 else at[name]
    return at, own - set(given)


def _worked(derivation: Derivation, quantities: list[Quantity], given: str) -> Derivation:
    try:
        values = {key: compute() for key, _, compute in quantities}
    except InputError as obstacle:
        step = Step(f"No worked numbers: {obstacle}.")
        return replace(derivation, steps=(*derivation.steps, step))
    formulas = tuple(
        Formula(label, _rounded(values[key], 6 if key in _MINIMISERS else 8), relation="≈")
        for key, label, _ in quantities
    )
    orders = ", to orders 1, 2 and 3" if derivation.id == "hedge-series" else ""
    step = Step(f"In numbers, for {given}{orders}:", formulas)
    return replace(derivation, steps=(*derivation.steps, step), values=values)


def _with_numbers(document: Document, setting: Setting, at: Mapping[str, float]) -> Document:
    values = {sp.Symbol(name, positive=True): exact(value) for name, value in at.items()}
    spread = (symbols.n**symbols.q if setting.spread is None else setting.spread).subs(values)
    noise, demand_noise = (
        each and each.at(values) for each in (setting.noise, setting.demand_noise)
    )
    own = [
        str(s) for each in (setting.noise, setting.demand_noise) if each for s in each.parameters
    ]
    setting = replace(setting, noise=noise, demand_noise=demand_noise)

    def listed(names: list[str], numbers: Mapping[str, float]) -> str:
        names = [*names, *sorted(set(own))]
        given = [f"{symbols.GLYPHS.get(name, name)} = {numbers[name]:.4g}" for name in names]
        return ", ".join(
            [*given, f"σ = {spread_text(spread)}"] if "R" in names and "a" not in names else given
        )

    work: dict[str, tuple[list[Quantity], str]] = {}
    if is_linear(setting.cost):
        wages = {
            wage: float(setting.cost.diff(staff).expand().subs(values))
            for wage, staff in (("c0", symbols.m), ("c1", symbols.n))
        }
        for id, quantities in _quantities(setting, spread, {**at, **wages}).items():
            alone = " and m = 0" if _USES[id].endswith("R") else ""
            work[id] = quantities, listed(_USES[id].split(), {**at, **wages}) + alone
    if setting.cost != LINEAR_WAGES:
        names = [*sorted(map(str, setting.cost.free_symbols - {symbols.m, symbols.n})), "beta", "R"]
        for id, quantities in _own_cost_quantities(setting, spread, at, document).items():
            work[id] = quantities, listed(names, at)
    worked = (_worked(each, *work[each.id]) if each.id in work else each for each in document)
    return replace(document, derivations=tuple(worked))


def derive(
    names: Iterable[str] | str = (),
    noise: NoiseLike | None = None,
    spread: FormulaLike | None = None,
    *,
    demand_noise: NoiseLike | None = None,
    at: Mapping[str, Number] | None = None,
    cost: FormulaLike | None = None,
) -> Document:
    """Work out the paper's results, step by step.

    Args:
        names: Ids from the catalogue, such as "lemma-3"; by default all.
        noise: ε, the noise in turnout: anything that `as_noise` takes, symbols included.
            None keeps its distribution function F abstract.
        spread: σ, a formula in n that may hold symbols, such as "a*n". None keeps it abstract.
        demand_noise: δ of Theorem 6; by default the same as ε.
        at: Numbers for the worked values: c0, c1, beta, mu, R, a, q, xi, T_H, T_L, b,
            theta, swing and your own symbols. They are computed once the noise and the cost are
            in numbers.
        cost: The staffing cost rate, a smooth formula in m and n that may hold symbols of your
            own; by default c0*m + c1*n. A result that does not carry over says why.

    Returns:
        A `Document`, which renders as text, Markdown, LaTeX or HTML, and in a notebook.

    >>> hedge = derive("theorem-3", noise="uniform", at={"c1": 0.25, "beta": 1})[0]
    >>> hedge.results["gamma"], round(hedge.values["gamma"], 9)
    (1 - 2*c1/beta, 0.5)
    """
    setting = setting_for(noise, spread, demand_noise, cost)
    with naming("`at`"):
        numbers, lacking = _example(setting, at or {})
    document = document_for(names, setting)
    if setting.noise is None:
        return document
    if lacking:
        advice = f" For worked numbers, give {', '.join(sorted(lacking))} a value."
        return replace(document, notation=document.notation + advice)
    return _with_numbers(document, setting, numbers)
