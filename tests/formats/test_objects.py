"""Graphs in memory."""

from types import SimpleNamespace

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from questions import offered

from hyperdom import InputError, hyperbolicity
from hyperdom._formats.read import read_graph
from hyperdom._options import ReadOptions

GRID = nx.grid_2d_graph(3, 4)  # its vertices are pairs too
NUMBERED = nx.convert_node_labels_to_integers(GRID)
NAMED = nx.relabel_nodes(NUMBERED, "v{}".format)
EDGES, MATRIX = np.array(NUMBERED.edges), nx.to_numpy_array(NUMBERED)
FRAME = nx.to_pandas_edgelist(NAMED)
DISTANCES = nx.floyd_warshall_numpy(NUMBERED)


def assert_same(thing, graph, **options):
    labelled = read_graph(thing, ReadOptions(**options))
    found = nx.Graph(labelled.ids[labelled.graph.edge_array()].tolist())
    assert set(map(frozenset, found.edges)) == set(map(frozenset, graph.edges))
    assert labelled.graph.nodes == len(graph)


OBJECTS = {
    "edge index": (SimpleNamespace(edge_index=EDGES.T, num_nodes=12), NUMBERED),
    "dict of lists": (nx.to_dict_of_lists(GRID), GRID),
    "dict of dicts": (nx.to_dict_of_dicts(NAMED), NAMED),
    "dict of columns": (FRAME.to_dict("list"), NAMED),
    "node-link": (nx.node_link_data(GRID), GRID),
    "matrix": (MATRIX, NUMBERED),
    "matrix with loops": ((MATRIX + np.eye(12)).tolist(), NUMBERED),
    "labelled matrix": (nx.to_pandas_adjacency(NAMED), NAMED),
    "weighted triples": ([(u, v, (u + v) % 5) for u, v in NUMBERED.edges], NUMBERED),
    "edges with data": (nx.MultiGraph(GRID).edges(keys=True, data=True), GRID),
    "array with weights": (np.column_stack([EDGES, np.linspace(0.1, 2, 17)]), NUMBERED),
    "more columns": (FRAME.assign(year=1999).iloc[:, ::-1], NAMED),
    "ends in the index": (FRAME.assign(n=1, m=range(17)).set_index(["source", "target"]), NAMED),
    "records": (FRAME.to_dict("records"), NAMED),
}


@pytest.mark.parametrize("name", OBJECTS)
def test_each_kind_of_object(name):
    assert_same(*OBJECTS[name])


@pytest.mark.parametrize(
    ("thing", "answer", "graph"),
    [
        ([list(NUMBERED[v]) for v in NUMBERED], {"format": "adjlist"}, NUMBERED),
        ([(1000 + t, *edge) for t, edge in enumerate(EDGES)], {"columns": [2, 3]}, NUMBERED),
        ([(u, "knows", v) for u, v in NAMED.edges], {"columns": [1, 3]}, NAMED),
        (pd.DataFrame(EDGES).astype({1: str}), {"ids": "merge"}, NUMBERED),
        ({"who": FRAME.source, "whom": FRAME.target}, {"columns": [1, 2]}, NAMED),
    ],
)
def test_an_object_with_two_readings_gets_a_question(thing, answer, graph):
    with pytest.raises(InputError) as question:
        hyperbolicity(thing)
    assert answer in offered(question.value)
    assert_same(thing, graph, **answer)


def test_a_sage_graph():
    sage = pytest.importorskip("sage.all__sagemath_graphs")
    assert_same(sage.graphs.GridGraph([3, 4]), GRID)


class Cells:
    def __iter__(self):
        return iter(GRID)


class Board(Cells):
    def neighbours(self, v):
        return GRID[v]


@pytest.mark.parametrize(
    ("thing", "message"),
    [
        (Board(), "Board, whose class is not known"),
        (Cells(), "Cells, whose class is not known"),
        (GRID.nodes, "a graph's vertices"),
        (DISTANCES, "nearly every pair has a value"),
        (pd.DataFrame(DISTANCES), "nearly every pair has a value"),
        (dict(nx.all_pairs_shortest_path_length(GRID)), "nearly every pair has a value"),
        (nx.to_pandas_adjacency(NAMED).stack().reset_index(), "every pair has a row"),
        ({"a": nx.path_graph(4), "b": nx.path_graph(5)}, "pass one graph"),
        (pd.DataFrame(EDGES, columns=["user_id", "item_id"]), "bipartite"),
    ],
)
def test_what_would_give_another_graph_is_refused(thing, message):
    with pytest.raises(InputError, match=message):
        read_graph(thing, ReadOptions())


def test_two_modes_are_kept_apart_or_merged():
    frame = pd.DataFrame(EDGES, columns=["user_id", "item_id"])
    assert_same(frame, NUMBERED, bipartite=False)
    assert_same(frame, nx.Graph((f"left:{u}", f"right:{v}") for u, v in EDGES), bipartite=True)


def test_a_masked_entry_is_no_edge():
    assert_same(np.ma.masked_array(np.ones_like(MATRIX), MATRIX == 0), NUMBERED)


@pytest.mark.parametrize("dtype", ["Int64", "boolean", pd.SparseDtype(float, 0)])
def test_nullable_and_sparse_adjacency_frames(dtype):
    assert_same(nx.to_pandas_adjacency(NAMED).astype(dtype), NAMED)


def test_the_keys_of_a_multigraph_are_no_weights():
    for edges in (nx.MultiGraph(NUMBERED).edges, list(nx.MultiGraph([*EDGES, EDGES[0]]).edges)):
        with pytest.raises(InputError, match="keys"):
            read_graph(edges, ReadOptions(weight="weight"))


class Station:
    def __init__(self, number):
        self.number = number


def test_ids_that_compare_by_identity_must_not_have_copies():
    graph = nx.relabel_nodes(NUMBERED, Station)
    assert_same(list(graph.edges), graph)
    with pytest.raises(InputError, match="compare by value"):
        read_graph([(Station(u), Station(v)) for u, v in NUMBERED.edges], ReadOptions())
