"""Solvers that take every route. On small graphs their estimates would always pick the same."""

import random

from hyperdom._solvers.auto.race import Race
from hyperdom._solvers.auto.solver import Auto
from hyperdom._solvers.triples.plan import Budget, Planner, StagePlan, Step
from hyperdom._solvers.triples.solver import Triples

METHODS = ["peeling", "long pairs", "deep vertices"]


def triples_by(methods, seed=0, **budget):
    """It takes random steps of these methods, which must find the best quadruple unaided."""

    class AtRandom(Planner):
        def plan(self, left, lower, upper):
            # The same state gets the same step, as shards and resumed runs need.
            rng = random.Random(f"{seed} {left} {lower} {upper}")
            method = rng.choice(methods)
            if method == "peeling":
                return Step(rng.randrange(max(1, left // 2), left), None, 1e18)
            stage = StagePlan(rng.randint(lower + 1, upper), method == "deep vertices")
            return Step(left, stage, 1e18)

    return Triples(Budget(**{"local_searches": 0} | budget), AtRandom)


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
