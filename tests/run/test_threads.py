"""Calls from many threads at once. This needs no extras, and also runs on free-threaded Python."""

import gc
import io
import sys
import sysconfig
import threading
import time
import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import pyfastball as pf
from pyfastball import _threads
from pyfastball._mixing import burn_in, cache
from pyfastball.compat import backbone, incidentally, vegan
from validation import matrices

THREADS = 8
WOMEN = matrices.real("southern_women")
SPARSE = WOMEN.astype(pd.SparseDtype(int, 0))
MAPPING = {name: row.index[row > 0].tolist() for name, row in WOMEN.iterrows()}
TEXT = WOMEN.replace(0, np.nan).to_csv()
SEASONS = [0, 1] * 7


@pytest.fixture(autouse=True)
def _switch_often():
    before = sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    yield
    sys.setswitchinterval(before)


def at_once(work):
    """What ``work(number)`` gives on threads that start together."""
    barrier = threading.Barrier(THREADS)

    def run(number):
        barrier.wait(60)
        return work(number)

    with ThreadPoolExecutor(THREADS) as pool:
        return list(pool.map(run, range(THREADS)))


CALLS = {
    "R's stream": lambda seed: pf.fastball(WOMEN, rng=pf.RStream(seed)),
    "auto on R's stream": lambda seed: pf.fastball(WOMEN, "auto", rng=pf.RStream(seed)),
    "sparse frame": lambda seed: pf.fastball(SPARSE, rng=seed),
    "mapping": lambda seed: pd.Series(pf.fastball(MAPPING, rng=seed)).map(repr),
    "sparse array": lambda seed: pf.curveball(sparse.csr_array(WOMEN), rng=seed).toarray(),
    "constraints": lambda seed: list(
        pf.sample(WOMEN, 5, column_strata=SEASONS, fixed=np.eye(18, 14), rng=seed)
    ),
    "null_test": lambda seed: pf.null_test(WOMEN, "nodf", 99, rng=seed).null_distribution,
    "fdsm": lambda seed: pf.fdsm(WOMEN, trials=3000, rng=seed).upper.fillna(1),
    "from_degrees": lambda seed: pf.from_degrees(WOMEN.sum(axis=1), WOMEN.sum(), rng=seed),
    "read": lambda _: pf.read(io.StringIO(TEXT), blank_as_absent=True),
    "vegan": lambda seed: vegan.simulate(vegan.nullmodel(WOMEN, "curveball"), 3, seed, 500, 200),
    "sdsm": lambda _: backbone.backbone_from_projection(WOMEN, 0.2),
}


@pytest.mark.parametrize("name", CALLS)
def test_threads_get_what_each_would_alone(name):
    alone, filters = [CALLS[name](seed) for seed in range(THREADS)], list(warnings.filters)
    for _ in range(3):
        cache.clear_cache()
        assert all(map(np.array_equal, at_once(CALLS[name]), alone))
    assert gc.isenabled() and (name != "read" or warnings.filters == filters)


def test_threads_that_share_a_stream_take_turns():
    def draw(_):
        return [incidentally.curveball(WOMEN).to_numpy().tobytes() for _ in range(20)]

    pf.set_seed(1)
    together, state = at_once(draw), pf.get_stream().state
    pf.set_seed(1)
    assert sorted(sum(together, [])) == sorted(sum(map(draw, range(THREADS)), []))  # noqa: RUF017
    assert np.array_equal(state, pf.get_stream().state)


def test_threads_may_share_a_result():
    result, alone = (pf.fdsm(WOMEN, trials=3000, rng=1) for _ in range(2))
    found = at_once(lambda _: result.edges(all_pairs=True, errors=True, effects=True))
    assert all(
        each.equals(alone.edges(all_pairs=True, errors=True, effects=True)) for each in found
    )


def test_threads_share_one_search(monkeypatch):
    def counted(*arguments):
        searches.append(time.sleep(0.05))
        return original(*arguments)

    searches, original = [], burn_in.search
    monkeypatch.setattr(burn_in, "search", counted)
    cache.clear_cache()
    assert len(set(at_once(lambda _: pf.plan(WOMEN, fixed=np.eye(18, 14))))) == len(searches) == 1


def test_a_failed_search_is_made_again():
    with pytest.raises(ZeroDivisionError):
        cache.cached("failing", lambda: 1 / 0)
    assert cache.cached("failing", lambda: 7) == 7


@pytest.mark.parametrize("was_on", [True, False])
def test_the_collector_is_left_as_it_was_when_pauses_overlap(was_on):
    (gc.enable if was_on else gc.disable)()
    try:
        first, second = _threads.no_collection(), _threads.no_collection()
        first.__enter__(), second.__enter__(), first.__exit__(None, None, None)
        assert not gc.isenabled()
        second.__exit__(None, None, None)
        assert gc.isenabled() == was_on
    finally:
        gc.enable()


def test_the_gil_is_as_python_was_built():
    has_gil = getattr(sys, "_is_gil_enabled", lambda: True)()
    assert has_gil != bool(sysconfig.get_config_var("Py_GIL_DISABLED"))
