"""What a table's values say about two columns as the ends of edges."""

from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise

from hyperdom._formats.tables.columns import CellKind, Column

TELLING_COUNT = 3  # If chance would give this many of something, having none is no accident.
SOME_OVERLAP = 0.15
FEW_ROWS = 5  # in which small integers fall into any pattern by chance


class Pairing:
    """Two columns, taken as the ends of edges. `whole` says that no rows were left out."""

    def __init__(self, columns: Sequence[Column], at: tuple[int, int], whole: bool) -> None:
        self.at, self.whole = at, whole
        self.sides = self.tails, self.heads = columns[at[0]], columns[at[1]]
        self.rows = len(self.tails.values)
        self.kinds = {self.tails.kind, self.heads.kind}
        self.shared = self.tails.distinct & self.heads.distinct
        self.fewest_values = min(len(side.distinct) for side in self.sides)
        self.vertices = len(self.tails.distinct) + len(self.heads.distinct) - len(self.shared)

    @cached_property
    def edges(self) -> list[tuple[str, str]]:
        pairs = zip(self.tails.values, self.heads.values, strict=True)
        return [(u, v) for u, v in pairs if u and v]

    @cached_property
    def overlap(self) -> float:
        if self.whole or self.kinds != {CellKind.INTEGER}:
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
    def is_scattered(self) -> bool:
        """Whether its components have fewer than four vertices on average."""
        return self.whole and 4 * self.cycles_and_components[1] > self.vertices

    @property
    def shares_words(self) -> bool:
        return CellKind.TEXT in self.kinds and bool(self.shared)

    @property
    def counts_rows(self) -> bool:
        return any(side.counts_rows for side in self.sides)

    @property
    def has_one_range(self) -> bool:
        """Whether both sides have integers, whose largest differ by at most a half."""
        if self.kinds != {CellKind.INTEGER}:
            return False
        low, high = sorted(side.integers[-1] for side in self.sides)
        return low > 0 and 2 * high <= 3 * low

    @property
    def numbers_its_vertices(self) -> bool:
        """Whether its ids are all integers from 0 or 1 up to the largest."""
        if self.kinds != {CellKind.INTEGER} or self.counts_rows:
            return False
        ids = sorted({*self.tails.integers, *self.heads.integers})
        return len(ids) > FEW_ROWS and ids[0] in (0, 1) and ids[-1] - ids[0] == len(ids) - 1

    @property
    def is_sorted(self) -> bool:
        """Whether the rows rise by the tails, and among equal tails, which exist, by the heads."""
        order = [(len(u), u, len(v), v) for u, v in self.edges]
        return not self.tails.is_key and all(earlier < later for earlier, later in pairwise(order))

    @property
    def holds_ids(self) -> bool:
        return self.kinds <= {CellKind.INTEGER, CellKind.TEXT}

    @property
    def is_alike(self) -> bool:
        """Whether the two hold the same kind of thing."""
        if self.kinds != {CellKind.INTEGER} or self.shared:
            return len(self.kinds) == 1 or (bool(self.shared) and CellKind.TEXT in self.kinds)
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
