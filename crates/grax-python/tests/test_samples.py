"""Collections: samples, headers, numbers as names, padded windows and `locate`."""

import pickle
import random
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import grax

SAMPLES = {
    "S1.fa": {"1": "ACGTTGCAac", "X": "GATTACA"},
    "S2.fa": {"1": "TTGTAATCtt", "2": "CCC", "empty": ""},
}


def other_strand(bases):
    return bases[::-1].translate(str.maketrans("ACGTacgt", "TGCAtgca"))


@pytest.fixture
def collection(folder):
    for file, records in SAMPLES.items():
        Path(file).write_text("".join(f">{n} of {file}\n{bases}\n" for n, bases in records.items()))
    with pytest.warns(grax.InputWarning, match="duplicate name `1`"):
        grax.build(list(SAMPLES), "c.grax")
    return grax.open("c.grax")


@pytest.mark.parametrize("file", SAMPLES)
def test_a_sample_is_an_archive_of_one_file(collection, file):
    records, sample = SAMPLES[file], collection.sample(file[:2])
    for view in sample, pickle.loads(pickle.dumps(sample)):
        assert (view.references, view.files, len(view)) == (list(records), [file], len(records))
        assert view.lengths == [len(bases) for bases in records.values()]
        assert {name: view.fetch(name) for name in view} == records
        assert view.fetch(region="1:2-4") == view["1"][1:4] == records["1"][1:4]
        assert (view.header("1"), view["1"].file) == (f"1 of {file}", file)
        text = "".join(records.values()).upper().encode()
        assert (bytes(view.text), view.text.take([0, -1]).tolist()) == (text, [text[0], text[-1]])
        with pytest.raises(IndexError):
            view.text.take([len(text)])
    assert ("X" in sample) == (file == "S1.fa")
    with pytest.raises(KeyError, match=f"`Y` in {file}"):
        sample["Y"]
    with pytest.raises(KeyError):
        sample.open("S2" if file == "S1.fa" else "S1")
    sample.close()
    assert collection.fetch(f"{file[:2]}#1") == records["1"]


def test_an_ambiguous_name_says_how_to_choose(collection):
    assert "1" in collection
    with pytest.raises(KeyError, match=r"`1@FILE`.*ambiguous.*archive.sample"):
        collection["1"]


def test_names_may_be_integers(collection):
    sample = collection.sample("S1")
    for names in [1, "X"], pd.Series([1, "X"]), [np.int8(1), b"X"]:
        assert sample.fetch_many(names, [0, 1], 3).tobytes() == b"ACGATT"
    assert sample.fetch_many(np.array([1, 1]), [0, 1], 2).tobytes() == b"ACCG"
    assert (collection.fetch(2), str(collection[2]), collection.header(2)[0]) == ("CCC", "CCC", "2")
    assert 2 in collection and 3 not in collection and True not in sample
    with pytest.raises(KeyError, match="no record is named `3`"):
        collection.fetch_many([3], [0], 1)
    with pytest.raises(TypeError, match="no record is named `3`"):
        collection.fetch(3)
    with pytest.raises(grax.WrongTypeError):
        sample.fetch_many([1, True], [0, 0], 1)


@pytest.mark.parametrize("length", [1, 5, 20, 400_000])
def test_windows_are_padded_on_both_strands(archive, sequences, length):
    bases, starts = (
        sequences["tiny"],
        [*range(-22, 17, 1 if length < 99 else 13), -(2**63), 2**63 - 1],
    )
    for strand in "+-":
        rows = archive.fetch_many("tiny", starts, length, strand, pad="R")
        for start, row in zip(starts, rows):
            inner = bases[max(start, 0) : max(start + length, 0)]
            window = ("R" * min(max(-start, 0), length) + inner).ljust(length, "R")
            assert row.tobytes().decode() == (window if strand == "+" else other_strand(window))
    with pytest.raises(ValueError, match="pad must be one"):
        archive.fetch_many("tiny", [0], 1, pad="NN")


def test_locate_finds_what_brute_force_finds(archive, sequences):
    start = random.Random(5).randrange(30_000)
    motif = sequences["chr1"][start : start + 9].upper()
    expected = {
        (name, at, strand)
        for name, bases in sequences.items()
        for strand, wanted in [("+", motif), ("-", other_strand(motif))]
        for upper in [bases.upper()]
        for at in range(len(bases) - 8)
        if sum(map(str.__ne__, upper[at : at + 9], wanted)) <= 1
    }
    hits = archive.locate(motif, mismatches=1)
    assert len(hits) == len(expected) > 5
    assert {(hit.name, hit.start, hit.strand) for hit in hits} == expected


def test_hits_name_their_records(collection):
    hits = collection.locate({"motif": "GATTACA"})
    assert hits == [
        ("X", 0, 7, "motif", 0, "+", "S1.fa", "GATTACA"),
        ("1@S2.fa", 1, 8, "motif", 0, "-", "S2.fa", "GATTACA"),
    ]
    assert list(pd.DataFrame(hits).strand) == ["+", "-"]
    assert [hit.name for hit in collection.sample("S2").locate(["GATTACA"])] == ["1"]
    assert [hit.bases for hit in collection.locate(pair=("ACG", "GTT"), files="S1")] == [
        "ACGTTGCAac"
    ]
    for bad in {"patterns": ""}, {"patterns": "AC", "mismatches": 2}, {"pair": "AC"}, {}:
        with pytest.raises(ValueError):
            collection.locate(**bad)
