"""Telling a table of points or distances from a list of edges."""

from collections.abc import Sequence

from hyperdom._errors import Fault, option
from hyperdom._formats.matrices import for_numbers
from hyperdom._formats.rows import NUMBER
from hyperdom._formats.tables.columns import TableBody
from hyperdom._formats.tables.evidence import Column, Kind, Pairing
from hyperdom._formats.tables.names import MOST_COLUMNS, named_pairs

_SEVERAL, _MANY = 5, 12  # columns of numbers
_GLANCE = 500  # rows
_NUMERIC = (Kind.INTEGER, Kind.DECIMAL)


def doubt_points(cells: TableBody, ends: tuple[int, int], fault: Fault) -> list[str]:
    """A refusal if the rows are likely to be points, and a note if they may be."""
    if cells.is_edge_list or any(pair.stem is None for pair in named_pairs(cells.names)):
        return []
    rows = cells.rows[:_GLANCE]
    width = min(MOST_COLUMNS, max(max(ends) + 1, *map(len, rows)))
    columns = [Column(["".join(row[at : at + 1]) for row in rows]) for at in range(width)]
    pairing = Pairing(columns, ends, cells.whole)
    kinds = [column.kind for column in columns]
    decimals, numbers = kinds.count(Kind.DECIMAL), sum(map(kinds.count, _NUMERIC))
    if pairing.kinds.isdisjoint(_NUMERIC):
        return []
    has_decimal_end = Kind.DECIMAL in pairing.kinds
    is_sound = pairing.is_simple and bool(pairing.shared)
    if (has_decimal_end and decimals > 2 + is_sound) or (numbers >= _MANY and not is_sound):
        raise fault(
            f"the rows look like points, not edges; {for_numbers()}, and if they are edges "
            f"{option('columns', [at + 1 for at in ends])}"
        )
    if has_decimal_end or decimals > 1 or numbers >= _SEVERAL:
        return [f"Each row was read as an edge. If it is a point, use {option('metric')}."]
    return []


def may_be_numbers(rows: Sequence[Sequence[str]]) -> bool:
    """Whether rows that make no graph may be points or distances."""
    lower = rows[len(rows) // 2 :][:20]
    cells = [cell.replace(",", ".") for row in lower for cell in row[len(row) > 1 :][:MOST_COLUMNS]]
    numbers = list(filter(NUMBER.fullmatch, cells))
    is_plain = all(len(row) == 2 and row[1].isdecimal() for row in lower)
    return 2 * len(numbers) > len(cells) and not is_plain
