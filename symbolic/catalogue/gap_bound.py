"""The derivation of `gap_bound`: how far each approximate plan can be from the exact optimum."""

import sympy as sp

from symbolic.catalogue.assumptions import (
    CENTRED,
    EXPONENTIAL_PATIENCE,
    HEDGE_IS_BOUNDED,
    NO_TARGETS,
    WAGES,
)
from symbolic.catalogue.setting import Setting
from symbolic.render.derivation import Derivation, Formula, Step
from symbolic.theory import gap_bounds
from symbolic.theory.surge import SWING
from symbolic.theory.symbols import L, Mean, delta, sigma, v, z

_OWN_SYMBOLS = (v, SWING, gap_bounds.NEED, gap_bounds.RATIO, gap_bounds.HEDGE_COST)
_DEMAND_LOSS = {gap_bounds.DEMAND_LOSS: Mean(sp.Max(delta, 0))}


def _apart_from_the_users(setting: Setting) -> dict[sp.Symbol, sp.Symbol]:
    """The symbols of the bounds, each with a number after it if the user has taken its name."""
    taken, renamed = set(map(str, setting.symbols)), {}
    for symbol in _OWN_SYMBOLS:
        name = symbol.name
        while name in taken:
            name += "1"
        renamed[symbol] = sp.Symbol(name, **symbol.assumptions0)
    return renamed


def _for_the_given(setting: Setting, formula: sp.Expr) -> sp.Expr:
    """`formula` with the spread, and with L(0) where the noise has a closed form."""
    loss = setting.at_score("L(z)", L(z)).result.subs(z, 0)
    return setting.with_spread(formula).xreplace({L(0): loss})


def _queue_steps(names: dict[sp.Symbol, sp.Symbol]) -> tuple[Step, ...]:
    slack, constant, term = (
        formula.xreplace(names)
        for formula in (
            gap_bounds.moment_slack(),
            gap_bounds.queue_constant(),
            gap_bounds.queue_term(),
        )
    )
    return (
        Step(
            f"Write Π for the exact cost, Π̄ for the stochastic-fluid cost, and {names[v]}² = θ/μ. "
            "With N servers, let A be the load that hangs up and I the mean number idle, so that "
            "A − I = R − N. The number of callers and its square are stationary, and the "
            "Cauchy-Schwarz inequality on each side of N then gives:",
            (Formula("R", slack, relation="≥"),),
        ),
        Step(
            "So A·I ≤ K²R. The load that hangs up exceeds (R − N)⁺ by the smaller of those two "
            "factors, and so Π ≤ Π̄ + Q for every plan. "
            "By Jensen's inequality this also holds for a random load R + "
            f"{names[SWING]}δ that has the mean R and is never negative.",
            (Formula("K", constant), Formula("Q", term)),
        ),
        Step(
            "No plan has Π below Π̄, unless N can be negative. So the plan with the least Π̄ is "
            "within Q of the exact optimum. Here and below, several periods add their terms, each "
            "times its length."
        ),
    )


def _floor_step() -> Step:
    return Step(
        "If N can be negative, the exact cost floors it at 0, and Π can lie below Π̄ by βD, where "
        "D is the mean below. The optimum is not known, so D is taken at m = 0 and at the worst "
        "pool that the optimum could afford. Where βD and the plan's own Π − Π̄ add up to more "
        "than Q, their sum takes the place of Q.",
        (Formula("D", gap_bounds.negative_staff()),),
    )


def gap_bound(setting: Setting) -> Derivation:
    names, queue = _apart_from_the_users(setting), sp.Symbol("Q", positive=True)
    need, ratio, hedge_cost = (names[each] for each in _OWN_SYMBOLS[2:])
    noise = gap_bounds.fluid_excess().xreplace(names | _DEMAND_LOSS)
    given, hedged = _for_the_given(setting, noise), gap_bounds.hedged_excess().xreplace(names)
    filled = Step("For what was given, noise adds:", (Formula("Π̄ − Π₀", given, relation="≤"),))
    steps = (
        *_queue_steps(names),
        Step(
            "No plan has Π̄ below its fluid cost Π₀. Noise adds most to Π₀ where the staff match "
            "the load. So the gap G of the plan with the least Π₀ is bounded too:",
            (Formula("G", queue + noise, relation="≤"),),
        ),
        *([filled] if given != noise else []),
        Step(
            "In the same way, any plan at all is within Q + Π̄ − Π₀ of the optimum, with its own Π̄ "
            "and the least Π₀."
        ),
        Step(
            "A hedged pool often has a closer bound. Let demand be known, and let the fluid plan "
            f"leave the load {need} to the pool. At the best hedge −w, each unit of spread costs "
            f"{hedge_cost}.",
            (
                Formula("w", gap_bounds.hedge_score()),
                Formula(hedge_cost, gap_bounds.hedge_cost()),
                Formula(ratio, sigma(need) / need),
            ),
        ),
        Step(
            "A concave σ lies above its chord, so a rival saves little by a smaller pool. Nor does "
            "it gain by more employees, if they cost at least what they save a hedged pool:",
            (Formula("c₀", gap_bounds.covering_cost().xreplace(names), relation="≥"),),
        ),
        Step(
            "Then any pool n beside the fluid plan's employees has the bound below. With several "
            "periods, the condition compares the wage over all of them with the saving in those "
            "that have a pool.",
            (Formula("G", queue + hedged, relation="≤"),),
        ),
        _floor_step(),
    )
    term = gap_bounds.queue_term().xreplace(names)
    results = {"stochastic_fluid": term, "fluid": term + given, "hedged": term + hedged}
    assumptions = (CENTRED, WAGES, EXPONENTIAL_PATIENCE, NO_TARGETS, HEDGE_IS_BOUNDED)
    title = "How far a plan can be from the optimum"
    source = "Beyond the paper; gives constants to Theorems 1, 3, 4, 5 and EC.1"
    return Derivation("gap-bound", title, source, assumptions, steps, results)
