"""One line on standard error that follows a long build."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeAlias

from lyndex._results import Progress

Shown: TypeAlias = bool | Callable[[Progress], object] | None

# In seconds.
QUIET_START, BETWEEN_LINES = 1.0, 0.2


def _is_watched() -> bool:
    return sys.stderr is not None and (sys.stderr.isatty() or "ipykernel" in sys.modules)


def _words(now: Progress) -> str:
    if now.bytes_to_index:
        return f"indexing: {now.bytes_indexed / now.bytes_to_index:.0%} of {now.bytes_to_index / 1e6:,.0f} MB"
    return f"reading: {now.documents:,} documents, {now.bytes / 1e6:,.0f} MB"


@contextmanager
def following(progress: Shown) -> Iterator[Callable[[Progress], object]]:
    """Yield the function that shows progress as the caller asked."""
    if callable(progress):
        yield progress
        return
    is_shown = _is_watched() if progress is None else progress
    due, width = time.monotonic() + (QUIET_START if progress is None else 0), 0

    def show(now: Progress) -> None:
        nonlocal due, width
        if is_shown and time.monotonic() >= due:
            line = f"lyndex: {_words(now)}".ljust(width)
            print(f"\r{line}", end="", file=sys.stderr, flush=True)
            due, width = time.monotonic() + BETWEEN_LINES, len(line)

    try:
        yield show
    finally:
        if width:
            print(f"\r{'':{width}}\r", end="", file=sys.stderr, flush=True)
