import doctest
import inspect
import json
import re
import signal
from dataclasses import fields

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse
from graphs import cycle_with_chords

import hyperdom
from hyperdom import InputError, Result, hyperbolicity
from hyperdom._cli.parser import new_parser
from hyperdom._options import ReadOptions, RunOptions
from hyperdom._solvers.brute.solver import Brute
from hyperdom._solvers.registry import SOLVERS

EDGES = np.array([(v, (v + 1) % 8) for v in range(8)])
RING = nx.cycle_graph(8)


@pytest.mark.parametrize(
    "graph",
    [
        RING,
        nx.MultiDiGraph(RING),
        igraph.Graph.Ring(8),
        nx.to_scipy_sparse_array(RING),
        scipy.sparse.triu(scipy.sparse.lil_matrix(nx.to_numpy_array(RING))),
        EDGES,
        EDGES.T,
        EDGES.astype(np.uint8),
        EDGES.astype(float),
        EDGES.tolist(),
        EDGES.T.tolist(),
        RING.edges,
        pd.DataFrame(EDGES),
    ],
    ids=lambda graph: type(graph).__name__,
)
def test_every_kind_of_graph(graph):
    result = hyperbolicity(graph)
    assert (result.delta, result.lower, result.upper, result.exact) == (2, 2, 2, True)
    assert (result.nodes, result.edges, result.diameter) == (8, 8, 4)
    assert result.relative_hyperbolicity == 1
    assert sorted(result.witness) in ([0, 2, 4, 6], [1, 3, 5, 7])
    assert result.graph_sha256 == hyperbolicity(RING).graph_sha256


def test_the_witness_is_in_the_callers_labels(tmp_path):
    labels = [(0, 1), "two", 3, frozenset([4])]
    result = hyperbolicity(nx.cycle_graph(labels), output=tmp_path / "run.json")
    assert set(result.witness) == set(labels)
    assert [0, 1] in json.loads((tmp_path / "run.json").read_text())["witness"]
    assert set(hyperbolicity(list(nx.cycle_graph(labels).edges)).witness) == set(labels)
    named = igraph.Graph.TupleList(nx.cycle_graph("wxyz").edges)
    assert sorted(hyperbolicity(named).witness) == list("wxyz")
    assert sorted(hyperbolicity(np.array(nx.cycle_graph("wxyz").edges)).witness) == list("wxyz")


def test_what_is_ignored_is_noted():
    matrix = nx.to_scipy_sparse_array(nx.complete_graph(4), dtype=float)
    matrix[0, 1] = matrix[1, 0] = matrix[2, 3] = matrix[3, 2] = 0
    matrix[0, 2] = 0.5
    result = hyperbolicity(matrix)
    assert result.delta == 1
    assert [note.split()[0] for note in result.notes] == ["Weights", "Stored"]
    assert "Directions" in hyperbolicity(nx.DiGraph(RING)).notes[0]


@pytest.mark.parametrize("algorithm", ["auto", "domination", "cells", "far-apart"])
def test_the_attributes_are_the_json_keys(tmp_path, algorithm):
    result = hyperbolicity(RING, algorithm=algorithm, output=tmp_path / "run.json")
    record = json.loads((tmp_path / "run.json").read_text())
    assert result.to_dict() == record == {key: getattr(result, key) for key in record}
    assert str(result).startswith("δ = 2\nwitness")
    assert repr(result).startswith("<Result δ = 2, witness [")


def test_the_keywords_are_the_command_lines_options():
    keywords = set(inspect.signature(hyperbolicity).parameters) - {"graph"}
    flags = set(vars(new_parser().parse_args(["solve", "x"]))) - {"command", "file", "json"}
    general = {field.name for kind in (ReadOptions, RunOptions) for field in fields(kind)}
    own = {parameter.name for entry in SOLVERS.values() for parameter in entry.parameters}
    assert keywords | {"shard"} == flags == {"algorithm", *general, *own}


@pytest.mark.parametrize("name", hyperdom.__all__)
def test_a_public_name_explains_all_its_parts_and_its_example_runs(name):
    public = getattr(hyperdom, name)
    text = inspect.getdoc(public).replace("**", "")
    headings = re.findall(r"^(\w[\w, ]*)(?: : .*)?\n    \S", text, re.M)
    assert set(inspect.signature(public).parameters) <= set(", ".join(headings).split(", "))
    example = doctest.DocTestParser().get_doctest(public.__doc__, {}, name, None, 0)
    outcome = doctest.DocTestRunner().run(example)
    assert outcome.attempted and not outcome.failed


@pytest.mark.parametrize("algorithm", SOLVERS)
def test_a_solver_reports_only_its_own_keys(algorithm):
    optional = {field.name for field in fields(Result) if field.default is None}
    reported = optional.intersection(hyperbolicity(RING, algorithm=algorithm).to_dict())
    own = {
        "auto": {"choices", "small_blocks"},
        "domination": {"levels", "first_pass_considered"},
        "cells": {"rounds"},
    }
    assert reported == {"cpu_seconds", *own.get(algorithm, ())}


def test_radii_may_be_an_array():
    assert hyperbolicity(RING, radii=np.array([2, 1, 0])).parameters["radii"] == [2, 1, 0]


def test_bad_input_is_a_value_error():
    with pytest.raises(ValueError, match="no vertices"):
        hyperbolicity([])


@pytest.mark.slow
@pytest.mark.parametrize("algorithm", ["auto", "domination", "cells", "far-apart", "triples"])
def test_sages_stopping_rules(algorithm):
    graph = cycle_with_chords(2, *[1500 if algorithm == "auto" else 400] * 2)
    delta = hyperbolicity(graph).delta
    near = hyperbolicity(graph, algorithm=algorithm, additive_gap=delta)
    within = hyperbolicity(graph, algorithm=algorithm, approximation_factor=3)
    assert (near.stopped, within.stopped) == ("additive gap", "approximation factor")
    assert near.delta is within.delta is near.relative_hyperbolicity is None
    assert near.lower <= delta <= near.upper <= near.lower + delta
    assert within.lower <= delta <= within.upper <= 3 * within.lower
    assert hyperbolicity(graph, additive_gap=0, approximation_factor=1).delta == delta


def test_the_history_closes_in_on_delta():
    result = hyperbolicity(cycle_with_chords(2, 400, 400), algorithm="far-apart")
    seconds, lower, upper = np.diff(result.history, axis=0).T
    assert len(seconds) > 2 and min(seconds.min(), lower.min(), -upper.max()) >= 0
    assert result.history[-1] == [result.seconds, result.delta, result.delta]


def test_ctrl_c_gives_bounds_and_leaves_the_handler_as_it_was(monkeypatch):
    solve_block, before = Brute.solve_block, signal.getsignal(signal.SIGINT)

    def interrupted(*arguments):
        signal.raise_signal(signal.SIGINT)
        solve_block(*arguments)

    monkeypatch.setattr(Brute, "solve_block", interrupted)
    result = hyperbolicity(RING, algorithm="brute")
    assert (result.delta, result.stopped, result.upper) == (None, "interrupt", 2)
    assert signal.getsignal(signal.SIGINT) is before


@pytest.mark.parametrize(
    ("graph", "options", "message"),
    [
        (nx.Graph(), {}, "no vertices"),
        (np.empty((0, 2), int), {}, "no vertices"),
        (np.ones((6, 5)), {}, "which columns"),
        (np.array([[0, 1.5]]), {}, "1.5 is no integer"),
        (np.array([[0, np.nan]]), {}, "needs two ids"),
        ([("a", None)], {}, "needs two ids"),
        ([(0, 1), (1,)], {}, "from 1 to 2 values"),
        ({0: 1}, {}, "a list of neighbours for each key"),
        (7, {}, "not this int"),
        (scipy.sparse.coo_array((3, 4)), {}, "square"),
        (scipy.sparse.coo_array((10**12, 10**12)), {}, "1,000,000,000,000 vertices"),
        (RING, {"format": "csv"}, "go with a path"),
        (RING, {"algorithm": "fast"}, "must be one of auto"),
        (RING, {"threads": 0}, "^threads must be"),
        (RING, {"time_limit": float("nan")}, "^time_limit must be"),
        (RING, {"radii": 3}, "^radii must be a sequence"),
        (RING, {"radii": np.eye(2, dtype=int)}, "^radii must be a whole number"),
        (RING, {"ratio": "two"}, "ratio must be a number"),
        (RING, {"output": 3}, "^output must be a path"),
        (RING, {"ratio": 2, "algorithm": "cells"}, "radii go with algorithm='domination'"),
        (RING, {"approximation_factor": 0.5}, "1 or more"),
    ],
)
def test_bad_arguments(graph, options, message):
    with pytest.raises(InputError, match=message):
        hyperbolicity(graph, **options)
