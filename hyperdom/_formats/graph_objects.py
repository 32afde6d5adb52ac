"""Objects that are graphs by their form: libraries' classes, dicts of neighbours, and node-link."""

from collections.abc import Mapping
from itertools import chain, islice
from numbers import Real
from typing import Any

import numpy as np

from hyperdom._errors import option
from hyperdom._formats.ids import ends_of, graph_of_modes, two_sided
from hyperdom._formats.object_values import as_array, as_objects, by_value, is_a
from hyperdom._formats.source import DIRECTIONS_NOTE, OR_SEVERAL, Source
from hyperdom._formats.table import INTEGER, are_distinct
from hyperdom._formats.text import named_pairs
from hyperdom._formats.weights import OWN, as_lengths, by_ends, lengths_of_data, note_unused
from hyperdom._graph.csr import Ends, LabelledGraph, as_labels, from_labels, from_neighbours
from hyperdom._runtime.jit import Array

_NOTED = 200  # So many edges show whether there are weights.
_LINKS = ("links", "edges", "adjacency")
_ID_KEYS = ("id", "key", "name", "label")


def graph_of_library(source: Source, graph: Any) -> LabelledGraph:
    if is_a(graph, "networkx.Graph"):
        return _of_networkx(source, graph)
    if is_a(graph, "igraph.Graph"):
        pairs = np.array(graph.get_edgelist(), np.int64).reshape(-1, 2)
        names = graph.vs["name"] if "name" in graph.vertex_attributes() else []
        ids = as_labels(names) if len(set(names)) == graph.vcount() else np.arange(graph.vcount())
        data = [edge.attributes() for edge in graph.es[: None if source.options.weight else 1]]
        source.notes += [DIRECTIONS_NOTE] * graph.is_directed()
        return Ends(ids, pairs, lengths_of_data(source, data, by_ends(ids[pairs]))).graph()
    if is_a(graph, "sage.GenericGraph"):
        vertices = [int(v) if is_a(v, "sage.Integer") else v for v in graph.vertex_iterator()]
        return _graph(source, vertices, graph.edge_iterator(labels=True), graph.is_directed())
    if is_a(graph, "networkit.Graph"):
        edges = ((u, v, w if graph.isWeighted() else None) for u, v, w in graph.iterEdgesWeights())
        return _graph(source, graph.iterNodes(), edges, graph.isDirected())
    if (is_directed := is_a(graph, "rustworkx.PyDiGraph")) or is_a(graph, "rustworkx.PyGraph"):
        return _graph(source, graph.node_indices(), graph.weighted_edge_list(), is_directed)
    return _of_edge_index(source, graph)


def _of_networkx(source: Source, graph: Any) -> LabelledGraph:
    """Its views of the edges are slow. But in a subclass or a view, an edge may lack an end."""
    is_plain = type(graph).__module__ == "networkx.classes.graph" and "frozen" not in vars(graph)
    if not is_plain or source.options.weight is not None:
        return _graph(source, graph, graph.edges(data=True), graph.is_directed())
    around = dict(graph.adjacency())
    data = islice(chain.from_iterable(map(dict.values, around.values())), _NOTED)
    if attributes := list(filter(None, data)):
        note_unused(source, attributes)
    return from_neighbours(around)


def _graph(source: Source, vertices: Any, edges: Any, is_directed: bool) -> LabelledGraph:
    """Each edge is its two ends and its data."""
    source.notes += [DIRECTIONS_NOTE] * is_directed
    triples = [*iter(edges)]  # Asked for their number, networkx would go through them twice.
    data = [edge[2] for edge in triples[: None if source.options.weight else _NOTED]]
    lengths = lengths_of_data(source, data, by_ends(triples))
    return from_labels(list(vertices), (edge[:2] for edge in triples), lengths)


def _of_edge_index(source: Source, graph: Any) -> LabelledGraph:
    attribute: Any = graph.get if type(graph) is dict else lambda name: getattr(graph, name, None)
    index = as_array(attribute("edge_index"))
    is_integral = not index.size or (index.dtype.kind in "iu" and index.min() >= 0)
    if index.shape[:-1] != (2,) or not is_integral:
        raise source.error(f"edge_index must be 2 × m integers from 0, not {index!r:.80}")
    note_unused(source, [], has_numbers=attribute("edge_weight") is not None)
    tails, heads = index = index.astype(np.int64)
    lengths = None if source.options.weight is None else _edge_values(source, attribute, index.T)
    used = int(index.max(initial=-1)) + 1
    source.expect_vertices(used or 1)
    is_store = is_a(graph, "torch_geometric.EdgeStorage")
    if graph.is_bipartite() if is_store else all(attribute(n) is not None for n in ("x_s", "x_t")):
        return two_sided(range(tails.max() + 1), range(heads.max() + 1), tails, heads, lengths)
    if (nodes := int(attribute("num_nodes") or used)) < used:
        raise source.error(f"edge_index has the vertex {used - 1}, but num_nodes is {nodes}")
    # A data set numbers each of its graphs from 0, so edges repeat, and most vertices have none.
    is_loose = is_a(graph, "torch_geometric.Data") and nodes >= 2 * used
    if is_loose and (attribute("_num_nodes") or np.unique(index, axis=1).size < index.size):
        raise source.error(f"this holds several graphs, each numbered from 0; pass one{OR_SEVERAL}")
    source.expect_vertices(nodes)
    return Ends(np.arange(nodes), index.T, lengths).graph()


def _edge_values(source: Source, attribute: Any, pairs: Array) -> Array:
    """An attribute with one number an edge, or a column of `edge_attr`."""
    weight = str(source.options.weight)
    names = ["edge_attr"] if weight.isdecimal() else [weight]
    names += ["edge_weight", "edge_attr"] * (weight == OWN)
    values = as_array(next((v for v in map(attribute, names) if v is not None), []))
    if weight.isdecimal():
        values = np.atleast_2d(values.T)[int(weight) - 1 : int(weight)]
    if values.size != len(pairs):
        cause = f"{option('weight')} takes an attribute with a number for each edge"
        raise source.error(f"{cause}, or a column of edge_attr from 1, not {weight!r:.40}")
    return as_lengths(source, values.ravel(), by_ends(pairs))


def graph_of_neighbours(source: Source, graph: Mapping[Any, Any]) -> LabelledGraph:
    vertices = list(map(by_value, graph))
    lists = zip(vertices, graph.values(), strict=True)
    found = ((u, v, row[v] if isinstance(row, Mapping) else None) for u, row in lists for v in row)
    edges = [(u, by_value(v), data) for u, v, data in found]
    if not edges:
        raise source.error("no key has a neighbour" if vertices else "the graph has no vertices")
    if all(_has_weight(v, vertices[0]) for _, v, _ in edges):
        edges = [(u, *v) for u, v, _ in edges]
    # A loop at each key comes first, so that the keys are the first vertices.
    loops = [] if source.options.bipartite else vertices
    rows: list[Any] = [(u, u) for u in loops] + [edge[:2] for edge in edges]
    if source.name and any(type(v) is int for _, v in rows):  # JSON's keys are always text.
        rows = [tuple(int(v) if INTEGER.fullmatch(str(v)) else v for v in row) for row in rows]
    tails, heads = map(as_objects, zip(*rows, strict=True))
    ends = ends_of(source, tails, heads, by_ends(rows), is_text=False)
    lengths = lengths_of_data(source, [data for *_, data in edges], by_ends(edges))
    return graph_of_modes(source, ends._replace(pairs=ends.pairs[-len(edges) :], lengths=lengths))


def _has_weight(item: Any, vertex: Any) -> bool:
    """Whether it is such as (v, 0.5), and not a vertex such as (3, 4)."""
    is_pair = isinstance(item, tuple) and len(item) == 2 and isinstance(item[1], Real | Mapping)
    return is_pair and isinstance(item[0], tuple) == isinstance(vertex, tuple)


def graph_of_node_link(source: Source, document: Mapping[Any, Any]) -> LabelledGraph | None:
    """As networkx, D3 and Cytoscape write it. None if the dict has no list of links."""
    inner = document.get("elements", document.get("graph"))
    if isinstance(inner, list) and all(isinstance(item, Mapping) for item in inner):
        nodes = [item for item in inner if "source" not in _fields(item)]
        inner = {"nodes": nodes, "edges": [item for item in inner if "source" in _fields(item)]}
    data = inner if isinstance(inner, Mapping) and document.keys().isdisjoint(_LINKS) else document
    keys = [key for key in _LINKS if isinstance(data.get(key), list)]
    links = [link for key in keys for link in data[key]]
    if not keys or not (links or "nodes" in data) or set(map(type, links)) - {dict, list, tuple}:
        return None
    with source.parsing("the list of nodes and links"):
        nodes = [_fields(v) if type(v) is dict else {"id": v} for v in data.get("nodes") or ()]
        if keys == ["adjacency"]:
            links = [(u, v, v) for u, row in zip(nodes, links, strict=True) for v in row]
        edges = [_edge(source, link, number) for number, link in enumerate(links, 1)]
        vertex = _vertices(source, nodes, dict.fromkeys(end for edge in edges for end in edge[:2]))
    triples = ((vertex[u], vertex[v], attributes) for u, v, attributes in edges)
    return _graph(source, dict.fromkeys(vertex.values()), triples, data.get("directed") is True)


def _fields(item: Mapping[Any, Any]) -> Mapping[Any, Any]:
    """Cytoscape, the JSON Graph Format and graphology each keep attributes in an inner dict."""
    inner = (item.get(key) for key in ("data", "metadata", "attributes"))
    return {**next((part for part in inner if isinstance(part, Mapping)), {}), **item}


def _id(value: Any) -> Any:
    """D3 puts the node itself at a link's end."""
    keys = [key for key in (*_ID_KEYS, "index") if key in value] if type(value) is dict else None
    return by_value(value if keys is None else value[keys[0]] if keys else None)


def _edge(source: Source, link: Any, number: int) -> tuple[Any, Any, Any]:
    if isinstance(link, Mapping):
        data, keys = _fields(link), source.options.columns or ["source", "target"]
        if keys[0] not in data and len(named := named_pairs(list(data))) == 1:
            keys = [list(data)[at] for at in named[0]]
        link = [*map(data.get, keys), data]
    if len(link) < 2 or None in (ends := (_id(link[0]), _id(link[1]))):
        raise source.error(f"link {number} lacks an end; {option('columns')} can name their keys")
    return *ends, link[-1] if len(link) == 3 or isinstance(link[-1], Mapping) else None


def _vertices(source: Source, nodes: list[Any], ends: Mapping[Any, Any]) -> dict[Any, Any]:
    """The vertex of each node and of each end. Links name a node, or give its position."""
    columns = [[_id(node.get(key)) for node in nodes] for key in _ID_KEYS]
    columns = [ids for ids in columns if None not in ids and are_distinct(ids)]
    for ids in columns if nodes else [list(ends)]:
        if ends.keys() <= set(ids):
            return {label: label for label in ids}
    if all(type(end) is int and 0 <= end < len(nodes) for end in ends):
        return dict(enumerate(columns[0] if columns else range(len(nodes))))
    # Cytoscape writes a node's id as text, and the ends as they were.
    by_text = {str(label): label for ids in columns[:1] for label in ids}
    for end in (end for end in ends if str(end) not in by_text):
        raise source.error(f"a link has the end {end!r:.40}, which is not one of the nodes")
    return by_text | {end: by_text[str(end)] for end in ends}
