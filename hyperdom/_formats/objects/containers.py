"""Python's own containers, as programs and JSON files have them."""

import re
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence, Set, ValuesView
from numbers import Integral, Real
from typing import Any

import numpy as np

from hyperdom._errors import Fault, option
from hyperdom._formats.matrices import from_dense, is_adjacency
from hyperdom._formats.objects.frames import (
    Frame,
    as_objects,
    ends_of_pairs,
    from_frame,
    is_missing,
)
from hyperdom._formats.objects.libraries import is_a
from hyperdom._formats.objects.node_link import from_node_link, is_node_link
from hyperdom._formats.tables.names import is_generic, named_pairs
from hyperdom._formats.two_mode import graph_of_modes
from hyperdom._formats.weights import OWN, in_edge, lengths_of_data, weights_note
from hyperdom._graph.csr import LabelledGraph, from_labels
from hyperdom._options import ReadOptions

_GRAPH_CLASS = re.compile(r"(?i).*(graph|net|network|tree|grid|lattice|mesh|poset|complex)")
_GRAPH_PART = re.compile(r"(?i)vert(ex|ices)|node|neighbo|adjacen|^_*adj$|successor|degree")


def from_container(graph: Any, fault: Fault, options: ReadOptions) -> LabelledGraph:
    is_view = type(graph).__name__.endswith(("EdgeView", "EdgeDataView", "EdgesView", "EdgeList"))
    if is_a(graph, "networkx", "NodeView") or is_a(graph, "networkx", "NodeDataView"):
        raise fault("these are a graph's vertices; pass the graph itself")
    if isinstance(graph, Mapping) and not is_view:
        return _from_mapping(graph, fault, options)
    if not is_view and _may_be_a_graph(graph):
        raise fault(
            f"the graph class {type(graph).__name__} is not known; pass a list of its edges"
        )
    try:
        if isinstance(graph, bytes):
            raise TypeError
        items = list(graph)
        if items and all(isinstance(item, Mapping) for item in items):
            return _from_records(items, fault, options)
        rows = [(item,) if isinstance(item, str) else tuple(item) for item in items]
    except TypeError:
        raise fault(
            "expected a path, a graph, a matrix, a table, a dict of neighbours or pairs of ids, "
            f"not this {type(graph).__name__}"
        ) from None
    labelled = _from_rows(rows, items[0] if items else (), fault, options)
    if is_view or isinstance(graph, Sequence | Set | Iterator | ValuesView | np.ndarray):
        return labelled
    # Its items could be vertices, such as the cells (0, 0), (0, 1), (1, 1) of a board.
    name = type(graph).__name__
    if sum(len(row) > 1 and row[0] == row[1] for row in rows) > 1 and not options.format:
        raise fault(f"the class {name} is not known, and may list vertices; pass a list of edges")
    return labelled.noted(f"The class {name} is not known. Each of its items was read as an edge.")


def _may_be_a_graph(thing: object) -> bool:
    """Iterating over a graph gives its vertices, which may be pairs too."""
    if type(thing).__module__ in ("builtins", "collections", "itertools"):
        return False
    if any(_GRAPH_CLASS.fullmatch(kind.__name__) for kind in type(thing).__mro__):
        return True
    if isinstance(thing, Iterator | list | tuple):
        return False
    names = dir(thing)
    if any(map(_GRAPH_PART.search, names)) or any("edge" in n for n in dir(type(thing))):
        return True
    # One that holds its edges, and gives just those, is a list of them.
    edges = getattr(thing, "edges", None)
    return edges is not None and not (
        isinstance(thing, Iterable) and isinstance(edges, Iterable) and list(edges) == list(thing)
    )


def _from_rows(
    rows: list[tuple[Any, ...]], first: Any, fault: Fault, options: ReadOptions
) -> LabelledGraph:
    widths, names = {len(row) for row in rows}, getattr(first, "_fields", ())
    width, notes = max(widths, default=2), []
    if options.columns or (names and width > 2 and len(widths) == 1):
        return from_frame(_frame_of_rows(rows, names, fault), fault, options)
    if len(widths) == 1 and options.format != "edges" and (len(rows) == width or options.format):
        numeric = all(isinstance(value, Real | np.bool_) for row in rows for value in row)
        if numeric and (options.format or is_adjacency(np.array(rows, float))):
            if len(rows) != width and not options.bipartite:
                raise fault(f"an adjacency matrix is square, not {len(rows)} × {width}")
            return from_dense(np.array(rows, float), fault, options)
    if labelled := _with_weights(rows, fault, options):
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


def _with_weights(
    rows: list[tuple[Any, ...]], fault: Fault, options: ReadOptions
) -> LabelledGraph | None:
    if options.weight is None or all(len(row) < 3 for row in rows):
        return None
    has_dicts = any(isinstance(row[-1], Mapping) for row in rows if row)
    if not has_dicts and (options.weight != OWN or any(len(row) > 3 for row in rows)):
        return from_frame(_frame_of_rows(rows, (), fault), fault, options)
    ends = ends_of_pairs([row[:2] for row in rows], fault)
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
    # pandas has several ways to make a dict of a table.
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
    for vertex, listed in graph.items():
        if isinstance(listed, str | bytes) or not isinstance(listed, Iterable):
            raise fault(
                f"expected a list of neighbours for each key, but {vertex!r:.40} has {listed!r:.40}"
            )
    if _has_columns(graph, options):
        columns = [list(c.values() if isinstance(c, Mapping) else c) for c in values]
        return from_frame(Frame(list(map(as_objects, columns)), list(graph)), fault, options)
    return _from_neighbours(graph, fault, options)


def _from_neighbours(graph: Mapping[Any, Any], fault: Fault, options: ReadOptions) -> LabelledGraph:
    pairs = [(vertex, other) for vertex, listed in graph.items() for other in listed]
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
