"""Tables in memory: data frames, and whatever is made into one."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from hyperdom._formats.object_kinds import is_a
from hyperdom._formats.object_values import is_missing
from hyperdom._formats.tables.columns import Sample
from hyperdom._formats.tables.names import MOST_COLUMNS, named_pairs
from hyperdom._runtime.jit import Array


class Frame(NamedTuple):
    columns: Sequence[Array]  # each (m,), of any dtype
    names: Sequence[Any] = ()
    row_labels: Sequence[Any] | None = None
    stored_index: Sequence[int] = ()  # the columns in which Arrow keeps the index of pandas

    @property
    def texts(self) -> list[str]:
        """The names, unless they only number the columns."""
        return [str(name) for name in self.names] if any(map(_is_text, self.names)) else []

    def sample(self, most_rows: int) -> Sample:
        """Evenly spaced rows. Cells are empty in the columns that are never weighed."""
        rows = len(self.columns[0])
        picked = np.unique(np.linspace(0, rows - 1, min(rows, most_rows)).astype(int))
        texts = [
            ["" if is_missing(value) else str(value) for value in column[picked].tolist()]
            for column in self.columns[:MOST_COLUMNS]
        ]
        texts += [[""] * len(picked)] * (len(self.columns) - len(texts))
        found = list(zip(*texts, strict=True)) or [("",) * len(texts)]
        return Sample(found, rows <= most_rows, self.texts)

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


def _is_text(name: object) -> bool:
    return isinstance(name, str) and not name.isdecimal()
