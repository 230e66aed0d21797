"""Another library's warning, or a lack of memory or threads, is never blamed on the input."""

import errno
import io
import os

import pytest
import python_calamine

import pyfastball as pf
from pyfastball import _extras
from pyfastball.r import _session

each_error = pytest.mark.parametrize(
    "error",
    [
        DeprecationWarning("a default will change"),
        MemoryError(),
        RuntimeError("can't start new thread"),
        OSError(errno.ENOMEM, os.strerror(errno.ENOMEM)),
        ImportError("lib.so: failed to map segment from shared object"),
    ],
    ids=lambda error: type(error).__name__,
)


def raising(error):
    def fail(*_, **__):
        raise error

    return fail


@each_error
def test_while_a_workbook_is_read(error, monkeypatch):
    monkeypatch.setattr(python_calamine, "load_workbook", raising(error))
    with pytest.raises(type(error)) as raised:
        pf.read(io.BytesIO(b"\xd0\xcf\x11\xe0"))
    assert raised.value is error


@each_error
def test_while_r_starts(error, monkeypatch):
    monkeypatch.setattr(_session, "_installed_r", lambda: (4, 5))
    monkeypatch.setattr(_session.metadata, "version", lambda _: "3.6.7")
    monkeypatch.setattr(_session, "import_module", raising(error))
    with pytest.raises(type(error)) as raised:
        _session._robjects.__wrapped__()
    assert raised.value is error


@each_error
def test_while_an_extra_is_imported(error, monkeypatch):
    with monkeypatch.context() as patch, pytest.raises(type(error)) as raised:
        patch.setattr(_extras.importlib, "import_module", raising(error))
        _extras.require("openpyxl", "files")
    assert raised.value is error
