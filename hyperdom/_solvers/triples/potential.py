"""The potential of a large stage of long pairs. Any is exact (lemma T1), so a trial chooses one.

In a solid mesh, half the mean distance to the diagonals' ends can leave a thousandth of the leaning
corners that the mean distance to all vertices does.
"""

import numpy as np

from hyperdom import _costs as costs
from hyperdom._distances.columns import Columns
from hyperdom._distances.far_pairs import Band
from hyperdom._graph.csr import Graph
from hyperdom._runtime.control import Control
from hyperdom._runtime.jit import Array
from hyperdom._runtime.lanes import TILE, narrowest
from hyperdom._solvers.bounds import least_side

_CORNERS, _DIAGONALS = 4 * TILE, 8192
_SHARES = (0.25, 0.5, 0.75, 1)
_ENOUGH = 200  # The trial lowers the least lean until so many corners pass under the mean.


def best_potential(graph: Graph, band: Band, mean: Array, diameter: int, control: Control) -> Array:
    """`mean`, or a share of the mean distance to the band's ends. Only the arguments decide."""
    random = np.random.default_rng(0)
    corners = np.unique(random.choice(band.ends.ravel(), _CORNERS))
    diagonals = random.integers(len(band.ends), size=_DIAGONALS)
    columns = Columns(graph, narrowest(diameter), control)

    def of_group(sources: Array, tiles: Array) -> tuple[Array, Array]:
        return columns.sums(sources, tiles), columns.table(sources, tiles)[band.ends[diagonals].T]

    sums, tables = zip(*columns.map(of_group, corners), strict=True)
    to_ends, sides = (
        np.sum(sums, axis=0, dtype=float) / len(corners),
        np.concatenate(tables, axis=2),
    )
    diagonal, corner = np.nonzero(sides.min(axis=0) >= least_side(band.shortest - 1))
    if not len(corner):
        return mean
    (u_x, u_y), u = sides[:, diagonal, corner], corners[corner]
    (x, y), x_y = band.ends[diagonals[diagonal]].T, band.distance[diagonals[diagonal]]

    def leans(f: Array) -> Array:
        return x_y + f[u] - np.maximum(u_x + f[y], u_y + f[x])

    under_mean, rank = leans(mean), min(_ENOUGH, len(u))
    least = min(band.shortest / 2, np.partition(under_mean, -rank)[-rank])
    fewest, share = min((int((leans(s * to_ends) >= least).sum()), s) for s in _SHARES)
    is_better = costs.beats_the_mean(fewest, int((under_mean >= least).sum()))
    return share * to_ends if is_better else mean
