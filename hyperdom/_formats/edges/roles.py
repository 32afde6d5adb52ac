"""What each column of an edge list, in a file or in memory, is for."""

from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

from hyperdom._errors import Fault, InputError, option
from hyperdom._formats.edges.doubts import doubt_points
from hyperdom._formats.edges.ends import find_ends
from hyperdom._formats.rows import is_attributes
from hyperdom._formats.tables.columns import Sample
from hyperdom._formats.tables.request import named_column
from hyperdom._formats.tables.roles import listed_columns
from hyperdom._formats.weights import OWN, Weight, find_name, no_weights
from hyperdom._options import ReadOptions


class EdgeRoles(NamedTuple):
    ends: tuple[int, int]
    weights: int | None  # their column, unless none are asked for or they are in dicts
    width: int
    names: list[str]  # of the ends, if they have any
    notes: list[str]

    def described(self) -> str:
        names = " ({:.40}, {:.40})".format(*self.names) if self.names else ""
        parts = [f"columns {self.ends[0] + 1} and {self.ends[1] + 1}{names}"]
        if self.weights is not None:
            parts.append(f"weights in column {self.weights + 1}")
        if unused := sorted(set(range(self.width)) - {*self.ends, self.weights}):
            parts.append(f"no use of {listed_columns(unused)}")
        return ", ".join(parts)


def find_roles(
    sample: Sample, given: tuple[int, int] | None, options: ReadOptions, fault: Fault
) -> EdgeRoles:
    """The ends may be `given`, by an option or by the format."""
    weights, notes = None, []
    is_edge_list = options.format == "edges"
    if options.weight is not None:
        ends, weights = _weighted_columns(sample, options.weight, given, is_edge_list, fault)
    else:
        ends = given or find_ends(sample, is_edge_list, fault)
        notes = [] if given or is_edge_list else doubt_points(sample, ends, fault)
    has_names = max(ends) < len(sample.names) and not sample.names[-1].isdecimal()
    names = [sample.names[at] for at in ends] if has_names else []
    has_dicts = any(is_attributes(row[-1]) for row in sample.rows[:100])
    return EdgeRoles(ends, weights, sample.width - has_dicts, names, notes)


def _weighted_columns(
    sample: Sample, weight: Weight, given: tuple[int, int] | None, is_edge_list: bool, fault: Fault
) -> tuple[tuple[int, int], int]:
    """The columns of the ends, which may be `given`, and that of the weights."""
    width = max(len(sample.names), *map(len, sample.rows))
    if width < 3:
        raise fault(no_weights("a table of two columns"))
    has_names = any(name and not name.isdecimal() for name in sample.names)
    if weight == OWN and not (
        (has_names and sample.names_are_sure) or find_name(OWN, sample.names)
    ):
        column = _after_the_ends(sample, given, width, is_edge_list, fault)
    else:
        column = named_column(weight, sample.names if has_names else (), width, fault)
    ends = given or find_ends(_without(sample, column), is_edge_list, fault)
    if column in ends:
        raise fault(
            f"column {column + 1} cannot hold both the weights and an end; {option('weight')} "
            f"and {option('columns')} count from 1"
        )
    return ends, column


def _after_the_ends(
    sample: Sample, given: tuple[int, int] | None, width: int, is_edge_list: bool, fault: Fault
) -> int:
    ends = given or (0, 1)
    if not given:
        with suppress(InputError):  # if it is unclear, the option settles it for `u v weight`
            ends = find_ends(sample, is_edge_list, fault)
    if max(ends) + 1 < width:
        return max(ends) + 1
    if given and width == 3:
        return 3 - sum(given)
    raise fault(
        f"no column follows the ends, which seem to be in columns {ends[0] + 1} and {ends[1] + 1}; "
        f"give {option('weight')} the number of a column"
    )


def _without(sample: Sample, column: int) -> Sample:
    """Emptied, so that the others keep their numbers."""

    def emptied(fields: Sequence[str]) -> list[str]:
        return ["" if at == column else field for at, field in enumerate(fields)]

    return sample._replace(rows=list(map(emptied, sample.rows)), names=emptied(sample.names))
