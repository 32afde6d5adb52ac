"""Tables that may be no list of edges, even though two columns fit best."""

import re
from collections.abc import Callable, Sequence
from itertools import combinations

from hyperdom._errors import Fault, InputError, option
from hyperdom._formats.edges.pairing import FEW_ROWS, SOME_OVERLAP, TELLING_COUNT, Pairing
from hyperdom._formats.matrices import for_numbers
from hyperdom._formats.rows import NUMBER
from hyperdom._formats.tables.cells import is_unbalanced
from hyperdom._formats.tables.columns import CellKind, Column, Sample, cells_in
from hyperdom._formats.tables.names import MOST_COLUMNS, named_pairs
from hyperdom._options import ReadOptions

_SEVERAL, _MANY = 5, 12  # columns of numbers
_GLANCE = 500  # rows
_NUMERIC = (CellKind.INTEGER, CellKind.DECIMAL)
_DECORATED = re.compile(r"(?:\w++=)?+(.+?)(?:[:;,.]|[ :][-+.\d]++)?$")
_ARROW = re.compile(r".(?:->|=>|→| -- ).")


def doubt_of(
    pair: Pairing, columns: list[Column], usable: list[int], sample: Sample, is_named: bool
) -> str | None:
    """What speaks against the best pair of columns."""
    if _is_melted(pair, columns):
        return "list all pairs, and another has 0 or 1, as if some rows were no edges"
    if is_named:
        return None
    if len(columns) > FEW_ROWS * pair.rows and not sample.names:
        return "are only the start of long rows"
    doubts: dict[str, Callable[[Pairing], bool]] = {
        "seem to hold measurements, not ids": is_measured,
        "seem to be pieces of something else, cut at the wrong places": are_fragments,
    }
    if len(usable) > 2:
        doubts |= {
            "seem to be part of a matrix": lambda p: (
                p.vertices <= 2 and min(p.rows, len(columns)) > FEW_ROWS
            ),
            "seem to hold times, not ids": lambda p: CellKind.TIME in p.kinds and not p.shared,
            "are equal in most rows": lambda p: p.rows > FEW_ROWS and 3 * p.loops > 2 * p.rows,
            "seem to be about one vertex": _is_lookup,
            "seem to be a list of things and their properties": _lists_things,
            "and the next all seem to hold vertices, as in a list of triangles": lambda p: (
                _are_triangles(columns, usable, p.whole)
            ),
        }
    return next((doubt for doubt, test in doubts.items() if pair.rows > 2 and test(pair)), None)


def is_measured(pairing: Pairing) -> bool:
    """Whether a side holds measurements. Ids such as 1.10 recur at the other end."""
    if CellKind.DECIMAL not in pairing.kinds or pairing.overlap >= SOME_OVERLAP:
        return False
    recur = bool(pairing.shared) or not all(side.is_key for side in pairing.sides)
    recur = recur and not (pairing.whole and 2 * pairing.vertices > 3 * pairing.rows)
    is_star = min(len(side.distinct) for side in pairing.sides) == 1
    return not (recur and pairing.is_simple and (len(pairing.kinds) == 1 or is_star))


def are_fragments(pairing: Pairing) -> bool:
    """Whether the sides share no id since they are cut badly, as in `edge(1,2).` or `a=1 b=2`."""
    sides = [side.distinct for side in pairing.sides]
    if pairing.shared or CellKind.TEXT not in pairing.kinds or not all(sides):
        return False

    if any(all(map(is_unbalanced, side)) for side in sides) or all(map(_ARROW.search, sides[0])):
        return True
    bare = [{_DECORATED.sub(r"\1", text[:200], 1) for text in side} for side in sides]
    return 3 * len(bare[0] & bare[1]) > min(map(len, bare)) and len(bare[0] & bare[1]) > 1


def _is_melted(pairing: Pairing, columns: list[Column]) -> bool:
    """Whether the rows are the cells of an adjacency matrix, zeros and all."""
    n = pairing.vertices
    flags = (c for c in columns if c.distinct in ({"0", "1"}, {"False", "True"}))
    return n > FEW_ROWS and 2 * len(pairing.undirected) >= n * (n - 1) and any(flags)


def _is_lookup(pairing: Pairing) -> bool:
    """Whether each value always comes with the same other, as a name does with its number."""
    one_to_one = 2 * pairing.distinct_edges == pairing.vertices and not pairing.shared
    return pairing.rows > FEW_ROWS and one_to_one and 4 * pairing.distinct_edges < 3 * pairing.rows


def _lists_things(pairing: Pairing) -> bool:
    several = len(pairing.heads.distinct) > 1 and pairing.rows > FEW_ROWS
    if pairing.kinds != {CellKind.INTEGER, CellKind.TEXT}:
        return False
    return pairing.tails.is_key and several and not pairing.shared and pairing.whole


def _are_triangles(columns: list[Column], usable: list[int], whole: bool) -> bool:
    sides = (Pairing(columns, at, whole) for at in combinations(usable[:3], 2))
    return all(p.overlap >= 0.7 and not p.loops and p.chance_loops > TELLING_COUNT for p in sides)


def doubt_points(sample: Sample, ends: tuple[int, int], fault: Fault) -> list[str]:
    """A refusal if the rows are likely to be points, and a note if they may be."""
    if any(pair.stem is None for pair in named_pairs(sample.names)):
        return []
    rows = sample.rows[:_GLANCE]
    width = min(MOST_COLUMNS, max(max(ends) + 1, *map(len, rows)))
    columns = [Column(cells_in(rows, at)) for at in range(width)]
    pairing = Pairing(columns, ends, sample.whole)
    kinds = [column.kind for column in columns]
    decimals, numbers = kinds.count(CellKind.DECIMAL), sum(map(kinds.count, _NUMERIC))
    if pairing.kinds.isdisjoint(_NUMERIC):
        return []
    has_decimal_end = CellKind.DECIMAL in pairing.kinds
    is_sound = pairing.is_simple and bool(pairing.shared)
    if (has_decimal_end and decimals > 2 + is_sound) or (numbers >= _MANY and not is_sound):
        raise fault(
            f"the rows look like points, not edges; {for_numbers()}, and if they are edges "
            f"{option('columns', [at + 1 for at in ends])}"
        )
    if has_decimal_end or decimals > 1 or numbers >= _SEVERAL:
        return [f"Each row was read as an edge. If it is a point, use {option('metric')}."]
    return []


def with_advice(
    refusal: InputError, rows: Sequence[Sequence[str]], options: ReadOptions
) -> InputError:
    """The refusal of a graph, with the option for points if its rows may be those."""
    is_open = options.weight is None and not options.columns and options.format != "edges"
    is_new = option("metric", "precomputed") not in str(refusal)
    if is_open and is_new and _may_be_numbers(rows):
        return InputError(f"{refusal}; {for_numbers()}")
    return refusal


def _may_be_numbers(rows: Sequence[Sequence[str]]) -> bool:
    lower = rows[len(rows) // 2 :][:20]
    cells = [cell.replace(",", ".") for row in lower for cell in row[len(row) > 1 :][:MOST_COLUMNS]]
    numbers = list(filter(NUMBER.fullmatch, cells))
    is_plain = all(len(row) == 2 and row[1].isdecimal() for row in lower)
    return 2 * len(numbers) > len(cells) and not is_plain
