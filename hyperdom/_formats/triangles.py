"""Matrices of distances that are listed row by row: triangles, PHYLIP, NEXUS, MEGA and TSPLIB."""

import re
from array import array
from collections.abc import Callable, Sequence
from enum import Enum
from itertools import islice, pairwise, product
from operator import itemgetter
from typing import Any

import numpy as np

from hyperdom._errors import InputError
from hyperdom._formats.source import Answers, Source
from hyperdom._formats.table import Numbers, only_count, row_ids
from hyperdom._formats.text import MISSING, PLAIN, Head, Syntax
from hyperdom._runtime.jit import Array
from hyperdom._runtime.pacing import slices


class Part(Enum):
    """What is listed, row by row."""

    SQUARE = "square"
    LOWER_DIAGONAL = "lower triangle with diagonal"
    UPPER_DIAGONAL = "upper triangle with diagonal"
    LOWER = "lower triangle"
    UPPER = "upper triangle"

    def columns(self, row: int, size: int) -> range:
        start = {Part.UPPER: row + 1, Part.UPPER_DIAGONAL: row}.get(self, 0)
        return range(start, {Part.LOWER: row, Part.LOWER_DIAGONAL: row + 1}.get(self, size))

    def entries(self, rows: int, size: int) -> int:
        """How many the first rows have."""
        return rows * (len(self.columns(0, size)) + len(self.columns(rows - 1, size))) // 2

    def expanded(self, source: Source, listed: Array, size: int) -> Array:
        if self is Part.SQUARE:
            return listed.reshape(size, size)
        source.expect_memory(size * size * listed.itemsize)
        square = np.zeros((size, size), listed.dtype)
        for row in (row for span in slices("rows", size, size**2) for row in range(*span)):
            columns, start = self.columns(row, size), self.entries(row, size)
            part = slice(columns.start, columns.stop)
            square[row, part] = square[part, row] = listed[start : start + len(columns)]
        return square


# The ways to cut the first line of a row of PHYLIP into its name and its distances.
_CUTS: list[Callable[[str], tuple[str, list[str]]]] = [
    lambda line: (line.split()[0], line.split()[1:]),
    lambda line: (line[:10].strip(), line[10:].split()),
    lambda line: (line.partition("\t")[0].strip(), line.partition("\t")[2].split()),
    lambda line: ("", line.split()),
]
_QUOTED = r"'(?:[^'\n]|'')*+'"
_NEXUS_COMMAND = re.compile(rf"\s*+(\w++)((?:{_QUOTED}|[^;])*+);")
_MEGA_COMMAND = re.compile(r"(?im)^[ \t]*+(?:#mega\b|title\b.*+|!(\w++)([^;]*+);?)")
_SETTING = re.compile(r"((?:no\s*+)?\w++)(?:\s*+=\s*+([^\s;]++))?")
_DEEPEST_COMMENT = 5
# In TSPLIB, the columns of one triangle are the rows of the other.
_TSPLIB_PARTS = {
    "FULL_MATRIX": Part.SQUARE,
    **dict.fromkeys(("UPPER_ROW", "LOWER_COL"), Part.UPPER),
    **dict.fromkeys(("LOWER_ROW", "UPPER_COL"), Part.LOWER),
    **dict.fromkeys(("UPPER_DIAG_ROW", "LOWER_DIAG_COL"), Part.UPPER_DIAGONAL),
    **dict.fromkeys(("LOWER_DIAG_ROW", "UPPER_DIAG_COL"), Part.LOWER_DIAGONAL),
}


def place_in_matrix(row: int, column: int | None) -> str:
    return f"the matrix's row {row + 1}" + ("" if column is None else f" and column {column + 1}")


class Listed:
    """The entries of a matrix, in the order of the input."""

    def __init__(self, source: Source, rows: Sequence[Any] = (), syntax: Syntax = PLAIN) -> None:
        self.source, self.syntax, self.values = source, syntax, array("d")
        self.lengths: list[int] = []  # of the rows or lines
        for at, row in enumerate(rows):
            self.add(f"row {at + 1}", row)

    def add(self, place: int | str, cells: Sequence[Any]) -> None:
        self.lengths += [len(cells)] if len(cells) else []
        values = [self.syntax.number(str(cell)) for cell in cells]
        if None in values:
            found = cells[values.index(None)]
            raise self.source.error(f"expected a number, found {found!r:.40}", place)
        self.values.extend(values)  # type: ignore[arg-type]

    def numbers(self, part: Part, size: int, labels: Any, layout: str, line: int = 1) -> Numbers:
        if len(self.values) != (expected := part.entries(size, size)) or size < 1:
            cause = f"the {part.value} of {size:,} rows has {expected:,} distances"
            raise self.source.error(f"{cause}, not {len(self.values):,}", line)
        values = part.expanded(self.source, np.frombuffer(self.values), size)
        ids = row_ids(self.source, labels if len(labels or ()) == size else None, size)
        return Numbers(values, ids, f"{layout}, {part.value}", place=place_in_matrix)

    def triangle(self) -> tuple[Part, int] | None:
        """Which one the rows form, if any, and its size. Empty rows do not count."""
        rows = np.split(np.array(self.values), np.cumsum(self.lengths[:-1], dtype=int))
        lengths, count, is_lower = self.lengths, len(rows), self.lengths[0] == 1
        if lengths[:: 1 if is_lower else -1] != list(range(1, count + 1)):
            return None
        ends = np.array([row[-is_lower] for row in rows])
        others = np.array([np.delete(row, -is_lower).max(initial=-np.inf) for row in rows])
        # A diagonal is mostly zero, or in similarities the largest. The latter is refused later.
        are_largest = (ends >= others).all() and 4 * (ends > others).sum() >= 3 * count
        is_telling = count > 5 or (count > 2 and np.allclose(ends, ends[0]))
        if 2 * (ends == 0).sum() > count or (are_largest and is_telling):
            return Part.LOWER_DIAGONAL if is_lower else Part.UPPER_DIAGONAL, count
        return Part.LOWER if is_lower else Part.UPPER, count + 1


def read_triangle(head: Head) -> Numbers | None:
    """None unless each of the first rows has one number more than the last, or one fewer."""
    source, syntax, rows = head.dialect.source, head.syntax(), [row for _, row in head.rows]
    top = next((at for at, row in enumerate(rows) if any(map(syntax.is_number, row))), 0)
    has_corner = [row[0] for row in rows].count("") == 1 and not rows[0][0]
    above, body = rows[: top or has_corner], rows[top or has_corner :]
    is_labelled = has_corner or source.options.labels is not None
    is_labelled = is_labelled or any(syntax.is_word(row[0]) for row in body[:5])

    def entries(row: list[str]) -> list[str]:
        return [cell for cell in row[is_labelled:] if cell and not MISSING.fullmatch(cell)]

    lengths = [length for row in body[:5] if (length := len(entries(row)))]
    if len(lengths) < 3 or {b - a for a, b in pairwise(lengths)} not in ({1}, {-1}):
        return None
    if not (is_labelled or source.options.all_columns) and only_count([row[0] for row in body]):
        answers: Answers = {"labels": {"labels": 1}, "distances": {"all_columns": True}}
        raise source.question("what is in column 1?", answers, body)
    listed, labels = Listed(source, (), syntax), [row[0] for row in above if not entries(row)]
    for line, row in head.dialect.rows(source.pieces(head.rows[len(above)][0])):
        listed.add(line, entries(row))
        labels.append(row[0])
    if not (triangle := listed.triangle()):
        raise source.error("the first rows form a triangle, but a later one does not fit it")
    (part, size), names = triangle, [name for row in above if entries(row) for name in row if name]
    if len(labels) < size and names:  # Without its diagonal, a triangle may lack a row.
        labels = [names[0], *labels] if part is Part.LOWER else [*labels, names[-1]]
    shared = set(names) & set(labels) if is_labelled else set()
    if [name for name in names if name in shared] != [name for name in labels if name in shared]:
        raise source.error("the triangle's columns are in another order than its rows")
    return listed.numbers(part, size, (labels if is_labelled else names)[-size:], "table")


def read_phylip(source: Source) -> Numbers:
    """Nothing says which form a file has, so each is tried. A wrong one fails within a few rows."""
    faults, found = [], list[Numbers]()
    for part, cut in product(Part, _CUTS):
        listed, names = Listed(source), list[str]()
        try:
            _phylip_rows(listed, names, part, cut)
        except InputError as fault:
            faults.append((len(names), fault.with_traceback(None)))
            continue
        found.append(listed.numbers(part, len(names), any(names) and names, "PHYLIP"))
        # Otherwise the number in a name such as `Seq 7` has been taken for a distance.
        if 2 * np.count_nonzero(found[-1].values.diagonal()) < len(names):
            return found[-1]
    if not found:
        raise max(faults, key=itemgetter(0))[1]
    return found[0]


def _phylip_rows(listed: Listed, names: list[str], part: Part, cut: Callable[[str], Any]) -> None:
    source = listed.source
    lines = ((number, line) for number, line in source.lines() if line.strip())
    top, count = next(lines)
    for row in range(size := source.integers([count.strip()], top)[0]):
        start, line = next(lines, (top, ""))
        if not line:
            raise source.error(f"this line declares {size:,} rows, but {row:,} follow", top)
        (name, words), end = cut(line), part.entries(row + 1, size)
        listed.add(start, words)
        while len(listed.values) < end and (more := next(lines, None)):
            listed.add(more[0], more[1].split())
        if len(listed.values) != end:
            raise source.error(f"expected {len(part.columns(row, size)):,} distances", start)
        names.append(name)
    for number, _ in lines:
        raise source.error(f"the file goes on past {size:,} rows; keep one matrix", number)


def _without_comments(text: str, quoted: str = "$^") -> str:
    """Comments are in square brackets, and may be nested. Their newlines stay."""
    for _ in range(_DEEPEST_COMMENT):
        text = re.sub(rf"({quoted})|\[[^\[\]]*+\]", lambda m: m[1] or _blanked(m), text)
    return text


def _blanked(match: re.Match[str]) -> str:
    return " " + "\n" * match[0].count("\n")


def _words(text: str) -> list[str]:
    words = re.findall(rf"{_QUOTED}|\S++", text)
    return [word[1:-1].replace("''", "'") if word[0] == "'" else word for word in words]


def _settings(text: str) -> dict[str, str]:
    return {"".join(name.split()): value for name, value in _SETTING.findall(text.lower())}


def read_nexus(source: Source) -> Numbers:
    text = _without_comments(source.text, _QUOTED)
    commands, block, at = dict[str, str](), "", text.lower().find("#nexus") + len("#nexus")
    while match := _NEXUS_COMMAND.match(text, at):
        name, at = f"{block} {match[1].lower()}", match.end()
        block = match[2].strip().lower() if name.endswith(" begin") else block
        if name == "distances matrix" and name in commands:
            raise source.error("the file has two matrices of distances; keep one")
        commands[name] = match[2]
    if not (matrix := commands.get("distances matrix")):
        raise source.error("there is no whole DISTANCES block; compute any from characters first")
    keys = ("taxa dimensions", "distances dimensions", "distances format")
    settings = _settings(" ".join(commands.get(key, "") for key in keys))
    off = {name for name, value in settings.items() if value in ("no", "false")}
    off |= {name[2:] for name in settings if name.startswith("no")}
    names = _words(commands.get("taxa taxlabels", ""))
    line = text.partition(matrix)[0].count("\n") + 1
    (size,) = source.integers([settings.get("ntax", str(len(names)))], line)
    shape = settings.get("triangle", "lower").upper().replace("BOTH", "SQUARE")
    shape += "_DIAGONAL" * (shape != "SQUARE" and "diagonal" not in off)
    if not (part := Part.__members__.get(shape)):
        raise source.error("TRIANGLE must be LOWER, UPPER or BOTH", line)
    rows, words = [("", _words(matrix))], iter(_words(matrix))
    if "interleave" in settings.keys() - off:  # Each line starts with the name of its row.
        joined: dict[str, list[str]] = {}
        for name, *values in filter(None, map(_words, matrix.split("\n"))):
            joined.setdefault(name, []).extend(values)
        rows = list(joined.items())
    elif "labels" not in off:  # A row may go on in further lines, so its length tells its end.
        rows = [(n, [*islice(words, len(part.columns(k, size)))]) for k, n in enumerate(words)]
    names = names if "labels" in off else [name for name, _ in rows]
    return Listed(source, [values for _, values in rows]).numbers(part, size, names, "NEXUS", line)


def read_mega(source: Source) -> Numbers:
    commands = _MEGA_COMMAND.findall(source.text)
    settings = _settings(" ".join(text for name, text in commands if name.lower() == "format"))
    if not settings.get("datatype", "distance").startswith("distance"):
        raise source.error("this MEGA file holds sequences; compute their distances first")
    text = _without_comments(_MEGA_COMMAND.sub(_blanked, source.text))
    names, listed = [], Listed(source)
    for number, line in enumerate(map(str.strip, text.split("\n")), 1):
        if line.startswith("#"):
            names.append(line[1:].strip())
        else:
            listed.add(number, line.split())
    if not names or settings.get("ntaxa", str(len(names))) != str(len(names)):
        raise source.error(f"expected a line #NAME for each of NTaxa; there are {len(names):,}")
    rising, lengths = list(range(1, len(names))), listed.lengths
    shape = "lower" if lengths == rising else "upper" if lengths == rising[::-1] else ""
    if not (shape := settings.get("dataformat", shape)):
        raise source.error("its lines form no triangle; add DataFormat=LowerLeft or UpperRight")
    return listed.numbers(Part.UPPER if "upper" in shape else Part.LOWER, len(names), names, "MEGA")


def read_tsplib(source: Source) -> Numbers:
    header, listed, section = dict[str, tuple[int, str]](), Listed(source), ""
    for number, text in source.lines():
        if key := re.match(r"\s*+([A-Za-z_]{3,}+)\s*+:?(.*)", text):
            section, text = key[1].upper(), key[2]
            header[section] = number, text.strip().upper()
        if section == "EDGE_WEIGHT_SECTION":
            listed.add(number, text.removesuffix("EOF").split())
    if header.get("EDGE_WEIGHT_TYPE", (1, ""))[1] != "EXPLICIT":
        raise source.error("only TSPLIB's EXPLICIT matrices are read; save coordinates as a table")
    line, name = header.get("EDGE_WEIGHT_FORMAT", (1, ""))
    if name not in _TSPLIB_PARTS:
        raise source.error(f"expected an EDGE_WEIGHT_FORMAT among {', '.join(_TSPLIB_PARTS)}", line)
    line, dimension = header.get("DIMENSION", (1, ""))
    size = source.integers([dimension], line)[0]
    numbers = listed.numbers(_TSPLIB_PARTS[name], size, range(1, size + 1), "TSPLIB", line)
    # A tour never stays at a city, so writers put any large number on the diagonal.
    if (diagonal := numbers.values.diagonal()).any() and (diagonal == diagonal[0]).all():
        source.notes.append(f"The diagonal, which has {diagonal[0]:g}, is taken as 0.")
        np.fill_diagonal(numbers.values, 0)
    return numbers
