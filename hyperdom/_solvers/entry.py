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
    solver_class: str  # in the folder's solver.py
    # Raise it when the solver's results, counts or speed change. The workflow then reruns it.
    revision: int
    # The solver's keys of the run record, as they are before any search.
    blank_report: Mapping[str, Any] = field(default_factory=lambda: {"parameters": {}})
    parameters: tuple[Parameter, ...] = ()
    # From the values given to plain numbers and lists, or an InputError.
    checked: Callable[..., dict[str, Any]] = dict
