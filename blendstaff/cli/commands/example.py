"""`blendstaff example`."""

import os
from argparse import Namespace
from importlib.resources import files

from blendstaff.io.outputs import write_whole
from symbolic.errors import InputError

_FILES = {
    "scenario": "scenario.toml",
    "pools": "pools.toml",
    "forecast": "synthetic_week.csv",
    "attendance": "synthetic_attendance.csv",
    "site": "site.toml",
}


def run(arguments: Namespace) -> None:
    text = (files("blendstaff") / "samples" / _FILES[arguments.kind]).read_text("utf-8")
    if not arguments.out:
        print(text, end="")
    elif os.path.isfile(arguments.out):
        raise InputError(f"{arguments.out} exists already; choose another name")
    else:
        write_whole(arguments.out, text)
