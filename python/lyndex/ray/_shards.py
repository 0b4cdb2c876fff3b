"""Searches the shards with tasks."""

import pathlib
from collections.abc import Iterable, Iterator
from typing import Any

import ray

from lyndex import _native
from lyndex._errors import ChangedError, Error
from lyndex._queries import Group, Queries, merged
from lyndex._values import Path, paths_text
from lyndex.ray._files import MANIFEST, RETRIES, cluster, load, plain_errors, state

# A task waits while so many of its chunks are unread. A chunk has about so many rows.
CHUNKS_AHEAD, CHUNK_ROWS = 2, 8192

# A path, and the state that the file had when it was opened.
Shard = tuple[pathlib.Path, list[int]]


def _opened(shard: Shard) -> _native.Index:
    path, expected = shard
    index = _native.Index(str(path), True, 1)
    if state(path) != expected:
        raise ChangedError(f"{path}: changed since the shards were opened; open them again")
    return index


def _answer(shard: Shard, method: str, arguments: tuple[object, ...]) -> Any:
    return getattr(_opened(shard), method)(*arguments)


def _chunks(shards: list[Shard], method: str, arguments: tuple[object, ...]) -> Iterator[list[Group]]:
    """Every run gives the same chunks, so Ray can start it again and skip those that were read."""
    chunk, rows, due = [], 0, 1
    for group in merged([_answer(shard, method, arguments) for shard in shards]):
        chunk.append(group)
        # A line may be long, so each KiB of it counts as a row.
        rows += len(group[2]) + (sum(len(row[1]) for row in group[2]) >> 10 if method == "grep" else 0)
        if rows >= due:
            yield chunk
            chunk, rows, due = [], 0, min(8 * due, CHUNK_ROWS)
    yield chunk


_ANSWER = ray.remote(_answer).options(max_retries=RETRIES, scheduling_strategy="SPREAD")
# A stream waits for its reader. If it held a core meanwhile, a second query could wait for that core forever.
_CHUNKS = ray.remote(_chunks).options(
    num_cpus=0,
    max_retries=RETRIES,
    scheduling_strategy="SPREAD",
    _generator_backpressure_num_objects=CHUNKS_AHEAD,
)


class Shards(Queries):
    """What `lyndex.ray.open` returns. A shard that is missing, damaged or replaced is an error."""

    def __init__(self, paths: Iterable[Path]) -> None:
        files = [pathlib.Path(path).absolute() for path in paths_text(paths)]
        if not files:
            raise ValueError("give the path of at least one shard")
        self._shards = [(path, state(path)) for path in files]
        for shard in self._shards:
            _opened(shard)
        self.paths = tuple(map(str, files))

    def __repr__(self) -> str:
        return f"lyndex.ray.open({list(self.paths)!r})"

    def _ask(self, method: str, *arguments: object, only: int | None = None) -> list[Any]:
        cluster()
        shared = ray.put(arguments)
        tasks = [
            _ANSWER.remote(shard, method, shared)
            for shard in (self._shards if only is None else [self._shards[only]])
        ]
        try:
            with plain_errors():
                return list(ray.get(tasks))
        except BaseException:
            for task in tasks:
                ray.cancel(task)
            raise

    def _stream(self, method: str, *arguments: object) -> Iterator[Group]:
        # Nothing is searched until it is read, so this only checks the arguments.
        _answer(self._shards[0], method, arguments)
        return self._merged(method, arguments)

    def _merged(self, method: str, arguments: tuple[object, ...]) -> Iterator[Group]:
        # Merging needs all streams at once, so there are no more of them than cores.
        size = -(-len(self._shards) // max(int(cluster().get("CPU", 1)), 1))
        starts, shared = range(0, len(self._shards), size), ray.put(arguments)
        streams: list[Any] = [
            _CHUNKS.remote(self._shards[start : start + size], method, shared) for start in starts
        ]
        try:
            with plain_errors():
                yield from merged(map(ray.get, stream) for stream in streams)
        except BaseException:
            for stream in streams if ray.is_initialized() else []:
                ray.cancel(stream)
            raise


def open(shards: Path | Iterable[Path]) -> Shards:
    """Open the shards that `build` returned or its whole directory, or any other indexes."""
    paths = paths_text(shards)
    if len(paths) == 1 and (home := pathlib.Path(paths[0])).is_dir():
        (home / MANIFEST).stat()
        if not (manifest := load(home / MANIFEST)).get("is_whole"):
            raise Error(f"{home}: the build of these shards has not finished; run it again")
        return Shards(home / name for name in manifest["shards"])
    return Shards(paths)
