"""Which two columns of a table, in a file or in memory, hold the ends of the edges.

Names, or else position, make one pair the presumed one. It stands unless the values give it a
rival. A rival is taken if it is clearly the only sound pair, and otherwise the user must choose.
"""

from collections.abc import Callable, Sequence
from itertools import combinations
from typing import NamedTuple

from hyperdom._errors import Fault, option
from hyperdom._formats.tables.evidence import TELLING_COUNT, Column, Kind, Pairing, are_fragments
from hyperdom._formats.tables.names import (
    MOST_COLUMNS,
    NamedPair,
    named_pairs,
    names_an_attribute,
    names_an_index,
)

_SOME_OVERLAP, _MUCH_OVERLAP = 0.15, 0.6
_FEW_ROWS = 5  # in which small integers fall into any pattern by chance
_YEARS, _LEAST_DATE = range(1500, 2101), 19_000_000  # the latter also covers seconds since 1970


class TableBody(NamedTuple):
    """A table's rows below the header, or a sample of them."""

    rows: Sequence[Sequence[str]]
    whole: bool
    names: Sequence[str] = ()
    names_are_sure: bool = True  # not so if they are from a comment
    is_edge_list: bool = False  # the user said so


def given_columns(
    wanted: Sequence[str | int], names: Sequence[str], fault: Fault
) -> tuple[int, int]:
    """The columns of the option, which are names or count from 1."""
    texts = [str(column).strip() for column in wanted]
    if all(text.isdecimal() and len(text) < 10 for text in texts):
        tail, head = (int(text) - 1 for text in texts)
    elif set(texts) <= set(names):
        tail, head = map(names.index, texts)
    else:
        raise fault(
            f"no header has the two columns {texts[0]!r} and {texts[1]!r} of {option('columns')}"
        )
    if min(tail, head) < 0 or tail == head:
        raise fault(f"{option('columns')} must be two different columns, counted from 1")
    return tail, head


def choose_columns(cells: TableBody, fault: Fault) -> tuple[int, int]:
    widths = sorted(map(len, cells.rows))
    width = min(MOST_COLUMNS, max(2, widths[len(widths) // 2], len(cells.names)))
    columns = [
        Column([row[at] if at < len(row) else "" for row in cells.rows]) for at in range(width)
    ]
    usable, named = _usable(columns, cells.names), dict[tuple[int, int], NamedPair]()
    for pair in named_pairs(cells.names):
        pairing, rest = Pairing(columns, pair.columns, cells.whole), set(usable) - set(pair.columns)
        # Times may be ids, but only if nothing else is.
        if len(rest) > 1 and _is_period(pairing, pair, cells.names):
            usable = sorted(rest)
        elif all(side.distinct for side in pairing.sides) and (
            pair.firm or not _is_measured(pairing)
        ):
            named.setdefault(pair.columns, pair)
    presumed = Pairing(columns, next(iter(named), (usable[0], usable[1])), cells.whole)

    others = [Pairing(columns, at, cells.whole) for at in combinations(usable, 2)]
    others = [
        other
        for other in others
        if set(other.at) != set(presumed.at)
        and other.holds_ids
        and all(side.is_full for side in other.sides)
    ]
    contest = _Contest(cells, presumed, named, usable)
    rivals = [other for other in others if contest.is_rival(other)]
    rivals = [r for r in rivals if not any(_are_categories(r, beside) for beside in rivals[:50])]
    rivals.sort(key=lambda rival: (rival.at not in named, -round(rival.overlap, 1)))
    if not rivals:
        if doubt := contest.doubt(columns):
            raise fault(f"{doubt}; if they are the edges, use {_option_for(presumed, cells.names)}")
        return presumed.at
    best = next((r for r in rivals if all(r is o or r.explains(o) for o in rivals[:8])), rivals[0])
    rivals = [
        rival
        for rival in rivals[:8]
        if rival is not best and not best.explains(rival) and 2 * rival.overlap >= best.overlap
    ]
    if not rivals and contest.is_won_by(best):
        return best.at
    choices = [
        f"{_option_for(pairing, cells.names)} ({pairing.shown()}, …)"
        for pairing in sorted([presumed, best, *rivals[:2]], key=lambda pairing: pairing.at)
    ]
    if presumed.tails.is_key and presumed.shared and not cells.names:
        choices.append(f"{option('format', 'adjlist')} (a vertex and its neighbours)")
    if 3 <= widths[-1] > widths[0] and best.at == (0, 2) and not cells.names:
        choices.append(f"{option('format', 'sif')} (a vertex, a relation and its neighbours)")
    raise fault(f"it is unclear which columns hold the edges; choose {' or '.join(choices)}")


def _usable(columns: list[Column], names: Sequence[str]) -> list[int]:
    """The columns that are left without indices, attributes and fillers, if two are."""
    usable = list(range(len(columns)))
    named = dict(enumerate(names))
    reasons: list[Callable[[int], bool]] = [
        lambda at: columns[at].kind == Kind.FILLER and (at > 1 or columns[-1].kind != Kind.FILLER),
        lambda at: not named.get(at, "?") or (at in named and _is_index(columns[at], named[at])),
        lambda at: names_an_attribute(named.get(at, "")),
        lambda at: columns[at].kind == Kind.FILLER,
    ]
    for is_unfit in reasons:
        left = [at for at in usable if not is_unfit(at)]
        usable = left if len(left) > 1 else usable
    return usable


def _is_period(pairing: Pairing, pair: NamedPair, names: Sequence[str]) -> bool:
    starts = pair.maybe_times and "from" not in names[pair.columns[0]].lower()
    return Kind.TIME in pairing.kinds or (starts and _are_years(pairing) and _are_spans(pairing))


def _is_index(column: Column, name: str) -> bool:
    return names_an_index(name) and (column.is_key or name.lower() != "row")


def _is_measured(pairing: Pairing) -> bool:
    """Whether a side holds measurements. Ids such as 1.10 recur at the other end."""
    if Kind.DECIMAL not in pairing.kinds or pairing.overlap >= _SOME_OVERLAP:
        return False
    recur = bool(pairing.shared) or not all(side.is_key for side in pairing.sides)
    recur = recur and not (pairing.whole and 2 * pairing.vertices > 3 * pairing.rows)
    is_star = min(len(side.distinct) for side in pairing.sides) == 1
    return not (recur and pairing.is_simple and (len(pairing.kinds) == 1 or is_star))


def _option_for(pairing: Pairing, names: Sequence[str]) -> str:
    chosen = [names[at] if at < len(names) else "" for at in pairing.at]
    by_name = all(
        names.count(name) == 1 and 0 < len(name) < 40 and "," not in name and not name.isdecimal()
        for name in chosen
    )
    return option("columns", chosen if by_name else [at + 1 for at in pairing.at])


class _Contest(NamedTuple):
    cells: TableBody
    presumed: Pairing
    named: dict[tuple[int, int], NamedPair]
    usable: list[int]

    def is_rival(self, other: Pairing) -> bool:
        presumed = self.presumed
        if not other.is_alike or (other.shared and 3 * other.loops > other.rows):
            return False
        name = self.named.get(presumed.at)
        rivals = bool(name and self._rivals_name(other, name))
        if not name or not (self.cells.names_are_sure or presumed.at == (0, 1)):
            rivals = rivals or self._rivals_position(other)
        return rivals and other.undirected != presumed.undirected and not presumed.explains(other)

    def is_won_by(self, rival: Pairing) -> bool:
        presumed = self.presumed
        if rival.overlap < _SOME_OVERLAP and (rival.whole or len(rival.shared) < 10):
            return False
        are_classes = rival.vertices <= _FEW_ROWS < rival.rows and not rival.is_simple
        if are_classes or 5 * rival.loops > rival.rows:
            return False
        is_text = rival.kinds == {Kind.TEXT}
        if name := self.named.get(presumed.at):
            likely = is_text or rival.at in self.named or not rival.loops
            return name.maybe_times and _are_dates(presumed) and likely
        if rival.at in self.named:
            return True
        telling = rival.chance_loops >= TELLING_COUNT * (1 + 3 * rival.loops)
        if not is_text and not any(side.counts_rows for side in rival.sides):
            numbered = self._has_id_first() and not rival.loops and rival.has_cycles
            telling |= not rival.loops and len(rival.shared) >= 10
            return (telling and not presumed.is_alike) or numbered or not presumed.holds_ids
        unfit = not presumed.is_alike or _has_category(presumed, rival)
        return is_text and unfit and not presumed.shared

    def doubt(self, columns: list[Column]) -> str | None:
        """What speaks against the presumed pair, even without a rival."""
        presumed = self.presumed
        if self.cells.is_edge_list:
            return None
        where = f"columns {presumed.at[0] + 1} and {presumed.at[1] + 1} ({presumed.shown()}, …)"
        if _is_melted(presumed, columns):
            return (
                f"{where} list all pairs, and another has 0 or 1; drop the rows that are no edges"
            )
        if presumed.at in self.named:
            return None
        if len(columns) > _FEW_ROWS * presumed.rows and not self.cells.names:
            return f"{where} are only the start of long rows"
        if presumed.rows < 3:
            return None
        if _is_measured(presumed):
            return f"{where} seem to hold measurements, not ids"
        if are_fragments(presumed):
            return f"{where} seem to be pieces of something else, cut at the wrong places"
        if len(self.usable) == 2:
            return None
        if presumed.vertices <= 2 and min(presumed.rows, len(columns)) > _FEW_ROWS:
            return f"{where} seem to be part of a matrix"
        if Kind.TIME in presumed.kinds and not presumed.shared:
            return f"{where} seem to hold times, not ids"
        if presumed.rows > _FEW_ROWS and 3 * presumed.loops > 2 * presumed.rows:
            return f"{where} are equal in most rows"
        if presumed.rows > _FEW_ROWS and _is_lookup(presumed):
            return f"{where} seem to be about one vertex"
        if presumed.kinds == {Kind.INTEGER, Kind.TEXT} and _lists_things(presumed):
            return f"{where} seem to be a list of things and their properties"
        threes = [Pairing(columns, at, presumed.whole) for at in combinations(self.usable[:3], 2)]
        if all(p.overlap >= 0.7 and not p.loops and p.chance_loops > TELLING_COUNT for p in threes):
            return f"{where} and the next all seem to hold vertices, as in a list of triangles"
        return None

    def _has_id_first(self) -> bool:
        """Whether a column called `id` numbers the rows, and not the vertices of a tree."""
        presumed, names = self.presumed, self.cells.names
        called_id = presumed.at[0] < len(names) and names[presumed.at[0]].lower() == "id"
        return called_id and presumed.tails.is_key

    def _rivals_name(self, other: Pairing, name: NamedPair) -> bool:
        presumed = self.presumed
        is_text, is_first = other.kinds == {Kind.TEXT}, other.at == tuple(self.usable[:2])
        if len(set(other.at) & set(presumed.at)) == 1:
            # `source` may say where a row is from, as in drug, target, source.
            stray = name.columns[0] > name.columns[1] and is_first and other.has_cycles
            return is_text and not presumed.shared and (other.overlap >= _SOME_OVERLAP or stray)
        repeats = 2 * presumed.distinct_edges < other.distinct_edges
        if is_first and repeats and not presumed.shared and other.overlap >= _SOME_OVERLAP:
            return not other.loops
        if name.firm or _are_categories(other, presumed) or _loops_by_chance(other, presumed):
            return False
        # Among weak names, such as x,y beside u,v, the order of the columns is no evidence.
        if other.at in self.named and not presumed.shared and other.shared:
            return True
        dated = name.maybe_times and _are_years(presumed)
        if not (is_text or is_first or dated or other.at in self.named):
            return False
        if name.maybe_times and presumed.kinds == {Kind.INTEGER}:
            if is_first and _are_dates(presumed):
                return True
            if is_first or dated or _are_spans(presumed):
                return other.overlap >= _SOME_OVERLAP
        if other.overlap < _SOME_OVERLAP:
            return False
        weak = _are_categories(presumed, other) or _loops_by_chance(presumed, other)
        return weak or (is_first and not presumed.shared)

    def _rivals_position(self, other: Pairing) -> bool:
        presumed = self.presumed
        is_text, apart = Kind.TEXT in other.kinds, set(other.at).isdisjoint(presumed.at)
        sound = presumed.holds_ids and presumed.is_alike and not _is_lookup(presumed)
        if presumed.rows <= _FEW_ROWS and not is_text and presumed.is_simple and sound:
            return False
        if presumed.kinds == {Kind.TEXT} and presumed.shared and not is_text:
            return False
        if self._has_the_shape(other):
            return True
        # An index beside sorted vertices makes a tree too.
        no_index = not presumed.tails.counts_rows or _are_like_weights(other)
        if (
            no_index
            and presumed.is_tree
            and presumed.is_alike
            and not (is_text or other.is_flawless)
        ):
            return False
        if apart and not other.loops and not presumed.is_simple and _are_years(presumed):
            return _are_spans(presumed) and not _are_years(other)
        indexed = presumed.tails.is_key and not self.cells.is_edge_list
        if indexed and presumed.at[0] not in other.at and self._outdoes_an_index(other):
            return True
        if other.at[0] == presumed.at[0] and other.is_simple and not presumed.is_alike:
            relations = len(presumed.heads.distinct) > 1 and _has_category(presumed, other)
            if relations and presumed.rows > _FEW_ROWS and other.overlap:
                return True
        if 3 * presumed.loops > presumed.rows and not other.loops:
            return bool(other.shared) or not presumed.rows > _FEW_ROWS > other.vertices
        if not other.overlap:
            return self._rivals_without_overlap(other)
        if apart and sound and _are_categories(other, presumed):
            return False
        if is_text:
            clear = other.overlap > 2 * presumed.overlap
            return clear and (not apart or len(other.shared) > len(presumed.shared))
        if other.overlap < _SOME_OVERLAP * (1 + (sound and presumed.is_simple)):
            return False
        by_chance = not other.whole and other.overlap < _MUCH_OVERLAP  # as ranges may meet
        if sound and not presumed.tails.rises and (by_chance or other.heads.rises):
            return False
        if other.is_flawless and other.vertices > 2 * _FEW_ROWS and not other.heads.rises:
            unlike = apart and not presumed.is_alike and other.has_cycles
            if other.whole and other.overlap >= 3 * _SOME_OVERLAP and (unlike or presumed.loops):
                return True
        if _loops_by_chance(other, presumed) and presumed.is_simple:
            return not sound and presumed.tails.is_key and other.vertices > _FEW_ROWS
        if presumed.is_flawless and (sound or presumed.has_cycles):
            telling = other.is_flawless and other.has_cycles and other.overlap >= _MUCH_OVERLAP
            return telling and other.overlap > 2 * presumed.overlap
        if other.overlap > 2 * presumed.overlap:
            return True
        if self.cells.is_edge_list or other.loops or other.overlap < presumed.overlap:
            return False
        telling = other.is_flawless or other.chance_loops >= TELLING_COUNT
        return telling and other.has_cycles and (presumed.loops > 0 or other.is_flawless)

    def _has_the_shape(self, other: Pairing) -> bool:
        """Whether the other is a tree or has two modes, in a way that chance would not give."""
        presumed = self.presumed
        if self.cells.is_edge_list or presumed.rows <= _FEW_ROWS or not other.is_simple:
            return False
        if presumed.is_flawless and presumed.is_alike and not presumed.tails.counts_rows:
            return False
        if other.heads.counts_rows and presumed.is_alike:  # it numbers the edges
            return False
        if other.is_tree and other.shared:
            return not presumed.is_tree or presumed.rows > 2 * _FEW_ROWS > len(presumed.shared)
        if other.is_tree:  # a star, as one vertex with its times is too
            return not presumed.is_alike or (
                other.at[0] != presumed.at[0] and not presumed.is_simple
            )
        if other.shared or any(side.is_key for side in other.sides):
            return False
        if other.at[0] == presumed.at[0]:
            return not presumed.is_alike and not presumed.is_simple
        return presumed.rows > 2 * _FEW_ROWS and (
            other.is_sorted or (not presumed.is_alike and other.is_strikingly_simple)
        )

    def _outdoes_an_index(self, other: Pairing) -> bool:
        """The first column has no value twice: it is an index, or the children of a tree."""
        presumed = self.presumed
        if other.at[0] == presumed.at[1] and other.is_simple and len(other.heads.distinct) > 1:
            if self._has_id_first() or other.is_strikingly_simple:
                return True
            if presumed.tails.counts_rows and presumed.rows > _FEW_ROWS:
                # Weights are seldom 0, and a tree's root often is.
                rooted = other.is_flawless and not other.has_cycles and "0" in other.heads.distinct
                cyclic = other.overlap >= 0.4 and other.cycles_and_components[0] > 1
                if rooted or cyclic or not presumed.is_flawless:
                    return True
        if other.overlap < _SOME_OVERLAP or _are_categories(other, presumed):
            return False
        if self._has_id_first() and not other.loops:
            return True
        if not presumed.is_flawless:
            better = other.is_flawless or (other.overlap >= presumed.overlap and not other.loops)
            return better or (presumed.loops > 0 and other.overlap >= presumed.overlap)
        if other.is_flawless and other.vertices > _FEW_ROWS:
            return other.overlap >= 0.8 * presumed.overlap
        many = other.vertices > 2 * _FEW_ROWS or (not other.loops and other.vertices > _FEW_ROWS)
        return many and other.overlap >= max(_MUCH_OVERLAP, presumed.overlap)

    def _rivals_without_overlap(self, other: Pairing) -> bool:
        """Stars and two-mode data share no ids, and have only their shape to show."""
        presumed = self.presumed
        if self.cells.is_edge_list or presumed.rows < 3:
            return False
        if other.at[0] == presumed.at[1] and other.is_simple and not presumed.is_alike:
            varied = max(len(side.distinct) for side in other.sides) >= len(presumed.tails.distinct)
            if varied and (
                other.heads.is_key
                or other.is_strikingly_simple
                or presumed.tails.counts_rows
                or (_has_category(presumed, other) and not presumed.is_simple)
            ):
                return True
        if other.at[0] == presumed.at[1] and not presumed.is_alike and presumed.tails.rises:
            # A time or an index, and then two modes.
            recur = all(2 * _FEW_ROWS < len(side.distinct) < other.rows for side in other.sides)
            if recur and 10 * other.distinct_edges >= 9 * other.rows:
                return True
        if other.kinds != {Kind.TEXT} or presumed.shared:
            return False
        return not presumed.holds_ids or (
            _has_category(presumed, other) and other.is_simple and not presumed.is_simple
        )


def _are_like_weights(pairing: Pairing) -> bool:
    """Whether its heads fall beside its tails as unrelated numbers would."""
    return not pairing.is_simple and 2 * pairing.loops >= pairing.chance_loops >= 1


def _are_categories(pairing: Pairing, beside: Pairing) -> bool:
    """Whether it has far fewer distinct rows, as two classes or small weights have."""
    return 2 * pairing.distinct_edges < beside.distinct_edges and pairing.loops > 0


def _has_category(presumed: Pairing, rival: Pairing) -> bool:
    """Whether the rival swaps a column of few values, such as a relation, for a richer one."""
    dropped = [side for side in presumed.sides if side not in rival.sides]
    added = [side for side in rival.sides if side not in presumed.sides]
    return min(len(side.distinct) for side in added) >= 2 * min(len(s.distinct) for s in dropped)


def _loops_by_chance(pairing: Pairing, beside: Pairing) -> bool:
    return not beside.loops and pairing.loops >= max(1, pairing.chance_loops / 4)


def _is_melted(pairing: Pairing, columns: list[Column]) -> bool:
    """Whether the rows are the cells of an adjacency matrix, zeros and all."""
    n = pairing.vertices
    flags = (c for c in columns if c.distinct in ({"0", "1"}, {"False", "True"}))
    return n > _FEW_ROWS and 2 * len(pairing.undirected) >= n * (n - 1) and any(flags)


def _is_lookup(pairing: Pairing) -> bool:
    """Whether each value always comes with the same other, as a name does with its number."""
    one_to_one = 2 * pairing.distinct_edges == pairing.vertices and not pairing.shared
    return one_to_one and 4 * pairing.distinct_edges < 3 * pairing.rows


def _lists_things(pairing: Pairing) -> bool:
    several = len(pairing.heads.distinct) > 1 and pairing.rows > _FEW_ROWS
    return pairing.tails.is_key and several and not pairing.shared and pairing.whole


def _are_spans(pairing: Pairing) -> bool:
    in_order = sum((len(u), u) <= (len(v), v) for u, v in pairing.edges)
    return 20 * in_order >= 19 * len(pairing.edges)


def _are_years(pairing: Pairing) -> bool:
    values = (value for side in pairing.sides for value in side.integers)
    return pairing.kinds == {Kind.INTEGER} and all(value in _YEARS for value in values)


def _are_dates(pairing: Pairing) -> bool:
    if pairing.kinds != {Kind.INTEGER}:
        return False
    least = min(side.integers[0] for side in pairing.sides)
    return _are_years(pairing) or (least >= _LEAST_DATE and _are_spans(pairing))
