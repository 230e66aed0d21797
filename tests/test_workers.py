"""Worker processes must not repeat one another's tables in silence."""

import multiprocessing
import subprocess
import sys

import pytest

from validation.matrices import ROOT

SCRIPT = """
import multiprocessing, warnings
import numpy as np, pyfastball as pf

M = np.eye(12, dtype=int)
{top}

def task(number):
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        {start}
        draws = [np.asarray({draw}).tobytes() for _ in range(3)]
    assert all(each.category is pf.PyfastballWarning for each in said)
    assert all("inside each task" in str(each.message) for each in said)
    return len(said), draws[0]

if __name__ == "__main__":
    with multiprocessing.get_context("{method}").Pool(1, maxtasksperchild=1) as pool:
        counts, draws = zip(*pool.map(task, range(2), chunksize=1))
    print(*counts, len(set(draws)), task(0)[0])
"""
METHODS = multiprocessing.get_all_start_methods()


@pytest.fixture
def run(tmp_path):
    """Gives each of two workers' warnings, their distinct draws, and the parent's warnings."""

    def run(method, top="pf.set_seed(1)", start="", draw="pf.fastball(M)"):
        script = tmp_path / "script.py"
        script.write_text(SCRIPT.format(method=method, top=top, start=start, draw=draw))
        said = subprocess.check_output([sys.executable, script], cwd=ROOT, text=True, timeout=120)
        return [int(each) for each in said.split()]

    return run


@pytest.mark.parametrize("method", METHODS)
def test_a_worker_warns_once_of_an_inherited_stream(method, run):
    assert run(method) == [1, 1, 1, 0]


@pytest.mark.skipif("fork" not in METHODS, reason="this system cannot fork")
@pytest.mark.parametrize(
    "draw",
    ["pf.fastball(M, rng=stream)", "stream.runif(2)", "pf.fastball(M, pf.plan(M), rng=stream)"],
)
def test_so_does_any_draw_from_any_inherited_stream(draw, run):
    assert run("fork", top="stream = pf.RStream(1)", draw=draw) == [1, 1, 1, 0]


@pytest.mark.parametrize("method", [each for each in METHODS if each != "forkserver"])
def test_a_seed_for_each_task_is_the_cure(method, run):
    assert run(method, start="pf.set_seed(number)") == [0, 0, 2, 0]
