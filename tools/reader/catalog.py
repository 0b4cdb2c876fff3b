"""The lists of entries and notes."""

import struct
from collections.abc import Callable, Iterator
from enum import IntEnum
from itertools import pairwise
from typing import NamedTuple

from settings import Settings
from wire import Cursor, Section, decompress, require


class Kind(IntEnum):
    FILE = 0
    RECORD = 1
    DIRECTORY = 2
    LINK = 3
    FASTA_FILE = 4


class Entry(NamedTuple):
    name: bytes
    kind: Kind
    mode: int
    time_ns: int | None
    length: int
    target: bytes


def is_valid_name(name: bytes) -> bool:
    return len(name) < 2**16 and b"\0" not in name and not {b"", b".", b".."} & set(name.split(b"/"))


def blocks(section: Section) -> Iterator[tuple[Cursor, int]]:
    """Each block of a list, with its count of items, all of which the caller must read."""
    firsts = range(0, section.scalars[0], 64)
    offsets = struct.iter_unpack("<I", section.data[-4 * (len(firsts) + 1) :])
    for first, ((start,), (end,)) in zip(firsts, pairwise(offsets), strict=True):
        block = Cursor(decompress(section.data[start:end], 2**23))
        yield block, min(64, firsts.stop - first)
        require(block.done(), "bytes follow the items of a block")


def read_entries(section: Section, kinds: set[Kind]) -> list[Entry]:
    entries = []
    for block, count in blocks(section):
        name, seconds = b"", 0
        for _ in range(count):
            shared = block.number()
            require(shared <= len(name), "a name shares more than the one before has")
            name = name[:shared] + block.string()
            require(is_valid_name(name), f"the name {name!r} is not valid")
            bits = block.number()
            require(bits < 2**16 and bits & 7 in kinds, "an entry has a wrong kind or mode")
            if bits & 8:
                difference, nanoseconds = block.signed(), block.number()
                require(nanoseconds < 10**9, "a time has too many nanoseconds")
                seconds = (seconds + difference + 2**63) % 2**64 - 2**63
                time_ns = seconds * 10**9 + nanoseconds
            else:
                seconds, time_ns = 0, None
            kind = Kind(bits & 7)
            length = 0 if kind in (Kind.DIRECTORY, Kind.LINK) else block.number()
            target = block.string() if kind == Kind.LINK else b""
            entries.append(Entry(name, kind, bits >> 4, time_ns, length, target))
    keys = (entry.name.replace(b"/", b"\0") for entry in entries)
    require(all(a < b for a, b in pairwise(keys)), "names are out of order")
    return entries


class Catalog:
    """What an index or a pack holds. `notes` is None unless the documents are FASTA records."""

    def __init__(
        self,
        settings: Settings,
        documents: Section,
        others: Section,
        notes: Section | None,
        read: Callable[[int], bytes],
    ) -> None:
        self.settings = settings
        self.documents = read_entries(documents, {Kind.RECORD if notes else Kind.FILE})
        self.others = read_entries(
            others, {Kind.DIRECTORY, Kind.LINK} | ({Kind.FASTA_FILE} if notes else set())
        )
        self.notes: list[bytes] = []
        if notes:
            self.notes = [block.string() for block, count in blocks(notes) for _ in range(count)]
            require(len(self.notes) == len(self.documents) + len(self.others), "wrong count of notes")
        self._read = read

    def contents(self, document: int) -> bytes:
        contents = self._read(document)
        require(len(contents) == self.documents[document].length, "a document has the wrong length")
        return contents
