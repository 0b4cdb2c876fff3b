"""The header, sections, arrays and streams of an index."""

import struct
from zlib import crc32

from wire import BadFile, Section, read_flags, read_version, require

MAGIC = b"\x89LDX\r\n\x1a\n"
KNOWN_KINDS = {1: {*range(1, 17), *range(32, 54)}, 2: {*range(1, 18), *range(32, 57), *range(64, 72)}}


class Container:
    def __init__(self, file: bytes) -> None:
        self.version = read_version(file)
        flags, offset, count, table_crc, crc = struct.unpack_from("<IQII28xI", file, 12)
        require(crc32(file[:60]) == crc, "the header fails its CRC")
        self.fasta, self.compact = read_flags(flags, self.version)
        table = file[offset:]
        require(len(table) == 24 * count, "the section table does not end the file")
        require(crc32(table) == table_crc, "the section table fails its CRC")
        self._file = file
        self._places: dict[tuple[int, int], tuple[int, int]] = {}
        for kind, bits, part, start, length in struct.iter_unpack("<HBxIQQ", table):
            if bits & 1 and kind not in KNOWN_KINDS[self.version]:
                raise BadFile(f"section kind {kind} is newer than this reader")
            self._places[kind, part] = start, length

    def section(self, kind: int, part: int = 0) -> Section:
        label = f"section {kind}, part {part},"
        require((kind, part) in self._places, f"{label} is missing")
        start, length = self._places[kind, part]
        archive = self._file[start : start + length]
        require(len(archive) == length >= 48, f"{label} is cut short")
        for block, at in enumerate(range(0, length, 1024)):
            (crc,) = struct.unpack_from("<I", self._file, start + length + 4 * block)
            require(crc32(archive[at : at + 1040]) == crc, f"{label} fails a CRC")
        back, words, size, *scalars = struct.unpack("<iIQ4Q", archive[-48:])
        require(words == (size + 7) // 8 and -back == 8 * words == length - 48, f"{label} is malformed")
        return Section(scalars, archive[:size])

    def array(self, kind: int, part: int = 0) -> list[int]:
        scalars, data = self.section(kind, part)
        values: list[int] = []
        for group in range((scalars[0] + 255) // 256):
            base, start, _, end = struct.unpack_from("<4I", data, 8 * group)
            width = (end - start) // 4
            require(0 <= width <= 57 and 8 * end <= len(data), "a group of an array is malformed")
            bits, mask = int.from_bytes(data[8 * start : 8 * end], "little"), 2**width - 1
            values.extend(base + (bits >> i * width & mask) for i in range(256))
        return values[: scalars[0]]

    def stream(self, kind: int) -> bytes:
        size = self.section(67).scalars[3]
        parts = [self.section(kind, part).data for part in range(sum(k == kind for k, _ in self._places))]
        require(all(len(part) == size for part in parts[:-1]), "a part of a stream has the wrong length")
        require(0 < len(parts[-1]) <= size, "the last part of a stream has the wrong length")
        return b"".join(parts)
