import hashlib

import networkx as nx
import numpy as np
import pytest
from graphs import any_graphs, csr
from hypothesis import given

from hyperdom._graph.blocks import Blocks, largest_block
from hyperdom._graph.csr import ends_of_integers
from hyperdom._graph.grids import random_grid


@given(any_graphs)
def test_blocks_equal_those_of_networkx(graph):
    blocks = Blocks(csr(graph))
    found = [blocks.extract(index) for index in range(len(blocks.sizes))]
    edge_sets = [block.ids[block.graph.edge_array()].tolist() for block in found]
    expected = [sorted(map(sorted, edges)) for edges in nx.biconnected_component_edges(graph)]
    assert sorted(edge_sets) == sorted(expected)
    sizes = [block.graph.nodes for block in found]
    assert blocks.sizes.tolist() == sizes == sorted(sizes, reverse=True)


def test_a_deep_search_needs_no_recursion():
    cycle = np.arange(300_000) * 7
    pairs = np.vstack([np.column_stack([cycle, np.roll(cycle, 1)]), [[0, 1]]])
    assert (largest_block(ends_of_integers(pairs).graph()).ids == cycle).all()


def test_directions_loops_and_repeats_are_dropped():
    pairs = np.array([[5, -3], [-3, 5], [5, -3], [9, 9], [10**12, 5]])
    graph, ids, *_ = ends_of_integers(pairs).graph()
    assert ids.tolist() == [-3, 5, 9, 10**12]
    assert graph.edge_array().tolist() == [[0, 1], [1, 3]]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("length", "sha256"),
    [
        (300, "4175d2503aa18eb88d60db1ab387b866503cb2ebacef12cdad46dd975535c760"),
        (500, "2ae85350fefa48fdf31b8507befbb2425c871073daa29530a0f2e047eb9a0dfb"),
    ],
)
def test_the_papers_grids(length, sha256):
    text = "".join(f"{u} {v}\n" for u, v in random_grid(length))
    assert hashlib.sha256(text.encode()).hexdigest() == sha256
