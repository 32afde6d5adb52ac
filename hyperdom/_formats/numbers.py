"""A table as points, or as a matrix of distances: square, condensed, or a list of pairs."""

import math
import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from hyperdom._errors import option
from hyperdom._formats.edges import Labelled
from hyperdom._formats.object_values import as_array, is_missing, is_sequence
from hyperdom._formats.source import AS_NUMBERS, Answers, Source
from hyperdom._formats.table import SAMPLE_ROWS, Numbers, Table, columns_text, only_count, row_ids
from hyperdom._formats.text import MISSING, named_pairs, vector_in
from hyperdom._formats.triangles import Part, place_in_matrix
from hyperdom._runtime.jit import Array
from hyperdom._runtime.pacing import paced, slices

_ALL: Answers = {"all columns are coordinates": {"all_columns": True}}
_ID = re.compile(r"(?i)#?(.*[\W_])?(sample|[fi])?id|index|idx|level_0")
_CLASS = re.compile(r"(?i)(.*[\W_])?(label|class|target|cluster|category|group)s?|num(?-i:[A-Z]).*")
_EMBEDDING = re.compile(r"(?i).*(embedding|vector|latent).*|(.*[\W_])?(emb|vec|values)")
_FEATURE = re.compile(r"(?i)#?(z?otu|asv|feature|gene|probe)(\W?_?id)?|(z?otu|asv|ens[a-z]*g)_?\d+")
_SUMMARY = re.compile(r"(?i)(grand )?totals?:?|sum|mean|average|all")
_NUMBER_INSIDE = re.compile(r"(?<![\w.])\d++([.,]\d++(?![.\d])|\s?[%€])|[$€]\d")
_DISTANCE = re.compile(r"(?i)(.*[\W_])?(d|dist|distances?|dissimilarity|divergence)([\W_].*)?")
_SIMILARITY = re.compile(r"(?i)(.*[\W_])?(sim|similarity|p?ident(ity)?|a[an]i|corr\w*)([\W_].*)?")


def points_of(table: Table) -> Numbers:
    source, given, dropped = table.source, table.given("labels"), set(table.given("drop_columns"))
    kept = [at for at in table.filled if at not in dropped]
    ids = {*given, *table.saved_index}
    for at in kept:
        # An index that was saved under a name tells the rows apart. PLINK's FID may be constant.
        count = len(set(map(str, *table.cells(at)))) if _ID.fullmatch(table.name(at)) else 0
        ids |= {at} if count in (1, table.rows) else set()
    texts = [at for at in kept if at not in ids and at not in table.numeric]
    measured = [at for at in kept if at not in ids and at in table.numeric]
    if vectors := {at: found for at in texts if (found := _vectors_in(table, at)) is not None}:
        measured = [_vector_column(table, vectors, measured)]
    elif not table.is_array:
        for at in texts:
            _expect_label(table, at)
        _expect_coordinates(table, measured, has_labels=bool(ids or texts))
    if not measured:
        raise table.question("no column of numbers is left", table.answers)
    values = vectors[measured[0]] if vectors else table.taken(measured)
    candidates = given + sorted({*ids, *texts} - {*vectors, *dropped})
    if table.index and list(table.index) != list(range(table.rows)):
        candidates = given
    label = next(filter(table.is_distinct, candidates), None)
    labels = table.index if label is None else table.cells(label)[0].tolist()
    is_turned = source.options.transpose
    roles = table.roles(labels=[label], **{"points" if is_turned else "coordinates": measured})
    if is_turned:
        labels = [table.names[at] for at in measured if table.names and not vectors]
        values = np.ascontiguousarray(values.T)
    elif not table.is_array:
        values = _rows_of_points(table, values, label, labels or ())

    def place(point: int, coordinate: int | None) -> str:
        row, at = (coordinate or 0, point) if is_turned else (point, coordinate)
        return table.place(row, None if at is None else measured[0 if vectors else at])

    names = row_ids(source, (labels or ())[: len(values)], len(values))
    is_bare = table.is_array and not dropped
    return Numbers(values, names, table.layout, "" if is_bare else roles, place)


def _vectors_in(table: Table, at: int) -> Array | None:
    """Those of a column whose cells are lists of numbers, or such lists as text."""
    (cells,) = table.cells(at)
    found = [vector for vector in map(_vector, cells[:SAMPLE_ROWS]) if vector is not None]
    # Lists of integers that differ in length are tokens or tags.
    is_uneven = len(set(map(len, found))) > 1 and all((v == np.floor(v)).all() for v in found)
    if 2 * len(found) <= len(cells[:SAMPLE_ROWS]) or is_uneven:
        return None
    table.source.expect_memory(8 * table.rows * len(found[0]))
    values = np.empty((table.rows, len(found[0])), np.result_type(*found))
    for row, vector in enumerate(map(_vector, paced("vectors", cells))):
        if vector is None or len(vector) != values.shape[1]:
            cause = f"expected a vector of {values.shape[1]:,} numbers, found {cells[row]!r:.40}"
            raise table.question(cause, {"not used": table.dropping([at])}, table.place(row, at))
        values[row] = vector
    return values


def _vector(cell: Any) -> Array | None:
    items = vector_in(cell) if isinstance(cell, str) else cell
    vector = as_array(items) if is_sequence(items) else np.empty(0)
    is_vector = vector.dtype.kind in "biuf" and vector.size and vector.size in vector.shape
    return vector.ravel() * 1.0 if is_vector else None


def _vector_column(table: Table, vectors: dict[int, Array], numbers: list[int]) -> int:
    """The only column of decimals, or the only one that is named like an embedding."""
    decimal = [at for at, values in vectors.items() if (values > np.floor(values)).any()]
    rivals = [*(set(numbers) - table.whole), *decimal] if decimal else [*numbers, *vectors]
    found = [at for at in decimal or vectors if _EMBEDDING.fullmatch(table.name(at))] or rivals
    if len(found) == 1:
        return found[0]
    answers = {f"column {at + 1}": table.dropping({*vectors, *numbers} - {at}) for at in vectors}
    answers |= {"the columns of numbers": table.dropping(vectors)} if numbers else {}
    answers |= {"those, with labels": {"labels": min(vectors) + 1}} if numbers else {}
    raise table.question("which columns hold the points?", answers)


def _expect_label(table: Table, at: int) -> None:
    """Text is not measured, so it must not be numbers with a fault, or with more around them."""
    texts = ["" if is_missing(cell) else str(cell)[:1000] for cell in table.cells(at)[0].tolist()]
    first = next((row for row, text in enumerate(texts) if table.syntax.is_word(text)), None)
    gaps = sum(text[:1] in "#" or bool(MISSING.fullmatch(text)) for text in texts)
    numbers, sample = sum(map(table.syntax.is_number, texts)), texts[:SAMPLE_ROWS]
    answers = {"labels": {"labels": at + 1}, "not used": table.dropping([at])} | table.answers
    if first is not None and numbers and 2 * numbers >= table.rows - gaps:
        cause = f"expected a number, found {texts[first]!r:.40}"
        raise table.question(cause, answers, table.place(first, at))
    # In `ant 5,7,3` the label may have taken the first number, but in `Sample 5,7,3` it has not.
    stems = {text.rpartition(" ")[0] for text in sample if re.search(r" -?\d+$", text)}
    is_cut = table.is_text and not table.names and len(stems) == len(sample) > 1
    is_encoded = _EMBEDDING.fullmatch(table.name(at)) and len(sample[0]) > 20
    if is_cut or is_encoded or 2 * len([*filter(_NUMBER_INSIDE.search, sample)]) > len(sample):
        raise table.question(f"column {at + 1} has numbers inside its text; what is it?", answers)


def _expect_coordinates(table: Table, measured: list[int], has_labels: bool) -> None:
    """Ask about the columns that may be ids or classes."""
    if table.source.options.all_columns or table.rows < 3:
        return
    whole = [at for at in measured if at in table.whole]
    doubts = {at for at in measured if _CLASS.fullmatch(table.name(at))}
    doubts |= {at for at in whole if _ID.fullmatch(table.name(at))}
    if set(measured) - table.whole - doubts:
        doubts |= {at for at in whole if table.numbers(at).any()}
    elif not doubts and measured[1:]:
        first, others = table.numbers(measured[0]), table.taken(measured[1:])
        is_apart = not has_labels and first.min() > others.max() and table.is_distinct(measured[0])
        doubts = {measured[0]} if is_apart or (first[1:] > first[:-1]).all() else set()
    if doubts:
        answers: Answers = {"ids or classes, to be left out": table.dropping(doubts)}
        if not has_labels and table.is_distinct(min(doubts)):
            rest = {"all_columns": True} if len(doubts) > 1 else {}
            answers[f"labels in column {min(doubts) + 1}"] = {"labels": min(doubts) + 1, **rest}
        cause = f"what is in {columns_text(sorted(doubts))[:200]}?"
        raise table.question(cause, answers | _ALL | table.answers)


def _rows_of_points(table: Table, values: Array, label: int | None, labels: Sequence[Any]) -> Array:
    """A last row is left out if both its label and its values say that it sums up the others."""
    texts = [table.name(label) if label is not None else "", *map(str, labels[:1])]
    if any(map(_FEATURE.fullmatch, texts)) and not table.source.options.all_columns:
        answers: Answers = {"the columns": {"transpose": True}, "the rows": {"all_columns": True}}
        raise table.question("the rows are named like features; which are the points?", answers)
    if len(labels) > 3 and _SUMMARY.fullmatch(str(labels[-1])):
        summaries = values[:-1].sum(axis=0), values[:-1].mean(axis=0)
        if any(abs(values[-1] - row).max() <= abs(row).max() / 100 for row in summaries):
            table.source.notes.append(f"The last row, {labels[-1]!r}, was left out.")
            return values[:-1]
    return values


def matrix_of(table: Table) -> Numbers:
    source, labelled = table.source, Labelled(table)
    count, texts = len(labelled.columns), [at for at in table.filled if at not in table.numeric]
    if count == table.rows and not source.options.columns:
        return _square(table, labelled)
    if table.is_text and 3 < count == table.rows - 1 and not (texts or table.names):
        raise table.question("the matrix has a row too many", {"a header": {"header": True}})
    for at in texts if count + len(texts) >= table.rows > 3 else ():
        _expect_label(table, at)
    # Labels say that the entries have an order of their own, which need not be SciPy's.
    if (count == 1 and not texts and only_count(labelled.beside)) or table.rows == 1 <= count:
        return _condensed(table, labelled.columns)
    return _of_pairs(table)


def _square(table: Table, labelled: Labelled) -> Numbers:
    columns, labels = labelled.aligned(table)
    values, half = _mirrored(table.source, table.taken(columns))
    roles = table.roles(labels=[labelled.label], distances=sorted(columns)) * (not table.is_array)

    def place(row: int, column: int | None) -> str:
        if half and column is not None and (row < column) == (half == "lower"):
            row, column = column, row
        return table.place(row, None if column is None else columns[column])

    return Numbers(values, row_ids(table.source, labels, table.rows), table.layout, roles, place)


def _mirrored(source: Source, square: Array) -> tuple[Array, str]:
    """The whole matrix, and which triangle it is from if the other has only zeros or NaN."""
    size = len(square)
    for kept, name in ((square, "lower"), (square.T, "upper")):
        # Each test is one pass, which in a full matrix ends with the first row.
        are_zeros = not any(kept[row, row + 1 :].any() for row in range(size))
        is_half = are_zeros or all(np.isnan(kept[row, row + 1 :]).all() for row in range(size))
        if is_half and size > 2 and any((kept[row, :row] > 0).any() for row in range(size)):
            source.expect_memory(3 * square.nbytes)
            whole = np.tril(kept, -np.isnan(kept.diagonal()).all().item()) + np.tril(kept, -1).T
            source.notes.append(f"Only the {name} triangle has distances; it was mirrored.")
            return whole, name
    return square, ""


def _condensed(table: Table, columns: list[int]) -> Numbers:
    values = table.taken(columns).ravel()
    size = (1 + math.isqrt(1 + 8 * len(values))) // 2
    if size * (size - 1) != 2 * len(values):
        cause = f"a condensed matrix has n (n − 1) / 2 distances, which {len(values):,} is for no n"
        raise table.source.error(cause)
    square = Part.UPPER.expanded(table.source, values, size)
    return Numbers(square, np.arange(size), f"{table.layout}, condensed", place=place_in_matrix)


def _of_pairs(table: Table) -> Numbers:
    """Rows `a b d`, in any order, with or without self pairs and both directions."""
    source, given = table.source, table.given("columns")
    free = sorted(set(table.filled) - {*table.given("drop_columns"), *table.saved_index})
    texts = [at for at in free if at not in table.numeric]
    whole = {at for at in table.whole if not _DISTANCE.fullmatch(table.name(at))}
    likely = texts if texts[1:] else [at for at in free if at in texts or at in whole]
    has_index = not given and all(type(k) is tuple and len(k) == 2 for k in table.index or [0])
    ends = [] if has_index else given or next(map(list, named_pairs(table.names)), likely[:2])
    rows: Any = table.index if has_index else zip(*table.cells(*ends), strict=True)
    vertex: dict[str, tuple[int, Any]] = {}  # An id is known by its text, in either column.
    cells = (cell for row in paced("pairs", rows) for cell in row)
    codes = [vertex.setdefault(str(cell), (len(vertex), cell))[0] for cell in cells]
    size, labels = len(vertex), [label for _, label in vertex.values()]
    numbers = [at for at in free if at in table.numeric and at not in ends]
    advice = f"a list of edges takes {option('weight')} and no {option('metric')}"
    if not numbers or len(codes) != 2 * table.rows or size**2 > 8 * table.rows:
        shape = f"{table.rows:,} rows of {len(table.numeric):,} numbers"
        cause = f"{shape} are not square, nor a list of every pair; see {option('columns')}"
        raise table.question(f"{cause}; {advice}", {"points": AS_NUMBERS["points"]} | table.answers)
    column, (tails, heads) = _distance_column(table, numbers), np.reshape(codes, (-1, 2)).T
    source.expect_memory(16 * size**2)
    values, row_of = table.numbers(column), np.eye(size, dtype=np.int64) - 2
    # Where both directions are listed, each keeps its own row.
    row_of[heads, tails] = row_of[tails, heads] = np.arange(table.rows)
    for u, v in np.argwhere(row_of == -2)[:1]:
        pair = f"{labels[u]!s:.40} and {labels[v]!s:.40}"
        raise source.error(f"a list of distances needs every pair, but lacks {pair}; {advice}")
    square = np.append(values, values.dtype.type(0))[row_of]
    for row in np.flatnonzero((square[tails, heads] != values) & ~np.isnan(values)).tolist():
        raise source.error("this pair comes again, with another distance", table.place(row, column))

    def place(u: int, v: int | None) -> str:
        return table.place(max(0, row_of[u, u if v is None else v]), column)

    ids, roles = row_ids(source, labels, size), table.roles(ends=ends, distances=[column])
    return Numbers(square, ids, f"{table.layout}, a pair in each row", roles, place)


def _distance_column(table: Table, numbers: list[int]) -> int:
    """The only one, the only one that is named so, or the third of the five that Mash writes."""
    is_mash = table.width == 5 and all(re.fullmatch(r"\d+/\d+", cell) for cell in table.sample(4))
    named = [at for at in numbers if _DISTANCE.fullmatch(table.name(at)) or (is_mash and at == 2)]
    if len(found := named or numbers) > 1:
        answers = {f"column {at + 1}": table.dropping(set(found) - {at}) for at in found[:6]}
        raise table.question("which column holds the distances?", answers)
    if not named and _SIMILARITY.fullmatch(name := table.name(found[0])):
        raise table.source.error(f"{name!r} names similarities; convert them to distances")
    return found[0]


def symmetrized(source: Source, values: Array) -> Array:
    """A copy if anything changes, since the matrix may be the user's own."""
    how, size, widest = str(source.options.symmetrize), len(values), 0.0
    source.expect_memory(8 * size**2)
    square = np.empty((size, size))
    for start, end in slices("rows", size, size**2):
        both = np.array([values[start:end], values[:, start:end].T], np.float64)
        with np.errstate(invalid="ignore"):  # A negative entry stays, to be refused with its place.
            square[start:end] = np.where(both.min(0) < 0, both.min(0), getattr(both, how)(axis=0))
            widest = max(widest, float(np.ptp(both, axis=0).max()))
    note = f"Each distance is the {how} of its two entries, which differ by up to {widest:.3g}."
    source.notes += [note] * (widest > 0)
    return square if widest else values
