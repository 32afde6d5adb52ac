"""Graphs of standard families, with about n vertices. The tests use small ones."""

import math
from collections import deque
from collections.abc import Callable, Sequence
from itertools import combinations

import networkx as nx
import numpy as np
from numpy.random import Generator
from scipy.spatial import ConvexHull, Delaunay, KDTree

from hyperdom._runtime.jit import Array


def _side(n: int, dimensions: int) -> int:
    return round(n ** (1 / dimensions))


def _skeleton(simplices: Array) -> Array:
    return simplices[:, list(combinations(range(simplices.shape[1]), 2))].reshape(-1, 2)


def _on_a_sphere(n: int, random: Generator) -> Array:
    points = random.normal(size=(n, 3))
    return points / np.sqrt((points**2).sum(axis=1, keepdims=True))


def _to_nearest(points: Array, count: int) -> Array:
    own, others = np.broadcast_arrays(*np.hsplit(KDTree(points).query(points, count + 1)[1], [1]))
    return np.column_stack([own.ravel(), others.ravel()])


def _tetrahedra(n: int, random: Generator) -> Array:
    """Those of a mesh, joined through their faces."""
    across = Delaunay(random.random((n * 3 // 20, 3))).neighbors
    return np.column_stack([np.nonzero(across >= 0)[0], across[across >= 0]])


def _hyperbolic(n: int, random: Generator) -> Array:
    """Krioukov and others' model, with a degree exponent of 2.5 and a mean degree near 10."""
    radius = 2 * math.log(0.573 * n)
    r = np.arccosh(random.uniform(1, math.cosh(0.75 * radius), n)) / 0.75
    angle, cosh, sinh = random.uniform(0, 2 * math.pi, n), np.cosh(r), np.sinh(r)
    # A vertex's neighbours farther out lie within the angle of one that is as far out as itself.
    widest = np.arccos(np.clip((cosh**2 - math.cosh(radius)) / sinh**2, -1, 1)) + 1e-6
    order, edges = np.argsort(angle), []
    around = np.concatenate([angle[order] + turn * 2 * math.pi for turn in (-1, 0, 1)])
    spans = np.searchsorted(around, np.column_stack([angle - widest, angle + widest]))
    for u, span in enumerate(spans):
        near = order[np.arange(*span) % n]
        near = near[r[near] > r[u]]
        apart = cosh[u] * cosh[near] - sinh[u] * sinh[near] * np.cos(angle[u] - angle[near])
        edges += [(u, v) for v in near[apart <= math.cosh(radius)]]
    return np.array(edges)


def _three_tree(n: int, random: Generator) -> Array:
    cliques = [[0, 1, 2, 3]]
    for v in range(4, n):
        cliques.append([v, *random.permutation(cliques[random.integers(len(cliques))])[:3]])
    return np.unique(np.sort(_skeleton(np.array(cliques))), axis=0)


def _ringed_tree(n: int, _: Generator) -> nx.Graph:
    height = round(math.log2(n)) - 1
    graph = nx.balanced_tree(2, height)
    for level in range(1, height + 1):
        nx.add_cycle(graph, range(2**level - 1, 2 ** (level + 1) - 1))
    return graph


def _planted(n: int, random: Generator) -> Array:
    """Communities of 100, which a tenth of the edges leave."""
    u, anywhere = random.integers(n, size=(2, 5 * n))
    return np.column_stack(
        [u, np.where(random.random(5 * n) < 0.1, anywhere, u - u % 100 + anywhere % 100)]
    )


def _coauthors(n: int, random: Generator) -> nx.Graph:
    """Each paper joins a lead author with one to four others: new, colleagues, or anybody."""
    graph, bylines = nx.path_graph(2), [0, 1]

    def one_of(some: Sequence[int]) -> int:
        return some[int(random.integers(len(some)))]

    while len(graph) < n:
        lead = one_of(bylines if random.random() < 0.5 else range(len(graph)))
        authors, colleagues = {lead}, list(graph[lead])
        for chance in random.random(random.integers(1, 5)):
            if chance < 0.48:
                authors.add(newcomer := len(graph))
                graph.add_node(newcomer)
            else:
                authors.add(one_of(colleagues if chance < 0.9 else bylines))
        graph.add_edges_from(combinations(authors, 2))
        bylines += authors
    return graph


def _forest_fire(n: int, random: Generator) -> nx.Graph:
    """After Leskovec, Kleinberg and Faloutsos (2005): a paper cites what its sources lead it to."""
    graph = nx.path_graph(2)
    for paper in range(2, n):
        cited = {int(random.integers(paper))}
        unread = deque(cited)
        while unread and len(cited) < 50:
            leads = list(graph[unread.popleft()])
            followed = {
                leads[at] for at in random.integers(len(leads), size=random.geometric(0.52) - 1)
            }
            unread += followed - cited
            cited |= followed
        graph.add_edges_from((paper, source) for source in cited)
    return graph


def _islands(n: int, random: Generator) -> nx.Graph:
    """A ring of 30 small worlds, with five bridges between neighbours."""
    size = max(4, n // 30)
    graph = nx.disjoint_union_all(nx.barabasi_albert_graph(size, 3, random) for _ in range(30))
    shores = np.repeat(np.arange(30), 5)[:, None] + [0, 1]
    graph.add_edges_from((shores % 30 * size + random.integers(size, size=shores.shape)).tolist())
    return graph


FAMILIES: dict[str, Callable[[int, Generator], Array | nx.Graph]] = {
    "torus": lambda n, _: nx.grid_graph([_side(n, 2)] * 2, periodic=True),
    "cylinder": lambda n, _: nx.grid_2d_graph(n // 30, 30, periodic=(False, True)),
    "strip": lambda n, _: nx.grid_2d_graph(n // 5, 5),
    "cube": lambda n, _: nx.grid_graph([_side(n, 3)] * 3),
    "hypercube": lambda n, _: nx.hypercube_graph(round(math.log2(n))),
    "sphere": lambda n, random: _skeleton(ConvexHull(_on_a_sphere(n, random)).simplices),
    "delaunay": lambda n, random: _skeleton(Delaunay(random.random((n, 2))).simplices),
    "delaunay3d": lambda n, random: _skeleton(Delaunay(random.random((n, 3))).simplices),
    "geometric3d": lambda n, random: _to_nearest(random.random((n, 3)), 8),
    "neighbours8d": lambda n, random: _to_nearest(random.normal(size=(n, 8)), 10),
    "random": lambda n, random: random.integers(n, size=(5 * n, 2)),
    "dense": lambda n, random: random.integers(n, size=(50 * n, 2)),
    "cubic": lambda n, random: nx.random_regular_graph(3, n // 2 * 2, random),
    "preferential": lambda n, random: nx.barabasi_albert_graph(n, 3, random),
    "small-world": lambda n, random: nx.watts_strogatz_graph(n, 6, 0.05, random),
    "hyperbolic": _hyperbolic,
    "three-tree": _three_tree,
    "ringed-tree": _ringed_tree,
    "planted": _planted,
    "bipartite": lambda n, random: random.integers([0, n // 3], [n // 3, n], (3 * n, 2)),
    "circulant": lambda n, _: nx.circulant_graph(n + 1, [1, 37, 411]),
    "tree-by-path": lambda n, random: nx.cartesian_product(
        nx.barabasi_albert_graph(n // 10, 1, random), nx.path_graph(10)
    ),
    "duplication": lambda n, random: nx.duplication_divergence_graph(
        n, 0.4, int(random.integers(2**31))
    ),
    "tetrahedra": _tetrahedra,
    "thin": lambda n, random: _to_nearest(random.random((n, 2)) * [n / 100, 1], 10),
    "partial-three-tree": lambda n, random: random.permutation(_three_tree(n, random))[
        : n * 5 // 2
    ],
    "coauthors": _coauthors,
    "forest-fire": _forest_fire,
    "islands": _islands,
}


def family_edges(name: str, n: int, seed: int = 0) -> Array:
    edges = FAMILIES[name](n, np.random.default_rng(seed))
    if isinstance(edges, nx.Graph):
        return np.array(nx.convert_node_labels_to_integers(edges).edges)
    return edges
