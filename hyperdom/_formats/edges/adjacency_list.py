"""Adjacency lists: a vertex and its neighbours in each row, in several spellings."""

import re
from array import array
from collections.abc import Iterator
from copy import copy
from functools import partial
from itertools import chain

import numpy as np

from hyperdom._errors import InputError, option
from hyperdom._formats.edges.multiline import NETWORKX_BANNER, is_multiline, read_multiline
from hyperdom._formats.ids import ends_of_texts
from hyperdom._formats.pairs import own_lengths
from hyperdom._formats.rows import (
    BLANKS,
    TUPLE,
    Dialect,
    is_attributes,
    split_leniently,
)
from hyperdom._formats.source import Source
from hyperdom._formats.tables.columns import CellKind, Column
from hyperdom._formats.tables.dialects import find_dialect, given_delimiter
from hyperdom._formats.tables.excerpt import excerpt_of
from hyperdom._formats.tables.header_score import HEADER_SCORE, Top
from hyperdom._formats.tables.heading import Heading
from hyperdom._formats.tables.names import named_pairs
from hyperdom._formats.tables.request import Holds
from hyperdom._formats.tables.spellings import known_share
from hyperdom._formats.tables.text import TextTable, table_of
from hyperdom._formats.two_mode import graph_of_modes
from hyperdom._formats.weights import weights_note
from hyperdom._graph.csr import Ends, LabelledGraph
from hyperdom._runtime.jit import Array

_KEY_END = re.compile(r":(?=[\s\[{]|$)|->|=>|\t")
_ARROW = re.compile("->|=>")
_WEIGHT = re.compile(r"[:,][-+.\deE]++$")
_COLON = re.compile(r"(?:[^:\t]++|:(?=\S))*+:")
_LOOSE_KEY_END = re.compile(r"[:\s,;|]")
_ITEM = re.compile(rf"""'([^']*+)'|"([^"]*+)"|({TUPLE}|[^\s,;|\[\]{{}}]++)""")
_FEW_ROWS = 4


def read_adjacency_list(source: Source) -> LabelledGraph:
    """Where the name or an option says that the file is one."""
    excerpt = excerpt_of(source)
    if is_multiline(source, excerpt):
        return read_multiline(source)
    dialect = find_dialect(source, excerpt, Holds.NEIGHBOURS, others=_DIALECTS)
    table = table_of(source, excerpt, dialect)
    first, *below = [row.fields for row in table.sample] or [[]]
    has_header = source.options.header
    if has_header is None:
        has_header = bool(below) and Top(first, below, Holds.NEIGHBOURS).score >= HEADER_SCORE
    lists = _Lists(table, int(has_header))
    if NETWORKX_BANNER.match(source.text) and not (lists.has_own_rows and lists.closed == 1):
        raise source.error(
            "networkx gives each vertex one line, but here ids seem to have blanks or to start "
            f"with #; save it with tabs, or use {option('delimiter')} or {option('comments')}"
        )
    return lists.graph()


def find_adjacency_list(table: TextTable, heading: Heading) -> LabelledGraph | None:
    """The graph if the rows are evidently lists of neighbours, and a refusal if they may be."""
    # A row of one field is no title here, but a vertex without neighbours.
    header, has_heading = heading.header, any(len(row.fields) > 1 for row in heading.above)
    skipped = len(heading.above) * has_heading
    body = table.sample[skipped:]
    are_pairs = all(len(row.fields) == 2 for row in table.sample[len(heading.above) :])
    if are_pairs or (header and named_pairs(header.fields)):
        return None
    if skipped and (listed := find_listed_cells(table, skipped)):
        return listed
    rows = _Rows([_neighbours(row.fields) for row in body])
    if not rows.could_be_lists():
        return None
    if rows.have_own_vertices():
        try:
            lists = _Lists(table, skipped)
        except InputError:
            return None  # The reader of edges has the better message.
        if lists.is_evident(rows.widths):
            return lists.graph()
    is_unquoted_text = rows.further.kind != CellKind.INTEGER and table.dialect.delimiter == BLANKS
    if rows.are_doubtful() and not is_unquoted_text:
        raise table.source.error(
            f"rows have {min(rows.widths)} to {max(rows.widths)} ids; choose "
            f"{option('format', 'adjlist')} (a vertex and its neighbours), "
            f"{option('format', 'metis')} or {option('columns', [1, 2])} (one edge a row)",
            body[0].line,
        )
    return None


class _Rows:
    """A sample of rows that may each be a vertex and its neighbours."""

    def __init__(self, rows: list[list[str]]) -> None:
        self.rows, self.widths = rows, set(map(len, rows))
        self.firsts, self.seconds = (Column([f[at] for f in rows if len(f) > at]) for at in (0, 1))
        self.further = Column([cell for row in rows for cell in row[2:]] or self.seconds.values)

    def could_be_lists(self) -> bool:
        if self.widths in ({1}, {2}) or any(is_attributes(row[-1]) for row in self.rows):
            return False
        return CellKind.FILLER != self.further.kind in (self.firsts.kind, self.seconds.kind)

    def have_own_vertices(self) -> bool:
        """Whether no vertex starts two rows, and no row lists one twice."""
        return self.firsts.is_key and all(len(set(row[1:])) == len(row) - 1 for row in self.rows)

    def are_doubtful(self) -> bool:
        if max(self.widths) < 3 or len(self.widths) == 1:
            return False
        ends, further = self.firsts.distinct | self.seconds.distinct, self.further
        are_vertices = 2 * sum(value in ends for value in further.values) > len(further.values)
        if len(self.widths - {1}) > 2:
            return are_vertices or (self.firsts.is_key and further.kind == CellKind.INTEGER)
        is_varied = 2 * len(further.distinct) > len(further.values) > 1
        return (
            self.have_own_vertices() and are_vertices and is_varied and len(self.rows) > _FEW_ROWS
        )


def _neighbours(fields: list[str]) -> list[str]:
    """Without empty cells and a remark."""
    end = fields.index("#", 1) if "#" in fields[1:] else None
    return fields[:1] + [field for field in fields[1:end] if field]


def _keyed(fields: list[str], at_commas: bool = False) -> list[str]:
    """The vertex and the items of a line such as `v: a b c` or `v,"[a, b, c]"`."""
    line = "\t".join(fields)
    end = _KEY_END.search(line) or _LOOSE_KEY_END.search(line)
    key, rest = (line[: end.start()], line[end.end() :]) if end else (line, "")
    rest = _ARROW.sub(",", rest)
    items = ["".join(item) for item in _ITEM.findall(rest)]
    if (at_commas or "," in rest) and not set(rest) & set("'\"[{("):
        items = [item.strip() for item in rest.split(",")]  # Names may have blanks.
    return [key.strip().strip("'\""), *items]


def _without_weights(fields: list[str]) -> list[str]:
    """The ids of a row `v a:0.5 b:2`."""
    return [fields[0].removesuffix(":"), *(_WEIGHT.sub("", field) for field in fields[1:])]


_KEYED = (_keyed, partial(_keyed, at_commas=True))
_DIALECTS = (
    Dialect(recut=_without_weights),
    *(Dialect(delimiter, recut=recut) for delimiter in ("\n", ",") for recut in _KEYED),
)


def _has_colons(lines: list[tuple[int, str]]) -> bool:
    return all(_COLON.match(line) for _, line in lines)


def find_listed_cells(table: TextTable, skipped: int = 0) -> LabelledGraph | None:
    """Lines such as `v: a b c` or `v<tab>a,b,c`, whose delimiter does not part the neighbours."""
    source, body = table.source, table.sample[skipped:]
    is_named = any(len(f) > 2 and pair.firm for _, f in body[:1] for pair in named_pairs(f))
    has_data = any(is_attributes(row.fields[-1]) for row in body)
    if is_named or has_data or given_delimiter(source, table.excerpt):
        return None
    cells = chain.from_iterable(row.fields[:2] for row in body)
    if table.dialect.recut or not any(_LOOSE_KEY_END.search(c) or _ARROW.match(c) for c in cells):
        return None
    lines = [line for line in table.excerpt.content(table.marks) if line[0] >= body[0].line]
    in_cell = table.dialect.delimiter == "," and all(len(row.fields) <= 2 for row in body)
    tried = (Dialect("," if in_cell else "\n", table.dialect.comments, recut=r) for r in _KEYED)
    keyed = max(tried, key=lambda each: known_share(split_leniently(source, lines, each)))
    rows = split_leniently(source, lines, keyed)
    keys = [row.fields[0] for row in rows]
    share = known_share(rows)
    colons = _has_colons(lines) and len(lines) > 1
    colons = colons and (share > 0.5 or not any(map(_LOOSE_KEY_END.search, keys)))
    if len(set(keys)) < len(keys) or (share <= max(0, known_share(body)) and not colons):
        return None
    lists = _Lists(table._replace(dialect=keyed), skipped)
    if colons or lists.is_evident({len(row.fields) for row in rows}):
        return lists.graph()
    widest, widest_before = (max(len(row.fields) for row in each) for each in (rows, body))
    if lists.closed > 0.5 and widest > 2 >= widest_before:
        raise source.error(
            f"the second field seems to list several vertices; choose {option('format', 'adjlist')}"
            f" or {option('columns', [1, 2])} (one edge a row)",
            body[0].line,
        )
    return None


class _Lists:
    """All rows, read as a vertex and its neighbours."""

    def __init__(self, table: TextTable, skipped: int) -> None:
        self.table, self.skipped = table, skipped
        sizes = array("q")  # of the rows, as far as any pass has come

        def edges() -> Iterator[tuple[int, str, str]]:
            for at, (line, fields) in enumerate(table.rows(skipped)):
                if not fields[0]:
                    raise table.source.error("the row has neighbours, but no vertex", line)
                # A loop for each row keeps the vertices that have no neighbour.
                listed = _neighbours(fields)
                if at == len(sizes):
                    sizes.append(len(listed))
                yield from ((line, fields[0], field) for field in listed)

        # This reading may be dropped, and its notes with it.
        source = copy(table.source)
        source.notes = self.notes = list[str]()
        self.ends = ends_of_texts(source, edges)
        starts = np.cumsum([0, *sizes], dtype=np.int64)[:-1]
        self.keys = self.ends.pairs[starts, 0]  # int (rows,)
        self.arcs = np.delete(self.ends.pairs, starts, axis=0).astype(np.int64)  # (m, 2)
        has_row = np.bincount(self.keys, minlength=len(self.ends.ids))
        self.has_own_rows = has_row.max() == 1
        self.closed = float((has_row[self.arcs[:, 1]] > 0).mean()) if len(self.arcs) else 1.0

    def is_evident(self, widths: set[int]) -> bool:
        nodes, (tails, heads) = len(self.ends.ids), self.arcs.T
        if not self.has_own_rows or not len(tails):
            return False
        if self.closed < 1:
            # A tree from its root down lists each vertex once, and not only in the second field.
            once = len(tails) == nodes - 1 and np.bincount(heads).max() == 1
            later = heads[1:][tails[1:] == tails[:-1]]
            return bool(once and np.isin(later, self.keys).any() and len(self.keys) > 2)
        if 1 in widths or len(widths) > 2:
            return True
        mutual = np.array_equal(np.sort(tails * nodes + heads), np.sort(heads * nodes + tails))
        return mutual and max(widths) > 2 and not (tails == heads).any()

    def _lengths(self) -> Array | None:
        whole = self.table._replace(dialect=self.table.dialect._replace(recut=None))
        found = [
            (line, _WEIGHT.search(field))
            for line, fields in whole.rows(self.skipped)
            for field in _neighbours(fields)[1:]
            if _WEIGHT.sub("", field)
        ]
        cells = [weight[0][1:] if weight else "" for _, weight in found]
        return own_lengths(whole.source, cells, lambda at: found[at][0])

    def graph(self) -> LabelledGraph:
        table, ids = self.table, self.ends.ids
        source = table.source
        if source.options.comments is None and ids.dtype == object:
            for label in (label for label in ids if label[0] in table.marks):
                if re.search(rf"(?m)^{re.escape(label)}", source.text):
                    raise source.error(
                        f"the id {label[:40]!r} starts like a comment; say which characters start "
                        f"one with {option('comments')}"
                    )
                break
        if len(ids) > 1 and ids[0] == -1 and 0 not in self.keys and source.options.format is None:
            raise source.error(
                "-1 has no row, and seems to end or fill the others; remove it, or use "
                f"{option('format', 'adjlist')} if it is a vertex"
            )
        weighted = table.dialect.recut is _without_weights
        arcs = Ends(ids, self.arcs, self._lengths() if weighted else None)
        if source.options.bipartite:
            labelled = graph_of_modes(arcs, True, (), source.error)
        else:
            labelled = arcs.graph()
        self.notes += [weights_note()] * (weighted and arcs.lengths is None)
        how = ["adjacency list"] + [table.split_at()] * (table.dialect.recut is None)
        how += [f"header in line {table.sample[self.skipped - 1].line}"] if self.skipped else []
        return labelled.noted(*self.notes).read_as(", ".join(how), arcs)
