"""Tables in memory, with an edge in each row: data frames, and whatever is made into one."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from hyperdom._errors import Fault, InputError, option
from hyperdom._formats.matrices import for_numbers, from_dense, is_adjacency
from hyperdom._formats.objects.kinds import is_a
from hyperdom._formats.objects.values import by_value, expect_values, is_missing
from hyperdom._formats.tables.columns import TableBody, choose_columns, given_columns
from hyperdom._formats.tables.evidence import plain
from hyperdom._formats.tables.names import MOST_COLUMNS, named_pairs
from hyperdom._formats.tables.points import doubt_points, may_be_numbers
from hyperdom._formats.tables.weight_column import weighted_columns
from hyperdom._formats.two_mode import graph_of_modes
from hyperdom._formats.weights import as_lengths, in_edge, other_columns_note
from hyperdom._graph.csr import Ends, LabelledGraph, ends_of_integers, ends_of_labels
from hyperdom._options import ReadOptions
from hyperdom._runtime.jit import Array

_SAMPLE_ROWS = 10_000


class Frame(NamedTuple):
    columns: Sequence[Array]  # each (m,), of any dtype
    names: Sequence[Any] = ()
    row_labels: Sequence[Any] | None = None
    stored_index: Sequence[int] = ()  # the columns in which Arrow keeps the index of pandas

    @property
    def texts(self) -> list[str]:
        """The names, unless they only number the columns."""
        return [str(name) for name in self.names] if any(map(_is_text, self.names)) else []

    def without_stored_index(self) -> "Frame":
        """With the columns of that index as the labels of the rows."""
        if not self.stored_index:
            return self
        levels = [self.columns[at].tolist() for at in self.stored_index]
        kept = [at for at in range(len(self.columns)) if at not in self.stored_index]
        labels = levels[0] if len(levels) == 1 else list(zip(*levels, strict=True))
        return Frame([self.columns[at] for at in kept], [self.names[at] for at in kept], labels)


def frame_of(table: Any) -> Frame:
    """Of pandas, Polars or Arrow."""
    if is_a(table, "pandas", "DataFrame"):
        levels = list(table.index.names)
        named = named_pairs([str(name) for name in (*levels, *table.columns)])
        if named and min(named[0].columns) < len(levels):  # as after groupby(["source", "target"])
            table = table.reset_index(allow_duplicates=True)
        square = table.shape[0] <= table.shape[1]
        return Frame(
            pandas_columns(table), list(table.columns), list(table.index) if square else None
        )
    if is_a(table, "polars", "DataFrame"):
        return Frame([column.to_numpy() for column in table.get_columns()], table.columns)
    names, index = table.column_names, (table.schema.pandas_metadata or {}).get("index_columns", [])
    arrays = [column.to_numpy(zero_copy_only=False) for column in table.columns]
    return Frame(arrays, names, stored_index=[at for at, name in enumerate(names) if name in index])


def pandas_columns(table: Any) -> list[Array]:
    def as_numpy(column: Any) -> Array:
        # Nullable and sparse columns name the plain type that they wrap.
        plain = getattr(column.dtype, "numpy_dtype", getattr(column.dtype, "subtype", column.dtype))
        fits = plain is column.dtype or (plain.kind in "biuf" and not column.hasnans)
        # With a missing value, integers would come as floats.
        return column.to_numpy(plain if isinstance(plain, np.dtype) and fits else object)

    return [as_numpy(table.iloc[:, at]) for at in range(table.shape[1])]


def as_objects(values: Sequence[Any]) -> Array:
    return np.fromiter(values, object, len(values))


def from_frame(frame: Frame, fault: Fault, options: ReadOptions) -> LabelledGraph:
    columns, names = frame.columns, frame.texts
    if len(columns) < 2:
        raise fault(f"a table of edges needs two columns, not {len(columns)}")
    if not options.columns and options.format != "edges":
        indexed = frame.without_stored_index()
        if indexed.columns and (labelled := _as_matrix(indexed, fault, options)):
            return labelled
        if len(columns[0]) == 2 < len(columns) and not names and options.weight is None:
            rows = [np.concatenate([column[at : at + 1] for column in columns]) for at in (0, 1)]
            return from_frame(Frame(rows), fault, options)
    notes: list[str] = []
    (tail, head), weights = _choose(frame, fault, options, notes)
    ends, merged = _ends(columns[tail], columns[head], fault, merge=not options.bipartite)
    if weights is not None:
        at_edge = in_edge(fault, ends.ids[ends.pairs])
        ends = ends._replace(lengths=as_lengths(columns[weights], at_edge))
    end_names = [names[tail], names[head]] if names else []
    labelled = graph_of_modes(ends, options.bipartite, end_names, fault)
    if merged:
        labelled = labelled.noted(
            "A number and its text, such as 7 and '7', are one vertex. If the columns hold "
            f"different things, use {option('bipartite', True)}."
        )
    if len(columns) == 2:
        return labelled
    shown = " ({:.40}, {:.40})".format(*end_names) if names else ""
    how = f"edge list, columns {tail + 1} and {head + 1}{shown}"
    if weights is not None:
        return labelled.read_as(f"{how}, weights in column {weights + 1}", ends)
    return labelled.noted(other_columns_note(), *notes).read_as(how, ends)


def _is_text(name: object) -> bool:
    return isinstance(name, str) and not name.isdecimal()


def _as_matrix(frame: Frame, fault: Fault, options: ReadOptions) -> LabelledGraph | None:
    columns, names, index = list(frame.columns), list(frame.names), frame.row_labels
    is_given = options.format == "matrix"
    if len(columns) == len(columns[0]) + 1 or (is_given and columns[0].dtype == object):
        labels = columns[0].tolist()
        if is_given or list(map(str, labels)) == list(map(str, names[1:])):
            columns, names, index = columns[1:], names[1:], labels
    square = len(columns) == len(columns[0])
    if not (square or is_given) or any(column.dtype.kind not in "biuf" for column in columns):
        return None
    values = np.column_stack(columns)
    if is_given and options.bipartite:
        return from_dense(values, fault, options, index, names or None)
    if not square:
        raise fault(f"an adjacency matrix is square, unlike one of shape {values.shape}")
    position = {str(name): at for at, name in enumerate(names)}
    if index and len(position) == len(index) and set(map(str, index)) == set(position):
        values, names = values[:, [position[str(label)] for label in index]], list(index)
        is_given |= any(map(_is_text, names))
    named = len(values) < 8 and any(pair.stem is None for pair in named_pairs(frame.texts))
    if not is_given and (named or not is_adjacency(values)):
        return None
    if index and frame.texts and any(map(_is_text, index)) and index != names:
        if not options.bipartite:
            raise fault(
                "the matrix has other labels beside it than above it; if they are two kinds of "
                f"vertex, use {option('bipartite', True)}"
            )
        return from_dense(values, fault, options, index, names)
    return from_dense(values, fault, options, names if len(set(names)) == len(values) else None)


def _choose(
    frame: Frame, fault: Fault, options: ReadOptions, notes: list[str]
) -> tuple[tuple[int, int], int | None]:
    """The columns of the ends, and that of the weights if they are asked for."""
    count, rows, weight = len(frame.columns), len(frame.columns[0]), options.weight
    names = list(map(str, frame.names))
    given = given_columns(options.columns, names, fault) if options.columns else None
    if given and max(given) >= count:
        raise fault(f"{option('columns')} names column {max(given) + 1}, of only {count}")
    if not rows or (weight is None and (given or count == 2)):
        return given or (0, 1), None
    picked = np.unique(np.linspace(0, rows - 1, min(rows, _SAMPLE_ROWS)).astype(int))
    texts = [
        ["" if is_missing(value) else str(value) for value in column[picked].tolist()]
        for column in frame.columns[:MOST_COLUMNS]
    ]
    texts += [[""] * len(picked)] * (count - len(texts)) * (weight is not None)
    sample, is_edge_list = list(zip(*texts, strict=True)), options.format == "edges"
    body = TableBody(sample, rows <= _SAMPLE_ROWS, frame.texts, is_edge_list=is_edge_list)
    if weight is None:
        try:
            chosen = choose_columns(body, fault)
        except InputError as refusal:
            if may_be_numbers(sample):
                raise InputError(f"{refusal}; {for_numbers()}") from None
            raise
        notes += doubt_points(body, chosen, fault)
        return chosen, None
    if not given and str(weight) in ("1", "2") and names[:3] == ["0", "1", "2"]:
        raise fault(
            f"{option('weight')} counts columns from 1, so the one called {weight} is "
            f"{int(weight) + 1}; if number {weight} is meant, give {option('columns')} too"
        )
    return weighted_columns(body, weight, given, fault)


def _ends(tails: Array, heads: Array, fault: Fault, merge: bool) -> tuple[Ends, bool]:
    """And whether any text was merged with a number."""
    numeric = all(side.dtype.kind in "iuf" for side in (tails, heads))
    for side in (tails, heads) if numeric else ():
        if side.dtype.kind == "f":
            # Beyond this, floats cannot tell neighbouring integers apart.
            largest = 2.0 ** (np.finfo(side.dtype).nmant + 1)
            exact = (side == np.floor(side)) & (np.abs(side) <= largest)
            if not exact.all():
                cause = f"the id {side[~exact][0]} in the edge array is not an exact integer"
                raise fault(f"{cause}; {for_numbers()}")
    if numeric and len(tails) and max(int(tails.max()), int(heads.max())) < 2**63:
        pairs = np.column_stack([tails.astype(np.int64), heads.astype(np.int64)])
        return ends_of_integers(pairs), False
    sides = [tails.tolist(), heads.tolist()]
    ids = _with_numbers_for_their_texts(sides) if merge else sides
    return ends_of_pairs(list(zip(*ids, strict=True)), fault), ids != sides


def ends_of_pairs(pairs: Sequence[tuple[Any, ...]], fault: Fault) -> Ends:
    pairs = list(map(by_value, pairs))
    for number, pair in enumerate(pairs):
        if len(pair) != 2 or any(map(is_missing, pair)):
            raise fault(f"edge {number}, {pair!r:.80}, is not a pair of ids")
    try:
        ids = list(dict.fromkeys(end for pair in pairs for end in pair))
    except TypeError as error:
        raise fault(f"ids must be hashable ({error}); pass the edges of one graph") from None
    expect_values(ids, 2 * len(pairs), fault)
    return ends_of_labels(ids, pairs)


def _with_numbers_for_their_texts(sides: list[list[Any]]) -> list[list[Any]]:
    """One word in a column makes pandas read all of it as text, so "7" there is 7 in the other."""
    kinds = {type(value) for side in sides for value in side}
    if str not in kinds or not kinds & {int, float}:
        return sides
    numbers = {
        plain(str(value)): int(value)
        for side in sides
        for value in side
        if type(value) is int or (type(value) is float and value.is_integer())
    }
    texts = {value for side in sides for value in side if type(value) is str}
    same: dict[Any, Any] = {text: numbers.get(plain(text.strip()), text) for text in texts}
    if any(type(label) is int for label in same.values()):
        same |= {text: int(text) for text in texts if text.isdecimal() and len(text) < 19}
    same |= {number: number for number in numbers.values()}
    return [[same.get(v, v) if type(v) in (str, float) else v for v in side] for side in sides]
