"""The paper's tests, in doubled integers: `lower` is 2·δ_L."""

from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import DTypeLike

from hyperdom._runtime.arrays import narrowest, padded, tiled
from hyperdom._runtime.jit import Array, inlined
from hyperdom._runtime.lanes import WIDTH, Lanes, load, maximum, minimum
from hyperdom._solvers.domination.hierarchy import Hierarchy


class Levels(NamedTuple):
    """A hierarchy with what the tests need of each cell. k is the cell's radius."""

    centre: Array  # int64 (cells,), padded
    first_child: Array  # int64 (cells − n + 1,)
    parent_bit: Array  # uint16 (cells,): 1 << (its parent's number % WIDTH)
    radius: Array  # lane (cells,)
    reach: Array  # lane (cells,): eccentricity + 2k
    remoteness: Array  # lane (cells,): distance from the central vertex + 2k


class Pair(NamedTuple):
    """Cells x and y, with their centres' distance and their radii."""

    x: int
    y: int
    distance: Lanes
    x_radius: Lanes
    y_radius: Lanes


Cell: TypeAlias = tuple[Lanes, Lanes, Lanes]  # a cell's radius, reach and remoteness


def lane_type(diameter: int, radius: int) -> DTypeLike:
    """Every sum in this module is within two diameters and eight radii, and one more."""
    return narrowest(2 * diameter + 8 * radius + 1, np.int16)


def describe_cells(
    hierarchy: Hierarchy, eccentricity: Array, from_central: Array, dtype: DTypeLike
) -> Levels:
    centre, radius = hierarchy.centre, hierarchy.radius
    fields = radius, eccentricity[centre] + 2 * radius, from_central[centre] + 2 * radius
    sizes = np.diff(hierarchy.first_child, prepend=0)  # the top level comes first, with no parent
    parent_bit = 1 << np.repeat(np.arange(-1, len(sizes) - 1), sizes) % WIDTH
    return Levels(
        padded(centre, np.int64),
        hierarchy.first_child,
        tiled(parent_bit, np.uint16),
        *(tiled(padded(field, dtype), dtype) for field in fields),
    )


@inlined
def load_cells(cells: Levels, first: int) -> Cell:
    return load(cells.radius, first), load(cells.reach, first), load(cells.remoteness, first)


@inlined
def make_pair(cells: Levels, x: int, y: int, distance: int) -> Pair:
    return Pair(x, y, distance, cells.radius[np.uint64(x)], cells.radius[np.uint64(y)])


@inlined
def pair_bound(pair: Pair) -> Lanes:
    """Lemma 3: 2τ is at most either diagonal, and this is the longest that the cells allow."""
    return pair.distance + pair.x_radius + pair.y_radius


@inlined
def classify(cell: Cell, to_x: Lanes, to_y: Lanes, pair: Pair, lower: int) -> tuple[int, int]:
    """The masks of the lanes in which the cell is acceptable, and valuable, for the pair.

    To beat `lower` with the pair, u and v must both be acceptable, and one of them valuable.
    """
    radius, reach, remoteness = cell
    kx, ky, longest = pair.x_radius, pair.y_radius, pair_bound(pair)
    detour = to_x + to_y - (longest + kx + ky)

    # Lemma 3: δ is at most the distance between any two of the four vertices.
    acceptable = minimum(to_x + kx, to_y + ky) + radius > lower // 2
    # Lemma 4: 4τ ≤ 2·ecc(u) − (d(u,x) + d(u,y) − d(x,y)). Correction 1: equality passes.
    acceptable &= ~(detour - reach - reach > -(2 * lower + 2))
    # Lemma 5: 3τ ≤ ecc(u) + d(x,y) − max(d(u,x), d(u,y)). Correction 2: equality passes.
    acceptable &= ~(maximum(to_x - kx, to_y - ky) - longest - reach > -((3 * lower + 4) // 2))
    # Lemma 6: 2τ ≤ f(u) + f(v), since d(u,v) is at most the path through the central vertex.
    valuable = ~(detour - remoteness - remoteness >= -lower)
    return acceptable, acceptable & valuable


@inlined
def twice_tau(pair: Pair, u_x: Lanes, u_y: Lanes, u_v: Lanes, v_x: Lanes, v_y: Lanes) -> Lanes:
    """2τ(u, v, x, y), from the distances between the centres."""
    return u_v + pair.distance - maximum(v_y + u_x, v_x + u_y)


@inlined
def quadruple_bound(pair: Pair, u_radius: int, v_radius: Lanes, value: Lanes) -> Lanes:
    """Lemma 1: within the cells, τ exceeds that of the centres by at most the four radii.

    Correction 3: these are the cells' own radii, not those of the level below.
    """
    others = pair.x_radius + pair.y_radius + u_radius
    return value + (others + others) + v_radius + v_radius
