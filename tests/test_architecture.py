import ast
import re
import subprocess
import sys

from tests.conftest import ROOT


def test_help_imports_nothing_heavy():
    code = "import sys, blendstaff.cli as c; c.build_parser(); "
    code += "print({'numpy', 'sympy'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"


def test_imports_point_up_the_list_of_packages():
    packages = ["symbolic", "numeric", "proofs_check", "blendstaff"]
    for rank, package in enumerate(packages):
        for path in (ROOT / package).rglob("*.py"):
            for node in ast.walk(ast.parse(path.read_text("utf-8"))):
                names = [alias.name for alias in node.names] if isinstance(node, ast.Import) else []
                names += [node.module] if isinstance(node, ast.ImportFrom) else []
                assert not {name.split(".")[0] for name in names} & set(packages[rank + 1 :]), path


def test_only_the_command_line_knows_flags():
    for package in ("symbolic", "numeric", "proofs_check", "blendstaff/io", "blendstaff/planning"):
        for path in (ROOT / package).rglob("*.py"):
            assert not re.search(r"(?<![\w-])--[a-z]", path.read_text("utf-8")), path
