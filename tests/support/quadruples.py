"""δ straight from its definition, and distances straight from their textbook formulas."""

from itertools import combinations

import numpy as np
from scipy.spatial.distance import pdist, squareform


def deltas(matrix, quadruples=None):
    if quadruples is None:
        quadruples = list(combinations(range(len(matrix)), 4))
    a, b, c, d = np.array(quadruples).T
    pairings = [(a, b, c, d), (a, c, b, d), (a, d, b, c)]
    sums = np.sort([matrix[u, v] + matrix[x, y] for u, v, x, y in pairings], axis=0)
    return (sums[2] - sums[1]) / 2


def matrix_of(points, metric):
    squares = (points**2).sum(axis=1)
    if metric == "angular":
        matrix = np.arccos(np.clip(1 - squareform(pdist(points, "cosine")), -1, 1))
    elif metric == "poincare":
        chords = squareform(pdist(points, "sqeuclidean"))
        matrix = np.arccosh(1 + 2 * chords / np.outer(1 - squares, 1 - squares))
    elif metric == "lorentz":
        products = 2 * np.outer(points[:, 0], points[:, 0]) - points @ points.T
        matrix = np.arccosh(np.maximum(products, 1))
    elif metric == "haversine":
        latitude, longitude = (np.sin(np.subtract.outer(x, x) / 2) ** 2 for x in points.T)
        cosines = np.cos(points[:, 0])
        matrix = 2 * np.arcsin(np.sqrt(latitude + np.outer(cosines, cosines) * longitude))
    else:
        matrix = squareform(pdist(points, metric))
    np.fill_diagonal(matrix, 0)
    return matrix


def fitted(points, metric):
    """Any points, made into ones that the metric takes."""
    norms = np.linalg.norm(points, axis=1, keepdims=True)
    if metric == "poincare":
        return points / np.sqrt(0.1 + norms**2)
    if metric == "lorentz":
        return np.hstack([np.sqrt(1 + norms**2), points])
    if metric == "haversine":
        return np.arctan(points[:, :2]) * [1, 2]
    if metric == "jensenshannon":
        return abs(points) * (points > points.mean(axis=1, keepdims=True) - 1)
    if metric in (
        "dice",
        "hamming",
        "jaccard",
        "rogerstanimoto",
        "russellrao",
        "sokalsneath",
        "yule",
    ):
        return points >= np.median(points, axis=1, keepdims=True) * points[:, :1] ** 2
    return points
