"""The scores that find a table's delimiter, header and ends."""

import random
import re

import networkx as nx
import pytest
from places import ROOT
from writers import STYLES, edge_set

from hyperdom import InputError
from hyperdom._formats.edges import ends
from hyperdom._formats.objects import as_graph
from hyperdom._formats.tables import dialects, header_score, roles
from hyperdom._options import ReadOptions

GRAPH = nx.convert_node_labels_to_integers(nx.grid_2d_graph(3, 4))
MATRIX = nx.to_numpy_array(GRAPH, dtype=int).tolist()


@pytest.fixture
def edges_in(tmp_path):
    def read(rows, name="graph.txt"):
        (tmp_path / name).write_text("\n".join(rows) + "\n")
        labelled = as_graph(tmp_path / name, ReadOptions())
        return edge_set(labelled.ids[labelled.graph.edge_array()].tolist())

    return read


def test_the_manual_has_the_weights_of_the_code():
    sections = (ROOT / "docs/scores.md").read_text().split("\n## ")[1:]
    for section, module in zip(sections, (dialects, header_score, ends, roles), strict=True):
        listed = re.findall(r"\| (-?\d+) \|", section.replace("−", "-"))
        assert list(map(int, listed)) == [weight for _, weight in module._EVIDENCE]


OTHERS = {
    "index": lambda rng, row: row,
    "year": lambda rng, row: rng.randint(1990, 2010),
    "time": lambda rng, row: rng.randrange(10**9, 2 * 10**9),
    "rating": lambda rng, row: rng.randint(1, 5),
    "decimal": lambda rng, row: round(rng.random(), 3),
    "relation": lambda rng, row: rng.choice(["likes", "knows"]),
}


@pytest.mark.slow
def test_ends_among_other_columns_are_found_or_refused(edges_in):
    rng, refused = random.Random(21), 0
    for case in range(300):
        label = STYLES[rng.choice(["from 0", "from 1", "scattered", "words", "genes"])]
        graph = nx.relabel_nodes(nx.barabasi_albert_graph(rng.choice([15, 60]), 2, case), label)
        before, after = (rng.sample(list(OTHERS.values()), rng.randint(0, 2)) for _ in range(2))
        between = rng.choice([" ", "\t", ",", ";", " | "])
        rows = [
            [*(f(rng, row) for f in before), u, v, *(f(rng, row) for f in after)]
            for row, (u, v) in enumerate(graph.edges)
        ]
        try:
            assert edges_in(between.join(map(str, row)) for row in rows) == edge_set(graph.edges)
        except InputError:
            refused += 1
    assert refused < 10


@pytest.mark.parametrize("corner", ["", "id,", "0,", ","])
@pytest.mark.parametrize("zero", ["0", "", "-"])
def test_an_adjacency_matrix_with_integer_labels_and_gaps(edges_in, corner, zero):
    rows = [f"{v + 1}," + ",".join("1" if x else zero for x in MATRIX[v]) for v in GRAPH]
    found = edges_in([corner + ",".join(str(v + 1) for v in GRAPH), *rows])
    assert found == edge_set((u + 1, v + 1) for u, v in GRAPH.edges)


@pytest.mark.parametrize("name", ["graph.txt", "graph.adjlist"])
@pytest.mark.parametrize("row", ["{}: {}", '{},"{}"'])
def test_a_lone_neighbour_keeps_the_blank_in_its_name(edges_in, row, name):
    graph = nx.relabel_nodes(nx.lollipop_graph(4, 3), STYLES["two words"])
    rows = [row.format(v, ", ".join(graph[v])) for v in graph]
    assert edges_in(rows, name) == edge_set(graph.edges)
