"""Making an index, and changing one."""

import os
import pathlib
import re
import warnings
from collections.abc import Iterable
from typing import TYPE_CHECKING, Literal, NamedTuple, TypedDict

from lyndex import _native
from lyndex._errors import InputWarning, LeftOutError, LeftOutWarning
from lyndex._progress import Shown, following
from lyndex._results import Info, Progress, Summary
from lyndex._values import Globs, Path, listed, name_bytes, natural, paths_text

if TYPE_CHECKING:
    from typing_extensions import Unpack

MOST_NAMED = 10


class Keywords(TypedDict, total=False):
    """The options of a build, which `build` explains."""

    layout: Literal["auto", "full", "compact"] | None
    memory: int | str | None
    threads: int
    fasta: bool
    globs: Globs
    decompress: bool
    decompress_all: bool
    follow_links: bool
    gitignore: bool
    index_incompressible: bool
    allow_empty: bool
    strict: bool


class Options(NamedTuple):
    """The keywords, as the native module takes them."""

    layout: str | None = None
    memory: int | None = None
    threads: int = 0
    fasta: bool = False
    globs: tuple[str, ...] = ()
    decompress: bool = False
    decompress_all: bool = False
    follow_links: bool = False
    gitignore: bool = False
    index_incompressible: bool = False
    allow_empty: bool = False
    strict: bool = False
    latest_time: int | None = None

    @staticmethod
    def of(keywords: Keywords) -> "Options":
        if unknown := sorted(keywords.keys() - Keywords.__annotations__.keys()):
            raise TypeError(
                f"there is no option {unknown[0]!r}; choose from {', '.join(Keywords.__annotations__)}"
            )
        epoch = os.environ.get("SOURCE_DATE_EPOCH")
        derived = {
            "memory": _size(keywords.get("memory")),
            "threads": natural("threads", keywords.get("threads", 0)),
            "globs": tuple(listed(keywords.get("globs", ()))),
            "latest_time": int(epoch) if epoch else None,
        }
        return Options(**{**keywords, **derived})  # type: ignore[arg-type]


class Job(NamedTuple):
    mode: Literal["create", "update", "sync"]
    path: str
    removed: tuple[bytes, ...] = ()
    named: tuple[str, ...] = ()
    listed: tuple[str, ...] = ()


def build(
    paths: Path | Iterable[Path], output: Path, *, progress: Shown = None, **options: "Unpack[Keywords]"
) -> Summary:
    """Index files and directories, in place of any index at `output`. Names are the paths as given.

    layout: "auto", "full" or "compact".
    memory: the peak, in bytes or as in "512M". The default is half of what is available.
    threads: 0, the default, is one for each core.
    fasta: make each record of the FASTA files a document.
    globs: take only what these admit, as with ripgrep's `-g`.
    decompress, decompress_all: look inside compressed files and archives, or also inside packages.
    follow_links, gitignore, index_incompressible: as the program's flags.
    allow_empty: let an index of nothing replace one that has documents.
    strict: raise LeftOutError and write nothing if an input cannot be read. The default is a LeftOutWarning.
    progress: True, False, or a function of a `Progress`. By default it shows in a terminal or a notebook.
    """
    return _change(Job("create", os.fsdecode(output), named=existing(paths)), options, progress)


def add(
    index: Path, paths: Path | Iterable[Path], *, progress: Shown = None, **options: "Unpack[Keywords]"
) -> Summary:
    """Add files and directories to an index, in place of documents with the same names.

    The options are those of `build`. An index that is already open goes on answering as it did.
    """
    return _change(Job("update", os.fsdecode(index), named=existing(paths)), options, progress)


def sync(
    index: Path, paths: Path | Iterable[Path], *, progress: Shown = None, **options: "Unpack[Keywords]"
) -> Summary:
    """Add, replace and remove documents until the index holds what `paths` do, with their old options."""
    return _change(Job("sync", os.fsdecode(index), named=tuple(paths_text(paths))), options, progress)


def remove(
    index: Path, names: Path | Iterable[Path], *, progress: Shown = None, **options: "Unpack[Keywords]"
) -> Summary:
    """Remove the entries with these names, and all under them. One unknown name is a KeyError."""
    removed = tuple(map(name_bytes, paths_text(names)))
    return _change(Job("update", os.fsdecode(index), removed=removed), options, progress)


def existing(paths: Path | Iterable[Path]) -> tuple[str, ...]:
    """A mistyped path should fail now, and not after an hour's work on the others."""
    texts = tuple(paths_text(paths))
    for path in texts:
        if not path:
            raise FileNotFoundError("a path is empty")
        pathlib.Path(path).lstat()
    return texts


def write(job: Job, options: Options, progress: Shown) -> Summary:
    with following(progress) as show:
        done = _native.write(job, options, lambda *numbers: show(Progress(*numbers)))
    if done["refusal"] == "left out":
        raise LeftOutError(_listing(done["left_out"]))
    if done["refusal"]:
        raise ValueError(
            f"{job.path} is kept, since the new index would be empty; give allow_empty=True if that is meant"
        )
    info = Info(done["layout"], done["documents"], done["text_bytes"], done["index_bytes"])
    return Summary(info, done["added"], done["unchanged"], done["removed"], done["left_out"], done["notices"])


def warn_of(left_out: list[str], notices: list[str], stacklevel: int) -> None:
    for messages, category in ((left_out, LeftOutWarning), (notices, InputWarning)):
        if messages:
            warnings.warn(_listing(messages), category, stacklevel + 1)


def _change(job: Job, keywords: Keywords, progress: Shown) -> Summary:
    summary = write(job, Options.of(keywords), progress)
    warn_of(summary.left_out, summary.notices, stacklevel=3)
    return summary


def _listing(messages: list[str]) -> str:
    rest = len(messages) - MOST_NAMED
    return "\n".join(messages[:MOST_NAMED]) + (f"\nand {rest} more" if rest > 0 else "")


def _size(size: int | str | None) -> int | None:
    if not isinstance(size, str):
        return None if size is None else natural("memory", int(size))
    if not (match := re.fullmatch(r"(\d+(?:\.\d*)?) *(?:([KMGT])I?)?B?", size.upper())):
        raise ValueError(f"give a size such as '512M' or '2G', not {size!r}")
    return int(float(match[1]) * 1024 ** " KMGT".index(match[2] or " "))
