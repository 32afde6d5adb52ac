"""Edges between vertices that a file numbers from 1."""

import re
import warnings
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

import numpy as np

from hyperdom._errors import InputError
from hyperdom._formats.pieces import lines_of, pieces_of
from hyperdom._formats.plain_pairs import PlainPairs, joined, narrowed
from hyperdom._formats.source import Source
from hyperdom._formats.tables.request import named_column
from hyperdom._formats.weights import OWN, Weight, as_lengths, expect_own, no_weights, weights_note
from hyperdom._graph.csr import Ends, LabelledGraph
from hyperdom._runtime.jit import Array
from hyperdom._runtime.pacing import reserve

_INTEGER = re.compile(r"[+-]?[0-9]{1,18}")


def integers(source: Source, words: Sequence[str], line: int) -> list[int]:
    for word in words:
        if not _INTEGER.fullmatch(word):
            raise source.error(f"expected an integer of up to 18 digits, found {word[:40]!r}", line)
    return list(map(int, words))


def own_lengths(
    source: Source, cells: Sequence[str], line_of: Callable[[int], int]
) -> Array | None:
    """For a format with one weight an edge, if they are asked for."""
    if source.options.weight is None:
        return None
    if len(cells) and not any(cells):
        raise source.error(no_weights("this file"))
    expect_own(source.options.weight, "this format", source.error)
    return as_lengths(cells, lambda cause, at: source.error(cause, line_of(at)))


def numbered_graph(
    source: Source,
    nodes: int,
    pairs: Array,
    line_of_row: Callable[[int], int],
    lengths: Array | None = None,
) -> LabelledGraph:
    reserve(pairs.nbytes + 8 * nodes)
    if pairs.min(initial=1) < 1 or pairs.max(initial=0) > nodes:
        row, column = np.argwhere((pairs < 1) | (pairs > nodes))[0]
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
    names: tuple[str, ...] = ()  # of the columns, if there are several that could be the weight
    own: str = OWN  # the name of the format's own weight

    def _pairs(self) -> Array:
        first = int(bool(self.tags))
        plain, parts = PlainPairs((first, first + 1), None, self.comment, self._spellings()), []
        for piece in pieces_of(self.text):
            found = plain.of(piece)
            parts.append(narrowed(self._by_numpy(piece) if found is None else found))
        return joined(parts)

    def _by_numpy(self, piece: str) -> Array:
        skip = bool(self.tags)
        fields = [("tag", "U2")] * skip + [("u", np.int64), ("v", np.int64)]
        try:
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "loadtxt: input contained no data")
                rows = np.loadtxt(
                    piece.split("\n"), fields, self.comment, usecols=range(2 + skip), ndmin=1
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
        if (weight := self.source.options.weight) is not None:
            lengths = self._lengths(weight)
        elif any(len(words) > 2 + bool(self.tags) for _, words in islice(self._lines(), 1)):
            self.source.notes.append(weights_note(self.own))
        return numbered_graph(
            self.source,
            nodes,
            pairs,
            self._line_of,
            lengths,
        )

    def _lengths(self, weight: Weight) -> Array | None:
        source, column = self.source, 2 + bool(self.tags)
        if self.names:
            wanted = self.own if weight == OWN else weight
            column = named_column(wanted, self.names, len(self.names), source.error)
            if column < 2:
                raise source.error(f"column {column + 1} holds an end, not a weight")
        cells = ["".join(words[column : column + 1]) for _, words in self._lines()]
        if not self.names:
            return own_lengths(source, cells, self._line_of)
        return as_lengths(cells, lambda cause, row: source.error(cause, self._line_of(row)))

    def _line_of(self, row: int) -> int:
        return next(islice(self._lines(), row, None))[0]

    def _spellings(self) -> list[str]:
        return [spelling for tag in self.tags for spelling in (tag.lower(), tag.upper())]

    def _lines(self) -> Iterator[tuple[int, list[str]]]:
        for number, line in enumerate(lines_of(self.text), self.first_line):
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
