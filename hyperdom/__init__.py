"""Exact Gromov hyperbolicity of large graphs, points and distance matrices.

The names here and the `hyperdom` command are public. Modules with a leading underscore are private.
"""

from hyperdom._api import (
    distribution,
    hyperbolicity,
    hyperbolicity_table,
    merge,
    neighbourhoods,
    null_models,
    solve_shard,
    verify,
)
from hyperdom._errors import InputError
from hyperdom._results import Distribution, Result, Verdict
from hyperdom._version import __version__ as __version__

__all__ = [
    "Distribution",
    "InputError",
    "Result",
    "Verdict",
    "distribution",
    "hyperbolicity",
    "hyperbolicity_table",
    "merge",
    "neighbourhoods",
    "null_models",
    "solve_shard",
    "verify",
]
