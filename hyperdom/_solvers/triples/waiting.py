"""Triples wait for a batch, so that they share their searches."""

import numpy as np

from hyperdom._runtime.jit import Array

_FIRST_BATCH, _GROWTH = 2**14, 8  # Each batch is so many times the last.


class Waiting:
    """The first batches are small, since they often raise the lower bound."""

    def __init__(self) -> None:
        self.parts: list[Array] = []
        self._enough = _FIRST_BATCH

    def fills_a_batch(self, triples: Array, most: float) -> bool:
        """Add these. No batch needs more than `most`."""
        self.parts.append(triples)
        if is_full := sum(map(len, self.parts)) >= min(self._enough, most):
            self._enough *= _GROWTH
        return is_full

    def take(self) -> Array:
        triples, self.parts = np.concatenate(self.parts), []
        return triples
