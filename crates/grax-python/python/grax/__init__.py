"""Compress genomes, histories and logs, and read any part at about the speed of memory.

import grax

grax.build(["genomes.fa.gz"], "genomes.grax")
with grax.open("genomes.grax") as archive:
    archive.fetch("chr1", 100, 200)
"""

from __future__ import annotations

import os

from grax import _grax
from grax._build import Path, Progress, add, build, remove
from grax._errors import Error, InputWarning, WrongTypeError
from grax._grax import Archive, Record, Text
from grax._ranges import BinaryFile
from grax._results import Hit, Match

__all__ = [
    "Archive",
    "Error",
    "Hit",
    "InputWarning",
    "Match",
    "Progress",
    "Record",
    "Text",
    "WrongTypeError",
    "add",
    "build",
    "open",
    "remove",
]
__version__: str = _grax.VERSION


def open(path: Path | BinaryFile, *, memory: int | str | None = None) -> Archive:
    """Open an archive for reading. Its parts are read and checked when they are first used.

    `path` may also be an http://, https:// or s3:// URL, or a seekable binary file, which must stay
    open as long as the archive.

    `memory` is the most that decoded pages may take, in bytes or as a size such as "512M"; by
    default 256M. Under many reads the archive expands by itself, if that fits. See `Archive.load`.

    Raises FileNotFoundError if there is no such file, and grax.Error if it is no archive.
    """
    return Archive(path, memory)


if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        before=_grax.before_fork,
        after_in_parent=lambda: _grax.after_fork(False),
        after_in_child=lambda: _grax.after_fork(True),
    )
