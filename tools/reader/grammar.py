"""The rules of one segment."""

from container import Container
from wire import require


class Grammar:
    def __init__(self, container: Container, segment: int) -> None:
        self.symbols, self.ends, self.rule_starts, self.lengths, self.roots = (
            container.array(kind, segment) for kind in (32, 33, 35, 36, 41)
        )
        self.repeat = 2 ** len(self.lengths).bit_length()

    def text(self, number: int) -> bytes:
        """The segment's text with this number, overlap included."""
        root = self.roots[number]
        require(self.lengths[root] <= 2**21, "a text is too long")
        out = bytearray()
        written: dict[int, int] = {}  # Where the string of a rule starts in `out`.
        stack = [(root, self.lengths[root])]  # A symbol, and how far its copies must fill `out`.
        while stack:
            symbol, end = stack.pop()
            start, length = len(out), self.lengths[symbol]
            require(0 < length <= end - start and (end - start) % length == 0, "a symbol does not fit")
            if symbol < 256:
                out += bytes([symbol]) * (end - start)
            elif symbol in written:
                out += out[written[symbol] : written[symbol] + length] * ((end - start) // length)
            else:
                # Bodies hold only lower symbols, so this copy is complete before anything reads it.
                written[symbol] = start
                if start + length < end:
                    stack.append((symbol, end))
                stack.extend((child, start + stop) for child, stop in reversed(self._body(symbol)))
        return bytes(out)

    def _body(self, symbol: int) -> list[tuple[int, int]]:
        """The symbol and the end of each slot."""
        body, start = [], 0
        for slot in range(self.rule_starts[symbol], self.rule_starts[symbol + 1]):
            repeats, child = divmod(self.symbols[slot], self.repeat)
            end = self.ends[slot]
            require(child < symbol, "a body holds a symbol that is not lower")
            require(end > start and (repeats == 1 or end - start == self.lengths[child]), "a slot is wrong")
            body.append((child, end))
            start = end
        require(len(body) >= 2 and start == self.lengths[symbol], "a body has the wrong length")
        return body
