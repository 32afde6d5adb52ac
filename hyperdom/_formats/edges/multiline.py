"""networkx's multiline adjacency lists: `v degree`, then `neighbour {attributes}` for each."""

import re
from collections.abc import Iterable, Iterator
from itertools import islice

from hyperdom._formats.ids import ends_of_texts
from hyperdom._formats.rows import NumberedLine, comment_marks, numbered_lines, without_comments
from hyperdom._formats.source import Source
from hyperdom._formats.tables.excerpt import Excerpt
from hyperdom._formats.weights import lengths_of_data, printed_attributes
from hyperdom._graph.csr import LabelledGraph

NETWORKX_BANNER = re.compile(r"#.*\n# GMT ")
_HEAD = re.compile(r"(.*[^\s,;|])[ \t,;|]([0-9]{1,9})")
_ITEM = re.compile(r"[ \t,;|]\{")


def is_multiline(source: Source, excerpt: Excerpt) -> bool:
    lines = [line for _, line in _content(source, excerpt.first)]
    at = next((at for at, line in enumerate(lines) if line.rstrip().endswith("}")), 0)
    heads = [_head(line) for line in lines[:at]]
    counts = [head[1] if head else -1 for head in heads]
    if not counts or counts[-1] < 1 or any(counts[:-1]):
        return False
    listed = [line.rstrip().endswith("}") for line in lines[at : at + counts[-1] + 1]]
    return all(listed[: counts[-1]]) and not any(listed[counts[-1] :])


def read_multiline(source: Source) -> LabelledGraph:
    def edges() -> Iterator[tuple[int, str, str, str]]:
        lines = _content(source, numbered_lines(source))
        for number, line in lines:
            if not (head := _head(line)):
                raise source.error("expected a vertex and its number of neighbours", number)
            vertex, count = head
            yield number, vertex, vertex, ""
            for _ in range(count):
                below, item = next(lines, (number, ""))
                if not (start := _ITEM.search(item)):
                    raise source.error(f"expected {count} neighbours of {vertex[:40]!r}", below)
                yield below, vertex, item[: start.start()].strip(), item[start.end() - 1 :]

    ends = ends_of_texts(source, lambda: (edge[:3] for edge in edges()))
    if (weight := source.options.weight) is not None:
        lines, _, _, texts = zip(*edges(), strict=True)
        kept = [at for at, text in enumerate(texts) if text]
        data = [printed_attributes(texts[at]) for at in kept]
        lengths = lengths_of_data(
            data, weight, source.error, lambda cause, at: source.error(cause, lines[kept[at]])
        )
        ends = ends._replace(pairs=ends.pairs[kept], lengths=lengths)
    return ends.graph().read_as("multiline adjacency list", ends)


def _content(source: Source, lines: Iterable[NumberedLine]) -> Iterator[NumberedLine]:
    """Below networkx's three lines of comment, a mark starts an id."""
    if source.options.comments is None and NETWORKX_BANNER.match(source.text):
        return without_comments(islice(lines, 3, None), "")
    return without_comments(lines, comment_marks(source))


def _head(line: str) -> tuple[str, int] | None:
    head = _HEAD.fullmatch(line.strip())
    return (head[1], int(head[2])) if head else None
