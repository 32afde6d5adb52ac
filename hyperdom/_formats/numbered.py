"""Formats that number their vertices: DIMACS, SteinLib, TNTP, Matrix Market, METIS and Pajek."""

import io
import re
import sys
import warnings
from array import array
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import groupby, islice, takewhile
from typing import Any, NamedTuple

import numpy as np

from hyperdom._errors import option
from hyperdom._formats.edges import graph_of_sparse
from hyperdom._formats.source import DIRECTIONS_NOTE, Row, Source
from hyperdom._formats.table import Table
from hyperdom._formats.text import PLAIN, Dialect
from hyperdom._formats.weights import OWN, PlaceOf, as_lengths, note_weights, own_lengths
from hyperdom._graph.csr import Ends, LabelledGraph, as_labels, ends_of_integers
from hyperdom._runtime.jit import Array
from hyperdom._runtime.pacing import paced, reserve

_PROBLEM = re.compile(r"p (sp|tw|edges?|col) ([0-9]{1,30}) ([0-9]{1,30})")
_TNTP_COUNT = re.compile(r"<(?:NUMBER OF|FIRST) (NODES|LINKS|THRU NODE)>[ \t]*+([0-9]{1,18})")
_TNTP_NAMES = "init_node term_node capacity length free_flow_time b power speed toll link_type"
_METIS_HEADER = re.compile(r"([0-9]{1,30}) ([0-9]{1,30})(?: ([01]{1,3})(?: ([0-9]{1,9}))?)?")
_SIZES = re.compile(r"([0-9]{1,30}) ([0-9]{1,30})(?: ([0-9]{1,30}))?")
_PAJEK_EDGES = ("*edges", "*arcs", "*edgeslist", "*arcslist", "*matrix")
_WITH_OWN_VERTICES = ("*partition", "*vector", "*permutation")
_Edges = Iterator[tuple[int, int, int, str]]  # u, v, the line and the weight of each


class EdgeLines(NamedTuple):
    """The lines `[tag] u v [anything]` between the lines `header` and `end`."""

    source: Source
    header: int
    comments: str  # Each of these starts a line that is no edge.
    tags: str = ""  # One of these letters starts each edge, in either case.
    end: int = sys.maxsize

    def graph(self, nodes: int, edges: int) -> LabelledGraph:
        """The graph on 1..nodes, checked against the counts in the header."""
        self.source.expect_vertices(nodes, self.header)
        if len(next(self.rows(), (0, []))[1]) > 2:
            note_weights(self.source)
        return _graph(self.source, nodes, self.pairs(edges), self.line_of, self.weights(2))

    def pairs(self, edges: int) -> Array:
        blocks = [np.empty((0, 2), np.int64), *(self._block(*piece) for piece in self._pieces())]
        if (found := sum(map(len, blocks))) != edges:
            cause = f"the header declares {edges:,} edges, but the file has {found:,}"
            raise self.source.error(cause, self.header)
        reserve(16 * edges)
        return np.concatenate(blocks)

    def weights(self, at: int) -> Any:
        """Those in a column, if they are asked for. Most are integers, which NumPy reads faster."""
        if self.source.options.weight is None:
            return None
        with suppress(ValueError):
            return np.concatenate([self._block(*piece, at + 1)[:, at] for piece in self._pieces()])
        return [sys.intern("".join(words[at : at + 1])) for _, words in self.rows()]

    def rows(self) -> Iterator[Row]:
        return (row for first, lines in self._pieces() for row in self._rows(first, lines))

    def line_of(self, edge: int) -> int:
        return next(islice(self.rows(), edge, None))[0]

    def _pieces(self) -> Iterator[tuple[int, list[str]]]:
        pieces = takewhile(lambda piece: piece[0] < self.end, self.source.pieces(self.header + 1))
        return ((at, piece.replace(";", " ").split("\n")[: self.end - at]) for at, piece in pieces)

    def _block(self, first: int, lines: list[str], width: int = 2) -> Array:
        skip = bool(self.tags)
        fields: list[Any] = [("tag", "U2")] * skip + [("integers", np.int64, width)]
        with suppress(ValueError), warnings.catch_warnings(action="ignore"):  # of an empty piece
            block = np.loadtxt(lines, fields, None, usecols=range(width + skip), ndmin=1)
            if not skip or np.isin(block["tag"], list(self.tags)).all():
                return block["integers"]
        rows = [self.source.integers([*r, ""][:width], at) for at, r in self._rows(first, lines)]
        return np.array(rows, np.int64).reshape(-1, width)

    def _rows(self, first: int, lines: list[str]) -> Iterator[Row]:
        for number, words in enumerate(map(str.split, lines), first):
            if words and words[0][0] not in self.comments:
                is_tagged = not self.tags or words.pop(0).lower() in list(self.tags.lower())
                if not is_tagged or len(words) < 2:
                    expected = f"{self.tags[:1]} U V".strip()
                    raise self.source.error(f"expected an edge {expected!r}", number)
                yield number, words


def _graph(source: Source, nodes: int, pairs: Array, line: PlaceOf, weights: Any) -> LabelledGraph:
    reserve(pairs.nbytes + 8 * nodes)
    if pairs.min(initial=1) < 1 or pairs.max(initial=0) > nodes:
        row, side = np.argwhere((pairs < 1) | (pairs > nodes))[0]
        raise source.error(f"vertex {pairs[row, side]} is outside 1..{nodes}", line(row))
    if source.options.weight is None and any(weights or ()):
        note_weights(source)
    lengths = None if weights is None else own_lengths(source, weights, line)
    return Ends(np.arange(1, nodes + 1), pairs - 1, lengths).graph()


def read_dimacs(source: Source) -> LabelledGraph:
    """`p sp` with lines `a u v weight`, `p edge` with `e u v`, or PACE's `p tw` with `u v`."""
    line, words = next(source.words("cC"), (1, []))
    if not (problem := _PROBLEM.fullmatch(" ".join(words).lower())):
        raise source.error("expected 'p sp VERTICES EDGES', or that with 'edge' or 'tw'", line)
    tags = {"sp": "a", "tw": ""}.get(problem[1], "e")
    return EdgeLines(source, line, "cCnN", tags).graph(int(problem[2]), int(problem[3]))


def read_stp(source: Source) -> LabelledGraph:
    rows = ((line, [word.lower() for word in words]) for line, words in source.words("#"))
    start = next((line for line, words in rows if words[:2] == ["section", "graph"]), None)
    counts, header = dict[str, int](), start or 1
    for line, (key, *rest) in rows:
        if key in ("nodes", "edges", "arcs") and rest:
            counts[key], header = source.integers(rest[:1], line)[0], line
        elif key == "end" and "nodes" in counts and len(counts) > 1:
            lines = EdgeLines(source, header, "#", "EA", line)
            return lines.graph(counts.pop("nodes"), sum(counts.values()))
    raise source.error("expected 'Section Graph', its counts and 'End'; is it cut off?", start)


def read_tntp(source: Source) -> LabelledGraph:
    """The network files of the Transportation Networks collection."""
    head, has_end, body = source.text.partition("<END OF METADATA>")
    counts = {name: int(count) for name, count in _TNTP_COUNT.findall(head)}
    if not (has_end and {"NODES", "LINKS"} <= counts.keys()):
        cause = "expected <NUMBER OF NODES>, <NUMBER OF LINKS> and <END OF METADATA>"
        raise source.error(f"{cause}; a network's links are in the file that ends in _net.tntp")
    lines, nodes = EdgeLines(source, head.count("\n") + 1, "~"), counts["NODES"]
    source.expect_vertices(nodes, lines.header)
    pairs, weight = lines.pairs(counts["LINKS"]), source.options.weight
    are_counted = pairs.min(initial=1) >= 1 and pairs.max(initial=1) <= nodes
    ends = Ends(np.arange(1, nodes + 1), pairs - 1) if are_counted else ends_of_integers(pairs)
    note_weights(source, "length")
    if weight is not None:
        names = _tntp_names(body, len(next(lines.rows(), (0, []))[1]))
        table = Table(source, "", len(names), pairs, {}, names=names)
        if (column := table.find("length" if weight == OWN else weight, "weight")) < 2:
            raise source.error(f"column {column + 1} holds an end, not a weight")
        ends = ends._replace(lengths=as_lengths(source, lines.weights(column), lines.line_of))
    labelled, first = ends.graph(), counts.get("THRU NODE", 1)
    zones = min(int(np.searchsorted(ends.ids, first)), len(ends.ids) - 1) if first > 1 else 0
    if not zones:
        return labelled
    through = np.arange(zones, len(ends.ids))
    note = f"The first {zones:,} vertices are zones, which no path may cross, and were left out."
    return labelled.part(LabelledGraph(labelled.graph.induced(through), through)).noted(note)


def _tntp_names(body: str, width: int) -> list[str]:
    """Those in the header, with `Free Flow Time (min)` as `free_flow_time`, or the usual ones."""
    header = re.match(r"\s*+(?:~(.*+)\s*+)++", body)
    text = re.sub(r"\([^()]*+\)|;", "", header[1].lower()).strip() if header else ""
    names = ["_".join(name.split()) for name in text.split("\t" if "\t" in text else None)]
    names = list(filter(None, names))
    return names if len(names) == width else _TNTP_NAMES.split()


def read_mtx(source: Source) -> LabelledGraph:
    """SciPy needs a banner, allocates what the sizes declare, and reads 1,5 as 1."""
    import scipy.io
    import scipy.sparse

    text = re.sub(r"(?m)^[ \t]*+[%#].*+|\+(?<!\S\+)", "", source.text)
    line, words = next(source.words("%#"), (1, []))
    sizes, is_dense = _SIZES.fullmatch(" ".join(words)), " array " in source.text[:99].lower()
    if not sizes or not (sizes[3] or is_dense):
        cause = "expected the sizes 'ROWS COLUMNS ENTRIES', outside a comment"
        raise source.question(cause, {"there are only edges": {"format": "edges"}}, place=line)
    rows, columns, body = int(sizes[1]), int(sizes[2]), text.split("\n", line)[-1]
    source.expect_vertices(max(rows, columns), line)
    found = sum(1 for _ in re.finditer(r"\S.*+", body))
    if found != int(sizes[3]) if sizes[3] else found < rows * (columns - 1) // 2:
        raise source.error(f"these sizes do not fit the {found:,} entries that follow", line)
    if odd := re.search(r"[^-+.\deE\s]", body):
        raise source.error("expected only numbers", line + 1 + body.count("\n", 0, odd.start()))
    if source.options.bipartite is None and re.search(rb"(?m)^%\s*bip\b", source.head[:2000]):
        source.options = replace(source.options, bipartite=True)
    field = "real" if len(body.lstrip().partition("\n")[0].split()) > 2 else "pattern"
    banner = re.match(r"(?i)\s*+%++matrixmarket((?:[ \t]++\S++){4})", source.text)
    kind = banner[1].lower() if banner else f" matrix coordinate {field} general"
    if source.options.weight is not None and re.search("pattern|complex", kind):
        raise source.error("a matrix of a pattern or of complex numbers has no lengths")
    source.expect_memory(3 * len(body) + 16 * found)
    top = f"%%MatrixMarket{kind.replace('integer', 'real')}" + "\n" * max(1, line - 1)
    tidy = f"{top}{sizes[0]}\n{body}\n"
    with source.parsing("the matrix"):
        matrix = scipy.sparse.coo_array(scipy.io.mmread(io.BytesIO(tidy.encode()), spmatrix=False))
    return graph_of_sparse(source, matrix, first_id=1)


def read_metis(source: Source) -> LabelledGraph:
    """After the header, line i has the neighbours of vertex i. An empty line is a vertex too."""
    top, words = next(source.words("%#"), (1, []))
    if not (header := _METIS_HEADER.fullmatch(" ".join(words))):
        raise source.error("expected METIS's header 'VERTICES EDGES [FORMAT]'", top)
    nodes, edges = int(header[1]), int(header[2])
    source.expect_vertices(nodes, top)
    has_size, has_weights, is_weighted = (flag == "1" for flag in (header[3] or "").zfill(3))
    skipped = has_size + has_weights * int(header[4] or 1)
    rows = [row for row in source.lines() if row[0] > top and not re.match(r"\s*[%#]", row[1])]
    if any(text.strip() for _, text in rows[nodes:]):  # The blank lines were mere spacing.
        rows = [row for row in rows if row[1].strip()]
    tails, heads, weights = array("q"), array("q"), list[str]()
    for vertex, (line, text) in enumerate(paced("vertices", rows), 1):
        heads.extend(source.integers(text.split()[skipped :: 1 + is_weighted], line))
        tails.extend([vertex] * (len(heads) - len(tails)))
        weights += [*text.split(), ""][skipped + 1 :: 2] if is_weighted and text.strip() else []
    if len(heads) != 2 * edges:
        cause = f"the header declares {edges:,} edges, but {len(heads):,} of their ends follow"
        raise source.question(cause, {"if this is a table": {"format": "csv"}}, place=top)
    pairs, lines = np.column_stack([tails, heads]).astype(np.int64), [0, *(at for at, _ in rows)]
    labelled = _graph(source, nodes, pairs, lambda arc: lines[tails[arc]], weights or None)
    # A line too many or too few would shift all later vertices, and shows here.
    forward, backward = pairs @ [nodes + 1, 1], pairs @ [1, nodes + 1]
    if not np.array_equal(np.sort(forward), np.sort(backward)):
        for arc in np.flatnonzero(~np.isin(forward, backward))[:1]:
            u, v = pairs[arc]
            raise source.error(f"vertex {u} lists {v}, but {v} does not list {u}", lines[u])
    return labelled


def read_pajek(source: Source) -> LabelledGraph:
    """networkx's reader takes `*Edgeslist` for plain edges, and loses some."""
    nodes, first_mode, names = 0, 0, dict[int, str]()
    edges, weights = array("q"), list[str]()
    for keyword, (line, words), rows in _first_network(source):
        if keyword == "*vertices" and len(words) > 1:
            counts = words[1:3] if "".join(words[2:3]).isdecimal() else [words[1], "0"]
            nodes, first_mode = source.integers(counts, line)
            source.expect_vertices(nodes, line)
            names = {source.integers(row[:1], at)[0]: row[len(row) > 1] for at, row in rows}
            continue
        if keyword not in _PAJEK_EDGES or not nodes:
            cause = "expected one '*Vertices COUNT', and then *Edges, *Arcs, their lists or *Matrix"
            raise source.error(cause, line)
        source.notes += [DIRECTIONS_NOTE] * keyword.startswith("*arcs")
        matrix = _matrix(source, rows, line, nodes, first_mode)
        for edge in matrix if keyword == "*matrix" else _listed(source, rows, "list" in keyword):
            edges.extend(edge[:3])
            weights.append(edge[3])
    if not edges:
        advice = f"; for a table without '*Vertices', use {option('format', 'csv')}" * (not nodes)
        raise source.error(f"the file has no edges{advice}")
    table = np.frombuffer(edges, np.int64).reshape(-1, 3)
    labelled = _graph(source, nodes, table[:, :2], table[:, 2].item, weights)
    labels = [names[v] for v in sorted(names) if 1 <= v <= nodes]
    if len(set(labels)) < nodes or all(name == str(v) for v, name in names.items()):
        return labelled
    return labelled._replace(ids=as_labels(labels))


def _first_network(source: Source) -> Iterator[tuple[str, Row, Iterator[Row]]]:
    """Each of its sections: the keyword, its line, and the lines below."""
    opening: Row = (0, ["*description"])  # Lines above the first section are a title.
    previous, has_started, has_ended = "", False, False

    def opening_of(row: Row) -> Row:
        nonlocal opening
        opening = row if row[1][0].startswith("*") else opening
        return opening

    for first, rows in groupby(Dialect(source).rows(), opening_of):
        keyword = re.findall(r"\*[a-z]*", first[1][0].lower())[0]
        opens = keyword == "*vertices" and previous not in _WITH_OWN_VERTICES
        if has_started and (opens or keyword == "*network"):
            source.notes.append(f"Only the first network was read, up to line {first[0]}.")
            return
        has_ended |= has_started and keyword in (*_WITH_OWN_VERTICES, "*cluster", "*hierarchy")
        has_started |= opens or keyword in _PAJEK_EDGES
        if has_started and not has_ended and keyword not in ("*description", "*end"):
            yield keyword, first, islice(rows, 1, None)
        previous = keyword


def _listed(source: Source, rows: Iterator[Row], are_lists: bool) -> _Edges:
    for line, words in rows:
        if relation := re.match(r"[0-9]{1,9}:", words[0]):
            words = words[0][relation.end() :].split() + words[1:]
        if len(words) < 2 - are_lists:
            raise source.error("an edge needs two ids", line)
        u, *neighbours = source.integers(words if are_lists else words[:2], line)
        for v in neighbours:  # In a list, a sign is the edge's value.
            yield (u, abs(v), line, "") if are_lists else (u, v, line, "".join(words[2:3]))


def _matrix(source: Source, rows: Iterator[Row], line: int, nodes: int, first_mode: int) -> _Edges:
    """A long row may go on in further lines."""
    height, width, count = first_mode or nodes, nodes - first_mode, 0
    for line, words in rows:
        if width < 1 or count % width + len(words) > width or not all(map(PLAIN.is_number, words)):
            raise source.error(f"expected a row of {width:,} numbers", line)
        for at, entry in enumerate(words, count):
            if PLAIN.number(entry):
                yield at // width + 1, first_mode + at % width + 1, line, entry
        count += len(words)
    if count != height * width:
        raise source.error(f"expected a matrix of {height:,} rows of {width:,} numbers", line)
