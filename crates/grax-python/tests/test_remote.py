"""Archives at a URL and in file objects."""

import contextlib
import http.server
import io
import os
import pickle
import random
import shutil
import socket
import subprocess
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import fsspec
import pytest
from dask.distributed import Client, LocalCluster

import grax
from test_package import blocks
from test_workers import forks, holds_in_a_fork, in_a_thread

pytestmark = pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
BASES = "".join(random.Random(1).choices("ACGT", k=2_000_000))


@pytest.fixture(autouse=True)
def environment(monkeypatch, tmp_path):
    """Keeps the user's proxies and credentials out."""
    for name in list(os.environ):
        if name.lower().endswith("_proxy") or name.startswith("AWS_"):
            monkeypatch.delenv(name)
    monkeypatch.setenv("HOME", str(tmp_path))


@pytest.fixture
def large(folder):
    """An archive that takes several reads."""
    (folder / "a.fa").write_text(f">chr1\n{BASES}\n")
    (folder / "bucket").mkdir()
    grax.build("a.fa", "bucket/genomes.grax")
    return folder / "bucket/genomes.grax"


@pytest.fixture
def url(large):
    """The server is a thread of this process, so a read that kept the GIL would time out."""

    class Handler(http.server.BaseHTTPRequestHandler):
        protocol_version = "HTTP/1.1"

        def do_GET(self):
            if not large.exists():
                return self.send_error(404)
            data = large.read_bytes()
            first, last = map(int, self.headers["Range"].removeprefix("bytes=").split("-"))
            part = data[first : last + 1]
            self.send_response(206)
            self.send_header("Content-Range", f"bytes {first}-{first + len(part) - 1}/{len(data)}")
            self.send_header("Content-Length", str(len(part)))
            self.end_headers()
            self.wfile.write(part)

    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        yield f"http://127.0.0.1:{server.server_port}/a.grax?hush"
        server.shutdown()


class Trickle(io.BytesIO):
    """Gives fewer bytes than were asked for, and lets other threads run meanwhile."""

    def read(self, size):
        time.sleep(0)
        return super().read(min(size, 5000))


@pytest.fixture(params=["url", "file", "trickle", "fsspec"])
def place(request, large):
    if request.param == "url":
        yield request.getfixturevalue("url")
    elif request.param == "trickle":
        yield Trickle(large.read_bytes())
    elif request.param == "fsspec":
        fsspec.filesystem("memory").pipe("a.grax", large.read_bytes())
        with fsspec.open("memory://a.grax") as file:
            yield file
    else:
        with large.open("rb") as file:
            yield file


def reads(archive, starts):
    return all(archive.fetch("chr1", s, s + 99) == BASES[s : s + 99] for s in starts)


def test_threads_read_one(place):
    archive = grax.open(place, memory="64K")
    with ThreadPoolExecutor(4) as pool:
        assert all(pool.map(lambda s: reads(archive, range(s, len(BASES), 70_001)), range(4)))
    assert archive.open("a.fa").read(9) == b">chr1\n" + BASES[:3].encode()
    archive.verify()


@forks
def test_a_fork_reads_while_its_parent_does(place):
    latest = [grax.open(place)]

    def read_anew():
        assert reads(latest[0], range(0, len(BASES), 400_000))
        # A file's position is one archive's to move.
        if isinstance(place, str):
            latest[0] = grax.open(place)

    with in_a_thread(read_anew):
        for _ in range(5):
            assert holds_in_a_fork(lambda: reads(latest[0], range(200_000, len(BASES), 400_000)))


def test_it_pickles_as_its_url_and_shows_no_secret(url, large):
    archive = grax.open(url)
    pickled = pickle.dumps(archive)
    assert len(pickled) < 200
    assert pickle.loads(pickled).filename == url
    assert reads(pickle.loads(pickled), [1_000_000])
    large.unlink()
    with pytest.raises(FileNotFoundError, match=r"a\.grax: the server answered 404") as error:
        archive.fetch("chr1", 1_500_000, 1_500_001)
    assert "hush" not in f"{error.value} {archive!r}"
    for write in lambda: grax.build("a.fa", url), lambda: grax.add(url, "a.fa"):
        with pytest.raises(ValueError, match=r"a\.grax is a URL"):
            write()


def test_a_pickle_of_a_changed_archive_raises(url, large, folder):
    archives = [grax.open(large), grax.open(url)]
    pickles = [pickle.dumps(thing) for a in archives for thing in (a, a["chr1"], a.text)]
    grax.build("a.fa", large)
    assert all(len(pickle.loads(pickled)) for pickled in pickles)
    (folder / "a.fa").write_text(f">chr1\n{BASES[::-1]}\n")
    grax.build("a.fa", large)
    for pickled in pickles:
        with pytest.raises(grax.Error, match="has changed"):
            pickle.loads(pickled)


def test_a_file_that_will_not_do_is_named(large):
    reader, writer = os.pipe()
    with large.open() as text, open(reader, "rb") as pipe, open(writer, "wb"):
        for file, cause in (text, "binary mode"), (pipe, "seekable"):
            with pytest.raises(grax.WrongTypeError, match=cause):
                grax.open(file)
    with pytest.raises(grax.Error, match="not a Grax index"):
        grax.open(io.BytesIO(b"text"))
    file = io.BytesIO(large.read_bytes())
    archive = grax.open(file)
    file.truncate(100_000)
    with pytest.raises(grax.Error, match="shrunk"):
        archive.fetch("chr1")
    file.close()
    with pytest.raises(ValueError, match="closed file"):
        archive.fetch("chr1")


@pytest.fixture
def s3(large, monkeypatch):
    rclone = shutil.which("rclone")
    if not rclone or b" s3 " not in subprocess.check_output([rclone, "serve", "--help"]):
        pytest.skip("needs rclone 1.65 or later")
    with socket.create_server(("127.0.0.1", 0)) as unused:
        port = unused.getsockname()[1]
    monkeypatch.setenv("AWS_ENDPOINT_URL", f"http://127.0.0.1:{port}")
    monkeypatch.setenv("AWS_ACCESS_KEY_ID", "someone")
    monkeypatch.setenv("AWS_SECRET_ACCESS_KEY", "secret")
    options = [f"--addr=127.0.0.1:{port}", "--auth-key=someone,secret", "--config="]
    with subprocess.Popen([rclone, "serve", "s3", *options, "."]) as server:
        while server.poll() is None:
            with contextlib.suppress(OSError), socket.create_connection(("127.0.0.1", port)):
                break
            time.sleep(0.01)
        yield
        server.kill()


def test_the_dask_workers_of_the_guide_read_from_s3(s3):
    settings = {"host": "127.0.0.1", "dashboard_address": None, "scheduler_port": 0}
    with LocalCluster(n_workers=2, **settings) as cluster, Client(cluster) as client:
        names = {"client": client, "__name__": "__main__"}
        exec(blocks("docs/remote.md", "python"), names)
    assert names["total"] == BASES.count("C") + BASES.count("G")
