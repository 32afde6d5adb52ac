"""Python's own containers, as programs and JSON files have them."""

from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence, Set
from numbers import Integral, Real
from typing import Any

import numpy as np

from hyperdom._errors import Fault, option
from hyperdom._formats.edges.frames import ends_of_pairs, from_frame
from hyperdom._formats.matrices import from_dense, is_adjacency
from hyperdom._formats.object_kinds import Kind, kind_of
from hyperdom._formats.object_values import as_array, by_value, is_missing
from hyperdom._formats.objects.node_link import from_node_link, is_node_link
from hyperdom._formats.tables.frames import Frame, as_objects
from hyperdom._formats.tables.names import is_generic, named_pairs
from hyperdom._formats.two_mode import graph_of_modes
from hyperdom._formats.weights import OWN, in_edge, lengths_of_data, weights_note
from hyperdom._graph.csr import Ends, LabelledGraph, from_labels
from hyperdom._options import ReadOptions

_FEW_EDGES = 3  # whose weights may equal the keys of a multigraph by chance


def from_container(graph: Any, fault: Fault, options: ReadOptions) -> LabelledGraph:
    kind = kind_of(graph)
    if kind is Kind.MAPPING:
        return _from_mapping(graph, fault, options)
    items = list(graph) if kind is Kind.ITEMS else [graph]
    if items and all(kind_of(item) is Kind.MAPPING for item in items):
        return _from_records(items, fault, options)
    return _from_rows(
        [_as_row(item, fault) for item in items], items[0] if items else (), fault, options
    )


def _as_row(item: Any, fault: Fault) -> tuple[Any, ...]:
    kind = kind_of(item)
    if kind is Kind.ARRAY and isinstance(values := as_array(item).tolist(), list | tuple):
        return tuple(values)
    if kind is Kind.ITEMS or isinstance(item, str):
        return by_value((item,) if isinstance(item, str) else tuple(item))
    raise fault(
        f"expected pairs of ids, but there is a {type(item).__name__}; pass the edges of one graph"
    )


def _from_rows(
    rows: list[tuple[Any, ...]], first: Any, fault: Fault, options: ReadOptions
) -> LabelledGraph:
    widths, names = {len(row) for row in rows}, getattr(first, "_fields", ())
    width, notes = max(widths, default=2), []
    if options.columns or (names and width > 2 and len(widths) == 1):
        return from_frame(_frame_of_rows(rows, names, fault), fault, options)
    if labelled := _as_matrix(rows, fault, options) or _with_weights(rows, fault, options):
        return labelled
    if width > 2 and options.format != "edges" and _list_each_other(rows):
        return _from_neighbours(dict(enumerate(rows)), fault, options)
    are_triples = isinstance(first, tuple) and width == 3
    if len(rows) == 2 and len(widths) == 1 and width > 2 and not are_triples:
        if width > 3 and not isinstance(rows[0][-1], Mapping):
            rows, width = list(zip(*rows, strict=True)), 2
        elif options.format != "edges" and len({type(value) for value in rows[0]}) == 1:
            raise fault(
                "two lists of three may be three edges or two with weights; pass pairs, or use "
                f"{option('columns', [1, 2])}"
            )
    if width > 2 and min(widths) > 1:
        if not _have_data_last(rows, first):
            return from_frame(_frame_of_rows(rows, (), fault), fault, options)
        weighted = any(value not in (None, {}) for row in rows for value in row[2:])
        rows, notes = [row[:2] for row in rows], [weights_note()] * weighted
    ends = ends_of_pairs(rows, fault)
    return graph_of_modes(ends, options.bipartite, names[:2], fault).noted(*notes)


def _as_matrix(
    rows: list[tuple[Any, ...]], fault: Fault, options: ReadOptions
) -> LabelledGraph | None:
    widths = {len(row) for row in rows}
    is_square = widths == {len(rows)}
    if len(widths) != 1 or options.format == "edges" or not (is_square or options.format):
        return None
    if not all(isinstance(value, Real | np.bool_) for row in rows for value in row):
        return None
    values = np.array(rows, float)
    if options.format and not (is_square or options.bipartite):
        raise fault(f"an adjacency matrix is square, not {len(rows)} × {min(widths)}")
    return from_dense(values, fault, options) if options.format or is_adjacency(values) else None


def _are_keys(rows: list[tuple[Any, ...]], ends: Ends) -> bool:
    """Whether the last items number the parallel edges, as in a multigraph of networkx."""
    seen = Counter[tuple[int, ...]]()
    for row, pair in zip(rows, map(tuple, ends.pairs.tolist()), strict=True):
        if type(row[-1]) is not int or row[-1] != seen[pair]:
            return False
        seen[pair] += 1
    return len(rows) > _FEW_EDGES


def _with_weights(
    rows: list[tuple[Any, ...]], fault: Fault, options: ReadOptions
) -> LabelledGraph | None:
    if options.weight is None or all(len(row) < 3 for row in rows):
        return None
    has_dicts = any(isinstance(row[-1], Mapping) for row in rows if row)
    if not has_dicts and (options.weight != OWN or any(len(row) > 3 for row in rows)):
        return from_frame(_frame_of_rows(rows, (), fault), fault, options)
    ends = ends_of_pairs([row[:2] for row in rows], fault)
    if _are_keys(rows, ends):
        raise fault("the third items are a multigraph's keys, not weights; pass the graph itself")
    data = [row[-1] if len(row) > 2 else None for row in rows]
    lengths = lengths_of_data(data, options.weight, fault, in_edge(fault, rows))
    return graph_of_modes(ends._replace(lengths=lengths), options.bipartite, (), fault)


def _list_each_other(rows: list[tuple[Any, ...]]) -> bool:
    """Whether row v has the neighbours of vertex v, and each of those has v."""
    if not all(isinstance(u, Integral) and 0 <= int(u) < len(rows) for row in rows for u in row):
        return False
    arcs = {(v, u) for v, row in enumerate(rows) for u in row if u != v}
    return len(arcs) == sum(map(len, rows)) and all((u, v) in arcs for v, u in arcs)


def _have_data_last(rows: list[tuple[Any, ...]], first: Any) -> bool:
    """Whether these are edges as networkx and Sage give them: two ends, then a weight or data."""
    if all(len(row) == 2 or row[-1] is None or isinstance(row[-1], Mapping) for row in rows):
        return True
    is_alike = all(isinstance(row[0], str) == isinstance(row[1], str) for row in rows)
    weights = all(len(row) == 2 or (len(row) == 3 and isinstance(row[2], Real)) for row in rows)
    if not (isinstance(first, tuple) and weights and is_alike):
        return False
    # If the first two have no id in common, they may be a time and a vertex.
    firsts = {row[0] for row in rows if isinstance(row[0], Hashable)}
    return any(isinstance(row[1], Hashable) and row[1] in firsts for row in rows) or any(
        len(row) == 2 or row[2] % 1 for row in rows
    )


def _frame_of_rows(rows: list[tuple[Any, ...]], names: Sequence[Any], fault: Fault) -> Frame:
    for number, row in enumerate(rows):
        if len(row) != len(rows[0]):
            raise fault(
                f"edge {number}, {row!r:.80}, is not as long as the first; pass lists of "
                "neighbours as a dict"
            )
    return Frame([as_objects(values) for values in zip(*rows, strict=True)], names)


def _from_records(records: list[Any], fault: Fault, options: ReadOptions) -> LabelledGraph:
    if all(isinstance(record.get("data"), Mapping) for record in records):
        return from_node_link({"elements": records}, fault, options)
    names = list(dict.fromkeys(name for record in records[:1000] for name in record))
    rows = [tuple(record.get(name) for name in names) for record in records]
    return from_frame(_frame_of_rows(rows, names, fault), fault, options)


def _from_mapping(graph: Mapping[Any, Any], fault: Fault, options: ReadOptions) -> LabelledGraph:
    if is_node_link(graph):
        return from_node_link(graph, fault, options)
    are_edges = all(type(key) is tuple and len(key) == 2 for key in graph)
    if (
        options.weight is not None
        and are_edges
        and all(isinstance(w, Real) for w in graph.values())
    ):
        return _from_rows([(*edge, weight) for edge, weight in graph.items()], (), fault, options)
    if labelled := _as_table(graph, fault, options):
        return labelled
    for vertex, listed in graph.items():
        if _holds_edges(listed):
            raise fault(
                f"{vertex!r:.40} has edges, not neighbours; pass one edge_index, or "
                "the .to_homogeneous() of a HeteroData"
            )
        if isinstance(listed, str | bytes) or not isinstance(listed, Iterable):
            raise fault(
                f"expected a list of neighbours for each key, but {vertex!r:.40} has {listed!r:.40}"
            )
    if _has_columns(graph, options):
        columns = [c.values() if isinstance(c, Mapping) else by_value(c) for c in graph.values()]
        return from_frame(
            Frame([as_objects(list(c)) for c in columns], list(graph)), fault, options
        )
    return _from_neighbours(
        {by_value(v): by_value(listed) for v, listed in graph.items()}, fault, options
    )


def _holds_edges(value: Any) -> bool:
    return "edge_index" in value if isinstance(value, Mapping) else getattr(value, "ndim", 1) != 1


def _as_table(graph: Mapping[Any, Any], fault: Fault, options: ReadOptions) -> LabelledGraph | None:
    """pandas has several ways to make a dict of a table."""
    data, values = graph.get("data"), list(graph.values())
    if isinstance(data, list) and isinstance(names := graph.get("columns"), list):
        if data and all(isinstance(row, list) and len(row) == len(names) for row in data):
            frame = _frame_of_rows(list(map(tuple, data)), names, fault)
            return from_frame(frame, fault, options)
    elif isinstance(data, list) and data and all(isinstance(row, Mapping) for row in data):
        return _from_records(data, fault, options)
    if values and all(
        isinstance(row, Mapping) and row.keys() == values[0].keys() for row in values
    ):
        names = [name for name in values[0] if isinstance(name, str) and name not in graph]
        if any(pair.stem is None for pair in named_pairs(names)):
            return _from_records(values, fault, options)
    return None


def _from_neighbours(graph: Mapping[Any, Any], fault: Fault, options: ReadOptions) -> LabelledGraph:
    pairs = [(vertex, by_value(other)) for vertex, listed in graph.items() for other in listed]
    if not pairs and len(graph) > 1:
        raise fault("no key has a neighbour")
    if any(map(is_missing, graph)):
        raise fault("a key is a missing value, not an id")
    inner = [listed for listed in graph.values() if isinstance(listed, Mapping)]
    weighted = any(isinstance(value, Real) or value for row in inner for value in row.values())
    if inner and not options.bipartite and not any(v in graph for row in inner for v in row):
        if len(inner) > 2 and all(row.keys() == inner[0].keys() for row in inner):
            raise fault("the inner dicts seem to hold properties, not neighbours")
    elif len(inner) > 2 and all(row.keys() >= graph.keys() for row in inner):  # a whole matrix
        cells = [[row[other] for other in graph] for row in inner]
        if all(isinstance(cell, Real) for row in cells for cell in row):
            return from_dense(np.array(cells, float), fault, options, list(graph))
    data = [graph[u][v] if isinstance(graph[u], Mapping) else None for u, v in pairs]
    if pairs and all(_is_weighted_neighbour(other, graph) for _, other in pairs):
        data = [other[1] for _, other in pairs]
        pairs, weighted = [(vertex, other[0]) for vertex, other in pairs], True
    ends = ends_of_pairs(pairs, fault)
    if options.weight is not None:
        ends = ends._replace(
            lengths=lengths_of_data(data, options.weight, fault, in_edge(fault, pairs))
        )
    if options.bipartite:
        return graph_of_modes(ends, True, (), fault)
    labels = list(dict.fromkeys([*graph, *ends.ids.tolist()]))
    return from_labels(labels, pairs, ends.lengths).noted(
        *[weights_note()] * (weighted and options.weight is None)
    )


def _is_weighted_neighbour(item: Any, graph: Mapping[Any, Any]) -> bool:
    """Whether it is such as (v, 0.5), and not a vertex such as (3, 4)."""
    if not (
        isinstance(item, tuple | list) and len(item) == 2 and isinstance(item[1], Real | Mapping)
    ):
        return False
    return isinstance(item[0], tuple) == isinstance(next(iter(graph)), tuple)


def _has_columns(graph: Mapping[Any, Any], options: ReadOptions) -> bool:
    """Whether it is a table, such as {"source": [...], "target": [...]}."""
    names = list(graph)
    if len(names) < 2 or not all(isinstance(name, str) for name in names):
        return False
    columns = list(graph.values())
    if any(isinstance(c, Set | Iterator) or len(c) != len(columns[0]) for c in columns):
        return False
    if any(isinstance(value, str) and value in graph for column in columns for value in column):
        return False
    return bool(options.columns or named_pairs(names) or all(map(is_generic, names[:2])))
