"""Distances as rows `a b d`, in any order, with or without self pairs and both directions."""

import re
from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np

from hyperdom._errors import InputError, option
from hyperdom._formats.numbers.found import Numbers
from hyperdom._formats.numbers.triangles import new_square
from hyperdom._formats.tables.names import named_pairs
from hyperdom._formats.tables.request import Request, given_columns
from hyperdom._formats.tables.roles import Roles, is_named_as_id
from hyperdom._formats.tables.table import Table
from hyperdom._runtime.jit import Array

_DISTANCE = re.compile(r"(?i)(.*[\W_])?(d|dist|distances?|dissimilarity|divergence)([\W_].*)?")
_SIMILARITY = re.compile(
    r"(?i)(.*[\W_])?(sim|similarity|p?ident(ity)?|ani|aai|corr?|correlation)([\W_].*)?"
)
_JOINS = (" vs ", "|", "~", ",", ":", " ", "-", "_")  # between the two ends in one label
_MOST_COLUMNS = 8  # that are tried as ends


class _Ends(NamedTuple):
    columns: tuple[int, ...]  # in the table; none if the ends are its index
    ids: list[Any]
    pairs: Array  # int64 (rows, 2): positions in `ids`

    def distinct_pairs(self) -> int:
        low, high = np.sort(self.pairs, axis=1).T
        return len(np.unique((low * len(self.ids) + high)[low != high]))

    def completeness(self) -> float:
        """The share of all pairs of its ids that it lists."""
        size = len(self.ids)
        return 2 * self.distinct_pairs() / max(1, size * (size - 1))


def find_pair_list(table: Table, request: Request) -> Numbers | None:
    if not table.numeric or not (ends := _find_ends(table, request)):
        return None
    column = _distance_column(table, ends, request)
    values, size, (tails, heads) = table.column(column), len(ends.ids), ends.pairs.T

    def fault(row: int, cause: str) -> InputError:
        return request.fault(f"{table.place(row, column)}: {cause}")

    def pair(first: int, second: int) -> str:
        return f"{ends.ids[first]!r:.40} and {ends.ids[second]!r:.40}"

    square, listed = new_square(size, values.dtype, request.fault), np.eye(size, dtype=bool)
    square[heads, tails] = values
    square[tails, heads] = values  # Where both directions are listed, each keeps its own value.
    listed[tails, heads] = listed[heads, tails] = True
    for row in np.flatnonzero((square[tails, heads] != values) & ~np.isnan(values))[:1].tolist():
        raise fault(row, f"{pair(tails[row], heads[row])} come again, with another distance")
    if not listed.all():
        first, second = divmod(int(listed.argmin()), size)
        raise request.fault(
            f"a list of distances needs every pair, but lacks {np.count_nonzero(~listed) // 2:,}, "
            f"such as {pair(first, second)}; for shortest paths along the listed pairs, use "
            f"{option('weight', column + 1)} without {option('metric')}"
        )

    def place(first: int, second: int | None) -> str:
        second = first if second is None else second
        rows = [
            np.flatnonzero((tails == u) & (heads == v))
            for u, v in ((first, second), (second, first))
        ]
        return table.place(int(np.concatenate([*rows, [0]])[0]), column)

    roles = Roles([column], ends=ends.columns).described(table, "distances")
    return Numbers(
        square, request.ids(ends.ids, size), f"{table.layout}, a pair in each row", roles, place
    )


def _find_ends(table: Table, request: Request) -> _Ends | None:
    """By the option, by known names, or else the two columns that list most pairs of their ids."""
    names, usable = list(map(str, table.names)), {*table.numeric, *table.cells}
    if request.options.columns:
        given = given_columns(request.options.columns, names, request.fault)
        if not usable.issuperset(given):
            raise request.fault(f"{option('columns')} must name two columns of ids")
        return _ends(given, *map(table.labels, given))
    holds_ids = [
        at for at in sorted(usable)[:_MOST_COLUMNS] if at in table.cells or table.is_whole(at)
    ]
    for pair in named_pairs(names):
        if pair.stem is None and set(pair.columns) <= set(holds_ids):
            return _ends(pair.columns, *map(table.labels, pair.columns))
    scored = [
        (ends.completeness(), ends)
        for ends in _candidates(table, holds_ids)
        if set(table.numeric) - set(ends.columns) and _could_pair(table, len(ends.ids))
    ]
    scored = [(share, ends) for share, ends in scored if share >= 0.5 and len(ends.ids) > 2]
    # Two columns of classes list all their pairs too, but have fewer.
    best = max(scored, key=lambda entry: entry[0] * len(entry[1].ids), default=None)
    return best[1] if best else None


def _could_pair(table: Table, ids: int) -> bool:
    """Whether it has rows for about a quarter of the pairs of so many ids."""
    return ids**2 <= 8 * table.rows


def _candidates(table: Table, holds_ids: list[int]) -> Iterator[_Ends]:
    labels = {at: table.labels(at) for at in holds_ids}
    few = [at for at in holds_ids if _could_pair(table, len(set(map(str, labels[at]))))]
    for columns in combinations(few, 2):
        yield _ends(columns, labels[columns[0]], labels[columns[1]])
    if table.row_labels and all(
        type(label) is tuple and len(label) == 2 for label in table.row_labels
    ):
        yield _ends((), *zip(*table.row_labels, strict=True))
    for at in set(table.texts[:1]) & set(holds_ids) - set(few):
        cells = list(map(str, labels[at]))
        for join in (join for join in _JOINS if all(cell.count(join) == 1 for cell in cells)):
            yield _ends((at,), *zip(*(map(str.strip, c.split(join)) for c in cells), strict=True))


def _ends(columns: tuple[int, ...], tails: Sequence[Any], heads: Sequence[Any]) -> _Ends:
    """An id is known by its text, since one column may have been read as numbers."""
    first: dict[str, tuple[int, Any]] = {}
    ends = (end for pair in zip(tails, heads, strict=True) for end in pair)
    codes = (first.setdefault(str(end), (len(first), end))[0] for end in ends)
    pairs = np.fromiter(codes, np.int64, 2 * len(tails)).reshape(-1, 2)
    return _Ends(columns, [label for _, label in first.values()], pairs)


def _distance_column(table: Table, ends: _Ends, request: Request) -> int:
    """The only one, the only one that is named so, or without names the first after the ends."""
    left = [at for at in table.numeric if at not in ends.columns and not is_named_as_id(table, at)]
    if not left:
        raise request.fault("no column of numbers is left for the distances")
    named = [at for at in left if _DISTANCE.fullmatch(table.name(at))]
    if all(table.name(at).isdecimal() or not table.name(at) for at in left):
        # Integers before decimals may be a count or a length.
        named = [at for at in left if at > max(ends.columns, default=-1)][:1]
        named = [at for at in named if not table.is_whole(at) or all(map(table.is_whole, left))]
        if named and len(left) > 1:
            request.notes.append(
                f"The distances are in column {named[0] + 1}, the first after the two ids. For a "
                f"later one, use {option('drop_columns', [named[0] + 1])}."
            )
    found = named or left
    if len(found) > 1:
        raise request.fault(
            f"the distances may be in any of the columns {table.called(found)}; keep one, as with "
            f"{option('drop_columns', table.options_for(found[1:]))}"
        )
    if not named and _SIMILARITY.fullmatch(table.name(found[0])):
        raise request.fault(
            f"column {table.called(found)} is named like similarities, which are large for near "
            "points; convert them to distances, or else rename it"
        )
    return found[0]
