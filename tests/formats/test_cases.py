"""Small files of the kinds that are easily misread, with the right results in cases.tsv."""

import csv
import json
import re
import shlex

import pytest
from places import CASES

from hyperdom._cli import main

ROWS = [
    case | {"path": table.with_name(case["file"])}
    for table in sorted(CASES.glob("**/cases.tsv"))
    for case in csv.DictReader(table.read_text().splitlines(), delimiter="\t")
]
# No option makes these a graph or a matrix. Their message must name the cause.
REFUSALS = {
    "ascii.stl": "line 2: the table is 4 wide",
    "comment-first.dot": "line 20: the table is 3 wide",
    "cyto-table.csv": "which columns",
    "error-cell.tsv": "line 2: does '#N/A' start a comment",
    "gal.gal": "line 1: the table is 2 wide",
    "gtfs-stop-times.txt": "which columns",
    "identity_lower.tsv": "similarities",
    "lfs-pointer.txt": "share no id",
    "node-layer-pairs.txt": "which columns",
    "source-column-empty.csv": "line 2: an edge needs two ids",
    "ucinet.dl": "which columns",
}


@pytest.mark.parametrize("case", ROWS, ids=lambda case: case["file"])
def test_a_case_is_read_rightly_or_asked_about(case, capsys):
    def run(options):
        """Whether the result is right, or else the message."""
        status = main(["solve", str(case["path"]), "--json", *shlex.split(options)])
        output = capsys.readouterr()
        if status:
            return output.err
        record = json.loads(output.out)
        record["points"] = record["nodes"]
        keys = [key for key in ("points", "nodes", "edges", "delta") if case.get(key)]
        return all(record[key] == pytest.approx(float(case[key]), rel=1e-6) for key in keys)

    def has_answer(options, depth):
        found = run(options)
        if isinstance(found, bool) or not depth:
            return found is True
        answers = re.findall(r"^  \S.*?: (--.*)", found, re.M)
        return any(has_answer(f"{options} {answer}", depth - 1) for answer in answers)

    first = run(case["options"])
    if case["file"] in REFUSALS:
        assert case["expect"] != "read" and REFUSALS[case["file"]] in first
    elif first is not True:
        assert " or " in case["expect"] and first and has_answer(case["options"], 2)
    if case.get("then"):
        assert run(f"{case['options']} {case['then']}") is True
