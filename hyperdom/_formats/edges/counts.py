"""The numbers of vertices and edges, in a table's first lines."""

import re

import numpy as np

from hyperdom._errors import option
from hyperdom._formats.rows import NUMBER, Row
from hyperdom._formats.source import Source
from hyperdom._graph.csr import Ends, ends_of_integers

_SNAP_COUNTS = re.compile(r"^# Nodes: \d+ Edges: (\d{1,18})", re.MULTILINE)
_KONECT_COUNTS = re.compile(r"%\s*(?:a?sym|bip)\b.*\n% (\d{1,18}) \d+ \d+ *$", re.MULTILINE)
_FEW_EDGES = 4  # which agree with the first by chance


def note_if_cut_off(source: Source, edges: int) -> None:
    head = source.text[:2000]
    declared = _SNAP_COUNTS.search(head) or _KONECT_COUNTS.match(head)
    if declared and edges < int(declared[1]) != 2 * edges:
        source.notes.append(
            f"A comment counts {int(declared[1]):,} edges, but the file has {edges:,}. "
            "Is it cut off?"
        )


def may_be_counts(row: Row, below: list[Row]) -> bool:
    """Whether the row has only integers, and is not as wide as the edges below it."""
    are_integers = all(field.isdecimal() and len(field) < 19 for field in row.fields)
    widths = {len(later.fields) for later in below}
    return (
        are_integers and len(row.fields) <= 3 and len(widths) == 1 != len(row.fields) not in widths
    )


def are_counts(row: Row, ends: Ends) -> bool:
    """Whether a row above the edges gives their number, or that of the vertices."""
    if not all(field.isdecimal() and len(field) < 19 for field in row.fields):
        return False
    numbers, edges = list(map(int, row.fields)), len(ends.pairs)
    if len(numbers) == 1:
        return edges in (numbers[0], 2 * numbers[0]) or _fits(numbers[0], ends, isolated=False)
    return any(
        edges in (count, 2 * count) and _fits(nodes, ends, isolated=True)
        for nodes, count in ((numbers[0], numbers[-1]), numbers[:2])
    )


def expect_counts(source: Source, above: list[Row], ends: Ends) -> list[Row]:
    """Those of the rows above the edges that are lone numbers, which must be counts."""
    lone = [row for row in above if len(row.fields) == 1 and NUMBER.fullmatch(row.fields[0])]
    if lone and not source.options.header and not any(are_counts(row, ends) for row in lone):
        raise source.error(
            f"an edge needs two ids, and {lone[0].fields[0][:40]} counts neither the vertices nor "
            f"the edges; skip it with {option('header', True)}",
            lone[0].line,
        )
    return lone


def without_counts(source: Source, ends: Ends, first: Row) -> Ends:
    """Drop a first edge that gives the numbers of vertices and edges."""
    edges = len(ends.pairs) - 1
    if not edges or not all(field.isdecimal() and len(field) < 19 for field in first.fields):
        return ends
    numbers = list(map(int, first.fields))
    is_square = len(numbers) == 3 and numbers[0] == numbers[1]  # as in Matrix Market
    nodes, count = numbers[0], numbers[2 if is_square else 1]
    if edges not in (count, 2 * count) or (len(numbers) > 2 and not is_square):
        return ends
    if ends.ids.dtype == object:
        used = np.bincount(ends.pairs[1:].ravel(), minlength=len(ends.ids)) > 0
        rest = Ends(ends.ids[used], (np.cumsum(used) - 1)[ends.pairs[1:]])
    else:
        rest = ends_of_integers(ends.ids[ends.pairs[1:]])
    known = [label in rest.ids for label in ends.ids[ends.pairs[0]].tolist()]
    if not _fits(nodes, rest, isolated=not any(known)) or (edges != count and any(known)):
        return ends
    # As an edge, the row matters to δ only if it joins two vertices of the others.
    if all(known) and nodes != count and not is_square:
        if edges > _FEW_EDGES:
            raise source.error(
                f"{nodes} and {count} may be the numbers of vertices and edges, or an edge; choose "
                f"{option('header', True)} or {option('header', False)}",
                first.line,
            )
        source.notes.append(
            f"Line {first.line} was read as an edge. For counts, use {option('header', True)}."
        )
        return ends
    note_counts(source, first)
    return rest


def note_counts(source: Source, row: Row) -> None:
    source.notes.append(
        f"Line {row.line} was read as counts. If it is an edge, use {option('header', False)}."
    )


def _fits(nodes: int, ends: Ends, isolated: bool) -> bool:
    """Whether the graph may have this many vertices, some of them perhaps `isolated`."""
    largest = len(ends.ids) if ends.ids.dtype == object else int(ends.ids[-1])
    return nodes in (len(ends.ids), largest, largest + 1) or (isolated and nodes > largest)
