"""One of several runs that search a graph between them, without having to talk."""

import zlib
from dataclasses import dataclass, field

from hyperdom._graph.csr import Graph
from hyperdom._runtime.jit import Array

# 2³² over the golden ratio, whose multiples spread evenly (Fibonacci hashing).
GOLDEN = 0x9E3779B1


class OtherSplit(Exception):
    """A resumed shard now plans another split than the one that it began."""


@dataclass(frozen=True)
class Shard:
    """The shards' largest lower bound and their largest upper bound hold for the whole graph.

    That needs all of them to split the search alike, so each notes how it did in `split`. One that
    ends early may have fewer entries, but shards that differ in an entry do not belong together.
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
