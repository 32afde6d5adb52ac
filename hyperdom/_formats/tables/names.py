"""What the names of columns suggest. The values have the last word."""

import re
from collections.abc import Iterator, Sequence
from enum import Enum
from itertools import combinations, product
from typing import NamedTuple

MOST_COLUMNS = 40  # that are weighed
_LONGEST_NAME = 60


def _set(text: str) -> frozenset[str]:
    return frozenset(text.split())


# Words for the two ends of an edge. The first family is the firm one.
_FAMILIES = [
    (_set(tails), _set(heads))
    for tails, heads in (
        (
            "source src origin orig sender citing from",
            "target tgt trg dst dest destination receiver recipient cited to",
        ),
        ("start begin", "end stop"),
        ("head", "tail"),
        ("parent", "child"),
        ("subject", "object"),
        ("init", "term"),
    )
]
_TAILS, _HEADS = (frozenset[str]().union(*side) for side in zip(*_FAMILIES, strict=True))
_NOUNS = _set("node nodes vertex id ids name label")
_NOUN = "(?:node|vertex|id|name|label)"
_GLUED = re.compile(rf"({_NOUN}*)({'|'.join(sorted(_TAILS | _HEADS))})({_NOUN}*)")
_WORD = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[^\W\d_A-Z]+|\d+")
# Two names that differ only in these, such as node_1 and node_2.
_COUNTERPARTS = {("1", "2"), ("0", "1"), ("a", "b"), ("u", "v"), ("i", "j"), ("x", "y")}
_COUNTERPARTS |= {("from", "to"), ("left", "right"), ("first", "second"), ("one", "two")}
_INDEX = re.compile(r"|#|no\.?|nr\.?|idx|(edge|row|link)[\W_]?(id|index|no)?|index|unnamed: 0")
_ATTRIBUTES = _set(
    "weight weights w wt value score cost length len distance dist km capacity count rating sign "
    "time timestamp ts date datetime year month day hour duration type relation rel predicate "
    "interaction layer key lat lon lng latitude longitude age port pos position strength amount "
    "frequency freq probability confidence step round snapshot colour color"
)
_PEOPLE = _set(
    "user uid customer client person people author actor student member reader reviewer voter "
    "patient player employee developer director investor visitor account woman women criminal"
)
_THINGS = _set(
    "item iid product movie film book song track artist album game app business paper article "
    "publication document doc page post tag topic word group club team company firm board event "
    "course project repo repository venue location place order basket session category genre "
    "gene protein drug disease compound pathway plant pollinator host parasite species site "
    "tf mirna ligand receptor kinase substrate character crime recipe "
    "ingredient skill job anime hashtag question forum video"
)
# A vertex as seen from another of its kind.
_ROLES = _set(
    "friend follower followee followed following neighbor neighbour partner contact peer other "
    "manager boss supervisor advisor mentor coauthor parent child next previous prev related "
    "similar linked ref reference cites buyer seller caller callee rater ratee trustor trustee "
    "winner loser ego alter who whom predator prey regulator bait home away reply mentioned"
)
_GENERIC = (
    _NOUNS | _PEOPLE | _THINGS | _set("v n p col column var interactor entity city station term")
)
_STEMS = _GENERIC | _ROLES
_KNOWN = _STEMS | _ATTRIBUTES | _TAILS | _HEADS


class Modes(Enum):
    """How many kinds of thing two columns hold."""

    UNKNOWN, ONE, TWO = range(3)


class NamedPair(NamedTuple):
    columns: tuple[int, int]
    firm: bool  # such as source and target
    maybe_times: bool  # such as start and end
    stem: str | None  # of counterparts such as gene1 and gene2, which ids may look like too


def named_pairs(names: Sequence[str]) -> list[NamedPair]:
    """The pairs of columns that are named like the ends of an edge, the likeliest first."""
    words = [_words(name) for name in names[:MOST_COLUMNS]]
    ranked = [*_by_end_words(words), *_by_counterparts(words)]
    return [pair for _, pair in sorted(ranked, key=lambda entry: entry[0])]


def names_an_index(name: str) -> bool:
    return bool(_INDEX.fullmatch(name.lower()))


def names_an_attribute(name: str) -> bool:
    words = [word for word in _words(name) if not word.isdecimal()]
    return bool(words) and words[-1] in _ATTRIBUTES


def is_generic(name: str) -> bool:
    """Whether the name says what a column holds, in words that few vertices are called."""
    words = _words(name)
    return bool(words) and all(_singular(word) in _KNOWN for word in words)


def modes_of(first: str, second: str) -> Modes:
    words = [{_singular(word) for word in _words(name)} - _NOUNS for name in (first, second)]
    if named_pairs([first, second]) or (words[0] | words[1]) & (_ROLES | _TAILS | _HEADS):
        return Modes.ONE
    if words[0] & words[1] or not all(words) or all(side <= _PEOPLE for side in words):
        return Modes.ONE
    known = all(side & (_PEOPLE | _THINGS) for side in words)
    return Modes.TWO if known else Modes.UNKNOWN


def _singular(word: str) -> str:
    stems = (word.removesuffix(ending) for ending in ("id", "s"))
    return next((stem for stem in stems if len(stem) > 2 and stem in _STEMS), word)


def _words(name: str) -> list[str]:
    words: list[str] = []
    for word in map(str.lower, _WORD.findall(name if len(name) <= _LONGEST_NAME else "")):
        glued = _GLUED.fullmatch(word)
        words += re.findall(f"{_NOUN}|{glued[2]}", word) if glued else [word]
    return words


def _by_end_words(words: list[list[str]]) -> Iterator[tuple[tuple[int, ...], NamedPair]]:
    tails, heads = (
        [
            (column, word, [other for other in name if other != word])
            for column, name in enumerate(words)
            for word in side.intersection(name)
        ]
        for side in (_TAILS, _HEADS)
    )
    for (first, tail, rest), (second, head, other_rest) in product(tails, heads):
        stem = set(rest) - _NOUNS
        if first == second or stem != set(other_rest) - _NOUNS or stem & _ATTRIBUTES:
            continue
        family = next((i for i, f in enumerate(_FAMILIES) if tail in f[0] and head in f[1]), None)
        maybe_times = not rest and (family == 1 or (tail, head) == ("from", "to"))
        firm = family == 0 and not stem and not maybe_times
        rank = 4 if family is None else 2 if stem else 0 if firm else 1
        order = rank, rest != other_rest, (tail, head) != ("source", "target")
        yield order, NamedPair((first, second), firm, maybe_times, None)


def _by_counterparts(words: list[list[str]]) -> Iterator[tuple[tuple[int, ...], NamedPair]]:
    for (first, one), (second, other) in combinations(enumerate(words), 2):
        if len(one) != len(other) or "".join(one).isdecimal():
            continue
        differing = [(a, b) for a, b in zip(one, other, strict=True) if a != b]
        stem = [a for a, b in zip(one, other, strict=True) if a == b]
        if len(differing) != 1:
            continue
        (a, b), *_ = differing
        if a[:-1] == b[:-1] and a[:-1] in _GENERIC:  # nodea and nodeb
            stem, a, b = [*stem, a[:-1]], a[-1], b[-1]
        if (a, b) in _COUNTERPARTS and not (_ATTRIBUTES | {"x", "y", "t"}).intersection(stem):
            yield (3,), NamedPair((first, second), False, False, " ".join(stem))
