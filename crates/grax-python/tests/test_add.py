"""Adding to an archive, against one build of all the inputs."""

import os
import threading
from pathlib import Path

import pytest

import grax


@pytest.fixture
def first(folder, fasta):
    Path("more").mkdir()
    Path("more/new.fa").write_text(">new\nACGTacgt\n")
    Path("more/new.tmp").write_text("left out")
    grax.build(fasta, "a.grax", profile="small")
    return Path("a.grax")


def test_it_gives_what_one_build_gives(first, fasta, sequences):
    before, seen = grax.open(first), []
    grax.add(first, ["more"], exclude="*.tmp", progress=seen.append)
    grax.build([fasta, "more"], "b.grax", profile="small", exclude="*.tmp")
    assert first.read_bytes() == Path("b.grax").read_bytes()
    assert grax.open(first).fetch("new") == "ACGTacgt" and seen[-1].stage == "writing"
    assert {name: before.fetch(name) for name in before} == sequences


@pytest.mark.parametrize(
    ("options", "kind"),
    [
        ({"archive": "missing.grax"}, FileNotFoundError),
        ({"archive": "more/new.fa"}, grax.Error),
        ({"archive": "-"}, ValueError),
        ({"inputs": ["more", "missing"]}, FileNotFoundError),
        ({"budget": 10}, grax.Error),
        ({"progress": lambda progress: progress.stage == "writing" and 1 / 0}, ZeroDivisionError),
    ],
)
def test_a_failure_changes_nothing(first, options, kind):
    earlier = first.read_bytes()
    with pytest.raises(kind):
        grax.add(**{"archive": first, "inputs": "more", **options})
    assert first.read_bytes() == earlier and sorted(os.listdir()) == ["a.grax", "more"]


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_fork_does_not_keep_the_lock_of_an_add(first):
    children = []

    def fork_and_fail(progress):
        if progress.stage == "writing":
            children.append(os.fork())
            if children == [0]:
                threading.Event().wait()
            raise InterruptedError

    with pytest.raises(InterruptedError):
        grax.add(first, "more", progress=fork_and_fail)
    try:
        # Waiting for the lock would be a warning, and so an error here.
        grax.add(first, "more")
    finally:
        os.kill(children[0], 9)
        os.waitpid(children[0], 0)
    assert "new" in grax.open(first)
