"""What a table's values say about a column, and about two columns as the ends of edges."""

import re
from collections import Counter
from collections.abc import Sequence
from decimal import Decimal
from enum import Enum
from functools import cached_property
from itertools import pairwise

from hyperdom._formats.ids import MISSING
from hyperdom._formats.rows import NUMBER, is_attributes

TELLING_COUNT = 3  # if chance would give this many of something, having none is no accident

_TIME = re.compile(
    r"(\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.]\d{4}|\d\d?/\d\d?/\d\d)([T ].*)?"
    r"|\d\d?:\d\d(:\d\d(\.\d+)?)?( ?[AaPp][Mm])?"
)
_DECIMAL_COMMA = re.compile(r"-?\d++,\d++")
_DECORATED = re.compile(r"(?:\w++=)?+(.+?)(?:[:;,.]| [-+.\d]++)?$")
_ARROW = re.compile(r".(?:->|=>|→| -- ).")
_FILLER = re.compile(r"[-=<>→↔:;,.|~]++")


class Kind(Enum):
    INTEGER, TEXT, DECIMAL, TIME, FILLER = range(5)


def overlap(first: set[str], second: set[str]) -> float:
    """The share of all values that both have."""
    shared = len(first & second)
    return shared and shared / (len(first) + len(second) - shared)


def plain(text: str) -> str:
    """One spelling for each integer."""
    if text.isalpha() or len(text) > 40 or not NUMBER.fullmatch(text):
        return text
    if text.isdecimal():
        return text.lstrip("0") or "0"
    number = Decimal(text)
    return str(int(number)) if number.adjusted() < 40 and number == int(number) else text


class Column:
    def __init__(self, cells: Sequence[str]) -> None:
        spelling = {cell: plain(cell) for cell in set(cells)}
        self.values = [spelling[cell] for cell in cells]
        self.counts = Counter(filter(None, self.values))
        self.distinct = set(self.counts)
        self.is_key = len(self.distinct) == len(cells)  # no value comes twice
        self.is_full = 10 * self.counts.total() >= 9 * len(cells)

    @cached_property
    def kind(self) -> Kind:
        known = [value for value in self.distinct if not MISSING.fullmatch(value)]
        known = known or list(self.distinct)
        if all(map(is_attributes, known)) or (len(known) == 1 and _FILLER.fullmatch(known[0])):
            return Kind.FILLER
        if all(NUMBER.fullmatch(value) or _DECIMAL_COMMA.fullmatch(value) for value in known):
            whole = all(value.lstrip("-").isdecimal() and len(value) <= 40 for value in known)
            return Kind.INTEGER if whole else Kind.DECIMAL
        return Kind.TIME if all(map(_TIME.fullmatch, known)) else Kind.TEXT

    @cached_property
    def counts_rows(self) -> bool:
        """Whether it starts 0, 1, 2, … or 1, 2, 3, …"""
        first = self.values[:100]
        return self.is_key and any(
            first == [str(at) for at in range(start, start + len(first))] for start in (0, 1)
        )

    @property
    def rises(self) -> bool:
        """Whether it has integers in order."""
        order = [(len(value), value) for value in self.values]
        return self.kind == Kind.INTEGER and order == sorted(order)

    @cached_property
    def integers(self) -> list[int]:
        """The distinct values of a column of integers, in order."""
        return sorted(int(value) for value in self.distinct if NUMBER.fullmatch(value))


class Pairing:
    """Two columns, taken as the ends of edges. `whole` says that no rows were left out."""

    def __init__(self, columns: Sequence[Column], at: tuple[int, int], whole: bool) -> None:
        self.at, self.whole = at, whole
        self.sides = self.tails, self.heads = columns[at[0]], columns[at[1]]
        self.rows = len(self.tails.values)
        self.kinds = {self.tails.kind, self.heads.kind}
        self.shared = self.tails.distinct & self.heads.distinct
        self.vertices = len(self.tails.distinct) + len(self.heads.distinct) - len(self.shared)

    @cached_property
    def edges(self) -> list[tuple[str, str]]:
        pairs = zip(self.tails.values, self.heads.values, strict=True)
        return [(u, v) for u, v in pairs if u and v]

    @cached_property
    def overlap(self) -> float:
        if self.whole or self.kinds != {Kind.INTEGER}:
            return len(self.shared) / max(1, self.vertices)
        # A sample of a large graph repeats few ids, so integers are compared by their ranges.
        first, second = self.tails.integers, self.heads.integers
        return min(
            sum(other[0] <= value <= other[-1] for value in own) / len(own)
            for own, other in ((first, second), (second, first))
        )

    @cached_property
    def loops(self) -> int:
        return sum(u == v for u, v in self.edges)

    @cached_property
    def chance_loops(self) -> float:
        """How many loops unrelated columns with these values would give."""
        return sum(self.tails.counts[v] * self.heads.counts[v] for v in self.shared) / self.rows

    @property
    def is_strikingly_simple(self) -> bool:
        """Whether it has no loop or repeat, where unrelated columns would have several."""
        first, second = (sum(n * (n - 1) for n in side.counts.values()) for side in self.sides)
        chance_repeats = first * second / max(1, 2 * self.rows * (self.rows - 1))
        return self.is_simple and self.chance_loops + chance_repeats >= TELLING_COUNT

    @cached_property
    def undirected(self) -> set[tuple[str, str]]:
        return {(min(edge), max(edge)) for edge in self.edges}

    @cached_property
    def distinct_edges(self) -> int:
        return len(set(self.edges))

    @cached_property
    def cycles_and_components(self) -> tuple[int, int]:
        """The number of independent cycles, and of components."""
        parent: dict[str, str] = {}

        def root(v: str) -> str:
            while parent.setdefault(v, v) != v:
                parent[v] = parent[parent[v]]
                v = parent[v]
            return v

        edges = self.undirected
        for u, v in edges:
            parent[root(u)] = root(v)
        components = len({root(v) for v in parent})
        return sum(u != v for u, v in edges) - len(parent) + components, components

    @property
    def is_simple(self) -> bool:
        return not self.loops and self.distinct_edges == len(self.edges)

    @property
    def is_flawless(self) -> bool:
        """Connected, without loops or repeats: common in graphs, and rare by chance."""
        return self.is_simple and (not self.whole or self.cycles_and_components[1] == 1)

    @property
    def has_cycles(self) -> bool:
        if self.whole:
            return self.cycles_and_components[0] > 0
        return not (self.tails.is_key or self.heads.is_key)

    @property
    def is_tree(self) -> bool:
        return self.whole and self.is_flawless and not self.has_cycles

    @property
    def is_sorted(self) -> bool:
        """Whether the rows rise by the tails, and among equal tails by the heads."""
        order = [(len(u), u, len(v), v) for u, v in self.edges]
        return all(earlier < later for earlier, later in pairwise(order))

    @property
    def holds_ids(self) -> bool:
        return self.kinds <= {Kind.INTEGER, Kind.TEXT}

    @property
    def is_alike(self) -> bool:
        """Whether the two hold the same kind of thing."""
        if self.kinds != {Kind.INTEGER} or self.shared:
            return len(self.kinds) == 1 or (bool(self.shared) and Kind.TEXT in self.kinds)
        low, high = sorted([self.tails.integers, self.heads.integers])
        return high[0] - low[-1] <= 2 * max(low[-1] - low[0], high[-1] - high[0], 5)

    def explains(self, other: "Pairing") -> bool:
        """Whether the other has another name, or a property, for each of these vertices."""
        if not self.shared or 10 * self.vertices < 9 * other.vertices:
            return False
        ends, others = (p.tails.values + p.heads.values for p in (self, other))
        repeats = len(ends) - self.vertices
        return 20 * (len(set(zip(ends, others, strict=True))) - self.vertices) <= repeats

    def shown(self) -> str:
        return ", ".join(f"{u[:20]} – {v[:20]}" for u, v in self.edges[:2])


def are_fragments(pairing: Pairing) -> bool:
    """Whether the sides share no id since they are cut badly, as in `edge(1,2).` or `a=1 b=2`."""
    sides = [side.distinct for side in pairing.sides]
    if pairing.shared or Kind.TEXT not in pairing.kinds or not all(sides):
        return False

    def is_unbalanced(text: str) -> bool:
        return sum(map(text.count, "([{")) != sum(map(text.count, ")]}"))

    if any(all(map(is_unbalanced, side)) for side in sides) or all(map(_ARROW.search, sides[0])):
        return True
    bare = [{_DECORATED.sub(r"\1", text[:200], 1) for text in side} for side in sides]
    return 3 * len(bare[0] & bare[1]) > min(map(len, bare)) and len(bare[0] & bare[1]) > 1
