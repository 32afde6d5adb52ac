"""Files that could pass for an edge list, but are something else. They are refused by name."""

import re

from hyperdom._errors import option
from hyperdom._formats.archives import is_safetensors
from hyperdom._formats.matrices import for_numbers
from hyperdom._formats.source import Source

_HEAD = 8192
_SHORT_MESSAGE = 2000
_REMARKS = r"\s*+(?:(?:(?:#|//).*+|/\*(?s:.*?)\*/)\s*+)*+"
_TERM = r"(?:<[^\s<>]++>|_:\S++)"
_POINTER = re.compile(r"version https://\S*git-lfs|(?:\.\./|\.git)*+/annex/objects/")
# What each is called, and how it starts.
_FORMATS = {
    "Graphviz DOT": _REMARKS
    + r'(?:strict\s++)?(?:di)?graph\b\s*+(?:"[^"]*+"|[\w.]*+)\s*+\{(?!\}|\')',
    "GUESS GDF": _REMARKS + r"(?:node|edge)def>",
    "UCINET DL": r"\s*+dl\b[\s,:]*+"
    r"(?:n[rcm]?\s*+[=,]?\s*+\d++(?s:.*?)\bdata\s*+:|n[rcm]?\s*+=|format\b)",
    "an STL mesh": r"\s*+solid\b.*+\s++facet\s++normal\b",
    "RDF in Turtle": _REMARKS + r"@?(?:prefix\s++[\w.-]*+:|base)\s*+<",
    "RDF/XML": r"\s*+<(?s:.*?)\brdf:rdf\b",
    "YAML": r"(?:---\n)?[^\s#%-][^\n:]*+:[ ]*+\n[ ]*+- ",
    "LEDA": _REMARKS + r"leda\.graph\b",
    "Tulip": r"\s*+\(tlp\b",
    "Ligra's adjacency array": r"(?:weighted)?adjacencygraph\s",
    "TSPLIB": r"(?:\s*+(?:name|comment|type)\s*+:.*+){2,}+\s*+dimension\s*+:",
    "NEXUS": r"\s*+#nexus\b",
    "MEGA": r"\s*+#mega\s*+!",
    "XML, but neither GraphML nor GEXF": r"\s*+<(?:\?xml|!--|(\w++)[\s>](?s:.*?)</\w++>)",
}
_TRIPLE = re.compile(_REMARKS + rf"{_TERM}[ \t]++<[^\s<>]++>[ \t]++[<_\"].*\.[ \t]*+$", re.M)
_STATUS = (
    r"not found|forbidden|unauthori[sz]ed|bad request|bad gateway|gateway time-?out|gone|error"
    r"|(?:internal )?server error|service (?:temporarily )?unavailable|too many requests"
    r"|access denied|permission denied|moved permanently|found|request time-?out|invalid request"
)
_ERROR_PAGE = re.compile(
    rf"\s*+(?:http\S*+ )?(?:error:? )?(?:[345]\d\d\b[ :.-]*+)?(?:error:? )?"
    rf"(?:{_STATUS})(?:[.!:]|$| [-(])"
    r"|\s*+(?:error(?: code)?:? [345]\d\d\b|error code|error:|fatal:|sorry,|oops|http/\d)"
    r"|[^\t\n]*?\b(?:not found|no such (?:file|key|bucket)|access denied|(?:rate )?limit exceeded"
    r"|quota exceeded|try again|does not exist|(?:log|sign) ?in to|is not available"
    r"|bad credentials|redirecting to|"
    r"authentication required|invalid (?:username|credentials|token))\b",
    re.MULTILINE,
)


def refuse_stand_in(source: Source, head: str) -> None:
    if _POINTER.match(head.lower()):
        cause = "this is a pointer of Git LFS or git-annex, not the data; fetch the file itself"
        raise source.error(cause, 1)


def refuse_by_name(source: Source) -> None:
    text = source.text[:_HEAD].lower()
    refuse_stand_in(source, text)
    name = next((name for name, opening in _FORMATS.items() if re.match(opening, text)), None)
    triangles = int.from_bytes(source.data[80:84], "little")
    if len(source.data) == 84 + 50 * triangles or (source.suffix == ".stl" and "\0" in text):
        name = "an STL mesh"
    if is_safetensors(source.data):
        raise source.error(f"this is safetensors, not a graph; {for_numbers()}")
    if name in ("TSPLIB", "NEXUS", "MEGA"):
        advice = f"for its matrix of distances, use {option('metric', 'precomputed')}"
        raise source.error(f"this is {name}, not a graph; {advice}", 1)
    if name:
        better = "PLY, OBJ or OFF" if "STL" in name else "GraphML or CSV"
        raise source.error(f"this is {name}, which is not read; save it as {better}", 1)
    if source.options.columns:
        return
    if _TRIPLE.match(text):
        raise source.error(
            "these are RDF triples, whose objects may be literals; to take each subject and "
            f"object for an edge, use {option('columns', [1, 3])}",
            1,
        )
    lines = text.strip().split("\n")
    is_short = len(source.text) < _SHORT_MESSAGE and len(lines) < 20
    has_fields = len(lines) > 1 and re.search(r"\t|\S[,;|]\S", lines[-1])
    if is_short and not has_fields and lines[0][:1] not in "#%" and _ERROR_PAGE.match(text):
        first = source.text.strip().partition("\n")[0][:60]
        raise source.error(f"this is an error message ({first!r}), not a graph", 1)
