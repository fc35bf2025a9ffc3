"""Builds: the command's result, with Python's callbacks, warnings and Ctrl-C."""

import contextlib
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import grax

posix = pytest.mark.skipif(os.name != "posix", reason="needs signals and terminals")


@pytest.fixture
def old(folder):
    """An earlier output, which the test must leave as it is, and alone."""
    Path("out").mkdir()
    Path("out/a.grax").write_bytes(b"old")
    yield "out/a.grax"
    assert os.listdir("out") == ["a.grax"] and Path("out/a.grax").read_bytes() == b"old"


@pytest.mark.parametrize(
    ("options", "flags"),
    [
        ({}, []),
        ({"profile": "small", "threads": 1}, ["--profile", "small"]),
        ({"profile": "fast"}, ["--profile", "fast"]),
        ({"budget": "40K"}, ["--budget", "40960"]),
        ({"layers": 2}, ["--layers", "2"]),
        ({"flat": True}, ["--flat"]),
        ({"memory": "32M"}, ["--memory", "32M"]),
        ({"format": "raw"}, ["--format", "raw"]),
    ],
)
def test_the_archive_is_the_commands(folder, fasta, command, options, flags):
    grax.build([fasta], "ours.grax", **options)
    subprocess.run([command, "build", fasta, "-o", "theirs.grax", *flags], check=True)
    assert Path("ours.grax").read_bytes() == Path("theirs.grax").read_bytes()
    grax.open("ours.grax").verify()


@posix
def test_the_order_and_the_links_of_a_folder(folder, command):
    Path("in").mkdir()
    for name in "in/v9", "in/v10":
        Path(name).write_text(name)
    Path("in/latest").symlink_to("v10")
    grax.build("in", "plain.grax")
    assert grax.open("plain.grax").files == ["in/latest", "in/v10", "in/v9"]
    grax.build("in", "a.grax", sort="natural", keep_links=True)
    line = [command, "build", "in", "-o", "b.grax", "--sort", "natural", "--keep-links"]
    subprocess.run(line, check=True)
    assert Path("a.grax").read_bytes() == Path("b.grax").read_bytes()
    assert grax.open("a.grax").files[-2:] == ["in/v9", "in/v10"]


def test_exclude_and_force(folder):
    Path("in").mkdir()
    for name in "in/a.txt", "in/b.tmp", "notes":
        Path(name).write_text(name)
    with pytest.raises(grax.Error, match="exists and is not an index"):
        grax.build("in", "notes")
    grax.build(iter([b"in"]), Path("notes"), exclude="*.tmp", force=True)
    assert grax.open("notes").files == ["in/a.txt"]


@pytest.mark.parametrize(
    ("options", "kind", "message"),
    [
        ({"inputs": "missing.fa"}, FileNotFoundError, "missing.fa: "),
        ({"inputs": "cut.fa.gz"}, grax.Error, "cut.fa.gz: "),
        ({"inputs": []}, ValueError, "no input"),
        ({"inputs": 5}, ValueError, "inputs must be"),
        ({"inputs": [5]}, ValueError, "a path must be"),
        ({"inputs": "out/a.grax"}, ValueError, "same file as the input"),
        ({"output": "missing/a.grax"}, FileNotFoundError, "missing/a.grax"),
        ({"profile": "tiny"}, ValueError, "'fast', 'balanced' or 'small', not 'tiny'"),
        ({"profile": "fast", "layers": 1}, ValueError, "only one"),
        ({"budget": 10}, grax.Error, "no index fits the budget"),
        ({"budget": "1.5M"}, ValueError, "whole number"),
        ({"memory": "1M"}, ValueError, "needs at least 32M"),
        ({"sort": "size"}, ValueError, "'bytes' or 'natural', not 'size'"),
        ({"layers": 65}, ValueError, "from 0 to 64"),
        ({"threads": 0}, ValueError, "from 1 to 1024"),
        ({"exclude": "["}, ValueError, "cannot exclude"),
        ({"exclude": [5]}, ValueError, "a glob must be"),
        ({"progress": "yes"}, ValueError, "progress must be"),
    ],
)
def test_a_failure_names_its_cause(old, fasta, options, kind, message):
    Path("cut.fa.gz").write_bytes(b"\x1f\x8b\x08\0\0\0\0\0\0\3abc")
    with pytest.raises(kind, match=message):
        grax.build(**{"inputs": fasta, "output": old, **options})


def test_progress_ends_with_all_bytes_read(folder, fasta):
    seen, size = [], fasta.stat().st_size
    grax.build(fasta, "a.grax", progress=seen.append)
    assert seen[-1] == grax.Progress(stage="writing", read=size, total=size)
    assert [step.read for step in seen] == sorted(step.read for step in seen)


def test_an_exception_in_the_callback_stops_the_build(old, fasta):
    with pytest.raises(ZeroDivisionError):
        grax.build(fasta, old, progress=lambda progress: progress.stage == "writing" and 1 / 0)


def test_warnings_are_pythons(old):
    Path("twice.fa").write_text(">a\nAC\n>a\nGT\n")
    with pytest.warns(grax.InputWarning, match="duplicate name `a`") as caught:
        grax.build("twice.fa", "twice.grax")
    assert caught[0].filename == __file__
    # The tests run with these warnings as errors.
    with pytest.raises(grax.InputWarning):
        grax.build("twice.fa", old)


@posix
@pytest.mark.parametrize("caller", ["library", "command"])
def test_ctrl_c_stops_a_build(old, command, caller):
    script = f"import grax; grax.build('-', {old!r})"
    line = (
        [sys.executable, "-c", script]
        if caller == "library"
        else [command, "build", "-", "-o", old]
    )
    with subprocess.Popen(
        line,
        stdin=subprocess.PIPE,
        stderr=subprocess.PIPE,
        # A background job, as the tests may be, ignores the signal.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as child:
        # More than a pipe holds, so the build is reading, and it goes on waiting for more.
        child.stdin.write(b"some text\n" * 100_000)
        child.stdin.flush()
        child.send_signal(signal.SIGINT)
        assert child.wait(60) == -signal.SIGINT
        assert (b"KeyboardInterrupt" in child.stderr.read()) == (caller == "library")


@posix
@pytest.mark.parametrize("progress", [True, False])
def test_a_terminal_gets_a_bar(folder, fasta, progress):
    script = f"import grax; grax.build({str(fasta)!r}, 'a.grax', progress={progress})"
    line, env = [sys.executable, "-c", script], {**os.environ, "TERM": "xterm"}
    assert subprocess.run(line, env=env, capture_output=True, check=True).stderr == b""
    screen, terminal = os.openpty()
    subprocess.run(line, env=env, stderr=terminal, check=True)
    os.close(terminal)
    shown = b""
    with contextlib.suppress(OSError):
        shown = os.read(screen, 4096)
    os.close(screen)
    assert any(task in shown for task in [b"listing", b"compressing", b"indexing"]) == progress
