"""The questions that can be put to a collection, wherever its indexes are open."""

import codecs
import heapq
import io
import os
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import Any, NamedTuple, TypeAlias

from lyndex._document import Document
from lyndex._results import Entry, Extracted, Hit, Info, Line, Match
from lyndex._values import (
    Globs,
    Path,
    Pattern,
    listed,
    name_bytes,
    name_text,
    natural,
    pattern_bytes,
    patterns_bytes,
)

# The number of a pattern, the name of a document, and some of its rows.
Group: TypeAlias = tuple[int, bytes, list[Any]]

BUFFER_BYTES = 1 << 18


class Matching(NamedTuple):
    mismatches: int
    iupac: bool
    both_strands: bool
    globs: list[str]


class Grepping(NamedTuple):
    fixed_strings: bool
    ignore_case: bool
    word: bool
    invert: bool
    multiline: bool
    pcre2: bool
    text: bool
    encoding: str | None
    max_count: int | None
    globs: list[str]


def merged(streams: Iterable[Iterable[list[Group]]]) -> Iterator[Group]:
    """Join streams of chunks in the order of one index, in which a slash sorts before any other byte."""
    groups = [chain.from_iterable(stream) for stream in streams]
    return iter(heapq.merge(*groups, key=lambda group: (group[0], group[1].replace(b"/", b"\0"))))


def _matching(mismatches: int, iupac: bool, both_strands: bool, globs: Globs) -> Matching:
    return Matching(natural("mismatches", mismatches, 32), bool(iupac), bool(both_strands), listed(globs))


class Queries(ABC):
    """One or more indexes as one collection.

    A pattern is bytes, or a str that stands for its UTF-8. Results are iterators, in the order of names and
    then of offsets, and are found as they are asked for. `globs` choose documents as ripgrep's `-g` does.
    """

    @abstractmethod
    def _ask(self, method: str, *arguments: object, only: int | None = None) -> list[Any]:
        """Return what a method of the native index gives in each index, or in the one with this number."""

    @abstractmethod
    def _stream(self, method: str, *arguments: object) -> Iterator[Group]:
        """Merge the groups that such a method gives."""

    def count(
        self,
        pattern: Pattern,
        *,
        mismatches: int = 0,
        iupac: bool = False,
        both_strands: bool = False,
        globs: Globs = (),
    ) -> int:
        """Count the occurrences of a string, overlapping ones included.

        Up to `mismatches` bytes may differ. In a FASTA index, `iupac` lets codes such as N and R stand for
        their bases, and `both_strands` counts the reverse complement too.
        """
        return self.count_each(
            [pattern], mismatches=mismatches, iupac=iupac, both_strands=both_strands, globs=globs
        )[0]

    def count_each(
        self,
        patterns: Iterable[Pattern],
        *,
        mismatches: int = 0,
        iupac: bool = False,
        both_strands: bool = False,
        globs: Globs = (),
    ) -> list[int]:
        """Return the `count` of each pattern. This is far quicker than a loop."""
        each = self._ask("count", patterns_bytes(patterns), _matching(mismatches, iupac, both_strands, globs))
        return each[0] if len(each) == 1 else [sum(counts) for counts in zip(*each, strict=True)]

    def locate(
        self,
        pattern: Pattern,
        *,
        mismatches: int = 0,
        iupac: bool = False,
        both_strands: bool = False,
        globs: Globs = (),
    ) -> Iterator[Hit]:
        """List the occurrences that `count` counts."""
        groups = self._stream(
            "locate", [pattern_bytes(pattern)], _matching(mismatches, iupac, both_strands, globs)
        )
        return (Hit(name, *row) for _, name, rows in _named(groups) for row in rows)

    def locate_each(
        self,
        patterns: Iterable[Pattern],
        *,
        mismatches: int = 0,
        iupac: bool = False,
        both_strands: bool = False,
        globs: Globs = (),
    ) -> Iterator[Match]:
        """List the occurrences of each pattern in turn."""
        groups = self._stream(
            "locate", patterns_bytes(patterns), _matching(mismatches, iupac, both_strands, globs)
        )
        return (Match(pattern, name, *row) for pattern, name, rows in _named(groups) for row in rows)

    def missing(
        self,
        pattern: Pattern,
        *,
        mismatches: int = 0,
        iupac: bool = False,
        both_strands: bool = False,
        globs: Globs = (),
    ) -> Iterator[str]:
        """List the names of the documents in which `locate` finds nothing."""
        groups = self._stream(
            "missing", pattern_bytes(pattern), _matching(mismatches, iupac, both_strands, globs)
        )
        return (name for _, name, _ in _named(groups))

    def grep(
        self,
        patterns: str | bytes | Iterable[str | bytes],
        *,
        fixed_strings: bool = False,
        ignore_case: bool = False,
        word: bool = False,
        invert: bool = False,
        multiline: bool = False,
        pcre2: bool = False,
        text: bool = False,
        encoding: str | None = None,
        max_count: int | None = None,
        globs: Globs = (),
        errors: str = "replace",
    ) -> Iterator[Line]:
        """List the lines that match a regular expression, or any of several, as ripgrep does.

        The keywords are ripgrep's flags. Binary documents are searched only with `text`. `errors` is for
        lines that are not UTF-8, as in `bytes.decode`: "surrogateescape" keeps every byte.
        """
        codecs.lookup_error(errors)
        max_count = None if max_count is None else natural("max_count", max_count)
        flags = (fixed_strings, ignore_case, word, invert, multiline, pcre2, text)
        grepping = Grepping._make([*map(bool, flags), encoding, max_count, listed(globs)])
        regexes = [pattern.decode() for pattern in patterns_bytes(listed(patterns))]
        return (
            Line(name, number, line.decode("utf-8", errors), offset)
            for _, name, rows in _named(self._stream("grep", regexes, grepping))
            for number, line, offset in rows
        )

    def entries(self, under: Path = "", *, globs: Globs = (), all: bool = False) -> Iterator[Entry]:
        """List the documents under a name, or with `all` the directories, links and FASTA files too."""
        return (
            Entry(name, kind, size, mode, mtime, None if target is None else name_text(target))
            for _, name, rows in _named(self._stream("entries", name_bytes(under), listed(globs), bool(all)))
            for kind, size, mode, mtime, target in rows
        )

    def read(self, name: Path, start: int | None = None, end: int | None = None) -> bytes:
        """Return a document, or its slice `[start:end]`. Raise KeyError if there is none of this name.

        In a FASTA index, a record's name or ID gives its sequence, and a file's name gives the file.
        If several indexes have the name, the last one counts.
        """
        holder, size = self._find(name)
        first, last, _ = slice(start, end).indices(size)
        return self._read(holder, name, first, max(first, last))

    def open(self, name: Path) -> io.BufferedReader:
        """Open what `read` gives as a seekable binary file."""
        holder, size = self._find(name)
        document = Document(
            name_text(name_bytes(name)), size, lambda start, end: self._read(holder, name, start, end)
        )
        return io.BufferedReader(document, BUFFER_BYTES)

    def extract(
        self,
        target: Path,
        names: Path | Iterable[Path] | None = None,
        *,
        globs: Globs = (),
        overwrite: bool = False,
    ) -> Extracted:
        """Restore all files, or those under `names`, in the directory `target`."""
        directory = os.fsdecode(os.path.abspath(target))  # noqa: PTH100
        if names is None:
            shares: dict[int, list[bytes] | None] = dict.fromkeys(range(len(self._ask("info"))))
        else:
            shares = dict(self._holders(listed(names)))
        done = [
            self._ask("extract", directory, share, listed(globs), bool(overwrite), only=holder)[0]
            for holder, share in sorted(shares.items())
        ]
        return Extracted(sum(files for files, _ in done), sum(size for _, size in done))

    def info(self) -> Info:
        """Describe the collection."""
        layouts, *sizes = zip(*self._ask("info"), strict=True)
        return Info(layouts[0] if len(set(layouts)) == 1 else "mixed", *map(sum, sizes))

    def verify(self) -> None:
        """Check every byte, and raise DamagedError if one is wrong."""
        for _ in self._stream("verify"):
            pass

    def __len__(self) -> int:
        return self.info().documents

    def __iter__(self) -> Iterator[str]:
        return (entry.name for entry in self.entries())

    def __contains__(self, name: Path) -> bool:
        return any(size is not None for size in self._ask("size", name_bytes(name)))

    def _find(self, name: Path) -> tuple[int, int]:
        for holder, size in reversed(list(enumerate(self._ask("size", name_bytes(name))))):
            if size is not None:
                return holder, size
        raise KeyError(name)

    def _read(self, holder: int, name: Path, start: int, end: int) -> bytes:
        data: bytes = self._ask("read", name_bytes(name), start, end, only=holder)[0]
        return data

    def _holders(self, names: list[Path]) -> dict[int, list[bytes]]:
        shares: dict[int, list[bytes]] = {}
        for name in names:
            holders = [holder for holder, holds in enumerate(self._ask("holds", name_bytes(name))) if holds]
            if not holders:
                raise KeyError(name)
            for holder in holders:
                shares.setdefault(holder, []).append(name_bytes(name))
        return shares


def _named(groups: Iterator[Group]) -> Iterator[tuple[int, str, list[Any]]]:
    return ((pattern, name_text(name), rows) for pattern, name, rows in groups)
