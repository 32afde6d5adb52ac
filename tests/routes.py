"""Solvers that take every route. On small graphs their estimates would always pick the same."""

import random

from hyperdom._solvers.auto.race import Race
from hyperdom._solvers.auto.solver import Auto
from hyperdom._solvers.triples.plan import Budget, Plan, Planner, StagePlan
from hyperdom._solvers.triples.solver import Triples

WAYS = ["peeling", "long pairs", "deep vertices"]


def triples_by(ways, seed=0, **budget):
    """It takes random steps of these ways. Without climbs, those must find the best quadruple."""
    rng = random.Random(seed)

    class AtRandom(Planner):
        def plan(self, left, lower, upper, spare):
            way = rng.choice(ways)
            if way == "peeling":
                return Plan(rng.randrange(max(1, left // 2), left), None, 1e9)
            stage = StagePlan(rng.randint(lower + 1, upper), way == "deep vertices")
            return Plan(left, stage, 1e9)

    return Triples(Budget(**{"climbs": 0} | budget), AtRandom)


def auto_in_turns(first, changes=2, small=0):
    """Its solvers change after so many changes of the bounds or the place, and then ever more."""

    class InTurns(Race):
        def __init__(self, *arguments):
            super().__init__(*arguments)
            self.running, self.turn, self.left = first, changes, changes

        def is_behind(self, bounds):
            self.left -= 1
            return self.left < 0 and len(self.entrants) > 1 and not bounds.closed

        def change(self):
            super().change()
            self.turn = self.left = 2 * self.turn

    return Auto(small, InTurns)
