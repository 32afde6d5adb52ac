"""The table of small inputs, against Sage and NumPy in this process."""

import sys
import time
from collections.abc import Callable, Iterator
from functools import partial
from importlib import import_module
from typing import Any

import networkx as nx
import numpy as np
from inputs import Inputs
from scipy.spatial.distance import cdist
from timing import Row

import hyperdom
from hyperdom._metric.read import as_space
from hyperdom._options import ReadOptions
from hyperdom._statistics.derived import as_networkx
from hyperdom._statistics.members import members_of

COLLECTIONS = {name: f"{name}.zip" for name in ("MUTAG", "NCI1", "IMDB-BINARY", "PROTEINS")}
COLLECTIONS["Networks"] = "networks"


def small(inputs: Inputs) -> Iterator[Row]:
    import_module("sage.all__sagemath_graphs")
    from sage.graphs.graph import Graph
    from sage.graphs.hyperbolicity import hyperbolicity, hyperbolicity_distribution

    for title, name in COLLECTIONS.items():
        graphs = list(_graphs(inputs, name))
        theirs = list(map(Graph, graphs))
        sage, found = _timed(partial(map, hyperbolicity), theirs)
        call, _ = _timed(partial(map, partial(hyperdom.hyperbolicity, threads=1)), graphs)
        table, deltas = _timed(
            lambda own: hyperdom.hyperbolicity_table(own, threads=1).delta, graphs
        )
        if deltas != [float(result[0]) for result in found]:
            sys.exit(f"{title}: Sage has another δ")
        yield _row(f"δ of {title}", graphs, sage, call) | {"The table": _against(sage, table)}
        if title in ("MUTAG", "NCI1"):
            sage, _ = _timed(
                partial(map, partial(hyperbolicity_distribution, algorithm="exact")), theirs
            )
            call, _ = _timed(partial(map, partial(hyperdom.distribution, threads=1)), graphs)
            yield _row(f"The distribution of {title}", graphs, sage, call)
    clouds = list(np.random.default_rng(0).normal(size=(200, 64, 16)))
    through = partial(hyperdom.hyperbolicity, metric="euclidean", through=0, threads=1)
    times = (_timed(partial(map, method), clouds)[0] for method in (_max_min_product, through))
    yield _row("Points with `through=0`, against NumPy's max-min product", clouds, *times)


def _graphs(inputs: Inputs, name: str) -> Iterator[Any]:
    for _, member in members_of(inputs.file(name), ReadOptions()):
        if 10 <= len((space := as_space(member, ReadOptions())).ids) <= 3000:
            graph = as_networkx(space.connected()[0].labelled, None)  # type: ignore[attr-defined]
            yield nx.convert_node_labels_to_integers(graph)


def _max_min_product(points: Any) -> float:
    d = cdist(points, points)
    products = (d[0] + d[0, :, None] - d) / 2
    return (np.minimum(products[:, :, None], products).max(axis=1) - products).max()


def _timed(method: Callable[[Any], Any], items: list[Any]) -> tuple[float, list[Any]]:
    times = []
    for _ in range(3):
        start, results = time.perf_counter(), list(method(items))
        times.append(time.perf_counter() - start)
    return min(times) / len(items) * 1e6, results


def _row(title: str, items: list[Any], peer: float, call: float) -> Row:
    size = {"Count": f"{len(items):,}", "Mean size": f"{np.mean(list(map(len, items))):.0f}"}
    return {"Work": title, **size, "Peer": f"{peer:,.0f}", "One call": _against(peer, call)}


def _against(peer: float, own: float) -> str:
    return f"{own:,.0f} ({peer / own:.1f} times as fast)"
