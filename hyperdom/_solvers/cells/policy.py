"""The solver's estimates and budgets. They decide its speed and memory, never δ."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Policy:
    # Costs are in searches of the whole graph, as measured on roads, maps and meshes.
    label_cost: float = 2000
    matrix_row_cost: float = 1 / 3
    matrix_bytes: int = 600_000_000
    quadruple_seconds: float = 4e-6  # for one round

    # A frontier beyond these is searched in parts.
    most_cells: int = 2048
    most_quadruples: int = 1_000_000

    first_cuts: int = 3  # vectors settle nothing while there are only a few cells
    climbs: int = 2  # in a round
    force_wide: bool = False
