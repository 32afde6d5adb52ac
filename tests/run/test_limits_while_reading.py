"""Reading and finding blocks: in slices, between which the limits hold."""

import gzip
import json
from itertools import count

import networkx as nx
import numpy as np
import pytest
from graphs import any_graphs, csr
from hypothesis import given

from hyperdom import InputError, hyperbolicity, merge, solve_shard
from hyperdom._cli import main
from hyperdom._formats import source
from hyperdom._formats.read import read_graph
from hyperdom._graph.blocks import Blocks
from hyperdom._graph.csr import from_edges
from hyperdom._run import progress
from hyperdom._run.state import RunState
from hyperdom._runtime import pacing
from hyperdom._runtime.control import Control, Stopped
from hyperdom._solvers.bounds import Bounds

GRAPH = nx.convert_node_labels_to_integers(nx.grid_2d_graph(6, 7), 1)
GRAPH.add_edges_from([(1, 43), (43, 44), (44, 45), (45, 1), (46, 47)])
N, M, DELTA = len(GRAPH), len(GRAPH.edges), 5


def lines(pattern):
    return "".join(pattern.format(u, v) + "\n" for u, v in GRAPH.edges)


FILES = {
    "g.txt": "# one\n" * 20 + lines("{} {}") + "# two\n" * 20,
    "g.csv": "source,target,kind\r\n" + lines("{},{},road\r"),
    "quoted.csv": "source,target,note\n" + lines('{},{},"see\n46,45,x"'),
    "names.txt": lines("v{} v{}"),
    "sparse.txt": lines("{}000000000 {}000000000"),
    "g.gr": f"c one\np sp {N} {M + 1}\na 1 +2 1\nc two\n" + lines("a {} {} 7"),
    "g.stp": f"Section Graph\nNodes {N}\nEdges {M}\n" + lines("E {} {} 1") + "End\n",
    "g.mtx": f"%%MatrixMarket matrix coordinate pattern general\n{N} {N} {M}\n" + lines("+{} {}"),
    "g.graph": f"{N} {M}\n" + "".join(" ".join(map(str, GRAPH[v])) + "\n" for v in sorted(GRAPH)),
    "g.obj": "v 0 0 0\n" * N + lines("l {} {}"),
    "g.gml": "\n".join(nx.generate_gml(GRAPH)),
    "g.graphml": "\n".join(nx.generate_graphml(GRAPH)),
}


def use_short_slices(patch):
    patch.setattr(source, "PIECE", 40)
    patch.setattr(pacing, "SLICE_ENTRIES", 30)
    patch.setattr(pacing, "SLICE_OBJECTS", 7)
    patch.setattr(pacing, "GRACE_SECONDS", 0)


@pytest.fixture
def short_slices(monkeypatch):
    use_short_slices(monkeypatch)


@pytest.fixture
def file(tmp_path):
    (tmp_path / "g.txt.gz").write_bytes(gzip.compress(lines("{} {}").encode()))
    return tmp_path / "g.txt.gz"


def stop_in(monkeypatch, phase, checks=0):
    real, made = Control.check, count()

    def check(control):
        real(control)
        if control.current_phase == phase and next(made) >= checks:
            control.request_stop("time limit")
            raise Stopped("time limit")

    monkeypatch.setattr(Control, "check", check)


@pytest.mark.parametrize("name", FILES)
def test_slices_give_the_same_graph_and_let_a_limit_in(name, tmp_path, monkeypatch):
    (path := tmp_path / name).write_bytes(FILES[name].encode())
    whole = read_graph(path)
    use_short_slices(monkeypatch)
    assert read_graph(path).checksum() == whole.checksum() and whole.graph.edges == M
    with pytest.raises(Stopped), pacing.pacing(Control(time_limit=0)):
        read_graph(path)


def test_a_fault_in_a_later_piece_has_its_line(tmp_path, short_slices):
    (path := tmp_path / "g.gr").write_text(FILES["g.gr"] + "a 1 x 2\n")
    with pytest.raises(InputError, match=f"line {M + 5}: expected an integer"):
        read_graph(path)


@given(any_graphs)
def test_graphs_and_blocks_do_not_depend_on_the_slices(graph):
    edges = np.array(graph.edges, np.int64).reshape(-1, 2)
    whole = Blocks(csr(graph))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(pacing, "SLICE_ENTRIES", 3)
        built = from_edges(len(graph), np.vstack([edges[::-1, ::-1], edges[::2], edges[:, [0, 0]]]))
        sliced = Blocks(built)
        assert sliced.edges.tolist() == whole.edges.tolist()
    assert built.neighbours.tolist() == [w for v in sorted(graph) for w in sorted(graph[v])]
    assert sliced.first_edges.tolist() == whole.edges[whole.starts].tolist()
    assert len(sliced.components.sizes) == nx.number_connected_components(graph)


def test_a_run_without_its_graph_claims_nothing(file, tmp_path, monkeypatch, capsys):
    saved, output = tmp_path / "run.npz", tmp_path / "run.json"
    first = hyperbolicity(file, checkpoint=saved, time_limit=0, memory_limit=0)
    assert first.nodes == N and first.lower <= DELTA <= first.upper
    assert "No time was left" in str(hyperbolicity(file, checkpoint=saved, time_limit=0))
    before = saved.read_bytes()
    use_short_slices(monkeypatch)
    for limit in ("--time-limit", "--total-time-limit"):
        arguments = [str(file), limit, "0", "--checkpoint", str(saved), "--output", str(output)]
        assert main(["solve", *arguments]) == 0
        text, record = capsys.readouterr().out, json.loads(output.read_text())
        assert text.startswith("δ ≥ 0 (stopped: time limit)") and "untouched" in text
        assert (record["upper"], record["nodes"], record["witness"]) == (None, None, [])
        assert set(record) == set(first.to_dict()) - {"read_as"}
    monkeypatch.setattr(pacing, "GRACE_BYTES", -(2**40))
    result = hyperbolicity(file, memory_limit=0, checkpoint=saved)
    assert (result.stopped, result.nodes) == ("memory limit", None)
    assert saved.read_bytes() == before
    with pytest.raises(InputError, match="no part"):
        solve_shard(file, "1/2", output, time_limit=0)


@pytest.mark.parametrize("checks", [0, 4, 9, 12, 16])
def test_a_stop_among_the_blocks_is_sound(checks, file, tmp_path, monkeypatch, short_slices):
    with monkeypatch.context() as patch:
        stop_in(patch, "blocks", checks)
        result = hyperbolicity(file, checkpoint=tmp_path / "run.npz")
    assert result.stopped and result.lower <= DELTA <= result.upper <= N / 4
    assert result.components in (None, 2) and len(result.witness) == 4
    assert hyperbolicity(file, checkpoint=tmp_path / "run.npz").delta == DELTA


def test_a_shard_that_stops_among_the_blocks_has_a_part(file, tmp_path, monkeypatch, short_slices):
    stop_in(monkeypatch, "blocks")
    result = merge([solve_shard(file, "1/1", tmp_path / "1.json")])
    assert result.components is None and result.lower <= DELTA <= result.upper


def test_progress_shows_the_step():
    state = RunState(None, Control(), Bounds(0, 9))
    with state.control.phase("read"), pacing.pacing(state.control):
        pacing.pace("text", 1, 4)
        assert progress._line(state, "").endswith("s  read: text 25%")
