import csv
import re

import openpyxl

from tests.site import FLAGS


def test_labels_stay_text_in_every_output(cli, tmp_path):
    labels = ["=1+1", "<script>alert(1)</script>", "$x^$ 早", "@SUM(A1)"]
    (tmp_path / "f.csv").write_text("period,calls\n" + "".join(f"{label},50\n" for label in labels))
    command = ("plan", "f.csv", *FLAGS, "--interval", "30min")
    assert [
        p["start"]
        for p in cli(*command, "--json", "--out", "p.csv", "--report", "p.html").json["periods"]
    ] == labels
    saved = [row[0] for row in csv.reader((tmp_path / "p.csv").read_text("utf-8-sig").splitlines())]
    assert saved[1:] == ["'=1+1", *labels[1:3], "'@SUM(A1)"]
    page = (tmp_path / "p.html").read_text()
    assert (
        page.count("<svg") == 3
        and "&lt;script&gt;" in page
        and not re.search("<script|https?:", page)
    )
    assert cli(*command, "--out", "p.xlsx").status == 0
    cell = openpyxl.load_workbook(tmp_path / "p.xlsx")["plan"]["A2"]
    assert (cell.value, cell.data_type) == ("=1+1", "s")


def test_outputs_never_replace_an_input_or_appear_on_failure(cli, tmp_path):
    cli("example", "forecast", "--out", "f.csv")
    cli("plan", "f.csv", *FLAGS, "--out", "f.csv").refused("already reads")
    cli("plan", "f.csv", *FLAGS, "--out", "p.csv", "--report", "nowhere/p.html").refused(
        "does not exist"
    )
    assert [path.name for path in tmp_path.iterdir()] == ["f.csv"]
