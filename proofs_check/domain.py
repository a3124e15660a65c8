"""Where a claim applies, and where a search has been."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from numeric.model import Supply
from proofs_check.claims import Claim, Inputs
from proofs_check.ladder import FAR_LOADS
from symbolic.distributions.noise import NoiseLike
from symbolic.theory.symbols import n

_SYMBOLS = {
    "load": "R", "impatience": "θ/μ", "service_rate": "μ", "ratio": "R_L/R_H", "beta": "β",
    "low_length": "T_L/T_H", "lead": "p − q", "power": "q", "noise": "ε", "demand_noise": "δ",
}  # fmt: skip


class Fit(NamedTuple):
    """The user's values for a claim's arguments.

    An `obstacle` makes the claim not applicable; with a `doubt`, it is searched but not proved.
    """

    inputs: dict[str, Any]
    obstacle: str = ""
    doubt: str = ""
    unused: str = ""


def _lacks(noise: NoiseLike) -> set[str]:
    """The assumptions that a noise does not meet."""
    law = Supply(0, noise).law
    lacking = {"ε ≥ −1"} if law.edges[0] < -1 - 1e-12 else set()
    if law.discrete:
        return lacking | {"a density", "a bounded density"}
    # Panels are halved until they are smooth, which goes on for ever beside a pole.
    heights = np.diff(law.cdf(law.edges)) / np.diff(law.edges)
    has_pole = heights.max() > 20 / np.diff(law.quantile(np.array([0.25, 0.75])))[0]
    return lacking | ({"a bounded density"} if has_pole else set())


def _with_spread(claim: Claim, spread: str) -> Fit:
    supply = Supply(spread)
    (power, slope), (low, high) = supply.scale.growth(), claim.powers or (0, 1)
    if "a" in claim.inputs:
        linear = not (supply.spread / n).has(n) and 0 < slope < 1
        return Fit({"a": round(slope, 12)}) if linear else Fit({}, "it is about σ = a·n with a < 1")
    if not low <= power <= high:
        return Fit({}, f"it is about spreads that grow like n^q, q from {low:.2g} to {high:.2g}")
    if "power" in claim.inputs:
        return Fit({"power": power})
    far = np.array(FAR_LOADS[-3:])
    if claim.kind == "order" and slope and np.ptp(supply.scale(far) / far**power) > 1e-3 * slope:
        return Fit({}, "its ladder needs a spread for which σ(n)/n^q has a limit")
    sizes = np.geomspace(0.01, 1e6, 400)
    concave = (np.diff(supply.scale(sizes) / sizes) <= 1e-12).all()
    return Fit({"spread": spread}, doubt="" if concave else "it assumes a concave spread")


def fit_to(claim: Claim, noise: NoiseLike | None, spread: str | None) -> Fit:
    """Put the user's noise and spread in place of drawn ones, or say why that cannot be."""
    takes_spread = claim.powers is not None or bool({"spread", "a"} & set(claim.inputs))
    fit = _with_spread(claim, spread) if spread is not None and takes_spread else Fit({})
    unused = ["spread"] if spread is not None and not takes_spread else []
    if noise is not None and "noise" not in claim.inputs:
        unused.insert(0, "noise")
    elif noise is not None:
        fit.inputs["noise"] = noise
        if lacking := sorted(_lacks(noise) & set(claim.needs)):
            reason = f"it assumes {' and '.join(lacking)}"
            # Without a density the ladders cannot be climbed; other searches still tell something.
            blocked = "a density" in lacking and claim.kind == "order"
            fit = (
                fit._replace(obstacle=fit.obstacle or reason)
                if blocked
                else fit._replace(doubt=reason)
            )
    return fit._replace(unused=f"it does not depend on the {' or '.join(unused)}" if unused else "")


def searched_domain(examples: Sequence[Inputs], top_load: float | None) -> str:
    """The range of each argument over the examples that were checked."""
    seen: dict[str, list[Any]] = defaultdict(list)
    for inputs in examples:
        for name, value in inputs.items():
            if name == "costs" and isinstance(value, dict):
                seen["c₁/c₀"].append(value["flexible"] / value["fixed"])
                seen["c₁/β"].append(value["flexible"] / value["beta"])
            elif name == "spread" and isinstance(value, str):
                seen["q"].append(_power(value))
            else:
                seen[_SYMBOLS.get(name, name)].append(value)
    parts = []
    for name, values in seen.items():
        if all(isinstance(value, int | float) for value in values):
            ends = dict.fromkeys(f"{end:.4g}" for end in (min(values), max(values)))
            parts.append(f"{name} {'= ' if len(ends) == 1 else ''}{' to '.join(ends)}")
        else:
            distinct = dict.fromkeys(map(str, values))
            only = next(iter(distinct))[:40]
            parts.append(f"{name} = {only}" if len(distinct) == 1 else f"{len(distinct)} of {name}")
    return ", ".join(parts + ([f"λ up to {top_load:.0e}".replace("+", "")] if top_load else []))


def _power(spread: str) -> float:
    return Supply(spread).scale.growth()[0]
