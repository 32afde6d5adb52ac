"""Small formats with a statement in each line: SIF, LGL, TGF, TNTP, and lines tagged v and e."""

import re
from collections.abc import Callable, Iterator
from itertools import islice, pairwise, takewhile

import numpy as np

from hyperdom._errors import option
from hyperdom._formats.ids import ends_of_texts
from hyperdom._formats.pairs import EdgeLines, own_lengths
from hyperdom._formats.rows import BLANKS, NUMBER, Dialect, Row, numbered_lines, rows_of
from hyperdom._formats.source import Source
from hyperdom._formats.tables.columns import overlap
from hyperdom._formats.tables.names import is_generic, named_pairs
from hyperdom._formats.weights import weights_note
from hyperdom._graph.csr import LabelledGraph

_GLANCE = 2000  # lines
_TGF_DIVIDER = re.compile(r"\n#[ \t]*+\n")
_TNTP_COUNT = re.compile(
    r"^[ \t]*+<(?:NUMBER OF|FIRST) (NODES|LINKS|THRU NODE)>[ \t]*+([0-9]{1,18})", re.MULTILINE
)
_TNTP_END = "<END OF METADATA>"
_ANY_LINE = Dialect(comments="")
_TNTP_NAMES = "init_node term_node capacity length free_flow_time b power speed toll link_type"
_TNTP_HEADER = re.compile(r"\s*+(?:~(.*+)\s*+)++")

_Edges = Iterator[tuple[int, str, str, str]]  # the line, the ends and the weight of each


def is_sif(source: Source) -> bool:
    """The suffix is also given to plain lists of pairs."""
    rows = [row.fields for row in islice(_sif_rows(source), _GLANCE)]
    long = [fields for fields in rows if len(fields) > 2]
    if not long or 2 * sum(len(fields) == 2 for fields in rows) > len(rows):
        return False
    first, second, third = ({fields[at] for fields in long} for at in range(3))
    has_header = named_pairs(rows[0]) and (is_generic(rows[0][1]) or rows[0][1].isupper())
    has_header = has_header and not any(rows[0][0] in fields for fields in rows[1:])
    weighted = all(map(NUMBER.fullmatch, third)) and not any(map(NUMBER.fullmatch, first))
    return not (has_header or weighted) and overlap(first, second) <= overlap(first, third)


def read_sif(source: Source) -> LabelledGraph:
    """Lines `u relation v w …`, or a lone vertex."""

    def edges() -> _Edges:
        for line, fields in _sif_rows(source):
            if len(fields) == 2 or not fields[0]:
                cause = "expected a lone vertex, or a vertex, a relation and further vertices"
                raise source.error(cause, line)
            yield from ((line, fields[0], v, "") for v in fields[2:] or fields if v)

    return _graph(source, edges, "SIF")


def _sif_rows(source: Source) -> Iterator[Row]:
    delimiter = source.options.separator or ("\t" if "\t" in source.text else BLANKS)
    rows = rows_of(source, Dialect(delimiter, source.options.comments or ""))
    return (row for row in rows if row.fields[0] != "#" and not row.fields[0].startswith("# "))


def is_lgl(source: Source) -> bool:
    """Unless the name tells, its `# vertex` lines must be unlike comments in an edge list."""
    rows = [row.fields for row in islice(rows_of(source, _ANY_LINE), _GLANCE)]
    heads = [fields for fields in rows if fields[0] == "#"]
    listed = [fields for fields in rows if fields[0] != "#"]
    if not listed or rows[0][0] != "#" or any(len(fields) != 2 for fields in heads):
        return False
    if not all(len(fields) < 3 and all(map(NUMBER.fullmatch, fields[1:])) for fields in listed):
        return False
    return source.suffix == ".lgl" or _has_lgl_heads(source, rows)


def _has_lgl_heads(source: Source, rows: list[list[str]]) -> bool:
    heads = [fields for fields in rows if fields[0] == "#"]
    listed = [fields for fields in rows if fields[0] != "#"]
    names = {fields[0] for fields in listed}
    recurring = sum(fields[1] in names for fields in heads)
    if all(len(fields) == 1 for fields in listed):
        return len(heads) > 1 and (recurring > 0 or all(map(str.isalnum, names)))
    grouped = any(a[0] == "#" and a[1] == b[0] for a, b in pairwise(rows))
    if grouped or len(heads) < 2 or not recurring:
        return False
    if not all(word.isdecimal() for fields in listed for word in fields):
        return True
    if len(heads) > 2 and overlap(names, {fields[-1] for fields in listed}) < 0.5:
        raise source.error(
            f"lines such as '# {heads[0][1][:40]}' may name a vertex above its neighbours "
            f"({option('format', 'lgl')}) or be comments ({option('format', 'edges')})",
            1,
        )
    return False


def read_lgl(source: Source) -> LabelledGraph:
    """A line `# u`, and then a line `v [weight]` for each neighbour."""

    def edges() -> _Edges:
        vertex = None
        for line, fields in rows_of(source, _ANY_LINE):
            if fields[0] == "#" and len(fields) == 2:
                vertex = fields[1]
                yield line, vertex, vertex, ""
            elif vertex and len(fields) < 3 and all(map(NUMBER.fullmatch, fields[1:])):
                yield line, vertex, fields[0], "".join(fields[1:])
            else:
                raise source.error("expected '# VERTEX', and then lines 'NEIGHBOUR [WEIGHT]'", line)

    if source.options.weight is None and any(edge[3] for edge in edges()):
        source.notes.append(weights_note())
    return _graph(source, edges, "LGL")


def is_tgf(source: Source) -> bool:
    """Vertices with labels, a line with only #, and edges between those vertices."""
    if not _TGF_DIVIDER.search(source.text):
        return False
    rows = rows_of(source, _ANY_LINE)
    nodes = [row.fields for row in takewhile(lambda row: row.fields != ["#"], rows)]
    ids = {fields[0] for fields in nodes}
    if len(ids) < max(2, len(nodes)) or any(label.startswith("#") for label in ids):
        return False
    edges = [row.fields for row in islice(rows, _GLANCE)]
    joined = bool(edges) and all(len(ends) > 1 and ids.issuperset(ends[:2]) for ends in edges)
    others = sum(len(fields) > 1 and fields[0] != fields[1] in ids for fields in nodes)
    return joined and (source.suffix == ".tgf" or 2 * others < len(nodes))


def read_tgf(source: Source) -> LabelledGraph:
    def edges() -> _Edges:
        rows, known = rows_of(source, _ANY_LINE), set()
        for line, fields in takewhile(lambda row: row.fields != ["#"], rows):
            known.add(fields[0])
            yield line, fields[0], fields[0], ""
        for line, fields in rows:
            if len(fields) < 2 or not known.issuperset(fields[:2]):
                raise source.error("an edge needs two of the ids above the line '#'", line)
            yield line, fields[0], fields[1], " ".join(fields[2:])

    if not _TGF_DIVIDER.search(source.text):
        raise source.error("expected vertices, a line with only '#', and edges")
    return _graph(source, edges, "TGF")


def is_tagged(source: Source) -> bool:
    """Lines `v 1 label` or `n 1 label`, and lines `e 1 2`, as graph miners write them."""
    tags = set()
    for _, line in islice(numbered_lines(source), _GLANCE):
        tag, *rest = line.split(None, 3) or ["#"]
        if tag in ("v", "n", "e") and rest and rest[0].isdecimal():
            tags.add(tag)
        elif tag not in ("t", "c", "#"):
            return False
    return bool(tags - {"e"}) and bool(re.search(r"\ne[ \t]++\d++[ \t]++\d", source.text))


def read_tagged(source: Source) -> LabelledGraph:
    def edges() -> _Edges:
        has_ended = seen = False
        for line, (tag, *rest) in rows_of(source):
            if tag in ("t", "c"):
                has_ended |= seen and tag == "t"
            elif has_ended:
                raise source.error("a second graph starts here; keep one", line)
            elif tag in ("v", "n", "e") and len(rest) > (tag == "e"):
                seen = True
                yield line, rest[0], rest[tag == "e"], "".join(rest[2:3])
            else:
                raise source.error("expected 'v ID', 'n ID' or 'e ID ID'", line)

    return _graph(source, edges, "lines tagged as vertices and edges")


def read_tntp(source: Source) -> LabelledGraph:
    """The network files of the Transportation Networks collection."""
    end = source.text.find(_TNTP_END)
    counts = {name: int(count) for name, count in _TNTP_COUNT.findall(source.text, 0, max(0, end))}
    if not {"NODES", "LINKS"} <= counts.keys():
        raise source.error(
            f"expected TNTP's <NUMBER OF NODES>, <NUMBER OF LINKS> and {_TNTP_END}; of a network's "
            "files, the links are in the one that ends in _net"
        )
    line = source.line_at(end)
    body = source.text[end + len(_TNTP_END) :].replace(";", " ")
    lines = EdgeLines(source, body, line, "~", names=_tntp_names(body), own="length")
    labelled = lines.graph(counts["NODES"], counts["LINKS"], line)
    zones = min(counts.get("THRU NODE", 1), counts["NODES"]) - 1
    if zones < 1:
        return labelled
    through = np.arange(zones, counts["NODES"])
    return labelled.part(LabelledGraph(labelled.graph.induced(through), through)).noted(
        f"The first {zones:,} vertices are zones, which no path may cross, and were left out."
    )


def _tntp_names(body: str) -> tuple[str, ...]:
    """Those in the header, with `Free Flow Time (min)` as `free_flow_time`, or the usual ones."""
    header = _TNTP_HEADER.match(body)
    text = re.sub(r"\([^()]*+\)", "", header[1].lower()).strip() if header else ""
    names = ["_".join(name.split()) for name in text.split("\t" if "\t" in text else None)]
    names = list(filter(None, names))
    first = body[header.end() :].partition("\n")[0].split() if header else []
    return tuple(names if names and len(names) == len(first) else _TNTP_NAMES.split())


def _graph(source: Source, edges: Callable[[], _Edges], name: str) -> LabelledGraph:
    """A loop stands for a vertex."""
    ends = ends_of_texts(source, lambda: (edge[:3] for edge in edges()))
    if source.options.weight is not None:
        proper = [edge for edge in edges() if edge[1] != edge[2]]
        lengths = own_lengths(source, [edge[3] for edge in proper], lambda at: proper[at][0])
        kept = np.fromiter((edge[1] != edge[2] for edge in edges()), bool)
        ends = ends._replace(pairs=ends.pairs[kept], lengths=lengths)
    return ends.graph().read_as(name, ends)
