"""One archive in many threads and processes."""

import contextlib
import copy
import multiprocessing
import operator
import os
import pickle
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from dask.distributed import Client, LocalCluster

import grax

STARTS = [[start, start + 7, 30_000 - start] for start in range(0, 24_000, 3000)]
# A method caller needs nothing of this module in a worker.
CALLS = [operator.methodcaller("fetch_many", "chr2", starts, 50) for starts in STARTS]


def check(results, oracle):
    found = [[row.tobytes().decode() for row in rows] for rows in results]
    assert found == [[oracle.fetch("chr2", s, s + 50) for s in starts] for starts in STARTS]


forks = pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
pytestmark = pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")


@pytest.fixture
def archive(path):
    """One state is enough where workers are slow to start."""
    return grax.open(path)


def holds_in_a_fork(claim):
    child = multiprocessing.get_context("fork").Process(target=lambda: sys.exit(not claim()))
    child.start()
    child.join(60)
    status = child.exitcode
    child.kill()
    return status == 0


@contextlib.contextmanager
def in_a_thread(work):
    stop = threading.Event()

    def repeat():
        while not stop.is_set():
            work()

    with ThreadPoolExecutor() as pool:
        running = pool.submit(repeat)
        try:
            yield
        finally:
            stop.set()
        running.result()


def test_it_pickles_by_its_absolute_path(path, monkeypatch, tmp_path):
    monkeypatch.chdir(path.parent)
    archive = grax.open(path.name)
    monkeypatch.chdir(tmp_path)
    pickled = pickle.dumps((archive, archive["tiny"], archive.text))
    assert len(pickled) < 300 + len(str(path))
    twin, record, text = pickle.loads(pickled)
    copy.copy(twin).close()
    assert twin.filename == str(path)
    assert (twin.fetch("tiny", 0, 3), record[:3], text[-3:]) == ("ACG", "ACG", b"GTT")


def test_threads_share_one(archive, oracle):
    with ThreadPoolExecutor(4) as pool:
        check(pool.map(lambda call: call(archive), CALLS), oracle)
        assert set(pool.map(archive.fetch, ["chr1"] * 50)) == {oracle.fetch("chr1")}


def test_long_calls_release_the_gil(archive, fasta, tmp_path):
    starts, file = np.zeros(200, np.int64), archive.open(archive.files[0])
    calls = [
        lambda: archive.fetch("chr1"),
        lambda: archive.fetch_many("chr1", starts, 1000),
        lambda: archive.text[:],
        lambda: archive.text.take(positions),
        lambda: (file.seek(0), file.read()),
        archive.verify,
        lambda: grax.build(fasta, tmp_path / "a.grax"),
    ]
    positions, interval = np.arange(100_000), sys.getswitchinterval()
    # With this, the other thread runs only if this one gives up the GIL.
    sys.setswitchinterval(1000)
    try:
        for call in calls:
            call()
            go, ran = threading.Event(), []
            thread = threading.Thread(target=lambda go=go, ran=ran: ran.append(go.wait()))
            thread.start()
            go.set()
            assert any((call(), ran)[1] for _ in range(10_000))
            thread.join()
    finally:
        sys.setswitchinterval(interval)


def work(archive, results, fasta, output):
    grax.build(fasta, output)
    results.put([call(source) for source in (archive, grax.open(output)) for call in CALLS])


@pytest.mark.parametrize("method", multiprocessing.get_all_start_methods())
def test_workers_read_and_build_while_the_parent_reads(archive, oracle, fasta, tmp_path, method):
    context = multiprocessing.get_context(method)
    results = context.Queue()
    with in_a_thread(lambda: archive.text[:]):
        for number in range(2):
            args = (archive, results, fasta, tmp_path / f"{number}.grax")
            context.Process(target=work, args=args, daemon=True).start()
        for _ in range(2):
            found = results.get(timeout=120)
            check(found[: len(CALLS)], oracle)
            check(found[len(CALLS) :], oracle)


@forks
def test_a_fork_inherits_no_lock_from_a_read_in_another_thread(path, fasta):
    # With this limit, the reads go through the page cache, and keep changing it.
    file = grax.open(path, memory="64K").open(fasta).detach()
    with in_a_thread(lambda: (file.seek(0), file.read())):
        for _ in range(10):
            assert holds_in_a_fork(lambda: (file.seek(0), file.read(5)) == (0, b">chr1"))


@forks
def test_a_fork_can_expand_what_another_thread_was_expanding(path, sequences):
    latest = [grax.open(path)]

    def expand():
        latest[0] = grax.open(path)
        latest[0].load()

    def reads():
        cold = latest[0].fetch("chr2")
        latest[0].load()
        latest[0].verify()
        return cold == latest[0].fetch("chr2") == sequences["chr2"]

    with in_a_thread(expand):
        for _ in range(10):
            assert holds_in_a_fork(reads)


@forks
def test_a_fork_can_build_while_another_thread_does(folder):
    (folder / "a").write_text("text")

    def builds(name):
        grax.build("a", name)
        return grax.open(name).fetch("a") == "text"

    with in_a_thread(lambda: builds("parent.grax")):
        for _ in range(30):
            assert holds_in_a_fork(lambda: builds("child.grax"))


def test_a_dask_cluster_reads_one(archive, oracle):
    settings = {"host": "127.0.0.1", "dashboard_address": None, "scheduler_port": 0}
    with (
        LocalCluster(n_workers=2, threads_per_worker=2, **settings) as cluster,
        Client(cluster) as client,
    ):
        check(client.gather([client.submit(call, archive) for call in CALLS]), oracle)
        [shared] = client.scatter([archive], broadcast=True)
        check(client.gather([client.submit(call, shared) for call in CALLS]), oracle)
        with pytest.raises(KeyError, match="no record is named"):
            client.submit(archive.fetch, "missing").result()


@pytest.mark.skipif(not os.path.isdir("/proc/self/task"), reason="needs Linux's list of threads")
def test_no_thread_outlasts_loading(path):
    # From 3.12 on, Python warns of a fork in a process that has other threads.
    script = """if True:
        import os, sys, time
        import grax
        archive = grax.open(sys.argv[1])
        archive.load()
        # The kernel lists a thread a little longer than it can be joined.
        while len(os.listdir("/proc/self/task")) > 1:
            time.sleep(0.01)
    """
    subprocess.run([sys.executable, "-c", script, path], check=True, timeout=120)
