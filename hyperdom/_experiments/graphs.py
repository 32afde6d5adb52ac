"""The steps from a fetched file to a prepared block and its row of Table 1."""

from pathlib import Path

from hyperdom._atomic import write_json, write_text
from hyperdom._control import Control
from hyperdom._distances.eccentricities import eccentricities
from hyperdom._experiments.availability import FORMAT_VERSION, read_note
from hyperdom._formats.prepared import write_prepared
from hyperdom._formats.read import read_graph
from hyperdom._graph.blocks import largest_block
from hyperdom._solvers.by_blocks import compile_kernels
from hyperdom._solvers.cells.solver import CellSolver
from hyperdom._solvers.domination.solver import Domination


def compile() -> None:
    print("Compiling the kernels, unless they are cached ...", flush=True)
    compile_kernels(Domination())
    compile_kernels(CellSolver())


def prepare(raw: Path, diagonals: str, output: Path) -> None:
    note = read_note(raw)
    if "unavailable" in note:
        write_text(output, "")
    else:
        write_prepared(output, largest_block(read_graph(Path(note["file"]), diagonals)))


def describe(raw: Path, prepared: Path, output: Path) -> None:
    note = read_note(raw)
    if "unavailable" in note:
        return write_json(output, note)
    block = read_graph(prepared)
    eccentricity, degree = eccentricities(block.graph, Control()), block.graph.degrees()
    description = {
        "format_version": FORMAT_VERSION,
        "origin": note["origin"],
        "graph_sha256": block.checksum(),
        "nodes": block.graph.nodes,
        "edges": block.graph.edges,
        "radius": int(eccentricity.min()),
        "mean_eccentricity": float(eccentricity.mean()),
        "diameter": int(eccentricity.max()),
        "min_degree": int(degree.min()),
        "mean_degree": float(degree.mean()),
        "max_degree": int(degree.max()),
    }
    write_json(output, description)
