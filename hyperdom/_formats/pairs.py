"""Edges between vertices that a file numbers from 1."""

import io
import re
import warnings
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

import numpy as np

from hyperdom._errors import InputError
from hyperdom._formats.source import WEIGHTS_NOTE, Source
from hyperdom._graph.csr import Ends, LabelledGraph
from hyperdom._runtime.jit import Array

_INTEGER = re.compile(r"[+-]?[0-9]{1,18}")


def integers(source: Source, words: Sequence[str], line: int) -> list[int]:
    for word in words:
        if not _INTEGER.fullmatch(word):
            raise source.error(f"expected an integer of up to 18 digits, found {word[:40]!r}", line)
    return list(map(int, words))


def numbered_graph(
    source: Source,
    nodes: int,
    pairs: Array,
    line_of_row: Callable[[int], int],
    lengths: Array | None = None,
) -> LabelledGraph:
    outside = np.argwhere((pairs < 1) | (pairs > nodes))
    if len(outside):
        row, column = outside[0]
        raise source.error(f"vertex {pairs[row, column]} is outside 1..{nodes}", line_of_row(row))
    return Ends(np.arange(1, nodes + 1), pairs - 1, lengths).graph()


@dataclass(frozen=True)
class EdgeLines:
    """Lines `[tag] u v [anything]`. `text` starts at `first_line` of the source."""

    source: Source
    text: str
    first_line: int
    comment: str  # starts a comment
    tags: tuple[str, ...] = ()  # one of these starts each line, in either case

    def _pairs(self) -> Array:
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

    def graph(self, nodes: int, edges: int, header_line: int) -> LabelledGraph:
        """The graph on 1..nodes, checked against the counts in the header."""
        self.source.expect_size(nodes, header_line)
        pairs = self._pairs()
        if len(pairs) != edges:
            cause = f"the header declares {edges:,} edges, but the file has {len(pairs):,}"
            raise self.source.error(cause, header_line)
        lengths = None
        if self.source.options.weight is not None:
            lengths = np.array([float(words[2 + bool(self.tags)]) for _, words in self._lines()])
        elif any(len(words) > 2 + bool(self.tags) for _, words in islice(self._lines(), 1)):
            self.source.notes.append(WEIGHTS_NOTE)
        return numbered_graph(
            self.source,
            nodes,
            pairs,
            lambda row: next(islice(self._lines(), row, None))[0],
            lengths,
        )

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
            integers(self.source, words[:2], number)
            if len(words) < 2:
                return self.source.error(f"an edge needs two ids, not {len(words)}", number)
        return None
