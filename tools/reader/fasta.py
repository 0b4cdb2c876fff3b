"""Restores FASTA files from their records and notes."""

import re
from collections.abc import Iterator

from catalog import Catalog, Entry, Kind, is_valid_name
from wire import BadFile, Cursor, require


def file_name(record_name: bytes, header: bytes) -> bytes:
    words = re.split(rb"[ \t]+", header.strip(b" \t"))
    word = words[0]
    if not is_valid_name(word):
        word = word.replace(b".", b"%2E").replace(b"/", b"%2F").replace(b"\0", b"%00")
    for form in (re.escape(word), re.escape(word) + rb"#[0-9]+", re.escape(b" ".join(words))):
        if match := re.search(b"/" + form + rb"\Z", record_name):
            return record_name[: match.start()]
    raise BadFile("damaged: a record's name does not fit its header")


def apply_case(sequence: bytes, runs: Cursor) -> bytes:
    rest, out, lower = Cursor(sequence), bytearray(), False
    while not rest.done():
        run = rest.take(len(sequence) - rest.at if runs.done() else runs.number())
        out += run.lower() if lower else run
        lower = not lower
    require(runs.done(), "the runs of case outlast the sequence")
    return bytes(out)


def apply_lines(sequence: bytes, groups: Cursor) -> bytes:
    rest, out = Cursor(sequence), bytearray()
    while not groups.done():
        count, width, gap = groups.number(), groups.number(), groups.string()
        require(count == 1 or (count > 1 and width > 0 and len(gap) <= 16), "a group of lines is wrong")
        for _ in range(count):
            out += rest.take(width) + gap
    require(rest.done(), "the lines do not cover the sequence")
    return bytes(out)


def fasta_files(catalog: Catalog) -> Iterator[tuple[Entry, bytes]]:
    records: dict[bytes, list[tuple[int, int, bytes, Cursor]]] = {
        entry.name: [] for entry in catalog.others if entry.kind == Kind.FASTA_FILE
    }
    for document, entry in enumerate(catalog.documents):
        if entry.kind == Kind.RECORD:
            note = Cursor(catalog.notes[document])
            position, header = note.number(), note.string()
            name = file_name(entry.name, header)
            require(name in records, "a record has no file")
            records[name].append((position, document, header, note))
    for number, entry in enumerate(catalog.others, len(catalog.documents)):
        if entry.kind == Kind.FASTA_FILE:
            out = bytearray(catalog.notes[number])
            for expected, (position, document, header, note) in enumerate(sorted(records[entry.name])):
                require(position == expected, "a record has the wrong position")
                sequence = apply_case(catalog.contents(document), Cursor(note.string()))
                out += b">" + header + apply_lines(sequence, note)
            require(len(out) == entry.length, "a FASTA file has the wrong length")
            yield entry, bytes(out)
