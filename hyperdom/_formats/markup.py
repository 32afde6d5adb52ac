"""GML and graph6 through networkx; GraphML and GEXF through ElementTree."""

import re
from collections.abc import Iterator
from typing import Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from hyperdom._errors import for_several
from hyperdom._formats.graph_objects import graph_of_library
from hyperdom._formats.source import DIRECTIONS_NOTE, Source
from hyperdom._formats.table import INTEGER
from hyperdom._formats.text import PLAIN
from hyperdom._formats.weights import OWN, by_ends, lengths_of_data
from hyperdom._graph.csr import LabelledGraph, from_labels
from hyperdom._runtime.pacing import paced, slices

# networkx knows neither igraph's 1e-07 and Inf, nor a text of several lines beside other keys.
_GML_VALUE = re.compile(
    r'(?im)^[ \t]*+(?:#.*+|multigraph[ \t]++0)|"[^"]*+"'
    r"|(?<=\w)[ \t]++[+-]?(?:inf(?:inity)?|nan|\d++e[+-]?\d++)(?=[\s\]])"
)
_GML_GRAPH = re.compile(r'(?m)^(?:[^"\n]|"[^"\n]*+")*?\bgraph\s*+\[')
_GRAPH6 = re.compile(r"(?:>>(?:graph|sparse)6<<)?((:?)(~~[?-~]{6}|~[?-~]{3}|[?-}])[?-~]*+)")
_XML_GROWTH, _GML_GROWTH, _GRAPH6_GROWTH = 15, 40, 600  # bytes of objects for each of text
_TIMES_NOTE = "Times are ignored: the graph has every edge that it ever has."


def read_gml(source: Source) -> LabelledGraph:
    import networkx as nx

    source.expect_memory(_GML_GROWTH * len(source.data))
    # It refuses a repeated edge unless the file announces it.
    text = _GML_GRAPH.sub(r"\g<0> multigraph 1 ", _GML_VALUE.sub(_tamed, source.text), count=1)
    with source.parsing("the GML"):
        graph = nx.parse_gml(paced("lines", text.split("\n")), label="id")
    return graph_of_library(source, graph)


def _tamed(match: re.Match[str]) -> str:
    value = match[0]
    if value.startswith('"'):
        return value.replace("\n", " ") + "\n" * value.count("\n")
    return "" if value.lstrip().lower().startswith(("#", "m")) else f' "{value.strip()}"'


def read_graph6(source: Source) -> LabelledGraph:
    rows = source.words()
    graph = graph6_of_line(source, *next(rows, (1, [""])))
    for line, _ in rows:
        raise source.error(f"a second graph starts here; {for_several()}", line)
    return graph


def graph6_of_line(source: Source, line: int, words: list[str]) -> LabelledGraph:
    import networkx as nx

    if len(words) > 1 or not (graph := _GRAPH6.fullmatch(words[0])):
        raise source.error("expected a line of graph6 or sparse6", line)
    digits = graph[3][len(graph[3]) // 4 :][::-1]  # of the number of vertices, in base 64
    nodes = sum(ord(digit) - 63 << 6 * at for at, digit in enumerate(digits))
    source.expect_vertices(nodes, line)
    source.expect_memory(_GRAPH6_GROWTH * (nodes + len(graph[1])))
    with source.parsing(f"the graph6 in line {line}"):
        parsed = (nx.from_sparse6_bytes if graph[2] else nx.from_graph6_bytes)(graph[1].encode())
    return graph_of_library(source, parsed)


def read_graphml(source: Source) -> LabelledGraph:
    """networkx's readers skip nested graphs, and fail on attributes that do not matter here."""
    source.expect_memory(_XML_GROWTH * len(source.data))
    text, parser = source.text.lstrip(), ElementTree.XMLParser()
    with source.parsing("the XML"):
        for start, end in slices("text", len(text)):
            parser.feed(text[start:end])
        root = parser.close()
    if len(graphs := root.findall("{*}graph")) != 1 or root.find(".//{*}hyperedge") is not None:
        raise source.error("expected GraphML or GEXF with one <graph>, and no hyperedges")
    source.notes += [DIRECTIONS_NOTE] * ("directed" in graphs[0].attrib.values())
    source.notes += [_TIMES_NOTE] * (graphs[0].get("mode") == "dynamic")
    path = ".//{{*}}{0}s/{{*}}{0}" if root.tag.endswith("gexf") else ".//{{*}}graph/{{*}}{0}"
    nodes, edges = (root.findall(path.format(name)) for name in ("node", "edge"))
    names = dict.fromkeys(node.get("id", "") for node in nodes)
    pairs = [(edge.get("source", ""), edge.get("target", "")) for edge in paced("edges", edges)]
    if not names or "" in names:
        raise source.error("the graph needs vertices, each with an id")
    for number, pair in enumerate(paced("edges", pairs), 1):
        if not all(end in names for end in pair):
            raise source.error(f"edge {number}, {pair!s:.80}, has an end that is not a <node>")
    data = list(_attributes(source, root, edges if source.options.weight else edges[:1000]))
    lengths = lengths_of_data(source, data, by_ends(pairs))
    if all(map(INTEGER.fullmatch, names)):
        return from_labels(list(map(int, names)), ((int(u), int(v)) for u, v in pairs), lengths)
    return from_labels(list(names), pairs, lengths)


read_gexf = read_graphml  # It has the same elements, but for those of attributes.


def _attributes(source: Source, root: Element, edges: list[Element]) -> Iterator[dict[Any, Any]]:
    keys = [key for key in root.iterfind("{*}key") if key.get("for", "all") in ("edge", "all")]
    keys += root.findall(".//{*}attributes[@class='edge']/*")
    names = {key.get("id"): key.get("attr.name") or key.get("title", key.get("id")) for key in keys}
    defaults = {names[key.get("id")]: t for key in keys if (t := key.findtext("{*}default"))}
    is_own = any(OWN in edge.attrib for edge in edges) or OWN not in str(names.values()).lower()
    if source.options.weight and root.tag.endswith("gexf") and is_own:
        defaults.setdefault(OWN, "1")  # GEXF defines that, and Gephi leaves it out.
    for edge in edges:
        data = [(item.get("key"), item.text) for item in edge.iterfind("{*}data")]
        # In GEXF, an attribute may have a value for each period. The shortest comes last.
        values = edge.iterfind("*/{*}attvalue")
        periods = [(value.get("for", value.get("id")), value.get("value")) for value in values]
        data += sorted(periods, key=lambda item: -(PLAIN.number(str(item[1])) or 0))
        own = {name: edge.get(name) for name in (OWN, "label") if name in edge.attrib}
        yield defaults | own | {names.get(key, key): text for key, text in data}
