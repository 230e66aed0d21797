"""Worker processes must not repeat one another's tables."""

import multiprocessing
import subprocess
import sys

import pytest

from validation.matrices import ROOT

SCRIPT = """
import multiprocessing
import numpy as np, pyfastball as pf

M = np.eye(12, dtype=int)
{top}

def task(number):
    {start}
    draws, refusals = [], 0
    for _ in range(3):
        try:
            draws.append(np.asarray({draw}).tobytes())
        except RuntimeError as error:
            refusals += "inside each task" in str(error)
    return refusals, tuple(draws)

if __name__ == "__main__":
    with multiprocessing.get_context("{method}").Pool(1, maxtasksperchild=1) as pool:
        counts, draws = zip(*pool.map(task, range(2), chunksize=1))
    print(*counts, len(set(draws)), task(0)[0])
"""
METHODS = multiprocessing.get_all_start_methods()


@pytest.fixture
def run(tmp_path):
    """Gives each of two workers' refusals, their distinct draws, and the parent's refusals."""

    def run(method, top="pf.set_seed(1)", start="", draw="pf.fastball(M)"):
        script = tmp_path / "script.py"
        script.write_text(SCRIPT.format(method=method, top=top, start=start, draw=draw))
        said = subprocess.check_output([sys.executable, script], cwd=ROOT, text=True, timeout=120)
        return [int(each) for each in said.split()]

    return run


@pytest.mark.parametrize("method", METHODS)
def test_a_worker_never_draws_from_an_inherited_stream(method, run):
    assert run(method) == [3, 3, 1, 0]


@pytest.mark.skipif("fork" not in METHODS, reason="this system cannot fork")
@pytest.mark.parametrize(
    "draw",
    ["pf.fastball(M, rng=stream)", "stream.runif(2)", "pf.fastball(M, pf.plan(M), rng=stream)"],
)
def test_that_holds_for_any_draw_from_any_inherited_stream(draw, run):
    assert run("fork", top="stream = pf.RStream(1)", draw=draw) == [3, 3, 1, 0]


@pytest.mark.parametrize("method", [each for each in METHODS if each != "forkserver"])
def test_a_seed_for_each_task_is_the_cure(method, run):
    assert run(method, start="pf.set_seed(number)") == [0, 0, 2, 0]


def test_so_is_a_native_seed_for_each_task(run):
    assert run(METHODS[0], draw="pf.fastball(M, 50, rng=number)") == [0, 0, 2, 0]
