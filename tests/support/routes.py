"""Solvers that take every route. On small graphs their estimates would always pick the same."""

import random

from hyperdom._distances.cover import HUBS
from hyperdom._solvers.auto.race import Race
from hyperdom._solvers.auto.solver import Auto
from hyperdom._solvers.triples.plan import Budget, Planner, StagePlan, Step
from hyperdom._solvers.triples.solver import Triples

METHODS = ["peeling", "long pairs", "deep vertices", "sieve"]


def triples_by(methods, seed=0, **budget):
    """It takes random steps of these methods, which must find the best quadruple unaided."""

    class AtRandom(Planner):
        def __init__(self, *arguments):
            super().__init__(*arguments)
            if "sieve" in methods:
                keep_few_hubs(self.sieve, [1, 4, HUBS][seed % 3])

        def plan(self, left, lower, upper):
            # The same state gets the same step, as shards and resumed runs need.
            rng = random.Random(f"{seed} {left} {lower} {upper}")
            method = rng.choice(methods)
            if method == "peeling":
                return Step(rng.randrange(max(1, left // 2), left), None, 1e18)
            stage = StagePlan(rng.randint(lower + 1, upper), method != "long pairs")
            rows = [3000, 0, 4, 0.1][seed % 4] if method == "sieve" else None
            return Step(left, stage, 1e18, sieve_rows=rows)

    return Triples(Budget(**{"local_searches": 0} | budget), AtRandom)


def keep_few_hubs(sieve, count):
    """In a small graph every vertex would be a hub, and no bound would be loose."""
    to_hubs = sieve._layers.to_hubs.reshape(-1, HUBS)
    to_hubs[:, count:] = to_hubs[:, :1]


def auto_in_turns(first, forecasts=1, small=0):
    """Its solvers change after so many forecasts, and then after ever more."""

    class InTurns(Race):
        def __init__(self, *arguments):
            super().__init__(*arguments)
            self.running, self.turn, self.left = first, forecasts, forecasts

        def is_behind(self, bounds, forecast):
            self.left -= 1
            return self.left <= 0 and len(self.entrants) > 1 and not bounds.closed

        def change(self):
            super().change()
            self.turn = self.left = 2 * self.turn

    return Auto(small, InTurns)
