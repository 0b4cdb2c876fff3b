"""The blocks and extents of a compact segment."""

from itertools import pairwise

import zstandard
from container import Container
from wire import Cursor, require


class Segment:
    """The frame of each block, and the list of extents of each text."""

    def __init__(self, frames: list[bytes], extents: list[bytes]) -> None:
        self._frames = frames
        self._extents = extents
        self._blocks: dict[int, bytes] = {}

    def block(self, number: int) -> bytes:
        if number not in self._blocks:
            frame = self._frames[number]
            require(0 < zstandard.frame_content_size(frame) <= 2**18, "a block has the wrong length")
            self._blocks[number] = zstandard.ZstdDecompressor().decompress(frame, allow_extra_data=False)
        return self._blocks[number]

    def text(self, number: int) -> bytes:
        """The segment's text with this number, overlap included."""
        extents, out = Cursor(self._extents[number]), bytearray()
        block = end = 0
        while not extents.done():
            step = extents.signed()
            block += step
            start = extents.signed() + (0 if step else end)
            end = start + extents.number()
            extents.number()  # The lines matter only to a search.
            require(block >= 0 and 0 <= start < end <= len(self.block(block)), "an extent is in no block")
            out += self.block(block)[start:end]
            require(len(out) <= 2**21, "a text is too long")
        return bytes(out)


def split(container: Container, stream: int, starts: int) -> list[bytes]:
    """The stream of one kind, cut at the offsets in the array of another."""
    data = container.stream(stream)
    return [data[start:end] for start, end in pairwise(container.array(starts))]


def open_segment(container: Container) -> Segment:
    return Segment(split(container, 65, 69)[::2], split(container, 64, 70))
