"""How an index was built."""

from collections.abc import Sequence
from typing import NamedTuple

from wire import Cursor, Section, require

OPTIONS = {1: b"-L", 4: b"-z", 8: b"-zz", 2: b"--gitignore"}


class Settings(NamedTuple):
    """A recipe is held as the options of `lyndex build` that it stands for. Format 1 records none."""

    fallback: list[bytes] | None = None
    paths: Sequence[tuple[bytes, list[bytes]]] = ()


def read_recipe(data: Cursor) -> list[bytes]:
    bits = data.take(1)[0]
    require(bits < 12, "a recipe has wrong options")
    globs = [b"--glob=" + data.string() for _ in range(data.number())]
    return [option for bit, option in OPTIONS.items() if bits & bit] + globs


def read_settings(section: Section, compact: bool) -> Settings:
    layout, incompressible, has_fallback, _ = section.scalars
    require(layout in (0, 2 if compact else 1), "the settings ask for another layout")
    require(incompressible <= (layout == 1) and has_fallback <= 1, "a setting is out of range")
    data, paths = Cursor(section.data), []
    fallback = read_recipe(data) if has_fallback else None
    while not data.done():
        paths.append((data.string(), read_recipe(data)))
    return Settings(fallback, paths)


def describe(name: bytes, recipe: list[bytes]) -> bytes:
    return b" ".join([name or b".", *recipe]) + b"\n"
