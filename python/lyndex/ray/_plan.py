"""Which file goes into which shard.

Files are put in an order in which versions and files of a kind are neighbours, and that row is cut into
stretches of about equal weight. The cuts are kept for the next build, so that a change costs only one shard.
"""

import bisect
import os
import stat
from collections.abc import Iterable, Iterator
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

from lyndex import _native
from lyndex._values import name_bytes

# What an entry costs beside its bytes.
ENTRY_BYTES = 200
# Old cuts are kept while the heaviest shard is within this factor of what new ones would give.
TOLERATED = 1.5

# Versions and dates are made of digits and dots.
UNVERSIONED = str.maketrans("", "", "0123456789.")

Key = tuple[str, str]


class Input(NamedTuple):
    """A file, a link, an empty directory, or something that cannot be read and will be reported."""

    key: Key
    path: str
    is_named: bool
    size: int
    # Its mode and times.
    state: tuple[int, ...]

    @property
    def is_file(self) -> bool:
        return bool(self.state) and not (stat.S_ISDIR(self.state[0]) or stat.S_ISLNK(self.state[0]))


def _input(path: str, is_named: bool, found: os.stat_result | None) -> Input:
    name = "/".join(part for part in os.path.normpath(path).split(os.sep) if part not in ("", ".."))  # noqa: PTH206
    stem, extension = os.path.splitext(name)  # noqa: PTH122
    # The last part says most about what a file holds.
    family = (
        "/".join(reversed(stem.translate(UNVERSIONED).split("/"))) + "." + extension.translate(UNVERSIONED)
    )
    state = (found.st_mode, found.st_mtime_ns, found.st_ctime_ns) if found else ()
    return Input((family, name), path, is_named, found.st_size if found else 0, state)


def inputs(paths: Iterable[str], follow_links: bool, skipped: Path) -> list[Input]:
    """Walk `paths` in the order of the keys, leaving out the directory `skipped`."""
    found = {item.path: item for path in paths for item in _walk(path, follow_links, skipped.stat())}
    return sorted(found.values())


def admitted(row: list[Input], roots: Iterable[str], globs: Iterable[str]) -> list[Input]:
    """What the globs leave. As in a single build, they never exclude a root."""
    names = [name_bytes(item.key[1]) for item in row]
    verdicts = _native.admitted(list(globs), list(map(name_bytes, roots)), names)
    return [item for item, is_admitted in zip(row, verdicts, strict=True) if is_admitted or item.is_named]


def _walk(root: str, follow_links: bool, skipped: os.stat_result) -> Iterator[Input]:
    pending: list[tuple[str, tuple[os.stat_result, ...]]] = [(root, ())]
    while pending:
        path, above = pending.pop()
        try:
            found = os.stat(path, follow_symlinks=follow_links or not above)  # noqa: PTH116
            is_directory = stat.S_ISDIR(found.st_mode)
            if is_directory and any(os.path.samestat(found, other) for other in (skipped, *above)):
                continue
            names = os.listdir(path) if is_directory else []  # noqa: PTH208
        except OSError:
            yield _input(path, False, None)
            continue
        pending += [(os.path.join(path, name), (*above, found)) for name in names]  # noqa: PTH118
        if not names:
            yield _input(path, not above, found)


def _units(row: list[Input], shards: int) -> list[tuple[Key, float]]:
    """The first key and the weight of each run of files that should not be divided. Weights add up to 1."""
    families = [list(family) for _, family in groupby(row, lambda item: item.key[0])]
    sizes = [[item.size + ENTRY_BYTES for item in family] for family in families]
    # A build takes time for all bytes, and its result has about those of each family's largest file.
    read, kept = sum(map(sum, sizes)), sum(map(max, sizes))
    units = []
    for family, own in zip(families, sizes, strict=True):
        total = sum(own)
        weight = (total / read + max(own) / kept) / 2
        if weight * shards <= 1:
            units.append((family[0].key, weight))
        else:
            units += [(item.key, weight * size / total) for item, size in zip(family, own, strict=True)]
    return units


def cuts(row: list[Input], shards: int, old: list[Key] | None) -> list[Key]:
    """The first key of each shard after the first."""
    units, new, passed = _units(row, shards), list[Key](), 0.0
    for key, weight in units:
        if len(new) + 1 < shards and passed > 0 and (passed + weight / 2) * shards > len(new) + 1:
            new.append(key)
        passed += weight

    def heaviest(cuts: list[Key]) -> float:
        shares = groupby(units, lambda unit: bisect.bisect_right(cuts, unit[0]))
        return max((sum(weight for _, weight in share) for _, share in shares), default=0)

    return old if old is not None and heaviest(old) <= TOLERATED * heaviest(new) else new


def divide(row: list[Input], shards: int, cuts: list[Key]) -> list[list[Input]]:
    shares: list[list[Input]] = [[] for _ in range(shards)]
    for item in row:
        shares[bisect.bisect_right(cuts, item.key)].append(item)
    return shares
