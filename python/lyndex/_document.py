"""A document as a seekable binary file."""

import io
import operator
from collections.abc import Callable
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from _typeshed import WriteableBuffer


class Document(io.RawIOBase):
    """`fetch` gives the bytes from a start up to an end."""

    def __init__(self, name: str, size: int, fetch: Callable[[int, int], bytes]) -> None:
        self.name, self.mode = name, "rb"
        self._size, self._fetch, self._at = size, fetch, 0

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = io.SEEK_SET, /) -> int:
        origins = {io.SEEK_SET: 0, io.SEEK_CUR: self._at, io.SEEK_END: self._size}
        if whence not in origins:
            raise ValueError(f"whence is 0, 1 or 2, not {whence}")
        if (at := origins[whence] + operator.index(offset)) < 0:
            raise OSError("cannot seek before the start")
        self._at = at
        return at

    def readinto(self, buffer: "WriteableBuffer", /) -> int:
        room = memoryview(buffer).cast("B")
        data = self._take(len(room))
        room[: len(data)] = data
        return len(data)

    def readall(self) -> bytes:
        return self._take(self._size)

    def _take(self, most: int) -> bytes:
        end = min(self._size, self._at + most)
        data = self._fetch(self._at, end) if self._at < end else b""
        self._at += len(data)
        return data
