"""Lines that each name the two ends of an edge."""

import io
import re
import warnings
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from hyperdom._errors import InputError
from hyperdom._formats.source import Source
from hyperdom._graph.csr import MAX_VERTICES, LabelledGraph, from_edges
from hyperdom._jit import Array

_INTEGER = re.compile(r"[+-]?[0-9]+")


@dataclass(frozen=True)
class EdgeLines:
    """Lines `[tag] u v [anything]`. `text` starts at `first_line` of the source."""

    source: Source
    text: str
    first_line: int
    comment: str  # starts a comment
    tags: tuple[str, ...] = ()  # one of these starts each line, in either case

    def pairs(self) -> Array:
        skip = bool(self.tags)
        fields = [("tag", "U2")] * skip + [("u", np.int64), ("v", np.int64)]
        try:
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "loadtxt: input contained no data")
                rows = np.loadtxt(
                    io.StringIO(self.text), fields, self.comment, usecols=range(2 + skip), ndmin=1
                )
        except ValueError as error:
            raise self._first_fault() or self.source.error(str(error)) from None
        if skip and not np.isin(rows["tag"], self._spellings()).all():
            raise self._first_fault() or AssertionError("a wrong tag was not found again")
        return np.column_stack([rows["u"], rows["v"]])

    def numbered_graph(self, nodes: int, edges: int, header_line: int) -> LabelledGraph:
        """The graph on 1..nodes, checked against the counts in the header."""
        if not 1 <= nodes <= MAX_VERTICES:
            cause = f"the header declares {nodes:,} vertices; 1 to {MAX_VERTICES:,} are supported"
            raise self.source.error(cause, header_line)
        pairs = self.pairs()
        if len(pairs) != edges:
            cause = f"the header declares {edges:,} edges, but the file has {len(pairs):,}"
            raise self.source.error(cause, header_line)
        outside = np.argwhere((pairs < 1) | (pairs > nodes))
        if len(outside):
            row, column = outside[0]
            line = next(line for i, (line, _) in enumerate(self._lines()) if i == row)
            raise self.source.error(f"vertex {pairs[row, column]} is outside 1..{nodes}", line)
        return LabelledGraph(from_edges(nodes, pairs - 1), np.arange(1, nodes + 1))

    def _spellings(self) -> list[str]:
        return [spelling for tag in self.tags for spelling in (tag.lower(), tag.upper())]

    def _lines(self) -> Iterator[tuple[int, list[str]]]:
        for number, line in enumerate(io.StringIO(self.text), self.first_line):
            if words := line.partition(self.comment)[0].split():
                yield number, words

    def _first_fault(self) -> InputError | None:
        for number, words in self._lines():
            if self.tags and (tag := words.pop(0)) not in self._spellings():
                cause = f"expected a line that starts with {self.tags[0]!r}, found {tag[:40]!r}"
                return self.source.error(cause, number)
            for word in words[:2]:
                if not _INTEGER.fullmatch(word):
                    cause = f"expected integer vertex ids with spaces between, found {word[:40]!r}"
                    return self.source.error(cause, number)
                if len(word) > 40 or not -(2**63) <= int(word) < 2**63:
                    return self.source.error(f"the id {word[:40]} exceeds 64 bits", number)
            if len(words) < 2:
                return self.source.error(f"an edge needs two ids, not {len(words)}", number)
        return None
