"""What a library saved comes back as the same graph, if need be with the option of a question."""

import random

import igraph
import pytest
from questions import readings
from writers import FORMS, SHAPES, edge_set, expected_edges, random_graph

from hyperdom._formats.read import read_graph
from hyperdom._options import ReadOptions


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::UserWarning:networkx")  # of attributes that it drops
@pytest.mark.parametrize("name", FORMS)
def test_a_saved_graph_comes_back(tmp_path, name):
    form, rng = FORMS[name], random.Random(name)
    path, written = tmp_path / f"graph{form.suffix}", 0
    for style in form.styles():
        graph = random_graph(rng, rng.choice(list(SHAPES)), style, rng.choice([12, 20, 40]))
        try:
            form.write(graph, path)
        except igraph.InternalError:  # it allows few characters in a name
            continue
        written += 1
        found = [
            edge_set(labelled.ids[labelled.graph.edge_array()].tolist())
            for _, labelled in readings(lambda options: read_graph(path, ReadOptions(**options)))
        ]
        assert expected_edges(graph, form) in found, style
    assert written >= 4
