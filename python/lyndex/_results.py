"""The types of results. All are named tuples, so an iterator of them makes a frame with named columns."""

from typing import NamedTuple


class Hit(NamedTuple):
    """An occurrence: its document, its offset there in bytes, how many bytes differ, and `+` or `-`."""

    name: str
    offset: int
    distance: int
    strand: str


class Match(NamedTuple):
    """A `Hit` of one of several patterns. `pattern` is its number among them, from 0."""

    pattern: int
    name: str
    offset: int
    distance: int
    strand: str


class Line(NamedTuple):
    """A line: its document, its number from 1, its text without the line end, and its offset in bytes."""

    name: str
    number: int
    text: str
    offset: int


class Entry(NamedTuple):
    """A `file`, `directory`, `link`, `record` or `fasta` file. `mtime` is in seconds since 1970."""

    name: str
    kind: str
    size: int
    mode: int
    mtime: float | None
    target: str | None


class Info(NamedTuple):
    """The layout, which is `full`, `compact` or for several indexes `mixed`, and the sizes."""

    layout: str
    documents: int
    text_bytes: int
    index_bytes: int


class Extracted(NamedTuple):
    """How many files were written, and their size."""

    files: int
    bytes: int


class Progress(NamedTuple):
    """How much a build has read, and then how much of the new text it has indexed."""

    documents: int
    bytes: int
    bytes_indexed: int
    bytes_to_index: int


class Summary(NamedTuple):
    """The index after a change, how many documents that affected, and what was said of the inputs."""

    info: Info
    added: int
    unchanged: int
    removed: int
    left_out: list[str]
    notices: list[str]
