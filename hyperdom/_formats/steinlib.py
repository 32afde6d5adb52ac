"""SteinLib `.stp`. Only the Graph section counts."""

import re

from hyperdom._formats.pairs import EdgeLines
from hyperdom._formats.pieces import pieces_of, without
from hyperdom._formats.source import Source
from hyperdom._graph.csr import LabelledGraph

_FLAGS = re.IGNORECASE | re.MULTILINE
_SECTION = re.compile(r"^[ \t]*section[ \t]+graph\b", _FLAGS)
_END = re.compile(r"^[ \t]*end\b", _FLAGS)
_COUNT = re.compile(r"^[ \t]*(nodes|edges|arcs)[ \t]+([0-9]{1,30})\b", _FLAGS)


def read_steinlib(source: Source) -> LabelledGraph:
    section = _SECTION.search(source.text)
    if not section:
        raise source.error("there is no 'Section Graph'")
    line = source.line_at(section.start())
    end = _END.search(source.text, section.end())
    if not end:
        raise source.error("the Graph section has no 'End'; is the file cut off?", line)
    body = source.text[section.end() : end.start()]
    found = (match for piece in pieces_of(body) for match in _COUNT.findall(piece))
    counts = {keyword.lower(): int(count) for keyword, count in found}
    if "nodes" not in counts or len(counts) < 2:
        raise source.error("the Graph section needs a 'Nodes' and an 'Edges' count", line)
    lines = EdgeLines(source, without(_COUNT, body), line, "#", ("E", "A"))
    return lines.graph(counts.pop("nodes"), sum(counts.values()), line)
