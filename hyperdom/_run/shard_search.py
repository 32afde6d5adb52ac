"""The search of one shard's share of a graph."""

from pathlib import Path
from typing import Any

from hyperdom._distances.bfs import distances_from
from hyperdom._errors import InputError, option
from hyperdom._metric.graphs import GraphSpace
from hyperdom._options import ReadOptions, RunOptions
from hyperdom._run.part import sealed
from hyperdom._run.record import NO_DIAMETER
from hyperdom._run.search import GraphSearch
from hyperdom._run.siblings import Siblings
from hyperdom._runtime.control import Control, Stopped
from hyperdom._solvers.answer import Answer
from hyperdom._solvers.registry import SHARD_ALGORITHMS, SOLVERS, Method
from hyperdom._solvers.shard import Shard

# The diameter can cost as much as δ. The first shard gives it this share of its own time.
_DIAMETER_SHARE, _DIAMETER_SECONDS = 0.05, 0.2
_RESULT_KEYS = ("format_version", "delta", "upper", "relative_hyperbolicity", "history")


class ShardSearch(GraphSearch):
    def __init__(self, method: Method, reading: ReadOptions, options: RunOptions) -> None:
        assert options.shard and options.output
        if reading.is_real or options.in_batches:
            given = "metric" if reading.metric else "weight" if reading.is_real else "batches"
            cause = f"only whole unweighted graphs are split, so {option(given)} cannot go with"
            raise InputError(f"{cause} {option('shard')}")
        if method.algorithm not in SHARD_ALGORITHMS:
            raise InputError(
                f"{option('algorithm', method.algorithm)} cannot be split; "
                f"with {option('shard')}, the solvers are {', '.join(SHARD_ALGORITHMS)}"
            )
        super().__init__(method)
        number, count = options.shard
        self.bounds.shard = Shard(number - 1, count)
        self.problem["shard"] = f"{number}/{count}"
        self._used = SHARD_ALGORITHMS if method.algorithm == "auto" else [method.algorithm]
        self._output = Path(options.output)
        self._siblings: Siblings | None = None

    def revisions(self, space: GraphSpace) -> dict[str, int]:
        return {name: SOLVERS[name].split_revision or 0 for name in self._used}

    def run(self, space: GraphSpace, control: Control) -> Answer:
        run = {
            "graph_sha256": space.checksum,
            "algorithm": self.problem["algorithm"],
            "shards": self.bounds.shard.count,
        }
        self._siblings = Siblings(self._output, run, space.graph, self.bounds)
        self._siblings.exchange_if_due()
        return super().run(space, control)

    def on_check(self) -> None:
        if self._siblings:
            self._siblings.exchange_if_due()

    def close(self) -> None:
        if self._siblings:
            self._siblings.leave()

    def diameter_seconds(self, seconds: float) -> float:
        return max(_DIAMETER_SHARE * seconds, _DIAMETER_SECONDS)

    def diameter(self, space: GraphSpace, control: Control) -> int:
        if self.bounds.shard.index:
            raise Stopped
        return super().diameter(space, control)

    def saved_form(
        self, record: dict[str, Any], space: GraphSpace, answer: Answer
    ) -> dict[str, Any]:
        shard, at_most = self.bounds.shard, space.graph.nodes
        if record["components"]:
            at_most = 2 * int(distances_from(space.graph, space.components.roots).max())
        return sealed(
            {
                "shard": shard.index + 1,
                "shards": shard.count,
                **{key: value for key, value in record.items() if key not in _RESULT_KEYS},
                "exact": False,
                "notes": [note for note in record["notes"] if note != NO_DIAMETER],
                "witness_vertices": answer.witness,
                "share": {"at_most": record["upper"], "history": record["history"]},
                "diameter_at_most": record["diameter"] or at_most,
                "split": shard.split,
                "revisions": self.revisions(space),
            }
        )
