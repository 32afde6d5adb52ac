"""Algorithms 1 and 2 in plain Python, line by line, as a twin of the kernels.

`printed` names the corrections to undo.
"""

from collections import Counter, defaultdict
from itertools import combinations_with_replacement, product

from graphs import csr, distances

from hyperdom._runtime.control import Control
from hyperdom._solvers.domination.hierarchy import build_hierarchy


class PlainDomination:
    def __init__(self, graph, radii, printed=(), lower=0):
        self.printed, self.radii, self.delta = printed, radii, lower / 2
        self.tree = build_hierarchy(csr(graph), radii, Control())
        self.matrix = distances(graph)
        self.central = self.matrix.max(axis=1).argmin()
        self.considered, self.explored = Counter(), Counter()
        self.pair_bound = defaultdict(float)
        self.search(exploring=False)
        self.search(exploring=True)

    def d(self, a, b):
        return self.matrix[self.tree.centre[a], self.tree.centre[b]]

    def children(self, cell):
        return range(*self.tree.first_child[cell : cell + 2])

    def k(self, cell):
        is_inner = self.tree.level_sizes[0] <= cell < len(self.tree.first_child) - 1
        if 3 in self.printed and is_inner:
            centre = self.tree.centre[cell]
            cell = next(c for c in self.children(cell) if self.tree.centre[c] == centre)
        return self.tree.radius[cell]

    def acceptable(self, u, x, y):
        d, k, delta = self.d, self.k, self.delta
        ecc = self.matrix[self.tree.centre[u]].max()
        first = min(d(u, x) + k(u) + k(x), d(u, y) + k(u) + k(y)) - delta
        second = 2 * ecc + d(x, y) - d(u, x) - d(u, y) + 4 * k(u) + 2 * k(x) + 2 * k(y)
        second -= 4 * delta + 2
        third = ecc + d(x, y) - 3 * delta - 1.5 + 2 * k(u) + k(x) + k(y)
        third -= max(d(u, x) - k(x), d(u, y) - k(y))
        return (
            first > 0
            and (second > 0 if 1 in self.printed else second >= 0)
            and (third > 0 if 2 in self.printed else third >= 0)
        )

    def classify(self, cells, x, y):
        d, k = self.d, self.k
        acceptable = {u for u in cells if self.acceptable(u, x, y)}
        return acceptable, {
            u
            for u in acceptable
            if (d(x, y) - d(x, u) - d(y, u)) / 2
            + self.matrix[self.tree.centre[u], self.central]
            + (2 * k(u) + k(x) + k(y))
            > self.delta
        }

    def consider(self, level, u, v, x, y, exploring=True):
        d = self.d
        tau = (d(u, v) + d(x, y) - max(d(x, u) + d(y, v), d(x, v) + d(y, u))) / 2
        self.considered[level] += 1
        self.delta = max(self.delta, tau)
        bound = tau + sum(map(self.k, (u, v, x, y)))
        if exploring and bound > self.delta:
            self.explored[level] += 1
            self.explore(level + 1, u, v, x, y)
        return bound

    def search(self, exploring):
        top = range(self.tree.level_sizes[0])
        pairs = sorted(combinations_with_replacement(top, 2), key=lambda pair: -self.d(*pair))
        mates = []
        for x, y in pairs:
            if self.d(x, y) + 2 * self.radii[0] <= 2 * self.delta:
                return
            if self.d(x, y) + self.k(x) + self.k(y) <= 2 * self.delta:
                continue
            if x == y and 5 in self.printed:
                continue
            mates.append((x, y))
            if exploring and self.pair_bound[x, y] <= self.delta:
                continue
            acceptable, valuable = self.classify(top, x, y)
            for u, v in mates[:-1] if 4 in self.printed else mates:
                if {u, v} <= acceptable and {u, v} & valuable:
                    bound = self.consider(0, u, v, x, y, exploring)
                    self.pair_bound[x, y] = max(self.pair_bound[x, y], bound)

    def explore(self, level, u, v, x, y):
        for x_, y_ in product(self.children(x), self.children(y)):
            if self.d(x_, y_) + self.k(x_) + self.k(y_) <= 2 * self.delta:
                continue
            acceptable_u, valuable_u = self.classify(self.children(u), x_, y_)
            acceptable_v, valuable_v = self.classify(self.children(v), x_, y_)
            for u_, v_ in product(acceptable_u, acceptable_v):
                if u_ in valuable_u or v_ in valuable_v:
                    self.consider(level, u_, v_, x_, y_)
