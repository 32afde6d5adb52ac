"""Edge lists as people really save them."""

import codecs

import pytest
from questions import offered

from hyperdom import InputError, hyperbolicity
from hyperdom._cli import main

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
    "a text column": lambda ids: "u,v,note\n" + square(ids, '{u},{v},"#1; one,\ntwo"'),
    "no last newline": lambda ids: square(ids).rstrip(),
    "crlf": lambda ids: square(ids).replace("\n", "\r\n"),
    "cr": lambda ids: square(ids).replace("\n", "\r"),
    "blank lines": lambda ids: "\n" + square(ids, "{u},{v}\n \n,,"),
    "comments": lambda ids: "# one, two\n" + square(ids, "{u},{v}\n% three"),
    "trailing commas": lambda ids: "source,target,\n" + square(ids, "{u},{v},"),
    "header": lambda ids: "source,target\n" + square(ids),
    "numbered header": lambda ids: "node_1,node_2\n" + square(ids),
    "header over weights": lambda ids: "city1,city2,km\n" + square(ids, "{u},{v},7{i}"),
    "title": lambda ids: "My network\n" + square(ids),
    "title and header": lambda ids: "Flights, 2024,\n,\nFrom,To\n" + square(ids),
    "later columns": lambda ids: "id,Target,year,Source\n" + square(ids, "{i},{v},1999,{u}"),
    "a year first": lambda ids: "year,sender,receiver\n" + square(ids, "1999,{u},{v}"),
    "pandas": lambda ids: ",u,v\n" + square(ids, "{i},{u},{v}"),
    "r": lambda ids: '"from" "to"\n' + square(ids, '"{i}" "{u}" "{v}"'),
    "sep line": lambda ids: "sep=;\n" + square(ids, "{u};{v}"),
    "joined files": lambda ids: 2 * ("\ufeffsource,target\n" + square(ids)),
    "bom": lambda ids: square(ids).encode("utf-8-sig"),
    "utf-16": lambda ids: square(ids).encode("utf-16"),
    "utf-16 big-endian": lambda ids: codecs.BOM_UTF16_BE + square(ids).encode("utf-16-be"),
    "utf-16 unmarked": lambda ids: square(ids).encode("utf-16-le"),
    "empty columns": lambda ids: ",,,,,\n" + square(ids, ",{u},,{v},,"),
    "a title as wide": lambda ids: "Flights, 2024\nfrom,to\n" + square(ids),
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
        ([0, 5, 8, 10**12], "{u:.18e} {v:.18e}"),
        ([1, 2, 3, 4], "{u} {v} 0,5"),
        ([1, 2, 3, 4], "{u} {v} # why"),
        (list("abcd"), "{u} {v}"),
        (list("abcd"), "{u} {v} {{'weight': 1, 'colour': 'red'}}"),
        (list("cpab"), "{u} {v}"),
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
        (square([1, 2, 3, 4], "{u} {v} 0.5"), "Weights are ignored"),
        (square([1, 2, 3, 4]) + square([5, 6, 7, 8]), "2 components"),
        ("# Nodes: 9 Edges: 20\n" + square([1, 2, 3, 4]), "Is it cut off"),
        (square(CITIES).encode("cp1252"), "not UTF-8"),
    ],
)
def test_notes_tell_how_the_file_was_read(solve, content, note):
    result = solve(content)
    assert result.delta == 1
    assert note in str(result)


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


NUMBERS, LETTERS = [1, 2, 3, 4], list("wxyz")
FRACTIONS, TAGS = ["1.1", "1.10", "1.2", "1.20"], ["#w", "x", "y", "z"]


@pytest.mark.parametrize(
    ("content", "cause", "answer", "ids"),
    [
        (square(NUMBERS, "{i}{i} {u} {v}"), "which columns", {"columns": [2, 3]}, NUMBERS),
        (square(LETTERS, "{u} -> {v};"), "which columns", {"columns": [1, 3]}, LETTERS),
        (
            "a,b,u,v\n" + square(LETTERS, "p,q,{u},{v}"),
            "which columns",
            {"columns": [3, 4]},
            LETTERS,
        ),
        (
            "who,whom,from,to\n" + square(LETTERS, "{u},{v},199{i},2000"),
            "which columns",
            {"columns": [1, 2]},
            LETTERS,
        ),
        ("u,v\n" + square(NUMBERS, "{u},{v},9"), "which columns", {"columns": [1, 2]}, None),
        (
            "home,away,goals1,goals2\n" + square(LETTERS, "{u},{v},{i},2"),
            "which",
            {"columns": [1, 2]},
            LETTERS,
        ),
        ("0,1\n" + square(NUMBERS), "line 1: is this row a header", {"header": True}, NUMBERS),
        (square([0, 1, 2, 3]), "line 1: is this row a header", {"header": False}, [0, 1, 2, 3]),
        (square(list("uvxy")), "line 1: is this row a header", {"header": False}, list("uvxy")),
        ("x,7\n" + square(NUMBERS), "line 1: is this row a header", {"header": True}, None),
        ("4 4\n" + square(NUMBERS, "{u} {v}"), "count the vertices", {"header": True}, NUMBERS),
        ("9\n" + square(NUMBERS), "line 1: this is no edge", {"header": True}, NUMBERS),
        (square(TAGS), "line 1: does '#w' start a comment", {"comments": "%"}, TAGS),
        (square(TAGS[::-1]), "line 4: does '#w' start a comment", {"comments": "%"}, TAGS[::-1]),
        (square(LETTERS, "{u},{v};n{i}"), "share no id", {"delimiter": ","}, None),
        ("1 2 4\n3 2 4\n4 1\n", "line 3: the table is 3 wide", {"format": "adjlist"}, NUMBERS),
        ("1 2\n2 3 0.5\n3 4\n4 1\n", "line 2: the table is 2 wide", {"format": "edges"}, NUMBERS),
        ("1 2 3 4\n2 3 4 1\n", "which columns", {"format": "edge-index"}, NUMBERS),
        ("0 1 0 1\n0 0 1 0\n0 0 0 1\n0 0 0 0\n", "matrix, or", {"format": "matrix"}, range(4)),
        (square(NUMBERS, "{u} {v} 1 7"), "matrix, or", {"format": "edges"}, NUMBERS),
        ("user,item\n" + square(NUMBERS), "user 1 and item 1", {"bipartite": False}, NUMBERS),
        (square(FRACTIONS), "line 1: '1.1' is no integer", {"ids": "exact"}, FRACTIONS),
        (square([":(", "x", "y", "z"]), "cut badly", {"ids": "exact"}, [":(", "x", "y", "z"]),
        (square(NUMBERS, "{u}.0,{v}"), "'2.0' and '2'", {"ids": "merge"}, NUMBERS),
        (square(["13", "013", "7", "8"]), "one vertex", {"ids": "exact"}, ["13", "013", "7", "8"]),
        (square(LETTERS, "src={u} dst={v}"), "one vertex", {"ids": "merge"}, None),
        (square(LETTERS) + "w,NA\ny,NA\n", "line 5: is 'NA' a vertex", {"ids": "exact"}, None),
        (square(NUMBERS, "({u}, {v})"), "one column", {"format": "json"}, NUMBERS),
        ("4 4\n2 4\n1 3\n2 4\n1 3\n", "count the vertices", {"format": "metis"}, NUMBERS),
        ("1 1\n2 2\n3 3\n4 4\n#\n1 2\n2 3\n3 4\n4 1\n", "line 5", {"format": "tgf"}, NUMBERS),
        ("Cl\n", "one column", {"format": "graph6"}, range(4)),
    ],
)
def test_a_file_with_two_readings_gets_a_question(solve, content, cause, answer, ids):
    with pytest.raises(InputError, match=cause) as question:
        solve(content)
    assert answer in offered(question.value)
    if ids:
        assert_square(solve(content, **answer), ids)


@pytest.mark.parametrize(
    "other",
    ["Sa\u0303o Paulo", "São\xa0Paulo", "São Paulo\u200b", "SÃO PAULO", "São Paulo.", "Ｓão Paulo"],  # noqa: RUF001
)
def test_ids_that_are_spelled_almost_alike(solve, other):
    content = square(CITIES).replace("São Paulo", other, 1)
    with pytest.raises(InputError, match=r"line 4: are 'São Paulo' and .* one vertex"):
        solve(content)
    assert solve(content, ids="merge").delta == 1 and solve(content, ids="exact").delta == 0


def test_a_question_shows_the_rows_and_spells_its_options_for_the_shell(tmp_path, capsys):
    (path := tmp_path / "contacts.dat").write_text("140 a b\n160 a c\n160 c \x1b[b\n180 c d\n")
    assert main(["solve", str(path)]) == 2
    assert capsys.readouterr().err.splitlines()[:6] == [
        f"hyperdom: {path}: which columns hold the edges?",
        "      1  2    3",
        "    140  a    b",
        "    160  a    c",
        "    160  c   [b",
        "  columns 2 and 3: --columns 2,3",
    ]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("1,2\n3,\n4,5\n", "line 2: an edge needs two ids"),
        ("1,2\n,3\n4,5\n", "line 2: an edge needs two ids"),
        ("a b\nc\n", "line 2: the table is 2 wide, but this row is 1"),
        ("1 2\n3 # four\n", "line 2: the table is 2 wide"),
        ("source,target\n", "a header, but no rows"),
        ("1,2\n2,1.23457E+11\n", r"line 2: '1.23457E\+11' is an error or a rounded number"),
        ("1,2\n2,inf\n", "line 2: 'inf' stands where a number should"),
        ("1,2\n2,#N/A\n", "line 2: '#N/A' is an error"),
        ("1,2\n2,NaN\n3,NaN\n", "line 2: 'NaN' stands where a number should"),
        ("Zoë,b\n".encode("cp1252") + "b,Zoë\n".encode(), "line 2: are 'Zoë' and .* one vertex"),
        ('a,b\nb,"c\nc,d\n', "line 2: a quote is not closed"),
        ('{"nodes": [], "links": []}', "no vertices"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256)), "no text"),
    ],
)
def test_bad_rows(solve, content, message):
    with pytest.raises(InputError, match=message):
        solve(content)


def test_options_for_a_header_and_a_delimiter(solve):
    content = "who:whom\n" + square(list("abcd"), "{u}:{v}")
    assert_square(solve(content, delimiter=":", header=True), list("abcd"))
