"""Input files as Python files, against the files themselves."""

import gzip
import io
import random
from pathlib import Path

import pandas as pd
import pytest

import grax


@pytest.fixture
def mixed(folder, fasta):
    Path("more").mkdir()
    Path("more/empty").write_bytes(b"")
    Path("more/genomes.fa").write_bytes(fasta.read_bytes())
    pd.DataFrame({"n": range(20_000), "word": "é"}).to_csv("more/table.csv", index=False)
    grax.build("more", "more.grax")
    return grax.open("more.grax")


def test_reads_and_seeks_are_those_of_the_file(mixed):
    assert [Path(name).name for name in mixed.files] == ["empty", "genomes.fa", "table.csv"]
    rng = random.Random(3)
    for name in mixed.files:
        with mixed.open(name) as ours, open(name, "rb") as theirs:
            assert (ours.name, ours.mode, ours.seekable()) == (name, "rb", True)
            assert list(ours) == list(theirs)
            size = theirs.tell()
            for _ in range(100):
                whence = rng.randrange(3)
                offset = rng.randrange(size + 9) - [0, theirs.tell(), size][whence]
                assert ours.seek(offset, whence) == theirs.seek(offset, whence)
                count = rng.choice([-1, 0, 1, 100, 100_000])
                assert ours.read(count) == theirs.read(count)
                assert (ours.readline(), ours.tell()) == (theirs.readline(), theirs.tell())


def test_pandas_reads_one(mixed):
    name = Path("more/table.csv")
    pd.testing.assert_frame_equal(pd.read_csv(mixed.open(name)), pd.read_csv(name))


def test_a_compressed_input_reads_as_its_content(folder):
    Path("a.txt.gz").write_bytes(gzip.compress(b"one\ntwo\n"))
    grax.build("a.txt.gz", "a.grax")
    assert list(io.TextIOWrapper(grax.open("a.grax").open("a.txt.gz"))) == ["one\n", "two\n"]


def test_a_file_outlives_its_archive_but_not_its_own_close(mixed):
    with pytest.raises(KeyError, match="no input file is named `missing`"):
        mixed.open("missing")
    file = mixed.open("more/table.csv")
    mixed.close()
    assert file.read(6) == b"n,word"
    with pytest.raises(ValueError, match="negative"):
        file.seek(-1)
    file.close()
    with pytest.raises(ValueError, match="closed"):
        file.read()
