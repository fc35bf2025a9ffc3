"""What the command does with a folder of logs: search, update, remove and unpack."""

import itertools
import re
from pathlib import Path

import pytest

import grax


@pytest.fixture
def logs(folder):
    Path("logs").mkdir()
    for day in range(3):
        lines = [f"{n} {'Timeout é' if n % 7 == day else 'ok'}\n" for n in range(5000)]
        Path(f"logs/{day}.log").write_text("".join(lines), "utf-8")
    grax.add("logs.grax", "logs", update=True)
    return sorted(Path("logs").iterdir())


def test_grep_gives_the_lines_that_re_finds(logs):
    archive = grax.open("logs.grax")
    expected = [
        (path.as_posix(), number, line)
        for path in logs
        for number, line in enumerate(path.read_text("utf-8").splitlines(), 1)
        if re.search("3 timeout .$", line, re.IGNORECASE)
    ]
    assert list(archive.grep("3 timeout .$", ignore_case=True)) == expected != []
    first = next(archive.grep(b"Timeout", files="1.log"))
    assert (first.file, first.number, first.line) == ("logs/1.log", 2, "1 Timeout é".encode())
    assert len(list(archive.grep("ok", [logs[0], "2"], invert=True, max_count=3))) == 6
    assert {match.file for match in archive.sample("2").grep(["Time", "out"])} == {"logs/2.log"}
    with pytest.raises(ValueError):
        archive.grep("(")
    with pytest.raises(KeyError):
        archive.grep("ok", files="missing")


def test_a_search_outlives_its_archive(logs):
    with grax.open("logs.grax") as archive:
        matches = archive.grep("")
    assert [match.number for match in itertools.islice(matches, 4999, 5001)] == [5000, 1]


def test_an_archive_follows_its_folder(logs):
    logs[1].write_text("changed\n")
    Path("logs/3.log").write_text("new\n")
    grax.add("logs.grax", "logs", update=True)
    with pytest.raises(KeyError, match="missing"):
        grax.remove("logs.grax", ["0.log", "missing"])
    grax.remove("logs.grax", logs[0])
    logs[0].unlink()
    archive = grax.open("logs.grax")
    archive.unpack("restored")

    def content(folder):
        return {path.name: path.read_bytes() for path in Path(folder).iterdir()}

    assert content("restored/logs") == content("logs")
    with pytest.raises(FileExistsError, match="force"):
        archive.unpack("restored")
    archive.unpack("restored", "3.log", force=True)
    archive.sample("3").unpack("one", strip_components=1)
    assert content("one") == {"3.log": b"new\n"}
