"""Points and distance matrices, as real writers save them and as programs hold them."""

import csv
import gzip
import lzma
import zipfile

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse
from numeric import MATRICES, POINTS, RNG, WORDS, D, N, X, lines, matrix, parts, points, tsplib
from questions import readings
from scipy.spatial.distance import squareform

from hyperdom import InputError, hyperbolicity
from hyperdom._formats.read import read_graph
from hyperdom._formats.source import Source
from hyperdom._options import ReadOptions

LABELS = {"words": WORDS, "default": None, "codes": list(range(900, 900 - 7 * N, -7))}


def binary(words, values, end=b"\n"):
    pairs = zip(words, values.astype("<f4"), strict=True)
    rows = (word.encode() + b" " + row.tobytes() + end for word, row in pairs)
    return b"%d %d\n" % values.shape + b"".join(rows)


def is_read_as(read, source, values, ids):
    """At once, or by some answer to a question."""
    found = [numbers for _, numbers in readings(lambda options: read(source, **options))]
    return any(np.array_equal(n.values, values) and n.ids.tolist() == ids for n in found)


SETTINGS = [
    {"sep": sep, "header": header, "index": index, **more}
    for sep, more in [
        (",", {}),
        ("\t", {}),
        (" ", {}),
        (";", {"decimal": ","}),
        (",", {"quoting": csv.QUOTE_NONNUMERIC}),
        (",", {"index_label": False}),  # as R has it
        (",", {"index_label": "id"}),
    ]
    for header in (True, False)
    for index in (True, False)
]


@pytest.mark.parametrize("kind", POINTS)
@pytest.mark.parametrize("labels", ["words", "default"])
@pytest.mark.parametrize("names", [None, list("vwxyz")])
def test_points_that_pandas_saved(saved, kind, labels, names):
    frame = pd.DataFrame(POINTS[kind], LABELS[labels], names)
    for settings in SETTINGS:
        ids = list(frame.index if settings["index"] else range(N))
        assert is_read_as(points, saved(frame.to_csv(**settings)), POINTS[kind], ids), settings


@pytest.mark.parametrize("kind", MATRICES)
@pytest.mark.parametrize("labels", LABELS)
def test_matrices_that_pandas_saved(saved, kind, labels):
    frame = pd.DataFrame(MATRICES[kind], LABELS[labels], LABELS[labels])
    for settings in SETTINGS:
        ids = list(frame.index if settings["index"] or settings["header"] else range(N))
        assert is_read_as(matrix, saved(frame.to_csv(**settings)), MATRICES[kind], ids), settings


@pytest.mark.parametrize(
    ("name", "write"),
    [
        ("a.txt", np.savetxt),
        ("a.csv.gz", lambda path, a: np.savetxt(path, a, delimiter=",", header="made up")),
        ("a.txt", lambda path, a: np.savetxt(path, a, "%10.4f", footer="end")),
        ("a.npy", np.save),
        ("a.npy", lambda path, a: np.save(path, np.asfortranarray(a).astype(">f8"))),
        ("a.npz", np.savez_compressed),
        ("a.npz", lambda path, a: np.savez(path, a=a, y=np.arange(N), names=WORDS)),
        ("a.parquet", lambda path, a: pd.DataFrame(a, WORDS).rename(columns=str).to_parquet(path)),
        ("a.xlsx", lambda path, a: pd.DataFrame(a, WORDS).to_excel(path)),
        ("a.json", lambda path, a: path.write_text(str(a.tolist()))),
        ("a.csv", lambda path, a: pd.DataFrame(a, WORDS).to_csv(path, encoding="utf-16")),
        ("a.csv.zip", lambda path, a: pd.DataFrame(a).to_csv(path)),
    ],
)
def test_other_writers(tmp_path, name, write):
    for values, read in ((X, points), (D, matrix)):
        write(tmp_path / name, values)
        assert np.array_equal(read(tmp_path / name).values, values)


@pytest.mark.parametrize("pack", [bytes, gzip.compress, lzma.compress])
def test_large_files_are_read_in_pieces(saved, pack):
    values = RNG.normal(size=(1200, 30)).astype(np.float32)
    words = [f"w{v}" for v in range(len(values))]
    np.save(path := saved(b"", "a.npy"), values)
    for data in (path.read_bytes(), binary(words, values), lines(values, words).encode()):
        assert np.array_equal(points(saved(pack(data))).values.astype(np.float32), values)
        with pytest.raises(InputError):
            points(saved(pack(data)[:-40]))


def test_a_member_of_an_archive(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as zipped:
        zipped.writestr("x.txt", lines(X))
        zipped.writestr("d.txt", lines(D))
    assert np.array_equal(matrix(tmp_path / "a.zip", member="d.txt").values, D)


ODD_WORDS = ["the", ",", '"', "#", "%", "1", "2.5", "nan", ". . .", "\xa0", "route 66", "é"]


@pytest.mark.parametrize("top", ["", f"{N} 5\n"])
@pytest.mark.parametrize("words", [ODD_WORDS, ODD_WORDS[3:] + ODD_WORDS[:3], WORDS])
def test_word_vectors(saved, top, words):
    path = saved(top + lines(X, words).replace("\n", " \n"))
    assert is_read_as(points, path, X, words)


def test_a_vocabulary_needs_no_option_for_its_punctuation(saved):
    words = ["the", ",", '"', "#", "%", "(", ")", "''", "1", ";", "|", "é"]
    assert points(saved(lines(X, words))).ids.tolist() == words


def test_words_that_are_numbers_or_no_utf8(saved):
    found = points(saved(f"{N} 5\n" + lines(X, LABELS["codes"])))
    assert found.ids.tolist() == LABELS["codes"]
    path = saved(lines(X, WORDS).replace("bee", "b\xe9e").encode("latin-1"))
    assert [points(path, encoding=name).ids[1] for name in (None, "cp1252")] == [r"b\xe9e", "bée"]


@pytest.mark.parametrize("end", [b"", b"\n"])
def test_binary_word_vectors(saved, end):
    found = points(saved(binary(WORDS, X, end)))
    assert found.values.dtype == np.float32
    assert np.array_equal(found.values, X.astype(np.float32))
    assert found.ids.tolist() == WORDS


@pytest.mark.parametrize("part", parts(D))
@pytest.mark.parametrize("per_line", [5, 99])
@pytest.mark.parametrize("pattern", ["tax {}", "taxon_{:04}", "{}", "a_much_longer_name{}"])
def test_phylip(saved, part, per_line, pattern):
    names, text = [pattern.format(v) for v in range(N)], f"   {N}\n"
    for name, row in zip(names, parts(D)[part], strict=True):
        wrapped = [row[at : at + per_line] for at in range(0, len(row), per_line)]
        text += name.ljust(10) + " " * (len(name) > 10) + (lines(wrapped) or "\n")
    found = matrix(saved(text))
    assert np.array_equal(found.values, D)
    assert list(map(str, found.ids)) == names
    assert found.place(7, 9) == "the matrix's row 8 and column 10"


@pytest.mark.parametrize("by", ["ROW", "COL"])
@pytest.mark.parametrize("name", ["UPPER_", "LOWER_", "UPPER_DIAG_", "LOWER_DIAG_", "FULL_MATRIX"])
def test_tsplib(saved, name, by):
    values, ones = MATRICES["counts"], np.ones((N, N), bool)
    gap = int("DIAG" not in name)
    kept = {"U": np.triu(ones, gap), "L": np.tril(ones, -gap), "F": ones}[name[0]]
    numbers = values[kept] if by == "ROW" else values.T[kept.T]
    found = matrix(saved(tsplib(name + by * name.endswith("_"), numbers)))
    assert np.array_equal(found.values, values)
    assert found.ids.tolist() == list(range(1, N + 1))


@pytest.mark.parametrize("kind", MATRICES)
@pytest.mark.parametrize("part", parts(D))
def test_triangles(saved, kind, part):
    values = MATRICES[kind]
    rows = [row.tolist() for row in parts(values)[part]]
    for source in (rows, lines(rows), lines(rows, WORDS), lines(rows, WORDS, ",")):
        found = matrix(saved(source) if isinstance(source, str) else source)
        assert np.array_equal(found.values, values), source


@pytest.mark.parametrize("kept", [np.tri(N), np.tri(N, k=-1), np.tri(N).T, np.tri(N, k=-1).T])
def test_half_of_a_square(saved, kept):
    frame = pd.DataFrame(D, WORDS, WORDS).where(kept > 0)
    for source in (frame, D * kept, frame.to_csv(), frame.to_csv(na_rep="NA")):
        found = matrix(saved(source) if isinstance(source, str) else source)
        assert np.array_equal(found.values, D)


def test_condensed(saved):
    flat = squareform(D)
    for source in (
        flat,
        list(flat),
        lines([flat]),
        lines(flat[:, None]),
        pd.Series(flat, name="d").to_csv(index=False),
    ):
        found = matrix(saved(source) if isinstance(source, str) else source)
        assert np.array_equal(found.values, D)


@pytest.mark.parametrize("labels", LABELS)
def test_columns_are_aligned_by_label(saved, labels):
    frame = pd.DataFrame(D, LABELS[labels], LABELS[labels]).iloc[:, ::-1]
    for source in (frame, saved(frame.to_csv())):
        found = matrix(source)
        assert np.array_equal(found.values, D)
        assert found.ids.tolist() == list(frame.index)
    assert found.place(0, 1) == f"line 2, column {N}"


def test_columns_are_dropped_by_name_or_number(saved):
    frame = pd.DataFrame(X, columns=list("vwxyz")).assign(name=WORDS, kind="a", label=[0, 1] * 6)
    for source in (frame, saved(frame.to_csv(index=False))):
        with pytest.raises(InputError, match="--drop-columns label"):
            points(source)
        found = points(source, drop_columns=("label", 2))
        assert np.array_equal(found.values, X[:, [0, 2, 3, 4]])
        assert found.ids.tolist() == WORDS
        assert found.roles.endswith("no use of columns 2, 7 and 8")
    assert found.place(0, 1) == "line 2, column 3"


@pytest.mark.parametrize(
    ("thing", "ids"),
    [
        (X.tolist(), range(N)),
        (list(X), range(N)),
        (np.matrix(X).view(np.ndarray).astype(object), range(N)),
        (scipy.sparse.csr_array(X), range(N)),
        (dict(zip(WORDS, X, strict=True)), WORDS),
        (pd.DataFrame(X, WORDS), WORDS),
        (pd.DataFrame(X).astype("Float64").assign(word=WORDS), WORDS),
        (pd.DataFrame(X, LABELS["codes"]).reset_index(), LABELS["codes"]),
        (pd.DataFrame({"word": WORDS, "embedding": list(X)}), WORDS),
        ([[word, *row] for word, row in zip(WORDS, X.tolist(), strict=True)], WORDS),
    ],
)
def test_points_in_memory(thing, ids):
    found = points(thing)
    assert np.array_equal(found.values, X)
    assert found.ids.tolist() == list(ids)


def test_a_dict_of_distances():
    graph = nx.petersen_graph()
    found = matrix(dict(nx.all_pairs_shortest_path_length(graph)))
    assert np.array_equal(found.values, nx.floyd_warshall_numpy(graph, found.ids.tolist()))


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_an_array_is_not_copied(dtype):
    values = D.astype(dtype)
    assert matrix(values).values is values
    assert points(values).values is values


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
@pytest.mark.parametrize("read", [points, matrix])
def test_an_npy_file_is_mapped(tmp_path, read, dtype):
    np.save(tmp_path / "a.npy", D.astype(dtype))
    assert isinstance(read(tmp_path / "a.npy").values.base, np.memmap)


def test_too_many_points_are_refused_before_they_are_read(tmp_path, saved, monkeypatch):
    """The header declares them all, and the file ends there."""
    with (tmp_path / "a.npy").open("wb") as file:
        header = {"descr": "<f8", "fortran_order": False, "shape": (70_000_000, 2)}
        np.lib.format.write_array_header_1_0(file, header)
    array = np.broadcast_to(1.0, (70_000_000, 2))
    for source in (tmp_path / "a.npy", saved("70000000 2\na 1.5 2.5\n"), array):
        with pytest.raises(InputError, match=r"70,000,000 points, .* batches"):
            measured(source)
    monkeypatch.setattr("hyperdom._run.solve.MOST_POINTS", N - 1)
    monkeypatch.setattr(np, "loadtxt", None)
    monkeypatch.setattr(Source, "lines", None)
    with pytest.raises(InputError, match="12 points, and 11 are the most"):
        measured(saved(lines(X)))


def measured(source):
    return hyperbolicity(source, metric="euclidean")


@pytest.mark.parametrize(
    ("read", "source", "message"),
    [
        (points, "1,2\n3,4\n5\n6,7\n", "line 3: the table is 2 wide, but this row is 1"),
        (points, "1,2\n3,4\n5,6,7\n6,7\n", "line 3: the table is 2 wide, but this row is 3"),
        (measured, "1,5,3\n3,,4\n2,6,7\n", "line 2, column 2: .* not nan"),
        (measured, "x,y\n1.5,2.5\n3.5,NA\n5.5,6\n", "line 3, column 2: .* not nan"),
        (points, "1.5 2\n3.5x 4\n5.5 6\n7.5 8\n", "line 2, column 1: expected a number"),
        (points, "1.5,oops\n3.5,4\n5.5,6\n", "line 1: is this row a header"),
        (points, "1.5,2\n#N/A,4\n5.5,6\n", "line 2: does '#N/A' start a comment"),
        (points, "1.5\t2\n1,23\t4\n5.5\t6\n", "line 2, column 1: expected a number"),
        (points, f"{N + 1} 5\n" + lines(X, WORDS), "line 1: this line declares 13 words"),
        (points, f"{N} 4\n" + lines(X, WORDS), "line 2: expected a word and 4 numbers"),
        (points, binary(WORDS, X)[:-9], "cut off"),
        (points, f"{N}\n" + lines(D, WORDS), "PHYLIP\n.*--metric precomputed"),
        (points, "p sp 3 2\na 1 2 5\na 2 3 5\n", "this is a graph"),
        (points, "a\t1,200\t1\nb\t1,300\t2\nc\t5\t3\n", "column 2: expected a"),
        (points, "a,b\nc,d\n", "no column of numbers"),
        (points, np.ones(6), "condensed matrix: --metric precomputed"),
        (points, np.ones((2, 2), complex), "real numbers"),
        (points, [[1, 2], [3]], "from 1 to 2 values"),
        (points, [[1, 2], [3, "x"], [4, 5]], "row 1, column 1: expected a number"),
        (points, nx.path_graph(4), "this is a graph"),
        (matrix, lines(X), "12 rows of 5 numbers"),
        (matrix, f"{N}\n" + lines(D[:-1], WORDS[:-1]), "line 1: this line declares 12 rows"),
        (matrix, 2 * (f"{N}\n" + lines(D, WORDS)), "line 14: .* keep one matrix"),
        (matrix, tsplib("UPPER_ROW", np.arange(60)), "line 3: .* 66 distances, not 60"),
        (matrix, lines([*parts(D)["LOWER_ROW"], [1, 2]]), "a later one does not fit"),
        (matrix, np.ones(7), "condensed"),
        (matrix, scipy.sparse.csr_array(D), "sparse matrix lacks distances"),
        (matrix, pd.DataFrame(D, WORDS, ["yak", *WORDS[1:]]), "no column is called 'ant'"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "",
)
def test_faults_have_their_place(saved, read, source, message):
    with pytest.raises(InputError, match=message):
        read(saved(source) if isinstance(source, str | bytes) else source)


WIDE = RNG.integers(0, 17, (60, 20))


@pytest.mark.parametrize(
    "source",
    [
        lines(X),
        lines(X, WORDS),
        lines(X[:, :2], between=","),
        lines(RNG.uniform(1, 4, (99, 4)).round(1)),
        lines(WIDE, between=","),
        pd.DataFrame(WIDE).add_prefix("pixel").to_csv(index=False),
        pd.DataFrame(X).add_prefix("PC").to_csv(),
        f"{N} 5\n" + lines(X, range(N)),
        binary(WORDS, X),
        *(lines(values) for values in MATRICES.values()),
        *(f"{N}\n" + lines(parts(values)["LOWER_ROW"], WORDS) for values in MATRICES.values()),
        lines(squareform(D)[:, None]),
        tsplib("FULL_MATRIX", D.ravel()),
        X,
        X[:, :3],
        D,
        squareform(D),
        X.tolist(),
        pd.DataFrame(WIDE),
        pd.DataFrame(X, WORDS),
    ],
    ids=lambda _: "",
)
def test_numbers_are_not_taken_for_a_graph(saved, source):
    with pytest.raises(InputError, match="--metric"):
        read_graph(saved(source) if isinstance(source, str | bytes) else source, ReadOptions())


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "read", "shape", "first"),
    [
        ("digits.csv.gz", points, (1797, 65), 0),
        ("pang_lee_polarity_fasttext.vec", points, (1694, 100), "."),
        ("poincare_vectors.bin", points, (1182, 10), "mammal.n.01"),
        ("cifar100_X_test_0.npy", points, (10_000, 12), 0),
        ("weighted_unifrac_dm.txt", matrix, (355, 355), "2037_003"),
        ("608_Gemini_AL2.phy.gz", matrix, (608, 608), "Q9YYT8_9GE_0"),
    ],
)
def test_real_files(real_graphs, name, read, shape, first):
    found = read(real_graphs / "metric" / name)
    assert (found.values.shape, found.ids[0]) == (shape, first)
    with pytest.raises(InputError, match="--metric"):
        read_graph(real_graphs / "metric" / name, ReadOptions())
