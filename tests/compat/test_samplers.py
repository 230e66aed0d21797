"""`compat.vegan` and `compat.incidentally`. The harness compares their results with R's."""

import pickle
import warnings

import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from scipy import sparse

import pyfastball as pf
from pyfastball._containers import unpack
from pyfastball._containers.spmatrices import to_csr
from pyfastball.compat import incidentally, vegan
from pyfastball.r._session import call
from validation import matrices
from validation.other_samplers import METHODS

WOMEN = matrices.real("southern_women")
#: With an empty column and a full one, which the looser models do not keep.
EDGED = WOMEN.assign(none=0, every=1)


def cells(table):
    return to_csr(unpack(table)[0]).toarray()


def draw(table, method):
    if method == "strona":
        pf.set_seed(1)
        return incidentally.curveball(table)
    return vegan.simulate(vegan.nullmodel(table, method), seed=1, burnin=2000)[0]


def as_graph(frame):
    graph = nx.Graph()
    graph.add_nodes_from(frame.index, bipartite=0)
    graph.add_nodes_from(frame.columns, bipartite=1)
    graph.add_edges_from(frame.stack()[lambda cell: cell > 0].index)
    return graph


def with_mixed_dtypes(frame, dtype):
    return frame.astype({"none": dtype, "every": dtype, frame.columns[0]: "int8"})


KINDS = {
    "array": lambda frame: frame.to_numpy(np.float32),
    "nested": lambda frame: frame.to_numpy().tolist(),
    "sparse": lambda frame: sparse.csc_array(frame.to_numpy()),
    "frame": lambda frame: frame,
    "sparse frame": lambda frame: frame.astype(pd.SparseDtype(int, 0)),
    **{
        dtype: lambda frame, dtype=dtype: with_mixed_dtypes(frame, dtype)
        for dtype in ("bool", "Int64", "object", "category", "int64[pyarrow]")
    },
    "polars": lambda frame: pl.from_pandas(frame.reset_index()),
    "polars of bools": lambda frame: pl.from_pandas(with_mixed_dtypes(frame, bool)),
    "arrow": pa.Table.from_pandas,
}


@pytest.mark.parametrize("method", [*METHODS, "strona"])
@pytest.mark.parametrize("kind", [*KINDS, "graph"])
def test_every_kind_of_table_gets_the_same_cells(kind, method):
    table = KINDS.get(kind, as_graph)(EDGED)
    made = draw(table, method)
    assert type(made) is type(table) and np.array_equal(cells(table), EDGED)
    assert np.array_equal(cells(made), draw(EDGED.to_numpy(), method))
    if isinstance(table, pd.DataFrame):
        assert made.index.equals(table.index)
        assert made.dtypes.astype(str).equals(table.dtypes.astype(str))


@pytest.mark.parametrize("kind", KINDS)
def test_counts_are_presences_for_vegan_alone(kind):
    counts = KINDS[kind](EDGED * (1 + np.arange(16) % 3))
    assert np.array_equal(cells(draw(counts, "r0")), draw(EDGED.to_numpy(), "r0"))
    with pytest.warns(pf.PyfastballWarning, match="every positive one was read as 1"):
        assert vegan.oecosimu(counts, "nodf", "r0", 5).statistic == pf.statistics.nodf(EDGED)
    with pytest.raises(ValueError, match="must be 0 or 1"):  # So the counts are still there.
        incidentally.curveball(counts)


@pytest.mark.parametrize("kind", ["array", "nested", "sparse", "frame", "polars", "arrow"])
@pytest.mark.parametrize(("cell", "said"), [(-1.0, "is -1"), (np.nan, "is missing")])
def test_other_cells_are_refused_even_beside_counts(kind, cell, said):
    table = (2.0 * WOMEN).copy()
    table.iloc[3, 4] = cell
    with pytest.raises(ValueError, match=said):
        vegan.nullmodel(KINDS[kind](table), "r00")


@pytest.mark.parametrize("method", [*METHODS, "strona"])
def test_long_data_and_mappings(method):
    wanted = draw(WOMEN.sort_index(axis=1), method)
    mapping = {name: row.index[row > 0].tolist() for name, row in WOMEN.iterrows()}
    assert draw(mapping, method) == {n: row.index[row > 0].tolist() for n, row in wanted.iterrows()}
    long = pd.Series(mapping, name="event").explode().reset_index().astype({"event": "category"})
    assert np.array_equal(draw(pf.EdgeList(long, "index", "event"), method).to_table(), wanted)


@pytest.mark.parametrize("method", [*METHODS, "strona"])
@pytest.mark.parametrize("shape", [(0, 0), (0, 3), (3, 0), (1, 4), (4, 1), (3, 3)])
@pytest.mark.parametrize("cell", [0, 1])
@pytest.mark.filterwarnings("error")
def test_degenerate_tables_come_back_as_they_are(method, shape, cell):
    assert np.array_equal(draw(np.full(shape, cell), method), np.full(shape, cell))


@pytest.mark.parametrize("method", METHODS[1:])
@pytest.mark.parametrize("name", ["checkerboards", "c_score", "nodf", "nodf_columns"])
def test_built_in_statistics_use_each_table_s_own_sums(method, name, each_layout):
    pf.set_seed(2)
    null = vegan.oecosimu(WOMEN, name, method, 20).null_distribution
    tables = vegan.simulate(vegan.nullmodel(WOMEN.to_numpy(), method), 20, seed=2)
    assert null.tolist() == [pf.statistics._of(table, name) for table in tables]
    if name == "checkerboards":
        assert null.tolist() == [((m @ (1 - m).T) * ((1 - m) @ m.T)).sum() / 2 for m in tables]


@pytest.mark.parametrize("method", METHODS)
def test_the_result_says_what_was_kept(method):
    result = pickle.loads(pickle.dumps(vegan.oecosimu(WOMEN, "nodf", method, 19, 500, 200)))
    assert ("same row and column sums" in result.narrative) == (method == "curveball")
    assert ("Strona, G." in result.narrative) == (method == "curveball")
    assert f"vegan's {method}" in repr(result) and "fastball trade" not in result.narrative
    assert result.plot().lines and result.plan is None


@pytest.mark.parametrize(
    ("count", "burnin", "thin", "said"),
    [
        (99, 0, 1, "still resemble the observed one"),
        (1, 0, 1, "still resemble the observed one"),
        (999, 0, 1, "still resemble the observed one"),
        (99, 5000, 1, "nearly the one before it"),
        (1, 5000, 1, None),
        (99, 500, 100, None),
        (99, 0, 500, None),
        (9999, 0, 10, None),
    ],
)
def test_only_a_chain_that_misleads_gets_a_warning(count, burnin, thin, said):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        vegan.oecosimu(WOMEN, "c_score", "curveball", count, burnin, thin)
    assert [each.category for each in caught] == [pf.MixingWarning] * bool(said)
    assert not said or (said in str(caught[0].message) and "null_test" in str(caught[0].message))


@pytest.mark.filterwarnings("error")
def test_a_model_that_has_run_on_needs_no_burn_in_but_still_needs_thinning():
    model = vegan.nullmodel(WOMEN, "curveball")
    vegan.simulate(model, thin=5000)
    assert "burn-in of 5,000" in vegan.oecosimu(model, "nodf", "curveball", thin=50).narrative
    pf.set_seed(1)
    with pytest.raises(pf.MixingWarning, match="nearly the one before it"):
        vegan.simulate(model)
    assert np.array_equal(pf.get_stream().state, pf.RStream(1).state)


def test_samples_that_are_nan_are_left_out_with_a_warning():
    pf.set_seed(1)
    with pytest.warns(pf.PyfastballWarning, match="NaN for some samples"):
        result = vegan.oecosimu(WOMEN, lambda m: m.iloc[0, 1] if m.iloc[0, 0] else np.nan, "r00")
    kept = result.null_distribution[~np.isnan(result.null_distribution)]
    assert result.pvalue == (2 * kept.sum() + 1) / (len(kept) + 1) < 1
    assert result.summary()["mean"].item() == pytest.approx(kept.mean())


@pytest.mark.tier("live R")
def test_an_r_function_that_draws_gives_r_s_test():
    theirs = call(
        """function(M) {
          set.seed(4)
          test <- vegan::oecosimu(M + 0, vegan::nestedtemp, "r1", 19)$oecosimu
          unname(c(test$statistic, test$z, test$pval, runif(1)))
        }""",
        WOMEN.to_numpy(),
    )
    pf.set_seed(4)
    test = vegan.oecosimu(WOMEN, pf.r.statistic("vegan::nestedtemp"), "r1", 19)
    assert [test.statistic, test.ses, test.pvalue, *pf.get_stream().runif(1)] == pytest.approx(
        theirs
    )


MODEL = vegan.nullmodel(WOMEN, "r0")


@pytest.mark.parametrize(
    ("attempt", "error", "message"),
    [
        (
            lambda: vegan.nullmodel(WOMEN, "backtrack"),
            ValueError,
            "quasiswap_count.*none of vegan's",
        ),
        (lambda: vegan.nullmodel("birds.csv", "r0"), TypeError, "pyfastball.read"),
        (lambda: vegan.simulate(WOMEN), TypeError, r"nullmodel\(x, method\)"),
        (lambda: vegan.simulate(MODEL, 0), ValueError, "nsim must be"),
        (lambda: vegan.simulate(MODEL, thin=-1), ValueError, "thin must be"),
        (lambda: vegan.simulate(MODEL, burnin=np.nan), ValueError, "burnin must be"),
        (lambda: vegan.simulate(MODEL, seed="a"), TypeError, "seed must be"),
        (lambda: vegan.oecosimu(MODEL, "nodf", "c0"), ValueError, "leave out method='c0'"),
        (lambda: vegan.oecosimu(WOMEN, "nodf", "r0", alternative="g"), ValueError, "two.sided"),
        (lambda: vegan.oecosimu(WOMEN, 3, "r0"), TypeError, "must be a function"),
        (lambda: incidentally.curveball(WOMEN, 0), ValueError, "at least 1"),
        (lambda: incidentally.curveball(WOMEN, 2.5), ValueError, "whole number"),
    ],
)
def test_bad_input_is_refused_and_the_stream_stays(attempt, error, message):
    pf.set_seed(1)
    with pytest.raises(error, match=message):
        attempt()
    assert np.array_equal(pf.get_stream().state, pf.RStream(1).state)


def test_a_stream_from_an_old_workspace_rounds():
    pf.set_seed(pf.RStream.from_state([403, *pf.RStream(1).state[1:]]))
    restored = vegan.simulate(MODEL)[0], incidentally.curveball(WOMEN)
    pf.set_seed(1, sample_kind="Rounding")
    assert restored[0].equals(vegan.simulate(MODEL)[0])
    assert restored[1].equals(incidentally.curveball(WOMEN))
    assert not restored[0].equals(draw(WOMEN, "strona"))


def test_the_old_sample_kind_gives_the_old_numbers_and_is_reported():
    assert pf.RStream(1, sample_kind="Rounding").sample(5).tolist() == [2, 5, 4, 3, 1]
    pf.set_seed(1, sample_kind="Rounding")
    result = pickle.loads(pickle.dumps(vegan.oecosimu(WOMEN, "nodf", "r0")))
    assert 'sample.kind = "Rounding"' in result.narrative
    with pytest.raises(ValueError, match="sample_kind must be"):
        pf.set_seed(1, sample_kind="rounding")
