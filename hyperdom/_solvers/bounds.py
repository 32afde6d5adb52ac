"""What a solver knows about one graph, and where its search stands. All bounds are on 2δ."""

import zlib
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, fields
from typing import Any, ClassVar, Self, TypeVar

import numpy as np

from hyperdom._graph.csr import Graph
from hyperdom._metric.distances import UNBOUNDED
from hyperdom._runtime.jit import Array, anywhere

# 2³² over the golden ratio, whose multiples spread evenly (Fibonacci hashing).
GOLDEN = 0x9E3779B1

OwnPlace = TypeVar("OwnPlace", bound="Place")


class OtherSplit(Exception):
    """A resumed shard now plans another split than the one that it began."""


@dataclass(frozen=True)
class Shard:
    """One of several runs that search a graph between them, without having to talk.

    Their largest lower bound and their largest upper bound hold for the whole graph. That needs all
    of them to split the search alike, so each notes how it did in `split`. One that ends early may
    have fewer entries, but shards that differ in an entry do not belong together.
    """

    index: int = 0
    count: int = 1
    split: dict[str, str] = field(default_factory=dict)

    @property
    def is_split(self) -> bool:
        return self.count > 1

    def owns(self, items: Array) -> Array:
        """Which of these numbers are its own. A hash evens out any pattern in their costs."""
        return (items.astype("int64") * GOLDEN % 2**32 * self.count) >> 32 == self.index

    def note(self, solver: str, graph: Graph, *how: object) -> None:
        """Record how a solver splits a graph. `how` must settle what the shared items are."""
        if self.is_split:
            self.note_on(solver, graph.nodes, zlib.crc32(graph.neighbours.astype("<u4").data), *how)

    def note_on(self, solver: str, size: int, checksum: int, *how: object) -> None:
        key, split = f"{solver} on {size} vertices, {checksum:08x}", " ".join(map(str, how))
        if self.split.setdefault(key, split) != split:
            raise OtherSplit(key)


@dataclass(frozen=True)
class Place:
    """Its fields are plain values, arrays, places, and lists and dicts of those; all stay
    unchanged.

    A position means something only under the numbering and the order of search that gave it.
    """

    search: ClassVar[str]  # its name in checkpoints and notes
    revision: ClassVar[int]  # raise it with any change to the order, the numbering or the fields

    # A checksum of the numbering. None if that is stored in full, or follows from the revision.
    numbering: int | None

    def stored(self) -> "StoredPlace":
        values = {field.name: getattr(self, field.name) for field in fields(self)}
        return StoredPlace(self.search, self.revision, values)


@dataclass(frozen=True)
class StoredPlace:
    """A place from a checkpoint, until the search that wrote it has checked it."""

    search: str
    revision: int
    values: dict[str, Any]

    def stored(self) -> "StoredPlace":
        return self


def numbering_of(*arrays: Array) -> int:
    return zlib.crc32(np.concatenate(arrays).astype("<i8").data)


@anywhere
def least_side(lower: int) -> int:
    """θ: no side of a graph's quadruple with 2τ > `lower` is shorter (lemma G1)."""
    return lower // 2 + 1


@dataclass
class Bounds:
    """Bounds on the larger of the graph's 2δ and the value that `lower` started with."""

    lower: int
    upper: int
    witness: tuple[int, ...] | None = None  # None until the graph beats the starting value
    place: Place | StoredPlace | None = None  # None is the start of the search
    on_change: Callable[[], None] = lambda: None
    # A solver calls this with its estimate of the work left. `auto` may raise to end its turn.
    forecast: Callable[[float], None] = lambda _: None
    notes: list[str] = field(default_factory=list)  # for the run record
    even: bool = False  # whether every 2τ is even, as in a bipartite graph (lemma G5)
    # Bounds on the diameter, if the search has found any. It finds none unless all is connected.
    diameter: tuple[Any, Any] | None = None
    shard: Shard = field(default_factory=Shard)  # `upper` holds only for this shard's share
    through: int | None = None  # Only the quadruples that contain this vertex count (lemma T21).
    _part: "Bounds | None" = None  # the bounds of the subgraph that is being searched
    number: ClassVar[type] = int

    @property
    def closed(self) -> bool:
        return self.upper <= self.lower

    @property
    def to_beat(self) -> int:
        """L: a better quadruple has a larger 2τ than this."""
        return self.lower | self.even

    @property
    def movable(self) -> range:
        """The corners that a local search may move. `through` stays the first."""
        return range(self.through is not None, 4)

    def raise_lower(self, value: float, witness: Iterable[int]) -> None:
        if value > self.lower:
            self.lower, self.witness = self.number(value), tuple(map(int, witness))
            # The quadruple may be of another share, or above the upper bound by the tolerance.
            if self.shard.is_split or self.number is float:
                self.upper = max(self.upper, self.lower)
            self.on_change()

    def adopt(self, value: int, witness: Iterable[int]) -> None:
        """Take a lower bound from outside the search, at any `Control.check`."""
        if value > self.lower:
            part = self._part
            while part:
                part.lower, part.upper, part.witness = value, max(part.upper, value), None
                part = part._part
            self.raise_lower(value, witness)

    def cap(self, unsearched: float) -> None:
        """Note that no quadruple still to be searched exceeds `unsearched`."""
        unsearched -= unsearched % 2 if self.even else 0
        if max(self.lower, unsearched) < self.upper:
            self.upper = max(self.lower, self.number(unsearched))
            self.on_change()

    def mark(self, place: Place) -> None:
        """Note that nothing before `place` beats `lower`."""
        self.place = place
        self.on_change()

    def resumed(self, kind: type[OwnPlace], numbering: int | None = None) -> OwnPlace | None:
        """The place to go on from. One of another revision or numbering is given up."""
        if self.place is None:
            return None
        stored = self.place.stored()
        if (stored.search, stored.revision) == (kind.search, kind.revision):
            place = kind(**stored.values)
            if numbering is None or place.numbering in (None, numbering):
                return place
        self.give_up(kind.search)
        return None

    def give_up(self, search: str) -> None:
        self.place = None
        self.notes.append(
            f"The checkpoint's place in the search of {search} is from another version of it. "
            "The search was repeated from the saved bounds."
        )

    def for_planning(self, upper: int) -> "Bounds":
        """The bounds for the steps that decide how to search. They pass on what they find.

        A shard's start afresh, since all shards must decide alike, whatever each of them has
        learnt from the others or from an earlier run.
        """
        if not self.shard.is_split:
            return self
        own = Bounds(0, upper, shard=self.shard)

        def pass_on() -> None:
            self.even |= own.even
            self.raise_lower(own.lower, own.witness or ())
            self.cap(own.upper)

        own.on_change = pass_on
        return own

    def of_part(
        self,
        vertex_of: Array,
        upper: int,
        enclosing: Callable[["Bounds"], Place],
        elsewhere: int = 0,
    ) -> Self:
        """Bounds for a subgraph, whose vertex i is `vertex_of[i]`. They keep these up to date.

        `enclosing` gives the place of the whole search, from the subgraph's bounds. `elsewhere`
        bounds the quadruples outside the subgraph.
        """
        part = type(self)(self.lower, upper, notes=self.notes, even=self.even, shard=self.shard)
        part.through = None if self.through is None else int((vertex_of == self.through).argmax())
        self._part = part

        def pass_on() -> None:
            if part.witness:
                self.raise_lower(part.lower, vertex_of[list(part.witness)])
            self.cap(max(part.upper, elsewhere))
            self.place = enclosing(part)
            self.on_change()

        part.on_change = pass_on
        return part


@dataclass
class RealBounds(Bounds):
    """The same in floating point. `upper` holds to within the tolerance (theorem R)."""

    lower: Any = 0.0
    upper: Any = UNBOUNDED
    number = float
