"""Published files, against counts and values that were found elsewhere."""

import csv
from itertools import product

import pytest

from hyperdom._formats.read import read_graph
from hyperdom._graph.blocks import largest_block
from hyperdom._options import ReadOptions
from hyperdom._runtime.control import Control
from hyperdom._solvers.auto.solver import Auto
from hyperdom._solvers.cells.solver import CellSolver
from hyperdom._solvers.domination.solver import Domination
from hyperdom._solvers.far_apart.solver import FarApart
from hyperdom._solvers.running import solve_graph
from hyperdom._solvers.triples.solver import Triples

pytestmark = pytest.mark.slow


def all_facts(folder):
    with (folder / "graphs.tsv").open() as stream:
        return {row["file"]: row for row in csv.DictReader(stream, delimiter="\t")}


def block_and_facts(folder, name):
    facts = all_facts(folder)[name]
    options = ReadOptions(diagonals=(facts["options"].split() or ["no-cut"])[-1])
    block = largest_block(read_graph(folder / name, options)).graph
    assert (block.nodes, block.edges) == (int(facts["block_nodes"]), int(facts["block_edges"]))
    return block, facts


def test_every_file_has_the_known_counts_and_auto_finds_the_known_delta(real_graphs):
    solved = 0
    for name in all_facts(real_graphs):
        block, facts = block_and_facts(real_graphs, name)
        assert block.degrees().min() >= 2
        if block.nodes < 25_000 or "NotreDame" in name:
            answer = solve_graph(block, Auto(), Control(threads=2))
            assert answer.lower == answer.upper == 2 * float(facts["block_delta"]), name
            solved += 1
    assert solved >= 25


SMALL_WORLDS = ["more/CA-GrQc.txt", "more/cora.csv", "more/p2p-Gnutella08.txt.gz"]
FOR_BOTH = [
    "more/alue2087.stp",
    "more/arena.map",
    "more/bun_zipper_res4.ply",
    "more/dmxa0296.stp",
    "more/rome99.gr",
]
FOR_CELLS = [
    "paper/alue7065.stp",
    "paper/happy_vrip_res4.ply",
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
    [
        *product(FOR_BOTH, [Domination, CellSolver]),
        *product(FOR_CELLS, [CellSolver]),
        *product(FOR_BOTH + SMALL_WORLDS, [FarApart, Triples]),
        *product(["paper/grid300-10.txt.xz"], [Domination, CellSolver, FarApart]),
        *product(["paper/happy_vrip_res4.ply", "more/dragon_vrip_res4.ply"], [Domination]),
    ],
)
def test_known_delta(real_graphs, name, solver):
    block, facts = block_and_facts(real_graphs, name)
    answer = solve_graph(block, solver(), Control(threads=2))
    assert answer.lower == answer.upper == 2 * float(facts["block_delta"])
