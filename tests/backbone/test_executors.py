"""fdsm spread over executors."""

import os
import signal
import threading
from concurrent.futures import CancelledError, ThreadPoolExecutor

import pytest
from distributed import Client, LocalCluster

import pyfastball as pf
from validation import matrices

WOMEN = matrices.real("southern_women")


def counts(trials=3000, **options):
    return pf.fdsm(WOMEN, trials=trials, rng=1, **options).edges(all_pairs=True)


def test_few_batches_are_in_flight_and_the_counts_are_the_same():
    class Watched(ThreadPoolExecutor):
        def submit(self, *job):
            futures.append(super().submit(*job))
            in_flight.append(sum(not future.done() for future in futures))
            return futures[-1]

    futures, in_flight = [], []
    with Watched(2) as executor:
        assert counts(30_000, executor=executor).equals(counts(30_000))
    assert max(in_flight) <= 4 < len(futures)


@pytest.mark.parametrize(
    "work", [counts, lambda **options: pf.null_test(WOMEN, "nodf", 5000, **options)]
)
def test_a_pool_that_cancels_its_work_raises(work):
    class Closing(ThreadPoolExecutor):
        def submit(self, *job):
            if not futures:
                super().submit(release.wait)
            futures.append(super().submit(*job))
            if len(futures) == 2:
                self.shutdown(wait=False, cancel_futures=True)
                release.set()
            return futures[-1]

    futures, release = [], threading.Event()
    with pytest.raises(CancelledError, match="shut down"):
        work(executor=Closing(1))


def test_little_comes_back_from_a_large_model():
    class Weighed(ThreadPoolExecutor):
        def submit(self, *job):
            futures.append(super().submit(*job))
            return futures[-1]

    futures = []
    with Weighed(2) as executor:
        result = pf.fdsm(matrices.uniform(300, 200, 0.2), trials=1000, rng=1, executor=executor)
    assert sum(future.result().nbytes for future in futures) <= 24 * result.tests


def test_rs_stream_refuses_an_executor():
    pf.set_seed(1)
    with ThreadPoolExecutor(1) as executor, pytest.raises(ValueError, match="sequential"):
        pf.fdsm(WOMEN, executor=executor)


def test_dask_gives_the_same_counts_even_if_a_worker_dies(tmp_path):
    cluster = LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        local_directory=tmp_path,
    )
    with cluster, Client(cluster) as client:
        assert counts(executor=client.get_executor()).equals(counts())

        executor, killed = client.get_executor(), tmp_path / "killed"
        submit = executor.submit

        def die_once(function, batch, *rest):
            if batch.start > 0 and victim == os.getpid():
                killed.touch()
                os.kill(victim, signal.SIGKILL)
            return function(batch, *rest)

        victim = min(client.run(os.getpid).values())
        executor.submit = lambda *job: submit(die_once, *job)
        assert counts(30_000, executor=executor).equals(counts(30_000))
        assert killed.exists()
