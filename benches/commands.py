"""The command against gzip, zstd and ripgrep, as whole processes:
`python benches/commands.py GRAX build|read|grep FILE_OR_FOLDER...`

The contenders take turns, and each time is a median. All files are in the page cache.
The other tools get a folder's files joined.
"""

from __future__ import annotations

import json
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

Command = list[object]
PATTERNS = ["Sweden", "[a-z]+ing [0-9]+"]


class Case(NamedTuple):
    grax: str
    source: Path
    plain: Path
    archive: Path

    def build(self, *options: str) -> Command:
        return [self.grax, "build", self.source, "-o", self.archive, *options]

    def info(self) -> dict[str, int]:
        return dict(json.loads(output([self.grax, "info", "--json", self.archive])))


def output(command: Command) -> bytes:
    done = subprocess.run(list(map(str, command)), capture_output=True)
    # A search that finds nothing has status 1, and says nothing.
    if done.returncode != 0 and done.stderr:
        sys.exit(done.stderr.decode())
    return done.stdout


def seconds(rounds: int, *commands: Command) -> list[float]:
    times: list[list[float]] = [[] for _ in commands]
    with open(os.devnull, "wb") as null:
        for _ in range(rounds):
            for command, taken in zip(commands, times):
                start = time.perf_counter()
                subprocess.run(list(map(str, command)), stdout=null, stderr=null)
                taken.append(time.perf_counter() - start)
    return [statistics.median(taken) for taken in times]


def compress(case: Case, tool: str, *options: str) -> Path:
    path = case.archive.with_name(f"plain.{tool}")
    path.write_bytes(output([tool, *options, "-c", case.plain]))
    return path


def build(case: Case) -> dict[str, float]:
    gzip: Command = ["gzip", "-c", case.plain]
    one, all_cores, quick = seconds(5, case.build("--threads", "1"), case.build(), [*gzip, "-1"])
    default, figures = case.info(), {}
    # Text without layers, such as a log, takes about as long as with gzip's default level.
    if default["layers"] == 0:
        ours, usual = seconds(5, case.build(), gzip)
        figures["over gzip -6"] = ours / usual
    [slow] = seconds(1, case.build("--profile", "small"))
    small = case.info()
    return figures | {
        "kB": default["bytes"] / 1000,
        "expanded": default["resident"] / 1000,
        "small kB": small["bytes"] / 1000,
        "small expanded": small["resident"] / 1000,
        "gzip -6 kB": compress(case, "gzip", "-6").stat().st_size / 1000,
        "zstd -9 kB": compress(case, "zstd", "-9").stat().st_size / 1000,
        "--long=27 kB": compress(case, "zstd", "-9", "--long=27").stat().st_size / 1000,
        "seconds": all_cores,
        "over gzip -1": all_cores / quick,
        "one thread over all": one / all_cores,
        "small seconds": slow,
    }


def read(case: Case) -> dict[str, float]:
    output(case.build())
    grax, index, info = case.grax, case.archive, case.info()
    assert output([grax, "cat", index]) == case.plain.read_bytes()
    cat, gunzip = seconds(5, [grax, "cat", index], ["gzip", "-dc", compress(case, "gzip", "-6")])
    figures = {"cat over gzip -d": cat / gunzip}
    queries: dict[str, Command] = {"extract": [grax, "extract", index, info["length"] // 2, 100]}
    if info["lines"]:
        queries["lines"] = [grax, "lines", index, info["lines"] * 2 // 3]
    start, *times = seconds(101, [grax, "--version"], *queries.values())
    return figures | {f"{name}, ms": 1000 * (each - start) for name, each in zip(queries, times)}


def grep(case: Case) -> dict[str, float]:
    output(case.build())
    frames, figures = compress(case, "zstd", "-9"), {}
    for pattern in PATTERNS:
        ours: Command = [case.grax, "grep", "-hc", pattern, case.archive]
        plain: Command = ["rg", "-c", pattern, case.plain]
        piped: Command = ["sh", "-c", 'zstd -dc "$1" | rg -c "$0"', pattern, frames]
        assert sum(map(int, output(ours).split())) == int(output(plain) or 0)
        our_time, plain_time, piped_time = seconds(15, ours, plain, piped)
        figures[f"{pattern} over rg"] = our_time / plain_time
        figures[f"{pattern} over zstd and rg"] = our_time / piped_time
    return figures


def main() -> None:
    measures = {"build": build, "read": read, "grep": grep}
    if len(sys.argv) < 4 or sys.argv[2] not in measures:
        sys.exit(__doc__)
    for source in map(Path, sys.argv[3:]):
        with tempfile.TemporaryDirectory() as folder:
            plain = Path(folder, "plain") if source.is_dir() else source
            if source.is_dir():
                with plain.open("wb") as joined:
                    for path in filter(Path.is_file, sorted(source.rglob("*"))):
                        with path.open("rb") as file:
                            shutil.copyfileobj(file, joined)
            figures = measures[sys.argv[2]](Case(sys.argv[1], source, plain, Path(folder, "index")))
            row = "; ".join(f"{name} {value:.2f}" for name, value in figures.items())
            print(f"{source.name}: {row}", flush=True)


if __name__ == "__main__":
    main()
