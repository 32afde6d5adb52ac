"""Points and matrices: their distances, their δ and their faults."""

import csv
import json
import math
import tracemalloc
from collections import Counter
from decimal import Decimal, localcontext

import numpy as np
import pytest
import threadpoolctl
from quadruples import deltas, fitted, matrix_of
from scipy.spatial.distance import squareform

from hyperdom import InputError, hyperbolicity
from hyperdom._cli import main
from hyperdom._metric.read import as_space
from hyperdom._options import METRICS, ReadOptions
from hyperdom._runtime.control import Control

OF_POINTS = [name for name in METRICS if name != "precomputed"]
BY_PRODUCT = ["euclidean", "sqeuclidean", "cosine", "correlation", "angular", "poincare", "lorentz"]


def gaussian(*shape, seed=0):
    return np.random.default_rng(seed).normal(size=shape)


def distances_of(points, metric):
    return as_space(points, ReadOptions(metric=metric)).among(np.arange(len(points)), Control())


def changed(array, value, *places):
    array = array.copy()
    for place in places:
        array[place] = value
    return array


@pytest.mark.parametrize("dimensions", [5, 20])
@pytest.mark.parametrize("metric", OF_POINTS)
def test_every_metric_against_the_definition(metric, dimensions):
    points = fitted(gaussian(30, dimensions), metric)
    matrix = matrix_of(points, metric)
    result = hyperbolicity(points, metric=metric, algorithm="triples")
    assert result.delta == pytest.approx(deltas(matrix).max(), rel=1e-9)
    assert result.delta == pytest.approx(deltas(matrix, [result.witness])[0], rel=1e-9)
    assert result.diameter == pytest.approx(matrix.max(), rel=1e-9)
    assert result.relative_hyperbolicity == 2 * result.delta / result.diameter
    assert 0 < result.tolerance < 1e-11 * result.diameter
    is_broken = (matrix[:, None] > matrix[:, :, None] + matrix + 1e-9).any()
    assert ("triangle inequality" in str(result)) == is_broken


@pytest.mark.parametrize("dimensions", [3, 300])
@pytest.mark.parametrize("metric", [*BY_PRODUCT, "cityblock", "braycurtis", "jensenshannon"])
def test_blocks_are_within_their_error_where_digits_cancel(metric, dimensions):
    """Tight clusters far from the origin, with opposite and repeated points."""
    random = np.random.default_rng(1)
    centres = gaussian(8, dimensions)
    centres[1] = -centres[0]
    spread = 10.0 ** random.integers(-12, 0, (80, 1)) * gaussian(80, dimensions, seed=2)
    points = fitted(centres[random.integers(8, size=80)] + spread, metric)
    points += 1e6 * (metric == "euclidean")
    points[77] = points[4]
    distances, rows = distances_of(points, metric), np.arange(80)
    between = distances.between(rows.repeat(80), np.tile(rows, 80)).reshape(80, 80)
    assert (between == between.T).all() and between[4, 77] == 0 == between.diagonal().max()
    for chosen in (rows, random.permutation(rows)[:33]):
        assert abs(distances.block(chosen, rows) - between[chosen]).max() <= distances.error
    assert distances.error < 1e-12 * between.max()


@pytest.mark.parametrize("metric", ["poincare", "lorentz"])
def test_hyperbolic_distances_keep_their_digits_far_from_the_origin(metric):
    directions = np.array([[0.6, 0.8], [0.6, 0.8], [0.8, -0.6]])
    if metric == "poincare":
        points = directions * (1 - np.array([[1e-13], [3e-13], [1e-9]]))
    else:
        points = fitted(np.array([[1e9, 0], [1.001e9, 0], [-3e8, 4e8]]), metric)

    def exact(x, y):
        x, y = ([Decimal(value) for value in point[-2:]] for point in (x, y))
        xx, yy, xy = (u[0] * v[0] + u[1] * v[1] for u, v in ((x, x), (y, y), (x, y)))
        if metric == "poincare":
            cosh = 1 + 2 * (xx + yy - 2 * xy) / (1 - xx) / (1 - yy)
        else:
            cosh = ((1 + xx) * (1 + yy)).sqrt() - xy
        return float((cosh + (cosh**2 - 1).sqrt()).ln())

    with localcontext(prec=80):
        wanted = [exact(points[0], other) for other in points[1:]]
    found = distances_of(points, metric).between(np.array([0, 0]), np.array([1, 2]))
    assert found == pytest.approx(wanted, abs=1e-9)


@pytest.mark.parametrize("scale", [1e-200, 1e90])
def test_the_scale_of_the_points_is_that_of_delta(scale):
    points = gaussian(20, 20)
    wanted = scale * hyperbolicity(points, metric="euclidean").delta
    found = hyperbolicity(scale * points, metric="euclidean").delta
    assert found == pytest.approx(wanted, rel=1e-12, abs=0)


def test_a_function_is_called_once_a_pair_with_one_blas_thread():
    points, calls, threads = gaussian(40, 3), Counter(), set()

    def taxi(x, y):
        if not calls:
            pools = threadpoolctl.threadpool_info()
            threads.update(pool["num_threads"] for pool in pools if pool["user_api"] == "blas")
        calls[x[0], y[0]] += 1
        return abs(x - y).sum()

    result = hyperbolicity(points, metric=taxi, threads=1)
    assert result.delta == pytest.approx(hyperbolicity(points, metric="manhattan").delta)
    assert (len(calls), max(calls.values()), result.metric) == (math.comb(40, 2), 1, "taxi()")
    assert threads <= {1}


@pytest.mark.slow
@pytest.mark.parametrize("size", [1, 2, 3, 80])
@pytest.mark.parametrize("metric", ["euclidean", "cosine", "braycurtis", "precomputed"])
def test_few_points_and_repeated_ones(metric, size):
    points = abs(gaussian(3, 20))[np.arange(size) % 3]
    points = matrix_of(points, "euclidean") if metric == "precomputed" else points
    result = hyperbolicity(points, metric=metric)
    assert result.delta == pytest.approx(0, abs=1e-12) and len(result.witness) == 4
    assert len(set(result.witness)) == min(size, 4)
    same = np.zeros((size, size)) + (metric in ("euclidean", "cosine"))
    assert hyperbolicity(same, metric=metric).delta == 0


MATRIX = matrix_of(gaussian(30, 4), "euclidean")


def test_a_matrix_in_any_form():
    wanted = hyperbolicity(MATRIX, metric="precomputed")
    assert wanted.delta == pytest.approx(deltas(MATRIX).max(), rel=1e-14) and not wanted.notes
    for form in (squareform(MATRIX), MATRIX.tolist(), np.asfortranarray(MATRIX)):
        found = hyperbolicity(form, metric="precomputed")
        assert (found.delta, found.graph_sha256) == (wanted.delta, wanted.graph_sha256)
    whole = (100 * MATRIX).astype(np.uint16)
    assert hyperbolicity(whole, metric="precomputed").delta == deltas(whole.astype(int)).max()


@pytest.mark.parametrize(
    ("matrix", "note"),
    [
        (MATRIX * (1 + 1e-15 * gaussian(30, 30)), "symmetric only to within"),
        ((MATRIX * (1 + 1e-7 * gaussian(30, 30))).astype(np.float32), "symmetric only"),
        ((MATRIX * (1 + 1e-6 * gaussian(30, 30))).round(4), "within 0.0001"),
        (changed(MATRIX, 1e-8, (3, 3)), "diagonal"),
        (changed(MATRIX, -2e-16, (3, 4), (4, 3)), "taken as 0"),
    ],
)
def test_rounding_is_mended_noted_and_not_written_back(matrix, note):
    matrix.flags.writeable = False
    mended = np.maximum(0, matrix.astype(float) + matrix.T) / 2
    for algorithm in ("triples", "brute"):
        result = hyperbolicity(matrix, metric="precomputed", algorithm=algorithm)
        assert result.delta == pytest.approx(deltas(mended).max(), rel=1e-13)
        assert note in result.notes[0]


def test_a_matrix_is_not_copied():
    matrix = matrix_of(gaussian(2500, 2), "euclidean").astype(np.float32)
    tracemalloc.start()
    as_space(matrix, ReadOptions(metric="precomputed")).facts()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < matrix.nbytes / 3


@pytest.mark.parametrize("factor", [0.01, 1, 1.5])
def test_one_wrong_entry_of_a_large_matrix_is_noted(factor):
    matrix = matrix_of(gaussian(700, 3), "euclidean")
    matrix = changed(matrix, factor * matrix[5, 611], (5, 611), (611, 5))
    notes = hyperbolicity(matrix, metric="precomputed").notes
    assert [("triangle" in note and "611" in note) for note in notes] == [True] * (factor != 1)


POINTS = gaussian(30, 4)


@pytest.mark.parametrize(
    ("data", "metric", "message"),
    [
        (changed(MATRIX, np.nan, (2, 7)), "precomputed", "^row 2, column 7: .* not nan"),
        (changed(MATRIX, np.inf, (2, 7)), "precomputed", "^row 2, column 7: .* not inf"),
        (changed(MATRIX, -1e-9, (2, 7), (7, 2)), "precomputed", "^row 2, column 7: .* negative"),
        (changed(MATRIX, 1e-3, (4, 4)), "precomputed", "^row 4, column 4: the diagonal"),
        (np.exp(-MATRIX), "precomputed", "similarities"),
        (MATRIX + 1e-4 * np.tri(30, k=-29), "precomputed", "^row 0, column 29: .* not symmetric"),
        ((1e7 * MATRIX).round() + np.tri(30, k=-29), "precomputed", "at row 29, column 0$"),
        (POINTS, "precomputed", "square"),
        (changed(POINTS, np.nan, (9, 1)), "euclidean", "^row 9, column 1: .* not nan"),
        (changed(POINTS, 0, 9), "cosine", "^row 9: a zero vector"),
        (changed(POINTS, 2, 9), "correlation", "^row 9: a constant row"),
        (changed(POINTS / 9, 0.5, 9), "poincare", "^row 9: .* outside the Poincaré ball"),
        (-fitted(POINTS, "lorentz"), "lorentz", "^row 0: .* off the hyperboloid"),
        (POINTS, "haversine", "4 columns"),
        (50 + POINTS[:, :2], "haversine", "^row 0, column 0: .* degrees"),
        (POINTS, "jensenshannon", "shares or counts, not -0.13"),
        (changed(POINTS, 1, np.s_[:, 2]), "seuclidean", "column 2: .* constant; .* drop_columns"),
        (POINTS[:, [0, 1, 1]], "mahalanobis", "singular"),
        (changed(POINTS, -POINTS[3], 9), "braycurtis", "^row 3 and row 9: .* gives inf"),
        (POINTS, lambda x, y: x[0] - y[0], "^row 0 and row .*<lambda>.* gives -"),
        (POINTS, lambda x, y: None, "gives None"),
        (POINTS, "euclidian", "metric must be one of precomputed, euclidean"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_faults_have_their_place(data, metric, message):
    with pytest.raises(InputError, match=message):
        hyperbolicity(data, metric=metric)


@pytest.mark.slow
def test_the_real_cases(real_graphs, tmp_path, capsys):
    with (real_graphs / "metric.tsv").open() as stream:
        cases = [
            row for row in csv.DictReader(stream, delimiter="\t") if int(row["points"]) <= 4000
        ]
    assert cases
    for case in cases:
        file, saved = str(real_graphs / case["file"]), tmp_path / "run.json"
        assert main(["solve", file, *case["options"].split(), "--output", str(saved)]) == 0
        record = json.loads(saved.read_text())
        assert record["nodes"] == int(case["points"])
        assert record["delta"] == pytest.approx(float(case["delta"]), rel=1e-9), case["file"]
        assert main(["verify", file, str(saved)]) == 0
        assert "may not hold" not in capsys.readouterr().out
