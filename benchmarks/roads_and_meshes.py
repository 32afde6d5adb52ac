"""The growth of time and memory on roads and meshes.

python3 run.py python benchmarks/roads_and_meshes.py FOLDER THREADS

The files named below lie anywhere under FOLDER. Times are of the whole process.
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
from timing import timed, write_edges

from hyperdom._distances.bfs import distances_from
from hyperdom._experiments.rehearsal import rehearse
from hyperdom._formats.read import read_graph
from hyperdom._graph.blocks import largest_block

# Each file with its δ, where that is known from elsewhere.
CASES = [
    ("NE-tenth.txt", None),
    ("NE-third.txt", None),
    ("NE.gr.xz", 378),
    ("happy_vrip_res3.ply", 32),
    ("subdivided-1.txt", None),
    ("subdivided-2.txt", None),
]


def write_road_parts(road: Path, scratch: Path) -> None:
    """The tenth and the third of a road network that are nearest to its first vertex."""
    graph = largest_block(read_graph(road)).graph
    edges = graph.induced(np.argsort(distances_from(graph, 0), kind="stable")).edge_array()
    for name, parts in (("tenth", 10), ("third", 3)):
        write_edges(scratch / f"NE-{name}.txt", edges[edges[:, 1] < graph.nodes // parts])


def write_subdivisions(mesh: Path, scratch: Path) -> None:
    """Split each triangle of an ASCII PLY file in four, once and twice."""
    rows = mesh.read_text().partition("end_header\n")[2].splitlines()
    faces = np.array([words[1:] for words in map(str.split, rows) if len(words) == 4], np.int64)
    for times in (1, 2):
        sides = np.sort(faces[:, [[0, 1], [1, 2], [2, 0]]], axis=2)
        side_number = np.unique(sides[..., 0] << 32 | sides[..., 1], return_inverse=True)[1]
        (a, b, c), (ab, bc, ca) = faces.T, (faces.max() + 1 + side_number.reshape(-1, 3)).T
        faces = np.hstack([(a, ab, ca), (b, bc, ab), (c, ca, bc), (ab, bc, ca)]).T
        edges = np.sort(faces[:, [[0, 1], [1, 2], [2, 0]]].reshape(-1, 2), axis=1)
        write_edges(scratch / f"subdivided-{times}.txt", np.unique(edges, axis=0))


def main(folder: Path, threads: str, scratch: Path) -> None:
    def find(name: str) -> Path:
        for file in (*scratch.glob(name), *folder.rglob(name)):
            return file
        sys.exit(f"there is no {name} under {folder}")

    write_road_parts(find("NE.gr.xz"), scratch)
    write_subdivisions(find("happy_vrip_res3.ply"), scratch)
    options = ("--threads", threads)
    rehearse()
    for name, delta in CASES:
        timed(find(name), delta, *options)


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as temporary:
        main(Path(sys.argv[1]), sys.argv[2], Path(temporary))
