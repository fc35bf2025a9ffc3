"""Bad files and bad calls raise exceptions, with the command's messages."""

import errno
import pickle
import random
import subprocess
from pathlib import Path

import pytest

import grax


def test_messages_are_the_commands(folder, path, command):
    Path("text").write_text("this is no index, though it is long enough to be one\n" * 9)
    Path("cut.grax").write_bytes(path.read_bytes()[:-100])
    Path("empty").touch()
    cases = [("missing", FileNotFoundError), (path, KeyError)]
    for name, kind in cases + [(name, grax.Error) for name in ["text", "cut.grax", "empty", "."]]:
        with pytest.raises(kind) as caught:
            grax.open(name).fetch("chr9")
        said = subprocess.run([command, "faidx", name, "chr9"], capture_output=True, text=True)
        assert said.returncode == 1 and caught.value.args[0] in said.stderr
        assert type(pickle.loads(pickle.dumps(caught.value))) is kind
        assert kind is not FileNotFoundError or caught.value.errno == errno.ENOENT


def test_a_closed_archive_refuses_everything(path):
    with grax.open(path) as archive:
        record, text = archive["tiny"], archive.text
        assert archive.references and archive.is_open() and not archive.closed
    archive.close()
    assert archive.closed and "closed" in repr(archive)
    for call in [
        lambda: archive.fetch("tiny"),
        lambda: archive.fetch_many("tiny", [0], 1),
        lambda: archive.open("x"),
        lambda: archive["tiny"],
        lambda: "tiny" in archive,
        lambda: len(archive),
        lambda: pickle.dumps(archive),
        lambda: record[0],
        lambda: text[0],
        lambda: text.take([0]),
        archive.verify,
        archive.load,
        archive.__enter__,
    ]:
        with pytest.raises(ValueError, match="closed archive"):
            call()


def test_the_lists_outlast_closing_as_in_pysam(path, oracle):
    with grax.open(path) as archive:
        pass
    oracle.close()
    assert (archive.references, archive.lengths) == (list(oracle.references), list(oracle.lengths))
    assert archive.nreferences == oracle.nreferences


def test_closing_in_the_middle_of_a_call_is_harmless(archive):
    class Closer:
        def __index__(self):
            archive.close()
            return 2

    assert archive.fetch("tiny", 0, Closer()) == "AC"


def test_wrong_arguments_are_value_errors(archive, path):
    for call in [
        lambda: archive.fetch("tiny", 0.5, 3),
        lambda: archive.fetch("tiny", 0, float("nan")),
        lambda: archive.fetch("tiny", 0, float("inf")),
        lambda: archive.fetch("\ud800"),
        lambda: archive.fetch(region=5),
        lambda: archive.text[1.0],
        lambda: archive[0],
        lambda: archive.open(None),
        lambda: grax.open(None),
        lambda: grax.open("a\0b"),
        lambda: grax.open(path, memory=-1),
        lambda: grax.open(path, memory="lots"),
    ]:
        with pytest.raises(ValueError):
            call()


def test_damage_is_an_error_and_never_a_wrong_answer(folder, path, fasta, sequences):
    # A small file is checked as it opens. Noise makes this one large enough for reads to check it.
    rng, noise = random.Random(4), random.Random(5).randbytes(3 << 20)
    Path("noise").write_bytes(noise)
    grax.build([fasta, "noise"], "large.grax")
    expected = [*sequences.values(), fasta.read_bytes(), noise]
    whole, right, refused = Path("large.grax").read_bytes(), 0, 0
    for number in range(60):
        damaged = bytearray(whole)
        # Tables and genomes lie at the ends.
        damaged[rng.randrange(-40_000, 40_000)] ^= 1 << rng.randrange(8)
        Path(f"{number}.grax").write_bytes(damaged)
        try:
            archive = grax.open(f"{number}.grax")
        except grax.Error:
            continue
        for name, answer in zip([*sequences, fasta, "noise"], expected):
            try:
                found = archive.fetch(name) if name in sequences else archive.open(name).read()
            except grax.Error:
                refused += 1
            else:
                assert found == answer
                right += 1
        with pytest.raises(grax.Error):
            archive.verify()
        Path(f"{number}.grax").unlink()
    assert right > 0 and refused > 0


@pytest.mark.parametrize("power", [60, 63])
def test_a_text_larger_than_any_memory(folder, command, power):
    Path("huge.slg").write_text(f"S -> 'a'^{2**power} 'x' 'y' 'z'\n")
    subprocess.run([command, "build", "--grammar", "huge.slg", "-o", "huge.grax"], check=True)
    archive = grax.open("huge.grax")
    text = archive.text
    assert (text[-1], text[-4:], text[:: 2 ** (power - 1)]) == (ord("z"), b"axyz", b"aax")
    assert text.take([2**40, -2]).tobytes() == b"ay"
    assert archive.fetch("-", 2**power - 1) == "axyz"
    for call in [
        lambda: text[:],
        lambda: archive.fetch("-"),
        lambda: archive.fetch_many("-", [0], 2**59),
        lambda: archive.open("-").read(),
    ]:
        with pytest.raises(MemoryError):
            call()
