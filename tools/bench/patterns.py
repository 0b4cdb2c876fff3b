"""The query workload: seeded samples of a text.

A set is stored twice: NAME.M.pc in the Pizza&Chili format that the timers read, and NAME.M.hex for
`lyndex count --hex -f`. Published figures depend on these exact samples, so seed and filter are fixed.
"""

import itertools
import random
from collections.abc import Iterator
from pathlib import Path

from process import staged

LENGTHS = (16, 64, 256, 1024)
PER_FILE = 2000
TIED_LINES, TIED_QUERIES = 20_000, 100


def pattern_file(text: Path, length: int) -> Path:
    """Return the Pizza&Chili file for one length, sampling it if it is missing."""
    pizza, hexadecimal = (text.with_name(f"{text.name}.{length}.{form}") for form in ("pc", "hex"))
    if not (pizza.exists() and hexadecimal.exists()):
        chosen = list(itertools.islice(filter(_is_varied, _windows(text.read_bytes(), length)), PER_FILE))
        _write_set(pizza, chosen)
        with staged(hexadecimal) as path:
            path.write_text("".join(f"{pattern.hex()}\n" for pattern in chosen))
    return pizza


def tied_lines(directory: Path, shared: int, share_start: bool) -> tuple[Path, Path]:
    """Write lines of `shared` equal bytes and an ID each, and a set of some of them as patterns."""
    generator = random.Random(shared)
    common = bytes(generator.choices(b"abcdefghijklmnopqrstuvwxyz    ", k=shared))
    ids = [b"%08x" % number for number in generator.sample(range(1 << 32), TIED_LINES)]
    lines = [common + name if share_start else name + common for name in ids]
    text = directory / f"tied-{'start' if share_start else 'end'}-{shared}"
    directory.mkdir(parents=True, exist_ok=True)
    text.write_bytes(b"\n".join([*lines, b""]))
    _write_set(text.with_suffix(".pc"), generator.sample(lines, TIED_QUERIES))
    return text, text.with_suffix(".pc")


def _write_set(pizza: Path, chosen: list[bytes]) -> None:
    header = f"# number={len(chosen)} length={len(chosen[0])} file=x forbidden=\n"
    with staged(pizza) as path:
        path.write_bytes(b"".join([header.encode(), *chosen]))


def _windows(text: bytes, length: int) -> Iterator[bytes]:
    generator = random.Random(length)
    while True:
        offset = generator.randrange(len(text) - length)
        yield text[offset : offset + length]


def _is_varied(window: bytes) -> bool:
    """Reject indentation and other runs: a few of them would account for nearly all occurrences."""
    half = len(window) // 2
    return window.count(window[0]) < half and window.count(b" ") < half and len(set(window)) > 3
