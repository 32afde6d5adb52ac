"""GML through networkx; GraphML and GEXF through ElementTree. The ids are the `id` keys."""

import math
import re
from collections.abc import Callable
from xml.etree import ElementTree

from hyperdom._formats.objects.libraries import from_networkx
from hyperdom._formats.pieces import lines_of
from hyperdom._formats.rows import NUMBER
from hyperdom._formats.source import DIRECTIONS_NOTE, Source
from hyperdom._formats.weights import OWN, find_name, in_edge, lengths_of_data, weights_note
from hyperdom._graph.csr import LabelledGraph, from_labels
from hyperdom._runtime.pacing import paced, slices

_GML_GRAPH = re.compile(r"^[^\"#\n]*?\bgraph\s*\[", re.MULTILINE)
_GML_PLACE = re.compile(r"(.*) at \((\d+), \d+\)", re.DOTALL)
# networkx raises these where a list stands for a value, or the other way round.
_MALFORMED = (AttributeError, IndexError, RecursionError, TypeError, ValueError)
# networkx knows neither igraph's 1e-07 and Inf, nor a text of several lines beside other keys.
_GML_VALUE = re.compile(
    r'(?i)^[ \t]*+#.*+|"[^"]*+"|(?<=\w)[ \t]++[+-]?(?:inf(?:inity)?|nan|\d++e[+-]?\d++)(?=[\s\]])',
    re.M,
)
_XML_GROWTH, _GML_GROWTH = 15, 40  # bytes of objects for each of text
_PLAIN_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,17}")

_Attributes = dict[str, str | None]


def read_gml(source: Source) -> LabelledGraph:
    import networkx as nx

    source.expect_memory(_GML_GROWTH * len(source.text))
    # It refuses a repeated edge unless the file announces it.
    text = re.sub(r"(?m)^[ \t]*multigraph[ \t]+0", "", _GML_VALUE.sub(_tamed, source.text))
    text = _GML_GRAPH.sub(r"\g<0> multigraph 1 ", text, count=1)
    try:
        graph = nx.parse_gml(lines_of(text), label="id")
    except (nx.NetworkXError, *_MALFORMED) as error:
        placed = _GML_PLACE.fullmatch(str(error))
        cause, line = (placed[1], int(placed[2])) if placed else (str(error), None)
        raise source.error(f"not valid GML: {cause[:200]}", line) from None
    if not len(graph):
        raise source.error("the graph has no vertices")
    return from_networkx(graph, source.options.weight, source.error)


def _tamed(match: re.Match[str]) -> str:
    value = match[0]
    if value.lstrip().startswith("#"):
        return ""
    if value.startswith('"'):
        return value.replace("\n", " ") + "\n" * value.count("\n")
    return f' "{value.strip()}"'


def read_graphml(source: Source) -> LabelledGraph:
    """networkx's reader skips nested graphs, and fails on attributes that do not matter here."""
    root = _parsed_xml(source)
    graphs = root.findall("{*}graph")
    if len(graphs) != 1 or root.find(".//{*}hyperedge") is not None:
        raise source.error("expected GraphML with one <graph>, and no hyperedges")
    if graphs[0].get("edgedefault") == "directed":
        source.notes.append(DIRECTIONS_NOTE)
    keys = [key for key in root.iterfind("{*}key") if key.get("for", "all") in ("edge", "all")]
    names, defaults = _declared(keys, "attr.name")
    if source.options.weight is None:
        found = [name for name in names.values() if name.lower() in (OWN, "length")]
        source.notes += map(weights_note, found[:1])

    def attributes(edge: ElementTree.Element) -> _Attributes:
        data = ((item.get("key", ""), item.text) for item in edge.iterfind("{*}data"))
        own = {OWN: edge.get(OWN)} if OWN in edge.attrib else {}
        return own | defaults | {names.get(key, key): text for key, text in data}

    return _graph_of_elements(
        source, root, ".//{*}graph/{*}node", ".//{*}graph/{*}edge", attributes
    )


def read_gexf(source: Source) -> LabelledGraph:
    """networkx's reader knows only some versions, and fails on attributes too."""
    root = _parsed_xml(source)
    graphs = root.findall("{*}graph")
    if len(graphs) != 1:
        raise source.error("expected GEXF with one <graph>")
    if graphs[0].get("defaultedgetype") == "directed":
        source.notes.append(DIRECTIONS_NOTE)
    if graphs[0].get("mode") == "dynamic":
        source.notes.append("Times are ignored: the graph has every edge that it ever has.")
    names, defaults = _declared(root.findall(".//{*}attributes[@class='edge']/*"), "title")
    weighted = len(root.findall(".//{*}edge[@weight]"))
    if weighted or find_name(OWN, list(names.values())) is None:
        defaults.setdefault(OWN, "1")  # Gephi leaves it out.
        if source.options.weight == OWN and weighted < len(root.findall(".//{*}edge")):
            source.notes.append("An edge without a weight has length 1, as GEXF defines.")
    source.notes += [weights_note()] * (weighted > 0 and source.options.weight is None)

    def attributes(edge: ElementTree.Element) -> _Attributes:
        # An attribute may have a value for each period. The last of these, the shortest, counts.
        values = sorted(edge.iterfind("*/{*}attvalue"), key=_size, reverse=True)
        data = ((value.get("for", value.get("id", "")), value.get("value")) for value in values)
        own = {name: edge.get(name) for name in (OWN, "label") if name in edge.attrib}
        return defaults | own | {names.get(key, key): text for key, text in data}

    return _graph_of_elements(
        source, root, ".//{*}nodes/{*}node", ".//{*}edges/{*}edge", attributes
    )


def _size(value: ElementTree.Element) -> float:
    """What is no number comes below all, so that it is the one that gets checked."""
    text = value.get("value", "").strip()
    return float(text) if NUMBER.fullmatch(text) else -math.inf


def _declared(keys: list[ElementTree.Element], title: str) -> tuple[dict[str, str], _Attributes]:
    """The name of each attribute by its id, and the defaults by name."""
    names = {key.get("id", ""): key.get(title, key.get("id", "")) for key in keys}
    defaults = {names[key.get("id", "")]: key.findtext("{*}default") for key in keys}
    return names, {name: text for name, text in defaults.items() if text is not None}


def _parsed_xml(source: Source) -> ElementTree.Element:
    source.expect_memory(_XML_GROWTH * len(source.text))
    text = source.text.lstrip()
    try:
        parser = ElementTree.XMLParser()
        for start, end in slices("text", len(text)):
            parser.feed(text[start:end])
        return parser.close()
    except ElementTree.ParseError as error:
        line = source.line_at(len(source.text) - len(text)) + error.position[0] - 1
        raise source.error(f"not valid XML: {str(error).partition(':')[0]}", line) from None


def _graph_of_elements(
    source: Source,
    root: ElementTree.Element,
    node_path: str,
    edge_path: str,
    attributes: Callable[[ElementTree.Element], _Attributes],
) -> LabelledGraph:
    names = [node.get("id") for node in root.iterfind(node_path)]
    elements = paced("edges", root.iterfind(edge_path))
    edges = [(edge.get("source"), edge.get("target")) for edge in elements]
    if not names or None in names:
        raise source.error("the graph needs vertices, each with an id")
    known = dict.fromkeys(map(str, names))
    for number, edge in enumerate(paced("edges", edges), 1):
        if not all(end in known for end in edge):
            raise source.error(f"edge {number}, {edge}, has an end that is not a <node>")
    lengths = None
    if (weight := source.options.weight) is not None:
        data = list(map(attributes, root.iterfind(edge_path)))
        lengths = lengths_of_data(data, weight, source.error, in_edge(source.error, edges))
    if all(map(_PLAIN_INTEGER.fullmatch, known)):
        return from_labels(
            list(map(int, known)), ((int(str(u)), int(str(v))) for u, v in edges), lengths
        )
    return from_labels(list(known), edges, lengths)
