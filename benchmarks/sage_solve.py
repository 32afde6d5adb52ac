"""Sage's BCCM on a prepared graph: `sage_solve.py GRAPH.npz`.

It prints an empty line when the clock starts, and then a record with the keys that it shares with
hyperdom's.
"""

import json
import sys
import time

import numpy as np
import sage.all__sagemath_graphs  # noqa: F401
from sage.graphs.graph import Graph
from sage.graphs.hyperbolicity import hyperbolicity

from hyperdom._runtime.machine import peak_bytes

graph = Graph(np.load(sys.argv[1])["edges"].tolist(), format="list_of_edges")
print(flush=True)
start = time.perf_counter()
# Only the value: Sage's witness can be empty.
delta = float(hyperbolicity(graph, algorithm="BCCM")[0])
record = {"exact": True, "delta": delta, "lower": delta, "upper": delta}
measures = {"seconds": time.perf_counter() - start, "peak_memory_mb": peak_bytes() / 1e6}
print(json.dumps(record | measures))
