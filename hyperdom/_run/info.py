"""`hyperdom info`: an input's size, and the paper's Table 1 for its largest block."""

from typing import Any

import numpy as np

from hyperdom._distances.eccentricities import diameter_of, eccentricities
from hyperdom._graph.blocks import Blocks
from hyperdom._metric.distances import WeightedGraph
from hyperdom._metric.graphs import GraphSpace, how_read
from hyperdom._metric.space import Space
from hyperdom._metric.summary import summarise
from hyperdom._runtime.control import Control
from hyperdom._runtime.jit import Array
from hyperdom._runtime.machine import usable_cores
from hyperdom._wording import TABLE1_COLUMNS, note_lines, read_lines, size_line, table1_text

# Real eccentricities take all pairs. Beyond these sizes, that would be more than some minutes.
_MOST_POINTS, _MOST_WEIGHTED_VERTICES = 100_000, 50_000
_SOURCES_A_THREAD = 8
_OF_POINTS = ("radius", "mean_eccentricity", "diameter", "mean_distance")


def describe(space: Space) -> dict[str, Any]:
    """A graph has Table 1's keys at the top, and the whole graph's under `whole`."""
    control = Control(usable_cores())
    if not isinstance(space, GraphSpace):
        description = describe_block(space, control)
        return description | {"notes": space.notes + description.get("notes", [])}
    whole = {
        "nodes": space.graph.nodes,
        "edges": space.graph.edges,
        "components": len(space.components.sizes),
        "blocks": len(Blocks(space.graph).sizes),
        "diameter": _diameter(space, control),
    }
    block = describe_block(space.largest_block(), control)
    notes = space.notes + block.get("notes", [])
    return block | {"whole": whole, "notes": notes, **how_read(space.labelled)}


def describe_block(space: Space, control: Control) -> dict[str, Any]:
    """Of a connected graph, or of points."""
    facts, points = space.facts(), np.arange(len(space.ids))
    del facts["components"]
    too_many = {"notes": [f"There are too many {space.noun} to measure all their distances."]}
    if not isinstance(space, GraphSpace):
        if len(points) > _MOST_POINTS:
            return facts | too_many
        distances = space.among(points, control)
        found = summarise(distances, control)
        facts |= _of_eccentricities(found.eccentricities) | {"diameter": found.diameter}
        notes = space.notes_on(distances, points)
        return facts | {"mean_distance": found.mean_distance, "notes": notes}

    if not space.weighted:
        facts |= _of_eccentricities(eccentricities(space.graph, control))
    elif len(points) <= _MOST_WEIGHTED_VERTICES:
        facts |= _of_eccentricities(_weighted_eccentricities(space.weighted, control))
    else:
        facts |= {"diameter": _diameter(space, control), **too_many}
    degree = space.graph.degrees()
    return facts | {
        "min_degree": int(degree.min()),
        "mean_degree": float(degree.mean()),
        "max_degree": int(degree.max()),
    }


def _of_eccentricities(eccentricity: Array) -> dict[str, Any]:
    return {
        "radius": eccentricity.min().item(),
        "mean_eccentricity": float(eccentricity.mean()),
        "diameter": eccentricity.max().item(),
    }


def _diameter(space: GraphSpace, control: Control) -> float:
    if not space.weighted:
        return diameter_of(space.graph, space.components, control)
    from hyperdom._distances.dijkstra import weighted_diameter

    return weighted_diameter(space.weighted, control)


def _weighted_eccentricities(weighted: WeightedGraph, control: Control) -> Array:
    from hyperdom._distances.dijkstra import lengths_from

    vertices, step = np.arange(weighted.graph.nodes), _SOURCES_A_THREAD * control.threads
    parts = (vertices[start : start + step] for start in vertices[::step])
    return np.concatenate([lengths_from(weighted, part, control).max(axis=1) for part in parts])


def info_summary(description: dict[str, Any]) -> str:
    lines = _point_lines(description) if "metric" in description else _graph_lines(description)
    return "\n".join(lines + read_lines(description) + note_lines(description["notes"]))


def _point_lines(description: dict[str, Any]) -> list[str]:
    titles = {key: TABLE1_COLUMNS.get(key, key.replace("_", " ")) for key in _OF_POINTS}
    return [size_line(description)] + [
        f"{title:14}{table1_text(description, key):>12}"
        for key, title in titles.items()
        if key in description
    ]


def _graph_lines(description: dict[str, Any]) -> list[str]:
    titles = {
        key: TABLE1_COLUMNS.get(key, key) for key in {**description["whole"], **TABLE1_COLUMNS}
    }
    of_whole = dict.fromkeys(description) | description["whole"]
    lines = [f"{'':12}{'whole graph':>14}{'largest block':>16}"]
    for key, title in titles.items():
        whole, block = table1_text(of_whole, key), table1_text(description, key)
        lines.append(f"{title:12}{whole:>14}{block:>16}".rstrip())
    return lines
