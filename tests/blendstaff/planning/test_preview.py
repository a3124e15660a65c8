from blendstaff import Reading, preview
from blendstaff.planning.preview import log_columns
from tests.site import SYNTHETIC

TABLE = {"Time": ["09:00", "09:15", "09:30", "09:45"], "Offered": [5, 6, 7, 8], "ASA": [1, 2, 3, 4]}


def test_it_shows_each_columns_role_and_the_intervals():
    found = preview(TABLE, handle_time="4min", interval="30min")
    assert found.columns == [
        {"name": "Time", "role": "start", "samples": ["09:00", "09:15", "09:30"]},
        {"name": "Offered", "role": "calls", "samples": ["5", "6", "7"]},
        {"name": "ASA", "role": None, "samples": ["1", "2", "3"]},
    ]
    assert found.periods == [
        {"start": start, "minutes": 30, "calls": calls, "handle_seconds": 240}
        for start, calls in (("09:00", 11), ("09:30", 15))
    ]
    assert found.problem is None and "ASA" in " ".join(found.notes)
    assert [row["handle_seconds"] for row in preview(TABLE).periods] == [None] * 4


def test_a_doubt_is_its_problem_until_the_reading_settles_it():
    table = {"start": ["09:00", "09:30"], "a": [5, 6], "b": [7, 8]}
    assert "`calls_column`" in preview(table).problem and not preview(table).periods
    assert preview(table, reading=Reading(calls_column="b")).periods[0]["calls"] == 7


def test_a_column_without_a_name_has_its_number(tmp_path):
    (tmp_path / "f.csv").write_text("start,,calls\n09:00,x,5\n09:30,y,6\n")
    (tmp_path / "log.csv").write_text("start,,talk\n2027-02-15 09:00,x,50\n")
    assert preview(tmp_path / "f.csv").columns[1]["name"] == "column 2"
    assert [tuple(row.values()) for row in log_columns(tmp_path / "log.csv", Reading())] == [
        ("start", "start", []),
        ("column 2", None, []),
        ("talk", "handle_time", []),
    ]
    assert log_columns(SYNTHETIC / "queue_log.txt", Reading()) == []
