"""A few points and their distances, and reading or writing them."""

import numpy as np
from scipy.spatial.distance import pdist, squareform

from hyperdom._formats.read import as_numbers
from hyperdom._options import ReadOptions

RNG = np.random.default_rng(13)
WORDS = ["ant", "bee", "cat", "dog", "eel", "fox", "gnu", "hen", "ibex", "jay", "kiwi", "lynx"]
N = len(WORDS)
POINTS = {"reals": RNG.normal(size=(N, 5)).round(4), "counts": RNG.integers(3, 40, (N, 5))}
X = POINTS["reals"]
MATRICES = {
    "reals": squareform(pdist(X)).round(4),
    "counts": squareform(pdist(POINTS["counts"], "cityblock")).astype(int),
}
D = MATRICES["reals"]


def points(source, **options):
    return as_numbers(source, ReadOptions(**options), matrix=False)


def matrix(source, **options):
    return as_numbers(source, ReadOptions(**options), matrix=True)


def lines(rows, labels=None, between=" "):
    labels = [[label] for label in labels] if labels else [[]] * len(rows)
    rows = [[*label, *row] for label, row in zip(labels, rows, strict=True)]
    return "".join(between.join(map(str, row)) + "\n" for row in rows)


def parts(values):
    return {
        "FULL_MATRIX": list(values),
        "LOWER_ROW": [row[:i] for i, row in enumerate(values)],
        "LOWER_DIAG_ROW": [row[: i + 1] for i, row in enumerate(values)],
        "UPPER_ROW": [row[i + 1 :] for i, row in enumerate(values)],
        "UPPER_DIAG_ROW": [row[i:] for i, row in enumerate(values)],
    }


def tsplib(name, numbers):
    return (
        f"NAME: t\nTYPE: TSP\nDIMENSION : {N}\nEDGE_WEIGHT_TYPE: EXPLICIT\n"
        f"EDGE_WEIGHT_FORMAT: {name} \nEDGE_WEIGHT_SECTION\n{lines(np.array_split(numbers, 7))}"
        "DISPLAY_DATA_SECTION\n1 5.0 3.0\nEOF\n"
    )
