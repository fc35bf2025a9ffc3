"""A caller's file as the source of an archive's bytes."""

from __future__ import annotations

import io
import os
import threading
from typing import Protocol

from grax._errors import WrongTypeError


class BinaryFile(Protocol):
    def read(self, size: int, /) -> bytes: ...
    def seek(self, offset: int, whence: int = ..., /) -> object: ...
    def tell(self) -> int: ...


class Ranges:
    """Reads ranges for any number of threads."""

    def __init__(self, file: BinaryFile) -> None:
        if not isinstance(file.read(0), (bytes, bytearray)):
            raise WrongTypeError("the file must be opened in binary mode, as 'rb'")
        if not getattr(file, "seekable", lambda: hasattr(file, "seek"))():
            raise WrongTypeError("the file must be seekable; pass io.BytesIO(file.read())")
        file.seek(0, os.SEEK_END)
        self.size = file.tell()
        self._file, self._lock = file, threading.Lock()
        raw = file.raw if type(file) in (io.BufferedReader, io.BufferedRandom) else file  # type: ignore[attr-defined]
        # Forked processes share the position in such a file, so they must not use it.
        self._raw = raw if type(raw) is io.FileIO and hasattr(os, "pread") else None

    def read(self, offset: int, count: int) -> bytes:
        """Return `count` bytes from `offset` on, or fewer at the end of the file."""
        parts = []
        while count > 0 and (part := self._read_some(offset, count)):
            parts.append(part)
            offset, count = offset + len(part), count - len(part)
        return b"".join(parts)

    def _read_some(self, offset: int, count: int) -> bytes:
        if self._raw:
            return os.pread(self._raw.fileno(), count, offset)
        with self._lock:
            self._file.seek(offset)
            return self._file.read(count)
