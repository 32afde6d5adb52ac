"""The cost model: what each kind of work costs, and the numbers that the planners decide by.

Nothing here can change δ, only the time that it takes. The unit of work is one operation on a tile
of 64 distances. The solvers count what they do with `Control.count`, and the planners compare those
counts with the estimates below, so no choice depends on a clock.

`benchmarks/rates.py` measures `RATES` again. Judge a change by `benchmarks/side_by_side.py`. The
estimates also decide the shards' shares, so after a change some parts no longer merge with older
ones.
"""

import math
from enum import Enum
from typing import Any, NamedTuple

import numpy as np

Count = Any  # a number, or an array with one for each candidate


class Work(Enum):
    """Each kind has its rate, in the unit of work."""

    TILE = 1.0, "a tile of distances that the search for triples or fourths reads"
    ARC = 0.3, "an arc of one breadth-first search, in which a vertex counts as six"
    GROUP_ARC = 0.2, "an arc of a search from 64 sources at once"
    VISIT = 2.0, "a vertex that such a search reaches, at one distance"
    WIDE_ARC = 0.4, "an arc of a search from 512 sources at once"
    WIDE_VISIT = 2.5, "a vertex that this search visits, at one distance"
    SCANNED_ARC = 1.5, "an arc of a label-correcting search from 64 sources"
    HUB_TILE = 0.2, "a tile of the hubs' distances that bounds a row"
    STORED_TILE = 16.0, "a tile of a row that is transposed and stored in the cache"
    FAR_PAIR = 12.0, "a far pair that is listed, sorted and indexed"
    SIDE = 60.0, "a side that peeling settles"
    WEDGE = 0.8, "two sides that the sieve compares, or half an arc of its searches"
    TRIPLE = 10.0, "a triple that is given its fourth corner"
    SEPARATED = 14.0, "a vertex, for each level of the nested dissection"
    ELIMINATION = 0.04, "one of the s³ steps that eliminate a separator of s vertices"
    SHORTCUT = 0.45, "a shortcut that PHAST relaxes, for 64 sources"
    MEMBER = 0.04, "a member of one of a quadruple's cells, whose terms are scanned"
    QUADRUPLE = 110.0, "a quadruple of cells whose 16 children are bounded"
    SETTLED = 22.0, "a vertex that Dijkstra's algorithm settles"
    RELAXED = 2.2, "an arc along which the distances from 16 sources are passed on"
    ENTRY = 1.2, "an entry of a matrix of real distances"
    PRODUCT_TERM = 0.012, "a coordinate of such an entry"
    QUANTISED_TERM = 0.003, "a coordinate of an entry from points of 16 bits"
    CHECKED = 65.0, "a quadruple that is measured again in float64"
    CHECKED_TERM = 1.0, "a coordinate of such a quadruple"
    CALL = 14000.0, "a return from a kernel to Python"


RATES: dict[Work, float] = {kind: kind.value[0] for kind in Work}
_TILE, _TRIPLE = RATES[Work.TILE], RATES[Work.TRIPLE]

# ---- Rows of distances ----

HUB_SKEW = 20  # Hubs are tried if the largest degree is this many times the mean.
HEADS_FOR_HUBS = 768  # The hubs' own rows take four searches, so this many sources go without them.
WIDE_FROM = 10_000  # On fewer vertices, the wide search would not make up for compiling it.
SEARCHES_BEFORE_WIDE = 16  # So many searches from 64 sources show what it has to beat.
VISITS_PER_SCAN = 4  # A label-correcting scan of a vertex costs as much as this many visits.


def pays_to_try_a_cover(heads: int, distance: Count) -> bool:
    """Only in a small world do its scattered sources cost little more than nearby ones."""
    return bool(heads > 10_000 and distance.mean() < 2 * math.log(len(distance)))


def pays_to_cover(is_end: Count) -> bool:
    """Judged by some heads. The ends of long pairs need their searches anyway."""
    return bool(is_end.mean() < 0.5)


def pays_to_dominate(closed: int, dominators: int) -> bool:
    return closed > 2 * dominators


def search_size(nodes: int, arcs: int) -> int:
    """The count of `Work.ARC` in one breadth-first search."""
    return arcs + 6 * nodes


def row_work(search_size: int, distance: Count) -> float:
    """One row out of a group of 64 nearby sources, judged by a typical vertex's distances.

    The group's search visits a vertex once for each distance that the sources have from it. That is
    about the width of a ball of 64 vertices, but at most 0.6 of the mean distance. Above 5 visits,
    label correcting takes over.
    """
    near = min(64, len(distance) - 1)
    visits = min(2 * int(np.partition(distance, near)[near]), 0.6 * float(distance.mean()))
    return RATES[Work.ARC] * search_size * min(max(2, visits), 5) / 64


# ---- The estimates of `triples`. `row` is the work of one row, and `left` the vertices unpeeled.

CACHE_BYTES = 2.5e9  # The rows that are kept take this much, at one byte a distance or more.
NEARNESS_BYTES = 1.5e9  # A stage keeps this much of the corners' nearness at a time.
PEELED_AT_ONCE = 256  # Each thread peels this many vertices between two checkpoints' places.
FEW_MATES = 100  # Up to this many mates a corner are tried singly; beyond, whole rows are faster.
TRY_POTENTIALS_FROM = 50_000  # A stage with so many long pairs tries other potentials.
FEW_HEADS = 1 / 16  # If this share of the vertices or less starts a search, only they are ordered.
_MOST_PAIR_BYTES = 4e9  # A stage whose pairs would take more is all but ruled out.
_SET_UP_ROWS = 400  # Renumbering the graph for a stage costs as much as this many rows.


def peeling_rows_work(row: float, peeled: int) -> float:
    """A peeled vertex needs its own row, and half of them a new one for a stand-in."""
    return 1.5 * row * peeled


def sides_work(
    row: float, nodes: int, first: int, stop: int, lower: int, sides: float, spread_sides: float
) -> float:
    """The rest of peeling the vertices from `first` to `stop`.

    `spread_sides` counts the sides of those vertices that have many. Such sides end all over the
    graph, so each needs a row, and in every batch again unless the cache holds all rows with ease.
    """
    passes = 1 if stop * nodes < CACHE_BYTES / 2 else 1 + (stop - first) / PEELED_AT_ONCE
    rows = min(passes * stop, spread_sides)
    # A side reads a twentieth of the tiles. The larger δ is, the more triples it gives.
    per_side = (RATES[Work.SIDE] + _TILE * stop / 64 / 20) * (1 + lower / 4)
    return sides * per_side + row * max(0, rows - (stop - first))


def long_pairs_work(
    row: float, heads: Count, ends: Count, diagonals: Count, seen_triples: Count, listing: Count
) -> Count:
    """A stage of long pairs. `heads` start a search for pairs, and `ends` end a diagonal."""
    # The sample misses a triple for every 10,000 diagonals, and each may need rows of its own.
    triples = seen_triples + diagonals / 1e4
    # Rows for corners and triples are from scattered sources, which makes them half as dear again.
    rows = np.maximum(heads, ends) + 1.5 * (ends + np.minimum(2 * triples, 2 * ends))
    return (
        row * (rows + _SET_UP_ROWS)
        + listing
        # Each end is compared with all corners, and a diagonal with an eighth of them.
        + _TILE * ends / 64 * (ends + diagonals / 8)
        + _fourths_work(ends, triples)
    )


def ends_work(row: float, unsearched: int) -> float:
    """The least that is left of a stage of long pairs: each new end's row, twice over."""
    return 2 * row * unsearched


def listing_work(far_pairs: Count, size: Count, spare_bytes: float) -> Count:
    fits = size <= min(spare_bytes, _MOST_PAIR_BYTES)
    return RATES[Work.FAR_PAIR] * far_pairs * np.where(fits, 1, 1e4)


def unseen_ends(heads: Count) -> Count:
    """Half of the deep vertices end a long pair that the sample does not show."""
    return heads / 2


def deep_triples(seen: float, weight: float, deep: int) -> float:
    """The triples of a stage of deep vertices, if each one seen in the sample stands for `weight`.

    The first 4 may be chance, and a quarter of the rest has a far-apart diagonal. The sample
    misses about one for each deep vertex.
    """
    return weight * max(0, seen - 4) / 4 + deep


def deep_vertices_work(
    row: float, left: int, deep: int, sides: float, triples: float, lean: int, median_depth: int
) -> float:
    """A stage of `deep` vertices, with `sides` pairs of them whose Gromov product is large."""
    # The sample misses triples of nearby vertices. Those multiply where the corners lie far below
    # the least depth that they need, as that depth grows, and where most pairs of them are sides.
    doubt = (median_depth / lean) ** 2 * (1 + lean / 8) * (1 + 2 * (sides / max(1, deep) ** 2) ** 2)
    # A point takes 6 bytes for each tile of corners. Each further run of corners that fits in
    # memory needs half of the deep vertices' rows again.
    again = deep * min(deep / 64, left * deep / 64 * 6 // NEARNESS_BYTES) / 2
    # A deep vertex's row is needed as a corner and as an end. Triples share rows, three to one.
    rows = 2.5 * deep + again + 1.5 * _completing_rows(left, triples / 3) + _SET_UP_ROWS
    # Each such row is read twice. Then pairs of ends are compared, by their tiles of corners.
    tiles = deep * left / 32 + deep / 64 * min(deep**2 / 64, sides / 8) / 4
    return max(1, doubt) * (row * rows + _TILE * tiles + _fourths_work(left, triples))


# The sieve leaves a corner's wedges to rows once its ends' balls have cost as much as so many rows.
SIEVE_ROWS = 3000
SIEVE_TRIAL_ROWS = 300  # In a trial it is this many.
SIEVE_TRIAL_SHARE = 0.02  # A trial may take this share of the step that the sieve would replace.


class SieveTrial(NamedTuple):
    """For each of some corners."""

    ball_work: Count
    wedge_work: Count
    ends_work: Count
    wedges: Count  # those that pass the hubs


def pays_to_try_the_sieve(work: float, search_size: int) -> bool:
    """Setting it up takes some 30 searches. On small graphs, compiling it would take longer."""
    return work > max(2e8, 150 * RATES[Work.ARC] * search_size)


def sifted_work(trial: SieveTrial, row: float, deep: int, left: int) -> tuple[float, float]:
    """A stage that the sieve searches, and its limit in rows: `SIEVE_ROWS`, or 0 for no balls.

    In the stage, corners share their ends' balls, which halves their work. Rows settle a wedge
    in two steps: one from an end, and for about an eighth of the wedges, those of the triple.
    """
    if trial.ball_work.mean() > row:  # The other estimates are too uncertain to justify that.
        return math.inf, 0
    own = deep * (trial.ball_work + trial.wedge_work).mean()
    wedges = deep * trial.wedges.mean()
    rows = min(left, wedges) + _completing_rows(left, wedges / 8) / 4
    by_rows = row * rows + 2 * _TRIPLE * wedges + _fourths_work(left, wedges / 8)
    by_balls = deep * trial.ends_work.mean() / 2
    return (own + by_balls, SIEVE_ROWS) if by_balls <= by_rows else (own + by_rows, 0)


def kept_ball_bytes(spare_bytes: float) -> float:
    return min(spare_bytes / 8, 1.6e9)


def _completing_rows(points: Count, triples: Count) -> Count:
    """A triple needs up to two new rows. Those that do not all fit the cache come several times."""
    return np.minimum(2 * triples, points * np.maximum(1, points**2 / CACHE_BYTES))


def _fourths_work(points: Count, triples: Count) -> Count:
    """The ranges of the rows leave an eighth of the tiles to be read."""
    return triples * (_TRIPLE + _TILE * points / 64 / 8)


# ---- The choices of `triples` ----

OVERRUN = 3  # An estimate can be too low by this factor.
STAGE_GROWTH = 5  # Each stage may cost this many times the one before it.
SHORT_STAGE_HOPE = 100  # While a short stage is due, the whole is put at this multiple or less.
PEELING_CUTS = (0.75, 0.5, 0.25)  # Peeling may stop at these shares of the deep vertices.
DOUBT = 2  # Estimates count this many times against a measured pace, or where two are added.
REPLAN_WORK = 4e7  # Peeling plans again after this much work,
REPLAN_SHARE = 1 / 4  # or after this share of its work so far, if that is more.
PACE_NOISE = 4e6  # This is added to both sides of a pace's ratio, so that short runs say little.
STAGE_GRACE = 2e8  # A stage may always overrun by this much work.
NEARLY_THROUGH = 0.75  # A stage that has done this share of its corners is never given up.
LEAST_SHARE = 0.25  # A slow stage's rest is projected as if at least this share were done.
WIDE_GAP = 8  # The layering partition is tried if the upper bound is this many times the lower.

CYCLES_SHARE = 0.05  # Closing cycles may take this share of the estimated work.
CYCLE_ROWS = 100  # One attempt at that costs this many rows.
MOST_CYCLES = 256  # No more attempts than this are made,
LONGEST_CYCLE = 24  # and none from this 2δ on, where 64 vertices are too few to find the sides.
RARE_CYCLES = 0.4  # This scales both limits if no sampled distance could be a better diagonal.


def pays_to_search_at_random(searches: int, search_size: int, work: float) -> bool:
    """Each takes some 20 searches. They get a share of the work that is beyond some seconds."""
    own = 20 * RATES[Work.ARC] * search_size * searches
    return searches <= 2 * MOST_CYCLES and own <= CYCLES_SHARE / 2 * (work - 5e9)


# ---- Real distances ----

# `auto` tries all quadruples of up to so many points, and all that contain one point.
FEW_POINTS, FEW_POINTS_THROUGH = 100, 250
FINE_ENOUGH = 100  # A 2τ below this many times the entries' error needs wider integers.


def pays_to_keep(matrix_bytes: int, quantised_terms: int | None, spare_bytes: float) -> bool:
    """Quantised points of few coordinates give their distances faster than a large matrix fills."""
    is_cheap = quantised_terms is not None and quantised_terms < 200 and matrix_bytes > 3e8
    return matrix_bytes < spare_bytes / 2 and not is_cheap


def beats_the_mean(leaning: int, under_mean: int) -> bool:
    """Whether a potential with so many leaning corners in the sample is worth its longer lists."""
    return 2 * (leaning + 10) < under_mean


def side_list_bytes(spare_bytes: float) -> float:
    return min(spare_bytes / 2, 8e9)


def window_bytes(spare_bytes: float) -> float:
    """For the parts of rows with which triples are completed."""
    return min(spare_bytes / 8, 2e8)


def most_waiting(spare_bytes: float) -> float:
    """Without a matrix, so many triples share their rows. With its copies, each takes 200 bytes."""
    return min(max(spare_bytes / 8 / 200, 2**12), 2**20)


def patience(points: int, terms: int, row: float) -> float:
    """A stage's completions, or its checks, may take as much work as starting again would."""
    return max(2e7, points * row + points**2 * (0.5 + RATES[Work.QUANTISED_TERM] * terms))


def next_threshold(lower: float, upper: float) -> float:
    """The least 2τ of the next stage. Those above the lower bound are short, and often raise it.

    With a base point as the potential no corner leans by more than 2δ, so a stage just above twice
    the lower bound finds next to nothing if that bound is right. Within 10%, the last stage is due.
    """
    return lower if upper < 1.1 * lower else min(2.05 * lower, lower + (upper - lower) / 3)


def was_fruitless(points: int, triples: int, lower_before: float, lower: float) -> bool:
    """Whether a long stage raised the lower bound by under 1%, so that it is probably the best."""
    return triples > points**2 / 16 and lower < 1.01 * lower_before


# ---- `cells`, and the race that `auto` holds between it and `triples` ----

# `auto` first tries the matrix of a block or a whole graph of up to so many vertices.
SMALL_GRAPH, SMALL_WHOLE = 1280, 512
# It gives that up after as much work as planning a search, or as finding the blocks, would take.
SMALL_GRAPH_WORK, SMALL_WHOLE_WORK = 8_000_000, 200_000
SMALL_BLOCK = 128  # Up to this many vertices, a block's search is never given up.
CELLS_FROM = 4000  # On fewer vertices, `triples` always starts.
TRIAL_SHARE = 1 / 8  # A solver may use this share of `usual_cells_work` before it is judged.
LEAD = 1.5  # The waiting solver takes over if the running one needs this many times its work.
THIN = 16  # A graph whose depth is over this many times 2δ has too many cells.
_ROUND_WORK = 800  # A whole round, with its vectors, costs this much for each quadruple.
_SLOW_ROUNDS = 10  # Such a hierarchy's queries are slow too, so the rounds take this much longer.
_COSTLY_HIERARCHY = 5000  # This many searches' work on the separators is worth telling `auto`.


def is_flat(distance: Count) -> bool:
    """Whether one vertex's distances are like those of a road network, map or surface mesh.

    There, at most 10√n vertices lie at any one distance, and the mean distance is at least ln n.
    """
    nodes = len(distance)
    is_narrow = np.bincount(distance).max() <= 10 * math.sqrt(nodes)
    return bool(is_narrow and distance.mean() >= math.log(nodes))


def least_cells_work(search_size: int, flat: bool) -> float:
    """`cells` at its best: a fixed part and 2,000 searches, or ten times that if not flat."""
    return (4e7 + 2000 * RATES[Work.ARC] * search_size) * (1 if flat else 10)


def usual_cells_work(least: float, lower: int) -> float:
    """Below 2δ = 24 the cells must be small, and their quadruples grow as the fourth power."""
    return least * max(1, 24 / max(1, lower)) ** 4


def cells_work_left(forecast: float, usual: float, spent: float, lower: int, upper: int) -> float:
    """At least half the work so far, and the rest of `usual` until the bounds are within 25%."""
    return max(forecast, spent / 2, (upper > 1.25 * lower) * (usual - spent))


def rounds_work(nodes: int, quadruples: int, lower: int, upper: int) -> float:
    """The rounds that `cells` has left, from its open quadruples.

    Where the search will end soon, those level off near twice the vertices, or 200,000. An excess
    of up to four times that is cubed. The bounds' relative gap counts from 0.3 to 3.
    """
    excess = np.clip(quadruples / max(2e5, 2 * nodes), 1, 4)
    gap = np.clip(upper / max(1, lower) - 1, 0.3, 3)
    return _ROUND_WORK * quadruples * excess**3 * gap


def pays_to_seek_far_ends(live: int, quadruples: int, spare_bytes: float) -> bool:
    """That takes a tile for every 64 pairs of live vertices, and twice a bit for each pair."""
    return live**2 / 64 < max(6e6, _ROUND_WORK * quadruples / 4) and live**2 / 4 < spare_bytes


def costly_hierarchy_work(steps: float, search_size: int) -> float | None:
    """That of the whole search, if the separators take far more than those of a flat graph."""
    work = RATES[Work.ELIMINATION] * steps
    return _SLOW_ROUNDS * work if work > _COSTLY_HIERARCHY * RATES[Work.ARC] * search_size else None


def is_slower_than_a_sweep(spent: float, forecast: float, nodes: int) -> bool:
    """With lengths, `triples` needs a search from each vertex. Forecasts are mostly too high."""
    return spent + forecast / 4 > RATES[Work.SETTLED] * nodes**2


def least_triples_work(nodes: int, row: float) -> float:
    """Rows for half the vertices. `triples` is not asked to beat less, as its sample costs too."""
    return nodes * row / 2
