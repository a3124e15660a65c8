"""Derivations with their results worked out in numbers, closed form or not."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace

import sympy as sp

from numeric.asymptotics.prescriptions import demand_hedge
from numeric.asymptotics.theory import Theory
from numeric.distributions.noise import law_of
from symbolic.catalogue import document_for, setting_for
from symbolic.catalogue.setting import Setting
from symbolic.distributions.noise import NoiseLike
from symbolic.errors import InputError, naming, number, unknown
from symbolic.inputs import FormulaLike, Number
from symbolic.parsing.formula import exact
from symbolic.parsing.spread import spread_text
from symbolic.render.derivation import Derivation, Formula, Step
from symbolic.render.document import Document
from symbolic.theory import symbols

# The costs of the paper's Tables 2 and 3, with a fixed wage, a peak and a demand noise added.
EXAMPLE = {
    "c0": 0.4, "c1": 1 / 3, "beta": 4 / 3, "mu": 1.0, "R": 100.0,
    "a": 0.25, "q": 0.75, "xi": 0.5, "T_H": 1.0, "T_L": 1.0, "b": 1.0,
}  # fmt: skip
_GLYPHS = {"c0": "c₀", "c1": "c₁", "beta": "β", "mu": "μ", "xi": "ξ"}
_USES = {
    "theorem-2": "c1 beta R",
    "lemma-3": "c0 c1 beta a",
    "lemma-5": "c0 beta a T_H T_L",
    "effective-wage": "c1 beta a",
    "theorem-3": "c1 beta R",
    "theorem-4": "c1 beta xi q",
    "theorem-6": "c0 c1 beta mu b",
    "hedge-series": "c1 beta R",
}
# The key in `values`, the label in a document, and how to compute it.
Quantity = tuple[str, str, Callable[[], float]]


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

    return {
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


def _example(setting: Setting, given: Mapping[str, Number]) -> tuple[dict[str, float], sp.Expr]:
    """The numbers to use, and the spread with its parameters filled in."""
    spread = symbols.n**symbols.q if setting.spread is None else setting.spread
    parameters = {str(symbol): symbol for symbol in spread.free_symbols - {symbols.n}}
    for name in given:
        if name not in EXAMPLE | parameters:
            raise unknown("name", name, EXAMPLE | parameters)
    at = EXAMPLE | {name: number(name, value, positive=True) for name, value in given.items()}
    for wage in ("c0", "c1"):
        if at[wage] >= at["beta"]:
            raise InputError(f"{wage} = {at[wage]:g} must be below beta = {at['beta']:g}")
    spread = spread.subs({s: exact(at[name]) for name, s in parameters.items() if name in at})
    for name, value in (("a", setting.slope), ("q", setting.power)):
        at[name] = float(value) if value.is_number and value > 0 else at[name]
    return at, spread


def _worked(
    derivation: Derivation, quantities: list[Quantity], at: Mapping[str, float], spread: sp.Expr
) -> Derivation:
    names = _USES[derivation.id].split()
    given = [f"{_GLYPHS.get(name, name)} = {at[name]:.4g}" for name in names]
    given += [f"m = 0, σ = {spread_text(spread)}"] if "R" in names else []
    try:
        values = {key: compute() for key, _, compute in quantities}
    except InputError as obstacle:
        return replace(
            derivation, steps=(*derivation.steps, Step(f"No worked numbers: {obstacle}."))
        )
    formulas = tuple(
        Formula(label, sp.Rational(f"{values[key]:.8g}").evalf(8), relation="≈")
        for key, label, _ in quantities
    )
    orders = ", to orders 1, 2 and 3" if derivation.id == "hedge-series" else ""
    step = Step(f"In numbers, for {', '.join(given)}{orders}:", formulas)
    return replace(derivation, steps=(*derivation.steps, step), values=values)


def derive(
    names: Iterable[str] | str = (),
    noise: NoiseLike | None = None,
    spread: FormulaLike | None = None,
    *,
    demand_noise: NoiseLike | None = None,
    at: Mapping[str, Number] | None = None,
) -> Document:
    """Work out the paper's results, step by step.

    Args:
        names: Ids from the catalogue, such as "lemma-3"; by default all.
        noise: ε, the noise in turnout: anything that `as_noise` takes, symbols included.
            None keeps its distribution function F abstract.
        spread: σ, a formula in n that may hold symbols, such as "a*n". None keeps it abstract.
        demand_noise: δ of Theorem 6; by default the same as ε.
        at: Numbers for the worked values: c0, c1, beta, mu, R, a, q, xi, T_H, T_L and b.
            They are computed when the noise is given in numbers.

    Returns:
        A `Document`, which renders as text, Markdown, LaTeX or HTML, and in a notebook.

    >>> hedge = derive("theorem-3", noise="uniform", at={"c1": 0.25, "beta": 1})[0]
    >>> hedge.results["gamma"], round(hedge.values["gamma"], 9)
    (1 - 2*c1/beta, 0.5)
    """
    setting = setting_for(noise, spread, demand_noise)
    with naming("`at`"):
        numbers, numeric_spread = _example(setting, at or {})
    document = document_for(names, setting)
    if not all(each and not each.parameters for each in (setting.noise, setting.demand_noise)):
        return document
    quantities = _quantities(setting, numeric_spread, numbers)
    worked = (
        _worked(each, quantities[each.id], numbers, numeric_spread)
        if each.id in quantities
        else each
        for each in document
    )
    return replace(document, derivations=tuple(worked))
