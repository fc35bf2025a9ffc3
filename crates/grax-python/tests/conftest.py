"""Generated genomes, their archive, and pysam on the same FASTA as the oracle."""

import random
import shutil
import sysconfig
import textwrap

import pysam
import pytest

import grax

NAMES = ["chr1", "chr2", "HLA-A", "größe", "7"]


@pytest.fixture(scope="session")
def sequences():
    """Mutated copies of one genome, with soft masking and IUPAC codes."""
    rng = random.Random(14)
    genome = rng.choices("ACGT", k=60_000)
    records = {}
    for name in NAMES:
        bases = genome[: rng.randrange(40_000, 60_000)]
        for _ in range(40):
            at = rng.randrange(len(bases))
            bases[at] = rng.choice("ACGTNRY")
            bases[at + 9 : at + 200] = "".join(bases[at + 9 : at + 200]).lower()
        records[name] = "".join(bases)
    return {**records, "tiny": "ACGTacgtNNGGTT"}


@pytest.fixture(scope="session")
def fasta(sequences, tmp_path_factory):
    path = tmp_path_factory.mktemp("genomes") / "genomes.fa"
    lines = [[f">{name} about it", *textwrap.wrap(bases, 60)] for name, bases in sequences.items()]
    path.write_bytes("".join(f"{line}\n" for record in lines for line in record).encode())
    return path


@pytest.fixture(scope="session")
def path(fasta):
    grax.build([fasta], fasta.with_suffix(".grax"))
    return fasta.with_suffix(".grax")


@pytest.fixture(params=["as opened", "never expanded", "loaded"])
def archive(path, request):
    """The archive in each state that it answers in."""
    with grax.open(path, memory="64K" if request.param == "never expanded" else None) as archive:
        if request.param == "loaded":
            archive.load()
        yield archive


@pytest.fixture
def oracle(fasta):
    with pysam.FastaFile(str(fasta)) as oracle:
        yield oracle


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """An empty current folder."""
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture(scope="session")
def command():
    return shutil.which("grax", path=sysconfig.get_path("scripts"))
