"""What each column of a table is for, and which only label the rows."""

import re
from collections.abc import Callable, Sequence
from itertools import groupby, takewhile
from typing import Any, NamedTuple

import numpy as np

from hyperdom._formats.tables.names import names_an_index
from hyperdom._formats.tables.request import Request, are_distinct
from hyperdom._formats.tables.table import Table, are_whole, glance
from hyperdom._runtime.jit import Array

# What pandas, Arrow and R call an index that was saved as a column.
_SAVED_INDEX = re.compile(r"Unnamed: \d+(\.\d+)*|(__index_)?level_\d+(__)?|\.\.\.\d+")
_ID = re.compile(r"(?i:[fiu]?id|index|idx|.*[\W_](id|index|idx))|.*[a-z]I[dD]")
# mothur's shared files start with a cutoff, the sample and the number of further columns.
_MOTHUR = re.compile(r"label Group num(Otus|ASVs)")
_FEW_ROWS = 6  # In fewer, integers differ and dominate by chance.


class Roles(NamedTuple):
    measured: Sequence[int]
    label: int | None = None
    ends: Sequence[int] = ()

    def described(self, table: Table, measured_as: str) -> str:
        """Nothing for a bare array, all of which is measured."""
        if len(self.measured) == table.width and not (table.names or table.is_untyped):
            return ""
        roles = {
            "labels in": [] if self.label is None else [self.label],
            "ends in": self.ends,
            f"{measured_as} in": self.measured,
            "no use of": set(range(table.width)) - {*self.measured, *self.ends, self.label},
        }
        return ", ".join(
            f"{role} {listed_columns(sorted(own))}" for role, own in roles.items() if own
        )


def listed_columns(columns: list[int]) -> str:
    """Such as `columns 1 and 3 to 5`."""
    runs = [[at for _, at in run] for _, run in groupby(enumerate(columns), lambda e: e[1] - e[0])]
    parts: list[str] = []
    for run in runs[:8]:
        parts += [f"{run[0] + 1} to {run[-1] + 1}"] if len(run) > 2 else [str(a + 1) for a in run]
    return f"column{'s' * (len(columns) > 1)} {' and '.join(parts)}" + " and more" * (len(runs) > 8)


def is_named_as_id(table: Table, at: int) -> bool:
    """Whether a format's rule or the column's name says that its numbers are no quantity."""
    if not table.names:
        return False
    name = table.name(at)
    if at < 3 and _MOTHUR.fullmatch(" ".join(map(str, table.names[:3]))):
        return True
    if (at == 0 and not name) or _SAVED_INDEX.fullmatch(name):
        return at == 0 or table.is_whole(at)
    if not (_ID.fullmatch(name) or (at == 0 and names_an_index(name))) or not table.is_whole(at):
        return False
    return len(set(table.labels(at))) in (1, table.rows)


class _Leading(NamedTuple):
    """An unnamed column of distinct integers, with the columns of numbers after it."""

    values: Array
    later: Array

    def counts_from(self, start: int) -> bool:
        return np.array_equal(self.values, np.arange(start, start + len(self.values)))

    def is_before_decimals(self) -> bool:
        return not are_whole(glance(self.later)).all()

    def has_a_twin(self) -> bool:
        return np.array_equal(self.values, self.later[:, 0])

    def dwarfs_decimals(self) -> bool:
        others = glance(self.later).astype(np.float64)
        is_telling = len(self.values) >= _FEW_ROWS and others.shape[1] > 1
        with np.errstate(all="ignore"):
            dwarfs = self.values.var() > 100 * others.var(axis=0).sum()
        return bool(is_telling and dwarfs and not are_whole(others).any())


# The evidence that such a column holds ids: each test, and its weight. See docs/scores.md.
_EVIDENCE: list[tuple[Callable[[_Leading], bool], int]] = [
    (lambda column: column.counts_from(0), 2),
    (lambda column: column.counts_from(1), 1),
    (_Leading.is_before_decimals, 1),
    (_Leading.has_a_twin, 1),
    (_Leading.dwarfs_decimals, 1),
]
_ENOUGH_EVIDENCE = 2


def id_columns(table: Table) -> list[int]:
    """The columns of numbers that name the points, with any that copy their neighbour."""
    found = [at for at in table.numeric if is_named_as_id(table, at)] or _unnamed_ids(table)
    for at in found[-1:]:
        # R calls a saved index X. Any other name says that the column is a quantity.
        is_open = at + 1 in table.numeric[:-1] and table.name(at + 1) in ("", "X")
        if is_open and np.array_equal(table.column(at), table.column(at + 1)):
            found.append(at + 1)
    return found


def _unnamed_ids(table: Table) -> list[int]:
    """In a text without names, the first columns of integers, up to one that evidently has ids."""
    if table.names or not table.is_untyped or table.rows < 3:
        return []
    for k, at in enumerate(takewhile(table.cells.__contains__, table.numeric[:-1])):
        column = _Leading(table.numbers[:, k], table.numbers[:, k + 1 :])
        score = sum(weight for test, weight in _EVIDENCE if test(column))
        is_eligible = are_distinct(table.cells[at]) and (at == 0 or column.is_before_decimals())
        if is_eligible and score >= _ENOUGH_EVIDENCE:
            return list(table.numeric[: k + 1])
    return []


def chosen_labels(
    table: Table, ids: Sequence[int], request: Request
) -> tuple[int | None, Sequence[Any] | None]:
    """The column that names the rows, and its cells. `ids` are the numbers that could."""
    index, texts = table.row_labels, [at for at in table.texts if any(map(str, table.cells[at]))]
    candidates = sorted([*texts, *ids])
    label = None
    if index is None or list(index) == list(range(table.rows)):
        lone = candidates[0] if request.matrix and len(candidates) == 1 else None
        label = next((at for at in candidates if are_distinct(table.labels(at))), lone)
    if others := [at for at in texts if at != label]:
        request.notes.append(
            f"Text is not measured, so these columns were left out: {table.called(others)}."
        )
    return label, index if label is None else table.labels(label)
