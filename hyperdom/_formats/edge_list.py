"""Edge lists as SNAP publishes them: two integer ids a line."""

from hyperdom._formats.pairs import EdgeLines
from hyperdom._formats.source import Source
from hyperdom._graph.csr import LabelledGraph, from_id_pairs


def read_edge_list(source: Source) -> LabelledGraph:
    if source.text.startswith("%%MatrixMarket"):
        raise source.error("Matrix Market files are not supported; save it as an edge list", 1)
    pairs = EdgeLines(source, source.text.replace("%", "#"), 1, "#").pairs()
    if not len(pairs):
        raise source.error("the file has no edges")
    return from_id_pairs(pairs)
