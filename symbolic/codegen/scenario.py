"""A stand-alone Python module for one scenario's pools and demand, with its numbers as defaults."""

import textwrap
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from string import Template
from typing import NamedTuple

import numpy as np
import sympy as sp

from symbolic.codegen.printing import Code, copied, label_of, panel_ends, scipy_call, source
from symbolic.distributions.noise import Noise
from symbolic.distributions.pieces import Piece, switches_of
from symbolic.distributions.switches import sign_changes
from symbolic.errors import InputError, naming, quoted
from symbolic.parsing.spread import oscillates
from symbolic.theory import conditions
from symbolic.theory.symbols import F, L, beta, c1, m, n, sigma, sigma_derivative, x, z

_WIDTH = 100  # of a line
_IMPORTS = """\
import sys
from bisect import bisect
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cache, lru_cache
from itertools import groupby, permutations
from typing import Any, NamedTuple

import numpy as np
from scipy import optimize, special"""


class PoolInput(NamedTuple):
    """A pool, whose `spread` is a formula in n."""

    name: str
    wage: float
    spread: sp.Expr
    noise: Noise
    max_pool: int | None


class DemandInput(NamedTuple):
    """A random demand, whose `spread` is a formula in n, which stands for the arrival rate."""

    spread: sp.Expr
    noise: Noise
    correlation: float


@dataclass(frozen=True)
class ScenarioInput:
    """All that a module holds of a scenario. The lists have an entry for each period."""

    names: list[str]
    loads: list[float]
    lengths: list[float]
    worker_rates: list[float]
    betas: list[float]
    fixed_wage: float
    max_fixed: int | None
    pools: list[PoolInput]
    demand: DemandInput | None
    max_correlation: float
    has_worst_case: bool


def _bracketed(start: str, items: Iterable[str], end: str, *, pack: bool = False) -> str:
    """The `items` on one line if that is short; else one to a line, or `pack`ed like words."""
    items = list(items)
    if len(line := f"{start}{', '.join(items)}{end}") <= _WIDTH - 30 and "\n" not in line:
        return line
    if pack:
        body = textwrap.fill(", ".join(items), _WIDTH - 20) + ","
    else:
        body = "\n".join(f"{item}," for item in items)
    return f"{start}\n{textwrap.indent(body, '    ')}\n{end}"


def _literal(text: str) -> str:
    """A user's text as a string in ASCII, which no encoding of a file or a terminal can change."""
    return ascii(str.__str__(text))  # a subclass of str, such as an enumeration, has its own repr


def _numbers(values: Iterable[float]) -> str:
    return _bracketed("[", map(repr, values), "]", pack=True)


def _once_or_each(values: Sequence[float]) -> str:
    return repr(values[0]) if len(set(values)) == 1 else _numbers(values)


def _marks(piece: Piece, code: Code) -> str:
    """Its ends, and between them the places of its mass, where a formula hides those."""
    plain = piece.formula.diff(x, 3) == 0  # asking for its degree would expand any high power
    ends = [piece.lower, piece.upper] if plain else panel_ends(piece)
    inner = [repr(float(end)) for end in ends[1:-1]]
    return f"[{', '.join([code.doprint(ends[0]), *inner, code.doprint(ends[-1])])}]"


def _law(noise: Noise, code: Code) -> str:
    if noise.values:
        return _bracketed("Law.of_atoms(", map(_numbers, (noise.values, noise.weights)), ")")
    if noise.scipy:
        law = scipy_call(noise, code)
        return _bracketed("Law.of_cdf(", (f"{law}.support()", f"{law}.cdf", f"{law}.sf"), ")")
    if noise.cdf is not None and np.isfinite(noise.support).all():  # its density may have poles
        arguments = _marks(noise.pieces[0], code), f"lambda x: {code.doprint(noise.cdf)}"
        return _bracketed("Law.of_cdf(", arguments, ")")
    pieces = (
        _bracketed("(", (_marks(piece, code), f"lambda x: {code.doprint(piece.formula)}"), ")")
        for piece in noise.pieces
    )
    return _bracketed("Law.of_density(", pieces, ")")


def _noise_argument(noise: Noise) -> str:
    comment = textwrap.shorten(label_of(noise), _WIDTH - 20, placeholder=" ...")
    comment = comment.encode("ascii", "replace").decode()
    return f"# {comment}\nnoise={_law(noise, Code('numpy', arrays=True))}"


def _breaks(spread: sp.Expr) -> list[float]:
    """The sizes at which a spread may change its branch."""
    sizes = (size for switch in set(switches_of(spread)) for size in sign_changes(switch))
    return sorted({float(f"{size:.14g}") for size in sizes})


def _pool(pool: PoolInput, code: Code) -> str:
    if oscillates(pool.spread):
        raise InputError(
            "a spread that oscillates has too many valleys for the search of an exported scenario"
        )
    slope = pool.spread.diff(n).replace(sp.DiracDelta, lambda *_: 0)  # the breaks stand for those
    arguments = [
        f"spread=lambda n: {code.doprint(pool.spread)}",
        f"spread_slope=lambda n: {code.doprint(slope)}",
        _noise_argument(pool.noise),
    ]
    if pool.max_pool is not None:
        arguments.append(f"max_pool={pool.max_pool}")
    if breaks := _breaks(pool.spread):
        arguments.append(f"breaks={_numbers(breaks)}")
    return _bracketed(f"{_literal(pool.name)}: Pool(", arguments, "),")


def _demand(demand: DemandInput | None, code: Code) -> str:
    if demand is None:
        return "None"
    spread = code.doprint(demand.spread.subs(n, sp.Symbol("lam", positive=True)))
    with naming("demand"):
        arguments = f"spread=lambda lam: {spread}", _noise_argument(demand.noise)
    return textwrap.indent(_bracketed("Demand(", arguments, ")"), "    ").lstrip()


def _cost_formulas(code: Code) -> dict[str, str]:
    """The objective and its slopes, in the means that the quadrature gives, for arrays of pools.

    Each is linear in σL(z), F(z) and zF(z) − L(z), so it holds for their means over all else.
    """
    shortfall, chance, noise_mean, spread_slope, wages, payroll = sp.symbols(
        "shortfall chance noise_mean spread_slope wages wages@sizes"
    )
    rate = conditions.objective().subs(L(conditions.shortage_score()), shortfall / sigma(n))
    formulas = {"rate": rate.subs(c1 * n, payroll)}
    means = [(L(z), z * F(z) - noise_mean), (F(z), chance), (sigma_derivative(1)(n), spread_slope)]
    for staff in (m, n):
        slope = sp.expand(conditions.slope(staff).subs(means))
        formulas[f"slope_{staff}"] = sp.collect(slope, beta, sp.factor).subs(c1, wages)
    return {name: code.doprint(formula) for name, formula in formulas.items()}


def _demand_remark(demand: DemandInput, pools: Sequence[PoolInput]) -> str:
    if len(pools) > 1:
        tie = "It is independent of the pools, as they are of each other."
    elif demand.spread == 0 or pools[0].spread == 0:
        tie = "A correlation changes nothing here, as one of the two spreads is 0."
    else:
        tie = "A normal copula ties its noise to the pool's, and each keeps its own law."
    return f"The true load strays from its forecast, and is never below 0. {tie}"


def _remarks(scenario: ScenarioInput) -> str:
    """Paragraphs on the demand and on the worst case, for a scenario that has them."""
    remarks = [_demand_remark(scenario.demand, scenario.pools)] if scenario.demand else []
    if scenario.has_worst_case:
        remarks.append(
            "worst_case is one heavy-tailed law. Without a correlation, its cost here bounds that "
            "of every law with the given mean and variance; with one, it bounds no other law's."
        )
    return "".join(f"\n{textwrap.fill(remark, _WIDTH - 1)}\n" for remark in remarks)


def export_scenario(scenario: ScenarioInput) -> str:
    """The source of a module with `solve`, `cost_rate` and `slopes`, for numpy and scipy."""
    code, pools = Code("numpy"), []
    for pool in scenario.pools:
        with naming(f"pool {quoted(pool.name)}"):
            pools.append(_pool(pool, code))
    noises = [pool.noise for pool in scenario.pools]
    noises += [scenario.demand.noise] if scenario.demand else []
    wages = (f"{_literal(pool.name)}: {pool.wage!r}" for pool in scenario.pools)
    # Users' text enters only as a literal or a cleaned label, and a template never reads values.
    return Template(source("scenario_template.txt")).substitute(
        _cost_formulas(code),
        remarks=_remarks(scenario),
        imports=_IMPORTS + (", stats" if any(noise.scipy for noise in noises) else ""),
        names=_bracketed("[", map(_literal, scenario.names), "]"),
        loads=_numbers(scenario.loads),
        lengths=_once_or_each(scenario.lengths),
        worker_rates=_once_or_each(scenario.worker_rates),
        beta=_once_or_each(scenario.betas),
        c0=repr(scenario.fixed_wage),
        wages=_bracketed("{", wages, "}"),
        max_fixed=code.doprint(sp.oo) if scenario.max_fixed is None else scenario.max_fixed,
        correlation=repr(scenario.demand.correlation if scenario.demand else 0.0),
        max_correlation=scenario.max_correlation,
        pools=textwrap.indent("\n".join(pools), 8 * " "),
        demand=_demand(scenario.demand, code),
        laws=copied("laws.py", "Array = "),
        search=copied("pool_search.py", "Pattern = "),
    )
