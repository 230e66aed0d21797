"""Ctrl-C, threads, forks, exhausted memory and missing extras."""

import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import pyfastball as pf
from validation.matrices import uniform

M = uniform(30, 300, 0.3)
SETUP = """
import os, signal, threading, time
import numpy as np, pyfastball as pf
from validation import matrices
M, stream = matrices.uniform(30, 300, 0.3), pf.RStream(1)
"""


@pytest.mark.parametrize(
    "endless",
    [
        "pf.fastball(M, 2**32 + 1)",
        "pf.fastball(M, 10**15, rng=stream)",
        "pf.curveball(M, 10**15)",
        "next(pf.sample(M, 9, trades=10**15, workers=3))",
        "pf.fdsm(M, trials=10**12, trades=10, rng=stream)",
        "pf.fdsm(M, trades=10**15, workers=3)",
    ],
)
def test_ctrl_c_stops_endless_work_and_leaves_nothing(child, endless):
    # The timer can only run if the GIL has been released.
    code = f"""{SETUP}
import scipy.special  # Loading it starts BLAS threads, which are not ours.
signal.signal(signal.SIGINT, signal.default_int_handler)
threads = len(os.listdir("/proc/self/task"))
timer = threading.Timer(0.5, os.kill, (os.getpid(), signal.SIGINT))
timer.start()
try:
    {endless}
except KeyboardInterrupt:
    timer.join()
    time.sleep(0.2)
    print(len(os.listdir("/proc/self/task")) - threads, (stream.state == pf.RStream(1).state).all())
"""
    assert child(code) == "0 True"


def test_threads_get_their_own_results():
    def work(seed):
        return pf.fastball(M, 2000, rng=seed).tobytes()

    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(work, range(40))) == list(map(work, range(40)))


def test_threads_that_share_rs_stream_take_turns():
    def work(stream):
        return pf.fastball(M, 2000, rng=stream).tobytes()

    shared, alone = pf.RStream(1), pf.RStream(1)
    with ThreadPoolExecutor(8) as pool:
        assert sorted(pool.map(work, [shared] * 40)) == sorted(map(work, [alone] * 40))
    assert np.array_equal(shared.state, alone.state)


def test_a_fork_works_even_while_another_thread_draws(child):
    code = f"""{SETUP}
def work():
    return pf.fdsm(M, trials=99, trades=9, rng=1, workers=3).upper.tobytes()
expected = work()
threading.Thread(target=lambda: pf.fastball(M, 10**15, rng=stream), daemon=True).start()
time.sleep(0.2)
if os.fork() == 0:
    os._exit(int(work() != expected or (stream.state != pf.RStream(1).state).any()))
print(os.wait()[1])
"""
    assert child(code) == "0"


def test_exhausted_memory_is_an_error_that_can_be_survived(child):
    code = f"""{SETUP}
import resource
expected = pf.fastball(M, rng=pf.RStream(1))
used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + 2**27, resource.getrlimit(resource.RLIMIT_AS)[1]))
for work in (
    lambda: pf.fastball(np.broadcast_to(False, (10**5, 10**5)), rng=stream),
    lambda: pf.fdsm(np.ones((15000, 2), bool), trials=99, trades=1, rng=stream),
):
    try:
        work()
    except MemoryError:
        print("refused", end=" ")
print((pf.fastball(M, rng=stream) == expected).all())
"""
    assert child(code) == "refused refused True"


def test_import_loads_no_extra(child):
    code = """
        import sys, pandas, scipy.sparse
        before = set(sys.modules)
        import pyfastball
        extras = "rpy2 matplotlib networkx igraph dask rdata openpyxl pyarrow".split()
        print([name for name in extras if name in set(sys.modules) - before])
    """
    assert child(code) == "[]"


def test_a_missing_extra_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.pyplot", None)
    with pytest.raises(ImportError, match="pip install matplotlib"):
        pf.mixing([[1]]).plot()
