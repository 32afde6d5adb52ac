"""Small graphs of the benchmark's families, by every way of the solvers that `auto` uses."""

import networkx as nx
import pytest
from family_graphs import FAMILIES, family_edges
from graphs import exact_by
from routes import METHODS, triples_by

from hyperdom._solvers.auto.solver import Auto
from hyperdom._solvers.brute.solver import Brute


@pytest.mark.slow
@pytest.mark.parametrize("name", FAMILIES)
def test_a_small_graph_of_each_family(name):
    graph = nx.Graph(family_edges(name, 200, seed=1).tolist())
    expected = exact_by(Brute(), graph)
    assert exact_by(Auto(small=0), graph, threads=2) == expected
    for method in METHODS:
        assert exact_by(triples_by([method]), graph) == expected, method
