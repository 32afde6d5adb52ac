"""Each column of points or distances gets its role, and none is measured or lost in silence."""

import itertools
import json
import pickle
import random
import re
import zipfile

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from numeric import POINTS, WORDS, D, N, X, lines, matrix, parts, points, tsplib
from questions import offered
from scipy.spatial.distance import pdist
from writers import damaged

from hyperdom import InputError, hyperbolicity
from hyperdom._cli import main

CODES = [1000 + row * 7919 % 9001 for row in range(N)]
FRAME = pd.DataFrame(X, columns=list("vwxyz"))


@pytest.fixture
def source(saved):
    return lambda thing: saved(thing) if isinstance(thing, str | bytes) else thing


VECTORS = X.tolist()


@pytest.mark.parametrize(
    "document",
    [
        {"data": [{"index": i, "embedding": v} for i, v in enumerate(VECTORS)], "model": "m"},
        {"id": "a", "texts": WORDS, "embeddings": {"float": VECTORS}, "meta": {"tokens": 9}},
        {"embeddings": VECTORS},
        {"embeddings": [{"values": v} for v in VECTORS]},
        {"predictions": [{"embeddings": {"values": v, "statistics": {"n": 3}}} for v in VECTORS]},
        {"ids": CODES, "embeddings": VECTORS, "metadatas": [{"year": 1999}] * N},
        {"vectors": [{"id": w, "values": v} for w, v in zip(WORDS, VECTORS, strict=True)]},
        {w: {"vector": v, "count": len(w)} for w, v in zip(WORDS, VECTORS, strict=True)},
        [{"response": {"data": [{"embedding": v}], "status": 200}} for v in VECTORS],
        [{"input_ids": [101] * (2 + i % 3), "hidden": [v]} for i, v in enumerate(VECTORS)],
        [{"status": "", "embedding": v} for v in VECTORS],
    ],
)
def test_vectors_in_json(source, document):
    forms = [document, json.dumps(document), json.dumps(document, indent=1)]
    forms += ["\n".join(map(json.dumps, document))] * isinstance(document, list)
    for form in forms:
        assert np.array_equal(points(source(form)).values, X)


@pytest.mark.parametrize(
    "printed",
    [str, lambda v: str(tuple(v)), lambda v: repr(np.array(v)), lambda v: str(list(np.array(v)))]
    + [lambda v, mark=mark: mark.join(map(str, v)) for mark in ",; |"],
)
@pytest.mark.parametrize("sep", [",", "\t", ";"])
def test_vectors_in_a_cell_are_the_points(source, printed, sep):
    frame = pd.DataFrame({"word": WORDS, "tokens": CODES, "vector": map(printed, VECTORS)})
    for form in (frame, frame.to_csv(sep=sep, index=False)):
        found = points(source(form))
        assert np.array_equal(found.values, X) and found.ids.tolist() == WORDS
        assert found.roles == "labels in column 1, coordinates in column 3, no use of column 2"


def test_a_decimal_comma_does_not_part_a_vector(source):
    text = "".join(f"{word}\t{lines([row])}" for word, row in zip(WORDS, X, strict=True))
    assert np.array_equal(points(source(text.replace(".", ","))).values, X)
    cells = [";".join(map(str, vector)).replace(".", ",") for vector in VECTORS]
    assert np.array_equal(points(pd.DataFrame({"word": WORDS, "vector": cells})).values, X)


def test_long_vectors_in_cells(source):
    values = np.random.default_rng(0).normal(size=(9, 900)).round(6)
    frame = pd.DataFrame({"stars": range(9), "vector": list(values)})  # NumPy wraps its lines.
    for text in (frame.to_csv(), lines(values, between=",").replace("\n", "\tword\n")):
        assert np.array_equal(points(source(text)).values, values)


@pytest.mark.parametrize(
    ("thing", "roles"),
    [
        (
            FRAME.set_axis([f"({row}.5, 20.0]" for row in range(N)]).to_csv(),
            "labels in column 1, coordinates in columns 2 to 6",
        ),
        (FRAME.assign(sample_id=CODES), "labels in column 6, coordinates in columns 1 to 5"),
        (
            FRAME.assign(zip=list(map(str, CODES))).convert_dtypes(),
            "labels in column 6, coordinates in columns 1 to 5",
        ),
        (pa.Table.from_pandas(FRAME.set_axis(CODES)), "coordinates in columns 1 to 5"),
        (
            pa.Table.from_pandas(FRAME.set_index([pd.Index(CODES), pd.Index(range(N))])),
            "coordinates in columns 1 to 5",
        ),
    ],
    ids=lambda _: "",
)
def test_ids_are_not_measured(source, thing, roles):
    found = points(source(thing))
    assert np.array_equal(found.values, X) and found.roles == roles


COUNTS = POINTS["counts"]
YEARS = pd.DataFrame(COUNTS, WORDS, range(2019, 2024)).rename_axis("country")


@pytest.mark.parametrize(
    ("thing", "answer", "values", "ids"),
    [
        (lines(X, range(N)), {"drop_columns": [1]}, X, range(N)),
        (lines(X, CODES), {"labels": 1}, X, CODES),
        (lines(COUNTS, CODES), {"labels": 1}, COUNTS, CODES),
        (lines(COUNTS, range(1, N + 1)), {"labels": 1}, COUNTS, range(1, N + 1)),
        (lines(X, range(N)), {"all_columns": True}, np.c_[range(N), X], range(N)),
        (lines(X, [f"{code} {code}" for code in CODES]), {"drop_columns": [1, 2]}, X, range(N)),
        (FRAME.assign(year=np.arange(N) % 3), {"drop_columns": ["year"]}, X, range(N)),
        (FRAME.assign(price="$3.50"), {"drop_columns": ["price"]}, X, range(N)),
        (FRAME.T.set_axis(map("ASV_{}".format, range(5))), {"transpose": True}, X, range(N)),
        (FRAME.to_json(), {"transpose": True}, X, range(N)),
        (YEARS.to_csv(), {"header": True}, COUNTS, WORDS),
        (pd.DataFrame(COUNTS).to_csv(index=False), {"header": True}, COUNTS, range(N)),
    ],
    ids=lambda _: "",
)
def test_a_doubtful_column_or_row_gets_a_question(source, thing, answer, values, ids):
    with pytest.raises(InputError) as question:
        hyperbolicity(source(thing), metric="euclidean")
    assert answer in offered(question.value)
    found = points(source(thing), **answer)
    assert np.array_equal(found.values, values) and found.ids.tolist() == list(ids)


def test_a_named_id_stays_a_label_and_a_named_quantity_a_coordinate():
    found = points(FRAME.assign(id=CODES, year=7, price_index=X[:, 0]), all_columns=True)
    assert found.ids.tolist() == CODES and found.values.shape == (N, 7)


def test_an_array_has_no_labels_and_a_total_is_no_point():
    assert points(np.c_[range(N), X]).values.shape == (N, 6)
    frame = FRAME.set_axis([*WORDS[:-1], "Total"])
    assert len(points(frame).values) == N
    assert np.array_equal(points(pd.concat([FRAME, FRAME.sum().to_frame("Total").T])).values, X)


@pytest.mark.parametrize("option", [["--labels", "1"], ["--all-columns"]])
def test_a_record_keeps_the_answer_for_verify(source, tmp_path, option):
    file, record = str(source(lines(X, CODES))), str(tmp_path / "run.json")
    assert main(["solve", file, "--metric", "euclidean", *option, "--output", record]) == 0
    assert main(["verify", file, record]) == 0


def test_transposing(source, tmp_path):
    frame = FRAME.set_axis(WORDS).T
    for form in (frame, frame.to_csv(), frame.to_dict("index").copy()):
        found = points(source(form), transpose=True)
        assert np.array_equal(found.values, X) and found.ids.tolist() == WORDS
    file, record = str(source(frame.to_csv())), str(tmp_path / "run.json")
    assert main(["solve", file, "--metric", "cosine", "--transpose", "--output", record]) == 0
    assert main(["verify", file, record]) == 0


@pytest.mark.parametrize(
    ("rows", "first"),
    [
        ("a\t1,200.5\t7\nb\t3,000\t12.25\nc\t5\t2\n", [1200.5, 3000, 5]),
        ("a;1.200,5;7\nb;3.000;12,25\nc;5;2\n", [1200.5, 3000, 5]),
        ('a,"1,200,500",7\nb,"3,000",12\nc,5,2\n', [1200500, 3000, 5]),
        ("a;1\u202f200,5;7\nb;3\u202f000;12\nc;5;2\n", [1200.5, 3000, 5]),
        ("a;1,200;7\nb;3,000;12\nc;5;2\n", [1.2, 3, 5]),
    ],
)
def test_marks_between_thousands(source, rows, first):
    assert points(source(rows), all_columns=True).values[:, 0].tolist() == first


def pairs(names=WORDS, kept=int.__lt__, values=D):
    found = [pair for pair in itertools.product(range(N), repeat=2) if kept(*pair)]
    random.Random(0).shuffle(found)
    return [(names[i], names[j], values[i, j].item()) for i, j in found]


@pytest.mark.parametrize("names", [WORDS, CODES, range(N)])
@pytest.mark.parametrize("kept", [int.__lt__, int.__ge__, int.__ne__, lambda *_: True])
@pytest.mark.parametrize("values", [D, (3 * D).astype(int)])
def test_lists_of_pairs(source, names, kept, values):
    rows = pairs(names, kept, values)
    frame = pd.DataFrame(rows, columns=["query", "reference", "distance"])
    for form in (
        rows,
        {(a, b): d for a, b, d in rows},
        lines(rows),
        lines([(*row, 0, "5/9") for row in rows], between="\t"),
        frame.assign(p=0.5).iloc[:, ::-1].to_csv(),
        frame.set_index(["query", "reference"])["distance"],
    ):
        found = matrix(source(form))
        order = [list(map(str, names)).index(str(name)) for name in found.ids]
        assert np.array_equal(found.values, values[np.ix_(order, order)])


@pytest.mark.parametrize(("how", "combined"), [("mean", np.mean), ("min", np.min), ("max", np.max)])
def test_symmetrizing(source, how, combined):
    directed = D * np.random.default_rng(1).uniform(1, 1.2, D.shape)
    wanted = hyperbolicity(combined([directed, directed.T], axis=0), metric="precomputed").delta
    for form in (directed, lines(pairs(kept=int.__ne__, values=directed))):
        with pytest.raises(InputError, match="symmetrize"):
            hyperbolicity(source(form), metric="precomputed")
        result = hyperbolicity(source(form), metric="precomputed", symmetrize=how)
        assert (result.delta, result.symmetrize) == (pytest.approx(wanted), how)


NEXUS = "#NEXUS\n[a; remark]\nbegin taxa; dimensions ntax=12; taxlabels {}; end;\n" + (
    "BEGIN DISTANCES;\n FORMAT {};\n MATRIX\n{};\nEND;\n"
)
TAXA = [f"'{word}''s [1]'" for word in WORDS]


@pytest.mark.parametrize(
    ("settings", "part"),
    [
        ("", "LOWER_DIAG_ROW"),
        ("triangle=both diagonal labels=left", "FULL_MATRIX"),
        ("TRIANGLE = UPPER NODIAGONAL", "UPPER_ROW"),
        ("triangle=upper nolabels", "UPPER_DIAG_ROW"),
        ("nodiagonal labels=no", "LOWER_ROW"),
        ("no labels no diagonal", "LOWER_ROW"),
        ("triangle=both interleave", "FULL_MATRIX"),
    ],
)
def test_nexus(source, settings, part):
    rows, labels = parts(D)[part], None if re.search("labels=no|no ?lab", settings) else TAXA
    body = lines(rows, labels)
    if "interleave" in settings:
        body = lines(D[:, :5], labels) + lines(D[:, 5:], labels)
    found = matrix(source(NEXUS.format(" ".join(TAXA), settings, body)))
    assert np.array_equal(found.values, D) and found.ids[1] == "bee's [1]"


def mega(layout, rows):
    names = "".join(f"[{i:2}] #{word}\n" for i, word in enumerate(WORDS, 1))
    return (
        f"#mega\n!Title: 2 runs;\n!Format DataType=Distance DataFormat={layout} NTaxa={N};\n"
        f"!Description\n  No. of Taxa : {N}\n;\n{names}\n[ 1 2 3 ]\n"
    ) + lines(rows, [f"[{i:2}]" for i in range(1, N + 1)])


@pytest.mark.parametrize(
    ("layout", "part"), [("LowerLeft", "LOWER_ROW"), ("UpperRight", "UPPER_ROW")]
)
def test_mega(source, layout, part):
    found = matrix(source(mega(layout, parts(D)[part])))
    assert np.array_equal(found.values, D) and found.ids.tolist() == WORDS
    older = re.sub(
        r"(?s)!Title.*?\n;", "TITLE: two runs\n[a [nested] remark]", mega("", parts(D)[part])
    )
    assert np.array_equal(matrix(source(older)).values, D)


def test_a_qiime_archive(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.qza", "w") as zipped:
        for name in ("VERSION", "metadata.yaml", "provenance/citations.bib"):
            zipped.writestr(f"1f2e/{name}", "text")
        zipped.writestr(
            "1f2e/data/distance-matrix.tsv", pd.DataFrame(D, WORDS, WORDS).to_csv(sep="\t")
        )
    assert np.array_equal(matrix(tmp_path / "a.qza").values, D)


def test_a_large_diagonal_in_tsplib(source):
    found = matrix(source(tsplib("FULL_MATRIX", (D + 9999 * np.eye(N)).ravel())))
    assert np.array_equal(found.values, D) and "9999" in found.notes[0]


SIMILAR = np.exp(-D).round(4)
FAR = 1000 * np.random.default_rng(2).normal(size=(30, 3))


@pytest.mark.parametrize(
    ("thing", "metric", "message"),
    [
        (lines(pairs()[1:]), "precomputed", "needs every pair, but lacks"),
        (lines([*pairs(), (*pairs()[0][:2], 9)]), "precomputed", "line 1, column 3: .* again"),
        (lines(pairs()[:15]), "precomputed", "every pair"),
        (pd.Series(pdist(X), [f"p{k * 7}" for k in range(66)]), "precomputed", "every pair"),
        (pd.DataFrame(pairs(), None, list("abs")).assign(t=1.5), "precomputed", "drop_columns"),
        (pd.DataFrame(pairs(), None, ["a", "b", "ANI"]), "precomputed", "similarities"),
        (lines(pairs(kept=int.__le__, values=SIMILAR)), "precomputed", "similarities"),
        (lines(parts(SIMILAR)["UPPER_DIAG_ROW"]), "precomputed", "similarities"),
        (lines(parts(100 * SIMILAR)["LOWER_DIAG_ROW"], WORDS), "precomputed", "similarities"),
        (mega("LowerLeft", parts(D)["LOWER_DIAG_ROW"]), "precomputed", "66 distances, not 78"),
        (NEXUS.format("", "", lines(D, WORDS)), "precomputed", "expected a number"),
        (NEXUS.format("", "", lines(parts(D)["LOWER_DIAG_ROW"], WORDS)), None, "precomputed"),
        ("#NEXUS\nbegin data; matrix a ACGT; end;", None, "no whole DISTANCES block"),
        (pd.DataFrame({"a": list(X), "b": list(X)}), "euclidean", "which columns hold the points"),
        ('n,v\n1,"[0.1 0.2 ... 0.9]"\n2,"[0.3 0.2 ... 0.7]"\n', "euclidean", "inside its text"),
        ('n,v\n1,"[0.1, 0.2]"\n2,"[0.3, 0.2, 0.7]"\n', "euclidean", "line 3, column 2"),
        (
            "".join(f"{w}={x},{y},{z}\n" for w, (x, y, z, *_) in zip(WORDS, X, strict=True)),
            "euclidean",
            "inside its text",
        ),
        ('{"v": [1.5, 2]}\n{"v": [1.5, 3]}\n{"v": [1.5,\n', "euclidean", "line 3: not valid JSON"),
        (FRAME.assign(embedding="AAAAPwAAgD8AAAAPwAAgD8="), "euclidean", "inside its text"),
        (FRAME.assign(e=[str({"v": v}) for v in VECTORS]), "euclidean", "inside its text"),
        (lines([(a, b, 1000, d) for a, b, d in pairs()]), "precomputed", "drop_columns"),
        (np.ones((2, 5, 3)), "euclidean", r"shape \(2, 5, 3\)"),
        (pickle.dumps(X), "euclidean", "pickle.load"),
        (b"\x89HDF\r\n\x1a\n" + bytes(99), None, "no text"),
        (np.column_stack([np.sqrt(2 + (FAR**2).sum(axis=1)), FAR]), "lorentz", "= 2, not 1"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "",
)
def test_refusals(source, thing, metric, message):
    with pytest.raises(InputError, match=message):
        hyperbolicity(source(thing), metric=metric)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_damaged_text_is_read_or_refused_but_never_crashes(source, seed):
    rng, frame = random.Random(seed), pd.DataFrame({"word": WORDS, "n": CODES, "v": VECTORS})
    header = json.dumps({"a": {"dtype": "F32", "shape": [4, 2], "data_offsets": [0, 32]}}).encode()
    samples = [
        *(frame.to_csv(), frame.to_json(orient="records", lines=True), frame.to_json()),
        *(FRAME.to_json(orient="split"), FRAME.to_csv(), lines(X, CODES), lines(pairs()), lines(D)),
        NEXUS.format("", "", lines(parts(D)["LOWER_DIAG_ROW"], TAXA)),
        mega("LowerLeft", parts(D)["LOWER_ROW"]),
        *(f"{N} 5\n" + lines(X, WORDS), f"{N}\n" + lines(D, WORDS), tsplib("UPPER_ROW", pdist(X))),
        lines(parts(D)["LOWER_ROW"], WORDS),
    ]
    samples = [*map(str.encode, samples), len(header).to_bytes(8, "little") + header + bytes(32)]
    read = 0
    for _ in range(250):
        data = damaged(rng, rng.choice(samples))
        for reader in (points, matrix):
            try:
                found = reader(source(data))
            except InputError:
                continue
            assert len(found.values) == len(found.ids)
            read += 1
    assert read > 20
