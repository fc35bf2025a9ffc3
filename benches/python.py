"""The Python package against pysam and numpy on the plain data: `python benches/python.py FASTA...`

Each time is the median of 7 calls in a row, and the contenders' answers must agree.
One thread and two take 41 turns instead, since a shared machine's second core comes and goes.
The data is in the page cache, which favours the plain file, as it is the larger.
"""

from __future__ import annotations

import statistics
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pysam

import grax

ROUNDS = 7
TURNS = 41
WINDOWS = 100_000
POSITIONS = 10_000_000


def timed(call: Callable[[], object]) -> float:
    start = time.perf_counter()
    _answer = call()  # It is freed after the clock is read.
    return time.perf_counter() - start


def seconds(*calls: Callable[[], object]) -> list[float]:
    return [statistics.median(timed(call) for _ in range(ROUNDS)) for call in calls]


def windows(plain: pysam.FastaFile, length: int) -> tuple[list[str], list[int]]:
    """Names and starts, uniform over all places where a window fits."""
    rng, names = np.random.default_rng(length), plain.references
    places = np.maximum(np.array(plain.lengths) - length + 1, 0)
    picks = rng.choice(len(names), WINDOWS, p=places / places.sum())
    return [names[pick] for pick in picks], rng.integers(places[picks]).tolist()


def loop(
    source: pysam.FastaFile | grax.Archive, names: list[str], starts: list[int], length: int
) -> list[str]:
    return [source.fetch(name, start, start + length) for name, start in zip(names, starts)]


def report(what: str, ratio: float, time: float) -> None:
    print(f"  {what:<52}{ratio:6.2f}  ({time * 1000:.1f} ms)")


def fetch(plain: pysam.FastaFile, archive: grax.Archive) -> None:
    job = (*windows(plain, 100), 100)
    assert loop(archive, *job) == loop(plain, *job)
    theirs, ours, first = seconds(
        lambda: loop(plain, *job),
        lambda: loop(archive, *job),
        lambda: loop(grax.open(archive.filename), *job),
    )
    report("fetch, times as fast as pysam", theirs / ours, ours)
    report("... with opening the archive", theirs / first, first)


def fetch_many(plain: pysam.FastaFile, archive: grax.Archive) -> None:
    job = (*windows(plain, 1000), 1000)
    assert archive.fetch_many(*job).tobytes() == "".join(loop(plain, *job)).encode()
    theirs, ours, first = seconds(
        lambda: loop(plain, *job),
        lambda: archive.fetch_many(*job),
        lambda: grax.open(archive.filename).fetch_many(*job),
    )
    report("fetch_many, times as fast as a pysam loop", theirs / ours, ours)
    report("... with opening the archive", theirs / first, first)

    with ThreadPoolExecutor(2) as pool:

        def threads(count: int) -> float:
            return timed(lambda: list(pool.map(lambda _: archive.fetch_many(*job), range(count))))

        one, both = map(statistics.median, zip(*[(threads(1), threads(2)) for _ in range(TURNS)]))
    report("... windows of two threads over one's", 2 * one / both, both)


def take(plain: pysam.FastaFile, archive: grax.Archive) -> None:
    bases = "".join(plain.fetch(name) for name in plain.references).upper()
    text = np.frombuffer(bases.encode(), np.uint8).copy()
    positions = np.random.default_rng(0).integers(len(text), size=POSITIONS)
    assert np.array_equal(archive.text.take(positions), text.take(positions))
    theirs, ours, first = seconds(
        lambda: text.take(positions),
        lambda: archive.text.take(positions),
        lambda: grax.open(archive.filename).text.take(positions),
    )
    report("take, time over numpy's", ours / theirs, ours)
    report("... with opening the archive", first / theirs, first)


def main() -> None:
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    for fasta in sys.argv[1:]:
        with tempfile.TemporaryDirectory() as folder:
            # pysam writes its index beside the file that it is given.
            link, path = Path(folder, "plain.fa"), Path(folder, "archive.grax")
            link.symlink_to(Path(fasta).resolve())
            grax.build(fasta, path, format="fasta")
            print(fasta)
            with pysam.FastaFile(str(link)) as plain, grax.open(path) as archive:
                for measure in fetch, fetch_many, take:
                    measure(plain, archive)


if __name__ == "__main__":
    main()
