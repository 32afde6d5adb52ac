"""Which column of a table, in a file or in memory, holds the weights, and which then the ends."""

from collections.abc import Sequence
from contextlib import suppress

from hyperdom._errors import Fault, InputError, option
from hyperdom._formats.tables.columns import TableBody, choose_columns
from hyperdom._formats.weights import OWN, Weight, find_name, listed, no_weights


def weighted_columns(
    cells: TableBody, weight: Weight, given: tuple[int, int] | None, fault: Fault
) -> tuple[tuple[int, int], int]:
    """The columns of the ends, which may be `given`, and that of the weights."""
    width = max(len(cells.names), *map(len, cells.rows))
    if width < 3:
        raise fault(no_weights("a table of two columns"))
    has_names = any(name and not name.isdecimal() for name in cells.names)
    if weight == OWN and not ((has_names and cells.names_are_sure) or find_name(OWN, cells.names)):
        column = _after_the_ends(cells, given, width, fault)
    else:
        column = named_column(weight, cells.names if has_names else (), width, fault)
    ends = given or choose_columns(_without(cells, column), fault)
    if column in ends:
        raise fault(
            f"column {column + 1} cannot hold both the weights and an end; {option('weight')} "
            f"and {option('columns')} count from 1"
        )
    return ends, column


def named_column(weight: Weight, names: Sequence[str], width: int, fault: Fault) -> int:
    text = str(weight).strip()
    if text.isdecimal() and len(text) < 10:
        if not 1 <= int(text) <= width:
            raise fault(f"{option('weight')} names column {text}, but they are 1 to {width}")
        return int(text) - 1
    if (name := find_name(text, names)) is None:
        known = f"there are {listed(filter(None, names))}"
        advice = f"without a header, give a number from 1 to {width}"
        raise fault(
            f"no column is called {text[:40]!r} for {option('weight')}; "
            f"{known if names else advice}"
        )
    if names.count(name) > 1:
        raise fault(f"several columns are called {name!r}; give {option('weight')} a number")
    return names.index(name)


def _after_the_ends(
    cells: TableBody, given: tuple[int, int] | None, width: int, fault: Fault
) -> int:
    ends = given or (0, 1)
    if not given:
        with suppress(InputError):  # if it is unclear, the option settles it for `u v weight`
            ends = choose_columns(cells, fault)
    if max(ends) + 1 < width:
        return max(ends) + 1
    if given and width == 3:
        return 3 - sum(given)
    raise fault(
        f"no column follows the ends, which seem to be in columns {ends[0] + 1} and {ends[1] + 1}; "
        f"give {option('weight')} the number of a column"
    )


def _without(cells: TableBody, column: int) -> TableBody:
    """Emptied, so that the others keep their numbers."""

    def emptied(fields: Sequence[str]) -> list[str]:
        return ["" if at == column else field for at, field in enumerate(fields)]

    return cells._replace(rows=list(map(emptied, cells.rows)), names=emptied(cells.names))
