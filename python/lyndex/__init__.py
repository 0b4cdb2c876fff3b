"""One file that is both a compressed archive and a full-text index.

import lyndex
lyndex.build(["tree"], "x.ldx")
index = lyndex.open("x.ldx")
index.count("RegexLexer")
for line in index.grep(r"class \\w+"):
    print(line.name, line.number, line.text)
"""

from lyndex import _native
from lyndex._errors import (
    ChangedError,
    DamagedError,
    Error,
    FormatError,
    InputWarning,
    LeftOutError,
    LeftOutWarning,
)
from lyndex._index import Index, open
from lyndex._queries import Queries
from lyndex._results import Entry, Extracted, Hit, Info, Line, Match, Progress, Summary
from lyndex._writing import add, build, remove, sync

__version__: str = _native.VERSION

__all__ = [
    "ChangedError",
    "DamagedError",
    "Entry",
    "Error",
    "Extracted",
    "FormatError",
    "Hit",
    "Index",
    "Info",
    "InputWarning",
    "LeftOutError",
    "LeftOutWarning",
    "Line",
    "Match",
    "Progress",
    "Queries",
    "Summary",
    "add",
    "build",
    "open",
    "remove",
    "sync",
]
