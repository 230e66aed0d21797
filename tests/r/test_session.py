"""R beside threads, and Ctrl-C. Each case has a Python of its own, which a fault would crash."""

import pytest

pytestmark = pytest.mark.tier("base R")


@pytest.mark.tier("live backbone")
def test_cross_checks_from_several_threads(child):
    said = child("""
        from concurrent.futures import ThreadPoolExecutor
        import numpy as np, pyfastball as pf

        def work(seed):
            table = np.random.default_rng(seed).random((20, 30)) < 0.3
            ones = pf.r.statistic("function(m) sum(m)")(table)
            return pf.r.cross_check(table, 500, seed=seed).identical and ones == table.sum()

        with ThreadPoolExecutor(4) as pool:
            print(sum(pool.map(work, range(200))))
    """)
    assert said == "200"


INTERRUPTED = """
    import os, signal, threading, warnings
    import numpy as np, pyfastball as pf

    warnings.simplefilter("ignore")
    if {on_thread}:
        (thread := threading.Thread(target=pf.r.statistic, args=["sum"])).start()
        thread.join()
    table, stopped = np.eye(12), 0
    statistic, plan = pf.r.statistic({source!r}), pf.plan(table)
    for number in range(12):
        try:
            threading.Timer(0.05 + number / 331, os.kill, [os.getpid(), signal.SIGINT]).start()
            pf.null_test(table, statistic, 10**7, trades=plan, rng=1)
        except KeyboardInterrupt:
            stopped += 1
    print(stopped, pf.r.statistic("sum")(table))
"""


@pytest.mark.parametrize(
    ("source", "on_thread"),
    [
        ("function(m) m[1, 1]", False),
        ("function(m) m[1, 1]", True),
        ("function(m) repeat m <- t(m)", False),
        ("function(m) repeat try(m <- t(m))", False),
        ("function(m) Sys.sleep(1000)", False),
    ],
)
def test_every_ctrl_c_stops_a_statistic_and_r_goes_on(child, source, on_thread):
    assert child(INTERRUPTED.format(source=source, on_thread=on_thread)) == "12 12.0"
