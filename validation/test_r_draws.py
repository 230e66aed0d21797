"""R's random draws against live R: the values, and the state afterwards."""

import numpy as np
import pytest

import pyfastball as pf
from pyfastball.r._session import call

pytestmark = pytest.mark.tier("base R")
CASES = range(300)


@pytest.fixture(autouse=True)
def _default_kinds():
    yield
    call('function() { RNGkind("default", "default", "default"); NULL }')


def check(name, seed, *arguments):
    for kind in ("Rejection", "Rounding")[: 1 + (name == "sample")]:
        stream = pf.RStream(seed, sample_kind=kind)
        ours = getattr(stream, name)(*arguments)
        theirs, state = call(
            f"""function(seed, ...) {{
              suppressWarnings(set.seed(seed, sample.kind = "{kind}"))
              list(as.numeric({name}(...)), .Random.seed)
            }}""",
            seed,
            *arguments,
        )
        assert np.array_equal(ours, theirs), (kind, seed, arguments)
        assert np.array_equal(stream.state, state), (kind, seed, arguments)


def some(rng, choices):
    return rng.choice(choices, rng.choice([1, 1, 2, 7]))


def test_runif_and_rnorm():
    rng = np.random.default_rng(0)
    for seed in CASES:
        n, low = int(rng.choice([0, 1, 5, 3000])), some(rng, [0, -2.5, 1e-3, 7])
        check("runif", seed, n, low, some(rng, [7, 7.1, 1e9]))
        check("rnorm", seed, n, low, some(rng, [0, 1, 0.3, 1e5]))
    check("rnorm", 1, 10**6)
    check("runif", 1, np.ones(4))


def test_rbinom():
    rng = np.random.default_rng(0)
    for seed in CASES:
        sizes = [0, 1, 2, 59, 60, 61, 4e7, *np.floor(10 ** rng.uniform(0, 7.6, 9))]
        chances = [0, 1, 0.5, 1e-9, 1 - 1e-6, *rng.random(6), *10 ** -rng.uniform(0, 8, 3)]
        check("rbinom", seed, int(rng.choice([1, 5, 20_000])), some(rng, sizes), some(rng, chances))


def test_binomials_whose_mode_lies_on_a_whole_number():
    for size in (99, 199, 999):
        check("rbinom", 1, 5000, size, np.arange(1, 100) / 100)


def test_the_uniform_that_stands_for_zero():
    state = pf.RStream(1).state
    state[1], state[7] = 5, 0
    pf.r.stream_to_r(stream := pf.RStream.from_state(state))
    assert 0 < stream.runif(1) == call("runif", 1) < 2**-32


def test_counts_are_truncated():
    check("runif", 1, 2.9)
    check("rnorm", 1, np.array([0.9]))
    check("rbinom", 1, 0.29 * 100, 10, 0.5)
    for replace in (False, True):
        for arguments in [
            (100, 0.29 * 100),
            (0.29 * 100, 20),
            (4.5, 3),
            (8.9, 1),
            (1.5, 1),
            (5, 5.5),
        ]:
            for seed in range(20):
                check("sample", seed, *arguments, replace)


def test_a_newer_binom_kind_survives_the_way_back():
    """This R does not know that kind, so nothing here may draw."""
    call("function() { set.seed(1); .Random.seed[1] <<- 110403L; NULL }")
    stream = pf.r.stream_from_r()
    stream.sample(9)
    pf.r.stream_to_r(stream)
    state = pf.r.stream_from_r().state
    call('function() rm(".Random.seed", envir = globalenv())')
    assert np.array_equal(state, stream.state) and state[0] == 110403


def test_huge_binomials_are_rs_or_are_refused():
    outcomes = set()
    for seed in range(60):
        try:
            check("rbinom", seed, 30, 2**31 - 2 - 10**7 * seed, np.array([0.5, 1e-9, 0.9]))
            outcomes.add("the same")
        except ValueError as error:
            outcomes.add(str(error)[:21])
    assert outcomes == {"the same", "rbinom cannot match R"}


def test_sample():
    rng = np.random.default_rng(0)
    for seed in CASES:
        n = int(rng.choice([1, 2, 3, 16, 17, 200, 201, 250, 1000, 32768, 65536, 65537]))
        size, replace = (
            int(rng.choice([0, 1, min(n, 2000), rng.integers(min(n, 2000))])),
            seed % 2 == 0,
        )
        check("sample", seed, n, size, replace)
        check("sample", seed, rng.normal(size=n + 1))
        for weights in (
            np.ones(n),
            rng.random(n),
            rng.integers(4, size=n) + (np.arange(n) == 0),
            rng.pareto(0.7, n),
        ):
            check(
                "sample",
                seed,
                n,
                size if replace else min(size, int((weights > 0).sum())),
                replace,
                weights,
            )


@pytest.mark.parametrize("n", [1e7, 1e7 + 1, 2.0**31 - 1, 2.0**31, 2.0**32 + 1, 2.0**48, 4e15])
def test_sample_from_very_many(n):
    for replace in (False, True):
        check("sample", 1, n, 20_000, replace)


def test_another_normal_kind_is_refused_by_name_and_left_alone():
    kinds = call('function() { set.seed(1, normal.kind = "Box-Muller"); RNGkind() }')
    stream = pf.r.stream_from_r()
    with pytest.raises(ValueError, match='normal.kind = "Box-Muller"'):
        stream.rnorm(3)
    assert np.array_equal(stream.runif(2), call("runif", 2))
    for prepare in ("NULL", 'rm(".Random.seed", envir = globalenv())'):
        call(f"function() {prepare}")
        pf.r.stream_to_r(pf.RStream(5))
        assert call("RNGkind") == kinds and call("runif", 1) == pf.RStream(5).runif()


@pytest.mark.tier("live backbone")
def test_cross_check_leaves_the_kinds_alone():
    kinds = call('function() { suppressWarnings(RNGkind("Wich", "Box", "Round")); RNGkind() }')
    assert pf.r.cross_check(np.eye(3)) and call("RNGkind") == kinds
