"""METIS: a header, and then the neighbours of one vertex in each line."""

import re
from dataclasses import replace
from itertools import chain

import numpy as np

from hyperdom._errors import InputError, option
from hyperdom._formats.pairs import integers, numbered_graph, own_lengths
from hyperdom._formats.pieces import lines_of
from hyperdom._formats.rows import rows_of
from hyperdom._formats.source import Source
from hyperdom._formats.weights import weights_note
from hyperdom._graph.csr import LabelledGraph
from hyperdom._runtime.jit import Array
from hyperdom._runtime.pacing import paced

_METIS_HEADER = re.compile(r"\s*(\d{1,30})\s+(\d{1,30})(?:\s+([01]{1,3})(?:\s+(\d{1,9}))?)?\s*")
_MOST_COMMENTS = 100


def is_metis(source: Source) -> bool:
    """It has no opening words, but hardly any other file passes its checks."""
    first = next(rows_of(source), None)
    header = first and _METIS_HEADER.fullmatch(" ".join(first.fields))
    # With as many edges as vertices, an edge list under a line of counts could pass.
    if not header or header[1] == header[2]:
        return False
    if not 0 <= source.text.count("\n") - int(header[1]) <= _MOST_COMMENTS:
        return False
    try:
        unweighted = replace(source, options=replace(source.options, weight=None))
        return read_metis(unweighted).graph.edges == int(header[2])
    except InputError:
        return False


def read_metis(source: Source) -> LabelledGraph:
    """After the header, line i has the neighbours of vertex i. An empty line is a vertex too."""
    numbered = enumerate(lines_of(source.text), 1)
    lines = (
        (number, line) for number, line in numbered if not line.lstrip().startswith(("%", "#"))
    )
    header_line, text = next(((number, line) for number, line in lines if line.strip()), (1, ""))
    if not (header := _METIS_HEADER.fullmatch(text)):
        raise source.error("expected METIS's header 'VERTICES EDGES [FORMAT]'", header_line)
    nodes, edges = int(header[1]), int(header[2])
    source.expect_size(nodes, header_line)
    has_size, has_weights, weighted_edges = (flag == "1" for flag in (header[3] or "").zfill(3))
    skipped = has_size + has_weights * int(header[4] or 1)

    rows = [(number, line.split()) for number, line in lines]
    if any(words for _, words in rows[nodes:]):
        rows = [row for row in rows if row[1]]  # blank lines were mere spacing
    if len(rows) > nodes and rows[nodes][1]:
        raise source.error(f"the header declares only {nodes:,} vertices", rows[nodes][0])
    heads = [
        integers(source, words[skipped :: 1 + weighted_edges], line)
        for line, words in paced("vertices", rows)
    ]
    degrees = [len(neighbours) for neighbours in heads]
    if sum(degrees) != 2 * edges:
        cause = (
            f"the header declares {edges:,} edges, which take {2 * edges:,} entries, but the file "
            f"has {sum(degrees):,}; if it is an edge list, use {option('format', 'edges')}"
        )
        raise source.error(cause, header_line)
    tails = np.repeat(np.arange(1, len(rows) + 1), degrees)
    pairs = np.column_stack(
        [tails, np.fromiter(chain.from_iterable(paced("edges", heads)), np.int64)]
    )

    def line_of(arc: int) -> int:
        return rows[tails[arc] - 1][0]

    lengths = None
    if weighted_edges and source.options.weight is not None:
        cells = [cell for _, words in rows if words for cell in [*words, ""][skipped + 1 :: 2]]
        lengths = own_lengths(source, cells, line_of)
    labelled = numbered_graph(source, nodes, pairs, line_of, lengths)
    # A line too many or too few would shift all later vertices, and shows here.
    if len(one_way := _one_way(pairs, nodes, labelled.graph.edges)):
        u, v = pairs[one_way[0]]
        raise source.error(f"vertex {u} lists {v}, but {v} does not list {u}", rows[u - 1][0])
    return labelled.noted(*[weights_note()] * (weighted_edges and lengths is None))


def _one_way(pairs: Array, nodes: int, edges: int) -> Array:
    """The arcs whose reverse is missing."""
    forward = pairs @ [nodes + 1, 1]
    # Distinct arcs, two for each edge, leave none to look for.
    if (
        len(pairs) == 2 * edges
        and (pairs[:, 0] != pairs[:, 1]).all()
        and np.diff(np.sort(forward)).all()
    ):
        return np.empty(0, np.int64)
    return np.flatnonzero(~np.isin(forward, pairs @ [1, nodes + 1], kind="sort"))
