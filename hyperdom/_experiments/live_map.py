"""The cells solver's live vertices, round by round, on a map or grid."""

from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from hyperdom._experiments.step_files import RAW, read_note
from hyperdom._experiments.table_files import Plot, frame_of
from hyperdom._formats.meshes import read_tiles
from hyperdom._formats.read import read_graph
from hyperdom._formats.source import open_source
from hyperdom._graph.blocks import largest_block
from hyperdom._runtime.control import Control
from hyperdom._solvers.cells.branch_and_bound import Round
from hyperdom._solvers.cells.solver import CellSolver
from hyperdom._solvers.running import solve_graph
from hyperdom._wording import number_text

_PANELS = 6
_LIVE, _DROPPED, _WITNESS = "#2166ac", "0.82", "#d6301f"


def live_map(part: dict[str, Any]) -> Plot:
    name, grid = part["graph"], part["grid"]
    file = Path(read_note(RAW / name)["file"])
    shape = (grid + 1, grid + 1) if grid else read_tiles(open_source(file)).shape
    block = largest_block(read_graph(Path(part["prepared"])))  # Its ids number the tiles.
    rounds: list[Round] = []
    answer = solve_graph(block.graph, CellSolver(on_round=rounds.append), Control())
    everything = np.arange(block.graph.nodes)
    panels = [("At the start", everything)]
    for number, finished in enumerate(rounds, 1):
        # Rounds that change little would crowd out the others.
        if 0 < len(finished.live) < 0.98 * len(panels[-1][1]) and len(panels) < _PANELS:
            bounds = ", ".join(number_text(b / 2) for b in (finished.lower, finished.upper))
            panels.append((f"Round {number}: δ in [{bounds}]", finished.live))

    columns = min(3, len(panels))
    rows = -(-len(panels) // columns)
    figure = Figure(figsize=(max(6.4, 3 * columns), 1 + 3.3 * rows), layout="constrained")
    witness_y, witness_x = np.divmod(block.ids[list(answer.witness)], shape[1])
    for index, (title, live) in enumerate(panels, 1):
        picture = np.ones((shape[0] * shape[1], 3))
        picture[block.ids], picture[block.ids[live]] = to_rgb(_DROPPED), to_rgb(_LIVE)
        axes = figure.add_subplot(rows, columns, index, xticks=[], yticks=[])
        axes.imshow(picture.reshape(*shape, 3))
        axes.scatter(witness_x, witness_y, 150, "none", edgecolors=_WITNESS, clip_on=False)
        axes.set_title(f"{title}\n{len(live):,} live vertices", fontsize=10)
    ring = Line2D([], [], color=_WITNESS, marker="o", fillstyle="none", ls="", label="the witness")
    handles = [Patch(color=_LIVE, label="live"), Patch(color=_DROPPED, label="dropped"), ring]
    figure.legend(handles=handles, loc="outside lower center", ncols=3, frameon=False)
    figure.suptitle(f"The cells solver on {name}: δ = {number_text(answer.lower / 2)}")
    data = ([n, own.lower / 2, own.upper / 2, len(own.live)] for n, own in enumerate(rounds, 1))
    return figure, frame_of(data, ["round", "lower", "upper", "live"])
