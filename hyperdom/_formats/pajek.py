"""Pajek `.net` and `.paj`. networkx's reader takes `*Edgeslist` for plain edges, and loses some."""

import re
from array import array
from collections.abc import Iterator
from itertools import groupby, islice

import numpy as np

from hyperdom._errors import option
from hyperdom._formats.pairs import integers, numbered_graph, own_lengths
from hyperdom._formats.rows import NUMBER, Row, rows_of
from hyperdom._formats.source import DIRECTIONS_NOTE, Source
from hyperdom._formats.weights import weights_note
from hyperdom._graph.csr import LabelledGraph, as_labels

_EDGES = ("*edges", "*arcs", "*edgeslist", "*arcslist", "*matrix")
_DATA_ON_VERTICES = ("*partition", "*vector", "*permutation", "*cluster", "*hierarchy")
_KEYWORD = re.compile(r"\*[a-z]*")
_RELATION = re.compile(r"[0-9]{1,9}:")

_Edge = tuple[int, int, int, str]  # u, v, its line and its weight


def read_pajek(source: Source) -> LabelledGraph:
    nodes, first_mode = 0, 0
    names: dict[int, str] = {}
    edges = array("q")  # u, v and the line of each
    weights: list[str] = []  # of each, if they are asked for

    def keep(found: Iterator[_Edge]) -> None:
        for edge in found:
            edges.extend(edge[:3])
            weights.extend(edge[3:] if source.options.weight is not None else ())

    for keyword, (line, words), rows in _first_network(source):
        if keyword == "*vertices" and not nodes and len(words) > 1:
            counts = words[1:3] if words[2:3] and words[2].isdecimal() else words[1:2]
            nodes, first_mode = islice([*integers(source, counts, line), 0], 2)
            source.expect_size(nodes, line)
            for line, words in rows:
                names[integers(source, words[:1], line)[0]] = words[len(words) > 1]
        elif keyword not in _EDGES or not nodes:
            cause = "expected one '*Vertices COUNT', and then *Edges, *Arcs, their lists or *Matrix"
            raise source.error(cause, line)
        elif keyword == "*matrix":
            keep(_matrix(source, rows, line, nodes, first_mode))
        else:
            source.notes += [DIRECTIONS_NOTE] * keyword.startswith("*arcs")
            keep(_listed(source, rows, keyword.endswith("list")))
    if not edges:
        advice = f"; without '*Vertices', use {option('format', 'edges')}"
        raise source.error("the file has no edges" if nodes else f"this is not Pajek{advice}")
    table = np.frombuffer(edges, np.int64).reshape(-1, 3)
    lengths = own_lengths(source, weights, table[:, 2].item)
    labelled = numbered_graph(source, nodes, table[:, :2], table[:, 2].item, lengths)
    labels = [names.get(v) for v in range(1, nodes + 1)] if len(names) == nodes else [None]
    unnamed = all(name == str(v) for v, name in names.items())
    if unnamed or None in labels or len(set(labels)) < nodes:
        return labelled
    return labelled._replace(ids=as_labels(labels))


def _first_network(source: Source) -> Iterator[tuple[str, Row, Iterator[Row]]]:
    """Each of its sections: the keyword, its line, and the lines below."""
    has_started = has_ended = False
    data_awaits_vertices = False  # a partition or vector has a *Vertices line of its own
    for keyword, opening, rows in _sections(source):
        if keyword in _DATA_ON_VERTICES:
            has_ended, data_awaits_vertices = has_started, keyword not in ("*cluster", "*hierarchy")
        elif keyword == "*vertices" and data_awaits_vertices:
            data_awaits_vertices = False
        elif keyword == "*network" or (keyword == "*vertices" and has_started):
            data_awaits_vertices = False
            if has_started:
                source.notes.append(
                    f"Only the first network was read; another starts in line {opening.line}."
                )
                return
        elif keyword in ("*description", "*end") or has_ended:
            continue
        # Before the vertices, a line such as *Date is a remark.
        elif has_started or keyword in ("*vertices", *_EDGES) or next(rows, None):
            has_started = True
            yield keyword, opening, rows


def _sections(source: Source) -> Iterator[tuple[str, Row, Iterator[Row]]]:
    opening = None

    def opening_of(row: Row) -> Row | None:
        nonlocal opening
        opening = row if row.fields[0].startswith("*") else opening
        return opening

    for first, rows in groupby(rows_of(source), opening_of):
        if first is None:
            continue  # a title
        yield _KEYWORD.findall(first.fields[0].lower())[0], first, islice(rows, 1, None)


def _listed(source: Source, rows: Iterator[Row], are_lists: bool) -> Iterator[_Edge]:
    weighted = False
    for line, words in rows:
        if relation := _RELATION.match(words[0]):
            words = words[0][relation.end() :].split() + words[1:]
        if len(words) < 2 - are_lists:
            raise source.error("an edge needs two ids", line)
        u, *neighbours = integers(source, words if are_lists else words[:2], line)
        weight = "" if are_lists else "".join(words[2:3])
        weighted |= bool(weight)
        for v in neighbours:
            yield u, abs(v) if are_lists else v, line, weight  # a sign there is the edge's value
    source.notes += [weights_note()] * (weighted and source.options.weight is None)


def _matrix(
    source: Source, rows: Iterator[Row], line: int, nodes: int, first_mode: int
) -> Iterator[_Edge]:
    """A long row may go on in further lines."""
    height, width, count = first_mode or nodes, nodes - first_mode, 0
    for line, words in rows:
        overruns = width < 1 or count % width + len(words) > width
        if overruns or not all(map(NUMBER.fullmatch, words)):
            raise source.error(f"expected a row of {width:,} numbers", line)
        for at, entry in enumerate(words, count):
            if float(entry):
                yield at // width + 1, first_mode + at % width + 1, line, entry
        count += len(words)
    if count != height * width:
        raise source.error(f"expected a matrix of {height:,} rows of {width:,} numbers", line)
