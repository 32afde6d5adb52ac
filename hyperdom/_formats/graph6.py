"""graph6 and sparse6, through networkx. The ids count from 0."""

import re

from hyperdom._formats.objects.libraries import from_networkx
from hyperdom._formats.source import Source
from hyperdom._graph.csr import LabelledGraph

_GRAPH = re.compile(r"(?:>>(?:graph|sparse)6<<)?(:?)([?-~]++)")
_BYTES_PER_VERTEX, _GROWTH = 600, 400  # of networkx's graph


def is_graph6(source: Source) -> bool:
    """By its length, which follows from its first letters. sparse6 has its colon."""
    end = source.text.find("\n")
    graph = _GRAPH.fullmatch(source.text[: end if end >= 0 else None].rstrip())
    if not graph or not all(map(_GRAPH.fullmatch, source.text[:10_000].split())):
        return False
    nodes, rest = _size(graph[2])
    return bool(graph[1]) or (nodes > 1 and rest == (nodes * (nodes - 1) // 2 + 5) // 6)


def read_graph6(source: Source) -> LabelledGraph:
    import networkx as nx

    lines = source.text.split()
    if not lines or not (graph := _GRAPH.fullmatch(lines[0])):
        raise source.error("expected a line of graph6 or sparse6", 1)
    if len(lines) > 1:
        raise source.error(f"the file has {len(lines):,} graphs in graph6; keep one", 2)
    nodes, rest = _size(graph[2])
    source.expect_size(nodes, 1)
    source.expect_memory(nodes * _BYTES_PER_VERTEX + rest * _GROWTH)
    parse = nx.from_sparse6_bytes if graph[1] else nx.from_graph6_bytes
    try:
        return from_networkx(parse((graph[1] + graph[2]).encode()))
    except (nx.NetworkXError, IndexError, ValueError) as error:
        raise source.error(f"not valid graph6 or sparse6: {error}", 1) from None


def _size(letters: str) -> tuple[int, int]:
    """The number of vertices, and how many letters follow it."""
    start, end = (2, 8) if letters.startswith("~~") else (1, 4) if letters[0] == "~" else (0, 1)
    nodes = 0
    for letter in letters[start:end]:
        nodes = 64 * nodes + ord(letter) - 63
    return nodes, len(letters) - end
