"""The command, the stubs, the docstrings and the examples of the docs."""

import doctest
import gzip
import re
import subprocess
import sys
from pathlib import Path

import pytest

import grax

ROOT = Path(__file__).parents[3]


def test_the_command_is_there(command, path, fasta):
    for line in [command], [sys.executable, "-m", "grax"]:
        assert (
            subprocess.check_output([*line, "--version"], text=True) == f"grax {grax.__version__}\n"
        )
        assert subprocess.check_output([*line, "cat", path]) == fasta.read_bytes()
        assert subprocess.run([*line, "nonsense"], capture_output=True).returncode == 2


def test_the_stubs_match_the_module(folder):
    subprocess.run([sys.executable, "-m", "mypy.stubtest", "grax"], check=True)


def test_everything_public_has_a_docstring():
    things = [getattr(grax, name) for name in grax.__all__]
    for kind in grax.Archive, grax.Record, grax.Text:
        things += [member for name, member in vars(kind).items() if not name.startswith("_")]
    assert [thing for thing in things if not thing.__doc__] == []


@pytest.fixture
def examples(folder):
    """The files that the examples speak of."""
    genomes = f">chr1\n{'ACGTTGCAac' * 500}\n>chr2\n{'GATTACA' * 500}\n"
    Path("genomes.fa.gz").write_bytes(gzip.compress(genomes.encode()))
    Path("peaks.bed").write_text("chr1\t100\t900\ta\t0\t+\nchr2\t7\t500\tb\t0\t-\n")
    Path("history").mkdir()
    for day in 1, 2, 3:
        Path(f"history/day{day}.csv").write_text(f"place,cases\nnorth,{day * 10}\nsouth,{day}\n")


def blocks(page, language):
    found = re.findall(f"```{language}\n(.*?)```", (ROOT / page).read_text("utf-8"), re.DOTALL)
    assert found
    return "\n".join(found)


def test_the_example_of_the_readme_runs(examples):
    names = {}
    exec(blocks("README.md", "python"), names)
    assert names["bases"] == "ACGTTGCAac" * 10
    assert names["windows"].shape == (2, 1000)


def test_the_examples_of_the_guide_print_what_it_says(examples):
    guide = doctest.DocTestParser().get_doctest(
        blocks("docs/python.md", "pycon"), {}, "guide", None, 0
    )
    assert doctest.DocTestRunner().run(guide).failed == 0
