"""pyfastball.r and the R package, in a live R."""

import signal
import subprocess
import time

import numpy as np
import pandas as pd
import pytest

import pyfastball as pf
from pyfastball.r import _cross_check
from pyfastball.r._session import call

from . import live_r
from .matrices import uniform

pytestmark = pytest.mark.tier("live R")

FRAME = pd.DataFrame(uniform(6, 9, 0.5), list("abcdef"), list("stuvwxyz_"))


@pytest.fixture
def stand_in(monkeypatch):
    """Cross-check against our own R package, or a spoiled one, so that no backbone is needed."""

    def use(change="r"):
        live_r.our_package()
        body = f"function(M, trades) {{ r <- rfastball::fastball(M, trades); list({change}) }}"
        monkeypatch.setattr(_cross_check, "has_package", lambda name: True)
        monkeypatch.setattr(_cross_check, "_FASTBALL", body)
        monkeypatch.setattr(
            _cross_check, "_SEEDED", _cross_check._SEEDED.replace("backbone", "base")
        )

    return use


def test_the_state_goes_to_python_and_back():
    expected = call("function() { set.seed(7); runif(2100) }")
    first = call("function() { set.seed(7); runif(700) }")
    pf.set_seed(stream := pf.r.stream_from_r())
    second = stream.runif(700)
    pf.r.stream_to_r()
    assert np.array_equal(np.r_[first, second, call("function() runif(700)")], expected)


def test_starting_r_does_not_change_the_libraries_that_children_load(child):
    code = """import os, pyfastball as pf
before = os.environ.get("LD_LIBRARY_PATH")
pf.r.stream_to_r(pf.RStream(1))
print(os.environ.get("LD_LIBRARY_PATH") == before)"""
    assert child(code) == "True"


def test_a_word_that_r_calls_na_and_a_zero_word_survive():
    state = pf.RStream(1).state
    state[1:6] = 1, 5, -(2**31), 0, 9
    pf.r.stream_to_r(pf.RStream.from_state(state))
    assert np.array_equal(pf.r.stream_from_r().state, state)
    assert np.array_equal(call("function() runif(900)"), pf.RStream.from_state(state).runif(900))


def test_another_generator_is_refused_by_name():
    call("""function() set.seed(1, kind = "L'Ecuyer-CMRG")""")
    try:
        with pytest.raises(ValueError, match="L'Ecuyer-CMRG"):
            pf.r.stream_from_r()
    finally:
        call('function() RNGkind("default")')


def test_an_unseeded_r_is_refused():
    call("function() { runif(1); rm(.Random.seed, envir = globalenv()) }")
    with pytest.raises(ValueError, match=r"set\.seed"):
        pf.r.stream_from_r()


def test_cross_check_agrees_and_leaves_rs_state(stand_in):
    stand_in()
    before = call('function() { set.seed(3, kind = "Wichmann-Hill"); .Random.seed }')
    report = pf.r.cross_check(FRAME, seed=5)
    assert np.array_equal(call('function() { s <- .Random.seed; RNGkind("default"); s }'), before)
    assert report.identical
    assert "IDENTICAL: 6 x 9, 30 trades" in repr(report)


def test_cross_check_names_the_first_differing_cell(stand_in):
    stand_in("{ r[2, 3] <- 1 - r[2, 3]; r }")
    report = pf.r.cross_check(FRAME)
    assert not report.identical
    assert "row 'b', column 'u'" in repr(report)


def test_cross_check_notices_a_stream_that_differs(stand_in):
    stand_in("{ runif(1); r }")
    report = pf.r.cross_check(FRAME)
    assert report.first_difference is None
    assert not report.identical


def test_a_missing_backbone_says_what_to_install(monkeypatch):
    monkeypatch.setattr(_cross_check, "has_package", lambda name: False)
    with pytest.raises(pf.r.RUnavailableError, match=r'install\.packages\("backbone"\)'):
        pf.r.cross_check(FRAME)


def test_r_cmd_check_has_no_error_or_warning():
    log = live_r.our_package().check_log
    assert "* DONE" in log
    assert "WARNING" not in log and "ERROR" not in log


def test_the_r_package_can_be_interrupted():
    script = f"""library(rfastball, lib.loc = "{live_r.our_package().library}")
        tryCatch({{ cat("start"); flush(stdout()); fastball(diag(9), 1e15) }},
                 interrupt = function(e) cat("stopped"))"""
    with subprocess.Popen(["Rscript", "-e", script], stdout=subprocess.PIPE) as child:
        try:
            assert child.stdout.read(5) == b"start"
            time.sleep(0.3)
            child.send_signal(signal.SIGINT)
            assert child.communicate(timeout=20)[0] == b"stopped"
        finally:
            child.kill()
