"""How a table spells its numbers: the decimal mark, and any mark between thousands."""

import re
from collections.abc import Iterable
from typing import NamedTuple

DECIMAL_COMMA = re.compile(r"[+-]?[0-9]++,([0-9]++(?:[eE][+-]?[0-9]++)?)")

_DECIMAL_POINT = re.compile(r"[+-]?\d*+\.(\d++)")
_GROUPED = re.compile(
    r"[-+−]?[1-9]\d{0,2}([,.'’\xa0\u202f])\d{3}(?:\1\d{3})*+(?:(?!\1)([.,])\d++)?"
)
_TRUTHS = {"true": 1.0, "false": 0.0}


class Syntax(NamedTuple):
    decimal: str = "."
    thousands: str = ""

    def plain(self, cell: str) -> str | None:
        """The cell as Python spells a number, or None if it has a mark of another syntax."""
        if (
            self.thousands
            and (grouped := _GROUPED.fullmatch(cell))
            and grouped[1] == self.thousands
        ):
            cell = cell.replace(self.thousands, "")
        # Python would read 2037_003 as a number.
        if "_" in cell or (self.decimal == "," and "." in cell):
            return None
        return cell.replace(self.decimal, ".").replace("−", "-")

    def number_in(self, cell: str) -> float | None:
        text = self.plain(cell)
        try:
            return None if text is None else float(text)
        except ValueError:
            return _TRUTHS.get(cell.lower())

    def described(self) -> list[str]:
        between = [f"{self.thousands!r} between thousands"] * bool(self.thousands)
        return ["decimal commas"] * (self.decimal == ",") + between


PLAIN_SYNTAX = Syntax()


def syntax_of(cells: Iterable[str], delimiter: str) -> Syntax:
    """The syntax that the cells settle. Alone, 1,234 settles none, except between semicolons."""
    marked = [cell for cell in cells if not cell.isdecimal()]
    thousands = _mark_of_thousands(marked)
    others = [c for c in marked if not (thousands and thousands in c and _GROUPED.fullmatch(c))]
    fractions = [match[1] for match in map(DECIMAL_COMMA.fullmatch, others) if match]
    has_commas = any(delimiter == ";" or len(fraction) != 3 for fraction in fractions)
    has_commas |= thousands not in ("", ",") and any("," in cell for cell in marked)
    has_points = any(map(_DECIMAL_POINT.fullmatch, others))
    if (has_commas or thousands == ".") and thousands != "," and not has_points:
        return Syntax(",", thousands)
    # A mark that also stands before decimals cannot be told from those.
    return Syntax(".", "" if thousands == "." or (thousands == "," and fractions) else thousands)


def _mark_of_thousands(cells: list[str]) -> str:
    grouped = [match for match in map(_GROUPED.fullmatch, cells) if match]
    for match in grouped:
        if match[2] or match[1] not in ".,":
            return match[1]
    # A number has one decimal mark at most. If all have the same number of marks, they may be
    # vectors such as 100,200,300.
    counts = {(match[1], match[0].count(match[1])) for match in grouped}
    return next((mark for mark, count in counts if count > 1 and len(counts) > 1), "")
