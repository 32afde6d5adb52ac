"""What a library saved comes back as the same graph, or is refused with a cause."""

import random

import igraph
import pytest
from writers import FORMS, PLAIN_STYLES, SHAPES, STYLES, edge_set, expected_edges, random_graph

from hyperdom import InputError
from hyperdom._formats.read import read_graph


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::UserWarning:networkx")  # of attributes that it drops
@pytest.mark.parametrize("name", FORMS)
def test_a_saved_graph_comes_back_or_is_refused(tmp_path, name):
    form, rng = FORMS[name], random.Random(name)
    path, written = tmp_path / f"graph{form.suffix}", 0
    for style, label in STYLES.items():
        if form.integers_only and not isinstance(label(0), int):
            continue
        graph = random_graph(rng, rng.choice(list(SHAPES)), style, rng.choice([12, 20, 40]))
        try:
            form.write(graph, path)
        except igraph.InternalError:  # it allows few characters in a name
            continue
        written += 1
        try:
            labelled = read_graph(path)
        except InputError as refusal:
            assert not (form.everyday and style in PLAIN_STYLES), (style, refusal)
            continue
        found = edge_set(labelled.ids[labelled.graph.edge_array()].tolist())
        expected = expected_edges(graph, form)
        if style == "numbered" and name.endswith(
            "node2'), index=False"
        ):  # the header is an edge like any other
            assert "If it is a header" in labelled.notes[0]
            expected |= edge_set([("node1", "node2")])
        assert found == expected, (style, labelled.how_read)
    assert written >= 4
