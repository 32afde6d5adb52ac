"""Triples that wait to be completed together, since without a matrix their rows are dear."""

from collections.abc import Sequence

import numpy as np

from hyperdom import _costs as costs
from hyperdom._runtime.jit import Array
from hyperdom._solvers.triples.real.stage import RealStage
from hyperdom._solvers.triples.real.sweep import Position

_TRIALS = 8  # in one pass
_TRIED_SHARE = 1 / 256  # A trial takes this many triples for each point.


class Waiting:
    def __init__(self, stage: RealStage, parts: Sequence[Array]) -> None:
        self._stage, self.parts = stage, list(parts)
        self._count, self._trials = sum(map(len, parts)), 0

    def add(self, lines: Array, position: Position) -> None:
        """None waits beyond the end of the sweep."""
        stage, size = self._stage, self._stage.rounded.size
        self.parts += [lines] * bool(len(lines))
        self._count += len(lines)
        if not self._count:
            return
        is_full = self._count >= costs.MOST_WAITING
        trials = _TRIALS * position.at // size
        if stage.completes_at_once:
            stage.complete(self._all())
        elif is_full or position.first >= size or trials != self._trials:
            self._trials, rest = trials, self._try_the_best()
            if position.first < size and 2 * len(rest) < costs.MOST_WAITING:
                self.parts, self._count = [rest], len(rest)
                return
            if len(rest):
                stage.complete(rest)
        else:
            return
        self.parts, self._count = [], 0

    def _all(self) -> Array:
        return np.concatenate(self.parts)

    def _try_the_best(self) -> Array:
        """Those that lean most may raise the lower bound. Returns the others that still count."""
        stage, triples = self._stage, self._all()
        leans = stage.leans(triples)
        order = np.argsort(-leans)
        best, rest = np.split(order, [1 + int(_TRIED_SHARE * stage.rounded.size)])
        stage.complete(triples[best])
        return triples[rest[leans[rest] >= stage.least_lean]]
