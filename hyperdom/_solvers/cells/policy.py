"""The solver's settings, which tests change. They decide its speed and memory, never δ."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Policy:
    # A frontier with more cells or quadruples than these is searched in two halves.
    most_cells: int = 2048
    most_quadruples: int = 1_000_000

    first_cells: int = 16  # With fewer cells, the vectors would prune nothing.
    # Far-apart ends are sought among at most this many live vertices, once there are `crowding`
    # quadruples for each of them.
    most_for_far_ends: int = 60_000
    crowding: float = 3
    slack: float = 0.1  # A portal's reach is this share of its cell's radius.
    local_searches: bool = True
    force_wide: bool = False
