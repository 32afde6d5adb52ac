"""A table in a text: what stands above its rows, and the rows themselves, piece by piece."""

import re
import sys
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import islice, pairwise
from typing import Any

import numpy as np

from hyperdom._errors import InputError
from hyperdom._formats.source import AS_LISTS, AS_NUMBERS, Answers, Pieces, Row
from hyperdom._formats.table import INTEGER, SAMPLE_ROWS, Table, are_distinct
from hyperdom._formats.text import BLANKS, PLAIN, Head, filled, named_pairs, vector_in
from hyperdom._runtime.jit import Array

HEADER_OR_NOT: Answers = {"skip it": {"header": True}, "read it as data": {"header": False}}
_MOST_TITLES = 30
_TWO_MODE_NAME = re.compile(r"(?i).*(user|item|id$)")
_DECLARED_EDGES = re.compile(r"# Nodes: \d+ Edges: (\d{1,18})|% (\d{1,18}) \d+ \d+$")
# These start 007, +7 and -0, which are not how their integers are printed.
_ODD_INTEGERS = [re.compile(r"0(?<![\d.eE]0)(?<![eE][-+]0)\d"), re.compile(r"\+"), re.compile("-0")]
_BYTES_PER_TEXT = 64


class Heading:
    def __init__(self, head: Head) -> None:
        self.head, self.dialect, self.source = head, head.dialect, head.dialect.source
        self.syntax = head.syntax()
        self.comments = [row for row in head.comments if row[0] < head.rows[0][0]]
        self.body = list(head.rows)  # the first rows of data
        self.counts: list[Row] = []  # titles that are only numbers
        self._skip_titles()
        self._expect_no_rows_in_comments()
        given, first = self.source.options.header, self.body[0][1]
        self.header, self.is_prose = self._header_in_comment()
        self.is_shifted = False  # The first column has no name, as R writes a table.
        if not self.header or self.is_prose or named_pairs(first):
            self._take_header(first, given)
        names = [""] * self.is_shifted + self.header[1] if self.header else []
        self.names = names[: head.width] if head.fits(names) else []

    def question(self, cause: str, answers: Answers, row: Row) -> InputError:
        below = (fields for line, fields in self.head.rows if line > row[0])
        return self.source.question(cause, answers, [row[1], *below], row[0])

    def comment_question(self, comment: Row) -> InputError:
        marks, start = self.dialect.comments, comment[1][0]
        answers = {"a comment": {"comments": marks}, "a row": {"comments": marks.strip(start[:1])}}
        return self.question(f"does {start!r:.40} start a comment, or a row?", answers, comment)

    def _column(self, at: int) -> Iterator[str]:
        """The cells below the first row."""
        return (fields[at] for _, fields in self.body[1:] if at < len(fields) and fields[at])

    def _is_numeric(self, at: int) -> bool:
        are_words = list(map(self.syntax.is_word, self._column(at)))
        return 2 * sum(are_words) < len(are_words)

    def _words(self, fields: list[str]) -> set[str]:
        return set(filter(self.syntax.is_word, fields))

    def _is_over_numbers(self, fields: list[str]) -> bool:
        return any(self.syntax.is_word(c) and self._is_numeric(at) for at, c in enumerate(fields))

    def _recurs(self, row: list[str]) -> bool:
        """Whether one of its words is a cell below. A header may come again, in joined files."""
        words, pieces = self._words(row), self.source.pieces(self.body[0][0])
        pieces = (p for p in pieces if '"' in p[1] or any(word in p[1] for word in words))
        rows = (fields[: len(row)] for _, fields in self.dialect.rows(pieces))
        return any(fields != row and not words.isdisjoint(fields) for fields in rows)

    def _skip_titles(self) -> None:
        cells = {cell for _, fields in self.body if self.head.fits(fields) for cell in fields}
        while 1 < len(self.body) > len(self.head.rows) - _MOST_TITLES and self._is_title(cells):
            del self.body[0]
        # A title may be as wide as the table by chance. The names of the ends then show it.
        rows = [fields for _, fields in self.body if self.source.holds == "graph"]
        at = next((at for at, fields in enumerate(rows[:-1][:4]) if _names_ends(fields)), 0)
        above = [cell for fields in rows[: at + 1] for cell in fields if cell]
        below = {cell for fields in rows[at:] if fields != rows[at] for cell in fields}
        if are_distinct(above) and below.isdisjoint(above):
            del self.body[:at]

    def _is_title(self, cells: set[str]) -> bool:
        line, fields = self.body[0]
        words = self._words(tokens := " ".join(fields).split())
        if filled(fields) == 1 < self.head.width:
            if words or self.source.holds != "graph" or self.source.options.header is not None:
                return bool(words) and (len(tokens) == 1 or not cells.issuperset(tokens))
            self.counts.append((line, tokens))
            return True
        if self.head.fits(fields) or named_pairs(fields) or cells & (words | self._words(fields)):
            return False
        is_prose = tokens[0] in words and 2 * len(words) > len(set(tokens))
        is_prose &= tokens[-1] in words or tokens[-1].isdecimal()
        return is_prose and (self.dialect.delimiter == BLANKS or not self._lacks_corner(fields))

    def _lacks_corner(self, fields: list[str]) -> bool:
        labels = [row[0] for _, row in self.body[1:]]
        is_short = len(fields) == self.head.width - 1 and len(set(labels)) == len(labels)
        are_names = self._words(fields) == set(fields) or _counts_columns(fields)
        return is_short and (are_names or set(fields) >= set(labels))

    def _expect_no_rows_in_comments(self) -> None:
        """An id or a label may start with the mark of a comment."""
        above = [row for row in self.head.comments if row[0] < self.body[:2][-1][0]]
        for line, fields in above if self.source.options.comments is None else ():
            if fields[0][1:2].strip("#% ") and self.head.fits(fields):
                has_numbers = any(map(self.syntax.is_number, fields))
                if has_numbers or (not self._is_over_numbers(fields) and self._recurs(fields)):
                    raise self.comment_question((line, fields))

    def _header_in_comment(self) -> tuple[Row | None, bool]:
        """The last comment if it can be one, and whether it may be mere prose."""
        line, (start, *rest) = self.comments[-1] if self.comments else (0, [""])
        first = start.lstrip(self.dialect.comments)
        names = [first.strip(), *rest] if first or self.dialect.delimiter != BLANKS else rest
        are_names = line and self.head.fits(names) and len(self._words(names)) == filled(names)
        if not are_names or self.source.options.header is False:
            return None, False
        is_evident = first[:1].strip() or named_pairs(names) or _TWO_MODE_NAME.match(names[0])
        return (line, names), not is_evident

    def _take_header(self, first: list[str], is_header: bool | None) -> None:
        if is_header is None and not self.head.fits(first):
            is_header = self._lacks_corner(first)
        elif is_header is None:
            numbers = [at for at, cell in enumerate(first) if self.syntax.is_number(cell)]
            start = next((at for at in range(len(first)) if any(self._column(at))), 0)
            judge = self._heads_edges if self.source.holds == "graph" else self._heads_numbers
            if not first[start] and filled(first) > 1:  # the corner above a saved index
                is_header = all(first[at].isdecimal() for at in numbers) or None
            else:
                is_header = judge(first[: self.head.width], numbers)
        if is_header is None:
            raise self.question("is this row a header?", HEADER_OR_NOT, self.body[0])
        if is_header:
            self.is_shifted, self.is_prose = self._lacks_corner(first), False
            self.header = self.body.pop(0)

    def _heads_edges(self, first: list[str], numbers: list[int]) -> bool | None:
        """None where it could be either."""
        is_named, is_over_numbers = _names_ends(first), self._is_over_numbers(first)
        if len(self.body) == 1:
            return is_named
        if _counts_columns(first):  # So pandas names them, but so do most lists of edges start.
            is_usual = len(first) == 2 and self.dialect.delimiter in "\t "
            return True if not self._is_numeric(0) else False if is_usual else None
        if is_over_numbers and len(first) > 2:
            return True if is_named or not numbers else None
        if not self._words(first) or (numbers and not is_named):
            return None if is_over_numbers else False
        if self._recurs(first):
            return None if is_named or is_over_numbers else False
        return True

    def _heads_numbers(self, first: list[str], numbers: list[int]) -> bool | None:
        if self._is_over_numbers(first):
            return None if numbers else True
        if not numbers or any(map(vector_in, self._words(first))):
            return not any(map(vector_in, first))
        if self.source.holds == "distances":  # A wider matrix shows its header by a row too many.
            return None if _counts_columns(first) and len(first) < 5 else False
        is_over_decimals = not any(c.isdecimal() for at in numbers for c in self._column(at))
        if _counts_columns(first):
            return (is_over_decimals and len(first) > 2) or None

        def steps(fields: list[str]) -> set[float]:
            values = [self.syntax.number(fields[at]) or 0.0 for at in numbers if at < len(fields)]
            return {b - a for a, b in pairwise(values)}

        # Years count up, and times or wavelengths rise where no other row does.
        is_whole = all(first[at].isdecimal() for at in numbers)
        rising = [min(steps(fields), default=0) > 0 for _, fields in self.body]
        stands_out = rising[0] and sum(rising) == 1 and len(numbers) > (2 if is_whole else 4)
        is_series = is_whole and steps(first) in ({1}, {-1}) and len("".join(first)) > 2
        return None if stands_out or is_series else False


def _names_ends(fields: list[str]) -> bool:
    """Many small graphs have the edge a b."""
    return bool(named_pairs(fields)) and not {"a", "b"} <= set(map(str.lower, fields))


def _counts_columns(fields: list[str]) -> bool:
    return fields == list(map(str, range(len(fields))))


class TextTable(Table):
    def __init__(self, head: Head) -> None:
        self.heading = heading = Heading(head)
        self.dialect, source, syntax = head.dialect, heading.source, heading.syntax
        if not heading.body:
            raise source.error("the file has a header, but no rows")
        comments = [" ".join(fields) for _, fields in heading.comments]
        konect = re.match(r"%\s*(a?sym|bip)\b", "".join(comments[:1]))
        if konect and konect[1] == "bip" and source.options.bipartite is None:
            source.options = replace(source.options, bipartite=True)
        layout = [head.dialect.described()]
        layout += [f"header in line {h[0]}" for h in [heading.header] if h and not heading.is_prose]
        layout += ["decimal commas"] * (syntax.decimal == ",")
        layout += [f"{mark!r} between thousands" for mark in syntax.thousands]
        super().__init__(source, ", ".join(layout), head.width, np.empty(0), {}, is_text=True)
        self.names, self.syntax, self.answers = heading.names, syntax, head.answers
        self.is_prose, self.is_shifted = heading.is_prose, heading.is_shifted
        self.ends_first = bool(konect) or source.options.format == "edges"
        self._is_exact = True  # All cells are integers, which `values` has as they are written.
        self._start = heading.body[0][0]
        self._load()
        if source.holds == "graph":
            self._expect_no_counts(comments)

    def cells(self, *columns: int) -> list[Array]:
        """A number's spelling matters only in an id, so it is read again when that is wanted."""
        if self._is_exact:
            return [self.numbers(at).astype(np.int64) for at in columns]
        if wanted := [at for at in columns if at not in self.written]:
            parts = list(self._blocks([np.int64], wanted))
            if any(part.dtype == object for part in parts):
                parts = [p if p.dtype == object else p.astype(str).astype(object) for p in parts]
            self.written |= dict(zip(wanted, np.concatenate(parts).T, strict=True))
        return super().cells(*columns)

    def sample(self, at: int) -> list[str]:
        return ["".join(fields[at : at + 1]) for _, fields in self.heading.body[:SAMPLE_ROWS]]

    def place(self, row: int, column: int | None = None) -> str:
        line = next(islice(self._rows(self.source.pieces(self._start)), row, None))[0]
        return f"line {line}" if column is None else f"line {line}, column {column + 1}"

    def _load(self) -> None:
        """Columns are numbers until they show a word."""
        texts = [at for at in range(self.width) if any(map(self.syntax.is_word, self.sample(at)))]
        numeric = sorted(set(range(self.width)) - set(texts))
        pieces = self.source.pieces(self._start)
        most = sum(piece.count("\n") - piece.count("\n\n") for _, piece in pieces) + 1
        self.source.expect_points(most - 1)
        self.source.expect_memory(most * (8 * len(numeric) + _BYTES_PER_TEXT * len(texts)))
        values, words = np.empty((most, len(numeric))), np.empty((most, len(texts)), object)
        has_words, end = np.zeros(len(numeric), bool), 0
        for block in self._blocks([] if texts or self.syntax != PLAIN else [np.int64, float]):
            start, end = end, end + len(block)
            self._is_exact &= block.dtype == np.int64 and bool(abs(block).max() < 2**53)
            if block.dtype == object:
                words[start:end].flat[:] = list(map(sys.intern, block[:, texts].flat))
                block = self._numbers_in(block[:, numeric], has_words)
            values[start:end] = block
        self.values = values[:end]
        self.numeric = {at: k for k, at in enumerate(numeric) if not has_words[k]}
        self.written = {at: words[:end, k] for k, at in enumerate(texts)}

    def _numbers_in(self, cells: Array, has_words: Array) -> Array:
        with suppress(ValueError):
            if self.syntax == PLAIN and "_" not in "".join(cells.flat):
                return cells.astype(float)
        found: Any = np.frompyfunc(self.syntax.number, 1, 1)(cells)
        has_words |= np.equal(found, np.array(None)).any(axis=0)
        return found.astype(float)

    def _blocks(self, kinds: list[type], columns: list[int] | None = None) -> Iterator[Array]:
        """Each piece as an array: of the first of the types that NumPy can read, or of texts."""
        for first, piece in self.source.pieces(self._start):
            if (block := self._by_numpy(piece, kinds, columns)) is not None:
                yield block
            elif cells := [cell for _, fields in self._rows([(first, piece)]) for cell in fields]:
                yield np.array(cells, object).reshape(-1, self.width)[:, columns or slice(None)]

    def _by_numpy(self, piece: str, kinds: list[type], columns: list[int] | None) -> Array | None:
        settings: Any = {"delimiter": self.dialect.delimiter.strip(BLANKS) or None, "ndmin": 2}
        # With some columns left out, it could not tell a comment or a quotation from a row.
        is_plain = piece.isascii() and not any(c in piece for c in '"([{' + self.dialect.comments)
        for kind in kinds if is_plain and piece.strip() else ():
            with suppress(ValueError):
                block = np.loadtxt(piece.split("\n"), kind, None, usecols=columns, **settings)
                is_exact = kind is float or not any(odd.search(piece) for odd in _ODD_INTEGERS)
                if is_exact and (columns or block.shape[1] == self.width):
                    return block
        return None

    def _rows(self, pieces: Pieces) -> Iterator[Row]:
        """With the table's width, and without repeats of the header."""
        options, width = self.source.options, self.width
        header = self.names if any(map(self.syntax.is_word, self.names)) else None
        is_settled = self.source.holds == "graph" and (self.ends_first or options.columns)
        may_be_short = is_settled or (self.names and self.dialect.delimiter != BLANKS)
        may_be_long = is_settled and options.weight is None
        for line, fields in self.dialect.rows(pieces, self._is_row):
            if len(fields) != width:
                if not (may_be_long if any(fields[width:]) else may_be_short or fields[width:]):
                    raise self._ragged((line, fields))
                fields = fields[:width] + [""] * (width - len(fields))
            if fields != header:
                yield line, fields

    def _is_row(self, comment: Row) -> bool:
        """A comment that is as wide as the rows around it may be one of them."""
        fields, heading = comment[1], self.heading
        is_prose = not fields[0][1:2].strip("#% ") and self.syntax.is_word(fields[-1])
        is_doubtful = fields == ["#"] or (heading.head.fits(fields) and not is_prose)
        if self.source.options.comments is not None or not is_doubtful:
            return False
        is_vocabulary = self.source.holds == "points" and self.syntax.is_word(heading.body[0][1][0])
        if is_vocabulary and len(fields[0]) == 1 < len(fields):  # There # and % are words.
            return True
        raise heading.comment_question(comment)

    def _ragged(self, row: Row) -> InputError:
        answers, body = dict(self.answers), self.heading.body
        if row[0] == body[0][0] and not self.heading.header:
            answers["skip this row"] = {"header": True}
        if self.source.holds == "graph":
            if min(len(fields) for _, fields in [*body, row]) > 1 and not self.ends_first:
                answers["an edge at the start of each row"] = {"format": "edges"}
            answers |= AS_LISTS | AS_NUMBERS
        cause = f"the table is {self.width:,} wide, but this row is {len(row[1]):,}"
        return self.heading.question(cause, answers, row)

    def _expect_no_counts(self, comments: list[str]) -> None:
        """Many edge lists start with their numbers of vertices and edges."""
        heading, rows, first = self.heading, self.rows, self.heading.body[0][1][: self.width]
        for line, numbers in heading.counts:  # Each edge may be listed in both directions.
            if not {str(rows), str(2 * rows), f"{rows / 2:.15g}"} & set(numbers[-2:]):
                cause = f"this is no edge, nor the number of the {rows:,} rows below"
                raise heading.question(cause, {"skip it": {"header": True}}, (line, numbers))
        is_open = self.source.options.header is None and (heading.is_prose or not heading.header)
        if is_open and len(first) in (2, 3) and rows > 4 and all(map(INTEGER.fullmatch, first)):
            nodes, edges = int(first[0]), int(first[-1 if first[0] == first[1] else 1])
            is_count = rows - 1 in (edges, 2 * edges)
            if is_count and len({v for c in self.cells(0, 1) for v in c[1:].tolist()}) <= nodes:
                cause = "does this row count the vertices and edges?"
                raise heading.question(cause, HEADER_OR_NOT, heading.body[0])
        for declared in filter(None, map(_DECLARED_EDGES.match, comments)):
            if rows < (edges := int(declared[1] or declared[2])) != 2 * rows:
                note = f"A comment counts {edges:,} edges, but there are {rows:,}. Is it cut off?"
                self.source.notes.append(note)
