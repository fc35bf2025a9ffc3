"""Measures reading by URL and through a mount. See docs/benchmarks.md.

    python benches/remote.py GRAX url ARCHIVE      # one region or file, and cat
    python benches/remote.py GRAX mount ARCHIVE    # mounting, and reading the last file
    python benches/remote.py GRAX tree FOLDER      # tar of a mount, beside squashfuse

It needs Debian's nginx-light, fuse3, squashfuse and squashfs-tools.
"""

from __future__ import annotations

import contextlib
import hashlib
import os
import random
import socket
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path

RUNS = int(os.environ.get("RUNS", "3"))
NGINX = """
load_module /usr/lib/nginx/modules/ngx_http_echo_module.so;
daemon off; master_process off; pid pid; events {}
http {
    client_body_temp_path .; proxy_temp_path .; fastcgi_temp_path .;
    uwsgi_temp_path .; scgi_temp_path .; sendfile on;
    log_format short '$msec $request_time $bytes_sent'; access_log log short;
    server {
        listen 127.0.0.1:PORT; root .;
        location = /slow { echo_sleep 0.02; echo_exec /archive; }
        location = /slower { echo_sleep 0.2; echo_exec /archive; }
    }
}
"""


def output(*command: str) -> str:
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout


def digest(*command: str) -> str:
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        total = hashlib.sha1()
        while process.stdout and (block := process.stdout.read(1 << 20)):
            total.update(block)
    assert process.returncode == 0
    return total.hexdigest()


def seconds(script: str) -> float:
    start = time.perf_counter()
    subprocess.run(script, shell=True, check=True, stdout=subprocess.DEVNULL)
    return time.perf_counter() - start


def median(measure: Callable[..., float], *arguments: object) -> float:
    return statistics.median(measure(*arguments) for _ in range(RUNS))


@contextlib.contextmanager
def running(command: list[str], is_ready: Callable[[], bool]) -> Iterator[float]:
    """Gives the seconds that the command took to get ready."""
    start = time.perf_counter()
    with subprocess.Popen(command) as process:
        try:
            while not is_ready():
                assert process.poll() is None
                time.sleep(0.001)
            yield time.perf_counter() - start
        finally:
            process.terminate()


def traffic(script: str) -> tuple[int, int, int]:
    """The longest chain of requests that each began after the last had ended; all; their bytes."""
    Path("log").write_text("")
    seconds(script)
    rows = sorted(tuple(map(float, line.split())) for line in Path("log").read_text().splitlines())
    chain, last = 0, 0.0
    for end, duration, _ in rows:
        if end - duration >= last - 0.01:
            chain, last = chain + 1, end
    return chain, len(rows), int(sum(row[2] for row in rows))


def by_url(grax: str) -> None:
    records = [line.split("\t") for line in output(grax, "list", "archive").splitlines()]
    names, lengths = [row[0] for row in records], [int(row[1]) for row in records]
    rng, regions = random.Random(1), []
    for name, length in rng.choices(list(zip(names, lengths)), lengths, k=1000):
        start = rng.randrange(max(length - 1000, 1))
        regions.append(f"{name}:{start + 1}-{start + 1000}")
    Path("regions").write_text("\n".join(regions))
    with socket.create_server(("127.0.0.1", 0)) as unused:
        port = unused.getsockname()[1]
    Path("conf").write_text(NGINX.replace("PORT", str(port)))
    url, os.environ["no_proxy"] = f"http://127.0.0.1:{port}", "127.0.0.1"

    def report(what: str, commands: list[str]) -> None:
        """Prints the most that any of the commands takes. The long delay keeps steps apart."""
        costs = []
        for command in commands:
            local, far = (command.replace("@", at, 1) for at in ("archive", f"{url}/archive"))
            assert digest(grax, *local.split()) == digest(grax, *far.split())
            costs.append(traffic(f"{grax} {command.replace('@', f'{url}/slower', 1)}"))
        print(what, "{} in a row, {} requests, {} bytes".format(*map(max, zip(*costs))), sep=": ")

    nginx = ["/usr/sbin/nginx", "-e", "errors", "-c", "conf", "-p", os.getcwd()]
    with running(nginx, Path("pid").exists):
        if "line layout" in output(grax, "info", "archive"):
            report("one region", [f"faidx @ {region}" for region in regions[:10]])
            assert digest(grax, "faidx", f"{url}/slow", "-r", "regions") == digest(
                grax, "faidx", "archive", "-r", "regions"
            )
            script = f"{grax} faidx {url}/slow -r regions"
            print(f"1,000 regions: {median(seconds, script):.2f} s, {traffic(script)[2]} bytes")
        else:
            report("the last 10 lines", ["lines @ --last 10"])
            report(
                "a small file", [f"cat @ {name}" for _, name in sorted(zip(lengths, names))[:10]]
            )
        script = f"{grax} cat {url}/slow"
        share = traffic(script)[2] / os.path.getsize("archive")
        far, local = median(seconds, script), median(seconds, f"{grax} cat archive")
        print(f"cat: {share:.3f} times its bytes, {far:.2f} s against {local:.2f} s")


def on_new_mount(command: list[str], script: str | None) -> float:
    """The time of a script, or else of mounting. Nothing is cached from an earlier run."""
    with running([*command, "m"], lambda: os.path.ismount("m")) as ready:
        return seconds(script) if script else ready


def mounted(grax: str) -> None:
    mount = [grax, "mount", "archive"]
    print(f"mounting: {median(on_new_mount, mount, None):.3f} s")
    name = output(grax, "list", "--files", "archive").splitlines()[-1].split("\t")[0]
    path = f"m/{name.lstrip('/')}"
    with running([*mount, "m"], lambda: os.path.ismount("m")):
        assert digest("cat", path) == digest(grax, "cat", "archive", name)
    for sink in "", " | cat":
        own = median(seconds, f"{grax} cat archive {name}{sink}")
        ours = median(on_new_mount, mount, f"cat {path}{sink}")
        print(f"cat FILE{sink}: {ours:.3f} s against {own:.3f} s")


def tree(grax: str) -> None:
    output(grax, "build", "--quiet", "archive/.", "-o", "tree.grax")
    peers = {"grax": ([grax, "mount", "tree.grax"], "m/archive")}
    for codec in "gzip", "zstd":
        output("mksquashfs", "archive/", codec, "-comp", codec)
        for program in "squashfuse", "squashfuse_ll":
            peers[f"{program}, {codec}"] = ([program, "-f", codec], "m")
    for name, (mount, top) in peers.items():
        with running([*mount, "m"], lambda: os.path.ismount("m")):
            output("diff", "-r", "archive/", top)
        # tar reads nothing if it writes to /dev/null itself.
        print(f"tar c, {name}: {median(on_new_mount, mount, f'tar c {top} | cat'):.3f} s")


if __name__ == "__main__":
    program, subject = (os.path.abspath(sys.argv[number]) for number in (1, 3))
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        os.symlink(subject, "archive")
        os.mkdir("m")
        {"url": by_url, "mount": mounted, "tree": tree}[sys.argv[2]](program)
