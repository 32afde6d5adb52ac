"""Which two columns hold the ends of the edges: each pair of them is scored."""

from collections.abc import Callable, Sequence
from itertools import combinations, islice, pairwise
from typing import NamedTuple

from hyperdom._errors import Fault, option
from hyperdom._formats.edges.doubts import are_fragments, doubt_of, is_measured
from hyperdom._formats.edges.pairing import FEW_ROWS, SOME_OVERLAP, Pairing
from hyperdom._formats.tables.columns import CellKind, Column, Sample
from hyperdom._formats.tables.names import (
    NamedPair,
    named_pairs,
    names_an_attribute,
    names_an_index,
)

_MARGIN = 4  # by which the best pair must lead
_MOST_PAIRS = 120
_YEARS = range(1500, 2101)


class _Field(NamedTuple):
    """The pairs that compete. The first is the one that names or position suggest."""

    pairings: list[Pairing]
    named: dict[tuple[int, int], NamedPair]
    usable: list[int]  # the columns
    is_edge_list: bool  # The user said so.

    def is_presumed(self, pair: Pairing) -> bool:
        return pair is self.pairings[0]

    def is_vouched_for(self, pair: Pairing) -> bool:
        return self.is_edge_list and self.is_presumed(pair)

    def is_named(self, pair: Pairing) -> bool:
        return pair.at in self.named

    def is_firmly_named(self, pair: Pairing) -> bool:
        return pair.at in self.named and self.named[pair.at].firm

    def leads(self, pair: Pairing) -> bool:
        return pair.at[0] == self.usable[0]

    def is_adjacent(self, pair: Pairing) -> bool:
        return (min(pair.at), max(pair.at)) in pairwise(self.usable)

    def shares_most(self, pair: Pairing) -> bool:
        others = (other.overlap for other in self.pairings if other is not pair)
        return pair.overlap > 2 * max(others, default=0)

    def has_a_category(self, pair: Pairing) -> bool:
        return 2 * pair.fewest_values <= max(other.fewest_values for other in self.pairings)

    def is_explained(self, pair: Pairing) -> bool:
        return any(
            other.explains(pair) and not pair.explains(other) for other in self.pairings[:15]
        )


def _has_years(pair: Pairing) -> bool:
    numbers = (
        side.integers for side in pair.sides if side.kind == CellKind.INTEGER and not side.is_key
    )
    return any(values[0] in _YEARS and values[-1] in _YEARS for values in numbers)


# The evidence for a pair: each test, and its weight. docs/scores.md has examples.
_EVIDENCE: list[tuple[Callable[[_Field, Pairing], bool], int]] = [
    (_Field.is_named, 4),
    (_Field.is_firmly_named, 5),
    (_Field.is_presumed, 1),
    (_Field.is_vouched_for, 4),
    (_Field.leads, 3),
    (_Field.is_adjacent, 4),
    (_Field.shares_most, 3),
    (_Field.has_a_category, -2),
    (_Field.is_explained, -5),
    (lambda _, pair: pair.holds_ids, 7),
    (lambda _, pair: pair.is_alike, 4),
    (lambda _, pair: pair.kinds == {CellKind.TEXT}, 3),
    (lambda _, pair: pair.shares_words, 4),
    (lambda _, pair: pair.overlap >= SOME_OVERLAP, 2),
    (lambda _, pair: pair.has_one_range, 3),
    (lambda _, pair: pair.numbers_its_vertices, 3),
    (lambda _, pair: not pair.loops, 3),
    (lambda _, pair: pair.is_flawless, 4),
    (lambda _, pair: pair.is_strikingly_simple, 6),
    (lambda _, pair: pair.has_cycles, 3),
    (lambda _, pair: pair.is_sorted, 7),
    (lambda _, pair: pair.loops >= max(2, pair.chance_loops / 2), -1),
    (lambda _, pair: 10 * pair.distinct_edges < 9 * pair.rows, -2),
    (lambda _, pair: pair.heads.is_key and pair.rows > FEW_ROWS, -2),
    (lambda _, pair: _has_years(pair), -6),
    (lambda _, pair: pair.counts_rows, -8),
    (lambda _, pair: pair.is_scattered, -8),
]


def find_ends(sample: Sample, is_edge_list: bool, fault: Fault) -> tuple[int, int]:
    columns = sample.columns()
    field = _field(sample, columns, is_edge_list)
    best, *rivals = _leaders(field)
    if len(set(map(len, sample.rows))) > 2 and not (sample.names or field.is_presumed(best)):
        rivals = rivals or field.pairings[:1]  # In ragged rows, a later column may mean nothing.
    # Whichever pair wins, the row is cut badly if the first two are pieces of one thing.
    for pair in [best, *filter(are_fragments, field.pairings[:1])] * (not is_edge_list):
        if doubt := doubt_of(pair, columns, field.usable, sample, field.is_named(pair)):
            where = f"columns {pair.at[0] + 1} and {pair.at[1] + 1} ({pair.shown()}, …)"
            chosen = _option_for(pair, sample.names)
            raise fault(f"{where} {doubt}; if they are the edges, use {chosen}")
    if rivals:
        raise fault(_unclear([best, *rivals], sample))
    return best.at


def _field(sample: Sample, columns: list[Column], is_edge_list: bool) -> _Field:
    usable, named = _usable(columns, sample.names), dict[tuple[int, int], NamedPair]()
    for name in named_pairs(sample.names):
        pair, rest = Pairing(columns, name.columns, sample.whole), set(usable) - set(name.columns)
        # Times may be ids, but only if nothing else is.
        if len(rest) > 1 and _is_period(pair, name, sample.names):
            usable = sorted(rest)
        elif pair.fewest_values and (name.firm or not is_measured(pair)):
            named.setdefault(name.columns, name)
    first = Pairing(columns, next(iter(named), (usable[0], usable[1])), sample.whole)
    others = (Pairing(columns, at, sample.whole) for at in combinations(usable, 2))
    # Ids such as 3,4 or 1.10 look like decimals, but recur at the other end.
    fit = (p for p in others if p.holds_ids or (len(p.kinds) == 1 and p.overlap >= SOME_OVERLAP))
    full = (pair for pair in fit if all(side.is_full for side in pair.sides))
    # A pair that only has other names for the same vertices is no rival.
    rivals = [
        other
        for other in islice(full, _MOST_PAIRS)
        if other.undirected != first.undirected and not first.explains(other)
    ]
    return _Field([first, *rivals], named, usable, is_edge_list)


def _leaders(field: _Field) -> list[Pairing]:
    """The best pair, and those within the margin that give another graph."""
    if len(field.pairings) == 1:
        return field.pairings
    score = {p: sum(weight for test, weight in _EVIDENCE if test(field, p)) for p in field.pairings}
    best, *others = sorted(score, key=lambda pair: -score[pair])
    close = (other for other in others if score[other] > score[best] - _MARGIN)
    return [best, *(other for other in close if other.undirected != best.undirected)]


def _unclear(leaders: list[Pairing], sample: Sample) -> str:
    leaders = sorted(leaders[:4], key=lambda pair: pair.at)
    choices = [f"{_option_for(pair, sample.names)} ({pair.shown()}, …)" for pair in leaders]
    if not sample.names and leaders[0].tails.is_key and leaders[0].shared:
        choices.append(f"{option('format', 'adjlist')} (a vertex and its neighbours)")
    if not sample.names and len(set(map(len, sample.rows))) > 1:
        choices.append(f"{option('format', 'sif')} (a vertex, a relation and its neighbours)")
    return f"it is unclear which columns hold the edges; choose {' or '.join(choices)}"


def _usable(columns: list[Column], names: Sequence[str]) -> list[int]:
    """The columns that are left without indices, attributes and fillers, if two are."""
    usable = list(range(len(columns)))
    named = dict(enumerate(names))
    reasons: list[Callable[[int], bool]] = [
        lambda at: (
            columns[at].kind == CellKind.FILLER and (at > 1 or columns[-1].kind != CellKind.FILLER)
        ),
        lambda at: not named.get(at, "?") or (at in named and _is_index(columns[at], named[at])),
        lambda at: names_an_attribute(named.get(at, "")),
        lambda at: columns[at].kind == CellKind.FILLER,
    ]
    for is_unfit in reasons:
        left = [at for at in usable if not is_unfit(at)]
        usable = left if len(left) > 1 else usable
    return usable


def _is_index(column: Column, name: str) -> bool:
    return names_an_index(name) and (column.is_key or name.lower() != "row")


def _is_period(pair: Pairing, name: NamedPair, names: Sequence[str]) -> bool:
    """Whether it holds times, or under names such as `start` and `end` years that are in order."""
    starts = name.maybe_times and "from" not in names[name.columns[0]].lower()
    values = (value for side in pair.sides for value in side.integers)
    are_years = pair.kinds == {CellKind.INTEGER} and all(value in _YEARS for value in values)
    are_spans = 20 * sum(u <= v for u, v in pair.edges) >= 19 * len(pair.edges)
    return CellKind.TIME in pair.kinds or (starts and are_years and are_spans)


def _option_for(pairing: Pairing, names: Sequence[str]) -> str:
    chosen = [names[at] if at < len(names) else "" for at in pairing.at]
    by_name = all(
        names.count(name) == 1 and 0 < len(name) < 40 and "," not in name and not name.isdecimal()
        for name in chosen
    )
    return option("columns", chosen if by_name else [at + 1 for at in pairing.at])
