"""The server, as any client meets it."""

import json
import os
import signal
import socket
import subprocess
import sys
from dataclasses import fields
from http.client import HTTPConnection
from urllib.parse import urlsplit

import pytest

from blendstaff import Reading
from blendstaff.request.site import SITE_OPTIONS
from blendstaff.web import form, tasks, uploads
from symbolic.errors import InputError
from tests.site import BASE, COSTS, SYNTHETIC

DAY = b"start,calls\n09:00,120\n09:30,300\n10:00,210\n"


def send(address, method, path, body=None, **headers):
    connection = HTTPConnection(urlsplit(address).netloc, timeout=60)
    connection.request(method, path, json.dumps(body) if isinstance(body, dict) else body, headers)
    response = connection.getresponse()
    text = response.read().decode()
    connection.close()
    return response.status, json.loads(text) if text.startswith("{") else text


def outcome(address, task, **options):
    file = send(address, "POST", "/uploads/forecast?name=day.csv", DAY)[1]["file"]
    order = {"task": task, "file": file, "options": {k: str(v) for k, v in options.items()}}
    job = send(address, "POST", "/jobs", order)[1]["job"]
    while (answer := send(address, "GET", f"/jobs/{job}")[1])["state"] == "running":
        pass
    return answer


def test_foreign_hosts_and_origins_are_refused(address):
    port = urlsplit(address).port
    assert send(address, "GET", "/", Origin=address.rstrip("/"))[0] == 200
    assert send(address, "GET", "/", Host=f"localhost:{port}")[0] == 200
    for host in (f"example.test:{port}", f"127.0.0.1.example.test:{port}", "127.0.0.1", ""):
        assert send(address, "GET", "/", Host=host)[0] == 403
    for origin in ("http://example.test", "null", f"http://127.0.0.1:{port + 1}", ""):
        assert send(address, "POST", "/uploads/forecast", DAY, Origin=origin)[0] == 403


def test_no_request_can_name_a_path(address, tmp_path):
    (secret := tmp_path / "secret.csv").write_bytes(DAY)
    for order in (
        {"task": "read", "file": str(secret), "options": {}},
        *(
            {"task": "agents", "options": {name: str(secret)}}
            for name in ("forecast", "log", "attendance", "profile", "out", "report", "reading")
        ),
    ):
        assert send(address, "POST", "/jobs", order)[0] == 400
    for path in ("/static/../routes.py", "/static/%2e%2e%2froutes.py", "/jobs/x/plan.html"):
        assert send(address, "GET", path)[0] == 404
    assert send(address, "POST", f"/uploads/forecast?name={secret}", b"other")[0] == 200
    assert secret.read_bytes() == DAY


@pytest.mark.parametrize(
    "body",
    [b"", b"[]", b"\xff", b"[" * 60_000, b" " * 70_000, {"task": [], "options": {}}]
    + [{"task": "plan", "options": each} for each in ([], {"calls": 1}, {"\ud800": ""})],
    ids=range(9),
)
def test_a_malformed_request_is_refused(address, body):
    status, answer = send(address, "POST", "/jobs", body)
    assert status == 400 and answer["error"]["message"]


def test_uploads_are_limited(address, monkeypatch):
    monkeypatch.setitem(uploads.LARGEST, "forecast", len(DAY))
    assert send(address, "POST", "/uploads/forecast", DAY)[0] == 200
    assert send(address, "POST", "/uploads/forecast", iter([DAY, b"x"]))[0] == 413


@pytest.mark.parametrize("task", form.QUESTIONS)
def test_each_mistake_is_put_at_its_field(address, task):
    right = BASE | COSTS | {"service_level": "80/20", "shift": "1h", "block": "30min"}
    names = [
        each.name for each in SITE_OPTIONS if each.name in form.FIELDS and task in each.commands
    ]
    assert len(names) >= 10
    misplaced = {
        (name, text): error
        for name in names
        for text in ("banana", "-3")
        if (error := outcome(address, task, **right | {name: text}).get("error", {})).get("field")
        != name
        or "`" in error["message"]
    }
    assert misplaced == {}


def test_each_field_is_an_argument_and_a_flag(cli):
    reading = {field.name for field in fields(Reading)}
    for name in form.FIELDS.keys() - reading:
        task = next(task for task in form.QUESTIONS if task in form.FIELDS[name].commands)
        assert f"--{name.replace('_', '-').replace('breaks', 'break')} " in cli(task, "--help").out


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_no_upload_outlives_the_server(tmp_path, stop):
    command = [sys.executable, "-m", "blendstaff", "serve", "--port", "0", "--no-browser"]
    with subprocess.Popen(
        command,
        env=os.environ | {"TMPDIR": str(tmp_path)},
        stdout=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as server:
        try:
            address = server.stdout.readline().split()[4].rstrip(".")
            assert urlsplit(address).hostname == "127.0.0.1"
            send(address, "POST", "/uploads/forecast", DAY)
            assert [path.read_bytes() for path in tmp_path.glob("*/*")] == [DAY]
        finally:
            server.send_signal(stop)
    assert server.returncode == 0 and list(tmp_path.iterdir()) == []


def test_a_port_that_cannot_be_used_is_named(cli):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        cli("serve", "--port", taken.getsockname()[1]).refused("--port", "in use")
    cli("serve", "--port", "70000").refused("--port")


def test_a_log_is_read_again_only_when_its_reading_changes(tmp_path):
    path = tmp_path / "log.tsv"
    path.write_bytes((SYNTHETIC / "call_log.tsv").read_bytes())
    log = uploads.Upload("log.tsv", "log", path)
    tasks.work("read", log, {}, None)
    path.unlink()
    for target in ("80/20", "90/20"):
        assert tasks.work("agents", log, {"service_level": target}, None).content["recommendation"]
    for options in ({"interval": "1h"}, {"decimal": "point"}):
        with pytest.raises(InputError, match="cannot read"):
            tasks.work("agents", log, options, None)
