"""A table as a graph: an adjacency matrix, an edge index, or an edge in each row."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import Any

import numpy as np

from hyperdom._errors import InputError, option
from hyperdom._formats.ids import ends_of, graph_of_modes, shared_id, two_sided
from hyperdom._formats.source import AS_LISTS, AS_NUMBERS, Answers, Source
from hyperdom._formats.table import Table, are_distinct, columns_text, only_count, row_ids
from hyperdom._formats.text import named_pairs
from hyperdom._formats.weights import OWN, as_lengths, lengths_of_data, note_weights, own_lengths
from hyperdom._graph.csr import Ends, LabelledGraph, from_positions
from hyperdom._runtime.jit import Array

Pair = tuple[int, int]
_WIDE = 5  # columns, from which a square of numbers is a matrix, and two rows an edge index
_MOST_COMPARED, _MOST_OFFERED = 12, 6  # columns, and pairs of them
_BY_PANDAS = "pandas.read_csv(FILE, sep='->', header=None) to hyperdom.hyperbolicity"
_TIME = re.compile(r"(1[89]|20)\d\d(\W.*)?|\d\d?[:/.]\d\d?[:/.].*")
_TWO_MODES: Answers = {"rows and columns are two kinds of vertex": {"bipartite": True}}
_FULL = 0.9  # A matrix with this share of nonzeros is more likely one of distances.


def graph_of_table(table: Table) -> LabelledGraph:
    source, given = table.source, table.source.options.format
    columns = [at for at in table.filled if at not in table.saved_index]
    shape = given if given in ("matrix", "edge-index") else _shape(table, columns)
    if shape != "edge-index":
        return _graph_of_matrix(table) if shape == "matrix" else _graph_of_rows(table, columns)
    if table.rows != 2:
        raise source.error(f"an edge index has two rows, not {table.rows:,}")
    tails, heads = np.array(table.cells(*columns), None if table.is_array else object).T
    ends = ends_of(source, tails, heads, lambda at: f"column {columns[at] + 1}", table.is_text)
    return graph_of_modes(source, ends).read_as(f"edge index, {table.layout}", ends)


def _shape(table: Table, columns: list[int]) -> str:
    options, is_named = table.source.options, bool(named_pairs(table.names))
    if options.columns or options.format == "edges" or table.ends_first or table.width < 3:
        return "edges"
    labelled = Labelled(table) if 2 < table.rows <= len(table.numeric) else None
    if labelled and len(labelled.columns) == table.rows:
        values = table.taken(labelled.columns)
        lower = np.tril(values[:_WIDE, :_WIDE], -1)
        is_evident = table.rows >= _WIDE or np.array_equal(values, lower + lower.T)
        if (not only_count(labelled.above) and labelled.order()) or (is_evident and not is_named):
            return "matrix"
        if is_evident or not is_named:
            answers: Answers = {"a matrix": {"format": "matrix"}, "edges": {"format": "edges"}}
            raise table.question("is this an adjacency matrix, or an edge in each row?", answers)
    numbers = [] if is_named else [at for at in columns if at in table.numeric]
    if options.bipartite and len(numbers) > 2 and np.isin(table.taken(numbers), (0, 1)).all():
        return "matrix"
    is_index = table.rows == 2 and len(numbers) >= _WIDE and table.whole.issuperset(numbers)
    return "edge-index" if is_index else "edges"


def _graph_of_rows(table: Table, columns: list[int]) -> LabelledGraph:
    source, data = table.source, _attribute_column(table)
    weight = _named_weight(table) if data is None else data
    pair = _ends(table, [at for at in columns if at != weight], has_data=data is not None)
    if len({*pair, weight}) < 3:
        raise source.error("the two ends and any weight must be in different columns")
    tails, heads = table.cells(*pair)
    ends = ends_of(source, tails, heads, table.place, table.is_text)
    if not any(set(pair) == set(named) for named in named_pairs(table.names)):
        _expect_one_mode(table, pair, ends)
    others = [at for at in columns if at not in pair]
    if data is not None:
        cells = table.cells(data)[0][: None if source.options.weight else 1]
        ends = ends._replace(lengths=lengths_of_data(source, cells, table.place))
    elif source.options.weight is not None and others:
        weight = _unnamed_weight(table, pair, others) if weight is None else weight
        ends = ends._replace(lengths=_lengths(table, weight, ends))
    elif numbers := [at for at in others if at in table.numeric]:
        called = [table.name(at) for at in numbers if table.name(at).lower() in (OWN, "length")]
        note_weights(source, called[0] if called else numbers[0] + 1)
    labelled = graph_of_modes(source, ends)
    nodes, is_stated = labelled.graph.nodes, source.options.columns or source.options.weight
    is_complete = nodes > 4 and 2 * labelled.graph.edges == nodes * (nodes - 1)
    if is_complete and table.numeric.keys() & others and not is_stated:
        answers = {"edges all the same": {"columns": [at + 1 for at in pair]}}
        raise table.question("every pair has a row, so the graph is complete", AS_NUMBERS | answers)
    roles = table.roles(ends=pair, lengths=[weight] * (ends.lengths is not None))
    names = f" ({table.name(pair[0])[:40]}, {table.name(pair[1])[:40]})" * _has_names(table)
    roles = roles.replace(f"ends in {columns_text(pair)}", columns_text(pair) + names)
    layout = f"edge list, {table.layout}" + f", {roles}" * (table.width > 2)
    return labelled.read_as(layout, ends) if source.name or table.width > 2 else labelled


def _has_names(table: Table) -> bool:
    names = [table.name(at) for at in table.filled if at not in table.saved_index]
    return bool("".join(names).strip("0123456789")) and not (table.is_prose or only_count(names))


def _attribute_column(table: Table) -> int | None:
    """The last, if it has dicts as networkx gives them."""
    if table.width < 3 or (at := table.width - 1) in table.numeric:
        return None
    if table.is_text:
        return at if all(cell.startswith(("{'", "{}")) for cell in table.sample(at)) else None
    return at if any(isinstance(cell, Mapping) for cell in table.cells(at)[0]) else None


def _named_weight(table: Table) -> int | None:
    weight, columns = table.source.options.weight, table.source.options.columns
    if weight is None or (weight == OWN and OWN not in (str(n).lower() for n in table.names)):
        return None
    if str(weight) in ("1", "2") and table.name(0) == "0" and not columns:
        cause = f"{option('weight')} counts from 1, so the column called {weight} is another"
        raise table.question(cause, {"that one": {"weight": int(weight) + 1}})
    return table.find(weight, "weight")


def _unnamed_weight(table: Table, pair: Sequence[int], others: list[int]) -> int:
    """Without a header, `weight` is the column after the ends."""
    if _has_names(table) or not (after := [at for at in others if at > max(pair)]):
        numbers = [at + 1 for at in others if at in table.numeric][:_MOST_OFFERED]
        answers = {f"column {number}": {"weight": number} for number in numbers}
        raise table.question(f"no column is called {OWN}; which one holds the lengths?", answers)
    return after[0]


def _lengths(table: Table, at: int, ends: Ends) -> Array:
    is_read = table.is_text and at in table.numeric and (table.numbers(at) >= 0).all()
    cells = table.numbers(at) if is_read else table.cells(at)[0]  # A message quotes the cell.
    lengths = as_lengths(table.source, cells, lambda row: table.place(row, at), table.syntax)
    # In a multigraph of networkx, each pair's first edge has the key 0.
    if table.is_triples and table.source.options.weight == OWN and not lengths[0]:
        first = np.unique(ends.pairs, axis=0, return_index=True)[1]
        if table.rows > 3 and not lengths[first].any():
            raise table.source.error("the third items are a multigraph's keys; pass the graph")
    return lengths


def _ends(table: Table, free: list[int], has_data: bool) -> Sequence[int]:
    named = named_pairs(table.names)
    if given := table.given("columns"):
        return given
    if len(named) == 1 and _are_ends(table, named[0], free):
        return named[0]
    if len(free) < 2:
        cause = f"an edge needs two ids, but there is one column; see {option('delimiter')}"
        cause += f", or pass {_BY_PANDAS}" * ("->" in "".join(table.sample(0)))
        raise table.question(cause, table.answers | AS_LISTS | AS_NUMBERS)
    # In a text, further fields before networkx's dict come from blanks in names.
    is_open = not named and not (has_data and table.is_text and len(free) > 2)
    is_stated = table.ends_first or table.source.options.format == "edges"
    if is_stated or (is_open and (has_data or _are_first(table, free))):
        return free[:2]
    raise _which_columns(table, free, named)


def _are_ends(table: Table, pair: Pair, free: list[int]) -> bool:
    """A short header may lack its last name, and periods and scores come in pairs too."""
    tail, head = sorted(pair)
    if table.is_shifted:
        shared = _shared(table, sorted({tail - 1, head - 1, tail, head}))
        return 2 * shared[tail, head] >= shared[tail - 1, head - 1] and only_count(table.sample(0))
    if table.name(pair[0]).lower() == "from" and len(free) > 3:
        return not all(map(_TIME.fullmatch, table.sample(tail)))
    is_weak = tail in table.numeric and not re.search("(?i)source|src|from", table.name(pair[0]))
    texts = [at for at in free if at not in table.numeric and is_weak][:_MOST_COMPARED]
    return not any(_shared(table, texts).values())


def _are_first(table: Table, free: list[int]) -> bool:
    """Whether the first two of the free columns are the ends."""
    (tail, head, *others), source = free, table.source
    if all(at in table.numeric for at in others):
        # A weight of 1.0 is a decimal too, unless the ids are spelled so.
        marked = {at for at in free[:99] if re.search(r"\d[.,]\d", " ".join(table.sample(at)))}
        decimal = set(others) - table.whole | (set() if marked & {tail, head} else marked)
        has_weight = table.width - len(table.saved_index) == 3 and source.options.weight == OWN
        if decimal.issuperset(others) or has_weight or source.suffix in (".edgelist", ".ncol"):
            return True
    if len(free) > _MOST_COMPARED:
        return False
    shared = _shared(table, free)
    own, rival = shared.pop((tail, head)), max(shared.values())
    if table.is_triples:
        return own >= rival and others[0] in table.numeric
    counts = [len(_values(table, at)) for at in (tail, head)]
    return own > 2 * rival and counts[0] < table.rows and min(counts) > 1


def _values(table: Table, at: int) -> set[Any]:
    if at in table.numeric:
        return set(np.unique(table.numbers(at)).tolist())
    texts = set(map(str, table.cells(at)[0].tolist())) - {""}
    return {float(text) if text.isdecimal() else text for text in texts}


def _shared(table: Table, columns: list[int]) -> dict[Pair, int]:
    """How many values each pair of the columns has in common."""
    values = {at: _values(table, at) for at in columns}
    return {(a, b): len(values[a] & values[b]) for a, b in combinations(columns, 2)}


def _which_columns(table: Table, free: list[int], named: list[Pair]) -> InputError:
    ids = [at for at in free if at not in table.numeric or at in table.whole]
    shared = _shared(table, ids[:_MOST_COMPARED])
    likely = sorted(shared, key=lambda pair: (-shared[pair], pair[1] - pair[0]))
    pairs = [*named[:_MOST_OFFERED], *likely[:_MOST_OFFERED], (free[0], free[1])]
    pairs += [(0, 1)] * table.is_shifted
    answers: Answers = {columns_text(p): {"columns": [p[0] + 1, p[1] + 1]} for p in pairs}
    if table.is_text and not named and table.is_distinct(free[0]):
        answers |= AS_LISTS | {"the same, of two kinds": {"format": "adjlist", "bipartite": True}}
    if table.rows == 2:
        answers["an edge in each column"] = {"format": "edge-index"}
    if not named and all(at in table.numeric for at in free[1:]):
        has_header = table.is_text and table.rows == len(free) + 1 and not table.names
        is_oblong = table.rows not in (len(free), len(free) - 1)
        more = {"header": True} if has_header else {"bipartite": True} if is_oblong else {}
        answers |= {"an adjacency matrix": {"format": "matrix", **more}} | AS_NUMBERS
    return table.question("which columns hold the edges?", answers | table.answers)


def _expect_one_mode(table: Table, pair: Sequence[int], ends: Ends) -> None:
    """Where nothing names the two columns as the ends of edges, they may be something else."""
    options, shared, are_names = table.source.options, shared_id(ends), ends.ids.dtype == object
    is_stated = options.columns or table.ends_first or options.bipartite
    is_loose = len(ends.ids) == 2 * table.rows or (table.answers and not options.delimiter)
    if shared is None and table.is_text and are_names and is_loose and not is_stated:
        answers = {"they do": {"columns": [at + 1 for at in pair]}} | table.answers
        raise table.question("the two columns share no id; do they hold edges?", answers)
    if shared is not None and not are_names and _has_names(table) and options.bipartite is None:
        first, second = (f"{table.name(at)[:40]} {shared}" for at in pair)
        modes: Answers = {"one": {"bipartite": False}, "two": {"bipartite": True}}
        raise table.question(f"are {first} and {second} one vertex, or two?", modes)


class Labelled:
    def __init__(self, table: Table) -> None:
        """Text and a saved index are labels. So is a first column if the rest is square."""
        options, given = table.source.options, table.given("labels")
        # Only a text has empty columns that mean nothing. In a frame, they are part of a triangle.
        present = set(table.filled if table.is_text else range(table.width))
        kept = sorted(present.difference(table.given("drop_columns")))
        labels = {*given, *table.saved_index, *(at for at in kept if at not in table.numeric)}
        columns = [at for at in kept if at not in labels]
        if len(columns) == table.rows + 1 > 2 and not table.is_array and not options.bipartite:
            first = list(map(str, table.cells(columns[0])[0].tolist()))
            is_stated = table.source.holds == "distances" or options.format == "matrix"
            if are_distinct(first) and (is_stated or {*first} == {*map(table.name, columns[1:])}):
                labels.add(columns.pop(0))
        label = next((at for at in [*given, *sorted(labels)] if table.is_distinct(at)), None)
        label = label if given or only_count(table.index) else None
        self.columns, self.label = columns, label  # with the entries, and with the rows' labels
        self.beside = table.index or () if label is None else table.cells(label)[0].tolist()
        self.above = [table.names[at] for at in columns if table.names]

    def order(self) -> Sequence[int]:
        """For each row its column, or nothing if their labels differ."""
        for spelled in (str, _as_in_r):
            rows, columns = list(map(spelled, self.beside)), list(map(spelled, self.above))
            if rows == columns:
                return range(len(rows))
            if are_distinct(rows) and sorted(rows) == sorted(columns):
                return list(map({name: at for at, name in enumerate(columns)}.__getitem__, rows))
        return []

    def aligned(self, table: Table) -> tuple[list[int], Sequence[Any]]:
        """The columns in the order of the rows, and the labels of both."""
        columns, beside, above = self.columns, self.beside, self.above
        if order := self.order():
            return [columns[at] for at in order], beside
        if only_count(beside) or only_count(above) or not are_distinct(beside):
            is_above = not beside or (only_count(beside) and not only_count(above))
            return columns, above if is_above else beside
        lacking = sorted(set(map(str, beside)) - set(map(str, above)))
        is_apart = len(lacking) == len(beside)
        if is_apart and table.source.options.ids:
            return columns, beside
        answers: Answers = {"they are in the same order": {"ids": "exact"}} if is_apart else {}
        answers |= _TWO_MODES if table.source.holds == "graph" else {}
        raise table.question(f"no column is called {lacking[0]!r:.40}, as a row is", answers)


def _as_in_r(label: object) -> str:
    """R makes `X10.a` of a column's name `10-a`. The case may differ too."""
    text = unicodedata.normalize("NFC", str(label).removesuffix(".0"))
    return re.sub(r"\W", ".", text).lstrip("X").casefold()


def _graph_of_matrix(table: Table) -> LabelledGraph:
    """An edge for each entry that is neither zero nor empty."""
    source, options, labelled = table.source, table.source.options, Labelled(table)
    if not labelled.columns or (len(labelled.columns) != table.rows and not options.bipartite):
        raise _not_square(source, (table.rows, len(labelled.columns)))
    as_written = labelled.columns, labelled.beside
    columns, beside = as_written if options.bipartite else labelled.aligned(table)
    values = table.taken(columns)
    tails, heads = np.nonzero((values != 0) & ~(np.isnan(values) & table.is_text))
    entries = values[tails, heads]
    for at in np.flatnonzero(~np.isfinite(entries) & ((tails != heads) | bool(options.bipartite))):
        cause = f"the entry is {entries[at]}; an adjacency matrix has 0 where there is no edge"
        raise source.error(cause, table.place(tails[at], columns[heads[at]]))
    if not (options.format == "matrix" or options.weight or options.bipartite) and _is_full(values):
        answers = AS_NUMBERS | {"a graph all the same": {"format": "matrix"}}
        raise table.question("nearly every pair has a value, so the graph is complete", answers)
    left = row_ids(source, beside, table.rows).tolist()
    right = row_ids(source, labelled.above, len(columns)).tolist() if options.bipartite else left
    graph = _graph(source, (left, right), tails, heads, entries)
    return graph.read_as(f"adjacency matrix, {table.layout}") if source.name else graph


def _is_full(values: Array) -> bool:
    """Repeated points have zeros between them, so only distinct rows count."""
    rows = np.unique(values[:200, :200], axis=0, return_index=True)[1]
    corner = np.nan_to_num(values[np.ix_(rows, rows)])
    pairs = ((corner != 0) | (corner.T != 0))[np.triu_indices(len(rows), 1)]
    return len(rows) > 3 and not np.isin(corner, (0, 1)).all() and bool(pairs.mean() >= _FULL)


def _not_square(source: Source, shape: Sequence[int]) -> InputError:
    cause = f"an adjacency matrix is square, not {' × '.join(f'{size:,}' for size in shape)}"
    return source.question(cause, _TWO_MODES | AS_NUMBERS)


def graph_of_sparse(source: Source, matrix: Any, first_id: int = 0) -> LabelledGraph:
    """An edge for each stored entry that is not zero, or with weights for each."""
    shape, options = matrix.shape, source.options
    if len(shape) != 2 or (shape[0] != shape[1] and not options.bipartite):
        raise _not_square(source, shape)
    source.expect_vertices(sum(shape) if options.bipartite else shape[0])
    entries, sides = matrix.tocoo(), [range(first_id, first_id + size) for size in shape]
    # A matrix of blocks stores zeros to fill them.
    has_zeros = options.weight is not None and matrix.format != "bsr" and matrix.dtype != bool
    kept = (entries.data != 0) | has_zeros
    graph = _graph(source, sides, entries.row[kept], entries.col[kept], entries.data[kept])
    if not entries.data.all():
        source.notes.append(f"Stored zeros are {'edges of length 0' if has_zeros else 'no edges'}.")
    return graph


def _graph(source: Source, sides: Any, tails: Array, heads: Array, entries: Array) -> LabelledGraph:
    (left, right), has_two_modes = sides, source.options.bipartite
    if (entries != 1).any():
        note_weights(source)
    values = np.where((tails != heads) | bool(has_two_modes), entries, 0.0)
    lengths = own_lengths(source, values, lambda at: f"row {tails[at] + 1}, column {heads[at] + 1}")
    if has_two_modes:
        return two_sided(left, right, tails, heads, lengths)
    pairs = np.column_stack([tails, heads])
    if isinstance(left, range):
        return Ends(np.arange(left.start, left.stop), pairs, lengths).graph()
    return from_positions(left, pairs, lengths)
