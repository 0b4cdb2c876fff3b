"""Says which blocks of a compact segment can hold a window."""

import re
from collections.abc import Iterator
from itertools import accumulate, pairwise

from container import Container

DIGITS = bytes.maketrans(b"actg", b"0123")


def grams(data: bytes) -> Iterator[int]:
    data = data.lower()
    for stretch in re.findall(rb"(?s)(?=([^\n]{3}.))", data):
        yield int.from_bytes(stretch, "little") * 0x9E3779B97F4A7C15 % 2**64 >> 44
    for stretch in re.findall(rb"(?=([actg]{12}))", data):
        gram = (int(stretch.translate(DIGITS), 4) + 1) * 0xD6E8FEB86659FD93 % 2**64 >> 42
        if gram < 2**20:
            yield gram


def hashes(data: bytes) -> set[int]:
    return {h for gram in grams(data) for h in (gram << 12, (gram + 1) * 0xBF58476D1CE4E5B9 % 2**64 >> 32)}


def admitted_blocks(container: Container, window: bytes) -> Iterator[int]:
    _, row_bits, shelf_width, _ = container.section(67).scalars
    bits, firsts = container.stream(66), [0, *accumulate(container.section(68).data)]

    def is_set(row: int, column: int) -> bool:
        shelf = column - column % shelf_width
        bit = (shelf << row_bits) + row * min(shelf_width, firsts[-1] - shelf) + column - shelf
        return bool(bits[bit // 8] >> bit % 8 & 1)

    places = [divmod(h >> 24 - row_bits, 256) for h in hashes(window)]
    for block, (first, end) in enumerate(pairwise(firsts)):
        if all(is_set(row, first + pick * (end - first) // 256) for row, pick in places):
            yield block
