"""Compress genomes, histories and logs, and read any part at about the speed of memory.

import grax

grax.build(["genomes.fa.gz"], "genomes.grax")
with grax.open("genomes.grax") as archive:
    archive.fetch("chr1", 100, 200)
"""

from __future__ import annotations

import os

from grax import _grax
from grax._build import Path, Progress, build
from grax._errors import Error, InputWarning, WrongTypeError
from grax._grax import Archive, Record, Text

__all__ = [
    "Archive",
    "Error",
    "InputWarning",
    "Progress",
    "Record",
    "Text",
    "WrongTypeError",
    "build",
    "open",
]
__version__: str = _grax.VERSION


def open(path: Path) -> Archive:
    """Open an archive for reading.

    Raises FileNotFoundError if there is no such file, and grax.Error if it is no archive.
    """
    return Archive(path)


if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        before=_grax.before_fork,
        after_in_parent=lambda: _grax.after_fork(False),
        after_in_child=lambda: _grax.after_fork(True),
    )
