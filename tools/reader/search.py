"""Counts a window in a compact index."""

import re
from collections.abc import Iterator
from functools import cache

from compact import open_segment, split
from container import Container
from filter import admitted_blocks
from wire import Cursor


def find_all(data: bytes, window: bytes) -> list[int]:
    return [match.start() for match in re.finditer(b"(?=" + re.escape(window) + b")", data)]


def segment_hits(container: Container, window: bytes) -> Iterator[tuple[int, int]]:
    """Each text and place at which a block shows the window, whether or not the text has room for it."""
    if len(window) > container.section(67).scalars[0] + 1 or b"\n" in window[:-1]:
        raise NotImplementedError("the pattern is not one window")
    segment, lists = open_segment(container), split(container, 65, 69)[1::2]
    for block in admitted_blocks(container, window):
        hits, uses = find_all(segment.block(block), window), Cursor(lists[block])
        text = end = 0
        while not uses.done():
            step, start, offset, length = (uses.number() for _ in range(4))
            text += step
            start += 0 if step else end
            end = start + length
            yield from ((text, start + hit - offset) for hit in hits if offset <= hit < offset + length)


def count(container: Container, pattern: bytes) -> int:
    overlap = container.section(1).scalars[1]
    if not container.compact:
        raise NotImplementedError("the layout is not compact")
    if not 0 < len(pattern) <= overlap + 1:
        raise NotImplementedError("the pattern is not one window")
    window = pattern.upper() if container.fasta else pattern
    texts, use_starts, first_stored = container.array(9), container.array(10), container.array(12)[-1]
    section = cache(container.section)

    def length(text: int) -> int:
        return texts[text] // 64 + overlap * (texts[text] & 1)

    hits = list(segment_hits(container, window)) if first_stored else []
    for text, span in enumerate(container.array(15), first_stored):
        part, offset = divmod(span, 2**32)
        hits += ((text, at) for at in find_all(section(16, part).data[offset:][: length(text)], window))
    # A hit counts once for each piece that has its text. One that starts in an overlap is the next piece's.
    return sum(
        use_starts[text + 1] - use_starts[text]
        for text, at in hits
        if at < texts[text] // 64 and at + len(window) <= length(text)
    )
