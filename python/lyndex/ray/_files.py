"""The small files beside the shards, and running tasks."""

import json
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import ray

# It lists the shards of a directory, their cuts, and whether all are built.
MANIFEST = "shards.json"
# How often Ray starts a task again whose worker or node has died.
RETRIES = 5


def load(path: Path) -> dict[str, Any]:
    """A record that is missing or unreadable is empty, which only costs work."""
    try:
        record = json.loads(path.read_bytes())
    except (FileNotFoundError, ValueError):
        return {}
    return record if isinstance(record, dict) else {}


def save(path: Path, record: dict[str, Any]) -> None:
    draft = path.with_name(f".{path.name}.{os.getpid()}")
    draft.write_text(json.dumps(record))
    draft.replace(path)


def state(path: Path) -> list[int]:
    """What tells a file from another that has taken its place."""
    found = path.stat()
    return [found.st_size, found.st_mtime_ns]


def cluster() -> dict[str, float]:
    """The resources of the cluster. As with any use of Ray, a local one starts if none is connected."""
    if not ray.is_initialized():
        ray.init()
    resources: dict[str, float] = ray.cluster_resources()
    return resources


@contextmanager
def plain_errors() -> Iterator[None]:
    """Raise what a task raised, as a local call would."""
    try:
        yield
    except ray.exceptions.RayTaskError as error:
        raise error.cause from error
