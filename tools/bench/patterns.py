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


def pattern_file(text: Path, length: int) -> Path:
    """Return the Pizza&Chili file for one length, sampling it if it is missing."""
    pizza, hexadecimal = (text.with_name(f"{text.name}.{length}.{form}") for form in ("pc", "hex"))
    if not (pizza.exists() and hexadecimal.exists()):
        chosen = list(itertools.islice(filter(_is_varied, _windows(text.read_bytes(), length)), PER_FILE))
        header = f"# number={PER_FILE} length={length} file=x forbidden=\n"
        with staged(pizza) as path:
            path.write_bytes(b"".join([header.encode(), *chosen]))
        with staged(hexadecimal) as path:
            path.write_text("".join(f"{pattern.hex()}\n" for pattern in chosen))
    return pizza


def _windows(text: bytes, length: int) -> Iterator[bytes]:
    generator = random.Random(length)
    while True:
        offset = generator.randrange(len(text) - length)
        yield text[offset : offset + length]


def _is_varied(window: bytes) -> bool:
    """Reject indentation and other runs: a few of them would account for nearly all occurrences."""
    half = len(window) // 2
    return window.count(window[0]) < half and window.count(b" ") < half and len(set(window)) > 3
