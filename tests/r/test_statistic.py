"""An R function as the statistic of a test."""

import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import pyfastball as pf
from pyfastball.r._session import call
from validation import matrices

pytestmark = pytest.mark.tier("live R")
WOMEN = matrices.real("southern_women")


@pytest.mark.parametrize("table", [WOMEN, WOMEN.to_numpy(bool), sparse.csr_array(WOMEN)])
def test_a_test_is_that_of_the_same_statistic_in_python(table):
    theirs = pf.null_test(table, pf.r.statistic("vegan::nestedchecker"), 40, rng=1)
    ours = pf.null_test(table, "checkerboards", 40, rng=1)
    assert (theirs.statistic, theirs.pvalue) == (ours.statistic, ours.pvalue)
    assert np.array_equal(theirs.null_distribution, ours.null_distribution)


def test_labels_go_in_and_names_come_out():
    table = WOMEN.rename(index={WOMEN.index[0]: 'Zoë "NA"', WOMEN.index[1]: "NA"})
    for source, expected in {
        "rowSums": table.sum(axis=1),
        "function(m) as.list(colSums(m))": table.sum(),
        "function(m) list(note = 'x', statistic = colSums(m))": table.sum(),
        "function(m) m[1:2, ] == 0": table[:2] == 0,
        "as.data.frame": table,
    }.items():
        found = pf.r.statistic(source)(table)
        assert [list(axis) for axis in found.axes] == [list(axis) for axis in expected.axes]
        assert np.array_equal(found, expected)
    assert np.array_equal(pf.r.statistic("t")(WOMEN.to_numpy()), WOMEN.T)
    assert pf.r.statistic("function(m) c(ones = sum(m))")(WOMEN) == 89


def test_missing_cells_and_results_are_na():
    table = pd.DataFrame([[1, np.nan], [0, 1]])
    found = pf.r.statistic("function(m) c(which(is.na(m)), NA, sum(m, na.rm = TRUE))")(table)
    assert np.array_equal(found, [3, np.nan, 2], equal_nan=True)


@pytest.mark.parametrize(
    ("source", "message"),
    [("function(m) {", "unexpected end"), ("3", "not a function"), ("nowhere::f", "nowhere")],
)
def test_code_that_gives_no_function_is_refused_at_once(source, message):
    with pytest.raises(ValueError, match=f"(?s)R cannot make a function.*{message}"):
        pf.r.statistic(source)


def test_r_errors_and_warnings_arrive_with_their_messages():
    with pytest.raises(RuntimeError, match="failed: too nested"):
        pf.null_test(WOMEN, pf.r.statistic("function(m) stop('too nested')"))
    with pytest.raises(RuntimeError, match="must return numbers.*character"):
        pf.r.statistic("rownames")(WOMEN)
    with pytest.warns(pf.PyfastballWarning, match="warned: odd"):
        assert pf.r.statistic("function(m) { warning('odd'); 1 }")(WOMEN) == 1
    with pytest.raises(TypeError, match="as a string"):
        pf.r.statistic(sum)


def test_random_numbers_come_from_the_seeded_stream_and_r_keeps_its_own():
    before = call("function() { set.seed(5); .Random.seed }")
    pf.set_seed(1)
    drawn = pf.r.statistic("function(m) runif(700)")(WOMEN)
    assert np.array_equal([*drawn, *pf.get_stream().runif(1)], pf.RStream(1).runif(701))
    assert np.array_equal(call("function() .Random.seed"), before)


def test_it_can_be_pickled_and_used_by_threads():
    shared = pf.r.statistic("function(m) sum(tcrossprod(m)^2)")
    expected = pf.null_test(WOMEN, shared, 40, rng=1).null_distribution
    with ThreadPoolExecutor(3) as pool:
        found = pf.null_test(WOMEN, pickle.loads(pickle.dumps(shared)), 40, rng=1, executor=pool)
    assert np.array_equal(found.null_distribution, expected)
