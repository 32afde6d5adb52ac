import bz2
import gzip
import io
import lzma
import random
import struct
import sys
import tarfile
import zipfile

import numpy as np
import pytest
import scipy.sparse
from places import STORED
from writers import damaged

from hyperdom import InputError, hyperbolicity
from hyperdom._formats import source
from hyperdom._formats.read import read_graph
from hyperdom._formats.serialised import write_prepared
from hyperdom._options import ReadOptions

PLY_HEADER = """ply
format ascii 1.0
comment a square
element vertex 5
property float x
element face 1
property uchar flag
property list uchar int vertex_indices
end_header
0\n1\n2\n3\n4
"""
BANNER = "%%MatrixMarket matrix"
GRAPHML = '<?xml version="1.0"?>\n<graphml xmlns="http://graphml.graphdrawing.org/xmlns"><graph>\n'
SQUARE = [[1, 2], [1, 4], [2, 3], [3, 4]]
MAP_HEADER = "type octile\nheight 2\nwidth 3\nmap\n"

# Each has the cycle 1 2 3 4.
SQUARES = {
    "snap.txt": "# From\tTo\n1\t2\n2 3\n\n% note\n3 4\n4 1\n2 1\n3 3\n",
    "sp.gr": "c road\np sp 4 5\nc arcs\na 1 2 7\na 2 1 7\na 2 3 1\na 3 4 1\na 4 1 1\n",
    "tw.gr": "p tw 4 4\n1 2\n2 3\nc note\n3 4\n4 1\n",
    "vlsi.stp": "33D32945 STP File\nSECTION Comment\nName 'x'\nEND\nsection GRAPH\nNodes 4\n"
    "EDGES 4\nE 1 2 5\ne 2 3 5\nE 3 4 5\nE 4 1 5\nEnd\nSection Coordinates\nDD 1 3 3\nEnd\nEOF\n",
    "mesh.ply": PLY_HEADER + "9 4 1 2 3 4\n",
    "colouring.col": "c x\np edge 4 4\ne 1 2\ne 2 3\ne 3 4\ne 4 1\n",
    "matrix.mtx": f"{BANNER} coordinate real symmetric\n% x\n4 4 4\n"
    "2 1 .5\n\n3 2 1\n4 3 1\n4 1 1\n",
    "dense.mtx": f"{BANNER} array integer symmetric\n4 4\n" + "\n".join("0101010010") + "\n",
    "newman.gml": 'Creator "x"\ngraph\n[\n'
    + "".join(f'node [ id {v} label "é" ]\n' for v in "1234")
    + "".join(f"edge [ source {u} target {v} ]\n" for u, v in ["12", "23", "34", "41", "21"])
    + "]\n",
    "nested.graphml": f'{GRAPHML}<node id="1"/><node id="2"><graph><node id="3"/><node id="4"/>\n'
    '<edge source="3" target="4"/></graph></node>\n'
    + "".join(f'<edge source="{u}" target="{v}"/>\n' for u, v in ["12", "23", "41"])
    + "</graph></graphml>\n",
    "lists.net": "% x\n*Vertices 4\n*Arcs\n1 2 1.5\n*edgeslist\n3 2 4\n*Edges\n4 1\n",
    "matrix.net": "*Network x\n*Vertices 4 2\n*Matrix\n0 1\n1 0\n*Edges\n1 2\n3 4\n",
    "quad.off": "OFF\n# x\n5 1 0\n" + "0 0 0\n" * 5 + "4 1 2 3 4 255 0 0\n",
}
# These have no opening words, so their name must tell.
BY_NAME = {
    "a.graph": "% x\n5 4\n2 4\n1 3\n2 4\n1 3\n\n",
    "weighted.metis": "4 4 011\n7 2 9 4 9\n7 1 9 3 9\n7 2 9 4 9\n7 1 9 3 9\n",
    "bare.mtx": "4 4 4\n2 1\n3 2\n4 3\n4 1\n",
    "quad.obj": "# x\no quad\n" + "v 0 0.5 -1e3\n" * 4 + "vt 0 0\nf 1/1 2//1 \\\n -2 -1 # y\n",
    "lines.obj": "v 0 0 0\n" * 4 + "l 1 2 3\nl 3 4 1\n",
    "a.adjlist": "1 2 4\n3 2 4\n9\n",
}


def zipped(files):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in files.items():
            archive.writestr(name, text)
    return data.getvalue()


def tarred(files):
    data = io.BytesIO()
    with tarfile.open(fileobj=data, mode="w:gz") as archive:
        for name, text in files.items():
            entry = tarfile.TarInfo(name)
            entry.size = len(text.encode())
            archive.addfile(entry, io.BytesIO(text.encode()))
    return data.getvalue()


SAVED_AS = {
    "plain": str.encode,
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "no last newline": lambda text: text.rstrip().encode(),
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "gzip": lambda text: gzip.compress(text.encode()),
    "bzip2": lambda text: bz2.compress(text.encode()),
    "xz": lambda text: lzma.compress(text.encode()),
    "zip": lambda text: zipped({"x/graph": text, "README.txt": "x", "__MACOSX/x/._graph": "x"}),
    "tar": lambda text: tarred({"./graph": text}),
}


def binary_ply(order):
    kind = {"<": "binary_little_endian", ">": "binary_big_endian"}[order]
    header = PLY_HEADER.replace("ascii", kind).partition("0\n1\n")[0]
    return header.encode() + struct.pack(f"{order}5f2B4i", *range(5), 9, 4, 1, 2, 3, 4)


def edges_of(path, content, **options):
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    graph, ids, *_ = read_graph(path, ReadOptions(**options))
    return ids[graph.edge_array()].tolist()


@pytest.mark.parametrize("saved_as", SAVED_AS)
@pytest.mark.parametrize("name", SQUARES)
def test_each_format_however_it_is_saved_or_named(tmp_path, name, saved_as):
    content = SAVED_AS[saved_as](SQUARES[name])
    for path in (tmp_path / name, tmp_path / "download"):
        assert edges_of(path, content) == SQUARE


@pytest.mark.parametrize("name", BY_NAME)
def test_formats_that_take_a_name_or_an_option(tmp_path, name):
    text = BY_NAME[name]
    assert edges_of(tmp_path / f"{name}.gz", gzip.compress(text.encode())) == SQUARE
    assert edges_of(tmp_path / "b.zip", zipped({name: text, "other": "x"}), member=name) == SQUARE
    kind = name.partition(".")[2].replace("graph", "metis")
    assert edges_of(tmp_path / "download", text, format=kind) == SQUARE


def test_a_member_is_found_by_the_end_of_its_path(tmp_path):
    files = {"MUTAG/MUTAG_A.txt": "1, 2\n2, 3\n3, 4\n4, 1\n", "MUTAG/MUTAG_labels.txt": "1\n"}
    for member in ("_A.txt", "MUTAG_A.txt", "MUTAG/MUTAG_A.txt"):
        assert edges_of(tmp_path / "a.zip", zipped(files), member=member) == SQUARE


def test_a_download_that_is_unpacked_already(tmp_path):
    assert edges_of(tmp_path / "a.gr.gz", SQUARES["tw.gr"]) == SQUARE


def test_tntp_with_ids_of_its_own(tmp_path):
    links = "".join(f"{10 * u} {10 * v} 1 1;\n" for u, v in SQUARE)
    text = f"<NUMBER OF NODES> 4\n<NUMBER OF LINKS> 4\n<END OF METADATA>\n{links}"
    assert edges_of(tmp_path / "a.txt", text) == (10 * np.array(SQUARE)).tolist()


@pytest.mark.parametrize("layout", ["csr", "csc", "coo", "dia", "bsr"])
def test_scipys_npz(tmp_path, layout):
    matrix = scipy.sparse.coo_array((np.ones(4), np.transpose(SQUARE)), shape=(5, 5))
    scipy.sparse.save_npz(tmp_path / "a.npz", matrix.asformat(layout))
    assert edges_of(tmp_path / "b.npz", (tmp_path / "a.npz").read_bytes()) == SQUARE


def test_a_matrix_with_an_index_out_of_range_is_refused(tmp_path):
    arrays = {"data": [1], "indices": [7], "indptr": [0, 1, 1], "shape": [2, 2]}
    np.savez(tmp_path / "a.npz", format="csr", **arrays)
    with pytest.raises(InputError, match="damaged"):
        read_graph(tmp_path / "a.npz")


def test_pajeks_labels_are_the_ids(tmp_path):
    text = '*Vertices 3\n1 "São Paulo" 0.1 0.2\n2 b\n3 c\n*Edges\n1 3\n'
    assert edges_of(tmp_path / "a.net", text) == [["São Paulo", "c"]]


def test_data_that_unpacks_beyond_the_memory_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(source, "usable_bytes", lambda: 10**8)
    with pytest.raises(InputError, match="too much for the free memory"):
        edges_of(tmp_path / "a.gz", gzip.compress(b"1 2\n" * 2**24, 1))


@pytest.mark.parametrize("name", ["vertex_index", "vertex_indices"])
@pytest.mark.parametrize(("count", "code"), [("uchar", "B"), ("uint", "I")])
@pytest.mark.parametrize("kind", ["ascii", "binary_little_endian"])
def test_an_octahedron(tmp_path, name, count, code, kind):
    faces = [(3, a, b, c) for a in (0, 1) for b in (2, 3) for c in (4, 5)]
    header = (
        f"ply\nformat {kind} 1.0\nelement vertex 6\nproperty float x\n"
        f"element face 8\nproperty list {count} int {name}\nend_header\n"
    )
    body = bytes(24) + b"".join(struct.pack(f"<{code}3i", *face) for face in faces)
    if kind == "ascii":
        body = ("0\n" * 6 + "".join(" ".join(map(str, face)) + "\n" for face in faces)).encode()
    (tmp_path / "a.ply").write_bytes(header.encode() + body)
    result = hyperbolicity(tmp_path / "a.ply")
    assert (result.delta, result.nodes, result.edges) == (1, 6, 12)


@pytest.mark.parametrize("order", "<>")
def test_binary_ply(tmp_path, order):
    assert edges_of(tmp_path / "a.ply", binary_ply(order)) == SQUARE


@pytest.mark.parametrize(
    ("rows", "diagonals", "expected"),
    [
        ("..@\n..@", "none", []),
        ("..@\n..@", "no-cut", [[0, 4], [1, 3]]),
        (".@@\n..@", "no-cut", []),
        (".@@\nT.@", "cut", [[0, 4]]),
        ("@.@\n.T@", "cut", [[1, 3]]),
        (".@@\nT.@", "paper", [[0, 4]]),
        ("@.@\n..@", "paper", []),
        ("..@\n.T@", "paper", [[1, 3]]),
    ],
)
def test_map_diagonals(tmp_path, rows, diagonals, expected):
    edges = edges_of(tmp_path / "a.map", MAP_HEADER + rows, diagonals=diagonals)
    assert [[u, v] for u, v in edges if u % 3 != v % 3 and u // 3 != v // 3] == expected


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.txt", "", "the file is empty"),
        ("a.txt", "# nothing\n", "only comments"),
        ("a.txt", "<!DOCTYPE html><html>404</html>", "this is an HTML page"),
        ("a.txt", "1 2\n\n3\n", "line 3: the table is 2 wide"),
        ("a.gr", "p tw 3 2\n1 2\n3 x\n", "line 3: expected an integer .* 'x'"),
        ("a.gr", "p tw 3 2\n1 2\n3 4.5\n", "line 3: expected an integer"),
        ("a.gr", f"p tw 3 1\n1 {2**63}\n", "line 2: .* up to 18 digits"),
        ("a.txt.gz", gzip.compress(b"1 2\n" * 99)[:-9], "data is damaged or cut off"),
        ("a.txt.xz", lzma.compress(b"1 2\n" * 99)[:-9], "data is damaged or cut off"),
        ("a.graph", "3 2\n2 3\n1 3\n1 2\n", "line 1: the header declares 2 edges"),
        ("a.graph", "3 1\n\n2\n1\n", "line 4: vertex 3 lists 1, but 1 does not"),
        ("a.graph", "2 1\n2\n3\n", r"line 3: vertex 3 is outside 1\.\.2"),
        ("a.graph", f"{10**12} 1\n2\n1\n", "line 1: the graph would have 1,000,"),
        ("a.mtx", f"{10**12} {10**12} 1\n1 2\n", "line 1: the graph would have 1,000,"),
        ("a.mtx", f"% x\n3 3 {10**12}\n1 2\n", "line 2: these sizes do not fit the 1 entries"),
        ("a.mtx", f"{BANNER} array real general\n900000 900000\n1\n", "line 2: these sizes do"),
        ("a.mtx", "3 4 1\n1 2\n", "an adjacency matrix is square"),
        ("a.mtx", "% x\n\n3 3 2\n1 2\n% y\n1 4\n", "Line 6: .*out of bounds"),
        ("a.mtx", f"{BANNER} coordinate odd general\n3 3 1\n1 2\n", "Line 1: "),
        ("a.net", f"*Vertices {10**12}\n", "line 1: the graph would have 1,000,"),
        ("a.net", "*Vertices 2\n*Edges\n1 2\n1 3\n", r"line 4: vertex 3 is outside 1\.\.2"),
        ("a.net", "*Vertices 2\n*Edges\n1\n", "line 3: an edge needs two ids"),
        ("a.net", "*Vertices 2\n*Loops\n1\n", "line 2: expected one"),
        ("a.gml", "graph [\nnode [ id 1 ]\nedge [", r"GML is damaged .* at \(4, 1\)"),
        ("a.gml", "graph [ node [ id 1 ] edge [ source 1 target 2 ] ]", "undefined target 2"),
        ("a.gml", "graph [ node 1 ]", "GML is damaged"),
        ("a.graphml", GRAPHML + '<node id="1">\n</graph>', "XML is damaged .*: line 4"),
        ("a.graphml", GRAPHML + '<node id="1"/><edge source="1"/></graph></graphml>', "edge 1"),
        ("a.obj", "v 0 0 0\n" * 3 + "f 1 2 4\n", "line 4: index 4 is past the 3 vertices"),
        ("a.obj", "v 0 0 0\n" * 3 + "f 0 1 2\n", "line 4: expected vertex indices, from 1"),
        ("a.obj", "v 0 0 0\n", "no faces"),
        ("a.off", f"OFF\n{10**12} 1 0\n", "line 2: the graph would have 1,000,"),
        ("a.off", "OFF 3 2 0\n" + "0 0 0\n" * 3 + "3 0 1 2\n", "line 1: .* 2 faces, but 1"),
        ("a.off", "OFF 3 1 0\n" + "0 0 0\n" * 3 + "3 0 1 3\n", "line 5: index 3 is past"),
        ("a.zip", zipped({"a.txt": "1 2", "b.txt": "1 2"}), "'b.txt'\n.*--member a.txt"),
        ("a.zip", zipped({"in/a.txt": "1 2\n3\n"}), "a.zip/in/a.txt, line 2"),
        ("a.xlsx", zipped({"xl/workbook.xml": "x"}), "the workbook is damaged"),
        ("a.tar", gzip.decompress(tarred({"a": "1 2\n" * 999}))[:2000], "damaged or cut off"),
        ("a.gr", "1 2\n", "line 1: expected 'p sp"),
        ("a.gr", "c x\np tw 3 2\n1 2\n", "line 2: the header declares 2 edges, but the file has 1"),
        ("a.gr", "p tw 3 2\n1 2\nc x\n2 4\n", r"line 4: vertex 4 is outside 1\.\.3"),
        ("a.gr", "p sp 3 2\na 1 2 1\nv 2 3 1\n", "line 3: expected an edge 'a U V'"),
        ("a.gr", f"p tw {10**12} 1\n1 2\n", "line 1: the graph would have 1,000,"),
        ("a.stp", "Section Graph\nNodes 2\nEdges 1\nE 1 2 1\n", "line 1: .* and 'End'"),
        ("a.stp", "Section Graph\nNodes 2\nEdges 1\nE 0 2 1\nEnd", "line 4: vertex 0"),
        ("a.map", MAP_HEADER + "...\n.?.\n", r"line 6: unknown tile '\?' in column 2"),
        ("a.map", MAP_HEADER + "...\n..\n", "line 6: the row has 2 tiles"),
        ("a.map", MAP_HEADER + "...\n", "line 4: 1 rows follow, but the height is 2"),
        ("a.ply", PLY_HEADER + "9 3 1 2 5\n", "line 15: index 5 is past"),
        ("a.ply", PLY_HEADER + "9 3 1 2\n", "line 15: expected a whole face"),
        ("a.ply", PLY_HEADER, "face 1: expected a whole face"),
        ("a.ply", PLY_HEADER + "9 3 1 2 3\n" * 2, "the file goes on"),
        ("a.ply", "ply\nformat base64 1.0\n", "line 2: .* not a line of a PLY header"),
        ("a.ply", binary_ply("<")[:-3], "face 1: expected a whole face"),
        ("a.ply", binary_ply("<") + b"more", "the file goes on"),
        ("a.npz", b"PK\x03\x04 cut off", "damaged or cut off"),
    ],
)
def test_bad_input_names_file_place_and_cause(tmp_path, name, content, message):
    with pytest.raises(InputError, match=message) as caught:
        edges_of(tmp_path / name, content)
    assert str(caught.value).startswith(str(tmp_path / name))
    assert all(line.startswith("  ") for line in str(caught.value).splitlines()[1:])


def test_a_prepared_graph_keeps_ids_and_checksum(tmp_path):
    (tmp_path / "a.txt").write_text(f"5 8\n8 {10**12}\n-1 -1\n")
    original = read_graph(tmp_path / "a.txt")
    write_prepared(tmp_path / "a.npz", original)
    assert read_graph(tmp_path / "a.npz").checksum() == original.checksum()
    assert read_graph(tmp_path / "a.npz").ids.tolist() == [-1, 5, 8, 10**12]


def test_a_prepared_graph_keeps_text_ids(tmp_path):
    (tmp_path / "a.csv").write_text("u,v\nSão Paulo,007\n007,null\n")
    write_prepared(tmp_path / "a.npz", read_graph(tmp_path / "a.csv"))
    assert read_graph(tmp_path / "a.npz").ids.tolist() == ["007", "São Paulo", "null"]


def test_a_prepared_graph_stored_in_version_2_opens():
    graph, ids, *_ = read_graph(STORED / "prepared-v2.npz")
    assert (ids.tolist(), graph.edges) == ([f"é{v}" for v in range(140)], 280)


def test_a_prepared_graph_stored_in_version_1_opens():
    graph, ids, *_ = read_graph(STORED / "prepared-v1.npz")
    assert ids[graph.edge_array()].tolist() == [[0, 5], [0, 10**12], [5, 8], [8, 10**12]]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"format_version": 4}, "needs a newer hyperdom"),
        ({"edges": np.array([[0, 2]], np.uint32)}, "do not fit"),
        ({"ids": np.array([1, None])}, "Python objects"),
    ],
)
def test_a_foreign_prepared_graph_is_refused(tmp_path, changes, message):
    arrays = {"format_version": 1, "ids": np.array([1, 2]), "edges": np.array([[0, 1]], np.uint32)}
    np.savez(tmp_path / "a.npz", **arrays | changes)
    with pytest.raises(InputError, match=message):
        read_graph(tmp_path / "a.npz")


def test_a_missing_library_is_named(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyarrow.parquet", None)
    (tmp_path / "a.parquet").write_bytes(b"PAR1\x15")
    with pytest.raises(InputError, match=r"a\.parquet: .*pip install pyarrow$"):
        read_graph(tmp_path / "a.parquet")


DAMAGED = [
    *SQUARES.items(),
    *BY_NAME.items(),
    ("a.map", MAP_HEADER + "...\n.T.\n"),
    ("a.ply", binary_ply("<")),
    ("a.csv", 'Title\n,source,target,weight\n0,"a, b",c,1.5\n1,c,d,2\n# x\n2,d,"a, b",3\n'),
    ("a.txt", "% bip\n(0, 1) (0, 2) {'weight': 2}\n(0, 2) (0, 1) {'weight': 3}\n"),
    ("a.json", '{"nodes": [{"id": 1}, {"id": "b"}], "links": [{"source": 1, "target": "b"}]}'),
    ("b.json", '{"1": [2, 3], "2": [[3, 0.5]], "3": {"1": {"weight": 2}}}'),
    ("c.json", "[[1, 2, 0.5], [2, 3, 1], [3, 1, 2], [4, 1, 2]]"),
    ("a.tntp", "<NUMBER OF NODES> 3\n<NUMBER OF LINKS> 1\n<END OF METADATA>\n~ a b\n1 2 3 4;\n"),
    ("a.sif", "a pp b c\nd\n"),
    ("a.lgl", "# a\nb 1\nc 2\n# b\nc 3\n"),
    ("a.tgf", "1 a\n2 b\n#\n1 2 3\n"),
    ("a.g6", ">>graph6<<Cl\n"),
]


@pytest.mark.slow
@pytest.mark.parametrize(("name", "sample"), DAMAGED, ids=[name for name, _ in DAMAGED])
def test_a_damaged_file_is_read_or_refused_but_never_crashes(tmp_path, name, sample):
    rng, refused = random.Random(name), 0
    for _ in range(100):
        content = damaged(rng, sample if isinstance(sample, bytes) else sample.encode())
        try:
            edges_of(tmp_path / name, content, weight=rng.choice([None, "weight"]))
        except InputError:
            refused += 1
    assert refused
