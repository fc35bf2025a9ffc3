"""`fetch` against pysam, and slices against Python's."""

import itertools
import random

import numpy as np
import pytest

import grax


def outcome(call, *args, **kwargs):
    try:
        return call(*args, **kwargs)
    except (KeyError, IndexError, TypeError, ValueError) as error:
        kinds = KeyError, IndexError, TypeError, ValueError
        return next(kind for kind in kinds if isinstance(error, kind))
    except OverflowError:
        # pysam's answer to a region past 2^31, which is a ValueError for a start or an end.
        assert "region" in kwargs and not isinstance(call.__self__, grax.Archive)
        return ValueError


def test_the_lists_are_those_of_pysam(archive, oracle):
    assert archive.references == list(archive) == list(oracle.references)
    assert archive.lengths == list(oracle.lengths)
    assert len(archive) == archive.nreferences == oracle.nreferences
    for name in ["chr1", "größe", "missing", 8]:
        assert (name in archive) == (name in oracle)
    for name in ["chr1", "missing"]:
        expected = outcome(oracle.get_reference_length, name)
        assert outcome(archive.get_reference_length, name) == expected


def test_every_edge_gives_what_pysam_gives(archive, oracle):
    edges = [None, -5, -1, 0, 1, 5, 13, 14, 15, 10**6, 2**31 - 1, 2**31, 2**63, 2**200, -(2**200)]
    edges += [np.int32(3), np.uint64(4), 2.0, np.float32(6), True]
    for args in itertools.product(["tiny", b"tiny", "missing", "", None], edges, edges):
        assert outcome(archive.fetch, *args) == outcome(oracle.fetch, *args), args
    for args in [(5,), ("tiny", "1", "3"), ("tiny:1-2",)]:
        assert outcome(archive.fetch, *args) == outcome(oracle.fetch, *args), args


def test_regions_give_what_pysam_gives(archive, oracle):
    numbers = [0, 1, 2, 3, 14, 15, 16, 400, 2**31, 2**64]
    ranges = [f":{first}-{last}" for first in numbers for last in numbers]
    regions = [name + rest for name in ["tiny", "HLA-A", "missing", ""] for rest in ["", *ranges]]
    for region in [*regions, "tiny: 2 - 4", "tiny:x", "tiny:1-x", "tiny:1.5-x"]:
        for more in [{}, {"start": 1}, {"start": 2, "end": 5}, {"reference": "tiny"}]:
            expected = outcome(oracle.fetch, region=region, **more)
            assert outcome(archive.fetch, region=region, **more) == expected, (region, more)


def test_the_other_regions_of_samtools_work_too(archive, sequences):
    bases = sequences["chr1"]
    assert archive.fetch(region="chr1:1,001-2,000") == bases[1000:2000]
    assert archive.fetch(region="{chr1}:3-4") == bases[2:4]
    assert archive.fetch(region="chr1:101") == archive.fetch(region="chr1:101-") == bases[100:]


def test_random_ranges_give_what_pysam_gives(archive, oracle):
    rng = random.Random(1)
    for _ in range(2000):
        name, start = rng.choice(oracle.references), rng.randrange(65_000)
        end = start + rng.choice([1, 100, 1000, 50_000])
        assert archive.fetch(name, start, end) == oracle.fetch(name, start, end)


def test_slices_are_those_of_python(archive, sequences):
    bases, text = sequences["chr2"], "".join(sequences.values()).upper().encode()
    for ours, theirs in (archive["chr2"], bases), (archive.text, text):
        size = len(theirs)
        assert len(ours) == size
        ends = [None, 0, 1, 700, -1, -700, size - 1, size, -size, -size - 1, 2**70, -(2**70), 1.5]
        steps = [None, 1, -1, 0, 3, -7, 256, 257, -9999, 2**70, -(2**70)]
        for key in [
            *ends,
            "x",
            np.int8(5),
            *itertools.starmap(slice, itertools.product(ends, ends, steps)),
        ]:
            assert outcome(ours.__getitem__, key) == outcome(theirs.__getitem__, key), key
    assert bytes(archive.text) == text


def test_a_record_stands_in_for_the_str_of_pysam(archive, oracle):
    record, bases = archive["tiny"], oracle["tiny"]
    assert record == bases == str(record) == "".join(record) == "".join(reversed(record))[::-1]
    assert record == archive["tiny"] != archive["chr1"]
    assert "Tacg" in record and "TACG" not in record
    assert (record.name, repr(record)) == ("tiny", "<grax.Record 'tiny' of length 14>")


def test_odd_and_repeated_names_can_all_be_fetched(folder):
    (folder / "a.fa").write_bytes(b">c\nAA\n>caf\xe9\nGG\n>x:1-2\nTTT\n>empty\n")
    (folder / "b.fa").write_bytes(b">c\nCCC\n")
    (folder / "raw").write_bytes(b"G\xffG")
    with pytest.warns(grax.InputWarning):
        grax.build(["a.fa", "b.fa", "raw"], "a.grax")
    archive = grax.open("a.grax")
    found = {name: archive.fetch(name) for name in archive}
    assert found == {
        "c#1": "AA",
        "caf\udce9": "GG",
        "raw": "G\udcffG",
        "x:1-2": "TTT",
        "empty": "",
        "c#2": "CCC",
    }
    assert archive.fetch(region="c@b.fa:1-2") == "CC"
    assert (archive.fetch(region="x:1-2"), archive.fetch(region="x:1-2:1-2")) == ("TTT", "TT")
    assert "c" in archive
    with pytest.raises(KeyError, match="occurs 2 times"):
        archive.fetch("c")
