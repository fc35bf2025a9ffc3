"""`fetch_many` against a pysam loop, and `take` against numpy's."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

COMPLEMENT = str.maketrans("ACGTNRYacgtnry", "TGCANYRtgcanyr")


def unaligned(values):
    return np.frombuffer(b"\0" + np.array(values, np.int64).tobytes(), np.int64, offset=1)


COLUMNS = [
    list,
    tuple,
    np.array,
    lambda values: np.array(values, object),
    lambda values: np.repeat(values[::-1], 2)[::-2],
    lambda values: pd.Series(values, index=range(len(values), 0, -1)),
    lambda values: pd.Series(values).astype("category"),
    lambda values: pd.Series(values).convert_dtypes(),
    pd.Index,
]


def strings(rows):
    assert rows.dtype == np.uint8 and rows.flags.c_contiguous and rows.flags.writeable
    return [row.tobytes().decode() for row in rows]


@pytest.mark.parametrize("column", COLUMNS)
def test_windows_are_those_of_pysam(archive, oracle, column):
    rng = np.random.default_rng(1)
    names = rng.choice(oracle.references[:-1], 500).tolist()
    starts, strands = rng.integers(39_000, size=500).tolist(), rng.choice([*"+-."], 500).tolist()
    forward = [oracle.fetch(name, start, start + 300) for name, start in zip(names, starts)]
    stranded = [b[::-1].translate(COMPLEMENT) if s == "-" else b for b, s in zip(forward, strands)]
    names, starts, signs = column(names), column(starts), [-1 if s == "-" else 1 for s in strands]
    assert strings(archive.fetch_many(names, starts, 300)) == forward
    assert strings(archive.fetch_many(names, starts, 300, column(strands))) == stranded
    assert strings(archive.fetch_many(names, starts, 300, strands=column(signs))) == stranded


def test_one_name_or_strand_holds_for_all(archive):
    assert strings(archive.fetch_many("tiny", range(0, 12, 5), 4, "-")) == ["ACGT", "Nacg", "AACC"]
    assert strings(archive.fetch_many(np.array([b"tiny"]), [np.uint64(1)], np.int8(2))) == ["CG"]
    assert archive.fetch_many([], [], 7).shape == (0, 7)
    assert archive.fetch_many("tiny", [0, 14], 0).shape == (2, 0)


@pytest.mark.parametrize(
    ("args", "kind", "message"),
    [
        (
            (["tiny", "tiny"], [0, 11], 4),
            IndexError,
            "window 1, of 'tiny': 4 bytes from position 11",
        ),
        (("tiny", [0], 2**62), IndexError, "out of range"),
        (("tiny", [2**63 - 1], 2**63 - 1), IndexError, "out of range"),
        (("tiny", [2**64], 1), IndexError, "out of range"),
        (("tiny", np.array([2**64 - 1], np.uint64), 1), IndexError, "out of range"),
        (("tiny", [0], 2**70), ValueError, "length must be"),
        (("tiny", [0], -1), ValueError, "length must be"),
        (("tiny", [0], 1.0), ValueError, "length must be an integer"),
        (("tiny", [-1], 1), ValueError, "start out of range"),
        (("tiny", [0.5], 1), ValueError, "must be integers"),
        (("tiny", np.zeros(1), 1), ValueError, "not float64"),
        (("tiny", np.array([True]), 1), ValueError, "not bool"),
        (("tiny", ["0"], 1), ValueError, "must be integers"),
        (("tiny", pd.Series([0, None], dtype="Int64"), 1), ValueError, "must be integers"),
        (("tiny", np.ma.array([0, 1], mask=[0, 1]), 1), ValueError, "masked"),
        (("tiny", [[0]], 1), ValueError, "one dimension"),
        (("tiny", 0, 1), ValueError, "one dimension"),
        ((["tiny"], [0, 1], 1), ValueError, "1 names for 2 starts"),
        (([7.0], [0], 1), ValueError, "a name must be a str, not float"),
        (([None], [0], 1), ValueError, "a name must be a str"),
        (({"tiny"}, [0], 1), ValueError, "not set"),
        ((["missing"], [0], 1), KeyError, "no record is named `missing`"),
        (("tiny", [0], 1, ["+", "-"]), ValueError, "2 strands for 1 starts"),
        (("tiny", [0], 1, ["x"]), ValueError, "a strand must be"),
        (("tiny", [0], 1, [0]), ValueError, "a strand must be"),
        (("tiny", [0], 1, np.array([True])), ValueError, "a strand must be"),
    ],
)
def test_bad_windows_name_their_fault(archive, args, kind, message):
    with pytest.raises(kind, match=message):
        archive.fetch_many(*args)


def test_take_is_that_of_numpy(archive, sequences):
    text = np.frombuffer("".join(sequences.values()).upper().encode(), np.uint8)
    positions = np.random.default_rng(2).integers(-len(text), len(text), 6000)
    grid = positions.reshape(60, 100)
    cases = [column(positions.tolist()) for column in [*COLUMNS, unaligned]]
    cases += [grid, grid.T, grid[::3, 1::2], [], 5, [0, -1, len(text) - 1, -len(text)]]
    cases += [abs(positions).astype(kind) for kind in ["i1", "u1", "i4", "u4", "u8", ">i8"]]
    for case in cases:
        found, expected = archive.text.take(case), text.take(np.asarray(case).astype(np.int64))
        assert found.dtype == np.uint8 and np.array_equal(found, expected)
    for position in [len(text), -len(text) - 1, -(2**63), 2**63, 2**64 - 1, 2**99]:
        with pytest.raises(IndexError, match=f"position {position} is out of range"):
            archive.text.take([0, position])
    for wrong in [[1.0], np.ones(2), np.ones(2, bool), "12", None, np.zeros(1, "M8[s]")]:
        with pytest.raises(ValueError, match="must be integers"):
            archive.text.take(wrong)


def test_only_these_calls_need_numpy(path):
    script = """if True:
        import sys
        sys.modules["numpy"] = None
        import grax
        archive = grax.open(sys.argv[1])
        print(archive.fetch("tiny", 0, 2), archive.text[-1], archive.open(archive.files[0]).read(2))
        for call in lambda: archive.text.take([0]), lambda: archive.fetch_many("tiny", [0], 1):
            try:
                call()
            except ImportError as error:
                print(error)
    """
    lines = subprocess.check_output([sys.executable, "-c", script, path], text=True).splitlines()
    assert lines == ["AC 84 b'>c'", *["this call needs numpy: pip install numpy"] * 2]
