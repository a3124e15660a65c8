"""Plants one random fault at a time in the solvers and the planner, and runs the tests on it.

Usage: python -m tests.mutants [COUNT [SEED]]. It works on a copy, prints each fault that no test
caught, and exits with 1 if they are more than one in twenty.
"""

import ast
import copy
import os
import random
import re
import shutil
import subprocess
import sys
import tempfile
from collections import defaultdict
from pathlib import Path

import coverage

ROOT = Path(__file__).parent.parent
SOURCES = ["numeric", "blendstaff/planning"]
TESTS = ["tests/numeric", "tests/blendstaff/planning", "tests/blendstaff/test_sweeps.py"]
TESTS += ["tests/release", "tests/symbolic/catalogue", "tests/test_api.py"]
OPERATORS = {
    ast.Add: ast.Sub, ast.Sub: ast.Add, ast.Mult: ast.Div, ast.Div: ast.Mult,
    ast.BitAnd: ast.BitOr, ast.And: ast.Or, ast.Or: ast.And, ast.USub: ast.UAdd,
    ast.Lt: ast.GtE, ast.LtE: ast.Gt, ast.Gt: ast.LtE, ast.GtE: ast.Lt,
    ast.Eq: ast.NotEq, ast.NotEq: ast.Eq, ast.Is: ast.IsNot, ast.IsNot: ast.Is,
}  # fmt: skip
OPPOSITES = {"min": "max", "minimum": "maximum", "any": "all", "argmin": "argmax", "floor": "ceil"}
OPPOSITES |= {after: before for before, after in OPPOSITES.items()}
# Recording which test is running, through a plugin in the copy.
PLUGIN = """
import coverage
def pytest_runtest_setup(item):
    if coverage.Coverage.current():
        coverage.Coverage.current().switch_context(item.nodeid)
"""


def altered(node):
    """`node` with its operator or function swapped for the opposite; None if it has none."""
    new = copy.copy(node)
    if type(getattr(node, "op", None)) in OPERATORS:
        new.op = OPERATORS[type(node.op)]()
    elif isinstance(node, ast.Compare) and type(node.ops[0]) in OPERATORS:
        new.ops = [OPERATORS[type(node.ops[0])](), *node.ops[1:]]
    elif isinstance(node, ast.Attribute) and node.attr in OPPOSITES:
        new.attr = OPPOSITES[node.attr]
    elif isinstance(node, ast.Name) and node.id in OPPOSITES:
        new.id = OPPOSITES[node.id]
    else:
        return None
    return new


def sites(root):
    """Every place within a function where a fault can go."""
    for path in sorted(path for source in SOURCES for path in (root / source).rglob("*.py")):
        functions = [
            n for n in ast.walk(ast.parse(path.read_text())) if isinstance(n, ast.FunctionDef)
        ]
        nodes = {
            id(n): n for function in functions for part in function.body for n in ast.walk(part)
        }
        yield from ((path, node) for node in nodes.values() if altered(node))


def planted(source, node):
    lines, new = source.encode().splitlines(True), ast.unparse(altered(node))
    before = b"".join(lines[: node.lineno - 1]) + lines[node.lineno - 1][: node.col_offset]
    after = lines[node.end_lineno - 1][node.end_col_offset :] + b"".join(lines[node.end_lineno :])
    return before.decode() + (new if isinstance(node, ast.stmt) else f"({new})") + after.decode()


def run(root, *arguments, seconds=None):
    settings = {"PYTHONPATH": str(root), "PYTHONDONTWRITEBYTECODE": "1"}
    command = [sys.executable, "-m", *arguments]
    return subprocess.run(
        command,
        cwd=root,
        env=os.environ | settings,
        capture_output=True,
        text=True,
        timeout=seconds,
    )


def tests_by_line(root):
    """The tests that reach each line, and how long each takes."""
    (root / "contexts.py").write_text(PLUGIN)
    pytest = ("pytest", "-p", "contexts", "--durations=0", "-vv", *TESTS)
    clean = run(root, "coverage", "run", "--source", ",".join(SOURCES), "-m", *pytest)
    assert clean.returncode == 0, clean.stdout[-3000:]
    times = re.findall(r"^([\d.]+)s call +(.*)$", clean.stdout, re.MULTILINE)
    data = coverage.CoverageData(str(root / ".coverage"))
    data.read()
    seconds = defaultdict(float)
    for time, test in times:
        seconds[test.partition("[")[0]] += float(time)
    return data, seconds


def is_caught(root, path, node, data, seconds):
    by_line, source = data.contexts_by_lineno(str(path)), path.read_text()
    reached = max((line for line in by_line if line <= node.lineno), default=0)
    # Quick tests first. A line that runs only on import could matter to any test.
    tests = {test.partition("[")[0] for test in by_line.get(reached, ()) if test} or set(seconds)
    if "simulation" in path.parts:  # what numba compiles leaves no trace in the coverage
        tests |= {test for test in seconds if "simulation" in test}
    path.write_text(planted(source, node))
    try:
        limit = 30 + 3 * sum(seconds[test] for test in tests)
        return bool(
            run(root, "pytest", "-x", *sorted(tests, key=seconds.get), seconds=limit).returncode
        )
    except subprocess.TimeoutExpired:
        return True
    finally:
        path.write_text(source)


def main(count=150, seed=0):
    with tempfile.TemporaryDirectory() as folder:
        root = Path(folder, "copy").resolve()
        shutil.copytree(ROOT, root, ignore=shutil.ignore_patterns(".*", "__pycache__"))
        data, seconds = tests_by_line(root)
        everywhere, caught = list(sites(root)), 0
        for done, (path, node) in enumerate(random.Random(seed).sample(everywhere, count), 1):
            if is_caught(root, path, node, data, seconds):
                caught += 1
            else:
                change = f"{ast.unparse(node)}  →  {ast.unparse(altered(node))}"
                print(f"{done}. {path.relative_to(root)}:{node.lineno}: {change}", flush=True)
    print(f"caught {caught} of {count}, drawn from {len(everywhere)} places")
    return caught < 0.95 * count


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
