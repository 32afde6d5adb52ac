"""Small files of the kinds that are easily misread, with the right results in cases.tsv."""

import csv
import json
import re
import shlex

import pytest
from places import CASES

from hyperdom._cli import main

ROWS = list(csv.DictReader((CASES / "cases.tsv").read_text().splitlines(), delimiter="\t"))
# What the refusal must say. If it names an option, that must give the right graph.
REFUSALS = {
    "ascii.stl": "STL",
    "comment-first.dot": "DOT",
    "error-cell.tsv": "line 2: '#N/A'",
    "hashtag.csv": "--comments %",
    "kg-ntriples.nt": "--columns 1,3",
    "lfs-pointer.txt": "Git LFS",
    "ucinet.dl": "UCINET DL",
}


@pytest.mark.parametrize("case", ROWS, ids=lambda case: case["file"])
def test_a_case_is_read_rightly_or_refused_with_its_cause(case, capsys):
    command = ["solve", str(CASES / case["file"]), "--json", *shlex.split(case["options"])]
    if refusal := REFUSALS.get(case["file"]):
        assert case["expect"] != "read" and main(command) == 2
        assert refusal in capsys.readouterr().err
        if not re.match("--", refusal):
            return
        command += refusal.split()
    assert case["expect"] != "refuse" and main(command) == 0, capsys.readouterr().err
    record = json.loads(capsys.readouterr().out)
    keys = ("nodes", "edges", "delta")
    assert [record[key] for key in keys] == [float(case[key]) for key in keys]
