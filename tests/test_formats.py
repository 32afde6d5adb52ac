import bz2
import gzip
import lzma
import struct
from pathlib import Path

import numpy as np
import pytest

from hyperdom._errors import InputError
from hyperdom._formats.prepared import write_prepared
from hyperdom._formats.read import read_graph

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
MAP_HEADER = "type octile\nheight 2\nwidth 3\nmap\n"

# Each has the cycle 1 2 3 4.
SQUARES = {
    "snap.txt": "# From\tTo\n1\t2\n2 3 0.5\n\n% note\n3 4\n4 1\n2 1\n3 3\n",
    "sp.gr": "c road\np sp 4 5\nc arcs\na 1 2 7\na 2 1 7\na 2 3 1\na 3 4 1\na 4 1 1\n",
    "tw.gr": "p tw 4 4\n1 2\n2 3\nc note\n3 4\n4 1\n",
    "vlsi.stp": "33D32945 STP File\nSECTION Comment\nName 'x'\nEND\nsection GRAPH\nNodes 4\n"
    "EDGES 4\nE 1 2 5\ne 2 3 5\nE 3 4 5\nE 4 1 5\nEnd\nSection Coordinates\nDD 1 3 3\nEnd\nEOF\n",
    "mesh.ply": PLY_HEADER + "9 4 1 2 3 4\n",
}
SAVED_AS = {
    "plain": str.encode,
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "no last newline": lambda text: text.rstrip().encode(),
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "gzip": lambda text: gzip.compress(text.encode()),
    "bzip2": lambda text: bz2.compress(text.encode()),
    "xz": lambda text: lzma.compress(text.encode()),
}


def binary_ply(order):
    kind = {"<": "binary_little_endian", ">": "binary_big_endian"}[order]
    header = PLY_HEADER.replace("ascii", kind).partition("0\n1\n")[0]
    return header.encode() + struct.pack(f"{order}5f2B4i", *range(5), 9, 4, 1, 2, 3, 4)


def edges_of(path, content, *options):
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    graph, ids = read_graph(path, *options)
    return ids[graph.edge_array()].tolist()


@pytest.mark.parametrize("saved_as", SAVED_AS)
@pytest.mark.parametrize("name", SQUARES)
def test_each_format_however_it_is_saved_or_named(tmp_path, name, saved_as):
    content = SAVED_AS[saved_as](SQUARES[name])
    for path in (tmp_path / name, tmp_path / "download"):
        assert edges_of(path, content) == [[1, 2], [1, 4], [2, 3], [3, 4]]


@pytest.mark.parametrize("order", "<>")
def test_binary_ply(tmp_path, order):
    assert edges_of(tmp_path / "a.ply", binary_ply(order)) == [[1, 2], [1, 4], [2, 3], [3, 4]]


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
    edges = edges_of(tmp_path / "a.map", MAP_HEADER + rows, diagonals)
    assert [[u, v] for u, v in edges if u % 3 != v % 3 and u // 3 != v // 3] == expected


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.txt", "", "the file is empty"),
        ("a.txt", "# nothing\n", "no edges"),
        ("a.txt", "<!DOCTYPE html><html>404</html>", "line 1: this is an HTML page"),
        ("a.txt", "1 2\n\n3\n", "line 3: an edge needs two ids"),
        ("a.txt", "1 2\n3 x\n", "line 2: expected integer vertex ids .* 'x'"),
        ("a.txt", "1 2\n3 4.5\n", "line 2: expected integer"),
        ("a.txt", f"1 {2**63}\n", "line 1: .* exceeds 64 bits"),
        ("a.txt.gz", gzip.compress(b"1 2\n" * 99)[:-9], "gzip data is damaged or cut off"),
        ("a.txt.xz", lzma.compress(b"1 2\n" * 99)[:-9], "xz data is damaged or cut off"),
        ("a.graph", "3 2\n2 3\n1 3\n1 2\n", "not supported"),
        ("a.gr", "1 2\n", "line 1: expected 'p sp"),
        ("a.gr", "c x\np tw 3 2\n1 2\n", "line 2: the header declares 2 edges, but the file has 1"),
        ("a.gr", "p tw 3 2\n1 2\nc x\n2 4\n", r"line 4: vertex 4 is outside 1\.\.3"),
        ("a.gr", "p sp 3 2\na 1 2 1\nv 2 3 1\n", "line 3: expected a line that starts with 'a'"),
        ("a.gr", f"p tw {10**12} 1\n1 2\n", "line 1: the header declares 1,000,000,000,000"),
        ("a.stp", "Section Graph\nNodes 2\nEdges 1\nE 1 2 1\n", "line 1: .* no 'End'"),
        ("a.stp", "Section Graph\nNodes 2\nEdges 1\nE 0 2 1\nEnd", "line 4: vertex 0"),
        ("a.map", MAP_HEADER + "...\n.?.\n", r"line 6: unknown tile '\?' in column 2"),
        ("a.map", MAP_HEADER + "...\n..\n", "line 6: the row has 2 tiles"),
        ("a.map", MAP_HEADER + "...\n", "line 4: 1 rows follow, but the height is 2"),
        ("a.ply", PLY_HEADER + "9 3 1 2 5\n", r"line 15: .* outside 0\.\.4"),
        ("a.ply", PLY_HEADER + "9 3 1 2\n", "line 15: expected a count"),
        ("a.ply", PLY_HEADER, "line 6: 1 of 'face' are declared, but 0 follow"),
        ("a.ply", PLY_HEADER + "9 3 1 2 3\n" * 2, "line 16: the file goes on"),
        ("a.ply", "ply\nformat base64 1.0\n", "line 2: .* not a line of a PLY header"),
        ("a.ply", binary_ply("<")[:-3], "byte [0-9]+: the data ends before"),
        ("a.ply", binary_ply("<") + b"more", "the file goes on"),
        ("a.npz", b"PK\x03\x04 cut off", "damaged or cut off"),
    ],
)
def test_bad_input_names_file_place_and_cause(tmp_path, name, content, message):
    with pytest.raises(InputError, match=message) as caught:
        edges_of(tmp_path / name, content)
    assert str(caught.value).startswith(str(tmp_path / name))
    assert "\n" not in str(caught.value)


def test_a_prepared_graph_keeps_ids_and_checksum(tmp_path):
    (tmp_path / "a.txt").write_text(f"5 8\n8 {10**12}\n-1 -1\n")
    original = read_graph(tmp_path / "a.txt")
    write_prepared(tmp_path / "a.npz", original)
    assert read_graph(tmp_path / "a.npz").checksum() == original.checksum()
    assert read_graph(tmp_path / "a.npz").ids.tolist() == [-1, 5, 8, 10**12]


def test_a_prepared_graph_stored_in_version_1_opens():
    graph, ids = read_graph(Path(__file__).parent / "stored" / "prepared-v1.npz")
    assert ids[graph.edge_array()].tolist() == [[0, 5], [0, 10**12], [5, 8], [8, 10**12]]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"format_version": 2}, "needs a newer hyperdom"),
        ({"edges": np.array([[0, 2]], np.uint32)}, "do not fit"),
        ({"ids": np.array([1, None])}, "damaged"),
    ],
)
def test_a_foreign_prepared_graph_is_refused(tmp_path, changes, message):
    arrays = {"format_version": 1, "ids": np.array([1, 2]), "edges": np.array([[0, 1]], np.uint32)}
    np.savez(tmp_path / "a.npz", **arrays | changes)
    with pytest.raises(InputError, match=message):
        read_graph(tmp_path / "a.npz")
