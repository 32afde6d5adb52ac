"""Weights come back as the lengths of their edges, from files and from memory."""

import json
import random
import struct
from types import SimpleNamespace

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.sparse

from hyperdom import InputError
from hyperdom._formats.read import read_graph
from hyperdom._formats.serialised import write_prepared
from hyperdom._graph.blocks import largest_block
from hyperdom._options import ReadOptions


def weighted(choices):
    graph, rng = nx.convert_node_labels_to_integers(nx.grid_2d_graph(4, 5)), random.Random(1)
    nx.set_edge_attributes(graph, {edge: rng.choice(choices) for edge in graph.edges}, "weight")
    return graph


GRAPH = weighted([0.25, 1.5, 2.0, 1e-07, 31.125])
TRIPLES = list(GRAPH.edges(data="weight"))
FRAME = nx.to_pandas_edgelist(GRAPH)


def read(source, weight="weight", **options):
    return read_graph(source, ReadOptions(weight=weight, **options))


def lengths(labelled, first=0):
    """Of both arcs of each edge."""
    ids = [int(str(v).lstrip("n")) - first for v in labelled.ids]
    tails = np.repeat(ids, labelled.graph.degrees())
    arcs = zip(tails, labelled.graph.neighbours, labelled.lengths, strict=True)
    return {(u, ids[v]): length for u, v, length in arcs}


def expected(graph=GRAPH):
    return {(u, v): w for u, v, w in graph.to_directed().edges(data="weight")}


@pytest.fixture
def saved(tmp_path):
    def save(text, name="graph.txt"):
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return save


def rows(pattern, graph=GRAPH, first=0):
    *heading, row = pattern.split("\n")
    edges = graph.edges(data="weight")
    lines = [row.format(u=u + first, v=v + first, w=w, t=1990 + u) for u, v, w in edges]
    return "\n".join(heading + lines) + "\n"


def as_json(convert):
    return lambda graph, path: path.write_text(json.dumps(convert(graph)))


def by_igraph(name):
    def write(graph, path):
        copy = igraph.Graph.from_networkx(graph)
        copy.vs["name"] = list(map(str, graph))
        copy.write(str(path), name)

    return write


WRITERS = {
    "plain.edgelist": nx.write_weighted_edgelist,
    "dicts.txt": nx.write_edgelist,
    "multiline.adjlist": nx.write_multiline_adjlist,
    "a.gml": nx.write_gml,
    "a.graphml": nx.write_graphml,
    "a.gexf": nx.write_gexf,
    "a.net": nx.write_pajek,
    "links.json": as_json(nx.node_link_data),
    "adjacency.json": as_json(nx.adjacency_data),
    "cytoscape.json": as_json(nx.cytoscape_data),
    "dicts.json": as_json(nx.to_dict_of_dicts),
    "triples.json": as_json(lambda graph: list(graph.edges(data="weight"))),
    "a.lgl": by_igraph("lgl"),
    "a.ncol": by_igraph("ncol"),
    "igraph.gml": by_igraph("gml"),
    "igraph.graphml": by_igraph("graphml"),
    "a.csv": lambda graph, path: nx.to_pandas_edgelist(graph).to_csv(path),
    "b.csv": lambda graph, path: nx.to_pandas_edgelist(graph).to_csv(path, sep=";", decimal=","),
    "c.csv": lambda graph, path: pd.DataFrame(graph.edges(data="weight")).to_csv(path),
    "matrix.csv": lambda graph, path: nx.to_pandas_adjacency(graph).to_csv(path),
    "a.xlsx": lambda graph, path: nx.to_pandas_edgelist(graph).to_excel(path),
    "a.parquet": lambda graph, path: nx.to_pandas_edgelist(graph).to_parquet(path),
    "matrix.txt": lambda graph, path: np.savetxt(path, nx.to_numpy_array(graph)),
    "a.npy": lambda graph, path: np.save(path, nx.to_numpy_array(graph)),
    "a.npz": lambda graph, path: scipy.sparse.save_npz(path, nx.to_scipy_sparse_array(graph)),
    "a.mtx": lambda graph, path: scipy.io.mmwrite(path, nx.to_scipy_sparse_array(graph)),
    "prepared.npz": lambda graph, path: write_prepared(path, read(graph)),
}


@pytest.mark.parametrize("graph", [GRAPH, weighted(range(1, 20))], ids=["reals", "integers"])
@pytest.mark.parametrize("name", WRITERS)
def test_saved_weights_come_back(tmp_path, name, graph):
    WRITERS[name](graph, tmp_path / name)
    assert lengths(read(tmp_path / name), first=name == "a.mtx") == expected(graph)
    columns = {"triples.json": [1, 2], "c.csv": [2, 3]}.get(name)
    assert read(tmp_path / name, None, columns=columns).lengths is None
    if name != "prepared.npz":
        with pytest.raises(InputError, match="'toll'"):
            read(tmp_path / name, "toll")


@pytest.mark.parametrize(
    ("pattern", "weight"),
    [
        ("{u} {v} {w}.0 {t}.5", "weight"),
        ("31\n{u} {v} {w}", "weight"),
        ("{u} {v} {t} {w}", 4),
        ("{w} {u} {v}", "1"),
        ("{u} {w} {v}", 2),
        ("cost,a,b\n{w},{u},{v}", "cost"),
        ("From,To,Year,Weight\n{u},{v},{t},{w}", "weight"),
        ("# from to km\n{u} {v} {w}", "km"),
        ("{u} {v} {{'year': {t}, 'km': np.float64({w})}}", "km"),
        ("p sp 20 31\na {u} {v} {w}", "weight"),
        ("*Date 1999\n*Vertices 20\n*Edges\n{u} {v} {w}", "weight"),
        ("% sym posweighted\n{u} {v} {w} {t}", "weight"),
        ("*Vertices 20\n*Arcs\n{u} {v} {w} c Blue", "weight"),
        ("<NUMBER OF NODES> 20\n<NUMBER OF LINKS> 31\n<END OF METADATA>\n{u} {v} 9 {w};", "weight"),
        (
            "<NUMBER OF NODES> 20\n<NUMBER OF LINKS> 31\n<END OF METADATA>\n"
            "~\tTail\tHead\tFree Flow Time (min)\tLength\t;\n\t{u}\t{v}\t{w}\t{t}\t;",
            "free_flow_time",
        ),
    ],
)
def test_weights_in_rows(saved, pattern, weight):
    graph = weighted(range(20))
    assert lengths(read(saved(rows(pattern, graph, 1)), weight), 1) == expected(graph)


def test_metis_steinlib_and_lists(saved):
    def listed(pattern):
        return [
            " ".join(pattern.format(u + 1, d["weight"]) for u, d in GRAPH[v].items()) for v in GRAPH
        ]

    metis = "20 31 011\n" + "".join(f"7 {row}\n" for row in listed("{} {}"))
    steinlib = rows("Section Graph\nNodes 20\nEdges 31\nE {u} {v} {w}", first=1) + "End\n"
    lists = "".join(f"{v} {row}\n" for v, row in enumerate(listed("{}:{}"), 1))
    tagged = rows("v 1\ne {u} {v} {w}", first=1)
    for name, text in {"metis": metis, "stp": steinlib, "adjlist": lists, "tagged": tagged}.items():
        assert lengths(read(saved(text), format=name), 1) == expected()


@pytest.mark.parametrize(
    ("thing", "weight"),
    [
        (GRAPH, "weight"),
        (GRAPH.edges(data=True), "weight"),
        (nx.MultiGraph(GRAPH).edges(data=True, keys=True), "weight"),
        (igraph.Graph.from_networkx(GRAPH), "weight"),
        (TRIPLES, "weight"),
        (TRIPLES, 3),
        (np.array(TRIPLES), "weight"),
        (FRAME.rename(columns={"weight": "km"})[["km", "source", "target"]], "km"),
        (FRAME.astype({"weight": str}).to_dict("records"), "weight"),
        (nx.get_edge_attributes(GRAPH, "weight"), "weight"),
        ({v: {u: d["weight"] for u, d in GRAPH[v].items()} for v in GRAPH}, "weight"),
        ({v: [(u, d["weight"]) for u, d in GRAPH[v].items()] for v in GRAPH}, "weight"),
        (nx.to_numpy_array(GRAPH).tolist(), "weight"),
        (nx.to_scipy_sparse_array(GRAPH).tobsr((2, 2)), "weight"),
        (
            SimpleNamespace(edge_index=FRAME.values[:, :2].T.astype(int), edge_weight=FRAME.weight),
            "weight",
        ),
        ({"edge_index": FRAME.values[:, :2].T.astype(int), "edge_attr": FRAME.values}, 3),
    ],
)
def test_weights_in_memory(thing, weight):
    assert lengths(read(thing, weight)) == expected()


def test_the_shortest_of_parallel_edges_counts_and_zero_is_a_length(tmp_path, saved):
    edges = [(0, 1, 5), (1, 0, 3), (0, 1, 4), (1, 2, 0), (2, 2, 1)]
    roads = nx.MultiDiGraph([(u, v, {"length": str(w)}) for u, v, w in edges])
    nx.write_graphml(roads, tmp_path / "roads.graphml")
    tails, heads, weights = zip(*edges, strict=True)
    sparse = scipy.sparse.coo_array((weights, (tails, heads)))
    scipy.io.mmwrite(tmp_path / "a.mtx", sparse)
    shortest = {(0, 1): 3, (1, 0): 3, (1, 2): 0, (2, 1): 0}
    assert lengths(read(roads, "length")) == shortest
    assert lengths(read(tmp_path / "roads.graphml", "length")) == shortest
    assert lengths(read(edges)) == lengths(read(sparse)) == shortest
    assert lengths(read(tmp_path / "a.mtx"), 1) == shortest
    assert "--weight length" in read(tmp_path / "roads.graphml", None).notes[-1]


def test_two_modes_keep_their_lengths():
    labelled = read([(1, 1, 2.0), (1, 2, 3.0)], bipartite=True)
    assert labelled.lengths.tolist() == [2, 3, 2, 3]


def test_a_mesh_offers_lengths(tmp_path):
    corners = [(0, 0, 0), (3, 0, 0), (0, 0, 4)]
    text = "".join("{} {} {}\n".format(*corner) for corner in corners)
    ply = (
        "ply\nformat {} 1.0\nelement vertex 3\nproperty float x\nproperty float y\n"
        "property float z\nelement face 1\nproperty list uchar int vertex_indices\nend_header\n"
    )
    packed = struct.pack("<9fB3i", *sum(corners, ()), 3, 0, 1, 2)
    for data in (
        f"OFF\n3 1 0\n{text}3 0 1 2\n".encode(),
        ("".join(f"v {line}\n" for line in text.splitlines()) + "f 1 2 3\n").encode(),
        (ply.format("ascii") + text + "3 0 1 2\n").encode(),
        ply.format("binary_little_endian").encode() + packed,
    ):
        (tmp_path / "mesh.obj").write_bytes(data)
        assert read(tmp_path / "mesh.obj", "length").lengths.tolist() == [3, 4, 3, 5, 4, 5]


def test_the_largest_block_keeps_its_lengths():
    graph = nx.relabel_nodes(GRAPH, lambda v: v + 1)
    graph.add_edge(0, 7, weight=9)
    assert lengths(largest_block(read(graph)), 1) == expected()


def test_the_checksum_covers_lengths():
    other = weighted([1, 2])
    assert read(GRAPH).checksum() == read(TRIPLES[::-1]).checksum() != read(other).checksum()
    assert read(GRAPH, None).checksum() == read(other, None).checksum()


def test_only_a_weighted_graph_is_prepared_in_the_new_version(tmp_path):
    named = nx.relabel_nodes(GRAPH, "n{}".format)
    for weight, version in ((None, 2), ("weight", 3)):
        write_prepared(tmp_path / "a.npz", read(named, weight))
        with np.load(tmp_path / "a.npz") as stored:
            assert stored["format_version"] == version
        assert read(tmp_path / "a.npz", weight).checksum() == read(named, weight).checksum()


@pytest.mark.parametrize(
    ("source", "weight", "message"),
    [
        ("1 2 1\n2 3 -1\n", "weight", "line 2, column 3: the weight -1 is negative"),
        ("1,2,1\n2,3,\n", "weight", "line 2, column 3: the weight is missing"),
        ("u,v,w\n1,2,1\n2,3,nan\n", "w", "line 3, column 3: the weight 'nan' is not a number"),
        ("u,v,w\n1,2,1\n2,3,1,5\n", "w", "line 3: the table is 3 wide"),
        ("u\tv\tw\n1\t2\t1,200\n2\t3\t7\n", "w", "'1,200' is not a number"),
        ("source,target,km\n1,2,1\n", "weight", "--weight 3"),
        ("1 2\n2 3\n", "weight", "no weights"),
        ("1 2 1\n2 3 1\n", 4, "column '4'; they are 1 to 3"),
        ("p sp 2 1\na 1 2 inf\n", "weight", "line 2: the weight 'inf' is infinite"),
        ("p edge 2 1\ne 1 2\n", "weight", "no weights"),
        ("%%MatrixMarket matrix coordinate pattern general\n2 2 1\n1 2\n", "weight", "pattern"),
        ("%%MatrixMarket matrix coordinate real general\n2 2 1\n1 2 1,5\n", "weight", "line 3"),
        (">>graph6<<C~\n", "weight", "they have none"),
        ("type octile\nheight 1\nwidth 2\nmap\n..\n", "weight", "no weights"),
        (nx.Graph([(1, 2, {"km": 1}), (2, 3)]), "km", "edge 2 – 3: the weight is missing"),
        (nx.Graph([(1, 2, {"km": 1, "road": "A"})]), "miles", "they have 'km', 'road'"),
        (nx.Graph([(1, 2, {"km": [1, 2]})]), "km", "not a number"),
        ([(1, 2), (2, 3)], "weight", "no weights"),
        (pd.DataFrame(TRIPLES), 2, "--weight 3"),
        (-nx.to_numpy_array(GRAPH), "weight", "row 1, column 2: .* negative"),
    ],
)
def test_bad_weights_are_refused(saved, source, weight, message):
    with pytest.raises(InputError, match=message):
        read(saved(source) if isinstance(source, str) else source, weight)


def test_real_roads(real_graphs):
    rome = read(real_graphs / "more" / "rome99.gr")
    assert lengths(rome)[1, 2] == 193
    chicago = real_graphs / "metric" / "ChicagoRegional_net.tntp.gz"
    assert read(chicago, "length").checksum() == read(chicago, 4).checksum()
    assert read(chicago, "length").ids[0] == 1791  # The zones come first.


def test_no_path_crosses_a_zone_of_tntp(saved):
    head = "<NUMBER OF NODES> 20\n<FIRST THRU NODE> 3\n<NUMBER OF LINKS> 31\n<END OF METADATA>\n"
    labelled = read(saved(rows(head + "{u} {v} 9 {w};", first=1)))
    assert lengths(labelled, 1) == expected(GRAPH.subgraph(range(2, 20)))
    assert "zones" in labelled.notes[0]


def test_weights_in_gexf_by_default_and_over_time(saved):
    gexf = (
        '<gexf><graph><attributes class="edge"><attribute id="0" title="{}"/></attributes><nodes>'
        '<node id="1"/><node id="2"/></nodes><edges><edge source="1" target="2"><attvalues>'
        '<attvalue for="0" value="5"/><attvalue for="0" value="3"/><attvalue for="0" value="10"/>'
        "</attvalues></edge></edges></graph></gexf>"
    )
    assert lengths(read(saved(gexf.format("weight"))))[1, 2] == 3
    assert lengths(read(saved(gexf.format("toll"))))[1, 2] == 1


def test_weights_with_marks_between_thousands(saved):
    found = lengths(read(saved("u\tv\tw\n1\t2\t1,200\n2\t3\t7,000.5\n"), "w"))
    assert (found[1, 2], found[2, 3]) == (1200, 7000.5)


def test_a_hidden_sheet_is_no_rival(tmp_path):
    with pd.ExcelWriter(tmp_path / "a.xlsx") as book:
        FRAME.to_excel(book, sheet_name="edges")
        FRAME[:3].to_excel(book, sheet_name="old")
        book.sheets["old"].sheet_state = "hidden"
    assert lengths(read(tmp_path / "a.xlsx")) == expected()
