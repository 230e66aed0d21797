"""vegan's swaps, counts and wrappers. The harness compares their results with R's."""

import pickle
import signal
import tracemalloc
import warnings
from collections import Counter
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from scipy import sparse, stats
from scipy.spatial.distance import squareform

import pyfastball as pf
from pyfastball.compat import vegan
from pyfastball.compat.vegan import _oecosimu
from pyfastball.r._session import call
from validation import matrices

WOMEN = matrices.real("southern_women")
COUNTS = WOMEN * (1 + np.arange(14) % 5)
#: Five tables have its sums, and one of them has more checkerboards than the others.
UNEVEN = np.array([[0, 1, 0], [1, 0, 1], [0, 1, 0]])


def simulate(table, method, *arguments, **settings):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", pf.PyfastballWarning)
        return vegan.simulate(vegan.nullmodel(table, method), *arguments, seed=1, **settings)


def list_warnings(work):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        work()
    return [str(each.message) for each in caught]


@pytest.mark.parametrize("method", ["quasiswap", "swap", "tswap"])
def test_swaps_give_the_same_table_in_any_container_and_layout(method, each_layout):
    frame = simulate(WOMEN, method, thin=500)[0]
    assert frame.sum().equals(WOMEN.sum())
    assert frame.sum(axis=1).equals(WOMEN.sum(axis=1))
    assert not frame.equals(WOMEN)
    assert np.array_equal(simulate(sparse.csr_array(WOMEN), method, thin=500)[0].toarray(), frame)


@pytest.mark.parametrize(("method", "is_uniform"), [("tswap", True), ("swap", False)])
def test_swap_is_biased_and_says_so(method, is_uniform):
    found = Counter(table.tobytes() for table in simulate(UNEVEN, method, 5000, thin=51))
    assert len(found) == 5
    assert (stats.chisquare(list(found.values())).pvalue > 1e-3) == is_uniform
    said = list_warnings(lambda: vegan.simulate(vegan.nullmodel(UNEVEN, method), thin=51))
    assert ["not uniform" in each and "null_test" in each for each in said] == [True] * (
        not is_uniform
    )


@pytest.mark.parametrize(
    ("method", "burnin", "thin", "said"),
    [
        ("swap", 0, 1, "still resemble"),
        ("tswap", 0, 1, "still resemble"),
        ("tswap", 5000, 1, "nearly the one before it"),
        ("tswap", 500, 100, None),
        ("quasiswap", 0, 1, None),
    ],
)
def test_swaps_that_do_not_mix_get_a_warning(method, burnin, thin, said):
    found = list_warnings(lambda: vegan.oecosimu(WOMEN, "c_score", method, 99, burnin, thin))
    assert [said in each for each in found if "too few" in each] == [True] * bool(said)


@pytest.mark.parametrize("method", ["r2dtable", "quasiswap_count"])
def test_counts_keep_their_totals_and_their_kind(method):
    frame = simulate(COUNTS, method)[0]
    assert frame.sum().equals(COUNTS.sum())
    assert frame.sum(axis=1).equals(COUNTS.sum(axis=1))
    assert ((frame > 0).sum().sum() == 89) == (method == "quasiswap_count")
    assert simulate(COUNTS.to_numpy().tolist(), method)[0] == frame.to_numpy().tolist()
    for dtype in ("uint8", "float32", "Int64", "object"):
        assert simulate(COUNTS.astype(dtype), method)[0].equals(frame)


def test_a_random_count_may_outgrow_the_users_dtype():
    table = np.array([[250, 250], [250, 0]], np.uint8)
    assert simulate(table, "r2dtable")[0][0, 0] > 255


@pytest.mark.parametrize("method", ["r2dtable", "tswap"])
def test_a_stored_model_goes_on_as_the_model_does(method):
    model = vegan.nullmodel(COUNTS, method)
    vegan.simulate(model, thin=5000)
    copied = pickle.loads(pickle.dumps(model))
    assert vegan.simulate(copied, 1, 2, thin=5000)[0].equals(
        vegan.simulate(model, 1, 2, thin=5000)[0]
    )


def test_a_function_gets_counts_and_a_built_in_statistic_presences():
    pf.set_seed(1)
    test = vegan.oecosimu(COUNTS, ["nodf", lambda m: m.to_numpy().max()], "r2dtable", 5)
    tables = simulate(COUNTS, "r2dtable", 5)
    assert test.null_distribution.tolist() == [
        [pf.statistics.nodf(table > 0), table.to_numpy().max()] for table in tables
    ]


@pytest.mark.tier("live R")
def test_an_r_function_gets_counts():
    test = vegan.oecosimu(COUNTS, pf.r.statistic("max"), "r2dtable", 5)
    assert test.statistic == call("max", COUNTS.to_numpy())[0] == 5


def test_the_named_part_of_a_result_is_tested():
    def corner(table):
        return table.iloc[:3, :3].sum().sum()

    for function, part in [
        (lambda m: {"statistic": corner(m), "note": "text"}, "statistic"),
        (lambda m: {"corner": corner(m), "fill": 0}, "corner"),
        (lambda m: SimpleNamespace(statistic=corner(m)), "statistic"),
    ]:
        assert vegan.oecosimu(WOMEN, function, "r0", 5, statistic=part).statistic == corner(WOMEN)


def test_nestednodf_has_vegans_three_values_and_their_means():
    test = vegan.oecosimu(vegan.nullmodel(WOMEN, "r1"), "nestednodf")
    assert list(test.mean.index) == ["N.columns", "N.rows", "NODF"]
    assert np.array_equal(test.mean, test.null_distribution.mean(axis=0))
    assert "Almeida-Neto, M." in test.narrative


@pytest.mark.parametrize("method", ["r1", "tswap", "quasiswap", "quasiswap_count"])
@pytest.mark.parametrize(
    "draws", ["nestedtemp", lambda m: m.iloc[0, 0] + pf.get_stream().runif()[0]]
)
def test_tables_that_are_drawn_twice_are_those_that_were_held(method, draws, monkeypatch):
    def run():
        pf.set_seed(1)
        model = vegan.nullmodel(WOMEN, method)
        tests = [vegan.oecosimu(model, draws, nsimul=9, thin=300) for _ in range(2)]
        return [test.null_distribution.tolist() for test in tests], pf.get_stream().state.tolist()

    held = run()
    monkeypatch.setattr(_oecosimu, "_MOST_HELD", 1)
    assert run() == held


def test_oecosimu_does_not_hold_every_table(monkeypatch):
    monkeypatch.setattr(_oecosimu, "_MOST_HELD", 2**16)
    table = np.ones((40, 40), int)
    tracemalloc.start()
    try:
        vegan.oecosimu(table, lambda m: m[0, 0], "r2dtable", 1000)
        assert tracemalloc.get_traced_memory()[1] < 100 * table.nbytes
    finally:
        tracemalloc.stop()


@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="needs POSIX's timers")
@pytest.mark.parametrize(
    "work",
    [
        lambda: vegan.simulate(vegan.nullmodel(WOMEN, "tswap"), burnin=1e15),
        lambda: vegan.simulate(vegan.nullmodel(np.tri(200), "quasiswap")),
        lambda: vegan.oecosimu(COUNTS, "nestedtemp", "quasiswap_count", 10**7),
        lambda: vegan.raupcrick(WOMEN, nsimul=10**12),
    ],
)
def test_long_work_stops_on_an_interrupt(work):
    pf.set_seed(1)
    before = signal.signal(signal.SIGALRM, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            signal.setitimer(signal.ITIMER_REAL, 0.3)
            work()
    finally:
        signal.signal(signal.SIGALRM, before)


def test_long_work_is_announced(monkeypatch, capsys):
    for name in ("LONG", "TRIAL_PERIOD"):
        monkeypatch.setattr(f"pyfastball._run.progress.{name}", 0)
    simulate(WOMEN, "r1", 5)
    assert "r1: 5 tables will take about" in capsys.readouterr().err


def test_raupcrick_is_a_labelled_distance_table():
    pf.set_seed(1)
    distances = vegan.raupcrick(COUNTS, nsimul=99)
    assert list(distances.index) == list(distances.columns) == list(WOMEN.index)
    assert squareform(distances).min() == 0.01
    pf.set_seed(1)
    assert np.array_equal(vegan.raupcrick(sparse.csr_array(WOMEN), nsimul=99), distances)


def test_raupcrick_of_a_wide_table_is_that_of_a_dense_product(monkeypatch):
    pf.set_seed(1)
    dense = vegan.raupcrick(WOMEN, nsimul=19)
    monkeypatch.setattr(vegan._raupcrick, "_MOST_DENSE_CELLS", 0)
    pf.set_seed(1)
    assert vegan.raupcrick(WOMEN, nsimul=19).equals(dense)


@pytest.mark.parametrize("mtype", ["count", "prab"])
@pytest.mark.parametrize("permute", [vegan.permatfull, vegan.permatswap])
def test_strata_may_be_any_labels_and_keep_their_own_sums(permute, mtype):
    groups = pd.Series(["wet", "dry", "dry"] * 6, WOMEN.index)
    made = permute(COUNTS, strata=groups[::-1], mtype=mtype, times=3)
    assert made.orig.equals(COUNTS if mtype == "count" else WOMEN)
    for table in made.perm:
        assert table.groupby(groups).sum().equals(made.orig.groupby(groups).sum())
        assert table.sum(axis=1).equals(made.orig.sum(axis=1))
        assert not table.equals(made.orig)


@pytest.mark.parametrize(
    ("attempt", "error", "message"),
    [
        (lambda: simulate(COUNTS / 2, "r2dtable"), ValueError, "'E1' is 0.5.*whole numbers"),
        (lambda: simulate(-COUNTS, "r2dtable"), ValueError, "is -1"),
        (lambda: simulate(COUNTS.where(WOMEN > 0), "r2dtable"), ValueError, "is missing"),
        (lambda: simulate(COUNTS.reset_index(), "r2dtable"), ValueError, "make that the index"),
        (lambda: simulate([[1, 2], [3]], "r2dtable"), ValueError, "two dimensions"),
        (lambda: simulate(COUNTS * 10**9, "r2dtable"), ValueError, "Rarefy"),
        (lambda: simulate(sparse.csr_array(COUNTS), "r2dtable"), TypeError, "toarray"),
        (lambda: simulate(np.tri(4), "swap"), ValueError, "has a checkerboard"),
        (lambda: simulate(COUNTS + 1, "quasiswap_count"), ValueError, '"r2dtable"'),
        (lambda: simulate(WOMEN[:1], "tswap"), ValueError, "at least two rows"),
        (lambda: simulate(np.ones((0, 3)), "r2dtable"), ValueError, "at least two rows"),
        (lambda: simulate(WOMEN, "quasiswap", thin=0), ValueError, "never end"),
        (lambda: vegan.oecosimu(np.tri(4), "nodf", "tswap"), ValueError, "has a checkerboard"),
        (lambda: vegan.oecosimu(WOMEN, "nodf"), TypeError, "needs a method"),
        (lambda: vegan.oecosimu(WOMEN, "nested", "r0"), ValueError, "'nestedtemp', .*'nodf'"),
        (
            lambda: vegan.oecosimu(WOMEN, "nestednodf", "r0", statistic="fill"),
            ValueError,
            "statistic must",
        ),
        (lambda: vegan.oecosimu(WOMEN, len, "r0", statistic="x"), ValueError, "no part 'x'"),
        (lambda: vegan.raupcrick(WOMEN, "r3"), ValueError, "null must be"),
        (lambda: vegan.permatswap(COUNTS, "swap"), ValueError, 'mtype="prab"'),
        (lambda: vegan.permatswap(COUNTS, fixedmar="rows"), ValueError, "fixedmar must be"),
        (lambda: vegan.permatfull(COUNTS, "rows"), ValueError, 'only fixedmar="both"'),
        (
            lambda: vegan.permatfull(COUNTS, strata=[0] + [1] * 17),
            ValueError,
            "'Evelyn.*no other row",
        ),
        (lambda: vegan.permatfull(COUNTS, strata=[0, 1]), ValueError, "one for each row"),
        (
            lambda: vegan.permatswap(COUNTS, strata=[0] * 16 + [1] * 2),
            ValueError,
            "'Olivia.*checkerboard",
        ),
    ],
)
def test_bad_input_is_refused_and_the_stream_stays(attempt, error, message):
    pf.set_seed(1)
    with pytest.raises(error, match=message):
        attempt()
    assert np.array_equal(pf.get_stream().state, pf.RStream(1).state)
