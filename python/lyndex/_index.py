"""Indexes that are open in this process."""

import pathlib
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any

from lyndex import _native
from lyndex._queries import Group, Queries, merged
from lyndex._values import Path, natural, paths_text

if TYPE_CHECKING:
    from typing_extensions import Self


class Index(Queries):
    """What `open` returns. Threads may share it, it works after a fork, and it pickles as its paths."""

    def __init__(self, paths: Iterable[Path], mmap: bool = True, threads: int = 1) -> None:
        given = paths_text(paths)
        if not given:
            raise ValueError("give the path of at least one index")
        self._parts: list[_native.Index] | None = [
            _native.Index(path, bool(mmap), natural("threads", threads)) for path in given
        ]
        self._settings = (mmap, threads)
        self.paths = tuple(
            path if _native.is_url(path) else str(pathlib.Path(path).absolute()) for path in given
        )

    def close(self) -> None:
        """Let go of the files. Results that are being read go on."""
        self._parts = None

    def __enter__(self) -> "Self":
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __reduce__(self) -> tuple[type["Index"], tuple[object, ...]]:
        return Index, (self.paths, *self._settings)

    def __repr__(self) -> str:
        return f"lyndex.open({', '.join(repr(_native.without_secrets(path)) for path in self.paths)})"

    def _ask(self, method: str, *arguments: object, only: int | None = None) -> list[Any]:
        if self._parts is None:
            raise ValueError("the index is closed")
        parts = self._parts if only is None else [self._parts[only]]
        return [getattr(part, method)(*arguments) for part in parts]

    def _stream(self, method: str, *arguments: object) -> Iterator[Group]:
        return merged(self._ask(method, *arguments))


def open(*paths: Path | Iterable[Path], mmap: bool = True, threads: int = 1) -> Index:
    """Open one index, or several as one collection. A string may be an `http://` or `https://` URL.

    Each call may use so many `threads`, or one for each core if that is 0. A mapped file must not be cut
    short while a call is running. `mmap=False` is slower, and safe even then.
    """
    return Index([path for given in paths for path in paths_text(given)], mmap, threads)
