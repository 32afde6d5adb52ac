"""Edge lists as people really save them."""

import codecs
import io

import numpy as np
import pytest

from hyperdom import InputError, hyperbolicity

CITIES = ["São Paulo", "New York", "NA", "null"]
ID_SETS = {"integers": [0, 5, 8, 10**12], "letters": list("abcd"), "cities": CITIES}


def square(ids, pattern="{u},{v}"):
    rows = (
        pattern.format(u=u, v=v, i=i)
        for i, (u, v) in enumerate(zip(ids, ids[1:] + ids[:1], strict=True), 1)
    )
    return "\n".join(rows) + "\n"


@pytest.fixture
def solve(tmp_path):
    def solve_content(content, name="graph.csv", **options):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return hyperbolicity(tmp_path / name, **options)

    return solve_content


def assert_square(result, ids):
    assert (result.delta, result.nodes, result.edges) == (1, 4, 4)
    assert sorted(result.witness) == sorted(ids)


SAVED_AS = {
    "plain": square,
    "tabs": lambda ids: square(ids, "{u}\t{v}"),
    "semicolons": lambda ids: square(ids, "{u};{v}"),
    "bars": lambda ids: square(ids, "{u}|{v}"),
    "padding": lambda ids: square(ids, " {u} , {v} ,,"),
    "quotes": lambda ids: square(ids, '"{u}","{v}"'),
    "quotes and blanks": lambda ids: square(ids, '"{u}" "{v}"'),
    "decimal commas": lambda ids: square(ids, "{u};{v};0,5"),
    "weights": lambda ids: square(ids, "{u},{v},{i}.5"),
    "a text column": lambda ids: square(ids, '{u},{v},"#1; one,\ntwo"'),
    "no last newline": lambda ids: square(ids).rstrip(),
    "crlf": lambda ids: square(ids).replace("\n", "\r\n"),
    "cr": lambda ids: square(ids).replace("\n", "\r"),
    "blank lines": lambda ids: "\n" + square(ids, "{u},{v}\n \n,,"),
    "comments": lambda ids: "# one, two\n" + square(ids, "{u},{v}\n% three"),
    "header": lambda ids: "source,target\n" + square(ids),
    "numbered header": lambda ids: "node_1,node_2\n" + square(ids),
    "header over weights": lambda ids: "city,neighbour,km\n" + square(ids, "{u},{v},7{i}"),
    "title": lambda ids: "My network\n" + square(ids),
    "title and header": lambda ids: "Flights, 2024,\n,\nFrom,To\n" + square(ids),
    "later columns": lambda ids: "id,Target,year,Source\n" + square(ids, "{i},{v},1999,{u}"),
    "a year first": lambda ids: "year,buyer,seller\n" + square(ids, "1999,{u},{v}"),
    "pandas": lambda ids: ",u,v\n" + square(ids, "{i},{u},{v}"),
    "r": lambda ids: '"from" "to"\n' + square(ids, '"{i}" "{u}" "{v}"'),
    "sep line": lambda ids: "sep=;\n" + square(ids, "{u};{v}"),
    "joined files": lambda ids: 2 * ("\ufeffsource,target\n" + square(ids)),
    "bom": lambda ids: square(ids).encode("utf-8-sig"),
    "utf-16": lambda ids: square(ids).encode("utf-16"),
    "utf-16 big-endian": lambda ids: codecs.BOM_UTF16_BE + square(ids).encode("utf-16-be"),
    "utf-16 unmarked": lambda ids: square(ids).encode("utf-16-le"),
    "windows": lambda ids: square(ids).encode("cp1252"),
}


@pytest.mark.slow
@pytest.mark.parametrize("saved_as", SAVED_AS)
@pytest.mark.parametrize("ids", ID_SETS.values(), ids=ID_SETS)
def test_the_same_graph_however_it_is_saved_or_named(solve, ids, saved_as):
    clean = solve(square(ids))
    for name in ("graph.csv", "download"):
        result = solve(SAVED_AS[saved_as](ids), name)
        assert_square(result, ids)
        assert result.graph_sha256 == clean.graph_sha256


@pytest.mark.parametrize(
    ("ids", "pattern"),
    [
        ([0, 5, 8, 10**12], "{u} {v}"),
        ([0, 5, 8, 10**12], "{u}.0,{v}"),
        ([0, 5, 8, 10**12], "{u:.18e} {v:.18e}"),
        ([0, 5, 8, 100_000], "{u:.0e},{v}"),
        ([1, 2, 3, 4], "{u} {v} 0,5"),
        ([1, 2, 3, 4], "{u} {v} # why"),
        (list("abcd"), "{u} {v}"),
        (list("abcd"), "{u} {v} {{'weight': 1, 'colour': 'red'}}"),
        (list("cpab"), "{u} {v}"),
        (list("uvxy"), "{u} {v}"),
        (["#a", "b", "c", "d"], "{u},{v}"),
        (["A1", "A2", "B1", "B2"], "{u},{v}"),
        (["1.1", "1.10", "1.2", "1.20"], "{u} {v}"),
        (["C#", "100%", "a#b", "$(x)"], "{u},{v}"),
        (["Smith, J.", "Doe, A.", "Li, X.", "Roe, B."], "{u};{v}"),
        ([str(2**64 + i) for i in range(4)], "{u} {v}"),
    ],
)
def test_ids_of_every_kind(solve, ids, pattern):
    assert_square(solve(square(ids, pattern), "graph.txt"), ids)


@pytest.mark.parametrize(
    ("content", "note"),
    [
        (square([1, 2, 3, 4], "{u} {v} 9"), "Weights are ignored"),
        (square([1, 2, 3, 4]) + square([5, 6, 7, 8]), "2 components"),
        ("4 4\n" + square([0, 1, 2, 3], "{u} {v}"), "Line 1 was read as counts"),
        ("# Nodes: 9 Edges: 20\n" + square([1, 2, 3, 4]), "Is it cut off"),
        (square([1, 2, 3, 4]) + "4,x\n", "not 'x' in line 5"),
        (square(CITIES) + "NEW YORK,null\n", "almost alike"),
        (square(CITIES) + "New York.,null\n", "almost alike"),
        (square(CITIES).encode("cp1252"), "Windows-1252"),
    ],
)
def test_notes_tell_how_the_file_was_read(solve, content, note):
    result = solve(content)
    assert result.delta == 1
    assert note in str(result)


@pytest.mark.parametrize("other", ["Sa\u0303o Paulo", "São\xa0Paulo", "São Paulo\u200b"])
def test_ids_that_look_the_same_are_one_vertex(solve, other):
    result = solve(square(CITIES).replace("São Paulo", other, 1))
    assert_square(result, CITIES)
    assert "merged" in result.notes[0]


def test_a_clean_file_gets_no_note(solve):
    assert solve(square([1, 2, 3, 4])).notes == solve(square(CITIES)).notes == []


def test_a_first_edge_that_happens_to_be_the_counts_stays(solve):
    assert_square(solve("4 3\n1 2\n2 3\n1 4\n"), [1, 2, 3, 4])


def test_directions_repeats_and_loops(solve):
    result = solve(square([1, 2, 3, 4, 5], "{u},{v}\n{v},{u}\n{u},{v}\n{u},{u}"))
    assert (result.delta, result.nodes, result.edges) == (0.5, 5, 5)


def test_bytes_of_an_unknown_code_page_never_merge(solve):
    ids = ["Ѓ", "Ќ", "Џ", "ђ"]  # none has a letter in Windows-1252
    content = square(ids).encode("cp1251")
    assert solve(content).delta == 1
    assert_square(solve(content, encoding="cp1251"), ids)


def matrix_text(matrix):
    text = io.StringIO()
    np.savetxt(text, matrix, "%d")
    return text.getvalue()


@pytest.mark.parametrize(
    ("content", "message", "options", "ids"),
    [
        (
            "rival,person,friend\n1,1,2\n1,2,3\n5,3,4\n4,4,1\n",
            r"line 1: .*columns=\[",
            {"columns": ["person", "friend"]},
            [1, 2, 3, 4],
        ),
        (
            square(["source", "target", "a", "b"]),
            "line 1: .*header=False",
            {"header": False},
            ["source", "target", "a", "b"],
        ),
        (
            "#a,b\nb,d\n#a,c\nc,d\n",
            "line 1: .*comments=",
            {"comments": ""},
            ["#a", "b", "c", "d"],
        ),
        ("a;b,x\nc;b,y\na;d,z\nc;d,w\n", "';' or at ','.*delimiter=", None, None),
        (
            "1 2 4\n2 3\n3 4 2 2\n",
            "line 1: .*format='adjlist'",
            {"format": "adjlist"},
            [1, 2, 3, 4],
        ),
        (matrix_text(np.eye(8, 7)), "looks like a matrix", None, None),
        ("0 1 2 3 0\n1 2 3 0 1\n", "format='edge-index'", {"format": "edge-index"}, [0, 1, 2, 3]),
        ("1,2\n2,1.23457E+11\n", "line 2: the id 1.23457E[+]11 has lost", None, None),
    ],
)
def test_an_ambiguous_file_names_the_option_that_settles_it(solve, content, message, options, ids):
    with pytest.raises(InputError, match=message):
        solve(content)
    if options:
        assert_square(solve(content, **options), ids)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("1,2\n3,\n4,5\n", "line 2: an edge needs two ids"),
        ("1,2\n,3\n4,5\n", "line 2: an edge needs two ids"),
        ("a b\nc\n", "line 2: an edge needs two ids"),
        ("a\na b\n", "line 1: an edge needs two ids"),
        ("7\n1 2\n", "line 1: an edge needs two ids"),
        ("1 2\n3 # four\n", "line 2: an edge needs two ids"),
        ("source,target\n", "no edges"),
        ("node_1,node_2\n", "no edges"),
        ("1,2\n2,NaN\n3,NaN\n", "line 2: 'NaN' stands where a number should"),
        ("Zoë,b\n".encode("cp1252") + "b,Zoë\n".encode(), "line 2: the file mixes UTF-8"),
        ('a,b\nb,"c\nc,d\n', "line 2: a quote is not closed"),
        ('{"nodes": [], "links": []}', "no vertices"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256)), "not text"),
    ],
)
def test_bad_rows(solve, content, message):
    with pytest.raises(InputError, match=message):
        solve(content)


def test_options_for_a_header_and_a_delimiter(solve):
    content = "who:whom\n" + square(list("abcd"), "{u}:{v}")
    assert_square(solve(content, delimiter=":", header=True), list("abcd"))
