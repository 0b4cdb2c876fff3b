"""Numbers, strings and sections: the pieces that indexes and packs share."""

import struct
from collections.abc import Sequence
from typing import NamedTuple

import zstandard


class BadFile(Exception):
    """The file is damaged, too new or of another format."""


class Section(NamedTuple):
    scalars: Sequence[int]
    data: bytes


def require(condition: bool, problem: str) -> None:
    if not condition:
        raise BadFile(f"damaged: {problem}")


def read_version(file: bytes) -> int:
    version: int = struct.unpack_from("<I", file, 8)[0]
    if version > 2:
        raise BadFile(f"format version {version} is newer than this reader")
    require(version > 0, "format version 0")
    return version


def read_flags(flags: int, version: int) -> tuple[bool, bool]:
    """Whether the documents are FASTA records, and whether the layout is compact."""
    if flags > (1 if version == 1 else 3):
        raise BadFile(f"feature flags {flags:#x} are newer than this reader")
    return bool(flags & 1), bool(flags & 2)


def decompress(frames: bytes, window: int) -> bytes:
    """The joined contents of whole zstd frames."""
    parts = []
    while frames:
        frame = zstandard.ZstdDecompressor(max_window_size=window).decompressobj()
        parts.append(frame.decompress(frames))
        require(frame.eof, "a zstd frame is cut short")
        frames = frame.unused_data
    return b"".join(parts)


class Cursor:
    """Reads bytes from front to back, and never past their end."""

    def __init__(self, data: bytes) -> None:
        self.data = data
        self.at = 0

    def done(self) -> bool:
        return self.at == len(self.data)

    def take(self, count: int) -> bytes:
        require(self.at + count <= len(self.data), "a field is cut short")
        self.at += count
        return self.data[self.at - count : self.at]

    def number(self) -> int:
        value = 0
        for shift in range(0, 70, 7):
            byte = self.take(1)[0]
            value |= (byte & 127) << shift
            if byte < 128:
                return value % 2**64
        raise BadFile("damaged: a number has more than ten bytes")

    def signed(self) -> int:
        z = self.number()
        return z >> 1 ^ -(z & 1)

    def string(self) -> bytes:
        return self.take(self.number())
