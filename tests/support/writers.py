"""Random graphs, styles of ids, and the ways in which well-known libraries save them."""

import json
from collections.abc import Callable
from typing import NamedTuple

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import scipy.io
import scipy.sparse

SHAPES = {
    "sparse": lambda n, seed: nx.gnm_random_graph(n, 3 * n // 2, seed),
    "dense": lambda n, seed: nx.gnp_random_graph(min(n, 30), 0.5, seed),
    "hubs": lambda n, seed: nx.barabasi_albert_graph(n, 2, seed),
    "cubic": lambda n, seed: nx.random_regular_graph(3, n // 2 * 2, seed),
    "tree": lambda n, seed: nx.random_labeled_tree(n, seed=seed),
    "cycle": lambda n, seed: nx.cycle_graph(n),
    "grid": lambda n, seed: nx.grid_2d_graph(3, n // 3),
    "two modes": lambda n, seed: nx.bipartite.gnmk_random_graph(n // 2, n // 2, n + 2, seed),
}
_SYLLABLES = ["ka", "lo", "mi", "ren", "su", "ta", "vo", "zé"]
_GENES = ["BRCA", "IDH", "AKT", "MAPK", "CDK", "SMAD", "JAK", "STAT"]


def _word(v):
    return "".join(_SYLLABLES[int(digit)] for digit in f"{v + 8:o}").title()


STYLES = {
    "from 0": lambda v: v,
    "from 1": lambda v: v + 1,
    "scattered": lambda v: 1000 + v * 7919 % 100_003,
    "long": lambda v: 10**12 + 37 * v,
    "numbered": lambda v: f"node{v + 1}",
    "genes": lambda v: f"{_GENES[v // 2 % 8]}{v // 16 * 2 + v % 2 + 1}",
    "words": _word,
    "addresses": lambda v: f"10.0.{v // 7}.{v % 7 + 1}",
    "links": lambda v: f"https://example.org/{_word(v)}?page={v}",
    "two words": lambda v: f"{_word(v % 11)} {_word(v // 11 + 20)}",
    "some blanks": lambda v: _word(v) + " City" * (v % 3 == 0),
    "commas": lambda v: f"{_word(v % 11)}, {_word(v // 11 + 20)}",
    "tuples": lambda v: (v // 4, v % 4),
    "hashtags": lambda v: "#" * (v % 3 == 1) + _word(v),
}


def random_graph(rng, shape, style, size):
    """With weights and times, without lone vertices, and in one of the usual orders."""
    made = SHAPES[shape](size, rng.randrange(2**32))
    made.remove_nodes_from(list(nx.isolates(made)))
    numbers = list(range(len(made)))
    if rng.random() < 0.5:
        rng.shuffle(numbers)
    label = {v: STYLES[style](number) for v, number in zip(made, numbers, strict=True)}
    graph = nx.Graph()
    graph.add_nodes_from(map(STYLES[style], range(len(made))))
    weight = rng.choice(
        [rng.random, lambda: 1, lambda: rng.randint(1, 5), lambda: rng.randint(1, 99)]
    )
    for u, v in made.edges:
        graph.add_edge(label[u], label[v], weight=weight(), time=rng.randrange(10**9, 2 * 10**9))
    return graph


class Form(NamedTuple):
    suffix: str
    write: Callable
    first_id: int | None = None  # if it numbers the vertices, and drops their labels
    integers_only: bool = False
    lost: tuple = ()  # the styles of ids that the writer does not protect

    def styles(self):
        are_integers = [style for style in STYLES if isinstance(STYLES[style](0), int)]
        return [s for s in (are_integers if self.integers_only else STYLES) if s not in self.lost]


def _texts(graph):
    return nx.relabel_nodes(graph, lambda v: v if isinstance(v, int) else str(v))


def _igraph(graph):
    at = {v: number for number, v in enumerate(graph)}
    made = igraph.Graph(len(graph), [(at[u], at[v]) for u, v in graph.edges])
    made.vs["name"] = list(map(str, graph))
    made.es["weight"] = [weight for *_, weight in graph.edges(data="weight")]
    return made


def _edges(graph, *columns, names=("source", "target")):
    frame = nx.to_pandas_edgelist(_texts(graph))[["source", "target", *columns]]
    return frame.set_axis([*names, *columns], axis=1)


def _pairs(graph):
    return np.array(graph.edges)


def _rows(graph):
    return _edges(graph, "weight", "time").to_numpy()


def _ones(graph):
    return nx.to_numpy_array(graph, weight=None, dtype=int)


def _adjacency(graph):
    return nx.to_pandas_adjacency(_texts(graph), weight=None, dtype=int)


def _json(convert):
    return lambda graph, path: path.write_text(json.dumps(convert(graph)))


def _with(write, convert=lambda graph: graph, **settings):
    return lambda graph, path: write(convert(graph), path, **settings)


def _into(write, convert, **settings):
    return lambda graph, path: write(path, convert(graph), **settings)


def _forms():
    frame, sparse = pd.DataFrame, nx.to_scipy_sparse_array
    for name, delimiter in {"blanks": " ", "commas": ",", "tabs": "\t", "semicolons": ";"}.items():
        # networkx quotes neither its delimiter nor the mark of a comment.
        lost = {" ": ("two words", "some blanks", "commas"), ",": ("commas",)}.get(delimiter, ())
        for data in (True, False, ["weight"], ["weight", "time"]):
            write = _with(nx.write_edgelist, delimiter=delimiter, data=data)
            yield f"networkx edgelist, {name}, data={data}", Form(".txt", write, lost=lost)
        lost += ("hashtags",)
        write = _with(nx.write_adjlist, delimiter=delimiter)
        yield f"networkx adjlist, {name}", Form(".adjlist", write, lost=lost)
        yield f"networkx adjlist as txt, {name}", Form(".txt", write, lost=lost)
        write = _with(nx.write_multiline_adjlist, delimiter=delimiter)
        yield f"networkx multiline adjlist, {name}", Form(".adjlist", write, lost=lost)
        for header in (True, False):
            for index in (True, False):
                settings = {"sep": delimiter, "header": header, "index": index}
                for columns in ((), ("weight",), ("weight", "time")):
                    write = _with(frame.to_csv, lambda g, c=columns: _edges(g, *c), **settings)
                    yield f"pandas {columns} {settings}", Form(".csv", write)
                write = _with(frame.to_csv, _adjacency, **settings)
                first_id = None if header or index else 0
                yield f"pandas adjacency {settings}", Form(".csv", write, first_id=first_id)
        for fmt in ("%d", "%.18e"):
            settings = {"delimiter": delimiter, "fmt": fmt}
            for what, convert in {
                "pairs": _pairs,
                "rows": _rows,
                "edge index": lambda graph: _pairs(graph).T,
            }.items():
                write = _into(np.savetxt, convert, **settings)
                yield f"numpy {what} {settings}", Form(".txt", write, integers_only=True)
            write = _into(np.savetxt, _ones, **settings)
            yield f"numpy matrix {settings}", Form(".txt", write, first_id=0)
    for names in (("from", "to"), ("node1", "node2"), ("u", "v"), ("gene_a", "gene_b"), (0, 1)):
        for index in (True, False):
            write = _with(frame.to_csv, lambda g, n=names: _edges(g, names=n), index=index)
            yield f"pandas {names}, index={index}", Form(".csv", write)
    for index in (True, False):
        for suffix, write in {".parquet": frame.to_parquet, ".xlsx": frame.to_excel}.items():
            write = _with(write, lambda graph: _edges(graph, "weight"), index=index)
            yield f"pandas {suffix}, index={index}", Form(suffix, write)
    for orient in ("columns", "records", "split", "index", "values", "table"):
        yield f"pandas json {orient}", Form(".json", _with(frame.to_json, _edges, orient=orient))
    yield from {
        "networkx weighted edgelist": Form(
            ".edgelist.gz", nx.write_weighted_edgelist, lost=("two words", "some blanks", "commas")
        ),
        "networkx gml": Form(".gml", _with(nx.write_gml, _texts), first_id=0),
        "networkx graphml": Form(".graphml", nx.write_graphml),
        "networkx gexf": Form(".gexf", nx.write_gexf),
        "networkx pajek": Form(".net", _with(nx.write_pajek, _texts)),
        "networkx graph6": Form(
            ".g6", _with(nx.write_graph6, nx.convert_node_labels_to_integers), first_id=0
        ),
        "networkx sparse6": Form(
            ".txt",
            _with(nx.write_sparse6, nx.convert_node_labels_to_integers, header=False),
            first_id=0,
        ),
        "networkx node-link": Form(".json", _json(nx.node_link_data)),
        "networkx adjacency data": Form(".json", _json(nx.adjacency_data)),
        "networkx cytoscape": Form(".cyjs", _json(lambda g: nx.cytoscape_data(_texts(g)))),
        "networkx dict of lists": Form(".json", _json(lambda g: nx.to_dict_of_lists(_texts(g)))),
        "networkx dict of dicts": Form(".json", _json(lambda g: nx.to_dict_of_dicts(_texts(g)))),
        "igraph edgelist": Form(".txt", lambda g, p: _igraph(g).write_edgelist(str(p)), first_id=0),
        "igraph ncol": Form(".ncol", lambda g, p: _igraph(g).write_ncol(str(p))),
        "igraph lgl": Form(".lgl", lambda g, p: _igraph(g).write_lgl(str(p))),
        "igraph gml": Form(".gml", lambda g, p: _igraph(g).write_gml(str(p)), first_id=0),
        "igraph pajek": Form(".net", lambda g, p: _igraph(g).write_pajek(str(p))),
        "igraph adjacency": Form(
            ".txt", lambda g, p: _igraph(g).write_adjacency(str(p)), first_id=0
        ),
        "numpy weights": Form(".txt", _into(np.savetxt, nx.to_numpy_array), first_id=0),
        "numpy header": Form(
            ".txt", _into(np.savetxt, _pairs, fmt="%d", header="u v"), integers_only=True
        ),
        "npy matrix": Form(".npy", _into(np.save, _ones), first_id=0),
        "npy pairs": Form(".npy", _into(np.save, _pairs), integers_only=True),
        "npy edge index": Form(".npy", _into(np.save, lambda g: _pairs(g).T), integers_only=True),
        "npz pairs": Form(".npz", _into(np.savez_compressed, _pairs), integers_only=True),
        "scipy npz": Form(".npz", _into(scipy.sparse.save_npz, sparse), first_id=0),
        "scipy mtx": Form(".mtx", _into(scipy.io.mmwrite, sparse), first_id=1),
        "scipy mtx pattern": Form(
            ".mtx", _into(scipy.io.mmwrite, sparse, field="pattern"), first_id=1
        ),
        "scipy mtx dense": Form(".mtx", _into(scipy.io.mmwrite, _ones), first_id=1),
    }.items()


FORMS = dict(_forms())


def edge_set(edges):
    return {frozenset(map(str, edge)) for edge in edges}


def expected_edges(graph, form):
    if form.first_id is not None:
        graph = nx.convert_node_labels_to_integers(graph, form.first_id)
    return edge_set(graph.edges)


def damaged(rng, sample):
    """The bytes with up to three parts replaced."""
    data = bytearray(sample)
    for _ in range(rng.randint(1, 3)):
        at = rng.randrange(len(data) + 1) // rng.choice([1, 1, 10])
        piece = rng.choice(
            [*'[]{}()",;\t\n #-.e0129\0', "", "[]", "null", "nan", "1e999", "9" * 30]
        )
        data[at : at + rng.choice([0, 1, 1, 5, 9999])] = piece.encode()
    return bytes(data)
