"""The solvers by name. The command line, the API, the config schema and the workflow follow it."""

from collections.abc import Mapping
from functools import cache
from importlib import import_module
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, TypeAlias, get_args

from hyperdom._errors import InputError, option
from hyperdom._options import expect_one_of
from hyperdom._solvers.entry import Entry

if TYPE_CHECKING:
    from hyperdom._solvers.solver import Solver

# Each is also a folder beside this file.
Algorithm: TypeAlias = Literal["auto", "domination", "far-apart", "cells", "triples", "brute"]
DEFAULT = "auto"


@cache
def _module(name: str, file: str = "") -> Any:
    return import_module(f"{__package__}.{name.replace('-', '_')}{file}")


SOLVERS: dict[str, Entry] = {name: _module(name).ENTRY for name in get_args(Algorithm)}
SHARD_ALGORITHMS = [name for name, entry in SOLVERS.items() if entry.split_revision]


def real_algorithms(has_edges: bool) -> list[str]:
    """Those for a weighted graph, or else for points and matrices."""
    real = (name for name, entry in SOLVERS.items() if entry.takes_real_distances)
    return [name for name in real if has_edges or not SOLVERS[name].needs_edges]


class Method(NamedTuple):
    algorithm: str
    parameters: dict[str, Any]  # only those that were given


def chosen_method(options: Mapping[str, Any]) -> Method:
    """The solver that `algorithm` names, or else the one whose parameters are among the options."""
    algorithm, parameters = options.get("algorithm"), {}
    expect_one_of("algorithm", algorithm, [None, *SOLVERS])
    for name, entry in SOLVERS.items():
        own = [parameter.name for parameter in entry.parameters]
        if given := entry.checked(**{k: options[k] for k in own if options.get(k) is not None}):
            if algorithm not in (None, name):
                *others, last = map(option, own)
                listed = f"{', '.join(others)} and {last} go" if others else f"{last} goes"
                raise InputError(f"{listed} with {option('algorithm', name)}")
            algorithm, parameters = name, given
    return Method(algorithm or DEFAULT, parameters)


def new_solver(name: str, **parameters: Any) -> "Solver":
    """Its kernels are imported only now, since that slows the start-up."""
    return getattr(_module(name, ".solver"), SOLVERS[name].solver_class)(**parameters)
