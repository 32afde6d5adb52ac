"""Tables that people lay out in their own ways, and the limits on reading."""

import json

import networkx as nx
import numpy as np
import pytest
from writers import edge_set

from hyperdom import InputError
from hyperdom._cli import main
from hyperdom._formats import source
from hyperdom._formats.read import read_graph
from hyperdom._options import ReadOptions

GRID = nx.convert_node_labels_to_integers(nx.grid_2d_graph(4, 5))
NAMES = {
    "integers": GRID,
    "genes": nx.relabel_nodes(GRID, lambda v: f"{['IDH', 'BRCA', 'AKT'][v % 3]}{v // 3 + 1}"),
}


def table(graph, pattern):
    """All but the pattern's last line are a heading."""
    *heading, row = pattern.split("\n")
    edges = enumerate(graph.edges)
    lines = [
        row.format(u=u, v=v, i=i, t=31220 + i // 2 * 20, y=1990 + i % 7) for i, (u, v) in edges
    ]
    return "\n".join(heading + lines) + "\n"


@pytest.fixture
def read(tmp_path):
    def read_text(text, **options):
        (tmp_path / "graph.txt").write_text(text)
        labelled = read_graph(tmp_path / "graph.txt", ReadOptions(**options))
        return edge_set(labelled.ids[labelled.graph.edge_array()].tolist())

    return read_text


@pytest.mark.parametrize("ids", NAMES)
@pytest.mark.parametrize(
    "pattern",
    [
        "{u} {v} 1 {t}",
        "{u} {v} {{'weight': 1, 'time': {t}}}",
        "#time\tnode_a\tnode_b\n{t}\t{u}\t{v}",
        "start,end,person1,person2\n{y},2000,{u},{v}",
        "x1,y1,u,v\n{i}.25,{t}.5,{u},{v}",
        "31\n{u} {v}",
        "20 31\n{u}\t{v}",
        " source target\n{i} {u} {v}",
        "Title: my graph, version 2\n{u} {v}",
        "A title of several words\n{u} {v} 0,{i}5",
        "PC1,PC2,PC3,FromNodeId,ToNodeId,start_time,end_time\n1,2,3,{u},{v},{t},{t}",
        "{u}, {v}, {y}",
    ],
)
def test_the_ends_are_found(read, ids, pattern):
    assert read(table(NAMES[ids], pattern)) == edge_set(NAMES[ids].edges)


@pytest.mark.parametrize("ids", NAMES)
@pytest.mark.parametrize(
    "pattern", ["edge({u},{v}).", "src={u} dst={v}", "{u} {v}: 3", "{u} -> {v}, 3", "{u}, {v} 3"]
)
def test_ids_that_are_cut_badly_are_refused(read, ids, pattern):
    with pytest.raises(InputError, match=r"one column|one vertex|which columns|share no id"):
        read(table(NAMES[ids], pattern))


@pytest.mark.parametrize(
    ("row", "between"),
    [
        ("{}: {}", ", "),
        ("{} -> {}", " -> "),
        ('{},"{}"', ","),
        ("{} {}:2", ":0.5 "),
        ("{};{}", ";"),
    ],
)
def test_adjacency_lists_in_several_spellings(read, row, between):
    graph = NAMES["genes"]
    text = "\n".join(row.format(v, between.join(graph[v])) for v in graph)
    assert read(text, format="adjlist") == edge_set(graph.edges)


@pytest.mark.parametrize("printed", [list(GRID.edges), nx.to_dict_of_lists(GRID)])
def test_printed_python(read, printed):
    assert read(str(printed)) == edge_set(GRID.edges)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("404: Not Found", "which columns"),
        ("a:\n- b\nb:\n- a\n", "line 3: the table is 2 wide"),
        ('<?xml version="1.0"?>\n<Error><Code>NoSuchKey</Code></Error>', "expected GraphML"),
        (" ".join(f"{u} {v}" for u, v in GRID.edges), "which columns"),
        (table(GRID, "0.{i}1,0.{t}{u}"), "no integer"),
        (table(nx.complete_graph(6), "{u} {v} 0.{i}5"), "every pair has a row"),
    ],
)
def test_what_is_no_edge_list_is_refused(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_konect_mixes_tabs_and_blanks(read):
    assert read(table(GRID, "% sym positive\n{u}\t{v} 1 {t}")) == edge_set(GRID.edges)


TREE = nx.bfs_tree(nx.random_labeled_tree(40, seed=3), 0).reverse()
TWO_MODES = nx.Graph(sorted(nx.bipartite.gnmk_random_graph(12, 12, 50, seed=3).edges))


@pytest.mark.parametrize("graph", [TREE, TWO_MODES])
@pytest.mark.parametrize("pattern", ["{y} {u} {v}", "{t} {u} {v}", "{u} has{y} {v}"])
def test_a_tree_or_two_modes_after_other_columns_get_a_question(read, graph, pattern):
    text = table(graph, pattern)
    columns = [1, 3] if "has" in pattern else [2, 3]
    with pytest.raises(InputError, match="--columns {},{}".format(*columns)):
        read(text)
    assert read(text, columns=columns) == edge_set(graph.edges)


@pytest.mark.parametrize("command", ["solve", "info"])
def test_a_command_shows_how_a_table_was_read(tmp_path, capsys, command):
    path = tmp_path / "contacts.csv"
    path.write_text(table(GRID, "t,i,j\n{t},{u},{v}"))
    layout = "edge list, split at commas, header in line 1, columns 2 and 3 (i, j)"
    layout += ", no use of column 1"
    assert main([command, str(path)]) == 0
    assert f"read as  {layout}\nedges    0 – 5, 0 – 1, 1 – 6, …\n" in capsys.readouterr().out
    assert main([command, str(path), "--json"]) == 0
    how = json.loads(capsys.readouterr().out)["read_as"]
    assert how == {"layout": layout, "first_edges": [[0, 5], [0, 1], [1, 6]]}


@pytest.mark.parametrize("character", "1-(#")
def test_a_long_line_gets_its_answer(read, character):
    """A quadratic pattern would take hours."""
    with pytest.raises(InputError, match="line 2"):
        read(f"1 2\nx{character * 1_000_000}x\n2 3\n")


def test_the_limit_on_a_line(read):
    with pytest.raises(InputError, match="line 2: the line is longer than the limit"):
        read(f"1 2\n2 {'3' * source.LONGEST_LINE}\n")


def test_the_limit_on_unpacked_size_holds_for_npz(tmp_path, monkeypatch):
    np.savez_compressed(tmp_path / "graph.npz", edges=np.zeros((1_000_000, 2), int))
    monkeypatch.setattr(source, "usable_bytes", lambda: 10**7)
    with pytest.raises(InputError, match="too much for the free memory"):
        read_graph(tmp_path / "graph.npz")


def test_an_npz_is_not_called_damaged_when_memory_runs_out(tmp_path, monkeypatch):
    def run_out(*_, **__):
        raise MemoryError

    np.savez(tmp_path / "graph.npz", edges=GRID.edges)
    monkeypatch.setattr(np, "frombuffer", run_out)
    with pytest.raises(InputError, match="too large for the free memory"):
        read_graph(tmp_path / "graph.npz")


def test_text_ids_are_refused_before_memory_runs_out(read, monkeypatch):
    monkeypatch.setattr(source, "usable_bytes", lambda: 10**6)
    with pytest.raises(InputError, match="too much for the free memory"):
        read("".join(f"a{v},a{v + 1}\n" for v in range(70_000)))
