"""One of several runs that search a graph between them, without having to talk."""

import zlib
from dataclasses import dataclass, field

from hyperdom._graph.csr import Graph
from hyperdom._runtime.jit import Array


@dataclass(frozen=True)
class Shard:
    """The shards' largest lower bound and their largest upper bound hold for the whole graph.

    That needs all of them to split the search alike, so each notes how it did in `split`. One that
    ends early may have fewer entries, but shards that differ in an entry do not belong together.
    """

    index: int = 0
    count: int = 1
    split: dict[str, str] = field(default_factory=dict)

    def owns(self, items: Array) -> Array:
        """Which of these numbers are its own. A hash evens out any pattern in their costs."""
        return (items.astype("int64") * 0x9E3779B1 % 2**32 * self.count) >> 32 == self.index

    def note(self, solver: str, graph: Graph, *how: object) -> None:
        """`how` must settle what the items are."""
        if self.count > 1:
            checksum = zlib.crc32(graph.neighbours.astype("<u4").data)
            self.split[f"{solver} on {graph.nodes} vertices, {checksum:08x}"] = " ".join(
                map(str, how)
            )
