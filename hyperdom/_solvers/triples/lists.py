"""Lists that the threads fill a slice at a time, and triples that wait for a batch."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import DTypeLike

from hyperdom._costs import Work
from hyperdom._runtime.control import Control
from hyperdom._runtime.jit import Array

SPARE_LINES = 2**17

_FIRST_BATCH, _GROWTH = 2**14, 8  # Each batch is so many times the last.


class Lists:
    def __init__(
        self,
        most_per_item: int,
        width: int,
        phase: str,
        control: Control,
        item: Work = Work.TILE,
        dtype: DTypeLike = np.uint32,
    ) -> None:
        """A line has `width` numbers. `item` is the work of an item, beside the tiles read."""
        shape = (most_per_item + SPARE_LINES, width)
        self._lines = [np.empty(shape, dtype) for _ in range(control.threads)]
        self._phase, self._control, self._item = phase, control, item

    def filled(
        self,
        kernel: Callable[..., tuple[int, int, int]],
        count: int,
        arguments: Callable[[], tuple[Any, ...]],
        least: int = 1,
    ) -> Iterator[Array]:
        """The lines that `count` items give, in parts of `least` or more, but for the last.

        `kernel(*arguments(), lines, at, end)` takes items for one slice, or until `lines` may
        overflow. It returns the next item, the number of lines, and the number of tiles read.
        """
        threads = len(self._lines)
        cuts = [count * thread // threads for thread in range(threads + 1)]
        at, end, shared = cuts[:-1], cuts[1:], tuple[Any, ...]()

        def fill(thread: int) -> Array:
            first = at[thread]
            at[thread], found, work = kernel(*shared, self._lines[thread], first, end[thread])
            self._control.count(self._item, at[thread] - first)
            self._control.count(Work.TILE, work)
            return self._lines[thread][:found].copy()

        waiting: list[Array] = []
        while at != end:
            self._control.check()
            shared = arguments()
            with self._control.phase(self._phase):
                waiting += self._control.map(fill, range(threads))
            if sum(map(len, waiting)) >= (1 if at == end else least):
                lines, waiting = np.concatenate(waiting), []
                yield lines


class Waiting:
    def __init__(self, parts: Sequence[Array] = ()) -> None:
        self.parts, self.count, self._enough = list(parts), sum(map(len, parts)), _FIRST_BATCH

    def add(self, triples: Array) -> None:
        self.parts += [triples] * bool(len(triples))
        self.count += len(triples)

    def is_a_batch(self, most: float) -> bool:
        """The first batches are small, since they often raise the lower bound."""
        return self.count >= max(1, min(self._enough, most))

    def take(self) -> Array:
        triples, self.parts, self.count = np.concatenate(self.parts), [], 0
        self._enough = min(_GROWTH * self._enough, 2**60)
        return triples
