"""The notebook and the site."""

import re
import subprocess
import sys
from urllib.parse import unquote

import nbformat
import pytest
from nbclient import NotebookClient

from tests.conftest import ROOT
from tests.test_api import DOCUMENTED


@pytest.mark.study
def test_the_notebook_goes_from_a_density_to_a_claim(tmp_path):
    notebook = nbformat.read(ROOT / "examples/from_a_density.ipynb", 4)
    check = 'print([str(f.verdict) for f in findings], document["theorem-3"].values["gamma"])'
    notebook.cells.append(nbformat.v4.new_code_cell(check))
    NotebookClient(notebook, resources={"metadata": {"path": tmp_path}}).execute()
    *outputs, last = (output for cell in notebook.cells for output in cell.get("outputs", ()))
    shown = {kind: content for output in outputs for kind, content in output.data.items()}
    assert "$$" in shown["text/markdown"] and "image/png" in shown
    verdicts, hedge = last.text.rsplit(" ", 1)
    assert verdicts == "['supported', 'refuted']"
    # F(−γ) = c₁/β = 1/4, for the density 3(1 − x²)/4.
    assert 1 / 2 - 3 * float(hedge) / 4 + float(hedge) ** 3 / 4 == pytest.approx(1 / 4)


@pytest.mark.study
def test_the_site_is_whole_typeset_and_searchable(tmp_path):
    command = [sys.executable, "-m", "mkdocs", "build", "--site-dir", tmp_path]
    built = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert built.returncode == 0, built.stderr
    pages = {path: path.read_text("utf-8") for path in tmp_path.rglob("*.html")}
    del pages[tmp_path / "404.html"]  # its links start at the server's root
    for path, page in pages.items():
        assert not re.search(r'src="(https?:)?//', page), path
        for target, anchor in re.findall(r'(?:href|src)="(?!https?:)([^"#]*)#?([^"]*)"', page):
            linked = (path.parent / unquote(target)).resolve() if target else path
            assert linked.exists() and (not anchor or f'id="{anchor}"' in pages[linked]), target
        prose = re.sub(r"(?s)<(code|script)\b.*?</\1>", "", page)
        assert not re.findall(r".{,30}(?:\$|\\[a-zA-Z]{2}).{,30}", prose), path
        assert "ex]" not in re.sub("<.*?>", "", "".join(re.findall("<math.*?</math>", page)))
    assert pages[tmp_path / "proofs.html"].count("<math") > 100
    assert [n for n in DOCUMENTED if f">{n}<a" not in pages[tmp_path / "reference.html"]] == []
    assert "shrinkage" in (tmp_path / "search/search_index.json").read_text("utf-8")
