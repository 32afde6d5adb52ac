"""The paper's tests, on lanes of cells and in doubled integers: `lower` is 2·δ_L."""

from typing import NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from hyperdom._runtime.jit import Array, inlined
from hyperdom._runtime.lanes import Lanes, load, maximum, padded
from hyperdom._solvers.domination.hierarchy import Hierarchy


class Levels(NamedTuple):
    """A hierarchy with what the tests need of each cell. k is the cell's radius."""

    centre: Array  # int64 (cells,)
    first_child: Array  # int64 (cells − n + 1,)
    radius: Array  # lane (cells,)
    reach: Array  # lane (cells,): eccentricity + 2k
    remoteness: Array  # lane (cells,): distance from the central vertex + 2k


class Pair(NamedTuple):
    """Cells x and y, with their centres' distance and their radii."""

    x: int
    y: int
    distance: int
    x_radius: int
    y_radius: int


def lane_type(diameter: int, radius: int) -> DTypeLike:
    """int16 if it holds every sum in this module, else int32."""
    return np.int16 if 2 * diameter + 8 * radius + 2 <= np.iinfo(np.int16).max else np.int32


def describe_cells(
    hierarchy: Hierarchy, eccentricity: Array, from_central: Array, dtype: DTypeLike
) -> Levels:
    centre, radius = hierarchy.centre, hierarchy.radius
    return Levels(
        centre,
        hierarchy.first_child,
        padded(radius, dtype),
        reach=padded(eccentricity[centre] + 2 * radius, dtype),
        remoteness=padded(from_central[centre] + 2 * radius, dtype),
    )


@inlined
def make_pair(cells: Levels, x: int, y: int, distance: int) -> Pair:
    return Pair(x, y, distance, cells.radius[x], cells.radius[y])


@inlined
def pair_bound(pair: Pair) -> int:
    """Lemma 3: 2τ is at most either diagonal, and this is the longest that the cells allow."""
    return pair.distance + pair.x_radius + pair.y_radius


@inlined
def classify(
    cells: Levels, first: int, to_x: Lanes, to_y: Lanes, pair: Pair, lower: int
) -> tuple[int, int]:
    """The masks of the acceptable and the valuable among the cells from `first` on.

    To beat `lower` with the pair, u and v must both be acceptable, and one of them valuable.
    """
    radius, reach = load(cells.radius, first), load(cells.reach, first)
    remoteness = load(cells.remoteness, first)
    kx, ky, longest = pair.x_radius, pair.y_radius, pair_bound(pair)
    detour = to_x + to_y - (longest + kx + ky)

    # Lemma 3: δ is at most the distance between any two of the four vertices.
    acceptable = (to_x + radius > lower // 2 - kx) & (to_y + radius > lower // 2 - ky)
    # Lemma 4: 4τ ≤ 2·ecc(u) − (d(u,x) + d(u,y) − d(x,y)). Correction 1: ≥, not >.
    acceptable &= reach + reach - detour >= 2 * lower + 2
    # Lemma 5: 3τ ≤ ecc(u) + d(x,y) − max(d(u,x), d(u,y)). Correction 2: ≥, not >.
    acceptable &= reach - maximum(to_x - kx, to_y - ky) + longest >= (3 * lower + 4) // 2
    # Lemma 6: 2τ ≤ f(u) + f(v), since d(u,v) is at most the way through the central vertex.
    valuable = remoteness + remoteness - detour > lower
    return acceptable, acceptable & valuable


@inlined
def twice_tau(pair: Pair, u_x: int, u_y: int, u_v: Lanes, v_x: Lanes, v_y: Lanes) -> Lanes:
    """2τ(u, v, x, y) for one u and lanes of v, from the distances between their centres."""
    return u_v + pair.distance - maximum(v_y + u_x, v_x + u_y)


@inlined
def quadruple_bound(cells: Levels, pair: Pair, u: int, first_v: int, value: Lanes) -> Lanes:
    """Lemma 1: within the cells, τ exceeds that of the centres by at most the four radii.

    Correction 3: these are the cells' own radii, not those of the level below.
    """
    v_radius = load(cells.radius, first_v)
    return value + v_radius + v_radius + 2 * (cells.radius[u] + pair.x_radius + pair.y_radius)
