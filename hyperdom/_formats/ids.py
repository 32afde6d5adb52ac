"""From two columns of ids to vertices, in one mode or two."""

import re
import unicodedata
from decimal import Decimal
from typing import Any

import numpy as np

from hyperdom._errors import InputError, option
from hyperdom._formats.object_values import by_value, is_missing
from hyperdom._formats.source import AS_LISTS, AS_NUMBERS, Answers, Source
from hyperdom._formats.text import MISSING
from hyperdom._formats.weights import PlaceOf
from hyperdom._graph import csr
from hyperdom._graph.csr import Ends, LabelledGraph, as_labels, ends_of_integers
from hyperdom._runtime.jit import Array
from hyperdom._runtime.pacing import paced, slices

_EXACT: Answers = {"take the ids as written": {"ids": "exact"}}
_NUMBER = re.compile(r"[-+]?(?:\d{1,40}+\.?\d{0,40}|\.\d{1,40})(?:[eE][-+]?\d\d?)?")
# A spreadsheet writes its errors so, and rounds long ids so.
_SPOILT = re.compile(r"#(N/A|NV|[A-Z]{3,8}(/0)?[!?])|\d[.,]\d{3,5}E\+\d\d")
_GAP = re.compile(MISSING.pattern + "|-?inf(inity)?")
_BRACKETS = ("(", ")"), ("[", "]"), ("{", "}")
_WESTERN = {f"{b:x}": c for b in range(128, 256) if (c := bytes([b]).decode("cp1252", "ignore"))}
_ESCAPED_BYTE = re.compile(r"\\x([89a-f][0-9a-f])")
# What often clings to an id: a key, a last point, a remark, or a character without width.
_CLINGING = re.compile(r"^\w{1,9}=|[.,;:]$| # .*|[\u200b\ufeff]")
_BYTES_PER_ID = 300


def ends_of(source: Source, tails: Array, heads: Array, place: PlaceOf, is_text: bool) -> Ends:
    """The ids of a text are integers if all are, and else sorted. Objects keep their order."""
    if _are_integers(tails) and _are_integers(heads):
        return ends_of_integers(np.stack([tails, heads], 1, dtype=np.int64, casting="unsafe"))
    ids = _Ids(source, tails, heads, place, is_text)
    ids.expect_ids()
    if source.options.ids is None:
        ids.ask_about_odd_ones()
    names, numbers, pairs = ids.merged(), ids.numbers, ids.pairs
    is_whole = all(n is not None and n == int(n) and abs(n) < 2**63 for n in numbers)
    are_names = not is_text and all(isinstance(name, str) for name in names)
    if is_whole and not are_names and len(set(numbers)) == len(set(names)):
        return ends_of_integers(np.array([int(number or 0) for number in numbers])[pairs])
    if is_text and any(map(_ESCAPED_BYTE.search, names)):
        source.notes.append(f"Some ids are not UTF-8, and look odd; see {option('encoding')}.")
    distinct = sorted(set(names)) if is_text else list(dict.fromkeys(names))
    vertex = {name: v for v, name in enumerate(paced("ids", distinct))}
    return Ends(as_labels(distinct), np.array([vertex[name] for name in names], np.int32)[pairs])


def _are_integers(ids: Array) -> bool:
    if ids.dtype.kind != "f":
        return ids.dtype.kind in "iu" and int(ids.max()) < 2**63
    largest = 2.0 ** (np.finfo(ids.dtype).nmant + 1)  # Beyond it, floats skip integers.
    return bool(((ids == np.floor(ids)) & (np.abs(ids) <= largest)).all())


class _Ids:
    """The distinct ids in the order of the rows, and each row as two positions among them."""

    def __init__(self, source: Source, tails: Array, heads: Array, place: PlaceOf, is_text: bool):
        self.source, self.place, self.pairs = source, place, np.empty((len(tails), 2), np.int32)
        code: dict[Any, int] = {}
        for start, end in slices("ids", len(tails), 16 * len(tails)):
            rows = np.stack([tails[start:end], heads[start:end]], 1, dtype=object)
            labels = map(str if is_text else by_value, rows.flat)
            try:
                self.pairs[start:end].flat[:] = [code.setdefault(v, len(code)) for v in labels]
            except TypeError as error:
                raise source.error(f"ids must be hashable ({error}); pass one graph") from None
            source.expect_memory(_BYTES_PER_ID * len(code))
        self.labels = list(code)
        are_plain = (type(v) is str and len(v) > 4 and v.isalnum() for v in code)
        self.odd = [(at, self.labels[at]) for at, is_plain in enumerate(are_plain) if not is_plain]
        texts = (str(v) if type(v) in (str, int, float) else "" for v in paced("ids", code))
        self.numbers = [Decimal(text) if _NUMBER.fullmatch(text) else None for text in texts]

    def fault(self, at: int, cause: str, answers: Answers | None = None) -> InputError:
        row = int((self.pairs == at).any(axis=1).argmax())
        shown = [[self.labels[v] for v in pair] for pair in self.pairs[row : row + 3] if answers]
        cause = cause.replace("ID", f"{self.labels[at]!r:.40}", 1)
        return self.source.question(cause, answers or {}, shown, self.place(row))

    def expect_ids(self) -> None:
        for at, label in paced("ids", self.odd):
            if is_missing(label) or label == "":
                raise self.fault(at, "an edge needs two ids")
            is_rounded = isinstance(label, float) and abs(label) > 2**53
            if is_rounded or (isinstance(label, str) and _SPOILT.fullmatch(label)):
                raise self.fault(at, "ID is an error or a rounded number; save the id in full")
        words = [at for at, number in enumerate(self.numbers) if number is None]
        are_gaps = all(_GAP.fullmatch(str(self.labels[at])) for at in words)
        if are_gaps and 0 < len(words) < len(self.labels):
            raise self.fault(words[0], "ID stands where a number should; drop its rows")
        plain = [v for _, v in self.odd if type(v).__eq__ is object.__eq__]  # type: ignore[comparison-overlap]
        states = {(type(v), repr(getattr(v, "__dict__", None) or v)) for v in plain}
        if len(states) < len(plain) or len(plain) == self.pairs.size > 2:
            raise self.source.error("ids must compare by value; pass numbers or names")

    def ask_about_odd_ones(self) -> None:
        counts = np.array([np.bincount(side, minlength=len(self.labels)) for side in self.pairs.T])
        parts = np.array([np.nan if n is None else float(n - int(n)) for n in self.numbers])
        for used in counts > 0:
            if not np.isnan(parts[used]).any() and parts[used].any():
                at = int(((parts != 0) & used).argmax())
                raise self.fault(at, "ID is no integer; are these edges?", AS_NUMBERS | _EXACT)
        for at, label in paced("ids", self.odd):
            text = label if isinstance(label, str) else ""
            if text.startswith(("{'", "{}")):
                raise self.fault(at, "is ID an id?", AS_LISTS | _EXACT)
            if "\n" in text or any(text.count(a) != text.count(b) for a, b in _BRACKETS):
                raise self.fault(at, f"ID may be cut badly; see {option('delimiter')}", _EXACT)
            # A vertex may be called NA, but then it is seldom at just one end of its edges.
            if MISSING.fullmatch(text) and counts[:, at].max() == counts[:, at].sum() > 1:
                raise self.fault(at, "is ID a vertex? If it marks a gap, drop its rows", _EXACT)

    def merged(self) -> list[Any]:
        """The name of the vertex that each id stands for."""
        if self.source.options.ids == "exact":
            return self.labels
        pairs = zip(paced("ids", self.labels), self.numbers, strict=True)
        keys = [_folded(label) if number is None else number for label, number in pairs]
        plainest: dict[Any, Any] = {}
        for at, (key, label) in enumerate(zip(paced("ids", keys), self.labels, strict=True)):
            if (other := plainest.setdefault(key, label)) is not label:
                if self.source.options.ids is None:
                    answers: Answers = {"one": {"ids": "merge"}, "two": {"ids": "exact"}}
                    raise self.fault(at, f"are ID and {other!r:.40} one vertex, or two?", answers)
                plainest[key] = min(other, label, key=lambda v: (len(repr(v)), str(v)))
        return [plainest[key] for key in keys]


def _folded(label: Any) -> Any:
    """What ids have in common that differ only in case, width, encoding or what clings to them."""
    if not isinstance(label, str):
        return label
    if label.isascii() and label.isalnum():
        return label.lower()
    text = _ESCAPED_BYTE.sub(lambda m: _WESTERN.get(m[1], m[0]), label)
    text = " ".join(_CLINGING.sub("", unicodedata.normalize("NFKC", text)).casefold().split())
    return Decimal(text) if _NUMBER.fullmatch(text) else text or label


def shared_id(ends: Ends) -> Any:
    """One that is at both ends of edges, or None."""
    tails, heads = (csr.occurring(side, len(ends.ids)) for side in ends.pairs.T)
    return next(iter(ends.ids[tails & heads][:1].tolist()), None)


def graph_of_modes(source: Source, ends: Ends) -> LabelledGraph:
    if not source.options.bipartite or shared_id(ends) is None:
        return ends.graph()
    (left, tails), (right, heads) = (np.unique(side, return_inverse=True) for side in ends.pairs.T)
    return two_sided(ends.ids[left].tolist(), ends.ids[right].tolist(), tails, heads, ends.lengths)


def two_sided(left: Any, right: Any, tails: Array, heads: Array, lengths: Any) -> LabelledGraph:
    """The graph whose edges join `left[tails[i]]` and `right[heads[i]]`."""
    pairs = np.column_stack([tails, heads.astype(np.int64) + len(left)])
    if set(left).isdisjoint(right):
        return csr.from_positions([*left, *right], pairs, lengths)
    ids = as_labels([f"left:{label}" for label in left] + [f"right:{label}" for label in right])
    note = "The graph has two modes, whose ids are kept apart as left:ID and right:ID."
    return Ends(ids, pairs, lengths).graph().noted(note)
