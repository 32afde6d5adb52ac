"""Triples wait for a batch, so that they share their searches."""

from collections.abc import Sequence

import numpy as np

from hyperdom._runtime.jit import Array

_FIRST_BATCH, _GROWTH = 2**14, 8  # Each batch is so many times the last.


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
