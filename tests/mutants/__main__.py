"""Plants one fault at a time in the solvers and the planner, and runs the tests on it.

It prints each fault that no test caught, and exits with 1 if they are more than one in twenty.
It needs `fork`, and changes no file.
"""

import argparse
import math
import os
import re
import sys
from collections import Counter
from pathlib import Path

os.environ["OPENBLAS_NUM_THREADS"] = "1"  # each core has its own fork

import pytest

from tests.mutants.fields import spoils
from tests.mutants.operators import swaps
from tests.mutants.trials import Trials

TESTS = ["tests/numeric", "tests/blendstaff/planning", "tests/blendstaff/test_sweeps.py"]
TESTS += ["tests/blendstaff/reports"]


def main():
    parser = argparse.ArgumentParser("python -m tests.mutants", description=__doc__)
    parser.add_argument("tests", nargs="*", default=TESTS, help="the tests to run")
    parser.add_argument("--fields", action="store_true", help="spoil results, and not the code")
    parser.add_argument("--only", default="", help="faults whose names match this pattern")
    parser.add_argument("--again", type=Path, help="faults that this earlier output lists")
    parser.add_argument("--seconds", type=float, default=math.inf, help="give up on a fault after")
    options = parser.parse_args()

    everything = spoils() if options.fields else swaps()
    faults = [fault for fault in everything if re.search(options.only, fault.name)]
    if options.again:
        listed = {line.partition("\t")[0] for line in options.again.read_text().splitlines()}
        faults = [fault for fault in faults if fault.name in listed]
    counts = Counter()

    def report(fault, outcome):
        counts[outcome] += 1
        if outcome == "missed":
            print(fault, file=sys.__stdout__, flush=True)

    flags = [
        "-qq",
        "--capture=sys",
        "--tb=no",
        "--disable-warnings",
        "-m",
        "not study",
        "-p",
        "no:cacheprovider",
    ]
    status = pytest.main([*flags, *options.tests], [Trials(faults, options.seconds, report)])
    if status:
        return status
    caught = counts["caught"] + counts["hung"]
    print(f"caught {caught} of {len(faults)}; {counts['hung']} of them by a hang or a crash")
    return caught < 0.95 * len(faults)


if __name__ == "__main__":
    sys.exit(main())
