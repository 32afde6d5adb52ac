"""`hyperdom info`: a graph's size, and the paper's Table 1 for its largest block."""

from typing import Any

from hyperdom._distances.eccentricities import diameter_of, eccentricities
from hyperdom._graph.blocks import Blocks, components, largest_block
from hyperdom._graph.csr import LabelledGraph
from hyperdom._run.record import how_read
from hyperdom._runtime.control import Control
from hyperdom._wording import TABLE1_COLUMNS, note_lines, read_lines, table1_text


def describe_block(block: LabelledGraph) -> dict[str, Any]:
    eccentricity, degree = eccentricities(block.graph, Control()), block.graph.degrees()
    return {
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


def describe_graph(labelled: LabelledGraph) -> dict[str, Any]:
    """Table 1's keys are at the top, and the whole graph's under `whole`."""
    graph, parts = labelled.graph, components(labelled.graph)
    whole = {
        "nodes": graph.nodes,
        "edges": graph.edges,
        "components": len(parts.sizes),
        "blocks": len(Blocks(graph).sizes),
        "diameter": diameter_of(graph, parts, Control()),
    }
    block = describe_block(largest_block(labelled))
    return block | {"whole": whole, "notes": list(labelled.notes), **how_read(labelled)}


def info_summary(description: dict[str, Any]) -> str:
    titles = {
        key: TABLE1_COLUMNS.get(key, key) for key in {**description["whole"], **TABLE1_COLUMNS}
    }
    lines = [f"{'':12}{'whole graph':>14}{'largest block':>16}"]
    for key, title in titles.items():
        whole, block = table1_text(description["whole"], key), table1_text(description, key)
        lines.append(f"{title:12}{whole:>14}{block:>16}".rstrip())
    return "\n".join(lines + read_lines(description) + note_lines(description["notes"]))
