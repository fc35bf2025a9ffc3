"""Writing archives."""

from __future__ import annotations

import os
import warnings
from collections.abc import Callable, Iterable
from typing import Literal, NamedTuple, Union

from grax import _grax
from grax._errors import InputWarning, WrongTypeError

Path = Union[str, bytes, "os.PathLike[str]", "os.PathLike[bytes]"]


class Progress(NamedTuple):
    """How far a build has come.

    `stage` is "listing", "reopening" (only in `add`), "reading", "indexing" or "writing". `read`
    counts the input's bytes before they are decompressed, out of `total` if that is known.
    """

    stage: str
    read: int
    total: int | None


def build(
    inputs: Path | Iterable[Path],
    output: Path,
    *,
    profile: Literal["fast", "balanced", "small"] | None = None,
    budget: int | str | None = None,
    layers: int | None = None,
    flat: bool = False,
    format: Literal["auto", "raw", "fasta"] = "auto",
    exclude: str | Iterable[str] = (),
    sort: Literal["bytes", "natural"] = "bytes",
    keep_links: bool = False,
    exact: bool = False,
    skip_unreadable: bool = False,
    force: bool = False,
    threads: int | None = None,
    memory: int | str | None = None,
    progress: bool | Callable[[Progress], object] = True,
) -> None:
    """Compress files and folders into the archive `output`, as `grax build` does.

    The options are the command's. Give at most one of `profile` (by default "balanced"), `budget`
    and `layers`. `budget` and `memory` are bytes, or sizes such as "512K".

    `progress` is True for a bar if standard error is a terminal, False for none, or a function that
    is called with a `Progress` about 20 times a second. Doubts about an input are `InputWarning`s.

    Ctrl-C, or an exception from `progress`, stops the build. After any failure, a file at `output`
    is as it was.
    """
    options: dict[str, object] = {
        "profile": profile,
        "budget": budget,
        "layers": layers,
        "flat": flat,
        "format": format,
        "exclude": _listed("exclude", exclude),
        "sort": sort,
        "keep_links": keep_links,
        "exact": exact,
        "skip_unreadable": skip_unreadable,
        "force": force,
        "threads": threads,
        "memory": memory,
    }
    _grax.build(_listed("inputs", inputs), output, options, _listener(progress))


def add(
    archive: Path,
    inputs: Path | Iterable[Path],
    *,
    budget: int | str | None = None,
    format: Literal["auto", "raw", "fasta"] = "auto",
    exclude: str | Iterable[str] = (),
    sort: Literal["bytes", "natural"] = "bytes",
    keep_links: bool = False,
    update: bool = False,
    exact: bool = False,
    skip_unreadable: bool = False,
    threads: int | None = None,
    memory: int | str | None = None,
    progress: bool | Callable[[Progress], object] = True,
) -> None:
    """Add files and folders to `archive`, with the options it was built with, as `grax add` does.

    The keywords are those of `build`. `budget` and `memory` also hold for later calls. What the
    archive holds is copied, and not compressed again.

    With `update`, an input that the archive has is skipped, one that has changed replaces the
    earlier version, and the archive is made if there is none.

    The file is replaced whole or not at all. An `Archive` that is open keeps the earlier content.
    """
    options: dict[str, object] = {
        "budget": budget,
        "format": format,
        "exclude": _listed("exclude", exclude),
        "sort": sort,
        "keep_links": keep_links,
        "update": update,
        "exact": exact,
        "skip_unreadable": skip_unreadable,
        "threads": threads,
        "memory": memory,
    }
    _grax.add(archive, _listed("inputs", inputs), options, _listener(progress))


def remove(
    archive: Path,
    names: Path | Iterable[Path],
    *,
    threads: int | None = None,
    memory: int | str | None = None,
    progress: bool | Callable[[Progress], object] = True,
) -> None:
    """Take files, folders or globs out of `archive`, with their content, as `grax remove` does.

    The keywords are those of `build`. An unknown name raises KeyError, and changes nothing.
    """
    _grax.remove(archive, names, {"threads": threads, "memory": memory}, _listener(progress))


def _listed(what: str, values: object) -> list[object]:
    if isinstance(values, (str, bytes, os.PathLike)):
        return [values]
    if isinstance(values, Iterable):
        return list(values)
    raise WrongTypeError(f"{what} must be a str or a list, not {type(values).__name__}")


def _listener(progress: bool | Callable[[Progress], object]) -> _grax._Listener:
    if not (callable(progress) or progress in (True, False, None)):
        raise WrongTypeError(f"progress must be a bool or a function, not {progress!r}")

    def warn(message: str) -> None:
        warnings.warn(message, InputWarning, stacklevel=3)

    def report(stage: str, read: int, total: int | None) -> None:
        if callable(progress):
            progress(Progress(stage, read, total))

    return warn, report, not callable(progress) and bool(progress)
