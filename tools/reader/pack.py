"""Finds the documents of a pack."""

import struct
from zlib import crc32

from catalog import Catalog
from compact import Segment
from settings import Settings, read_settings
from wire import Cursor, Section, decompress, read_flags, read_version, require

MAGIC = b"\x89LDZ\r\n\x1a\n"


def join_chunks(chunks: Cursor, crc: int) -> bytes:
    parts: list[bytes] = []
    while not parts or parts[-1]:
        field = chunks.take(4)
        length = int.from_bytes(field, "little")
        require(length <= 2**20, "a chunk is too long")
        parts.append(chunks.take(length))
        crc = crc32(field + parts[-1], crc)
        require(crc == int.from_bytes(chunks.take(4), "little"), "a chunk fails its CRC")
    require(chunks.done(), "bytes follow the last chunk")
    return b"".join(parts)


def read_section(body: Cursor) -> Section:
    return Section([body.number() for _ in range(4)], body.string())


def read_run(body: Cursor, overlap: int) -> list[bytes]:
    """The own bytes of each text in a run."""
    texts = []
    for _ in range(body.number()):
        length, has_overlap = divmod(body.number(), 2)
        texts.append(body.take(length))
        body.take(overlap * has_overlap)
    return texts


def read_compact_segment(body: Cursor) -> list[bytes]:
    """The own bytes of each text in a compact segment."""
    for _ in range(4):  # The geometry.
        body.number()
    blocks = [(body.number(), body.string()) for _ in range(body.number())]
    texts = [(body.number() // 2, body.string()) for _ in range(body.number())]
    segment = Segment([frame for _, frame in blocks], [extents for _, extents in texts])
    return [segment.text(number)[:length] for number, (length, _) in enumerate(texts)]


def open_pack(file: bytes) -> Catalog:
    version = read_version(file)
    flags, window, crc = struct.unpack_from("<I12xII", file, 12)
    require(crc32(file[:32]) == crc, "the header fails its CRC")
    fasta, compact = read_flags(flags, version)
    require(10 <= window <= 27, "the window is out of range")
    body = Cursor(decompress(join_chunks(Cursor(file[36:]), crc), 2**window))
    shape = read_section(body)
    settings = read_settings(read_section(body), compact) if version > 1 else Settings()
    documents, others = read_section(body), read_section(body)
    notes = read_section(body) if fasta else None
    text_count = body.number()
    pieces = [[body.number() for _ in range(body.number())] for _ in range(body.number())]
    texts = []
    for _ in range(body.number()):  # The segments.
        if compact:
            texts += read_compact_segment(body)
        else:
            for _ in range(4 if version == 1 else 6):  # These matter only for rebuilding the index.
                body.number()
            texts += read_run(body, shape.scalars[1])
    for _ in range(body.number()):  # The stored sections.
        texts += read_run(body, shape.scalars[1])
    require(body.done(), "bytes follow the body")
    require(len(texts) == text_count and len(pieces) == documents.scalars[0], "a count is wrong")
    return Catalog(settings, documents, others, notes, lambda d: b"".join(texts[t] for t in pieces[d]))
