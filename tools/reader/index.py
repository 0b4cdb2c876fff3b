"""Finds the documents of an index."""

from bisect import bisect_right
from functools import cache

from catalog import Catalog
from compact import open_segment
from container import Container
from grammar import Grammar
from settings import Settings, read_settings


def open_index(container: Container) -> Catalog:
    array, section = cache(container.array), cache(container.section)
    grammar = cache(lambda segment: Grammar(container, segment))
    compact = cache(lambda: open_segment(container))

    def own_bytes(text: int) -> bytes:
        length, segment_texts = array(9)[text] // 64, array(12)
        if text >= segment_texts[-1]:
            part, offset = divmod(array(15)[text - segment_texts[-1]], 2**32)
            return section(16, part).data[offset : offset + length]
        if container.compact:
            return compact().text(text)[:length]
        segment = bisect_right(segment_texts, text) - 1
        return grammar(segment).text(text - segment_texts[segment])[:length]

    def read(document: int) -> bytes:
        first, end = array(5)[document : document + 2]
        return b"".join(map(own_bytes, array(6)[first:end]))

    settings = read_settings(section(17), container.compact) if container.version > 1 else Settings()
    return Catalog(settings, section(2), section(3), section(4) if container.fasta else None, read)
