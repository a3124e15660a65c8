import ast
import json
import subprocess
import sys

import pytest

from blendstaff import derive, export_solver, solve
from tests.noises import HOSTILE, NOISES, spec_of
from tests.witnesses import paper_problem

# These take the same path through the export as another of the noises.
ALIKE = ("uniform", "truncnormal(0.4)", "beta(2, 5)", "density(1 - x**2, -1, 1)")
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
        *((name, "numpy") for name in NOISES if name not in ALIKE),
        *(pytest.param(name, "numpy", marks=pytest.mark.study) for name in ALIKE),
        ("triangular", "mpmath"),
        pytest.param("density(exp(-x**4), -1, 1)", "mpmath", marks=pytest.mark.study),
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
    plan = solve(problem, "stochastic-fluid")
    document = derive(["theorem-3", "effective-wage", "lemma-5"], spec_of(name))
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


@pytest.mark.parametrize("backend", ["numpy", "mpmath"])
@pytest.mark.parametrize("cost", [None, "c0*m + c1*n + k*sqrt(n)"])
def test_exported_modules_pass_the_linter(backend, cost):
    source = export_solver("density(exp(-x^4), -inf, inf)", "n^0.75", backend, cost)
    command = [sys.executable, "-m", "ruff", "check", "--isolated", "--select", "F,B,W,E9", "-"]
    ran = subprocess.run(command, input=source, capture_output=True, text=True)
    assert ran.returncode == 0, ran.stdout


@pytest.mark.parametrize("backend", ["numpy", "mpmath"])
def test_an_exported_module_refuses_negative_staff(backend):
    solver = {}
    exec(export_solver("uniform", "n^0.75", backend), solver)
    numbers = 100, 1 / 3, 0.4, 4 / 3
    assert solver["cost_rate"](0, 0, *numbers) == pytest.approx(400 / 3)
    for bad in (-1e-9, float("nan"), float("inf")):
        for function, arguments, name in (
            ("cost_rate", (bad, 5, *numbers), "m"),
            ("cost_rate", (5, bad, *numbers), "n"),
            ("slopes", (bad, 5, *numbers), "m"),
            ("slopes", (5, bad, *numbers), "n"),
            ("staffing", (5, bad, 1, 1), "n"),
            ("best_pool", (bad, *numbers), "m"),
            ("spread", (bad,), "n"),
            ("spread_slope", (bad,), "n"),
        ):
            with pytest.raises(ValueError, match=f"^{name} must be finite and 0 or more"):
                solver[function](*arguments)
