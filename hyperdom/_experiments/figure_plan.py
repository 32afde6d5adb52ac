"""A suite's figures: what each is drawn from, and where it stands on the page of results."""

from collections.abc import Iterator
from typing import Any

from hyperdom._experiments.paper import PAPER_GRAPH
from hyperdom._experiments.step_files import RAW
from hyperdom._experiments.timings import Row, record_paths

_FURTHER = "Further figures"
# Those of the paper's Figure 2, by graph, dom dist and ratio.
_PANELS = [("buddha", 8, 1.01), ("buddha", 8, 1.5), ("web-Stanford", 8, 1.1), ("froz", 27, 1.5)]


def figures_of(
    table2: list[Row], heatmaps: dict[str, list[Row]], level_plots: list[Row]
) -> Iterator[tuple[str, dict[str, Any]]]:
    solved = [row for row in table2 if row["records"]]
    yield "solvers", _figure("solvers_plot", "Time and memory", "Table 2", solved)
    compared = _figure("hyperbolicity_plot", "The inputs compared", "δ of each input", solved)
    yield "hyperbolicity", compared
    yield "bounds", _figure("bounds_plot", "Bounds over time", _FURTHER, solved)
    for name, rows in heatmaps.items():
        place = "Figure 1" if (graph := rows[0]["graph"]) == PAPER_GRAPH else _FURTHER
        yield name, _figure("heatmap", f"Time on {graph}", place, rows)
        yield f"{name}-work", _figure("counts_heatmap", f"Counts on {graph}", place, rows)
    for row in level_plots:
        graph, dom_dist, ratio = key = row["graph"], row["dom_dist"] or 0, row["ratio"] or 0
        alike = (r for r in level_plots if (r["graph"], r["dom_dist"]) == (graph, dom_dist))
        title = f"Levels of {graph}, from dom dist {dom_dist} with ratio {ratio:g}"
        place = "Figure 2" if key in _PANELS else _FURTHER
        title = f"({'abcd'[_PANELS.index(key)]}) {title}" if key in _PANELS else title
        rows = [row, *(other for other in alike if other is not row)]
        yield f"levels-{graph}-k{dom_dist}-r{ratio}", _figure("level_plot", title, place, rows)


def live_figure(graph: str, grid: int | None) -> dict[str, Any]:
    part = {"graph": graph, "grid": grid, "prepared": f"data/prepared/{graph}.npz"}
    own = {"part": part, "graphs": [graph], "inputs": [str(RAW / graph), part["prepared"]]}
    return _figure("live_map", f"Live vertices of {graph}", _FURTHER, []) | own


def _figure(step: str, title: str, place: str, rows: list[Row]) -> dict[str, Any]:
    graphs = list(dict.fromkeys(row["graph"] for row in rows))
    own = {"step": step, "title": title, "place": place, "part": rows, "graphs": graphs}
    return own | {"inputs": files_of(rows) if step == "hyperbolicity_plot" else record_paths(rows)}


def files_of(rows: list[Row]) -> list[str]:
    """All that a table of these rows reads."""
    own = (path for row in rows for path in (row["description"], row["certified"]) if path)
    return [*own, *record_paths(rows)]
