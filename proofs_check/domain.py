"""Where a claim applies, and where a search has been."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from numeric.distributions.noise import Law
from numeric.model import Supply
from proofs_check.claims import Claim, Inputs
from proofs_check.ladder import FAR_LOADS
from proofs_check.prover.language import ABOVE_MINUS_1, BELOW_1, CONCAVE, DENSITY, NO_GAPS, VARIANCE
from symbolic.distributions.deviations import variance
from symbolic.distributions.noise import NoiseLike, as_noise
from symbolic.theory.symbols import GLYPHS, n

_BOUNDED = "a bounded density"
_SYMBOLS = {
    "load": "R", "impatience": "θ/μ", "service_rate": "μ", "ratio": "R_L/R_H", "beta": "β",
    "low_length": "T_L/T_H", "lead": "p − q", "power": "q", "noise": "ε", "demand_noise": "δ",
}  # fmt: skip


class Fit(NamedTuple):
    """The user's values for a claim's arguments.

    An `obstacle` makes the claim not applicable, and a `ladder_obstacle` its ladders alone. With a
    `doubt`, it is searched but not proved. The `unused` are what it does not depend on.
    """

    inputs: dict[str, Any]
    obstacle: str = ""
    ladder_obstacle: str = ""
    doubt: str = ""
    unused: tuple[str, ...] = ()


def _has_a_gap(law: Law) -> bool:
    """Whether the density is 0 within the support: on one of its panels, or on a fine grid."""
    low, high = law.quantile(np.array([1e-6, 1 - 1e-6]))
    places = np.union1d(law.edges, np.linspace(low, high, 4001))
    levels = law.cdf(places)
    is_inside = (levels[1:] > 1e-9) & (levels[1:] < 1 - 1e-9)
    return bool((is_inside & (law.pdf((places[1:] + places[:-1]) / 2) <= 0)).any())


def _lacks(noise: NoiseLike) -> set[str]:
    """The assumptions that a noise does not meet."""
    supply = Supply(0, noise)
    law, (least, largest) = supply.law, supply.noise.support
    lacking = {ABOVE_MINUS_1} if least < -1 - 1e-12 else set()
    lacking |= {BELOW_1} if largest > 1 + 1e-12 else set()
    if law.discrete:
        return lacking | {DENSITY, NO_GAPS, _BOUNDED}
    lacking |= {NO_GAPS} if _has_a_gap(law) else set()
    # Panels are halved until they are smooth, which goes on for ever beside a pole.
    heights = np.diff(law.cdf(law.edges)) / np.diff(law.edges)
    has_pole = heights.max() > 20 / np.diff(law.quantile(np.array([0.25, 0.75])))[0]
    return lacking | ({_BOUNDED} if has_pole else set())


def unmet_needs(noise: NoiseLike, needs: Iterable[str]) -> list[str]:
    """Those of the `needs` that a noise does not meet."""
    needed, lacking = set(needs), _lacks(noise)
    if VARIANCE in needed and variance(as_noise(noise)) in (None, np.inf):
        lacking.add(VARIANCE)
    return sorted(lacking & needed)


def _is_concave(supply: Supply) -> bool:
    """On a grid, and as far as the proofs use it: σ never falls, and σ(n)/n never rises."""
    sizes = np.geomspace(1e-9, 1e12, 4000)
    spreads = supply.scale(sizes)
    shares = spreads / sizes
    never_falls = (np.diff(spreads) >= -1e-12 * spreads[1:]).all()
    return bool(never_falls and (np.diff(shares) <= 1e-12 * shares[1:]).all())


def _with_spread(claim: Claim, spread: str) -> Fit:
    supply = Supply(spread)
    power, slope = supply.scale.growth()
    if "a" in claim.inputs:
        linear = not (supply.spread / n).has(n) and 0 < slope < 1
        return Fit({"a": round(slope, 12)}) if linear else Fit({}, "it is about σ = a·n with a < 1")
    low, high = claim.powers or (0, 1)
    if not (claim.formula or low <= power <= high):
        return Fit({}, f"it is about spreads that grow like n^q, q from {low:.2g} to {high:.2g}")
    if "power" in claim.inputs:
        return Fit({"power": power})
    far = np.array(FAR_LOADS[-3:])
    if claim.kind == "order" and slope and np.ptp(supply.scale(far) / far**power) > 1e-3 * slope:
        return Fit({}, ladder_obstacle="its ladder needs a spread for which σ(n)/n^q has a limit")
    # A formula says when it needs that; a search takes the paper's assumption for granted.
    is_in_doubt = (CONCAVE in claim.needs or not claim.formula) and not _is_concave(supply)
    return Fit({"spread": spread}, doubt=f"it assumes {CONCAVE}" if is_in_doubt else "")


def fit_to(claim: Claim, noise: NoiseLike | None, spread: str | None) -> Fit:
    """Put the user's noise and spread in place of drawn ones, or say why that cannot be."""
    takes_spread = claim.powers is not None or bool({"spread", "a"} & set(claim.inputs))
    fit = _with_spread(claim, spread) if spread is not None and takes_spread else Fit({})
    unused = ["spread"] if spread is not None and not takes_spread else []
    if noise is not None and "noise" not in claim.inputs:
        unused.insert(0, "noise")
    elif noise is not None:
        fit.inputs["noise"] = noise
        if lacking := unmet_needs(noise, claim.needs):
            reason = f"it assumes {' and '.join(lacking)}"
            # Without a density the ladders cannot be climbed; other searches still tell something.
            if DENSITY in lacking and claim.kind == "order":
                fit = fit._replace(ladder_obstacle=fit.ladder_obstacle or reason)
            else:
                fit = fit._replace(doubt="; ".join(filter(None, [reason, fit.doubt])))
    return fit._replace(unused=tuple(unused))


def searched_domain(examples: Sequence[Inputs], top_load: float | None) -> str:
    """The range of each argument over the examples that were checked."""
    seen: dict[str, list[Any]] = defaultdict(list)
    for inputs in examples:
        for name, value in inputs.items():
            if name == "costs" and isinstance(value, dict):
                seen["c₁/c₀"].append(value["flexible"] / value["fixed"])
                seen["c₁/β"].append(value["flexible"] / value["beta"])
            elif name == "values" and isinstance(value, dict):
                for symbol, numbers in value.items():
                    seen[GLYPHS.get(symbol) or symbol] += np.ravel(numbers).tolist()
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
