import csv
import io
import os
import tempfile

import openpyxl
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from python_calamine import CalamineWorkbook

from blendstaff import InputError, Reading
from blendstaff.io.cells import rows_of
from blendstaff.io.spreadsheets import save_tables, workbook_bytes

TABLES = {"plan": [["start", "calls"], ["09:00", 5.5]], "summary": [["été"], [], [1, None, 2]]}


def test_the_first_table_is_the_csv_and_all_are_the_workbook(tmp_path):
    save_tables(tmp_path / "plan.CSV", TABLES)
    assert list(csv.reader((tmp_path / "plan.CSV").read_text().splitlines())) == [
        ["start", "calls"],
        ["09:00", "5.5"],
    ]
    save_tables(tmp_path / "plan.xlsx", TABLES)
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert {sheet.title: list(sheet.values) for sheet in book} == {
        "plan": [("start", "calls"), ("09:00", 5.5)],
        "summary": [("été", None, None), (None, None, None), (1, None, 2)],
    }
    assert book["plan"].freeze_panes == "A2"


def test_a_workbook_needs_no_temporary_folder(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "missing"))
    assert openpyxl.load_workbook(io.BytesIO(workbook_bytes(TABLES))).sheetnames == list(TABLES)


@pytest.mark.parametrize(
    ("name", "tables", "cause"),
    [("plan.ods", TABLES, "must end in"), ("plan.xlsx", {"plan": [["x" * 40_000]]}, "too long")],
)
def test_what_cannot_be_saved_whole_is_refused(tmp_path, name, tables, cause):
    with pytest.raises(InputError, match=f"cannot write .*{name}: .*{cause}"):
        save_tables(tmp_path / name, tables)
    assert os.listdir(tmp_path) == []


PIECES = st.sampled_from(["_", "x", "0041", "005F", "_x0041_", "_x005F_", "_x000d_", "=", "<&"])


@given(st.lists(st.lists(PIECES, min_size=1, max_size=6).map("".join), min_size=1, max_size=9))
@example(["_x0041_", "_x0041_x0042_", "_x005F_x0041_", "_x000D_", "=1+1", "#N/A"])
def test_text_stays_text_in_a_workbook(tmp_path_factory, labels):
    path = tmp_path_factory.mktemp("book") / "plan.xlsx"
    save_tables(path, {"plan": [labels]})
    assert rows_of(path, Reading(), [])[0].cells == labels
    # As Excel does, calamine decodes the escapes.
    assert CalamineWorkbook.from_path(str(path)).get_sheet_by_index(0).to_python() == [labels]
