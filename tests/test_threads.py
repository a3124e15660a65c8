"""Precision and other process-wide state, while other threads are at work."""

import os
import signal
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import mpmath
import pytest
from hypothesis import configuration
from hypothesis.internal.conjecture import providers

from blendstaff import Theory, derive, erlang_a, verify
from proofs_check import decimals, for_all
from symbolic import derive_formulas
from symbolic.bounded import attempt


@pytest.fixture(autouse=True)
def switching_often():
    previous = sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    yield
    sys.setswitchinterval(previous)


def test_digits_hold_beside_threads_that_want_few():
    shared = erlang_a(100, 1, 3, "104.75", 100), Theory("triangular", "4/3", 40)

    def compute(_=None, queue=None, theory=None):
        queue = queue or erlang_a(100, 1, 3, "104.75", 100)
        theory = theory or Theory("triangular", "4/3", 40)
        return queue.mean_queue, queue.service_level("0.1"), theory.eta("1/3", "1/4")

    alone, done = compute(), threading.Event()

    def meddle():
        while not done.is_set():
            with mpmath.workdps(2):
                assert erlang_a(10, 1, 1, 10, digits=1).mean_queue > 0

    with ThreadPoolExecutor(4) as pool:
        meddler = pool.submit(meddle)
        try:
            assert list(pool.map(compute, range(2))) == [alone] * 2
            assert list(pool.map(lambda _: compute(_, *shared), range(2))) == [alone] * 2
        finally:
            done.set()
        meddler.result()


def test_verify_and_derive_on_threads_leave_nothing_changed():
    def state():
        home = getattr(configuration, "__hypothesis_home_directory", None)
        return mpmath.mp.prec, getattr(providers, "_get_local_constants", None), home

    own = for_all("own", "", v=decimals(1, 2))(
        lambda oracle, v: mpmath.sqrt(oracle.number(v)) < 1.2
    )
    ids = ["lemma-5-zeta1-printed", "lemma-ec8-printed", "lemma-4-ii", "hedge-convex"]
    before = state()
    with ThreadPoolExecutor(6) as pool:
        pages = [
            pool.submit(lambda: str(derive("theorem-3", "truncnormal(0.3)"))) for _ in range(2)
        ]
        others = [pool.submit(verify, own) for _ in range(2)]
        threaded = verify(ids, examples=5, executor=pool)
    assert state() == before and pages[0].result() == pages[1].result()
    assert threaded == verify(ids, examples=5)
    assert [each.result()[0].counterexample for each in others] == [{"v": 1.44}] * 2


def test_derivations_with_and_without_numbers_do_not_wait_for_each_other():
    def both(width):
        in_symbols = derive_formulas("lemma-2", "truncnormal(s)")
        return str(in_symbols), str(derive("lemma-2", "truncnormal(s)", at={"s": width}))

    widths = [0.3, 0.35, 0.4, 0.45, 0.5, 0.6, 0.7, 0.8]
    with ThreadPoolExecutor(4) as pool:
        threaded = list(pool.map(both, widths))
    assert threaded[-1] == both(widths[-1])


@pytest.mark.skipif(sys.platform == "win32", reason="sends a signal")
def test_ctrl_c_in_a_bounded_attempt_leaves_no_thread():
    def endless():
        os.kill(os.getpid(), signal.SIGINT)
        while True:
            pass

    before = set(threading.enumerate())
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            attempt(600, endless)
    finally:
        signal.signal(signal.SIGINT, previous)
    assert set(threading.enumerate()) <= before
