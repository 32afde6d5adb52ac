"""Published files, against counts and values that were found elsewhere."""

import csv
from itertools import product

import pytest

from hyperdom._control import Control
from hyperdom._formats.read import read_graph
from hyperdom._graph.blocks import largest_block
from hyperdom._solvers.by_blocks import solve_graph
from hyperdom._solvers.cells.solver import CellSolver
from hyperdom._solvers.domination.solver import Domination


def block_and_facts(folder, name):
    with (folder / "graphs.tsv").open() as stream:
        facts = next(row for row in csv.DictReader(stream, delimiter="\t") if row["file"] == name)
    block = largest_block(read_graph(folder / name, *facts["options"].split()[1:])).graph
    assert (block.nodes, block.edges) == (int(facts["block_nodes"]), int(facts["block_edges"]))
    return block, facts


@pytest.mark.parametrize(
    "name",
    [
        "paper/FLA.gr.xz",
        "paper/TheFrozenSea.map",
        "paper/happy_vrip_res3.ply",
        "paper/web-NotreDame.txt.gz",
        "more/USA-road-t.NY.gr.gz",
    ],
)
def test_the_largest_block_is_biconnected_and_has_the_known_counts(real_graphs, name):
    block, _ = block_and_facts(real_graphs, name)
    assert block.degrees().min() >= 2


FOR_BOTH = [
    "paper/grid300-10.txt.xz",
    "paper/happy_vrip_res4.ply",
    "more/alue2087.stp",
    "more/arena.map",
    "more/bun_zipper_res4.ply",
    "more/dmxa0296.stp",
    "more/rome99.gr",
]
FOR_CELLS = [
    "paper/alue7065.stp",
    "more/Boston_0_256.map",
    "more/alut2288.stp",
    "more/bun_zipper_res2.ply",
    "more/bunny_mitsuba_binary.ply",
    "more/den312d.map",
    "more/dragon_vrip_res4.ply",
    "more/lak303d.map",
]


@pytest.mark.parametrize(
    ("name", "solver"),
    [*product(FOR_BOTH, [Domination, CellSolver]), *product(FOR_CELLS, [CellSolver])],
)
def test_known_delta(real_graphs, name, solver):
    block, facts = block_and_facts(real_graphs, name)
    answer = solve_graph(block, solver(), Control(threads=2))
    assert answer.lower == answer.upper == 2 * float(facts["block_delta"])
