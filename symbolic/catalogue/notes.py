"""A document's notes: what was given and is not used, and symbols that could be mistaken."""

from collections.abc import Sequence

from symbolic.catalogue.setting import Setting
from symbolic.render.derivation import Derivation
from symbolic.render.prose import verbatim
from symbolic.theory.conditions import LINEAR_WAGES
from symbolic.theory.symbols import n

_WITHOUT_NOISE = {"lemma-2", "lemma-4", "diffusion-limit"}
_WITHOUT_SPREAD = {*_WITHOUT_NOISE, "noise"}
_WITHOUT_COST = {"noise", "diffusion-limit"}
_WITH_DEMAND = {"theorem-6", "seen-demand", "correlation"}
# Letters that some derivation prints with a meaning of its own, and never mixes with a user's.
_LOOKALIKES = {"t", "v", "j", "g", "f", "rho", "sigma", "theta", "gamma2", *"CDFHLMNQVWY"}
_LOOKALIKES_IN = {
    "several-pools": {"k", "tau", "J", "P", "c2", "c3", "a1", "a2", "a3", "n1", "n2", "n3"},
    "correlation": {"k", "tau", "zeta", "J", "P", "X"},
    "worst-case": {"r", "K"},
}


def _unused(setting: Setting, ids: set[str]) -> list[str]:
    # By default δ is the very object that ε is.
    has_demand_noise = setting.demand_noise is not setting.noise
    unused = {
        "noise": setting.noise is not None and ids <= _WITHOUT_NOISE,
        "spread": setting.spread is not None and ids <= _WITHOUT_SPREAD,
        "cost": setting.cost != LINEAR_WAGES and ids <= _WITHOUT_COST,
        "demand noise": has_demand_noise and ids.isdisjoint(_WITH_DEMAND),
    }
    return [
        f"The {name} is not used: no derivation here depends on it."
        for name, is_unused in unused.items()
        if is_unused
    ]


def _lookalikes(setting: Setting, ids: set[str]) -> list[str]:
    names = set(map(str, setting.symbols))
    alike = names & _LOOKALIKES.union(*(_LOOKALIKES_IN.get(id, ()) for id in ids))
    if setting.spread is not None:
        in_spread = set(map(str, setting.spread.free_symbols))
        coefficient = setting.spread.as_independent(n, as_Add=False)[0]
        roles = {"a": coefficient, "q": setting.power}
        alike |= {name for name, role in roles.items() if name in in_spread and str(role) != name}
    return [
        f"The general formulas may use the letter {verbatim(name)} in another sense than yours. "
        "The formulas for what you gave, and the worked numbers, keep the two apart."
        for name in sorted(alike)
    ]


def notes_on(setting: Setting, derivations: Sequence[Derivation]) -> tuple[str, ...]:
    """Sentences for the head of a document."""
    ids = {derivation.id for derivation in derivations}
    return (*_unused(setting, ids), *_lookalikes(setting, ids))
