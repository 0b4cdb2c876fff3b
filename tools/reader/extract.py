"""Writes a catalog's entries under a directory."""

import os
from itertools import chain
from pathlib import Path

from catalog import Catalog, Entry, Kind
from fasta import fasta_files


def extract(catalog: Catalog, root: Path) -> None:
    def path(entry: Entry) -> Path:
        return root / os.fsdecode(entry.name)

    root.mkdir(parents=True, exist_ok=True)
    if any(root.iterdir()):
        raise FileExistsError(f"{root} is not empty")
    entries = [entry for entry in catalog.documents + catalog.others if entry.kind != Kind.RECORD]
    # Every directory exists before any link does, so no path can lead through a link.
    for entry in entries:
        (path(entry) if entry.kind == Kind.DIRECTORY else path(entry).parent).mkdir(
            parents=True, exist_ok=True
        )
    files = ((e, catalog.contents(d)) for d, e in enumerate(catalog.documents) if e.kind == Kind.FILE)
    for entry, contents in chain(files, fasta_files(catalog)):
        with path(entry).open("xb") as file:
            file.write(contents)
    for entry in entries:
        if entry.kind == Kind.LINK:
            path(entry).symlink_to(os.fsdecode(entry.target))
    # Children go first, since a directory's mode may shut them off.
    for entry in sorted(entries, key=lambda entry: entry.name, reverse=True):
        if entry.time_ns is not None:
            os.utime(path(entry), ns=(entry.time_ns, entry.time_ns), follow_symlinks=False)
        if entry.kind != Kind.LINK:
            path(entry).chmod(entry.mode & 0o1777)  # Owners are not recorded, so no set-ID bits.
