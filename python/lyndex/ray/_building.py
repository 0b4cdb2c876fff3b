"""Builds the shards, one task each."""

import hashlib
import os
import pathlib
from collections.abc import Iterable
from typing import TYPE_CHECKING

import ray

import lyndex
from lyndex._progress import Shown, following
from lyndex._results import Progress
from lyndex._values import Path
from lyndex._writing import Job, Keywords, Options, existing, warn_of, write
from lyndex.ray import _plan
from lyndex.ray._files import MANIFEST, RETRIES, cluster, load, plain_errors, save, state

if TYPE_CHECKING:
    from typing_extensions import Unpack

LEAST_MEMORY = 256 << 20


def build(
    paths: Path | Iterable[Path],
    directory: Path,
    *,
    shards: int,
    progress: Shown = None,
    **options: "Unpack[Keywords]",
) -> list[str]:
    """Divide the files among so many ordinary indexes in `directory`, and return their paths.

    Versions of a file stay together, and the sizes are balanced. A shard that is finished and whose inputs
    have not changed is kept, so after a failure just call this again. The options are those of
    `lyndex.build`, but for `gitignore`. `threads` and `memory` are for each task: by default one core, and
    its share of the memory.
    """
    settings, roots = Options.of(options), existing(paths)
    if shards < 1:
        raise ValueError("give at least one shard")
    if settings.gitignore:
        raise ValueError("shards cannot be built with gitignore; choose files with globs")
    home = pathlib.Path(os.fsdecode(directory)).absolute()
    home.mkdir(parents=True, exist_ok=True)
    row, old = _plan.inputs(roots, settings.follow_links, home), load(home / MANIFEST)
    if not (settings.decompress or settings.decompress_all or settings.fasta):
        row, settings = _plan.admitted(row, roots, settings.globs), settings._replace(globs=())
    elif any(glob.startswith("!") for glob in settings.globs):
        # The tasks need the globs for what is inside the files, and know no roots.
        excluding = [glob for glob in settings.globs if glob.startswith("!")]
        if _plan.admitted(row, roots, excluding) != _plan.admitted(row, [], excluding):
            raise ValueError("a glob excludes a given path or a directory above it; narrow the glob")
    if old and not settings.allow_empty and not any(item.is_file for item in row):
        raise ValueError(
            f"{home} is kept, since the new shards would be empty; give allow_empty=True if that is meant"
        )
    names = [f"shard-{number:04}-of-{shards:04}.ldx" for number in range(shards)]
    cuts = _plan.cuts(
        row, shards, [tuple(cut) for cut in old["cuts"]] if old.get("shards") == names else None
    )

    save(home / MANIFEST, {"shards": names, "cuts": cuts, "is_whole": False})
    _run(
        dict(zip((home / name for name in names), _plan.divide(row, shards, cuts), strict=True)),
        settings,
        progress,
    )
    for stale in home.glob("shard-*-of-*.ldx*"):
        if stale.name.removesuffix(".json") not in names:
            stale.unlink()
    save(home / MANIFEST, {"shards": names, "cuts": cuts, "is_whole": True})
    return [str(home / name) for name in names]


def _run(shares: dict[pathlib.Path, list[_plan.Input]], options: Options, progress: Shown) -> None:
    resources, threads = cluster(), max(options.threads, 1)
    if threads > resources.get("CPU", threads):
        raise ValueError(f"the cluster has fewer than {threads} cores")
    memory = options.memory or max(
        LEAST_MEMORY, int(resources.get("memory", 0) / resources.get("CPU", 1) * threads)
    )
    options = options._replace(threads=threads, memory=memory)
    task = ray.remote(_build_shard).options(
        num_cpus=threads, max_retries=RETRIES, scheduling_strategy="SPREAD"
    )
    running = {
        task.remote(shard, pathlib.Path.cwd(), share, options): share for shard, share in shares.items()
    }
    total, done = sum(item.size for share in shares.values() for item in share), 0
    files, left_out, notices, failures = sum(map(len, shares.values())), list[str](), list[str](), []
    try:
        with following(progress) as show:
            while running:
                show(Progress(files, total, done, total))
                for finished in ray.wait(list(running), timeout=0.5)[0]:
                    done += sum(item.size for item in running.pop(finished))
                    # The others go on after a failure, since the next run can keep them.
                    try:
                        with plain_errors():
                            said = ray.get(finished)
                        left_out, notices = left_out + said[0], notices + said[1]
                    except (OSError, ValueError, lyndex.Error, ray.exceptions.RayError) as error:
                        failures.append(error)
    finally:
        for unfinished in running:
            ray.cancel(unfinished)
    if failures:
        raise failures[0]
    warn_of(left_out, notices, stacklevel=3)


def _build_shard(
    shard: pathlib.Path, cwd: pathlib.Path, share: list[_plan.Input], options: Options
) -> tuple[list[str], list[str]]:
    """Return what was left out, and the other notices."""
    contents = (options._replace(threads=0, memory=None, strict=False), [item[1:] for item in share])
    recipe, receipt = (
        hashlib.sha256(ascii(contents).encode()).hexdigest(),
        shard.with_name(f"{shard.name}.json"),
    )
    if shard.exists() and (record := load(receipt)).get("made") == [recipe, state(shard)] and _opens(shard):
        return [], record["notices"]
    named, listed = (tuple(item.path for item in share if item.is_named == kind) for kind in (True, False))
    options = options._replace(allow_empty=options.allow_empty or not any(item.is_file for item in share))
    receipt.unlink(missing_ok=True)
    if not _opens(shard):
        shard.unlink(missing_ok=True)
    # Names are the paths as they were given, and those may be relative.
    before = pathlib.Path.cwd()
    os.chdir(cwd)
    try:
        summary = write(Job("create", str(shard), named=named, listed=listed), options, progress=False)
    finally:
        os.chdir(before)
    # What could not be read may be readable next time.
    if not summary.left_out:
        save(receipt, {"made": [recipe, state(shard)], "notices": summary.notices})
    return summary.left_out, summary.notices


def _opens(shard: pathlib.Path) -> bool:
    try:
        lyndex.open(shard).close()
    except (lyndex.FormatError, FileNotFoundError):
        return False
    return True
