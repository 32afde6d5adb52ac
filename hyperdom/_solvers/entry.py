"""What a solver declares in its `__init__.py`. Reading that imports no kernel."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple


class Parameter(NamedTuple):
    """One solver's own option. Giving it selects that solver."""

    name: str
    metavar: str
    help: str
    from_text: Callable[[str], Any]


@dataclass(frozen=True)
class Entry:
    solver_class: str  # its name in the folder's solver.py
    # Raise it when the solver's results, counts or speed change. The workflow then reruns it.
    revision: int
    # None if it cannot be split into shards. Raise it when a shard's share changes, and `merge`
    # refuses older parts beside new ones.
    split_revision: int | None = None
    takes_real_distances: bool = False  # whether it has `solve_distances`
    needs_edges: bool = False  # If so, those must be the `PathLengths` of a weighted graph.
    # The solver's keys of the run record, as they are before any search.
    blank_report: Mapping[str, Any] = field(default_factory=lambda: {"parameters": {}})
    parameters: tuple[Parameter, ...] = ()
    # It turns the values given into plain numbers and lists, or raises InputError.
    checked: Callable[..., dict[str, Any]] = dict
