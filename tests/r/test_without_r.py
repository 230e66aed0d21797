"""What the bridge says when R cannot be used. Each case has a pretend R, or none, on its PATH."""

import os

import numpy as np
import pytest

import pyfastball as pf

CHECK = """
    import pyfastball as pf
    try:
        pf.r.cross_check([[1, 0], [0, 1]])
    except pf.r.RUnavailableError as error:
        print(error)
"""


@pytest.fixture
def message(child, tmp_path):
    def run(r_version, before=""):
        if r_version:
            (tmp_path / "R").write_text(f"#!/bin/sh\necho R version {r_version}\n")
            (tmp_path / "R").chmod(0o755)
        environment = {k: v for k, v in os.environ.items() if k != "R_HOME"}
        return child(f"    {before}{CHECK}", env={**environment, "PATH": str(tmp_path)})

    return run


def test_no_r(message):
    assert "Install R" in message(None)


@pytest.mark.parametrize(("r_version", "wanted"), [("4.2.2", '"rpy2<3.6"'), ("4.5.1", "rpy2")])
def test_no_rpy2(message, r_version, wanted):
    hide = "from importlib import metadata as m; v = m.version; m.version = lambda n: v(n + '-no')"
    said = message(r_version, f"import pandas; {hide}")
    assert said == f"rpy2 is not installed. Run: pip install {wanted}"


def test_an_rpy2_that_is_too_new(message, tmp_path):
    (tmp_path / "rpy2.py").write_text("raise OSError(\"symbol 'R_getVar' not found\")")
    (tmp_path / "rpy2-3.6.9.dist-info").mkdir()
    (tmp_path / "rpy2-3.6.9.dist-info" / "METADATA").write_text("Name: rpy2\nVersion: 3.6.9")
    said = message("4.2.2", f"import sys; sys.path.insert(0, {str(tmp_path)!r})")
    assert "rpy2 3.6.9 is too new for R 4.2 " in said
    assert said.endswith('rpy2-robjects && pip install "rpy2<3.6"')


@pytest.mark.parametrize(
    "call",
    [
        lambda: pf.r.cross_check([[1, 0]]),
        lambda: pf.r.cross_check(np.eye(2), 2**31),
        lambda: pf.r.cross_check_fdsm([[1], [0]]),
    ],
)
def test_r_is_never_given_what_it_would_hang_on_or_ignore(call):
    with pytest.raises(ValueError, match="^R "):
        call()
