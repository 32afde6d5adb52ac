"""Adjacency matrices in Matrix Market files, through SciPy."""

import io
import re
from dataclasses import replace

import scipy.io
import scipy.sparse

from hyperdom._formats.matrices import from_sparse, not_square
from hyperdom._formats.pairs import own_lengths
from hyperdom._formats.pieces import lines_of, pieces_of, without
from hyperdom._formats.rows import Row
from hyperdom._formats.source import Source
from hyperdom._formats.two_mode import KONECT_TWO_MODE
from hyperdom._formats.weights import no_weights
from hyperdom._graph.csr import LabelledGraph
from hyperdom._runtime.pacing import reserve

_BANNER = re.compile(r"\s*%%?matrixmarket((?:[ \t]+\S+){4})", re.IGNORECASE)
_NO_DATA = re.compile(r"^[ \t]*[%#].*", re.MULTILINE)
_DATA_LINE = re.compile(r"^[ \t]*(\S.*)", re.MULTILINE)
_SIZES = re.compile(r"([0-9]{1,30})\s+([0-9]{1,30})(?:\s+([0-9]{1,30}))?\s*")
_COMMENTED_SIZES = re.compile(r"^%[ \t]*+([0-9]{1,18}(?:[ \t]++[0-9]{1,18}){2})[ \t]*+$", re.M)
_PLUS = re.compile(r"(?<!\S)\+")  # which SciPy refuses
_PLACE = re.compile(r"Line (\d+): (.*)", re.DOTALL)


def read_matrix_market(source: Source) -> LabelledGraph:
    banner, text = _BANNER.match(source.text), _with_sizes(source)
    sizes_line = _DATA_LINE.search(text)
    line = text.count("\n", 0, sizes_line.start()) + 1 if sizes_line else 1
    if not sizes_line or not (sizes := _SIZES.fullmatch(sizes_line[1])):
        raise source.error("expected the sizes 'ROWS COLUMNS ENTRIES'", line)
    rows, body = int(sizes[1]), text[sizes_line.end() :]
    source.expect_size(rows, line)
    options, columns = source.options, int(sizes[2])
    if options.bipartite is None and KONECT_TWO_MODE.search(source.text, 0, 2000):
        options = replace(options, bipartite=True)
    if rows != columns and not options.bipartite:
        raise source.error(not_square(f"not {rows:,} × {columns:,}"), line)
    source.expect_size(columns, line)
    # SciPy allocates what the header declares.
    found = _data_lines(body)
    if sizes[3] is None and found < rows * (columns - 1) // 2:
        raise source.error(f"{found:,} entries are too few for a dense matrix of this size", line)
    if sizes[3] is not None and found != int(sizes[3]):
        cause = f"the header declares {int(sizes[3]):,} entries, but the file has {found:,}"
        raise source.error(cause, line)

    first_entry = _DATA_LINE.search(body)
    field = "real" if first_entry and len(first_entry[1].split()) > 2 else "pattern"
    kind = banner[1].lower() if banner else f" matrix coordinate {field} general"
    if ("coordinate" in kind) != (sizes[3] is not None):
        raise source.error("the sizes do not fit the banner's coordinate or array format", line)
    if options.weight is not None:
        kind = kind.replace("integer", "real")  # or SciPy would cut 1.5 to 1
        _expect_weights(source, kind, body, line)
    reserve(3 * len(body) + 16 * found)
    try:
        tidy = f"%%MatrixMarket{kind}\n{sizes[0]}{body}\n".replace("\0", "?")
        tidy = without(_PLUS, tidy) if "+" in tidy else tidy
        matrix = scipy.io.mmread(io.BytesIO(tidy.encode()), spmatrix=False)
    except (OverflowError, ValueError) as error:
        placed = _PLACE.fullmatch(str(error))
        at = (int(placed[1]) + line - 2 if int(placed[1]) > 1 else 1) if placed else None
        raise source.error(placed[2] if placed else str(error), at) from None
    return from_sparse(scipy.sparse.coo_array(matrix), source.error, options, first_id=1)


def _expect_weights(source: Source, kind: str, body: str, first_line: int) -> None:
    """SciPy knows no lines, and reads as much of a number as it can."""
    if "pattern" in kind or "complex" in kind:
        raise source.error(no_weights("a matrix of a pattern or of complex numbers"))
    rows = [Row(number, text.split()) for number, text in enumerate(lines_of(body), first_line)]
    if "coordinate" in kind:
        rows = [
            Row(line, words[2:3] or [""])
            for line, words in rows
            if len(words) > 1 and words[0] != words[1]
        ]
    rows = [row for row in rows if row.fields]
    own_lengths(source, [row.fields[0] for row in rows], lambda at: rows[at].line)


def _data_lines(text: str) -> int:
    return sum(len(_DATA_LINE.findall(piece)) for piece in pieces_of(text))


def _with_sizes(source: Source) -> str:
    """The text without comments. Some collections have the sizes in one."""
    text = without(_NO_DATA, source.text)
    first = _DATA_LINE.search(text)
    entries = _data_lines(text)
    sizes = first and _SIZES.fullmatch(first[1])
    if not first or (sizes and sizes[3] and int(sizes[3]) == entries - 1):
        return text
    for comment in _COMMENTED_SIZES.finditer(source.text, 0, 10_000):
        numbers = comment[1].split()
        if str(entries) in (numbers[0], numbers[2]):
            numbers.pop(2 if numbers[2] == str(entries) else 0)
            before, after = source.text[: comment.start()], source.text[comment.end() :]
            return without(_NO_DATA, f"{before}{' '.join(numbers)} {entries}{after}")
    return text
