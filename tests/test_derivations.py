import ast
import json
import re
import shutil
import subprocess
import sys

import numpy as np
import pytest
import sympy as sp
from scipy import integrate, stats
from sympy import stats as symbolic_stats

from blendstaff import InputError, derive, export_solver, solve
from blendstaff.derivations import EXAMPLE
from symbolic.catalogue import CATALOGUE
from symbolic.theory import symbols
from symbolic.theory.symbols import a, beta, c0, c1
from tests.test_noise import centred_beta
from tests.witnesses import lowest, paper_problem

SAMPLE = np.random.default_rng(1).normal(0, 0.3, 301)
NOISES = {
    "uniform": stats.uniform(-1, 2).pdf,
    "triangular": lambda x: 1 - abs(x),
    "normal": stats.norm.pdf,
    "truncnormal(0.4)": stats.norm(0, 0.4).pdf,
    "beta(2, 5)": centred_beta(2, 5).pdf,
    "beta(2.5, 3.5)": centred_beta(2.5, 3.5).pdf,
    "density(1 - x**2, -1, 1)": lambda x: 1 - x**2,
    "density(exp(-x**4), -1, 1)": lambda x: np.exp(-(x**4)),
    "sample": None,
}


def spec_of(name):
    return SAMPLE if name == "sample" else name


def atoms_of(name):
    """The noise as many sorted values with weights."""
    if name == "sample":
        return np.sort(SAMPLE - SAMPLE.mean()), np.full(SAMPLE.size, 1 / SAMPLE.size)
    values = (np.arange(400_000) + 0.5) / 200_000 - 1
    values *= 8 if name == "normal" else 1
    weights = NOISES[name](values)
    return values, weights / weights.sum()


def test_sympy_finds_the_uniform_closed_forms():
    document = derive(noise="uniform")
    assert document["theorem-3"].results["gamma"] == 1 - 2 * c1 / beta
    assert document["lemma-3"].results["omega"] == -a * c0 * (1 - c0 / beta)
    values = {
        c0: sp.Rational(1, 3),
        c1: sp.Rational(1, 3),
        beta: sp.Rational(4, 3),
        a: sp.Rational(1, 4),
        symbols.T_H: 1,
        symbols.T_L: 1,
    }
    assert document["lemma-5"].results["zeta1"].subs(values) == sp.Rational(7, 12)
    assert document["hedge-series"].results["gamma_2"].subs(values) == -sp.Rational(1, 8)


@pytest.mark.parametrize("name", NOISES)
def test_each_quantity_matches_direct_minimisation(name):
    values, weights = atoms_of(name)
    mass, moment = np.r_[0, np.cumsum(weights)], np.r_[0, np.cumsum(weights * values)]

    def short(need, spread):
        below = np.searchsorted(values, need / spread)
        return 4 / 3 * (need * mass[below] - spread * moment[below])

    def switching_wage(fixed_wage):
        return -lowest(lambda y: (short(1 - y, y / 4) - fixed_wage) / y, 0.5, 2)[1]

    def hedge(wage, spread=1.0):
        return lowest(lambda g: wage * g + short(-g, spread), -3, 3)[0]

    def mirrored(wage):  # E[(δ − γ)⁺] = E[(γ − δ)⁺] − γ
        return lowest(lambda g: (wage - 4 / 3) * g + short(g, 1), -3, 3)[0]

    thinned = slice(None) if name == "sample" else slice(100, None, 200)
    others, chances = values[thinned], weights[thinned] / weights[thinned].sum()
    eta, kappa = lowest(lambda y: y / 3 + short(1 - y, y / 4), 0.5, 2)
    gamma = hedge(1 / 3)
    direct = {
        "theorem-2": {"pool": lowest(lambda n: n / 3 + short(100 - n, n**0.75), 80, 160)[0]},
        "lemma-3": {"omega": switching_wage(0.4) - 0.4, "eta": eta},
        "lemma-5": {"zeta0": switching_wage(0.4), "zeta1": switching_wage(0.8)},
        "effective-wage": {"kappa": kappa},
        "theorem-3": {"gamma": gamma},
        "theorem-4": {"gamma": gamma, "nu": hedge(1 / 3, 0.5**0.75) - gamma / 2},
        "theorem-6": {
            "gamma_0": mirrored(0.4),
            "gamma_1": mirrored(1 / 3),
            "gamma_2": gamma,
            "gamma_3": lowest(lambda g: g / 3 + chances @ short(others - g, 1), -3, 3)[0],
        },
    }
    document = derive(noise=spec_of(name))
    example = {getattr(symbols, key): value for key, value in EXAMPLE.items()}
    for id, wanted in direct.items():
        for key, value in wanted.items():
            assert document[id].values[key] == pytest.approx(value, abs=1e-4, rel=1e-5), (id, key)
            formula = document[id].results.get(key, symbols.x).subs(example)
            if not (formula.free_symbols or formula.has(symbols.Abstract)):
                assert float(formula) == pytest.approx(document[id].values[key], rel=1e-9), (
                    id,
                    key,
                )
    if (combined := document["theorem-6"].results.get("F_W")) is not None:
        at_hedge = combined.subs(example).subs(symbols.z, -direct["theorem-6"]["gamma_3"])
        assert float(at_hedge) == pytest.approx(1 / 4, abs=1e-4)
    orders = [
        abs(pool - direct["theorem-2"]["pool"]) for pool in document["hedge-series"].values.values()
    ]
    assert name == "sample" or orders[2] < orders[0] / 4


@pytest.mark.parametrize("name", ["beta(2, 5)", "beta(2.5, 3.5)", "truncnormal(0.4)", "triangular"])
def test_closed_forms_match_quadrature(name):
    forms = derive("noise", name)["noise"].results
    total = integrate.quad(NOISES[name], -1, 1, points=[0, -0.4, -5 / 7])[0]
    for z in (-0.3, 0.45):
        cdf, loss = (
            integrate.quad(
                lambda x, k=k, z=z: (z - x) ** k * NOISES[name](x), -1, z, points=[-0.4, -5 / 7]
            )[0]
            for k in (0, 1)
        )
        found = [float(forms[key].subs(symbols.z, z)) for key in "fFL"]
        assert found == pytest.approx(np.array([NOISES[name](z), cdf, loss]) / total, rel=1e-6)


def test_symbols_may_stand_for_numbers():
    s = sp.Symbol("s", positive=True)
    omega = derive("lemma-3", "density(1, -s, s)", "a*n")["lemma-3"].results["omega"]
    assert sp.simplify(omega + s * a * c0 * (1 - c0 / beta)) == 0
    gamma = derive("theorem-3", symbolic_stats.Uniform("u", -2, 2))["theorem-3"].results["gamma"]
    assert sp.simplify(gamma - 2 * (1 - 2 * c1 / beta)) == 0
    with pytest.raises(InputError, match="use beta themselves"):
        derive(spread="beta*n")


@pytest.mark.parametrize("noise", [stats.logistic(0, 0.2), "density(exp(cos(x)), -1, 1)"])
def test_without_a_closed_form_it_says_so_and_solves(noise):
    derivation = derive("theorem-3", noise)[0]
    assert any("numerically" in step.text for step in derivation.steps)
    assert 0 < derivation.values["gamma"] < 0.5
    assert "$$" in derivation._repr_markdown_()


@pytest.mark.parametrize("noise", [None, "uniform", "triangular", "normal"])
def test_generated_derivations_are_current(cli, generated, noise):
    page = cli("derive", "--format", "md", *(["--noise", noise] if noise else [])).out
    generated(f"derivations/{noise or 'any-noise'}.md", page)


def test_json_and_names(cli):
    entries = cli("derive", "--json").json["derivations"]
    assert [entry["id"] for entry in entries] == list(CATALOGUE)
    assert all(entry["source"] and entry["steps"] and entry["latex"] for entry in entries)
    cli("derive", "theorm-2").refused("did you mean 'theorem-2'")
    cli("derive", "--spread", "0-n").refused("spread", "negative")
    cli("derive", "--at", "c1=5").refused("below beta")


HOSTILE = r'uniform # </title><script>\input{x} $_& """'


def test_html_is_typeset_self_contained_and_escaped(cli, tmp_path):
    assert cli("derive", "theorem-3", "--noise", HOSTILE, "--out", "page.html").status == 0
    page = (tmp_path / "page.html").read_text()
    assert page.count("<svg") >= 6
    assert not re.search(r"<script|https?:|src=", page)


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
@pytest.mark.parametrize("noise", [HOSTILE, "beta(2.5, 3.5)", "truncnormal(s)"])
def test_latex_compiles(cli, tmp_path, noise):
    assert cli("derive", "--noise", noise, "--spread", "a*n^q", "--out", "page.tex").status == 0
    subprocess.run(
        ["pdflatex", "-halt-on-error", "-no-shell-escape", "page.tex"],
        check=True,
        capture_output=True,
        stdin=subprocess.DEVNULL,
    )
    assert "Overfull" not in (tmp_path / "page.log").read_text("latin-1")


RUN_EXPORTED = """
import json, sys
sys.modules.update(dict.fromkeys(["sympy", "blendstaff", "numeric", "symbolic", *sys.argv[1:]]))
import solver
plan = solver.solve([200, 100, 140], 1/3, 0.4, 4/3, [1, 2, 0.5])
numbers = [plan.objective, plan.fixed, *plan.flexible, solver.gamma(1/3, 4/3),
           solver.kappa(1/3, 4/3, 1/4), solver.zeta1(0.4, 4/3, 1/4, 1, 1)]
print(json.dumps([float(number) for number in numbers]))
"""


@pytest.mark.parametrize(
    ("name", "backend"),
    [
        *((name, "numpy") for name in NOISES),
        ("triangular", "mpmath"),
        ("density(exp(-x**4), -1, 1)", "mpmath"),
        (HOSTILE, "numpy"),
    ],
)
def test_exported_module_agrees_without_the_package(tmp_path, name, backend):
    source = export_solver(spec_of(name), "0.6*n^0.75", backend)
    (tmp_path / "solver.py").write_text(source)
    banned = ["numpy", "scipy"] if backend == "mpmath" else ["mpmath"]
    ran = subprocess.run(
        [sys.executable, "-c", RUN_EXPORTED, *banned], cwd=tmp_path, capture_output=True, check=True
    )
    problem = paper_problem(
        [200, (100, 2), (140, 0.5)], flexible=0.4, spread="0.6*n^0.75", noise=spec_of(name)
    )
    plan, document = (
        solve(problem, "stochastic-fluid"),
        derive(["theorem-3", "effective-wage", "lemma-5"], spec_of(name)),
    )
    wanted = [
        plan.objective,
        plan.fixed,
        *plan.flexible,
        document[0].values["gamma"],
        document[1].values["kappa"],
        document[2].values["zeta1"],
    ]
    assert json.loads(ran.stdout) == pytest.approx(wanted, rel=1e-7)
    functions = [node for node in ast.parse(source).body if isinstance(node, ast.FunctionDef)]
    assert all(ast.get_docstring(node) for node in functions if not node.name.startswith("_"))


def test_export_needs_numbers(cli, tmp_path):
    cli("export", "--noise", "uniform", "--spread", "a*n", "--out", "solver.py").refused(
        "give a a value"
    )
    assert not list(tmp_path.iterdir())
