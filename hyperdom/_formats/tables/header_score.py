"""Whether a row is a header: the tests and their weights, as docs/scores.md lists them."""

import re
from collections import Counter
from collections.abc import Callable
from functools import cached_property

from hyperdom._formats.ids import MISSING
from hyperdom._formats.tables.cells import is_dressed, is_number, is_word
from hyperdom._formats.tables.columns import TIME, cells_in
from hyperdom._formats.tables.names import is_generic, named_pairs, names_an_attribute
from hyperdom._formats.tables.request import Holds, are_distinct, is_integer
from hyperdom._formats.tables.vector_cells import is_vector

HEADER_SCORE = 2  # With one less, the row is data, and a note says so.

_MOST_COLUMNS, _MOST_ROWS = 50, 300  # that are searched for numbers
_OFTEN = 4  # times
_FEW_COLUMNS = 3  # whose values may be 0, 1, 2 by chance


class Top:
    """A row near the top of a table, beside the rows below it."""

    def __init__(
        self, cells: list[str], below: list[list[str]], holds: Holds, is_csv: bool = True
    ) -> None:
        self.cells, self.below, self.holds, self.is_csv = cells, below, holds, is_csv
        widths = Counter(map(len, reversed(below or [cells])))
        self.width, self.widest = widths.most_common(1)[0][0], max(widths)
        # Ids recur, and so show that a row is data. Quantities and labels of points show nothing.
        self.ids = {cell for row in below for cell in row[:10]} if holds.ids else set()
        self.ends = {cell for row in below for cell in row[:2]} if holds.ids else set()
        self.pairs = named_pairs(cells) if holds.ids else []
        self.names = [""] * self.lacks_a_corner() + cells  # Each stands over its column.
        glance = below[:_MOST_ROWS]
        self.columns = [cells_in(glance, at) for at in range(min(len(self.names), _MOST_COLUMNS))]
        self.numeric = [at for at, column in enumerate(self.columns) if self._is_numeric(column)]
        self.numbers_over_numbers = [at for at in self.numeric if self._is_alike(at)]
        self.words_over_numbers = [
            at for at in self.numeric if is_word(self.names[at]) and not self._is_alike(at)
        ]

    @cached_property
    def score(self) -> int:
        if self.holds.ids and not 1 < len(self.cells) <= self.widest + 2:
            return 0
        return sum(weight for test, weight in _EVIDENCE if test(self))

    def fits(self) -> bool:
        return len(self.names) == self.width

    def is_data(self) -> bool:
        has_values = bool(self.numbers_over_numbers) or all(map(self._is_value, self.cells))
        return self.score <= 0 and (has_values or self.has_an_id())

    def has_only_words(self) -> bool:
        return self.has_words_over_numbers() and not (self.has_an_id() or self.has_a_number())

    def lacks_a_corner(self) -> bool:
        """R has no name for the column of labels."""
        if any(len(row) != len(self.cells) + 1 for row in self.below[:3]) or not self.below:
            return False
        firsts = cells_in(self.below[:_MOST_ROWS], 0)
        if self.holds.ids:
            return _counts(firsts, 1) or set(firsts) <= set(self.cells)
        return are_distinct(firsts) and all(map(_is_label, firsts))

    def _is_value(self, cell: str) -> bool:
        is_other = TIME.fullmatch(cell) if self.holds.ids else is_vector(cell)
        return is_number(cell) or is_dressed(cell) or bool(is_other)

    def _is_alike(self, at: int) -> bool:
        """Whether a value stands over the column's values. Over numbers, (0, 1) is a name."""
        name, below = self.names[at], self.columns[at][-1]
        return self._is_value(name) and not (is_word(name) and is_number(below))

    def _is_numeric(self, column: list[str]) -> bool:
        """Ids may mix words and numbers, but a word among quantities is a fault."""
        cells = [cell for cell in column if cell and not MISSING.fullmatch(cell)]
        share = sum(map(self._is_value, cells)) / max(1, len(cells))
        return share >= 0.95 if self.holds.ids else share > 0.5

    @cached_property
    def codes(self) -> list[int]:
        """The columns that distinct integers head, where those may be names."""
        first = int(not self.names[0].isdecimal())
        named = [at for at in range(first, len(self.names)) if is_word(self.names[at])]
        columns = [at for at in range(first, len(self.names)) if at not in named]
        texts = [self.names[at] for at in columns]
        if not (all(map(str.isdecimal, texts)) and are_distinct(texts)):
            return []
        if self.has_a_corner():
            return columns
        if self.holds is Holds.POINTS or (self.holds is Holds.MATRIX and self.width == 1):
            return columns if set(named).isdisjoint(self.numeric) else []
        if self.holds is Holds.MATRIX:  # Without a word over its labels, its shape will tell.
            return columns if self.words_over_numbers == [0] else []
        return columns if not first and _counts(self.names, 0) and len(self.below) > 1 else []

    def has_words_over_numbers(self) -> bool:
        words = len(self.words_over_numbers)
        return words > 0 and (self.holds.ids or words >= len(self.numbers_over_numbers))

    def has_a_corner(self) -> bool:
        has_labels = any(self.columns[0]) and all(map(_is_label, self.columns[0]))
        return not self.names[0] and has_labels and are_distinct(self.columns[0])

    def has_an_empty_corner(self) -> bool:
        return not self.cells[0] and self.has_a_corner()

    def has_a_named_corner(self) -> bool:
        is_named = self.words_over_numbers == [0] and all(map(str.isdecimal, self.columns[0]))
        is_named |= 0 not in self.numeric and is_generic(self.names[0])
        return bool(self.codes) and (is_named or self.has_a_corner())

    def has_a_number(self) -> bool:
        places = self.numbers_over_numbers
        if self.holds.ids:
            places = [at for at, name in enumerate(self.names) if is_number(name)]
        return not set(places) <= set(self.codes)

    def has_a_decimal(self) -> bool:
        return any(not _is_label(self.names[at]) for at in self.numbers_over_numbers)

    def has_an_id(self) -> bool:
        return any(cell in self.ids and is_word(cell) for cell in self.cells[:10])

    def counts_columns(self) -> bool:
        names = [self.names[at] for at in self.codes]
        return (bool(names) and _counts(names, 0)) or (len(names) > 2 and _counts(names, 1))

    def counts_many_columns(self) -> bool:
        if self.holds.ids:
            return bool(self.codes) and self.is_csv and self.ends.isdisjoint("012")
        is_telling = len(self.codes) > _FEW_COLUMNS and self.names[self.codes[0]] == "0"
        is_matrix = self.holds is Holds.MATRIX and len(self.codes) > 1
        return is_matrix or (is_telling and self.counts_columns())

    def has_codes_over_others(self) -> bool:
        """Whether one of those integers stands over a column without any, or with only ones."""
        if self.holds.ids and not self.is_csv and not self.ends.isdisjoint("01"):
            return False
        columns = (self.columns[at] for at in self.codes if at < _MOST_COLUMNS)
        return any(
            (all(column) and not any(map(is_integer, column)))
            or (set(column) == {"1"} and len(column) > _OFTEN)
            for column in columns
        )

    def names_ends(self) -> bool:
        return any(pair.stem is None for pair in self.pairs)

    def names_counterparts(self) -> bool:
        """Such as gene1 and gene2, unless the ids below look the same."""
        if not self.pairs or (stem := self.pairs[0].stem) is None:
            return False
        name = self.cells[self.pairs[0].columns[0]]
        ids = [cell for row in self.below for cell in row[:3] if len(cell) < 60]
        if not stem:
            return name not in ("a", "A") or any(len(text) > 1 for text in ids[:2])
        if _family(name) in map(_family, ids):
            return False
        return is_generic(stem) or not (name.isupper() or _shape(name) in map(_shape, ids))

    def has_generic_names(self) -> bool:
        firsts = [cell for row in self.below[:100] for cell in row[:2]]
        are_proper = 10 * sum(map(is_generic, firsts)) < len(firsts)
        return (
            self.holds.ids
            and not self.pairs
            and are_proper
            and all(map(is_generic, self.cells[:2]))
        )

    def names_an_attribute(self) -> bool:
        """Whether a word over numbers is such as `weight`, or stands beside the names of ends."""
        ends = {at for pair in self.pairs[:1] for at in pair.columns}
        words = self.words_over_numbers
        return any(names_an_attribute(self.names[at]) or (ends and at not in ends) for at in words)

    def has_a_word_over_classes(self) -> bool:
        """Whether it stands over a column of a few others, each of which comes often."""
        counts = (
            Counter(cells_in(self.below, at))
            for at, cell in enumerate(self.cells[:10])
            if at and is_word(cell) and cell not in self.ids
        )
        is_wide = self.holds.ids and len(self.cells) > 2 and self.fits()
        return is_wide and any(min(each.values(), default=0) >= _OFTEN for each in counts)

    def has_words_over_coded_ids(self) -> bool:
        are_words = all(
            cell.replace("_", "").isalpha() and not cell.isupper() for cell in self.cells
        )
        are_coded = all(any(map(str.isdigit, end)) for end in self.ends if end)
        return are_words and are_coded and len(self.ends) > 2 * _OFTEN


_EVIDENCE: list[tuple[Callable[[Top], bool], int]] = [
    (Top.has_an_empty_corner, 7),
    (Top.has_words_over_numbers, 3),
    (lambda top: len(top.words_over_numbers) > 1, 2),
    (Top.names_an_attribute, 2),
    (Top.lacks_a_corner, 2),
    (Top.names_ends, 2),
    (lambda top: any(pair.firm for pair in top.pairs), 3),
    (Top.names_counterparts, 2),
    (Top.has_generic_names, 2),
    (Top.has_a_word_over_classes, 2),
    (Top.has_words_over_coded_ids, 2),
    (Top.counts_columns, 1),
    (Top.counts_many_columns, 1),
    (Top.has_codes_over_others, 1),
    (Top.has_a_named_corner, 1),
    (Top.has_a_number, -2),
    (Top.has_a_decimal, -3),
    (Top.has_an_id, -3),
]


def _is_label(cell: str) -> bool:
    return cell.lstrip("-").isdecimal() or not is_number(cell)


def _counts(cells: list[str], start: int) -> bool:
    return cells == [str(at) for at in range(start, start + len(cells))]


def _family(text: str) -> str:
    return re.sub(r"\d+", "0", text)


def _shape(text: str) -> str:
    return re.sub("[a-z]+", "a", re.sub("[A-Z]+", "A", _family(text)))
