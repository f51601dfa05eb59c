"""Each case runs in a process of its own, since what matters is when each BLAS loads."""

import json
import os
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from protocols.support.threads import VARIABLES, _Limit, in_parallel, one_thread, usable_cores

pytestmark = pytest.mark.skipif(usable_cores() < 2, reason="one core has no threads to limit")

PRELUDE = """
import json, os, threading
from concurrent.futures import ThreadPoolExecutor
from threadpoolctl import threadpool_info, threadpool_limits
from protocols.support.threads import in_parallel, one_thread, one_thread_until_exit
def blas(): return [pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"]
def shares(): return threading.get_ident() not in in_parallel(lambda _: threading.get_ident(), range(2))
seen = []
"""


def seen(script, **variables):
    clean = {name: value for name, value in os.environ.items() if name not in VARIABLES}
    command = [sys.executable, "-c", f"{PRELUDE}{script}\nprint(json.dumps(seen))"]
    return json.loads(subprocess.check_output(command, env=clean | variables))


def test_a_blas_that_loads_late_is_limited_and_then_gets_its_own_number_back():
    before, inside, shares, same_environment, after = seen("""
import numpy
seen.append(blas())
environment = dict(os.environ)
with one_thread():
    import scipy.linalg
    with one_thread():
        pass
    seen += [blas(), shares(), environment == dict(os.environ)]
seen.append(blas())
""")
    assert set(inside) == {1} and shares
    assert set(after) == set(before) != {1}
    assert same_environment


def test_the_limit_can_be_set_before_numpy_loads():
    inside, after = seen("""
with one_thread():
    import numpy
    seen.append(blas())
seen.append(blas())
""")
    assert set(inside) == {1} and after[0] > 1


def test_a_command_limits_each_blas_as_it_loads():
    assert seen("""
import sys
one_thread_until_exit()
import numpy
with one_thread():
    seen.append("scipy" in sys.modules)
    import scipy.linalg
seen += [max(blas()), shares()]
""") == [False, 1, True]


@pytest.mark.parametrize(("name", "asked"), [("OPENBLAS", 2), ("OMP", 2), ("OPENBLAS", 1), ("MKL", 1)])
def test_the_user_is_obeyed_except_by_a_strict_limit(name, asked):
    script = """
import numpy
with one_thread():
    seen.append([max(blas()), shares()])
    with one_thread(strict=True):
        seen.append([max(blas()), shares()])
    seen.append([max(blas()), shares()])
"""
    assert seen(script, **{f"{name}_NUM_THREADS": str(asked)}) == [[asked, False], [1, False], [asked, False]]


def test_a_host_keeps_its_own_limit_even_after_an_error():
    assert seen("""
import scipy.linalg
threadpool_limits(1)
try:
    with one_thread():
        seen.append(shares())
        raise KeyError
except KeyError:
    seen.append(max(blas()))
""") == [False, 1]


@pytest.mark.skipif(not hasattr(os, "sched_setaffinity"), reason="there is no affinity to set")
def test_only_usable_cores_count():
    assert seen("""
os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])
with one_thread():
    seen.append(shares())
""") == [False]


@pytest.mark.parametrize("host", ["", "threadpool_limits(3)", "threadpool_limits(3).__enter__()"])
def test_overlapping_calls_leave_the_host_its_limits_and_its_say(host):
    assert seen(f"""
import scipy.linalg
{host}
before = blas()
first, second, pools = one_thread(), one_thread(), [ThreadPoolExecutor(1), ThreadPoolExecutor(1)]
pools[0].submit(first.__enter__).result()
pools[1].submit(second.__enter__).result()
pools[0].submit(first.__exit__, None, None, None).result()
seen.append(max(blas()))
pools[1].submit(second.__exit__, None, None, None).result()
seen.append(blas() == before)
threadpool_limits(4)
seen.append(min(blas()))
""") == [1, True, 4]


def test_a_number_that_the_host_chooses_during_a_call_stays():
    assert seen("""
with one_thread():
    threadpool_limits(3)
seen.append(min(blas()))
""") == [3]


@pytest.mark.slow
def test_one_seed_gives_the_same_bytes_on_any_thread():
    first, *others = seen("""
import protile, scipy.linalg
threadpool_limits(2)
def call(_=None):
    return json.dumps(protile.verify(mask="diagonal", instance="planted", n=400, k=2).to_json())
with ThreadPoolExecutor(2) as pool:
    seen += pool.map(call, range(3))
seen.append(call())
assert set(blas()) == {2}
""")
    assert others == [first] * 3


class LimitedByThread(threading.local):
    """A library that keeps one limit for each thread, as MKL does."""

    filepath, num_threads = "by-thread", 4

    def set_num_threads(self, number):
        self.num_threads = number


def test_a_limit_that_is_kept_by_thread_is_set_and_restored_on_each(monkeypatch):
    library = LimitedByThread()
    monkeypatch.setattr("protocols.support.threads._loaded", lambda: [library])
    monkeypatch.setattr("protocols.support.threads._asked", lambda: None)
    monkeypatch.setattr("protocols.support.threads._LIMIT", _Limit())
    other_call = one_thread()
    with ThreadPoolExecutor(1) as pool:
        with one_thread():
            pool.submit(other_call.__enter__).result()
            assert in_parallel(lambda _: library.num_threads, range(2)) == [1, 1]
        assert library.num_threads == 4 and pool.submit(lambda: library.num_threads).result() == 1
        pool.submit(other_call.__exit__, None, None, None).result()
        assert pool.submit(lambda: library.num_threads).result() == 4


def test_pieces_keep_their_order_and_the_error_state_and_start_no_threads_of_their_own(monkeypatch):
    monkeypatch.setattr("protocols.support.threads._Limit.spare", lambda self: 3)

    def work(piece):
        inner = set(in_parallel(lambda _: threading.get_ident(), range(4)))
        return piece, np.geterr()["over"], inner == {threading.get_ident()}

    with one_thread(), np.errstate(over="ignore"):
        assert in_parallel(work, range(9)) == [(piece, "ignore", True) for piece in range(9)]
        with pytest.raises(ZeroDivisionError):
            in_parallel(lambda piece: 1 / piece, range(9))
