"""A pytest plugin that tries each fault on the tests that reach it, the likeliest first."""

import gc
import importlib
import inspect
import os
import pkgutil
import re
import resource
import signal
import sys
import tempfile
import time
from collections import Counter
from typing import NamedTuple

import coverage
from _pytest.runner import runtestprotocol
from hypothesis import Phase, settings

import blendstaff
from tests.conftest import ROOT
from tests.mutants.forks import in_forks
from tests.mutants.operators import live_functions, source_files
from tests.site import BASE, COSTS, WEEK

MOST_BYTES = 8 << 30
# These hold compiled formulas and code, which no fault in another file can change.
KEPT_CACHES = ("lambdified.py", "kernel.py")


class Trace(NamedTuple):
    """What a test does without a fault: its place in the run, its time, and its lines by file."""

    index: int
    seconds: float
    lines: dict


def passes(item, following=None):
    return not any(report.failed for report in runtestprotocol(item, False, following))


def clear_caches(path):
    name = ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
    module = importlib.import_module(name)
    for value in vars(module).values():
        if hasattr(value, "cache_clear") and value.__module__ == name:
            value.cache_clear()


def warm_up():
    """Imports the libraries and derives the formulas, once for all forks."""
    for module in pkgutil.walk_packages(blendstaff.__path__, "blendstaff."):
        if not module.name.endswith("__main__"):
            importlib.import_module(module.name)
    blendstaff.plan(WEEK, **BASE, **COSTS, forecast_error=0.1).to_frame()
    problem = blendstaff.example_problem()
    blendstaff.compare(problem)
    blendstaff.solve(problem, "diffusion")
    blendstaff.solve(problem, certify=True)
    blendstaff.simulate(problem, 90, [10] * len(problem.periods), customers=1000)
    for path in source_files():
        if path.name not in KEPT_CACHES:
            clear_caches(path)
    live_functions()
    gc.freeze()


class Trials:
    def __init__(self, faults, most_seconds, report):
        self.faults, self.most_seconds, self.report = faults, most_seconds, report
        self.catches = Counter()  # by each test, in each file and each function

    def pytest_configure(self):
        settings.register_profile("unshrunk", settings(), phases=[Phase.explicit, Phase.generate])
        settings.load_profile("unshrunk")

    def pytest_runtestloop(self, session):
        self.items, workers = session.items, os.cpu_count()
        self.words = [set(re.findall(r"\w+", inspect.getsource(i.function))) for i in self.items]
        session.config._tmp_path_factory.getbasetemp()
        warm_up()
        traces = dict(in_forks(self.trace, range(len(self.items)), workers))
        failed = [self.items[index].nodeid for index, trace in traces.items() if trace is None]
        assert not failed, f"these fail without a fault: {failed}"
        self.traces = list(traces.values())
        for fault, outcome in in_forks(self.trial, self.faults, workers):
            if isinstance(outcome, int):
                self.catches.update([(outcome, fault.path), (outcome, fault.place)])
            self.report(fault, {None: "hung", "missed": "missed"}.get(outcome, "caught"))
        return True

    def trace(self, index):
        tracer = coverage.Coverage(data_file=None, include=list(map(str, source_files())))
        tracer.set_option("run:disable_warnings", ["no-data-collected", "already-imported"])
        start = time.perf_counter()
        with tracer.collect():
            passed = passes(self.items[index])
        seconds, data = time.perf_counter() - start, tracer.get_data()
        lines = {file: set(data.lines(file)) for file in data.measured_files() if data.lines(file)}
        return Trace(index, seconds, lines) if passed else None

    def likeliest_first(self, fault):
        """Quick tests, those of its subject, and those that caught its neighbours come early."""

        def delay(test):
            item = self.items[test.index]
            nearness = 1 + 2 * (item.path.parent.name == fault.path.parent.name)
            nearness += 6 * (fault.path.stem in item.path.stem)
            nearness += 20 * (fault.word in self.words[test.index])
            in_file, in_place = (self.catches[test.index, key] for key in (fault.path, fault.place))
            return test.seconds / nearness / (1 + min(in_file, 3) + 5 * in_place)

        # Each further case of the same test is less likely to see something new.
        cases, ranked = Counter(), []
        for test in sorted(filter(fault.is_reached_by, self.traces), key=delay):
            function = self.items[test.index].function
            cases[function] += 1
            ranked.append((delay(test) * cases[function], test))
        return [test for _, test in sorted(ranked)]

    def trial(self, fault):
        """The index of the test that fails, or "missed". A test that runs on ends the fork."""
        tests = self.likeliest_first(fault)
        resource.setrlimit(resource.RLIMIT_AS, (MOST_BYTES, MOST_BYTES))
        if fault.path.name in KEPT_CACHES:
            clear_caches(fault.path)
            sys.modules["numba"].config.CACHE_DIR = tempfile.mkdtemp()
        try:
            fault.plant()
        except Exception as error:  # or it would count as caught
            print(f"could not plant {fault}: {error!r}", file=sys.__stderr__)
            return "missed"
        items, start = [self.items[test.index] for test in tests], time.perf_counter()
        for test, item, following in zip(tests, items, [*items[1:], None], strict=False):
            if time.perf_counter() - start > self.most_seconds:
                break
            signal.setitimer(signal.ITIMER_PROF, 4 + 5 * test.seconds)
            signal.alarm(int(60 + 10 * test.seconds))
            if not passes(item, following):
                return test.index
        return "missed"
