"""The catalogue of derivations. Each entry takes a `Setting` and returns a `Derivation`."""

from collections.abc import Callable, Iterable
from dataclasses import replace

import sympy as sp

from symbolic.catalogue import (
    beyond,
    correlation,
    gap_bound,
    hedging,
    linear_spread,
    one_period,
    own_cost,
    pools,
    statics,
    worst_case,
)
from symbolic.catalogue.assumptions import ON_GROWTH, Given, checked
from symbolic.catalogue.notes import notes_on
from symbolic.catalogue.setting import Setting
from symbolic.distributions.noise import NoiseLike, as_noise
from symbolic.errors import InputError, naming, unknown
from symbolic.inputs import FormulaLike
from symbolic.parsing.cost import own_symbols, parse_cost
from symbolic.parsing.spread import check_sign, parse_spread
from symbolic.precision import SHARED_SETTINGS
from symbolic.render.derivation import Derivation
from symbolic.render.document import NOTATION, Document
from symbolic.theory.conditions import LINEAR_WAGES
from symbolic.theory.own_cost import is_linear
from symbolic.theory.symbols import RESERVED

CATALOGUE: dict[str, Callable[[Setting], Derivation]] = {
    "noise": one_period.noise,
    "objective": one_period.objective,
    "theorem-2": one_period.theorem_2,
    "second-derivative": one_period.second_derivative,
    "lemma-2": one_period.lemma_2,
    "lemma-4": linear_spread.lemma_4,
    "lemma-3": linear_spread.lemma_3,
    "lemma-5": linear_spread.lemma_5,
    "effective-wage": linear_spread.effective_wage,
    "theorem-3": hedging.theorem_3,
    "theorem-4": hedging.theorem_4,
    "theorem-6": hedging.theorem_6,
    "hedge-series": hedging.hedge_series,
    "comparative-statics": statics.comparative_statics,
    "diffusion-limit": beyond.diffusion_limit,
    "diffusion": beyond.diffusion_plan,
    "seen-demand": beyond.seen_demand,
    "gap-bound": gap_bound.gap_bound,
    "several-pools": pools.several_pools,
    "correlation": correlation.correlated_turnout,
    "worst-case": worst_case.worst_case_plans,
}


def _as_typed(spec: FormulaLike | None, formula: sp.Expr | None) -> str:
    """A formula as the user wrote it, less any comment."""
    if isinstance(spec, str):
        return " ".join(spec.partition("#")[0].split())
    return str(spec if isinstance(spec, int | float) else formula).replace("**", "^")


def setting_for(
    noise: NoiseLike | None = None,
    spread: FormulaLike | None = None,
    demand_noise: NoiseLike | None = None,
    cost: FormulaLike | None = None,
) -> Setting:
    """Check what a user gave. Symbols may stand for numbers in each."""
    with naming("noise"):
        noise = None if noise is None else as_noise(noise, parameters=True)
    with naming("demand noise"):
        # A copy, so that a δ that was given can be told from the default even if it equals ε.
        own_demand = None if demand_noise is None else as_noise(demand_noise, parameters=True)
        demand_noise = replace(own_demand) if own_demand else noise
    with naming("spread"):
        scale = None if spread is None else check_sign(parse_spread(spread, parameters=True))
    in_noise = {str(s) for each in (noise, demand_noise) if each for s in each.parameters}
    in_spread = set() if scale is None else set(map(str, scale.free_symbols)) - {"n", "a", "q"}
    with naming("cost"):
        staffing = LINEAR_WAGES if cost is None else parse_cost(cost)
    # Only a linear cost reaches the derivations that use the rest of the symbols.
    in_cost = set(map(str, own_symbols(staffing))) if is_linear(staffing) else set()
    if taken := (in_noise | in_spread | in_cost) & RESERVED:
        raise InputError(f"the derivations use {min(taken)} themselves; call it s, u, v or k")
    return Setting(
        noise=noise,
        spread=scale,
        demand_noise=demand_noise,
        cost=staffing,
        spread_label=_as_typed(spread, scale),
        cost_label=_as_typed(cost, staffing),
    )


def _title(setting: Setting) -> str:
    given = [f"ε: {setting.noise.label}" if setting.noise else "any ε"]
    if setting.demand_noise and setting.demand_noise != setting.noise:
        given.append(f"δ: {setting.demand_noise.label}")
    given += [] if setting.spread is None else [f"σ = {setting.spread_label}"]
    given += [] if setting.cost == LINEAR_WAGES else [f"W = {setting.cost_label}"]
    return f"Staffing a blended workforce, for {', and '.join(given)}"


def _derived(name: str, setting: Setting) -> Derivation:
    if setting.cost == LINEAR_WAGES:
        return CATALOGUE[name](setting)
    return own_cost.carried_over(name, CATALOGUE[name], setting)


def _checked(name: str, given: Given) -> Derivation:
    """The derivation with its checks. A spread is not put into a result that does not allow it."""
    derivation = checked(_derived(name, given.setting), given)
    failed = {check.assumption for check in derivation.checks if check.holds is False}
    if given.setting.spread is None or failed.isdisjoint(ON_GROWTH):
        return derivation
    general = _derived(name, replace(given.setting, spread=None))
    return replace(general, checks=derivation.checks)


def document_for(names: Iterable[str] | str, given: Given) -> Document:
    """The chosen derivations, or all of them, each held against what was `given`."""
    chosen = [names] if isinstance(names, str) else list(dict.fromkeys(names))
    for name in chosen:
        if name not in CATALOGUE:
            raise unknown("derivation", name, CATALOGUE)
    setting = given.setting
    with SHARED_SETTINGS:
        derivations = tuple(_checked(name, given) for name in chosen or CATALOGUE)
        notation = NOTATION + setting.notation
    return Document(_title(setting), derivations, notation, notes_on(setting, derivations))


def derive_formulas(
    names: Iterable[str] | str = (),
    noise: NoiseLike | None = None,
    spread: FormulaLike | None = None,
    demand_noise: NoiseLike | None = None,
    cost: FormulaLike | None = None,
) -> Document:
    """Work out the paper's results in symbols: `blendstaff.derive` without its worked numbers.

    Args:
        names: Ids from the catalogue, such as "lemma-3"; by default all.
        noise: ε, the noise in turnout. None keeps its distribution function F abstract.
        spread: σ, the scale of that noise, as a formula in the pool n. None keeps it abstract.
        demand_noise: δ, the noise in demand; by default the same as ε.
        cost: The staffing cost rate, a smooth formula in m and n that may hold symbols of your
            own; by default c0*m + c1*n. A result that does not carry over says why.

    Returns:
        A `Document` with one `Derivation` for each name. Assumptions about the noise, the spread
        and the cost are checked; those that need numbers stay open.

    >>> derive_formulas("theorem-3", "uniform")[0].results["gamma"]
    1 - 2*c1/beta
    """
    return document_for(names, Given(setting_for(noise, spread, demand_noise, cost)))
