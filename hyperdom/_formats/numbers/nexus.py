"""The distances of NEXUS and of MEGA. Both have comments in square brackets."""

import re
from collections.abc import Iterable, Iterator
from itertools import groupby
from operator import itemgetter

from hyperdom._formats.numbers.found import Numbers
from hyperdom._formats.numbers.triangles import Part, numbers_of_cells
from hyperdom._formats.source import Source
from hyperdom._formats.tables.cells import Cells
from hyperdom._formats.tables.request import Request

_COMMENT = re.compile(r"('(?:[^'\n]|'')*+')|\[[^\[\]]*+\]")
_WORD = re.compile(r"'((?:[^'\n]|'')*+)'|([^\s;]++)")
_COMMAND = re.compile(r"\s*+(\w++)((?:'(?:[^'\n]|'')*+'|[^;])*+);")
_MEGA_COMMAND = re.compile(r"(?im)^\s*+(?:#mega\b|!(\w++)([^;]*+);)")
_SETTING = re.compile(r"(\w++)(?:\s*+=\s*+([^\s;]++))?")
_PARTS = {
    ("both", True): Part.SQUARE,
    ("lower", True): Part.LOWER_DIAGONAL,
    ("lower", False): Part.LOWER,
    ("upper", True): Part.UPPER_DIAGONAL,
    ("upper", False): Part.UPPER,
}

_Word = tuple[int, str]  # with its line


def read_nexus(source: Source, request: Request) -> Numbers:
    request.expect_matrix("NEXUS")
    commands = _nexus_commands(source)
    if "distances matrix" not in commands:
        raise source.error("expected a DISTANCES block with a MATRIX that ends in a semicolon")
    line, text = commands["distances matrix"]
    settings = _settings(commands.get(f"{block} dimensions") for block in ("taxa", "distances"))
    settings |= _settings([commands.get("distances format")])
    names = [word for _, word in _words(*commands.get("taxa taxlabels", (0, "")))]
    size = _count(source, settings.get("ntax", str(len(names))), line)
    has_diagonal, has_labels = (_is_on(settings, name) for name in ("diagonal", "labels"))
    part = _PARTS.get((settings.get("triangle", "lower"), has_diagonal))
    if part is None:
        raise source.error("TRIANGLE must be LOWER, UPPER, or BOTH with its diagonal", line)
    words = list(_words(line, text))
    if has_labels:
        is_interleaved = settings.get("interleave", "no") != "no"
        rows = _interleaved(words) if is_interleaved else _labelled(words, part, size)
        names = [name for name, _ in rows]
        words = [word for _, row in rows for word in row]
        if [len(row) for _, row in rows] != [len(part.columns(row, size)) for row in range(size)]:
            raise source.error(f"the MATRIX is no {part.value} of {size:,} labelled rows", line)
    ids = request.ids(names if len(names) == size else None, size)
    return numbers_of_cells(_cells(source, words, part, size, line), part, ids, "NEXUS")


def read_mega(source: Source, request: Request) -> Numbers:
    request.expect_matrix("MEGA")
    formats = [
        m[2] for m in _MEGA_COMMAND.finditer(source.text) if (m[1] or "").lower() == "format"
    ]
    settings = _settings((0, text) for text in formats)
    if not settings.get("datatype", "distance").startswith("distance"):
        raise source.error("this MEGA file holds sequences; compute their distances first")
    text = _without_comments(_MEGA_COMMAND.sub(_blanked, source.text))
    words = [(n, word) for n, line in enumerate(text.split("\n"), 1) for word in _mega_words(line)]
    names = [word[1:].strip() for _, word in words if word.startswith("#")]
    if not names or _count(source, settings.get("ntaxa", str(len(names))), 1) != len(names):
        raise source.error(f"expected a line #NAME for each of NTaxa; there are {len(names):,}")
    part = Part.UPPER if settings.get("dataformat", "").startswith("upper") else Part.LOWER
    values = [word for word in words if not word[1].startswith("#")]
    cells = _cells(source, values, part, len(names), words[-1][0])
    return numbers_of_cells(cells, part, request.ids(names, len(names)), "MEGA")


def _mega_words(line: str) -> list[str]:
    return [line.strip()] if line.lstrip().startswith("#") else line.split()


def _blanked(match: re.Match[str]) -> str:
    """Nothing of it but its newlines, so that lines keep their numbers."""
    return " " + "\n" * match[0].count("\n")


def _without_comments(text: str) -> str:
    return _COMMENT.sub(lambda match: match[1] or _blanked(match), text)


def _nexus_commands(source: Source) -> dict[str, tuple[int, str]]:
    """The line and the text of each, by its block and its name."""
    text, block = _without_comments(source.text), ""
    commands, at = dict[str, tuple[int, str]](), text.lower().find("#nexus") + len("#nexus")
    while match := _COMMAND.match(text, at):
        name, at = match[1].lower(), match.end()
        if name == "begin":
            block = match[2].strip().lower()
        elif block in ("taxa", "distances"):
            line = text.count("\n", 0, match.start(2)) + 1
            if name == "matrix" and f"{block} {name}" in commands:
                raise source.error("a second matrix starts here; keep one", line)
            commands[f"{block} {name}"] = line, match[2]
    return commands


def _settings(commands: Iterable[tuple[int, str] | None]) -> dict[str, str]:
    return dict(pair for c in commands if c for pair in _SETTING.findall(c[1].lower()))


def _is_on(settings: dict[str, str], name: str) -> bool:
    return f"no{name}" not in settings and settings.get(name) not in ("no", "false")


def _count(source: Source, text: str, line: int) -> int:
    if not re.fullmatch("[1-9][0-9]{0,5}", text):
        raise source.error(f"expected the number of taxa, found {text[:40]!r}", line)
    return int(text)


def _words(first_line: int, text: str) -> Iterator[_Word]:
    for number, line in enumerate(text.split("\n"), first_line):
        for quoted, bare in _WORD.findall(line):
            yield number, bare or quoted.replace("''", "'")


def _labelled(words: list[_Word], part: Part, size: int) -> list[tuple[str, list[_Word]]]:
    """A row may go on in further lines, so its length tells where the next starts."""
    rows, at = list[tuple[str, list[_Word]]](), 0
    while at < len(words):
        end = at + 1 + len(part.columns(min(len(rows), size - 1), size))
        rows.append((words[at][1], words[at + 1 : end]))
        at = end
    return rows


def _interleaved(words: list[_Word]) -> list[tuple[str, list[_Word]]]:
    """Each line starts with the name of the row that it continues."""
    rows: dict[str, list[_Word]] = {}
    for _, line in groupby(words, itemgetter(0)):
        (_, name), *values = line
        rows.setdefault(name, []).extend(values)
    return list(rows.items())


def _cells(source: Source, words: list[_Word], part: Part, size: int, line: int) -> Cells:
    if len(words) != (expected := part.entries(size, size)):
        cause = f"the {part.value} of {size:,} taxa has {expected:,} distances, not {len(words):,}"
        raise source.error(cause, line)
    cells = Cells(source)
    for number, row in groupby(words, itemgetter(0)):
        texts = [word for _, word in row]
        cells.add(number, texts, range(len(texts)))
    return cells
