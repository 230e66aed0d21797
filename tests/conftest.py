import subprocess
import sys
import textwrap

import pytest

from pyfastball import _core
from validation import matrices
from validation.benchmark.timing import forced


@pytest.fixture(params=_core.instruction_sets())
def each_instruction_set(request):
    with forced(request.param):
        yield


@pytest.fixture(params=["bits", "lists"])
def each_layout(request):
    with forced(layout=request.param):
        yield


@pytest.fixture
def senate():
    table = matrices.real("senate108")
    if table is None:
        pytest.skip(matrices.NO_DATA)
    return table


@pytest.fixture
def child():
    """Runs code in a new Python, which must exit cleanly, and returns what it printed."""

    def run(code, **options):
        command = [sys.executable, "-c", textwrap.dedent(code)]
        done = subprocess.run(
            command, capture_output=True, text=True, timeout=120, cwd=matrices.ROOT, **options
        )
        assert done.returncode == 0, done.stderr
        return done.stdout.strip()

    return run
