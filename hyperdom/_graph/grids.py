"""The paper's random grids."""

import math
from collections import deque
from collections.abc import Iterable
from itertools import accumulate, count, repeat

_DELETED_PERCENT = 10
_MINSTD_FACTOR, _MINSTD_MODULUS = 16807, 2**31 - 1


def random_grid(length: int) -> list[tuple[int, int]]:
    """The sorted edges of a square grid with `length` edges a side, a tenth of them deleted.

    The authors drew one MINSTD number for each edge, vertex by vertex in the order of a C++ hash
    table. To get their graph, we go through the vertices in the same order.
    """
    side = length + 1
    axis = _hash_table_order(range(side))
    first_seen = dict.fromkeys(
        vertex
        for x in axis
        for y in axis
        for other_x, other_y in ((x - 1, y), (x + 1, y), (x, y - 1), (x, y + 1))
        if 0 <= other_x < side and 0 <= other_y < side
        for vertex in (y * side + x, other_y * side + other_x)
    )
    draws, edges = accumulate(repeat(_MINSTD_FACTOR), lambda a, b: a * b % _MINSTD_MODULUS), []
    for vertex in _hash_table_order(_hash_table_order(first_seen), copying=True):
        y, x = divmod(vertex, side)
        offered = [vertex + 1] * (x < length) + [vertex + side] * (y < length)
        edges += [(vertex, end) for end in offered if next(draws) % 100 >= _DELETED_PERCENT]
    return sorted(edges)


def _hash_table_order(keys: Iterable[int], copying: bool = False) -> list[int]:
    """The order in which libc++'s `unordered_map` lists distinct keys, inserted in turn.

    It lists the newest bucket first. A key goes to the front of its bucket, or to the back when a
    table is copied.
    """
    buckets: dict[int, deque[int]] = {}  # oldest first
    width = 0
    for size, key in enumerate(keys):
        if size == width:
            width = next(filter(_is_prime, count(2 * width + 1)))
            buckets = _rehashed(_listing(buckets), width)
        bucket = buckets.setdefault(key % width, deque())
        bucket.insert(len(bucket) if copying else 0, key)
    return _listing(buckets)


def _rehashed(keys: list[int], width: int) -> dict[int, deque[int]]:
    """Buckets keep the order of their first keys. Only the last one so far grows at its back."""
    buckets: dict[int, deque[int]] = {}
    for key in keys:
        bucket = buckets.setdefault(key % width, deque())
        bucket.insert(len(bucket) if key % width == next(reversed(buckets)) else 0, key)
    return dict(reversed(buckets.items()))


def _listing(buckets: dict[int, deque[int]]) -> list[int]:
    return [key for bucket in reversed(buckets.values()) for key in bucket]


def _is_prime(number: int) -> bool:
    return number > 1 and all(number % factor for factor in range(2, math.isqrt(number) + 1))
