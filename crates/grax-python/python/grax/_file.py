"""An input file of an archive, as a Python file."""

from __future__ import annotations

import io
import operator
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from _typeshed import WriteableBuffer

    from grax._grax import Reader


class _RawFile(io.RawIOBase):
    mode = "rb"

    def __init__(self, reader: Reader, name: str) -> None:
        self.name = name
        self._reader: Reader | None = reader
        self._position = 0

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def close(self) -> None:
        self._reader = None
        super().close()

    def seek(self, offset: int, whence: int = io.SEEK_SET, /) -> int:
        origins = {io.SEEK_SET: 0, io.SEEK_CUR: self._position, io.SEEK_END: self._open().size}
        if whence not in origins:
            raise ValueError(f"whence must be 0, 1 or 2, not {whence}")
        position = origins[whence] + operator.index(offset)
        if position < 0:
            raise ValueError(f"negative seek position {position}")
        self._position = position
        return position

    def readinto(self, buffer: WriteableBuffer, /) -> int:
        view = memoryview(buffer).cast("B")
        part = self._read(len(view))
        view[: len(part)] = part
        return len(part)

    def readall(self) -> bytes:
        return self._read(self._open().size)

    def _read(self, most: int) -> bytes:
        reader = self._open()
        count = min(most, reader.size - self._position)
        part = reader.read(self._position, count) if count > 0 else b""
        self._position += len(part)
        return part

    def _open(self) -> Reader:
        if self._reader is None:
            raise ValueError("I/O operation on closed file")
        return self._reader


def buffered(reader: Reader, name: str) -> io.BufferedReader:
    """The file that `Archive.open` returns."""
    return io.BufferedReader(_RawFile(reader, name), 1 << 16)
