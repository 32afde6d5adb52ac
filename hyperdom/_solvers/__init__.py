"""The solvers. All work on 2δ, which is an integer."""

# Each one's module and class. Only those in use are imported, since kernels slow the start-up.
SOLVERS = {
    "auto": "auto.solver.Auto",
    "domination": "domination.solver.Domination",
    "far-apart": "far_apart.solver.FarApart",
    "cells": "cells.solver.CellSolver",
    "triples": "triples.solver.Triples",
    "brute": "brute.solver.Brute",
}

# Raise one when a change alters that solver's results or counts. The workflow then reruns it.
REVISIONS = {"auto": 1, "domination": 2, "far-apart": 1, "cells": 1}
