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
