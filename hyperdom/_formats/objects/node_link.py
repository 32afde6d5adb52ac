"""Lists of nodes and links, as networkx, D3, Cytoscape and the JSON Graph Format write them."""

from collections.abc import Hashable, Mapping
from typing import Any

from hyperdom._errors import Fault, option
from hyperdom._formats.source import DIRECTIONS_NOTE
from hyperdom._formats.tables.names import named_pairs
from hyperdom._formats.weights import in_edge, lengths_of_data, weights_note
from hyperdom._graph.csr import LabelledGraph, from_labels
from hyperdom._options import ReadOptions

_LINKS = ("links", "edges", "adjacency")
_ID_KEYS = ("id", "key", "name", "label")


def is_node_link(data: Mapping[Any, Any]) -> bool:
    def is_nested(value: object) -> bool:
        return isinstance(value, list) and all(isinstance(v, Mapping | list | tuple) for v in value)

    data = _unwrapped(data)
    return any(is_nested(data.get(key)) and (data[key] or "nodes" in data) for key in _LINKS)


def from_node_link(data: Mapping[Any, Any], fault: Fault, options: ReadOptions) -> LabelledGraph:
    data = _unwrapped(data)
    listed = data.get("nodes") or []
    nodes = [{"id": key} for key in listed] if isinstance(listed, Mapping) else listed
    keys = [key for key in _LINKS if isinstance(data.get(key), list)]
    if not isinstance(nodes, list) or sum(bool(data[key]) for key in keys) > 1 or not keys:
        raise fault("expected a list of nodes, and one list of links or edges")
    nodes = [_fields(node) if isinstance(node, Mapping) else {"id": node} for node in nodes]
    links: list[Any] = next((data[key] for key in keys if data[key]), [])
    if keys == ["adjacency"]:
        if len(links) != len(nodes) or not all(isinstance(row, list) for row in links):
            raise fault("expected a list of neighbours for each node")
        links = [
            {
                **(other if isinstance(other, Mapping) else {}),
                "source": node.get("id"),
                "target": other.get("id") if isinstance(other, Mapping) else other,
            }
            for node, row in zip(nodes, links, strict=True)
            for other in row
        ]
    pairs = _pairs(links, fault, options)
    labels, pairs = _resolved(nodes, pairs, fault)
    if not labels:
        raise fault("the graph has no vertices")
    notes = [DIRECTIONS_NOTE] * (data.get("directed") is True)
    if options.weight is not None:
        found = list(map(_data_of, links))
        lengths = lengths_of_data(found, options.weight, fault, in_edge(fault, pairs))
        return from_labels(labels, pairs, lengths).noted(*notes)
    weighted = any(isinstance(k, Mapping) and {"weight", "value"} & set(_fields(k)) for k in links)
    return from_labels(labels, pairs).noted(*notes, *[weights_note()] * weighted)


def _data_of(link: Any) -> Any:
    if not isinstance(link, Mapping):
        return link[-1] if len(link) == 3 or isinstance(link[-1], Mapping) else None
    # The JSON Graph Format and graphology keep attributes apart.
    nested = (link[key] for key in ("metadata", "attributes") if isinstance(link.get(key), Mapping))
    return {**next(nested, {}), **_fields(link)}


def _unwrapped(data: Mapping[Any, Any]) -> Mapping[Any, Any]:
    inner = data.get("elements", data.get("graph"))
    if isinstance(graphs := data.get("graphs"), list) and len(graphs) == 1:
        inner = graphs[0]
    if any(key in data for key in _LINKS):
        return data
    if isinstance(inner, list) and inner and all(isinstance(item, Mapping) for item in inner):
        edges = [item for item in inner if "source" in _fields(item)]
        return {"nodes": [item for item in inner if "source" not in _fields(item)], "edges": edges}
    return inner if isinstance(inner, Mapping) else data


def _fields(item: Mapping[Any, Any]) -> Mapping[Any, Any]:
    inner = item.get("data")
    return {**inner, **item} if isinstance(inner, Mapping) else item


def _hashable(value: Any) -> Any:
    """JSON has lists for tuples, and D3 puts the node itself at a link's end."""
    if isinstance(value, Mapping):
        return _hashable(next((value[key] for key in (*_ID_KEYS, "index") if key in value), None))
    if isinstance(value, list):
        return tuple(map(_hashable, value))
    return value if isinstance(value, Hashable) else None


def _pairs(links: list[Any], fault: Fault, options: ReadOptions) -> list[tuple[Any, ...]]:
    keys = options.columns
    if links and isinstance(links[0], Mapping) and not keys:
        names = [name for name in _fields(links[0]) if isinstance(name, str)]
        if {"source", "target"} <= set(names):
            keys = ["source", "target"]
        elif named := named_pairs(names):
            keys = [names[at] for at in named[0].columns]
        else:
            raise fault(f"links have no source and target; name the keys with {option('columns')}")
    pairs = []
    for number, link in enumerate(links, 1):
        if isinstance(link, Mapping):
            ends = [_fields(link).get(key) for key in keys or ()]
        else:
            ends = list(link[:2]) if isinstance(link, list | tuple) else []
        pair = tuple(map(_hashable, ends))
        if len(pair) < 2 or None in pair:
            raise fault(f"link {number}, {link!r:.80}, lacks an end")
        pairs.append(pair)
    return pairs


def _resolved(
    nodes: list[Mapping[Any, Any]], pairs: list[tuple[Any, ...]], fault: Fault
) -> tuple[list[Any], list[tuple[Any, ...]]]:
    """The vertices, and the links between them. Links name a node, or give its position."""
    ends = dict.fromkeys(end for pair in pairs for end in pair)
    if not nodes:
        return list(ends), pairs
    columns = [[_hashable(node.get(key)) for node in nodes] for key in _ID_KEYS]
    columns = [ids for ids in columns if None not in ids and len(set(ids)) == len(ids)]
    for ids in columns:
        if ends.keys() <= set(ids):
            return ids, pairs
    if all(type(end) is int and 0 <= end < len(nodes) for end in ends):
        ids = columns[0] if columns else list(range(len(nodes)))
        return ids, [(ids[u], ids[v]) for u, v in pairs]
    for ids in columns:  # Cytoscape writes a node's id as text, and the ends as they were
        by_text = {str(label): label for label in ids}
        if len(by_text) == len(ids) and all(str(end) in by_text for end in ends):
            return ids, [(by_text[str(u)], by_text[str(v)]) for u, v in pairs]
    known = set(columns[0]) if columns else set()
    stray = next((end for end in ends if end not in known), None)
    raise fault(f"a link has the end {stray!r:.40}, which is not one of the nodes")
