"""A stand-alone Python module for one noise and spread, printed from the derived formulas."""

import re
import textwrap
from itertools import pairwise
from string import Template
from typing import Literal

import numpy as np
import sympy as sp

from symbolic.catalogue import assumptions, setting_for
from symbolic.catalogue.setting import Setting
from symbolic.codegen.printing import (
    ABSTRACT,
    Code,
    copied,
    label_of,
    panel_ends,
    scipy_call,
    source,
)
from symbolic.distributions.closed_forms import closed_forms
from symbolic.distributions.noise import Noise, NoiseLike
from symbolic.distributions.pieces import integral
from symbolic.errors import InputError, unknown
from symbolic.inputs import FormulaLike
from symbolic.parsing.cost import own_symbols
from symbolic.render.tidy import grouped
from symbolic.theory import conditions, diffusion, hedges, own_cost, symbols, thresholds
from symbolic.theory.symbols import m, n, x, z

_GAUSS_ORDER = 12
_ROUGH_DIGITS = 15  # of an integral that only sets a scale
_BACKENDS = ("numpy", "mpmath")
# What the printed formulas call, beside the names in the template itself.
_CALLED = {"np", "mp", "special", "abs", "min", "max", *ABSTRACT.values()}


def _listed(name: str, values: tuple[object, ...]) -> str:
    return (
        f"{name} = [\n{textwrap.indent(textwrap.fill(', '.join(map(repr, values)), 92), '    ')}\n]"
    )


def _sample_code(noise: Noise) -> dict[str, str]:
    return {
        "data": f"{_listed('VALUES', noise.values)}\n{_listed('WEIGHTS', noise.weights)}",
        "cdf": "return sum(w for v, w in zip(VALUES, WEIGHTS) if v <= z)",
        "loss": "return sum(w*(z - v) for v, w in zip(VALUES, WEIGHTS) if v <= z)",
        "quantile": "total = 0\nfor v, w in zip(VALUES, WEIGHTS):\n"
        "    if (total := total + w) >= p:\n        break\nreturn v",
    }


def _scipy_code(noise: Noise, code: Code) -> dict[str, str]:
    return {
        "data": f"NOISE = {scipy_call(noise, code)}",
        "cdf": "return NOISE.cdf(z)",
        "loss": "if z > 0:\n    return z + _integral(NOISE.sf, z, UPPER, WIDTH)\n"
        "return _integral(NOISE.cdf, LOWER, z, WIDTH)",
        "quantile": "return NOISE.ppf(p)",
    }


def _branches(code: Code, variable: sp.Symbol, pairs: list[tuple[sp.Expr, sp.Expr]]) -> str:
    """Return the formula of the first pair whose upper end the variable does not exceed."""
    lines = [
        f"if {variable} <= {code.doprint(end)}:\n    return {code.doprint(f)}"
        for end, f in pairs[:-1]
    ]
    return "\n".join([*lines, f"return {code.doprint(pairs[-1][1])}"])


def _is_touchy(formula: sp.Expr) -> bool:
    return any(call.has(sp.exp, sp.cosh) for call in formula.atoms(sp.log, sp.Pow))


def _density_code(noise: Noise, code: Code) -> dict[str, str]:
    parts = {"data": "", "quantile": "return _root_near(lambda z: cdf(z) - p, 0, WIDTH)"}
    # In floats, a closed form would overflow or cancel far out in a tail that is not normal.
    bounded = all(end.is_finite for piece in noise.pieces for end in piece[:2])
    cases = closed_forms(noise)
    if cases and (bounded or code.precise or not any(_is_touchy(case.loss) for case in cases)):
        for name in ("cdf", "loss"):
            parts[name] = _branches(
                code, z, [(c.upper, getattr(c, name).subs(x, z)) for c in cases]
            )
        if cases[0].quantile is not None:
            parts["quantile"] = _branches(
                code, symbols.p, [(c.levels[1], c.quantile) for c in cases]
            )
        return parts
    pieces = "".join(
        f"    ({code.doprint(lower)}, {code.doprint(upper)}, "
        f"lambda x: {code.doprint(piece.formula)}),\n"
        for piece in noise.pieces
        for lower, upper in pairwise(panel_ends(piece))
    )
    data = Template(source("density_template.txt")).substitute(
        pieces=pieces,
        mass=f"{float(integral(noise.pieces, sp.S(1), _ROUGH_DIGITS)):.3g}",
        precision="mp.prec" if code.precise else "None",
    )
    return parts | {
        "data": data.rstrip(),
        "cdf": "return _below(z, 0)",
        "loss": "return z*_below(z, 0) - _below(z, 1)",
    }


def _width(noise: Noise) -> float:
    """The rough size of ε; 1 if it is always 0."""
    if noise.values:
        return float(np.abs(noise.values) @ noise.weights) or 1.0
    if noise.scipy:
        return float(noise.scipy.ppf(0.75) - noise.scipy.ppf(0.25))
    size, mass = (integral(noise.pieces, factor, _ROUGH_DIGITS) for factor in (abs(x), sp.S(1)))
    return float(size / mass)


def _noise_code(noise: Noise, code: Code) -> dict[str, str]:
    if noise.values:
        parts, ends = _sample_code(noise), ["VALUES[0]", "VALUES[-1]"]
    elif noise.scipy:
        parts, ends = _scipy_code(noise, code), ["NOISE.support()"]
    else:
        parts = _density_code(noise, code)
        ends = [code.doprint(noise.pieces[0].lower), code.doprint(noise.pieces[-1].upper)]
    gap = "\n\n\n" if "def " in parts["data"] else "\n"
    data = f"{parts.pop('data')}{gap}LOWER, UPPER = {', '.join(ends)}".lstrip()
    has_gaps = bool(noise.values) or any(piece.formula == 0 for piece in noise.pieces)
    data += f"\nWIDTH = {_width(noise):.3g}  # the rough size of e"
    data += f"\nHAS_GAPS = {has_gaps}  # whether F is flat anywhere between LOWER and UPPER"
    return {"data": data} | {name: textwrap.indent(body, "    ") for name, body in parts.items()}


def _formulas(spread: sp.Expr, cost: sp.Expr) -> dict[str, sp.Expr]:
    customers = conditions.objective(cost) - cost
    fluid = conditions.without_noise(customers)
    return {
        "spread": spread,
        "spread_slope": spread.diff(n),
        "gamma": hedges.gamma_star(),
        "nu": hedges.two_period_hedges()[1],
        "omega": thresholds.omega(),
        "peak_wage": thresholds.peak_wage(),
        "eta_condition": thresholds.eta_condition(),
        "flexible_cost": thresholds.flexible_cost(),
        "staffing": cost,
        "wage_m": cost.diff(m),
        "wage_n": cost.diff(n),
        "customers": customers,
        "fluid": fluid,
        "fluid_slope": fluid.diff(m),
        "score": conditions.shortage_score(),
        "slope_m": own_cost.derivative(cost, m)[1],
        "slope_n": grouped(own_cost.derivative(cost, n)[1], [z]),
    }


def _diffusion_fields(code: Code) -> dict[str, str]:
    lost = diffusion.unserved_load()
    names = sp.numbered_symbols("t")
    steps, results = sp.cse([lost.diff(symbols.surplus, order) for order in range(3)], names)
    lines = [f"{name} = {code.doprint(value)}" for name, value in steps]
    lines.append(f"return {', '.join(map(code.doprint, results))}")
    nodes, weights = np.polynomial.legendre.leggauss(_GAUSS_ORDER)
    rule = tuple(zip(((nodes + 1) / 2).tolist(), (weights / 2).tolist(), strict=True))
    return {"g": textwrap.indent("\n".join(lines), "    "), "gauss": _listed("GAUSS", rule)}


def _check_names(names: list[str]) -> None:
    """Refuse a symbol that would hide a name in one of the functions that take it."""
    functions = re.split(r"(?m)^def ", source("solver_template.txt"))
    code = "".join(function for function in functions if "$own" in function)
    words = re.findall(r"\w+", re.sub(r'(?s)""".*?"""|#.*?\n|\$\w+', "", code))
    if taken := set(names) & {*words, *_CALLED}:
        raise InputError(f"cost: the exported solver uses the name {min(taken)}; call it s or k")


def _remarks(setting: Setting) -> str:
    """Paragraphs on what the module leaves out or does not use, and on what does not apply."""
    remarks = []
    if setting.cost != conditions.LINEAR_WAGES:
        remarks.append("The thresholds and hedges are left out: they hold for c0*m + c1*n.")
        remarks += [
            f"The argument {wage} is not used, as the staff cost does not hold it."
            for wage in (symbols.c0, symbols.c1)
            if not setting.cost.has(wage)
        ]
    else:
        given = assumptions.Given(setting)
        if not assumptions.check(assumptions.SUBLINEAR, given).holds:
            remarks.append(
                "gamma and nu are not known to apply to this spread: they need one that grows "
                "like n**q, with 1/2 < q < 1."
            )
        if not assumptions.check(assumptions.LINEAR, given).holds:
            remarks.append(
                "omega, zeta0, zeta1, eta and kappa do not apply to this spread: they are for the "
                "spread a*n, with the a that you pass."
            )
    return "".join(f"\n\n{textwrap.fill(remark, 99)}" for remark in remarks)


def _cost_fields(cost: sp.Expr, fields: dict[str, str]) -> dict[str, str]:
    """The user's symbols as keyword arguments, and the thresholds where they hold."""
    names = [str(symbol) for symbol in own_symbols(cost)]
    _check_names(names)
    thresholds = Template(source("thresholds_template.txt")).substitute(fields)
    return {
        "own": "".join(f", {name}" for name in ["*", *names]) if names else "",
        "pass_own": "".join(f", {name}={name}" for name in names),
        "thresholds": thresholds if cost == conditions.LINEAR_WAGES else "",
        "search": copied("search.py", "class Plan"),
    }


def _helpers(backend: str, fields: dict[str, str]) -> str:
    """The backend's own functions; its quadrature only if the noise needs it."""
    helpers = source(f"{backend}_helpers.txt")
    if "_integral(" not in fields["data"] + fields["loss"]:
        return helpers.partition("\n\n\ndef _quadrature")[0]
    return helpers + Template(source("integral_template.txt")).substitute(fields).rstrip()


def export_solver(
    noise: NoiseLike,
    spread: FormulaLike,
    backend: Literal["numpy", "mpmath"] = "numpy",
    cost: FormulaLike | None = None,
) -> str:
    """The source of a module with the thresholds, the hedges, `solve` and `solve_diffusion`.

    Args:
        noise: ε, anything that `as_noise` takes.
        spread: σ, a formula in n.
        backend: "numpy" imports only numpy and scipy, and "mpmath" only mpmath.
        cost: The staffing cost rate, a smooth formula in m and n that may hold symbols of your
            own; by default c0*m + c1*n. They become keyword arguments of `solve`.

    Returns:
        Python source that needs nothing of this project.

    >>> solver = {}
    >>> exec(export_solver("uniform", "n^0.75"), solver)
    >>> solver["gamma"](c1=0.25, beta=1)
    0.5
    """
    if backend not in _BACKENDS:
        raise unknown("backend", backend, _BACKENDS)
    setting = setting_for(noise, spread, cost=cost)
    if setting.noise is None or setting.spread is None:
        raise InputError("export needs a noise and a spread")
    if symbols_left := (setting.noise.parameters | setting.spread.free_symbols) - {n}:
        raise InputError(f"export needs numbers: give {min(map(str, symbols_left))} a value")
    code, formulas = Code(backend), _formulas(setting.spread, setting.cost)
    fields = {name: code.doprint(formula) for name, formula in formulas.items()}
    fields |= {f"{name}_doc": Code("numpy").doprint(formula) for name, formula in formulas.items()}
    fields |= _noise_code(setting.noise, code)
    fields["noise"] = label_of(setting.noise)
    fields["remarks"] = _remarks(setting)
    fields |= {name: code.names[name] for name in ("exp", "inf")}
    fields["eps"] = "mp.eps" if code.precise else "2.2e-16"
    fields |= _cost_fields(setting.cost, fields) | _diffusion_fields(code)
    template = Template(source("solver_template.txt"))
    helpers = _helpers(backend, fields)
    fields["cache"] = ", lru_cache" if "lru_cache" in fields["data"] else ""
    body = template.substitute(fields, helpers=helpers, imports="")
    used = [name for name in ("integrate", "optimize", "special", "stats") if f"{name}." in body]
    imports = "import numpy as np\n" if "np." in body else ""
    imports += f"from scipy import {', '.join(used)}"
    imports = "from mpmath import mp" if code.precise else imports
    return template.substitute(fields, helpers=helpers, imports=imports).replace(" + -", " - ")
