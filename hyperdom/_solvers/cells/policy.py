"""The solver's estimates and budgets. They decide its speed and memory, never δ."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Policy:
    # A frontier beyond these is searched in parts.
    most_cells: int = 2048
    most_quadruples: int = 1_000_000

    first_cells: int = 16  # vectors settle nothing while there are only a few cells
    # Far ends are sought among so few live vertices, once each has so many quadruples.
    most_for_far_ends: int = 20_000
    crowding: float = 3
    slack: float = 0.1  # the reach of a guard, as a part of its cell's radius
    local_searches: bool = True
    force_wide: bool = False
