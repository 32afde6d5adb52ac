"""One of several runs that search a graph between them, without having to talk."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Shard:
    """The shards' largest lower bound and their largest upper bound hold for the whole graph.

    That needs all of them to split the search alike, so each notes how it did in `split`. One that
    ends early may have fewer entries, but shards that differ in an entry do not belong together.
    """

    index: int = 0
    count: int = 1
    split: dict[str, str] = field(default_factory=dict)
