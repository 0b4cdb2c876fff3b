"""Building and changing an index."""

import gzip
import os
from pathlib import Path

import pytest

import lyndex


def test_adding_removing_and_syncing(files, index):
    Path("tree/new").write_bytes(b"kumquat")
    assert lyndex.add("x.ldx", "tree")[1:4] == (1, len(files), 0)
    assert (index.count("kumquat"), lyndex.open("x.ldx").count("kumquat")) == (0, 1)
    with pytest.raises(KeyError):
        lyndex.remove("x.ldx", ["tree/new", "nothing"])
    assert lyndex.remove("x.ldx", ["tree/1.9", os.fsdecode(b"tree/caf\xe9")]).removed == 13
    Path("tree/new").unlink()
    assert lyndex.sync("x.ldx", "tree")[1:4] == (13, len(files) - 13, 1)
    assert lyndex.open("x.ldx").info()[:3] == index.info()[:3]


def test_options_reach_the_builder(files):
    Path("tree/log.gz").write_bytes(gzip.compress(b"kumquat"))
    Path("tree/link.txt").symlink_to("empty")
    options = {
        "globs": ["*.txt", "*.gz"],
        "decompress": True,
        "follow_links": True,
        "memory": "256M",
        "threads": 1,
    }
    assert lyndex.build(Path("tree"), b"x.ldx", layout="full", **options).info[:2] == ("full", 5)
    assert lyndex.open("x.ldx").read("tree/log.gz") == b"kumquat"
    for options, error in [
        ({"layout": "tiny"}, ValueError),
        ({"memory": "lots"}, ValueError),
        ({"fast": 1}, TypeError),
    ]:
        with pytest.raises(error):
            lyndex.build("tree", "x.ldx", **options)


def test_what_is_left_out_warns_or_raises(files):
    Path("tree/cut.gz").write_bytes(gzip.compress(os.urandom(999))[:300])
    with pytest.raises(lyndex.LeftOutError, match=r"cut\.gz"):
        lyndex.build("tree", "x.ldx", decompress=True, strict=True)
    assert not Path("x.ldx").exists()
    with pytest.warns(lyndex.LeftOutWarning, match=r"cut\.gz") as caught:
        assert len(lyndex.build("tree", "x.ldx", decompress=True).left_out) == 1
    assert caught[0].filename == __file__


def test_a_mistake_costs_no_file(files, index):
    with pytest.raises(FileNotFoundError) as caught:
        lyndex.build(["tree", "nothing"], "x.ldx")
    assert caught.value.filename == "nothing"
    with pytest.raises(FileExistsError):
        lyndex.build("tree", "tree/2.0/a.py")
    with pytest.raises(ValueError, match="allow_empty"):
        lyndex.build("tree", "x.ldx", globs="*.none")
    assert list(lyndex.open("x.ldx")) == list(files)


def test_progress_is_reported_and_its_exception_stops_the_build(files, index):
    class EnoughError(Exception):
        pass

    def watch(now):
        if now.bytes > 0:
            raise EnoughError

    with Path("endless").open("wb") as holes:
        holes.truncate(1 << 40)
    before = Path("x.ldx").read_bytes()
    with pytest.raises(EnoughError):
        lyndex.build("endless", "x.ldx", progress=watch)
    assert Path("x.ldx").read_bytes() == before
