"""Names, patterns and paths as callers give them, and as the native module takes them."""

import operator
import os
from collections.abc import Iterable
from typing import Any, TypeAlias

Path: TypeAlias = str | bytes | os.PathLike[str] | os.PathLike[bytes]
Pattern: TypeAlias = str | bytes | bytearray | memoryview
Globs: TypeAlias = str | Iterable[str]


def pattern_bytes(pattern: Pattern) -> bytes:
    if isinstance(pattern, str):
        return pattern.encode("utf-8", "surrogateescape")
    if isinstance(pattern, bytes | bytearray | memoryview):
        return bytes(pattern)
    raise TypeError(f"a pattern is str or bytes, not {type(pattern).__name__}")


def patterns_bytes(patterns: Iterable[Pattern]) -> list[bytes]:
    if isinstance(patterns, str | bytes | bytearray | memoryview):
        raise TypeError("give a list of patterns, not one pattern")
    return [pattern_bytes(pattern) for pattern in patterns]


def name_bytes(name: Path) -> bytes:
    return pattern_bytes(os.fspath(name))


def name_text(name: bytes) -> str:
    """Bytes that are not UTF-8 become the surrogates that `name_bytes` turns back, as in `os.listdir`."""
    return name.decode("utf-8", "surrogateescape")


def natural(name: str, number: int, bits: int = 63) -> int:
    if not 0 <= operator.index(number) < 1 << bits:
        raise ValueError(f"{name} cannot be {number}")
    return number


def listed(given: Any) -> list[Any]:
    """One string or path stands for a list of itself."""
    is_one = isinstance(given, str | bytes | os.PathLike) or not isinstance(given, Iterable)
    return [given] if is_one else list(given)


def paths_text(paths: Path | Iterable[Path]) -> list[str]:
    return [os.fsdecode(path) for path in listed(paths)]
