"""Numbers, strings and sections: the pieces that indexes and packs share."""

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


def check_version(version: int) -> None:
    if version > 1:
        raise BadFile(f"format version {version} is newer than this reader")
    require(version == 1, "format version 0")


def is_fasta(flags: int) -> bool:
    if flags > 1:
        raise BadFile(f"feature flags {flags:#x} are newer than this reader")
    return flags == 1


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

    def string(self) -> bytes:
        return self.take(self.number())
