"""Lists, extracts or searches a Lyndex index or pack. Written from the pages in format/ alone."""

import argparse
import os
import struct
import sys
from pathlib import Path

import container
import pack
from catalog import Catalog
from extract import extract
from index import open_index
from search import count
from settings import describe
from wire import BadFile
from zstandard import ZstdError


def open_file(path: Path) -> Catalog:
    file = path.read_bytes()
    if file.startswith(container.MAGIC):
        return open_index(container.Container(file))
    if file.startswith(pack.MAGIC):
        return pack.open_pack(file)
    raise BadFile("not an index or a pack")


def open_container(path: Path) -> container.Container:
    file = path.read_bytes()
    if not file.startswith(container.MAGIC):
        raise BadFile("not an index")
    return container.Container(file)


def main() -> int:
    parser = argparse.ArgumentParser(prog="reader", description=__doc__)
    commands = parser.add_subparsers(dest="command", required=True)
    commands.add_parser("ls", help="list the documents").add_argument("file", type=Path)
    commands.add_parser("paths", help="list the recorded paths and options").add_argument("file", type=Path)
    extractor = commands.add_parser("extract", help="restore all entries into a new or empty directory")
    extractor.add_argument("file", type=Path)
    extractor.add_argument("dir", type=Path)
    counter = commands.add_parser("count", help="count a pattern of one window in a compact index")
    counter.add_argument("file", type=Path)
    counter.add_argument("pattern", type=os.fsencode)
    args = parser.parse_args()
    try:
        if args.command == "ls":
            sys.stdout.buffer.writelines(entry.name + b"\n" for entry in open_file(args.file).documents)
        elif args.command == "paths":
            sys.stdout.buffer.writelines(describe(*path) for path in open_file(args.file).settings.paths)
        elif args.command == "count":
            print(count(open_container(args.file), args.pattern))
        else:
            extract(open_file(args.file), args.dir)
    except (BadFile, NotImplementedError, OSError) as error:
        print(f"reader: {args.file}: {error}", file=sys.stderr)
    except (IndexError, OverflowError, ValueError, ZstdError, struct.error) as error:
        # Python's own bounds checks catch the offsets and counts that point nowhere.
        print(f"reader: {args.file}: damaged: {error}", file=sys.stderr)
    else:
        return 0
    return 2


if __name__ == "__main__":
    sys.exit(main())
