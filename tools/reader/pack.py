"""Finds the documents of a pack."""

import struct
from zlib import crc32

from catalog import Catalog
from wire import Cursor, Section, check_version, decompress, is_fasta, require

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


def open_pack(file: bytes) -> Catalog:
    check_version(*struct.unpack_from("<I", file, 8))
    flags, window, crc = struct.unpack_from("<I12xII", file, 12)
    require(crc32(file[:32]) == crc, "the header fails its CRC")
    fasta = is_fasta(flags)
    require(10 <= window <= 27, "the window is out of range")
    body = Cursor(decompress(join_chunks(Cursor(file[36:]), crc), 2**window))
    shape, documents, others = (read_section(body) for _ in range(3))
    notes = read_section(body) if fasta else None
    text_count = body.number()
    pieces = [[body.number() for _ in range(body.number())] for _ in range(body.number())]
    texts = []
    for rebuild_numbers in (4, 0):  # The segments, then the stored sections.
        for _ in range(body.number()):
            for _ in range(rebuild_numbers):
                body.number()
            texts += read_run(body, shape.scalars[1])
    require(body.done(), "bytes follow the body")
    require(len(texts) == text_count and len(pieces) == documents.scalars[0], "a count is wrong")
    return Catalog(documents, others, notes, lambda document: b"".join(texts[t] for t in pieces[document]))
