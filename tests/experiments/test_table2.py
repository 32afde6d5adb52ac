"""Table 2 as people see it."""

import csv
import json
import re
import shutil
import subprocess

import pytest
from places import ROOT
from records import record, row_of

from hyperdom._experiments.paper import read_published
from hyperdom._experiments.tables import table2

PAPERS = read_published(ROOT / "data/published.csv")
GONE = {"unavailable": "a.example: no connection. Put g.gz into /a/long" + "/path" * 40}
SOLVERS = ("far-apart", "domination", "cells", "auto", "triples", "brute")


@pytest.fixture
def written(tmp_path):
    def write(runs, suffix, description=None):
        def saved(name, content):
            (tmp_path / name).write_text(json.dumps(content))
            return str(tmp_path / name)

        described = saved("graph", description or {})
        rows = [
            row_of(g, {s: saved(g + s, own[s]) for s in own}, described, paper=PAPERS.get(g, {}))
            for g, own in runs.items()
        ]
        table2(rows, tmp_path / f"table.{suffix}")
        return (tmp_path / f"table.{suffix}").read_text()

    return write


def tables(markdown):
    found = []
    for block in re.findall(r"(?:^\|.*\n)+", markdown, re.M):
        titles, _, *rows = ([c.strip() for c in r.split("|")[1:-1]] for r in block.splitlines())
        found.append([dict(zip(titles, row, strict=True)) for row in rows])
    return found


def test_text_stays_text_in_the_csv_and_counts_stay_whole(written):
    runs = {name: {"auto": record(7, 7)} for name in ("007", "NA", "1e5", "True")}
    runs["x"] = {"auto": {"unavailable": "=1+1"}}
    rows = list(csv.DictReader(written(runs, "csv").splitlines()))
    assert [row["graph"] for row in rows] == list(runs)
    assert [row["auto_delta"] for row in rows] == ["7"] * 4 + [""]
    assert (rows[0]["dom_dist"], rows[-1]["note"]) == ("2", "'=1+1")


def test_there_are_two_narrow_tables_with_reasons_below(written):
    runs = {"froz": dict.fromkeys(SOLVERS, record(401.5, 401.5))}
    runs |= {name: dict.fromkeys(SOLVERS, GONE) for name in ("t.CAL", "t.FLA")}
    markdown = written(runs, "md", {"form": {"file": "other.txt"}})
    comparison, ours = tables(markdown)
    assert (len(comparison[0]), len(ours[0])) == (11, 10)
    assert [row["solver"] for row in ours] == ["auto", "cells", "triples", "brute", "auto", "auto"]
    assert [row["status"] for row in comparison[::2]] == ["match¹", "unavailable²", "unavailable²"]
    assert markdown.count("\n² a.example: no connection") == markdown.count("no connection") == 2
    assert markdown.count("\n¹ read from other.txt") == 2
    page = written(runs, "html")
    assert page.count("</table>") == page.count("<li>a.example") == 2
    assert "unavailable<sup>1</sup>" in page


@pytest.mark.parametrize(
    ("graph", "run", "delta", "papers", "factor"),
    [
        ("z-alue7065", record(138, 138, 0.5), "138", "33", "66"),  # the baseline won
        ("t.CAL", record(506.5, 506.5, 10), "506.5", "119,055", "12,000"),  # it was stopped
        ("t.CAL", record(500, 600, 1180), "[500, 600]", "119,055", "< 110"),
        ("t.CAL", record(0, 600, 0), "[0, 600]", "119,055", ""),
        ("t.CAL", record(7, 7), "7", "119,055", ""),  # a wrong result
        ("web-Stanford", record(23, 23, 60), "23", "15", "0.25"),
    ],
)
def test_the_factor_is_against_the_papers_best(written, graph, run, delta, papers, factor):
    (row,) = tables(written({graph: {"auto": run}}, "md").replace(r"\<", "<"))[-1]
    assert (row["ours: δ"], row["paper: time (s)"], row["factor"]) == (delta, papers, factor)


@pytest.mark.parametrize("suffix", ["csv", "md"])
def test_without_the_papers_graphs_there_are_no_columns_for_it(written, suffix):
    text = written({"mine": dict.fromkeys(SOLVERS, record(7, 7))}, suffix)
    titles = [[*table[0]] for table in tables(text)] or [text.splitlines()[0].split(",")]
    assert not re.search("paper|factor|source", str(titles))


def test_the_status_comes_first_and_a_lean_run_has_a_line(written):
    runs = {"far-apart": record(8, 8), "lean far-apart": record(8, 8) | {"peak_memory_mb": 700}}
    usual, lean, _ = tables(written({"NotreDame": runs}, "md"))[0]
    assert list(usual)[:3] == ["graph", "source", "status"]
    assert (lean["source"], lean["far-apart: GB"]) == ("ours, lean", "0.70")


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_the_latex_fits_its_pages(written, tmp_path):
    stopped = dict.fromkeys(SOLVERS, record(0, 1025.5, 216000))
    runs = dict.fromkeys(PAPERS, stopped)
    runs |= {f"my_graph-{n}": {"auto": {"unavailable": f"{n} {GONE}"}} for n in range(400)}
    written(runs, "tex")
    preamble = r"\documentclass{article}\usepackage{booktabs,graphicx}"
    (tmp_path / "page.tex").write_text(preamble + r"\begin{document}\input{table}\end{document}")
    subprocess.run(["pdflatex", "-interaction=batchmode", "page"], cwd=tmp_path, check=True)
    assert not re.findall("Overfull|too large", (tmp_path / "page.log").read_text("latin-1"))
