"""Lists or extracts a Lyndex index or pack. Written from the pages in format/ alone."""

import argparse
import struct
import sys
from pathlib import Path

import container
import pack
from catalog import Catalog
from extract import extract
from index import open_index
from wire import BadFile
from zstandard import ZstdError


def open_file(path: Path) -> Catalog:
    file = path.read_bytes()
    if file.startswith(container.MAGIC):
        return open_index(file)
    if file.startswith(pack.MAGIC):
        return pack.open_pack(file)
    raise BadFile("not an index or a pack")


def main() -> int:
    parser = argparse.ArgumentParser(prog="reader", description=__doc__)
    commands = parser.add_subparsers(dest="command", required=True)
    commands.add_parser("ls", help="list the documents").add_argument("file", type=Path)
    extractor = commands.add_parser("extract", help="restore all entries into a new or empty directory")
    extractor.add_argument("file", type=Path)
    extractor.add_argument("dir", type=Path)
    args = parser.parse_args()
    try:
        catalog = open_file(args.file)
        if args.command == "ls":
            sys.stdout.buffer.writelines(entry.name + b"\n" for entry in catalog.documents)
        else:
            extract(catalog, args.dir)
    except (BadFile, OSError) as error:
        print(f"reader: {args.file}: {error}", file=sys.stderr)
    except (IndexError, OverflowError, ValueError, ZstdError, struct.error) as error:
        # Python's own bounds checks catch the offsets and counts that point nowhere.
        print(f"reader: {args.file}: damaged: {error}", file=sys.stderr)
    else:
        return 0
    return 2


if __name__ == "__main__":
    sys.exit(main())
