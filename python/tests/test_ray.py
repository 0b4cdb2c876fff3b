"""Shards on a real cluster of two nodes on loopback."""

import os
import threading
import time
from itertools import islice
from pathlib import Path

import pytest
from loopback import kill_worker, two_nodes

import lyndex
import lyndex.ray


@pytest.fixture(scope="module", autouse=True)
def cluster():
    with two_nodes():
        yield


def states(shards):
    return [(Path(shard).stat().st_ino, Path(shard).stat().st_mtime_ns) for shard in shards]


def test_shards_give_the_answers_of_one_index(files):
    lyndex.build("tree", "x.ldx")
    index, paths = lyndex.open("x.ldx"), lyndex.ray.build(["tree"], "tree/shards", shards=4)
    shards = lyndex.ray.open("tree/shards")
    assert shards.paths == tuple(paths) and list(shards.entries()) == list(index.entries())
    assert shards.count_each(["ana", "Sinse"], mismatches=1) == index.count_each(
        ["ana", "Sinse"], mismatches=1
    )
    waiting = shards.locate_each(["a", "self"])
    assert list(islice(waiting, 5)) == list(islice(index.locate_each(["a"]), 5))
    assert list(shards.grep(r"class \w+")) == list(index.grep(r"class \w+"))
    assert list(waiting) == list(index.locate_each(["a", "self"]))[5:]
    assert shards.read("tree/2.0/a.py", 3, 9) == files["tree/2.0/a.py"][3:9]
    with pytest.raises(ValueError, match="regex"):
        shards.grep("(")
    for path in paths:
        versions = [name.split("/", 2)[2] for name in lyndex.open(path) if name.count("/") > 1]
        assert len(versions) in range(6, 13) and all(versions.count(name) == 3 for name in versions)


def test_a_second_build_keeps_what_has_not_changed(files):
    paths = lyndex.ray.build("tree", "shards", shards=4)
    before, changed = states(paths), next(iter(lyndex.open(paths[0])))
    Path(changed).write_bytes(b"kumquat")
    Path(paths[2]).write_bytes(b"junk")
    Path(paths[3]).unlink()
    assert lyndex.ray.build("tree", "shards", shards=4) == paths
    assert [old == new for old, new in zip(before, states(paths), strict=True)] == [False, True, False, False]
    assert lyndex.ray.open(paths).count("kumquat") == 1
    paths = lyndex.ray.build("tree", "shards", shards=2)
    assert sorted(map(str, Path("shards").absolute().glob("*.ldx"))) == paths


def test_globs_spare_the_given_path_and_cannot_empty_the_shards(files):
    paths = lyndex.ray.build("tree/2.0", "shards", shards=2, globs=["!tree", "*.txt"])
    with pytest.raises(ValueError, match="allow_empty"):
        lyndex.ray.build("tree/2.0", "shards", shards=2, globs="*.none")
    with pytest.raises(ValueError, match="excludes a given path"):
        lyndex.ray.build("tree/2.0", "shards", shards=2, globs="!tree", decompress=True)
    assert list(lyndex.ray.open(paths)) == ["tree/2.0/a-b.txt"]


def test_a_missing_damaged_or_unfinished_shard_is_an_error(files):
    paths = lyndex.ray.build("tree", "shards", shards=3)
    shards, shard = lyndex.ray.open(paths), Path(paths[1])
    whole, times = shard.read_bytes(), shard.stat()
    shard.write_bytes(whole[:500] + bytes(len(whole) - 2500) + whole[-2000:])
    os.utime(shard, ns=(times.st_atime_ns, times.st_mtime_ns))
    for call in (lambda: shards.count("a"), lambda: list(shards.locate("a"))):
        with pytest.raises(lyndex.DamagedError):
            call()
    shard.unlink()
    for call in (
        lambda: shards.count("a"),
        lambda: list(shards.grep("a")),
        lambda: lyndex.ray.open("shards"),
    ):
        with pytest.raises(FileNotFoundError):
            call()
    with pytest.raises(lyndex.LeftOutError):
        lyndex.ray.build("tree", "shards", shards=3, fasta=True, strict=True)
    with pytest.raises(lyndex.Error, match="not finished"):
        lyndex.ray.open("shards")


def test_a_worker_may_die_in_a_build_and_in_a_query(files):
    # The task that reads this pipe waits until it is killed. Its second try gets a text.
    os.mkfifo("pipe")

    def feed():
        with Path("pipe").open("wb"):
            assert kill_worker("_build_shard")
            time.sleep(0.2)
        Path("pipe").write_bytes(b"a" * 200_000)

    feeder = threading.Thread(target=feed, daemon=True)
    feeder.start()
    paths = lyndex.ray.build("pipe", "shards", shards=1)
    feeder.join()
    hits = lyndex.ray.open(paths).locate("a")
    first = list(islice(hits, 20_000))
    assert kill_worker("_chunks")
    assert [hit.offset for hit in (*first, *hits)] == list(range(200_000))
