"""Each case runs in a process of its own, since what matters is when each BLAS loads."""

import json
import os
import subprocess
import sys
import threading

import numpy as np
import pytest

from protocols.support.threads import VARIABLES, in_parallel, one_thread, usable_cores

pytestmark = pytest.mark.skipif(usable_cores() < 2, reason="one core has no threads to limit")

PRELUDE = """
import json, os, threading, time
from threadpoolctl import threadpool_info, threadpool_limits
from protocols.support.threads import in_parallel, one_thread
def blas(): return [pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"]
def workers(): return len(set(in_parallel(lambda _: time.sleep(0.02) or threading.get_ident(), range(2))))
seen = []
"""


def seen(script, **variables):
    clean = {name: value for name, value in os.environ.items() if name not in VARIABLES}
    command = [sys.executable, "-c", f"{PRELUDE}{script}\nprint(json.dumps(seen))"]
    return json.loads(subprocess.check_output(command, env=clean | variables))


def test_a_blas_that_loads_late_is_limited_and_then_gets_its_own_number_back():
    before, inside, after, same = seen("""
import numpy
environment = dict(os.environ)
seen.append(blas())
with one_thread():
    import scipy.linalg
    with one_thread():
        pass
    seen.append([*blas(), workers()])
seen += [blas(), environment == dict(os.environ)]
""")
    assert set(inside[:-1]) == {1} and inside[-1] == 2
    assert set(after) == set(before) != {1}
    assert same


def test_the_limit_can_be_set_before_numpy_loads():
    inside, after = seen("""
with one_thread():
    import numpy
    seen.append(blas())
seen.append(blas())
""")
    assert inside == [1] and after[0] > 1


@pytest.mark.parametrize(("name", "asked"), [("OPENBLAS", 2), ("OMP", 2), ("OPENBLAS", 1), ("MKL", 1)])
def test_the_user_is_obeyed_except_by_a_strict_limit(name, asked):
    script = """
import numpy
with one_thread():
    seen.append([*blas(), workers()])
    with one_thread(strict=True):
        seen.append([*blas(), workers()])
    seen.append([*blas(), workers()])
"""
    assert seen(script, **{f"{name}_NUM_THREADS": str(asked)}) == [[asked, 1], [1, 1], [asked, 1]]


def test_a_host_keeps_its_own_limit_even_after_an_error():
    assert seen("""
import numpy
threadpool_limits(1)
try:
    with one_thread():
        seen.append(workers())
        raise KeyError
except KeyError:
    seen.append(blas())
""") == [1, [1]]


@pytest.mark.skipif(not hasattr(os, "sched_setaffinity"), reason="there is no affinity to set")
def test_only_usable_cores_count():
    assert seen("""
os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])
with one_thread():
    seen.append(workers())
""") == [1]


def test_the_last_thread_to_leave_lifts_the_limit():
    assert seen("""
import numpy
before = blas()
first, second = one_thread(), one_thread()
first.__enter__()
(other := threading.Thread(target=second.__enter__)).start(), other.join()
first.__exit__(None, None, None)
seen.append(blas())
second.__exit__(None, None, None)
seen.append(blas() == before)
""") == [[1], True]


def test_pieces_keep_their_order_and_the_error_state_and_start_no_threads_of_their_own(monkeypatch):
    monkeypatch.setattr("protocols.support.threads._Limit.spare", lambda self: 3)

    def work(piece):
        inner = set(in_parallel(lambda _: threading.get_ident(), range(4)))
        return piece, np.geterr()["over"], inner == {threading.get_ident()}

    with one_thread(), np.errstate(over="ignore"):
        assert in_parallel(work, range(9)) == [(piece, "ignore", True) for piece in range(9)]
        with pytest.raises(ZeroDivisionError):
            in_parallel(lambda piece: 1 / piece, range(9))
