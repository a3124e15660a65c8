import re
import shutil
import subprocess

import pytest

from tests.noises import HOSTILE


@pytest.mark.parametrize("noise", [None, "uniform", "triangular", "normal"])
def test_generated_derivations_are_current(cli, generated, noise):
    page = cli("derive", "--format", "md", *(["--noise", noise] if noise else [])).out
    generated(f"derivations/{noise or 'any-noise'}.md", page)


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
