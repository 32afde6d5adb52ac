"""A seeded corpus of tables and objects, each with what it really holds."""

import csv
import itertools
import json
import random
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pyarrow as pa
from questions import readings
from scipy.spatial.distance import pdist, squareform
from writers import FORMS, SHAPES, STYLES, edge_set, expected_edges, random_graph

from hyperdom._formats.read import as_numbers, read_graph
from hyperdom._metric.stored import checked_matrix
from hyperdom._options import ReadOptions


class Case(NamedTuple):
    save: Callable[[Path], Any]  # It writes into this folder, and returns the path or the object.
    is_right: Callable[[Any, dict], bool]  # It reads that, with some options.


def outcome(case, folder):
    """One of right, wrong, asked (and some answer is right), refused, and unwritable."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            source = case.save(folder)
        except igraph.InternalError:  # It allows few characters in a name.
            return "unwritable"
    for options, is_right in readings(partial(case.is_right, source)):
        if is_right or not options:
            return "asked" if options else "right" if is_right else "wrong"
    return "refused"


def _file(name, write):
    def save(folder):
        write(folder / name)
        return folder / name

    return save


def _text(content, name="table.txt"):
    return _file(name, lambda path: path.write_text(content))


def _object(thing):
    return lambda _: thing


# ---- Graphs ----

LAYOUTS = [
    "{u} {v}",
    "{u} {v} {w}",
    "{u} {v} {w} {t}",
    "{i} {u} {v}",
    "{i},{u},{v},{w}",
    "{t} {u} {v}",
    "{y}\t{u}\t{v}",
    "{w};{u};{v}",
    "{u}\tknows\t{v}",
    "{u}\trelation{k}\t{v}",
    "{u},{v},class{k},class{j}",
    "{u}\t{v}\t{k}\t{j}",
    "{u} -> {v};",
    "id,u,v\n{i},{u},{v}",
    "id,person,friend\n{i},{u},{v}",
    "year,buyer,seller\n{y},{u},{v}",
    "who,whom,score\n{u},{v},{w}",
    "start,end,person1,person2\n{y},2000,{u},{v}",
    "x,y,u,v\n{t},{i},{u},{v}",
    "Contacts\nfrom;to;weight\n{u};{v};{w}",
    "# FromNodeId\tToNodeId\n{u}\t{v}",
    "% sym weighted\n{u} {v} {k} {t}",
]
GRAPH_OBJECTS = {
    "pairs": lambda graph: list(graph.edges),
    "triples": lambda graph: list(graph.edges(data="weight")),
    "edge view": lambda graph: graph.edges(data=True),
    "two lists": lambda graph: [list(side) for side in zip(*graph.edges, strict=True)],
    "dict of lists": nx.to_dict_of_lists,
    "dict of dicts": nx.to_dict_of_dicts,
    "adjacency view": lambda graph: graph.adj,
    "frame": nx.to_pandas_edgelist,
    "nullable frame": lambda graph: nx.to_pandas_edgelist(graph).convert_dtypes(),
    "unnamed frame": lambda graph: pd.DataFrame(graph.edges(data="weight")),
    "records": lambda graph: nx.to_pandas_edgelist(graph).to_dict("records"),
    "adjacency frame": nx.to_pandas_adjacency,
    "nullable adjacency frame": lambda graph: nx.to_pandas_adjacency(graph).convert_dtypes(),
}


def _graphs(seed, styles=STYLES):
    rng = random.Random(seed)
    for style in styles:
        yield style, random_graph(rng, rng.choice(list(SHAPES)), style, rng.choice([9, 20, 60]))


def _has_edges(edges, source, options):
    labelled = read_graph(source, ReadOptions(**options))
    return edge_set(labelled.ids[labelled.graph.edge_array()].tolist()) == edges


def _laid_out(graph, layout):
    *lines, row = layout.split("\n")
    rng = random.Random(layout)
    for i, (u, v, data) in enumerate(graph.edges(data=True)):
        others = {"y": rng.randint(1990, 1999), "k": rng.randint(1, 3), "j": rng.randint(1, 3)}
        lines.append(row.format(u=u, v=v, i=i, w=data["weight"], t=data["time"], **others))
    return "\n".join(lines) + "\n"


def _graph_cases():
    for name, form in FORMS.items():
        if form.suffix in (".txt", ".csv", ".json", ".xlsx", ".parquet", ".adjlist", ".npy"):
            yield (
                f"graph: {name}",
                [
                    Case(
                        _file(f"graph{form.suffix}", partial(form.write, graph)),
                        partial(_has_edges, expected_edges(graph, form)),
                    )
                    for _, graph in _graphs(f"corpus {name}", form.styles())
                ],
            )
    for layout in LAYOUTS:
        yield (
            f"graph: {layout!r}",
            [
                Case(_text(_laid_out(graph, layout)), partial(_has_edges, edge_set(graph.edges)))
                for _, graph in _graphs(layout, 4 * list(STYLES)[:9])
            ],
        )
    for name, convert in GRAPH_OBJECTS.items():
        yield (
            f"graph: {name}",
            [
                Case(_object(convert(graph)), partial(_has_edges, edge_set(graph.edges)))
                for _, graph in _graphs(name)
            ],
        )


# ---- Points and matrices ----

VALUES = {
    "reals": lambda rng, shape: rng.normal(size=shape).round(4),
    "small": lambda rng, shape: (rng.normal(size=shape) * 1e-5).round(9),
    "counts": lambda rng, shape: rng.integers(0, 40, shape),
}
LABELS = {
    "from 0": lambda row: row,
    "from 1": lambda row: row + 1,
    "codes": lambda row: 1000 + row * 7919 % 9001,
    "words": STYLES["words"],
    "two words": STYLES["two words"],
    "numbered": lambda row: f"Sample {row + 1}",
    "tuples": lambda row: str(divmod(row, 4)),
}
DIALECTS = [
    {},
    {"sep": "\t"},
    {"sep": " "},
    {"sep": ";", "decimal": ","},
    {"quoting": csv.QUOTE_NONNUMERIC},
    {"index_label": False},
    {"index_label": "id"},
]


def _rows(frame, pattern, between):
    rows = zip(frame.index, frame.to_numpy().tolist(), strict=True)
    return "".join(pattern.format(name, between.join(map(str, row))) + "\n" for name, row in rows)


def _records(frame):
    rows = zip(frame.index.tolist(), frame.to_numpy().tolist(), strict=True)
    return [{"id": name, "n_tokens": 7 * len(str(row)), "embedding": row} for name, row in rows]


def _long(frame, kept):
    """The rows `a b d` for which `kept` holds of the two positions, shuffled."""
    names, values = frame.index.tolist(), frame.to_numpy().tolist()
    pairs = [pair for pair in itertools.product(range(len(frame)), repeat=2) if kept(*pair)]
    random.Random(len(frame)).shuffle(pairs)
    return pd.DataFrame([(names[i], names[j], values[i][j]) for i, j in pairs], None, list("abd"))


def _of_any_frame():
    for dialect, header, index in itertools.product(DIALECTS, (True, False), (True, False)):
        settings = dialect | {"header": header, "index": index}
        yield f"csv {settings}", lambda frame, s=settings: _text(frame.to_csv(**s))
    yield "xlsx", lambda frame: _file("table.xlsx", frame.to_excel)
    yield "parquet", lambda frame: _file("table.parquet", frame.rename(columns=str).to_parquet)
    yield "savetxt", lambda frame: _file("table.txt", lambda path: np.savetxt(path, frame))
    yield "frame", _object
    yield "nullable frame", lambda frame: _object(frame.convert_dtypes())
    yield "frame of text", lambda frame: _object(frame.astype(str))
    yield "reset frame", lambda frame: _object(frame.reset_index())
    yield "arrow", lambda frame: _object(pa.Table.from_pandas(frame.rename(columns=str)))
    yield "lists", lambda frame: _object(frame.to_numpy().tolist())
    yield "dict of dicts", lambda frame: _object(frame.to_dict("index"))
    yield "json split", lambda frame: _text(frame.to_json(orient="split"), "table.json")


POINT_FORMS = dict(_of_any_frame()) | {
    "saved twice": lambda frame: _text(frame.rename_axis("Unnamed: 0").reset_index().to_csv()),
    "with a total": lambda frame: _text(
        pd.concat([frame, frame.sum().to_frame("Total").T]).to_csv()
    ),
    "csv of vectors": lambda frame: _text(pd.DataFrame(_records(frame)).to_csv()),
    "csv of arrays": lambda frame: _text(
        pd.DataFrame({"stars": frame.index.size, "vector": list(frame.to_numpy())}).to_csv()
    ),
    "frame of vectors": lambda frame: _object(pd.DataFrame(_records(frame))),
    "records": lambda frame: _text(json.dumps(_records(frame)), "table.json"),
    "json lines": lambda frame: _text("\n".join(map(json.dumps, _records(frame))), "table.jsonl"),
    "service": lambda frame: _text(json.dumps({"data": _records(frame), "usage": {"n": 1}})),
    **{
        f"rows {pattern!r} {between!r}": lambda frame, p=pattern, b=between: _text(
            _rows(frame, p, b)
        )
        for pattern in ("{}\t{}", "{} {}", "{},{}", "{}\t[{}]", "{},[{}]", "[{1}]", "{1}\t{0}x")
        for between in (",", " ", ", ")
        if pattern != "{} {}" or between == " "  # Else nothing shows where a label ends.
    },
}
MATRIX_FORMS = dict(_of_any_frame()) | {
    "stacked": lambda frame: _object(frame.stack()),
    "condensed": lambda frame: _text(pd.Series(squareform(frame)).to_csv(index=False)),
    "lower half": lambda frame: _text(frame.where(np.tri(len(frame)) > 0).to_csv()),
    **{
        f"pairs {part} {settings}": lambda frame, k=kept, s=settings: _text(
            _long(frame, k).to_csv(**s)
        )
        for part, kept in {"all": lambda *_: True, "i > j": int.__gt__, "i ≤ j": int.__le__}.items()
        for settings in ({}, {"index": False}, {"sep": "\t", "header": False, "index": False})
    },
}


def _has_points(frame, source, options):
    values = as_numbers(source, ReadOptions(**options), matrix=False).values
    return values.shape == frame.shape and np.allclose(values, frame, rtol=1e-12, atol=0)


def _has_distances(frame, source, options):
    numbers = as_numbers(source, ReadOptions(**options), matrix=True)
    checked_matrix(numbers)
    names, wanted = list(map(str, numbers.ids)), frame.rename(index=str, columns=str)
    if set(names) == set(wanted.index):
        wanted = wanted.loc[names, names]
    values = numbers.values
    return values.shape == frame.shape and np.allclose(values, wanted, rtol=1e-12, atol=0)


def _frames(seed):
    rng = np.random.default_rng(list(seed.encode()))
    for draw, label in itertools.product(VALUES.values(), LABELS.values()):
        rows, width = rng.choice([7, 12, 25]), rng.choice([3, 5, 9])
        names = [None, [f"PC{at + 1}" for at in range(width)]][rng.integers(2)]
        yield pd.DataFrame(draw(rng, (rows, width)), list(map(label, range(rows))), names)


def _number_cases():
    for name, save in POINT_FORMS.items():
        yield f"points: {name}", [Case(save(f), partial(_has_points, f)) for f in _frames(name)]
    for name, save in MATRIX_FORMS.items():
        frames = [
            pd.DataFrame(squareform(pdist(f, "cityblock")).round(9), f.index, f.index).astype(
                f.dtypes.iloc[0]
            )
            for f in _frames(name)
        ]
        yield f"matrix: {name}", [Case(save(f), partial(_has_distances, f)) for f in frames]


def forms(kind):
    """Each form of "graphs" or "numbers", by its name and with its cases."""
    return {"graphs": _graph_cases, "numbers": _number_cases}[kind]()
